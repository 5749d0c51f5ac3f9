//! A transfer started again or resumed too early, so that some bytes come twice in a row.
//!
//! Repeats of a few bytes happen by chance all the time. So those are tried only near the damage, and
//! believed only if a checksum then holds.

use super::{Outcome, Undone, follow};
use crate::analysis::diagnose::case::{Case, DamagedStream, Finding};
use crate::analysis::diagnose::repeats::{self, KEY_BYTES, Repeat};
use crate::analysis::diagnose::{Cause, CauseCode, Remedy};
use crate::codec::{BitPos, Error, joined};
use crate::text::counted;

/// So many of the longest repeats are tried, each by decoding the whole stream.
const MOST_TRIED: usize = 16;
/// The records of a spreadsheet give the same tokens in turn, and so repeats of a hundred bytes or so.
const LONGEST_NATURAL: usize = 256;
/// Damage shows within about so many bytes of where it lies.
const NEARBY_BYTES: usize = 2048;
/// In a code table it shows at the start, which is at most this far before it.
const BYTES_AFTER: usize = 320;
/// Stored text is full of short repeats. So many are tried as take this much decoding in all, but
/// never so many that one would meet an Adler-32 by chance.
const DECODED_BYTES: usize = 16 << 20;
const MOST_TRIED_SHORT: usize = 256;

fn undone(repeat: Repeat, bytes: &[u8]) -> Result<Undone, Error> {
    let size = counted(repeat.size, "byte");
    let message = match repeat.start {
        0 => format!(
            "the file has its first {size} twice, as when a transfer starts again and is appended"
        ),
        start => format!(
            "the file has {size} twice, from {start:#x} on, as when a transfer resumes too early"
        ),
    };
    let cause = Cause::new(CauseCode::Repeated, message, format!("took out the repeat of {size}"));
    Ok(Undone::new(cause, joined(&[&bytes[..repeat.start], &bytes[repeat.seam()..]])?))
}

/// The longest repeats that can be the trouble.
fn candidates(case: &Case, damaged: &DamagedStream) -> Vec<Repeat> {
    let mut repeats = repeats::find(&case.bytes, || case.trials.has_time());
    // Equal members in a row are legal, so a repeat among the sound ones is none of the trouble.
    let sound_bytes = damaged.member_start().byte();
    repeats.retain(|repeat| repeat.seam() > sound_bytes);
    repeats.truncate(MOST_TRIED);
    repeats
}

pub(super) fn stretch(case: &Case) -> Outcome {
    let Some(damaged) = case.damaged() else { return Ok(None) };
    let mut repeats = candidates(case, damaged);
    if let Some(finding) = first_verified(case, damaged, repeats.iter().copied())? {
        return Ok(Some(finding));
    }
    if damaged.has_checksum() {
        repeats.retain(|repeat| repeat.start == 0 || repeat.size > LONGEST_NATURAL);
    }
    unproved(case, damaged, repeats)
}

/// A repeat that an encoder could have written. To take it out would spoil the search for a repair
/// that the checksum can prove, so it comes after those.
pub(super) fn short_stretch(case: &Case) -> Outcome {
    let Some(damaged) = case.damaged().filter(|damaged| damaged.has_checksum()) else {
        return Ok(None);
    };
    let mut repeats = candidates(case, damaged);
    repeats.retain(|repeat| repeat.start > 0 && repeat.size <= LONGEST_NATURAL);
    unproved(case, damaged, repeats)
}

/// Takes out the first telling repeat, and looks for what else is wrong.
fn unproved(case: &Case, damaged: &DamagedStream, repeats: Vec<Repeat>) -> Outcome {
    let Some(repeat) =
        repeats.into_iter().find(|repeat| repeat.is_telling(&damaged.model.layers()[0]))
    else {
        return Ok(None);
    };
    let finding = follow(case, undone(repeat, &case.bytes)?)?;
    Ok(finding.map(|finding| finding.at(Some(BitPos::of_byte(repeat.seam())))))
}

pub(super) fn few_bytes(case: &Case) -> Outcome {
    let Some(damaged) = case.damaged().filter(|damaged| damaged.has_checksum()) else {
        return Ok(None);
    };
    let bytes = &case.bytes[..];
    let shows_at = damaged.suspect_bit.unwrap_or(damaged.first_fault.bit).byte();
    let seams =
        (shows_at.saturating_sub(NEARBY_BYTES)..bytes.len().min(shows_at + BYTES_AFTER)).rev();
    let candidates = seams.flat_map(|seam| {
        (1..KEY_BYTES.min(seam + 1)).map(move |size| Repeat { start: seam - size, size })
    });
    let repeats = candidates
        .filter(|repeat| bytes[repeat.seam()..].starts_with(&bytes[repeat.start..repeat.seam()]));
    first_verified(
        case,
        damaged,
        repeats.take((DECODED_BYTES / bytes.len().max(1)).clamp(MOST_TRIED, MOST_TRIED_SHORT)),
    )
}

fn first_verified(
    case: &Case,
    damaged: &DamagedStream,
    repeats: impl Iterator<Item = Repeat>,
) -> Outcome {
    for repeat in repeats.take_while(|_| case.trials.has_time()) {
        let Undone { cause, bytes, .. } = undone(repeat, &case.bytes)?;
        if let Some(repair) = case.trials.verified(bytes)?
            && (damaged.is_proved_by(&repair) || repeat.is_telling(&damaged.model.layers()[0]))
        {
            return Ok(Some(
                Finding::new(cause, Remedy::Repaired(repair))
                    .at(Some(BitPos::of_byte(repeat.seam()))),
            ));
        }
    }
    Ok(None)
}
