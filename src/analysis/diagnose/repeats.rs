//! Finding stretches of a stream that are followed at once by a copy of themselves.
//!
//! Compressed data hardly ever repeats eight bytes, so such a stretch stands out. It is found in linear
//! time by remembering where each eight bytes were last seen.

use super::different_values;
use crate::codec::search::common_prefix;
use crate::codec::{BitPos, Kind};
use crate::model::Layer;

pub(super) const KEY_BYTES: usize = 8;
/// One pass remembers every place, in a table that holds the last few thousand. The other remembers
/// one place in so many, for the whole file, and finds the repeats that are too long for the first.
const SPARSE_STRIDE: usize = 1024;
const LEAST_SLOTS: usize = 1 << 16;
/// A repeat of so many bytes, with at least a quarter of them different, is no accident.
const TELLING_BYTES: usize = 32;

/// The `size` bytes from `start` on are followed by the same again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Repeat {
    pub start: usize,
    pub size: usize,
}

impl Repeat {
    /// Where the second copy starts.
    pub fn seam(self) -> usize {
        self.start + self.size
    }

    /// The tokens of very repetitive data repeat by themselves, but those are short and alike.
    pub fn is_long_and_varied(self, stream: &[u8]) -> bool {
        self.size >= TELLING_BYTES
            && different_values(&stream[self.start..][..TELLING_BYTES]) >= TELLING_BYTES / 4
    }

    /// Whether it is unlikely to be an encoder's work. Stored bytes can repeat as they like.
    pub fn is_telling(self, layer: &Layer) -> bool {
        let is_stored = || {
            layer
                .item_at_bit(BitPos::of_byte(self.start))
                .is_some_and(|item| item.kind == Kind::Stored)
        };
        self.is_long_and_varied(layer.stream()) && !is_stored()
    }
}

/// The repeats of at least [`KEY_BYTES`], the longest first.
pub(super) fn find(bytes: &[u8], has_time: impl Fn() -> bool) -> Vec<Repeat> {
    let mut repeats =
        [1, SPARSE_STRIDE].map(|stride| find_with_stride(bytes, stride, &has_time)).concat();
    repeats.sort_by_key(|repeat| (std::cmp::Reverse(repeat.size), repeat.start));
    repeats.dedup();
    repeats
}

/// The repeats that show when every `stride`th place is remembered.
fn find_with_stride(bytes: &[u8], stride: usize, has_time: impl Fn() -> bool) -> Vec<Repeat> {
    const CLOCK_BYTES: usize = 1 << 20;

    let slots = (2 * bytes.len() / SPARSE_STRIDE).max(LEAST_SLOTS).next_power_of_two();
    let mut last_seen: Vec<Option<(u64, usize)>> = vec![None; slots];
    let (mut repeats, mut at, mut compared_to) = (Vec::new(), 0, 0);
    while let Some(&key) = bytes[at..].first_chunk::<KEY_BYTES>() {
        if at % CLOCK_BYTES == CLOCK_BYTES - 1 && !has_time() {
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
