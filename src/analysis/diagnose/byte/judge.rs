//! Decoding the candidates that are left, and deciding which of them to believe.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::edit::Edit;
use super::probe::PROBE_BITS;
use crate::analysis::assurance::Verdict;
use crate::analysis::diagnose::case::DamagedStream;
use crate::analysis::diagnose::habits::odd_matches;
use crate::analysis::diagnose::trials::Trials;
use crate::analysis::diagnose::{Repair, flip, odds};
use crate::codec::{BitPos, Checksum, Error, Span};
use crate::model::Model;

/// A search ends after so many whole decodings. One that is on the right track needs a few hundred.
const MOST_DECODED: u64 = 6000;
/// An odd match depends on a few dozen bytes, so at most one in so many edits anywhere clears it.
const CLEARING_FACTOR: u64 = 1000;
/// Of so many fits the rest are dropped: nobody would choose among more.
const MOST_FITS: usize = 12;

/// Edits after which the stream is sound and a checksum holds.
pub(in crate::analysis::diagnose) struct Mend {
    /// In the order of the stream. None moves the bytes of a later one.
    pub edits: Vec<Edit>,
    pub repair: Repair,
    /// The size and the CRC-32 of what the stream then decodes to.
    content: (usize, u32),
    /// Whether too few candidates had reached the checksum for one to meet it by chance.
    is_beyond_chance: bool,
    clears_odd_match: bool,
}

/// How a candidate came to be decoded.
#[derive(Clone, Copy)]
pub(super) enum Source {
    /// Nothing ruled it out, and it has yet to meet a checksum.
    Probe,
    /// It is one of so many that a chunk's CRC was solved for.
    Chunk { among: u64 },
    /// It met the checksum in a sweep over a stream that has this first odd match.
    Sweep { odd: Option<BitPos> },
}

pub(super) struct Judge<'a> {
    pub trials: &'a Trials<'a>,
    pub damaged: &'a DamagedStream,
    decoded: AtomicU64,
    /// How many candidates met or missed the checksum without being decoded.
    swept: AtomicU64,
    mends: Mutex<Vec<Mend>>,
}

impl<'a> Judge<'a> {
    pub fn new(trials: &'a Trials, damaged: &'a DamagedStream) -> Self {
        Self { trials, damaged, decoded: 0.into(), swept: 0.into(), mends: Mutex::default() }
    }

    fn mends(&self) -> MutexGuard<'_, Vec<Mend>> {
        self.mends.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn goes_on(&self) -> bool {
        self.decoded.load(Relaxed) < MOST_DECODED && self.trials.has_time_to_mend()
    }

    pub fn has_mend(&self) -> bool {
        self.mends().iter().any(|mend| mend.is_beyond_chance)
    }

    pub fn has_mend_with_second_sign(&self) -> bool {
        self.mends().iter().any(|mend| mend.is_beyond_chance && mend.clears_odd_match)
    }

    pub fn count_swept(&self, candidates: u64) {
        self.swept.fetch_add(candidates, Relaxed);
    }

    /// Whether a fit that was found now would be beyond chance.
    pub fn would_believe(&self, checksum: Checksum, clears_odd_match: bool) -> bool {
        let swept = self.swept.load(Relaxed) / if clears_odd_match { CLEARING_FACTOR } else { 1 };
        self.decoded.load(Relaxed) + swept <= odds::most_candidates(checksum)
    }

    pub fn confirm(&self, edits: &[Edit], source: Source) {
        if self.goes_on() {
            self.decoded.fetch_add(1, Relaxed);
            // A candidate that passes a limit is a wrong turn, and `finish` sees a cancellation.
            let mend = self.mend_by(edits, source).ok().flatten();
            let mut mends = self.mends();
            if mends.len() < MOST_FITS {
                mends.extend(mend);
            }
        }
    }

    fn mend_by(&self, edits: &[Edit], source: Source) -> Result<Option<Mend>, Error> {
        let DamagedStream { model, first_fault, .. } = self.damaged;
        let mut stream = edits[0].applied_to(model.stream())?;
        for edit in &edits[1..] {
            stream = edit.applied_to(&stream)?;
        }
        let Some(decoded) = self.trials.sound(&stream, model.codec())? else { return Ok(None) };
        let (verdict, is_same_content) = (Verdict::of(&decoded), decoded.bytes == model.plain());
        let is_proved = verdict.holds_more_than(Verdict::of_model(model))
            || first_fault.code.is_summary() && is_same_content;
        if !(is_proved && verdict.certainty.has_checksum())
            || flip::hides_damage(model, first_fault, &stream, &decoded)
        {
            return Ok(None);
        }

        let stream = Arc::new(stream);
        let mended = Model::read_shared(Arc::clone(&stream), model.codec(), &self.trials.options)?;
        let (layer, edited) = (&mended.layers()[0], BitPos::of_byte(edits[0].at));
        let checksum = odds::checksum_of(layer);
        // Small changes to the data often move Adler-32 in one byte only, so it is never the culprit.
        let is_in_adler = |edit: &Edit| {
            layer.item_at_bit(BitPos::of_byte(edit.at)).is_none_or(|item| odds::is_adler(item.kind))
        };
        if checksum == Checksum::Adler32 && edits.iter().any(is_in_adler) {
            return Ok(None);
        }
        let is_tidy_up_to = |bit: BitPos| {
            let span = Span::between(bit.min(edited), bit.max(edited) + PROBE_BITS);
            odd_matches(layer, span).next().is_none()
        };
        let (clears_odd_match, is_credible) = match source {
            Source::Probe => (false, true),
            // Other content had to meet the checksum over the output as well.
            Source::Chunk { among } => {
                (false, !is_same_content || among <= odds::most_candidates(Checksum::Crc32))
            }
            Source::Sweep { odd: Some(odd) } => (is_tidy_up_to(odd), true),
            Source::Sweep { odd: None } => (false, is_tidy_up_to(edited)),
        };
        Ok(Some(Mend {
            edits: edits.to_vec(),
            repair: Repair::new(stream, model.codec().clone(), verdict),
            content: (decoded.bytes.len(), Checksum::Crc32.of(&decoded.bytes)),
            is_beyond_chance: is_credible && self.would_believe(checksum, clears_odd_match),
            clears_odd_match,
        }))
    }

    /// One mend for each content that fits, or none if chance could explain them all.
    pub fn finish(self) -> Result<Vec<Mend>, Error> {
        self.trials.job.check_cancelled()?;
        if !self.has_mend() {
            return Ok(Vec::new());
        }
        let has_second_sign = self.has_mend_with_second_sign();
        let mut mends = std::mem::take(&mut *self.mends());
        mends.retain(|mend| mend.clears_odd_match || !has_second_sign);
        mends.sort_by_cached_key(|mend| (mend.content, mend.edits.clone()));
        mends.dedup_by_key(|mend| mend.content);
        Ok(mends)
    }
}
