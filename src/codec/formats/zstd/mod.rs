//! Zstandard (RFC 8878), laid out as its specification is.
//!
//! A block keeps its literals and its sequences in separate streams, which are read backwards. Items
//! come in the order of the output all the same. So while a block's tokens are read, the parser stays
//! at the start of its literals, and each item is placed where its bits lie.

mod backward;
mod block;
mod dictionary;
mod frame;
mod fse;
mod header;
mod huffman;
mod literals;
mod resync;
mod sequences;

#[cfg(test)]
mod tests;

use super::frames::Frames;
use super::{Evidence, Family, OnDamage, Shows, Spec, Tuning, Zeros, skippable};
use crate::codec::read::Cursor;
use crate::codec::{BitOrder, Checksum, MatchLimits};

pub(super) const ZSTD: Spec = Spec {
    family: Family::Modern,
    file_ending: Some("zst"),
    keeps_case: true,
    bit_order: BitOrder::LowFirst,
    evidence: Evidence::Signature(|bytes| {
        // LZ4 has the same skippable frames, and a wrong size can make one swallow the data.
        skippable::after_frames(bytes).starts_with(&header::MAGIC)
            || skippable::fill(bytes) && (super::lz4::LZ4.find_header)(bytes).is_none()
    }),
    find_start: resync::find_frame,
    find_header: |bytes| memchr::memmem::find(bytes, &header::MAGIC),
    tuning: Tuning::Matches(&LIMITS),
    keeps_literals_apart: true,
    has_checksum: true,
    output_checksum: Some(Checksum::XxHash64),
    takes_dictionary: true,
    section_nouns: ["frame", "block"],
    ..Spec::new(
        "zstd",
        "Zstandard: Huffman codes for literals and FSE for matches",
        OnDamage::replayed(Shows::Late, Zeros::AnyTokens),
        |_, options| {
            let dictionary = options.dictionary.as_ref().map(dictionary::Dictionary::of);
            Ok(Cursor::new(Frames::<frame::Frame>::new(dictionary, options)))
        },
    )
};

const LIMITS: MatchLimits = MatchLimits::new(MatchLimits::LARGEST_WINDOW, 3, LARGEST_BLOCK);
const LARGEST_BLOCK: usize = 128 << 10;
