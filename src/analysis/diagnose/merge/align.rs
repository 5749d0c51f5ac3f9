//! Lining copies of a stream up, and listing the stretches in which they differ.

use std::collections::HashMap;
use std::ops::Range;

/// Copies are back in line where so many bytes agree. Compressed bytes do not do that by chance.
const ANCHOR_BYTES: usize = 8;
/// The next anchor is sought this far ahead at first, and at most; its table takes 50 MB by then.
const FIRST_REACH: usize = 64;
const LAST_REACH: usize = 1 << 20;

/// Bytes of the base, and those that a copy has in their place.
struct Difference {
    base: Range<usize>,
    copy: Range<usize>,
}

/// A copy as it differs from the base, which is no shorter.
pub(super) struct Aligned<'a> {
    bytes: &'a [u8],
    differences: Vec<Difference>,
    /// How much of the base it reaches over: all, unless it was cut short.
    reach: usize,
}

/// A part of the base on which the copies disagree.
pub(super) struct Stretch {
    pub range: Range<usize>,
    /// What may belong there, with the number of copies that say so.
    pub versions: Vec<(Vec<u8>, usize)>,
}

impl<'a> Aligned<'a> {
    pub fn new(base: &[u8], bytes: &'a [u8]) -> Self {
        let (mut differences, mut in_base, mut in_copy) = (Vec::new(), 0, 0);
        loop {
            let pairs = base[in_base..].iter().zip(&bytes[in_copy..]);
            let same = pairs.take_while(|(left, right)| left == right).count();
            (in_base, in_copy) = (in_base + same, in_copy + same);
            if in_copy == bytes.len() {
                return Self { bytes, differences, reach: in_base };
            }
            let (skipped, own) = next_anchor(&base[in_base..], &bytes[in_copy..]);
            differences.push(Difference {
                base: in_base..in_base + skipped,
                copy: in_copy..in_copy + own,
            });
            (in_base, in_copy) = (in_base + skipped, in_copy + own);
        }
    }

    /// How many of its bytes the base has too.
    pub fn shared_bytes(&self) -> usize {
        self.bytes.len() - self.differences.iter().map(|part| part.copy.len()).sum::<usize>()
    }

    pub fn is_cut_short(&self, base: &[u8]) -> bool {
        self.reach < base.len()
    }

    /// What it has for a range of the base that cuts no difference, filled up from the base if it ends there.
    fn version(&self, base: &[u8], range: &Range<usize>) -> Option<Vec<u8>> {
        let offset_after = |passed: usize, at: usize| match passed.checked_sub(1) {
            Some(last) => self.differences[last].copy.end + at - self.differences[last].base.end,
            None => at,
        };
        let before = self.differences.partition_point(|part| part.base.start < range.start);
        let within = self.differences.partition_point(|part| part.base.start <= range.end);
        if range.start >= self.reach && before == within {
            return None;
        }
        let end = range.end.min(self.reach);
        let own = self.bytes.get(offset_after(before, range.start)..offset_after(within, end))?;
        Some([own, &base[end..range.end]].concat())
    }
}

/// How many bytes of each come before they agree again, or before the copy ends.
fn next_anchor(base: &[u8], copy: &[u8]) -> (usize, usize) {
    // A run of one value is what damage leaves, in any copy and at any place.
    let is_telling = |bytes: &[u8]| bytes.iter().any(|&byte| byte != bytes[0]);
    let in_place = |reach: usize| {
        let mut pairs = base.windows(ANCHOR_BYTES).zip(copy.windows(ANCHOR_BYTES)).take(reach);
        pairs.position(|(left, right)| left == right && is_telling(left)).map(|at| (at, at))
    };
    let shifted = |reach: usize| {
        let windows = copy.windows(ANCHOR_BYTES).enumerate().take(reach).rev();
        let places: HashMap<&[u8], usize> = windows.map(|(at, bytes)| (bytes, at)).collect();
        let mut telling = base
            .windows(ANCHOR_BYTES)
            .enumerate()
            .take(reach)
            .filter(|(_, bytes)| is_telling(bytes));
        telling.find_map(|(at, bytes)| Some((at, *places.get(bytes)?)))
    };
    let reaches = std::iter::successors(Some(FIRST_REACH), |reach| Some(reach * 4));
    let found = match base.len() == copy.len() {
        true => in_place(usize::MAX),
        false => reaches
            .take_while(|&reach| reach <= LAST_REACH)
            .find_map(|reach| in_place(reach).or_else(|| shifted(reach)))
            .or_else(|| in_place(usize::MAX)),
    };
    let ends_alike = base.last() == copy.last();
    found.unwrap_or((if ends_alike { base.len() } else { base.len().min(copy.len()) }, copy.len()))
}

/// Where any of the copies differs from the base, in order.
pub(super) fn stretches(base: &[u8], copies: &[Aligned]) -> Vec<Stretch> {
    let mut ranges: Vec<Range<usize>> =
        copies.iter().flat_map(|copy| &copy.differences).map(|part| part.base.clone()).collect();
    ranges.sort_by_key(|range| range.start);
    ranges.dedup_by(|later, earlier| {
        let touches = later.start <= earlier.end;
        if touches {
            earlier.end = earlier.end.max(later.end);
        }
        touches
    });
    let stretch = |range: Range<usize>| {
        let all: Vec<Vec<u8>> =
            copies.iter().filter_map(|copy| copy.version(base, &range)).collect();
        let mut versions = Vec::from_iter(majority(&all));
        for version in &all {
            if versions.iter().all(|(known, _)| known != version) {
                versions
                    .push((version.clone(), all.iter().filter(|&other| other == version).count()));
            }
        }
        Stretch { range, versions }
    };
    ranges.into_iter().map(stretch).collect()
}

/// The commonest value of each byte, which can be right where no one copy is, and the fewest votes
/// that any of those has. Zero loses a tie.
fn majority(versions: &[Vec<u8>]) -> Option<(Vec<u8>, usize)> {
    let size = versions.first()?.len();
    if versions.iter().any(|version| version.len() != size) {
        return None;
    }
    let commonest = |at: usize| {
        let values = versions.iter().map(move |version| version[at]);
        let votes = |value: u8| values.clone().filter(|&other| other == value).count();
        values
            .clone()
            .map(|value| (value, votes(value)))
            .max_by_key(|&(value, votes)| (votes, value != 0))
    };
    let (bytes, votes): (Vec<u8>, Vec<usize>) = (0..size).filter_map(commonest).unzip();
    Some((bytes, votes.into_iter().min()?))
}
