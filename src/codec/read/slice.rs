//! The part of a stream, or of its output, that is in memory.

use std::ops::Range;

use crate::codec::BitPos;

/// What is found in a slice is judged by so many bytes after it, which hold any usual block.
const MARGIN: usize = 1 << 20;

/// Some bytes with their place in the whole. All offsets count from the start of the whole.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Slice<'a> {
    pub bytes: &'a [u8],
    pub start: usize,
    /// Whether the whole ends with these bytes.
    pub is_last: bool,
}

impl<'a, B: AsRef<[u8]> + ?Sized> From<&'a B> for Slice<'a> {
    fn from(whole: &'a B) -> Self {
        Self { bytes: whole.as_ref(), start: 0, is_last: true }
    }
}

impl<'a> Slice<'a> {
    /// A parser sees so far ahead of where it last paused, and pauses long before the horizon.
    pub const AHEAD: usize = 3 * MARGIN;

    #[inline(always)]
    pub fn end(self) -> usize {
        self.start + self.bytes.len()
    }

    /// How far a search can be trusted. What lies beyond is searched once the slice has moved on.
    pub fn horizon(self) -> usize {
        if self.is_last { self.end() } else { self.end().saturating_sub(MARGIN).max(self.start) }
    }

    pub fn get(self, range: Range<usize>) -> Option<&'a [u8]> {
        self.bytes.get(range.start.checked_sub(self.start)?..range.end.checked_sub(self.start)?)
    }

    pub fn byte(self, offset: usize) -> Option<u8> {
        self.bytes.get(offset.checked_sub(self.start)?).copied()
    }

    /// The bytes from an offset on. There are none if it lies outside.
    #[inline(always)]
    pub fn after(self, offset: usize) -> &'a [u8] {
        self.bytes.get(offset.wrapping_sub(self.start)..).unwrap_or_default()
    }

    /// The slice as if the whole ended at an offset.
    #[inline(always)]
    pub fn until(self, end: usize) -> Self {
        match self.bytes.get(..end.saturating_sub(self.start)) {
            Some(bytes) => Self { bytes, is_last: true, ..self },
            None => self,
        }
    }

    /// What a parser at this offset is shown. It depends on the offset alone, so that any part of a
    /// stream gives the same items each time it is read.
    pub fn in_sight_of(self, offset: usize) -> Self {
        let rest = self.after(offset);
        let is_last = self.is_last && rest.len() <= Self::AHEAD;
        Self { bytes: &rest[..rest.len().min(Self::AHEAD)], start: offset, is_last }
    }

    /// A position as counted from the first of these bytes.
    #[inline(always)]
    pub fn local(self, at: BitPos) -> BitPos {
        BitPos(at - BitPos::of_byte(self.start))
    }

    #[inline(always)]
    pub fn global(self, local: BitPos) -> BitPos {
        BitPos::of_byte(self.start) + local.0
    }
}

/// A slice that owns its bytes.
#[derive(Clone, Debug, Default)]
pub(crate) struct OwnedSlice {
    pub bytes: Vec<u8>,
    pub start: usize,
    pub is_last: bool,
}

impl OwnedSlice {
    pub fn as_slice(&self) -> Slice<'_> {
        Slice { bytes: &self.bytes, start: self.start, is_last: self.is_last }
    }
}
