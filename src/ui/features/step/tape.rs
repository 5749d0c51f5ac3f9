//! Stepping: the data as one long tape, with the window or the heads drawn over it.

use std::ops::Range;

use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

use super::Stepper;
use crate::analysis::characters::Character;
use crate::analysis::steps::{Side, Step};
use crate::codec::Role;
use crate::model::Layer;
use crate::text::{cell_count, fitted, glyph, grouped};
use crate::ui::document::Document;
use crate::ui::features::api::{Highlights, Playback, Scene};
use crate::ui::platform::Paint;
use crate::ui::widgets::{Canvas, padded, painted, split_columns, split_rows, wrapped};

/// Stands left of the read head, where the write head never is.
const READ_LABEL: &str = "read ";
const LABEL_ROW: usize = 0;
const BYTE_ROW: usize = 1;
const ARROW_ROW: usize = 2;

/// The parts of the output that fit on the tape: one, or two with a cut between them.
struct Tape {
    area: Rect,
    parts: Vec<Range<usize>>,
    /// Columns for each byte: the last is a gap, unless there is only one.
    pitch: usize,
    is_text: bool,
}

pub(super) fn draw(stepper: &Stepper, document: &Document, scene: &Scene, canvas: &mut Canvas) {
    let Playback { side, script, index } = &stepper.playback;
    let (step, highlights) = (stepper.playback.step(document), Highlights::of(document, scene));
    let (title, margin) = match side {
        Side::Encoder => ("Stepping as the encoder", 0),
        Side::Decoder => ("Stepping as the decoder", READ_LABEL.len()),
    };
    let pace = if stepper.is_playing() { "playing" } else { "paused" };
    let (count, speed) = (grouped(script.len()), stepper.speed.steps_per_second());
    let status =
        [painted(format!("step {} of {count} · {pace}, {speed}/s", index + 1), Paint::Plain)];
    let inside = padded(canvas.frame(scene.regions().top, title, &status, !scene.has_caption()));
    let (_, inside) = split_rows(inside, usize::from(inside.height > 6));
    let (drawing, caption) = split_rows(inside, 4);
    let (_, drawing) = split_columns(drawing, margin);

    let tape = Tape::new(document.layer(), script.item.offset, &step, &highlights, drawing);
    tape.draw_bytes(document.layer(), &highlights, canvas);
    match &script.explanation {
        Some(explanation) => {
            tape.draw_brace(&explanation.window, ("window", Paint::Accent), canvas);
            tape.draw_brace(&explanation.lookahead, ("lookahead", Paint::Marker), canvas);
        }
        None => tape.draw_heads(&step, canvas),
    }
    tape.draw_arrow(&step, *side, canvas);
    canvas.lines(caption, &wrapped(&step.sentence, caption.width.into(), Paint::Strong));
}

impl Tape {
    /// `token` is the offset at which the selected token starts.
    fn new(layer: &Layer, token: usize, step: &Step, highlights: &Highlights, area: Rect) -> Self {
        let (width, size) = (usize::from(area.width), layer.output_len());
        let near = token.saturating_sub(64)..size.min(token + 64);
        let is_text = near.clone().zip(layer.output_range(near).iter()).all(|(at, &byte)| {
            glyph(byte) != '·' || byte == b'\r' || Character::at(layer, at).is_some()
        });
        let pitch = match size + 1 {
            cells if cells * 3 <= width || !is_text => 3,
            cells
                if cells <= width
                    && cells * 2 > width
                    && layer.output_range(0..size).is_ascii() =>
            {
                1
            }
            _ => 2,
        };
        let slots = (width / pitch).max(4);
        let source = highlights.source.as_ref().map(|source| source.start);
        let parts = visible_parts(size, slots, token..step.target.start, source);
        Self { area, parts, pitch, is_text }
    }

    /// Each part with the column that it starts at.
    fn placed_parts(&self) -> impl Iterator<Item = (usize, &Range<usize>)> {
        self.parts.iter().scan(0, |column, part| {
            Some((std::mem::replace(column, *column + (part.len() + 2) * self.pitch), part))
        })
    }

    fn column_of(&self, offset: usize) -> Option<usize> {
        let (column, part) = self.placed_parts().find(|(_, part)| part.contains(&offset))?;
        let centring = usize::from(self.is_text && self.pitch == 3);
        Some(column + (offset - part.start) * self.pitch + centring)
    }

    fn draw_bytes(&self, layer: &Layer, highlights: &Highlights, canvas: &mut Canvas) {
        let exists = |&offset: &usize| offset < layer.output_len() && highlights.is_written(offset);
        for (start, part) in self.placed_parts() {
            if start > 0 {
                canvas.text(self.area, (start - 2 * self.pitch, BYTE_ROW), " …", Paint::Label);
            }
            for offset in part.clone().filter(exists) {
                let text = match layer.known_byte(offset) {
                    Some(byte) if self.is_text && byte.is_ascii() => glyph(byte).to_string(),
                    Some(byte) if self.is_text => {
                        part_of_character(layer, offset, part, highlights)
                            .unwrap_or_else(|| hex::encode([byte]))
                    }
                    Some(byte) => hex::encode([byte]),
                    None => "?".into(),
                };
                let unlit =
                    if highlights.is_in_view(offset) { Paint::Strong } else { Paint::Faint };
                let paint = highlights.paint(offset).unwrap_or(unlit);
                let column = start + (offset - part.start) * self.pitch;
                let margin = " ".repeat(self.pitch.saturating_sub(cell_count(&text)) / 2);
                canvas.text(
                    self.area,
                    (column, BYTE_ROW),
                    &fitted(&(margin + &text), self.pitch),
                    paint,
                );
            }
        }
    }

