//! The small charts of the Stats pane.

use std::ops::Range;

use ratatui::layout::Rect;

use super::choose::selected_bar;
use super::view::View;
use crate::codec::Role;
use crate::model::{Layer, Measure};
use crate::ui::platform::{Paint, Target};
use crate::ui::widgets::{Canvas, chart, part};

fn role_of(measure: Measure) -> Role {
    match measure {
        Measure::Length => Role::Length,
        Measure::Distance => Role::Distance,
    }
}

/// Draws a histogram's bars, and returns how many columns each one takes with its gap.
pub(super) fn histogram(view: &View, measure: Measure, area: Rect, canvas: &mut Canvas) -> usize {
    let histogram = view.layer.stats().histogram(measure);
    let (bars, tallest) =
        (histogram.used_bars(), histogram.counts.iter().copied().max().unwrap_or(0));
    let pitch = (usize::from(area.width) / bars.len().max(1)).clamp(1, 5);
    let current = selected_bar(view.document, measure);
    for (index, bar) in bars.enumerate() {
        let place = part(area, (index * pitch, 0), (pitch - usize::from(pitch > 1), usize::MAX));
        let share = histogram.counts[bar] as f64 / tallest as f64;
        if Some(bar) == current {
            chart::marked_column(place, share, canvas)
        } else {
            chart::column(place, share, Paint::Field(role_of(measure)), canvas)
        }
        canvas.target(place, Target::Bar(measure, bar));
    }
    pitch
}

/// Whether a part of the output is tainted by damage, as far as some samples of it show.
fn paint_of(layer: &Layer, output: Range<usize>) -> Paint {
    const SAMPLES: usize = 256;

    // The samples would decode all of a large stream. Its faults are still marked.
    if !layer.is_in_memory() {
        return Paint::Faint;
    }
    let step = output.len().div_ceil(SAMPLES).max(1);
    let mut unknown =
        output.step_by(step).filter(|&offset| layer.known_byte(offset).is_none()).peekable();
    if unknown.peek().is_none() {
        Paint::Faint
    } else if unknown.all(|offset| layer.guessed_byte(offset).is_some()) {
        // The colour of guesses, without their underline.
        Paint::Field(Role::Distance)
    } else {
        Paint::Fault
    }
}

/// The cost along the file, with the faults and the selection marked. Returns the highest cost.
pub(super) fn along(view: &View, area: Rect, canvas: &mut Canvas) -> f64 {
    let (layer, columns) = (view.layer, usize::from(area.width));
    let len = layer.output_len();
    let costs: Vec<f64> = chart::slices(len, columns)
        .map(|slice| layer.stats().profile.bits_per_byte(slice))
        .collect();
    let highest = costs.iter().copied().fold(0.0, f64::max);
    // A little room at the top keeps the strip apart from what stands above it.
    let full_height = highest * (1.0 + 0.3 / f64::from(area.height));
    for (index, (slice, cost)) in chart::slices(len, columns).zip(&costs).enumerate() {
        let place = part(area, (index, 0), (1, usize::MAX));
        if slice.contains(&view.selection.offset) {
            chart::marked_column(place, cost / full_height, canvas)
        } else {
            chart::column(place, cost / full_height, paint_of(layer, slice.clone()), canvas)
        }
        canvas.target(place, Target::Along(slice.start));
    }
    if let Some(last) = columns.checked_sub(1) {
        let column_of = |offset: usize| {
            (offset as u128 * columns as u128 / len.max(1) as u128).min(last as u128) as usize
        };
        // There can be millions of faults, so each column is drawn once.
        let mut has_fault = vec![false; columns];
        for offset in layer.fault_offsets() {
            has_fault[column_of(offset)] = true;
        }
        for column in (0..columns).filter(|&column| has_fault[column]) {
            canvas.text(area, (column, 0), "✗", Paint::Fault);
        }
    }
    highest
}
