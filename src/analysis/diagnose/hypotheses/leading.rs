//! Something else comes before the stream.

use memchr::memmem;

use super::text::UTF8_BOM;
use super::{Outcome, Undone, best_of};
use crate::analysis::diagnose::case::Case;
use crate::analysis::diagnose::{Cause, CauseCode, Workaround, looks_compressed};
use crate::codec::{BitPos, Codec, Decoded, FaultCode, Format, Options, detect};
use crate::text::counted;

/// A stream's start is looked for this far into the file, which is more than any header takes.
const MOST_LEADING_BYTES: usize = 64 << 10;
/// A format with no mark could start anywhere, but the lengths and tags put before one are short.
const MOST_UNMARKED_BYTES: usize = 16;
/// The end of an envelope, such as a last HTTP chunk or a hash, is no longer than this. With more
/// after it, a stream is just one part of the file, and cutting it out is no repair of that file.
const MOST_TRAILING_BYTES: u64 = 64;

fn is_text(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace())
}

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
    let first_line = head.split(|&byte| byte == b'\n').next().unwrap_or_default();
    let what =
        if memmem::find(first_line, b"HTTP/").is_some() { "HTTP headers" } else { "header lines" };
    (is_text(&head[..end]) && head[..end].contains(&b':')).then(|| skipped(bytes, end, what))
}

/// Something that shows no end of its own, so that the stream's start must be searched for.
pub(super) fn unknown_data(case: &Case) -> Outcome {
    let fails_at_once =
        || case.damaged().is_some_and(|damaged| damaged.first_fault.bit == BitPos(0));
    if case.is_stream && !fails_at_once() {
        return Ok(None);
    }
    let start = match case.trials.named {
        Some(codec) if !codec.outermost().has_checksum() => unmarked_start(case, codec),
        _ => marked_start(case),
    };
    let undone = start.map(|skip| match &case.bytes[..skip] {
        cut if is_text(cut) => skipped(&case.bytes, skip, "text"),
        cut if cut.iter().all(|&byte| byte == 0) => {
            skipped(&case.bytes, skip, "zeros").dropping_data()
        }
        _ => skipped(&case.bytes, skip, "something else").dropping_data(),
    });
    let mut finding = best_of(case, undone.into_iter())?;
    // Bytes that start as the stream does, or look compressed, may be a damaged stream before it.
    if let Some((cut, stream)) = start.map(|skip| case.bytes.split_at(skip))
        && (cut.first() == stream.first() || looks_compressed(cut))
        && let Some(cause) = finding.as_mut().and_then(|finding| finding.causes.first_mut())
    {
        cause.call_a_guess();
    }
    Ok(finding)
}

/// Where a stream starts that takes up the rest of the file.
fn marked_start(case: &Case) -> Option<usize> {
    // The stream's first block must be in sight too.
    let head = case.bytes.get(1..case.bytes.len().min(2 * MOST_LEADING_BYTES))?;
    let (at, format): (usize, Format) = match case.trials.named.map(Codec::outermost) {
        Some(named) => (named.find_start(head)?, named),
        None => detect::find_stream(head)?,
    };
    let skip = Some(at + 1).filter(|&skip| skip <= MOST_LEADING_BYTES)?;
    let alone = Options { is_carved: true, ..case.trials.options.clone() };
    let decoded = Codec::from(format).decode(&case.bytes[skip..], &alone).ok()?;
    let is_small = |trailing: &[u8]| {
        trailing.len() as u64 <= MOST_TRAILING_BYTES && detect::find_stream(trailing).is_none()
    };
    let trailing = decoded
        .warning(FaultCode::TrailingData)
        .map(|warning| &case.bytes[skip + warning.bit.byte()..]);
    trailing.is_none_or(is_small).then_some(skip)
}

/// Where nothing marks the start, some cut often leaves bytes that read. So those must also be
/// unlike any other data, or the bytes that were cut must state their size.
fn unmarked_start(case: &Case, codec: &Codec) -> Option<usize> {
    (1..=MOST_UNMARKED_BYTES.min(case.bytes.len() / 2)).find(|&skip| {
        let (cut, stream) = case.bytes.split_at(skip);
        let is_believed = |decoded: Decoded| {
            decoded.warning(FaultCode::TrailingData).is_none()
                && (detect::is_convincing(codec.outermost(), stream, &decoded)
                    || [stream.len(), decoded.bytes.len()]
                        .into_iter()
                        .any(|size| states_size(cut, size)))
        };
        case.trials.sound(stream, codec).ok().flatten().is_some_and(is_believed)
    })
}

/// Whether a header holds this size in two bytes or more, in either byte order.
fn states_size(header: &[u8], size: usize) -> bool {
    let width = (size.max(256).ilog2() as usize + 1).div_ceil(8);
    let mut digits = size.to_le_bytes()[..width].to_vec();
    let little_endian = memmem::find(header, &digits).is_some();
    digits.reverse();
    size > 0 && (little_endian || memmem::find(header, &digits).is_some())
}

fn skipped(bytes: &[u8], skip: usize, what: &str) -> Undone {
    let size = counted(skip, "byte");
    let message =
        format!("the stream starts after {size} of {what}; --skip {skip} passes over that");
    let cause = Cause::new(CauseCode::LeadingData, message, format!("cut the first {size}"));
    Undone::new(cause.avoided_by(Workaround::Skip(skip)), bytes[skip..].to_vec())
}
