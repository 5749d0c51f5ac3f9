//! The output of a decoder: all of it, or as much as is still needed.

use std::ops::Range;
use std::sync::Arc;

use super::tape::{STRIDE, Tape, copy_back};
use super::{Mending, Slice, UnknownBytes};
use crate::codec::{Checksum, Error, Format, Match, Options, RunningSum, Token, reserve};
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
    /// The open checksum, over its bytes before those.
    dropped_sum: Option<&'a RunningSum>,
}

impl<'a> From<Slice<'a>> for Produced<'a> {
    fn from(kept: Slice<'a>) -> Self {
        Self { kept, dropped_sum: None }
    }
}

impl Produced<'_> {
    /// The checksum of a range, which starts among the bytes kept or else where the open one does.
    pub fn sum(self, checksum: Checksum, range: Range<usize>) -> RunningSum {
        let kept = self.kept.get(range.start.max(self.kept.start)..range.end).unwrap_or_default();
        let before = self.dropped_sum.filter(|_| range.start < self.kept.start);
        before.cloned().unwrap_or_else(|| checksum.start()).after(kept)
    }
}

/// What is remembered of the dropped bytes that the open checksum covers.
#[derive(Clone, Default)]
struct Dropped {
    /// Where the checksum starts.
    start: usize,
    sum: Option<RunningSum>,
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
    member_start: usize,
    dropped: Dropped,
    unknown: UnknownBytes,
    /// The unknown bytes that hold a guess.
    guessed: UnknownBytes,
    mending: Option<Arc<Mending>>,
    /// Copies cannot see across this offset, because bytes are missing there.
    gap: Option<usize>,
    /// From this index of the buffer on, every byte is known and no gap intervenes.
    trusted_from: usize,
    /// Before this offset, copies see the preset and not the output.
    origin: usize,
    preset: Arc<[u8]>,
    max_size: usize,
    /// The distance of a copy whose source was dropped already.
    overreach: Option<usize>,
}

impl Output {
    pub fn new(options: &Options, mending: Option<Arc<Mending>>) -> Self {
        Self {
            buffer: Vec::new(),
            start: 0,
            len: 0,
            window: usize::MAX,
            checksum: None,
            member_start: 0,
            origin: 0,
            dropped: Dropped::default(),
            unknown: UnknownBytes::default(),
            guessed: UnknownBytes::default(),
            mending,
            gap: None,
            trusted_from: 0,
            preset: options.dictionary.clone().unwrap_or_default(),
            max_size: options.max_size,
            overreach: None,
        }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.start + self.len
    }

    pub fn produced(&self) -> Produced<'_> {
        let kept = Slice { bytes: &self.buffer[..self.len], start: self.start, is_last: false };
        Produced { kept, dropped_sum: self.dropped.sum.as_ref() }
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

    /// Why a token could not be carried out, or bytes not be marked.
    pub fn error(&self) -> Error {
        match self.overreach {
            Some(distance) => Error::WindowTooLarge(distance, self.window),
            None => Error::OutOfMemory(self.len() / 8),
        }
    }

    /// Carries out a token, for which there must be room. False if that met an [`Self::error`].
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

    /// Has about so many tokens written on a tape, while there is room. Returns how many were.
    #[inline(always)]
    pub fn append(&mut self, wanted: u64, earliest: usize, write: impl FnOnce(&mut Tape)) -> u64 {
        let floor = self.trusted_from.max(earliest.saturating_sub(self.start));
        let mut tape = Tape::new(&mut self.buffer[floor..], self.len - floor, wanted);
        write(&mut tape);
        self.len = floor + tape.reach();
        tape.tokens()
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
            let from = at.checked_sub(copy.distance()).filter(|&from| from >= self.origin);
            let value = match (from, self.gap) {
                (Some(from), Some(gap)) if from < gap => None,
                (Some(from), _) if from < self.start => {
                    (self.overreach, marked) = (Some(copy.distance()), false);
                    None
                }
                (Some(from), _) => self.kept(from).filter(|_| !self.unknown.contains(from)),
                (None, Some(_)) => None,
                (None, None) => {
                    self.preset.iter().rev().nth(self.origin + copy.distance() - at - 1).copied()
                }
            };
            self.push(value.unwrap_or(0));
            if value.is_none() {
                marked &= self.mark_unknown(at..at + 1);
                let from = from.filter(|&from| self.gap.is_none_or(|gap| from >= gap));
                if let Some(from) = from.filter(|&from| self.guessed.contains(from)) {
                    marked &= self.guess(at, self.kept(from).unwrap_or(0));
                }
            }
        }
        marked
    }

    #[inline(always)]
    pub fn byte_back(&self, distance: usize) -> u8 {
        self.buffer.get(self.len.wrapping_sub(distance)).copied().unwrap_or(0)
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

    pub fn start_window(&mut self, bytes: usize, preset: Option<&Arc<[u8]>>) {
        (self.origin, self.gap, self.trusted_from) = (self.len(), None, self.len);
        self.preset = preset.cloned().unwrap_or_default();
        if self.window != usize::MAX {
            self.window = bytes.max(LEAST_KEPT);
        }
    }
}

/// Keeping only the window.
impl Output {
    pub fn sliding(self, format: Format) -> Self {
        /// A format whose window can be larger says so in each stream.
        const MOST_AT_FIRST: usize = 64 << 10;

        let window =
            format.limits().map_or(0, |limits| limits.max_window).clamp(LEAST_KEPT, MOST_AT_FIRST);
        Self { window, checksum: format.output_checksum(), max_size: usize::MAX, ..self }
    }

    pub fn set_mending(&mut self, mending: Option<Arc<Mending>>) {
        self.mending = mending;
    }

    pub fn doubtful(&self) -> (&UnknownBytes, &UnknownBytes) {
        (&self.unknown, &self.guessed)
    }

    pub fn start_member(&mut self) {
        self.member_start = self.len();
        self.start_sum(self.checksum);
    }

    pub fn start_sum(&mut self, checksum: Option<Checksum>) {
        self.checksum = checksum;
        self.dropped = Dropped { start: self.len(), ..Dropped::default() };
    }

    pub fn member_start(&self) -> usize {
        self.member_start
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
        let Dropped { start, has_unfilled, .. } = self.dropped;
        let end = self.start + count;
        if start >= end {
            return self.dropped.clone();
        }
        Dropped {
            start,
            sum: self.checksum.map(|checksum| self.produced().sum(checksum, start..end)),
            has_unfilled: has_unfilled || self.has_unfilled(start..end),
        }
    }

    fn forget(&mut self, count: usize) {
        (self.start, self.len) = (self.start + count, self.len - count);
        self.trusted_from = self.trusted_from.saturating_sub(count);
        self.unknown.forget_before(self.start);
        self.guessed.forget_before(self.start);
    }
}
