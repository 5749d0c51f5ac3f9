//! The trial readings that hypotheses are tested with, and the time that they may take.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::{Proof, Remedy, Repair};
use crate::analysis::assurance::Verdict;
use crate::analysis::recover::{self, Reach};
use crate::codec::read::{Harm, OnFault, Stretch};
use crate::codec::{Codec, Decoded, Error, FaultCode, Job, Options, detect};
use crate::model::{Bytes, Model};

/// Long shots get one part in so many of the time, which leaves most of it to likelier causes.
const LONG_SHOT_SHARE: u32 = 8;
/// The searches for a byte or two bits leave one part in so many to the hypotheses after them.
const LAST_SHARE: u32 = 8;

pub(super) struct Trials<'a> {
    /// The format that the user named, if any.
    pub named: Option<&'a Codec>,
    /// For the many readings, which report no progress of their own.
    pub options: Options,
    /// The stretches that the user has marked as damaged. The readings take no notice of them.
    pub marked: Vec<Stretch>,
    pub job: &'a Job,
    started: Instant,
    time_limit: Duration,
    /// Whether a search has ended early to leave time for others.
    has_yielded: AtomicBool,
}

impl<'a> Trials<'a> {
    pub fn new(named: Option<&'a Codec>, options: &'a Options, time_limit: Duration) -> Self {
        let is_given = |stretch: &&Stretch| stretch.harm == Harm::Given;
        Self {
            named,
            options: options.for_other_stream().quiet(),
            marked: options.stretches().iter().filter(is_given).cloned().collect(),
            job: &options.job,
            started: Instant::now(),
            time_limit,
            has_yielded: AtomicBool::new(false),
        }
    }

    pub fn has_time(&self) -> bool {
        self.started.elapsed() < self.time_limit && self.job.check_cancelled().is_ok()
    }

    pub fn time_left(&self) -> Duration {
        self.time_limit.saturating_sub(self.started.elapsed())
    }

    pub fn has_time_for_long_shots(&self) -> bool {
        self.started.elapsed() < self.time_limit / LONG_SHOT_SHARE && self.has_time()
    }

    pub fn has_time_to_mend(&self) -> bool {
        let has_share = self.started.elapsed() < self.time_limit - self.time_limit / LAST_SHARE;
        self.has_yielded.fetch_or(!has_share, Relaxed);
        has_share && self.has_time()
    }

    /// Notes that a search has left some of its candidates untried.
    pub fn give_up(&self) {
        self.has_yielded.store(true, Relaxed);
    }

    pub fn not_found(&self) -> Remedy {
        Remedy::NotFound { gave_up: !self.has_time() || self.has_yielded.load(Relaxed) }
    }

    pub fn detect(&self, bytes: &[u8]) -> Result<Option<detect::Detected>, Error> {
        Ok(unless_refused(detect::detect(bytes, &self.options))?.flatten())
    }

    /// The signature or the checksum that shows the bytes to be a stream, if one does.
    pub fn signature_of(&self, bytes: &[u8]) -> Result<Option<Proof>, Error> {
        Ok(Proof::of_signature(self.detect(bytes)?.as_ref()))
    }

    /// The format that was named, or else the likeliest.
    pub fn format_of(&self, bytes: &[u8]) -> Result<Option<Codec>, Error> {
        match self.named {
            Some(named) => Ok(Some(named.clone())),
            None => Ok(self.detect(bytes)?.map(|detected| detected.format.into())),
        }
    }

    /// Whether the bytes are a stream, if perhaps a damaged one.
    pub fn is_stream(&self, bytes: &[u8]) -> Result<bool, Error> {
        let Some(codec) = self.format_of(bytes)? else { return Ok(false) };
        Ok(detect::is_plausible(codec.outermost(), bytes, &self.options))
    }

    pub fn model_of(&self, bytes: Bytes) -> Result<Option<Model>, Error> {
        let Some(format) = self.format_of(&bytes)? else { return Ok(None) };
        self.model_in(bytes, &format)
    }

    pub fn model_in(&self, bytes: Bytes, format: &Codec) -> Result<Option<Model>, Error> {
        unless_refused(Model::read_shared(bytes, format, &self.options))
    }

    pub fn bridged(&self, model: &Model, reach: Reach) -> Result<Option<Model>, Error> {
        Ok(unless_refused(recover::bridged(model, reach, &self.options.job))?.flatten())
    }

    /// What the bytes decode to, if they have no fault.
    pub fn sound(&self, bytes: &[u8], format: &Codec) -> Result<Option<Decoded>, Error> {
        let decoded = unless_refused(format.read(bytes, OnFault::Stop, &self.options))?;
        Ok(decoded.filter(Decoded::is_sound))
    }

    /// The bytes as a repair, if they are sound. Without a checksum, nothing may be left over.
    pub fn as_repair(&self, stream: Bytes) -> Result<Option<Repair>, Error> {
        let Some(format) = self.format_of(&stream)? else { return Ok(None) };
        let Some(decoded) = self.sound(&stream, &format)? else { return Ok(None) };
        let verdict = Verdict::of(&decoded);
        let is_whole =
            !decoded.bytes.is_empty() && decoded.warning(FaultCode::TrailingData).is_none();
        let is_believed = verdict.certainty.has_checksum() || is_whole;
        Ok(is_believed.then(|| Repair::new(stream, format, verdict)))
    }

    /// The bytes as a repair, if a checksum proves them right.
    pub fn verified(&self, bytes: Vec<u8>) -> Result<Option<Repair>, Error> {
        let repair = self.as_repair(Arc::new(bytes))?;
        Ok(repair.filter(|repair| repair.verdict.certainty.has_checksum()))
    }
}

/// A trial reading that passes a limit is just a wrong turn. Only cancellation ends the diagnosis.
fn unless_refused<T>(result: Result<T, Error>) -> Result<Option<T>, Error> {
    match result {
        Err(Error::Cancelled) => Err(Error::Cancelled),
        result => Ok(result.ok()),
    }
}
