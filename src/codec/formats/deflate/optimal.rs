//! The optimal parse for DEFLATE.
//!
//! The best tokens depend on the code lengths, the best lengths on the tokens, and both on where the
//! blocks are cut. So each is improved in turn, and the smallest result seen is kept.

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
const CELL_TOKENS: usize = 256;

const TWO_STARTS_FROM_LEVEL: usize = 8;
/// Up to this size the fixed codes may win, so a parse is made for them too.
const SMALL_BLOCK_BYTES: usize = 4096;

#[derive(Clone)]
pub(super) struct Block {
    pub segment: Segment,
    pub plan: Plan,
}

struct Prices {
    literals: [u32; 256],
    lengths: [u32; MAX_MATCH + 1],
    distances: [u32; DISTANCE_SYMBOLS],
}

impl Prices {
    fn new(literal_bits: impl Fn(usize) -> f32, distance_bits: impl Fn(usize) -> f32) -> Self {
        let price = |bits: f32, extra_bits: u32| ((bits + extra_bits as f32) * PRICE_SCALE) as u32;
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
    fn literal(&self, value: u8) -> u32 {
        self.literals[usize::from(value)]
    }

    fn lengths(&self) -> &[u32] {
        &self.lengths
    }

    fn distance(&self, distance: usize) -> u32 {
        self.distances[distance_symbol(distance)]
    }

    fn distance_class(distance: usize) -> usize {
        distance_symbol(distance)
    }
}

/// The smallest blocks found for `range`. The level sets how long the search goes on.
pub(super) fn blocks(search: Search, range: Range<usize>) -> Vec<Block> {
    let table = MatchTable::new::<Prices>(search.data, range.clone(), search.rules);
    let refiner = Refiner { search, table, passes: search.rules.level };
    // Prices feed on themselves: a symbol that is used gets cheap, and so gets used more. Where that
    // ends depends on where it starts, so the higher levels start from both long and near matches.
    let longest = refiner.refined(&refiner.table.longest_path(range.clone()), 1);
    let nearest = (search.rules.level >= TWO_STARTS_FROM_LEVEL).then(|| {
        refiner
            .refined(&refiner.table.cheapest_path(range, &Prices::favouring_near()), refiner.passes)
    });
    let results =
        [longest].into_iter().chain(nearest).map(|whole| refiner.split_and_refined(whole));
    results.min_by_key(|blocks| total_bits(blocks)).unwrap_or_default()
}

fn total_bits(blocks: &[Block]) -> u64 {
    blocks.iter().map(|block| block.plan.bits).sum()
}

struct Refiner<'a> {
    search: Search<'a>,
    table: MatchTable<'a>,
    passes: usize,
}

impl Refiner<'_> {
    /// Cuts a block up and improves the parts, a few times over, and gives the best result seen.
    fn split_and_refined(&self, whole: Block) -> Vec<Block> {
        let range = whole.segment.range.clone();
        let mut best = vec![whole];
        let mut latest = best.clone();
        for _ in 0..self.search.rules.level.div_ceil(5) {
            let matches = latest.iter().flat_map(|block| &block.segment.matches).copied().collect();
            let tokens = Segment { range: range.clone(), matches };
            let refined =
                |part: &Part| self.refined(&tokens.slice(part.range.clone()), self.passes);
            latest = self.cut(&tokens).par_iter().map(refined).collect();
            if total_bits(&latest) < total_bits(&best) {
                best.clone_from(&latest);
            }
        }
        best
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

    /// The best parse of a block's bytes, starting from the given one.
    fn refined(&self, start: &Segment, passes: usize) -> Block {
        let data = self.search.data;
        let planned = |segment: Segment| {
            let histogram = Histogram::of(data, &segment);
            (Block { plan: Plan::thorough(&histogram), segment }, histogram)
        };
        let under =
            |prices: &Prices| planned(self.table.cheapest_path(start.range.clone(), prices));
        let (mut best, mut histogram) = planned(start.clone());
        let mut keep = |block: Block| {
            let improves = block.plan.bits < best.plan.bits;
            if improves {
                best = block;
            }
            (improves, Prices::exact(&best.plan))
        };

        let fixed = Plan::fixed(&histogram);
        let mut exact = Prices::exact(&fixed);
        if start.range.len() <= SMALL_BLOCK_BYTES {
            (_, exact) = keep(under(&exact).0);
        }
        for _ in (0..passes).take_while(|_| self.search.job.check_cancelled().is_ok()) {
            let (block, next) = under(&Prices::ideal(&histogram));
            (_, exact) = keep(block);
            if std::mem::replace(&mut histogram, next) == histogram {
                break;
            }
        }
        for _ in (0..passes / 2).take_while(|_| self.search.job.check_cancelled().is_ok()) {
            let (improves, prices) = keep(under(&exact).0);
            if !improves {
                break;
            }
            exact = prices;
        }
        best
    }
}
