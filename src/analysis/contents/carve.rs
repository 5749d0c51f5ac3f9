//! Finding the streams that lie in some other file, such as a PDF, a git pack or firmware.
//!
//! Each header is tried by reading from it. A checksum that holds proves a stream. A damaged one has
//! no such proof, so it needs a start that other data does not have, such as a valid code table. A
//! short zlib stream has no table. It is believed only among siblings: right beside a proved stream
//! with the same header, as in a pack.

use std::ops::Range;

use super::Part;
use super::inner::{end_and_fault, judged, options_inside, verified};
use super::part::name_by_offset;
use crate::analysis::assurance::Verdict;
use crate::codec::read::OnFault;
use crate::codec::{Codec, Decoded, Error, Fault, FaultCode, Format, Options};
use crate::model::Bytes;

/// Headers are looked for in so many bytes at a time, which stay in the cache for all formats.
const STEP: usize = 256 << 10;
/// A header that starts in one step may end so far into the next.
const OVERLAP: usize = 1024;
/// A trial reads at most so many bytes at first. Some readers look ahead as far as they are let.
const FIRST_TRIAL_BYTES: usize = 32 << 10;
/// A start is judged by so many bytes, which hold any header and code table.
const START_BYTES: usize = 2048;
/// What lies between the streams of a pack or a PDF is shorter than this.
const SIBLING_DISTANCE: usize = 256;
/// And a hash, which may look like a header, is shorter than this.
const SHORTEST_DAMAGED: usize = 24;

/// An empty zlib stream.
const SHORTEST_STREAM: usize = 8;

