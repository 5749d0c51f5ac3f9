//! Editing the file's own bits. Every change is read again as a whole new model.

mod numbers;

use crossterm::event::KeyEvent;

use crate::codec::BitPos;
use crate::ui::document::{Document, Maker, Patch, Place};
use crate::ui::features::api::{Component, Context, Footer, Response, Scene};
use crate::ui::platform::Direction::{Backward, Forward};
use crate::ui::platform::{Action, Focus, KeyGroup, row};
use crate::ui::widgets::{Hint, KeyBar};

#[rustfmt::skip]
pub static KEYS: KeyGroup = KeyGroup::new("Editing (0 to 9 and a to f type over a byte)", &[
    row(&[("< ,", Action::Bit(Backward)), ("> .", Action::Bit(Forward))], "the previous, the next bit"),
    row(&[("x", Action::FlipBit)], "flip that bit"),
    row(&[("i Insert", Action::InsertByte), ("X Delete", Action::DeleteByte)], "insert, delete a byte"),
    row(&[("=", Action::SetNumbers)], "set the token's distance and length"),
]).or_else(hex_digit);

fn hex_digit(key: KeyEvent) -> Option<Action> {
    let digit = key.code.as_char()?.to_digit(16)?;
    key.modifiers.is_empty().then_some(Action::HexDigit(digit as u8))
}

const HINTS: &[Hint] = &[
    (&[Action::FlipBit], "flip bit"),
    (&[Action::Bit(Backward), Action::Bit(Forward)], "bit"),
    (&[Action::SetNumbers], "numbers"),
    (&[Action::Undo], "undo"),
    (&[Action::Write], "write"),
    (&[Action::InsertByte], "insert"),
    (&[Action::DeleteByte], "delete"),
    (&[Action::Repair], "repair"),
];

#[derive(Default)]
pub struct Editing;

impl Component for Editing {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response {
        match action {
            Action::Edit => {
                focus_on_file(cx.document);
                cx.open_screen(Editor::default());
            }
            Action::Undo => cx.undo(),
            Action::Redo => cx.redo(),
            _ => return Response::Pass,
        }
        Response::Handled
    }
}

fn focus_on_file(document: &mut Document) {
    document.select_in_file();
    document.focus = Focus::Stream;
}

#[derive(Default)]
struct Editor {
    half_typed: Option<HalfTyped>,
}

/// A byte whose first hex digit has just been typed.
#[derive(PartialEq)]
struct HalfTyped {
    at: usize,
    /// A task can make or undo an edit between the two digits.
    edit_count: usize,
}

impl Editor {
    fn change_stream(&mut self, action: Action, half_typed: Option<HalfTyped>, cx: &mut Context) {
        let (order, cursor) =
            (cx.document.layer().format().bit_order(), cx.document.selection().bit);
        let edit_count = cx.document.edit_count();
        let stream = cx.start_editing().stream();
        let end = BitPos::of_byte(stream.len());
        let bit = cursor.min(end);
        let (at, byte) = (bit.byte(), stream.get(bit.byte()));
        let replace = |value: u8| Patch {
            at,
            removed: usize::from(byte.is_some()),
            inserted: vec![value],
            maker: Maker::User,
        };
        match (action, byte) {
            (Action::HexDigit(digit), Some(byte))
                if half_typed == Some(HalfTyped { at, edit_count }) =>
            {
                // Both digits are one edit, to be undone together.
                let removed = cx.start_editing().pop().map_or(1, |first| first.removed);
                cx.edit(Patch { removed, ..replace(byte & 0xf0 | digit) }, BitPos::of_byte(at + 1));
            }
            (Action::HexDigit(digit), _) => {
                cx.edit(replace(digit << 4 | byte.unwrap_or(0) & 0x0f), BitPos::of_byte(at));
                self.half_typed = Some(HalfTyped { at, edit_count: edit_count + 1 });
            }
            (Action::Bit(Backward), _) => cx.document.select(Place::Bit(bit.back(1))),
            (Action::Bit(Forward), _) => cx.document.select(Place::Bit((bit + 1).min(end))),
            (Action::FlipBit, Some(byte)) => cx.edit(replace(byte ^ order.mask(bit)), bit),
            (Action::InsertByte, _) => cx.edit(Patch { removed: 0, ..replace(0) }, bit),
            (Action::DeleteByte, Some(_)) => {
                cx.edit(Patch { inserted: Vec::new(), ..replace(0) }, bit)
            }
            (Action::SetNumbers, _) => numbers::ask(cx),
            _ => cx.tell("The cursor is past the last byte."),
        }
    }
}

impl Component for Editor {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response {
        use Action::{Bit, DeleteByte, FlipBit, HexDigit, InsertByte, SetNumbers};
        let half_typed = self.half_typed.take();
        if !matches!(action, HexDigit(_) | Bit(_) | FlipBit | InsertByte | DeleteByte | SetNumbers)
        {
            return Response::Pass;
        }
        if cx.document.selection().layer > 0 {
            focus_on_file(cx.document);
            cx.tell("Edits change the file's own bits, which are in layer 1.");
        } else {
            self.change_stream(action, half_typed, cx);
        }
        Response::Handled
    }

    fn keys(&self) -> Option<&'static KeyGroup> {
        Some(&KEYS)
    }

    fn arrange(&self, _: &Document, scene: &mut Scene) {
        scene.is_editing = true;
    }

    fn footer(&self, _: &Document) -> Footer<'_> {
        Footer::Keys(KeyBar::of_screen(HINTS))
    }
}
