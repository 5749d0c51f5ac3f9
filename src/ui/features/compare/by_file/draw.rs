//! The table of files and codecs, and the figures of its chosen cell.

use std::ops::Range;

use ratatui::layout::Rect;

use super::super::comparison::{Comparison, Row};
use super::super::table::first_in_sight;
use super::{FileOrder, FileTable};
use crate::analysis::compare::{Figures, Measured, Outcome, Standing};
use crate::text::{cell_count, clipped, fitted, grouped, shortened};
use crate::ui::platform::{Paint, Target};
use crate::ui::widgets::{
    Canvas, Segment, cells, padded, painted, spaced, split_bottom, split_rows,
};

/// The narrowest column holds a mark and a ratio, and the widest a level and a parse.
const COLUMN_WIDTHS: (usize, usize) = (7, 16);
/// The two of the headings, and the totals.
const TOP_ROWS: usize = 3;
const DETAIL_ROWS: usize = 3;

/// A codec's column.
struct Column {
    row: usize,
    headings: [String; 2],
    width: usize,
}

impl Column {
    fn of(row: usize, comparison: &Comparison) -> Self {
        let setup = comparison.rows[row].setup.as_ref();
        let headings =
            setup.map(|it| [it.codec.to_string(), it.short_settings()]).unwrap_or_default();
        let width = headings[0].len().max(headings[1].len()) + 2;
        Self { row, headings, width: width.clamp(COLUMN_WIDTHS.0, COLUMN_WIDTHS.1) }
    }
}

/// The columns that fit, from as far left as leaves the chosen one in sight.
fn in_sight(columns: &[Column], chosen: usize, room: usize) -> Range<usize> {
    let fits =
        |range: Range<usize>| columns[range].iter().map(|it| it.width).sum::<usize>() <= room;
    let start = (0..chosen).find(|&start| fits(start..chosen + 1)).unwrap_or(chosen);
    let end = (chosen + 1..=columns.len()).take_while(|&end| fits(start..end)).last();
    start..end.unwrap_or(chosen + 1)
}

pub fn draw(table: &FileTable, comparison: &Comparison, area: Rect, canvas: &mut Canvas) {
    let sorted = comparison.sorted();
    let (rank, count) = (comparison.rank_of_chosen(&sorted), table.files.len());
    let status = format!("file {}/{count} · codec {}/{}", table.rank + 1, rank + 1, sorted.len());
    let inside = canvas.frame(area, "Ratio by file", &[painted(status, Paint::Label)], true);
    let legend = spaced(&[painted("★ smallest for the file, if that beats storing", Paint::Label)]);
    canvas.line(split_bottom(area, 1).1, (1, 0), &legend);
    let (inside, details) = split_bottom(inside, DETAIL_ROWS);
    draw_details(table.chosen(), comparison, details, canvas);

    let (top, list) = split_rows(padded(inside), TOP_ROWS);
    let height = usize::from(list.height);
    let first = first_in_sight(table.rank, count, height);
    let longest_name = comparison.samples.iter().map(|sample| sample.name.len()).max();
    let name_width =
        longest_name.unwrap_or(0).min(usize::from(list.width) / 3).max("all files".len());
    let size_width = grouped(comparison.plain_bytes()).len().max("↓bytes".len()) + 1;
    let columns: Vec<Column> = sorted.iter().map(|&row| Column::of(row, comparison)).collect();
    let room = usize::from(list.width).saturating_sub(name_width + size_width);
    let grid = Grid {
        table,
        comparison,
        name_width,
        size_width,
        columns: &columns[in_sight(&columns, rank, room)],
    };

    canvas.lines(top, &[grid.headings(0), grid.headings(1), grid.totals()]);
    for (line, rank) in (first..count).take(height).enumerate() {
        canvas.line(list, (0, line), &grid.file(rank));
        canvas.target(cells(list, (0, line), usize::MAX), Target::Cell(comparison.chosen, rank));
        let mut left = name_width + size_width;
        for column in grid.columns {
            canvas.target(cells(list, (left, line), column.width), Target::Cell(column.row, rank));
            left += column.width;
        }
    }
}

struct Grid<'a> {
    table: &'a FileTable,
    comparison: &'a Comparison,
    name_width: usize,
    size_width: usize,
    columns: &'a [Column],
}

