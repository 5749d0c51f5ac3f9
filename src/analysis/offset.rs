//! Offsets as they are shown and typed. What is shown can be typed, and leads to the same byte.

use crate::codec::BitPos;
use crate::text::parse_size;

/// No stream is this long, and the position of its last bit is still in range.
const LARGEST_STREAM_OFFSET: usize = usize::MAX >> 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Offset {
    Plain(usize),
    Stream(usize),
}

impl Offset {
    /// Reads a size, with an `s` before it for the stream.
    pub fn parse(typed: &str) -> Result<Self, String> {
        match typed.trim().strip_prefix('s') {
            Some(number) => parse_size(number).map(Self::Stream),
            None => parse_size(typed).map(Self::Plain),
        }
    }

    /// Such as `0x0a0` or `s0x0a0`, as wide as any offset among `len` bytes.
    pub fn among(self, len: usize) -> String {
        let digits = format!("{:02x}", len.saturating_sub(1)).len();
        match self {
            Self::Plain(offset) => format!("0x{offset:0digits$x}"),
            Self::Stream(offset) => format!("s0x{offset:0digits$x}"),
        }
    }
}

/// The first bit of a stream byte that the user named, however far out that is.
pub(crate) fn first_bit(offset: usize) -> BitPos {
    BitPos::of_byte(offset.min(LARGEST_STREAM_OFFSET))
}
