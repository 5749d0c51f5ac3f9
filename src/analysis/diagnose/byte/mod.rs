//! Finding one wrong, lost or extra byte, and with the same means two flipped bits (`pair`).
//!
//! Each byte of a stream has 512 edits, far too many to decode, and so many that one of them may
//! meet the checksum by chance. Both are answered by letting few reach it. A CRC over the stream's
//! own bytes is solved for the edit (`crc`). Elsewhere the first odd match says where to look
//! (`signs`), and the tokens after an edit rule nearly all out (`probe`). A wrong byte that keeps
//! the size may leave no sign, and is swept for with the linear checksum of the flip search. `judge`
//! decodes what is left, and keeps count of the odds.

mod crc;
mod edit;
mod judge;
mod pair;
mod probe;
mod signs;

#[cfg(test)]
mod tests;

use rayon::prelude::*;

pub(super) use edit::{Change, Edit};
pub(super) use judge::Mend;
pub(super) use pair::two_flips;

use super::case::DamagedStream;
use super::flip::{Constraints, Prober};
use super::habits::Habit;
use super::trials::Trials;
use crate::codec::{Error, Mismatch, Span, Subject, joined};
use crate::model::Layer;
use judge::{Judge, Source};
use probe::Probe;
use signs::{BLOCK_START_BYTES, Lead, Signs};

/// So many bytes are tried at once. After a fit as many more are, since its rivals lie close.
const BYTES_AT_ONCE: usize = 8;
/// One byte spoils at most a chunk's CRC, a checksum, a size, and a second copy of one of those.
const MISMATCHES_PER_BYTE: usize = 4;

/// The edits that fit where the damage shows, which are quick to try.
pub(super) fn at_the_signs(trials: &Trials, damaged: &DamagedStream) -> Result<Vec<Mend>, Error> {
    let (judge, layer) = (Judge::new(trials, damaged), &damaged.model.layers()[0]);
    for mismatch in layer.findings().mismatches().take(MISMATCHES_PER_BYTE) {
        for edit in crc::in_the_field(layer.stream(), mismatch) {
            judge.confirm(&[edit], Source::Probe);
        }
    }
    if let Some((mismatch, bytes)) = failed_chunks(layer).next() {
        for edit in crc::in_the_chunk(layer.stream(), mismatch) {
            judge.confirm(&[edit], Source::Chunk { among: 512 * bytes });
        }
    }
    if can_be_probed(layer) && !judge.has_mend() {
        for lead in Signs::of(damaged).near_leads(damaged) {
            follow(&judge, &lead);
        }
    }
    judge.finish()
}

/// The edits that fit where little or nothing shows, as far as there is time.
pub(super) fn anywhere(trials: &Trials, damaged: &DamagedStream) -> Result<Vec<Mend>, Error> {
    let (judge, layer) = (Judge::new(trials, damaged), &damaged.model.layers()[0]);
    if !can_be_probed(layer) {
        return Ok(Vec::new());
    }
    let constraints = Constraints::new(layer);
    let signs = Signs::of(damaged);
    // A sweep starts with the same bytes, and spends less on each.
    if constraints.size_gap() != Some(0) {
        signs.far_leads(damaged, BLOCK_START_BYTES).iter().for_each(|lead| follow(&judge, lead));
    }
    match constraints.size_gap() {
        _ if judge.has_mend() => {}
        Some(0) => sweep(&judge, &constraints, &signs),
        // For an encoder without habits, only the stated size sifts the edits.
        Some(_) => signs
            .before_the_suspect(damaged, Habit::None)
            .iter()
            .for_each(|lead| follow(&judge, lead)),
        None if !signs.are_many() => sweep(&judge, &constraints, &signs),
        None => {}
    }
    if !signs.are_many() {
        follow(&judge, &Lead::at_the_fault(damaged));
    }
    judge.finish()
}

/// The CRCs over the stream's own bytes that fail, each with the number of those.
fn failed_chunks(layer: &Layer) -> impl Iterator<Item = (&Mismatch, u64)> {
    layer.findings().mismatches().filter_map(|mismatch| match &mismatch.claim.about {
        Subject::Stream(covered) => Some((mismatch, covered.len() as u64)),
        _ => None,
    })
}

/// An image's parser reads from a copy of its chunks, and so would not see a probe's edit.
fn can_be_probed(layer: &Layer) -> bool {
    !layer.format().has_raster()
}

/// Tries every edit to the bytes of a lead, from the last one backwards.
fn follow(judge: &Judge, lead: &Lead) {
    if judge.has_mend() || !judge.goes_on() {
        return;
    }
    let layer = &judge.damaged.model.layers()[0];
    let probe = Probe::new(layer, lead, Constraints::new(layer).size_gap());
    let places: Vec<usize> = lead.bytes.clone().rev().collect();
    judge.trials.job.begin("trying bytes", 0);
    for places in places.chunks(BYTES_AT_ONCE).take_while(|_| judge.goes_on()) {
        let is_last = judge.has_mend();
        places.par_iter().for_each(|&at| {
            for edit in probe.survivors(at, &Change::all(layer.stream()[at])) {
                judge.confirm(&[edit], Source::Probe);
            }
        });
        if is_last {
            break;
        }
    }
}

/// Tries every value of every byte that keeps the size, backwards from the first odd match.
fn sweep(judge: &Judge, constraints: &Constraints, signs: &Signs) {
    let Some(checksum) = constraints.checksum() else { return };
    let (layer, member, odd) =
        (&judge.damaged.model.layers()[0], constraints.suspect_span(), signs.first_odd());
    let mut pages: Vec<usize> = layer.pages_of_bits(member.start..member.end()).rev().collect();
    let last_before_odd = odd.map(|odd| layer.pages_of_bits(odd..odd + 1).start);
    pages.sort_by_key(|&page| last_before_odd.is_some_and(|last| page > last));

    judge.trials.job.begin("trying bytes", pages.len());
    let at_once = rayon::current_num_threads();
    for (round, pages) in pages.chunks(at_once).enumerate() {
        let is_worth_it = judge.would_believe(checksum, odd.is_some());
        if !is_worth_it || !judge.goes_on() || judge.has_mend_with_second_sign() {
            break;
        }
        let _ = judge.trials.job.reach(round * at_once);
        let found: Vec<Edit> = pages
            .par_iter()
            .flat_map_iter(|&page| sweep_page(layer, constraints, page, member))
            .collect();
        judge.count_swept(constraints.take_weighed());
        found.par_iter().for_each(|&edit| judge.confirm(&[edit], Source::Sweep { odd }));
    }
}

fn sweep_page(layer: &Layer, constraints: &Constraints, page: usize, span: Span) -> Vec<Edit> {
    let Ok(mut stream) = joined(&[layer.stream()]) else { return Vec::new() };
    let survivors = Prober::new(constraints, page, false).surviving_bytes(&mut stream, span);
    survivors.into_iter().map(|(at, mask)| Edit::xor(layer.stream(), at, mask)).collect()
}
