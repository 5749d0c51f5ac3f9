//! The match finder.
//!
//! The main chain is keyed on three or four bytes and is walked for the longest match. Each shorter
//! length that the rules allow has a chain of its own, of which only the nearest true match counts.
//! A longer key makes the main chain shorter and its candidates better, for one more table to fill.

use std::ops::Range;

use super::chain::{Chain, LONGEST_KEY, RING};
use super::probe::{Probe, common_prefix};
use super::{Match16, Rules};

/// Links are made up to the next multiple of this, if the window leaves room for that in the ring.
const LINKED_AHEAD: usize = 4096;
/// Often enough that no head comes round under DEFLATE's window, and seldom enough to cost nothing.
const RETIRE_EVERY: usize = 16 << 10;
/// Linking fewer positions than this one by one costs less than a search for their period can.
const SHORTEST_REPEAT: usize = 1024;
/// The window, the longest match and the key of DEFLATE's defaults, for which the search is compiled
/// a second time.
const USUAL: (usize, usize, usize) = (32 << 10, 258, 4);

/// Finds matches at positions that do not decrease.
pub(crate) struct Finder<'a> {
    data: &'a [u8],
    rules: Rules,
    /// What the rules imply, worked out once.
    links: usize,
    is_usual: bool,
    /// No match starts here or later.
    start_limit: usize,
    main: Chain,
    /// Longest key first.
    short: Vec<Chain>,
    /// The positions from `origin` up to `linked` are linked.
    origin: usize,
    linked: usize,
}

impl<'a> Finder<'a> {
    pub fn new(data: &'a [u8], start: usize, rules: Rules) -> Self {
        let origin = start.saturating_sub(rules.window);
        let chain = |key_bytes| Chain::new(key_bytes, origin, rules.window);
        // A match must leave a byte for the literal that follows it.
        let last_literals = rules.end_margin.literals + usize::from(rules.literal_follows);
        Self {
            data: &data[..data.len().saturating_sub(last_literals)],
            start_limit: (data.len() + 1).saturating_sub(rules.end_margin.last_start),
            rules,
            links: rules.links(),
            is_usual: (rules.window, rules.max_match, rules.key_bytes) == USUAL,
            main: chain(rules.key_bytes),
            short: (rules.min_match..rules.key_bytes).rev().map(chain).collect(),
            origin,
            linked: origin,
        }
    }

    pub fn rules(&self) -> &Rules {
        &self.rules
    }

    /// The longest that any match at `at` may be.
    pub fn limit(&self, at: usize) -> usize {
        if at >= self.start_limit {
            return 0;
        }
        self.rules.max_match.min(self.data.len().saturating_sub(at))
    }

    /// How far the bytes `distance` back agree with those at `at`, given that `known` of them do.
    pub fn length_at(&self, at: usize, distance: usize, known: usize) -> usize {
        let Some(limit) = self.limit(at).checked_sub(known) else { return 0 };
        let from = at + known;
        known + common_prefix(&self.data[from - distance..], &self.data[from..from + limit])
    }

    /// The longest match at `at` that is longer than `to_beat`, and the nearest among equals.
    #[inline(always)]
    pub fn longest(&mut self, at: usize, to_beat: usize) -> Option<Match16> {
        self.link_through(at);
        let shortest = to_beat.max(self.rules.min_match - 1);
        let best = match self.usual_probe(at) {
            Some(probe) => probe.longest(shortest),
            None => self.probe(&self.main, at).longest(shortest),
        };
        best.or_else(|| self.short_matches(at, to_beat).next())
    }

    /// Reports the nearest match at `at` of each length below the main key, shortest first.
    pub fn each_short(&mut self, at: usize, report: impl FnMut(Match16)) {
        self.link_through(at);
        self.short_matches(at, 0).rev().for_each(report);
    }

