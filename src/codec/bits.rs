//! Bit input and output, in both bit orders.

use super::{BitPos, Error, Span, reserve};

/// Which bit of a byte a format takes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BitOrder {
    HighFirst,
    LowFirst,
}

impl BitOrder {
    /// The mask of a position within its byte.
    pub fn mask(self, bit: BitPos) -> u8 {
        match self {
            Self::HighFirst => 0x80 >> bit.within_byte(),
            Self::LowFirst => 1 << bit.within_byte(),
        }
    }

    /// The position of the one bit in `mask`, in the byte at this offset.
    pub fn position(self, offset: usize, mask: u8) -> BitPos {
        let before =
            if self == Self::HighFirst { mask.leading_zeros() } else { mask.trailing_zeros() };
        BitPos::of_byte(offset) + before.into()
    }

    pub fn flip(self, stream: &mut [u8], bit: BitPos) {
        stream[bit.byte()] ^= self.mask(bit);
    }

    /// The number in whole bytes, of which only the lowest eight count. `LowFirst` is little-endian.
    pub fn number_of_bytes(self, bytes: &[u8]) -> u64 {
        let append = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
        match self {
            Self::HighFirst => bytes.iter().fold(0, append),
            Self::LowFirst => bytes.iter().rev().fold(0, append),
        }
    }

    /// The number in a span of at most 56 bits. Bits past the end of the stream read as 0.
    #[inline]
    pub fn number(self, stream: &[u8], span: Span) -> u64 {
        match self {
            Self::HighFirst => (peek_high_first(stream, span.start) >> 1) >> (63 - span.bits),
            Self::LowFirst => peek_low_first(stream, span.start) & ((1 << span.bits) - 1),
        }
    }
}

/// The `N` bytes at `offset`, with zeros for those past the end.
#[inline(always)]
pub(crate) fn padded<const N: usize>(bytes: &[u8], offset: usize) -> [u8; N] {
    #[cold]
    fn near_end<const N: usize>(bytes: &[u8], offset: usize) -> [u8; N] {
        std::array::from_fn(|index| bytes.get(offset + index).copied().unwrap_or(0))
    }
    match bytes.get(offset..offset + N).and_then(<[u8]>::first_chunk) {
        Some(chunk) => *chunk,
        None => near_end(bytes, offset),
    }
}

/// At least 57 bits from `at` on, the first of them lowest.
#[inline(always)]
pub(crate) fn peek_low_first(stream: &[u8], at: BitPos) -> u64 {
    u64::from_le_bytes(padded(stream, at.byte())) >> at.within_byte()
}

/// At least 57 bits from `at` on, the first of them highest.
#[inline(always)]
pub(crate) fn peek_high_first(stream: &[u8], at: BitPos) -> u64 {
    u64::from_be_bytes(padded(stream, at.byte())) << at.within_byte()
}

/// The next 64 bits of a stream in a register, the first of them lowest. It stops short of the end.
pub(crate) struct LowFirstReader<'a> {
    stream: &'a [u8],
    bits: u64,
    /// The first byte of which not all bits count as loaded, and how many loaded bits are left.
    next_byte: usize,
    loaded: u64,
}

impl<'a> LowFirstReader<'a> {
    pub fn new(stream: &'a [u8], at: BitPos) -> Self {
        let first = u64::from(stream.get(at.byte()).copied().unwrap_or(0));
        let passed = u64::from(at.within_byte());
        Self { stream, bits: first >> passed, next_byte: at.byte() + 1, loaded: 8 - passed }
    }

    pub fn position(&self) -> BitPos {
        BitPos::of_byte(self.next_byte).back(self.loaded)
    }

    /// All 64 bits, unless the end is near. It has no branch that depends on the data.
    #[inline(always)]
    pub fn refill(&mut self) -> Option<u64> {
        let word = self.stream.get(self.next_byte..self.next_byte + 8)?.first_chunk()?;
        self.bits |= u64::from_le_bytes(*word) << self.loaded;
        self.next_byte += (7 - self.loaded / 8) as usize;
        self.loaded |= 56;
        Some(self.bits)
    }

    /// Drops at most 56 bits after a refill, and returns those that are left.
    #[inline(always)]
    pub fn consume(&mut self, count: u64) -> u64 {
        self.bits >>= count;
        self.loaded -= count;
        self.bits
    }
}

pub(crate) type HighFirstWriter = BitWriter<true>;
pub(crate) type LowFirstWriter = BitWriter<false>;

