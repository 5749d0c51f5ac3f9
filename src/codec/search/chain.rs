//! One hash chain: for each position, the last one before it whose first bytes hash alike.
//!
//! Every position is linked, whatever the parse does with it, so links are made in a tight loop
//! ahead of the search, and a chain depends on the window's bytes alone. Positions are kept as their
//! low 16 bits, which halves the tables and makes a link the index of the next.

use std::ops::Range;

use crate::codec::bits::padded;

/// Leaves few collisions in a 32 KiB window, with 64 KiB of heads.
const HASH_BITS: u32 = 15;
/// How many positions the links can hold: the window, and all that is linked ahead of the search.
pub(super) const RING: usize = 1 << 16;
/// Hashing this many positions from one load, before any store, takes a third off the time.
const GROUP: usize = 8;

pub(super) struct Chain {
    pub key_bytes: usize,
    multiplier: u32,
    /// For each hash, its latest position.
    heads: Box<[u16; 1 << HASH_BITS]>,
    links: Box<[u16; RING]>,
}

fn filled<const N: usize>(value: u16) -> Box<[u16; N]> {
    vec![value; N].try_into().expect("the length is that of the array")
}

impl Chain {
    /// A chain whose first position will be `origin`.
    pub fn new(key_bytes: usize, origin: usize, window: usize) -> Self {
        // Shifting the multiplier drops the bytes beyond the key.
        let multiplier = 0x9e37_79b1 << (32 - 8 * key_bytes);
        Self {
            key_bytes,
            multiplier,
            heads: filled(origin.wrapping_sub(window + 1) as u16),
            links: filled(0),
        }
    }

    #[inline(always)]
    pub fn hash(&self, data: &[u8], at: usize) -> usize {
        self.hash_of(u32::from_le_bytes(padded(data, at)))
    }

    #[inline(always)]
    fn hash_of(&self, word: u32) -> usize {
        (word.wrapping_mul(self.multiplier) >> (32 - HASH_BITS)) as usize
    }

    pub fn link(&mut self, data: &[u8], positions: Range<usize>) {
        let grouped_end = positions.end - positions.len() % GROUP;
        for at in (positions.start..grouped_end).step_by(GROUP) {
            let bytes = u128::from_le_bytes(padded(data, at));
            if bytes == bytes.rotate_left(8) {
                self.push_run(at, self.hash_of(bytes as u32));
                continue;
            }
            let hashes: [usize; GROUP] =
                std::array::from_fn(|index| self.hash_of((bytes >> (8 * index)) as u32));
            (at..).zip(hashes).for_each(|(at, hash)| self.push(at, hash));
        }
        (grouped_end..positions.end).for_each(|at| self.push(at, self.hash(data, at)));
    }

    #[inline(always)]
    fn push(&mut self, at: usize, hash: usize) {
        self.links[at % RING] = std::mem::replace(&mut self.heads[hash], at as u16);
    }

    /// Links a group within a run of one byte. One at a time, each would wait for the same head.
    #[inline(always)]
    fn push_run(&mut self, at: usize, hash: usize) {
        self.links[at % RING] = std::mem::replace(&mut self.heads[hash], (at + GROUP - 1) as u16);
        (at + 1..at + GROUP).for_each(|at| self.links[at % RING] = (at - 1) as u16);
    }

    /// Moves each head that has left the window to just outside it, before its 16 bits come round.
    ///
    /// A head that does come round leads to positions with another hash. Those cannot match, so this
    /// only saves time, and a window too large for it gives the same matches.
    pub fn retire_old_heads(&mut self, now: usize, window: usize) {
        let (now, oldest) = (now as u16, (window + 1).min(RING - 1) as u16);
        for head in self.heads.iter_mut() {
            *head = head.wrapping_add(now.wrapping_sub(*head).saturating_sub(oldest));
        }
    }

    /// The distances of the earlier positions on the chain of `at`, nearest first.
    #[inline(always)]
    pub fn distances(&self, at: usize, window: usize, links: usize) -> impl Iterator<Item = usize> {
        let (mut from, mut nearer, reach) = (at as u16, 0, window.min(at));
        (0..links).map_while(move |_| {
            from = self.links[usize::from(from)];
            let distance = usize::from((at as u16).wrapping_sub(from));
            // A distance that does not grow has passed 16 bits.
            (std::mem::replace(&mut nearer, distance) < distance && distance <= reach)
                .then_some(distance)
        })
    }
}
