//! The optimal parse where a token's cost depends on its values, as under a Huffman code.
//!
//! The matches at every position are found once. The cheapest path through them can then be asked
//! for again and again, as the costs are refined.

use std::ops::Range;

use super::tree::Trees;
use super::{Finder, Match16, Placed, Rules, Segment};

/// So many of the shortest lengths are priced at every position, whether it has such a match or not.
/// In text few matches are longer, and a loop over just those that exist would end unpredictably.
const SHORT_LENGTHS: usize = 8;
/// The class of the distance of a match that does not exist.
const NO_MATCH: u8 = u8::MAX;
/// More than any path costs, and little enough that three of them can be added.
const UNAFFORDABLE: i32 = 1 << 29;

/// The price of tokens, in any fixed fraction of a bit that keeps a whole path below 2^29.
pub(crate) trait Costs {
    fn literal(&self, value: u8) -> i32;

    /// Indexed by match length.
    fn lengths(&self) -> &[i32];

    /// Indexed by distance class.
    fn distances(&self) -> &[i32];

    /// Distances of one class cost the same under any costs of this type. There are fewer than 255.
    fn distance_class(distance: usize) -> usize;
}

/// For each position, the matches that are worth pricing, shortest first.
pub(crate) struct MatchTable<'a> {
    data: &'a [u8],
    rules: Rules,
    start: usize,
    /// Where each position's matches start in `matches`, and where the last one's end.
    bounds: Vec<u32>,
    matches: Vec<Match16>,
    summaries: Vec<Summary>,
}

/// What pricing needs to know of most positions.
#[derive(Clone, Copy)]
struct Summary {
    /// For each of the shortest lengths, the distance class of the nearest match.
    classes: [u8; SHORT_LENGTHS],
    longest: u16,
}

impl Summary {
    fn of<C: Costs>(matches: &[Match16], shortest: usize) -> Self {
        let mut classes = [NO_MATCH; SHORT_LENGTHS];
        for copy in matches.iter().rev() {
            let class = C::distance_class(copy.distance()) as u8;
            for (length, slot) in (shortest..).zip(&mut classes) {
                *slot = if length <= copy.length() { class } else { *slot };
            }
        }
        Self { classes, longest: matches.last().map_or(0, |copy| copy.length() as u16) }
    }
}

impl<'a> MatchTable<'a> {
    pub fn new<C: Costs>(data: &'a [u8], range: Range<usize>, rules: Rules) -> Self {
        let start = range.start;
        let (mut finder, mut trees) =
            (Finder::new(data, start, rules), Trees::new(data, start, rules));
        let (mut bounds, mut matches) = (vec![0], Vec::<Match16>::new());
        let mut summaries = Vec::with_capacity(range.len());
        for at in range {
            let first = matches.len();
            let mut keep = |copy: Match16| match matches[first..].last_mut() {
                Some(last)
                    if C::distance_class(last.distance()) == C::distance_class(copy.distance()) =>
                {
                    *last = copy;
                }
                _ => matches.push(copy),
            };
            finder.each_short(at, &mut keep);
            trees.insert(at, &mut keep);
            summaries.push(Summary::of::<C>(&matches[first..], rules.min_match));
            bounds.push(matches.len() as u32);
        }
        Self { data, rules, start, bounds, matches, summaries }
    }

    fn at(&self, at: usize) -> &[Match16] {
        let index = at - self.start;
        &self.matches[self.bounds[index] as usize..self.bounds[index + 1] as usize]
    }

    /// The cheapest tokens for `range`: priced from its end backwards, then followed forwards.
    pub fn cheapest_path<C: Costs>(&self, range: Range<usize>, costs: &C) -> Segment {
        let to_end = self.costs_to_end(range.clone(), costs);
        Self::follow(range.clone(), |at| {
            let onward = &to_end[at - range.start..];
            if costs.literal(self.data[at]) + onward[1] == onward[0] {
                return None;
            }
            self.priced(at, self.rules.min_match, costs).find_map(|(copy, lengths, price)| {
                let is_cheapest =
                    |&length: &usize| price + costs.lengths()[length] + onward[length] == onward[0];
                lengths.rev().find(is_cheapest).map(|length| copy.with_length(length))
            })
        })
    }

