//! A line that the user types into.

use crossterm::event::{Event, KeyEvent};
use ratatui::layout::Rect;
use tui_input::backend::crossterm::EventHandler;
use tui_input::{Input, InputRequest};
use unicode_width::UnicodeWidthStr;

use super::{Canvas, cells};
use crate::text::is_visible;
use crate::ui::platform::Paint;

const MOST_PASTED_CHARACTERS: usize = 4096;

pub struct LineInput {
    input: Input,
    /// Whether the text is still what was offered, which the first character typed replaces.
    is_offer: bool,
    /// Why the text was not accepted.
    pub error: Option<String>,
}

impl LineInput {
    pub fn offering(offer: String) -> Self {
        Self { is_offer: !offer.is_empty(), input: Input::new(offer), error: None }
    }

    /// With text that typing adds to.
    pub fn holding(text: String) -> Self {
        Self { is_offer: false, ..Self::offering(text) }
    }

    pub fn text(&self) -> &str {
        self.input.value()
    }

    pub fn is_offer(&self) -> bool {
        self.is_offer
    }

    pub fn press(&mut self, key: KeyEvent) {
        if key.code.as_char().is_some() && key.modifiers.is_empty() {
            self.drop_offer();
        }
        self.is_offer = false;
        self.input.handle_event(&Event::Key(key));
    }

    pub fn paste(&mut self, text: &str) {
        self.drop_offer();
        for character in text.trim_end_matches(['\r', '\n']).chars().take(MOST_PASTED_CHARACTERS) {
            let shown = if is_visible(character) { character } else { ' ' };
            self.input.handle(InputRequest::InsertChar(shown));
        }
    }

    fn drop_offer(&mut self) {
        if std::mem::take(&mut self.is_offer) {
            self.input.reset();
        }
    }

    pub fn draw(&self, label: &str, area: Rect, canvas: &mut Canvas) {
        // An error needs the label's room.
        let label = if self.error.is_some() { "›".into() } else { format!("{label}:") };
        let column = canvas.text(area, (0, 0), &label, Paint::Accent) + 1;
        let scroll = self.input.visual_scroll(usize::from(area.width).saturating_sub(column + 1));
        let text = self.text();
        let mut starts = text.char_indices().map(|(at, _)| at);
        let first_shown = starts.find(|&at| text[..at].width() >= scroll).unwrap_or(0);
        let paint = if self.is_offer { Paint::Selected } else { Paint::Plain };
        let end = canvas.text(area, (column, 0), &text[first_shown..], paint);
        if first_shown > 0 {
            canvas.text(area, (column - 1, 0), "…", Paint::Label);
        }
        if let Some(error) = &self.error {
            canvas.text(area, (end, 0), &format!("  {error}"), Paint::Fault);
        }
        let caret = column + self.input.visual_cursor().saturating_sub(scroll);
        canvas.caret = Some(cells(area, (caret, 0), 1).as_position());
    }
}
