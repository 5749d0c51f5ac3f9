//! Going through a lesson. Each page sets the real panes up, and its caption quotes their numbers.

use std::sync::Arc;

use super::sheet::{self, Topic};
use crate::codec::{Codec, Error, Options};
use crate::model::Model;
use crate::ui::Lesson;
use crate::ui::State;
use crate::ui::document::selection::Place;
use crate::ui::lessons::Page;
use crate::ui::parse_keys;
use crate::ui::platform::action::Direction;
use crate::ui::platform::worker::finish_tasks;
use crate::ui::state::HexView;
use crate::ui::update;

pub(in crate::ui) struct Course {
    pub lesson: Lesson,
    pub page: usize,
    pub caption: String,
}

impl Course {
    pub fn is_on_last_page(&self) -> bool {
        self.page + 1 == self.lesson.pages.len()
    }
}

pub(in crate::ui) fn begin(state: &mut State, lesson: Lesson) {
    show_page(state, lesson, 0);
}

pub(in crate::ui) fn turn(state: &mut State, direction: Direction) {
    match &state.lesson {
        Some(course) if direction == Direction::Forward && course.is_on_last_page() => {
            sheet::open(state, Topic::Lessons)
        }
        Some(Course { lesson, page, .. }) => {
            show_page(state, lesson.clone(), direction.moved(*page, 1, lesson.pages.len()))
        }
        None => {}
    }
}

fn show_page(state: &mut State, lesson: Lesson, page: usize) {
    let content = lesson.pages[page].clone();
    let model = match model_of(&lesson, &content) {
        Ok(model) => Arc::new(model),
        Err(error) => return state.tell_error(error),
    };
    state.tasks.cancel_all();
    *state = State::new(lesson.name.into(), model, state.area, state.theme);
    state.lesson = Some(Course { lesson, page, caption: String::new() });
    if content.hides_answer {
        state.view.hex = HexView::Plain;
    }
    state.select(Place::Offset(content.at));
    update::settle(state);
    update::press_all(state, &parse_keys(&content.keys));
    finish_tasks(state);
    state.notice = None;
    let caption = content.caption(state);
    state.lesson.iter_mut().for_each(|course| course.caption.clone_from(&caption));
}

fn model_of(lesson: &Lesson, page: &Page) -> Result<Model, Error> {
    let codec: Codec = page.codec.as_ref().unwrap_or(&lesson.codec).parse()?;
    Model::encode(
        page.text.as_ref().unwrap_or(&lesson.text).clone().into_bytes(),
        &codec,
        &Options::from(page.settings),
    )
}
