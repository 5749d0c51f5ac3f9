//! Where the bytes of a large stream come from.

use std::ops::Range;
use std::sync::Arc;

use crate::codec::read::{OwnedSlice, Slice};
use crate::codec::{Error, reserve};

pub(crate) trait Source: Send + Sync {
    /// Fills the buffer from an offset on, and returns how many bytes it got: fewer only at the end.
    fn read_at(&self, offset: usize, buffer: &mut [u8]) -> Result<usize, Error>;

    /// Unknown for a pipe that has not ended.
    fn size(&self) -> Option<usize>;

    /// Whether a read may start before the one before it.
    fn can_rewind(&self) -> bool {
        true
    }

    /// The bytes of a range, as far as there are any.
    fn read(&self, range: Range<usize>) -> Result<OwnedSlice, Error> {
        // One byte beyond the end shows that it is the end.
        let wanted = range
            .len()
            .min(self.size().map_or(usize::MAX, |size| size.saturating_sub(range.start) + 1));
        let mut bytes = Vec::new();
        reserve(&mut bytes, wanted)?;
        bytes.resize(wanted, 0);
        let got = self.read_at(range.start, &mut bytes)?;
        bytes.truncate(got);
        Ok(OwnedSlice { bytes, start: range.start, is_last: got < wanted })
    }
}

impl Source for Vec<u8> {
    fn read_at(&self, offset: usize, buffer: &mut [u8]) -> Result<usize, Error> {
        Ok(copy(Slice::from(self).after(offset), buffer))
    }

    fn size(&self) -> Option<usize> {
        Some(self.len())
    }
}

/// Copies as much as fits, and says how much that was.
pub(super) fn copy(bytes: &[u8], buffer: &mut [u8]) -> usize {
    let count = bytes.len().min(buffer.len());
    buffer[..count].copy_from_slice(&bytes[..count]);
    count
}

/// A source with some bits of one byte flipped.
pub(crate) struct Flipped {
    pub source: Arc<dyn Source>,
    pub offset: usize,
    pub mask: u8,
}

impl Source for Flipped {
    fn read_at(&self, offset: usize, buffer: &mut [u8]) -> Result<usize, Error> {
        let got = self.source.read_at(offset, buffer)?;
        if let Some(byte) = buffer[..got].get_mut(self.offset.wrapping_sub(offset)) {
            *byte ^= self.mask;
        }
        Ok(got)
    }

    fn size(&self) -> Option<usize> {
        self.source.size()
    }
}

/// The bytes of a source that lie ahead of a reader.
pub(super) struct Input {
    pub source: Arc<dyn Source>,
    pub buffer: OwnedSlice,
}

impl Input {
    /// So much is read beyond what a parser sees. Each refill moves what it still needs.
    const SPARE_BYTES: usize = 4 << 20;

    pub fn new(source: Arc<dyn Source>, start: usize) -> Self {
        Self { source, buffer: OwnedSlice { start, ..OwnedSlice::default() } }
    }

    /// What a parser at this offset is shown.
    pub fn in_sight_of(&mut self, offset: usize) -> Result<Slice<'_>, Error> {
        if !self.buffer.is_last && self.buffer.as_slice().end() <= offset + Slice::AHEAD {
            self.refill(offset)?;
        }
        Ok(self.buffer.as_slice().in_sight_of(offset))
    }

    fn refill(&mut self, offset: usize) -> Result<(), Error> {
        let OwnedSlice { bytes, start, is_last } = &mut self.buffer;
        if bytes.is_empty() {
            self.buffer = self.source.read(offset..offset + Slice::AHEAD + Self::SPARE_BYTES)?;
            return Ok(());
        }
        bytes.copy_within(offset - *start.., 0);
        let kept = bytes.len() - (offset - *start);
        *start = offset;
        let got = self.source.read_at(offset + kept, &mut bytes[kept..])?;
        *is_last = kept + got < bytes.len();
        bytes.truncate(kept + got);
        Ok(())
    }
}
