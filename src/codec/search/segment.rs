//! The result of parsing a part of the input.

use std::ops::Range;

use super::{Match16, Rules};

/// Threads take this much input at a time. It is fixed, so that output never depends on their
/// number, and large enough that filling a window first adds little.
pub(crate) const SEGMENT_BYTES: usize = 256 << 10;

/// A match and where in the input it starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Placed {
    pub at: usize,
    pub copy: Match16,
}

/// Whole tokens that cover `range`. Every byte outside the matches is a literal.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Segment {
    pub range: Range<usize>,
    pub matches: Vec<Placed>,
}

impl Segment {
    /// The ranges that threads work on, in batches of a few for each thread.
    pub fn batches(whole: Range<usize>, size: usize) -> impl Iterator<Item = Vec<Range<usize>>> {
        let per_batch = 4 * rayon::current_num_threads();
        let end = whole.end;
        let mut ranges = whole.step_by(size).map(move |start| start..end.min(start + size));
        std::iter::repeat_with(move || ranges.by_ref().take(per_batch).collect::<Vec<_>>())
            .take_while(|batch| !batch.is_empty())
    }

    /// The tokens of a part whose ends are those of tokens.
    pub fn slice(&self, range: Range<usize>) -> Self {
        let index = |at: usize| self.matches.partition_point(|placed| placed.at < at);
        Self { matches: self.matches[index(range.start)..index(range.end)].to_vec(), range }
    }

    /// Each match with the literals before it, and then the literals after the last one.
    pub fn sequences(&self) -> impl Iterator<Item = (Range<usize>, Option<Match16>)> {
        let mut done = self.range.start;
        (0..=self.matches.len()).map(move |index| match self.matches.get(index) {
            Some(&Placed { at, copy }) => {
                (std::mem::replace(&mut done, at + copy.length())..at, Some(copy))
            }
            None => (done..self.range.end, None),
        })
    }

    /// The tokens, in order.
    pub fn choices(&self, rules: &Rules) -> impl Iterator<Item = Choice> {
        let (mut at, mut matches) = (self.range.start, self.matches.iter().peekable());
        std::iter::from_fn(move || {
            let copy = matches.next_if(|next| next.at == at).map(|placed| placed.copy);
            let choice = (at < self.range.end).then_some(Choice { at, copy });
            at += copy.map_or(1, |copy| rules.advance(copy.length()));
            choice
        })
    }
}

/// The token that starts at a position: a match, or else a literal.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Choice {
    pub at: usize,
    pub copy: Option<Match16>,
}
