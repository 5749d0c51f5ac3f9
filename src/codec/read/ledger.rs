//! The evidence that a reading gathers about its output. What follows from it is for
//! `analysis::assurance` to say.

use std::ops::Range;

use crate::codec::FaultCode;

/// So many entries of each kind are kept. A file of 64 GiB in pieces of 64 KiB has as many joins.
const MOST_KEPT: usize = 1 << 20;

/// What a parser can vouch for.
pub(crate) enum Fact {
    /// A checksum holds. It has the output that it covers, unless it is one of the stream's own bytes.
    ChecksumHeld(Option<Range<usize>>),
    /// This output is right, by a checksum of the stream's bytes that make it.
    Covered(Range<usize>),
    /// The same for all the output, unless there has been a fault.
    AllCovered,
    /// A piece ends here that is checked only by itself.
    Join,
    /// An index shows that the pieces of this output are all there, and in their order.
    Ordered(Range<usize>),
    /// An index shows that they are not, for the output from this offset on. A fault follows.
    Disordered(usize),
    /// What was just read would hardly be valid if the reader had lost its place. So damage that
    /// breaks a rule later lies after this point.
    InStep,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Ledger {
    pub checksums_held: u64,
    /// The output over which checksums hold, in order and apart.
    pub covered: Vec<Range<usize>>,
    /// The places where a lost, repeated or swapped piece would not show, in order.
    pub joins: Vec<usize>,
    /// From here on joins are not listed, and may lie anywhere.
    pub unlisted_joins: Option<usize>,
    pub breaks: Vec<Break>,
    /// The places where an unknown number of bytes is missing, in order.
    pub gaps: Vec<usize>,
    /// How many guesses a checksum has shown to be right.
    pub confirmed_bytes: usize,

    last_in_step: usize,
    /// The latest place since the last break across which no copy reaches.
    restart: Option<usize>,
    /// The breaks from this index on have no end yet.
    first_open: usize,
}

/// A place in the output where the reader may have been out of step.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Break {
    pub code: FaultCode,
    pub at: usize,
    /// The last place before it where the reader was known to be in step.
    pub since: usize,
    /// The first place after it where the reader was in step again, and copied nothing from before.
    pub until: usize,
}

impl Ledger {
    /// Takes in a fact that was found when the output had reached `offset`.
    pub(super) fn add(&mut self, fact: Fact, offset: usize) {
        match fact {
            Fact::ChecksumHeld(output) => {
                self.checksums_held += 1;
                output.into_iter().for_each(|output| self.cover(output));
            }
            Fact::Covered(output) => self.cover(output),
            Fact::AllCovered => self.cover(0..offset),
            Fact::Join => self.add_join(offset),
            Fact::Ordered(output) => self.drop_joins_after(output.start),
            Fact::Disordered(start) => self.last_in_step = start,
            Fact::InStep => self.step_in(offset),
        }
    }

    fn cover(&mut self, output: Range<usize>) {
        self.drop_joins_after(output.start);
        self.add_join(output.start);
        self.step_in(output.end);
        while self.covered.pop_if(|last| last.start > output.start).is_some() {}
        let is_full = self.covered.len() == MOST_KEPT;
        match self.covered.last_mut() {
            Some(last) if last.end >= output.start => last.end = last.end.max(output.end),
            _ => self.covered.extend((!is_full).then_some(output)),
        }
    }

    fn add_join(&mut self, offset: usize) {
        if self.joins.len() == MOST_KEPT {
            self.unlisted_joins.get_or_insert(offset);
        } else if offset > self.joins.last().copied().unwrap_or(0) {
            self.joins.push(offset);
        }
    }

    fn drop_joins_after(&mut self, offset: usize) {
        self.joins.truncate(self.joins.partition_point(|&join| join <= offset));
        self.unlisted_joins.take_if(|first| *first > offset);
    }

    /// A member or an entry starts here, and owes nothing to the one before.
    pub(super) fn start_member(&mut self, offset: usize) {
        self.add_join(offset);
        self.restart(offset);
        self.step_in(offset);
    }

    /// No later copy reaches back across this place.
    pub(super) fn restart(&mut self, offset: usize) {
        self.restart = Some(offset);
    }

    fn step_in(&mut self, offset: usize) {
        self.last_in_step = offset;
        if let Some(restart) = self.restart.take().filter(|_| self.breaks.len() < MOST_KEPT) {
            self.breaks[self.first_open..]
                .iter_mut()
                .for_each(|open| open.until = restart.min(offset));
            self.first_open = self.breaks.len();
        }
    }

    pub(super) fn add_break(&mut self, code: FaultCode, at: usize) {
        // No token copies from a header.
        self.restart =
            (code == FaultCode::BadHeader && self.first_open == self.breaks.len()).then_some(at);
        let is_known = self.breaks[self.first_open..].iter().any(|open| open.code == code);
        if !is_known {
            self.breaks.push(Break { code, at, since: self.last_in_step, until: usize::MAX });
        }
    }

    /// The tokens from here on come from bytes that are known to be bad, so the damage starts no earlier.
    pub(super) fn enter_stretch(&mut self, offset: usize) {
        self.last_in_step = offset;
        self.add_break(FaultCode::Stretch, offset);
    }

    /// Tokens that lie among bad bytes have made the output in this range. Like all those before
    /// them, they may stand for more or less than that.
    pub(super) fn move_gap(&mut self, output: Range<usize>) {
        self.gaps.pop_if(|gap| *gap == output.start);
        self.add_gap(output.end);
        // The parser has not looked for a true token, so it is not back in step until it says so.
        self.restart(usize::MAX);
    }

    pub(super) fn add_gap(&mut self, offset: usize) {
        self.restart(offset);
        if self.gaps.last() != Some(&offset) && self.gaps.len() < MOST_KEPT {
            self.gaps.push(offset);
        }
    }

    /// Whether checksums hold over all of an output of this size.
    pub fn covers_all(&self, size: usize) -> bool {
        self.checksums_held > 0 && self.covered_bytes() >= size
    }

    pub fn covered_bytes(&self) -> usize {
        self.covered.iter().map(Range::len).sum()
    }

    /// What is known of the output before an offset, followed by a reading that was resumed there.
    pub fn continued(&self, offset: usize, rest: &Self) -> Self {
        let earlier = self.covered.iter().filter(|range| range.start < offset);
        let mut ledger = Self { checksums_held: rest.checksums_held, ..Self::default() };
        let covered =
            earlier.map(|range| range.start..range.end.min(offset)).chain(rest.covered.clone());
        covered.for_each(|range| ledger.cover(range));
        ledger.joins =
            self.joins.iter().filter(|&&join| join <= offset).chain(&rest.joins).copied().collect();
        ledger
    }

    /// Adds what is known of the bytes before a filter was undone, which lay at the same offsets.
    pub(super) fn add_filtered(&mut self, outer: &Self) {
        let mut all = [&outer.covered[..], &self.covered].concat();
        all.sort_by_key(|range| range.start);
        self.covered.clear();
        all.into_iter().for_each(|range| self.cover(range));
        (self.joins, self.unlisted_joins) = (outer.joins.clone(), outer.unlisted_joins);
        (self.breaks, self.gaps) = (outer.breaks.clone(), outer.gaps.clone());
    }
}
