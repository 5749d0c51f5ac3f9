//! Something else comes before the stream.

use std::sync::Arc;

use memchr::memmem;

use super::text::UTF8_BOM;
use super::{Outcome, Undone, best_of};
use crate::analysis::diagnose::case::Case;
use crate::analysis::diagnose::{Cause, CauseCode, Workaround};
use crate::codec::{BitPos, Evidence, Format, detect};
use crate::text::counted;

/// A signature is looked for this far into the file, which is more than any header or preamble takes.
const MOST_LEADING_BYTES: usize = 64 << 10;
/// A format with no mark could start anywhere, but the lengths and tags put before one are short.
const MOST_UNMARKED_BYTES: usize = 16;
/// So many places where a stream might start are tried, since each takes a diagnosis of its own.
const MOST_STARTS: usize = 24;

/// Something before the stream that shows where it ends: a byte-order mark, or HTTP headers.
pub(super) fn preamble(case: &Case) -> Option<Undone> {
    let bytes = &case.bytes[..];
    if bytes.starts_with(UTF8_BOM) {
        return Some(skipped(bytes, UTF8_BOM.len(), "a byte-order mark"));
    }
    let head = &bytes[..bytes.len().min(MOST_LEADING_BYTES)];
    let blank_lines = [&b"\r\n\r\n"[..], b"\n\n", b"\r\r\n\r\r\n"].into_iter();
    let end =
        blank_lines.filter_map(|blank| Some(memmem::find(head, blank)? + blank.len())).min()?;
    let is_text =
        head[..end].iter().all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace());
    (is_text && head[..end].contains(&b':')).then(|| skipped(bytes, end, "HTTP headers"))
}

/// Something that shows no end of its own, so that the stream's start must be searched for.
pub(super) fn unknown_data(case: &Case) -> Outcome {
    let fails_at_once =
        || case.damaged().is_some_and(|damaged| damaged.first_fault.bit == BitPos(0));
    if case.is_stream && !fails_at_once() {
        return Ok(None);
    }
    let is_unmarked = case.trials.named.is_some_and(|codec| {
        matches!(codec.outermost().evidence(), Evidence::Strict | Evidence::Weak)
    });
    let cut = |skip| skipped(&case.bytes, skip, "something else");
    if !is_unmarked {
        let starts = (1..case.bytes.len().min(MOST_LEADING_BYTES))
            .filter(|&skip| is_marked_start(case, skip));
        return best_of(case, starts.take(MOST_STARTS).map(cut));
    }
    // Where nothing marks the start, only a stream that is sound from there on is believed.
    let is_sound = |undone: &Undone| {
        case.trials.as_repair(Arc::new(undone.bytes.clone())).is_ok_and(|repair| repair.is_some())
    };
    best_of(case, (1..=MOST_UNMARKED_BYTES.min(case.bytes.len() / 2)).map(cut).filter(is_sound))
}

/// Whether a format with a checksum has its mark here, and reads well from it.
fn is_marked_start(case: &Case, skip: usize) -> bool {
    let rest = &case.bytes[skip..];
    // A look at the first bytes alone, since an archive is otherwise recognised by its end.
    let head = &rest[..rest.len().min(8)];
    let is_wanted =
        |format: &Format| case.trials.named.is_none_or(|codec| codec.outermost() == *format);
    Format::all().filter(is_wanted).any(|format| {
        format.has_checksum()
            && format.evidence().is_marked_in(head)
            && detect::starts_well(format, rest, &case.trials.options)
    })
}

fn skipped(bytes: &[u8], skip: usize, what: &str) -> Undone {
    let size = counted(skip, "byte");
    let message =
        format!("the stream starts after {size} of {what}; --skip {skip} passes over that");
    let cause = Cause::new(CauseCode::LeadingData, message, format!("cut the first {size}"));
    Undone { cause: cause.avoided_by(Workaround::Skip(skip)), bytes: bytes[skip..].to_vec() }
}
