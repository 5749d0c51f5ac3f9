//! How long a gap is, and where noise ends.

use std::ops::Range;

use super::find::Suspicion;
use super::fit::{Fit, Fitting, WINDOW};
use super::gap::Gap;
use super::survey::TRIAL_LENGTH;
use crate::codec::read::{Harm, Stretch};
use crate::codec::{Fault, FaultCode, Subject};
use crate::model::Layer;

/// A stretch is searched for up to so many times the length that its bits had on average.
const MOST_LENGTH_FACTOR: usize = 4;
/// Noise can fit by chance for some tokens, so its end is put this much later than it seems.
const MARGIN_BYTES: usize = 96;
/// Tokens that do not fit for so many bytes are more than the wake of one wrong bit.
const LEAST_NOISE_BYTES: usize = 48;
/// A size that was not reached by reading may be any four bytes, and is believed only up to this ratio.
pub(crate) const MOST_RATIO: usize = 32;
/// A format that states its size does so within so many bytes of its end.
pub(crate) const TRAILER_BYTES: usize = 8;

/// How many bytes a gap stands for: what the stated size leaves, unless the copies across it plainly
/// ask for another length.
pub(super) fn length(gap: &Gap) -> Option<usize> {
    if gap.item.length != TRIAL_LENGTH {
        // The format knows.
        return Some(gap.item.length);
    }
    let fitting = Fitting::of(gap, member(gap));
    let stated = stated_shift(gap).filter(|&shift| shift >= 0);
    let fit = chosen(fitting.best(0..=most_length(gap))?, stated.map(|shift| fitting.at(shift)))?;
    Some(fit.shift as usize)
}

/// The stretch that starts with a `probe` at a suspect place. `None` if that was a false alarm, or if
/// nothing is gained by it.
pub(super) fn extent(
    gap: &Gap,
    probe: &Stretch,
    suspicion: &Suspicion,
    unbridged: &Layer,
) -> Option<Stretch> {
    let (start, passed) = (probe.bytes.start, gap.item.span().bytes().end);
    let stretch = |end: usize, noise_end: usize| {
        let is_noise = noise_end >= suspicion.seen.byte() + LEAST_NOISE_BYTES;
        Stretch::new(start..end, if is_noise { Harm::Overwritten } else { Harm::Slipped })
    };
    if gap.ends_its_block() {
        let is_worth_it = suspicion.is_rise || length(gap).is_some();
        return is_worth_it.then(|| probe.clone());
    }
    let fitting = Fitting::of(gap, member(gap));
    let shifts = -(fitting.reach().min(WINDOW) as isize)..=WINDOW as isize;
    let (stated, unshifted) = (stated_shift(gap), unshifted(gap, unbridged));
    // Noise hardly ever makes just as many bytes as the data had.
    if stated.is_some() && stated == unshifted {
        return None;
    }
    let (best, next_best) = fitting.best(shifts)?;
    let is_sound = |fit: Fit| {
        fit.beats(0.0) && !best.beats(fit.score) && fit.from.byte() < passed + LEAST_NOISE_BYTES
    };
    if unshifted.is_some_and(|shift| is_sound(fitting.at(shift))) {
        return None;
    }
    let fit = chosen((best, next_best), stated.map(|shift| fitting.at(shift)))
        .filter(|fit| fit.beats(0.0));
    let Some(Fit { from, .. }) = fit else {
        // Where the noise ends cannot be told, so nothing is believed before the next block.
        let block = &gap.layer.stats().sections[gap.layer.section_index(gap.number)?];
        let end = (block.bit + block.bits).byte().max(probe.bytes.end);
        // That costs much, so it takes a sign that sound data never shows.
        return (suspicion.is_rise && fitting.has_exact_encoder()).then(|| stretch(end, 0));
    };

    let has_passed_noise =
        from.byte() > passed + LEAST_NOISE_BYTES || passed > probe.bytes.end + 4 * MARGIN_BYTES;
    Some(stretch(from.byte() + MARGIN_BYTES, if has_passed_noise { from.byte() } else { 0 }))
}

/// The shift that leaves the tokens after the gap where they stood without it, if they were tokens then.
fn unshifted(gap: &Gap, unbridged: &Layer) -> Option<isize> {
    let end = gap.item.span().end();
    let next = unbridged.item_at_bit(end).filter(|next| next.bit == end)?;
    Some(next.offset as isize - gap.item.offset as isize)
}

fn chosen((best, next_best): (Fit, f32), stated: Option<Fit>) -> Option<Fit> {
    let is_contradicted = |stated: &Fit| !stated.beats(0.0) && best.beats(stated.score);
    stated.filter(|stated| !is_contradicted(stated)).or(best.beats(next_best).then_some(best))
}

/// The output of the member that the gap lies in.
fn member(Gap { layer, item, .. }: &Gap) -> Range<usize> {
    layer.member_at(item.offset).map_or(0..layer.output().len(), |member| member.output())
}

fn most_length(gap @ Gap { layer, item, .. }: &Gap) -> isize {
    let ratio = (layer.output().len() - item.length).div_ceil(layer.stream().len()) + 1;
    (MOST_LENGTH_FACTOR * ratio * gap.stream_bytes()).min(WINDOW) as isize
}

/// Whether a stretch lies where a format would state its size.
fn has_damaged_end(layer: &Layer) -> bool {
    let last =
        layer.findings().memo.mending.as_ref().and_then(|mending| mending.stretches().last());
    last.is_some_and(|last| last.bytes.end + TRAILER_BYTES > layer.stream().len())
}

/// The length under which the member has its stated size, if nothing else in it is missing.
fn stated_shift(gap: &Gap) -> Option<isize> {
    let (Gap { layer, item, number }, member) = (gap, member(gap));
    let faults = &layer.findings().faults;
    let of_size = |fault: &Fault| {
        let mismatch = fault.mismatch.as_ref().filter(|_| fault.item > *number)?;
        // Fields of 32 bits hold a size modulo their range.
        let excess = mismatch.actual.wrapping_sub(mismatch.claim.stated) as i32;
        (mismatch.claim.about == Subject::SizeSince(member.start)).then_some(excess as isize)
    };
    let most = MOST_RATIO * gap.stream_bytes();
    if let Some(excess) = faults.iter().find_map(of_size) {
        // Bytes that are lost take no room in the stream.
        let most = most.max(layer.output().len()) as isize * 4;
        return Some(item.length as isize - excess).filter(|&shift| shift <= most);
    }

    let loses_bytes = |fault: &&Fault| {
        let is_measured = || layer.detailed(fault.item).is_some_and(|other| other.length > 0);
        match fault.code {
            FaultCode::Stretch => fault.is_in_item && !is_measured(),
            code => matches!(
                code,
                FaultCode::Truncated
                    | FaultCode::BadBlock
                    | FaultCode::BadCodeTable
                    | FaultCode::BadSymbol
            ),
        }
    };
    let mut in_member = faults.iter().filter(|fault| fault.offset >= member.start);
    if member.end < layer.output().len()
        || in_member.find(loses_bytes).is_some()
        || has_damaged_end(layer)
    {
        return None;
    }
    let stated = isize::try_from(layer.format().stated_size(layer.stream())?).ok()?;
    Some(stated - (member.len() - item.length) as isize).filter(|&shift| shift <= most as isize)
}
