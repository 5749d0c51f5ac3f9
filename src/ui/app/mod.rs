//! The explorer as a whole. This is the only part that knows every feature.

mod dispatch;
mod event_loop;
mod footer;
mod header;
mod input;
mod launch;
mod pictures;
mod registry;
mod screen;
mod stack;

pub use event_loop::explore;
pub use launch::{Launch, Loaded, Opening, picture};
#[cfg(test)]
pub use registry::all_keys;

use ratatui::layout::Rect;

use crate::ui::document::Document;
use crate::ui::features::api::{Callback, Footer, Notice, Scene};
use crate::ui::platform::{Tasks, Theme};
use stack::Stack;

pub struct App {
    pub document: Document,
    pub tasks: Tasks<Callback>,
    stack: Stack,
    /// The documents that this one lies in, the outermost first, each as it was left.
    outer: Vec<(Document, Stack)>,
    notice: Option<Notice>,
    area: Rect,
    pub theme: Theme,
    /// Set when it is time to leave.
    pub exit: Option<color_eyre::Result<()>>,
    /// Set when the user has asked for the shell.
    wants_suspending: bool,
    /// Text on its way to the clipboard.
    pub copied: Option<String>,
}

impl App {
    pub fn new(document: Document, area: Rect, theme: Theme) -> Self {
        Self {
            document,
            tasks: Tasks::default(),
            stack: Stack::new(),
            outer: Vec::new(),
            notice: None,
            area,
            theme,
            exit: None,
            wants_suspending: false,
            copied: None,
        }
    }

    pub fn scene(&self) -> Scene {
        self.stack.scene(&self.document, self.area, self.theme)
    }

    pub fn footer(&self) -> Footer<'_> {
        self.stack.top().footer(&self.document)
    }

    #[cfg(test)]
    pub fn component<C: super::features::api::Component>(&mut self) -> Option<&mut C> {
        self.stack.find(std::any::TypeId::of::<C>())?.downcast_mut()
    }
}