struct Found {
    format: Format,
    start: usize,
    /// Where it was read to. A damaged stream may go on.
    end: usize,
    evidence: Evidence,
    /// Whether a lost piece of it would show.
    is_ordered: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Evidence {
    /// It has no fault, and gives so many bytes.
    Proved(usize),
    StartsWell,
    /// It has no fault and gives nothing. Tables of small numbers have those eight bytes by chance.
    Empty,
    HeaderOnly,
}

pub(super) fn streams_in(file: &Bytes, options: &Options) -> Result<Vec<Part>, Error> {
    let options = options_inside(options);
    let found = believed(file, candidates(file, &options)?);
    let mut parts = Vec::new();
    for (index, stream) in found.iter().enumerate() {
        options.job.check_cancelled()?;
        let mut name = name_by_offset(stream.format.name(), stream.start);
        if stream.format.is_container() {
            name.extend([b".", stream.format.file_ending().as_bytes()].concat());
        }
        let next = found.get(index + 1).map_or(file.len(), |next| next.start);
        parts.push(match stream.evidence {
            Evidence::Proved(size) if stream.is_ordered => {
                verified(name, stream.format, file, stream.start..stream.end, size)
            }
            _ => judged(
                name,
                stream.format,
                file,
                std::iter::once(stream.start..next).collect(),
                &options,
            )?,
        });
    }
    Ok(parts)
}

fn candidates(file: &[u8], options: &Options) -> Result<Vec<Found>, Error> {
    let mut trial_options = options.quiet();
    let (mut found, mut from, mut wasted) = (Vec::new(), 0, 0);
    options.job.begin("looking for streams", file.len());
    for step in (0..file.len()).step_by(STEP) {
        options.job.reach(step)?;
        for (start, format) in headers(file, from.max(step)..file.len().min(step + STEP)) {
            if start < from {
                continue;
            }
            let (stream, output) = match trial(file, start, format, &trial_options) {
                Err(Error::OutputTooLarge(_)) => {
                    return Err(Error::OutputTooLarge(options.max_size));
                }
                result => result?,
            };
            trial_options.max_size -= output;
            let is_proved = is_proved(&stream);
            wasted += if is_proved { 0 } else { stream.end - start };
            // A damaged stream may have run on into the next. But reading the same bytes again and
            // again must not outweigh the search.
            if is_proved
                || format.is_container() && stream.evidence == Evidence::StartsWell
                || wasted > 8 * start + STEP
            {
                from = stream.end;
            }
            keep(file, &mut found, stream);
        }
    }
    Ok(found)
}

/// Adds a candidate, unless it has only its header and that is not like the last proved one's.
fn keep(file: &[u8], found: &mut Vec<Found>, stream: Found) {
    let is_near_start = stream.start <= SIBLING_DISTANCE;
    let may_have_sibling =
        is_near_start || found.last().is_some_and(|last| is_sibling(file, last, &stream));
    if stream.evidence != Evidence::HeaderOnly || may_have_sibling {
        found.push(stream);
    }
}

/// The places in a range where some format's header starts, in order.
fn headers(file: &[u8], range: Range<usize>) -> Vec<(usize, Format)> {
    let (mut headers, end) = (Vec::new(), file.len().min(range.end + OVERLAP));
    for format in Format::all() {
        let mut from = range.start;
        while from < range.end
            && let Some(at) = format.find_header(&file[from..end])
        {
            headers.extend((from + at < range.end).then_some((from + at, format)));
            from += at + 1;
        }
    }
    headers.sort_by_key(|&(at, _)| at);
    headers
}

/// Reads from a header. Also returns how many bytes that gave.
fn trial(
    file: &[u8],
    start: usize,
    format: Format,
    options: &Options,
) -> Result<(Found, usize), Error> {
    let rest = &file[start..];
    let starts_well = || format.find_start(&rest[..rest.len().min(START_BYTES)]) == Some(0);
    let mut found =
        Found { format, start, end: start, evidence: Evidence::HeaderOnly, is_ordered: false };
    if format.is_container() && !starts_well() {
        return Ok((found, 0));
    }
    // Whatever is wrong in a container, the streams in it are its own.
    let on_fault = if format.is_container() { OnFault::ReadOn } else { OnFault::Stop };
    let mut size = FIRST_TRIAL_BYTES.min(rest.len());
    let decoded = loop {
        let decoded = Codec::from(format).read(&rest[..size], on_fault, options)?;
        if size == rest.len() || !may_go_on(&decoded, size) {
            break decoded;
        }
        size = size.saturating_mul(8).min(rest.len());
    };
    let (end, fault) = end_and_fault(&decoded, size);
    let is_cut_off = end == size && fault.is_some();
    let last_fault = decoded.faults.last().filter(|_| is_cut_off);
    found.end = start + last_fault.map_or(end, |fault| fault.bit.byte());
    if fault.is_none() && decoded.bytes.is_empty() && end <= SHORTEST_STREAM {
        found.evidence = Evidence::Empty;
    } else if fault.is_none() && Verdict::of(&decoded).is_summed() {
        found.evidence = Evidence::Proved(decoded.bytes.len());
        found.is_ordered = Verdict::of(&decoded).is_order_checked == Some(true);
    } else if has_tokens(&decoded) && starts_well() || format.is_container() {
        found.evidence = Evidence::StartsWell;
    }
    Ok((found, decoded.bytes.len()))
}

/// Whether reading ended only because it was given no more than `size` bytes.
fn may_go_on(decoded: &Decoded, size: usize) -> bool {
    let is_cut =
        |fault: &Fault| fault.code == FaultCode::Truncated && fault.span().end().byte() == size;
    end_and_fault(decoded, size).0 == size && decoded.faults.last().is_none_or(is_cut)
}

/// The lengths of a stored block agree by chance once in a few gigabytes, so one alone shows nothing.
fn has_tokens(decoded: &Decoded) -> bool {
    decoded.tokens > 1
}

fn is_proved(stream: &Found) -> bool {
    matches!(stream.evidence, Evidence::Proved(_))
}

fn is_sibling(file: &[u8], earlier: &Found, later: &Found) -> bool {
    let header = |stream: &Found| file.get(stream.start..stream.start + 2);
    header(earlier) == header(later) && later.start <= earlier.end + SIBLING_DISTANCE
}

/// Drops the candidates that show too little, unless they are siblings of a proved stream.
fn believed(file: &[u8], candidates: Vec<Found>) -> Vec<Found> {
    let mut believed: Vec<Found> = Vec::new();
    let mut candidates = candidates.into_iter().peekable();
    while let Some(stream) = candidates.next() {
        let (last, next) = (believed.last(), candidates.peek());
        let room = next.map_or(file.len(), |next| next.start) - stream.start;
        let is_beside_proved = last
            .is_some_and(|last| is_proved(last) && is_sibling(file, last, &stream))
            || next.is_some_and(|next| {
                is_proved(next)
                    && is_sibling(
                        file,
                        &Found { end: stream.start + room.min(START_BYTES), ..stream },
                        next,
                    )
            });
        let is_believed = match stream.evidence {
            Evidence::Proved(_) | Evidence::StartsWell => true,
            Evidence::Empty => is_beside_proved || stream.start == 0,
            Evidence::HeaderOnly => is_beside_proved && room >= SHORTEST_DAMAGED,
        };
        if is_believed {
            believed.push(stream);
        }
    }
    believed
}
