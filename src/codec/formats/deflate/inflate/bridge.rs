//! Reading across a stretch that is known to be damaged.

use std::sync::Arc;

use super::{Inflater, Phase, Progress};
use crate::codec::formats::deflate::rejoin::Block;
use crate::codec::formats::deflate::resync::{Landmark, can_end_block, is_landmark, next_block};
use crate::codec::formats::deflate::tables::Lengths;
use crate::codec::read::{Question, Scanner, Scope, Sink, Stretch};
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
        let (start, end) = (scan.at(), span.end().max(scan.at()).min(scan.end()));
        let next_stretch = |span: &Span| Some(scan.sink.stretch_ahead(span.end())?.0);
        let later: Vec<Span> =
            std::iter::successors(Some(span), next_stretch).skip(1).take(MOST_IN_A_BLOCK).collect();

        let stream = scan.stream;
        let search = |_: &[u8]| {
            let block = next_block(stream, end, landmark);
            let inside = self.place_in_block(stream, end..block, &later, landmark);
            (inside.unwrap_or(block).0 << 1 | u64::from(inside.is_some()), usize::MAX)
        };
        let answer = scan.sink.ask(Question::Bridge(start), search).unwrap_or(scan.end().0 << 1);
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
        *self = Self::new(self.history);
        if is_landmark(stream, resume, landmark) { Progress::Abandoned } else { Progress::Reading }
    }

    /// Where among these bits the open block goes on, if it does.
    fn place_in_block(
        &self,
        stream: &[u8],
        bits: std::ops::Range<BitPos>,
        later: &[Span],
        landmark: Landmark,
    ) -> Option<BitPos> {
        let is_true_end = |at| can_end_block(stream, at, self.in_last_block, landmark);
        let codes = match &self.phase {
            Phase::BlockHeader => return None,
            Phase::Stored { end } => {
                let end = BitPos::of_byte(*end);
                return (bits.start <= end && is_true_end(end)).then_some(bits.start);
            }
            Phase::Tokens(codes, _) => Arc::clone(codes),
            Phase::TokensWithoutCodes(tables_at) => {
                Arc::new(Lengths::peek(stream, *tables_at).ok()?.0.codes())
            }
        };
        Block { stream, codes: &codes, limit: bits.end }.rejoin(bits.start, later, is_true_end)
    }
}
