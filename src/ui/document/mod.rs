//! What is open: a model, the place in it, and what has been done to it or found out about it.

mod edits;
mod folder;
mod navigation;
mod patches;
mod range;
mod selection;
mod vouching;

pub use edits::Edits;
pub use folder::SampleFolder;
pub use patches::{Maker, Patch, Patched};
pub use range::PaneRange;
pub use selection::{Place, Selection};
pub use vouching::doubts_after;

use std::sync::Arc;

use crate::analysis::Diagnosis;
use crate::analysis::contents::Contents;
use crate::analysis::resemblance::Resemblance;
use crate::codec::BitPos;
use crate::model::{Author, Bytes, Model};
use crate::ui::platform::Focus;

pub struct Document {
    name: String,
    /// The names of the documents that it lies in, the outermost first.
    outer_names: Vec<String>,
    model: Arc<Model>,
    /// The stream that the file itself holds, if it is one.
    original: Option<Arc<Model>>,
    /// The stream that a file taken as plain looks like, with the file's bytes.
    resemblance: Option<(Resemblance, Bytes)>,
    edits: Option<Edits>,
    /// Shared with tasks, since it can hold a whole repaired stream.
    diagnosis: Option<Arc<Diagnosis>>,
    /// The files or streams inside it, once they have been looked for.
    contents: Option<Arc<Contents>>,
    /// Present if it stands for a folder. The model is then an empty one, which holds the options.
    folder: Option<SampleFolder>,
    /// Whether its edits can be lost without asking.
    is_scratch: bool,

    selection: Selection,
    /// Where the range started, while one is being selected.
    anchor: Option<Selection>,
    /// The selections that jumps started from.
    trail: Vec<Selection>,
    /// A place that was asked for before it had loaded.
    destination: Option<Place>,
    /// Which of the selection's cursors the keys move.
    pub focus: Focus,
    /// What the last search found.
    pub hit: Option<PaneRange>,

    /// What the features have yet to hear of.
    changes: Vec<Change>,
    /// Replaced models, which take too long to free between two keys.
    retired: Vec<Arc<Model>>,
}

/// What a feature must know of, if it keeps anything that it worked out from the document.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// There is a new model. This is also the first change of every document.
    Model,
    /// The stream was edited. Its model follows.
    Stream,
    Diagnosis,
    Contents,
}

impl Document {
    pub fn new(name: String, model: Model) -> Self {
        let model = Arc::new(model);
        Self {
            name,
            original: if_from_file(&model),
            resemblance: None,
            edits: None,
            diagnosis: None,
            contents: None,
            outer_names: Vec::new(),
            folder: None,
            is_scratch: false,
            selection: Selection::at(&model, Selection::LAST_LAYER, Place::Offset(0)),
            anchor: None,
            trail: Vec::new(),
            destination: None,
            focus: Focus::Tokens,
            hit: None,
            changes: vec![Change::Model],
            retired: Vec::new(),
            model,
        }
    }

    /// A document that is there to be broken.
    pub fn scratch(name: String, model: Model) -> Self {
        Self { is_scratch: true, ..Self::new(name, model) }
    }

    /// A document for a file or a stream that lies inside this one.
    pub fn inner(&self, name: String, model: Model) -> Self {
        let outer_names = [&self.outer_names[..], &[self.file_name().into()]].concat();
        Self { outer_names, ..Self::new(name, model) }
    }

    pub fn outer_names(&self) -> &[String] {
        &self.outer_names
    }

    pub fn folder(&self) -> Option<&SampleFolder> {
        self.folder.as_ref()
    }

    pub fn set_folder(&mut self, folder: SampleFolder) {
        self.folder = Some(folder);
    }

    pub fn contents(&self) -> Option<&Arc<Contents>> {
        self.contents.as_ref()
    }

    pub fn set_contents(&mut self, contents: Arc<Contents>) {
        self.contents = Some(contents);
        self.changes.push(Change::Contents);
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// Makes it the document of another file.
    pub fn rename(&mut self, name: String) {
        self.outer_names.clear();
        self.name = name;
    }

    pub fn is_scratch(&self) -> bool {
        self.is_scratch
    }

    /// The name without its folders.
    pub fn file_name(&self) -> &str {
        self.name.rsplit(['/', '\\']).find(|part| !part.is_empty()).unwrap_or(&self.name)
    }

    pub fn model(&self) -> &Arc<Model> {
        &self.model
    }

    pub fn original(&self) -> Option<&Arc<Model>> {
        self.original.as_ref()
    }

    pub fn set_original(&mut self, original: Option<Arc<Model>>) {
        self.original = original;
    }

    pub fn resemblance(&self) -> Option<&(Resemblance, Bytes)> {
        self.resemblance.as_ref()
    }

    /// Records what the plain bytes, as they are now, look like.
    pub fn set_resemblance(&mut self, found: Option<Resemblance>) {
        self.resemblance = found.map(|found| (found, self.model.shared_plain()));
    }

    pub fn take_changes(&mut self) -> Vec<Change> {
        std::mem::take(&mut self.changes)
    }

    pub fn take_retired(&mut self) -> Vec<Arc<Model>> {
        std::mem::take(&mut self.retired)
    }
}

/// Replacing the model.
impl Document {
    /// The one place where the model changes, and all that was true only of the old one goes.
    fn replace_model(&mut self, model: Arc<Model>, layer: usize, place: Place) {
        self.retired.push(std::mem::replace(&mut self.model, model));
        self.select_in(layer, place);
        self.anchor = None;
        self.trail.clear();
        self.hit = None;
        self.diagnosis = None;
        self.contents = None;
        self.changes.push(Change::Model);
    }

