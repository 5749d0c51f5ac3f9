//! Finding one flipped bit in a large stream.
//!
//! Only a reading to the end can prove a flip, so few can be tried. Each bit just before the sign is
//! flipped, and a few kilobytes are read from there. The right one leaves no fault, changes the size by
//! what the stated size asks for, and makes the most matches end where they should.
//!
//! A flip that leaves no sign is not looked for. A CRC-32 has too few values to single out one bit
//! among billions.

use std::sync::Arc;

use rayon::prelude::*;

use super::FirstPass;
use super::signs::{Sign, could_go_on};
use crate::analysis::Certainty;
use crate::analysis::assurance::Verdict;
use crate::codec::large::{Flipped, LargeStream, Snapshot, Source};
use crate::codec::read::{OnFault, OwnedSlice, Slice};
use crate::codec::{BitOrder, BitPos, Checksum, Error, FaultCode, Format, Mismatch, Span, Subject};

/// Damage shows within a few hundred tokens. In data with long matches those take this many bits.
const NEARBY_BITS: u64 = 12_000;
/// A rise can also start by chance just before the damage, and a code table has up to so many bits.
const LATER_BITS: u64 = 2600;
/// So much of the stream after the sign is read to judge a flip.
const JUDGED_BITS: u64 = 8 * 6144;
/// The bits of so many items are tried from one snapshot.
const ITEMS_APART: u64 = 32;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Flip {
    pub bit: BitPos,
    /// The output before this offset is right without it.
    pub spares: usize,
    pub verdict: Verdict,
}

impl Flip {
    pub fn applied_to(self, source: Arc<dyn Source>) -> Flipped {
        flipped(source, self.bit)
    }
}

fn flipped(source: Arc<dyn Source>, bit: BitPos) -> Flipped {
    Flipped { source, offset: bit.byte(), mask: BitOrder::LowFirst.mask(bit) }
}

pub(crate) enum Outcome {
    Found(Flip),
    /// So many flips that fit were left untried.
    NotFound {
        untried: usize,
    },
}

/// A flip that fits the tokens near it.
#[derive(Clone, Copy)]
struct Candidate<'a> {
    bit: BitPos,
    from: &'a Snapshot,
    /// How many fewer matches stop short.
    gain: isize,
}

/// Looks for the flip near a sign, or in a checksum. At most so many `passes` over the rest are made.
pub(crate) fn find(
    stream: &LargeStream,
    first: &FirstPass,
    sign: Option<&Sign>,
    passes: usize,
) -> Result<Outcome, Error> {
    if let (1, Some(mismatch)) = (first.decoded.fault_count, first.decoded.mismatches().next())
        && let Some(from) = first.snapshot_before(mismatch.claim.field.start)
    {
        let candidates: Vec<_> =
            bits_behind(mismatch).map(|bit| Candidate { bit, from: &from, gain: 0 }).collect();
        if let Some(flip) = prove(stream, first, &candidates)? {
            return Ok(Outcome::Found(Flip { spares: first.decoded.size, ..flip }));
        }
    }
    let Some(sign) = sign.filter(|_| first.faulty.len() == 1) else {
        return Ok(Outcome::NotFound { untried: 0 });
    };
    let place = Neighbourhood::around(stream, sign)?;
    let mut candidates = place.candidates(size_gap(first.decoded.mismatches()))?;
    candidates.sort_by_key(|candidate| (-candidate.gain, candidate.bit.0.abs_diff(sign.bit.0)));
    let untried = candidates.len().saturating_sub(passes);
    candidates.truncate(passes);
    Ok(prove(stream, first, &candidates)?.map_or(Outcome::NotFound { untried }, Outcome::Found))
}

/// The flip of a bit that was found in some other way, if it makes all of the stream sound.
pub(crate) fn prove_bit(
    stream: &LargeStream,
    first: &FirstPass,
    bit: BitPos,
) -> Result<Option<Flip>, Error> {
    let Some(from) = first.snapshot_before(bit) else { return Ok(None) };
    prove(stream, first, &[Candidate { bit, from: &from, gain: 0 }])
}

