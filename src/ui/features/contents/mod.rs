//! The files and streams inside the document: looking for them, browsing them, and opening one.

mod browser;
mod draw;
mod rows;

use std::sync::Arc;

use crate::analysis::contents::{Contents, Holder};
use crate::codec::Job;
use crate::text::counted;
use crate::ui::document::Change;
use crate::ui::features::api::{Component, Context, Notification, Request, Response};
use crate::ui::platform::{Action, KeyGroup, TaskKind, key, row};
use browser::Browser;

#[rustfmt::skip]
pub static KEYS: KeyGroup = KeyGroup::new("Browsing files (→ ← unfold and fold the blocks, Enter goes there)", &[
    row(&[("s", Action::Sort)], "sort by the next column"),
    row(&[("/", Action::Filter)], "show only the names or the state that you type"),
    row(&[("O", Action::Reopen)], "open any file as a document of its own"),
    row(&[("<", Action::Leave)], "leave an inner file"),
]);

const LOOK: TaskKind = TaskKind("look inside");

#[derive(Default)]
pub struct Inside {
    /// The name of the document whose streams the user has been told of.
    announced: Option<String>,
    /// The browser while it is off the screen, with its order and its filter.
    kept: Option<Browser>,
    /// Whether the browser opens as soon as the contents are known.
    is_awaited: bool,
}

impl Component for Inside {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response {
        match action {
            Action::Sections if is_pending(cx) => {
                self.is_awaited = true;
            }
            // Listing a large stream takes another reading of it, so it waits until it is asked for.
            Action::Sections
                if cx.document.model().large().is_some() && cx.document.contents().is_none() =>
            {
                self.is_awaited = true;
                look(cx);
            }
            Action::Sections => self.browse(cx),
            Action::Back if self.is_awaited => self.is_awaited = false,
            Action::Leave if cx.document.outer_names().is_empty() => {
                cx.tell("This file lies in no other.")
            }
            Action::Leave => cx.confirm_losing_edits("Leave it", |cx| cx.request(Request::Leave)),
            _ => return Response::Pass,
        }
        Response::Handled
    }

    fn notify(&mut self, notification: Notification, cx: &mut Context) {
        let (contents, is_large) = (cx.document.contents(), cx.document.model().large().is_some());
        if notification == Notification::Changed(Change::Model) {
            self.kept = None;
            cx.tasks.cancel(LOOK);
        }
        match notification {
            _ if is_large && !self.is_awaited => {}
            Notification::Changed(Change::Model) => look(cx),
            Notification::Resumed if contents.is_none() => look(cx),
            // A repair shows which files were spared.
            Notification::Changed(Change::Diagnosis)
                if contents.is_none_or(|it| it.has_doubts()) =>
            {
                look(cx)
            }
            Notification::Changed(Change::Contents) => self.announce(cx),
            _ => {}
        }
    }
}

impl Inside {
    fn browse(&mut self, cx: &mut Context) {
        self.is_awaited = false;
        let browser = Browser::new(cx.document, self.kept.take());
        if browser.is_empty() {
            return cx
                .tell("No files or streams were found in this, and its format has no blocks.");
        }
        cx.open_screen(browser);
    }

    fn announce(&mut self, cx: &mut Context) {
        let name = Some(cx.document.name().to_owned());
        let is_news = std::mem::replace(&mut self.announced, name.clone()) != name;
        // The offer to open the whole file as a stream is worth more, and a lesson has its own text.
        let may_speak = is_news && cx.document.resemblance().is_none() && !cx.document.is_scratch();
        let Some(contents) = cx
            .document
            .contents()
            .filter(|it| may_speak && it.holder == Holder::Other && !it.parts.is_empty())
        else {
            return;
        };
        let damaged = contents.parts.iter().filter(|part| part.state.is_damaged()).count();
        let damaged = if damaged > 0 { format!(", {damaged} damaged") } else { String::new() };
        let found = counted(contents.parts.len(), "stream");
        cx.tell(format!(
            "Found {found} in this file{damaged}; {} lists and opens them.",
            key(Action::Sections)
        ));
    }
}

/// Whether the contents are not known yet, but will be.
fn is_pending(cx: &Context) -> bool {
    cx.document.contents().is_none()
        && (cx.tasks.is_running(LOOK) || cx.document.model().is_partial())
}

fn look(cx: &mut Context) {
    cx.tasks.cancel(LOOK);
    let (model, diagnosis) = (Arc::clone(cx.document.model()), cx.document.diagnosis().cloned());
    if model.is_partial() {
        return;
    }
    let work = move |job: &Job| Contents::of_model(&model, diagnosis.as_deref(), job);
    cx.spawn(LOOK, work, |result, cx| {
        match result {
            Ok(contents) => cx.document.set_contents(Arc::new(contents)),
            Err(error) => cx.tell_error(format!("cannot look for streams inside: {error}")),
        }
        cx.send(|inside: &mut Inside, cx| {
            if inside.is_awaited {
                inside.browse(cx);
            }
        });
    });
}
