//! Telling LZ4 from other bytes: to find the next block after damage, or a stream in another file.
//!
//! Nearly any bytes read as sequences, and a reading that starts amid true ones soon falls into step
//! with them. So a place is believed only on what chance does not give: many matches that all stay
//! within their block, a block that makes exactly a usual size, or a chain of sizes that each lead to
//! the end of a block.

use memchr::memmem;

use super::END_MARGIN;
use super::block::Sequence;
use super::descriptor::{
    BLOCK_SUMS, CONTENT_SUM, Descriptor, LARGEST_BLOCK, LEGACY_MAGIC, MAGIC, SIZE_CODES,
    STORED_BIT, block_size,
};
use super::frame::starts_frame;
use crate::codec::Checksum;
use crate::codec::formats::framing::find_believed;
use crate::codec::formats::outline::Outline;

/// Two bytes of other data are a distance within the first kilobyte one time in 64, and tables of
/// small numbers far more often.
const CONVINCING_MATCHES: usize = 16;
/// A block that shows nothing by itself needs so many sound ones after it, or the end of the frame.
const CHAIN_BLOCKS: usize = 2;
const WORD: usize = 4;

/// What the sequences in some bytes add up to.
#[derive(Default)]
struct Walk {
    /// How many bytes were read.
    read: usize,
    made: usize,
    matches: usize,
    /// Whether a match reaches before the start, as those of a linked block may.
    is_linked: bool,
    has_zero_distance: bool,
    /// Whether the last literals end with the bytes, as an encoder would end them.
    is_whole: bool,
}

impl Walk {
    fn over(block: &[u8], may_be_linked: bool) -> Self {
        let mut walk = Self::default();
        while let Some(Sequence { literals, copy, end, .. }) = Sequence::at(block, walk.read) {
            walk.has_zero_distance = copy.distance() == 0;
            walk.is_linked |= copy.distance() > walk.made + literals;
            if walk.has_zero_distance || walk.is_linked && !may_be_linked {
                return walk;
            }
            (walk.read, walk.matches) = (end, walk.matches + 1);
            walk.made += literals + copy.length();
        }
        if let Some((start, count)) = Sequence::literals_at(block, walk.read) {
            let ends_well = walk.matches == 0 || count >= END_MARGIN.literals;
            walk.is_whole = start + count == block.len() && ends_well;
            walk.made += count;
        }
        walk
    }

    fn stands_alone(&self) -> bool {
        !self.is_linked && !self.has_zero_distance && self.matches >= CONVINCING_MATCHES
    }
}

/// Whether the first bytes of a stream are those of an encoder's block.
pub(super) fn looks_like_block(stream: &[u8]) -> bool {
    const JUDGED_BYTES: usize = 64 << 10;
    /// To end exactly with the bytes is worth some matches.
    const MATCHES_IF_WHOLE: usize = 3;

    let walk = Walk::over(&stream[..stream.len().min(JUDGED_BYTES)], false);
    walk.stands_alone() || walk.is_whole && walk.matches >= MATCHES_IF_WHOLE
}

/// A block's header.
#[derive(Clone, Copy)]
struct Header {
    size: usize,
    is_stored: bool,
}

impl Header {
    fn of(bytes: &[u8]) -> Option<Self> {
        let word = u32::from_le_bytes(*bytes.first_chunk()?);
        let size = (word & !STORED_BIT) as usize;
        let is_valid = (1..=Descriptor::LEGACY.most_block_bytes()).contains(&size);
        is_valid.then_some(Self { size, is_stored: word & STORED_BIT != 0 })
    }
}

fn is_usual_size(size: usize) -> bool {
    SIZE_CODES.map(block_size).any(|usual| usual == size) || size == 2 * LARGEST_BLOCK
}

/// Whether the bytes start with a block and its checksum.
pub(super) fn block_sum_follows(bytes: &[u8]) -> bool {
    let holds = |Header { size, .. }| {
        let (block, after) = bytes[WORD..].split_at_checked(size)?;
        Some(Checksum::XxHash32.of(block).to_le_bytes() == *after.first_chunk()?)
    };
    Header::of(bytes).and_then(holds).unwrap_or(false)
}

/// Judges the places where a block may start, and counts the work that takes.
struct Judge {
    is_last: bool,
    walked_bytes: usize,
}

impl Judge {
    fn walk(&mut self, block: &[u8], may_be_linked: bool) -> Walk {
        let walk = Walk::over(block, may_be_linked);
        self.walked_bytes += walk.read;
        walk
    }

