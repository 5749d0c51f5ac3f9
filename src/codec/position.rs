//! Places in a stream. These count bits and have their own types; byte offsets are `usize`.

use std::ops::{Add, AddAssign, Range, Sub};

/// A position in a stream, in bits from its start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
pub struct BitPos(pub u64);

impl BitPos {
    /// The first bit of the byte at this offset.
    pub const fn of_byte(offset: usize) -> Self {
        Self(offset as u64 * 8)
    }

    /// The offset of the byte that holds this bit.
    pub const fn byte(self) -> usize {
        (self.0 / 8) as usize
    }

    /// How many bits of its byte come before this one.
    pub(crate) const fn within_byte(self) -> u32 {
        (self.0 % 8) as u32
    }

    /// This position if it starts a byte, or else the start of the next byte.
    pub(crate) const fn aligned(self) -> Self {
        Self(self.0.next_multiple_of(8))
    }

    /// The position `bits` earlier, or the start of the stream.
    pub(crate) const fn back(self, bits: u64) -> Self {
        Self(self.0.saturating_sub(bits))
    }
}

impl Add<u64> for BitPos {
    type Output = Self;

    fn add(self, bits: u64) -> Self {
        Self(self.0 + bits)
    }
}

impl AddAssign<u64> for BitPos {
    fn add_assign(&mut self, bits: u64) {
        self.0 += bits;
    }
}

impl Sub for BitPos {
    type Output = u64;

    fn sub(self, earlier: Self) -> u64 {
        self.0 - earlier.0
    }
}

/// Consecutive bits of a stream.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    pub start: BitPos,
    pub bits: u64,
}

impl Span {
    pub fn between(start: BitPos, end: BitPos) -> Self {
        Self { start, bits: end - start }
    }

    pub fn of_bytes(bytes: Range<usize>) -> Self {
        Self::between(BitPos::of_byte(bytes.start), BitPos::of_byte(bytes.end))
    }

    pub fn end(self) -> BitPos {
        self.start + self.bits
    }

    pub fn contains(self, bit: BitPos) -> bool {
        (self.start..self.end()).contains(&bit)
    }

    /// The bits that lie in both.
    pub fn overlap(self, other: Self) -> Self {
        let start = self.start.max(other.start);
        Self::between(start, self.end().min(other.end()).max(start))
    }

    /// The bytes that hold at least one of the bits.
    pub fn bytes(self) -> Range<usize> {
        let end = if self.bits == 0 { self.start } else { self.end().aligned() };
        self.start.byte()..end.byte()
    }

    pub fn is_whole_bytes(self) -> bool {
        self.start.within_byte() == 0 && self.bits.is_multiple_of(8)
    }

    pub fn positions(self) -> impl DoubleEndedIterator<Item = BitPos> {
        (self.start.0..self.end().0).map(BitPos)
    }
}

/// A few spans that cover many. Those that lie near each other are joined, with what lies between.
#[derive(Clone, Debug, Default)]
pub(crate) struct SpanCover(Vec<Span>);

impl SpanCover {
    const NEAR_BITS: u64 = 2048;
    /// Bits are read from so many places in turn, at the most.
    const RECENT: usize = 4;

    #[inline]
    pub fn add(&mut self, span: Span) {
        let is_near = |other: &&mut Span| {
            span.start <= other.end() + Self::NEAR_BITS
                && other.start <= span.end() + Self::NEAR_BITS
        };
        match self.0.iter_mut().rev().take(Self::RECENT).find(is_near) {
            Some(near) => {
                *near = Span::between(near.start.min(span.start), near.end().max(span.end()))
            }
            None => self.0.push(span),
        }
    }

    pub fn take(&mut self) -> impl Iterator<Item = Span> {
        self.0.drain(..)
    }
}
