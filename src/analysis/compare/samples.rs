//! The files that codecs are compared on.
//!
//! One encoder is run on all of them before the next, so that each total is known as early as it can
//! be. A folder may not fit in memory, so a sample can be read anew each time.

use std::sync::Arc;

use super::{Measured, Outcome};
use crate::codec::{Error, Job};
use crate::model::Bytes;

type Read = Box<dyn Fn() -> Result<Bytes, String> + Send + Sync>;

pub(crate) struct Sample {
    /// As text that is safe to show.
    pub name: String,
    pub size: usize,
    read: Read,
}

impl Sample {
    pub fn held(name: String, bytes: Bytes) -> Self {
        Self { name, size: bytes.len(), read: Box::new(move || Ok(Arc::clone(&bytes))) }
    }

    pub fn read_anew(
        name: String,
        size: usize,
        read: impl Fn() -> Result<Vec<u8>, String> + Send + Sync + 'static,
    ) -> Self {
        Self { name, size, read: Box::new(move || read().map(Arc::new)) }
    }

    /// Totals over different bytes could not be compared, so a file must keep its size.
    pub fn bytes(&self) -> Result<Bytes, String> {
        let bytes = (self.read)()?;
        if bytes.len() == self.size { Ok(bytes) } else { Err("the file has changed".into()) }
    }
}

/// One result for each sample. The job counts samples, and has `done` of them behind it.
pub(crate) fn measure_each(
    samples: &[Sample],
    (job, done): (&Job, usize),
    mut measure: impl FnMut(&Bytes) -> Measured,
) -> Result<Vec<Measured>, Error> {
    let mut results = Vec::with_capacity(samples.len());
    for sample in samples {
        results.push(sample.bytes().and_then(|bytes| measure(&bytes)));
        job.reach(done + results.len())?;
    }
    Ok(results)
}

/// The sum over the samples, or the first failure among them, with its file if that matters.
pub(crate) fn total(samples: &[Sample], results: &[Measured]) -> Measured {
    let mut sum: Option<Outcome> = None;
    for (sample, result) in samples.iter().zip(results) {
        match result {
            Ok(outcome) => sum = Some(sum.map_or(*outcome, |sum| sum.plus(*outcome))),
            Err(reason) if results.iter().any(|other| other != result) => {
                return Err(format!("on {}, {reason}", sample.name));
            }
            Err(reason) => return Err(reason.clone()),
        }
    }
    Ok(sum.unwrap_or_default())
}
