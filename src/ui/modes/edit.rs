//! Editing the file's own bits. Every change is read again as a whole new model.

use std::sync::Arc;

use super::{numbers, prompt};
use crate::codec::BitPos;
use crate::model::Model;
use crate::ui::State;
use crate::ui::document::patches::{Patch, Patched};
use crate::ui::document::selection::{Place, Selection};
use crate::ui::platform::action::{Action, Direction};
use crate::ui::platform::worker::TaskKind;
use crate::ui::state::{Focus, HexView, Screen};

pub(in crate::ui) struct Edits {
    /// The model before any edit, against which changed bytes are marked.
    pub base: Arc<Model>,
    done: Vec<Patch>,
    undone: Vec<Patch>,
    /// The patches as they were when the stream was last written.
    saved: Vec<Patch>,
    /// A repair that no checksum vouches for. It may have written the checksum that now holds.
    unverified: Option<Patch>,
    /// The byte whose first hex digit has just been typed.
    pub half_typed: Option<usize>,
}

impl Edits {
    fn stream(&self) -> Patched<'_> {
        Patched { base: self.base.stream(), patches: &self.done }
    }

    pub fn count(&self) -> usize {
        self.done.len()
    }

    pub fn is_unsaved(&self) -> bool {
        !self.done.is_empty() && self.done != self.saved
    }

    pub fn has_unverified_repair(&self) -> bool {
        self.unverified.as_ref().is_some_and(|repair| self.done.contains(repair))
    }

    pub(super) fn version(&self) -> Vec<Patch> {
        self.done.clone()
    }

    pub(super) fn mark_saved(&mut self, version: Vec<Patch>) {
        self.saved = version;
    }
}

fn edits(state: &mut State) -> &mut Edits {
    let (done, undone, saved) = Default::default();
    state.edits.get_or_insert_with(|| {
        // A model for other settings would replace the edits when it arrived.
        state.tasks.cancel(TaskKind::Model);
        Edits {
            base: Arc::clone(&state.model),
            done,
            undone,
            saved,
            unverified: None,
            half_typed: None,
        }
    })
}

pub(in crate::ui) fn open(state: &mut State) {
    state.selection = state.selection.in_file(&state.model);
    (state.screen, state.focus) = (Screen::Edit, Focus::Stream);
    if state.view.hex == HexView::Plain {
        state.view.hex = HexView::Both;
    }
}

/// Whether there is work to lose. What a lesson breaks on purpose is not.
fn has_unsaved(state: &State) -> bool {
    state.edits.as_ref().is_some_and(Edits::is_unsaved)
        && state.lesson.is_none()
        && !state.tasks.is_running(TaskKind::Write)
}

/// Does something that would lose the edits, after asking if any are unsaved.
pub(in crate::ui) fn confirm_losing_edits(
    state: &mut State,
    deed: &str,
    then: impl FnOnce(&mut State) + 'static,
) {
    if has_unsaved(state) {
        prompt::ask(state, format!("{deed} and lose the unsaved edits?"), None, then)
    } else {
        then(state)
    }
}

pub(in crate::ui) fn quit(state: &mut State) {
    let leave = |state: &mut State| state.exit = Some(Ok(()));
    if has_unsaved(state) {
        prompt::ask(state, "Quit and lose the unsaved edits?".into(), Some(Action::Quit), leave)
    } else {
        leave(state)
    }
}

/// Ends the editing. The stream goes back to what it was, unless it was damaged to begin with.
pub(super) fn finish(state: &mut State) {
    if state.is_editing() {
        state.screen = Screen::Panes;
    }
    let Some(edits) = state
        .edits
        .take_if(|edits| edits.base.fault_count() == 0 || state.model.fault_count() == 0)
    else {
        return;
    };
    state.tasks.cancel(TaskKind::Model);
    state.comparison = None;
    if edits.base.fault_count() == 0 {
        state.show(edits.base, state.selection.layer, Place::Offset(state.selection.offset));
    } else {
        state.original = Some(Arc::clone(&state.model));
    }
}

