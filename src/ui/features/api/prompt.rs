//! A popup that asks for a line of text.

use super::{Component, Context, Footer, Response, Scene};
use crate::ui::document::Document;
use crate::ui::platform::{Action, Direction, KeyGroup, Motion, row};
use crate::ui::widgets::{Canvas, LineInput};

#[rustfmt::skip]
static KEYS: KeyGroup = KeyGroup::exclusive(&[
    row(&[("Enter", Action::Accept), ("Esc", Action::Back), ("Ctrl-C", Action::Quit)], ""),
    row(&[("Tab", Action::NextPane(Direction::Forward)), ("Shift-Tab", Action::NextPane(Direction::Backward))], ""),
row(&[("↑", Action::Move(Motion::Row(Direction::Backward))), ("↓", Action::Move(Motion::Row(Direction::Forward)))], ""),
]).or_else(|key| Some(Action::Type(key)));

/// What a prompt asks for.
pub trait Purpose: 'static {
    fn label(&self) -> String;

    /// Acts on the text. With an error, the prompt stays open and shows it.
    fn submit(&mut self, typed: &str, cx: &mut Context) -> Result<(), String>;

    fn cancel(&mut self, _cx: &mut Context) {}

    /// Turns to an alternative on Tab, and returns the text to offer for that.
    fn switch(&mut self, _document: &Document) -> Option<String> {
        None
    }

    /// Continues the text on Tab.
    fn complete(&self, _typed: &str) -> Option<String> {
        None
    }

    /// Turns a second choice on Shift-Tab.
    fn switch_second(&mut self) {}

    /// Draws what is to stay in sight while the user types.
    fn draw(&self, _scene: &Scene, _canvas: &mut Canvas) {}
}

pub struct Prompt<P> {
    purpose: P,
    input: LineInput,
    /// Earlier answers, the latest last, and then the one that was being typed.
    history: Vec<String>,
    recalled: usize,
}

impl<P: Purpose> Prompt<P> {
    pub fn new(purpose: P, offer: String) -> Self {
        Self {
            purpose,
            input: LineInput::offering(offer),
            history: vec![String::new()],
            recalled: 0,
        }
    }

    pub fn with_history(self, earlier: Vec<String>) -> Self {
        Self { recalled: earlier.len(), history: [earlier, self.history].concat(), ..self }
    }

    fn recall(&mut self, direction: Direction) {
        let next = direction.moved(self.recalled, 1, self.history.len());
        if next != self.recalled {
            self.history[self.recalled] = self.input.text().into();
            self.input = LineInput::holding(self.history[next].clone());
            self.recalled = next;
        }
    }

    fn press_tab(&mut self, document: &Document) {
        if let Some(longer) = self.purpose.complete(self.input.text()) {
            self.input = LineInput::holding(longer);
        } else if let Some(offer) = self.purpose.switch(document)
            && self.input.is_offer()
        {
            self.input = LineInput::offering(offer);
        }
    }
}

impl<P: Purpose> Component for Prompt<P> {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response {
        self.input.error = None;
        match action {
            Action::Type(key) => self.input.press(key),
            Action::NextPane(Direction::Backward) => self.purpose.switch_second(),
            Action::NextPane(Direction::Forward) => self.press_tab(cx.document),
            Action::Move(Motion::Row(direction)) => self.recall(direction),
            Action::Accept => match self.purpose.submit(self.input.text(), cx) {
                Ok(()) => return Response::Close,
                Err(error) => self.input.error = Some(error),
            },
            Action::Back => {
                self.purpose.cancel(cx);
                return Response::Close;
            }
            Action::Quit => {
                cx.dispatch(Action::Quit);
                return Response::Close;
            }
            _ => {}
        }
        Response::Handled
    }

    fn paste(&mut self, text: &str) {
        self.input.paste(text);
    }

    fn keys(&self) -> Option<&'static KeyGroup> {
        Some(&KEYS)
    }

    fn draw(&self, _: &Document, scene: &Scene, canvas: &mut Canvas) {
        self.purpose.draw(scene, canvas);
    }

    fn footer(&self, _: &Document) -> Footer<'_> {
        Footer::Input(self.purpose.label(), &self.input)
    }
}