impl Grid<'_> {
    fn start(&self, name: &str, size: &str, paint: Paint) -> Vec<Segment> {
        let name = fitted(&shortened(name, self.name_width), self.name_width);
        vec![painted(format!("{name}{size:>0$}", self.size_width), paint)]
    }

    /// The first line has the codecs, and the second their settings.
    fn headings(&self, line: usize) -> Vec<Segment> {
        let marked = |order, text: &str| {
            format!("{}{text}", if self.table.order == order { "↓" } else { "" })
        };
        let mut headings = match line {
            0 => self.start(
                &marked(FileOrder::Name, "file"),
                &marked(FileOrder::Size, "bytes"),
                Paint::Label,
            ),
            _ => self.start("", "", Paint::Label),
        };
        for Column { row, headings: texts, width } in self.columns {
            let text = clipped(&texts[line], width - 1);
            let text = if line == 0 { marked(FileOrder::Ratio(*row), &text) } else { text };
            let paint = if *row == self.comparison.chosen { Paint::Marker } else { Paint::Label };
            headings.push(painted(format!("{text:>width$}"), paint));
        }
        headings
    }

    fn totals(&self) -> Vec<Segment> {
        let start = self.start("all files", &grouped(self.comparison.plain_bytes()), Paint::Strong);
        [start, self.cells(|row| row.total.as_ref(), false)].concat()
    }

    fn file(&self, rank: usize) -> Vec<Segment> {
        let (file, is_chosen) = (self.table.files[rank], rank == self.table.rank);
        let sample = &self.comparison.samples[file];
        let paint = if is_chosen { Paint::Marker } else { Paint::Plain };
        let start = self.start(&sample.name, &grouped(sample.size), paint);
        [start, self.cells(|row| row.results.get(file), is_chosen)].concat()
    }

    /// One line's ratios.
    fn cells(&self, result: impl Fn(&Row) -> Option<&Measured>, is_chosen: bool) -> Vec<Segment> {
        let rows = &self.comparison.rows;
        let all: Vec<Outcome> = rows.iter().filter_map(&result).flatten().copied().collect();
        let cell = |column: &Column| {
            let (text, paint) = match result(&rows[column.row]).map(Outcome::if_verified) {
                None => ("…".into(), Paint::Plain),
                Some(Err(_)) => ("failed".into(), Paint::Fault),
                Some(Ok(outcome)) if Standing::of(&outcome, &all) == Standing::Smallest => {
                    (format!("★{}", outcome.figures().ratio), Paint::Good)
                }
                Some(Ok(outcome)) if Standing::is_choice(&outcome) => {
                    (outcome.figures().ratio, Paint::Plain)
                }
                Some(Ok(outcome)) => (outcome.figures().ratio, Paint::Label),
            };
            let is_chosen = is_chosen && column.row == self.comparison.chosen;
            let gap = " ".repeat(column.width.saturating_sub(cell_count(&text)));
            [
                painted(gap, Paint::Plain),
                painted(text, if is_chosen { Paint::Selected } else { paint }),
            ]
        };
        self.columns.iter().flat_map(cell).collect()
    }
}

/// All figures of the chosen cell.
fn draw_details(file: usize, comparison: &Comparison, area: Rect, canvas: &mut Canvas) {
    let row = &comparison.rows[comparison.chosen];
    let (rule, lines) = split_rows(area, 1);
    canvas.rule(rule, &[]);
    let lines = padded(lines);
    let codec = format!(" as {}", row.full_name());
    let name = shortened(
        &comparison.samples[file].name,
        usize::from(lines.width).saturating_sub(codec.len()),
    );
    let figures = match row.results.get(file).map(Outcome::if_verified) {
        None => painted("not measured yet", Paint::Label),
        Some(Err(reason)) => painted(format!("failed: {reason}"), Paint::Fault),
        Some(Ok(outcome)) => {
            let Figures { bytes, tokens, encode, decode, .. } = outcome.figures();
            let speeds = format!("it encodes at {encode} and decodes at {decode} MB/s");
            painted(format!("{bytes} bytes, {tokens} tokens; {speeds}"), Paint::Plain)
        }
    };
    canvas.lines(lines, &[vec![painted(name + &codec, Paint::Strong)], vec![figures]]);
}
