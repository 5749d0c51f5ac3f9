//! Reading across a stretch that is known to be damaged.

use std::sync::Arc;

use super::{Inflater, Phase, Progress};
use crate::codec::formats::deflate::rejoin::Block;
use crate::codec::formats::deflate::resync::{Landmark, can_end_block, next_block};
use crate::codec::read::{Produced, Question, Scanner, Scope, Sink, Slice, Stretch};
use crate::codec::{BitPos, Span};

/// So many later stretches are read across to find the end of one block.
const MOST_IN_A_BLOCK: usize = 256;

impl Inflater {
    /// Ends the open item as the stretch's fault, which reaches to where reading can be believed again.
    #[cold]
    pub(super) fn bridge<S: Sink>(
        &mut self,
        scan: &mut Scanner<S>,
        (span, stretch): (Span, Stretch),
        landmark: Landmark,
    ) -> Progress {
        if scan.is_at_horizon(span.end()) {
            scan.pass_unreadable(scan.horizon());
            return Progress::Reading;
        }
        let (start, end) = (scan.at(), span.end().max(scan.at()).min(scan.end()));
        let next_stretch = |span: &Span| Some(scan.sink.stretch_ahead(span.end())?.0);
        let later = std::iter::successors(Some(span), next_stretch).skip(1).take(MOST_IN_A_BLOCK);
        let (stream, horizon) = (scan.stream, scan.horizon());
        let later: Vec<Span> =
            later.map(|span| Span { start: stream.local(span.start), ..span }).collect();

        let search = |_: Produced| {
            let block = next_block(stream.bytes, stream.local(end), landmark, self.dialect);
            let inside = self.place_in_block(stream, stream.local(end)..block, &later, landmark);
            let resume = stream.global(inside.unwrap_or(block));
            (
                resume.min(horizon).0 << 1 | u64::from(inside.is_some() && resume <= horizon),
                usize::MAX,
            )
        };
        let answer = scan.sink.ask(Question::Bridge(start), search).unwrap_or(horizon.0 << 1);
        let (resume, is_same_block) = (BitPos(answer >> 1), answer & 1 == 1);

        let is_stored = is_same_block && matches!(self.phase, Phase::Stored { .. });
        let length = if is_stored { Some(resume.byte() - start.byte()) } else { stretch.length };
        scan.bridge(resume, &Stretch { length, ..stretch });
        if length.is_none() {
            self.history.lose(scan.sink);
        }
        if is_same_block {
            return Progress::Reading;
        }
        scan.sink.close(Scope::Block);
        self.go_on(Self::landing(scan, resume, landmark))
    }

    /// Where among these bits the open block goes on, if it does. They count from the slice's start.
    fn place_in_block(
        &self,
        slice: Slice,
        bits: std::ops::Range<BitPos>,
        later: &[Span],
        landmark: Landmark,
    ) -> Option<BitPos> {
        let stream = slice.bytes;
        let is_true_end =
            |at| can_end_block(stream, at, self.in_last_block, landmark, self.dialect);
        let codes = match &self.phase {
            Phase::BlockHeader | Phase::Lost => return None,
            Phase::Stored { end } => {
                let end = BitPos::of_byte(end.checked_sub(slice.start)?);
                return (bits.start <= end && is_true_end(end)).then_some(bits.start);
            }
            Phase::Tokens(codes) => Arc::clone(codes),
            Phase::TokensWithoutCodes(lengths) => Arc::clone(lengths).codes(),
        };
        Block { stream, codes: &codes, limit: bits.end }.rejoin(bits.start, later, is_true_end)
    }
}
