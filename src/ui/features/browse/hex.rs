//! The Hex pane: the plain bytes above, as hex or as text, and the stream's bytes below.

use std::ops::Range;

use ratatui::layout::Rect;
use ratatui::style::{Modifier, Style};

use super::bytes::{self, Byte, Value};
use super::layout::PaneLayout;
use super::text;
use super::view::View;
use crate::analysis::characters::Character;
use crate::analysis::offset::Offset;
use crate::text::grouped;
use crate::ui::platform::{Focus, Paint, Target, Theme};
use crate::ui::widgets::{
    Canvas, Rows, cells, heat_legend, padded, painted, spaced, split_bottom, split_rows, width,
};

pub(super) fn draw(view: &View, canvas: &mut Canvas) {
    let layout = &view.layout;
    let label = |pane: Focus, name: &str| {
        painted(name, if view.focus == pane { Paint::Accent } else { Paint::Label })
    };
    let is_last_layer = view.selection.layer + 1 == view.document.model().layers().len();
    let plain_name = if is_last_layer { "plain" } else { "output: the next layer's stream" };
    let plain_label = vec![label(Focus::Plain, plain_name)];
    let mut stream_label = vec![label(Focus::Stream, "stream")];
    if view.scene.is_editing {
        stream_label.push(painted(" · type hex · bits ", Paint::Label));
        stream_label.extend(bytes::bits_at_cursor(view));
    }

    let title = if view.options.as_text && !layout.plain.is_empty() { "Text" } else { "Hex" };
    let is_focused = matches!(view.focus, Focus::Plain | Focus::Stream) && !view.scene.hides_answer;
    let top_label = if layout.plain.is_empty() { &stream_label } else { &plain_label };
    canvas.frame(layout.hex, title, top_label, is_focused);
    canvas.target(layout.plain, Target::Pane(Focus::Plain));
    canvas.target(layout.stream, Target::Pane(Focus::Stream));
    if view.options.heat {
        draw_legend(padded(split_bottom(layout.hex, 1).1), canvas);
    }

    draw_plain(view, canvas);
    canvas.rule(layout.hex_rule, &[]);
    canvas.line_right(layout.hex_rule, 0, &spaced(&stream_label));
    let rows = visible(view.stream_rows(), view.scroll.stream, layout.stream);
    let bytes = bytes::of_stream(view, extent(&rows));
    ByteRows {
        layout,
        rows,
        bytes,
        target: Target::StreamByte,
        offset: Offset::Stream,
        len: view.layer.stream_len(),
    }
    .draw_hex(layout.stream, &|_| None, canvas);
}

fn draw_legend(area: Rect, canvas: &mut Canvas) {
    let mut legend = heat_legend(canvas.theme);
    // The words give way before the colours do.
    if width(&legend) > area.width.into() {
        legend.retain(|(_, paint)| *paint != Paint::Label);
    }
    canvas.line(area, (0, 0), &legend);
}

fn draw_plain(view: &View, canvas: &mut Canvas) {
    let (layout, highlights) = (&view.layout, view.highlights());
    let character_at = |offset| {
        Character::at(view.layer, offset).filter(|found| highlights.is_written(found.bytes.end - 1))
    };
    let draw_rows = |rows: Vec<Range<usize>>, area: Rect, canvas: &mut Canvas| {
        let bytes = bytes::of_plain(view, &highlights, extent(&rows));
        let rows = ByteRows {
            layout,
            rows,
            bytes,
            target: Target::PlainByte,
            offset: Offset::Plain,
            len: view.layer.output_len(),
        };
        if view.options.as_text {
            rows.draw_text(area, canvas)
        } else {
            rows.draw_hex(area, &character_at, canvas)
        }
    };
    let mut rows = visible(view.plain_rows(), view.scroll.plain, layout.plain);
    if rows.is_empty() {
        canvas.text(layout.plain, (1, 0), "(no bytes)", Paint::Label);
    }
    let strip_rows = layout.source_strip_rows();
    let has_room_for_strip = strip_rows > 0 && rows.len() > strip_rows;
    match &highlights.source {
        Some(source) if has_room_for_strip && source.start < extent(&rows).start => {
            let (strip, rest) = split_rows(layout.plain, strip_rows);
            let (strip, rule) = split_bottom(strip, 1);
            draw_rows(visible(view.plain_rows(), source.start, strip), strip, canvas);
            let distance = grouped(highlights.target.start - source.start);
            canvas.rule(rule, &[painted(format!("↑ the source, {distance} back"), Paint::Label)]);
            draw_rows(rows.split_off(strip_rows), rest, canvas);
        }
        _ => draw_rows(rows, layout.plain, canvas),
    }
}

fn visible(rows: Rows, top: usize, area: Rect) -> Vec<Range<usize>> {
    rows.from(rows.start_of(top)).take(area.height.into()).collect()
}

fn extent(rows: &[Range<usize>]) -> Range<usize> {
    rows.first().zip(rows.last()).map_or(0..0, |(first, last)| first.start..last.end)
}

