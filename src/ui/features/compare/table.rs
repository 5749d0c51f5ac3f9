//! The table of a comparison.

use ratatui::layout::Rect;

use super::comparison::{Comparison, Order, Row};
use crate::analysis::compare::{Figures, Outcome, Setup, Standing};
use crate::text::{bar, counted, fitted, grouped};
use crate::ui::platform::{Paint, Target};
use crate::ui::widgets::{Canvas, Segment, cells, painted, spaced, split_bottom, split_rows};

/// The columns that the pointer, the pick and the standing take.
const MARKS_WIDTH: usize = 4;
/// That of the ratio and of each speed, with the gap before it.
const FIGURE_WIDTH: usize = 7;
/// The frame, the headings and the baseline.
const OTHER_ROWS: usize = 4;
const LEAST_NAME_WIDTH: usize = 12;
const LEAST_BAR_WIDTH: usize = 6;

/// The columns and rows in which all of it shows.
pub(super) fn wanted_size(comparison: &Comparison) -> (usize, usize) {
    (Table::new(comparison, usize::MAX).width() + 2, comparison.rows.len() + OTHER_ROWS)
}

pub(super) fn draw(comparison: &Comparison, area: Rect, canvas: &mut Canvas) {
    let sorted = comparison.sorted();
    let rank = comparison.rank_of_chosen(&sorted);
    let title = match comparison.samples.len() {
        1 => "Compare".into(),
        files => format!("Total of {}", counted(files, "file")),
    };
    let decoder = comparison.decoder(&comparison.rows[comparison.chosen]).unwrap_or_default();
    let status = format!("MB/s, one thread · decoder: {decoder} · {}/{}", rank + 1, sorted.len());
    let inside = canvas.frame(area, &title, &[painted(status, Paint::Label)], true);

    let table = Table::new(comparison, inside.width.into());
    let is_hopeless =
        comparison.missing().is_empty() && !table.outcomes.iter().any(Standing::is_choice);
    let legend = match &comparison.rows[comparison.chosen].setup {
        _ if is_hopeless => Standing::NO_CHOICE,
        Some(setup) if setup.has_namesake() => Setup::NAMESAKE_NOTE,
        _ => Standing::LEGEND,
    };
    canvas.line(split_bottom(area, 1).1, (1, 0), &spaced(&[painted(legend, Paint::Label)]));
    canvas.line(inside, (MARKS_WIDTH, 0), &table.headings());

    let (list, baseline) = split_bottom(split_rows(inside, 1).1, 1);
    let height = usize::from(list.height);
    for (line, index) in
        in_sight(&sorted, rank, height, comparison.is_untouched).into_iter().enumerate()
    {
        let Some(index) = index else {
            canvas.text(list, (MARKS_WIDTH, line), "…", Paint::Label);
            continue;
        };
        canvas.line(list, (0, line), &table.row(index));
        canvas.target(cells(list, (0, line), usize::MAX), Target::Row(index));
    }
    let place =
        if sorted.len() < height { cells(list, (0, sorted.len()), usize::MAX) } else { baseline };
    canvas.line(place, (MARKS_WIDTH, 0), &table.baseline());
}

/// The row on each line, around the chosen one. `None` stands for rows that are passed over.
fn in_sight(sorted: &[usize], rank: usize, height: usize, keeps_top: bool) -> Vec<Option<usize>> {
    let rows = sorted.iter().copied().map(Some);
    match height.checked_sub(2) {
        _ if keeps_top && rank < height => rows.take(height).collect(),
        Some(first) if keeps_top => rows.take(first).chain([None, Some(sorted[rank])]).collect(),
        _ => rows.skip(first_in_sight(rank, sorted.len(), height)).take(height).collect(),
    }
}

/// The top of a list of `count` rows that shows the chosen one, and the one after it.
pub(super) fn first_in_sight(rank: usize, count: usize, height: usize) -> usize {
    (rank + 2).saturating_sub(height).min(rank).min(count.saturating_sub(height))
}

struct Table<'a> {
    comparison: &'a Comparison,
    outcomes: Vec<Outcome>,
    /// What a full bar stands for.
    largest: usize,
    name_width: usize,
    size_width: usize,
    encoder_width: usize,
    /// Where room is short, the tokens show only while they give the order, in place of the bytes.
    has_both_counts: bool,
    bar_width: usize,
}

