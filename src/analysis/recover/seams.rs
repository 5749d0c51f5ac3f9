//! What the seams between tokens look like where all is well.
//!
//! At a seam, one token's last byte meets the next one's first. If both are what the encoder saw, they
//! make a pair that the data has had before, and the first token could not have gone on. Tokens that are
//! noise, or that copy from a shifted place, make pairs by chance.

use std::ops::Range;

use crate::analysis::diagnose::suspect::could_go_on;
use crate::codec::Item;
use crate::model::Layer;

/// So much output before a gap is learned from.
const LEARNED_BYTES: usize = 256 << 10;
/// A byte that was seen so often has as much say as the counts of all bytes.
const PRIOR_WEIGHT: f32 = 8.0;
/// The share of pairs that are taken to come by chance in any data. It bounds what one seam can cost.
const CHANCE_SHARE: f32 = 0.1;

/// An encoder is exact if it stops short this much less often than chance would, in bits.
const EXACT: f32 = -7.0;
/// So is one that has not done so in this many matches. An optimal parser does in one of ten.
const CLEAN_MATCHES: f32 = 100.0;

/// Evidence in bits that a seam is true: positive for it, and negative against.
pub(super) struct Seams {
    pairs: Vec<f32>,
    /// For a match that could have gone on. With an exact encoder, that ends a series of true seams.
    pub stops_short: f32,
    /// The longest match seen, which stops for that reason.
    pub longest: usize,
}

impl Seams {
    pub fn learned(layer: &Layer, before: Range<usize>) -> Self {
        let output = before.start.max(before.end.saturating_sub(LEARNED_BYTES))..before.end;
        let items = layer.items_near_output(output.clone());
        let tokens = items.filter(|item| item.length > 0 && output.contains(&item.output().end));

        let (mut pairs, mut lasts, mut firsts) = (vec![0f32; 1 << 16], [0f32; 256], [0.1f32; 256]);
        let (mut matches, mut short, mut longest) = (0f32, Vec::new(), 0);
        for token in tokens {
            let end = token.output().end;
            if let (Some(last), Some(first)) = (layer.known_byte(end - 1), layer.known_byte(end)) {
                pairs[index(last, first)] += 1.0;
                lasts[usize::from(last)] += 1.0;
                firsts[usize::from(first)] += 1.0;
            }
            if token.back_reference().is_some() {
                (matches, longest) = (matches + 1.0, token.length.max(longest));
                short.extend(could_go_on(layer, &token).then_some(token.length));
            }
        }

        let total: f32 = firsts.iter().sum();
        for (at, count) in pairs.iter_mut().enumerate() {
            let by_chance = firsts[at % 256] / total;
            let after_last = (*count + PRIOR_WEIGHT * by_chance) / (lasts[at / 256] + PRIOR_WEIGHT);
            *count = (CHANCE_SHARE + (1.0 - CHANCE_SHARE) * after_last / by_chance).log2();
        }
        let agree_by_chance: f32 = firsts.iter().map(|count| (count / total).powi(2)).sum();
        let short = short.iter().filter(|&&length| length < longest).count() as f32;
        let stops_short = ((short + 0.5) / (matches + 1.0) / agree_by_chance).log2().min(0.0);
        // The pairs of a log drift with its counters, and can come to favour a wrong shift. This cannot.
        let is_exact = stops_short <= EXACT || short == 0.0 && matches >= CLEAN_MATCHES;
        let stops_short = if is_exact { f32::NEG_INFINITY } else { stops_short };
        Self { pairs, stops_short, longest }
    }

    /// Whether the encoder has all but never stopped a match short.
    pub fn is_exact(&self) -> bool {
        self.stops_short == f32::NEG_INFINITY
    }

    /// The evidence of the seam before a token, as the layer has its bytes.
    pub fn before(&self, layer: &Layer, token: &Item) -> f32 {
        let last = token.offset.checked_sub(1).filter(|_| token.length > 0);
        let pair = last.and_then(|last| layer.known_byte(last)).zip(layer.known_byte(token.offset));
        pair.map_or(0.0, |(last, first)| self.pair(last, first))
    }

    pub fn pair(&self, last: u8, first: u8) -> f32 {
        self.pairs[index(last, first)]
    }
}

fn index(last: u8, first: u8) -> usize {
    usize::from(last) << 8 | usize::from(first)
}
