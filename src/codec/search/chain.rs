//! One hash chain: for each position, the way back to the last one whose first bytes hash alike.
//!
//! Every position is linked, whatever the parse does with it, so links can be made in a tight loop
//! ahead of the search and a chain depends on the window's bytes alone.

use std::ops::Range;

use crate::codec::bits::padded;

/// 128 KiB of heads, which leaves few collisions in a 32 KiB window and stays in the L2 cache.
const HASH_BITS: u32 = 15;
/// How far ahead of the search links are made.
pub(super) const LINKED_AHEAD: usize = 2048;
/// Stamps start above the largest window, so that an unused head of 0 is always out of reach.
const FIRST_STAMP: usize = 1 << 17;

pub(super) struct Chain {
    pub key_bytes: usize,
    /// For each hash, the stamp of its latest position.
    heads: Box<[u32; 1 << HASH_BITS]>,
    /// A ring of the gap to the previous position, less one. The largest value is out of any reach.
    gaps: Box<[u16]>,
}

impl Chain {
    pub fn new(key_bytes: usize, window: usize) -> Self {
        let heads = vec![0; 1 << HASH_BITS].try_into().expect("the length is that of the array");
        let gaps = vec![0; (window + 2 * LINKED_AHEAD).next_power_of_two()].into();
        Self { key_bytes, heads, gaps }
    }

    /// Links `positions`. `origin` is the first position that this chain ever linked.
    pub fn link(&mut self, data: &[u8], positions: Range<usize>, origin: usize) {
        let unused_bits = 32 - 8 * self.key_bytes as u32;
        let ring_mask = self.gaps.len() - 1;
        for at in positions {
            let key = u32::from_le_bytes(padded(data, at)) << unused_bits;
            let hash = key.wrapping_mul(0x9e37_79b1) >> (32 - HASH_BITS);
            let stamp = (at - origin + FIRST_STAMP) as u32;
            let previous = std::mem::replace(&mut self.heads[hash as usize], stamp);
            self.gaps[at & ring_mask] = (stamp - previous - 1).min(u16::MAX.into()) as u16;
        }
    }

    /// The distances of the earlier positions on the chain of `at`, nearest first.
    #[inline(always)]
    pub fn distances(&self, at: usize, window: usize, links: usize) -> impl Iterator<Item = usize> {
        let ring_mask = self.gaps.len() - 1;
        let mut from = at;
        (0..links).map_while(move |_| {
            from = from.wrapping_sub(usize::from(self.gaps[from & ring_mask]) + 1);
            let distance = at.wrapping_sub(from);
            (distance <= window).then_some(distance)
        })
    }
}