impl<'a> Table<'a> {
    fn new(comparison: &'a Comparison, room: usize) -> Self {
        let (rows, outcomes) = (&comparison.rows, comparison.outcomes());
        let widest = |text: fn(&Row) -> String| rows.iter().map(|row| text(row).len()).max();
        let sizes = outcomes.iter().map(|outcome| outcome.stream_bytes);
        let largest = sizes.fold(comparison.plain_bytes().max(1), usize::max);
        let mut table = Self {
            comparison,
            outcomes,
            largest,
            name_width: widest(Row::name).unwrap_or(0),
            size_width: grouped(largest).len().max("tokens".len()) + 1,
            encoder_width: widest(Row::encoder).unwrap_or(0) + 1,
            has_both_counts: true,
            bar_width: 0,
        };
        table.has_both_counts = table.width() <= room;
        let excess = table.width().saturating_sub(room);
        table.name_width -= excess.min(table.name_width.saturating_sub(LEAST_NAME_WIDTH));
        let spare = room.saturating_sub(table.width() + 2);
        table.bar_width = if spare >= LEAST_BAR_WIDTH { spare } else { 0 };
        table
    }

    /// Without the bar.
    fn width(&self) -> usize {
        let counts = (1 + usize::from(self.has_both_counts)) * self.size_width;
        MARKS_WIDTH + self.name_width + counts + 3 * FIGURE_WIDTH + self.encoder_width
    }

    /// The columns of figures, each with the order that it gives and its width.
    fn columns(&self, figures: Figures) -> Vec<(Option<Order>, String, usize)> {
        let mut columns = vec![
            (Some(Order::Size), figures.bytes, self.size_width),
            (None, figures.ratio, FIGURE_WIDTH),
            (Some(Order::Tokens), figures.tokens, self.size_width),
            (Some(Order::EncodeTime), figures.encode, FIGURE_WIDTH),
            (Some(Order::DecodeTime), figures.decode, FIGURE_WIDTH),
        ];
        if !self.has_both_counts {
            let hidden =
                if self.comparison.order == Order::Tokens { Order::Size } else { Order::Tokens };
            columns.retain(|(order, ..)| *order != Some(hidden));
        }
        columns
    }

    fn figures(&self, outcome: Outcome) -> String {
        let columns = self.columns(outcome.figures()).into_iter();
        columns.map(|(_, text, width)| format!("{text:>width$}")).collect()
    }

    fn headings(&self) -> Vec<Segment> {
        let marked = |order: Option<Order>, text: &str| match order == Some(self.comparison.order) {
            true => (format!("↓{text}"), Paint::Strong),
            false => (text.to_owned(), Paint::Label),
        };
        let (name, paint) = marked(Some(Order::Name), "codec");
        let mut headings = vec![painted(fitted(&name, self.name_width), paint)];
        for (order, text, width) in self.columns(Figures::headings()) {
            let (text, paint) = marked(order, &text);
            headings.push(painted(format!("{text:>width$}"), paint));
        }
        headings.push(painted(" encoder", Paint::Label));
        headings
    }

    fn row(&self, index: usize) -> Vec<Segment> {
        let row = &self.comparison.rows[index];
        let is_chosen = index == self.comparison.chosen;
        let paint = if is_chosen { Paint::Selected } else { Paint::Plain };
        let pick = match self.comparison.picks.map(|pick| pick == Some(index)) {
            [true, _] => "A",
            [_, true] => "B",
            _ => " ",
        };
        let standing =
            row.outcome().map_or(Standing::Beaten, |it| Standing::of(&it, &self.outcomes));
        let mut line = vec![
            painted(if is_chosen { "▶" } else { " " }, Paint::Marker),
            painted(pick, Paint::Accent),
            painted(format!("{} ", standing.mark()), Paint::Good),
            painted(fitted(&row.name(), self.name_width), paint),
        ];
        let encoder = fitted(&format!(" {}", row.encoder()), self.encoder_width);
        match row.total.as_ref().map(Outcome::if_verified) {
            None => {
                let rest = self.width() - MARKS_WIDTH - self.name_width - self.encoder_width;
                let waiting = format!("{:>1$}", "…", self.size_width);
                line.push(painted(fitted(&waiting, rest) + &encoder, paint));
            }
            Some(Err(reason)) => line.push(painted(format!(" failed: {reason}"), Paint::Fault)),
            Some(Ok(outcome)) => {
                let bar_paint =
                    if standing == Standing::Beaten { Paint::Faint } else { Paint::Good };
                line.push(painted(self.figures(outcome) + &encoder, paint));
                line.push(painted(self.bar(outcome), bar_paint));
            }
        }
        line
    }

    fn baseline(&self) -> [Segment; 2] {
        let stored = Outcome::stored(self.comparison.plain_bytes());
        let text = fitted("stored", self.name_width) + &self.figures(stored);
        [
            painted(text + &" ".repeat(self.encoder_width), Paint::Label),
            painted(self.bar(stored), Paint::Faint),
        ]
    }

    fn bar(&self, outcome: Outcome) -> String {
        format!(" {}", bar(outcome.stream_bytes as f64 / self.largest as f64, self.bar_width))
    }
}
