//! A progress bar on standard error, for work that turns out to be long.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::codec::Job;

/// Work that ends sooner than this shows no bar.
const QUIET_START: Duration = Duration::from_millis(400);
const INTERVAL: Duration = Duration::from_millis(150);
const STEPS: f64 = 1000.0;

/// Does the work, and meanwhile shows the job's progress if standard error is a terminal.
pub(super) fn showing<T>(job: &Job, work: impl FnOnce() -> T) -> T {
    if !io::stderr().is_terminal() {
        return work();
    }
    let (working, finished) = mpsc::channel::<()>();
    let watch = move || {
        let (mut bar, mut wait) = (None, QUIET_START);
        while finished.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
            update(bar.get_or_insert_with(|| ProgressBar::new(STEPS as u64)), job);
            wait = INTERVAL;
        }
        if let Some(bar) = bar {
            bar.finish_and_clear();
        }
    };
    thread::scope(|scope| {
        // Without a thread to spare, the work goes on without a bar.
        let _watcher = thread::Builder::new().spawn_scoped(scope, watch);
        let _until_done = working;
        work()
    })
}

fn update(bar: &ProgressBar, job: &Job) {
    let ((phase, share), bytes) = (job.progress(), job.bytes());
    let template = match (bytes, share) {
        (Some(_), Some(_)) => {
            "{msg} {wide_bar} {binary_bytes} of {binary_total_bytes}, {binary_bytes_per_sec}, {eta} left"
        }
        (Some(_), None) => "{msg} {spinner} {binary_bytes}, {binary_bytes_per_sec}, {elapsed}",
        (None, Some(_)) => "{msg} {wide_bar} {percent:>3}% {elapsed}",
        (None, None) => "{msg} {spinner} {elapsed}",
    };
    bar.set_style(
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()),
    );
    let (done, total) =
        bytes.unwrap_or(((share.unwrap_or(0.0) * STEPS) as usize, Some(STEPS as usize)));
    let is_new_phase = bar.message() != phase || (done as u64) < bar.position();
    bar.set_length(total.unwrap_or(0) as u64);
    bar.set_position(done as u64);
    if is_new_phase {
        bar.reset_eta();
    }
    bar.set_message(phase);
    bar.tick();
}
