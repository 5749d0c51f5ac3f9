//! Filling gaps from similar plain bytes, such as an older version of the file.

use std::collections::BTreeMap;
use std::ops::Range;

use memchr::memmem;

use super::gaps;
use crate::codec::uses::{self, Choice};
use crate::model::Layer;

/// The reference is searched for so many known bytes in a row.
const ANCHOR_BYTES: usize = 12;
/// So many known bytes on each side of a gap are compared, as far as they lie within the second figure.
const JUDGED_BYTES: usize = 128;
const NEAR_BYTES: usize = 8 << 10;
/// So many anchors on each side are tried, each at so many of its places.
const MOST_ANCHORS: usize = 8;
const MOST_PLACES: usize = 4096;
/// Of the compared bytes on each side, this share must agree. Text that has slipped agrees in a tenth.
const LEAST_AGREEMENT: f64 = 0.6;

/// The bytes of each gap whose surroundings the reference has, the same distance apart.
pub(crate) fn values_from(layer: &Layer, reference: &[u8]) -> BTreeMap<usize, u8> {
    let filled = |gap: Range<usize>| {
        Some(gap.clone().zip(counterpart(layer, gap, reference)?.iter().copied()))
    };
    gaps(layer)
        .filter(|item| item.length > 0)
        .filter_map(|item| filled(item.output()))
        .inspect(|_| uses::note(Choice::Reference))
        .flatten()
        .collect()
}

fn counterpart<'a>(layer: &Layer, gap: Range<usize>, reference: &'a [u8]) -> Option<&'a [u8]> {
    let is_known = |offset: &usize| layer.known_byte(*offset).is_some();
    let sides: [Vec<usize>; 2] = [
        (0..gap.start).rev().take(NEAR_BYTES).filter(is_known).collect(),
        (gap.end..).take(NEAR_BYTES).filter(is_known).collect(),
    ];
    let agreement = |side: &[usize], start: usize| {
        let judged = &side[..side.len().min(JUDGED_BYTES)];
        let in_reference =
            |offset: usize| reference.get((start + offset).checked_sub(gap.start)?).copied();
        let agreeing =
            judged.iter().filter(|&&offset| in_reference(offset) == layer.known_byte(offset));
        // A gap at either end of the file has only one side.
        if judged.is_empty() { 1.0 } else { agreeing.count() as f64 / judged.len() as f64 }
    };

    let is_anchor =
        |&offset: &usize| (offset..offset + ANCHOR_BYTES).all(|offset| is_known(&offset));
    let anchors = sides.iter().flat_map(|side| {
        side.iter().copied().filter(is_anchor).step_by(ANCHOR_BYTES).take(MOST_ANCHORS)
    });
    let starts = anchors.flat_map(|anchor| {
        let places = memmem::find_iter(reference, &layer.output()[anchor..anchor + ANCHOR_BYTES]);
        places.take(MOST_PLACES).filter_map(move |place| (place + gap.start).checked_sub(anchor))
    });
    let judged =
        starts.map(|start| (agreement(&sides[0], start).min(agreement(&sides[1], start)), start));
    // Among equals, the likeliest is the one nearest to the gap's own place.
    let (best, start) = judged.max_by(|one, other| {
        one.0.total_cmp(&other.0).then(other.1.abs_diff(gap.start).cmp(&one.1.abs_diff(gap.start)))
    })?;
    reference.get(start..start + gap.len()).filter(|_| best >= LEAST_AGREEMENT)
}
