//! The table of a comparison.

use ratatui::layout::Rect;

use super::comparison::{Comparison, Order};
use crate::analysis::compare::{Outcome, Standing};
use crate::text::{bar, fitted, grouped, percent};
use crate::ui::platform::{Paint, Target};
use crate::ui::widgets::{Canvas, Segment, cells, painted, spaced, split_bottom, split_rows};

/// The columns that the pointer, the pick and the standing take.
const MARKS_WIDTH: usize = 5;
const FIGURES_WIDTH: usize = 45;

pub(super) fn draw(comparison: &Comparison, area: Rect, canvas: &mut Canvas) {
    let sorted = comparison.sorted();
    let rank = comparison.rank_of_chosen(&sorted);
    let status = format!("speeds in MB/s · row {}/{}", rank + 1, sorted.len());
    let inside = canvas.frame(area, "Compare", &[painted(status, Paint::Label)], true);
    let legend = spaced(&[painted(Standing::LEGEND, Paint::Label)]);
    canvas.line(split_bottom(area, 1).1, (1, 0), &legend);

    let room = usize::from(inside.width).saturating_sub(MARKS_WIDTH + FIGURES_WIDTH);
    let longest_name = comparison.rows.iter().map(|row| row.name().len() + 1).max().unwrap_or(0);
    let name_width = longest_name.min(room);
    let table = Table {
        comparison,
        outcomes: comparison.rows.iter().filter_map(|row| row.outcome).collect(),
        name_width,
        bar_width: (room - name_width).saturating_sub(2),
    };
    canvas.line(inside, (MARKS_WIDTH, 0), &table.headings());

    let (_, list) = split_rows(inside, 1);
    let height = usize::from(list.height);
    let top = (rank + 2).saturating_sub(height).min(rank).min(sorted.len().saturating_sub(height));
    for (line, &index) in sorted.iter().skip(top).take(height).enumerate() {
        canvas.line(list, (0, line), &table.row(index));
        canvas.target(cells(list, (0, line), usize::MAX), Target::Row(index));
    }
}

struct Table<'a> {
    comparison: &'a Comparison,
    outcomes: Vec<Outcome>,
    name_width: usize,
    bar_width: usize,
}

impl Table<'_> {
    fn headings(&self) -> [Segment; 6] {
        [
            self.heading(Order::Name, "codec", self.name_width),
            self.heading(Order::Size, "bytes", 11),
            painted("  ratio", Paint::Label),
            self.heading(Order::Tokens, "tokens", 11),
            self.heading(Order::EncodeTime, "encode", 8),
            self.heading(Order::DecodeTime, "decode", 8),
        ]
    }

    fn heading(&self, order: Order, text: &str, width: usize) -> Segment {
        let (arrow, paint) = if self.comparison.order == order {
            ("↓", Paint::Strong)
        } else {
            ("", Paint::Label)
        };
        let text = format!("{arrow}{text}");
        match order {
            Order::Name => painted(fitted(&text, width), paint),
            _ => painted(format!("{text:>width$}"), paint),
        }
    }

    fn row(&self, index: usize) -> [Segment; 5] {
        let row = &self.comparison.rows[index];
        let (pointer, paint) = if index == self.comparison.chosen {
            ("▶", Paint::Selected)
        } else {
            (" ", Paint::Plain)
        };
        let pick = match self.comparison.picks.map(|pick| pick == Some(index)) {
            [true, _] => "A",
            [_, true] => "B",
            _ => " ",
        };
        let (standing, figures, share) = match row.outcome {
            Some(outcome) => {
                (outcome.standing(self.outcomes.iter()), figures(outcome), self.share(outcome))
            }
            None => (Standing::Beaten, format!("{:>11}", "…"), 0.0),
        };
        let bar_paint = if standing == Standing::Beaten { Paint::Faint } else { Paint::Good };
        [
            painted(pointer, Paint::Marker),
            painted(pick, Paint::Accent),
            painted(format!(" {} ", standing.mark()), Paint::Good),
            painted(fitted(&row.name(), self.name_width) + &figures, paint),
            painted(format!(" {}", bar(share, self.bar_width)), bar_paint),
        ]
    }

    /// A stream's size against that of the largest.
    fn share(&self, outcome: Outcome) -> f64 {
        let largest = self.outcomes.iter().map(|outcome| outcome.stream_bytes).fold(1, usize::max);
        outcome.stream_bytes as f64 / largest as f64
    }
}

fn figures(outcome: Outcome) -> String {
    let (bytes, tokens) = (grouped(outcome.stream_bytes), grouped(outcome.tokens));
    let (ratio, encode) = (percent(outcome.ratio()), outcome.speed(outcome.encode_time));
    let decode =
        if outcome.verified { outcome.speed(outcome.decode_time) } else { "FAILED".into() };
    format!("{bytes:>11}{ratio:>7}{tokens:>11}{encode:>8}{decode:>8}")
}