    fn believes(&mut self, bytes: &[u8]) -> bool {
        let Some(Header { size, is_stored }) = Header::of(bytes) else { return false };
        let Some((block, after)) = bytes[WORD..].split_at_checked(size) else {
            return !is_stored && self.walk(&bytes[WORD..], false).stands_alone();
        };
        // The block may have a checksum or not.
        let sequels = [after, after.get(WORD..).unwrap_or_default()];
        if !sequels.iter().any(|next| Header::of(next).is_some() || self.ends_frame(next)) {
            return false;
        }
        let is_telling = if is_stored {
            is_usual_size(size) && sequels.iter().any(|next| self.chain_follows(next, 1))
        } else {
            let walk = self.walk(block, true);
            if !walk.is_whole {
                return false;
            }
            walk.stands_alone() || is_usual_size(walk.made)
        };
        is_telling || sequels.iter().any(|next| self.chain_follows(next, CHAIN_BLOCKS))
    }

    fn chain_follows(&mut self, bytes: &[u8], blocks: usize) -> bool {
        if blocks == 0 || self.ends_frame(bytes) {
            return true;
        }
        let Some(Header { size, is_stored }) = Header::of(bytes) else { return false };
        let Some((block, after)) = bytes[WORD..].split_at_checked(size) else { return false };
        let sequels = [after, after.get(WORD..).unwrap_or_default()];
        (is_stored || self.walk(block, true).is_whole)
            && sequels.iter().any(|next| self.chain_follows(next, blocks - 1))
    }

    /// An end mark, perhaps a checksum, and then nothing or another frame.
    fn ends_frame(&self, bytes: &[u8]) -> bool {
        let is_end = |rest: &[u8]| rest.is_empty() && self.is_last || starts_frame(rest);
        bytes
            .strip_prefix(&[0; WORD])
            .is_some_and(|after| is_end(after) || after.get(WORD..).is_some_and(is_end))
    }
}

pub(super) fn find_block(bytes: &[u8], is_last: bool) -> Option<usize> {
    find(bytes, is_last, |_| false)
}

pub(super) fn find_block_or_frame(bytes: &[u8], is_last: bool) -> Option<usize> {
    find(bytes, is_last, is_sound_start)
}

fn find(bytes: &[u8], is_last: bool, is_landmark: impl Fn(&[u8]) -> bool) -> Option<usize> {
    find_believed(bytes, |rest| {
        let mut judge = Judge { is_last, walked_bytes: 0 };
        (is_landmark(rest) || judge.believes(rest), judge.walked_bytes)
    })
}

/// Whether a frame starts here with a header that holds, or a legacy one with a believable block.
fn is_sound_start(bytes: &[u8]) -> bool {
    let Some(block) = bytes.strip_prefix(&LEGACY_MAGIC) else {
        return Descriptor::sound_size(bytes).is_some();
    };
    Header::of(block).is_some_and(|Header { size, is_stored }| {
        !is_stored && looks_like_block(&block[WORD..block.len().min(WORD + size)])
    })
}

/// The places where either signature lies, in order.
fn signatures(bytes: &[u8]) -> impl Iterator<Item = usize> {
    let mut all = [&MAGIC, &LEGACY_MAGIC].map(|magic| memmem::find_iter(bytes, magic).peekable());
    std::iter::from_fn(move || {
        let places = all.iter_mut().filter_map(|places| Some((*places.peek()?, places)));
        places.min_by_key(|(at, _)| *at)?.1.next()
    })
}

pub(super) fn find_magic(bytes: &[u8]) -> Option<usize> {
    signatures(bytes).next()
}

pub(super) fn find_frame(bytes: &[u8]) -> Option<usize> {
    signatures(bytes).find(|&at| is_sound_start(&bytes[at..]))
}

#[derive(Clone, Copy)]
pub(super) struct Sizes {
    pub has_block_sums: bool,
    pub has_content_sum: bool,
}

impl Outline for Sizes {
    const TRAILER_BYTES: usize = 3 * WORD;

    fn of_frame(bytes: &[u8]) -> Option<(usize, Self)> {
        let size = Descriptor::sound_size(bytes)?;
        let has = |flag: u8| bytes[MAGIC.len()] & flag != 0;
        Some((size, Self { has_block_sums: has(BLOCK_SUMS), has_content_sum: has(CONTENT_SUM) }))
    }

    fn block(self, bytes: &[u8]) -> Option<(usize, bool)> {
        let sum = |is_there: bool| if is_there { WORD } else { 0 };
        if bytes.starts_with(&[0; WORD]) {
            return Some((WORD + sum(self.has_content_sum), true));
        }
        Some((WORD + Header::of(bytes)?.size + sum(self.has_block_sums), false))
    }
}
