//! How far a stream's output can be believed.
//!
//! A reading gathers evidence: faults, unknown bytes, and what each checksum covers. Only this module
//! draws conclusions from that. A [`Verdict`] speaks of the whole stream, and an [`Assurance`] of any
//! range of its output. The commands and the explorer ask them, and lay out the answers.

mod doubts;
mod map;
mod ranges;
mod verdict;

#[cfg(test)]
mod tests;

pub(crate) use map::{Mark, MarkState};
pub use verdict::Certainty;
pub(crate) use verdict::Verdict;

use std::collections::BTreeMap;
use std::ops::Range;

use crate::codec::read::UnknownBytes;
use ranges::Ranges;

#[derive(Clone, Debug)]
pub(crate) struct Assurance {
    pub verdict: Verdict,
    size: usize,
    covered: Ranges,
    /// Where the pieces meet that are each checked only by themselves. Both are in order.
    joins: Vec<usize>,
    unlisted_joins: Option<usize>,
    /// Where some bytes are wrong, or may be. None of these is covered.
    doubted: Ranges,
    /// Whether those are just the bytes that differ from a repair.
    is_held_against_repair: bool,
    /// Where an unknown number of bytes is missing, or as a doubtful one, may be.
    gaps: BTreeMap<usize, MarkState>,
    /// Where a fault interrupts the output, in order.
    pub faults: Vec<usize>,
    /// Where a stretch was bridged with a length that was worked out, in order.
    measured: Vec<usize>,
    unknown: UnknownBytes,
    /// Where those were not kept: for each file that has any, one of them. In order.
    some_unknown: Vec<usize>,
}

/// How far some bytes can be believed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    /// One checksum covers them, and holds.
    Verified,
    /// Nothing is known against them.
    Unchecked(Unchecked),
    Doubtful(Doubt),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unchecked {
    NoChecksum,
    /// They span two pieces, between which another may be missing.
    Join,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Doubt {
    /// Some are unknown, or only guessed.
    UnknownBytes,
    Fault,
    Gap,
    /// They span two pieces, in a stream whose pieces are not all there or not in order.
    Disorder,
    /// They lie within reach of damage whose place is not known.
    NotSpared,
    DiffersFromRepair,
}

impl Unchecked {
    pub fn words(self) -> &'static str {
        match self {
            Self::NoChecksum => "no checksum vouches for it",
            Self::Join => "it spans a join, where a lost block or member would not show",
        }
    }
}

impl Doubt {
    pub fn words(self) -> &'static str {
        match self {
            Self::UnknownBytes => "some of its bytes are unknown",
            Self::Fault => "the stream has a fault in it",
            Self::Gap => "some of the output is missing in it",
            Self::Disorder => "it spans a join, and blocks seem to be missing or out of order",
            Self::NotSpared => "the stream is damaged, and nothing shows that this was spared",
            Self::DiffersFromRepair => "it differs from what a repair of the stream gives",
        }
    }
}

/// Whether any of some offsets, which are in order, lies in a range.
fn any_within(offsets: &[usize], range: Range<usize>) -> bool {
    offsets.get(offsets.partition_point(|&at| at < range.start)).is_some_and(|&at| at < range.end)
}

impl Assurance {
    /// For bytes that are no stream, of which these are known to be bad.
    pub fn of_plain(size: usize, unknown: UnknownBytes) -> Self {
        Self {
            verdict: Verdict::WELL_FORMED,
            size,
            covered: Ranges::default(),
            joins: Vec::new(),
            unlisted_joins: None,
            doubted: Ranges::default(),
            is_held_against_repair: false,
            gaps: BTreeMap::new(),
            faults: Vec::new(),
            measured: Vec::new(),
            unknown,
            some_unknown: Vec::new(),
        }
    }

    pub fn standing(&self, bytes: Range<usize>) -> Standing {
        let is_covered = self.covered.contains(&bytes) || self.verdict.certainty.has_checksum();
        if self.unknown.touches(bytes.clone()) || any_within(&self.some_unknown, bytes.clone()) {
            Standing::Doubtful(Doubt::UnknownBytes)
        } else if is_covered && !self.spans_join(bytes.clone()) {
            Standing::Verified
        } else if any_within(&self.faults, bytes.start + 1..bytes.end) {
            Standing::Doubtful(Doubt::Fault)
        } else if let Some(doubt) = self.gap_in(bytes.clone()) {
            Standing::Doubtful(doubt)
        } else if self.doubted.touches(&bytes) && self.is_held_against_repair {
            Standing::Doubtful(Doubt::DiffersFromRepair)
        } else if self.doubted.touches(&bytes) {
            Standing::Doubtful(Doubt::NotSpared)
        } else if self.spans_join(bytes) {
            Standing::Unchecked(Unchecked::Join)
        } else {
            Standing::Unchecked(Unchecked::NoChecksum)
        }
    }

    /// Why the bytes may not follow each other as they should, if there is a reason.
    pub fn gap_in(&self, bytes: Range<usize>) -> Option<Doubt> {
        let gap = self.gaps.range(bytes.start + 1..).next().filter(|(at, _)| **at < bytes.end);
        gap.map(
            |(_, state)| if *state == MarkState::Unknown { Doubt::Gap } else { Doubt::Disorder },
        )
    }

    pub fn spans_join(&self, bytes: Range<usize>) -> bool {
        any_within(&self.joins, bytes.start + 1..bytes.end)
            || self.unlisted_joins.is_some_and(|first| first < bytes.end)
    }

    /// Whether a repair has shown just which bytes are wrong.
    pub fn is_exact(&self) -> bool {
        self.is_held_against_repair
    }

    /// Whether some bytes are doubted only because it is not known where the damage lies.
    pub fn has_doubts(&self) -> bool {
        let has_doubtful_gap = self.gaps.values().any(|&state| state == MarkState::Doubtful);
        (has_doubtful_gap || !self.doubted.is_empty()) && !self.is_held_against_repair
    }
}
