//! What DEFLATE's symbols stand for (RFC 1951, 3.2.5 to 3.2.7).

use crate::codec::{Alphabet, Item};
use crate::text::quoted_byte;

pub(super) const END_OF_BLOCK: usize = 256;
pub(super) const FIRST_LENGTH: usize = 257;
pub(super) const LITERAL_SYMBOLS: usize = 286;
pub(super) const DISTANCE_SYMBOLS: usize = 30;
pub(super) const MAX_CODE_BITS: usize = 15;
pub(super) const MAX_MATCH: usize = 258;

/// The order in which a dynamic block lists the code lengths of its code-length code.
pub(super) const PRECODE_ORDER: [usize; 19] =
    [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

pub(super) const LITERALS: Alphabet = Alphabet {
    name: "literals and lengths",
    label: |symbol| match usize::from(symbol) {
        0..END_OF_BLOCK => quoted_byte(symbol as u8),
        END_OF_BLOCK => "end".into(),
        symbol @ FIRST_LENGTH..LITERAL_SYMBOLS => format!("len {}", length_bucket(symbol).label()),
        _ => "unused".into(),
    },
    symbol_of: Some(literal_symbol_of),
    number: 0,
};

pub(super) fn literal_symbol_of(item: &Item) -> Option<usize> {
    let length = item.back_reference().map(|copy| length_symbol(copy.length().min(MAX_MATCH)));
    item.literal().map(usize::from).or(length).or(item.kind.ends_block().then_some(END_OF_BLOCK))
}

pub(super) const DISTANCES: Alphabet = Alphabet {
    name: "distances",
    label: |symbol| match usize::from(symbol) {
        symbol @ 0..DISTANCE_SYMBOLS => format!("dist {}", distance_bucket(symbol).label()),
        _ => "unused".into(),
    },
    symbol_of: Some(|item| item.back_reference().map(|copy| distance_symbol(copy.distance()))),
    number: 0,
};

/// The values that one symbol stands for. Extra bits after its code say which.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Bucket {
    pub base: usize,
    pub extra_bits: u32,
}

impl Bucket {
    pub fn label(self) -> String {
        match self.extra_bits {
            0 => self.base.to_string(),
            bits => format!("{}–{}", self.base, self.base + (1 << bits) - 1),
        }
    }
}

/// Lengths come four symbols to each number of extra bits, and 258 has a symbol of its own.
pub(super) const fn length_bucket(symbol: usize) -> Bucket {
    match symbol - FIRST_LENGTH {
        index @ 0..4 => Bucket { base: 3 + index, extra_bits: 0 },
        28 => Bucket { base: MAX_MATCH, extra_bits: 0 },
        index => {
            let extra_bits = index as u32 / 4 - 1;
            Bucket { base: 3 + ((4 + index % 4) << extra_bits), extra_bits }
        }
    }
}

/// Distances come two symbols to each number of extra bits.
pub(super) const fn distance_bucket(symbol: usize) -> Bucket {
    if symbol < 2 {
        return Bucket { base: 1 + symbol, extra_bits: 0 };
    }
    let extra_bits = symbol as u32 / 2 - 1;
    Bucket { base: 1 + ((2 + symbol % 2) << extra_bits), extra_bits }
}

/// The repeats of the code-length code: 16 repeats the last length, 17 and 18 give zeros.
pub(super) const fn repeat_bucket(symbol: usize) -> Bucket {
    match symbol {
        16 => Bucket { base: 3, extra_bits: 2 },
        17 => Bucket { base: 3, extra_bits: 3 },
        18 => Bucket { base: 11, extra_bits: 7 },
        _ => Bucket { base: 1, extra_bits: 0 },
    }
}

#[inline(always)]
pub(super) fn length_symbol(length: usize) -> usize {
    static SYMBOLS: [u16; MAX_MATCH + 1] = {
        let mut symbols = [FIRST_LENGTH as u16; MAX_MATCH + 1];
        let mut length = 4;
        while length <= MAX_MATCH {
            let next = symbols[length - 1] + 1;
            symbols[length] =
                if length_bucket(next as usize).base == length { next } else { next - 1 };
            length += 1;
        }
        symbols
    };
    SYMBOLS[length].into()
}

#[inline(always)]
pub(super) fn distance_symbol(distance: usize) -> usize {
    let rank = distance - 1;
    let extra_bits = (rank | 2).ilog2() - 1;
    2 * extra_bits as usize + (rank >> extra_bits)
}

/// The code lengths of a fixed block. Each table has two symbols that may not be used.
pub(super) fn fixed_lengths() -> (Vec<u8>, Vec<u8>) {
    let literal_length = |symbol| match symbol {
        144..256 => 9,
        256..280 => 7,
        _ => 8,
    };
    ((0..288).map(literal_length).collect(), vec![5; 32])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn buckets_are_those_of_the_rfc() {
        let bucket = |base, extra_bits| Bucket { base, extra_bits };
        assert_eq!(
            [264, 265, 284].map(length_bucket),
            [bucket(10, 0), bucket(11, 1), bucket(227, 5)]
        );
        assert_eq!(
            [3, 4, 29].map(distance_bucket),
            [bucket(4, 0), bucket(5, 1), bucket(24_577, 13)]
        );
    }

    #[test]
    fn every_value_lies_in_the_bucket_of_its_symbol() {
        let holds = |bucket: Bucket, value: usize| (value - bucket.base) >> bucket.extra_bits == 0;
        assert!((3..=258).all(|length| holds(length_bucket(length_symbol(length)), length)));
        assert!(
            (1..=32_768)
                .all(|distance| holds(distance_bucket(distance_symbol(distance)), distance))
        );
        assert_eq!(length_symbol(258), 285);
    }
}
