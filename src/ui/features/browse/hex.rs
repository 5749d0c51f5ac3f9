//! The Hex pane: the plain bytes above, as hex or as text, and the stream's bytes below.

use std::ops::Range;

use ratatui::layout::Rect;
use ratatui::style::{Modifier, Style};

use super::bytes::{self, Byte, Value};
use super::layout::PaneLayout;
use super::view::View;
use crate::text::{glyph, grouped, is_visible};
use crate::ui::platform::{Focus, HEAT_SHADES, HEAT_STEPS, Paint, Target, Theme};
use crate::ui::widgets::{Canvas, Rows, Segment, cells, painted, spaced, split_bottom, split_rows};

pub(super) fn draw(view: &View, canvas: &mut Canvas) {
    let layout = &view.layout;
    let label = |pane: Focus, name: &str| {
        painted(name, if view.focus == pane { Paint::Accent } else { Paint::Label })
    };
    let is_last_layer = view.selection.layer + 1 == view.document.model().layers().len();
    let plain_label = vec![label(
        Focus::Plain,
        if is_last_layer { "plain" } else { "output: the next layer's stream" },
    )];
    let mut stream_label = vec![label(Focus::Stream, "stream")];
    if view.scene.is_editing {
        stream_label.push(painted(" · type hex · bits ", Paint::Label));
        stream_label.extend(bytes::bits_at_cursor(view));
    }

    let title = if view.options.as_text && !layout.plain.is_empty() { "Text" } else { "Hex" };
    let is_focused = matches!(view.focus, Focus::Plain | Focus::Stream);
    canvas.frame(
        layout.hex,
        title,
        if layout.plain.is_empty() { &stream_label } else { &plain_label },
        is_focused,
    );
    canvas.target(layout.plain, Target::Pane(Focus::Plain));
    canvas.target(layout.stream, Target::Pane(Focus::Stream));
    if view.options.heat {
        canvas.line(split_bottom(layout.hex, 1).1, (1, 0), &heat_legend(canvas.theme));
    }

    draw_plain(view, canvas);
    canvas.rule(layout.hex_rule, &[]);
    canvas.line_right(layout.hex_rule, 0, &spaced(&stream_label));
    let rows = visible(view.stream_rows(), view.scroll.stream, layout.stream);
    let bytes = bytes::of_stream(view, extent(&rows));
    ByteRows { layout, rows, bytes, target: Target::StreamByte }.draw_hex(layout.stream, canvas);
}

fn heat_legend(theme: Theme) -> Vec<Segment> {
    let names = HEAT_STEPS
        .iter()
        .map(|step| format!("<{step}"))
        .chain([format!("{}+", HEAT_STEPS[HEAT_STEPS.len() - 1])]);
    let shade = |level: usize| if theme == Theme::Monochrome { HEAT_SHADES[level] } else { ' ' };
    let swatches = names
        .enumerate()
        .map(|(level, name)| painted(format!("{}{name} ", shade(level)), Paint::Heat(level)));
    spaced(&[painted("bits a byte ", Paint::Label)].into_iter().chain(swatches).collect::<Vec<_>>())
}

fn draw_plain(view: &View, canvas: &mut Canvas) {
    let (layout, highlights, all_rows) = (&view.layout, view.highlights(), view.plain_rows());
    let draw_rows = |rows: Vec<Range<usize>>, area: Rect, canvas: &mut Canvas| {
        let rows = ByteRows {
            layout,
            bytes: bytes::of_plain(view, &highlights, extent(&rows)),
            rows,
            target: Target::PlainByte,
        };
        if view.options.as_text {
            rows.draw_text(area, canvas)
        } else {
            rows.draw_hex(area, canvas)
        }
    };
    let mut rows = visible(all_rows, view.scroll.plain, layout.plain);
    if rows.is_empty() {
        canvas.text(layout.plain, (1, 0), "(no bytes)", Paint::Label);
    }
    let hidden_source =
        highlights.source.as_ref().filter(|source| source.start < extent(&rows).start);
    let (mut area, strip_rows) = (layout.plain, layout.source_strip_rows());
    if let Some(source) = hidden_source.filter(|_| strip_rows > 0 && rows.len() > strip_rows) {
        let strip;
        (strip, area) = split_rows(layout.plain, strip_rows);
        let (strip, rule) = split_bottom(strip, 1);
        rows.drain(..strip_rows);
        draw_rows(visible(all_rows, source.start, strip), strip, canvas);
        let distance = grouped(highlights.target.start - source.start);
        canvas.rule(rule, &[painted(format!("↑ the source, {distance} back"), Paint::Label)]);
    }
    draw_rows(rows, area, canvas);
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
}

