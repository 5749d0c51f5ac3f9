//! How each byte in the Hex pane looks, given the selection.

use std::ops::Range;

use super::view::View;
use crate::codec::{Field, Role, Span};
use crate::model::DetailedItem;
use crate::ui::features::api::Highlights;
use crate::ui::platform::{Focus, Heat, Paint, Theme};
use crate::ui::widgets::Segment;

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
    pub heat: Option<Heat>,
}

impl Byte {
    pub fn is_lit(&self) -> bool {
        matches!(
            self.paint,
            Paint::Selected | Paint::Source | Paint::Overlap | Paint::SelectedField(_)
        )
    }
}

fn is_hit(view: &View, pane: Focus, offset: usize) -> bool {
    view.document.hit.as_ref().is_some_and(|hit| hit.pane == pane && hit.bytes.contains(&offset))
}

pub(super) fn of_plain(view: &View, highlights: &Highlights, range: Range<usize>) -> Vec<Byte> {
    let look = PlainLook { view, highlights };
    let mut bytes = Vec::with_capacity(range.len());
    for item in view.layer.detailed_over(range.clone()) {
        let own = item.offset.max(range.start)..item.output().end.min(range.end);
        bytes.extend(own.map(|offset| look.byte(&item, offset)));
    }
    bytes
}

struct PlainLook<'a> {
    view: &'a View<'a>,
    highlights: &'a Highlights,
}

impl PlainLook<'_> {
    fn byte(&self, item: &DetailedItem, offset: usize) -> Byte {
        if !self.highlights.is_written(offset) {
            return Byte::default();
        }
        Byte {
            value: self
                .view
                .layer
                .known_byte(offset)
                .or(self.view.layer.guessed_byte(offset))
                .map_or(Value::Unknown, Value::Known),
            paint: self.paint(item, offset),
            continues: offset > item.offset && self.shows_token(offset),
            opening: self.highlights.opening(offset),
            closing: self.highlights.closing(offset),
            is_pointed_at: self.is_pointed_at(offset),
            heat: self.heat(item),
        }
    }

    fn shows_token(&self, offset: usize) -> bool {
        !self.view.scene.hides_answer && self.highlights.has_token(offset)
    }

    fn heat(&self, item: &DetailedItem) -> Option<Heat> {
        let cost = item.cost() / item.length as f64;
        self.view.options.heat.then(|| Heat::of(cost))
    }

    /// The heat map keeps its colours, and leaves the selection its brackets and an underline.
    fn shows_heat_in_colour(&self) -> bool {
        self.view.options.heat && self.view.scene.theme != Theme::Monochrome
    }

    fn paint(&self, item: &DetailedItem, offset: usize) -> Paint {
        // A guess must not pass for a known byte even while it is selected.
        if self.view.layer.guessed_byte(offset).is_some() {
            return Paint::Guess;
        }
        if !self.shows_heat_in_colour()
            && let Some(paint) = self.highlights.paint(offset)
        {
            return paint;
        }
        // Without colour, hex has room for a shade between the bytes, which is easier to read.
        let has_shades = self.view.scene.theme == Theme::Monochrome && !self.view.options.as_text;
        let is_repeat = item.repeat_length().is_some() && self.shows_token(offset);
        match self.heat(item) {
            _ if self.view.layer.known_byte(offset).is_none() => Paint::Fault,
            _ if !self.highlights.is_in_view(offset) => Paint::Faint,
            Some(_) if has_shades => Paint::Plain,
            Some(heat) => Paint::Heat(heat),
            None if self.is_changed(offset) => Paint::Changed,
            None if is_repeat => Paint::Repeat,
            None => Paint::Plain,
        }
    }

    fn is_changed(&self, offset: usize) -> bool {
        let Some(edits) = self.view.document.edits() else { return false };
        let before = edits.base().layers().get(self.view.selection.layer);
        before.is_some_and(|before| before.known_byte(offset) != self.view.layer.known_byte(offset))
    }

    fn is_pointed_at(&self, offset: usize) -> bool {
        let Highlights { cursor, target, .. } = self.highlights;
        let is_cursor_worth_showing = self.view.focus == Focus::Plain || *cursor != target.start;
        let is_cursor = offset == *cursor && is_cursor_worth_showing && !self.view.is_stepping();
        let is_selected_in_heat = self.shows_heat_in_colour() && target.contains(&offset);
        is_cursor || is_selected_in_heat || is_hit(self.view, Focus::Plain, offset)
    }
}

/// A byte of the stream takes the paint of the field with the greatest claim to it.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
struct Claim {
    is_selected: bool,
    bits: u64,
}

pub(super) fn of_stream(view: &View, range: Range<usize>) -> Vec<Byte> {
    let (mut bytes, claims) = painted_by_field(view, range.clone());
    let is_selected = |index: usize| claims.get(index).is_some_and(|claim| claim.is_selected);
    let selected = view.document.selected_in_stream();
    for (index, (offset, byte)) in range.zip(&mut bytes).enumerate() {
        if is_selected(index) {
            // Borrowed bits lie before the others, and have brackets of their own.
            let is_first =
                if index == 0 { offset <= selected.start } else { !is_selected(index - 1) };
            let may_be_last = offset + 1 >= selected.end || offset + 1 < selected.start;
            let is_last = may_be_last && !is_selected(index + 1);
            byte.opening = is_first.then_some('[');
            byte.closing = is_last.then_some(']');
        }
        let is_cursor = view.focus == Focus::Stream && offset == view.selection.bit.byte();
        byte.is_pointed_at = is_cursor || is_hit(view, Focus::Stream, offset);
    }
    bytes
}

/// The stream's bytes, and the claim that won each.
fn painted_by_field(view: &View, range: Range<usize>) -> (Vec<Byte>, Vec<Claim>) {
    let (layer, shown) = (view.layer, Span::of_bytes(range.clone()));
    let is_written = |item: &DetailedItem| item.number() < view.items_written();

    let mut bytes = vec![Byte::default(); range.len()];
    let mut claims = vec![Claim::default(); range.len()];
    let selected_items = view.document.selected_items();
    let stream_range = view.document.range().filter(|range| range.pane == Focus::Stream);
    for item in layer.detailed_near(shown).take_while(is_written) {
        for field in &item.detail().fields {
            let covered = field.span.bytes();
            for offset in covered.start.max(range.start)..covered.end.min(range.end) {
                let (index, own) = (offset - range.start, Span::of_bytes(offset..offset + 1));
                let is_selected = match &stream_range {
                    Some(range) => range.bytes.contains(&offset),
                    None => selected_items.contains(&item.number()),
                };
                let byte = &mut bytes[index];
                byte.value = layer.stream_byte(offset).map_or(Value::Absent, Value::Known);
                byte.continues |= field.span.contains(own.start) && item.bit < own.start;
                let claim = Claim { is_selected, bits: field.span.overlap(own).bits };
                if claim > claims[index] {
                    claims[index] = claim;
                    byte.paint = paint(&item, field, is_selected);
                }
            }
        }
    }
    (bytes, claims)
}

fn paint(item: &DetailedItem, field: &Field, is_selected: bool) -> Paint {
    let role = if item.kind.is_fault() { Role::Damage } else { field.role };
    if is_selected { Paint::SelectedField(role) } else { Paint::Field(role) }
}

/// The bits of the byte under the stream's cursor, highest first, with the cursor's bit lit.
pub(super) fn bits_at_cursor(view: &View) -> Vec<Segment> {
    let (cursor, layer) = (view.selection.bit, view.layer);
    let Some(byte) = layer.stream_byte(cursor.byte()) else { return Vec::new() };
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
