//! Leaving the explorer.

use super::api::{Component, Context, Question, Request, Response};
use crate::ui::document::{Document, Edits};
use crate::ui::platform::Action;

#[derive(Default)]
pub struct Quit;

impl Component for Quit {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response {
        match action {
            Action::Quit if would_lose_edits(cx.document) => {
                cx.open_popup(Question::about_edits("Quit", exit).about_quitting())
            }
            Action::Quit => exit(cx),
            _ => return Response::Pass,
        }
        Response::Handled
    }
}

/// Quitting waits for a write, and is called off if that fails.
fn would_lose_edits(document: &Document) -> bool {
    document.has_unsaved_edits() && !document.edits().is_some_and(Edits::is_being_saved)
}

fn exit(cx: &mut Context) {
    cx.request(Request::Exit(Ok(())));
}