impl ByteRows<'_> {
    /// Draws each row's offset, and gives the row with that offset and its bytes.
    fn start_rows(&self, area: Rect, canvas: &mut Canvas) -> Vec<(usize, &[Byte])> {
        let first = extent(&self.rows).start;
        for (row, range) in self.rows.iter().enumerate() {
            canvas.text(
                area,
                (0, row),
                &format!("{:01$x}", range.start, self.layout.offset_digits),
                Paint::Label,
            );
        }
        self.rows
            .iter()
            .map(|range| {
                (
                    range.start,
                    self.bytes.get(range.start - first..range.end - first).unwrap_or_default(),
                )
            })
            .collect()
    }

    fn draw_hex(&self, area: Rect, canvas: &mut Canvas) {
        let hex_start = self.layout.offset_digits + 1;
        let text_start = hex_start + 3 * self.layout.bytes_per_row + 2;
        for (row, (start, bytes)) in self.start_rows(area, canvas).into_iter().enumerate() {
            for (index, byte) in bytes.iter().enumerate() {
                let (digits, character) = match byte.value {
                    Value::Known(value) => (hex::encode([value]), glyph(value)),
                    Value::Unknown => ("??".into(), '?'),
                    Value::Absent => (if byte.is_pointed_at { "__" } else { "" }.into(), ' '),
                };
                let (column, style) = (hex_start + 3 * index, style_of(byte, canvas.theme));
                let (mark, paint) = gap(
                    index.checked_sub(1).map(|before| &bytes[before]),
                    Some(byte),
                    canvas.theme,
                );
                canvas.text(area, (column, row), &mark.to_string(), paint);
                canvas.styled(area, (column + 1, row), &digits, style);
                canvas.styled(area, (text_start + index, row), &character.to_string(), style);
                canvas.target(cells(area, (column, row), 3), (self.target)(start + index));
                canvas.target(
                    cells(area, (text_start + index, row), 1),
                    (self.target)(start + index),
                );
            }
            let (mark, paint) = gap(bytes.last(), None, canvas.theme);
            canvas.text(area, (hex_start + 3 * bytes.len(), row), &mark.to_string(), paint);
        }
    }

    fn draw_text(&self, area: Rect, canvas: &mut Canvas) {
        for (row, (start, bytes)) in self.start_rows(area, canvas).into_iter().enumerate() {
            let (mut column, mut index) = (self.layout.offset_digits + 1, 0);
            while let Some(byte) = bytes.get(index) {
                let (character, size) = character_at(&bytes[index..]);
                let shown =
                    bytes[index..index + size].iter().find(|part| part.is_lit()).unwrap_or(byte);
                let is_line_end = matches!(byte.value, Value::Known(b'\n' | b'\r'))
                    && matches!(shown.paint, Paint::Plain | Paint::Repeat);
                let style = if is_line_end && !shown.is_pointed_at {
                    canvas.theme.style(Paint::Faint)
                } else {
                    style_of(shown, canvas.theme)
                };
                let end = canvas.styled(area, (column, row), &character.to_string(), style);
                canvas
                    .target(cells(area, (column, row), end - column), (self.target)(start + index));
                (column, index) = (end, index + size);
            }
        }
    }
}

fn style_of(byte: &Byte, theme: Theme) -> Style {
    let emphasis =
        if byte.is_pointed_at { Modifier::BOLD | Modifier::UNDERLINED } else { Modifier::empty() };
    theme.style(byte.paint).add_modifier(emphasis)
}

/// What stands between two bytes of a row: a bracket, or a dot if they are of one item.
fn gap(before: Option<&Byte>, after: Option<&Byte>, theme: Theme) -> (char, Paint) {
    let opening = after.and_then(|byte| Some((byte.opening?, byte.paint)));
    let closing = before.and_then(|byte| Some((byte.closing?, byte.paint)));
    let heat = after.and_then(|byte| byte.heat);
    opening.or(closing).unwrap_or(match (before, after, heat) {
        (Some(before), Some(after), _) if before.is_lit() && after.is_lit() => (' ', after.paint),
        (.., Some(level)) if theme == Theme::Monochrome => (HEAT_SHADES[level], Paint::Plain),
        (Some(_), Some(after), Some(_)) if after.continues => (' ', after.paint),
        (_, Some(after), _) if after.continues => ('·', Paint::Faint),
        _ => (' ', Paint::Plain),
    })
}

/// The character that these bytes start with, if it can be shown, and how many of them it takes.
fn character_at(bytes: &[Byte]) -> (char, usize) {
    let known = |byte: &Byte| if let Value::Known(value) = byte.value { Some(value) } else { None };
    let start: Vec<u8> = bytes.iter().take(4).map_while(known).collect();
    let character = start.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next());
    match (character.filter(|&character| is_visible(character)), bytes[0].value) {
        (Some(character), _) => (character, character.len_utf8()),
        (None, Value::Known(value)) => (glyph(value), 1),
        (None, Value::Unknown) => ('?', 1),
        (None, Value::Absent) => (' ', 1),
    }
}