/// Consecutive rows, with the look of each of their bytes.
struct ByteRows<'a> {
    layout: &'a PaneLayout,
    rows: Vec<Range<usize>>,
    bytes: Vec<Byte>,
    target: fn(usize) -> Target,
    offset: fn(usize) -> Offset,
    /// Of all the bytes that the rows are a part of.
    len: usize,
}

impl ByteRows<'_> {
    /// Each row's offset and bytes.
    fn iter(&self) -> impl Iterator<Item = (usize, &[Byte])> {
        let first = extent(&self.rows).start;
        self.rows.iter().map(move |row| {
            let bytes = self.bytes.get(row.start - first..row.end - first);
            (row.start, bytes.unwrap_or_default())
        })
    }

    fn draw_offsets(&self, area: Rect, canvas: &mut Canvas) {
        let width = self.layout.offset_width;
        for (row, range) in self.rows.iter().enumerate() {
            let offset = (self.offset)(range.start).among(self.len);
            canvas.text(area, (0, row), &format!("{offset:>width$}"), Paint::Label);
        }
    }

    fn draw_hex(
        &self,
        area: Rect,
        character_at: &dyn Fn(usize) -> Option<Character>,
        canvas: &mut Canvas,
    ) {
        let hex_start = self.layout.offset_width + 1;
        let text_start = hex_start + 3 * self.layout.bytes_per_row + 2;
        self.draw_offsets(area, canvas);
        for (row, (start, bytes)) in self.iter().enumerate() {
            for (index, byte) in bytes.iter().enumerate() {
                let digits = match byte.value {
                    Value::Known(value) => hex::encode([value]),
                    Value::Unknown => "??".into(),
                    Value::Absent => if byte.is_pointed_at { "__" } else { "" }.into(),
                };
                let (column, style) = (hex_start + 3 * index, style_of(byte, canvas.theme));
                let (mark, paint) = gap(bytes[..index].last(), Some(byte), canvas.theme);
                canvas.text(area, (column, row), &mark.to_string(), paint);
                canvas.styled(area, (column + 1, row), &digits, style);
                let target = (self.target)(start + index);
                canvas.target(cells(area, (column, row), 3), target);
                canvas.target(cells(area, (text_start + index, row), 1), target);
            }
            let (mark, paint) = gap(bytes.last(), None, canvas.theme);
            canvas.text(area, (hex_start + 3 * bytes.len(), row), &mark.to_string(), paint);
            for (own, text) in
                text::beside_hex((start, bytes), self.layout.bytes_per_row, character_at)
            {
                let style = style_of(most_marked(&bytes[own.clone()]), canvas.theme);
                canvas.styled(area, (text_start + own.start, row), &text, style);
            }
        }
    }

    fn draw_text(&self, area: Rect, canvas: &mut Canvas) {
        self.draw_offsets(area, canvas);
        for (row, (start, bytes)) in self.iter().enumerate() {
            let mut column = self.layout.offset_width + 1;
            for (own, text) in text::running(bytes) {
                let target = (self.target)(start + own.start);
                let style = character_style(most_marked(&bytes[own]), canvas.theme);
                let end = canvas.styled(area, (column, row), &text, style);
                canvas.target(cells(area, (column, row), end - column), target);
                column = end;
            }
        }
    }
}

fn style_of(byte: &Byte, theme: Theme) -> Style {
    let emphasis =
        if byte.is_pointed_at { Modifier::BOLD | Modifier::UNDERLINED } else { Modifier::empty() };
    theme.style(byte.paint).add_modifier(emphasis)
}

/// The byte whose look a character takes, so that it is lit if any of its bytes is.
fn most_marked(bytes: &[Byte]) -> &Byte {
    let pointed_at = bytes.iter().find(|byte| byte.is_pointed_at);
    bytes.iter().find(|byte| byte.is_lit()).or(pointed_at).unwrap_or(&bytes[0])
}

/// Line ends are faint unless something marks them.
fn character_style(shown: &Byte, theme: Theme) -> Style {
    let is_line_end = matches!(shown.value, Value::Known(b'\n' | b'\r'));
    let is_marked = shown.is_pointed_at || !matches!(shown.paint, Paint::Plain | Paint::Repeat);
    if is_line_end && !is_marked { theme.style(Paint::Faint) } else { style_of(shown, theme) }
}

/// What stands between two bytes of a row: a bracket, or a dot if they are of one item.
fn gap(before: Option<&Byte>, after: Option<&Byte>, theme: Theme) -> (char, Paint) {
    let opening = after.and_then(|byte| Some((byte.opening?, byte.paint)));
    let closing = before.and_then(|byte| Some((byte.closing?, byte.paint)));
    let heat = after.and_then(|byte| byte.heat);
    opening.or(closing).unwrap_or(match (before, after, heat) {
        (Some(before), Some(after), _) if before.is_lit() && after.is_lit() => (' ', after.paint),
        (.., Some(heat)) if theme == Theme::Monochrome => (heat.shade(), Paint::Plain),
        (Some(_), Some(after), Some(_)) if after.continues => (' ', after.paint),
        (_, Some(after), _) if after.continues => ('·', Paint::Faint),
        _ => (' ', Paint::Plain),
    })
}
