//! Stepping: the data as one long tape, with the window or the heads drawn over it.

use std::ops::Range;

use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

use crate::analysis::steps::{Side, Step};
use crate::codec::Role;
use crate::text::{glyph, grouped};
use crate::ui::State;
use crate::ui::highlights::Highlights;
use crate::ui::modes::step::Stepper;
use crate::ui::platform::theme::Paint;
use crate::ui::widgets::canvas::{Canvas, padded, painted, split_columns, split_rows, wrapped};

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

pub(super) fn draw(state: &State, area: Rect, canvas: &mut Canvas) {
    let Some(stepper) = state.stepper() else { return };
    let (step, highlights) = (stepper.step(state), Highlights::of(state));
    let title = if stepper.side == Side::Encoder {
        "Stepping as the encoder"
    } else {
        "Stepping as the decoder"
    };
    let pace = if stepper.is_playing() { "playing" } else { "paused" };
    let status = format!(
        "step {} of {} · {pace}, {}/s",
        stepper.index + 1,
        grouped(stepper.script.len()),
        stepper.steps_per_second()
    );
    let inside =
        padded(canvas.frame(area, title, &[painted(status, Paint::Plain)], state.lesson.is_none()));
    let (_, inside) = split_rows(inside, usize::from(inside.height > 6));
    let (drawing, caption) = split_rows(inside, 4);
    let (_, drawing) =
        split_columns(drawing, if stepper.side == Side::Decoder { READ_LABEL.len() } else { 0 });

    let tape = Tape::new(state, stepper, &step, &highlights, drawing);
    tape.draw_bytes(state, &highlights, canvas);
    match &stepper.script.explanation {
        Some(explanation) => {
            tape.draw_brace(&explanation.window, ("window", Paint::Accent), canvas);
            tape.draw_brace(&explanation.lookahead, ("lookahead", Paint::Marker), canvas);
        }
        None => tape.draw_heads(&step, canvas),
    }
    tape.draw_arrow(&step, stepper.side, canvas);
    canvas.lines(caption, &wrapped(&step.sentence, caption.width.into(), Paint::Strong));
}

impl Tape {
    fn new(
        state: &State,
        stepper: &Stepper,
        step: &Step,
        highlights: &Highlights,
        area: Rect,
    ) -> Self {
        let (output, width, item) =
            (state.layer().output(), usize::from(area.width), &stepper.script.entry);
        let nearby = &output[item.offset.saturating_sub(64)..output.len().min(item.offset + 64)];
        let is_text = nearby.iter().all(|&byte| glyph(byte) != '·' || byte == b'\r');
        let pitch = match output.len() + 1 {
            cells if cells * 3 <= width || !is_text => 3,
            cells if cells <= width && cells * 2 > width => 1,
            _ => 2,
        };
        let slots = (width / pitch).max(4);
        // The tape stands still during a token, and moves on by a stride when a long copy runs off it.
        let stride = (slots / 3).max(1);
        let position = item.offset + (step.target.start - item.offset) / stride * stride;
        let end = (position + stride + 1).min(output.len() + 1).max(slots.min(output.len() + 1));
        let whole = end.saturating_sub(slots)..end;
        let parts = match highlights.source.as_ref().filter(|source| source.start < whole.start) {
            Some(source) => {
                let start = (source.start - (step.target.start - position).min(source.start))
                    .saturating_sub(2);
                let far = start..start + stride + 2;
                let near = (whole.start + far.len() + 2).min(position)..end;
                let joined = start..start + slots;
                if far.end < near.start { vec![far, near] } else { vec![joined] }
            }
            None => vec![whole],
        };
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
        Some(
            column
                + (offset - part.start) * self.pitch
                + usize::from(self.is_text && self.pitch == 3),
        )
    }

    fn draw_bytes(&self, state: &State, highlights: &Highlights, canvas: &mut Canvas) {
        for (start, part) in self.placed_parts() {
            if start > 0 {
                canvas.text(self.area, (start - 2 * self.pitch, BYTE_ROW), " …", Paint::Label);
            }
            for offset in part.clone().filter(|&offset| {
                offset < state.layer().output().len() && highlights.is_written(offset)
            }) {
                let text = match (state.layer().known_byte(offset), self.is_text) {
                    (Some(byte), true) => glyph(byte).to_string(),
                    (Some(byte), false) => hex::encode([byte]),
                    (None, _) => "?".into(),
                };
                let paint = highlights.paint(offset).unwrap_or(if highlights.is_in_view(offset) {
                    Paint::Strong
                } else {
                    Paint::Faint
                });
                canvas.text(
                    self.area,
                    (start + (offset - part.start) * self.pitch, BYTE_ROW),
                    &format!("{text:^0$}", self.pitch),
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
