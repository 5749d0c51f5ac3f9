//! Passing actions and results to the components, and carrying out what they request.

use super::stack::{Stack, replace};
use super::{App, launch};
use crate::ui::features::api::{Callback, Context, Notification, Request, WRITE};
use crate::ui::features::difference;
use crate::ui::platform::{Action, Report};

impl App {
    /// Sends an action down the stack.
    pub(super) fn dispatch(&mut self, action: Action) {
        self.with_context(|stack, cx| {
            if cx.scene.withholds(action) {
                return cx.tell("That would give the answer away.");
            }
            if stack.offer_to_open(action, cx) {
                return;
            }
            if action.needs_whole_file() && cx.document.model().is_partial() {
                return cx.tell("That needs the whole file, which is still loading.");
            }
            if action.needs_memory() && cx.document.model().large().is_some() {
                return cx.tell(
                    "That needs the file in memory; a --max-size above its sizes holds it there.",
                );
            }
            // Features come before closing a screen, so that Back first cancels what they run.
            if !stack.offer_to_features(action, cx) && action == Action::Back {
                match stack.screen {
                    Some(_) => cx.close_screen(),
                    None => cx.dispatch(Action::Dismiss),
                }
            }
        });
    }

    pub fn receive(&mut self, report: Report<Callback>) {
        if let Some(callback) = self.tasks.receive(report) {
            self.call(callback);
        }
    }

    /// Does what a component could do, and leaves the explorer ready to be drawn.
    pub fn call(&mut self, callback: impl FnOnce(&mut Context)) {
        self.with_context(|_, cx| callback(cx));
        self.settle();
    }

    /// Runs the waiting tasks, and those they start, on this thread.
    pub fn finish_tasks(&mut self) {
        let waiting = self.tasks.take_waiting();
        if !waiting.is_empty() {
            for task in waiting {
                task.run(|report| self.receive(report));
            }
            self.finish_tasks();
        }
    }

    /// Brings all that depends on the selection in line with it.
    pub(super) fn settle(&mut self) {
        self.notify(Notification::Updated);
        self.notify(Notification::Settled);
    }

    pub(super) fn notify(&mut self, notification: Notification) {
        self.with_context(|stack, cx| {
            for component in stack.iter_mut() {
                component.notify(notification, cx);
            }
        });
    }

    /// Lets components act. Then all hear how the document changed, and the requests are met.
    pub(super) fn with_context(&mut self, act: impl FnOnce(&mut Stack, &mut Context)) {
        let (scene, mut requests) = (self.scene(), Vec::new());
        let mut cx = Context::new(&mut self.document, &mut self.tasks, &scene, &mut requests);
        act(&mut self.stack, &mut cx);

        // Another file may have been opened in place of an inner one.
        self.outer.truncate(self.document.outer_names().len());
        for model in self.document.take_retired() {
            self.tasks.discard(model);
        }
        for change in self.document.take_changes() {
            self.notify(Notification::Changed(change));
        }
        for request in requests {
            self.carry_out(request);
        }
    }

    fn carry_out(&mut self, request: Request) {
        match request {
            Request::SetNotice(notice) => self.notice = notice,
            Request::SetScreen(screen) => {
                self.with_context(|stack, cx| replace(&mut stack.screen, screen, cx))
            }
            Request::SetPopup(popup) => {
                self.with_context(|stack, cx| replace(&mut stack.popup, popup, cx))
            }
            Request::Dispatch(action) => self.dispatch(action),
            Request::ShowDifference(pair) => self.with_context(|_, cx| difference::open(pair, cx)),
            Request::Open(document) => {
                // A write goes on, so that the user hears how it ended.
                self.tasks.cancel_all_but(WRITE);
                let (tasks, exit) = (std::mem::take(&mut self.tasks), self.exit.take());
                *self = Self { tasks, exit, ..Self::new(*document, self.area, self.theme) };
            }
            Request::Enter(document) => {
                self.tasks.cancel_all_but(WRITE);
                let stack = std::mem::replace(&mut self.stack, Stack::new());
                self.outer.push((std::mem::replace(&mut self.document, *document), stack));
                self.with_context(|_, cx| launch::select_start(None, cx));
            }
            Request::Leave => {
                if let Some(outer) = self.outer.pop() {
                    self.tasks.cancel_all_but(WRITE);
                    (self.document, self.stack) = outer;
                    self.notify(Notification::Resumed);
                    self.notify(Notification::Resized);
                }
            }
            Request::Introduce(remarks, resemblance) => self.with_context(|_, cx| {
                launch::introduce(&remarks, resemblance, cx);
                launch::select_start(None, cx);
            }),
            Request::Copy(text) => self.copied = Some(text),
            Request::Press(keys) => {
                self.settle();
                self.press_all(&keys);
            }
            Request::FinishTasks => self.finish_tasks(),
            Request::Picture(callback) => {
                let pictures = self.pictures();
                self.with_context(|_, cx| callback(pictures, cx));
            }
            Request::Call(callback) => self.with_context(|_, cx| callback(cx)),
            Request::CallComponent(wanted, callback) => self.with_context(|stack, cx| {
                if let Some(component) = stack.find(wanted) {
                    callback(component, cx);
                }
            }),
            Request::Exit(outcome) => self.exit = Some(outcome),
            Request::CancelExit => self.exit = None,
        }
    }
}
