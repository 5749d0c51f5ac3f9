//! The optimal parse for DEFLATE.
//!
//! The best tokens depend on the code lengths, the best lengths on the tokens, and both on where the
//! blocks are cut. So each is improved in turn, and the smallest result seen is kept.

use std::cmp::min_by_key;
use std::ops::Range;

use rayon::prelude::*;

use super::block::Plan;
use super::histogram::{Histogram, log2};
use super::split::{self, Part};
use super::symbols::{
    DISTANCE_SYMBOLS, MAX_MATCH, distance_bucket, distance_symbol, length_bucket, length_symbol,
};
use crate::codec::search::{Costs, MatchTable, Search, Segment};

/// Prices count in this many parts of a bit.
const PRICE_SCALE: f32 = 64.0;
/// Blocks are first cut at multiples of so many tokens, and the cuts are then moved.
const CELL_TOKENS: usize = 128;

/// Below this the second start would take most of the time.
const TWO_STARTS_FROM_LEVEL: usize = 4;
/// Enough passes to show which start leads further.
const TRIAL_PASSES: usize = 2;
/// A pass is idle if it saves no more than one bit in so many. Later ones seldom save more.
const IDLE_SHARE: u64 = 8192;
/// One idle pass may be a step over a ridge, but so many in a row end the search.
const MOST_IDLE_PASSES: usize = 2;
/// Up to this size the fixed codes may win, so a parse is made for them too.
const SMALL_BLOCK_BYTES: usize = 4096;

#[derive(Clone)]
pub(super) struct Block {
    pub segment: Segment,
    pub plan: Plan,
}

impl Block {
    /// Becomes `other` if that is smaller, and tells whether the gain is worth another pass.
    fn keep_smaller(&mut self, other: Self) -> bool {
        let saved = self.plan.bits.saturating_sub(other.plan.bits);
        if saved > 0 {
            *self = other;
        }
        saved > self.plan.bits / IDLE_SHARE
    }
}

struct Prices {
    literals: [i32; 256],
    lengths: [i32; MAX_MATCH + 1],
    distances: [i32; DISTANCE_SYMBOLS],
}

impl Prices {
    fn new(literal_bits: impl Fn(usize) -> f32, distance_bits: impl Fn(usize) -> f32) -> Self {
        let price = |bits: f32, extra_bits: u32| ((bits + extra_bits as f32) * PRICE_SCALE) as i32;
        Self {
            literals: std::array::from_fn(|symbol| price(literal_bits(symbol), 0)),
            lengths: std::array::from_fn(|length| {
                let symbol = length_symbol(length);
                price(literal_bits(symbol), length_bucket(symbol).extra_bits)
            }),
            distances: std::array::from_fn(|symbol| {
                price(distance_bits(symbol), distance_bucket(symbol).extra_bits)
            }),
        }
    }

    /// Each symbol at its information content. Fractions let a symbol drift towards a shorter code.
    fn ideal(histogram: &Histogram) -> Self {
        let bits = |counts: &[u32]| {
            let total = log2(counts.iter().sum::<u32>().max(2) as f32);
            let each = counts.iter().map(|&count| (total - log2((count as f32).max(0.5))).max(1.0));
            each.collect::<Vec<_>>()
        };
        let (literals, distances) = (bits(&histogram.literals), bits(&histogram.distances));
        Self::new(|symbol| literals[symbol], |symbol| distances[symbol])
    }

    /// Cheap literals, and distances that cost twice their extra bits.
    fn favouring_near() -> Self {
        Self::new(|_| 6.0, |symbol| distance_bucket(symbol).extra_bits as f32)
    }

    /// Each symbol at the length of its code.
    fn exact(plan: &Plan) -> Self {
        /// Dear enough that a symbol with no code is brought in only for a clear gain.
        const UNCODED_BITS: f32 = 14.0;
        let bits = |length: u8| if length == 0 { UNCODED_BITS } else { length.into() };
        Self::new(|symbol| bits(plan.literals[symbol]), |symbol| bits(plan.distances[symbol]))
    }
}

impl Costs for Prices {
    fn literal(&self, value: u8) -> i32 {
        self.literals[usize::from(value)]
    }

    fn lengths(&self) -> &[i32] {
        &self.lengths
    }

    fn distances(&self) -> &[i32] {
        &self.distances
    }

    fn distance_class(distance: usize) -> usize {
        distance_symbol(distance)
    }
}

