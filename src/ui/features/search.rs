//! Searching the plain bytes, or the stream when that has the keys.

use std::ops::Range;
use std::sync::Arc;

use super::api::{Component, Context, Notification, Prompt, Purpose, Response};
use crate::analysis::find::{Haystack, Hits, Needle};
use crate::codec::read::UnknownBytes;
use crate::codec::{BitPos, Error, Job};
use crate::model::{Layer, Model};
use crate::spelled::Spelling;
use crate::text::{grouped, printable};
use crate::ui::document::{Change, Document, PaneRange, Place};
use crate::ui::platform::{Action, Direction, Focus, TaskKind, key};

/// Up to this size a search ends before the next frame, so it needs no thread.
const INSTANT_BYTES: usize = 1 << 20;

const SEARCH: TaskKind = TaskKind("search");

#[derive(Default)]
pub struct Search {
    /// What has been searched for, the latest last.
    patterns: Vec<String>,
    found: Option<Found>,
}

#[derive(Clone, PartialEq)]
struct Query {
    pattern: String,
    layer: usize,
    pane: Focus,
}

struct Found {
    query: Query,
    hits: Hits,
    is_hex: bool,
}

impl Component for Search {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response {
        match action {
            Action::Search => {
                let prompt = Prompt::new(Pattern, String::new());
                cx.open_popup(prompt.with_history(self.patterns.clone()));
            }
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
            self.found = None;
        }
    }
}

impl Search {
    fn find_next(&self, direction: Direction, cx: &mut Context) {
        let Some(pattern) = self.patterns.last().cloned() else {
            return cx.tell(format!("Press {} to search.", key(Action::Search)));
        };
        let pane = if cx.document.focus == Focus::Stream { Focus::Stream } else { Focus::Plain };
        let query = Query { pattern, layer: cx.document.selection().layer, pane };
        cx.tasks.cancel(SEARCH);
        if cx.document.model().large().is_some() {
            return find_in_large(query, direction, cx);
        }
        if let Some(found) = self.found.as_ref().filter(|found| found.query == query) {
            return found.show_next(direction, cx);
        }
        let keep = move |found: Found, cx: &mut Context| {
            found.show_next(direction, cx);
            cx.send(|search: &mut Search, _| search.found = Some(found));
        };
        let model = Arc::clone(cx.document.model());
        if query.haystack(&model).bytes.len() > INSTANT_BYTES {
            cx.try_spawn(SEARCH, move |job| query.find_all(&model, job), keep);
        } else if let Ok(found) = query.find_all(&model, &Job::default()) {
            keep(found, cx);
        }
    }
}

/// Goes to the nearest hit. To count all hits would take a reading of the whole stream.
fn find_in_large(query: Query, direction: Direction, cx: &mut Context) {
    let (model, pane) = (Arc::clone(cx.document.model()), query.pane);
    let from = start_of_search(pane, direction, cx.document);
    let pattern = printable(&query.pattern);
    let work = move |job: &Job| query.find_nearest(&model.layers()[0], from, direction, job);
    cx.try_spawn(SEARCH, work, move |hit, cx| {
        cx.document.hit = hit.clone().map(|bytes| PaneRange { pane, bytes });
        match hit {
            Some(hit) => cx.document.jump(0, place_of(pane, hit.start)),
            None if direction == Direction::Forward => {
                cx.tell_error(format!("“{pattern}” does not come after this place."))
            }
            None => cx.tell_error(format!("“{pattern}” does not come before this place.")),
        }
    });
}

fn start_of_search(pane: Focus, direction: Direction, document: &Document) -> usize {
    let selection = document.selection();
    let cursor = if pane == Focus::Stream { selection.bit.byte() } else { selection.offset };
    // A new search may end where it starts.
    cursor + usize::from(direction == Direction::Forward && document.hit.is_some())
}

fn place_of(pane: Focus, offset: usize) -> Place {
    if pane == Focus::Stream { Place::Bit(BitPos::of_byte(offset)) } else { Place::Offset(offset) }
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
                search.patterns.retain(|earlier| *earlier != typed);
                search.patterns.push(typed);
                cx.document.hit = None;
            }
            search.find_next(Direction::Forward, cx);
        });
        Ok(())
    }
}

