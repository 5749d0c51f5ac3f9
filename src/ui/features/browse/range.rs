//! The Stats pane while a range is selected.

use std::ops::Range;

use super::view::View;
use crate::analysis::range::{Kinds, RangeCost, Scattered};
use crate::model::Layer;
use crate::text::{clipped, counted, grouped, percent};
use crate::ui::document::PaneRange;
use crate::ui::platform::{Focus, Paint, Target};
use crate::ui::widgets::{Canvas, padded, painted};

const LABEL_WIDTH: usize = 8;

pub(super) fn draw(view: &View, range: PaneRange, canvas: &mut Canvas) {
    let area = view.layout.stats;
    if area.is_empty() {
        return;
    }
    let (mark, kind) = match range.pane {
        Focus::Stream => ("s", "stream byte"),
        _ => ("", "plain byte"),
    };
    let extent = [painted(extent(&range.bytes, mark, kind), Paint::Strong)];
    let inside =
        padded(canvas.frame(area, "Stats of the range", &extent, view.focus == Focus::Stats));
    canvas.target(area, Target::Pane(Focus::Stats));

    let facts = match range.pane {
        Focus::Stream if view.layer.has_bits_apart() => of_scattered(view.layer, range.bytes),
        Focus::Stream => of_stream(view.layer, view.document.selected_items()),
        _ => of_plain(view.layer, range.bytes),
    };
    let room = usize::from(inside.width).saturating_sub(LABEL_WIDTH);
    for (row, (label, fact)) in facts.into_iter().enumerate() {
        canvas.text(inside, (0, row), label, Paint::Label);
        canvas.text(inside, (LABEL_WIDTH, row), &clipped(&fact, room), Paint::Plain);
    }
}

fn extent(bytes: &Range<usize>, mark: &str, kind: &str) -> String {
    let count = counted(bytes.len(), kind);
    match bytes.clone().next_back() {
        Some(last) => format!("{count}, {mark}{:#x} to {mark}{last:#x}", bytes.start),
        None => count,
    }
}

fn numbers(items: &Range<u64>) -> String {
    match items.end - items.start {
        1 => format!("#{}", grouped(items.end)),
        _ => format!("#{} to #{}", grouped(items.start + 1), grouped(items.end)),
    }
}

fn of_plain(layer: &Layer, bytes: Range<usize>) -> Vec<(&'static str, String)> {
    let Some(RangeCost { items, bits, kinds }) = RangeCost::of(layer, bytes.clone()) else {
        return Vec::new();
    };
    let is_whole = bits.fract() == 0.0;
    let cost = format!(
        "{}{} · {:.2} bits a byte · {} of the stream",
        if is_whole { "" } else { "about " },
        counted(bits.round(), "bit"),
        bits / bytes.len() as f64,
        percent(Some(bits / (8.0 * layer.stream_len() as f64)))
    );
    let Kinds { literals, matches, runs, words, stored_bytes, structure_bits } =
        kinds.unwrap_or_default();
    let counts = [
        (literals, "literal"),
        (matches, "match"),
        (runs, "run"),
        (words, "word"),
        (stored_bytes, "stored byte"),
        (structure_bits, "structure bit"),
    ];
    let counts = counts.into_iter().filter(|&(count, _)| count > 0);
    let counts: String =
        counts.map(|(count, name)| format!(" · {}", counted(count, name))).collect();
    let mut facts = vec![("cost", cost), ("tokens", numbers(&items) + &counts)];
    if layer.output_of(items) != bytes {
        facts.push(("", "A token that lies partly outside counts with its share.".into()));
    }
    facts
}

fn of_scattered(layer: &Layer, bytes: Range<usize>) -> Vec<(&'static str, String)> {
    match Scattered::of(layer, bytes) {
        None => vec![("tokens", "not counted".into())],
        Some(all) if all.count == all.among.end - all.among.start => of_stream(layer, all.among),
        Some(Scattered { among, count, length }) => vec![
            ("tokens", format!("{} of {}", grouped(count), numbers(&among))),
            ("make", counted(length, "plain byte")),
        ],
    }
}

fn of_stream(layer: &Layer, items: Range<u64>) -> Vec<(&'static str, String)> {
    let made = layer.output_of(items.clone());
    vec![("tokens", numbers(&items)), ("make", extent(&made, "", "plain byte"))]
}
