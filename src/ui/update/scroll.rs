//! Scrolling each list just far enough to show the selection.

use std::ops::Range;

use crate::ui::State;
use crate::ui::highlights::Highlights;
use crate::ui::layout::Layout;
use crate::ui::platform::action::Direction;
use crate::ui::widgets::rows::Rows;

pub(super) fn reveal_selection(state: &mut State) {
    let layout = Layout::of(state);
    state.scroll.plain = plain_top(state, &layout);
    state.scroll.stream = stream_top(state, &layout);

    let (height, selected) = (u64::from(layout.list.height).max(1), state.selection.item);
    let margin = ((height - 1) / 3).min(3);
    let top = state
        .scroll
        .items
        .clamp((selected + margin + 1).saturating_sub(height), selected.saturating_sub(margin));
    // While stepping, the list ends at the token in hand.
    let count = if state.stepper().is_some() { selected + 1 } else { state.layer().item_count() };
    state.scroll.items = top.min(count.saturating_sub(height));
}

/// Shows both ends of a back-reference if they fit, and else leaves room above for the source strip.
fn plain_top(state: &State, layout: &Layout) -> usize {
    let (rows, height, top) =
        (layout.plain_rows(state), usize::from(layout.plain.height), state.scroll.plain);
    let Highlights { target, source, cursor, .. } = Highlights::of(state);
    let whole = target.start.min(cursor)..target.end.max(cursor + 1);
    let with_next_row =
        |wanted: &Range<usize>| wanted.start..rows.moved(wanted.end - 1, Direction::Forward, 1) + 1;
    let with_strip =
        |wanted: Range<usize>| rows.above(wanted.start, layout.source_strip_rows())..wanted.end;
    let both = source.map(|source| source.start..whole.end);
    let wishes = both.into_iter().chain([with_strip(whole), with_strip(cursor..cursor + 1)]);
    rows.scrolled_to(
        top,
        height,
        first_that_fits(rows, height, wishes.flat_map(|wish| [with_next_row(&wish), wish]), cursor),
    )
}

fn stream_top(state: &State, layout: &Layout) -> usize {
    let (rows, height, cursor) =
        (layout.stream_rows(state), usize::from(layout.stream.height), state.selection.bit.byte());
    let item = state.selected_item().map_or(cursor..cursor, |entry| entry.span().bytes());
    let whole = item.start.min(cursor)..item.end.max(cursor + 1);
    let with_context = rows.above(whole.start, 1)..whole.end + layout.bytes_per_row;
    rows.scrolled_to(
        state.scroll.stream,
        height,
        first_that_fits(rows, height, [with_context, whole], cursor),
    )
}

fn first_that_fits(
    rows: Rows,
    height: usize,
    wishes: impl IntoIterator<Item = Range<usize>>,
    cursor: usize,
) -> Range<usize> {
    wishes.into_iter().find(|wish| rows.can_show(height, wish)).unwrap_or(cursor..cursor + 1)
}
