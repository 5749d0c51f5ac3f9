//! From an input that is still loading to the first screen.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use color_eyre::Result;
use color_eyre::eyre::eyre;
use crossterm::event::KeyEvent;
use ratatui::layout::Rect;

use super::{App, pictures};
use crate::analysis::describe::capitalised;
use crate::analysis::offset::Offset;
use crate::analysis::practice::Plan;
use crate::analysis::resemblance::Resemblance;
use crate::codec::Job;
use crate::model::{Mark, Model};
use crate::ui::document::{Document, Place, SampleFolder, Selection};
use crate::ui::features::api::{Context, Request, StreamPair};
use crate::ui::features::lessons::{self, Lesson};
use crate::ui::features::{damage, practice, reopen};
use crate::ui::platform::{Action, Focus, Pane, Picture, TaskKind, Theme, key, parse_keys};

const LOAD: TaskKind = TaskKind("load");
/// A file that loads within this time is shown whole from the first frame.
const PREVIEW_DELAY: Duration = Duration::from_millis(30);
/// The explorer opens on the first match if that lies this near the start.
const FIRST_SCREEN_BYTES: usize = 2048;

/// What the explorer is to show.
pub struct Loaded {
    pub model: Model,
    /// What the user should know of how the input was read.
    pub remarks: Vec<String>,
    /// What the input looks like, if it was taken as plain bytes unasked.
    pub resemblance: Option<Resemblance>,
    /// A second stream to show alongside, with its name.
    pub against: Option<(String, Model)>,
}

/// Reads the input. It may hand over a preview first.
pub type Load = Box<dyn FnOnce(&Job, &mut dyn FnMut(Model)) -> Result<Loaded> + Send>;

pub struct Launch {
    pub name: String,
    pub load: Load,
    pub opening: Opening,
}

/// What happens once the input has loaded.
#[derive(Clone, Default)]
pub struct Opening {
    pub at: Option<Offset>,
    pub lesson: Option<Lesson>,
    pub practice: Option<Plan>,
    pub folder: Option<SampleFolder>,
    pub keys: Vec<KeyEvent>,
}

impl Opening {
    pub fn lesson_menu() -> Self {
        Self { keys: parse_keys(key(Action::Lessons)), ..Self::default() }
    }

    pub fn apply(self, against: Option<(String, Model)>, cx: &mut Context) {
        select_start(self.at, cx);
        if let Some((name, other)) = against {
            let names = [cx.document.name().into(), name];
            let models = [Arc::clone(cx.document.model()), Arc::new(other)];
            let pair = StreamPair { names, build: Box::new(|_| Ok(models)), back: None };
            cx.request(Request::ShowDifference(pair));
        }
        if let Some(lesson) = self.lesson {
            lessons::begin(lesson, cx);
        }
        if let Some(plan) = self.practice {
            practice::begin(plan, cx);
        }
        if let Some(folder) = self.folder {
            cx.show_folder(folder);
        }
        cx.request(Request::Press(self.keys));
    }
}

enum Loading {
    Preview(Box<Model>),
    Done(Box<Result<Loaded>>),
}

/// The screen that the explorer would show, or one pane of it.
pub fn picture(
    launch: Launch,
    (columns, rows): (u16, u16),
    pane: Option<Pane>,
    job: &Job,
) -> Result<Picture> {
    let Loaded { model, resemblance, against, .. } = (launch.load)(job, &mut drop)?;
    let mut document = Document::new(launch.name, model);
    document.set_resemblance(resemblance);
    let mut app = App::new(document, Rect::new(0, 0, columns, rows), pictures::THEME);
    app.call(|cx| launch.opening.apply(against, cx));
    app.finish_tasks();
    app.pictures().into_iter().find(|picture| picture.pane == pane).ok_or_else(|| match pane {
        Some(Pane::View) => eyre!("no view is open; --keys opens one, such as s for the stepper"),
        _ => {
            eyre!("that pane is not on the screen: the open view hides it, or --size is too small")
        }
    })
}

