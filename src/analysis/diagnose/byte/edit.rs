//! A change to one byte of a stream.

use crate::codec::{BitOrder, BitPos, Error, joined};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::analysis::diagnose) struct Edit {
    pub at: usize,
    pub change: Change,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::analysis::diagnose) enum Change {
    Set(u8),
    /// Before the byte that is there.
    Insert(u8),
    Remove,
}

impl Change {
    /// Every way to mend a byte that is `found`, with those of a kind together.
    pub fn all(found: u8) -> Vec<Self> {
        let others = (0..=u8::MAX).filter(|&value| value != found).map(Self::Set);
        others.chain((0..=u8::MAX).map(Self::Insert)).chain([Self::Remove]).collect()
    }

    pub fn flips(found: u8) -> Vec<Self> {
        (0..8).map(|bit| Self::Set(found ^ 1 << bit)).collect()
    }

    /// Where a later bit of the changed stream lay before.
    pub fn origin_of(self, bit: BitPos) -> BitPos {
        match self {
            Self::Set(_) => bit,
            Self::Insert(_) => bit.back(8),
            Self::Remove => bit + 8,
        }
    }
}

impl Edit {
    pub fn xor(stream: &[u8], at: usize, mask: u8) -> Self {
        Self { at, change: Change::Set(stream[at] ^ mask) }
    }

    /// The bit that it flips, if it does no more.
    pub fn flipped_bit(self, stream: &[u8], order: BitOrder) -> Option<BitPos> {
        let Change::Set(value) = self.change else { return None };
        let mask = value ^ stream[self.at];
        mask.is_power_of_two().then(|| order.position(self.at, mask))
    }

    pub fn applied_to(self, stream: &[u8]) -> Result<Vec<u8>, Error> {
        let (before, rest) = stream.split_at(self.at);
        match self.change {
            Change::Set(value) => joined(&[before, &[value], &rest[1..]]),
            Change::Insert(value) => joined(&[before, &[value], rest]),
            Change::Remove => joined(&[before, &rest[1..]]),
        }
    }
}
