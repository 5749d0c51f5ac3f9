//! Searching the plain bytes, or the stream when that has the keys.

use std::ops::Range;
use std::sync::Arc;

use memchr::memmem;

use super::api::{Component, Context, Notification, Prompt, Purpose, Response};
use crate::codec::{BitPos, Job};
use crate::model::{Layer, Model};
use crate::spelled::Spelling;
use crate::text::printable;
use crate::ui::document::{Change, Place, SearchHit};
use crate::ui::platform::{Action, Direction, Focus, TaskKind, key};

/// Up to this size a search ends before the next frame, so it needs no thread.
const INSTANT_BYTES: usize = 4 << 20;

const SEARCH: TaskKind = TaskKind("search");

#[derive(Default)]
pub struct Search {
    /// What was last searched for.
    pattern: Option<String>,
}

impl Component for Search {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response {
        match action {
            Action::Search => cx.open_popup(Prompt::new(Pattern, String::new())),
            Action::NextHit(direction) => self.find_next(direction, cx),
            Action::Back if cx.tasks.cancel(SEARCH) => cx.tell("Cancelled."),
            Action::Dismiss => cx.document.hit = None,
            _ => return Response::Pass,
        }
        Response::Handled
    }

    fn notify(&mut self, notification: Notification, cx: &mut Context) {
        if notification == Notification::Changed(Change::Model) {
            cx.tasks.cancel(SEARCH);
        }
    }
}

impl Search {
    fn find_next(&self, direction: Direction, cx: &mut Context) {
        let Some(pattern) = self.pattern.clone() else {
            return cx.tell(format!("Press {} to search.", key(Action::Search)));
        };
        let selection = cx.document.selection();
        let (pane, cursor) = match cx.document.focus {
            Focus::Stream => (Focus::Stream, selection.bit.byte()),
            _ => (Focus::Plain, selection.offset),
        };
        let from =
            cursor + usize::from(direction == Direction::Forward && cx.document.hit.is_some());
        let query = Query { pattern, layer: selection.layer, pane, from, direction };

        let (model, layer) = (Arc::clone(cx.document.model()), cx.document.layer());
        if layer.stream().len().max(layer.output().len()) <= INSTANT_BYTES {
            return query.show(query.first_hit(&model), cx);
        }
        let search = move |job: &Job| {
            job.begin("searching", 0);
            (query.first_hit(&model), query)
        };
        cx.spawn(SEARCH, search, |(hit, query), cx| query.show(hit, cx));
    }
}

struct Pattern;

impl Purpose for Pattern {
    fn label(&self) -> String {
        "Search (text or hex)".into()
    }

    fn submit(&mut self, typed: &str, cx: &mut Context) -> Result<(), String> {
        let typed = typed.to_owned();
        cx.send(|search: &mut Search, cx| {
            if !typed.is_empty() {
                search.pattern = Some(typed);
                cx.document.hit = None;
            }
            search.find_next(Direction::Forward, cx);
        });
        Ok(())
    }
}

struct Query {
    pattern: String,
    layer: usize,
    pane: Focus,
    from: usize,
    direction: Direction,
}

struct Hit {
    bytes: Range<usize>,
    is_hex: bool,
}

impl Query {
    fn first_hit(&self, model: &Model) -> Option<Hit> {
        let layer = &model.layers()[self.layer];
        let look_for = |needle: &[u8], is_hex| {
            if needle.is_empty() {
                return None;
            }
            Some(Hit { bytes: find(layer, self.pane, needle, self.from, self.direction)?, is_hex })
        };
        look_for(as_text(&self.pattern), false).or_else(|| look_for(&as_hex(&self.pattern)?, true))
    }

    fn show(&self, hit: Option<Hit>, cx: &mut Context) {
        cx.document.hit =
            hit.as_ref().map(|hit| SearchHit { pane: self.pane, bytes: hit.bytes.clone() });
        let Some(Hit { bytes: Range { start, .. }, is_hex }) = hit else {
            let bytes = if self.pane == Focus::Stream { "stream" } else { "plain bytes" };
            return cx.tell_error(format!("“{}” is not in the {bytes}.", printable(&self.pattern)));
        };
        let place = match self.pane {
            Focus::Stream => Place::Bit(BitPos::of_byte(start)),
            _ => Place::Offset(start),
        };
        cx.document.jump(self.layer, place);
        let went_round = (start < self.from) == (self.direction == Direction::Forward);
        match (is_hex, went_round) {
            (true, true) => cx.tell("No such text; found as hex bytes, after going round the end."),
            (true, false) => cx.tell("No such text; found as hex bytes."),
            (false, true) => cx.tell("The search went round the end."),
            (false, false) => {}
        }
    }
}

/// The typed text, without the quotes that keep it from being taken for hex.
fn as_text(typed: &str) -> &[u8] {
    typed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(typed).as_bytes()
}

/// The bytes that the text spells, if it is plainly hex. A date, a time or `[10]` is not.
fn as_hex(typed: &str) -> Option<Vec<u8>> {
    let is_bare = typed.chars().all(|typed| typed.is_ascii_hexdigit() || typed == ' ');
    let is_marked =
        |word: &str| ["0x", "0X", "\\x", "b'\\x"].iter().any(|mark| word.starts_with(mark));
    let mut words = typed.split([' ', ',']).filter(|word| !word.is_empty());
    if !is_bare && !words.all(is_marked) {
        return None;
    }
    let spelled = Spelling::Hex.read(typed.as_bytes(), 1 << 16).ok()?;
    spelled.notes.is_empty().then_some(spelled.bytes)
}

/// The next hit, going round at the end. Unknown bytes match nothing.
fn find(
    layer: &Layer,
    pane: Focus,
    needle: &[u8],
    from: usize,
    direction: Direction,
) -> Option<Range<usize>> {
    let bytes = if pane == Focus::Stream { layer.stream() } else { layer.output() };
    let from = from.min(bytes.len());
    let before = &bytes[..bytes.len().min(from + needle.len() - 1)];
    let hit = |start: usize| start..start + needle.len();
    let is_known = |hit: &Range<usize>| {
        pane == Focus::Stream || !layer.findings().unknown.touches(hit.clone())
    };
    match direction {
        Direction::Forward => {
            let later = memmem::find_iter(&bytes[from..], needle).map(|at| from + at);
            later.chain(memmem::find_iter(before, needle)).map(hit).find(is_known)
        }
        Direction::Backward => memmem::rfind_iter(before, needle)
            .chain(memmem::rfind_iter(bytes, needle))
            .map(hit)
            .find(is_known),
    }
}
