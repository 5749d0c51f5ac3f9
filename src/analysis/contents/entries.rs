//! The parts that reading a stream has shown: entries, members, or just the one stream.

use super::part::name_by_offset;
use super::{Part, Source, State};
use crate::analysis::assurance::Assurance;
use crate::analysis::large::FirstPass;
use crate::codec::large::LargeStream;
use crate::codec::read::Mending;
use crate::codec::{EntryHeader, EntryKind, EntryRead, Fault, FaultCode, Format, Span};
use crate::model::Model;

/// The entries or members of the last layer with tokens. A filter after it moves no byte.
pub(super) fn of_model(model: &Model, assurance: &Assurance) -> Vec<Part> {
    let layer = model.token_layer();
    let marks = model.options().mending.as_deref().filter(|_| model.layers().len() == 1);
    let with_target = |entry: &EntryRead| {
        let mut part = part(entry, layer.format(), assurance, marks);
        if let EntryKind::Link(target) = &mut part.header.kind {
            target
                .extend(model.plain()[entry.output.clone()].iter().take(EntryKind::LONGEST_TARGET));
        }
        part
    };
    layer.findings().entry_list.iter().map(with_target).collect()
}

/// The entries or members that a pass has kept, or else the stream itself.
pub(super) fn of_large(
    stream: &LargeStream,
    first: &FirstPass,
    assurance: &Assurance,
) -> Vec<Part> {
    let (decoded, format) = (&first.decoded, stream.codec.innermost());

    if decoded.entry_list.is_empty() && !format.is_archive() {
        let state = assurance.standing(0..decoded.size).into();
        return vec![all_of(
            format,
            (first.stream_bytes, decoded.size),
            decoded.faults.first(),
            state,
        )];
    }
    let marks = stream.options.mending.as_deref();
    decoded.entry_list.iter().map(|entry| part(entry, format, assurance, marks)).collect()
}

fn part(entry: &EntryRead, format: Format, assurance: &Assurance, marks: Option<&Mending>) -> Part {
    let EntryRead { start, output, stream_end, .. } = entry;
    let mut header = start.header.clone();
    if header.name.is_empty() {
        let what = if format.is_archive() { "file" } else { start.method };
        header.name = name_by_offset(what, start.data_at);
    }
    let extent = start.header_at..*stream_end;
    let is_marked =
        marks.is_some_and(|marks| marks.within(Span::of_bytes(extent.clone())).next().is_some());
    let state = match (&entry.fault, assurance.standing(output.clone()).into()) {
        (Some((FaultCode::Unsupported, reason)), _) => State::Unsupported(reason.clone()),
        // Its stretch was filled in, and the checksum holds.
        (Some((FaultCode::Stretch, _)), State::Verified) if !output.is_empty() => State::Verified,
        (Some((_, reason)), _) => State::damaged(reason),
        (None, State::Unverified(_)) if is_marked => State::damaged("it lies in a damaged stretch"),
        (None, state) => state,
    };
    let stated_size = start.stated_plain_bytes.filter(|_| state.trouble().is_some());
    Part {
        header,
        format: start.method,
        start: start.data_at,
        stream_bytes: start.stated_stream_bytes.unwrap_or(stream_end.saturating_sub(start.data_at)),
        plain_bytes: stated_size.unwrap_or(output.len()),
        state,
        extent,
        source: Source::Plain(output.clone()),
    }
}

/// All of a model's output as one part.
pub(super) fn whole(model: &Model, assurance: &Assurance) -> Part {
    let (format, size) = (model.codec().outermost(), model.plain().len());
    let sound_state = State::from(assurance.standing(0..size));
    // Around an image lie other chunks, whose faults do it no harm.
    let harms = |code| {
        !format.is_container() || sound_state != State::Verified || code == FaultCode::BadImage
    };
    let fault = model.faults().find(|fault| harms(fault.code));
    all_of(format, (model.stream().len(), size), fault, sound_state)
}

fn all_of(
    format: Format,
    (stream_bytes, size): (usize, usize),
    fault: Option<&Fault>,
    sound_state: State,
) -> Part {
    let name =
        if format.has_raster() { b"image-data".into() } else { name_by_offset(format.name(), 0) };
    Part {
        header: EntryHeader { name, ..EntryHeader::default() },
        format: format.name(),
        start: 0,
        stream_bytes,
        plain_bytes: size,
        state: fault.map_or(sound_state, |fault| State::damaged(&fault.reason)),
        extent: 0..stream_bytes,
        source: Source::Plain(0..size),
    }
}
