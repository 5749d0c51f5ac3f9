//! Getting a file back after a stretch of its stream is damaged.
//!
//! Prefix codes fall back into step, so the tokens after a stretch are right. What is lost is how many
//! bytes it made, and without that every copy across it is shifted. So each stretch is found, and then
//! measured, in the order of the stream. All of this works on tokens: a format only has to pass over a
//! stretch, and say where its tokens go on.

mod find;
mod fit;
mod gap;
mod measure;
mod reference;
mod seams;
mod survey;

#[cfg(test)]
pub(crate) mod tests;

pub(crate) use find::{without_start, zeroed_tail};
pub(crate) use measure::{MOST_RATIO, TRAILER_BYTES};
pub(crate) use reference::values_from;

use std::collections::BTreeMap;
use std::sync::Arc;

use super::infer;
use crate::codec::Zeros;
use crate::codec::read::{Harm, Mending, Stretch};
use crate::codec::{Codec, Error, Item, Job, Options};
use crate::model::{Bytes, Layer, Model};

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
        (Err(Error::OutputTooLarge(_)), Some(tail))
            if codec.outermost().on_damage().bridges_stretches() =>
        {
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
    if layer.findings().is_sound() || model.is_partial() {
        return Ok(None);
    }
    if !layer.format().on_damage().bridges_stretches() {
        return without_zeros(model, job);
    }
    let evident = find::blanked(layer).into_iter().chain(find::lost_start(layer));
    let known = Mending::of(given(model.options()).into_iter().chain(evident));
    let mending = survey::measured(model, &known, reach, job)?;
    if mending.stretches().is_empty() {
        return Ok(None);
    }
    with_mending(model, mending, job).map(Some)
}

/// In other formats a stretch is not measured. But zeros that no encoder wrote are no data either.
fn without_zeros(model: &Model, job: &Job) -> Result<Option<Model>, Error> {
    let layer = &model.layers()[0];
    let mut zeros = find::blanked(layer);
    zeros.retain(|stretch| stretch.harm == Harm::Blanked(0));
    if zeros.is_empty() || layer.format().on_damage().zeros == Zeros::CodedTokens {
        return Ok(None);
    }
    with_mending(model, Mending::of(given(model.options()).into_iter().chain(zeros)), job).map(Some)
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
    let bridged = faults.filter(|fault| fault.is_gap());
    bridged.filter_map(|fault| layer.detailed(fault.item).map(|item| *item))
}

fn given(options: &Options) -> Vec<Stretch> {
    let stretches = options.stretches().iter();
    stretches.map(|stretch| Stretch { length: None, ..stretch.clone() }).collect()
}
