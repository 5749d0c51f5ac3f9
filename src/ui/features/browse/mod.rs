//! The three panes: Hex, Tokens and Stats. They lie under every screen and popup.

mod bytes;
mod charts;
mod choose;
mod hex;
mod hints;
mod layout;
mod navigate;
mod range;
mod scroll;
mod stats;
mod text;
mod tokens;
mod view;

use ratatui::layout::Rect;

use crate::ui::document::Document;
use crate::ui::features::api::{Component, Context, Footer, Notification, Response, Scene};
use crate::ui::platform::{Action, Direction, Focus, Pane};
use crate::ui::widgets::Canvas;
use scroll::Scroll;
use view::{HexView, View, ViewOptions};

#[derive(Default)]
pub struct Browse {
    options: ViewOptions,
    scroll: Scroll,
    /// As the scene last had it, for the key bar.
    hides_answer: bool,
}

impl Browse {
    fn view<'a>(&self, document: &'a Document, scene: &'a Scene) -> View<'a> {
        View::new(document, scene, self.options, self.scroll)
    }

    /// Where the panes lie. One that has no room is empty.
    pub fn areas(&self, document: &Document, scene: &Scene) -> [(Pane, Rect); 3] {
        let layout = self.view(document, scene).layout;
        [(Pane::Hex, layout.hex), (Pane::Tokens, layout.tokens), (Pane::Stats, layout.stats)]
    }

    fn cycle_hex(&mut self, document: &mut Document) {
        self.options.hex = Direction::Forward.next_of(&HexView::ALL, &self.options.hex);
        if !self.options.hex.shows(document.focus) {
            document.focus =
                if self.options.hex == HexView::Plain { Focus::Plain } else { Focus::Stream };
        }
    }

    fn reveal(&mut self, pane: Focus) {
        if !self.options.hex.shows(pane) {
            self.options.hex = HexView::Both;
        }
    }
}

impl Component for Browse {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response {
        match action {
            // Moving by tokens would show where they start, and following one, its source.
            Action::Move(motion) if cx.scene.hides_answer => {
                let focus = std::mem::replace(&mut cx.document.focus, Focus::Plain);
                self.move_selection(motion, cx);
                cx.document.focus = focus;
            }
            Action::Accept | Action::NextPane(_) if cx.scene.hides_answer => {}
            Action::Move(motion) => self.move_selection(motion, cx),
            Action::Click(target) => self.click(target, cx.document),
            Action::NextPane(direction) => self.next_pane(direction, cx.document),
            Action::Accept if cx.document.focus == Focus::Stats => self.options.chart.accept(cx),
            Action::Accept => navigate::follow(cx),
            Action::JumpBack => navigate::jump_back(cx),
            Action::NextRepeat(direction) => navigate::next_repeat(direction, cx),
            Action::NextLayer => navigate::next_layer(cx),
            Action::CycleHex => self.cycle_hex(cx.document),
            Action::ToggleText => {
                self.options.as_text ^= true;
                self.reveal(Focus::Plain);
            }
            Action::ToggleHeat => {
                self.options.heat ^= true;
                self.reveal(Focus::Plain);
            }
            _ => return Response::Pass,
        }
        Response::Handled
    }

    fn notify(&mut self, notification: Notification, cx: &mut Context) {
        if notification == Notification::Settled {
            // Other features move the focus without knowing what is hidden.
            self.reveal(cx.document.focus);
            self.hides_answer = cx.scene.hides_answer;
            self.scroll = Scroll::to_selection(&self.view(cx.document, cx.scene));
        }
    }

    fn draw(&self, document: &Document, scene: &Scene, canvas: &mut Canvas) {
        let view = self.view(document, scene);
        hex::draw(&view, canvas);
        if scene.hides_answer {
            tokens::draw_cover(view.layout.tokens, canvas);
        } else {
            tokens::draw(&view, canvas);
            match document.range() {
                Some(range) => range::draw(&view, range, canvas),
                None => stats::draw(&view, canvas),
            }
        }
    }

    fn footer(&self, document: &Document) -> Footer<'_> {
        if self.hides_answer {
            return Footer::Keys(hints::quiz_bar());
        }
        Footer::Keys(hints::key_bar(document, self.options.chart))
    }
}
