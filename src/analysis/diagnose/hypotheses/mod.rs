//! The things that may have happened to a stream, in the order in which they are tried.
//!
//! A hypothesis is a function with three parts. It looks for its *sign* in the bytes, and returns
//! `None` without one. It *undoes* the mishap. And it gathers *evidence*, by reading the result or
//! by examining it in turn, since mishaps come in rows.

mod bit_flip;
mod byte_error;
mod carried;
mod ending;
mod format;
mod framing;
mod kafka;
mod leading;
mod newlines;
mod overwritten;
mod repeated;
mod stray;
mod text;
mod window;
mod wrappers;
mod zeroed;

pub(super) use bit_flip::flip_cause;
pub(super) use ending::cut_off_cause;
pub(super) use overwritten::stretch_cause;

use std::sync::Arc;

use super::case::{Case, Finding};
use super::trials::Trials;
use super::{Cause, Proof, Remedy, Repair};
use crate::analysis::Certainty;
use crate::codec::{BitPos, Error};
use crate::model::Bytes;

/// So many mishaps in a row are undone. Each multiplies the work, and real files have two or three.
const MOST_MISHAPS: usize = 5;

type Outcome = Result<Option<Finding>, Error>;
type Hypothesis = fn(&Case) -> Outcome;

/// The first that finds something has the last word. So those that explain the whole file come before
/// those that look inside the stream, those with a clear sign before long searches, and those that
/// rest on little last.
const HYPOTHESES: &[Hypothesis] = &[
    zeroed::whole_file,
    overwritten::marked,
    kafka::batch,
    format::plain_tar,
    framing::other_in_family,
    framing::size_in_front,
    format::wrong_format,
    bit_flip::in_signature,
    text::utf16,
    wrappers::several_fields,
    wrapped,
    text::replacement_characters,
    format::beyond_repair,
    window::small_window,
    ending::sync_flush,
    stray::between_members,
    byte_error::in_a_chunk,
    bit_flip::near_the_fault,
    repeated::stretch,
    zeroed::stretch,
    window::missing_window,
    repeated::few_bytes,
    newlines::lost_returns,
    bit_flip::keeping_the_size,
    byte_error::at_the_signs,
    overwritten::stretch,
    byte_error::two_flips,
    byte_error::anywhere,
    bit_flip::changing_the_size,
    repeated::short_stretch,
    bit_flip::without_checksum,
    zeroed::sector_of_stored_bytes,
    zeroed::start,
    leading::unknown_data,
    carried::streams,
    overwritten::lost_start,
    ending::interrupted,
    ending::cut_off,
    overwritten::slip,
    wrappers::without_stream,
];

/// Mishaps that wrap a whole stream, besides its spellings. Several can show their sign at once.
const WRAPPINGS: &[fn(&Case) -> Option<Undone>] =
    &[text::utf8_encoded, leading::preamble, newlines::added_returns];

/// A mishap whose sign the bytes show, and what they were before it.
struct Undone {
    cause: Cause,
    bytes: Vec<u8>,
    /// Whether undoing it cuts bytes that may have been a part of the data.
    drops_data: bool,
}

impl Undone {
    fn new(cause: Cause, bytes: Vec<u8>) -> Self {
        Self { cause, bytes, drops_data: false }
    }

    fn dropping_data(self) -> Self {
        Self { drops_data: true, ..self }
    }
}

/// What happened to the bytes. `None` if no hypothesis fits and they are no stream either.
pub(super) fn examine(trials: &Trials, bytes: Bytes, depth: usize) -> Outcome {
    trials.job.check_cancelled()?;
    if depth > 0
        && let Some(repair) = trials.as_repair(Arc::clone(&bytes))?
    {
        return Ok(Some(Finding::without_cause(Remedy::Repaired(repair))));
    }
    let case = Case::new(trials, bytes, depth)?;
    for hypothesis in HYPOTHESES {
        if let Some(mut finding) = hypothesis(&case)? {
            finding.signature = finding.signature.or(case.signature);
            return Ok(Some(finding));
        }
        trials.job.check_cancelled()?;
    }
    let suspect_bit = case.damaged().and_then(|damaged| damaged.suspect_bit);
    let mut unexplained = Finding::without_cause(trials.not_found()).at(suspect_bit);
    unexplained.signature = case.signature;
    Ok((case.is_stream || depth == 0).then_some(unexplained))
}

fn wrapped(case: &Case) -> Outcome {
    let others = WRAPPINGS.iter().filter_map(|undo| undo(case));
    let finding = best_of(case, wrappers::spellings(case).chain(others))?;
    // What is a stream already can show a sign by chance, so undoing it must lead somewhere.
    Ok(finding.filter(|found| !case.is_stream || found.is_solved() || found.causes.len() > 1))
}

/// The first mishap whose undoing solves the case, or else the first that leads to a stream.
fn best_of(case: &Case, candidates: impl Iterator<Item = Undone>) -> Outcome {
    let mut unsolved = None;
    for undone in candidates {
        if case.depth > 0 && !case.trials.has_time() {
            break;
        }
        match follow(case, undone)? {
            Some(finding) if finding.is_solved() => return Ok(Some(finding)),
            finding => unsolved = unsolved.or(finding),
        }
    }
    Ok(unsolved)
}

/// Examines the bytes as they were before a mishap.
fn follow(case: &Case, Undone { cause, bytes, drops_data }: Undone) -> Outcome {
    if case.depth >= MOST_MISHAPS {
        return Ok(None);
    }
    let Some(mut finding) = examine(case.trials, Arc::new(bytes), case.depth + 1)? else {
        return Ok(None);
    };
    if drops_data && let Remedy::Repaired(repair) = &mut finding.remedy {
        repair.verdict = repair.verdict.at_most(Certainty::Partial);
    }
    // A signature does not appear by chance, so the mishap that hid it did happen.
    let uncovered = finding.signature.filter(|_| !case.is_known_stream());
    Ok(Some(finding.after(cause.proved_by(uncovered))))
}

/// What shows that a change at this place of the damaged stream undid the true mishap.
fn proof_of_edit(case: &Case, repair: &Repair, at: BitPos) -> Result<Option<Proof>, Error> {
    let mended = case.trials.model_in(Arc::clone(&repair.stream), &repair.format)?;
    let models = case.damaged().zip(mended.as_ref());
    Ok(models.and_then(|(damaged, mended)| {
        Proof::of_edit(repair, &damaged.model, &mended.layers()[0], at)
    }))
}
