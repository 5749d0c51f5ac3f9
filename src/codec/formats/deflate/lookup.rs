//! Decoding one of DEFLATE's prefix codes by table.

use super::symbols::{Bucket, MAX_CODE_BITS};
use crate::codec::prefix::canonical_codes;

/// A decoded symbol with all that the inflater needs of it, small enough for a register.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(8))]
pub(super) struct DecodedCode {
    /// Those of the code and its extra bits. It comes first, so that it can be shifted by at once.
    bits: u8,
    pub code_bits: u8,
    pub symbol: u16,
    base: u16,
    extra_mask: u16,
}

impl DecodedCode {
    /// Bits that are no code. Its symbol lies past every alphabet.
    const NONE: Self = Self { bits: 0, code_bits: 0, symbol: u16::MAX, base: 0, extra_mask: 0 };

    fn new(symbol: usize, code_bits: u32, Bucket { base, extra_bits }: Bucket) -> Self {
        Self {
            bits: (code_bits + extra_bits) as u8,
            code_bits: code_bits as u8,
            symbol: symbol as u16,
            base: base as u16,
            extra_mask: ((1u32 << extra_bits) - 1) as u16,
        }
    }

    /// The value, given the bits that start with its code.
    #[inline(always)]
    pub fn value(&self, bits: u64) -> usize {
        usize::from(self.base) + usize::from((bits >> self.code_bits) as u16 & self.extra_mask)
    }

    #[inline(always)]
    pub fn extra_bits(self) -> u64 {
        (self.bits - self.code_bits).into()
    }

    #[inline(always)]
    pub fn total_bits(&self) -> u64 {
        self.bits.into()
    }
}

/// `SIZE` is a power of two. Codes that are too long for it are rare, and are searched for.
pub(super) struct Lookup<const SIZE: usize> {
    /// Indexed by the next bits of the stream.
    short: [DecodedCode; SIZE],
    /// Each longer code, left-aligned in 15 bits, in ascending order.
    long: Vec<(u16, DecodedCode)>,
}

impl<const SIZE: usize> Lookup<SIZE> {
    /// The lengths must not oversubscribe the code.
    pub fn new(lengths: &[u8], bucket: impl Fn(usize) -> Option<Bucket>) -> Self {
        let mut lookup = Self { short: [DecodedCode::NONE; SIZE], long: Vec::new() };
        for (symbol, code) in
            canonical_codes(lengths).enumerate().filter(|(_, code)| code.length > 0)
        {
            let bucket = bucket(symbol).unwrap_or(Bucket { base: 0, extra_bits: 0 });
            let decoded = DecodedCode::new(symbol, code.length, bucket);
            if code.length <= SIZE.ilog2() {
                let slots = lookup.short[code.reversed().bits as usize..].iter_mut();
                slots.step_by(1 << code.length).for_each(|slot| *slot = decoded);
            } else {
                lookup
                    .long
                    .push(((code.bits << (MAX_CODE_BITS as u32 - code.length)) as u16, decoded));
            }
        }
        lookup.long.sort_unstable_by_key(|&(code, _)| code);
        lookup
    }

    /// What the code stands for that `bits` start with, if it is a short one.
    #[inline(always)]
    pub fn short(&self, bits: u64) -> &DecodedCode {
        &self.short[bits as usize % SIZE]
    }

    #[inline(always)]
    pub fn decode(&self, bits: u64) -> DecodedCode {
        let decoded = *self.short(bits);
        if decoded.code_bits == 0 { self.decode_long(bits) } else { decoded }
    }

    #[cold]
    fn decode_long(&self, bits: u64) -> DecodedCode {
        let wanted = (bits as u16).reverse_bits() >> 1;
        let after = self.long.partition_point(|&(code, _)| code <= wanted);
        after.checked_sub(1).map_or(DecodedCode::NONE, |index| self.long[index].1)
    }
}