    /// The matches at `at`, longest first, each with the lengths from `shortest` on for which it is
    /// the nearest, and the price of its distance.
    #[inline(always)]
    fn priced<C: Costs>(
        &self,
        at: usize,
        shortest: usize,
        costs: &C,
    ) -> impl Iterator<Item = (Match16, Range<usize>, i32)> {
        let mut matches = self.at(at);
        std::iter::from_fn(move || {
            let (&copy, shorter) =
                matches.split_last().filter(|(copy, _)| copy.length() >= shortest)?;
            matches = shorter;
            let from = shorter.last().map_or(0, |next| next.length() + 1).max(shortest);
            let price = costs.distances()[C::distance_class(copy.distance())];
            Some((copy, from..copy.length() + 1, price))
        })
    }

    /// For each position of `range`, the least that the rest of it can cost.
    fn costs_to_end<C: Costs>(&self, range: Range<usize>, costs: &C) -> Vec<i32> {
        let Rules { min_match, max_match, .. } = self.rules;
        let first_long = min_match + SHORT_LENGTHS;
        let price_in = |prices: &[i32], index| prices.get(index).copied().unwrap_or(UNAFFORDABLE);
        let class_prices: [i32; 256] =
            std::array::from_fn(|class| price_in(costs.distances(), class));
        let short_prices: [i32; SHORT_LENGTHS] =
            std::array::from_fn(|index| price_in(costs.lengths(), min_match + index));
        let summaries = &self.summaries[range.start - self.start..range.end - self.start];

        // A match that passes the end lands on what nothing can afford.
        let mut to_end = vec![UNAFFORDABLE; range.len() + max_match + first_long];
        to_end[range.len()] = 0;
        for (index, summary) in summaries.iter().enumerate().rev() {
            let (at, onward) = (range.start + index, &to_end[index..]);
            let mut least = UNAFFORDABLE;
            let longest = usize::from(summary.longest);
            if longest >= first_long {
                // Deep in a repeat a shorter match gains nothing that one at its start would not.
                let deep = longest == max_match
                    && index > 0
                    && summaries[index - 1].longest == summary.longest;
                let shortest = if deep { max_match.min(range.end - at) } else { 0 };
                for (_, lengths, price) in self.priced(at, shortest.max(first_long), costs) {
                    let prices = costs.lengths()[lengths.clone()].iter().zip(&onward[lengths]);
                    let rest =
                        prices.map(|(price, rest)| price + rest).fold(UNAFFORDABLE, i32::min);
                    least = least.min(price + rest);
                }
            }
            let after_short = &onward[min_match..][..SHORT_LENGTHS];
            for short in (0..SHORT_LENGTHS).rev() {
                let distance_price = class_prices[usize::from(summary.classes[short])];
                least = least.min(distance_price + short_prices[short] + after_short[short]);
            }
            to_end[index] = least.min(costs.literal(self.data[at]) + onward[1]);
        }
        to_end
    }

    /// The tokens that taking the longest match each time gives: a first guess at the costs.
    pub fn longest_path(&self, range: Range<usize>) -> Segment {
        Self::follow(range.clone(), |at| {
            self.at(at).iter().rfind(|copy| at + copy.length() <= range.end).copied()
        })
    }

    fn follow(range: Range<usize>, choice: impl Fn(usize) -> Option<Match16>) -> Segment {
        let (mut at, mut matches) = (range.start, Vec::new());
        while at < range.end {
            let copy = choice(at);
            matches.extend(copy.map(|copy| Placed { at, copy }));
            at += copy.map_or(1, Match16::length);
        }
        Segment { range, matches }
    }
}
