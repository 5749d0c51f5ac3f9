//! How much is known of a result.

use crate::codec::Decoded;

/// The grounds for believing some bytes, from the weakest to the strongest. It travels with each
/// result, so that no message can state more than the result holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Certainty {
    /// Nothing rules out that they are wrong.
    Guess,
    /// They break no rule of the format, which wrong bytes can achieve too. Some of them, at the
    /// least, have no checksum.
    WellFormed,
    /// A checksum that was there before holds, but some bytes of the file lie outside every stream.
    Partial,
    /// A checksum that was there before holds, and nothing else is in the file.
    Verified,
}

impl Certainty {
    /// What reading a stream shows, provided that we did not write its checksums.
    pub fn of(decoded: &Decoded) -> Self {
        match (decoded.is_sound(), decoded.is_summed()) {
            (false, _) => Self::Guess,
            (true, false) => Self::WellFormed,
            (true, _) if decoded.unchecked_bits() > 0 => Self::Partial,
            (true, _) => Self::Verified,
        }
    }

    pub fn has_checksum(self) -> bool {
        self >= Self::Partial
    }

    /// The name that the JSON output uses.
    pub fn name(self) -> &'static str {
        match self {
            Self::Guess => "guess",
            Self::WellFormed => "well-formed",
            Self::Partial => "partial",
            Self::Verified => "verified",
        }
    }
}
