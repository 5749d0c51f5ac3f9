//! Reading the input and diagnosing it, for `check` and `repair`.

use std::sync::Arc;

use color_eyre::Result;

use super::inside;
use crate::analysis::contents::Contents;
use crate::analysis::diagnose::{Effort, Remedy};
use crate::analysis::large::{Extent, FirstPass};
use crate::analysis::{Diagnosis, diagnose};
use crate::cli::args::InputArgs;
use crate::cli::entry::{self, Picked};
use crate::cli::large::{self, Large, Loaded, Purpose};
use crate::cli::{marks, output, progress};
use crate::codec::Error;
use crate::codec::large::Source;
use crate::model::{Bytes, Loader};

pub(in crate::cli) struct Examined {
    pub stream: Arc<dyn Source>,
    pub diagnosis: Diagnosis,
    /// Looked for only by a quick examination, which is that of a report.
    pub contents: Option<Contents>,
}

/// For a file of a tar, the stream that it shares is examined.
pub(in crate::cli) fn examine(args: &InputArgs, effort: Effort) -> Result<Examined> {
    let (input, loader) = (args.input()?, args.stream_loader()?);
    let purpose = Purpose::Diagnosing { reads_twice: effort == Effort::Thorough };
    progress::showing(&loader.options.job.clone(), || {
        match large::load(&input, &loader, purpose, &mut |_| {})? {
            Loaded::Whole(bytes) => {
                input.say_remark();
                in_memory(bytes, loader, effort)
            }
            Loaded::Large(large) => streamed(*large, loader, effort),
        }
    })
}

fn in_memory(input: Vec<u8>, mut loader: Loader, effort: Effort) -> Result<Examined> {
    marks::drop_needless(&input, &mut loader);
    let stream: Bytes = match entry::pick(input, &mut loader, false)? {
        Picked::Stream(stream) => stream.into(),
        Picked::File { input, part, .. } => {
            let (name, state) = (part.shown_name(), part.state.name());
            output::say(format_args!(
                "'{name}' is {state}; what follows is about all of the archive"
            ));
            input
        }
    };
    let format = loader.reading.named();
    let mut diagnosis = diagnose(&stream, format, &loader.options, effort.time(&loader.options))?;
    let contents =
        (effort == Effort::Quick).then(|| inside::contents(&stream, &loader, &mut diagnosis));
    Ok(Examined { stream, diagnosis, contents: contents.flatten() })
}

fn streamed(mut large: Large, loader: Loader, effort: Effort) -> Result<Examined> {
    large.drop_needless_marks()?;
    let loader = Loader { options: large.stream.options.clone(), ..loader };
    let (first, flaw) = FirstPass::with_flaw_in_tar(&large.stream)?;
    if let Some(examined) = if_it_fits(large.whole_if_in_doubt(&first), &loader, effort)? {
        return Ok(examined);
    }
    let stream = &large.stream;
    let names_files = effort == Effort::Quick
        && !first.decoded.is_sound()
        && first.may_be_archive(stream)
        && stream.source.can_rewind();
    let extent = if names_files { Extent::All } else { Extent::FirstDamage };
    let (mut diagnosis, bridged) =
        Diagnosis::of_large(stream, &first, large.detected.clone(), (effort, extent))?;
    diagnosis.warnings.extend(flaw);

    // In memory, more kinds of damage can be undone.
    let is_unsolved =
        matches!(diagnosis.remedy, Remedy::NotFound { .. }) && diagnosis.not_searched.is_some();
    if effort == Effort::Thorough
        && is_unsolved
        && let Some(examined) = if_it_fits(large.whole_if_allowed(&first), &loader, effort)?
    {
        return Ok(examined);
    }
    let mut contents = names_files
        .then(|| Contents::of_large(&bridged))
        .transpose()?
        .map(|(contents, _)| contents);
    if let Some((contents, flip)) = contents.as_mut().zip(diagnosis.flip()) {
        contents.narrow_by(flip);
    }
    Ok(Examined { stream: Arc::clone(&stream.source), diagnosis, contents })
}

/// The examination of some bytes, unless there is no memory for that.
fn if_it_fits(
    bytes: Result<Option<Vec<u8>>>,
    loader: &Loader,
    effort: Effort,
) -> Result<Option<Examined>> {
    match bytes
        .and_then(|bytes| bytes.map(|bytes| in_memory(bytes, loader.clone(), effort)).transpose())
    {
        Err(error) if matches!(error.downcast_ref(), Some(Error::OutOfMemory(_))) => Ok(None),
        examined => examined,
    }
}
