//! The small charts of the Stats pane, which the other screens borrow.

use std::ops::Range;

use ratatui::layout::Rect;

use crate::codec::Role;
use crate::model::Measure;
use crate::ui::State;
use crate::ui::platform::action::Target;
use crate::ui::platform::theme::{Paint, Theme};
use crate::ui::widgets::canvas::{Canvas, part};

const EIGHTHS: [&str; 9] = [" ", "▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"];

/// Fills an area from the bottom up to a share of its height. Anything above 0 shows.
pub(super) fn column(area: Rect, share: f64, paint: Paint, canvas: &mut Canvas) {
    let height = usize::from(area.height);
    let eighths = (share.clamp(0.0, 1.0) * (8 * height) as f64).ceil() as usize;
    for level in 0..height {
        let block = EIGHTHS[eighths.saturating_sub(8 * level).min(8)];
        canvas.text(area, (0, height - 1 - level), &block.repeat(area.width.into()), paint);
    }
}

/// The bytes that each column of a strip stands for. With fewer bytes than columns, some share one.
pub(super) fn slices(len: usize, columns: usize) -> impl Iterator<Item = Range<usize>> + Clone {
    let edge = move |column: usize| (column as u128 * len as u128 / columns as u128) as usize;
    (0..columns)
        .filter(move |_| len > 0)
        .map(move |column| edge(column)..edge(column + 1).max(edge(column) + 1))
}

/// The chosen column of a chart. A block hides its ground, so it is lit by its ink or its shade.
fn mark(area: Rect, share: f64, canvas: &mut Canvas) {
    /// Lower than this, a mark is easy to miss.
    const LEAST_ROWS: f64 = 0.25;

    let height = usize::from(area.height);
    column(area, share.max(LEAST_ROWS / height as f64), Paint::Marker, canvas);
    let empty_rows = height.saturating_sub((share * height as f64).ceil().max(1.0) as usize);
    (0..empty_rows).for_each(|row| _ = canvas.text(area, (0, row), "╎", Paint::Marker));
    if canvas.theme == Theme::Monochrome {
        (empty_rows..height).for_each(|row| {
            _ = canvas.text(area, (0, row), &"▒".repeat(area.width.into()), Paint::Strong)
        });
    }
}

fn role_of(measure: Measure) -> Role {
    match measure {
        Measure::Length => Role::Length,
        Measure::Distance => Role::Distance,
    }
}

/// Draws a histogram's bars, and returns how many columns each one takes with its gap.
pub(super) fn histogram(state: &State, measure: Measure, area: Rect, canvas: &mut Canvas) -> usize {
    let histogram = state.layer().stats().histogram(measure);
    let (bars, tallest) =
        (histogram.used_bars(), histogram.counts.iter().copied().max().unwrap_or(0));
    let pitch = (usize::from(area.width) / bars.len().max(1)).clamp(1, 5);
    let current = state.selected_item().and_then(|entry| measure.bar_of(&entry));
    for (index, bar) in bars.enumerate() {
        let place = part(area, (index * pitch, 0), (pitch - usize::from(pitch > 1), usize::MAX));
        let share = histogram.counts[bar] as f64 / tallest as f64;
        if Some(bar) == current {
            mark(place, share, canvas)
        } else {
            column(place, share, Paint::Field(role_of(measure)), canvas)
        }
        canvas.target(place, Target::Bar(measure, bar));
    }
    pitch
}

/// The cost along the file, with the faults and the selection marked. Returns the highest cost.
pub(super) fn along(state: &State, area: Rect, canvas: &mut Canvas) -> f64 {
    let (layer, columns) = (state.layer(), usize::from(area.width));
    let len = layer.output().len();
    let costs: Vec<f64> =
        slices(len, columns).map(|slice| layer.stats().profile.bits_per_byte(slice)).collect();
    let highest = costs.iter().copied().fold(0.0, f64::max);
    // A little room at the top keeps the strip apart from what stands above it.
    let full_height = highest * (1.0 + 0.3 / f64::from(area.height));
    for (index, (slice, cost)) in slices(len, columns).zip(&costs).enumerate() {
        let place = part(area, (index, 0), (1, usize::MAX));
        if slice.contains(&state.selection.offset) {
            mark(place, cost / full_height, canvas)
        } else {
            column(place, cost / full_height, Paint::Faint, canvas)
        }
        canvas.target(place, Target::Along(slice.start));
    }
    let mut faulty = vec![false; columns];
    for offset in layer.fault_offsets().filter(|_| columns > 0) {
        faulty[(offset as u128 * columns as u128 / len.max(1) as u128).min(columns as u128 - 1)
            as usize] = true;
    }
    for (index, _) in faulty.into_iter().enumerate().filter(|&(_, is_faulty)| is_faulty) {
        canvas.text(area, (index, 0), "✗", Paint::Fault);
    }
    highest
}
