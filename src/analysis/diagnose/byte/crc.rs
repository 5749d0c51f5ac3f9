//! The edits that a failed check names by itself.
//!
//! A CRC's register can be run backwards from the stored value as well as forwards from the start.
//! At the place of the damage the two runs are one byte apart, and that byte is their difference.

use std::collections::HashMap;

use super::edit::{Change, Edit};
use crate::analysis::diagnose::flip::{CRC_POLYNOMIAL, crc_shift};
use crate::codec::{Mismatch, Subject};

/// Pairs are sought in chunks up to this size, where some 500 of them meet the CRC by chance.
const MOST_PAIRED_BYTES: usize = 256 << 10;

/// If a stated value is one byte off, the edits that correct it in either byte order.
pub(super) fn in_the_field(stream: &[u8], Mismatch { claim, actual }: &Mismatch) -> Vec<Edit> {
    let (difference, field) = (claim.stated ^ actual, claim.field.bytes());
    let place = difference.trailing_zeros() as usize / 8;
    if place >= field.len() || field.end > stream.len() {
        return Vec::new();
    }
    let Ok(mask) = u8::try_from(difference >> (8 * place)) else { return Vec::new() };
    [field.start + place, field.end - 1 - place].map(|at| Edit::xor(stream, at, mask)).into()
}

/// The edits after which the bytes of a chunk give the CRC that follows them.
pub(super) fn in_the_chunk(stream: &[u8], mismatch: &Mismatch) -> Vec<Edit> {
    let Subject::Stream(covered) = &mismatch.claim.about else { return Vec::new() };
    let mut edits = Vec::new();
    // With a byte lost or added, the chunk ends a byte from where its length says.
    for end in covered.end.saturating_sub(1).max(covered.start)..=covered.end + 1 {
        let Some(&stored) = stream.get(end..).and_then(<[u8]>::first_chunk) else { continue };
        let bytes = &stream[covered.start..end];
        let undo = |register, &byte| step_back(register) ^ u32::from(byte);
        let (mut actual, mut needed) = (!0, bytes.iter().rfold(!u32::from_be_bytes(stored), undo));
        for (at, &byte) in (covered.start..).zip(bytes) {
            let needed_next = step(needed, byte);
            let byte_to = |register| u8::try_from(step_back(register) ^ actual).ok();
            let change = match end.cmp(&covered.end) {
                std::cmp::Ordering::Less => byte_to(needed).map(Change::Insert),
                std::cmp::Ordering::Equal => byte_to(needed_next).map(Change::Set),
                std::cmp::Ordering::Greater => (actual == needed_next).then_some(Change::Remove),
            };
            edits.extend(change.map(|change| Edit { at, change }));
            (actual, needed) = (step(actual, byte), needed_next);
        }
    }
    edits
}

/// The pairs of flips in different bytes after which a chunk gives its CRC.
pub(super) fn pairs_in_the_chunk(stream: &[u8], mismatch: &Mismatch) -> Vec<[Edit; 2]> {
    let Subject::Stream(covered) = &mismatch.claim.about else { return Vec::new() };
    if covered.len() > MOST_PAIRED_BYTES || covered.end > stream.len() {
        return Vec::new();
    }
    let difference = (mismatch.claim.stated ^ mismatch.actual) as u32;
    let flips = covered
        .clone()
        .rev()
        .flat_map(|at| (0..8).map(move |bit| Edit::xor(stream, at, 0x80 >> bit)));
    let (mut effect, mut later, mut pairs) = (1, HashMap::<u32, Edit>::new(), Vec::new());
    for flip in flips {
        effect = crc_shift(effect);
        let partner = later.get(&(effect ^ difference)).filter(|partner| partner.at != flip.at);
        pairs.extend(partner.map(|&partner| [flip, partner]));
        later.insert(effect, flip);
    }
    pairs
}

fn step(register: u32, byte: u8) -> u32 {
    (0..8).fold(register ^ u32::from(byte), |register, _| crc_shift(register))
}

/// The register before a step, with that step's byte already added.
fn step_back(register: u32) -> u32 {
    (0..8).fold(register, |register, _| match register >> 31 {
        1 => (register ^ CRC_POLYNOMIAL) << 1 | 1,
        _ => register << 1,
    })
}
