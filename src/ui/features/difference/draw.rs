//! Two token lists aligned on plain offsets, and where the difference in size comes from.

use ratatui::layout::Rect;

use super::SideBySide;
use crate::analysis::difference::gain;
use crate::analysis::offset::Offset;
use crate::model::{DetailedItem, Layer};
use crate::text::{clipped, counted, grouped, size};
use crate::ui::platform::{Direction, Paint, Target};
use crate::ui::widgets::{
    Canvas, Segment, cells, chart, lines, padded, painted, part, split_columns, split_rows, width,
};

const GAIN_WIDTH: usize = 6;

/// Bits that B saves, with a sign and the colour of a gain or a loss.
fn signed(bits: i64) -> Segment {
    match bits {
        1.. => painted(format!("+{}", grouped(bits)), Paint::Good),
        0 => painted("0", Paint::Label),
        _ => painted(grouped(bits), Paint::Fault),
    }
}

pub(super) fn lists(view: &SideBySide, area: Rect, canvas: &mut Canvas) {
    let divergences = &view.difference.divergences;
    let place = match view.difference.divergence_at(view.offset) {
        Some(_) => format!(
            "difference {} of {}",
            grouped(view.difference.divergence_from(view.offset) + 1),
            grouped(divergences.len())
        ),
        None => counted(divergences.len(), "difference"),
    };
    let inside = canvas.frame(area, "Side by side", &[painted(place, Paint::Plain)], true);
    let offset_text = |offset| Offset::Plain(offset).among(view.len());
    let (margin, rest) = split_columns(inside, offset_text(0).len() + 2);
    let (rest, gains) = split_columns(rest, usize::from(rest.width).saturating_sub(GAIN_WIDTH));
    let sides = <[Rect; 2]>::from(split_columns(rest, usize::from(rest.width) / 2));
    for (side, area) in sides.into_iter().enumerate() {
        let stream = format!(", {}", size(view.models[side].stream_len()));
        let name =
            clipped(&view.names[side], usize::from(area.width).saturating_sub(stream.len() + 4));
        let title = [
            painted(["A ", "B "][side], Paint::Accent),
            painted(name, Paint::Strong),
            painted(stream, Paint::Plain),
        ];
        canvas.line(area, (0, 0), &title);
        canvas.text(area, (0, 1), lines::TOKEN_HEADING, Paint::Label);
    }
    canvas.line_right(gains, 0, &[painted("B wins", Paint::Label)]);
    canvas.line_right(gains, 1, &[painted("bits", Paint::Label)]);

    let height = usize::from(inside.height).saturating_sub(2);
    let rows = view.rows_from(view.row_away(Direction::Backward, height / 3), Direction::Forward);
    for (row, offset) in (2..).zip(rows.take(height).filter(|_| view.len() > 0)) {
        let divergence = view.difference.divergence_at(offset);
        let (pointer, paint) =
            if offset == view.offset { ("▶", Paint::Selected) } else { (" ", Paint::Label) };
        let bracket = painted(if divergence.is_some() { "┃" } else { " " }, Paint::Marker);
        canvas.line(
            margin,
            (0, row),
            &[painted(format!("{pointer}{}", offset_text(offset)), paint), bracket],
        );
        for (side, token) in view.tokens_at(offset).into_iter().enumerate() {
            let width = usize::from(sides[side].width).saturating_sub(1);
            let line = token_line(view.models[side].token_layer(), token, offset, width);
            let line = if divergence.is_some() { line } else { faded(line) };
            canvas.line(sides[side], (0, row), &line);
        }
        if let Some(divergence) = divergence.filter(|divergence| divergence.output.start == offset)
        {
            canvas.line_right(gains, row, &[signed(divergence.gain())]);
        }
        canvas.target(cells(inside, (0, row), usize::MAX), Target::PlainByte(offset));
    }
}

/// One side of the row at `offset`: a token that starts there, or the mark of one that goes on.
fn token_line(
    layer: &Layer,
    token: Option<DetailedItem>,
    offset: usize,
    width: usize,
) -> Vec<Segment> {
    match token {
        Some(token) if token.offset == offset => lines::token(layer, &token, width, None),
        Some(_) => vec![painted("  ┆", Paint::Faint)],
        None => Vec::new(),
    }
}

fn faded(line: Vec<Segment>) -> Vec<Segment> {
    line.into_iter().map(|(text, _)| (text, Paint::Faint)).collect()
}

pub(super) fn summary(view: &SideBySide, area: Rect, canvas: &mut Canvas) {
    let difference = &view.difference;
    let total = gain(view.models.each_ref().map(|model| 8 * model.stream_len() as u64));
    let title = match total / 8 {
        0 => "A and B are the same size".into(),
        bytes @ 1.. => format!("B is {} smaller", counted(bytes, "byte")),
        bytes => format!("B is {} larger", counted(bytes.abs(), "byte")),
    };
    let parting = difference.contents_part_at.map(|offset| {
        painted(format!("the contents differ from offset {offset:#x}"), Paint::Fault)
    });
    let inside = padded(canvas.frame(area, &title, parting.as_slice(), false));
    let parts = [
        ("different tokens", gain(difference.divergence_bits())),
        ("codes of the same tokens", gain(difference.shared_bits)),
        ("structure", gain(difference.structure_bits)),
        ("later stages", difference.later_stage_bits[0] - difference.later_stage_bits[1]),
    ];
    let (text, strip) = split_rows(inside, 2);
    let sum =
        [painted("Bits won by B: ", Paint::Plain), signed(total), painted(" = ", Paint::Plain)];
    let (mut column, mut row) = (canvas.line(text, (0, 0), &sum), 0);
    for (name, bits) in parts.into_iter().filter(|&(_, bits)| bits != 0) {
        let segments = [signed(bits), painted(format!(" in {name}  "), Paint::Plain)];
        if column + width(&segments) > usize::from(text.width) + 2 {
            (column, row) = (0, row + 1);
        }
        column = canvas.line(text, (column, row), &segments);
    }
    gain_along(view, strip, canvas);
}

/// Bars for where B wins, over bars for where it loses, with the chosen row marked between them.
fn gain_along(view: &SideBySide, area: Rect, canvas: &mut Canvas) {
    let (labels, strip) = split_columns(area, 8);
    let half = usize::from(area.height).saturating_sub(1) / 2;
    canvas.text(labels, (0, half.saturating_sub(1)), "B wins", Paint::Label);
    canvas.text(labels, (0, half), "B loses", Paint::Label);
    let slices = chart::slices(view.len(), strip.width.into());
    let cost =
        |side: usize, slice| view.models[side].token_layer().stats().profile.bits_per_byte(slice);
    let gains: Vec<f64> =
        slices.clone().map(|slice| cost(0, slice.clone()) - cost(1, slice)).collect();
    let largest = gains.iter().fold(f64::MIN_POSITIVE, |largest, gain| gain.abs().max(largest));
    for (column, (slice, gain)) in slices.zip(gains).enumerate() {
        let [upper, lower] = [0, half].map(|row| part(strip, (column, row), (1, half)));
        chart::column(upper, gain / largest, Paint::Good, canvas);
        chart::column(lower, -gain / largest, Paint::Fault, canvas);
        if slice.contains(&view.offset) {
            canvas.text(strip, (column, 2 * half), "▲", Paint::Marker);
        }
        canvas.target(part(strip, (column, 0), (1, usize::MAX)), Target::Along(slice.start));
    }
}
