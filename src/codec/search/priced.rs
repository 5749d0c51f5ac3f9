//! The optimal parse where a match's price depends on its length, and a literal's on its run.
//!
//! Prices are worked out from the end backwards. Each position keeps one way on: the cheapest, and of
//! two that cost the same, the one that takes more literals before its count grows by a byte. The
//! data is priced a chunk at a time, which bounds the memory and loses a token or so at each seam.

use std::ops::Range;

use rayon::prelude::*;

use super::flat::remainder;
use super::{Finder, Match16, Placed, Rules, Search, Segment};
use crate::codec::Error;

const CHUNK_BYTES: usize = 1 << 20;
/// A thread searches so much, beside which filling the window first costs little.
const SEARCH_BYTES: usize = 128 << 10;
/// While so much is left of a match, no other is looked for. One that reaches farther is found near
/// the end of this one, and is then extended backwards. The highest levels wait for a longer one.
const LONG_ENOUGH: usize = 128;
/// So many of a match's shortest lengths are priced, and so many of its longest. Cutting it anywhere
/// between lands inside the next match, where a later cut does as well.
const LENGTHS_TRIED: usize = 24;
/// And so many of the lengths just below a step in the price.
const BELOW_STEP: usize = 4;

/// What tokens cost, in any one unit.
pub(crate) trait Prices: Sync {
    /// That of so many literals in a row, with their count.
    fn literals(&self, count: usize) -> u32;

    /// It does not fall as the length grows.
    fn copy(&self, copy: Match16) -> u32;

    /// How many literals can join a run of so many before its count takes more room.
    fn headroom(&self, _count: usize) -> usize {
        0
    }

    /// The farthest and longest of the matches that have a lower price for being near.
    fn near(&self) -> Option<Match16> {
        None
    }
}

pub(super) fn parse(
    search: Search,
    prices: &impl Prices,
    mut write: impl FnMut(&Segment) -> Result<(), Error>,
) -> Result<(), Error> {
    let (end, rules) = (search.data.len(), search.rules);
    let near = prices.near().filter(|near| near.length() >= rules.min_match).map(|near| Rules {
        window: near.distance().min(rules.window),
        max_match: near.length().min(rules.max_match),
        ..rules
    });
    search.job.begin("encoding", end);
    for start in (search.start..end).step_by(CHUNK_BYTES) {
        search.job.reach(start)?;
        let chunk = start..end.min(start + CHUNK_BYTES);
        let found: Vec<_> = (near.into_iter().chain([rules]))
            .map(|rules| longest_in(Search { rules, ..search }, chunk.clone()))
            .collect();
        write(&cheapest_path(chunk, &found, rules.min_match, prices))?;
    }
    Ok(())
}

/// The longest match that is known at each position.
fn longest_in(search: Search, chunk: Range<usize>) -> Vec<Option<Match16>> {
    let Search { data, rules, .. } = search;
    let mut found = vec![None; chunk.len()];
    found.par_chunks_mut(SEARCH_BYTES).enumerate().for_each(|(index, part)| {
        let start = chunk.start + index * SEARCH_BYTES;
        let (mut finder, mut longest) = (Finder::new(data, start, rules), None);
        for at in start..start + part.len() {
            let carried = remainder(longest, &rules)
                .map(|copy| copy.with_length(finder.length_at(at, copy.distance(), copy.length())))
                .filter(|copy| copy.length() > 0);
            longest = match carried.map_or(0, Match16::length) {
                length if length >= LONG_ENOUGH.max(rules.links() / 4) => carried,
                to_beat => finder.longest(at, to_beat).or(carried),
            };
            part[at - start] = longest;
            if ends_run(data, at) {
                match_across_run_end(&mut finder, data, at, &mut part[..at - start]);
            }
        }
    });
    for index in (1..found.len()).rev() {
        let (before, Some(copy)) = (chunk.start + index - 1, found[index]) else { continue };
        let is_longer =
            (found[index - 1].map_or(0, Match16::length)..rules.max_match).contains(&copy.length());
        if is_longer && before >= copy.distance() && data[before - copy.distance()] == data[before]
        {
            found[index - 1] = Some(copy.with_length(copy.length() + 1));
        }
    }
    found
}

/// Whether the key at a position has the last three bytes of a longer run, and then another byte.
fn ends_run(data: &[u8], at: usize) -> bool {
    let around = data.get(at.wrapping_sub(1)..at + 4).and_then(<[u8]>::first_chunk);
    around.is_some_and(|&[a, b, c, d, next]| [a, b, c] == [d; 3] && next != d)
}

