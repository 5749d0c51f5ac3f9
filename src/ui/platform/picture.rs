//! The screen and its parts, kept until the user has chosen which to save.

use ratatui::buffer::{Buffer, Cell};
use ratatui::layout::Rect;

use super::{Palette, svg};

/// A part of the screen that can be saved alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Pane {
    Hex,
    Tokens,
    Stats,
    // What is open beside or over those: the stepper, a comparison or a sheet.
    View,
}

/// The cells of the whole screen, or of one pane.
pub struct Picture {
    pub pane: Option<Pane>,
    cells: Buffer,
}

impl Picture {
    pub fn of_screen(cells: Buffer) -> Self {
        Self { pane: None, cells }
    }

    /// The least rectangle around what has been drawn within `area`, if anything has.
    pub fn of_pane(pane: Pane, screen: &Buffer, area: Rect) -> Option<Self> {
        let places = area.intersection(screen.area).positions();
        let drawn = places.filter(|&place| screen[place] != Cell::EMPTY);
        let bounds = drawn.map(|place| Rect::new(place.x, place.y, 1, 1)).reduce(Rect::union)?;
        let mut cells = Buffer::empty(bounds);
        for place in bounds.positions() {
            cells[place] = screen[place].clone();
        }
        Some(Self { pane: Some(pane), cells })
    }

    pub fn name(&self) -> &'static str {
        match self.pane {
            None => "the screen",
            Some(Pane::Hex) => "the Hex pane",
            Some(Pane::Tokens) => "the Tokens pane",
            Some(Pane::Stats) => "the Stats pane",
            Some(Pane::View) => "the open view",
        }
    }

    pub fn to_svg(&self, palette: Palette) -> String {
        svg::of_buffer(&self.cells, palette)
    }
}
