//! The table of codecs and settings, with a chart under it.

use ratatui::layout::Rect;

use super::plot;
use crate::analysis::compare::{Outcome, Standing};
use crate::text::{bar, fitted, grouped, percent};
use crate::ui::modes::compare::{Comparison, Order};
use crate::ui::platform::action::Target;
use crate::ui::platform::theme::Paint;
use crate::ui::widgets::canvas::{Canvas, cells, painted, spaced, split_bottom, split_rows};

/// The columns that the marks and the figures take.
const FIXED_WIDTH: usize = 5 + 45;

pub(super) fn draw(comparison: &Comparison, area: Rect, canvas: &mut Canvas) {
    let height = usize::from(area.height);
    let chart_rows =
        if height >= 18 { height.saturating_sub(comparison.rows.len() + 3).max(9) } else { 0 };
    let (table, chart) = split_bottom(area, chart_rows);
    draw_table(comparison, table, canvas);
    plot::draw(comparison, chart, canvas);
}

fn draw_table(comparison: &Comparison, area: Rect, canvas: &mut Canvas) {
    let outcomes: Vec<Outcome> = comparison.rows.iter().filter_map(|row| row.outcome).collect();
    let sorted = comparison.sorted();
    let place = sorted.iter().position(|&index| index == comparison.chosen).unwrap_or(0);
    let inside = canvas.frame(
        area,
        "Compare",
        &[painted(format!("speeds in MB/s · row {}/{}", place + 1, sorted.len()), Paint::Label)],
        true,
    );
    canvas.line(
        split_bottom(area, 1).1,
        (1, 0),
        &spaced(&[painted(Standing::LEGEND, Paint::Label)]),
    );

    let room = usize::from(inside.width).saturating_sub(FIXED_WIDTH);
    let name_width =
        comparison.rows.iter().map(|row| row.name().len() + 1).max().unwrap_or(0).min(room);
    let heading = |order: Order, text: &str, width: usize| {
        let (text, paint) = if comparison.order == order {
            (format!("↓{text}"), Paint::Strong)
        } else {
            (text.into(), Paint::Label)
        };
        painted(
            if order == Order::Name { fitted(&text, width) } else { format!("{text:>width$}") },
            paint,
        )
    };
    let headings = [
        heading(Order::Name, "codec", name_width),
        heading(Order::Size, "bytes", 11),
        painted("  ratio", Paint::Label),
        heading(Order::Tokens, "tokens", 11),
        heading(Order::EncodeTime, "encode", 8),
        heading(Order::DecodeTime, "decode", 8),
    ];
    canvas.line(inside, (5, 0), &headings);

    let (_, list) = split_rows(inside, 1);
    let height = usize::from(list.height);
    let top =
        (place + 2).saturating_sub(height).min(place).min(sorted.len().saturating_sub(height));
    let largest = outcomes.iter().map(|outcome| outcome.stream_bytes).max().unwrap_or(0);
    for (line, &index) in sorted.iter().skip(top).take(height).enumerate() {
        let (row, is_chosen) = (&comparison.rows[index], index == comparison.chosen);
        let pick = ["A", "B"]
            .into_iter()
            .zip(comparison.picks)
            .find(|&(_, pick)| pick == Some(index))
            .map_or(" ", |(name, _)| name);
        let standing =
            row.outcome.map_or(Standing::Beaten, |outcome| outcome.standing(outcomes.iter()));
        let figures = row.outcome.map_or(format!("{:>11}", "…"), |outcome| {
            let (encode, decode) =
                (outcome.speed(outcome.encode_time), outcome.speed(outcome.decode_time));
            let decode = if outcome.verified { decode } else { "FAILED".into() };
            format!(
                "{:>11}{:>7}{:>11}{encode:>8}{decode:>8}",
                grouped(outcome.stream_bytes),
                percent(outcome.ratio()),
                grouped(outcome.tokens)
            )
        });
        let share =
            row.outcome.map_or(0.0, |outcome| outcome.stream_bytes as f64 / largest.max(1) as f64);
        let segments = [
            painted(if is_chosen { "▶" } else { " " }, Paint::Marker),
            painted(pick, Paint::Accent),
            painted(format!(" {} ", standing.mark()), Paint::Good),
            painted(
                fitted(&row.name(), name_width) + &figures,
                if is_chosen { Paint::Selected } else { Paint::Plain },
            ),
            painted(
                format!(" {}", bar(share, (room - name_width).saturating_sub(2))),
                if standing == Standing::Beaten { Paint::Faint } else { Paint::Good },
            ),
        ];
        canvas.line(list, (0, line), &segments);
        canvas.target(cells(list, (0, line), usize::MAX), Target::Row(index));
    }
}