    /// Takes a model as the file's own, in place of what it was taken to be.
    pub fn adopt(&mut self, model: Model) {
        let model = Arc::new(model);
        self.edits = None;
        self.resemblance = None;
        self.changes.push(Change::Stream);
        self.original = if_from_file(&model);
        self.replace_model(model, Selection::LAST_LAYER, Place::Offset(0));
    }

    /// Shows another stream for the same plain bytes, and keeps the place among those.
    pub fn show_encoding(&mut self, model: Arc<Model>) {
        let offset = self.selection.plain_offset(&self.model);
        self.edits = None;
        self.replace_model(model, Selection::LAST_LAYER, Place::Offset(offset));
    }

    /// Shows the same stream read with other stretches or guesses, and keeps the place and the diagnosis.
    pub fn show_reading(&mut self, model: Arc<Model>) {
        let (diagnosis, Selection { offset, bit, .. }) = (self.diagnosis.take(), self.selection);
        let keeps_offsets = model.layers()[0].output_len() == self.model.layers()[0].output_len();
        self.edits.take_if(|edits| edits.patches().is_empty());
        if self.original.as_ref().is_some_and(|original| Arc::ptr_eq(original, &self.model)) {
            self.original = Some(Arc::clone(&model));
        }
        self.replace_model(
            model,
            0,
            if keeps_offsets { Place::Offset(offset) } else { Place::Bit(bit) },
        );
        self.diagnosis = diagnosis;
    }

    /// Shows the model of the edited stream, and keeps the place among the file's bits.
    pub fn show_edited(&mut self, model: Arc<Model>) {
        let cursor = self.selection.in_file(&self.model).bit;
        self.replace_model(model, 0, Place::Bit(cursor));
    }
}

/// Edits.
impl Document {
    pub fn edits(&self) -> Option<&Edits> {
        self.edits.as_ref()
    }

    pub fn edits_mut(&mut self) -> Option<&mut Edits> {
        self.edits.as_mut()
    }

    pub fn start_editing(&mut self) -> &mut Edits {
        self.edits.get_or_insert_with(|| Edits::of(Arc::clone(&self.model)))
    }

    pub fn edit_count(&self) -> usize {
        self.edits().map_or(0, |edits| edits.patches().len())
    }

    pub fn has_unsaved_edits(&self) -> bool {
        !self.is_scratch && self.edits().is_some_and(Edits::is_unsaved)
    }

    /// Records that the edits have changed, and puts the cursor at a bit that may not exist yet.
    pub fn mark_edited(&mut self, cursor: BitPos) {
        self.selection =
            Selection { bit: cursor, ..Selection::at(&self.model, 0, Place::Bit(cursor)) };
        self.changes.push(Change::Stream);
    }

    /// Drops the edits of a sound stream, and makes those that mended a damaged one permanent.
    /// Says whether it did either.
    pub fn finish_editing(&mut self) -> bool {
        let is_sound = |model: &Model| model.fault_count() == 0;
        let Some(edits) =
            self.edits.take_if(|edits| is_sound(edits.base()) || is_sound(&self.model))
        else {
            return false;
        };
        self.changes.push(Change::Stream);
        if is_sound(edits.base()) {
            let Selection { layer, offset, .. } = self.selection;
            self.replace_model(Arc::clone(edits.base()), layer, Place::Offset(offset));
        } else {
            self.original = Some(Arc::clone(&self.model));
        }
        true
    }
}

/// The diagnosis.
impl Document {
    pub fn diagnosis(&self) -> Option<&Arc<Diagnosis>> {
        self.diagnosis.as_ref()
    }

    pub fn forget_diagnosis(&mut self) {
        self.diagnosis = None;
    }

    pub fn set_diagnosis(&mut self, diagnosis: Arc<Diagnosis>) {
        self.diagnosis = Some(diagnosis);
        self.changes.push(Change::Diagnosis);
    }
}

fn if_from_file(model: &Arc<Model>) -> Option<Arc<Model>> {
    (model.author() == Author::Unknown).then(|| Arc::clone(model))
}