/// The bit of a stated value that is one bit off, in either order of its bytes.
fn bits_behind(Mismatch { claim, actual }: &Mismatch) -> impl Iterator<Item = BitPos> {
    let (difference, bytes) = (claim.stated ^ actual, claim.field.bytes());
    let significance = difference.trailing_zeros() as usize;
    let places = difference
        .is_power_of_two()
        .then(|| [bytes.start + significance / 8, bytes.end - 1 - significance / 8]);
    places
        .into_iter()
        .flatten()
        .map(move |byte| BitOrder::LowFirst.position(byte, 1 << (significance % 8)))
}

/// By how many bytes the output must grow, if the stream states its size.
fn size_gap<'a>(mismatches: impl Iterator<Item = &'a Mismatch>) -> Option<isize> {
    let gap = |gap, Mismatch { claim, actual }: &Mismatch| match claim.about {
        // Fields of 32 bits hold a size modulo their range.
        Subject::SizeSince(_) => Some(claim.stated.wrapping_sub(*actual) as i32 as isize),
        // Every format with a CRC over its output states the size too.
        Subject::Output(Checksum::Crc32, _) => Option::or(gap, Some(0)),
        _ => gap,
    };
    mismatches.fold(None, gap)
}

/// The first candidate with which all of the stream is sound, and a checksum holds.
fn prove(
    stream: &LargeStream,
    first: &FirstPass,
    candidates: &[Candidate],
) -> Result<Option<Flip>, Error> {
    let attempt = |&Candidate { bit, from, .. }: &Candidate| -> Result<Option<Flip>, Error> {
        if first.decoded.faults.first().is_some_and(|fault| fault.bit < from.position()) {
            return Ok(None);
        }
        let rest = stream
            .with_source(flipped(Arc::clone(&stream.source), bit))
            .resume(from, OnFault::Stop)
            .finish()?;
        let has_other_data = first.decoded.warnings.iter().any(|warning| {
            warning.bit < from.position() && warning.code != FaultCode::HeaderMismatch
        });
        let verdict = Verdict::of_resumed(&first.decoded, from.offset(), &rest)
            .at_most(if has_other_data { Certainty::Partial } else { Certainty::Verified });
        // A flip that ends the stream early only hides the damage.
        let hides_damage = rest.unchecked_bits() > first.decoded.unchecked_bits();
        Ok((verdict.certainty.has_checksum() && !hides_damage).then_some(Flip {
            bit,
            spares: from.offset(),
            verdict,
        }))
    };
    for together in candidates.chunks(rayon::current_num_threads()) {
        stream.begin("trying a repair");
        let flips: Vec<_> = together.par_iter().map(attempt).collect::<Result<_, _>>()?;
        if let Some(&flip) = flips.iter().flatten().next() {
            return Ok(Some(flip));
        }
    }
    Ok(None)
}

/// The bits before a sign, with all that reading on from any of them takes.
struct Neighbourhood<'a> {
    stream: &'a LargeStream,
    tried: Span,
    /// In order. The first lies before the bits that are tried.
    snapshots: Vec<Snapshot>,
    bytes: OwnedSlice,
}

/// What the tokens after some place are like.
#[derive(Clone, Copy)]
struct Reading {
    short_matches: isize,
    /// The bit and the offset of the first item after those that are judged, if the stream goes on.
    end: Option<(BitPos, usize)>,
}

