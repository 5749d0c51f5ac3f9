//! What turns a guess at a cause into a fact.

use super::Repair;
use crate::codec::detect::Detected;
use crate::codec::read::{Harm, Scope, Stretch};
use crate::codec::{BitPos, Fault, FaultCode, Kind, Span, Subject};
use crate::model::{Layer, Model};

/// A fault in so few bits is about one field of a header.
const FIELD_BITS: u64 = 128;

/// It can be made only here, by looking at the evidence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Proof(());

impl Proof {
    fn when(is_seen: bool) -> Option<Self> {
        is_seen.then_some(Self(()))
    }

    /// Undoing the cause makes a checksum hold.
    pub fn of_repair(repair: &Repair) -> Option<Self> {
        Self::when(repair.verdict.certainty.has_checksum())
    }

    /// The same for a change to one bit or byte of a `damaged` stream, which gave `mended`.
    ///
    /// A checksum proves the output, but not the fields outside it. If bytes were lost from such a
    /// field, a change to its length makes the stream just as sound. So a change outside the blocks is
    /// proved only if the field that it is in was seen to be wrong.
    pub fn of_edit(repair: &Repair, damaged: &Model, mended: &Layer, at: BitPos) -> Option<Self> {
        let is_structure =
            mended.item_at_bit(at).is_none_or(|it| matches!(it.kind, Kind::Structure { .. }));
        let mut blocks = mended.stats().sections.iter().filter(|it| it.scope == Scope::Block);
        let is_in_block =
            blocks.any(|block| Span { start: block.bit, bits: block.bits }.contains(at));
        let is_seen = |fault: &Fault| match fault.mismatch.as_ref().map(|it| &it.claim) {
            Some(claim) => match &claim.about {
                Subject::Stream(bytes) | Subject::Block(_, bytes) if bytes.contains(&at.byte()) => {
                    true
                }
                _ => claim.field.contains(at),
            },
            None => {
                let is_of_field = fault.code == FaultCode::BadHeader && fault.bits <= FIELD_BITS;
                (is_of_field || fault.code == FaultCode::BadCodeTable) && fault.span().contains(at)
            }
        };
        Self::of_repair(repair)
            .filter(|_| !is_structure || is_in_block || damaged.faults().any(is_seen))
    }

    /// The bytes bear a format's signature, or one of its checksums holds.
    pub fn of_signature(found: Option<&Detected>) -> Option<Self> {
        Self::when(found.is_some_and(|found| !found.is_guess))
    }

    /// The bytes themselves show it.
    pub fn of_bytes(bytes: &[u8], show_it: impl FnOnce(&[u8]) -> bool) -> Option<Self> {
        Self::when(show_it(bytes))
    }

    /// The user has marked the stretch, or all its bytes are alike.
    pub fn of_stretch(stretch: &Stretch) -> Option<Self> {
        Self::when(matches!(stretch.harm, Harm::Given | Harm::Blanked(_)))
    }
}
