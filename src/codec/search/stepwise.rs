//! The greedy and the lazy parse, which decide one token at a time.
//!
//! A decision depends on its position alone. So each thread parses a segment as if a token started
//! at its first byte, and the segment before it is then continued until it lands on one of those
//! tokens. From there on the two agree, and the result is that of a single pass.

use std::ops::Range;

use rayon::prelude::*;

use super::segment::SEGMENT_BYTES;
use super::{Finder, Match16, Placed, Search, Segment};
use crate::codec::{Error, Parse};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Decision {
    Literal,
    Take(Match16),
    /// A literal, because this better match starts at the next byte.
    Defer(Match16),
}

/// What to write at `at`, where `found` is the longest match.
#[inline(always)]
pub(crate) fn decide(finder: &mut Finder, at: usize, found: Option<Match16>) -> Decision {
    match found {
        None => Decision::Literal,
        Some(copy) if finder.rules().parse == Parse::Lazy => {
            finder.longest(at + 1, copy.length() + 1).map_or(Decision::Take(copy), Decision::Defer)
        }
        Some(copy) => Decision::Take(copy),
    }
}

/// A parse in progress.
struct Walk<'a> {
    finder: Finder<'a>,
    segment: Segment,
}

impl<'a> Walk<'a> {
    fn over(search: Search<'a>, range: Range<usize>) -> Self {
        let finder = Finder::new(search.data, range.start, search.rules);
        let segment = Segment { range: range.start..range.start, matches: Vec::new() };
        let mut walk = Self { finder, segment };
        walk.extend_to(range.end);
        walk
    }

    /// Adds tokens until they reach or pass `end`.
    fn extend_to(&mut self, end: usize) {
        let mut at = self.segment.range.end;
        let mut deferred_to = None;
        while at < end {
            let found = deferred_to.take().or_else(|| self.finder.longest(at, 0));
            match decide(&mut self.finder, at, found) {
                Decision::Literal => at += 1,
                Decision::Defer(next) => (at, deferred_to) = (at + 1, Some(next)),
                Decision::Take(copy) => {
                    self.segment.matches.push(Placed { at, copy });
                    at += self.finder.rules().advance(copy.length());
                }
            }
        }
        self.segment.range.end = at;
    }

    /// Goes on until a token ends where one of `next` starts, and drops what that covers of `next`.
    fn join(&mut self, next: &mut Segment) {
        let mut covered = 0;
        loop {
            let at = self.segment.range.end;
            covered += next.matches[covered..].iter().take_while(|placed| placed.at < at).count();
            let straddler = covered.checked_sub(1).map(|last| next.matches[last]);
            let rules = self.finder.rules();
            match straddler.map(|placed| placed.at + rules.advance(placed.copy.length())) {
                Some(end) if end > at => self.extend_to(end),
                _ => break,
            }
        }
        next.matches.drain(..covered);
        next.range = self.segment.range.end..next.range.end.max(self.segment.range.end);
    }
}

impl Search<'_> {
    /// Parses greedily or lazily. `prepare` runs in any order, and `write` in order of position.
    pub fn stepwise<T: Send>(
        self,
        prepare: impl Fn(Segment) -> T + Sync,
        mut write: impl FnMut(T) -> Result<(), Error> + Send,
    ) -> Result<(), Error> {
        self.job.begin("encoding", self.data.len());
        let mut unjoined: Option<Walk> = None;
        let (mut joined, mut prepared) = (Vec::new(), Vec::new());
        for batch in Segment::batches(self.start..self.data.len(), SEGMENT_BYTES) {
            self.job.reach(batch[0].start)?;
            let mut walks: Vec<Option<Walk>> = batch.iter().map(|_| None).collect();
            let ready = std::mem::replace(&mut prepared, joined.iter().map(|_| None).collect());
            let mut written = Ok(());
            // One batch is written and the next prepared while this one is parsed. The short tasks
            // come last, so that no core waits long for another to finish.
            rayon::scope_fifo(|scope| {
                let prepare = &prepare;
                scope
                    .spawn_fifo(|_| written = ready.into_iter().flatten().try_for_each(&mut write));
                for (range, walk) in batch.into_iter().zip(&mut walks) {
                    scope.spawn_fifo(move |_| *walk = Some(Walk::over(self, range)));
                }
                for (segment, result) in joined.drain(..).zip(&mut prepared) {
                    scope.spawn_fifo(move |_| *result = Some(prepare(segment)));
                }
            });
            written?;
            for mut walk in walks.into_iter().flatten() {
                if let Some(mut before) = unjoined.take() {
                    before.join(&mut walk.segment);
                    joined.push(before.segment);
                }
                unjoined = Some(walk);
            }
        }
        joined.extend(unjoined.map(|walk| walk.segment));
        let last: Vec<T> = joined.into_par_iter().map(&prepare).collect();
        prepared.into_iter().flatten().chain(last).try_for_each(write)
    }
}
