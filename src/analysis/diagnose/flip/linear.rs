//! What a change to a few bytes does to a checksum, without summing again.
//!
//! CRC-32 and Adler-32 are both linear: a change to a byte moves the sum by that change times the
//! byte's weight. A byte's weight is its own effect plus the weights of all bytes copied from it.

use std::ops::Range;

use crate::codec::{Checksum, Item, Kind, Mismatch};
use crate::model::Layer;

pub(in crate::analysis::diagnose) const CRC_POLYNOMIAL: u32 = 0xedb8_8320;
const ADLER_MODULUS: u32 = 65_521;
/// Weights take four bytes each, and more bits than this could not be tried in time anyway.
const MOST_WEIGHTED_BYTES: usize = 128 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Linear {
    Crc32,
    Adler32,
}

pub(super) struct Weights {
    checksum: Linear,
    start: usize,
    weights: Vec<u32>,
    actual: u32,
    stated: u32,
}

impl Weights {
    pub fn new(
        layer: &Layer,
        checksum: Checksum,
        output: Range<usize>,
        mismatch: &Mismatch,
    ) -> Option<Self> {
        let checksum = match checksum {
            Checksum::Crc32 => Linear::Crc32,
            Checksum::Adler32 => Linear::Adler32,
            _ => return None,
        };
        let mut weights = Vec::new();
        weights
            .try_reserve_exact(Some(output.len()).filter(|&size| size <= MOST_WEIGHTED_BYTES)?)
            .ok()?;
        weights.extend(own_weights_from_the_end(checksum).take(output.len()));
        weights.reverse();
        let items = layer.items_near_output(output.clone()).rev();
        for item in items.filter(|item| output.contains(&item.offset)) {
            let Some(copy) = item.back_reference() else { continue };
            for index in item
                .output()
                .rev()
                .map(|offset| offset - output.start)
                .filter(|&index| index >= copy.distance())
            {
                weights[index - copy.distance()] =
                    add(checksum, weights[index - copy.distance()], weights[index]);
            }
        }
        Some(Self {
            checksum,
            start: output.start,
            weights,
            actual: mismatch.actual as u32,
            stated: mismatch.claim.stated as u32,
        })
    }

    /// Whether the checksum holds once the `old` tokens give way to `new` ones of the same total length.
    pub fn is_mended_by(&self, layer: &Layer, old: &[Item], new: &[Item]) -> bool {
        let start = old[0].offset;
        let mut fresh = Vec::new();
        let produced =
            |fresh: &[u8], item: &Item, offset: usize| match (item.kind, item.back_reference()) {
                (Kind::Literal { value }, _) => value,
                (_, Some(copy)) => match offset.checked_sub(copy.distance()) {
                    Some(from) if from >= start => fresh[from - start],
                    from => from.map_or(0, |from| layer.output()[from]),
                },
                _ => layer.output()[offset],
            };
        for (item, offset) in bytes_of(new) {
            fresh.push(produced(&fresh, item, offset));
        }
        // A weight already counts what the old tokens pass on, so only the difference from them is new.
        let changes = bytes_of(old)
            .map(|(item, offset)| (offset, produced(&fresh, item, offset), fresh[offset - start]));
        self.is_mended_by_changes(changes)
    }

    pub fn is_mended_by_flip(&self, layer: &Layer, offset: usize, mask: u8) -> bool {
        layer.output().get(offset).is_some_and(|&byte| {
            self.is_mended_by_changes([(offset, byte, byte ^ mask)].into_iter())
        })
    }

    fn is_mended_by_changes(&self, changes: impl Iterator<Item = (usize, u8, u8)>) -> bool {
        let mut sum = self.actual;
        for (offset, from, to) in changes.filter(|(_, from, to)| from != to) {
            let Some(&weight) =
                offset.checked_sub(self.start).and_then(|index| self.weights.get(index))
            else {
                return false;
            };
            sum = add(self.checksum, sum, effect(self.checksum, weight, from, to));
        }
        sum == self.stated
    }
}

fn bytes_of(items: &[Item]) -> impl Iterator<Item = (&Item, usize)> {
    items.iter().flat_map(|item| item.output().map(move |offset| (item, offset)))
}

/// For CRC-32, the effect of a byte's top bit. For Adler-32, that of adding 1, on both its halves.
fn own_weights_from_the_end(checksum: Linear) -> impl Iterator<Item = u32> {
    let next = move |&weight: &u32| {
        Some(match checksum {
            Linear::Crc32 => (0..8).fold(weight, |weight, _| crc_shift(weight)),
            Linear::Adler32 => add(checksum, weight, 1 << 16),
        })
    };
    std::iter::successors(Some(if checksum == Linear::Crc32 { 0x80 } else { 1 }), next).skip(1)
}

pub(in crate::analysis::diagnose) fn crc_shift(register: u32) -> u32 {
    register >> 1 ^ if register & 1 == 1 { CRC_POLYNOMIAL } else { 0 }
}

fn on_halves(left: u32, right: u32, combine: impl Fn(u32, u32) -> u32) -> u32 {
    (combine(left >> 16, right >> 16) % ADLER_MODULUS) << 16
        | (combine(left & 0xffff, right & 0xffff) % ADLER_MODULUS)
}

fn add(checksum: Linear, left: u32, right: u32) -> u32 {
    match checksum {
        Linear::Crc32 => left ^ right,
        Linear::Adler32 => on_halves(left, right, |left, right| left + right),
    }
}

fn effect(checksum: Linear, weight: u32, from: u8, to: u8) -> u32 {
    match checksum {
        Linear::Crc32 => (0..8).fold(0, |sum, bit| {
            crc_shift(sum) ^ if (from ^ to) >> bit & 1 == 1 { weight } else { 0 }
        }),
        Linear::Adler32 => {
            let change = (ADLER_MODULUS + u32::from(to) - u32::from(from)) % ADLER_MODULUS;
            on_halves(weight, 0, |half, _| half * change)
        }
    }
}

/// The one flip in `size` bytes that moves their CRC-32 by `difference`: the byte, counted from the
/// end with 1 for the last, and the mask.
pub(super) fn flip_behind_crc(difference: u32, size: usize) -> Option<(usize, u8)> {
    let effects = std::iter::successors(Some(crc_shift(1)), |&effect| Some(crc_shift(effect)));
    let bits_from_end = effects.take(8 * size).position(|effect| effect == difference)?;
    Some((bits_from_end / 8 + 1, 0x80 >> (bits_from_end % 8)))
}
