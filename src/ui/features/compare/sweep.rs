//! The chart of size against one setting.

use ratatui::layout::Rect;

use super::axis::bounds;
use super::comparison::{Comparison, Row, Sweep};
use crate::analysis::compare::Outcome;
use crate::text::{grouped, percent};
use crate::ui::platform::{Paint, Target};
use crate::ui::widgets::{Canvas, chart, padded, painted, part, split_bottom, split_columns};

const AXIS_WIDTH: usize = 12;

/// Where a value lies between the least and the most, from 0 to 1.
fn share(value: f64, (least, most): (f64, f64)) -> f64 {
    if most > least { (value - least) / (most - least) } else { 0.0 }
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

pub(super) fn draw(sweep: &Sweep, comparison: &Comparison, area: Rect, canvas: &mut Canvas) {
    let rows = || sweep.rows.iter().map(|&index| &comparison.rows[index]);
    let mut base = sweep.base.clone();
    *sweep.parameter.slot(&mut base.settings) = None;
    let title =
        format!("Size against {}: {base} ({})", sweep.parameter.name(), base.codec.encoder());
    let note = [painted("bars start at the smallest", Paint::Label)];
    let inside = padded(canvas.frame(area, &title, &note, false));
    let outcomes = rows().filter_map(Row::outcome);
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
    let value_of = |row: &Row| {
        let value = row.setup.as_ref().and_then(|setup| sweep.parameter.of(setup.effective()));
        short_value(value.unwrap_or_default())
    };
    // Where the values would touch, only some are written, and the chosen one is among them.
    let stride = rows().map(|row| value_of(row).len() + 1).max().unwrap_or(1).div_ceil(pitch);
    let chosen = sweep.rows.iter().position(|&row| row == comparison.chosen).unwrap_or(0);
    for (index, row) in rows().enumerate() {
        let column = index * pitch;
        let whole = part(inside, (AXIS_WIDTH + column, 0), (pitch, usize::MAX));
        canvas.target(whole, Target::Row(sweep.rows[index]));
        let paint =
            if sweep.rows[index] == comparison.chosen { Paint::Selected } else { Paint::Plain };
        if index % stride == chosen % stride {
            canvas.text(labels, (column, 0), &value_of(row), paint);
        }
        let Some(outcome) = row.outcome() else { continue };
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
        _ if value.is_multiple_of(1 << 20) => format!("{}m", value >> 20),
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
