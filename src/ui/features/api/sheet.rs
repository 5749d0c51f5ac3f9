//! A popup that shows a sheet, and writes it anew when the document or the screen changes.

use ratatui::layout::Rect;

use super::{Component, Context, Footer, Notification, Request, Response, Scene};
use crate::ui::document::{Change, Document, Place};
use crate::ui::platform::{Action, Target};
use crate::ui::widgets::{Canvas, Hint, KeyBar, Sheet, UP_DOWN};

/// Where a line of a sheet leads.
pub trait Link: Copy + 'static {
    fn follow(self, cx: &mut Context);
}

/// A link to a place in the document.
#[derive(Clone, Copy)]
pub struct Location {
    pub layer: usize,
    pub place: Place,
}

impl Link for Location {
    fn follow(self, cx: &mut Context) {
        cx.document.jump(self.layer, self.place);
    }
}

/// Fills a sheet and returns its title, or else says why there is nothing to show.
type Writer<L> = Box<dyn Fn(&Document, &mut Sheet<L>) -> Result<String, &'static str>>;

pub struct SheetPopup<L = Location> {
    write: Writer<L>,
    sheet: Sheet<L>,
    /// An action that does the same as `Accept`.
    shortcut: Option<Action>,
}

impl<L: Link> SheetPopup<L> {
    pub fn new(
        write: impl Fn(&Document, &mut Sheet<L>) -> Result<String, &'static str> + 'static,
    ) -> Self {
        Self { write: Box::new(write), sheet: Sheet::new(Rect::ZERO), shortcut: None }
    }

    pub fn also_accepting(self, action: Action) -> Self {
        Self { shortcut: Some(action), ..self }
    }

    pub fn open(mut self, cx: &mut Context) {
        match self.rewrite(cx) {
            Ok(()) => cx.open_popup(self),
            Err(reason) => cx.tell(reason),
        }
    }

    fn rewrite(&mut self, cx: &Context) -> Result<(), &'static str> {
        self.sheet = Sheet::new(cx.scene.regions().popup);
        let title = (self.write)(cx.document, &mut self.sheet)?;
        self.sheet.finish(title);
        Ok(())
    }
}

impl<L: Link> Component for SheetPopup<L> {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response {
        let link = match action {
            Action::Move(motion) => {
                self.sheet.move_by(motion);
                return Response::Handled;
            }
            Action::Click(Target::Row(line)) => self.sheet.link(line),
            _ if action == Action::Accept || Some(action) == self.shortcut => {
                self.sheet.chosen_link()
            }
            Action::Back => None,
            _ => return Response::Pass,
        };
        if let Some(link) = link {
            link.follow(cx);
        }
        Response::Close
    }

    fn notify(&mut self, notification: Notification, cx: &mut Context) {
        let is_stale = matches!(
            notification,
            Notification::Resized | Notification::Changed(Change::Model | Change::Diagnosis)
        );
        if is_stale && let Err(reason) = self.rewrite(cx) {
            cx.request(Request::SetPopup(None));
            cx.tell(reason);
        }
    }

    fn draw(&self, _: &Document, _: &Scene, canvas: &mut Canvas) {
        self.sheet.draw(canvas);
    }

    fn footer(&self, _: &Document) -> Footer<'_> {
        let useful: Vec<Hint> = if self.sheet.has_links() {
            vec![(UP_DOWN, "choose"), (&[Action::Accept], "go there")]
        } else {
            vec![(UP_DOWN, "scroll")]
        };
        Footer::Keys(KeyBar {
            useful,
            always: &[(&[Action::Back], "close"), (&[Action::Quit], "quit")],
        })
    }
}
