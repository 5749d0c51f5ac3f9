//! The range decoder: each decision splits a range by a probability, and the code lies in one part.

use crate::codec::Cost;

/// The chance of a 0, in 2,048ths.
pub(super) type Probability = u16;

pub(super) const EVEN: Probability = 1 << (PROBABILITY_BITS - 1);
const PROBABILITY_BITS: u32 = 11;
/// A probability moves by one part in 2 to this power towards what was seen.
const ADAPTION_BITS: u32 = 5;
/// Below this the range takes in another byte.
const LEAST_RANGE: u32 = 1 << 24;

#[derive(Clone, Copy, Debug)]
pub(super) struct Coder {
    pub range: u32,
    pub code: u32,
    /// The offset of the next byte to take.
    pub next: usize,
}

impl Coder {
    /// How much of the stream is spent, in the units of a [`Cost`]. It lies in the last byte taken.
    #[inline(always)]
    pub fn spent(self) -> u64 {
        let unspent = (f64::from(self.range).log2() - 24.0) * Cost::PER_BIT as f64;
        8 * self.next as u64 * Cost::PER_BIT - unspent as u64
    }
}

/// A coder with its bytes. Past their end it takes zeros.
pub(super) struct RangeDecoder<'a> {
    pub coder: Coder,
    pub bytes: &'a [u8],
    /// The offset of the first of them.
    pub start: usize,
}

impl RangeDecoder<'_> {
    #[inline(always)]
    fn refill(&mut self) {
        let Coder { range, code, next } = self.coder;
        if range < LEAST_RANGE {
            let byte = self.bytes.get(next - self.start).copied().unwrap_or(0);
            self.coder =
                Coder { range: range << 8, code: code << 8 | u32::from(byte), next: next + 1 };
        }
    }

    /// A decision that the reader branches on anyway.
    #[inline(always)]
    pub fn choice(&mut self, probability: &mut Probability) -> bool {
        let bound = (self.coder.range >> PROBABILITY_BITS) * u32::from(*probability);
        let is_one = self.coder.code >= bound;
        if is_one {
            self.coder.range -= bound;
            self.coder.code -= bound;
            *probability -= *probability >> ADAPTION_BITS;
        } else {
            self.coder.range = bound;
            *probability += ((1 << PROBABILITY_BITS) - *probability) >> ADAPTION_BITS;
        }
        self.refill();
        is_one
    }

    /// The same for a digit of a number. Those cannot be predicted, so it has no branch on the result.
    #[inline(always)]
    pub fn digit(&mut self, probability: &mut Probability) -> usize {
        use std::hint::select_unpredictable as select;

        let (Coder { range, code, .. }, chance) = (self.coder, *probability);
        let bound = (range >> PROBABILITY_BITS) * u32::from(chance);
        let is_one = code >= bound;
        self.coder.range = select(is_one, range - bound, bound);
        self.coder.code = select(is_one, code.wrapping_sub(bound), code);
        let (lower, higher) =
            (chance >> ADAPTION_BITS, ((1 << PROBABILITY_BITS) - chance) >> ADAPTION_BITS);
        *probability = select(is_one, chance - lower, chance + higher);
        self.refill();
        is_one.into()
    }

    /// A number below `N`, highest digit first. Each digit's probability depends on those before it.
    #[inline(always)]
    pub fn tree<const N: usize>(&mut self, probabilities: &mut [Probability; N]) -> usize {
        let mut node = 1;
        for _ in 0..N.ilog2() {
            node = node << 1 | self.digit(&mut probabilities[node % N]);
        }
        node - N
    }

    /// The same with the lowest digit first.
    #[inline(always)]
    pub fn reverse_tree(&mut self, probabilities: &mut [Probability], digits: u32) -> usize {
        let (mut node, mut number) = (1, 0);
        for place in 0..digits {
            let digit = self.digit(&mut probabilities[node]);
            (node, number) = (node << 1 | digit, number | digit << place);
        }
        number
    }

    /// A number whose digits are all as likely 0 as 1.
    #[inline(always)]
    pub fn direct(&mut self, digits: u32) -> usize {
        let mut number = 0;
        for _ in 0..digits {
            self.coder.range >>= 1;
            let is_one = self.coder.code >= self.coder.range;
            self.coder.code -= self.coder.range & u32::from(is_one).wrapping_neg();
            number = number << 1 | usize::from(is_one);
            self.refill();
        }
        number
    }
}
