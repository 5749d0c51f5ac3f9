//! The search along one chain at one position.

use super::Match16;
use super::chain::{Chain, LONGEST_KEY};
use crate::codec::bits::padded;

/// All that a search looks at. Its methods are inlined, so that constant fields cost nothing.
#[derive(Clone, Copy)]
pub(super) struct Probe<'a> {
    pub chain: &'a Chain,
    pub key_bytes: usize,
    pub links: usize,
    pub at: usize,
    /// The positions before this one are linked.
    pub linked: usize,
    /// The data from `reach` bytes before `at` on. A *source* is an index into this.
    pub window: &'a [u8],
    pub reach: usize,
    /// The longest that a match may be.
    pub limit: usize,
}

impl Probe<'_> {
    #[inline(always)]
    pub fn sources(self) -> impl Iterator<Item = usize> {
        self.chain.sources(self.at, self.reach, self.links)
    }

    /// The longest match that is longer than `best`, and the nearest among equals.
    #[inline(always)]
    pub fn longest(self, best: usize) -> Option<Match16> {
        let mut best = best.max(self.key_bytes - 1);
        if best >= self.limit || best >= self.key_bytes && !self.may_beat(best) {
            return None;
        }
        let (mut longest, mut sentinel) = (None, Sentinel::new(self.window, self.reach, best));
        for source in self.sources() {
            if !sentinel.passes(source) {
                continue;
            }
            let length = match_length(self.window, source, self.reach, self.limit);
            if length > best {
                (best, longest) = (length, Some(Match16::new(self.reach - source, length)));
                if best >= self.limit
                    || self.beyond(best).is_some_and(|key| key.sources().next().is_none())
                {
                    break;
                }
                sentinel = Sentinel::new(self.window, self.reach, best);
            }
        }
        longest
    }

    /// The probe of the key that ends with the byte after a match of this length, if that is linked.
    /// The source of any longer match is on its chain too.
    #[inline(always)]
    fn beyond(self, length: usize) -> Option<Self> {
        let at = self.at + length + 1 - self.key_bytes;
        (at < self.linked).then_some(Self { at, ..self })
    }

    /// False if no match is longer than `best`, which takes less work than the search.
    ///
    /// The chain here and the one [beyond](Self::beyond) are walked side by side, and the shorter
    /// settles it. That is mostly the second, whose key spans the place where a match broke off.
    #[inline(always)]
    fn may_beat(self, best: usize) -> bool {
        let Some(beyond) = self.beyond(best) else { return true };
        let first_bytes = Sentinel::new(self.window, self.reach, best.min(LONGEST_KEY - 1));
        let last_bytes = Sentinel::new(self.window, self.reach, best);
        for (one, other) in self.sources().zip(beyond.sources()) {
            if last_bytes.passes(one) || first_bytes.passes(other) {
                return true;
            }
        }
        false
    }

    /// The nearest match of just the key.
    #[inline(always)]
    pub fn nearest(self) -> Option<Match16> {
        let whole_key = Sentinel::new(self.window, self.reach, self.key_bytes - 1);
        let source = self.sources().find(|&source| whole_key.passes(source))?;
        Some(Match16::new(self.reach - source, self.key_bytes))
    }
}

/// Up to four bytes that end with the one that a candidate must also match to beat the best so far.
/// Most candidates fail here, on a single comparison.
struct Sentinel<'a> {
    /// The window, moved on by as much as these bytes lie after the start of a match.
    shifted: &'a [u8],
    word: u32,
    mask: u32,
}

impl<'a> Sentinel<'a> {
    #[inline(always)]
    fn new(window: &'a [u8], at: usize, best: usize) -> Self {
        let shifted = &window[best.saturating_sub(3)..];
        let mask = u32::MAX >> (8 * 3usize.saturating_sub(best));
        Self { shifted, word: u32::from_le_bytes(padded(shifted, at)), mask }
    }

    #[inline(always)]
    fn passes(&self, source: usize) -> bool {
        (u32::from_le_bytes(padded(self.shifted, source)) ^ self.word) & self.mask == 0
    }
}

/// How many bytes from `source` on agree with those from the later `at` on, up to a `limit` that
/// stays within the data.
///
/// Most matches end within 16 bytes, and a branch on the word in which they do is a toss-up.
#[inline(always)]
pub(super) fn match_length(data: &[u8], source: usize, at: usize, limit: usize) -> usize {
    const FIRST: usize = size_of::<u128>();
    let difference =
        u128::from_le_bytes(padded(data, source)) ^ u128::from_le_bytes(padded(data, at));
    if difference != 0 || limit <= FIRST {
        return limit.min(difference.trailing_zeros() as usize / 8);
    }
    FIRST + common_prefix(&data[source + FIRST..], &data[at + FIRST..at + limit])
}

/// How many leading bytes two slices share, compared a word at a time.
#[inline(always)]
pub(crate) fn common_prefix(left: &[u8], right: &[u8]) -> usize {
    let shared = left.len().min(right.len());
    let (left_words, left_tail) = left[..shared].as_chunks::<8>();
    let (right_words, right_tail) = right[..shared].as_chunks::<8>();
    for (index, (left, right)) in left_words.iter().zip(right_words).enumerate() {
        let difference = u64::from_le_bytes(*left) ^ u64::from_le_bytes(*right);
        if difference != 0 {
            return index * 8 + difference.trailing_zeros() as usize / 8;
        }
    }
    let equal_in_tail = left_tail.iter().zip(right_tail).take_while(|(left, right)| left == right);
    left_words.len() * 8 + equal_in_tail.count()
}
