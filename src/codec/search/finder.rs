//! The match finder.
//!
//! The main chain is keyed on three or four bytes and is walked for the longest match. Each shorter
//! length that the rules allow has a chain of its own, of which only the nearest true match counts.
//! A longer key makes the main chain shorter and its candidates better, for one more table to fill.

use super::chain::{Chain, RING};
use super::{Match16, Rules};
use crate::codec::bits::padded;

/// How far ahead of the search links are made, if the window leaves room for that in the ring.
const LINKED_AHEAD: usize = 2048;
/// Often enough that no head comes round under DEFLATE's window, and seldom enough to cost nothing.
const RETIRE_EVERY: usize = 16 << 10;

/// Finds matches at positions that do not decrease.
pub(crate) struct Finder<'a> {
    data: &'a [u8],
    rules: Rules,
    main: Chain,
    /// Longest key first.
    short: Vec<Chain>,
    /// The positions before this one are linked.
    linked: usize,
}

impl<'a> Finder<'a> {
    pub fn new(data: &'a [u8], start: usize, rules: Rules) -> Self {
        let origin = start.saturating_sub(rules.window);
        let chain = |key_bytes| Chain::new(key_bytes, origin, rules.window);
        Self {
            // A match must leave a byte for the literal that follows it.
            data: &data[..data.len().saturating_sub(rules.literal_follows.into())],
            rules,
            main: chain(rules.key_bytes),
            short: (rules.min_match..rules.key_bytes).rev().map(chain).collect(),
            linked: origin,
        }
    }

    pub fn rules(&self) -> &Rules {
        &self.rules
    }

    /// The longest that any match at `at` may be.
    pub fn limit(&self, at: usize) -> usize {
        self.rules.max_match.min(self.data.len().saturating_sub(at))
    }

    /// How far the bytes `distance` back agree with those at `at`, given that `known` of them do.
    pub fn length_at(&self, at: usize, distance: usize, known: usize) -> usize {
        let (from, limit) = (at + known, self.limit(at) - known);
        known + common_prefix(&self.data[from - distance..], &self.data[from..from + limit])
    }

    /// The longest match at `at` that is longer than `to_beat`, and the nearest among equals.
    #[inline(always)]
    pub fn longest(&mut self, at: usize, to_beat: usize) -> Option<Match16> {
        self.link_through(at);
        let mut best = None;
        self.improve(at, to_beat, self.rules.links(), |better| best = Some(better));
        best.or_else(|| self.short_matches(at, to_beat).next())
    }

    /// Reports matches at `at` that are each longer than the last, and the nearest of their length.
    pub fn each_longer(&mut self, at: usize, links: usize, mut report: impl FnMut(Match16)) {
        self.link_through(at);
        self.short_matches(at, 0).rev().for_each(&mut report);
        self.improve(at, 0, links, report);
    }

    /// Every distance that [`Self::longest`] looks at, in order.
    pub fn tried(&mut self, at: usize) -> Vec<usize> {
        self.link_through(at);
        let (mut tried, mut longest) = (Vec::new(), 0);
        if self.limit(at) >= self.rules.key_bytes {
            let hashes_alike = |distance: &usize| {
                self.main.hash(self.data, at - distance) == self.main.hash(self.data, at)
            };
            for distance in self
                .main
                .distances(at, self.rules.window, self.rules.links())
                .take_while(hashes_alike)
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
        let end = self.data.len().min(at + LINKED_AHEAD.min(RING - self.rules.window));
        while self.linked < end {
            let pause = end.min((self.linked + 1).next_multiple_of(RETIRE_EVERY));
            for chain in self.short.iter_mut().chain([&mut self.main]) {
                chain.link(self.data, self.linked..pause);
                if pause.is_multiple_of(RETIRE_EVERY) {
                    chain.retire_old_heads(pause, self.rules.window);
                }
            }
            self.linked = pause;
        }
    }

    /// Walks the main chain, and reports each match that is longer than all before it.
    #[inline(always)]
    fn improve(&self, at: usize, to_beat: usize, links: usize, mut report: impl FnMut(Match16)) {
        let (data, limit) = (self.data, self.limit(at));
        let mut best = to_beat.max(self.rules.key_bytes - 1).max(self.rules.min_match - 1);
        if best >= limit {
            return;
        }
        let ahead = &data[at..at + limit];
        let mut sentinel = Sentinel::new(data, at, best);
        for distance in self.main.distances(at, self.rules.window, links) {
            if !sentinel.passes(data, distance) {
                continue;
            }
            let length = common_prefix(&data[at - distance..], ahead);
            if length > best {
                best = length;
                report(Match16::new(distance, length));
                if length == limit {
                    break;
                }
                sentinel = Sentinel::new(data, at, best);
            }
        }
    }

    /// The nearest match for each length below the main key, longest first.
    #[inline(always)]
    fn short_matches(&self, at: usize, to_beat: usize) -> impl DoubleEndedIterator<Item = Match16> {
        let wanted = to_beat + 1..=self.limit(at);
        self.short.iter().filter(move |chain| wanted.contains(&chain.key_bytes)).filter_map(
            move |chain| {
                let whole_key = Sentinel::new(self.data, at, chain.key_bytes - 1);
                (chain.distances(at, self.rules.window, self.rules.links()))
                    .find(|&distance| whole_key.passes(self.data, distance))
                    .map(|distance| Match16::new(distance, chain.key_bytes))
            },
        )
    }
}

/// Up to four bytes that end with the one that a candidate must also match to beat the best so far.
/// Most candidates fail here, on a single comparison.
struct Sentinel {
    at: usize,
    word: u32,
    mask: u32,
}

impl Sentinel {
    #[inline(always)]
    fn new(data: &[u8], at: usize, best: usize) -> Self {
        let at = at + best.saturating_sub(3);
        let mask = u32::MAX >> (8 * 3usize.saturating_sub(best));
        Self { at, word: u32::from_le_bytes(padded(data, at)), mask }
    }

    #[inline(always)]
    fn passes(&self, data: &[u8], distance: usize) -> bool {
        (u32::from_le_bytes(padded(data, self.at - distance)) ^ self.word) & self.mask == 0
    }
}

/// How many leading bytes two slices share, compared a word at a time.
#[inline(always)]
pub(crate) fn common_prefix(left: &[u8], right: &[u8]) -> usize {
    let shared = left.len().min(right.len());
    let (left_words, left_tail) = left[..shared].as_chunks::<8>();
    let (right_words, right_tail) = right[..shared].as_chunks::<8>();
    for (index, (left, right)) in left_words.iter().zip(right_words).enumerate() {
        let difference = u64::from_le_bytes(*left) ^ u64::from_le_bytes(*right);
        if difference != 0 {
            return index * 8 + difference.trailing_zeros() as usize / 8;
        }
    }
    let equal_in_tail = left_tail.iter().zip(right_tail).take_while(|(left, right)| left == right);
    left_words.len() * 8 + equal_in_tail.count()
}
