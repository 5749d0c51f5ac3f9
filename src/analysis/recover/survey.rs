//! Going along a stream from one stretch to the next. Each is measured before the next is looked for,
//! since only then do the copies after it show the right bytes.

use std::ops::Range;

use super::find::{self, Suspicion};
use super::gap::Gap;
use super::{Reach, measure, with_mending};
use crate::codec::read::{Harm, Mending, Stretch};
use crate::codec::{BitPos, Error, Job};
use crate::model::{Layer, Model};

/// A stretch has this length until it is measured. No copy reaches across so many bytes, so none
/// shows a wrong one.
pub(super) const TRIAL_LENGTH: usize = 65_537;
/// Measuring a stretch takes a reading of the file. They may take so many bytes in all, but their
/// number is kept within the second figure.
const MOST_BYTES_READ: usize = 400 << 20;
const READINGS: Range<usize> = 8..200;

/// The `known` stretches and any others that are found, with their lengths where those can be told.
pub(super) fn measured(
    model: &Model,
    known: &Mending,
    reach: Reach,
    job: &Job,
) -> Result<Mending, Error> {
    let mut survey = Survey {
        model,
        reach,
        job,
        settled: Vec::new(),
        pending: known.stretches().to_vec(),
        readings_left: (MOST_BYTES_READ / model.layers()[0].output().len().max(1))
            .clamp(READINGS.start, READINGS.end),
    };
    job.begin("bridging the damage", 0);
    let mut searched = BitPos(0);
    while survey.readings_left > 0
        && let Some(further) = survey.settle_next(searched)?
    {
        searched = further;
    }
    Ok(Mending::of(survey.settled.into_iter().chain(survey.pending)))
}

struct Survey<'a> {
    model: &'a Model,
    reach: Reach,
    job: &'a Job,
    settled: Vec<Stretch>,
    /// Those that are known but not measured, in order.
    pending: Vec<Stretch>,
    readings_left: usize,
}

impl Survey<'_> {
    /// Deals with the first stretch or suspect place after `searched`, and returns how far that led.
    fn settle_next(&mut self, searched: BitPos) -> Result<Option<BitPos>, Error> {
        let trial = self.trial(None)?;
        let trial = trial.as_ref().unwrap_or(self.model);
        if let Some(suspicion) = find::suspicion(&trial.layers()[0], searched..self.next_known()) {
            return self.look_into(&suspicion, &trial.layers()[0], searched).map(Some);
        }
        if self.pending.is_empty() {
            return Ok(None);
        }
        let stretch = self.pending.remove(0);
        let gap = Gap::of(&stretch, trial);
        // A stretch can hide the end of a block that vouched for the tokens after an earlier one.
        let is_one_with = |earlier: &mut Stretch| {
            gap.as_ref().is_some_and(|gap| gap.item.bit < earlier.span().end())
        };
        if let Some(earlier) = self.settled.pop_if(is_one_with) {
            self.pending
                .insert(0, Stretch::new(earlier.bytes.start..stretch.bytes.end, earlier.harm));
            return Ok(Some(self.next_known()));
        }
        let end =
            gap.as_ref().map_or(BitPos(0), |gap| gap.item.span().end()).max(stretch.span().end());
        if let Some(gap) = gap {
            self.job.check_cancelled()?;
            self.settled.push(Stretch { length: measure::length(&gap), ..stretch });
            self.absorb(end);
        } else if stretch.harm == Harm::Given {
            self.settled.push(stretch);
        }
        Ok(Some(end))
    }

    /// Makes the last stretch take in those that its item has passed over.
    fn absorb(&mut self, end: BitPos) {
        let count = self.pending.partition_point(|later| later.span().start < end);
        if let (Some(passed), Some(last)) =
            (self.pending.drain(..count).next_back(), self.settled.last_mut())
        {
            last.bytes.end = passed.bytes.end;
        }
    }

    /// Makes a stretch of a suspect place if the tokens bear that out, and returns how far it has looked.
    fn look_into(
        &mut self,
        suspicion: &Suspicion,
        layer: &Layer,
        searched: BitPos,
    ) -> Result<BitPos, Error> {
        let start = suspicion.earliest.max(searched + 8).byte();
        let probe = Stretch::new(start..suspicion.seen.byte().max(start) + 1, Harm::Slipped);
        let trial = self.trial(Some(&probe))?;
        let found = trial
            .as_ref()
            .and_then(|trial| measure::extent(&Gap::of(&probe, trial)?, &probe, suspicion, layer));
        Ok(match found {
            None => suspicion.seen + find::LOOKED_AT_BITS,
            // Left as it is, a slip shifts all that follows, and nothing there can be judged.
            Some(slip) if slip.harm == Harm::Slipped && self.reach == Reach::Stretches => {
                self.next_known()
            }
            Some(stretch) => {
                self.pending =
                    Mending::of(self.pending.drain(..).chain([stretch])).stretches().to_vec();
                self.next_known()
            }
        })
    }

    fn next_known(&self) -> BitPos {
        self.pending.first().map_or(BitPos(u64::MAX), |next| next.span().start)
    }

    /// The stream with one `more` stretch, and the next at the trial length. `None` if there are none.
    fn trial(&mut self, more: Option<&Stretch>) -> Result<Option<Model>, Error> {
        self.readings_left = self.readings_left.saturating_sub(1);
        let mut unmeasured =
            Mending::of(self.pending.iter().chain(more).cloned()).stretches().to_vec();
        // The later ones stay without a length, so that no size is taken for that of the next alone.
        if let Some(next) = unmeasured.first_mut() {
            next.length = Some(TRIAL_LENGTH);
        }
        let mending = Mending::of(self.settled.iter().cloned().chain(unmeasured));
        if mending.stretches().is_empty() {
            return Ok(None);
        }
        with_mending(self.model, mending, self.job).map(Some)
    }
}
