//! The frames that LZ4 and zstd both pass over: one of sixteen signatures, a size, and any bytes.

use crate::codec::bits::padded;
use crate::codec::read::{Parsed, Scanner, Sink, WORD};
use crate::text::counted;

const HEADER_BYTES: usize = 8;

/// Whether the bytes are what a cut has left of a signature.
pub(super) fn is_cut_signature(bytes: &[u8]) -> bool {
    matches!(bytes, [0x50..=0x5f] | [0x50..=0x5f, 0x2a] | [0x50..=0x5f, 0x2a, 0x4d])
}

pub(super) fn starts_frame(bytes: &[u8]) -> bool {
    matches!(bytes, [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..])
}

/// What follows the skippable frames at the start. It is empty if they reach the end, or pass it.
pub(super) fn after_frames(mut bytes: &[u8]) -> &[u8] {
    while starts_frame(bytes) {
        let size = u32::from_le_bytes(padded(bytes, 4)) as usize;
        bytes = bytes.get(HEADER_BYTES.saturating_add(size)..).unwrap_or_default();
    }
    bytes
}

/// Whether the bytes are nothing but skippable frames, the last perhaps cut off or of a wrong size.
pub(super) fn fill(bytes: &[u8]) -> bool {
    starts_frame(bytes) && after_frames(bytes).is_empty()
}

/// Returns where the frame ends.
pub(super) fn read_header<S: Sink>(scan: &mut Scanner<S>) -> Parsed<usize> {
    scan.header_bytes(4, "skippable frame", |magic| format!("kind {}", magic[0] & 15))?;
    let size = scan.header_number(WORD, "frame size", |size| counted(size, "byte"))?;
    Ok(scan.at().byte() + size as usize)
}
