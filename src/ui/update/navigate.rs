//! Moving the selection through the three panes.

use super::{charts, search};
use crate::codec::BitPos;
use crate::model::Mark;
use crate::text::{counted, grouped};
use crate::ui::State;
use crate::ui::document::selection::{Place, Selection};
use crate::ui::layout::Layout;
use crate::ui::modes::damage::why_no_faults;
use crate::ui::modes::sheet::{self, Topic};
use crate::ui::platform::action::{Action, Direction, Motion, Target};
use crate::ui::state::{Chart, Focus, HexView};
use crate::ui::widgets::rows::Rows;

/// Says whether the action was one of moving.
pub(super) fn update(state: &mut State, action: Action) -> bool {
    match action {
        Action::Move(Motion::Edge(Direction::Forward)) if state.model.is_partial() => {
            go_to(state, Place::Share(1.0))
        }
        Action::Move(motion) => move_in_pane(state, motion),
        Action::Pane(direction) => next_pane(state, direction),
        Action::Accept if state.focus == Focus::Stats => charts::accept(state),
        Action::Accept => follow(state),
        Action::JumpBack => match state.trail.pop() {
            Some(selection) => state.selection = selection,
            None => state.tell("There is no jump to come back from."),
        },
        Action::Repeat(direction) => seek_repeat(state, direction),
        Action::Fault(direction) => seek_fault(state, direction),
        Action::Hit(direction) => search::again(state, direction),
        Action::NextLayer if state.model.layers().len() == 1 => {
            state.tell(
                "This stream has one layer. A chain such as lz77+huffman has one for each stage.",
            );
        }
        Action::NextLayer => state.selection = state.selection.in_next_layer(&state.model),
        Action::Click(target) => click(state, target),
        _ => return false,
    }
    true
}

/// Jumps to a place that the user has named.
pub(in crate::ui) fn go_to(state: &mut State, place: Place) {
    let layer = state.layer();
    let beyond = match place {
        Place::Offset(offset) if offset >= layer.output().len().max(1) => {
            Some(counted(layer.output().len(), "byte"))
        }
        Place::Bit(bit) if bit.byte() >= layer.stream().len() => {
            Some(counted(layer.stream().len(), "byte"))
        }
        Place::Item(number) if number >= layer.item_count() => {
            Some(counted(layer.item_count(), "token"))
        }
        _ => None,
    };
    if state.model.is_partial() && (beyond.is_some() || matches!(place, Place::Share(_))) {
        state.destination = Some(place);
        return state.tell("Going there as soon as it has loaded.");
    }
    state.jump(state.selection.layer, place);
    beyond
        .into_iter()
        .for_each(|size| state.tell(format!("That lies beyond the end, after {size}.")));
}

fn move_in_pane(state: &mut State, motion: Motion) {
    let (layout, Selection { item, offset, bit, .. }) = (Layout::of(state), state.selection);
    let place = match (state.focus, motion) {
        (Focus::Stats, _) => return charts::move_in(state, motion, &layout),
        (Focus::Plain, _) | (Focus::Tokens, Motion::Column(_)) => Place::Offset(moved_in_rows(
            layout.plain_rows(state),
            offset,
            motion,
            layout.plain.height,
        )),
        (Focus::Stream, _) => {
            let last =
                (state.layer().stream().len() + usize::from(state.is_editing())).saturating_sub(1);
            let byte =
                moved_in_rows(layout.stream_rows(state), bit.byte(), motion, layout.stream.height);
            Place::Bit(BitPos::of_byte(byte.min(last)))
        }
        (Focus::Tokens, _) => Place::Item(motion.in_list(
            item as usize,
            state.layer().item_count() as usize,
            layout.list.height.into(),
        ) as u64),
    };
    state.select(place);
}

fn moved_in_rows(rows: Rows, offset: usize, motion: Motion, height: u16) -> usize {
    match motion {
        Motion::Column(direction) => direction.moved(offset, 1, usize::MAX),
        Motion::Row(direction) => rows.moved(offset, direction, 1),
        Motion::Page(direction) => rows.moved(offset, direction, usize::from(height).max(1)),
        Motion::Edge(direction) => direction.moved(offset, usize::MAX, usize::MAX),
    }
}

