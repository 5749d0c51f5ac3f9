//! The chart of size against encoding time.

use std::collections::HashSet;

use ratatui::layout::Rect;

use super::axis::{self, Axis};
use super::comparison::{Comparison, Row};
use super::labels::{Cover, Label, Place, Room};
use crate::analysis::compare::{Standing, Verdict};
use crate::text::{cell_count, clipped};
use crate::ui::platform::{Paint, Target};
use crate::ui::widgets::{Canvas, cells, painted, part, split_bottom, split_columns};

/// The ratios and their axis.
const MARGIN: usize = 7;
/// The cells from one tick to the next, at the least: across, and down.
const TICK_GAPS: (usize, usize) = (8, 2);

struct Point {
    row: usize,
    standing: Standing,
    seconds: f64,
    percent: f64,
}

/// Turns values into places in the field.
struct Scale {
    field: Rect,
    times: Axis,
    sizes: Axis,
}

impl Scale {
    fn line(&self, percent: f64) -> Option<usize> {
        Some(usize::from(self.field.height) - 1 - self.sizes.cell(percent)?)
    }

    /// A size beyond the axis lies in the top line, which is then kept for those.
    fn place(&self, point: &Point) -> Place {
        (self.times.cell(point.seconds).unwrap_or(0), self.line(point.percent).unwrap_or(0))
    }
}

fn percent(row: &Row) -> Option<f64> {
    let outcome = row.outcome().filter(|outcome| outcome.verdict == Verdict::Verified)?;
    outcome.ratio().filter(|&ratio| ratio > 0.0).map(|ratio| 100.0 * ratio)
}

/// The chosen row comes first, and then the best ones, since those have the first claim to a label.
fn points(comparison: &Comparison) -> Vec<Point> {
    let all = comparison.outcomes();
    let point = |(index, row): (usize, &Row)| {
        let outcome = row.outcome()?;
        Some(Point {
            row: index,
            standing: Standing::of(&outcome, &all),
            seconds: outcome.encode_time?.as_secs_f64(),
            percent: percent(row)?,
        })
    };
    let mut points: Vec<Point> = comparison.rows.iter().enumerate().filter_map(point).collect();
    points.sort_by_key(|point| (point.row != comparison.chosen, point.standing as u8));
    points
}

/// The axis of sizes, over so many lines.
///
/// The choices that matter differ by a few percent, and a codec that doubles the data would squeeze
/// them into one line. So the axis ends after the frontier and its near rivals.
fn size_axis(comparison: &Comparison, points: &[Point], lines: usize) -> Option<Axis> {
    /// A rival is at most this many times as large as the smallest. That takes in LZ4 on text.
    const NEAR: f64 = 1.7;

    let sizes = || comparison.rows.iter().filter_map(percent);
    let frontier = points.iter().filter(|point| point.standing != Standing::Beaten);
    let near = (NEAR * sizes().reduce(f64::min)?).min(100.0);
    let top =
        frontier.map(|point| point.percent).reduce(f64::max).map_or(f64::MAX, |it| it.max(near));
    let own = comparison.rows.iter().filter(|row| row.setup.is_none()).filter_map(percent);
    let top = own.fold(top, f64::max);
    let spare_lines = usize::from(sizes().any(|size| size > top));
    Axis::over(sizes().filter(|&size| size <= top), lines.saturating_sub(spare_lines))
}

pub(super) fn draw(comparison: &Comparison, area: Rect, canvas: &mut Canvas) {
    let note = [painted("logarithmic; lower left is better", Paint::Label)];
    let inside = canvas.frame(area, "Size against encoding time", &note, false);
    let (plot, below) = split_bottom(inside, 2);
    let (margin, field) = split_columns(plot, MARGIN);
    let field = part(field, (1, 0), (usize::from(field.width).saturating_sub(2), usize::MAX));

    let points = points(comparison);
    let times = Axis::over(points.iter().map(|point| point.seconds), field.width.into());
    let sizes = size_axis(comparison, &points, field.height.into());
    let Some((times, sizes)) = times.zip(sizes) else { return };
    let scale = Scale { field, times, sizes };
    draw_axes(&scale, margin, below, canvas);
    if points.iter().any(|point| scale.line(point.percent).is_none()) {
        canvas.line_right(margin, 0, &[painted("larger┤", Paint::Label)]);
    }

    let levels = levels(comparison, &scale);
    for &(line, ..) in &levels {
        canvas.text(field, (0, line), &"┄".repeat(field.width.into()), Paint::Faint);
    }
    let frontier = frontier(&points, &scale);
    for &(place, symbol) in &frontier {
        canvas.text(field, place, symbol, Paint::Good);
    }
    for point in points.iter().rev() {
        let (mark, paint) = match point.standing {
            _ if scale.line(point.percent).is_none() => ("↑", Paint::Plain),
            Standing::Beaten => ("•", Paint::Plain),
            standing => (standing.mark(), Paint::Good),
        };
        let paint = if point.row == comparison.chosen { Paint::Selected } else { paint };
        canvas.text(field, scale.place(point), mark, paint);
        canvas.target(cells(field, scale.place(point), 1), Target::Row(point.row));
    }

    let whole_line = |line: usize| (0..field.width.into()).map(move |column| (column, line));
    let level_places = levels.iter().flat_map(|level| whole_line(level.0));
    let mut room = Room::new(
        (field.width.into(), field.height.into()),
        frontier.into_iter().map(|(place, _)| place).chain(level_places).collect(),
        points.iter().map(|point| scale.place(point)).collect(),
    );
    let (chosen, others) = points.split_at(usize::from(points[0].row == comparison.chosen));
    let mut named = HashSet::new();
    draw_labels(chosen, comparison, &scale, (&mut room, &mut named), canvas);
    for (line, name, is_chosen) in levels {
        let (allowed, paint) =
            if is_chosen { (Cover::Points, Paint::Marker) } else { (Cover::Lines, Paint::Label) };
        if let Some(Label { place, text }) = room.take_on_row(line, &name, allowed) {
            canvas.text(field, place, &text, paint);
        }
    }
    draw_labels(others, comparison, &scale, (&mut room, &mut named), canvas);
}

