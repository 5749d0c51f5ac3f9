//! Progress and cancellation, shared between long work and whoever waits for it.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use super::Error;
use super::uses::Record;

#[derive(Clone, Debug, Default)]
pub(crate) struct Job {
    cancelled: Arc<AtomicBool>,
    meter: Arc<Meter>,
    /// Where its uses of the user's choices go, if they are not to count for the run.
    record: Option<Record>,
}

#[derive(Debug, Default)]
struct Meter {
    phase: Mutex<&'static str>,
    done: AtomicUsize,
    total: AtomicUsize,
    counts_bytes: AtomicBool,
}

impl Job {
    pub fn begin(&self, phase: &'static str, total: usize) {
        *self.meter.phase.lock().unwrap_or_else(PoisonError::into_inner) = phase;
        self.meter.total.store(total, Relaxed);
        self.meter.done.store(0, Relaxed);
        self.meter.counts_bytes.store(false, Relaxed);
    }

    /// Starts work that is counted in bytes. Their `total` is 0 if it is not known.
    pub fn begin_bytes(&self, phase: &'static str, total: usize) {
        self.begin(phase, total);
        self.meter.counts_bytes.store(true, Relaxed);
    }

    /// How many bytes are done, and of how many, if the work is counted so.
    pub fn bytes(&self) -> Option<(usize, Option<usize>)> {
        let (done, total) = (self.meter.done.load(Relaxed), self.meter.total.load(Relaxed));
        self.meter.counts_bytes.load(Relaxed).then_some((done, (total > 0).then_some(total)))
    }

    /// Records progress, and fails if the work is no longer wanted.
    pub fn reach(&self, done: usize) -> Result<(), Error> {
        self.meter.done.store(done, Relaxed);
        self.check_cancelled()
    }

    pub fn check_cancelled(&self) -> Result<(), Error> {
        if self.cancelled.load(Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    pub fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.meter, &other.meter)
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// A job for a part of the work: cancelled with this one, but with progress of its own.
    pub fn part(&self) -> Self {
        Self { meter: Arc::default(), ..self.clone() }
    }

    /// The same job for work that is only a trial, and so keeps a record of its own.
    pub fn recording_in(&self, record: Record) -> Self {
        Self { record: Some(record), ..self.clone() }
    }

    pub fn own_record(&self) -> Option<&Record> {
        self.record.as_ref()
    }

    /// What is being done, and the share of it that is finished if its size is known.
    pub fn progress(&self) -> (&'static str, Option<f64>) {
        let phase = *self.meter.phase.lock().unwrap_or_else(PoisonError::into_inner);
        let (done, total) = (self.meter.done.load(Relaxed), self.meter.total.load(Relaxed));
        (phase, (total > 0).then(|| (done as f64 / total as f64).min(1.0)))
    }
}
