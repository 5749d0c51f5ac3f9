//! Locating damage that no rule catches, by the matches that stop short.
//!
//! Most encoders extend a match as far as it goes. Once damage has shifted the output, the copies
//! no longer end where the data stops agreeing, and some of them could have been longer. Optimal
//! parsers stop short all the time, so the sign counts only where its rate jumps.

use std::ops::Range;

use crate::codec::{BitPos, Fault, FaultCode, Item, Subject};
use crate::model::{Layer, Model};

/// The rate after a place is taken over so many matches.
const MATCHES_AHEAD: u64 = 400;
/// A first short match after this many that were not is a sign by itself.
const CLEAN_MATCHES: u64 = 40;
/// A stream with more short matches than this has them by design.
const MOST_SHORT_MATCHES: usize = 1 << 20;

/// A flush stops a match short, and some encoders leave up to so many bytes before it to literals.
const END_MARGIN: usize = 16;

/// A rise is at least so many short matches, at so many times the rate before. Fewer come by chance.
const RISE_MATCHES: usize = 4;
const RISE_FACTOR: f64 = 6.0;

/// Where in the file the damage seems to start, as far as that shows without a search for the repair.
pub(crate) fn locate(model: &Model) -> Option<BitPos> {
    let fault = model.faults().next()?;
    let at_fault = (!fault.code.is_summary()).then(|| model.file_position(fault));
    match fault.mismatch.as_ref().map(|mismatch| &mismatch.claim.about) {
        Some(Subject::Stream(covered)) => {
            onset(&model.layers()[0], fault).or(Some(BitPos::of_byte(covered.start)))
        }
        _ if fault.layer > 1 => at_fault,
        _ => onset(&model.layers()[0], fault).or(at_fault),
    }
}

/// The first short match before the fault that starts a rise in their rate.
fn onset(layer: &Layer, fault: &Fault) -> Option<BitPos> {
    if layer.format().is_range_coded() && fault.code != FaultCode::Truncated {
        return Some(layer.detailed(super::flip::onset_of_noise(layer, fault)?)?.bit);
    }
    // Where the tokens fall back into step, damage shows late. Elsewhere the fault itself is the place.
    if !layer.format().on_damage().bridges_stretches() {
        return None;
    }
    let member = layer.member_at(fault.offset.checked_sub(1)?);
    let short = short_matches(layer, member.map_or(0, |member| member.offset)..fault.offset);
    let first_ever = short.first().filter(|(rank, _)| *rank >= CLEAN_MATCHES);
    let rise =
        || (0..short.len()).find(|&index| starts_rise(&short, index)).map(|index| &short[index]);
    first_ever.or_else(rise).map(|(_, item)| item.bit)
}

/// The short matches in some output after which their rate is far above what it was before.
pub(crate) fn rises(layer: &Layer, output: Range<usize>) -> impl Iterator<Item = Item> {
    let short = short_matches(layer, output);
    (0..short.len()).filter_map(move |index| starts_rise(&short, index).then_some(short[index].1))
}

/// The first such match, if the encoder has all but never stopped short before it. An optimal parser
/// has rises wherever the data changes.
pub(crate) fn first_sure_rise(layer: &Layer, output: Range<usize>) -> Option<Item> {
    /// At most one match in so many has stopped short.
    const EXACT_MATCHES: u64 = 200;

    if layer.format().is_range_coded() {
        return None;
    }
    let short = short_matches(layer, output);
    let is_exact = |&before: &usize| before as u64 * EXACT_MATCHES <= short[before].0;
    let index = (0..short.len()).filter(is_exact).find(|&index| starts_rise(&short, index))?;
    Some(short[index].1)
}

/// Each match that could have been longer, with its rank among all matches.
fn short_matches(layer: &Layer, output: Range<usize>) -> Vec<(u64, Item)> {
    let items = layer.items_near_output(output.clone());
    let matches =
        items.filter(|item| output.contains(&item.offset) && item.back_reference().is_some());

    let (mut short, mut longest) = (Vec::new(), 0);
    for (rank, item) in (0..).zip(matches) {
        longest = item.length.max(longest);
        let end = item.output().end;
        if end < output.end
            && could_go_on(layer, &item)
            && block_start(layer, end + END_MARGIN) <= item.offset
        {
            short.push((rank, item));
        }
        if short.len() == MOST_SHORT_MATCHES {
            break;
        }
    }
    // The encoder's maximum length is not stored, but a match of that length is not short.
    short.retain(|(_, item)| item.length < longest);

    short
}

/// Where the block starts that makes the output at this offset.
pub(crate) fn block_start(layer: &Layer, offset: usize) -> usize {
    let sections = &layer.stats().sections;
    let before = &sections[..sections.partition_point(|section| section.offset <= offset)];
    before.last().map_or(0, |block| block.offset)
}

fn starts_rise(short: &[(u64, Item)], before: usize) -> bool {
    let rank = short[before].0;
    let ahead =
        short[before..].iter().take_while(|(later, _)| *later < rank + MATCHES_AHEAD).count();
    let expected = MATCHES_AHEAD as f64 * (before as f64 + 0.5) / (rank + 1) as f64;
    ahead >= RISE_MATCHES && ahead as f64 > RISE_FACTOR * expected
}

pub(crate) fn could_go_on(layer: &Layer, item: &Item) -> bool {
    let next = layer.known_byte(item.output().end);
    next.is_some()
        && layer.source_of(item).is_some_and(|source| layer.known_byte(source.end) == next)
}