fn draw_axes(scale: &Scale, margin: Rect, below: Rect, canvas: &mut Canvas) {
    let height = usize::from(scale.field.height);
    for line in 0..height {
        canvas.text(margin, (MARGIN - 1, line), "│", Paint::Label);
    }
    for (cell, percent) in scale.sizes.ticks(TICK_GAPS.1) {
        let tick = format!("{}%┤", axis::number(percent));
        canvas.line_right(margin, height - 1 - cell, &[painted(tick, Paint::Label)]);
    }
    let line = format!("└{}", "─".repeat(usize::from(scale.field.width) + 1));
    canvas.text(below, (MARGIN - 1, 0), &line, Paint::Label);
    for (cell, seconds) in scale.times.ticks(TICK_GAPS.0) {
        let (column, text) = (MARGIN + 1 + cell, axis::duration(seconds));
        let last_start = usize::from(below.width).saturating_sub(cell_count(&text));
        let start = column.saturating_sub(cell_count(&text) / 2).min(last_start);
        canvas.text(below, (column, 0), "┬", Paint::Label);
        canvas.text(below, (start, 1), &text, Paint::Label);
    }
}

/// The sizes that have no time: the file's own stream, and storing. Each has a line, a name, and
/// whether it is chosen.
fn levels(comparison: &Comparison, scale: &Scale) -> Vec<(usize, String, bool)> {
    let own = comparison.rows.iter().enumerate().filter(|(_, row)| row.setup.is_none());
    let own = own.filter_map(|(index, row)| {
        Some((scale.line(percent(row)?)?, row.name(), index == comparison.chosen))
    });
    own.chain(scale.line(100.0).map(|line| (line, "stored".into(), false))).collect()
}

/// The line through the points that nothing beats. It goes in steps, since its height at any time is
/// the smallest size that can be had in that time.
fn frontier(points: &[Point], scale: &Scale) -> Vec<(Place, &'static str)> {
    let best = points.iter().filter(|point| point.standing != Standing::Beaten);
    let mut places: Vec<Place> = best.map(|point| scale.place(point)).collect();
    places.sort_unstable();
    let mut line = Vec::new();
    for (&(left, top), &(right, bottom)) in places.iter().zip(places.iter().skip(1)) {
        line.extend((left + 1..right).map(|column| ((column, top), "─")));
        line.extend((top + 1..bottom).map(|row| ((right, row), "│")));
        if left < right && top < bottom {
            line.push(((right, top), "┐"));
        }
    }
    line
}

/// Of the points that share a cell, only the one on top is named. The chosen one always is.
fn draw_labels(
    points: &[Point],
    comparison: &Comparison,
    scale: &Scale,
    (room, named): (&mut Room, &mut HashSet<Place>),
    canvas: &mut Canvas,
) {
    for point in points.iter().filter(|point| named.insert(scale.place(point))) {
        let row = &comparison.rows[point.row];
        let Some(setup) = &row.setup else { continue };
        let beyond = scale.line(point.percent).is_none().then(|| format!(" {:.0}%", point.percent));
        let beyond = beyond.unwrap_or_default();
        let short =
            format!("{} {}", setup.codec, setup.short_settings()).trim_end().to_owned() + &beyond;
        let place = scale.place(point);
        let (label, paint) = if point.row == comparison.chosen {
            let fitting = clipped(&short, scale.field.width.into());
            let label = (room.take_beside(place, &(row.full_name() + &beyond), Cover::Nothing))
                .or_else(|| room.take_beside(place, &short, Cover::Points))
                .or_else(|| room.take_on_row(usize::from(place.1 == 0), &fitting, Cover::Points));
            (label, Paint::Marker)
        } else {
            (room.take_beside(place, &short, Cover::Nothing), Paint::Label)
        };
        if let Some(Label { place, text }) = label {
            canvas.text(scale.field, place, &text, paint);
            canvas.target(cells(scale.field, place, cell_count(&text)), Target::Row(point.row));
        }
    }
}
