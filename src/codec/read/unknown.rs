//! Which bytes of an output could not be recovered.

use std::ops::Range;

/// A bit for each byte up to the last unknown one, so a sound stream pays nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct UnknownBytes {
    words: Vec<u64>,
}

impl UnknownBytes {
    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    pub fn contains(&self, offset: usize) -> bool {
        self.words.get(offset / 64).is_some_and(|word| word >> (offset % 64) & 1 == 1)
    }

    pub fn touches(&self, mut range: Range<usize>) -> bool {
        !self.is_empty() && range.any(|offset| self.contains(offset))
    }

    pub fn count(&self) -> usize {
        self.words.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// Marks a range. Returns false if there is no memory to do so.
    #[must_use]
    pub fn insert(&mut self, range: Range<usize>) -> bool {
        let mut offset = range.start;
        while offset < range.end {
            let missing = (offset / 64 + 1).saturating_sub(self.words.len());
            if self.words.try_reserve(missing).is_err() {
                return false;
            }
            self.words.extend(std::iter::repeat_n(0, missing));
            let bits = (64 - offset % 64).min(range.end - offset);
            self.words[offset / 64] |= u64::MAX >> (64 - bits) << (offset % 64);
            offset += bits;
        }
        true
    }

    /// Unmarks a range, and returns how many bytes of it were marked.
    pub fn remove(&mut self, range: Range<usize>) -> usize {
        let mut removed = 0;
        for offset in range.start..range.end.min(self.words.len() * 64) {
            removed += usize::from(self.contains(offset));
            self.words[offset / 64] &= !(1 << (offset % 64));
        }
        while self.words.pop_if(|word| *word == 0).is_some() {}
        removed
    }

    /// Those that are not among the `others`.
    pub fn without(&self, others: &Self) -> Self {
        let others = others.words.iter().chain(std::iter::repeat(&0));
        let mut words: Vec<u64> =
            self.words.iter().zip(others).map(|(word, other)| word & !other).collect();
        while words.pop_if(|word| *word == 0).is_some() {}
        Self { words }
    }

    /// Puts `value` in place of each unknown byte.
    pub fn fill(&self, bytes: &mut [u8], value: u8) {
        self.ranges().for_each(|range| bytes[range].fill(value));
    }

    /// The same for bytes that start at this offset, and without those that are `spared`.
    pub fn fill_from(&self, start: usize, bytes: &mut [u8], value: u8, spared: &Self) {
        let unknown = self.ranges_in(start..start + bytes.len()).flatten();
        for offset in unknown.filter(|&offset| !spared.contains(offset)) {
            bytes[offset - start] = value;
        }
    }

    /// The unknown stretches, in order.
    pub fn ranges(&self) -> impl Iterator<Item = Range<usize>> {
        self.ranges_in(0..usize::MAX)
    }

    /// The parts of them that lie in a range.
    pub fn ranges_in(&self, range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let end = range.end.min(self.words.len() * 64);
        let mut from = range.start;
        std::iter::from_fn(move || {
            let start = (from..end).find(|&offset| self.contains(offset))?;
            from = (start..end).find(|&offset| !self.contains(offset)).unwrap_or(end);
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
