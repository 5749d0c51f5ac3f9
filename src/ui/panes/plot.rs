//! The chart of a comparison: size against time, or against one setting.

use ratatui::layout::Rect;

use super::charts;
use crate::analysis::compare::{Outcome, Standing};
use crate::text::{grouped, percent};
use crate::ui::modes::compare::{Comparison, Sweep};
use crate::ui::platform::action::Target;
use crate::ui::platform::theme::Paint;
use crate::ui::widgets::canvas::{
    Canvas, cells, padded, painted, part, split_bottom, split_columns, split_rows,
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
    let title = format!("Size against {}: {}", sweep.knob.name(), sweep.base);
    let inside = padded(canvas.frame(
        area,
        &title,
        &[painted("bars start at the smallest", Paint::Label)],
        false,
    ));
    let Some(sizes) =
        bounds(rows().filter_map(|row| row.outcome).map(|outcome| outcome.stream_bytes as f64))
    else {
        return;
    };
    let (chart, labels) = split_bottom(inside, 2);
    let field = size_axis(chart, sizes, canvas);
    canvas.lines(
        labels,
        &[sweep.knob.name(), "ratio"]
            .map(|name| vec![painted(format!("{name:>0$}", AXIS_WIDTH - 1), Paint::Label)]),
    );
    let (labels, pitch) = (
        split_columns(labels, AXIS_WIDTH).1,
        (usize::from(field.width) / sweep.rows.len()).clamp(1, 9),
    );
    for (index, row) in rows().enumerate() {
        let value = row.setup.as_ref().and_then(|setup| sweep.knob.of(setup.effective()));
        let name = match value.unwrap_or_default() {
            value @ 0..1024 => value.to_string(),
            value if value.is_multiple_of(1024) => format!("{}k", value / 1024),
            _ => "max".into(),
        };
        let is_current = sweep.rows[index] == comparison.chosen;
        canvas.target(
            part(inside, (AXIS_WIDTH + index * pitch, 0), (pitch, usize::MAX)),
            Target::Row(sweep.rows[index]),
        );
        canvas.text(
            labels,
            (index * pitch, 0),
            &name,
            if is_current { Paint::Selected } else { Paint::Plain },
        );
        let Some(outcome) = row.outcome else { continue };
        let height = share(outcome.stream_bytes as f64, sizes).max(f64::MIN_POSITIVE);
        let paint = if outcome.stream_bytes as f64 == sizes.0 { Paint::Good } else { Paint::Faint };
        charts::column(
            part(field, (index * pitch, 0), (pitch.saturating_sub(1).max(1), usize::MAX)),
            height,
            paint,
            canvas,
        );
        let rounded =
            outcome.ratio().map(|ratio| format!("{:.0}%", 100.0 * ratio)).unwrap_or_default();
        let forms = [percent(outcome.ratio()), rounded.clone(), rounded.replace('%', "")];
        let ratio = forms.into_iter().find(|form| form.len() < pitch).unwrap_or_default();
        canvas.text(labels, (index * pitch, 1), &ratio, Paint::Label);
    }
}

fn draw_scatter(comparison: &Comparison, area: Rect, canvas: &mut Canvas) {
    let inside = padded(canvas.frame(
        area,
        "Size against encoding time",
        &[painted("logarithmic; lower left is better", Paint::Label)],
        false,
    ));
    let all: Vec<Outcome> = comparison.rows.iter().filter_map(|row| row.outcome).collect();
    let timed = (0..).zip(&comparison.rows).filter_map(|(index, row)| {
        Some((index, row.outcome.filter(|outcome| !outcome.encode_time.is_zero())?))
    });
    let mut points: Vec<(usize, Standing, f64, f64)> = timed
        .map(|(index, outcome)| {
            (
                index,
                outcome.standing(all.iter()),
                outcome.encode_time.as_secs_f64().ln(),
                (outcome.stream_bytes.max(1) as f64).ln(),
            )
        })
        .collect();
    let Some((times, sizes)) =
        bounds(points.iter().map(|point| point.2)).zip(bounds(points.iter().map(|point| point.3)))
    else {
        return;
    };

    let (chart, labels) = split_bottom(inside, 1);
    let field = size_axis(chart, (sizes.0.exp(), sizes.1.exp()), canvas);
    let duration =
        |logarithm: f64| format!("{:.1?}", std::time::Duration::from_secs_f64(logarithm.exp()));
    canvas.text(labels, (AXIS_WIDTH, 0), &duration(times.0), Paint::Label);
    canvas.line_right(split_rows(labels, 1).0, 0, &[painted(duration(times.1), Paint::Label)]);

    let place = |time: f64, size: f64| {
        let scaled =
            |share: f64, cells: u16| (share * f64::from(cells.saturating_sub(1))).round() as usize;
        (scaled(share(time, times), field.width), scaled(1.0 - share(size, sizes), field.height))
    };
    // The chosen row and then the best ones get their names first, wherever there is still room.
    points.sort_by_key(|&(index, standing, ..)| (index != comparison.chosen, standing as u8));
    let mut taken: Vec<Rect> =
        points.iter().map(|&(.., time, size)| cells(field, place(time, size), 1)).collect();
    for &(index, _, time, size) in &points {
        let (name, (column, row)) = (comparison.rows[index].name(), place(time, size));
        let sides = [Some(column + 1), column.checked_sub(name.len() + 2)]
            .into_iter()
            .flatten()
            .map(|start| cells(field, (start, row), name.len() + 2));
        if let Some(free) = sides
            .filter(|side| usize::from(side.width) > name.len())
            .find(|side| !taken.iter().any(|other| other.intersects(*side)))
        {
            canvas.text(
                free,
                (1, 0),
                &name,
                if index == comparison.chosen { Paint::Marker } else { Paint::Label },
            );
            taken.push(free);
        }
    }
    for &(index, standing, time, size) in points.iter().rev() {
        let (mark, paint) = if standing == Standing::Beaten {
            ("•", Paint::Plain)
        } else {
            (standing.mark(), Paint::Good)
        };
        canvas.text(
            field,
            place(time, size),
            mark,
            if index == comparison.chosen { Paint::Selected } else { paint },
        );
        canvas.target(cells(field, place(time, size), 1), Target::Row(index));
    }
}
