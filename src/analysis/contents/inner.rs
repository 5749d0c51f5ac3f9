//! Parts that are streams of their own.

use std::ops::Range;

use super::{InnerStream, Part, Source, State};
use crate::analysis::assurance::Assurance;
use crate::codec::read::OnFault;
use crate::codec::{Codec, Decoded, EntryHeader, Error, Fault, FaultCode, Format, Options, joined};
use crate::model::Bytes;

impl InnerStream {
    pub fn bytes(&self) -> Result<Vec<u8>, Error> {
        joined(&self.pieces.iter().map(|piece| &self.holder[piece.clone()]).collect::<Vec<_>>())
    }
}

/// The options to read such a stream with, given those of the file that holds it.
pub(crate) fn options_inside(outer: &Options) -> Options {
    Options { entry: None, dictionary: None, is_carved: true, ..outer.for_other_stream() }
}

/// A stream whose checksum is known to hold, and which gives `plain_bytes`.
pub(super) fn verified(
    name: Vec<u8>,
    format: Format,
    holder: &Bytes,
    bytes: Range<usize>,
    plain_bytes: usize,
) -> Part {
    let stream = InnerStream { format, pieces: vec![bytes], holder: holder.clone(), fault: None };
    part(name, stream, plain_bytes, State::Verified)
}

/// Reads a stream that lies in these pieces, and may end before the last one does.
pub(super) fn judged(
    name: Vec<u8>,
    format: Format,
    holder: &Bytes,
    pieces: Vec<Range<usize>>,
    options: &Options,
) -> Result<Part, Error> {
    let mut stream = InnerStream { format, pieces, holder: holder.clone(), fault: None };
    let options = options_inside(&options.quiet());
    let bytes = stream.bytes()?;
    let decoded = Codec::from(format).read(&bytes, OnFault::ReadOn, &options)?;
    let (end, fault) = end_and_fault(&decoded, bytes.len());
    if let [only] = &mut stream.pieces[..] {
        only.end = only.start + end;
    }
    let state = match fault {
        Some(fault)
            if matches!(fault.code, FaultCode::Unsupported | FaultCode::NeedsDictionary) =>
        {
            State::Unsupported(fault.reason.clone())
        }
        Some(fault) => State::damaged(&fault.reason),
        None => Assurance::of_pass(&decoded, format, &options, Vec::new())
            .standing(0..decoded.size)
            .into(),
    };
    stream.fault = fault.cloned();
    Ok(part(name, stream, decoded.bytes.len(), state))
}

/// Where a stream ends that was read from `size` bytes, and its first fault.
pub(super) fn end_and_fault(decoded: &Decoded, size: usize) -> (usize, Option<&Fault>) {
    let another = decoded.faults.iter().find(|fault| fault.code == FaultCode::ExtraStream);
    let after = another.or(decoded.warning(FaultCode::TrailingData));
    let fault = decoded.faults.first().filter(|fault| fault.code != FaultCode::ExtraStream);
    (after.map_or(size, |after| after.bit.byte()), fault)
}

fn part(name: Vec<u8>, stream: InnerStream, plain_bytes: usize, state: State) -> Part {
    let start = stream.pieces.first().map_or(0, |first| first.start);
    Part {
        header: EntryHeader { name, ..EntryHeader::default() },
        format: stream.format.name(),
        start,
        stream_bytes: stream.pieces.iter().map(Range::len).sum(),
        plain_bytes,
        state,
        extent: start..stream.pieces.last().map_or(0, |last| last.end),
        source: Source::Stream(stream.into()),
    }
}
