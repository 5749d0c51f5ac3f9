//! What can be done about a damaged stream.

use crate::analysis::Certainty;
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
}

#[derive(Debug)]
pub(crate) struct Repair {
    /// Empty for a stream that is not held in memory, whose repair is the `flip`.
    pub stream: Bytes,
    pub flip: Option<Flip>,
    pub format: Codec,
    pub certainty: Certainty,
    /// How many checksums hold that were there before. Only `Trials::as_repair` counts them.
    pub checksums_held: u64,
}

impl Repair {
    pub fn new(stream: Bytes, format: Codec, certainty: Certainty) -> Self {
        Self { stream, flip: None, format, certainty, checksums_held: 0 }
    }

    pub fn assurance(&self) -> String {
        let format = &self.format;
        match self.certainty {
            Certainty::Verified => {
                format!("verified: it reads as {format} without a fault, and its checksum holds")
            }
            Certainty::Partial => format!(
                "checked only in part: it reads as {format} and its checksum holds, but no checksum covers the other bytes of the input"
            ),
            Certainty::WellFormed | Certainty::Guess => format!(
                "only well-formed: it reads as {format} without a fault, but no checksum vouches for it"
            ),
        }
    }
}
