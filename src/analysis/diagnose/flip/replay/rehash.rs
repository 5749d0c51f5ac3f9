//! Judging a change to a few bytes by summing again from there on.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use crate::analysis::diagnose::odds::most_candidates;
use crate::codec::{Checksum, Claim, Item, Kind, RunningSum};
use crate::model::Layer;

/// Over more bytes than this, too few candidates can be summed in the time that there is.
const MOST_BYTES: usize = 16 << 20;
/// The sum so far is kept at every so many bytes.
const MARK_BYTES: usize = 1024;
const TRIPLE_BITS: u32 = 18;
const NONE: u32 = u32::MAX;

/// How a change bears on the likeness of the data to itself. Mending nearly always raises it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Likelihood {
    MuchHigher,
    Higher,
    Lower,
}

impl Likelihood {
    pub const ALL: [Self; 3] = [Self::MuchHigher, Self::Higher, Self::Lower];

    fn of_gain(bits: f32) -> Self {
        /// One wrong letter in a text costs about twice this.
        const MUCH: f32 = 6.0;

        match bits {
            MUCH.. => Self::MuchHigher,
            0.0.. => Self::Higher,
            _ => Self::Lower,
        }
    }
}

/// Some bytes whose checksum fails. Indices count from their start.
pub(super) struct Rehash {
    start: usize,
    bytes: Vec<u8>,
    stated: u64,
    field_mask: u64,
    marks: Vec<RunningSum>,
    /// For each byte, a later one that is copied from it, and the next that is copied from the same.
    first_copy: Vec<u32>,
    next_copy: Vec<u32>,
    /// For each hash of three bytes, the logarithm of how often they occur.
    triples: Vec<f32>,
    /// How many more candidates the checksum can tell apart.
    candidates_left: AtomicU64,
    /// Copies of the bytes that no thread is using.
    spares: Mutex<Vec<Vec<u8>>>,
}

fn triple_at(bytes: &[u8], index: usize) -> usize {
    let word = bytes[index..].iter().take(3).fold(0u32, |word, &byte| word << 8 | u32::from(byte));
    (word.wrapping_mul(0x9e37_79b1) >> (32 - TRIPLE_BITS)) as usize
}

impl Rehash {
    fn new(whole: &[u8], checksum: Checksum, range: Range<usize>, claim: &Claim) -> Option<Self> {
        let bytes = whole.get(range.clone()).filter(|bytes| bytes.len() <= MOST_BYTES)?;
        let mut sum = checksum.start();
        let mark = |part: &[u8]| {
            let before = sum.clone();
            sum.add(part);
            before
        };
        Some(Self {
            start: range.start,
            bytes: bytes.into(),
            stated: claim.stated,
            field_mask: u64::MAX >> (64 - claim.field.bits.min(64)),
            marks: bytes.chunks(MARK_BYTES).map(mark).collect(),
            first_copy: Vec::new(),
            next_copy: Vec::new(),
            triples: Vec::new(),
            candidates_left: most_candidates(checksum).into(),
            spares: Mutex::default(),
        })
    }

    pub fn of_stream(
        layer: &Layer,
        checksum: Checksum,
        range: Range<usize>,
        claim: &Claim,
    ) -> Option<Self> {
        Self::new(layer.stream(), checksum, range, claim)
    }

    pub fn of_output(
        layer: &Layer,
        checksum: Checksum,
        range: Range<usize>,
        claim: &Claim,
    ) -> Option<Self> {
        let mut rehash = Self::new(layer.output(), checksum, range.clone(), claim)?;
        let (mut first_copy, mut next_copy) = (vec![NONE; range.len()], vec![NONE; range.len()]);
        let items = layer.items_near_output(range.clone());
        for item in items.filter(|item| range.contains(&item.offset)) {
            let Some(copy) = item.back_reference() else { continue };
            let start = item.offset - range.start;
            for index in start.max(copy.distance())..start + copy.length() {
                next_copy[index] =
                    std::mem::replace(&mut first_copy[index - copy.distance()], index as u32);
            }
        }
        let mut counts = vec![0u32; 1 << TRIPLE_BITS];
        (0..range.len()).for_each(|index| counts[triple_at(&rehash.bytes, index)] += 1);
        rehash.triples = counts.into_iter().map(|count| (count as f32 + 0.5).log2()).collect();
        Some(Self { first_copy, next_copy, ..rehash })
    }

