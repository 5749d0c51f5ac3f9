//! How many candidates a checksum can tell apart.
//!
//! Each wrong candidate that reaches a checksum has a small chance to meet it. A search that tries
//! enough of them will find one that does, so it counts them, and believes a fit only while their
//! chances add up to little.

use crate::codec::{Checksum, Kind};
use crate::model::Layer;

/// Chance is remote at one in so many, or less.
const REMOTE: u64 = 1000;
/// A change to a few bytes moves the low half of Adler-32 by little, so about one in 128 of them
/// meets that half. Only the high half is worth its 16 bits.
const ADLER_BITS: u32 = 23;
/// A stream's checksum is among its last items, with a size or trailing data after it.
const LAST_ITEMS: u64 = 3;

/// Among so many wrong candidates, the chance that one meets the checksum is still remote.
pub(super) fn most_candidates(checksum: Checksum) -> u64 {
    let bits = match checksum {
        Checksum::Adler32 => ADLER_BITS,
        // No other is stored in fewer.
        _ => 32,
    };
    (1 << bits) / REMOTE
}

/// The checksum that vouches for a sound stream.
pub(super) fn checksum_of(layer: &Layer) -> Checksum {
    let mut last = layer.items_from(layer.item_count().saturating_sub(LAST_ITEMS));
    if last.any(|item| is_adler(item.kind)) { Checksum::Adler32 } else { Checksum::Crc32 }
}

pub(super) fn is_adler(kind: Kind) -> bool {
    kind == Kind::Structure { name: Checksum::Adler32.name() }
}
