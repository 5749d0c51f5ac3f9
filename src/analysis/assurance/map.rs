//! The bytes that cannot be believed, as a list.

use std::ops::Range;

use super::Assurance;
use super::ranges::between;
use crate::codec::read::UnknownBytes;

/// Some bytes that are not known to be right. If there are none, an unknown number is missing there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Mark {
    pub bytes: Range<usize>,
    pub state: MarkState,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MarkState {
    Unknown,
    Guessed,
    /// They were decoded, but may be wrong.
    Doubtful,
}

impl MarkState {
    /// The name that the JSON output uses.
    pub fn name(self) -> &'static str {
        match self {
            Self::Unknown => "unknown",
            Self::Guessed => "guessed",
            Self::Doubtful => "doubtful",
        }
    }
}

impl Assurance {
    /// The marks in a piece of the output, in order. The unknown bytes and the guessed ones among them
    /// are given, since those of a large stream are at hand only piece by piece.
    pub fn marks<'a>(
        &'a self,
        (unknown, guessed): (&'a UnknownBytes, &'a UnknownBytes),
        piece: Range<usize>,
    ) -> impl Iterator<Item = Mark> + 'a {
        let marked = |state| move |bytes| Mark { bytes, state };
        let filled = move |hole: Range<usize>| {
            let rest = between(hole.clone(), guessed.ranges_in(hole.clone()))
                .map(marked(MarkState::Unknown));
            in_order(guessed.ranges_in(hole).map(marked(MarkState::Guessed)), rest)
        };
        let decoded =
            move |doubted: Range<usize>| between(doubted.clone(), unknown.ranges_in(doubted));
        let gaps_in = |bytes: Range<usize>| {
            self.gaps.range(bytes).map(|(&at, &state)| Mark { bytes: at..at, state })
        };
        let split_at_gaps = move |mark: Mark| {
            between(mark.bytes.clone(), gaps_in(mark.bytes).map(|gap| gap.bytes))
                .map(marked(mark.state))
        };
        let doubtful =
            self.doubted.within(piece.clone()).flat_map(decoded).map(marked(MarkState::Doubtful));
        // The last piece has the gap at its end too.
        let gaps = gaps_in(piece.start..piece.end + usize::from(piece.end == self.size));
        let bytes = in_order(unknown.ranges_in(piece).flat_map(filled), doubtful);
        in_order(gaps, bytes.flat_map(split_at_gaps))
    }
}

/// Merges two lists that are in order. Of marks with the same start, those of `first` come first.
fn in_order(
    first: impl Iterator<Item = Mark>,
    second: impl Iterator<Item = Mark>,
) -> impl Iterator<Item = Mark> {
    let (mut first, mut second) = (first.peekable(), second.peekable());
    std::iter::from_fn(move || {
        let next_start = second.peek().map_or(usize::MAX, |mark| mark.bytes.start);
        first.next_if(|mark| mark.bytes.start <= next_start).or_else(|| second.next())
    })
}
