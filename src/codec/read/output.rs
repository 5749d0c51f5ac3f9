//! The output of a decoder: all of it, or as much as is still needed.

use std::ops::Range;
use std::sync::Arc;

use super::{Mending, Slice, UnknownBytes};
use crate::codec::{Checksum, Error, Format, Match, Options, Token, reserve};

/// Copies move this many bytes at a time, whatever their length, and may overshoot into the slack.
const STRIDE: usize = 32;
/// The buffer is zeroed this far ahead: little enough to still be in the cache when it is filled.
const GROWTH: usize = 64 << 10;

/// Output is dropped once there is so much of it. More would leave the cache, and less would mean
/// moving the window more often.
const DROPPED_AT_ONCE: usize = 256 << 10;
/// Even without a window so much is kept: a short member, or the target of a link.
const LEAST_KEPT: usize = 8 << 10;

/// The output so far, as far as a question about it needs.
#[derive(Clone, Copy)]
pub(crate) struct Produced<'a> {
    pub kept: Slice<'a>,
    /// The checksum of the present member's bytes before those.
    dropped_sum: Option<u32>,
}

impl<'a> From<Slice<'a>> for Produced<'a> {
    fn from(kept: Slice<'a>) -> Self {
        Self { kept, dropped_sum: None }
    }
}

impl Produced<'_> {
    /// The checksum of a range, which starts among the bytes kept or else where the member does.
    pub fn sum(self, checksum: Checksum, range: Range<usize>) -> u32 {
        let kept = self.kept.get(range.start.max(self.kept.start)..range.end).unwrap_or_default();
        match self.dropped_sum.filter(|_| range.start < self.kept.start) {
            Some(sum) => checksum.continued(sum, kept),
            None => checksum.of(kept),
        }
    }
}

/// What is remembered of the present member's bytes that were dropped.
#[derive(Clone, Copy, Default)]
struct Dropped {
    member_start: usize,
    sum: Option<u32>,
    has_unfilled: bool,
}

pub(super) struct Output {
    /// The output from `start` on, followed by slack.
    buffer: Vec<u8>,
    start: usize,
    /// How much of the buffer is output.
    len: usize,
    /// So many bytes are never dropped.
    window: usize,
    checksum: Option<Checksum>,
    dropped: Dropped,
    unknown: UnknownBytes,
    /// The unknown bytes that hold a guess.
    guessed: UnknownBytes,
    mending: Option<Arc<Mending>>,
    /// Copies cannot see across this offset, because bytes are missing there.
    gap: Option<usize>,
    /// From this index of the buffer on, every byte is known and no gap intervenes.
    trusted_from: usize,
    preset: Arc<[u8]>,
    max_size: usize,
}

impl Output {
    pub fn new(options: &Options, mending: Option<Arc<Mending>>) -> Self {
        Self {
            buffer: Vec::new(),
            start: 0,
            len: 0,
            window: usize::MAX,
            checksum: None,
            dropped: Dropped::default(),
            unknown: UnknownBytes::default(),
            guessed: UnknownBytes::default(),
            mending,
            gap: None,
            trusted_from: 0,
            preset: options.dictionary.clone().unwrap_or_default(),
            max_size: options.max_size,
        }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.start + self.len
    }

    pub fn produced(&self) -> Produced<'_> {
        let kept = Slice { bytes: &self.buffer[..self.len], start: self.start, is_last: false };
        Produced { kept, dropped_sum: self.dropped.sum }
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

    /// Carries out up to so many literals and copies, while there is room. Returns how many it did.
    /// All that changes stays in registers meanwhile.
    #[inline(always)]
    pub fn apply_all(
        &mut self,
        most: u64,
        earliest: usize,
        mut next: impl FnMut(usize) -> Option<Token>,
    ) -> u64 {
        const LONGEST_COPY: usize = 258;

        let floor = self.trusted_from.max(earliest.saturating_sub(self.start));
        let (buffer, mut at, mut left) = (&mut self.buffer[floor..], self.len - floor, most);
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
        self.len = floor + at;
        most - left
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
        if copy.distance() > self.len - self.trusted_from {
            return self.copy_with_care(copy);
        }
        copy_back(&mut self.buffer, self.len, copy);
        self.len += copy.length();
        true
    }

