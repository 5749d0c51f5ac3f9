//! From the flags to a model, and what commands say about one on the way.

use color_eyre::Result;
use color_eyre::eyre::eyre;

use super::args::InputArgs;
use super::input::Input;
use super::{Status, entry, output, progress};
use crate::analysis::flags;
use crate::analysis::recover::{self, Reach};
use crate::analysis::resemblance::Resemblance;
use crate::codec::{Error, Fault, Job};
use crate::model::{Author, Layer, Loader, Model, Opened, Reading};
use crate::text::counted;

/// The value, after telling the user how it came about.
pub(super) fn announced<T>(opened: Opened<T>) -> T {
    if let Some(remark) = opened.remark {
        output::say(flags::remark(&remark));
    }
    opened.value
}

pub(super) fn model_of(args: &InputArgs) -> Result<Model> {
    load(args, &args.input()?, &args.loader(Reading::Declared)?)
}

pub(super) fn load(args: &InputArgs, input: &Input, loader: &Loader) -> Result<Model> {
    let job = &loader.options.job;
    let opened = progress::showing(job, || {
        let mut loader = loader.clone();
        let bytes = entry::taken_out(input.read(job)?, &mut loader)?;
        Result::<_>::Ok(bridged(loader.model(bytes)?, job)?)
    })?;
    if let Some(found) = resemblance(args, &opened) {
        output::say(flags::resemblance(&found));
    }
    Ok(announced(opened))
}

/// The model with any plainly damaged stretches bridged, since their tokens would mislead.
pub(super) fn bridged(opened: Opened<Model>, job: &Job) -> Result<Opened<Model>, Error> {
    let bridged = recover::bridged(&opened.value, Reach::Stretches, job)?;
    Ok(Opened { value: bridged.unwrap_or(opened.value), ..opened })
}

/// What an input looks like that was compressed only because no flag said what it is.
pub(super) fn resemblance(args: &InputArgs, opened: &Opened<Model>) -> Option<Resemblance> {
    let (source, model) = (&args.source, &opened.value);
    let is_named = source.from.is_some() || args.codec.codec.is_some();
    if is_named || opened.remark.is_some() || model.author() != Author::Us {
        return None;
    }
    // No flags read text within text, and a slice would come to count the spelled bytes.
    let is_whole_text = source.input_encoding.is_none()
        && source.hex.is_none()
        && source.entry.is_none()
        && source.skip.or(source.length).is_none();
    Resemblance::of(model.plain(), model.options())
        .filter(|found| found.spelling.is_none() || is_whole_text)
}

/// The layer that `--layer` names, or else the last.
pub(super) fn layer_of(model: &Model, number: Option<usize>) -> Result<&Layer> {
    let Some(number) = number else { return Ok(model.last_layer()) };
    let layer = number.checked_sub(1).and_then(|index| model.layers().get(index));
    layer.ok_or_else(|| {
        eyre!(
            "--layer {number} is out of range: {} has {}",
            model.codec(),
            counted(model.layers().len(), "layer")
        )
    })
}

/// A fault or a warning on one line.
pub(super) fn summary(fault: &Fault) -> String {
    let layer = if fault.layer > 1 { format!("layer {}, ", fault.layer) } else { String::new() };
    format!("{}: {layer}{}", fault.code, fault.message)
}

/// Names a model's first fault, if it has one.
pub(super) fn status_of(model: &Model) -> Status {
    if let Some(fault) = model.faults().next() {
        output::say(format_args!(
            "the stream has {}; the first is {}",
            counted(model.fault_count(), "fault"),
            summary(fault)
        ));
    }
    Status::of_stream(model.fault_count() == 0)
}
