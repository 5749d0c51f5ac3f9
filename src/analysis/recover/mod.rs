//! Getting a file back after a stretch of its stream is damaged.
//!
//! Prefix codes fall back into step, so the tokens after a stretch are right. What is lost is how many
//! bytes it made, and without that every copy across it is shifted. So each stretch is found, and then
//! measured, in the order of the stream. All of this works on tokens: a format only has to pass over a
//! stretch, and say where its tokens go on.

mod find;
mod fit;
mod measure;
mod reference;
mod seams;

#[cfg(test)]
pub(crate) mod tests;

pub(crate) use find::without_start;
pub(crate) use reference::values_from;

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::infer;
use crate::codec::read::{Harm, Mending, Stretch};
use crate::codec::{BitPos, Codec, Error, FaultCode, Item, Job, Kind, Options};
use crate::model::{Bytes, Layer, Model};
use find::Suspicion;

/// A stretch has this length until it is measured. No copy reaches across so many bytes, so none
/// shows a wrong one.
const TRIAL_LENGTH: usize = 65_537;
/// Measuring a stretch takes a reading of the file. They may take so many bytes in all, but their
/// number is kept within the second figure.
const MOST_BYTES_READ: usize = 400 << 20;
const READINGS: Range<usize> = 8..200;

/// Which damage to bridge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reach {
    /// Only what is plainly a stretch. A single wrong bit is better looked at as it is.
    Stretches,
    /// Also the places where the output merely slips.
    All,
}

/// Reads a stream. A long tail of zeros is left out if its tokens make too much.
pub(crate) fn read(stream: Bytes, codec: &Codec, options: &Options) -> Result<Model, Error> {
    match (Model::read_shared(Arc::clone(&stream), codec, options), find::zeroed_tail(&stream)) {
        (Err(Error::OutputTooLarge(_)), Some(tail)) if codec.outermost().has_blocks() => {
            let mending = Mending::of(given(options).into_iter().chain([tail]));
            Model::read_shared(
                stream,
                codec,
                &Options { mending: Some(mending.into()), ..options.clone() },
            )
        }
        (result, _) => result,
    }
}

/// The stream read anew with its damaged stretches bridged, if it has any.
pub(crate) fn bridged(model: &Model, reach: Reach, job: &Job) -> Result<Option<Model>, Error> {
    let layer = &model.layers()[0];
    if layer.findings().is_sound() || model.is_partial() || !layer.format().has_blocks() {
        return Ok(None);
    }
    let evident = find::blanked(layer).into_iter().chain(find::lost_start(layer));
    let mut survey = Survey {
        model,
        reach,
        job,
        settled: Vec::new(),
        pending: Mending::of(given(model.options()).into_iter().chain(evident))
            .stretches()
            .to_vec(),
        readings_left: (MOST_BYTES_READ / layer.output().len().max(1))
            .clamp(READINGS.start, READINGS.end),
    };
    job.begin("bridging the damage", 0);
    let mut searched = BitPos(0);
    while survey.readings_left > 0
        && let Some(further) = survey.settle_next(searched)?
    {
        searched = further;
    }
    let mending = Mending::of(survey.settled.into_iter().chain(survey.pending));
    if mending.stretches().is_empty() {
        return Ok(None);
    }
    with_mending(model, mending, job).map(Some)
}

/// The stream read anew with these guesses at its unknown bytes.
pub(crate) fn with_values(
    model: &Model,
    values: BTreeMap<usize, u8>,
    job: &Job,
) -> Result<Model, Error> {
    let mut mending = model.options().mending.as_deref().cloned().unwrap_or_default();
    mending.values = values;
    with_mending(model, mending, job)
}

/// The stream read anew with guesses from the contexts added. `None` if there are none to add.
pub(crate) fn guessed(model: &Model, job: &Job) -> Result<Option<Model>, Error> {
    let mut values =
        model.options().mending.as_ref().map(|it| it.values.clone()).unwrap_or_default();
    let mut guesses = infer::guess(&model.layers()[0], &values, job)?;
    if guesses.is_empty() {
        return Ok(None);
    }
    values.append(&mut guesses);
    with_values(model, values, job).map(Some)
}

/// The stream read anew under what is now known of it.
pub(crate) fn with_mending(model: &Model, mending: Mending, job: &Job) -> Result<Model, Error> {
    let mending = (mending != Mending::default()).then(|| Arc::new(mending));
    let options = Options { mending, ..model.options().for_job(&job.part()) };
    Ok(Model::read_shared(model.shared_stream(), model.codec(), &options)?
        .with_doubts(model.doubts()))
}

/// The items that stand for stretches.
pub(crate) fn gaps(layer: &Layer) -> impl Iterator<Item = Item> {
    let faults = layer.findings().faults.iter();
    let bridged = faults.filter(|fault| fault.code == FaultCode::Stretch && fault.is_in_item);
    bridged.filter_map(|fault| layer.detailed(fault.item).map(|item| *item))
}

fn given(options: &Options) -> Vec<Stretch> {
    let stretches = options.mending.iter().flat_map(|mending| mending.stretches());
    stretches.map(|stretch| Stretch { length: None, ..stretch.clone() }).collect()
}

/// The work of going along a stream from one stretch to the next.
struct Survey<'a> {
    model: &'a Model,
    reach: Reach,
    job: &'a Job,
    settled: Vec<Stretch>,
    /// Those that are known but not measured, in order.
    pending: Vec<Stretch>,
    readings_left: usize,
}

/// A stretch's item in a trial reading, with its number.
struct Gap<'a> {
    layer: &'a Layer,
    item: Item,
    number: u64,
}

impl<'a> Gap<'a> {
    fn of(stretch: &Stretch, trial: &'a Model) -> Option<Self> {
        let layer = &trial.layers()[0];
        let faults = layer.findings().faults.iter();
        let mut bridged =
            faults.filter(|fault| fault.code == FaultCode::Stretch && fault.is_in_item);
        // The chunks of a PNG can shift an item's place by a few bytes.
        let near = stretch.span().start.back(8 * 64)..stretch.span().end();
        let fault =
            bridged.rfind(|fault| fault.bit < near.end && fault.span().end() > near.start)?;
        Some(Self { layer, item: *layer.detailed(fault.item)?, number: fault.item })
    }

    /// Whether the tokens after it are in a block of their own, whose header vouches for them.
    fn ends_its_block(&self) -> bool {
        let next = self.layer.items_from(self.number + 1).find(|item| !item.kind.is_fault());
        let section = |number| self.layer.section_index(number);
        next.is_none_or(|next| {
            matches!(next.kind, Kind::Structure { .. })
                && section(self.number) != section(self.number + 1)
        })
    }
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
