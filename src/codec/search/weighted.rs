//! The optimal parse where a token's cost depends on its values, as under a Huffman code.
//!
//! The matches at every position are found once. The cheapest path through them can then be asked
//! for again and again, as the costs are refined.

use std::ops::Range;

use super::{Finder, Match16, Placed, Rules, Segment};

/// Inside a repeat longer than any match, only so many links are tried for a nearer source.
const LINKS_IN_LONG_REPEAT: usize = 8;

/// The price of tokens, in any fixed fraction of a bit.
pub(crate) trait Costs {
    fn literal(&self, value: u8) -> u32;

    /// Indexed by match length.
    fn lengths(&self) -> &[u32];

    fn distance(&self, distance: usize) -> u32;

    /// Distances of one class cost the same under any costs of this type.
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
}

impl<'a> MatchTable<'a> {
    pub fn new<C: Costs>(data: &'a [u8], range: Range<usize>, rules: Rules) -> Self {
        let mut finder = Finder::new(data, range.start, rules);
        let mut table =
            Self { data, rules, start: range.start, bounds: vec![0], matches: Vec::new() };
        let mut longest: Option<Match16> = None;
        for at in range {
            let first = table.matches.len();
            let mut keep = |copy: Match16| match table.matches[first..].last_mut() {
                Some(last) if last.length() >= copy.length() => {}
                Some(last)
                    if C::distance_class(last.distance()) == C::distance_class(copy.distance()) =>
                {
                    *last = copy;
                }
                _ => table.matches.push(copy),
            };
            let repeat = longest.filter(|copy| {
                copy.length() == rules.max_match
                    && finder.length_at(at, copy.distance(), copy.length() - 1) == copy.length()
            });
            let links = repeat.map_or(rules.links(), |_| LINKS_IN_LONG_REPEAT.min(rules.links()));
            finder.each_longer(at, links, &mut keep);
            if let Some(repeat) = repeat {
                keep(repeat);
            }
            longest = table.matches[first..].last().copied();
            table.bounds.push(table.matches.len() as u32);
        }
        table
    }

    fn at(&self, at: usize) -> &[Match16] {
        let index = at - self.start;
        &self.matches[self.bounds[index] as usize..self.bounds[index + 1] as usize]
    }

    fn reaches_maximum(&self, at: usize) -> bool {
        self.at(at).last().is_some_and(|copy| copy.length() == self.rules.max_match)
    }

    /// The cheapest tokens for `range`: priced from its end backwards, then followed forwards.
    pub fn cheapest_path(&self, range: Range<usize>, costs: &impl Costs) -> Segment {
        let mut cost_to_end = vec![0u32; range.len() + 1];
        let mut choices: Vec<Option<Match16>> = vec![None; range.len()];
        for at in range.clone().rev() {
            let index = at - range.start;
            let onward = &cost_to_end[index..];
            let (mut best, mut choice) = (costs.literal(self.data[at]) + onward[1], None);
            let room = range.end - at;
            // Deep in a repeat a shorter match gains nothing that one at its start would not.
            let deep = index > 0 && self.reaches_maximum(at) && self.reaches_maximum(at - 1);
            let shortest = self.rules.min_match;
            let mut length =
                if deep { self.rules.max_match.min(room).max(shortest) } else { shortest };
            for copy in self.at(at) {
                let (distance_cost, longest) =
                    (costs.distance(copy.distance()), copy.length().min(room));
                if length > longest {
                    continue;
                }
                let prices = costs.lengths()[length..=longest].iter().zip(&onward[length..]);
                // With the length in the low bits, one minimum finds both; ties go to the longer.
                let ranked = prices.zip(length..).map(|((price, rest), length)| {
                    u64::from(price + rest) << 16 | u64::from(!(length as u16))
                });
                let cheapest = ranked.fold(u64::MAX, u64::min);
                let cost = (cheapest >> 16) as u32 + distance_cost;
                if cost < best {
                    (best, choice) =
                        (cost, Some(copy.with_length(usize::from(!(cheapest as u16)))));
                }
                length = longest + 1;
            }
            (cost_to_end[index], choices[index]) = (best, choice);
        }
        Self::follow(range.clone(), |at| choices[at - range.start])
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
