//! The one trait through which the app knows a feature, a screen or a popup.

use std::any::Any;
use std::time::Instant;

use super::{Context, Scene};
use crate::ui::document::{Change, Document};
use crate::ui::platform::{Action, KeyGroup};
use crate::ui::widgets::{Canvas, KeyBar, LineInput};

/// A part of the stack. Actions pass down it until one component handles them, and it is drawn
/// from the bottom up.
///
/// Each feature has one component at the bottom for as long as the document is open. That one
/// waits for the feature's commands, and opens a screen or a popup where it needs one.
pub trait Component: Any {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response;

    /// Takes pasted text. Only the top component gets it.
    fn paste(&mut self, _text: &str) {}

    fn notify(&mut self, _notification: Notification, _cx: &mut Context) {}

    /// The last word of a screen or a popup that is closed or replaced.
    fn close(self: Box<Self>, _cx: &mut Context) {}

    /// The keys that it adds while actions reach it.
    fn keys(&self) -> Option<&'static KeyGroup> {
        None
    }

    /// When it wants [`Notification::Tick`]. Only the top component is asked.
    fn next_tick(&self) -> Option<Instant> {
        None
    }

    /// Claims its room on the screen, and says how the panes are to look.
    fn arrange(&self, _document: &Document, _scene: &mut Scene) {}

    fn draw(&self, _document: &Document, _scene: &Scene, _canvas: &mut Canvas) {}

    /// What the bottom line shows while this component is on top.
    fn footer(&self, _document: &Document) -> Footer<'_> {
        Footer::Keys(KeyBar::default())
    }
}

/// What a component made of an action.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Response {
    /// The action goes on to the component beneath.
    Pass,
    Handled,
    /// Handled, and this screen or popup is done.
    Close,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notification {
    Changed(Change),
    /// The document is back from behind an inner one. The tasks that ran for it were cancelled.
    Resumed,
    Resized,
    Tick,
    /// An event has been dealt with, so the selection may have moved.
    Updated,
    /// Every component has caught up, and what is to be in sight is settled.
    Settled,
}

pub enum Footer<'a> {
    /// Shown unless there is a notice.
    Keys(KeyBar),
    /// A label and what has been typed after it.
    Input(String, &'a LineInput),
    Question(&'a str),
}
