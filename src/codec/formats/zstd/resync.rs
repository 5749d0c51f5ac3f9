//! Finding the next block or frame after damage.
//!
//! One place in twenty passes for a block's header. So a place is believed only if its size leads to
//! further headers, and if its block reads to the last bit of each stream without any other block.

use memchr::memmem;

use super::LARGEST_BLOCK;
use super::block::{Block, Carried};
use super::header::{BlockHeader, BlockType, FrameHeader, MAGIC, RESERVED_FLAG};
use crate::codec::BitPos;
use crate::codec::formats::framing::{Outcome, find_believed};
use crate::codec::formats::outline::Outline;
use crate::codec::formats::skippable;
use crate::codec::read::{History, Lister, Scanner};

/// So many headers in a row, which chance gives once in 8,000 places.
const CHAIN_BLOCKS: usize = 3;
/// A block with fewer items can be sound by chance.
const CONVINCING_ITEMS: usize = 32;

fn plausible_header(bytes: &[u8]) -> Option<BlockHeader> {
    BlockHeader::of(bytes)
        .filter(|it| it.flaw(LARGEST_BLOCK).is_none() && (it.size > 0 || it.is_last))
}

/// Whether the bytes start with blocks whose sizes lead from each to the next, or to the frame's end.
pub(super) fn starts_chain(mut bytes: &[u8], is_last: bool) -> bool {
    for _ in 0..CHAIN_BLOCKS {
        let Some(header) = plausible_header(bytes) else { return bytes.len() < BlockHeader::BYTES };
        // The stream may be cut off.
        let Some(after) = bytes.get(BlockHeader::BYTES + header.body_bytes()..) else {
            return header.kind == BlockType::Compressed || header.size == LARGEST_BLOCK;
        };
        if header.is_last {
            let is_end = |rest: &[u8]| {
                rest.is_empty() && is_last
                    || rest.starts_with(&MAGIC)
                    || skippable::starts_frame(rest)
            };
            return is_end(after) || after.get(4..).is_some_and(is_end) || judge(bytes).0;
        }
        // A later block may be damaged too, and this one speaks for itself.
        if plausible_header(after).is_none() {
            return after.len() < BlockHeader::BYTES || judge(bytes).0;
        }
        bytes = after;
    }
    true
}

/// Whether the bytes start with a block that stands alone, and how many were read to tell.
fn judge(bytes: &[u8]) -> (bool, usize) {
    let header = plausible_header(bytes).filter(|it| BlockHeader::BYTES + it.size <= bytes.len());
    let Some(header) = header.filter(|header| header.kind == BlockType::Compressed) else {
        return (false, 0);
    };
    let mut lister = Lister::probing(0, 1024);
    let mut history = History::new(0, usize::MAX);
    history.lose(&mut lister);
    let scan = &mut Scanner::new(bytes, BitPos::of_byte(BlockHeader::BYTES), &mut lister);
    let (end, mut carried) = (BlockHeader::BYTES + header.size, Carried::FIRST);
    let Some(mut block) = Block::open(scan, end, LARGEST_BLOCK, &mut carried) else {
        return (false, 16);
    };
    let mut items = 0;
    loop {
        scan.sink.restart(scan.sink.items.last().map_or(0, |last| last.output().end));
        let outcome = block.advance(scan, history, &mut carried);
        items += scan.sink.items.len();
        if outcome != Outcome::Reading || scan.sink.wanted == 0 {
            let is_sound = outcome == Outcome::Finished && scan.sink.wanted > 0;
            return (is_sound && items >= CONVINCING_ITEMS, items);
        }
    }
}

fn is_block(bytes: &[u8], is_last: bool) -> (bool, usize) {
    let Some(header) = plausible_header(bytes) else { return (false, 0) };
    let after = bytes.get(BlockHeader::BYTES + header.body_bytes()..).unwrap_or_default();
    if !header.is_last && !after.is_empty() && plausible_header(after).is_none() {
        return (false, 0);
    }
    match header.kind {
        BlockType::Raw if header.size == LARGEST_BLOCK => {
            (!after.is_empty() && starts_chain(bytes, is_last), 0)
        }
        _ => judge(bytes),
    }
}

pub(super) fn find_block(bytes: &[u8], is_last: bool) -> Option<usize> {
    find_believed(bytes, |rest| is_block(rest, is_last))
}

pub(super) fn find_block_or_frame(bytes: &[u8], is_last: bool) -> Option<usize> {
    find_believed(
        bytes,
        |rest| if starts_frame(rest) { (true, 0) } else { is_block(rest, is_last) },
    )
}

fn starts_frame(bytes: &[u8]) -> bool {
    Sizes::of_frame(bytes).is_some()
}

pub(super) fn find_frame(bytes: &[u8]) -> Option<usize> {
    memmem::find_iter(bytes, &MAGIC).find(|&at| starts_frame(&bytes[at..]))
}

#[derive(Clone, Copy)]
pub(super) struct Sizes {
    pub has_checksum: bool,
}

impl Outline for Sizes {
    const TRAILER_BYTES: usize = 4;

    /// It takes a signature, a header that breaks no rule, and a block's header.
    fn of_frame(bytes: &[u8]) -> Option<(usize, Self)> {
        bytes.strip_prefix(&MAGIC)?.first().filter(|&flags| flags & RESERVED_FLAG == 0)?;
        let mut lister = Lister::probing(0, 0);
        let scan = &mut Scanner::new(bytes, BitPos::of_byte(MAGIC.len()), &mut lister);
        let header = FrameHeader::read(scan).ok()?;
        let is_valid = header.window <= FrameHeader::DESTROYED.window
            && plausible_header(scan.rest())?.flaw(header.largest_block()).is_none();
        is_valid
            .then_some((scan.at().byte(), Self { has_checksum: header.has_checksum == Some(true) }))
    }

    fn block(self, bytes: &[u8]) -> Option<(usize, bool)> {
        let header = plausible_header(bytes)?;
        let trailer = if header.is_last && self.has_checksum { Self::TRAILER_BYTES } else { 0 };
        Some((BlockHeader::BYTES + header.body_bytes() + trailer, header.is_last))
    }
}
