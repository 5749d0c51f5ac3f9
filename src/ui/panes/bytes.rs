//! How each byte in the Hex pane looks, given the selection.

use std::ops::Range;

use crate::codec::{Field, Role, Span};
use crate::model::Entry;
use crate::ui::State;
use crate::ui::highlights::Highlights;
use crate::ui::platform::theme::{HEAT_STEPS, Paint, Theme};
use crate::ui::state::Focus;
use crate::ui::widgets::canvas::Segment;

/// Items that start before a place can have bits after it, but never more than a few of them.
const STRADDLING_ITEMS: u64 = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Value {
    Known(u8),
    Unknown,
    /// Past the end, or not yet written.
    #[default]
    Absent,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Byte {
    pub value: Value,
    pub paint: Paint,
    /// Whether it belongs to the same item as the byte before.
    pub continues: bool,
    pub opening: Option<char>,
    pub closing: Option<char>,
    /// The cursor, or a search hit.
    pub is_pointed_at: bool,
    pub heat: Option<usize>,
}

impl Byte {
    pub fn is_lit(&self) -> bool {
        matches!(
            self.paint,
            Paint::Selected | Paint::Source | Paint::Overlap | Paint::SelectedField(_)
        )
    }
}

fn is_hit(state: &State, pane: Focus, offset: usize) -> bool {
    let hit = state.search.as_ref().and_then(|search| search.hit.as_ref());
    hit.is_some_and(|(hit_pane, hit)| *hit_pane == pane && hit.contains(&offset))
}

pub(super) fn of_plain(state: &State, highlights: &Highlights, range: Range<usize>) -> Vec<Byte> {
    let layer = state.layer();
    let before_edits =
        state.edits.as_ref().and_then(|edits| edits.base.layers().get(state.selection.layer));
    let shows_cursor = state.stepper().is_none()
        && (state.focus == Focus::Plain || highlights.cursor != highlights.target.start);
    let byte = |entry: &Entry, offset: usize| {
        let known = layer.known_byte(offset);
        let cost = entry.bits as f64 / entry.length as f64;
        let heat = state.view.heat.then(|| HEAT_STEPS.partition_point(|&step| step <= cost));
        // The heat map keeps its colours, and leaves the selection its brackets and an underline.
        let shows_heat = heat.is_some() && state.theme == Theme::Colour;
        let paint = highlights.paint(offset).filter(|_| !shows_heat).unwrap_or(match heat {
            _ if known.is_none() => Paint::Fault,
            _ if !highlights.is_in_view(offset) => Paint::Faint,
            // Without colour, hex has room for a shade between the bytes, which is easier to read.
            Some(_) if state.theme == Theme::Monochrome && !state.view.as_text => Paint::Plain,
            Some(level) => Paint::Heat(level),
            None if before_edits.is_some_and(|before| before.known_byte(offset) != known) => {
                Paint::Changed
            }
            None if entry.repeat_length().is_some()
                && offset
                    < highlights
                        .in_view
                        .as_ref()
                        .map_or(usize::MAX, |_| highlights.target.start) =>
            {
                Paint::Repeat
            }
            None => Paint::Plain,
        });
        let (opening, closing) = highlights.brackets(offset);
        // The encoder has yet to choose the tokens after its position.
        let is_chosen = highlights.in_view.is_none() || offset < highlights.target.start;
        Byte {
            value: known.map_or(Value::Unknown, Value::Known),
            paint,
            continues: offset > entry.offset && is_chosen,
            opening,
            closing,
            is_pointed_at: shows_cursor && offset == highlights.cursor
                || shows_heat && highlights.target.contains(&offset)
                || is_hit(state, Focus::Plain, offset),
            heat,
        }
    };
    let mut bytes = Vec::with_capacity(range.len());
    for entry in layer.entries_over(range.clone()) {
        let own = entry.offset.max(range.start)..entry.output().end.min(range.end);
        bytes.extend(own.map(|offset| {
            if highlights.is_written(offset) { byte(&entry, offset) } else { Byte::default() }
        }));
    }
    bytes
}

pub(super) fn of_stream(state: &State, range: Range<usize>) -> Vec<Byte> {
    let (layer, shown) = (state.layer(), Span::of_bytes(range.clone()));
    let written = state.stepper().map_or(u64::MAX, |stepper| stepper.tokens_in_stream(state));
    let first = layer
        .entry_at_bit(shown.start)
        .map_or(u64::MAX, |entry| entry.number().saturating_sub(STRADDLING_ITEMS));

    let mut bytes = vec![Byte::default(); range.len()];
    // A byte takes the paint of the field with most bits in it, and of the selected item before others.
    let mut claims = vec![(false, 0); range.len()];
    for entry in layer
        .entries_from(first)
        .take_while(|entry| entry.bit < shown.end() && entry.number() < written)
    {
        let is_selected = entry.number() == state.selection.item;
        for field in &entry.detail().fields {
            let covered = field.span.bytes();
            for offset in covered.start.max(range.start)..covered.end.min(range.end) {
                let (index, own) = (offset - range.start, Span::of_bytes(offset..offset + 1));
                let claim = (is_selected, field.span.overlap(own).bits);
                bytes[index].value = Value::Known(layer.stream()[offset]);
                bytes[index].continues |= field.span.contains(own.start) && entry.bit < own.start;
                if claim > claims[index] {
                    (claims[index], bytes[index].paint) =
                        (claim, paint(&entry, field, is_selected));
                }
            }
        }
    }

    let is_selected = |index: Option<usize>| {
        index.and_then(|index| claims.get(index)).is_some_and(|claim| claim.0)
    };
    let selected = state.selected_item().map_or(0..0, |entry| entry.span().bytes());
    for (index, (offset, byte)) in range.zip(&mut bytes).enumerate() {
        if is_selected(Some(index)) {
            byte.opening = (offset == selected.start
                || index > 0 && !is_selected(index.checked_sub(1)))
            .then_some('[');
            byte.closing =
                (offset + 1 >= selected.end && !is_selected(Some(index + 1))).then_some(']');
        }
        byte.is_pointed_at = state.focus == Focus::Stream && offset == state.selection.bit.byte()
            || is_hit(state, Focus::Stream, offset);
    }
    bytes
}

fn paint(entry: &Entry, field: &Field, is_selected: bool) -> Paint {
    let role = if entry.kind.is_fault() { Role::Damage } else { field.role };
    if is_selected { Paint::SelectedField(role) } else { Paint::Field(role) }
}

/// The bits of the byte under the stream's cursor, highest first, with the cursor's bit lit.
pub(super) fn bits_at_cursor(state: &State) -> Vec<Segment> {
    let (cursor, layer) = (state.selection.bit, state.layer());
    let Some(byte) = layer.stream().get(cursor.byte()) else { return Vec::new() };
    let digit = |mask: u8| {
        let paint = if mask == layer.format().bit_order().mask(cursor) {
            Paint::Selected
        } else {
            Paint::Plain
        };
        (if byte & mask == 0 { "0" } else { "1" }.to_owned(), paint)
    };
    (0..8).map(|shift| digit(0x80 >> shift)).collect()
}
