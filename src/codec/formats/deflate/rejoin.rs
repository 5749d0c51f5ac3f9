//! Finding the tokens of a block again, after a damaged stretch in its middle.
//!
//! No token takes more than 48 bits, or 60 in Deflate64, so one of so many readings from neighbouring
//! bits starts on a token.
//! Prefix codes fall into step, and from where all the readings agree, they are that one. That holds
//! only if the block's tables still apply, and the stretch may have hidden the start of another block.
//! So the tokens are believed only if they lead to an end of the block that something sensible follows.

use super::symbols::{END_OF_BLOCK, LITERAL_SYMBOLS};
use super::tables::Codes;
use crate::codec::bits::peek_low_first;
use crate::codec::{BitPos, Span};

/// The rest of a block whose tables are known.
pub(super) struct Block<'a> {
    pub stream: &'a [u8],
    pub codes: &'a Codes,
    /// The block cannot reach beyond this.
    pub limit: BitPos,
}

enum Step {
    Token,
    EndOfBlock,
    Invalid,
}

impl Block<'_> {
    /// The first token from `from` on that can be believed. `later` are the other damaged stretches,
    /// and `is_true_end` judges the place after an end-of-block code.
    pub fn rejoin(
        &self,
        from: BitPos,
        mut later: &[Span],
        is_true_end: impl Fn(BitPos) -> bool,
    ) -> Option<BitPos> {
        let mut first = self.in_step(from)?;
        let mut at = first;
        while at < self.limit {
            let (step, next) = self.step(at);
            if let Some((stretch, rest)) = later.split_first()
                && next > stretch.start
            {
                let is_first = at == first;
                (at, later) = (self.in_step(stretch.end().max(at))?, rest);
                first = if is_first { at } else { first };
                continue;
            }
            at = match step {
                Step::Token => next,
                Step::EndOfBlock if is_true_end(next) => return Some(first),
                // The damage reaches farther than was thought.
                Step::EndOfBlock | Step::Invalid => {
                    first = self.in_step(next)?;
                    first
                }
            };
        }
        None
    }

    /// Where the readings from the bits after `from` have all come together.
    fn in_step(&self, from: BitPos) -> Option<BitPos> {
        // Bit n stands for a reading that has come to n bits after `at`.
        let mut readings = (1u64 << self.codes.lengths.dialect.most_token_bits()) - 1;
        let mut at = from;
        while readings != 1 {
            if let (Step::Token, next) = self.step(at) {
                readings |= 1 << (next - at);
            }
            readings &= !1;
            if readings == 0 || at >= self.limit {
                return None;
            }
            at += u64::from(readings.trailing_zeros());
            readings >>= readings.trailing_zeros();
        }
        Some(at)
    }

    /// What the bits at this place are, and where they end.
    fn step(&self, at: BitPos) -> (Step, BitPos) {
        let bits = peek_low_first(self.stream, at);
        let first = self.codes.literals.decode(bits);
        let after_first = at + first.total_bits().max(1);
        match usize::from(first.symbol) {
            ..END_OF_BLOCK => (Step::Token, after_first),
            END_OF_BLOCK => (Step::EndOfBlock, after_first),
            LITERAL_SYMBOLS.. => (Step::Invalid, after_first),
            _ => {
                let second = self.codes.distances.decode(peek_low_first(self.stream, after_first));
                let is_valid =
                    usize::from(second.symbol) < self.codes.lengths.dialect.distance_symbols();
                (
                    if is_valid { Step::Token } else { Step::Invalid },
                    after_first + second.total_bits(),
                )
            }
        }
    }
}
