//! How often a block uses each symbol, and what that costs.

use std::ops::{AddAssign, Range};

use super::symbols::{
    DISTANCE_SYMBOLS, END_OF_BLOCK, FIRST_LENGTH, LITERAL_SYMBOLS, distance_bucket,
    distance_symbol, length_bucket, length_symbol,
};
use crate::codec::bits::padded;
use crate::codec::search::{Match16, Segment};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Histogram {
    pub literals: [u32; LITERAL_SYMBOLS],
    pub distances: [u32; DISTANCE_SYMBOLS],
}

impl Default for Histogram {
    /// An empty block, which still has its end mark.
    fn default() -> Self {
        let mut literals = [0; LITERAL_SYMBOLS];
        literals[END_OF_BLOCK] = 1;
        Self { literals, distances: [0; DISTANCE_SYMBOLS] }
    }
}

impl Histogram {
    pub fn of(data: &[u8], segment: &Segment) -> Self {
        let mut histogram = Self::default();
        for (literals, copy) in segment.sequences() {
            histogram.add_literals(data, literals);
            if let Some(copy) = copy {
                histogram.add_match(copy);
            }
        }
        histogram
    }

    #[inline(always)]
    pub fn add_literals(&mut self, data: &[u8], literals: Range<usize>) {
        in_threes(data, literals, |three| {
            for (byte, is_literal) in three {
                self.literals[usize::from(byte)] += u32::from(is_literal);
            }
        });
    }

    #[inline(always)]
    pub fn add_match(&mut self, copy: Match16) {
        self.literals[length_symbol(copy.length())] += 1;
        self.distances[distance_symbol(copy.distance())] += 1;
    }

    /// The bits of all tokens and the end mark under codes of these lengths.
    pub fn bits_under(&self, literal_lengths: &[u8], distance_lengths: &[u8]) -> u64 {
        let coded = |counts: &[u32], lengths: &[u8]| -> u64 {
            counts
                .iter()
                .zip(lengths)
                .map(|(&count, &length)| u64::from(count) * u64::from(length))
                .sum()
        };
        coded(&self.literals, literal_lengths)
            + coded(&self.distances, distance_lengths)
            + self.extra_bits()
    }

    fn extra_bits(&self) -> u64 {
        let lengths = (FIRST_LENGTH..LITERAL_SYMBOLS)
            .map(|symbol| (self.literals[symbol], length_bucket(symbol)));
        let distances =
            (0..DISTANCE_SYMBOLS).map(|symbol| (self.distances[symbol], distance_bucket(symbol)));
        lengths
            .chain(distances)
            .map(|(count, bucket)| u64::from(count) * u64::from(bucket.extra_bits))
            .sum()
    }

    /// A quick guess at a dynamic block's size, without the extra bits, which no split can change.
    pub fn estimated_bits(&self) -> u64 {
        /// What a table takes for each symbol that has a code, and besides, in typical blocks.
        const TABLE_BITS_PER_SYMBOL: f32 = 3.5;
        const TABLE_BITS: f32 = 140.0;

        let entropy = |counts: &[u32]| {
            let total: u32 = counts.iter().sum();
            let used = counts.iter().filter(|&&count| count > 0).count();
            let spread: f32 = counts.iter().map(|&count| times_log2(count)).sum();
            times_log2(total) - spread + used as f32 * TABLE_BITS_PER_SYMBOL
        };
        (TABLE_BITS + entropy(&self.literals) + entropy(&self.distances)) as u64
    }
}

/// Visits a run of literals three bytes at a time and at least once, saying which belong to the run.
///
/// Most runs have no more than three, and a loop over just those would end unpredictably. The codes
/// of three also fit in one write.
#[inline(always)]
pub(super) fn in_threes(data: &[u8], run: Range<usize>, mut visit: impl FnMut([(u8, bool); 3])) {
    let mut at = run.start;
    loop {
        let bytes: [u8; 4] = padded(data, at);
        visit(std::array::from_fn(|index| (bytes[index], at + index < run.end)));
        at += 3;
        if at >= run.end {
            break;
        }
    }
}

fn times_log2(count: u32) -> f32 {
    const fn worked_out(count: u32) -> f32 {
        count as f32 * log2(count as f32)
    }
    /// Nearly every count in a block is this small.
    static SMALL: [f32; 2048] = {
        let (mut table, mut count) = ([0.0; 2048], 1);
        while count < table.len() {
            table[count] = worked_out(count as u32);
            count += 1;
        }
        table
    };
    SMALL.get(count as usize).copied().unwrap_or_else(|| worked_out(count))
}

/// Within 0.0002 of the logarithm. Unlike `f32::log2` it is the same on every system.
pub(super) const fn log2(value: f32) -> f32 {
    const MANTISSA_BITS: u32 = 23;
    let exponent = (value.to_bits() >> MANTISSA_BITS) as i32 - 127;
    let rest = (value.to_bits() & ((1 << MANTISSA_BITS) - 1)) as f32 / (1 << MANTISSA_BITS) as f32;
    exponent as f32 + rest * (1.438_07 + rest * (-0.674_77 + rest * (0.317 - rest * 0.080_3)))
}

impl AddAssign<&Self> for Histogram {
    fn add_assign(&mut self, other: &Self) {
        self.literals.iter_mut().zip(other.literals).for_each(|(count, more)| *count += more);
        self.distances.iter_mut().zip(other.distances).for_each(|(count, more)| *count += more);
        self.literals[END_OF_BLOCK] = 1;
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_logarithm_is_close() {
        let error = |value: f32| (super::log2(value) - value.log2()).abs();
        assert!((1..5000).all(|value| error(value as f32) < 0.0002));
    }
}
