//! Choosing the codes of one block, and writing it.

use super::header::{Header, complete_code};
use super::histogram::{Histogram, in_threes};
use super::symbols::{
    DISTANCE_SYMBOLS, END_OF_BLOCK, MAX_CODE_BITS, MAX_MATCH, distance_bucket, distance_symbol,
    fixed_lengths, length_bucket, length_symbol,
};
use crate::codec::bits::LowFirstWriter;
use crate::codec::prefix::{Code, canonical_codes};
use crate::codec::search::Segment;

/// The codes for a block's tokens, and the size of the block under them.
#[derive(Clone)]
pub(super) struct Plan {
    pub literals: Vec<u8>,
    pub distances: Vec<u8>,
    /// `None` for the fixed codes.
    header: Option<Header>,
    pub bits: u64,
}

impl Plan {
    /// The cheaper of the fixed codes and the block's own Huffman codes.
    pub fn quick(histogram: &Histogram) -> Self {
        Self::dynamic(histogram, histogram).cheaper(Self::fixed(histogram))
    }

    /// Also tries codes that are slightly worse for the tokens but shorter to describe.
    pub fn thorough(histogram: &Histogram) -> Self {
        let smoothed =
            [(1, 2), (2, 8), (4, 8), (4, 4), (8, 4), (3, 3)].into_iter().map(|tolerance| {
                let mut weights = histogram.clone();
                level_off(&mut weights.literals, tolerance);
                level_off(&mut weights.distances, tolerance);
                Self::dynamic(histogram, &weights)
            });
        let plans = [Self::dynamic(histogram, histogram)].into_iter().chain(smoothed);
        plans.map(|plan| plan.recoded(histogram)).fold(Self::quick(histogram), Self::cheaper)
    }

    pub fn fixed(histogram: &Histogram) -> Self {
        let (literals, distances) = fixed_lengths();
        Self::new(histogram, literals, distances, None)
    }

    fn dynamic(histogram: &Histogram, weights: &Histogram) -> Self {
        let literals = complete_code(&weights.literals, MAX_CODE_BITS);
        let distances = complete_code(&weights.distances, MAX_CODE_BITS);
        let header = Header::new(&literals, &distances);
        Self::new(histogram, literals, distances, Some(header))
    }

    fn new(
        histogram: &Histogram,
        literals: Vec<u8>,
        distances: Vec<u8>,
        header: Option<Header>,
    ) -> Self {
        let bits = 3
            + header.as_ref().map_or(0, Header::bits)
            + histogram.bits_under(&literals, &distances);
        Self { literals, distances, header, bits }
    }

    fn recoded(self, histogram: &Histogram) -> Self {
        let respell = |header: &Header| header.recoded(&self.literals, &self.distances);
        let header = self.header.as_ref().map(|header| respell(&respell(header)));
        Self::new(histogram, self.literals.clone(), self.distances.clone(), header).cheaper(self)
    }

    fn cheaper(self, other: Self) -> Self {
        if other.bits <= self.bits { other } else { self }
    }

    pub fn write(&self, data: &[u8], segment: &Segment, is_last: bool, out: &mut LowFirstWriter) {
        let block_type = if self.header.is_some() { 2 } else { 1 };
        out.put(u64::from(is_last) | block_type << 1, 3);
        if let Some(header) = &self.header {
            header.write(out);
        }

        let codes = |lengths| canonical_codes(lengths).map(Code::reversed).collect::<Vec<_>>();
        let (literal_codes, distance_codes) = (codes(&self.literals), codes(&self.distances));
        let byte_codes: [[Code; 256]; 2] =
            [[Code::default(); 256], std::array::from_fn(|byte| literal_codes[byte])];
        let length_codes: [Code; MAX_MATCH + 1] = std::array::from_fn(|length| {
            let symbol = length_symbol(length);
            let (code, bucket) = (literal_codes[symbol], length_bucket(symbol));
            let extra = length.saturating_sub(bucket.base) as u64;
            Code { bits: code.bits | extra << code.length, length: code.length + bucket.extra_bits }
        });
        let distance_buckets: [_; DISTANCE_SYMBOLS] = std::array::from_fn(distance_bucket);

        for (literals, copy) in segment.sequences() {
            in_threes(data, literals, |three| {
                let (mut bits, mut length) = (0, 0);
                for (byte, is_literal) in three {
                    let code = byte_codes[usize::from(is_literal)][usize::from(byte)];
                    (bits, length) = (bits | code.bits << length, length + code.length);
                }
                out.put(bits, length);
            });
            if let Some(copy) = copy {
                let symbol = distance_symbol(copy.distance());
                let (length, code, bucket) =
                    (length_codes[copy.length()], distance_codes[symbol], distance_buckets[symbol]);
                let distance = code.bits | ((copy.distance() - bucket.base) as u64) << code.length;
                out.put(
                    length.bits | distance << length.length,
                    length.length + code.length + bucket.extra_bits,
                );
            }
        }
        out.put(literal_codes[END_OF_BLOCK].bits, literal_codes[END_OF_BLOCK].length);
    }
}

/// Gives neighbours with similar counts their mean, so that they get one length and form a repeat.
/// Counts are similar within `slack` plus the mean divided by `divisor`.
fn level_off(counts: &mut [u32], (slack, divisor): (u32, u32)) {
    /// A length and the shortest repeat of it.
    const WORTHWHILE: usize = 4;

    let end = counts.iter().rposition(|&count| count > 0).map_or(0, |last| last + 1);
    let mut start = 0;
    while start < end {
        let (mut sum, mut next) = (counts[start], start + 1);
        while next < end {
            let mean = sum / (next - start) as u32;
            let starts_gap = counts[next..end].iter().take(WORTHWHILE).all(|&count| count == 0);
            if starts_gap != (sum == 0) || counts[next].abs_diff(mean) > slack + mean / divisor {
                break;
            }
            (sum, next) = (sum + counts[next], next + 1);
        }
        if next - start >= WORTHWHILE && sum > 0 {
            let width = (next - start) as u32;
            counts[start..next].fill(((sum + width / 2) / width).max(1));
            start = next;
        } else {
            start += 1;
        }
    }
}
