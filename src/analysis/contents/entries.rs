//! The parts that reading a stream has shown: entries, members, or just the one stream.

use super::part::name_by_offset;
use super::trust::Trust;
use super::{Part, Source, State};
use crate::codec::{EntryHeader, EntryKind, EntryRead, FaultCode, Span};
use crate::model::Model;

/// The longest path that systems allow.
const LONGEST_TARGET: usize = 4096;

/// The entries or members of the last layer.
pub(super) fn of_model(model: &Model) -> Vec<Part> {
    let trust = Trust::vouched_in(model);
    let entries = &model.last_layer().findings().entry_list;
    entries.iter().map(|entry| part(model, entry, &trust)).collect()
}

fn part(model: &Model, entry: &EntryRead, trust: &Trust) -> Part {
    let EntryRead { start, output, stream_end, .. } = entry;
    let mut header = start.header.clone();
    if header.name.is_empty() {
        let what = if model.last_layer().format().is_archive() { "file" } else { start.method };
        header.name = name_by_offset(what, start.data_at);
    }
    if let EntryKind::Link(target) = &mut header.kind {
        target.extend(model.plain()[output.clone()].iter().take(LONGEST_TARGET));
    }
    let extent = start.header_at..*stream_end;
    let is_marked =
        model.layers().len() == 1
            && model.options().mending.as_ref().is_some_and(|mending| {
                mending.within(Span::of_bytes(extent.clone())).next().is_some()
            });
    let state = match (&entry.fault, trust.state_of(output.clone())) {
        (Some((FaultCode::Unsupported, reason)), _) => State::Unsupported(reason.clone()),
        // Its stretch was filled in, and the checksum holds.
        (Some((FaultCode::Stretch, _)), State::Verified) if !output.is_empty() => State::Verified,
        (Some((_, reason)), _) => State::damaged(reason),
        (None, State::Unverified) if is_marked => State::damaged("it lies in a damaged stretch"),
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
pub(super) fn whole(model: &Model) -> Part {
    let (format, size) = (model.codec().outermost(), model.plain().len());
    let sound_state = Trust::vouched_in(model).state_of(0..size);
    // Around an image lie other chunks, whose faults do it no harm.
    let harms = |code| {
        !format.is_container() || sound_state != State::Verified || code == FaultCode::BadImage
    };
    let fault = model.faults().find(|fault| harms(fault.code));
    let name =
        if format.has_raster() { b"image-data".into() } else { name_by_offset(format.name(), 0) };
    Part {
        header: EntryHeader { name, ..EntryHeader::default() },
        format: format.name(),
        start: 0,
        stream_bytes: model.stream().len(),
        plain_bytes: size,
        state: fault.map_or(sound_state.clone(), |fault| State::damaged(&fault.reason)),
        extent: 0..model.stream().len(),
        source: Source::Plain(0..size),
    }
}
