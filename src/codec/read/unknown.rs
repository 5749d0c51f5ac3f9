//! Which bytes of an output could not be recovered.

use std::ops::Range;

use crate::codec::uses::{self, Choice};
/// A bit for each byte from the first unknown one to the last, so a sound stream pays nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct UnknownBytes {
    /// The first and the last are not 0.
    words: Vec<u64>,
    /// How many words of zeros come before those.
    skipped: usize,
}

impl UnknownBytes {
    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    fn word(&self, index: usize) -> u64 {
        self.words.get(index.wrapping_sub(self.skipped)).copied().unwrap_or(0)
    }

    /// The offsets that the words stand for.
    fn extent(&self) -> Range<usize> {
        64 * self.skipped..64 * (self.skipped + self.words.len())
    }

    pub fn contains(&self, offset: usize) -> bool {
        self.word(offset / 64) >> (offset % 64) & 1 == 1
    }

    pub fn touches(&self, range: Range<usize>) -> bool {
        !self.is_empty() && self.first(range, true).is_some()
    }

    /// The first offset in a range that is unknown, or else that is known.
    fn first(&self, range: Range<usize>, is_unknown: bool) -> Option<usize> {
        let (mut at, mut end) = (range.start, range.end);
        if is_unknown {
            (at, end) = (at.max(self.extent().start), end.min(self.extent().end));
        }
        while at < end {
            let word = if is_unknown { self.word(at / 64) } else { !self.word(at / 64) };
            match word >> (at % 64) {
                0 => at += 64 - at % 64,
                rest => return Some(at + rest.trailing_zeros() as usize).filter(|&at| at < end),
            }
        }
        None
    }

    pub fn count(&self) -> usize {
        self.words.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// Marks a range. Returns false if there is no memory to do so.
    #[must_use]
    pub fn insert(&mut self, range: Range<usize>) -> bool {
        if range.is_empty() {
            return true;
        }
        if self.is_empty() {
            self.skipped = range.start / 64;
        }
        let before = self.skipped.saturating_sub(range.start / 64);
        let after = range.end.div_ceil(64).saturating_sub(self.skipped + self.words.len());
        if before + after > 0 {
            if self.words.try_reserve(before + after).is_err() {
                return false;
            }
            self.words.splice(..0, std::iter::repeat_n(0, before));
            self.words.extend(std::iter::repeat_n(0, after));
            self.skipped -= before;
        }
        let mut offset = range.start;
        while offset < range.end {
            let bits = (64 - offset % 64).min(range.end - offset);
            self.words[offset / 64 - self.skipped] |= u64::MAX >> (64 - bits) << (offset % 64);
            offset += bits;
        }
        true
    }

    /// Unmarks a range, and returns how many bytes of it were marked.
    pub fn remove(&mut self, range: Range<usize>) -> usize {
        let (mut offset, end) =
            (range.start.max(self.extent().start), range.end.min(self.extent().end));
        let mut removed = 0;
        while offset < end {
            let bits = (64 - offset % 64).min(end - offset);
            let (word, mask) = (
                &mut self.words[offset / 64 - self.skipped],
                u64::MAX >> (64 - bits) << (offset % 64),
            );
            removed += (*word & mask).count_ones() as usize;
            *word &= !mask;
            offset += bits;
        }
        self.trim();
        removed
    }

    /// Unmarks all before an offset, and gives back the memory for it.
    pub fn forget_before(&mut self, offset: usize) {
        self.remove(0..offset);
        self.words.shrink_to_fit();
    }

    fn trim(&mut self) {
        while self.words.pop_if(|word| *word == 0).is_some() {}
        let zeros = self.words.iter().take_while(|&&word| word == 0).count();
        self.words.drain(..zeros);
        self.skipped = if self.is_empty() { 0 } else { self.skipped + zeros };
    }

    /// Puts `value` in place of each unknown byte that is not `spared`, among bytes from `start` on.
    pub fn fill_from(&self, start: usize, bytes: &mut [u8], value: u8, spared: &Self) {
        let unknown = self.ranges_in(start..start + bytes.len()).flatten();
        let mut filled = unknown.filter(|&offset| !spared.contains(offset)).peekable();
        filled.peek().inspect(|_| uses::note(Choice::Fill));
        for offset in filled {
            bytes[offset - start] = value;
        }
    }

    /// The unknown stretches, in order.
    pub fn ranges(&self) -> impl Iterator<Item = Range<usize>> {
        self.ranges_in(self.extent())
    }

    /// The parts of them that lie in a range.
    pub fn ranges_in(
        &self,
        Range { start: mut from, end }: Range<usize>,
    ) -> impl Iterator<Item = Range<usize>> {
        std::iter::from_fn(move || {
            let start = self.first(from..end, true)?;
            from = self.first(start..end, false).unwrap_or(end);
            Some(start..from)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_join_and_cross_words() {
        let mut unknown = UnknownBytes::default();
        for range in [3..5, 5..130, 191..192, 300..300] {
            assert!(unknown.insert(range));
        }
        assert_eq!(unknown.ranges().collect::<Vec<_>>(), [3..130, 191..192]);
        assert_eq!(unknown.count(), 128);
        assert!(!unknown.touches(130..191));
    }
}
