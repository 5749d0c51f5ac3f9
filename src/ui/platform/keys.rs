//! The keys that belong to no one screen. A screen declares its own beside its code.

use super::action::Action::{self, *};
use super::action::Direction::{Backward, Forward};
use super::action::Motion;
use super::keymap::{KeyGroup, key_for, row};

#[rustfmt::skip]
pub static MOVING: KeyGroup = KeyGroup::new("Moving", &[
    row(&[("↑ k", Move(Motion::Row(Backward))), ("↓ j", Move(Motion::Row(Forward)))], "a token or a row; in Stats, a chart"),
    row(&[("← h", Move(Motion::Column(Backward))), ("→ l", Move(Motion::Column(Forward)))], "a byte; in Stats, a bar"),
    row(&[("PgUp", Move(Motion::Page(Backward))), ("PgDn", Move(Motion::Page(Forward)))], "a page"),
    row(&[("g Home", Move(Motion::Edge(Backward))), ("G End", Move(Motion::Edge(Forward)))], "to the start, the end"),
    row(&[("Enter", Accept)], "follow a back-reference to its source; take a choice"),
]);

/// These apply wherever the three panes are in sight.
#[rustfmt::skip]
pub static EXPLORING: KeyGroup = KeyGroup::new("Exploring", &[
    row(&[("Tab", NextPane(Forward)), ("Shift-Tab", NextPane(Backward))], "the next, the previous pane"),
    row(&[("Backspace", JumpBack)], "come back after following or jumping"),
    row(&[("m", NextRepeat(Forward)), ("M", NextRepeat(Backward))], "the next, the previous match or run"),
    row(&[("f", NextFault(Forward)), ("F", NextFault(Backward))], "the next, the previous fault"),
    row(&[(":", GoTo)], "go to an offset, a token (#12) or a share (50%)"),
    row(&[("/", Search)], "search for text or hex bytes"),
    row(&[("n", NextHit(Forward)), ("N", NextHit(Backward))], "the next, the previous hit"),
    row(&[("V", Range)], "select a range, to see its cost, copy it or write it"),
    row(&[("B", Sections), ("<", Leave)], "browse the files and blocks; leave an inner file"),
    row(&[("v", CycleHex)], "Hex shows plain, stream or both"),
    row(&[("t", ToggleText)], "the plain bytes as running text"),
    row(&[("H", ToggleHeat)], "heat map: what each byte costs"),
    row(&[("I", Image)], "a PNG's image beside the map of its cost"),
    row(&[("L", NextLayer)], "the next layer of a chain"),
    row(&[("i", Inspect)], "every field and code table of the token"),
    row(&[("y", Why)], "why this token, and where the byte came from"),
    row(&[("C", Tree)], "the tree of the token's Huffman code"),
    row(&[("o", Settings)], "codec and settings"),
    row(&[("O", Reopen)], "open plain bytes as the stream they look like"),
    row(&[("s", StepThrough)], "step through the encoder or the decoder"),
    row(&[("c", Compare)], "compare codecs and settings"),
    row(&[("d", Diagnose)], "list the faults and their likely causes"),
    row(&[("e", Edit)], "edit the stream"),
    row(&[("u", Undo), ("Ctrl-R", Redo)], "undo, redo an edit"),
    row(&[("R", Repair)], "search for a repair, and apply it as an edit"),
    row(&[("w", Write)], "write the stream or the plain bytes to a file"),
    row(&[("Ctrl-O", Open)], "open another file, or a folder"),
    row(&[("T", Lessons), ("P", Practice)], "the guided lessons, the exercises"),
]);

/// These apply wherever the three panes are in sight, too.
#[rustfmt::skip]
pub static RECOVERING: KeyGroup = KeyGroup::new("After a bad sector", &[
    row(&[("D", MarkDamaged)], "mark the range as damaged; find or unmark a stretch"),
    row(&[("{", MoveEnd(Backward, Backward)), ("}", MoveEnd(Backward, Forward))], "start the nearest stretch earlier, later"),
    row(&[("(", MoveEnd(Forward, Backward)), (")", MoveEnd(Forward, Forward))], "end it earlier, later"),
    row(&[("U", ToggleGuesses)], "guess the unknown bytes, or stop"),
    row(&[("=", SetByte)], "an unknown byte's contexts; type its value"),
]);

#[rustfmt::skip]
pub static ANYWHERE: KeyGroup = KeyGroup::new("Anywhere", &[
    row(&[("S", SaveSvg)], "save the screen as SVG"),
    row(&[("?", Help)], "this help"),
    row(&[("Esc", Back)], "back, or cancel what is running"),
    row(&[("Ctrl-Z", Suspend)], "suspend; fg comes back"),
    row(&[("q Ctrl-C", Quit)], "quit"),
]);

/// The key for one of these actions, for use in a message.
pub fn key(action: Action) -> &'static str {
    key_for(&[&MOVING, &EXPLORING, &RECOVERING, &ANYWHERE], action).unwrap_or("?")
}