    /// A copy that may meet unknown bytes, a gap or the dictionary.
    #[cold]
    fn copy_with_care(&mut self, copy: Match) -> bool {
        let mut marked = true;
        for at in self.len()..self.len() + copy.length() {
            let value = match (at.checked_sub(copy.distance()), self.gap) {
                (Some(from), Some(gap)) if from < gap => None,
                (Some(from), _) => self.kept(from).filter(|_| !self.unknown.contains(from)),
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
                    marked &= self.guess(at, self.kept(from).unwrap_or(0));
                }
            }
        }
        marked
    }

    fn kept(&self, offset: usize) -> Option<u8> {
        self.produced().kept.byte(offset)
    }

    /// Gives up on bytes that were already written. False if memory ran out.
    pub fn mark_unknown(&mut self, range: Range<usize>) -> bool {
        self.trusted_from = self.trusted_from.max(range.end - self.start);
        self.buffer[range.start - self.start..range.end - self.start].fill(0);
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
        self.buffer[offset - self.start] = value;
        self.guessed.insert(offset..offset + 1)
    }

    pub fn has_unfilled(&self, range: Range<usize>) -> bool {
        range.start < self.start && self.dropped.has_unfilled
            || self.unknown.ranges_in(range).flatten().any(|offset| !self.guessed.contains(offset))
    }

    /// Takes the guesses in a range for known bytes, and returns how many they are.
    pub fn confirm(&mut self, range: Range<usize>) -> usize {
        self.unknown.remove(range.clone());
        self.guessed.remove(range)
    }

    pub fn mark_gap(&mut self) {
        self.gap = Some(self.len());
        self.trusted_from = self.len;
    }
}

/// Carries out a copy at an index. Its source and a stride of slack after it must lie in the buffer.
///
/// A copy that rereads its own output repeats with the distance as its period. So while the source is
/// nearer than a stride, each move makes only that many bytes right, and the next can reach twice as far.
#[inline(always)]
fn copy_back(buffer: &mut [u8], mut to: usize, copy: Match) {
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

/// Keeping only the window.
impl Output {
    pub fn sliding(self, format: Format) -> Self {
        let window = format.limits().map_or(0, |limits| limits.max_window).max(LEAST_KEPT);
        Self { window, checksum: format.output_checksum(), max_size: usize::MAX, ..self }
    }

    pub fn set_mending(&mut self, mending: Option<Arc<Mending>>) {
        self.mending = mending;
    }

    pub fn doubtful(&self) -> (&UnknownBytes, &UnknownBytes) {
        (&self.unknown, &self.guessed)
    }

    pub fn start_member(&mut self) {
        self.dropped = Dropped { member_start: self.len(), ..Dropped::default() };
    }

    pub fn member_start(&self) -> usize {
        self.dropped.member_start
    }

    /// Drops the bytes before an offset that lie outside the window, if they are enough to be worth it.
    pub fn drop_before(&mut self, offset: usize) {
        let count = offset.saturating_sub(self.start).min(self.len.saturating_sub(self.window));
        if count >= DROPPED_AT_ONCE.max(self.len - count) {
            self.dropped = self.dropped_with(count);
            self.buffer.copy_within(count..self.len, 0);
            self.forget(count);
        }
    }

    /// A copy that has only the window.
    pub fn window(&self) -> Self {
        let count = self.len.saturating_sub(self.window);
        let mut copy = Self {
            buffer: self.buffer[count..self.len].to_vec(),
            dropped: self.dropped_with(count),
            unknown: self.unknown.clone(),
            guessed: self.guessed.clone(),
            mending: None,
            preset: Arc::clone(&self.preset),
            ..*self
        };
        copy.forget(count);
        copy
    }

    /// What is to be remembered once so many more bytes are dropped.
    fn dropped_with(&self, count: usize) -> Dropped {
        let Dropped { member_start, has_unfilled, .. } = self.dropped;
        let end = self.start + count;
        if member_start >= end {
            return self.dropped;
        }
        Dropped {
            member_start,
            sum: self.checksum.map(|checksum| self.produced().sum(checksum, member_start..end)),
            has_unfilled: has_unfilled || self.has_unfilled(member_start..end),
        }
    }

    fn forget(&mut self, count: usize) {
        (self.start, self.len) = (self.start + count, self.len - count);
        self.trusted_from = self.trusted_from.saturating_sub(count);
        self.unknown.forget_before(self.start);
        self.guessed.forget_before(self.start);
    }
}