pub(in crate::ui) fn update(state: &mut State, action: Action) -> bool {
    use Action::{Bit, DeleteByte, FlipBit, HexDigit, InsertByte, SetNumbers};
    let half_typed = state.edits.as_mut().and_then(|edits| edits.half_typed.take());
    if !matches!(action, HexDigit(_) | Bit(_) | FlipBit | InsertByte | DeleteByte | SetNumbers) {
        return false;
    }
    if state.selection.layer > 0 {
        open(state);
        state.tell("Edits change the file's own bits, which are in layer 1.");
        return true;
    }
    let (order, cursor) = (state.layer().format().bit_order(), state.selection.bit);
    let stream = edits(state).stream();
    let end = BitPos::of_byte(stream.len());
    let (bit, at) = (cursor.min(end), cursor.min(end).byte());
    let byte = stream.get(at);
    let replace =
        |value: u8| Patch { at, removed: usize::from(byte.is_some()), inserted: vec![value] };
    match (action, byte) {
        (HexDigit(digit), Some(byte)) if half_typed == Some(at) => {
            // Both digits are one edit, to be undone together.
            let removed = edits(state).done.pop().map_or(1, |first| first.removed);
            change(
                state,
                Patch { removed, ..replace(byte & 0xf0 | digit) },
                BitPos::of_byte(at + 1),
            );
        }
        (HexDigit(digit), _) => {
            change(state, replace(digit << 4 | byte.unwrap_or(0) & 0x0f), BitPos::of_byte(at));
            edits(state).half_typed = Some(at);
        }
        (Bit(Direction::Backward), _) => state.select(Place::Bit(bit.back(1))),
        (Bit(Direction::Forward), _) => state.select(Place::Bit((bit + 1).min(end))),
        (FlipBit, Some(byte)) => change(state, replace(byte ^ order.mask(bit)), bit),
        (InsertByte, _) => change(state, Patch { removed: 0, ..replace(0) }, bit),
        (DeleteByte, Some(_)) => change(state, Patch { at, removed: 1, inserted: Vec::new() }, bit),
        (SetNumbers, _) => numbers::ask(state),
        _ => state.tell("The cursor is past the last byte."),
    }
    true
}

/// Makes an edit, and leaves the cursor at the given bit.
pub(super) fn change(state: &mut State, patch: Patch, cursor: BitPos) {
    let edits = edits(state);
    edits.done.push(patch);
    edits.undone.clear();
    reread(state, cursor);
}

/// Marks the latest edit as a repair that only makes the stream well-formed.
pub(super) fn distrust_checksums(state: &mut State) {
    let edits = edits(state);
    edits.unverified = edits.done.last().cloned();
}

pub(in crate::ui) fn undo(state: &mut State) {
    shift(state, |edits| (&mut edits.done, &mut edits.undone), "There is nothing to undo.");
}

pub(in crate::ui) fn redo(state: &mut State) {
    shift(state, |edits| (&mut edits.undone, &mut edits.done), "There is nothing to redo.");
}

fn shift(
    state: &mut State,
    lists: fn(&mut Edits) -> (&mut Vec<Patch>, &mut Vec<Patch>),
    if_empty: &str,
) {
    let moved = state.edits.as_mut().and_then(|edits| {
        edits.half_typed = None;
        let (from, to) = lists(edits);
        to.push(from.pop()?);
        to.last().map(|patch| patch.at)
    });
    match moved {
        Some(at) => reread(state, BitPos::of_byte(at)),
        None => state.tell(if_empty),
    }
}

fn reread(state: &mut State, cursor: BitPos) {
    state.selection =
        Selection { bit: cursor, ..Selection::at(&state.model, 0, Place::Bit(cursor)) };
    state.comparison = None;
    for stale in [TaskKind::Model, TaskKind::Repair, TaskKind::Diagnose, TaskKind::Measure] {
        state.tasks.cancel(stale);
    }
    let show = |state: &mut State, model| {
        state.show(model, 0, Place::Bit(state.selection.in_file(&state.model).bit))
    };
    let edits = edits(state);
    let (base, patches) = (Arc::clone(&edits.base), edits.version());
    if patches.is_empty() {
        return show(state, base);
    }
    state.tasks.start(TaskKind::Model, move |reporter| {
        let stream = Patched { base: base.stream(), patches: &patches }.to_bytes();
        match stream.and_then(|stream| {
            Model::read(stream, base.codec(), &base.options().for_job(reporter.job))
        }) {
            Ok(model) => reporter.report(move |state| show(state, Arc::new(model))),
            Err(error) => reporter.report(move |state| {
                undo(state);
                state.tell_error(format!("the edit was undone: {error}"));
            }),
        }
    });
}
