//! Finding bytes or text, with or without regard to case, and counting the hits.

use std::borrow::Cow;
use std::ops::Range;

use memchr::memmem::Finder;

use crate::codec::read::UnknownBytes;
use crate::codec::{Error, Job};

/// Hits are counted once for each part of this size. Then any hit is found by reading one part again.
const PART_BYTES: usize = 256 << 10;

#[derive(Clone)]
pub(crate) struct Needle {
    bytes: Vec<u8>,
    ignores_case: bool,
}

/// The bytes to search. Those that are unknown match nothing.
#[derive(Clone, Copy)]
pub(crate) struct Haystack<'a> {
    pub bytes: &'a [u8],
    pub unknown: Option<&'a UnknownBytes>,
}

/// Where a needle occurs. Hits may overlap.
pub(crate) struct Hits {
    needle: Needle,
    /// For each part, how many hits start in it or before it.
    totals: Vec<usize>,
}

impl Needle {
    pub fn exact(bytes: Vec<u8>) -> Self {
        Self { bytes, ignores_case: false }
    }

    /// Text without capitals matches in any case.
    pub fn text(text: &str) -> Self {
        Self { bytes: text.into(), ignores_case: !text.chars().any(char::is_uppercase) }
    }

    /// The starts of the hits in one part.
    fn starts_in(&self, haystack: Haystack, part: usize) -> Vec<usize> {
        let from = part * PART_BYTES;
        let reach = &haystack.bytes
            [from..haystack.bytes.len().min(from + PART_BYTES + self.bytes.len() - 1)];
        let reach = match self.ignores_case {
            false => Cow::Borrowed(reach),
            true if self.bytes.is_ascii() => reach.to_ascii_lowercase().into(),
            true => lower_case(reach).into(),
        };
        let finder = Finder::new(&self.bytes);
        let next = |&last: &usize| Some(last + 1 + finder.find(&reach[last + 1..])?);
        let is_known = |&start: &usize| {
            !haystack
                .unknown
                .is_some_and(|unknown| unknown.touches(start..start + self.bytes.len()))
        };
        std::iter::successors(finder.find(&reach), next)
            .map(|start| from + start)
            .filter(is_known)
            .collect()
    }
}

/// The few letters whose two cases differ in size stay as they are, so that offsets hold.
fn lower_case(bytes: &[u8]) -> Vec<u8> {
    let mut lower = Vec::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        for letter in chunk.valid().chars() {
            let small =
                letter.to_lowercase().next().filter(|small| small.len_utf8() == letter.len_utf8());
            lower.extend(small.unwrap_or(letter).encode_utf8(&mut [0; 4]).bytes());
        }
        lower.extend(chunk.invalid());
    }
    lower
}

impl Hits {
    pub fn of(needle: Needle, haystack: Haystack, job: &Job) -> Result<Self, Error> {
        let parts =
            if needle.bytes.is_empty() { 0 } else { haystack.bytes.len().div_ceil(PART_BYTES) };
        let (mut totals, mut total) = (Vec::new(), 0);
        job.begin("searching", parts);
        for part in 0..parts {
            job.reach(part)?;
            total += needle.starts_in(haystack, part).len();
            totals.push(total);
        }
        Ok(Self { needle, totals })
    }

    pub fn count(&self) -> usize {
        self.totals.last().copied().unwrap_or(0)
    }

    fn before_part(&self, part: usize) -> usize {
        part.checked_sub(1).map_or(0, |earlier| self.totals[earlier])
    }

    /// How many hits start before this offset.
    pub fn before(&self, haystack: Haystack, offset: usize) -> usize {
        match offset / PART_BYTES {
            part if part >= self.totals.len() => self.count(),
            part => {
                self.before_part(part)
                    + self.needle.starts_in(haystack, part).partition_point(|&start| start < offset)
            }
        }
    }

    /// The hit with this index, from 0.
    pub fn get(&self, haystack: Haystack, index: usize) -> Option<Range<usize>> {
        let part = Some(self.totals.partition_point(|&total| total <= index))
            .filter(|&part| part < self.totals.len())?;
        let start = *self.needle.starts_in(haystack, part).get(index - self.before_part(part))?;
        Some(start..start + self.needle.bytes.len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn starts(pattern: &str, bytes: &[u8]) -> Vec<usize> {
        let haystack = Haystack { bytes, unknown: None };
        let hits = Hits::of(Needle::text(pattern), haystack, &Job::default()).unwrap();
        let starts: Vec<usize> =
            (0..hits.count()).map(|index| hits.get(haystack, index).unwrap().start).collect();
        assert!(
            starts.iter().enumerate().all(|(index, &start)| hits.before(haystack, start) == index)
        );
        assert_eq!(hits.get(haystack, starts.len()), None);
        starts
    }

    #[test]
    fn case_counts_only_if_the_pattern_has_capitals() {
        assert_eq!(starts("the", b"The THE the"), [0, 4, 8]);
        assert_eq!(starts("The", b"The THE the"), [0]);
        assert_eq!(starts("да", &[b"\xff", "ДА İ да".as_bytes()].concat()), [1, 9]);
        assert_eq!(starts("aa", b"aaA"), [0, 1]);
        assert_eq!(starts("", b"a"), [0; 0]);
    }

    #[test]
    fn a_hit_may_lie_across_two_parts() {
        for gap in PART_BYTES - 5..=PART_BYTES {
            let bytes = [
                &vec![b'.'; gap][..],
                "ДА".as_bytes(),
                &vec![b'.'; 2 * PART_BYTES],
                "да".as_bytes(),
            ]
            .concat();
            assert_eq!(starts("да", &bytes), [gap, gap + 4 + 2 * PART_BYTES]);
        }
    }
}
