//! A transfer started again or resumed too early, so that some bytes come twice in a row.
//!
//! Compressed data hardly ever repeats eight bytes, so a stretch that is followed at once by a copy
//! of itself stands out. Those are found in linear time by remembering where each eight bytes were
//! last seen. Repeats of a few bytes happen by chance all the time, and so are tried only near the
//! damage, and believed only if a checksum then holds.

use super::{Outcome, Undone, follow};
use crate::analysis::diagnose::case::{Case, DamagedStream, Finding};
use crate::analysis::diagnose::trials::Trials;
use crate::analysis::diagnose::{Cause, CauseCode, Remedy};
use crate::codec::search::common_prefix;
use crate::codec::{BitPos, Error, Kind, joined};
use crate::text::counted;

const KEY_BYTES: usize = 8;
/// One pass remembers every place, in a table that holds the last few thousand. The other remembers
/// one place in so many, for the whole file, and finds the repeats that are too long for the first.
const SPARSE_STRIDE: usize = 1024;
const LEAST_SLOTS: usize = 1 << 16;
/// So many of the longest repeats are tried, each by decoding the whole stream.
const MOST_TRIED: usize = 16;
/// A repeat of so many bytes, with at least a quarter of them different, is no accident.
const TELLING_BYTES: usize = 32;
/// Damage shows within about so many bytes of where it lies.
const NEARBY_BYTES: usize = 2048;

/// The `size` bytes from `start` on are followed by the same again.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Repeat {
    start: usize,
    size: usize,
}

impl Repeat {
    /// Where the second copy starts.
    fn seam(self) -> usize {
        self.start + self.size
    }

    fn undone(self, bytes: &[u8]) -> Result<Undone, Error> {
        let size = counted(self.size, "byte");
        let message = match self.start {
            0 => format!(
                "the file has its first {size} twice, as when a transfer starts again and is appended"
            ),
            start => format!(
                "the file has {size} twice, from {start:#x} on, as when a transfer resumes too early"
            ),
        };
        let cause =
            Cause::new(CauseCode::Repeated, message, format!("took out the repeat of {size}"));
        Ok(Undone::new(cause, joined(&[&bytes[..self.start], &bytes[self.seam()..]])?))
    }
}

pub(super) fn stretch(case: &Case) -> Outcome {
    let Some(damaged) = case.damaged() else { return Ok(None) };
    let mut repeats =
        [1, SPARSE_STRIDE].map(|stride| find(case.trials, &case.bytes, stride)).concat();
    // Equal members in a row are legal, so a repeat among the sound ones is none of the trouble.
    let sound_bytes = damaged.member_start().byte();
    repeats.retain(|repeat| repeat.seam() > sound_bytes);
    repeats.sort_by_key(|repeat| (std::cmp::Reverse(repeat.size), repeat.start));
    repeats.dedup();
    repeats.truncate(MOST_TRIED);

    if let Some(finding) = first_verified(case, damaged, repeats.iter().copied())? {
        return Ok(Some(finding));
    }
    let Some(repeat) = repeats.iter().find(|repeat| is_telling(damaged, **repeat)) else {
        return Ok(None);
    };
    let finding = follow(case, repeat.undone(&case.bytes)?)?;
    Ok(finding.map(|finding| finding.at(Some(BitPos::of_byte(repeat.seam())))))
}

pub(super) fn few_bytes(case: &Case) -> Outcome {
    let Some(damaged) = case.damaged().filter(|damaged| damaged.has_checksum()) else {
        return Ok(None);
    };
    let bytes = &case.bytes[..];
    let shows_at = damaged.suspect_bit.unwrap_or(damaged.first_fault.bit).byte();
    let seams =
        (shows_at.saturating_sub(NEARBY_BYTES)..bytes.len().min(shows_at + 2 * KEY_BYTES)).rev();
    let candidates = seams.flat_map(|seam| {
        (1..KEY_BYTES.min(seam + 1)).map(move |size| Repeat { start: seam - size, size })
    });
    let repeats = candidates
        .filter(|repeat| bytes[repeat.seam()..].starts_with(&bytes[repeat.start..repeat.seam()]));
    first_verified(case, damaged, repeats.take(2 * MOST_TRIED))
}

fn first_verified(
    case: &Case,
    damaged: &DamagedStream,
    repeats: impl Iterator<Item = Repeat>,
) -> Outcome {
    for repeat in repeats.take_while(|_| case.trials.has_time()) {
        let Undone { cause, bytes, .. } = repeat.undone(&case.bytes)?;
        if let Some(repair) = case.trials.verified(bytes)?
            && (damaged.is_proved_by(&repair) || is_telling(damaged, repeat))
        {
            return Ok(Some(
                Finding::new(cause, Remedy::Repaired(repair))
                    .at(Some(BitPos::of_byte(repeat.seam()))),
            ));
        }
    }
    Ok(None)
}

/// Stored bytes can repeat as they like, and so can the tokens of very repetitive data.
fn is_telling(DamagedStream { model, .. }: &DamagedStream, repeat: Repeat) -> bool {
    let is_stored = model.layers()[0]
        .item_at_bit(BitPos::of_byte(repeat.start))
        .is_some_and(|item| item.kind == Kind::Stored);
    repeat.size >= TELLING_BYTES
        && !is_stored
        && super::different_values(&model.stream()[repeat.start..][..TELLING_BYTES])
            >= TELLING_BYTES / 4
}

/// The repeats that show when every `stride`th place is remembered.
fn find(trials: &Trials, bytes: &[u8], stride: usize) -> Vec<Repeat> {
    const CLOCK_BYTES: usize = 1 << 20;

    let slots = (2 * bytes.len() / SPARSE_STRIDE).max(LEAST_SLOTS).next_power_of_two();
    let mut last_seen: Vec<Option<(u64, usize)>> = vec![None; slots];
    let (mut repeats, mut at, mut compared_to) = (Vec::new(), 0, 0);
    while let Some(&key) = bytes[at..].first_chunk::<KEY_BYTES>() {
        if at % CLOCK_BYTES == CLOCK_BYTES - 1 && !trials.has_time() {
            break;
        }
        let key = u64::from_le_bytes(key);
        let slot = &mut last_seen
            [(key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - slots.ilog2())) as usize];
        let earlier = slot.filter(|&(seen, _)| seen == key);
        if at % stride == 0 {
            *slot = Some((key, at));
        }
        let Some((_, earlier)) = earlier else {
            at += 1;
            continue;
        };
        // Going back no farther than the last comparison reached keeps the whole linear.
        let before = bytes[..earlier]
            .iter()
            .rev()
            .zip(bytes[..at].iter().rev())
            .take(at - compared_to + TELLING_BYTES);
        let back = before.take_while(|(left, right)| left == right).count();
        let (ahead, size) = (common_prefix(&bytes[earlier..], &bytes[at..]), at - earlier);
        if back + ahead >= size && size >= KEY_BYTES {
            repeats.push(Repeat { start: earlier - back, size });
        }
        at += ahead;
        compared_to = at;
    }
    repeats
}