/// Waits for something to show: the whole input if it loads quickly, and else a preview.
pub(super) fn start(Launch { name, load, opening }: Launch) -> Result<App> {
    let (sender, receiver) = mpsc::channel();
    let job = Job::default();
    let loader_job = job.clone();
    thread::Builder::new().spawn(move || {
        let loaded =
            load(&loader_job, &mut |preview| drop(sender.send(Loading::Preview(preview.into()))));
        drop(sender.send(Loading::Done(loaded.into())));
    })?;

    let (columns, rows) = crossterm::terminal::size().unwrap_or((80, 24));
    let new_app = |model| {
        App::new(
            Document::new(name, model),
            Rect::new(0, 0, columns, rows),
            Theme::from_environment(),
        )
    };
    let mut first = receiver.recv()?;
    if matches!(first, Loading::Preview(_)) {
        first = receiver.recv_timeout(PREVIEW_DELAY).unwrap_or(first);
    }
    match first {
        Loading::Done(loaded) => {
            let Loaded { model, remarks, resemblance, against } = (*loaded)?;
            let mut app = new_app(model);
            app.call(|cx| {
                introduce(&remarks, resemblance, cx);
                opening.apply(against, cx);
            });
            Ok(app)
        }
        Loading::Preview(preview) => {
            let mut app = new_app(*preview);
            app.call(|cx| Opening::default().apply(None, cx));
            await_the_rest(&mut app, job, receiver, opening);
            Ok(app)
        }
    }
}

fn await_the_rest(app: &mut App, job: Job, receiver: Receiver<Loading>, opening: Opening) {
    let untouched = app.document.selection();
    app.tasks.start(LOAD, job, move |_, send| {
        let loaded = match receiver.recv() {
            Ok(Loading::Done(loaded)) => *loaded,
            _ => Err(eyre!("loading stopped")),
        };
        send(Box::new(move |cx| match loaded {
            Ok(loaded) => replace_preview(loaded, opening, untouched, cx),
            Err(error) => cx.request(Request::Exit(Err(error))),
        }));
    });
}

/// Shows the whole input. A user who has moved away from `untouched` stays where they are.
fn replace_preview(loaded: Loaded, opening: Opening, untouched: Selection, cx: &mut Context) {
    let selection = cx.document.selection();
    let moved_to = (selection != untouched).then_some(Place::Item(selection.item));
    let wanted = cx.document.destination().or(moved_to);

    let is_echoed = cx.document.destination().is_some() && loaded.remarks.is_empty();

    cx.document.adopt(loaded.model);
    introduce(&loaded.remarks, loaded.resemblance, cx);
    // The components must hear of the new model before the selection moves in it.
    cx.request(Request::Call(Box::new(|cx| opening.apply(loaded.against, cx))));
    if let Some(place) = wanted {
        cx.request(Request::Call(Box::new(move |cx| {
            cx.document.select_in(selection.layer, place);
            if is_echoed {
                cx.tell(cx.document.whereabouts(place));
            }
        })));
    }
}

/// Says how the input was read, and how else it could be.
pub(super) fn introduce(remarks: &[String], resemblance: Option<Resemblance>, cx: &mut Context) {
    cx.document.set_resemblance(resemblance);
    let sentences = remarks.iter().map(|remark| capitalised(remark) + ".");
    let sentences: Vec<String> = sentences.chain(resemblance.as_ref().map(reopen::offer)).collect();
    if sentences.is_empty() {
        cx.request(Request::SetNotice(None));
    } else {
        cx.tell(sentences.join(" "));
    }
}

/// Goes to where the user will want to start.
pub(super) fn select_start(at: Option<Offset>, cx: &mut Context) {
    let document = &mut *cx.document;
    if let Some(offset) = at {
        if matches!(offset, Offset::Stream(_)) {
            document.focus = Focus::Stream;
        }
        cx.go_to(offset.into());
    } else if let Some((layer, place)) = damage::first_trouble(document.model()) {
        document.select_in(layer, place);
    } else if let Some(repeat) = document.layer().next_marked(0, Mark::Repeat)
        && repeat.offset < FIRST_SCREEN_BYTES
    {
        document.select(Place::Item(repeat.number()));
    }
}
