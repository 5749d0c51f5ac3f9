//! The edits made to a stream, with their history.

use std::sync::Arc;

use super::{Patch, Patched};
use crate::codec::BitPos;
use crate::model::Model;

pub struct Edits {
    /// The model before any edit, against which changed bytes are marked.
    base: Arc<Model>,
    done: Vec<Patch>,
    undone: Vec<Patch>,
    /// The patches as they were when the stream was last written.
    saved: Vec<Patch>,
    /// The patches that a running write holds.
    being_saved: Option<Vec<Patch>>,
}

impl Edits {
    pub(super) fn of(base: Arc<Model>) -> Self {
        Self { base, done: Vec::new(), undone: Vec::new(), saved: Vec::new(), being_saved: None }
    }

    pub fn base(&self) -> &Arc<Model> {
        &self.base
    }

    pub fn patches(&self) -> &[Patch] {
        &self.done
    }

    pub fn stream(&self) -> Patched<'_> {
        Patched { base: self.base.stream(), patches: &self.done }
    }

    pub fn push(&mut self, patch: Patch) {
        self.done.push(patch);
        self.undone.clear();
    }

    /// Takes the latest edit back for good, so that another can stand in its place.
    pub fn pop(&mut self) -> Option<Patch> {
        self.done.pop()
    }

    /// Returns where the stream changed, if there was an edit to undo.
    pub fn undo(&mut self) -> Option<BitPos> {
        move_last(&mut self.done, &mut self.undone)
    }

    /// Returns where the stream changed, if there was an edit to redo.
    pub fn redo(&mut self) -> Option<BitPos> {
        move_last(&mut self.undone, &mut self.done)
    }

    pub fn is_unsaved(&self) -> bool {
        !self.done.is_empty() && self.done != self.saved
    }

    /// Whether a write of just these edits is under way.
    pub fn is_being_saved(&self) -> bool {
        self.being_saved.as_ref() == Some(&self.done)
    }

    pub fn begin_saving(&mut self) {
        self.being_saved = Some(self.done.clone());
    }

    /// Takes the outcome of any write. One that held no edits changes nothing.
    pub fn end_saving(&mut self, has_succeeded: bool) {
        if let Some(patches) = self.being_saved.take().filter(|_| has_succeeded) {
            self.saved = patches;
        }
    }
}

fn move_last(from: &mut Vec<Patch>, to: &mut Vec<Patch>) -> Option<BitPos> {
    let patch = from.pop()?;
    let start = BitPos::of_byte(patch.at);
    to.push(patch);
    Some(start)
}