impl Query {
    fn haystack<'a>(&self, model: &'a Model) -> Haystack<'a> {
        let layer = &model.layers()[self.layer];
        match self.pane {
            Focus::Stream => Haystack { bytes: layer.stream(), unknown: None },
            _ => Haystack { bytes: layer.output(), unknown: Some(&layer.findings().unknown) },
        }
    }

    /// The first hit that starts at `from` or later, or else the last that starts before.
    fn find_nearest(
        &self,
        layer: &Layer,
        from: usize,
        direction: Direction,
        job: &Job,
    ) -> Result<Option<Range<usize>>, Error> {
        let size = if self.pane == Focus::Stream { layer.stream_len() } else { layer.output_len() };
        let pieces = match direction {
            Direction::Forward => size.saturating_sub(from).div_ceil(INSTANT_BYTES),
            Direction::Backward => from.div_ceil(INSTANT_BYTES),
        };
        job.begin("searching", pieces);
        for done in 0..pieces {
            job.reach(done)?;
            let passed = done * INSTANT_BYTES;
            let starts = match direction {
                Direction::Forward => from + passed..from + passed + INSTANT_BYTES,
                Direction::Backward => (from - passed).saturating_sub(INSTANT_BYTES)..from - passed,
            };
            let hits = self.ends_among(layer, starts, direction)?.into_iter();
            let nearest = match direction {
                Direction::Forward => hits.min_by_key(|hit| hit.start),
                Direction::Backward => hits.max_by_key(|hit| hit.start),
            };
            if nearest.is_some() {
                return Ok(nearest);
            }
        }
        Ok(None)
    }

    /// The first or the last hit that starts in a range, as text and as hex.
    fn ends_among(
        &self,
        layer: &Layer,
        starts: Range<usize>,
        direction: Direction,
    ) -> Result<Vec<Range<usize>>, Error> {
        // In another letter case, a character may take more bytes.
        let range = starts.start..starts.end + 4 * self.pattern.len();
        let mut unknown = UnknownBytes::default();
        let bytes = if self.pane == Focus::Stream {
            layer.stream_range(range.clone())
        } else {
            layer.output_range(range.clone())
        };
        for lost in layer.unknown_in(range).into_iter().filter(|_| self.pane != Focus::Stream) {
            if !unknown.insert(lost.start - starts.start..lost.end - starts.start) {
                return Err(Error::OutOfMemory(bytes.len() / 8));
            }
        }
        let (haystack, mut found) =
            (Haystack { bytes: &bytes, unknown: Some(&unknown) }, Vec::new());
        for needle in [as_text(&self.pattern)].into_iter().chain(as_hex(&self.pattern)) {
            let hits = Hits::of(needle, haystack, &Job::default())?;
            let last = hits.before(haystack, starts.len().min(bytes.len())).checked_sub(1);
            let hit = last.and_then(|last| {
                hits.get(haystack, if direction == Direction::Forward { 0 } else { last })
            });
            found.extend(hit.map(|hit| starts.start + hit.start..starts.start + hit.end));
        }
        Ok(found)
    }

    /// The hits as text, or if there are none, as hex.
    fn find_all(self, model: &Model, job: &Job) -> Result<Found, Error> {
        let haystack = self.haystack(model);
        let hits = Hits::of(as_text(&self.pattern), haystack, job)?;
        Ok(match as_hex(&self.pattern).filter(|_| hits.count() == 0) {
            Some(needle) => {
                Found { hits: Hits::of(needle, haystack, job)?, is_hex: true, query: self }
            }
            None => Found { hits, is_hex: false, query: self },
        })
    }
}

impl Found {
    fn show_next(&self, direction: Direction, cx: &mut Context) {
        let (Query { pattern, layer, pane }, count) = (&self.query, self.hits.count());
        let model = Arc::clone(cx.document.model());
        let haystack = self.query.haystack(&model);
        let before = self.hits.before(haystack, start_of_search(*pane, direction, cx.document));
        let (index, went_round) = match direction {
            Direction::Forward if before < count => (before, false),
            Direction::Forward => (0, true),
            Direction::Backward if before > 0 => (before - 1, false),
            Direction::Backward => (count.saturating_sub(1), true),
        };

        let hit = self.hits.get(haystack, index);
        cx.document.hit = hit.clone().map(|bytes| PaneRange { pane: *pane, bytes });
        let Some(hit) = hit else {
            let bytes = match pane {
                Focus::Stream => "stream".into(),
                _ if layer + 1 == model.layers().len() => "plain bytes".into(),
                _ => format!(
                    "output of this layer; {} leads to the plain bytes",
                    key(Action::NextLayer)
                ),
            };
            return cx.tell_error(format!("“{}” is not in the {bytes}.", printable(pattern)));
        };
        cx.document.jump(*layer, place_of(*pane, hit.start));
        cx.tell(format!(
            "{}hit {} of {}{}.",
            if self.is_hex { "no such text; found as hex bytes: " } else { "" },
            grouped(index + 1),
            grouped(count),
            if went_round { ", after going round the end" } else { "" }
        ));
    }
}

/// Quotes make the text exact: it is not taken for hex, and its case counts.
fn as_text(typed: &str) -> Needle {
    match typed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(quoted) => Needle::exact(quoted.into()),
        None => Needle::text(typed),
    }
}

/// The bytes that the text spells, if it is plainly hex. A date, a time or `[10]` is not.
fn as_hex(typed: &str) -> Option<Needle> {
    let has_letter = typed.contains(|typed: char| typed.is_ascii_alphabetic());
    let is_bare = typed
        .chars()
        .all(|typed| typed.is_ascii_hexdigit() || typed == ' ' || typed == ':' && has_letter);
    let is_marked =
        |word: &str| ["0x", "0X", "\\x", "b'\\x"].iter().any(|mark| word.starts_with(mark));
    let mut words = typed.split([' ', ',']).filter(|word| !word.is_empty());
    if !is_bare && !words.all(is_marked) {
        return None;
    }
    let spelled = Spelling::Hex.read(typed.as_bytes(), 1 << 16).ok()?;
    spelled.notes.is_empty().then(|| Needle::exact(spelled.bytes))
}
