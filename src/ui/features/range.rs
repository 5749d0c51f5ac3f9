//! Selecting a range, and copying it.

use super::api::{Component, Context, Footer, Notification, Request, Response, Scene};
use crate::codec::BitPos;
use crate::text::{counted, is_visible, printable, size};
use crate::ui::document::{Document, PaneRange, Place};
use crate::ui::platform::{Action, Focus, KeyGroup, Motion, Target, key, row};
use crate::ui::widgets::{Hint, KeyBar, LEFT_RIGHT};

/// Several terminals drop a longer text without a word.
const MOST_COPIED: usize = 64 << 10;

#[rustfmt::skip]
pub static KEYS: KeyGroup = KeyGroup::new("In a range", &[
    row(&[("y", Action::CopyHex), ("Y", Action::CopyText)], "copy it as hex, as text"),
]);

const HINTS: &[Hint] = &[
    (LEFT_RIGHT, "extend"),
    (&[Action::CopyHex], "copy hex"),
    (&[Action::CopyText], "copy text"),
    (&[Action::Write], "write"),
    (&[Action::GoTo], "up to"),
];

#[derive(Default)]
pub struct Ranges;

impl Component for Ranges {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response {
        match action {
            Action::Range => {
                // The range that this one replaces would take the anchor with it.
                cx.close_screen();
                cx.request(Request::Call(Box::new(start)));
            }
            Action::Drag(target) if is_browsing(cx.scene) => drag(target, cx),
            _ => return Response::Pass,
        }
        Response::Handled
    }
}

fn is_browsing(scene: &Scene) -> bool {
    scene.top_rows == 0 && !scene.is_editing && !scene.covers_panes
}

fn start(cx: &mut Context) {
    cx.document.start_range();
    cx.open_screen(Selecting);
}

/// A drag counts within the pane that it started in, once it has left its first byte or token.
fn drag(target: Target, cx: &mut Context) {
    let selection = cx.document.selection();
    let (place, has_moved) = match (target, cx.document.focus) {
        (Target::PlainByte(offset), Focus::Plain) => {
            (Place::Offset(offset), offset != selection.offset)
        }
        (Target::StreamByte(offset), Focus::Stream) => {
            (Place::Bit(BitPos::of_byte(offset)), offset != selection.bit.byte())
        }
        (Target::Item(number), Focus::Tokens) => (Place::Item(number), number != selection.item),
        _ => return,
    };
    if has_moved && cx.document.range().is_none() {
        start(cx);
    }
    cx.document.select(place);
}

struct Selecting;

impl Component for Selecting {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response {
        match action {
            Action::Range => return Response::Close,
            Action::CopyHex => copy(as_hex, cx),
            Action::CopyText => copy(as_text, cx),
            // Among the tokens, the range could not show a move by one byte.
            Action::Move(Motion::Column(_)) if cx.document.focus == Focus::Tokens => {
                cx.document.focus = Focus::Plain;
                return Response::Pass;
            }
            Action::Click(_) => {
                cx.close_screen();
                return Response::Pass;
            }
            _ => return Response::Pass,
        }
        Response::Handled
    }

    fn notify(&mut self, notification: Notification, cx: &mut Context) {
        if notification == Notification::Updated && cx.document.range().is_none() {
            cx.close_screen();
        }
    }

    fn close(self: Box<Self>, cx: &mut Context) {
        cx.document.end_range();
    }

    fn keys(&self) -> Option<&'static KeyGroup> {
        Some(&KEYS)
    }

    fn footer(&self, _: &Document) -> Footer<'_> {
        Footer::Keys(KeyBar::of_screen(HINTS))
    }
}

/// Makes the text of some bytes, of which the unknown are `None`, and says what kind of text it is.
type Spell = fn(&[Option<u8>]) -> Result<(String, &'static str), &'static str>;

fn as_hex(bytes: &[Option<u8>]) -> Result<(String, &'static str), &'static str> {
    let pairs: Vec<String> =
        bytes.iter().map(|byte| byte.map_or("??".into(), |byte| format!("{byte:02x}"))).collect();
    Ok((pairs.join(" "), if bytes.contains(&None) { "hex, ?? where unknown" } else { "hex" }))
}

/// A control character would act on the terminal that it is pasted into, so it is escaped.
fn as_text(bytes: &[Option<u8>]) -> Result<(String, &'static str), &'static str> {
    let known: Option<Vec<u8>> = bytes.iter().copied().collect();
    let bytes = known.ok_or("some of these bytes are unknown; as hex they are copied as ??.")?;
    let is_text = |text: &&str| text.chars().all(|it| is_visible(it) || "\t\r\n".contains(it));
    Ok(match str::from_utf8(&bytes).ok().filter(is_text) {
        Some(text) => (text.into(), "text"),
        None => (printable(&bytes), "text with escapes"),
    })
}

fn copy(spell: Spell, cx: &mut Context) {
    let Some(PaneRange { pane, bytes }) = cx.document.range() else { return };
    let (layer, count) = (cx.document.layer(), bytes.len());
    let byte = |offset| match pane {
        Focus::Stream => layer.stream_byte(offset),
        _ => layer.known_byte(offset),
    };
    // No text is shorter than its bytes, so one byte more than the limit is enough to tell.
    let bytes: Vec<Option<u8>> = bytes.take(MOST_COPIED + 1).map(byte).collect();
    match spell(&bytes) {
        _ if count == 0 => cx.tell("The range has no bytes."),
        Ok((text, _)) if text.len() > MOST_COPIED => cx.tell_error(format!(
            "a terminal takes no more than {} of text; {} writes the range to a file.",
            size(MOST_COPIED),
            key(Action::Write)
        )),
        Ok((text, kind)) => {
            cx.request(Request::Copy(text));
            // No terminal answers whether it has taken the text.
            cx.tell(format!("Asked the terminal to copy {} as {kind}.", counted(count, "byte")));
        }
        Err(why) => cx.tell_error(why),
    }
}
