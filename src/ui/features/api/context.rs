//! What a component can reach while it acts: the document, the tasks, and a list of requests.

use std::any::{Any, TypeId};
use std::sync::Arc;

use crossterm::event::KeyEvent;

use super::{Component, Question, Scene};
use crate::analysis::describe::capitalised;
use crate::analysis::flags;
use crate::analysis::resemblance::Resemblance;
use crate::codec::{Error, Job};
use crate::model::Model;
use crate::ui::document::{Document, Place};
use crate::ui::platform::{Action, Paint, Picture, TaskKind, Tasks};
use crate::ui::widgets::{Segment, painted};

/// Builds a model that will replace the document's.
pub const MODEL: TaskKind = TaskKind("model");
/// Writes a file. The explorer does not quit before this has ended.
pub const WRITE: TaskKind = TaskKind("write");
/// Answers [`Request::ShowDifference`].
pub const DIFFERENCE: TaskKind = TaskKind("difference");

/// Said when an action needs a model that is still being built.
pub const STILL_WORKING: &str = "Still working on the last change; try again in a moment.";

/// What a task sends back. It reaches no more than the component that started the task could.
pub type Callback = Box<dyn FnOnce(&mut Context) + Send>;
type ComponentCallback = Box<dyn FnOnce(&mut dyn Any, &mut Context)>;
type PictureCallback = Box<dyn FnOnce(Vec<Picture>, &mut Context)>;
type BuildPair = Box<dyn FnOnce(&Job) -> Result<[Arc<Model>; 2], Error> + Send>;

/// A message in the bottom line, which stays until the next action.
pub type Notice = Segment;

pub struct Context<'a> {
    pub document: &'a mut Document,
    pub tasks: &'a mut Tasks<Callback>,
    pub scene: &'a Scene,
    requests: &'a mut Vec<Request>,
}

/// What only the app can do. It does so in order, once the component has returned.
pub enum Request {
    SetNotice(Option<Notice>),
    /// Opens a screen in place of any other, or with `None` goes back to the panes.
    SetScreen(Option<Box<dyn Component>>),
    SetPopup(Option<Box<dyn Component>>),
    /// Sends an action down the stack. This is how one feature opens another.
    Dispatch(Action),
    ShowDifference(StreamPair),
    /// Starts afresh on another document, with every feature as new.
    Open(Box<Document>),
    /// Puts the document aside as it is, and shows one that lies inside it.
    Enter(Box<Document>),
    /// Goes back to the document that was put aside last.
    Leave,
    /// Greets a newly opened file: says how it was read, and goes to where the user will start.
    Introduce(Vec<String>, Option<Resemblance>),
    /// Puts text on the clipboard.
    Copy(String),
    /// Presses keys in turn, and lets the work that each starts finish before the next.
    Press(Vec<KeyEvent>),
    FinishTasks,
    /// Hands over pictures of the screen, and then of each of its panes.
    Picture(PictureCallback),
    Call(Callback),
    CallComponent(TypeId, ComponentCallback),
    Exit(color_eyre::Result<()>),
    CancelExit,
}

/// Two streams to show side by side.
pub struct StreamPair {
    pub names: [String; 2],
    pub build: BuildPair,
    /// What leads back to where they were chosen, if that was not the panes.
    pub back: Option<Action>,
}

impl<'a> Context<'a> {
    pub fn new(
        document: &'a mut Document,
        tasks: &'a mut Tasks<Callback>,
        scene: &'a Scene,
        requests: &'a mut Vec<Request>,
    ) -> Self {
        Self { document, tasks, scene, requests }
    }

    pub fn request(&mut self, request: Request) {
        self.requests.push(request);
    }

    pub fn tell(&mut self, message: impl AsRef<str>) {
        self.request(Request::SetNotice(Some(painted(
            capitalised(message.as_ref()),
            Paint::Strong,
        ))));
    }

    pub fn tell_error(&mut self, error: impl ToString) {
        self.request(Request::SetNotice(Some(painted(
            capitalised(&error.to_string()),
            Paint::Fault,
        ))));
    }

    pub fn open_screen(&mut self, screen: impl Component) {
        self.request(Request::SetScreen(Some(Box::new(screen))));
    }

    pub fn close_screen(&mut self) {
        self.request(Request::SetScreen(None));
    }

    pub fn open_popup(&mut self, popup: impl Component) {
        self.request(Request::SetPopup(Some(Box::new(popup))));
    }

    pub fn dispatch(&mut self, action: Action) {
        self.request(Request::Dispatch(action));
    }

    /// Reaches the component of type `C`, if it is still on the stack. Features do not import each
    /// other, so each can name only its own.
    pub fn send<C: Component>(&mut self, call: impl FnOnce(&mut C, &mut Context) + 'static) {
        let call: ComponentCallback = Box::new(|component, cx| {
            if let Some(component) = component.downcast_mut() {
                call(component, cx);
            }
        });
        self.request(Request::CallComponent(TypeId::of::<C>(), call));
    }

    /// Does `work` on another thread, and then `done` on this one unless it was cancelled.
    pub fn spawn<T: Send + 'static>(
        &mut self,
        kind: TaskKind,
        work: impl FnOnce(&Job) -> T + Send + 'static,
        done: impl FnOnce(T, &mut Context) + Send + 'static,
    ) {
        self.tasks.start(kind, Job::default(), |job, send| {
            let result = work(job);
            send(Box::new(|cx| done(result, cx)));
        });
    }

    /// Like [`spawn`](Self::spawn), for work whose failure is only to be shown.
    pub fn try_spawn<T: Send + 'static>(
        &mut self,
        kind: TaskKind,
        work: impl FnOnce(&Job) -> Result<T, Error> + Send + 'static,
        done: impl FnOnce(T, &mut Context) + Send + 'static,
    ) {
        self.spawn(kind, work, |result, cx| match result {
            Ok(value) => done(value, cx),
            Err(error) => cx.tell_error(flags::error(&error)),
        });
    }

    /// Jumps to a place that the user has named.
    pub fn go_to(&mut self, place: Place) {
        if let Some(remark) = self.document.go_to(place) {
            self.tell(remark);
        }
    }

    /// Does something that would lose the edits, after asking if any are unsaved.
    pub fn confirm_losing_edits(&mut self, verb: &str, then: impl FnOnce(&mut Context) + 'static) {
        if self.document.has_unsaved_edits() {
            self.open_popup(Question::about_edits(verb, then));
        } else {
            then(self);
        }
    }
}
