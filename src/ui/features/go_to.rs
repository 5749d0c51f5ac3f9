//! Jumping to a place that the user types.

use super::api::{Component, Context, Prompt, Purpose, Response};
use crate::codec::BitPos;
use crate::ui::document::Place;
use crate::ui::platform::{Action, Focus};

/// No stream is this long, and the position of its last bit is still in range.
const LARGEST_STREAM_OFFSET: usize = usize::MAX >> 4;

#[derive(Default)]
pub struct GoTo;

impl Component for GoTo {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response {
        match action {
            Action::GoTo => cx.open_popup(Prompt::new(Destination, String::new())),
            _ => return Response::Pass,
        }
        Response::Handled
    }
}

struct Destination;

impl Purpose for Destination {
    fn label(&self) -> String {
        "Go to (offset, #token or share%)".into()
    }

    fn submit(&mut self, typed: &str, cx: &mut Context) -> Result<(), String> {
        let place = match Place::parse(typed)? {
            Place::Offset(offset) if cx.document.focus == Focus::Stream => {
                Place::Bit(BitPos::of_byte(offset.min(LARGEST_STREAM_OFFSET)))
            }
            place => place,
        };
        cx.go_to(place);
        Ok(())
    }
}
