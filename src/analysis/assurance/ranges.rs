//! A set of offsets that is made of a few long ranges.

use std::ops::Range;

/// In order, apart from each other, and none of them empty.
#[derive(Clone, Debug, Default)]
pub(super) struct Ranges(Vec<Range<usize>>);

impl FromIterator<Range<usize>> for Ranges {
    fn from_iter<I: IntoIterator<Item = Range<usize>>>(ranges: I) -> Self {
        let mut set = Self::default();
        ranges.into_iter().for_each(|range| set.insert(range));
        set
    }
}

impl Ranges {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn insert(&mut self, range: Range<usize>) {
        if range.is_empty() {
            return;
        }
        let first = self.0.partition_point(|other| other.end < range.start);
        let after = self.0.partition_point(|other| other.start <= range.end);
        let joined = self.0[first..after]
            .iter()
            .fold(range, |all, other| all.start.min(other.start)..all.end.max(other.end));
        self.0.splice(first..after, [joined]);
    }

    pub fn contains(&self, range: &Range<usize>) -> bool {
        let first = self.0.partition_point(|other| other.end < range.end);
        self.0.get(first).is_some_and(|other| other.start <= range.start)
    }

    pub fn touches(&self, range: &Range<usize>) -> bool {
        self.within(range.clone()).next().is_some()
    }

    /// The parts of the set that lie in a range.
    pub fn within(&self, Range { start, end }: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let later = &self.0[self.0.partition_point(|other| other.end <= start)..];
        let clipped = later.iter().map(move |other| other.start.max(start)..other.end.min(end));
        clipped.take_while(|part| !part.is_empty())
    }
}

/// The parts of a range that lie between some others, which are in order and within it.
pub(super) fn between(
    range: Range<usize>,
    others: impl Iterator<Item = Range<usize>>,
) -> impl Iterator<Item = Range<usize>> {
    let mut start = range.start;
    let parts = others
        .chain(std::iter::once(range.end..range.end))
        .map(move |other| std::mem::replace(&mut start, other.end)..other.start);
    parts.filter(|part| !part.is_empty())
}