/// Inside a run, the chain is choked with the positions of other runs, and seldom leads to a match
/// that goes on beyond the end. The chain at that end is short. So each match there is followed
/// backwards, and offered to the positions `before` that it covers.
fn match_across_run_end(
    finder: &mut Finder,
    data: &[u8],
    at: usize,
    before: &mut [Option<Match16>],
) {
    let run =
        data[..at].iter().rev().take(before.len()).take_while(|&&byte| byte == data[at]).count();
    // For each number of bytes of the run that a match covers, the one that goes farthest.
    let mut farthest: Vec<Option<Match16>> = vec![None; run + 1];
    for distance in finder.tried(at) {
        let copy = Match16::new(distance, finder.length_at(at, distance, 0));
        let source = data[..at - distance].iter().rev().take(run);
        let covered = source.take_while(|&&byte| byte == data[at]).count();
        farthest[covered] = longer(farthest[covered], Some(copy));
    }
    let (mut best, rules) = (None, *finder.rules());
    for (covered, slot) in (1..=run).rev().zip(&mut before.iter_mut().rev().take(run).rev()) {
        best = longer(best, farthest[covered].filter(|copy| copy.length() > 0));
        let whole = best.map(|copy| copy.with_length(rules.max_match.min(covered + copy.length())));
        *slot = longer(*slot, whole.filter(|copy| copy.length() >= rules.min_match));
    }
}

/// The first, unless the second is longer.
fn longer(first: Option<Match16>, second: Option<Match16>) -> Option<Match16> {
    if second.map(Match16::length) > first.map(Match16::length) { second } else { first }
}

/// The cheapest way on from a position.
#[derive(Clone, Copy, Default)]
struct Way {
    cost: u32,
    /// `None` if it starts with a literal.
    first: Option<Match16>,
}

/// The cheapest tokens for a range. Each list has a match for each of its positions, or none.
pub(crate) fn cheapest_path(
    range: Range<usize>,
    lists: &[Vec<Option<Match16>>],
    shortest: usize,
    prices: &impl Prices,
) -> Segment {
    let mut ways = vec![Way::default(); range.len() + 1];
    let mut run = 0;
    for index in (0..range.len()).rev() {
        let onward = &ways[index..];
        let by_literal = onward[1].cost + prices.literals(run + 1) - prices.literals(run);
        let by_match = (lists.iter().filter_map(|list| list[index]))
            .filter_map(|longest| cheapest_cut(longest, shortest, onward, prices))
            .min_by_key(|way| way.cost);
        let wins = |way: &Way| {
            way.cost < by_literal
                || way.cost == by_literal && prices.headroom(0) >= prices.headroom(run + 1)
        };
        (ways[index], run) = match by_match.filter(wins) {
            Some(way) => (way, 0),
            None => (Way { cost: by_literal, first: None }, run + 1),
        };
    }

    let (mut at, mut matches) = (range.start, Vec::new());
    while at < range.end {
        let first = ways[at - range.start].first;
        matches.extend(first.map(|copy| Placed { at, copy }));
        at += first.map_or(1, Match16::length);
    }
    Segment { range, matches }
}

/// The best way on that starts with this match or a first part of it. The longest wins a tie.
#[inline(always)]
fn cheapest_cut(
    longest: Match16,
    shortest: usize,
    onward: &[Way],
    prices: &impl Prices,
) -> Option<Way> {
    let most = longest.length().min(onward.len() - 1);
    let way = |length: usize| {
        let copy = longest.with_length(length);
        Way { cost: prices.copy(copy) + onward[length].cost, first: Some(copy) }
    };
    let cheapest = |lengths: Range<usize>| lengths.rev().map(way).min_by_key(|way| way.cost);
    if most < shortest + 2 * LENGTHS_TRIED {
        return cheapest(shortest..most + 1);
    }
    let step = first_at_same_price(longest.with_length(most), shortest, prices);
    let tried = [
        most + 1 - LENGTHS_TRIED..most + 1,
        step.saturating_sub(BELOW_STEP).max(shortest)..step,
        shortest..shortest + LENGTHS_TRIED,
    ];
    tried.into_iter().filter_map(cheapest).min_by_key(|way| way.cost)
}

fn first_at_same_price(copy: Match16, shortest: usize, prices: &impl Prices) -> usize {
    let (mut low, mut high, price) = (shortest, copy.length(), prices.copy(copy));
    while low < high {
        let middle = low.midpoint(high);
        if prices.copy(copy.with_length(middle)) < price {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    low
}
