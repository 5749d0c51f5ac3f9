//! Timing work so that the times can be compared.

use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::codec::Error;

/// A short run is repeated until it has had this long, and its best time counts.
const BUDGET: Duration = Duration::from_millis(15);
const MOST_REPEATS: usize = 25;
/// More files than this share their budgets, since the sum over them evens out the noise.
const FILES_WITH_OWN_BUDGET: usize = 20;

pub(crate) struct Stopwatch {
    budget: Duration,
    /// Our encoders would use every core and the libraries use one, so all work gets one.
    thread: ThreadPool,
}

impl Stopwatch {
    pub fn for_files(count: usize) -> Result<Self, Error> {
        let thread = ThreadPoolBuilder::new().num_threads(1).build();
        Ok(Self {
            budget: BUDGET.mul_f64((FILES_WITH_OWN_BUDGET as f64 / count as f64).min(1.0)),
            thread: thread
                .map_err(|error| Error::Unreadable(format!("cannot start a thread: {error}")))?,
        })
    }

    /// The work's result and its best time. The caller keeps other work off the cores meanwhile.
    pub fn time<T: Send, E: Send>(
        &self,
        mut work: impl FnMut() -> Result<T, E> + Send,
    ) -> Result<(T, Duration), E> {
        self.thread.install(|| {
            let (began, mut best) = (Instant::now(), Duration::MAX);
            let mut repeats = 0;
            loop {
                let start = Instant::now();
                let result = work()?;
                best = best.min(start.elapsed()).max(Duration::from_nanos(1));
                repeats += 1;
                if began.elapsed() >= self.budget || repeats == MOST_REPEATS {
                    return Ok((result, best));
                }
            }
        })
    }
}
