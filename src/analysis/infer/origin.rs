//! Where in a layer the roots lie, and which bytes repeat them.

use std::ops::Range;

use super::excerpt::{Excerpt, Repeat};
use crate::codec::Item;
use crate::model::{Layer, Mark};

/// The roots within this many bytes are inferred together, since they share their contexts.
const STRETCH: usize = 256 << 10;

/// How much is read on each side of those. Text further off is less alike, and copies are rarer.
const MARGIN: usize = 256 << 10;

/// The root that an unknown byte repeats, which may be the byte itself.
pub(crate) fn root_of(layer: &Layer, offset: usize) -> Option<usize> {
    let parent = |&offset: &usize| source_in(layer, &layer.item_at_offset_once(offset)?, offset);
    let first = layer.findings().unknown.contains(offset).then_some(offset);
    std::iter::successors(first, parent).last()
}

/// Whether an unknown byte is a root. An excerpt cannot tell, if the source lies before its start.
pub(super) fn is_root(layer: &Layer, offset: usize) -> bool {
    layer.item_at_offset(offset).is_some_and(|item| source_in(layer, &item, offset).is_none())
}

/// The unknown byte that the item copies to this offset.
fn source_in(layer: &Layer, item: &Item, offset: usize) -> Option<usize> {
    layer.source_of_byte(item, offset).filter(|&from| layer.findings().unknown.contains(from))
}

/// Stretches of the output that start at a fault and hold unknown bytes, in order.
pub(super) fn damaged_stretches(layer: &Layer) -> impl Iterator<Item = Range<usize>> {
    let (mut next_item, mut covered) = (Some(0), 0);
    let stretches = std::iter::from_fn(move || {
        let fault = layer.next_marked(next_item?, Mark::Fault)?;
        // Of a huge gap, only the end is copied.
        let tail = fault.output().end.saturating_sub(STRETCH / 2);
        let stretch = stretch_from(layer, fault.offset.max(tail).max(covered));
        covered = stretch.end;
        next_item = layer.detailed_at_offset(covered).map(|item| item.number());
        Some(stretch)
    });
    stretches.filter(|stretch| layer.findings().unknown.touches(stretch.clone()))
}

pub(super) fn stretch_from(layer: &Layer, start: usize) -> Range<usize> {
    start..layer.output().len().min(start.saturating_add(STRETCH))
}

/// A stretch with its margins, and the offset at which that starts.
pub(super) fn excerpt_around(layer: &Layer, stretch: &Range<usize>) -> (Excerpt, usize) {
    let start = stretch.start.saturating_sub(MARGIN);
    let end = layer.output().len().min(stretch.end.saturating_add(MARGIN));
    let repeat = |item: Item| {
        let source = layer.source_of(&item)?;
        let (distance, target_end) = (item.offset - source.start, item.offset + source.len());
        (source.start >= start && target_end <= end)
            .then(|| Repeat { target: item.offset - start..target_end - start, distance })
    };
    let items = layer.items_near_output(start..end);
    let known = (start..end).map(|offset| layer.known_byte(offset)).collect();
    (Excerpt::new(known, items.filter_map(repeat).collect()), start)
}