    /// A line over a range, with corners where its ends are in sight.
    fn draw_brace(&self, range: &Range<usize>, (name, paint): (&str, Paint), canvas: &mut Canvas) {
        let mut columns = self
            .parts
            .iter()
            .flat_map(Range::clone)
            .filter(|offset| range.contains(offset))
            .filter_map(|offset| self.column_of(offset));
        let Some(first) = columns.next() else { return };
        let last = columns.next_back().unwrap_or(first);
        let end = |offset: usize, corner, arrow| {
            if self.column_of(offset).is_some() { corner } else { arrow }
        };
        let inner = (last - first).saturating_sub(1);
        let label = [format!(" {name} "), name.into(), String::new()]
            .into_iter()
            .find(|label| label.len() <= inner)
            .unwrap_or_default();
        let line = if first == last {
            "╷".into()
        } else {
            format!(
                "{}{label:─^inner$}{}",
                end(range.start, '┌', '◂'),
                end(range.end - 1, '┐', '▸')
            )
        };
        // A name that does not fit inside goes after, where nothing follows the range.
        let is_last = self.parts.last().is_some_and(|part| part.end <= range.end + 1);
        let after = if label.is_empty() && is_last { name } else { "" };
        canvas.text(self.area, (first, LABEL_ROW), format!("{line} {after}").trim_end(), paint);
    }

    fn draw_heads(&self, step: &Step, canvas: &mut Canvas) {
        let read = step
            .distance
            .and_then(|distance| self.column_of(step.target.start.checked_sub(distance)?));
        let write = self.column_of(step.target.start);
        if let Some(column) = read {
            let margin = self.area.x.min(READ_LABEL.len() as u16);
            let with_margin =
                Rect { x: self.area.x - margin, width: self.area.width + margin, ..self.area };
            canvas.text(with_margin, (column, LABEL_ROW), &format!("{READ_LABEL}▼"), Paint::Accent);
        }
        if let Some(column) = write {
            canvas.text(self.area, (column, LABEL_ROW), "▼ write", Paint::Marker);
        }
    }

    /// Joins the two ends of a copy. The encoder looks back, and the decoder carries forward.
    fn draw_arrow(&self, step: &Step, side: Side, canvas: &mut Canvas) {
        let Some(to) = self.column_of(step.target.start) else { return };
        let Some(distance) = step.distance else {
            if side == Side::Encoder {
                canvas.text(self.area, (to, ARROW_ROW), "▲ position", Paint::Marker);
            }
            return;
        };
        let from =
            step.target.start.checked_sub(distance).and_then(|source| self.column_of(source));
        let (start, paint) = (from.unwrap_or(0), Paint::Field(Role::Distance));
        let (tail, head) = if side == Side::Encoder { ("▲", "│") } else { ("│", "▲") };
        if let Some(column) = from {
            canvas.text(self.area, (column, ARROW_ROW), tail, paint);
        }
        canvas.text(self.area, (to, ARROW_ROW), head, paint);
        let (label, inner) =
            (format!(" {} back ", grouped(distance)), to.saturating_sub(start + 1));
        let (within, after) =
            if label.width() + 2 <= inner { (label.as_str(), "") } else { ("", label.as_str()) };
        let corner = if from.is_some() { '└' } else { '◂' };
        canvas.text(
            self.area,
            (start, ARROW_ROW + 1),
            &format!("{corner}{within:─^inner$}┘{after}"),
            paint,
        );
    }
}

/// A character stands on its first byte in sight, and a dash on each of the others.
/// Until the decoder has written them all, there is no character yet.
fn part_of_character(
    layer: &Layer,
    offset: usize,
    in_sight: &Range<usize>,
    highlights: &Highlights,
) -> Option<String> {
    let character = Character::at(layer, offset)
        .filter(|character| highlights.is_written(character.bytes.end - 1))?;
    let shown = character.shown()?;
    Some(if offset == character.bytes.start.max(in_sight.start) { shown } else { "╌".into() })
}

/// What `slots` places show of `len` bytes and the one after them. `done` is the part of the token
/// that has been dealt with, and `source` is where the next byte is read from.
fn visible_parts(
    len: usize,
    slots: usize,
    done: Range<usize>,
    source: Option<usize>,
) -> Vec<Range<usize>> {
    // The tape stands still during a token, and moves on by a stride when a long copy runs off it.
    let stride = (slots / 3).max(1);
    let into_stride = done.len() % stride;
    let position = done.end - into_stride;
    let end = (position + stride + 1).max(slots).min(len + 1);
    let whole = end.saturating_sub(slots)..end;
    let Some(source) = source.filter(|&source| source < whole.start) else { return vec![whole] };

    let start = source.saturating_sub(into_stride + 2);
    let far = start..start + stride + 2;
    let near = (whole.start + far.len() + 2).min(position)..end;
    let joined = start..start + slots;
    if far.end < near.start { vec![far, near] } else { vec![joined] }
}
