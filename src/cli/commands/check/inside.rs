//! What `check` says of the files or streams inside its input.

use std::io::{self, Write};

use serde_json::Value;

use crate::analysis::Diagnosis;
use crate::analysis::contents::{Contents, Holder, OpenedFile, Part};
use crate::cli::commands::list;
use crate::codec::Fault;
use crate::model::{Bytes, Loader, Reading};
use crate::text::grouped;

/// So many parts are named in the text.
const NAMED: usize = 10;

/// The contents of a damaged archive, or of a file that holds streams. The faults of such streams
/// are added to the diagnosis.
pub(super) fn contents(
    file: &Bytes,
    loader: &Loader,
    diagnosis: &mut Diagnosis,
) -> Option<Contents> {
    let is_unwrapped = diagnosis.format.is_none()
        && diagnosis.causes.iter().any(|cause| cause.workaround.is_some());
    if diagnosis.faults.is_empty() || is_unwrapped {
        return None;
    }
    let reading = match &diagnosis.format {
        Some(format) if diagnosis.detected.as_ref().is_none_or(|found| !found.is_guess) => {
            Reading::As(format.clone())
        }
        _ => Reading::Auto,
    };
    let loader = Loader { reading, ..loader.clone() };
    // What is too large to look inside has its faults reported all the same.
    let contents =
        OpenedFile::with_diagnosis(file.clone(), &loader, false, Some(diagnosis)).ok()?.contents;
    if contents.holder == Holder::Other && diagnosis.format.is_none() {
        let faults: Vec<Fault> = contents.parts.iter().filter_map(Part::fault_in_file).collect();
        diagnosis.fault_count += faults.len() as u64;
        diagnosis.faults.extend(faults);
    }
    Some(contents)
        .filter(|it| it.is_archive() || it.holder == Holder::Other && !it.parts.is_empty())
}

/// The parts that are worth a word: all streams that were found, and the troubled files of an archive.
fn notable(contents: &Contents) -> impl Iterator<Item = &Part> {
    contents.parts.iter().filter(|part| !contents.is_archive() || part.state.trouble().is_some())
}

pub(super) fn to_json(contents: Option<&Contents>) -> Value {
    contents.into_iter().flat_map(notable).map(list::to_json).collect()
}

pub(super) fn write(out: &mut impl Write, contents: &Contents) -> io::Result<()> {
    writeln!(out, "inside: {}", contents.summary())?;
    let mut parts: Vec<&Part> = notable(contents).collect();
    parts.sort_by_key(|part| part.state.trouble().is_none());
    for part in parts.iter().take(NAMED) {
        let reason = part.state.trouble().map(|reason| format!("  ({reason})")).unwrap_or_default();
        writeln!(out, "  {:<11} {}{reason}", part.state.name(), part.shown_name())?;
    }
    if parts.len() > NAMED {
        writeln!(out, "  and {} more, which lzscope list names", grouped(parts.len() - NAMED))?;
    }
    Ok(())
}
