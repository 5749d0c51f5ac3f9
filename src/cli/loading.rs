//! From the flags to a model, and what commands say about one on the way.

use color_eyre::Result;
use color_eyre::eyre::eyre;

use super::args::InputArgs;
use super::input::Input;
use super::large::{self, Large, Loaded, Purpose};
use super::{Status, entry, output, progress};
use crate::analysis::flags;
use crate::analysis::large::{Extent, FirstPass, Survey};
use crate::analysis::recover::{self, Reach};
use crate::analysis::resemblance::Resemblance;
use crate::codec::{Error, Fault, Job};
use crate::model::{Author, Doubts, Keeping, Layer, Loader, Model, Opened, Reading};
use crate::text::counted;

/// The value, after telling the user how it came about.
pub(super) fn announced<T>(opened: Opened<T>) -> T {
    if let Some(remark) = opened.remark {
        output::say(flags::remark(&remark));
    }
    flags::left_out(opened.left_out_bytes).into_iter().for_each(output::say);
    opened.value
}

/// A model, or else the stream if it is too large for one.
pub(super) enum Traced {
    Model(Box<Model>),
    Large(Box<Large>),
}

/// The input for a command that goes through its items once.
pub(super) fn traced(args: &InputArgs, input: &Input, loader: &Loader) -> Result<Traced> {
    let job = &loader.options.job;
    let loaded =
        progress::showing(job, || large::load(input, loader, Purpose::Tracing, &mut |_| {}))?;
    input.say_remark();
    let mut large = match loaded {
        Loaded::Whole(bytes) => return Ok(Traced::Model(from_bytes(args, bytes, loader)?.into())),
        Loaded::Large(large) => large,
    };
    // Tokens would mislead across a stretch, so any is bridged first. A long pipe goes by only once.
    if large.stream.source.size().is_some() && large.stream.format().on_damage().bridges_stretches()
    {
        let first = progress::showing(job, || FirstPass::of(&large.stream))?;
        if !first.decoded.is_sound()
            && let Some(bytes) = large.whole_if_in_doubt(&first)?
        {
            return Ok(Traced::Model(from_bytes(args, bytes, loader)?.into()));
        }
        large.stream = progress::showing(job, || {
            Survey::of(&large.stream, &first, Reach::Stretches, Extent::All)
        })?
        .stream;
    }
    large.announce();
    Ok(Traced::Large(large))
}

/// The model of a large stream, with any plainly damaged stretches bridged.
pub(super) fn indexed(large: &Large) -> Result<Model, Error> {
    let (stream, is_format_guessed) =
        (&large.stream, large.detected.as_ref().is_some_and(|found| found.is_guess));
    let mut model = Model::read_large(stream, Keeping::Index)?;
    if model.fault_count() > 0 && stream.format().on_damage().bridges_stretches() {
        let bridged =
            Survey::of(stream, &FirstPass::of(stream)?, Reach::Stretches, Extent::All)?.stream;
        if bridged.options.mending != stream.options.mending {
            drop(model);
            model = Model::read_large(&bridged, Keeping::Index)?;
        }
    }
    Ok(model.with_doubts(Doubts { is_format_guessed, ..Doubts::default() }))
}

pub(super) fn model_of(args: &InputArgs) -> Result<Model> {
    let (input, loader) = (&args.input()?, &args.loader(Reading::Declared)?);
    let job = &loader.options.job;
    let loaded =
        progress::showing(job, || large::load(input, loader, Purpose::Exploring, &mut |_| {}))?;
    input.say_remark();
    match loaded {
        Loaded::Whole(bytes) => from_bytes(args, bytes, loader),
        Loaded::Large(large) => {
            large.announce();
            Ok(progress::showing(job, || indexed(&large))?)
        }
    }
}

fn from_bytes(args: &InputArgs, bytes: Vec<u8>, loader: &Loader) -> Result<Model> {
    let job = &loader.options.job;
    let opened = progress::showing(job, || {
        let mut loader = loader.clone();
        let bytes = entry::taken_out(bytes, &mut loader)?;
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
    if args.names_format() || opened.remark.is_some() || model.author() != Author::Us {
        return None;
    }

    Resemblance::of(model.plain(), model.options())
        .filter(|found| found.spelling.is_none() || source.is_whole_text())
}

/// The layer that `--layer` names, or else the last that is no filter.
pub(super) fn layer_of(model: &Model, number: Option<usize>) -> Result<&Layer> {
    let Some(number) = number else { return Ok(model.token_layer()) };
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
    format!("{}: {}{}", fault.code, layer_prefix(fault), fault.message)
}

/// Names a fault's layer, unless that is the file's own.
pub(super) fn layer_prefix(fault: &Fault) -> String {
    if fault.layer > 1 { format!("layer {}, ", fault.layer) } else { String::new() }
}

/// Names a model's first fault, if it has one.
pub(super) fn status_of(model: &Model) -> Status {
    status_after(model.faults().next(), model.fault_count())
}

pub(super) fn status_after(first: Option<&Fault>, fault_count: u64) -> Status {
    if let Some(fault) = first {
        output::say(format_args!(
            "the stream has {}; the first is {}",
            counted(fault_count, "fault"),
            summary(fault)
        ));
    }
    Status::of_stream(fault_count == 0)
}
