//! What can be done about a damaged stream.

use super::Proof;
use crate::analysis::Certainty;
use crate::analysis::assurance::Verdict;
use crate::analysis::large::flip::Flip;
use crate::codec::{BitPos, Codec};
use crate::model::Bytes;

#[derive(Debug)]
pub(crate) enum Remedy {
    NotNeeded,
    Repaired(Repair),
    /// A change at any one of these places gives a sound stream, each with other content. With each
    /// is the change in words.
    Ambiguous(Vec<(BitPos, String)>),
    /// The bytes are to be read in this format, with any settings that the causes name.
    ReadAs(Codec),
    NotFound {
        /// Whether time ran out before all was tried.
        gave_up: bool,
    },
}

impl Remedy {
    /// No search, however long, would find a repair.
    pub const NONE: Self = Self::NotFound { gave_up: false };

    pub fn proof(&self) -> Option<Proof> {
        if let Self::Repaired(repair) = self { Proof::of_repair(repair) } else { None }
    }
}

#[derive(Debug)]
pub(crate) struct Repair {
    /// Empty for a stream that is not held in memory, whose repair is the `flip`.
    pub stream: Bytes,
    pub flip: Option<Flip>,
    pub format: Codec,
    pub verdict: Verdict,
}

impl Repair {
    pub fn new(stream: Bytes, format: Codec, verdict: Verdict) -> Self {
        Self { stream, flip: None, format, verdict }
    }

    /// How far it can be trusted, in words.
    pub fn standing(&self) -> String {
        let format = &self.format;
        let standing = match self.verdict.certainty {
            Certainty::Verified => {
                format!("verified: it reads as {format} without a fault, and its checksum holds")
            }
            Certainty::Partial => format!(
                "checked only in part: it reads as {format} and its checksum holds, but no checksum covers the other bytes of the input"
            ),
            Certainty::WellFormed | Certainty::Damaged => format!(
                "only well-formed: it reads as {format} without a fault, but no checksum vouches for it"
            ),
        };
        standing + self.verdict.order_caveat()
    }
}
