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

    /// Reports each match that is longer than `best` and than all before it.
    #[inline(always)]
    pub fn improve(self, best: usize, mut report: impl FnMut(Match16)) {
        let mut best = best.max(self.key_bytes - 1);
        if best >= self.limit {
            return;
        }
        let mut sentinel = Sentinel::new(self.window, self.reach, best);
        for source in self.sources() {
            if !sentinel.passes(source) {
                continue;
            }
            let length = match_length(self.window, source, self.reach, self.limit);
            if length > best {
                best = length;
                report(Match16::new(self.reach - source, length));
                if length >= self.limit {
                    break;
                }
                sentinel = Sentinel::new(self.window, self.reach, best);
            }
        }
    }

    /// The longest match that is longer than `best`. The positions before `linked` are linked.
    #[inline(always)]
    pub fn longest(self, best: usize, linked: usize) -> Option<Match16> {
        if (self.key_bytes..self.limit).contains(&best)
            && self.at + best < linked
            && !self.may_beat(best)
        {
            return None;
        }
        let mut longest = None;
        self.improve(best, |better| longest = Some(better));
        longest
    }

    /// False if no match is longer than `best`, which takes less work than the search.
    ///
    /// A longer match has a key at its start and another that ends with the byte to be gained, and
    /// its source is on the chains of both. So the two are walked side by side, and the shorter one
    /// settles it. That is mostly the second, which spans the place where a match broke off.
    #[inline(always)]
    fn may_beat(self, best: usize) -> bool {
        let first_bytes = Sentinel::new(self.window, self.reach, best.min(LONGEST_KEY - 1));
        let last_bytes = Sentinel::new(self.window, self.reach, best);
        let by_last = Self { at: self.at + best + 1 - self.key_bytes, ..self }.sources();
        for (one, other) in self.sources().zip(by_last) {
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
