//! Building a new model for the document behind the scenes, after an edit or for other settings.

use std::sync::Arc;

use super::{Context, MODEL};
use crate::analysis::compare::Setup;
use crate::analysis::flags;
use crate::codec::{BitPos, Job, Options};
use crate::model::Model;
use crate::ui::document::{Edits, Patch, Patched, SampleFolder, doubts_after};
use crate::ui::platform::Action;

impl Context<'_> {
    pub fn start_editing(&mut self) -> &mut Edits {
        if self.document.edits().is_none() {
            // A model for other settings would replace the edits when it arrived.
            self.tasks.cancel(MODEL);
        }
        self.document.start_editing()
    }

    /// Makes an edit, and leaves the cursor at the given bit.
    pub fn edit(&mut self, patch: Patch, cursor: BitPos) {
        self.start_editing().push(patch);
        self.read_edited_stream(cursor);
    }

    pub fn undo(&mut self) {
        match self.document.edits_mut().and_then(Edits::undo) {
            Some(cursor) => self.read_edited_stream(cursor),
            None => self.tell("There is nothing to undo."),
        }
    }

    pub fn redo(&mut self) {
        match self.document.edits_mut().and_then(Edits::redo) {
            Some(cursor) => self.read_edited_stream(cursor),
            None => self.tell("There is nothing to redo."),
        }
    }

    pub fn finish_editing(&mut self) {
        if self.document.finish_editing() {
            self.tasks.cancel(MODEL);
        }
    }

    fn read_edited_stream(&mut self, cursor: BitPos) {
        self.document.mark_edited(cursor);
        self.tasks.cancel(MODEL);
        let edits = self.document.start_editing();
        let (base, patches) = (Arc::clone(edits.base()), edits.patches().to_vec());
        if patches.is_empty() {
            return self.document.show_edited(base);
        }
        let read = move |job: &Job| {
            let stream = Patched { base: base.stream(), patches: &patches }.to_bytes()?;
            // An edit may lie in a stretch that is bridged, or move one.
            let options = Options { mending: None, ..base.options().for_job(job) };
            Model::read(stream, base.codec(), &options).map(|model| {
                let doubts = doubts_after(&base, &patches, &model);
                model.with_doubts(doubts)
            })
        };
        self.spawn(MODEL, read, |model, cx| match model {
            Ok(model) => cx.document.show_edited(Arc::new(model)),
            Err(error) => {
                cx.undo();
                cx.tell_error(format!("the edit was undone: {}", flags::error(&error)));
            }
        });
    }

    /// Makes the document that of a folder, and starts comparing on it.
    pub fn show_folder(&mut self, folder: SampleFolder) {
        let left_out = Arc::clone(&folder.left_out);
        self.document.set_folder(folder);
        self.dispatch(Action::Compare);
        match &left_out[..] {
            [] => {}
            [only] => self.tell(format!("Left out: {only}.")),
            [first, others @ ..] => {
                self.tell(format!("Left out: {first}; and {} more.", others.len()));
            }
        }
    }

    /// Shows the plain bytes under another setup, or with `None` the file's own stream.
    pub fn encode_as(&mut self, setup: Option<Setup>) {
        self.tasks.cancel(MODEL);
        if let Some(setup) = setup {
            let current = Arc::clone(self.document.model());
            let encode = move |job: &Job| setup.apply_to(&current, job);
            self.try_spawn(MODEL, encode, |model, cx| cx.document.show_encoding(Arc::new(model)));
        } else if let Some(original) = self.document.original().cloned() {
            self.document.show_encoding(original);
        }
    }
}
