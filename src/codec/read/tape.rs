//! The end of the output, for a parser to write on directly.

use crate::codec::{Match, Token};

/// Copies move this many bytes at a time, whatever their length, and may overshoot into the slack.
pub(super) const STRIDE: usize = 32;

/// It makes the same bytes as a token at a time does, but with all that changes in registers. Only
/// sound tokens go here: the parser leaves any other to its usual way.
pub(crate) struct Tape<'a> {
    /// The output that copies may come from, and then room and slack.
    buffer: &'a mut [u8],
    at: usize,
    tokens: u64,
    wanted: u64,
}

impl<'a> Tape<'a> {
    #[inline(always)]
    pub(super) fn new(buffer: &'a mut [u8], at: usize, wanted: u64) -> Self {
        Self { buffer, at, tokens: 0, wanted }
    }

    pub(super) fn tokens(&self) -> u64 {
        self.tokens
    }

    /// How far back a copy may reach.
    #[inline(always)]
    pub fn reach(&self) -> usize {
        self.at
    }

    /// Whether more tokens are wanted, and so many bytes fit.
    #[inline(always)]
    pub fn takes(&self, bytes: usize) -> bool {
        self.tokens < self.wanted && self.at + bytes + STRIDE <= self.buffer.len()
    }

    /// Writes as many of these literals as are wanted and fit, and says how many.
    pub fn some_literals(&mut self, source: &[u8]) -> usize {
        let wanted = self.wanted.saturating_sub(self.tokens) as usize;
        let count =
            self.buffer.len().saturating_sub(self.at + STRIDE).min(wanted).min(source.len());
        if count > 0 {
            self.literals(source, count);
        }
        count
    }

    /// The byte at a distance within the reach.
    #[inline(always)]
    pub fn byte_back(&self, distance: usize) -> u8 {
        self.buffer.get(self.at.wrapping_sub(distance)).copied().unwrap_or(0)
    }

    #[inline(always)]
    pub fn literal(&mut self, value: u8) {
        self.buffer[self.at] = value;
        (self.at, self.tokens) = (self.at + 1, self.tokens + 1);
    }

    /// Writes the first `count` bytes of `source`, each a token.
    #[inline(always)]
    pub fn literals(&mut self, source: &[u8], count: usize) {
        const FEW: usize = 16;

        match source.first_chunk::<FEW>() {
            Some(few) if count <= FEW => self.buffer[self.at..][..FEW].copy_from_slice(few),
            _ => self.buffer[self.at..][..count].copy_from_slice(&source[..count]),
        }
        self.at += count;
        self.tokens += count as u64;
    }

    #[inline(always)]
    pub fn copy(&mut self, copy: Match) {
        copy_back(self.buffer, self.at, copy);
        self.at += copy.length();
        self.tokens += 1;
    }

    /// Writes literals, and copies of up to 258 bytes, until `next` gives none. That is told the reach.
    #[inline(always)]
    pub fn take_short(&mut self, mut next: impl FnMut(usize) -> Option<Token>) {
        const LONGEST_COPY: usize = 258;

        let (buffer, mut at, mut left) = (&mut *self.buffer, self.at, self.wanted - self.tokens);
        let full = buffer.len().saturating_sub(LONGEST_COPY + STRIDE);
        while left > 0 && at < full {
            match next(at) {
                Some(Token::Literal(value)) => {
                    buffer[at] = value;
                    at += 1;
                }
                Some(Token::Match(copy)) => {
                    copy_back(buffer, at, copy);
                    at += copy.length();
                }
                _ => break,
            }
            left -= 1;
        }
        (self.at, self.tokens) = (at, self.wanted - left);
    }
}

/// Carries out a copy at an index. Its source and a stride of slack after it must lie in the buffer.
///
/// A copy that rereads its own output repeats with the distance as its period. So while the source is
/// nearer than a stride, each move makes only that many bytes right, and the next can reach twice as far.
#[inline(always)]
pub(super) fn copy_back(buffer: &mut [u8], mut to: usize, copy: Match) {
    let (mut distance, end) = (copy.distance(), to + copy.length());
    loop {
        buffer.copy_within(to - distance..to - distance + STRIDE, to);
        to += distance.min(STRIDE);
        if to >= end {
            return;
        }
        distance <<= usize::from(distance < STRIDE);
    }
}
