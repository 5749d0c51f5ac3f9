//! LZ4: its block format, the frames around it, and Firefox's header.

mod bare;
mod block;
mod descriptor;
mod frame;
mod resync;
mod write;

#[cfg(test)]
mod tests;

use super::frames::Frames;
use super::{Evidence, Family, OnDamage, Shows, Spec, Tuning, Zeros, skippable};
use crate::codec::read::Cursor;
use crate::codec::search::{EndMargin, Match16};
use crate::codec::{BitOrder, Checksum, MatchLimits};

pub(super) const LZ4_BLOCK: Spec = Spec {
    family: Family::Lz4,
    bit_order: BitOrder::LowFirst,
    evidence: Evidence::Fallback(|_| true),
    looks_written: |stream, _| resync::looks_like_block(stream),
    tuning: Tuning::Matches(&LIMITS),
    takes_dictionary: true,
    write: Some(write::bare_block),
    ..Spec::new(
        "lz4-block",
        "one LZ4 block, with no header, size or checksum",
        OnDamage::replayed(Shows::Late, Zeros::CountedLiterals),
        |_, options| Ok(Cursor::new(bare::Bare::new(options.dictionary.clone()))),
    )
};

pub(super) const LZ4: Spec = Spec {
    name: "lz4",
    summary: "LZ4 blocks in a frame, as in .lz4 files and Kafka messages",
    evidence: Evidence::Signature(|bytes| {
        frame::starts_frame(skippable::after_frames(bytes)) || skippable::fill(bytes)
    }),
    find_start: resync::find_frame,
    find_header: resync::find_magic,
    // The end mark, with a checksum after it or without.
    has_its_end: |stream, _| stream.rchunks_exact(4).take(2).any(|word| word == [0; 4]),
    has_checksum: true,
    output_checksum: Some(Checksum::XxHash32),
    section_nouns: ["frame", "block"],
    write: Some(write::frame),
    open: |_, options| {
        let setup =
            frame::Setup { dictionary: options.dictionary.clone(), is_carved: options.is_carved };
        Ok(Cursor::new(Frames::<frame::Frame>::new(setup, options)))
    },
    ..LZ4_BLOCK
};

pub(super) const MOZLZ4: Spec = Spec {
    name: "mozlz4",
    summary: "Firefox's .jsonlz4 and .mozlz4 files: a size and one LZ4 block (read only)",
    evidence: Evidence::Signature(|bytes| bytes.starts_with(bare::MOZILLA_MAGIC)),
    find_start: |bytes| memchr::memmem::find(bytes, bare::MOZILLA_MAGIC),
    takes_dictionary: false,
    write: None,
    open: |_, _| Ok(Cursor::new(bare::Bare::mozilla())),
    ..LZ4_BLOCK
};

const WINDOW: usize = 65_535;
const MIN_MATCH: usize = 4;
/// A half of the first byte that has this value is followed by more of its number.
const MORE: usize = 15;
const END_MARGIN: EndMargin = EndMargin { literals: 5, last_start: 12 };

/// The format has no longest match, but the search does.
const LIMITS: MatchLimits =
    MatchLimits { end_margin: END_MARGIN, ..MatchLimits::new(WINDOW, MIN_MATCH, Match16::MAX) };
