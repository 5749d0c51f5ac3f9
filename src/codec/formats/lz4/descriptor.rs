//! The header of an LZ4 frame, after its signature.

use crate::codec::formats::framing::read_plain_size;
use crate::codec::read::{Parsed, Scanner, Sink, WORD};
use crate::codec::{BitOrder, Checksum, Claim, FaultCode, Meaning, Role};
use crate::text::{counted, grouped};

pub(super) const MAGIC: [u8; 4] = [0x04, 0x22, 0x4d, 0x18];
pub(super) const LEGACY_MAGIC: [u8; 4] = [0x02, 0x21, 0x4c, 0x18];

/// The codes for the largest block that a frame may have.
pub(super) const SIZE_CODES: std::ops::RangeInclusive<u8> = 4..=7;
pub(super) const LARGEST_BLOCK: usize = block_size(*SIZE_CODES.end());
pub(super) const STORED_BIT: u32 = 1 << 31;

pub(super) const VERSION_1: u8 = 0x40;
pub(super) const INDEPENDENT: u8 = 0x20;
pub(super) const BLOCK_SUMS: u8 = 0x10;
const HAS_SIZE: u8 = 0x08;
pub(super) const CONTENT_SUM: u8 = 0x04;
const HAS_DICTIONARY_ID: u8 = 0x01;
const FIXED_FLAGS: u8 = 0xc2;

pub(super) const fn block_size(code: u8) -> usize {
    1 << (8 + 2 * code)
}

pub(super) fn header_sum(descriptor: &[u8]) -> u8 {
    (Checksum::XxHash32.of(descriptor) >> 8) as u8
}

#[derive(Clone, Debug)]
pub(super) struct Descriptor {
    pub kind: FrameKind,
    pub is_independent: bool,
    pub has_block_sums: bool,
    pub has_content_sum: bool,
    pub largest_block: usize,
    pub size: Option<Claim>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum FrameKind {
    Standard,
    /// It has no descriptor, no stored blocks and no end mark.
    Legacy,
    /// Its header is destroyed, so its checksums are known only by where they lie.
    Headless,
}

impl Descriptor {
    pub const LEGACY: Self = Self {
        kind: FrameKind::Legacy,
        is_independent: true,
        has_block_sums: false,
        has_content_sum: false,
        largest_block: 8 << 20,
        size: None,
    };

    /// Independent blocks read just as well when they are taken for linked ones.
    pub const HEADLESS: Self = Self {
        kind: FrameKind::Headless,
        is_independent: false,
        largest_block: LARGEST_BLOCK,
        ..Self::LEGACY
    };

    /// The most bytes that a block takes in the stream. Only a legacy block cannot be stored instead.
    pub fn most_block_bytes(&self) -> usize {
        match self.kind {
            FrameKind::Legacy => self.largest_block + self.largest_block / 255 + 16,
            FrameKind::Standard | FrameKind::Headless => self.largest_block,
        }
    }

    /// The size of the header that the bytes start with, if it breaks no rule.
    pub fn sound_size(frame: &[u8]) -> Option<usize> {
        let &[flags, sizes, ..] = frame.strip_prefix(&MAGIC)? else { return None };
        let optional = |flag: u8, bytes: usize| if flags & flag == 0 { 0 } else { bytes };
        let end = MAGIC.len() + 2 + optional(HAS_SIZE, 8) + optional(HAS_DICTIONARY_ID, 4);
        let stated = *frame.get(end)?;
        let holds = [&frame[MAGIC.len()..end], &frame[..end]].map(header_sum).contains(&stated);
        (flags & FIXED_FLAGS == VERSION_1 && are_valid_sizes(sizes) && holds).then_some(end + 1)
    }

    /// `frame` starts at the signature, which has been read.
    pub fn read<S: Sink>(scan: &mut Scanner<S>, frame: &[u8]) -> Parsed<Self> {
        let start = scan.at().byte() - MAGIC.len();
        let flags = read_flags(scan)?;
        let largest_block = read_block_size(scan)?;
        let mut size = None;
        if flags & HAS_SIZE != 0 {
            size = Some(read_plain_size(scan, (BitOrder::LowFirst, 8), "plain size")?);
        }
        if flags & HAS_DICTIONARY_ID != 0 {
            scan.header_number(WORD, "dictionary ID", grouped)?;
        }
        read_sum(scan, &frame[..scan.at().byte() - start])?;
        Ok(Self {
            kind: FrameKind::Standard,
            is_independent: flags & INDEPENDENT != 0,
            has_block_sums: flags & BLOCK_SUMS != 0,
            has_content_sum: flags & CONTENT_SUM != 0,
            largest_block,
            size,
        })
    }
}

fn are_valid_sizes(byte: u8) -> bool {
    byte & 15 == 0 && SIZE_CODES.contains(&(byte >> 4))
}

fn read_flags<S: Sink>(scan: &mut Scanner<S>) -> Parsed<u8> {
    const NAMES: [&str; 6] = [
        "dictionary ID",
        "reserved",
        "content checksum",
        "plain size",
        "block checksums",
        "independent blocks",
    ];

    scan.need(8, "the frame's flags")?;
    let flags = scan.rest()[0];
    let is_set = |bit: usize| flags >> bit & 1 == 1;
    for (bit, name) in NAMES.into_iter().enumerate() {
        let answer = if is_set(bit) { "yes" } else { "no" };
        scan.field(1, Role::Structure, name, || Meaning::Text(answer.into()));
    }
    scan.number((BitOrder::LowFirst, 2), 0, Role::Structure, "version");
    if flags & FIXED_FLAGS == VERSION_1 {
        scan.structure("flags", || {
            let linked = (flags & INDEPENDENT == 0).then_some("linked blocks");
            let set = (0..NAMES.len()).rev().filter(|&bit| is_set(bit)).map(|bit| NAMES[bit]);
            linked.into_iter().chain(set).collect::<Vec<_>>().join(", ")
        });
    } else {
        scan.fault(FaultCode::BadHeader, || {
            format!("the flags {flags:02x} must have version 1, and the reserved bit clear")
        });
    }
    Ok(flags)
}

fn read_block_size<S: Sink>(scan: &mut Scanner<S>) -> Parsed<usize> {
    let byte = scan.take_number((BitOrder::LowFirst, 1), "largest block")? as u8;
    if !are_valid_sizes(byte) {
        scan.fault(FaultCode::BadHeader, || {
            format!("the byte for the largest block is 40, 50, 60 or 70, not {byte:02x}")
        });
        return Ok(LARGEST_BLOCK);
    }
    let size = block_size(byte >> 4);
    scan.structure("largest block", || counted(size, "byte"));
    Ok(size)
}

fn read_sum<S: Sink>(scan: &mut Scanner<S>, header: &[u8]) -> Parsed {
    const NAME: &str = "header checksum";

    let stated = scan.take_number((BitOrder::LowFirst, 1), NAME)? as u8;
    let actual = header_sum(&header[MAGIC.len()..]);
    if stated == actual {
        scan.structure(NAME, || format!("{stated:02x}, which holds"));
        return Ok(());
    }
    scan.fault(FaultCode::BadHeader, || {
        let hint = if stated == header_sum(header) {
            "; it holds with the signature included, which is how Kafka wrote it before 0.10"
        } else {
            ""
        };
        format!("the stored {NAME} is {stated:02x}, but the header gives {actual:02x}{hint}")
    });
    Ok(())
}