impl<'a> Neighbourhood<'a> {
    fn around(stream: &'a LargeStream, sign: &Sign) -> Result<Self, Error> {
        let tried = Span::between(sign.bit.back(NEARBY_BITS), sign.bit + LATER_BITS);
        let (mut reader, mut snapshots) = (stream.resume(&sign.from, OnFault::Stop), Vec::new());
        while reader.position() < tried.end() {
            // A stored block may lie between one batch and the next.
            if reader.position().byte() + (128 << 10) >= tried.start.byte() {
                snapshots.pop_if(|_| reader.position() <= tried.start);
                snapshots.push(reader.snapshot());
            }
            if reader.trace(ITEMS_APART)?.is_none() {
                break;
            }
        }
        let start = snapshots.first().map_or(tried.start, Snapshot::position).byte();
        let bytes = stream.source.read(start..tried.end().byte() + Slice::AHEAD / 2)?;
        Ok(Self { stream, tried, snapshots, bytes })
    }

    fn candidates(&self, size_gap: Option<isize>) -> Result<Vec<Candidate<'_>>, Error> {
        let job = &self.stream.options.job;
        job.begin("trying bits", 0);
        let from_snapshot = |bytes: &mut OwnedSlice, (index, from): (usize, &Snapshot)| {
            let end = self
                .snapshots
                .get(index + 1)
                .map_or(BitPos::of_byte(bytes.as_slice().end()), Snapshot::position);
            let (before, mut fitting) = (self.read(bytes.as_slice(), from), Vec::new());
            for bit in Span::between(from.position(), end).overlap(self.tried).positions() {
                let local = bytes.as_slice().local(bit);
                BitOrder::LowFirst.flip(&mut bytes.bytes, local);
                let after =
                    job.check_cancelled().ok().and_then(|()| self.read(bytes.as_slice(), from));
                BitOrder::LowFirst.flip(&mut bytes.bytes, local);
                fitting.extend(
                    after
                        .and_then(|after| gain(before, after, size_gap))
                        .map(|gain| (bit, index, gain)),
                );
            }
            fitting
        };
        let fitting: Vec<_> = self
            .snapshots
            .par_iter()
            .enumerate()
            .map_init(|| self.bytes.clone(), from_snapshot)
            .flatten()
            .collect();
        job.check_cancelled()?;
        Ok(fitting
            .into_iter()
            .map(|(bit, index, gain)| Candidate { bit, from: &self.snapshots[index], gain })
            .collect())
    }

    /// `None` if there is a fault.
    fn read(&self, bytes: Slice, from: &Snapshot) -> Option<Reading> {
        const LONGEST_MATCH: usize = Format::DEFLATE_LONGEST_MATCH;

        let (mut cursor, mut tracer) = from.open(OnFault::Stop, &self.stream.options);
        let end = self.tried.end() + JUDGED_BITS;
        while !cursor.is_finished()
            && cursor.position() <= end + LATER_BITS
            && tracer.decoder.request(256)
        {
            cursor.trace(bytes, &mut tracer);
        }
        let (output, (unknown, _)) = (tracer.decoder.output(), tracer.decoder.doubtful());
        let (judged, later) =
            tracer.items.split_at(tracer.items.partition_point(|item| item.bit < end));
        let short = judged
            .iter()
            .filter(|item| item.length < LONGEST_MATCH && could_go_on(item, output, unknown));
        let reading = Reading {
            short_matches: short.count() as isize,
            end: later.first().map(|item| (item.bit, item.offset)),
        };
        tracer.decoder.findings().is_sound().then_some(reading)
    }
}

/// How much better the tokens are after a flip, if it can be the right one.
fn gain(before: Option<Reading>, after: Reading, size_gap: Option<isize>) -> Option<isize> {
    /// More than the short matches that any flip could take away.
    const FAULT: isize = 1 << 20;

    let Some(before) = before else { return Some(FAULT - after.short_matches) };
    let ((old_bit, old_offset), (new_bit, new_offset)) = before.end.zip(after.end)?;
    let growth = new_offset as isize - old_offset as isize;
    let fits = old_bit == new_bit && size_gap.is_none_or(|gap| gap == growth);
    Some(before.short_matches - after.short_matches).filter(|&gain| fits && gain > 0)
}
