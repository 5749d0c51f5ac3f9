//! From an input that is still loading to the first screen.

use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Duration;

use color_eyre::Result;
use color_eyre::eyre::eyre;
use crossterm::event::KeyEvent;
use ratatui::layout::Rect;

use crate::codec::Job;
use crate::model::{Mark, Model, Opened};
use crate::ui::Lesson;
use crate::ui::State;
use crate::ui::document::selection::Place;
use crate::ui::modes::{damage, difference, lesson};
use crate::ui::platform::action::Action;
use crate::ui::platform::keymap::{key, parse_keys};
use crate::ui::platform::svg;
use crate::ui::platform::theme::Theme;
use crate::ui::platform::worker::{TaskKind, finish_tasks};
use crate::ui::update;

/// A file that loads within this time is shown whole from the first frame.
const PREVIEW_DELAY: Duration = Duration::from_millis(30);
/// The explorer opens on the first match if that lies this near the start.
const FIRST_SCREEN_BYTES: usize = 2048;

/// What the explorer is to show.
pub(crate) struct Loaded {
    pub model: Opened<Model>,
    /// A second stream to show alongside, with its name.
    pub against: Option<(String, Model)>,
}

/// Reads the input. It may hand over a preview first.
pub(crate) type Load = Box<dyn FnOnce(&Job, &mut dyn FnMut(Model)) -> Result<Loaded> + Send>;

pub(crate) struct Launch {
    pub name: String,
    pub load: Load,
    pub opening: Opening,
}

/// What happens once the input has loaded.
#[derive(Clone, Default)]
pub(crate) struct Opening {
    pub at: Option<usize>,
    pub lesson: Option<Lesson>,
    pub keys: Vec<KeyEvent>,
}

impl Opening {
    pub fn lesson_menu() -> Self {
        Self { keys: parse_keys(key(Action::Lessons)), ..Self::default() }
    }
}

enum Loading {
    Preview(Model),
    Done(Box<Result<Loaded>>),
}

/// The screen that the explorer would show, as SVG.
pub(crate) fn picture(launch: Launch, (columns, rows): (u16, u16), job: &Job) -> Result<String> {
    let Loaded { model, against } = (launch.load)(job, &mut drop)?;
    let mut state = State::new(
        launch.name,
        Arc::new(model.value),
        Rect::new(0, 0, columns, rows),
        Theme::Colour,
    );
    open(&mut state, against, launch.opening);
    finish_tasks(&mut state);
    Ok(svg::of_screen(&state))
}

/// Waits for something to show: the whole input if it loads quickly, and else a preview.
pub(super) fn first_state(Launch { name, load, opening }: Launch) -> Result<State> {
    let (sender, receiver) = mpsc::channel();
    let job = Job::default();
    let loader_job = job.clone();
    thread::Builder::new().spawn(move || {
        let loaded = load(&loader_job, &mut |preview| drop(sender.send(Loading::Preview(preview))));
        drop(sender.send(Loading::Done(loaded.into())));
    })?;

    let (columns, rows) = crossterm::terminal::size().unwrap_or((80, 24));
    let new_state = |model| {
        State::new(name, Arc::new(model), Rect::new(0, 0, columns, rows), Theme::from_environment())
    };
    let mut first = receiver.recv()?;
    if matches!(first, Loading::Preview(_)) {
        first = receiver.recv_timeout(PREVIEW_DELAY).unwrap_or(first);
    }
    let mut state;
    match first {
        Loading::Done(loaded) => {
            let Loaded { model, against } = (*loaded)?;
            state = new_state(model.value);
            model.remark.into_iter().for_each(|remark| state.tell(remark));
            open(&mut state, against, opening);
        }
        Loading::Preview(preview) => {
            state = new_state(preview);
            open(&mut state, None, Opening::default());
            let untouched = state.selection;
            state.tasks.start_as(TaskKind::Load, job, move |reporter| {
                let loaded = match receiver.recv() {
                    Ok(Loading::Done(loaded)) => *loaded,
                    _ => Err(eyre!("loading stopped")),
                };
                reporter.report(move |state| {
                    let moved_to =
                        (state.selection != untouched).then_some(Place::Item(state.selection.item));
                    finish_loading(state, loaded, opening, state.destination.or(moved_to));
                });
            });
        }
    }
    Ok(state)
}

fn finish_loading(
    state: &mut State,
    loaded: Result<Loaded>,
    opening: Opening,
    wanted: Option<Place>,
) {
    let Loaded { model, against } = match loaded {
        Ok(loaded) => loaded,
        Err(error) => return state.exit = Some(Err(error)),
    };
    let layer = state.selection.layer;
    state.notice = None;
    state.adopt(Arc::new(model.value));
    model.remark.into_iter().for_each(|remark| state.tell(remark));
    open(state, against, opening);
    wanted.into_iter().for_each(|place| state.select_in(layer, place));
}

/// Goes to where the user will want to start.
pub(super) fn open(state: &mut State, against: Option<(String, Model)>, opening: Opening) {
    damage::start_diagnosis(state);
    let first_repeat = state
        .layer()
        .next_marked(0, Mark::Repeat)
        .filter(|entry| entry.offset < FIRST_SCREEN_BYTES);
    match (opening.at, first_repeat) {
        (Some(offset), _) => update::go_to(state, Place::Offset(offset)),
        _ if state.model.fault_count() > 0 => damage::select_first_trouble(state),
        (None, Some(entry)) => state.select(Place::Item(entry.number())),
        (None, None) => {}
    }
    if let Some((name, model)) = against {
        difference::open_against(state, name, Arc::new(model));
    }
    opening.lesson.into_iter().for_each(|chosen| lesson::begin(state, chosen));
    update::settle(state);
    update::press_all(state, &opening.keys);
}
