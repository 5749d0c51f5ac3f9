//! Putting the screen together. Drawing changes nothing, and builds only what is visible.

use ratatui::buffer::Buffer;

use super::App;
use super::{footer, header};
use crate::ui::features::api::Component;
use crate::ui::platform::{Action, Theme};
use crate::ui::widgets::Canvas;

impl App {
    pub fn draw<'a>(&self, theme: Theme, buffer: &'a mut Buffer) -> Canvas<'a> {
        let (document, stack) = (&self.document, &self.stack);
        let scene = stack.scene(document, self.area, theme);
        let mut canvas = Canvas::new(buffer, theme);
        header::draw(document, &scene, &mut canvas);
        if !scene.covers_panes {
            stack.panes.draw(document, &scene, &mut canvas);
        }
        for component in stack.screen.iter().chain(&stack.features) {
            component.draw(document, &scene, &mut canvas);
        }
        if let Some(popup) = &stack.popup {
            canvas.forget_hotspots();
            canvas.on_click(scene.regions().popup, Action::Back);
            popup.draw(document, &scene, &mut canvas);
        }
        footer::draw(self, &scene, &mut canvas);
        canvas
    }
}
