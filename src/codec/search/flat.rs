//! The optimal parse where every literal costs the same, and so does every match.
//!
//! The cheapest way to reach a position is a literal from the one before, or a match from the
//! cheapest position whose longest match gets this far. Those positions form a sliding window, so a
//! queue gives their minimum in constant time. Tokens are final once all paths that could still win
//! run through them, which keeps the memory bounded and the result exact.

use std::collections::{BinaryHeap, VecDeque};
use std::ops::Range;

use rayon::prelude::*;

use super::{Finder, Match16, Placed, Rules, Search, Segment};
use crate::codec::Error;

/// Smaller than other segments, because every position keeps a match.
const SEARCH_BYTES: usize = 32 << 10;
/// If the paths stay apart for so many bytes, the one to the newest position is taken as it is.
const MAX_UNDECIDED: usize = 2 << 20;

#[derive(Clone, Copy, Debug)]
pub(crate) struct FlatCosts {
    pub literal_bits: u64,
    pub match_bits: u64,
}

impl FlatCosts {
    /// An upper bound on the bytes that a segment takes.
    pub fn most_bytes(self, segment: &Segment) -> usize {
        let literals = segment.range.len() as u64 * self.literal_bits;
        (literals + segment.matches.len() as u64 * self.match_bits).div_ceil(8) as usize
    }
}

pub(super) fn parse(
    search: Search,
    costs: FlatCosts,
    mut write: impl FnMut(&Segment) -> Result<(), Error>,
) -> Result<(), Error> {
    search.job.begin("encoding", search.data.len());
    let mut paths = Paths::new(search.start, search.rules, costs);
    for batch in Segment::batches(search.start..search.data.len(), SEARCH_BYTES) {
        search.job.reach(batch[0].start)?;
        let found: Vec<_> =
            batch.into_par_iter().map(|range| longest_at_each(search, range)).collect();
        for part in found {
            part.into_iter().for_each(|longest| paths.extend(longest));
            write(&paths.settle())?;
        }
    }
    write(&paths.take_until(search.data.len()))
}

fn longest_at_each(search: Search, range: Range<usize>) -> Vec<Option<Match16>> {
    let mut finder = Finder::new(search.data, range.start, search.rules);
    let mut longest = None;
    let at_each = range.map(|at| {
        // The rest of the previous match needs no comparing, which keeps long repeats linear.
        let carried = remainder(longest, &search.rules)
            .map(|copy| copy.with_length(finder.length_at(at, copy.distance(), copy.length())));
        longest = finder.longest(at, carried.map_or(0, Match16::length)).or(carried);
        longest
    });
    at_each.collect()
}

/// What is left of a match one byte later.
pub(super) fn remainder(copy: Option<Match16>, rules: &Rules) -> Option<Match16> {
    copy.filter(|copy| copy.length() > rules.min_match)
        .map(|copy| copy.with_length(copy.length() - 1))
}

/// A position that a match can start from.
#[derive(Clone, Copy)]
struct Departure {
    at: usize,
    cost: u64,
    longest: Match16,
}

/// The cheapest path from `start` to each position up to the newest.
struct Paths {
    rules: Rules,
    costs: FlatCosts,
    start: usize,
    /// The last token of the path to each position after `start`; `None` is a literal.
    arrivals: Vec<Option<Match16>>,
    newest_cost: u64,
    previous: Option<Match16>,
    /// Departures too recent for even their shortest match to have arrived.
    waiting: VecDeque<Departure>,
    /// Departures that reach the newest position, cheapest first.
    reaching: VecDeque<Departure>,
}

impl Paths {
    fn new(start: usize, rules: Rules, costs: FlatCosts) -> Self {
        let (arrivals, waiting, reaching) = Default::default();
        Self { rules, costs, start, arrivals, newest_cost: 0, previous: None, waiting, reaching }
    }

    fn newest(&self) -> usize {
        self.start + self.arrivals.len()
    }

    /// Takes the longest match at the newest position, and finds the path to the one after it.
    fn extend(&mut self, longest: Option<Match16>) {
        let (at, rules) = (self.newest(), self.rules);
        // The queue needs each match to end no earlier than the one before.
        let carried = remainder(self.previous, &rules);
        self.previous = [carried, longest].into_iter().flatten().max_by_key(|copy| copy.length());
        let cost = self.newest_cost;
        self.waiting.extend(self.previous.map(|longest| Departure { at, cost, longest }));

        let target = at + 1;
        let ready = |next: &&Departure| next.at + rules.advance(rules.min_match) <= target;
        if let Some(&ready) = self.waiting.front().filter(ready) {
            self.waiting.pop_front();
            // Ties go to the later departure, which makes the paths through a long run merge.
            while self.reaching.back().is_some_and(|last| last.cost >= ready.cost) {
                self.reaching.pop_back();
            }
            self.reaching.push_back(ready);
        }
        let falls_short =
            |from: &Departure| from.at + rules.advance(from.longest.length()) < target;
        while self.reaching.front().is_some_and(falls_short) {
            self.reaching.pop_front();
        }

        let by_literal = cost + self.costs.literal_bits;
        let best =
            self.reaching.front().filter(|from| from.cost + self.costs.match_bits <= by_literal);
        self.newest_cost = best.map_or(by_literal, |from| from.cost + self.costs.match_bits);
        let arrival =
            best.map(|from| from.longest.with_length(target - from.at - rules.advance(0)));
        self.arrivals.push(arrival);
    }

    fn step_back(&self, at: usize) -> (usize, Option<Match16>) {
        let arrival = self.arrivals[at - self.start - 1];
        (at - arrival.map_or(1, |copy| self.rules.advance(copy.length())), arrival)
    }

    /// Takes the tokens that every path still in the running starts with.
    fn settle(&mut self) -> Segment {
        let departures = self.waiting.iter().chain(&self.reaching).map(|departure| departure.at);
        let mut ends: BinaryHeap<usize> = departures.chain([self.newest()]).collect();
        while let Some(latest) = ends.pop() {
            match ends.peek() {
                None if self.newest() - latest <= MAX_UNDECIDED => return self.take_until(latest),
                Some(&next) if next != latest => ends.push(self.step_back(latest).0),
                _ => {}
            }
        }
        self.waiting.clear();
        self.reaching.clear();
        self.take_until(self.newest())
    }

    fn take_until(&mut self, end: usize) -> Segment {
        let (mut at, mut matches) = (end, Vec::new());
        while at > self.start {
            let (from, arrival) = self.step_back(at);
            matches.extend(arrival.map(|copy| Placed { at: from, copy }));
            at = from;
        }
        matches.reverse();
        self.arrivals.drain(..end - self.start);
        Segment { range: std::mem::replace(&mut self.start, end)..end, matches }
    }
}