    pub fn range(&self) -> Range<usize> {
        self.start..self.start + self.bytes.len()
    }

    /// Whether so many candidates were tried that the next fit could be chance.
    pub fn is_spent(&self) -> bool {
        self.candidates_left.load(Relaxed) == 0
    }

    pub fn trial(&self) -> Trial<'_> {
        let spare = self.spares.lock().unwrap_or_else(PoisonError::into_inner).pop();
        Trial { of: self, bytes: spare.unwrap_or_else(|| self.bytes.clone()), changed: Vec::new() }
    }
}

/// A copy of the bytes to try changes on.
pub(super) struct Trial<'a> {
    of: &'a Rehash,
    bytes: Vec<u8>,
    /// The indices at which they differ, the lowest first.
    changed: Vec<usize>,
}

impl Trial<'_> {
    /// Sets the byte at an offset, which may not be lower than one that was set before.
    pub fn set(&mut self, offset: usize, value: u8) {
        let index = offset - self.of.start;
        if std::mem::replace(&mut self.bytes[index], value) != value {
            self.changed.push(index);
        }
    }

    /// Whether the checksum holds if these items make their part of the output, or might.
    pub fn is_mended_by(&mut self, items: &[Item], wanted: Likelihood) -> bool {
        let range = self.of.range();
        let is_inside = |item: &Item| range.start <= item.offset && item.output().end <= range.end;
        let is_plain = |item: &Item| item.extras.preset.is_none() && item.kind != Kind::Stored;
        if !items.iter().all(is_inside) {
            return false;
        }
        if !items.iter().all(is_plain) {
            return wanted == Likelihood::Lower;
        }
        for item in items {
            for offset in item.output() {
                let value = match item.kind {
                    Kind::Literal { value } | Kind::Run { value } => value,
                    Kind::Match { distance } if distance <= offset - range.start => {
                        self.bytes[offset - range.start - distance]
                    }
                    _ => 0,
                };
                self.set(offset, value);
            }
        }
        self.holds(items.last().map_or(0, |last| last.output().end), Some(wanted))
    }

    /// Whether the checksum holds once the changes are copied on beyond `end`. It undoes them.
    pub fn holds(&mut self, end: usize, wanted: Option<Likelihood>) -> bool {
        let take_one = |left: u64| left.checked_sub(1);
        let is_judged = !self.changed.is_empty()
            && wanted.is_none_or(|wanted| wanted == Likelihood::of_gain(self.gain()))
            && self.of.candidates_left.fetch_update(Relaxed, Relaxed, take_one).is_ok();
        let holds = is_judged && {
            self.copy_on(end - self.of.start);
            let mark = self.changed[0] / MARK_BYTES;
            let sum = self.of.marks[mark].clone().after(&self.bytes[mark * MARK_BYTES..]);
            sum.value() & self.of.field_mask == self.of.stated
        };
        for index in self.changed.drain(..) {
            self.bytes[index] = self.of.bytes[index];
        }
        holds
    }

    /// How much more usual the bytes at the two ends of the change have become, in bits.
    fn gain(&self) -> f32 {
        let (first, last) = (self.changed[0], self.changed[self.changed.len() - 1]);
        let at_start = first.saturating_sub(2)..first + 1;
        let at_end = last.saturating_sub(2).max(first + 1)..last + 1;
        let usual = |bytes: &[u8], index: usize| self.of.triples[triple_at(bytes, index)];
        let gain = |index| usual(&self.bytes, index) - usual(&self.of.bytes, index);
        at_start.chain(at_end).map(gain).sum()
    }

    fn copy_on(&mut self, end: usize) {
        let mut done = 0;
        while let Some(&source) = self.changed.get(done) {
            let mut copy = self.of.first_copy.get(source).copied().unwrap_or(NONE);
            while copy != NONE {
                let index = copy as usize;
                if index >= end {
                    self.bytes[index] = self.bytes[source];
                    self.changed.push(index);
                }
                copy = self.of.next_copy[index];
            }
            done += 1;
        }
    }
}

impl Drop for Trial<'_> {
    fn drop(&mut self) {
        let mut spares = self.of.spares.lock().unwrap_or_else(PoisonError::into_inner);
        spares.push(std::mem::take(&mut self.bytes));
    }
}
