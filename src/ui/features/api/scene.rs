//! How the screen is set at one moment. Drawing and scrolling both take their sizes from here.

use std::rc::Rc;

use ratatui::layout::Rect;

use crate::analysis::steps::{Script, Side, Step};
use crate::ui::document::Document;
use crate::ui::platform::{Action, KeyGroup, Theme};
use crate::ui::widgets::{Hint, split_bottom, split_rows};

/// Worked out anew from the stack whenever it is needed, so nothing in it can go stale. Each
/// component adds its part in [`arrange`](super::Component::arrange), and the others only read it.
pub struct Scene {
    pub area: Rect,
    pub theme: Theme,
    /// The keys that apply now, the narrowest first.
    pub keys: Vec<&'static KeyGroup>,
    /// Every group of keys, in the order of the help.
    pub all_keys: Vec<&'static KeyGroup>,
    /// Hints that go before those of the component on top.
    pub first_hints: &'static [Hint],

    /// Whether a screen stands in place of the three panes, and keeps actions from them.
    pub covers_panes: bool,
    /// The rows above the panes.
    pub top_rows: usize,
    /// The rows at the bottom that stay in sight on every screen and under every popup.
    pub caption_rows: usize,
    /// The rows under the panes, if nothing else claims room beside them.
    pub banner_rows: usize,

    /// Whether the stream's cursor stands for a bit, and can go past the end.
    pub is_editing: bool,
    /// Whether the panes show only the plain bytes, since any sign of a token gives an answer away.
    pub hides_answer: bool,
    pub playback: Option<Playback>,
}

/// The parts of the screen. Those that nobody has claimed are empty.
pub struct Regions {
    pub header: Rect,
    pub top: Rect,
    /// For the three panes, or the screen that covers them.
    pub main: Rect,
    pub banner: Rect,
    pub caption: Rect,
    pub footer: Rect,
    /// What a popup may cover.
    pub popup: Rect,
}

impl Scene {
    pub fn new(area: Rect, theme: Theme) -> Self {
        Self {
            area,
            theme,
            keys: Vec::new(),
            all_keys: Vec::new(),
            first_hints: &[],
            covers_panes: false,
            top_rows: 0,
            caption_rows: 0,
            banner_rows: 0,
            is_editing: false,
            hides_answer: false,
            playback: None,
        }
    }

    /// The rows between the header and the footer.
    pub fn height(&self) -> usize {
        usize::from(self.area.height).saturating_sub(2)
    }

    pub fn is_tall(&self) -> bool {
        self.height() >= 32
    }

    /// A caption's frame is the one that is lit, since the keys in the footer begin with its own.
    pub fn has_caption(&self) -> bool {
        self.caption_rows > 0
    }

    /// Whether an action is refused for now, because it would show a token or lead to one.
    pub fn withholds(&self, action: Action) -> bool {
        use Action::*;
        self.hides_answer
            && matches!(
                action,
                NextRepeat(_)
                    | GoTo
                    | CycleHex
                    | ToggleHeat
                    | NextLayer
                    | Inspect
                    | Why
                    | Tree
                    | Range
                    | ToggleGuesses
                    | SetByte
                    | Drag(_)
                    | Sections
                    | StepThrough
                    | Compare
                    | Edit
            )
    }

    pub fn regions(&self) -> Regions {
        let has_banner = !self.covers_panes && self.top_rows == 0 && !self.has_caption();
        let (header, rest) = split_rows(self.area, 1);
        let (rest, footer) = split_bottom(rest, 1);
        let (popup, caption) = split_bottom(rest, self.caption_rows);
        let (rest, banner) = split_bottom(popup, if has_banner { self.banner_rows } else { 0 });
        let (top, main) = split_rows(rest, self.top_rows);
        Regions { header, top, main, banner, caption, footer, popup }
    }
}

/// A moment in the middle of the selected token. The panes show nothing that comes after it.
#[derive(Clone)]
pub struct Playback {
    pub side: Side,
    pub script: Rc<Script>,
    pub index: usize,
}

impl Playback {
    pub fn step(&self, document: &Document) -> Step {
        self.script.step(document.layer(), self.index)
    }

    /// How many items the stream has by now. The encoder writes each one in its last step.
    pub fn items_written(&self) -> u64 {
        match self.side {
            Side::Encoder => {
                self.script.item.number() + u64::from(self.index + 1 == self.script.len())
            }
            Side::Decoder => u64::MAX,
        }
    }
}