#[derive(Default)]
pub(crate) struct BitWriter<const HIGH_FIRST: bool> {
    bytes: Vec<u8>,
    /// The bits of the unfinished byte, at the end of the word that is written first.
    pending: u64,
    pending_bits: u32,
}

impl<const HIGH_FIRST: bool> BitWriter<HIGH_FIRST> {
    pub fn after(bytes: Vec<u8>) -> Self {
        Self { bytes, pending: 0, pending_bits: 0 }
    }

    /// Makes room for so many more bytes, or reports that memory is short.
    pub fn reserve(&mut self, bytes: usize) -> Result<(), Error> {
        reserve(&mut self.bytes, bytes + size_of::<u64>())
    }

    /// Writes a `value` that fits in `bits`, which is at most 56.
    #[inline(always)]
    pub fn put(&mut self, value: u64, bits: u32) {
        let total = self.pending_bits + bits;
        let word = if HIGH_FIRST {
            self.pending |= (value << 1) << (63 - total);
            self.pending.to_be_bytes()
        } else {
            self.pending |= value << self.pending_bits;
            self.pending.to_le_bytes()
        };
        // Writing the whole word and taking back the excess avoids a branch that cannot be predicted.
        let kept = self.bytes.len() + total as usize / 8;
        self.bytes.extend_from_slice(&word);
        self.bytes.truncate(kept);
        let flushed = total & !7;
        self.pending = if HIGH_FIRST { self.pending << flushed } else { self.pending >> flushed };
        self.pending_bits = total & 7;
    }

    /// How many bits are missing from the last byte.
    pub fn padding_bits(&self) -> u32 {
        (8 - self.pending_bits) % 8
    }

    /// Pads with zeros to a whole byte, and then writes these bytes.
    pub fn put_aligned(&mut self, bytes: &[u8]) {
        self.put(0, self.padding_bits());
        self.bytes.extend_from_slice(bytes);
    }

    pub fn len_bytes(&self) -> usize {
        self.bytes.len() + usize::from(self.pending_bits > 0)
    }

    /// The bytes, the last one padded with zeros.
    pub fn finish(mut self) -> Vec<u8> {
        self.put_aligned(&[]);
        self.bytes
    }
}

impl LowFirstWriter {
    pub fn append(&mut self, other: &Self) {
        let (words, rest) = other.bytes.as_chunks::<8>();
        let (shift, start) = (self.pending_bits, self.bytes.len());
        self.bytes.resize(start + 8 * words.len(), 0);
        let mut pending = self.pending;
        for (shifted, word) in self.bytes[start..].as_chunks_mut().0.iter_mut().zip(words) {
            let word = u64::from_le_bytes(*word);
            *shifted = (pending | word << shift).to_le_bytes();
            pending = (word >> 1) >> (63 - shift);
        }
        self.pending = pending;
        rest.iter().for_each(|&byte| self.put(byte.into(), 8));
        self.put(other.pending, other.pending_bits);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written<const HIGH_FIRST: bool>() -> Vec<u8> {
        let mut writer = BitWriter::<HIGH_FIRST>::default();
        for (value, bits) in [(1, 1), (0, 0), (0xabc, 12), (0xff_0000_0000_0001, 56)] {
            writer.put(value, bits);
        }
        writer.finish()
    }

    #[test]
    fn numbers_come_back_in_both_orders() {
        let streams =
            [(BitOrder::HighFirst, written::<true>()), (BitOrder::LowFirst, written::<false>())];
        for (order, stream) in streams {
            let number = |start, bits| order.number(&stream, Span { start: BitPos(start), bits });
            assert_eq!(stream.len(), 9);
            assert_eq!([number(0, 1), number(1, 0), number(1, 12)], [1, 0, 0xabc]);
            assert_eq!(number(13, 56), 0xff_0000_0000_0001);
            assert_eq!(number(69, 20), 0, "padding and what lies past the end are zero");
        }
    }

    #[test]
    fn appending_equals_writing_on() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut whole, mut appended) = (LowFirstWriter::default(), LowFirstWriter::default());
        for fields in 0..100 {
            let mut part = LowFirstWriter::default();
            for _ in 0..fields {
                let bits = random.u32(..20);
                let value = random.u64(..1 << bits);
                whole.put(value, bits);
                part.put(value, bits);
            }
            appended.append(&part);
        }
        assert_eq!(appended.finish(), whole.finish());
    }

    #[test]
    fn the_first_bit_is_at_the_named_end() {
        assert_eq!(written::<true>()[0], 0b1101_0101);
        assert_eq!(written::<false>()[0], 0b0111_1001);
    }
}
