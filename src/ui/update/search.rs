//! Searching the plain bytes, or the stream when that has the keys.

use std::ops::Range;
use std::sync::Arc;

use memchr::memmem;

use crate::analysis::spelled::Spelling;
use crate::codec::BitPos;
use crate::model::Layer;
use crate::text::printable;
use crate::ui::State;
use crate::ui::document::selection::Place;
use crate::ui::platform::action::{Action, Direction};
use crate::ui::platform::keymap::key;
use crate::ui::platform::worker::TaskKind;
use crate::ui::state::{Focus, Search};

/// Up to this size a search ends before the next frame, so it needs no thread.
const INSTANT_BYTES: usize = 4 << 20;

pub(in crate::ui) fn search_for(state: &mut State, typed: String) {
    if !typed.is_empty() {
        state.search = Some(Search { typed, hit: None });
    }
    again(state, Direction::Forward);
}

pub(super) fn again(state: &mut State, direction: Direction) {
    let Some(Search { typed, hit }) = state.search.clone() else {
        return state.tell(format!("Press {} to search.", key(Action::Search)));
    };
    let (pane, cursor) = match state.focus {
        Focus::Stream => (Focus::Stream, state.selection.bit.byte()),
        _ => (Focus::Plain, state.selection.offset),
    };
    let from = cursor + usize::from(direction == Direction::Forward && hit.is_some());
    let (model, layer) = (Arc::clone(&state.model), state.selection.layer);
    let size = state.layer().stream().len().max(state.layer().output().len());
    let search = move || {
        let found = needles(&typed)
            .find_map(|needle| find(&model.layers()[layer], pane, &needle, from, direction));
        move |state: &mut State| show(state, (layer, pane), found, from, direction)
    };
    if size <= INSTANT_BYTES {
        return search()(state);
    }
    state.tasks.start(TaskKind::Search, move |reporter| {
        reporter.job.begin("searching", 0);
        reporter.report(search());
    });
}

/// What the typed words may mean, the likeliest first. Quotes make them text.
fn needles(typed: &str) -> impl Iterator<Item = Vec<u8>> {
    let quoted = typed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    let as_hex = Spelling::Hex.read(typed.as_bytes(), 1 << 16).ok().filter(|_| quoted.is_none());
    [quoted.unwrap_or(typed).as_bytes().to_vec()]
        .into_iter()
        .chain(as_hex)
        .filter(|needle| !needle.is_empty())
}

/// The next hit, going round at the end. Unknown bytes match nothing.
fn find(
    layer: &Layer,
    pane: Focus,
    needle: &[u8],
    from: usize,
    direction: Direction,
) -> Option<Range<usize>> {
    let bytes = if pane == Focus::Stream { layer.stream() } else { layer.output() };
    let from = from.min(bytes.len());
    let before = &bytes[..bytes.len().min(from + needle.len() - 1)];
    let hit = |start: usize| start..start + needle.len();
    let is_known = |hit: &Range<usize>| {
        pane == Focus::Stream || !layer.findings().unknown.touches(hit.clone())
    };
    match direction {
        Direction::Forward => {
            let later = memmem::find_iter(&bytes[from..], needle).map(|at| from + at);
            later.chain(memmem::find_iter(before, needle)).map(hit).find(is_known)
        }
        Direction::Backward => memmem::rfind_iter(before, needle)
            .chain(memmem::rfind_iter(bytes, needle))
            .map(hit)
            .find(is_known),
    }
}

fn show(
    state: &mut State,
    (layer, pane): (usize, Focus),
    found: Option<Range<usize>>,
    from: usize,
    direction: Direction,
) {
    let Some(search) = &mut state.search else { return };
    search.hit = found.clone().map(|hit| (pane, hit));
    let Some(hit) = found else {
        let place = if pane == Focus::Stream { "stream" } else { "plain bytes" };
        let message = format!("“{}” is not in the {place}.", printable(&search.typed));
        return state.tell_error(message);
    };
    state.jump(
        layer,
        if pane == Focus::Stream {
            Place::Bit(BitPos::of_byte(hit.start))
        } else {
            Place::Offset(hit.start)
        },
    );
    if (hit.start < from) == (direction == Direction::Forward) {
        state.tell("The search went round the end.");
    }
}
