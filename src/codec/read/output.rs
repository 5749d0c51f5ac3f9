//! The growing output of a decoder.

use std::ops::Range;
use std::sync::Arc;

use super::{Mending, UnknownBytes};
use crate::codec::{Error, Match, Options, Token, reserve};

/// Copies move this many bytes at a time, whatever their length, and may overshoot into the slack.
const STRIDE: usize = 32;
/// The buffer is zeroed this far ahead: little enough to still be in the cache when it is filled.
const GROWTH: usize = 64 << 10;

pub(super) struct Output {
    /// The output, followed by slack.
    buffer: Vec<u8>,
    len: usize,
    unknown: UnknownBytes,
    /// The unknown bytes that hold a guess.
    guessed: UnknownBytes,
    mending: Option<Arc<Mending>>,
    /// Copies cannot see across this offset, because bytes are missing there.
    gap: Option<usize>,
    /// From this offset on, every byte is known and no gap intervenes.
    trusted_from: usize,
    preset: Arc<[u8]>,
    max_size: usize,
}

impl Output {
    pub fn new(options: &Options, mending: Option<Arc<Mending>>) -> Self {
        Self {
            buffer: Vec::new(),
            len: 0,
            unknown: UnknownBytes::default(),
            guessed: UnknownBytes::default(),
            mending,
            gap: None,
            trusted_from: 0,
            preset: options.dictionary.clone().unwrap_or_default(),
            max_size: options.max_size,
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn bytes(&self) -> &[u8] {
        &self.buffer[..self.len]
    }

    /// The bytes, which of them are unknown, and which of those are guessed.
    pub fn finish(mut self) -> Result<(Vec<u8>, UnknownBytes, UnknownBytes), Error> {
        self.check_size(self.len)?;
        self.buffer.truncate(self.len);
        self.buffer.shrink_to_fit();
        Ok((self.buffer, self.unknown, self.guessed))
    }

    fn check_size(&self, size: usize) -> Result<(), Error> {
        if size > self.max_size { Err(Error::OutputTooLarge(self.max_size)) } else { Ok(()) }
    }

    /// Whether `length` more bytes fit without a call to [`Self::grow`].
    #[inline(always)]
    pub fn has_room(&self, length: usize) -> bool {
        self.len + length + STRIDE <= self.buffer.len()
    }

    #[cold]
    pub fn grow(&mut self, length: usize) -> Result<(), Error> {
        self.check_size(self.len + length)?;
        let wanted = self.len + length + STRIDE + GROWTH.min(self.len + 256);
        let additional = wanted.saturating_sub(self.buffer.len());
        reserve(&mut self.buffer, additional)?;
        self.buffer.resize(self.buffer.len() + additional, 0);
        Ok(())
    }

    pub fn extend(&mut self, bytes: &[u8]) {
        self.buffer[self.len..][..bytes.len()].copy_from_slice(bytes);
        self.len += bytes.len();
    }

    /// Carries out a token, for which there must be room. False if memory ran out.
    #[inline(always)]
    pub fn apply(&mut self, token: Token) -> bool {
        match token {
            Token::Literal(value) => self.push(value),
            Token::Run { value, count } => self.fill(value, count),
            Token::Match(copy) => return self.copy(copy),
            Token::Triple(copy, value) => {
                let copied = copy.length() == 0 || self.copy(copy);
                self.push(value);
                return copied;
            }
        }
        true
    }

    #[inline(always)]
    fn push(&mut self, value: u8) {
        let at = self.len;
        self.buffer[at] = value;
        self.len = at + 1;
    }

    pub fn fill(&mut self, value: u8, count: usize) {
        self.buffer[self.len..][..count].fill(value);
        self.len += count;
    }

    #[inline(always)]
    fn copy(&mut self, copy: Match) -> bool {
        let (distance, length, at) = (copy.distance(), copy.length(), self.len);
        if distance > at - self.trusted_from {
            return self.copy_with_care(copy);
        }
        let reach = &mut self.buffer[at - distance..at + length + STRIDE];
        if length <= STRIDE.min(distance) {
            reach.copy_within(..STRIDE, distance);
        } else if distance >= STRIDE {
            for done in (0..length).step_by(STRIDE) {
                reach.copy_within(done..done + STRIDE, distance + done);
            }
        } else {
            // The copy repeats with the distance as its period, so each pass can double it.
            let mut filled = distance;
            while filled < distance + length {
                let count = filled.min(distance + length - filled);
                reach.copy_within(..count, filled);
                filled += count;
            }
        }
        self.len = at + length;
        true
    }

    /// A copy that may meet unknown bytes, a gap or the dictionary.
    #[cold]
    fn copy_with_care(&mut self, copy: Match) -> bool {
        let mut marked = true;
        for at in self.len..self.len + copy.length() {
            let value = match (at.checked_sub(copy.distance()), self.gap) {
                (Some(from), Some(gap)) if from < gap => None,
                (Some(from), _) => (!self.unknown.contains(from)).then(|| self.buffer[from]),
                (None, Some(_)) => None,
                (None, None) => self.preset.iter().rev().nth(copy.distance() - at - 1).copied(),
            };
            self.push(value.unwrap_or(0));
            if value.is_none() {
                marked &= self.mark_unknown(at..at + 1);
                let from = at
                    .checked_sub(copy.distance())
                    .filter(|&from| self.gap.is_none_or(|gap| from >= gap));
                if let Some(from) = from.filter(|&from| self.guessed.contains(from)) {
                    marked &= self.guess(at, self.buffer[from]);
                }
            }
        }
        marked
    }

    /// Gives up on bytes that were already written. False if memory ran out.
    pub fn mark_unknown(&mut self, range: Range<usize>) -> bool {
        self.trusted_from = self.trusted_from.max(range.end);
        self.buffer[range.clone()].fill(0);
        let mending = self.mending.take_if(|mending| !mending.values.is_empty());
        let mut marked = self.unknown.insert(range.clone());
        if let Some(mending) = mending {
            marked &=
                mending.values.range(range).all(|(&offset, &value)| self.guess(offset, value));
            self.mending = Some(mending);
        }
        marked
    }

    fn guess(&mut self, offset: usize, value: u8) -> bool {
        self.buffer[offset] = value;
        self.guessed.insert(offset..offset + 1)
    }

    pub fn has_unfilled(&self, mut range: Range<usize>) -> bool {
        !self.unknown.is_empty()
            && range.any(|offset| self.unknown.contains(offset) && !self.guessed.contains(offset))
    }

    /// Takes the guesses in a range for known bytes, and returns how many they are.
    pub fn confirm(&mut self, range: Range<usize>) -> usize {
        self.unknown.remove(range.clone());
        self.guessed.remove(range)
    }

    pub fn mark_gap(&mut self) {
        self.gap = Some(self.len);
        self.trusted_from = self.len;
    }
}
