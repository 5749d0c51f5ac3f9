//! `--entry`: one part of the input in place of the whole.

use std::sync::Arc;

use color_eyre::Result;
use color_eyre::eyre::bail;

use crate::analysis::contents::{OpenedFile, Part};
use crate::codec::{Fault, FaultCode, Span, detect};
use crate::model::{Bytes, Loader, OpenError, Reading};

pub(super) enum Picked {
    /// Bytes that the loader now reads as what was asked for.
    Stream(Vec<u8>),
    /// A file of a tar, which has no stream of its own, and the input that holds it.
    File { opened: Box<OpenedFile>, part: Box<Part>, input: Bytes },
}

pub(super) fn pick(input: Vec<u8>, loader: &mut Loader, guesses: bool) -> Result<Picked> {
    let Some(name) = loader.options.entry.clone() else { return Ok(Picked::Stream(input)) };
    if loader.reading == Reading::Plain {
        loader.reading = Reading::Declared;
    }
    // The reader of an archive passes over the other entries by itself.
    let is_archive = match &loader.reading {
        Reading::As(codec) => codec.innermost().is_archive(),
        _ => detect::by_signature(&input).is_some_and(|format| format.is_archive()),
    };
    if is_archive {
        return Ok(Picked::Stream(input));
    }
    let input = Arc::new(input);
    let opened = OpenedFile::new(Arc::clone(&input), loader, guesses)?;
    // With no parts it may still be an archive in some wrapping, which a diagnosis can undo.
    if opened.contents.parts.is_empty() && loader.reading == Reading::Auto
        || opened.is_archive_format()
    {
        drop(opened);
        return Ok(Picked::Stream(Arc::unwrap_or_clone(input)));
    }
    let part = opened.contents.named(&name)?.clone();
    loader.options.entry = None;
    let Some((stream, codec)) = opened.stream_of(&part)? else {
        return Ok(Picked::File { opened: opened.into(), part: part.into(), input });
    };
    loader.reading = Reading::As(codec);
    loader.options.mending =
        loader.options.mending.as_ref().and_then(|marks| marks.cut_to(&part.extent));
    Ok(Picked::Stream(stream))
}

/// The input to go on with. A file of a tar is taken out, and then read like any other.
pub(super) fn taken_out(input: Vec<u8>, loader: &mut Loader) -> Result<Vec<u8>> {
    let (opened, part) = match pick(input, loader, false)? {
        Picked::Stream(stream) => return Ok(stream),
        Picked::File { opened, part, .. } => (opened, part),
    };
    if let Some(fault) = fault_of(&part) {
        bail!(OpenError::Damaged(fault.into()));
    }
    loader.reading = if loader.codec.is_some() { Reading::Plain } else { Reading::Declared };
    loader.options = loader.options.for_other_stream();
    Ok(opened.extractor(0).bytes_of(&part)?)
}

/// Why a file of a tar cannot be had, as a fault.
pub(super) fn fault_of(part: &Part) -> Option<Fault> {
    let code = if part.state.is_damaged() { FaultCode::BadArchive } else { FaultCode::Unsupported };
    let reason = format!("'{}': {}", part.shown_name(), part.state.trouble()?);
    Some(Fault::about_file(code, Span::default(), reason))
}
