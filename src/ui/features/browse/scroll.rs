//! Scrolling each list just far enough to show the selection.

use std::ops::Range;

use super::view::View;
use crate::ui::document::Selection;
use crate::ui::features::api::Highlights;
use crate::ui::platform::{Direction, Focus};
use crate::ui::widgets::Rows;

/// The first row shown of each list.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Scroll {
    pub plain: usize,
    pub stream: usize,
    pub items: u64,
}

impl Scroll {
    pub fn to_selection(view: &View) -> Self {
        let Selection { offset, bit, .. } = view.selection;
        let (plain, stream) = (view.layout.plain.height, view.layout.stream.height);
        let plain = around_hit(view, (Focus::Plain, offset), view.plain_rows(), plain);
        let stream = around_hit(view, (Focus::Stream, bit.byte()), view.stream_rows(), stream);
        Self {
            plain: plain.unwrap_or_else(|| plain_top(view)),
            stream: stream.unwrap_or_else(|| stream_top(view)),
            items: items_top(view),
        }
    }
}

/// The top row that has the search's hit in the middle, while a pane's cursor stands on that.
fn around_hit(
    view: &View,
    (pane, cursor): (Focus, usize),
    rows: Rows,
    height: u16,
) -> Option<usize> {
    let hit = view.document.hit.as_ref().filter(|_| !view.is_stepping())?;
    let height = usize::from(height);
    (hit.pane == pane && hit.bytes.start == cursor)
        .then(|| rows.scrolled_to(rows.above(cursor, height / 2), height, cursor..cursor + 1))
}

/// Shows both ends of a back-reference if they fit, and else leaves room above for the source strip.
fn plain_top(view: &View) -> usize {
    let (rows, height) = (view.plain_rows(), usize::from(view.layout.plain.height));
    let Highlights { target, source, cursor, .. } = view.highlights();
    let whole = target.start.min(cursor)..target.end.max(cursor + 1);
    let with_source = source.map(|source| source.start..whole.end);
    let with_strip = |wanted: Range<usize>| {
        rows.above(wanted.start, view.layout.source_strip_rows())..wanted.end
    };
    let with_next_row =
        |wanted: &Range<usize>| wanted.start..rows.moved(wanted.end - 1, Direction::Forward, 1) + 1;
    let ranges = with_source.into_iter().chain([with_strip(whole), with_strip(cursor..cursor + 1)]);
    let ranges = ranges.flat_map(|range| [with_next_row(&range), range]);
    rows.scrolled_to(view.scroll.plain, height, first_that_fits(rows, height, ranges, cursor))
}

fn stream_top(view: &View) -> usize {
    let (rows, height) = (view.stream_rows(), usize::from(view.layout.stream.height));
    let cursor = view.selection.bit.byte();
    let item = view.document.selected_item().map_or(cursor..cursor, |item| item.span().bytes());
    let whole = item.start.min(cursor)..item.end.max(cursor + 1);
    let with_context = rows.above(whole.start, 1)..whole.end + view.layout.bytes_per_row;
    let wanted = first_that_fits(rows, height, [with_context, whole], cursor);
    rows.scrolled_to(view.scroll.stream, height, wanted)
}

fn items_top(view: &View) -> u64 {
    let (height, selected) = (u64::from(view.layout.list.height).max(1), view.selection.item);
    let margin = ((height - 1) / 3).min(3);
    let (least, most) =
        ((selected + margin + 1).saturating_sub(height), selected.saturating_sub(margin));
    // While stepping, the list ends at the token in hand.
    let count = if view.is_stepping() { selected + 1 } else { view.layer.item_count() };
    view.scroll.items.clamp(least, most).min(count.saturating_sub(height))
}

fn first_that_fits(
    rows: Rows,
    height: usize,
    ranges: impl IntoIterator<Item = Range<usize>>,
    cursor: usize,
) -> Range<usize> {
    ranges.into_iter().find(|range| rows.can_show(height, range)).unwrap_or(cursor..cursor + 1)
}
