//! The place that a stretch leaves in the output.

use crate::codec::read::Stretch;
use crate::codec::{Item, Kind};
use crate::model::{Layer, Model};

/// No more structure than this lies between two chunks, or two blocks.
const ITEMS_IN_A_SEAM: usize = 16;

/// A stretch's item in a trial reading, with its number.
pub(super) struct Gap<'a> {
    pub layer: &'a Layer,
    pub item: Item,
    pub number: u64,
}

impl<'a> Gap<'a> {
    pub fn of(stretch: &Stretch, trial: &'a Model) -> Option<Self> {
        let layer = &trial.layers()[0];
        let faults = layer.findings().faults.iter();
        let mut bridged = faults.filter(|fault| fault.is_gap());
        // The chunks of a PNG can shift an item's place by a few bytes.
        let near = stretch.span().start.back(8 * 64)..stretch.span().end();
        let fault =
            bridged.rfind(|fault| fault.bit < near.end && fault.span().end() > near.start)?;
        Some(Self { layer, item: *layer.detailed(fault.item)?, number: fault.item })
    }

    /// How many bytes of the file lie between the tokens on its two sides. A PNG may have lost a chunk there.
    pub fn stream_bytes(&self) -> usize {
        let next = self
            .layer
            .items_from(self.number + 1)
            .take(ITEMS_IN_A_SEAM)
            .find(|item| item.length > 0);
        next.map_or(self.item.span().end(), |next| next.bit).byte() - self.item.bit.byte()
    }

    /// Whether the tokens after it are in a block of their own, whose header vouches for them.
    pub fn ends_its_block(&self) -> bool {
        let next = self.layer.items_from(self.number + 1).find(|item| !item.kind.is_fault());
        let section = |number| self.layer.section_index(number);
        next.is_none_or(|next| {
            matches!(next.kind, Kind::Structure { .. })
                && section(self.number) != section(self.number + 1)
        })
    }
}
