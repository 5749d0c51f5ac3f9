//! The header of a frame, after its signature, and that of a block.

use super::LARGEST_BLOCK;
use crate::codec::read::{Parsed, Scanner, Sink};
use crate::codec::{BitOrder, Claim, FaultCode, MatchLimits, Meaning, Role, Subject};
use crate::text::{counted, grouped};

pub(super) const MAGIC: [u8; 4] = [0x28, 0xb5, 0x2f, 0xfd];
pub(super) const RESERVED_FLAG: u8 = 8;

#[derive(Clone)]
pub(super) struct FrameHeader {
    pub window: usize,
    /// `None` if the header is destroyed.
    pub has_checksum: Option<bool>,
    /// 0 if it names none.
    pub dictionary_id: u64,
    pub size: Option<Claim>,
}

impl FrameHeader {
    pub const DESTROYED: Self = Self {
        window: MatchLimits::LARGEST_WINDOW,
        has_checksum: None,
        dictionary_id: 0,
        size: None,
    };

    /// The most that a block may take, and the most that it may make.
    pub fn largest_block(&self) -> usize {
        self.window.min(LARGEST_BLOCK)
    }

    pub fn read<S: Sink>(scan: &mut Scanner<S>) -> Parsed<Self> {
        scan.need(8, "the frame header")?;
        let flags = scan.rest()[0];
        let (has_checksum, is_one_segment) = (flags & 4 != 0, flags & 0x20 != 0);
        let id_bytes = [0, 1, 2, 4][usize::from(flags & 3)];
        let size_bytes = [usize::from(is_one_segment), 2, 4, 8][usize::from(flags >> 6)];
        let answer = |is_so: bool| move || Meaning::Text(if is_so { "yes" } else { "no" }.into());
        let width = |bytes: usize| move || Meaning::Text(counted(bytes, "byte"));
        scan.field(2, Role::Structure, "dictionary ID", width(id_bytes));
        scan.field(1, Role::Structure, "checksum", answer(has_checksum));
        scan.field(2, Role::Structure, "reserved", || Meaning::Opaque);
        scan.field(1, Role::Structure, "window is the size", answer(is_one_segment));
        scan.field(2, Role::Structure, "plain size", width(size_bytes));
        if flags & RESERVED_FLAG == 0 {
            scan.structure("flags", || {
                if has_checksum { "checksum" } else { "no checksum" }.into()
            });
        } else {
            scan.fault(FaultCode::BadHeader, || {
                format!("the flags {flags:02x} set a reserved bit")
            });
        }

        let window_of = |byte: u64| (8 + (byte & 7)) << (7 + (byte >> 3));
        let mut window = None;
        if !is_one_segment {
            let describe = |byte| counted(window_of(byte), "byte");
            window =
                Some(window_of(scan.header_number((BitOrder::LowFirst, 1), "window", describe)?));
        }
        let dictionary_id = match id_bytes {
            0 => 0,
            _ => scan.header_number((BitOrder::LowFirst, id_bytes), "dictionary ID", |id| {
                id.to_string()
            })?,
        };
        let mut size = None;
        if size_bytes > 0 {
            let bias = if size_bytes == 2 { 256 } else { 0 };
            let stated = scan.take_number((BitOrder::LowFirst, size_bytes), "plain size")? + bias;
            size = Some(Claim {
                about: Subject::SizeSince(scan.sink.offset()),
                stated,
                field: scan.span(),
            });
            scan.structure("plain size", || counted(stated, "byte"));
        }
        let window = window.or(size.as_ref().map(|size| size.stated)).unwrap_or(0);
        let window = usize::try_from(window).unwrap_or(usize::MAX);
        Ok(Self { window, has_checksum: Some(has_checksum), dictionary_id, size })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum BlockType {
    Raw,
    Run,
    Compressed,
    Reserved,
}

#[derive(Clone, Copy)]
pub(super) struct BlockHeader {
    pub is_last: bool,
    pub kind: BlockType,
    pub size: usize,
}

impl BlockHeader {
    pub const BYTES: usize = 3;

    pub fn of(bytes: &[u8]) -> Option<Self> {
        let &[low, middle, high] = bytes.first_chunk()?;
        let word = u32::from_le_bytes([low, middle, high, 0]) as usize;
        let kind = [BlockType::Raw, BlockType::Run, BlockType::Compressed, BlockType::Reserved];
        Some(Self { is_last: word & 1 == 1, kind: kind[word >> 1 & 3], size: word >> 3 })
    }

    pub fn name(self) -> &'static str {
        ["stored", "run", "compressed", "reserved"][self.kind as usize]
    }

    /// How many bytes of the stream follow it.
    pub fn body_bytes(self) -> usize {
        if self.kind == BlockType::Run { 1 } else { self.size }
    }

    pub fn flaw(self, largest: usize) -> Option<String> {
        if self.kind == BlockType::Reserved {
            return Some("block type 3 does not exist; the types are 0, 1 and 2".into());
        }
        (self.size > largest).then(|| {
            let (size, largest) = (grouped(self.size), grouped(largest));
            format!("a block of {size} bytes is stated; this frame's have {largest} or less")
        })
    }
}
