//! Parts of a rectangle. Any size may be asked for: what lies outside is left out.

use ratatui::layout::Rect;

/// So many cells of one row of an area, as far as they lie inside it.
pub fn cells(area: Rect, at: (usize, usize), count: usize) -> Rect {
    part(area, at, (count, 1))
}

/// A part of an area, as far as it lies inside it.
pub fn part(area: Rect, (column, row): (usize, usize), (width, height): (usize, usize)) -> Rect {
    let fit = |value: usize, most: u16| value.min(most.into()) as u16;
    let (column, row) = (fit(column, area.width), fit(row, area.height));
    Rect::new(
        area.x + column,
        area.y + row,
        fit(width, area.width - column),
        fit(height, area.height - row),
    )
}

/// The first `rows` of an area, and the rest.
pub fn split_rows(area: Rect, rows: usize) -> (Rect, Rect) {
    (part(area, (0, 0), (usize::MAX, rows)), part(area, (0, rows), (usize::MAX, usize::MAX)))
}

/// All but the last `rows` of an area, and those.
pub fn split_bottom(area: Rect, rows: usize) -> (Rect, Rect) {
    split_rows(area, usize::from(area.height).saturating_sub(rows))
}

/// The first `columns` of an area, and the rest.
pub fn split_columns(area: Rect, columns: usize) -> (Rect, Rect) {
    (part(area, (0, 0), (columns, usize::MAX)), part(area, (columns, 0), (usize::MAX, usize::MAX)))
}

/// An area less a column on either side.
pub fn padded(area: Rect) -> Rect {
    part(area, (1, 0), (usize::from(area.width).saturating_sub(2), usize::MAX))
}
