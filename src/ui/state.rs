//! All that the explorer knows at one moment.

use std::ops::Range;
use std::sync::Arc;

use ratatui::layout::Rect;

use crate::analysis::Diagnosis;
use crate::analysis::describe::capitalised;
use crate::model::{Author, Entry, Layer, Measure, Model};
use crate::ui::document::selection::{Place, Selection};
use crate::ui::modes::compare::Comparison;
use crate::ui::modes::difference::SideBySide;
use crate::ui::modes::edit::Edits;
use crate::ui::modes::lesson::Course;
use crate::ui::modes::prompt::{Prompt, Question};
use crate::ui::modes::settings::Form;
use crate::ui::modes::sheet::Sheet;
use crate::ui::modes::step::Stepper;
use crate::ui::modes::{damage, sheet, step};
use crate::ui::platform::keymap::Context;
use crate::ui::platform::theme::{Paint, Theme};
use crate::ui::platform::worker::{TaskKind, Tasks};

/// So many jumps can be retraced.
const TRAIL_LENGTH: usize = 1000;

pub(super) struct State {
    pub name: String,
    pub model: Arc<Model>,
    /// The stream that the file itself holds, if it is one.
    pub original: Option<Arc<Model>>,
    pub diagnosis: Option<Diagnosis>,
    pub edits: Option<Edits>,
    pub comparison: Option<Comparison>,
    pub lesson: Option<Course>,

    pub selection: Selection,
    /// The selections that jumps started from.
    pub trail: Vec<Selection>,
    /// A place that was asked for before it had loaded.
    pub destination: Option<Place>,
    pub search: Option<Search>,

    pub screen: Screen,
    pub popup: Option<Popup>,
    pub focus: Focus,
    pub view: View,
    pub scroll: Scroll,
    pub notice: Option<(String, Paint)>,
    pub area: Rect,
    pub theme: Theme,

    pub tasks: Tasks,
    /// Set when it is time to leave.
    pub exit: Option<color_eyre::Result<()>>,
}

pub(super) enum Screen {
    Panes,
    Edit,
    Step(Box<Stepper>),
    Compare,
    Difference(Box<SideBySide>),
}

pub(super) enum Popup {
    Prompt(Prompt),
    Question(Question),
    Settings(Form),
    Sheet(Sheet),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Focus {
    Plain,
    Stream,
    Tokens,
    Stats,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum HexView {
    #[default]
    Both,
    Plain,
    Stream,
}

/// The parts of the Stats pane that can be chosen from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Chart {
    Histogram(Measure),
    Sections,
    #[default]
    Along,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct View {
    pub hex: HexView,
    pub as_text: bool,
    pub heat: bool,
    pub chart: Chart,
}

/// The first row shown of each list.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Scroll {
    pub plain: usize,
    pub stream: usize,
    pub items: u64,
}

#[derive(Clone)]
pub(super) struct Search {
    pub typed: String,
    /// The latest hit, and which of the two kinds of bytes it lies in.
    pub hit: Option<(Focus, Range<usize>)>,
}

impl State {
    pub fn new(name: String, model: Arc<Model>, area: Rect, theme: Theme) -> Self {
        Self {
            name,
            original: (model.author() == Author::Unknown).then(|| Arc::clone(&model)),
            selection: Selection::at(&model, Selection::LAST_LAYER, Place::Offset(0)),
            model,
            diagnosis: None,
            edits: None,
            comparison: None,
            lesson: None,
            trail: Vec::new(),
            destination: None,
            search: None,
            screen: Screen::Panes,
            popup: None,
            focus: Focus::Tokens,
            view: View::default(),
            scroll: Scroll::default(),
            notice: None,
            area,
            theme,
            tasks: Tasks::default(),
            exit: None,
        }
    }

    pub fn layer(&self) -> &Layer {
        &self.model.layers()[self.selection.layer]
    }

    /// The selected item. A layer with an empty stream has none.
    pub fn selected_item(&self) -> Option<Entry> {
        self.layer().entry(self.selection.item)
    }

    pub fn is_editing(&self) -> bool {
        matches!(self.screen, Screen::Edit)
    }

    pub fn hides_answer(&self) -> bool {
        self.lesson.as_ref().is_some_and(|course| course.lesson.pages[course.page].hides_answer)
    }

    pub fn stepper(&self) -> Option<&Stepper> {
        if let Screen::Step(stepper) = &self.screen { Some(stepper) } else { None }
    }

    pub fn select(&mut self, place: Place) {
        self.select_in(self.selection.layer, place);
    }

    pub fn select_in(&mut self, layer: usize, place: Place) {
        self.selection = Selection::at(&self.model, layer, place);
        self.destination = None;
    }

    /// Selects a place in such a way that the user can come back.
    pub fn jump(&mut self, layer: usize, place: Place) {
        if self.trail.len() == TRAIL_LENGTH {
            self.trail.remove(0);
        }
        self.trail.push(self.selection);
        self.select_in(layer, place);
    }

    /// Puts another model on the screen, with this place selected.
    pub fn show(&mut self, model: Arc<Model>, layer: usize, place: Place) {
        let old = std::mem::replace(&mut self.model, model);
        self.tasks.discard(old);
        self.select_in(layer, place);
        for stale in [TaskKind::Search, TaskKind::Repair, TaskKind::Diagnose] {
            self.tasks.cancel(stale);
        }
        self.trail.clear();
        self.forget_hit();
        damage::start_diagnosis(self);
        step::follow_new_model(self);
        sheet::refresh(self);
    }

    /// Takes a model as the file's own, in place of what it was taken to be.
    pub fn adopt(&mut self, model: Arc<Model>) {
        self.original = (model.author() == Author::Unknown).then(|| Arc::clone(&model));
        self.show(model, Selection::LAST_LAYER, Place::Offset(0));
    }

    pub fn forget_hit(&mut self) {
        self.search.iter_mut().for_each(|search| search.hit = None);
    }

    pub fn tell(&mut self, message: impl AsRef<str>) {
        self.notice = Some((capitalised(message.as_ref()), Paint::Strong));
    }

    pub fn tell_error(&mut self, message: impl ToString) {
        self.notice = Some((capitalised(&message.to_string()), Paint::Fault));
    }

    /// The contexts whose keys apply, the narrowest first.
    pub fn contexts(&self) -> Vec<Context> {
        use Context::{Anywhere, Moving, Panes};
        let lesson = self.lesson.as_ref().map(|_| Context::Lesson);
        let own: &[Context] = match (&self.popup, &self.screen) {
            (Some(Popup::Prompt(_)), _) => return vec![Context::Prompt],
            (Some(Popup::Question(_)), _) => return vec![Context::Question],
            (Some(Popup::Settings(_) | Popup::Sheet(_)), _) => &[],
            (None, Screen::Panes) => &[Panes],
            (None, Screen::Edit) => &[Context::Edit, Panes],
            (None, Screen::Step(_)) => &[Context::Step, Panes],
            (None, Screen::Compare) => &[Context::Compare],
            (None, Screen::Difference(_)) => &[Context::Difference],
        };
        lesson.into_iter().chain(own.iter().copied()).chain([Moving, Anywhere]).collect()
    }
}
