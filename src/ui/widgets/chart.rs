//! Upright bars, and the strips along a file that are made of them.

use std::ops::Range;

use ratatui::layout::Rect;

use super::Canvas;
use crate::ui::platform::{Paint, Theme};

const EIGHTHS: [&str; 9] = [" ", "▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"];

/// Fills an area from the bottom up to a share of its height. Anything above 0 shows.
pub fn column(area: Rect, share: f64, paint: Paint, canvas: &mut Canvas) {
    let height = usize::from(area.height);
    let eighths = (share.clamp(0.0, 1.0) * (8 * height) as f64).ceil() as usize;
    for level in 0..height {
        let block = EIGHTHS[eighths.saturating_sub(8 * level).min(8)];
        canvas.text(area, (0, height - 1 - level), &block.repeat(area.width.into()), paint);
    }
}

/// The bytes that each column of a strip stands for. With fewer bytes than columns, some share one.
pub fn slices(len: usize, columns: usize) -> impl Iterator<Item = Range<usize>> + Clone {
    let edge = move |column: usize| (column as u128 * len as u128 / columns as u128) as usize;
    (0..columns)
        .filter(move |_| len > 0)
        .map(move |column| edge(column)..edge(column + 1).max(edge(column) + 1))
}

/// The chosen column of a chart. A block hides its ground, so it is lit by its ink or its shade.
pub fn marked_column(area: Rect, share: f64, canvas: &mut Canvas) {
    /// Lower than this, a mark is easy to miss.
    const LEAST_ROWS: f64 = 0.25;

    let height = usize::from(area.height);
    column(area, share.max(LEAST_ROWS / height as f64), Paint::Marker, canvas);
    let empty_rows = height.saturating_sub((share * height as f64).ceil().max(1.0) as usize);
    for row in 0..empty_rows {
        canvas.text(area, (0, row), "╎", Paint::Marker);
    }
    if canvas.theme == Theme::Monochrome {
        for row in empty_rows..height {
            canvas.text(area, (0, row), &"▒".repeat(area.width.into()), Paint::Strong);
        }
    }
}
