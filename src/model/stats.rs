//! The figures of a layer, gathered while it is read.

use std::ops::RangeInclusive;

use rayon::prelude::*;

use super::index::Marks;
use super::{Layer, Mark, Profile};
use crate::codec::read::{Scope, Section, StatedWindow, Tracer};
use crate::codec::{ByteCode, Format, Item, Kind, Role};
use crate::text::counted;

/// What a histogram counts tokens by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Measure {
    Length,
    Distance,
}

impl Measure {
    /// The bars reach lengths of 64 GiB, and farther distances. The last takes in all that is larger.
    pub const BARS: usize = 48;

    pub fn name(self) -> &'static str {
        match self {
            Self::Length => "length",
            Self::Distance => "distance",
        }
    }

    /// Up to this value each has a bar of its own. Above it, each bar reaches twice as far.
    fn exact_up_to(self) -> usize {
        match self {
            Self::Length => 16,
            Self::Distance => 2,
        }
    }

    #[inline(always)]
    fn bar(self, value: usize) -> usize {
        let exact = self.exact_up_to();
        let doublings = ((value - 1) | (exact - 1)).ilog2() + 1 - exact.ilog2();
        (value.min(exact) - 1 + doublings as usize).min(Self::BARS - 1)
    }

    #[inline(always)]
    pub fn bar_of(self, item: &Item) -> Option<usize> {
        let value = match self {
            Self::Length => item.repeat_length()?,
            Self::Distance => item.back_reference()?.distance(),
        };
        Some(self.bar(value))
    }

    /// The values that count towards a bar.
    fn values(self, bar: usize) -> RangeInclusive<usize> {
        match (bar + 1).checked_sub(self.exact_up_to()) {
            None | Some(0) => bar + 1..=bar + 1,
            Some(doublings) => {
                let reach = |doublings: usize| {
                    usize::try_from((self.exact_up_to() as u64) << doublings).unwrap_or(usize::MAX)
                };
                let last = if bar + 1 == Self::BARS { usize::MAX } else { reach(doublings) };
                reach(doublings - 1).saturating_add(1)..=last
            }
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Histogram {
    pub counts: [u64; Measure::BARS],
}

impl Default for Histogram {
    fn default() -> Self {
        Self { counts: [0; Measure::BARS] }
    }
}

impl Histogram {
    /// The bars from the first that is not empty to the last.
    pub fn used_bars(&self) -> std::ops::Range<usize> {
        let first = self.counts.iter().position(|&count| count > 0).unwrap_or(0);
        first..self.counts.iter().rposition(|&count| count > 0).map_or(0, |last| last + 1)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Stats {
    /// A triple with no copy counts as a literal, and one with a copy as a match.
    pub literals: u64,
    pub matches: u64,
    pub runs: u64,
    pub words: u64,
    /// The bytes that matches and runs produce.
    pub repeated_bytes: usize,
    pub stored_bytes: usize,
    pub longest_repeat: usize,
    pub bits_by_role: [u64; Role::ALL.len()],
    pub lengths: Histogram,
    pub distances: Histogram,
    pub profile: Profile,
    pub sections: Vec<Section>,
    pub windows: Vec<StatedWindow>,
    pub section_counts: [u64; 3],
    /// How often each byte occurs in the output.
    pub byte_counts: Vec<u64>,
}

impl Stats {
    /// Counts a page of items, and says what kinds it holds.
    pub(super) fn add(&mut self, items: &[Item]) -> Marks {
        let mut marks = Marks::default();
        let before = [self.lengths.clone(), self.distances.clone()];
        for item in items {
            if let Some(length) = item.repeat_length() {
                self.repeated_bytes += length;
                self.longest_repeat = self.longest_repeat.max(length);
                self.lengths.counts[Measure::Length.bar(length)] += 1;
                match Measure::Distance.bar_of(item) {
                    Some(bar) => {
                        self.distances.counts[bar] += 1;
                        self.matches += 1;
                    }
                    None => self.runs += 1,
                }
                continue;
            }
            match item.kind {
                Kind::Word => self.words += 1,
                Kind::Stored => self.stored_bytes += item.length,
                Kind::Fault { .. } => marks |= Mark::Fault,
                kind => self.literals += u64::from(kind.is_token()),
            }
        }
        for (measure, before) in [Measure::Length, Measure::Distance].into_iter().zip(before) {
            for bar in (0..Measure::BARS)
                .filter(|&bar| self.histogram(measure).counts[bar] > before.counts[bar])
            {
                marks |= Mark::Bar(measure, bar);
                marks |= Mark::Repeat;
            }
        }
        self.profile.add(items);
        marks
    }

    /// Takes what a tracer has counted, once it has read all.
    pub(super) fn take_from(&mut self, tracer: &mut Tracer) {
        (self.bits_by_role, self.section_counts) = (tracer.bits_by_role, tracer.section_counts);
        self.sections = std::mem::take(&mut tracer.sections);
        self.windows = std::mem::take(&mut tracer.windows);
    }

    pub(super) fn count_bytes(&mut self, output: &[u8]) {
        let sum = |left: [u64; 256], right: [u64; 256]| {
            std::array::from_fn(|byte| left[byte] + right[byte])
        };
        let counts = output.par_chunks(4 << 20).map(ByteCode::count).reduce(|| [0; 256], sum);
        self.byte_counts.resize(counts.len(), 0);
        self.byte_counts.iter_mut().zip(counts).for_each(|(total, count)| *total += count);
    }

    pub fn histogram(&self, measure: Measure) -> &Histogram {
        match measure {
            Measure::Length => &self.lengths,
            Measure::Distance => &self.distances,
        }
    }

    /// No match reaches farther back than this.
    pub fn distance_bound(&self) -> usize {
        self.distances.used_bars().next_back().map_or(0, |bar| *Measure::Distance.values(bar).end())
    }

    /// The bits a byte that a code for single bytes needs at the least.
    pub fn entropy(&self) -> f64 {
        let total = self.byte_counts.iter().sum::<u64>() as f64;
        let used = self.byte_counts.iter().filter(|&&count| count > 0);
        used.fold(0.0, |bits, &count| bits + count as f64 / total * (total / count as f64).log2())
    }

    pub fn has_blocks(&self) -> bool {
        self.section_counts[Scope::Block as usize] > 0
    }

    /// Such as `2 members, 5 blocks`.
    pub fn section_summary(&self, format: Format) -> String {
        let counts = [Scope::Member, Scope::Entry, Scope::Block]
            .map(|scope| (self.section_counts[scope as usize], format.section_noun(scope)));
        let present = counts.into_iter().filter(|&(count, _)| count > 0);
        present.map(|(count, name)| counted(count, name)).collect::<Vec<_>>().join(", ")
    }

    /// Each role that takes any bits, with how many.
    pub fn spending(&self) -> impl Iterator<Item = (Role, u64)> {
        Role::ALL
            .into_iter()
            .map(|role| (role, self.bits_by_role[role as usize]))
            .filter(|&(_, bits)| bits > 0)
    }
}

impl Layer {
    /// The values that count towards a bar, as far as the format can hold them. Where it states no
    /// longest repeat, the lengths end at the longest that there is.
    pub(crate) fn bar_values(&self, measure: Measure, bar: usize) -> RangeInclusive<usize> {
        let limits = self.format().limits();
        let most = match measure {
            Measure::Length => {
                limits.map_or(0, |limits| *limits.lengths.end()).max(self.stats().longest_repeat)
            }
            Measure::Distance => limits
                .map(|limits| limits.max_window)
                .filter(|&window| *measure.values(bar).start() <= window)
                .unwrap_or(usize::MAX),
        };
        let (first, last) = measure.values(bar).into_inner();
        first..=last.min(most).max(first)
    }

    /// Such as `7`, or `9–16`.
    pub(crate) fn bar_name(&self, measure: Measure, bar: usize) -> String {
        match self.bar_values(measure, bar).into_inner() {
            (only, last) if only == last => only.to_string(),
            (first, last) => format!("{first}–{last}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::Span;

    #[test]
    fn a_match_far_beyond_16_bits_is_counted_and_marked() {
        let (distance, length) = (3 << 30, 100_000);
        let item = Item::new(
            Span::default(),
            distance,
            Kind::Match { distance },
            length,
            Default::default(),
        );
        let mut stats = Stats::default();
        let marks = stats.add(&[item]);
        assert_eq!(stats.repeated_bytes, length);
        for (measure, values) in
            [(Measure::Length, 65_537..=131_072), (Measure::Distance, (1 << 31) + 1..=1 << 32)]
        {
            let bar = stats.histogram(measure).used_bars().start;
            assert_eq!(measure.values(bar), values);
            assert!(marks.has(Mark::Bar(measure, bar)));
        }
    }

    #[test]
    fn every_value_lies_in_its_bar() {
        for measure in [Measure::Length, Measure::Distance] {
            let around_powers =
                (17..usize::BITS).flat_map(|bits| (1 << bits) - 1..=(1 << bits) + 1);
            for value in (1..=70_000).chain(around_powers).chain([usize::MAX]) {
                let bar = measure.bar(value);
                assert!(
                    bar < Measure::BARS && measure.values(bar).contains(&value),
                    "{measure:?} {value}"
                );
            }
        }
    }
}