    /// Every distance that [`Self::longest`] weighs, in order, even those that a shortcut rules out.
    pub fn tried(&mut self, at: usize) -> Vec<usize> {
        self.link_through(at);
        let (mut tried, mut longest) = (Vec::new(), 0);
        if self.limit(at) >= self.rules.key_bytes {
            let hashes_alike = |distance: &usize| {
                self.main.key.hash(self.data, at - distance) == self.main.key.hash(self.data, at)
            };
            let probe = self.probe(&self.main, at);
            for distance in
                probe.sources().map(|source| probe.reach - source).take_while(hashes_alike)
            {
                tried.push(distance);
                longest = longest.max(self.length_at(at, distance, 0));
                if longest == self.limit(at) {
                    break;
                }
            }
        }
        if longest < self.rules.key_bytes {
            let short = self.short_matches(at, 0).next().map(Match16::distance);
            tried.retain(|&distance| Some(distance) != short);
            tried.extend(short);
        }
        tried
    }

    #[inline(always)]
    fn link_through(&mut self, at: usize) {
        if at >= self.linked {
            self.link_ahead_of(at);
        }
    }

    #[inline(never)]
    fn link_ahead_of(&mut self, at: usize) {
        let room = self.data.len().min(at + RING - self.rules.window);
        while self.linked < room.min(at + 1) {
            let start = self.linked;
            let up_to = |multiple: usize| room.min((start + 1).next_multiple_of(multiple));
            let repeat = self.repeat_in(start..up_to(RETIRE_EVERY));
            let end = repeat.map_or(up_to(LINKED_AHEAD), |(_, end)| end);
            for chain in self.short.iter_mut().chain([&mut self.main]) {
                match repeat {
                    Some((period, _)) => chain.link_repeating(self.data, start..end, period),
                    None => chain.link(self.data, start..end),
                }
                if end.is_multiple_of(RETIRE_EVERY) {
                    chain.retire_old_heads(end, self.rules.window);
                }
            }
            self.linked = end;
        }
    }

    /// The period and the end of a long repeat that the keys at the next `positions` start with.
    ///
    /// The match at the last linked position suggests the period, and comparing the bytes makes sure.
    fn repeat_in(&self, positions: Range<usize>) -> Option<(usize, usize)> {
        let Range { start, end } = positions;
        if start == self.origin || positions.len() < SHORTEST_REPEAT {
            return None;
        }
        let period = self.probe(&self.main, start - 1).longest(0)?.distance();
        let earlier = &self.data[start - period..];
        let keys = &self.data[start..self.data.len().min(end + LONGEST_KEY - 1)];
        // Comparing for equality is quicker, and is all that it takes inside a repeat.
        let bytes =
            if earlier.starts_with(keys) { keys.len() } else { common_prefix(earlier, keys) };
        let length = bytes.saturating_sub(LONGEST_KEY - 1);
        let pays = length >= SHORTEST_REPEAT.max(2 * period);
        (pays && start - period >= self.origin).then_some((period, start + length))
    }

    #[inline(always)]
    fn probe<'b>(&'b self, chain: &'b Chain, at: usize) -> Probe<'b> {
        // The last literals lie past the data.
        let at = at.min(self.data.len());
        let reach = self.rules.window.min(at);
        Probe {
            chain,
            key_bytes: chain.key.bytes,
            links: self.links,
            at,
            linked: self.linked,
            window: &self.data[at - reach..],
            reach,
            limit: self.limit(at),
        }
    }

    /// The same as the probe of the main chain, where that has the [`USUAL`] shape and the data has
    /// room around it. With its numbers constant, the compiler drops every check of a bound.
    #[inline(always)]
    fn usual_probe(&self, at: usize) -> Option<Probe<'_>> {
        let (reach, limit, key_bytes) = USUAL;
        let rest = self.data.get(at.checked_sub(reach).filter(|_| self.is_usual)?..)?;
        // Any 16-bit source with a whole match and a wide load after it lies inside this.
        let window = rest.first_chunk::<{ RING + 2 * USUAL.1 }>()?;
        Some(Probe {
            chain: &self.main,
            key_bytes,
            links: self.links,
            at,
            linked: self.linked,
            window,
            reach,
            limit,
        })
    }

    /// The nearest match for each length below the main key, longest first.
    #[inline(always)]
    fn short_matches(&self, at: usize, to_beat: usize) -> impl DoubleEndedIterator<Item = Match16> {
        (self.short.iter())
            .filter(move |chain| (to_beat + 1..=self.limit(at)).contains(&chain.key.bytes))
            .filter_map(move |chain| self.probe(chain, at).nearest())
    }
}
