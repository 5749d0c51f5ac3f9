//! Going through a lesson. Each page sets the real panes up, and its caption quotes their numbers.

mod caption;
mod content;
mod menu;

pub use content::Lesson;

use std::sync::Arc;

use crate::ui::document::Document;
use crate::ui::features::api::{Component, Context, Request, Response, Scene, StreamPair};
use crate::ui::platform::Direction::{Backward, Forward};
use crate::ui::platform::{Action, Direction, KeyGroup, Paint, parse_keys, row};
use crate::ui::widgets::{Canvas, Hint, padded, painted, wrapped};
use content::LessonPage;

#[rustfmt::skip]
pub static KEYS: KeyGroup = KeyGroup::new("In a lesson", &[
    row(&[("Space ]", Action::TurnPage(Forward)), ("[", Action::TurnPage(Backward))], "the next, the previous page"),
]);

const HINTS: &[Hint] =
    &[(&[Action::TurnPage(Forward)], "next"), (&[Action::TurnPage(Backward)], "previous")];

#[derive(Default)]
pub struct Lessons {
    pub open: Option<OpenLesson>,
}

#[derive(Clone)]
pub struct OpenLesson {
    pub lesson: Lesson,
    pub page: usize,
    pub caption: String,
}

impl OpenLesson {
    fn content(&self) -> &LessonPage {
        &self.lesson.pages[self.page]
    }

    fn is_on_last_page(&self) -> bool {
        self.page + 1 == self.lesson.pages.len()
    }

    /// The number of this lesson, or at its end that of the next.
    fn suggestion(&self) -> usize {
        self.lesson.number + usize::from(self.is_on_last_page())
    }

    fn turn(&self, direction: Direction, cx: &mut Context) {
        if direction == Forward && self.is_on_last_page() {
            return menu::open(self.suggestion(), cx);
        }
        show_page(self.lesson.clone(), direction.moved(self.page, 1, self.lesson.pages.len()), cx);
    }
}

impl Component for Lessons {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response {
        match (action, &self.open) {
            (Action::Lessons, None) => menu::open(1, cx),
            (Action::Lessons | Action::Dismiss, Some(open)) => menu::open(open.suggestion(), cx),
            (Action::TurnPage(direction), Some(open)) => open.turn(direction, cx),
            _ => return Response::Pass,
        }
        Response::Handled
    }

    fn keys(&self) -> Option<&'static KeyGroup> {
        self.open.is_some().then_some(&KEYS)
    }

    fn arrange(&self, _: &Document, scene: &mut Scene) {
        let Some(open) = &self.open else { return };
        scene.caption_rows = if scene.area.width < 110 { 6 } else { 5 };
        scene.hides_answer = open.content().hides_answer;
        scene.first_hints = HINTS;
    }

    fn draw(&self, _: &Document, scene: &Scene, canvas: &mut Canvas) {
        let area = scene.regions().caption;
        let Some(open) = self.open.as_ref().filter(|_| !area.is_empty()) else { return };
        let Lesson { number, title, pages, .. } = &open.lesson;
        let progress = [
            painted(if open.content().asks { "Your turn · " } else { "" }, Paint::Accent),
            painted(format!("{} of {}", open.page + 1, pages.len()), Paint::Plain),
        ];
        let inside =
            padded(canvas.frame(area, &format!("Lesson {number}: {title}"), &progress, true));
        canvas.lines(inside, &wrapped(&open.caption, inside.width.into(), Paint::Strong));
    }
}

pub fn begin(lesson: Lesson, cx: &mut Context) {
    show_page(lesson, 0, cx);
}

/// Opens the page as a document of its own, presses its keys, and reads the numbers off the result.
fn show_page(lesson: Lesson, page: usize, cx: &mut Context) {
    let content = lesson.pages[page].clone();
    let models = lesson.model(page).and_then(|model| Ok((model, lesson.model_beside(page)?)));
    let (mut document, beside) = match models {
        Ok((model, beside)) => (Document::scratch(lesson.name.into(), model), beside),
        Err(error) => return cx.tell_error(error),
    };
    document.select(content.place(document.model()));
    let pair = beside.map(|beside| [Arc::new(beside), Arc::clone(document.model())]);
    cx.request(Request::Open(Box::new(document)));
    if let Some(models) = pair {
        let names = models.each_ref().map(|model| model.codec().to_string());
        cx.request(Request::ShowDifference(StreamPair {
            names,
            build: Box::new(|_| Ok(models)),
            back: None,
        }));
    }
    cx.send(move |lessons: &mut Lessons, _| {
        lessons.open = Some(OpenLesson { lesson, page, caption: String::new() });
    });
    cx.request(Request::Press(parse_keys(&content.keys)));
    cx.request(Request::FinishTasks);
    cx.request(Request::SetNotice(None));
    cx.send(move |lessons: &mut Lessons, cx| {
        if let Some(open) = &mut lessons.open {
            open.caption = caption::of(&open.lesson, open.page, cx.document);
        }
    });
}