fn next_pane(state: &mut State, direction: Direction) {
    let is_shown = |pane: &Focus| {
        !matches!(
            (pane, state.view.hex),
            (Focus::Plain, HexView::Stream) | (Focus::Stream, HexView::Plain)
        )
    };
    let panes: Vec<Focus> = [Focus::Plain, Focus::Stream, Focus::Tokens, Focus::Stats]
        .into_iter()
        .filter(is_shown)
        .collect();
    state.focus = direction.next_of(&panes, &state.focus);
}

fn follow(state: &mut State) {
    let Some(entry) = state.selected_item() else { return };
    match (state.layer().source_of(&entry), entry.back_reference()) {
        (Some(source), _) => {
            let into = (state.selection.offset - entry.offset).min(source.len() - 1);
            state.jump(
                state.selection.layer,
                Place::Offset(source.start + into % (entry.offset - source.start)),
            );
        }
        (None, Some(copy)) => {
            state.tell(format!(
                "The source, {} back, lies in a dictionary or among lost bytes.",
                grouped(copy.distance())
            ));
        }
        (None, None) if entry.kind.is_token() => {
            state.tell("This token copies nothing: the stream spells its bytes out.")
        }
        (None, None) => sheet::open(state, Topic::Item),
    }
}

fn seek_repeat(state: &mut State, direction: Direction) {
    let (layer, current) = (state.layer(), state.selection.item);
    let (found, side) = match direction {
        Direction::Forward => (layer.next_marked(current + 1, Mark::Repeat), "later"),
        Direction::Backward => (layer.previous_marked(current, Mark::Repeat), "earlier"),
    };
    match found {
        Some(entry) => state.select(Place::Item(entry.number())),
        None => state.tell(format!("There is no {side} match or run.")),
    }
}

/// Goes through the faults of all layers in a ring.
fn seek_fault(state: &mut State, direction: Direction) {
    let (layers, current) = (state.model.layers(), state.selection);
    let ring = std::iter::successors(Some(current.layer), |&layer| {
        Some(direction.cycle(layer, layers.len()))
    });
    let found = ring.take(layers.len() + 1).enumerate().find_map(|(lap, index)| {
        let layer = &layers[index];
        let entry = match direction {
            Direction::Forward => {
                layer.next_marked(if lap == 0 { current.item + 1 } else { 0 }, Mark::Fault)
            }
            Direction::Backward => layer.previous_marked(
                if lap == 0 { current.item } else { layer.item_count() },
                Mark::Fault,
            ),
        };
        Some((index, entry?.number()))
    });
    match found {
        Some((layer, number)) => state.select_in(layer, Place::Item(number)),
        None => state.tell(why_no_faults(state)),
    }
}

fn click(state: &mut State, target: Target) {
    let (focus, place) = match target {
        Target::Pane(pane) => (pane, None),
        Target::PlainByte(offset) => (Focus::Plain, Some(Place::Offset(offset))),
        Target::StreamByte(offset) => (Focus::Stream, Some(Place::Bit(BitPos::of_byte(offset)))),
        Target::Item(number) => (Focus::Tokens, Some(Place::Item(number))),
        Target::Along(offset) => {
            state.view.chart = Chart::Along;
            (Focus::Stats, Some(Place::Offset(offset)))
        }
        Target::Bar(measure, bar) => {
            state.view.chart = Chart::Histogram(measure);
            charts::go_to_bar(state, measure, bar);
            (Focus::Stats, None)
        }
        Target::Row(index) => {
            state.view.chart = Chart::Sections;
            (
                Focus::Stats,
                state
                    .layer()
                    .stats()
                    .sections
                    .get(index)
                    .map(|section| Place::Item(section.first_item)),
            )
        }
    };
    state.focus = focus;
    place.into_iter().for_each(|place| state.select(place));
}
