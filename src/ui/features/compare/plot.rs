//! The chart of a comparison: size against time, or against one setting.

use std::time::Duration;

use ratatui::layout::Rect;

use super::comparison::{Comparison, Sweep};
use crate::analysis::compare::{Outcome, Standing};
use crate::text::{grouped, percent};
use crate::ui::platform::{Paint, Target};
use crate::ui::widgets::{
    Canvas, cells, chart, padded, painted, part, split_bottom, split_columns,
};

const AXIS_WIDTH: usize = 12;

pub(super) fn draw(comparison: &Comparison, area: Rect, canvas: &mut Canvas) {
    match &comparison.sweep {
        _ if area.is_empty() => {}
        Some(sweep) => draw_sweep(sweep, comparison, area, canvas),
        None => draw_scatter(comparison, area, canvas),
    }
}

/// Where a value lies between the least and the most, from 0 to 1.
fn share(value: f64, (least, most): (f64, f64)) -> f64 {
    if most > least { (value - least) / (most - least) } else { 0.0 }
}

fn bounds(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    values
        .map(|value| (value, value))
        .reduce(|left, right| (left.0.min(right.0), left.1.max(right.1)))
}

/// Labels the sizes at the top and the bottom, and returns the area beside the labels.
fn size_axis(area: Rect, (least, most): (f64, f64), canvas: &mut Canvas) -> Rect {
    let (axis, field) = split_columns(area, AXIS_WIDTH);
    for (row, size) in [(0, most), (usize::from(area.height).saturating_sub(1), least)] {
        canvas.line_right(
            axis,
            row,
            &[painted(format!("{} ", grouped(size.round() as u64)), Paint::Label)],
        );
    }
    field
}

fn draw_sweep(sweep: &Sweep, comparison: &Comparison, area: Rect, canvas: &mut Canvas) {
    let rows = || sweep.rows.iter().map(|&index| &comparison.rows[index]);
    let title = format!("Size against {}: {}", sweep.parameter.name(), sweep.base);
    let note = [painted("bars start at the smallest", Paint::Label)];
    let inside = padded(canvas.frame(area, &title, &note, false));
    let outcomes = rows().filter_map(|row| row.outcome);
    let Some(sizes) = bounds(outcomes.map(|outcome| outcome.stream_bytes as f64)) else { return };
    let (plot, labels) = split_bottom(inside, 2);
    let field = size_axis(plot, sizes, canvas);
    canvas.lines(
        labels,
        &[sweep.parameter.name(), "ratio"]
            .map(|name| vec![painted(format!("{name:>0$}", AXIS_WIDTH - 1), Paint::Label)]),
    );
    let (_, labels) = split_columns(labels, AXIS_WIDTH);
    let pitch = (usize::from(field.width) / sweep.rows.len()).clamp(1, 9);
    for (index, row) in rows().enumerate() {
        let value = row.setup.as_ref().and_then(|setup| sweep.parameter.of(setup.effective()));
        let column = index * pitch;
        let whole = part(inside, (AXIS_WIDTH + column, 0), (pitch, usize::MAX));
        canvas.target(whole, Target::Row(sweep.rows[index]));
        let paint =
            if sweep.rows[index] == comparison.chosen { Paint::Selected } else { Paint::Plain };
        canvas.text(labels, (column, 0), &short_value(value.unwrap_or_default()), paint);
        let Some(outcome) = row.outcome else { continue };
        let height = share(outcome.stream_bytes as f64, sizes).max(f64::MIN_POSITIVE);
        let paint = if outcome.stream_bytes as f64 == sizes.0 { Paint::Good } else { Paint::Faint };
        let bar = part(field, (column, 0), (pitch.saturating_sub(1).max(1), usize::MAX));
        chart::column(bar, height, paint, canvas);
        canvas.text(labels, (column, 1), &fitting_ratio(outcome, pitch), Paint::Label);
    }
}

/// Of the large values in a sweep, only the last can be other than a power of two.
fn short_value(value: usize) -> String {
    match value {
        0..1024 => value.to_string(),
        _ if value.is_multiple_of(1024) => format!("{}k", value / 1024),
        _ => "max".into(),
    }
}