/// The smallest blocks found for `range`. The level sets how long the search goes on.
pub(super) fn blocks(search: Search, range: Range<usize>) -> Vec<Block> {
    let table = MatchTable::new::<Prices>(search.data, range.clone(), search.rules);
    let refiner = Refiner { search, table, range: range.clone() };
    let level = search.rules.level;
    let longest = || vec![refiner.refined(refiner.table.longest_path(range.clone()), 1)];
    let nearest = || {
        let path = refiner.table.cheapest_path(range.clone(), &Prices::favouring_near());
        vec![refiner.refined(path, 1)]
    };
    // Prices feed on themselves: a symbol that is used gets cheap, and so gets used more. Where that
    // ends depends on where it starts, so both long and near matches get a trial.
    let start = if level >= TWO_STARTS_FROM_LEVEL {
        let (longest, nearest) = rayon::join(
            || refiner.recut(longest(), TRIAL_PASSES),
            || refiner.recut(nearest(), TRIAL_PASSES),
        );
        smaller(longest, nearest)
    } else {
        longest()
    };
    let blocks = refiner.recut(start, level);
    blocks.into_par_iter().map(|block| refiner.polished(block, level / 2)).collect()
}

fn smaller(one: Vec<Block>, other: Vec<Block>) -> Vec<Block> {
    min_by_key(one, other, |blocks| blocks.iter().map(|block| block.plan.bits).sum::<u64>())
}

struct Refiner<'a> {
    search: Search<'a>,
    table: MatchTable<'a>,
    range: Range<usize>,
}

impl Refiner<'_> {
    /// Cuts the tokens into blocks anew and refines each, unless that comes out larger.
    fn recut(&self, blocks: Vec<Block>, passes: usize) -> Vec<Block> {
        let matches = blocks.iter().flat_map(|block| &block.segment.matches).copied().collect();
        let tokens = Segment { range: self.range.clone(), matches };
        let refined = |part: Part| self.refined(tokens.slice(part.range), passes);
        smaller(blocks, self.cut(&tokens).into_par_iter().map(refined).collect())
    }

    fn cut(&self, tokens: &Segment) -> Vec<Part> {
        let data = self.search.data;
        let rough =
            split::merged(split::cells(data, tokens, CELL_TOKENS), Histogram::estimated_bits);
        let mut parts = split::merged(rough, |histogram| Plan::quick(histogram).bits);
        for right in 1..parts.len() {
            let both = tokens.slice(parts[right - 1].range.start..parts[right].range.end);
            let moved = split::best_cut_near(data, &both, parts[right].range.start, CELL_TOKENS);
            parts.splice(right - 1..=right, moved);
        }
        parts
    }

    /// The numbers of so many passes, which end early if the job is cancelled.
    fn passes(&self, count: usize) -> impl Iterator<Item = usize> {
        (0..count).take_while(|_| self.search.job.check_cancelled().is_ok())
    }

    /// The best parse of a block's bytes, when each pass is priced by the symbols of the one before.
    fn refined(&self, start: Segment, passes: usize) -> Block {
        let range = start.range.clone();
        let mut histogram = Histogram::of(self.search.data, &start);
        let mut best = Block { plan: Plan::quick(&histogram), segment: start };
        let mut idle = 0;
        for _ in self.passes(passes) {
            let (block, next) = self.under(&range, &Prices::ideal(&histogram), Plan::quick);
            idle = if best.keep_smaller(block) { 0 } else { idle + 1 };
            if idle == MOST_IDLE_PASSES || next == histogram {
                break;
            }
            histogram = next;
        }
        // Codes have whole bits, and what that rounding costs can decide between two parses.
        best.keep_smaller(self.under(&range, &Prices::exact(&best.plan), Plan::quick).0);
        best
    }

    /// The block with its shortest header, and parsed for the very codes that it is written in.
    fn polished(&self, Block { segment, .. }: Block, passes: usize) -> Block {
        let (range, histogram) = (segment.range.clone(), Histogram::of(self.search.data, &segment));
        let under = |plan: &Plan| self.under(&range, &Prices::exact(plan), Plan::thorough).0;
        let mut best = Block { plan: Plan::thorough(&histogram), segment };
        if range.len() <= SMALL_BLOCK_BYTES {
            best.keep_smaller(under(&Plan::fixed(&histogram)));
        }
        for _ in self.passes(passes) {
            if !best.keep_smaller(under(&best.plan)) {
                break;
            }
        }
        best
    }

    /// One pass: the cheapest tokens under these prices, with their codes and their symbols.
    fn under(
        &self,
        range: &Range<usize>,
        prices: &Prices,
        plan: fn(&Histogram) -> Plan,
    ) -> (Block, Histogram) {
        let segment = self.table.cheapest_path(range.clone(), prices);
        let histogram = Histogram::of(self.search.data, &segment);
        (Block { plan: plan(&histogram), segment }, histogram)
    }
}
