//! Leaving the explorer.

use super::api::{Component, Context, Question, Request, Response};
use crate::ui::platform::Action;

#[derive(Default)]
pub struct Quit;

impl Component for Quit {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response {
        match action {
            Action::Quit if cx.has_edits_to_lose() => {
                cx.open_popup(Question::about_edits("Quit", exit).about_quitting())
            }
            Action::Quit => exit(cx),
            _ => return Response::Pass,
        }
        Response::Handled
    }
}

fn exit(cx: &mut Context) {
    cx.request(Request::Exit(Ok(())));
}