/// The most exact form of the ratio that is narrower than `pitch`.
fn fitting_ratio(outcome: Outcome, pitch: usize) -> String {
    let rounded = outcome.ratio().map(|ratio| format!("{:.0}%", 100.0 * ratio)).unwrap_or_default();
    let forms = [percent(outcome.ratio()), rounded.clone(), rounded.replace('%', "")];
    forms.into_iter().find(|form| form.len() < pitch).unwrap_or_default()
}

/// A row in the chart of size against time. Both are logarithms.
struct Point {
    row: usize,
    standing: Standing,
    time: f64,
    size: f64,
}

/// The chosen row and then the best ones come first.
fn points(comparison: &Comparison) -> Vec<Point> {
    let all: Vec<Outcome> = comparison.rows.iter().filter_map(|row| row.outcome).collect();
    let point = |row: usize| {
        let outcome =
            comparison.rows[row].outcome.filter(|outcome| !outcome.encode_time.is_zero())?;
        Some(Point {
            row,
            standing: outcome.standing(all.iter()),
            time: outcome.encode_time.as_secs_f64().ln(),
            size: (outcome.stream_bytes.max(1) as f64).ln(),
        })
    };
    let mut points: Vec<Point> = (0..comparison.rows.len()).filter_map(point).collect();
    points.sort_by_key(|point| (point.row != comparison.chosen, point.standing as u8));
    points
}

fn draw_scatter(comparison: &Comparison, area: Rect, canvas: &mut Canvas) {
    let note = [painted("logarithmic; lower left is better", Paint::Label)];
    let inside = padded(canvas.frame(area, "Size against encoding time", &note, false));
    let points = points(comparison);
    let Some(times) = bounds(points.iter().map(|point| point.time)) else { return };
    let Some(sizes) = bounds(points.iter().map(|point| point.size)) else { return };

    let (plot, labels) = split_bottom(inside, 1);
    let field = size_axis(plot, (sizes.0.exp(), sizes.1.exp()), canvas);
    let duration = |logarithm: f64| format!("{:.1?}", Duration::from_secs_f64(logarithm.exp()));
    canvas.text(labels, (AXIS_WIDTH, 0), &duration(times.0), Paint::Label);
    canvas.line_right(labels, 0, &[painted(duration(times.1), Paint::Label)]);

    let scaled =
        |share: f64, cells: u16| (share * f64::from(cells.saturating_sub(1))).round() as usize;
    let place = |point: &Point| {
        let column = scaled(share(point.time, times), field.width);
        (column, scaled(1.0 - share(point.size, sizes), field.height))
    };
    let mut taken: Vec<Rect> = points.iter().map(|point| cells(field, place(point), 1)).collect();
    for point in &points {
        let name = comparison.rows[point.row].name();
        if let Some(free) = room_for_name(&name, field, place(point), &taken) {
            let paint = if point.row == comparison.chosen { Paint::Marker } else { Paint::Label };
            canvas.text(free, (1, 0), &name, paint);
            taken.push(free);
        }
    }
    for point in points.iter().rev() {
        let (mark, paint) = match point.standing {
            Standing::Beaten => ("•", Paint::Plain),
            standing => (standing.mark(), Paint::Good),
        };
        let paint = if point.row == comparison.chosen { Paint::Selected } else { paint };
        canvas.text(field, place(point), mark, paint);
        canvas.target(cells(field, place(point), 1), Target::Row(point.row));
    }
}

/// Free cells to the right of a point, or else to its left.
fn room_for_name(
    name: &str,
    field: Rect,
    (column, row): (usize, usize),
    taken: &[Rect],
) -> Option<Rect> {
    let is_free = |side: &Rect| {
        usize::from(side.width) > name.len() && !taken.iter().any(|other| other.intersects(*side))
    };
    let starts = [Some(column + 1), column.checked_sub(name.len() + 2)];
    starts
        .into_iter()
        .flatten()
        .map(|start| cells(field, (start, row), name.len() + 2))
        .find(is_free)
}
