//! Stepping through the selected token, and on through those after it.

mod tape;

use std::rc::Rc;
use std::time::Instant;

use crate::analysis::steps::{Script, Side};

use crate::ui::document::{Change, Document, Place, Selection};
use crate::ui::features::api::{
    Component, Context, Footer, Notification, Playback, Response, Scene, Speed,
};
use crate::ui::platform::Direction::{Backward, Forward};
use crate::ui::platform::{Action, Direction, Focus, KeyGroup, Motion, row};
use crate::ui::widgets::{Canvas, Hint, KeyBar, LEFT_RIGHT, UP_DOWN};

#[rustfmt::skip]
pub static KEYS: KeyGroup = KeyGroup::new("Stepping (← → a step, ↑ ↓ a token)", &[
    row(&[("p Space", Action::Play)], "play or pause"),
    row(&[("+ =", Action::Speed(Forward)), ("-", Action::Speed(Backward))], "faster, slower"),
    row(&[("Tab", Action::SwitchSide)], "as the encoder or as the decoder"),
]);

const HINTS: &[Hint] = &[
    (LEFT_RIGHT, "step"),
    (&[Action::Play], "play"),
    (&[Action::SwitchSide], "encoder/decoder"),
    (&[Action::Speed(Backward), Action::Speed(Forward)], "speed"),
    (UP_DOWN, "token"),
];

#[derive(Default)]
pub struct Stepping;

impl Component for Stepping {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response {
        match action {
            Action::StepThrough => open(cx),
            _ => return Response::Pass,
        }
        Response::Handled
    }
}

fn open(cx: &mut Context) {
    let Some(playback) = first_step(cx.document, Side::Encoder) else {
        return cx.tell("The stream is empty: there are no steps.");
    };
    cx.document.focus = Focus::Tokens;
    let layer = cx.document.selection().layer;
    cx.open_screen(Stepper { playback, layer, speed: Speed::USUAL, due: None });
}

/// The start of the selected token. Only our own encoder's side can be shown.
fn first_step(document: &Document, side: Side) -> Option<Playback> {
    let side = if document.model().has_our_parse(document.layer()) { side } else { Side::Decoder };
    let script = Script::new(document.model(), document.layer(), document.selected_item()?, side);
    Some(Playback { side, script: Rc::new(script), index: 0 })
}

struct Stepper {
    playback: Playback,
    /// The layer that the playback is of.
    layer: usize,
    speed: Speed,
    /// When the next step is due, while playing.
    due: Option<Instant>,
}

impl Stepper {
    fn is_playing(&self) -> bool {
        self.due.is_some()
    }

    fn is_on(&self, selection: Selection) -> bool {
        self.layer == selection.layer && self.playback.script.item.number() == selection.item
    }

    /// Starts on the selected token afresh.
    fn restart(&mut self, side: Side, cx: &mut Context) {
        match first_step(cx.document, side) {
            Some(playback) => {
                self.playback = playback;
                self.layer = cx.document.selection().layer;
            }
            None => cx.close_screen(),
        }
    }

    /// Takes one step. Says whether there was one to take.
    fn advance(&mut self, direction: Direction, cx: &mut Context) -> bool {
        let index = direction.moved(self.playback.index, 1, self.playback.script.len());
        if index != self.playback.index {
            self.playback.index = index;
            return true;
        }
        let item = cx.document.selection().item as usize;
        let next = direction.moved(item, 1, cx.document.layer().item_count() as usize);
        if next == item {
            cx.tell(match direction {
                Forward => "That was the last step.",
                Backward => "This is the first step.",
            });
            return false;
        }
        cx.document.select(Place::Item(next as u64));
        self.restart(self.playback.side, cx);
        if direction == Backward {
            self.playback.index = self.playback.script.len() - 1;
        }
        true
    }
}

impl Component for Stepper {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response {
        match action {
            Action::Move(Motion::Column(direction)) => {
                self.due = None;
                self.advance(direction, cx);
            }
            Action::Move(_) => {
                cx.document.focus = Focus::Tokens;
                return Response::Pass;
            }
            Action::Play if self.is_playing() => self.due = None,
            Action::Play => self.due = Some(Instant::now()),
            Action::Speed(direction) => self.speed.change(direction),
            Action::SwitchSide if !cx.document.model().has_our_parse(cx.document.layer()) => {
                cx.tell("Another encoder wrote this stream, so only its decoding can be shown.");
            }
            Action::SwitchSide => {
                let other = Forward.next_of(&[Side::Encoder, Side::Decoder], &self.playback.side);
                self.restart(other, cx);
            }
            Action::StepThrough => return Response::Close,
            _ => return Response::Pass,
        }
        Response::Handled
    }

    fn notify(&mut self, notification: Notification, cx: &mut Context) {
        let side = self.playback.side;
        match notification {
            Notification::Changed(Change::Model) => self.restart(side, cx),
            Notification::Updated if !self.is_on(cx.document.selection()) => self.restart(side, cx),
            Notification::Tick => {
                let pause = self.speed.pause();
                self.due = self.advance(Forward, cx).then(|| Instant::now() + pause);
            }
            _ => {}
        }
    }

    fn keys(&self) -> Option<&'static KeyGroup> {
        Some(&KEYS)
    }

    fn next_tick(&self) -> Option<Instant> {
        self.due
    }

    fn arrange(&self, _: &Document, scene: &mut Scene) {
        scene.top_rows = if scene.is_tall() { 10 } else { 8 };
        scene.playback = Some(self.playback.clone());
    }

    fn draw(&self, document: &Document, scene: &Scene, canvas: &mut Canvas) {
        tape::draw(self, document, scene, canvas);
    }

    fn footer(&self, _: &Document) -> Footer<'_> {
        Footer::Keys(KeyBar::of_screen(HINTS))
    }
}
