//! Drawing the screen, and each of its parts alone, to be saved.

use ratatui::buffer::Buffer;

use super::App;
use crate::ui::features::api::{Component, Scene};
use crate::ui::platform::{Pane, Picture, Theme};
use crate::ui::widgets::Canvas;

/// A picture has every colour, whatever the terminal has.
pub(super) const THEME: Theme = Theme::TrueColour;

impl App {
    /// The whole screen, and then each pane that is on it.
    pub fn pictures(&self) -> Vec<Picture> {
        let mut screen = Buffer::empty(self.area);
        self.draw(THEME, &mut screen);
        let mut pictures = vec![Picture::of_screen(screen)];

        let (stack, scene) = (&self.stack, self.stack.scene(&self.document, self.area, THEME));
        if !scene.covers_panes {
            let panes = self.drawn_alone(&stack.panes, &scene);
            for (pane, area) in stack.panes.areas(&self.document, &scene) {
                pictures.extend(Picture::of_pane(pane, &panes, area));
            }
        }
        let mut from_the_top = stack.popup.iter().chain(&stack.screen).chain(&stack.features);
        pictures.extend(from_the_top.find_map(|component| {
            Picture::of_pane(Pane::View, &self.drawn_alone(component.as_ref(), &scene), self.area)
        }));
        pictures
    }

    fn drawn_alone(&self, component: &dyn Component, scene: &Scene) -> Buffer {
        let mut buffer = Buffer::empty(self.area);
        component.draw(&self.document, scene, &mut Canvas::new(&mut buffer, THEME));
        buffer
    }

    #[cfg(test)]
    pub fn to_svg(&self) -> String {
        self.pictures()[0].to_svg(Default::default())
    }
}
