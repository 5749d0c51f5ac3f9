//! Where the matches stop looking like an encoder's.
//!
//! Most encoders extend a match as far as it goes, and take the nearest source that they know. Tokens
//! that are noise, or that copy from shifted bytes, do neither. Each encoder has its own rate of such
//! matches, so the sign is the place at which two rates, a low one and then a higher, fit best.

use memchr::memmem::rfind;

use crate::analysis::diagnose::suspect::could_go_on;
use crate::codec::{Fault, Item};
use crate::model::Layer;

/// So many matches before a fault are judged, which is more than any block or chunk has.
const JUDGED_MATCHES: usize = 60_000;
/// A nearer source is looked for this far back.
const NEAR_BYTES: usize = 8 << 10;
/// Two rates must fit e to this power times as well as one.
const CONVINCING: f64 = 6.0;
/// Sound data changes its rate too, from one part to the next, but not to this, or by so much.
const LEAST_RATE: f64 = 0.05;
const LEAST_FACTOR: f64 = 4.0;

/// The number of the first odd match after the rise.
pub(in crate::analysis::diagnose) fn onset(layer: &Layer, fault: &Fault) -> Option<u64> {
    if !layer.is_in_memory() {
        return None;
    }
    let pages = 0..layer.page_of_item(fault.item).map_or(layer.page_count(), |page| page + 1);
    let numbered = |page| (layer.first_item_of(page).unwrap_or(0)..).zip(layer.items_of_page(page));
    let backwards =
        pages.rev().flat_map(|page| numbered(page).collect::<Vec<_>>().into_iter().rev());
    // A distance that is used again is chosen for its price.
    let is_judged = |(number, item): &(u64, Item)| {
        *number < fault.item
            && layer.known_byte(item.offset).is_some()
            && item.back_reference().is_some()
            && item.extras.reuse.is_none()
    };
    let mut matches: Vec<_> = backwards.filter(is_judged).take(JUDGED_MATCHES).collect();
    matches.reverse();

    let signs: [fn(&Layer, &Item) -> bool; 2] = [could_go_on, has_nearer_source];
    let rises = signs.into_iter().filter_map(|is_odd| {
        rise(&matches.iter().map(|(_, item)| is_odd(layer, item)).collect::<Vec<_>>())
    });
    let (_, index) = rises.max_by(|left, right| left.0.total_cmp(&right.0))?;
    Some(matches[index].0)
}

fn has_nearer_source(layer: &Layer, item: &Item) -> bool {
    let Some(source) = layer.source_of(item) else { return false };
    let start = (source.start + 1).max(item.offset.saturating_sub(NEAR_BYTES));
    rfind(&layer.output()[start..item.output().end - 1], &layer.output()[item.output()]).is_some()
}

/// How much better two rates fit than one, and the index at which the higher starts.
fn rise(odd: &[bool]) -> Option<(f64, usize)> {
    let fit = |hits: usize, all: usize| {
        let part = |count: usize| {
            if count == 0 { 0.0 } else { count as f64 * (count as f64 / all as f64).ln() }
        };
        part(hits) + part(all - hits)
    };
    let total = odd.iter().filter(|&&is_odd| is_odd).count();
    let places = (0..odd.len()).filter(|&index| odd[index]).enumerate();
    let is_rise = |&(before, index): &(usize, usize)| {
        let rate_after = (total - before) as f64 / (odd.len() - index) as f64;
        rate_after >= LEAST_RATE && rate_after * index as f64 > LEAST_FACTOR * before as f64
    };
    let gain = |(before, index): (usize, usize)| {
        (fit(before, index) + fit(total - before, odd.len() - index) - fit(total, odd.len()), index)
    };
    let best = places.filter(is_rise).map(gain).max_by(|left, right| left.0.total_cmp(&right.0));
    best.filter(|&(gain, _)| gain >= CONVINCING)
}
