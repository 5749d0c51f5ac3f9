//! A popup that asks for a yes or a no.

use super::{Component, Context, Footer, Response};
use crate::ui::document::Document;
use crate::ui::platform::{Action, KeyGroup, row};

#[rustfmt::skip]
static KEYS: KeyGroup = KeyGroup::exclusive(&[
    row(&[("y Y", Action::Accept), ("n N Esc", Action::Back), ("Ctrl-C", Action::Quit)], ""),
]);

type IfYes = Box<dyn FnOnce(&mut Context)>;

pub struct Question {
    text: String,
    if_yes: Option<IfYes>,
    is_about_quitting: bool,
}

impl Question {
    pub fn new(text: String, if_yes: impl FnOnce(&mut Context) + 'static) -> Self {
        Self { text, if_yes: Some(Box::new(if_yes)), is_about_quitting: false }
    }

    pub fn about_edits(verb: &str, if_yes: impl FnOnce(&mut Context) + 'static) -> Self {
        Self::new(format!("{verb} and lose the unsaved edits?"), if_yes)
    }

    /// Makes quitting a second time as good as a yes.
    pub fn about_quitting(self) -> Self {
        Self { is_about_quitting: true, ..self }
    }
}

impl Component for Question {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response {
        match action {
            Action::Quit if !self.is_about_quitting => cx.dispatch(Action::Quit),
            Action::Accept | Action::Quit => {
                if let Some(if_yes) = self.if_yes.take() {
                    if_yes(cx);
                }
            }
            Action::Back => {}
            _ => return Response::Handled,
        }
        Response::Close
    }

    fn keys(&self) -> Option<&'static KeyGroup> {
        Some(&KEYS)
    }

    fn footer(&self, _: &Document) -> Footer<'_> {
        Footer::Question(&self.text)
    }
}
