//! The bytes that a tar is read from.

use std::ops::Range;

use super::header::{BLOCK, Block};
use crate::codec::read::UnknownBytes;

/// Bytes of which some may be unknown. A walk goes back no further than [`LOOK_BACK`], so they
/// need not all be in memory.
pub(crate) trait Plain {
    /// The bytes from `start` on: `wanted` of them or more, unless they end before.
    fn view(&mut self, start: usize, wanted: usize) -> View<'_>;

    /// How many bytes there are, up to `limit`.
    fn size_up_to(&mut self, limit: usize) -> usize;

    /// The first place within a range where the stream has a fault.
    fn first_break(&mut self, range: Range<usize>) -> Option<usize>;

    /// Says that a header or some data starts at an offset that was just viewed.
    fn note(&mut self, _offset: usize) {}
}

pub(crate) const LOOK_BACK: usize = 1 << 20;

#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub bytes: &'a [u8],
    /// The offset of the first of them.
    pub start: usize,
    pub unknown: &'a UnknownBytes,
}

impl View<'_> {
    /// The byte so far into the view, if it is known.
    pub(super) fn known(&self, index: usize) -> Option<u8> {
        self.bytes.get(index).copied().filter(|_| !self.unknown.contains(self.start + index))
    }

    pub(super) fn block(&self, index: usize) -> Option<Block> {
        let bytes = *self.bytes.get(index..)?.first_chunk()?;
        let mut known = [true; BLOCK];
        if !self.unknown.is_empty() {
            known = std::array::from_fn(|at| self.known(index + at).is_some());
        }
        Some(Block { bytes, known })
    }
}

/// Bytes that are all at hand.
pub(crate) struct InMemory<'a> {
    pub bytes: &'a [u8],
    pub unknown: &'a UnknownBytes,
    /// In order.
    pub breaks: &'a [usize],
}

impl Plain for InMemory<'_> {
    fn view(&mut self, start: usize, _: usize) -> View<'_> {
        View { bytes: self.bytes.get(start..).unwrap_or_default(), start, unknown: self.unknown }
    }

    fn size_up_to(&mut self, limit: usize) -> usize {
        self.bytes.len().min(limit)
    }

    fn first_break(&mut self, range: Range<usize>) -> Option<usize> {
        let next = self.breaks.partition_point(|&at| at < range.start);
        self.breaks.get(next).copied().filter(|&at| at < range.end)
    }
}
