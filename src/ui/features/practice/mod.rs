//! Encoding and decoding by hand. The panes show a model of the tokens that have been done, so
//! there is no answer in them to hide.

mod draw;
mod session;

use super::api::{Component, Context, Footer, Question, Request, Response, Scene};
use crate::analysis::practice::Plan;
use crate::ui::document::{Document, Place};
use crate::ui::platform::Direction::{Backward, Forward};
use crate::ui::platform::{Action, KeyGroup, Motion, key, row};
use crate::ui::widgets::{Canvas, LineInput};
use session::Session;

#[rustfmt::skip]
static KEYS: KeyGroup = KeyGroup::exclusive(&[
    row(&[("Enter", Action::Accept), ("Tab", Action::ShowAnswer), ("Esc", Action::Back), ("Ctrl-C", Action::Quit)], ""),
    row(&[("PgUp", Action::TurnPage(Backward)), ("PgDn", Action::TurnPage(Forward))], ""),
    row(&[("↑", Action::Move(Motion::Row(Backward))), ("↓", Action::Move(Motion::Row(Forward)))], ""),
]).or_else(|key| Some(Action::Type(key)));

#[derive(Default)]
pub struct Practice {
    /// The session that was left in order to look around.
    paused: Option<Session>,
}

impl Component for Practice {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response {
        if action != Action::Practice {
            return Response::Pass;
        }
        let start =
            |cx: &mut Context| begin(Plan { seed: Plan::any_seed(), ..Plan::default() }, cx);
        match self.paused.take() {
            Some(session) => resume(session, cx),
            None if cx.document.is_scratch() => start(cx),
            None if cx.document.has_unsaved_edits() => cx.confirm_losing_edits("Practise", start),
            None => {
                let question =
                    format!("Close {} and start the exercises?", cx.document.file_name());
                cx.open_popup(Question::new(question, start));
            }
        }
        Response::Handled
    }
}

pub fn begin(plan: Plan, cx: &mut Context) {
    match Session::new(plan).and_then(|session| Ok((session.model()?, session))) {
        Ok((model, session)) => {
            cx.request(Request::Open(Box::new(Document::scratch("practice".into(), model))));
            cx.open_screen(Answering::of(session));
        }
        Err(error) => cx.tell_error(error),
    }
}

fn resume(session: Session, cx: &mut Context) {
    let screen = Answering::of(session);
    screen.show_tokens(cx);
    cx.open_screen(screen);
}

struct Answering {
    session: Session,
    input: LineInput,
}

impl Answering {
    fn of(session: Session) -> Self {
        Self { session, input: LineInput::offering(String::new()) }
    }

    /// Has the panes show the tokens so far, with the last one selected.
    fn show_tokens(&self, cx: &mut Context) {
        match self.session.model() {
            Ok(model) => {
                cx.document.adopt(model);
                cx.document.select(Place::Item(u64::MAX));
            }
            Err(error) => cx.tell_error(error),
        }
    }
}

impl Component for Answering {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response {
        let session = &mut self.session;
        match action {
            Action::Accept if session.is_finished() => {
                begin(Plan { seed: session.plan.seed.wrapping_add(1), ..session.plan }, cx);
                return Response::Handled;
            }
            Action::Accept if session.is_exercise_done() => session.turn(Forward),
            Action::Accept => {
                if !session.answer(self.input.text()) {
                    // The next letter typed replaces it, and an arrow key keeps it for mending.
                    self.input = LineInput::offering(self.input.text().into());
                    return Response::Handled;
                }
            }
            Action::ShowAnswer => session.show_answer(),
            Action::TurnPage(direction) => session.turn(direction),
            Action::Type(key) => {
                if !session.is_exercise_done() {
                    self.input.press(key);
                }
                return Response::Handled;
            }
            Action::Back => {
                cx.tell(format!(
                    "{} goes back to the exercise, and {} quits.",
                    key(Action::Practice),
                    key(Action::Quit)
                ));
                return Response::Close;
            }
            _ => return Response::Pass,
        }
        self.input = LineInput::offering(String::new());
        self.show_tokens(cx);
        Response::Handled
    }

    fn paste(&mut self, text: &str) {
        self.input.paste(text);
    }

    fn close(self: Box<Self>, cx: &mut Context) {
        cx.send(|practice: &mut Practice, _| practice.paused = Some(self.session));
    }

    fn keys(&self) -> Option<&'static KeyGroup> {
        Some(&KEYS)
    }

    fn arrange(&self, _: &Document, scene: &mut Scene) {
        scene.top_rows = draw::ROWS;
    }

    fn draw(&self, _: &Document, scene: &Scene, canvas: &mut Canvas) {
        draw::draw(&self.session, scene, canvas);
    }

    fn footer(&self, _: &Document) -> Footer<'_> {
        match self.session.question() {
            Some(question) => Footer::Input(question, &self.input),
            None => Footer::Keys(draw::keys_when_done(&self.session)),
        }
    }
}
