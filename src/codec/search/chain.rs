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
/// Hashing this many positions before any store takes a third off the time.
const GROUP: usize = 8;
/// A key is hashed as one `u32`.
pub(super) const LONGEST_KEY: usize = 4;

/// The first bytes at a position, by which positions are grouped.
#[derive(Clone, Copy)]
pub(super) struct Key {
    pub bytes: usize,
    multiplier: u32,
}

impl Key {
    pub const HASHES: usize = 1 << HASH_BITS;

    pub fn new(bytes: usize) -> Self {
        // Shifting the multiplier drops the bytes beyond the key.
        Self { bytes, multiplier: 0x9e37_79b1 << (32 - 8 * bytes) }
    }

    #[inline(always)]
    pub fn hash(self, data: &[u8], at: usize) -> usize {
        let word = u32::from_le_bytes(padded(data, at));
        (word.wrapping_mul(self.multiplier) >> (32 - HASH_BITS)) as usize
    }
}

pub(super) struct Chain {
    pub key: Key,
    /// For each hash, its latest position.
    heads: Box<[u16; Key::HASHES]>,
    links: Box<[u16; RING]>,
}

fn filled<const N: usize>(value: u16) -> Box<[u16; N]> {
    vec![value; N].try_into().expect("the length is that of the array")
}

impl Chain {
    /// A chain whose first position will be `origin`.
    pub fn new(key_bytes: usize, origin: usize, window: usize) -> Self {
        Self {
            key: Key::new(key_bytes),
            heads: filled(origin.wrapping_sub(window + 1) as u16),
            links: filled(0),
        }
    }

    /// Links positions that do not pass the end of the ring.
    pub fn link(&mut self, data: &[u8], positions: Range<usize>) {
        let (key, heads) = (self.key, &mut *self.heads);
        let mut at = positions.start;
        let links = &mut self.links[at % RING..][..positions.len()];
        let spans = data[at..].windows(GROUP + LONGEST_KEY - 1).step_by(GROUP);
        for (group, bytes) in links.as_chunks_mut::<GROUP>().0.iter_mut().zip(spans) {
            let hashes: [usize; GROUP] = std::array::from_fn(|index| key.hash(bytes, index));
            *group = std::array::from_fn(|index| {
                std::mem::replace(&mut heads[hashes[index]], (at + index) as u16)
            });
            at += GROUP;
        }
        for at in at..positions.end {
            self.links[at % RING] = std::mem::replace(&mut heads[key.hash(data, at)], at as u16);
        }
    }

    /// Like [`Self::link`], where each key equals the linked one `period` positions before it.
    ///
    /// No link then reaches back further than a period, so the links repeat as the keys do, and only
    /// the last period leaves its mark on the heads.
    pub fn link_repeating(&mut self, data: &[u8], positions: Range<usize>, period: usize) {
        self.link(data, positions.start..positions.start + period);
        let links = &mut self.links[positions.start % RING..][..positions.len()];
        let mut done = period;
        while done < links.len() {
            let (made, rest) = links.split_at_mut(done);
            for (link, earlier) in rest.iter_mut().zip(made) {
                *link = earlier.wrapping_add(done as u16);
            }
            done *= 2;
        }
        for at in positions.end - period..positions.end {
            self.heads[self.key.hash(data, at)] = at as u16;
        }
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

    /// The earlier positions on the chain of `at`, nearest first, counted from `at - reach`.
    #[inline(always)]
    pub fn sources(&self, at: usize, reach: usize, links: usize) -> impl Iterator<Item = usize> {
        let (mut from, mut nearer, first) = (at as u16, reach, (at - reach) as u16);
        (0..links).map_while(move |_| {
            from = self.links[usize::from(from)];
            let source = usize::from(from.wrapping_sub(first));
            // One that is out of reach has wrapped round, and so seems to be no further back.
            (source < std::mem::replace(&mut nearer, source)).then_some(source)
        })
    }
}
