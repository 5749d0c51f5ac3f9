//! The layouts of ZIP's records (APPNOTE 4.3), as tables from which they are both read and shown.

use std::ops::Range;

use super::{metadata, names};
use crate::codec::read::{Parsed, Scanner, Sink, Slice};
use crate::codec::{BitOrder, Span};
use crate::text::{counted, excerpt, grouped};

pub(super) const DESCRIPTOR_SIGNATURE: &[u8] = b"PK\x07\x08";
const ZIP64_EXTRA_ID: u64 = 1;
/// A size or an offset with this value is in the ZIP64 extra field instead.
const IN_ZIP64: u64 = 0xffff_ffff;

/// A little-endian field of fixed width.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    name: &'static str,
    bytes: usize,
    describe: fn(u64) -> String,
}

const fn number(name: &'static str, bytes: usize) -> Slot {
    Slot { name, bytes, describe: |value| grouped(value) }
}

const fn size(name: &'static str, bytes: usize) -> Slot {
    let describe = |value| {
        if value == IN_ZIP64 { "see the ZIP64 field".into() } else { counted(value, "byte") }
    };
    Slot { name, bytes, describe }
}

const fn bits(name: &'static str, bytes: usize) -> Slot {
    Slot { name, bytes, describe: |value| format!("{value:#x}") }
}

const fn version(name: &'static str) -> Slot {
    Slot { name, bytes: 2, describe: |value| format!("{}.{}", value % 256 / 10, value % 256 % 10) }
}

pub(super) const FLAGS: Slot = bits("flags", 2);
pub(super) const METHOD: Slot = Slot { name: "method", bytes: 2, describe: method_name };
pub(super) const MADE_BY: Slot = version("version made by");
pub(super) const ATTRIBUTES: Slot = bits("external attributes", 4);
pub(super) const MODIFIED: Slot = Slot { name: "modified", bytes: 4, describe: dos_time };
pub(super) const CRC: Slot =
    Slot { name: "stated CRC-32", bytes: 4, describe: |crc| format!("{crc:08x}") };
const STREAM_SIZE: Slot = size("compressed size", 4);
const PLAIN_SIZE: Slot = size("plain size", 4);
const NAME_LENGTH: Slot = size("name length", 2);
const EXTRA_LENGTH: Slot = size("extra length", 2);
const COMMENT_LENGTH: Slot = size("comment length", 2);
const HEADER_OFFSET: Slot = bits("header offset", 4);
pub(super) const DIRECTORY_SIZE: Slot = size("directory size", 4);
pub(super) const DIRECTORY_OFFSET: Slot = bits("directory offset", 4);
pub(super) const ENTRIES: Slot = number("entries", 2);
pub(super) const DISK: Slot = number("disk", 2);
pub(super) const DIRECTORY_DISK: Slot = number("directory disk", 2);
const RECORD_SIZE: Slot = size("record size", 8);

pub(super) struct Layout {
    name: &'static str,
    pub signature: &'static [u8; 4],
    slots: &'static [Slot],
    /// What follows the fixed fields: each part's name, and the field that gives its length.
    parts: &'static [(&'static str, Slot)],
}

pub(super) const LOCAL: Layout = Layout {
    name: "local header",
    signature: b"PK\x03\x04",
    slots: &[
        version("version needed"),
        FLAGS,
        METHOD,
        MODIFIED,
        CRC,
        STREAM_SIZE,
        PLAIN_SIZE,
        NAME_LENGTH,
        EXTRA_LENGTH,
    ],
    parts: &[("entry name", NAME_LENGTH), ("extra field", EXTRA_LENGTH)],
};

pub(super) const CENTRAL: Layout = Layout {
    name: "directory record",
    signature: b"PK\x01\x02",
    slots: &[
        MADE_BY,
        version("version needed"),
        FLAGS,
        METHOD,
        MODIFIED,
        CRC,
        STREAM_SIZE,
        PLAIN_SIZE,
        NAME_LENGTH,
        EXTRA_LENGTH,
        COMMENT_LENGTH,
        number("disk", 2),
        bits("internal attributes", 2),
        ATTRIBUTES,
        HEADER_OFFSET,
    ],
    parts: &[
        ("entry name", NAME_LENGTH),
        ("extra field", EXTRA_LENGTH),
        ("comment", COMMENT_LENGTH),
    ],
};

pub(super) const END: Layout = Layout {
    name: "end of directory",
    signature: b"PK\x05\x06",
    slots: &[
        DISK,
        DIRECTORY_DISK,
        number("entries on disk", 2),
        ENTRIES,
        DIRECTORY_SIZE,
        DIRECTORY_OFFSET,
        COMMENT_LENGTH,
    ],
    parts: &[("comment", COMMENT_LENGTH)],
};

pub(super) const END64: Layout = Layout {
    name: "ZIP64 end record",
    signature: b"PK\x06\x06",
    slots: &[
        RECORD_SIZE,
        MADE_BY,
        version("version needed"),
        Slot { bytes: 4, ..DISK },
        Slot { bytes: 4, ..DIRECTORY_DISK },
        number("entries on disk", 8),
        Slot { bytes: 8, ..ENTRIES },
        Slot { bytes: 8, ..DIRECTORY_SIZE },
        Slot { bytes: 8, ..DIRECTORY_OFFSET },
    ],
    parts: &[],
};

pub(super) const LOCATOR: Layout = Layout {
    name: "ZIP64 locator",
    signature: b"PK\x06\x07",
    slots: &[number("disk", 4), bits("end record offset", 8), number("disks", 4)],
    parts: &[],
};

const LAYOUTS: [&Layout; 5] = [&LOCAL, &CENTRAL, &END, &END64, &LOCATOR];

impl Layout {
    /// The kind of record that `bytes` start with.
    pub fn of(bytes: &[u8]) -> Option<&'static Self> {
        LAYOUTS.into_iter().find(|layout| bytes.starts_with(layout.signature))
    }

    pub fn is(&self, other: &Self) -> bool {
        self.signature == other.signature
    }

    pub fn fixed_bytes(&self) -> usize {
        self.signature.len() + self.slots.iter().map(|slot| slot.bytes).sum::<usize>()
    }

    /// The record at this offset, if it is of this kind and all there.
    pub fn at<'a>(&'static self, file: impl Into<Slice<'a>>, start: usize) -> Option<Record<'a>> {
        self.starting_at(file.into(), start).filter(|record| record.end() <= record.file.end())
    }

    /// The same, even if its end is not at hand.
    pub fn starting_at<'a>(&'static self, file: Slice<'a>, start: usize) -> Option<Record<'a>> {
        file.after(start).starts_with(self.signature).then_some(Record {
            layout: self,
            file,
            start,
        })
    }

    /// Reads a record of this kind as one item for each field.
    pub fn read<'a, S: Sink>(&'static self, scan: &mut Scanner<'a, S>) -> Parsed<Record<'a>> {
        let record = Record { layout: self, file: scan.stream, start: scan.at().byte() };
        scan.header_bytes(self.signature.len(), self.name, |_| names::shown(&record))?;
        for slot in self.slots {
            scan.header_number((BitOrder::LowFirst, slot.bytes), slot.name, slot.describe)?;
        }
        for &(name, length) in self.parts {
            let describe = |bytes: &[u8]| match length.name {
                name if name == NAME_LENGTH.name => names::shown(&record),
                name if name == EXTRA_LENGTH.name => counted(bytes.len(), "byte"),
                _ => excerpt(bytes),
            };
            scan.header_bytes(record.get(length).value as usize, name, describe)?;
        }
        if self.is(&END64) {
            scan.header_bytes(record.end() - scan.at().byte(), "extensible data", |_| {
                String::new()
            })?;
        }
        Ok(record)
    }
}

/// A number that the archive states, and where.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stated {
    pub value: u64,
    pub field: Span,
}

impl Stated {
    pub fn at(file: Slice, bytes: Range<usize>) -> Self {
        let digits = file.get(bytes.clone()).unwrap_or_default();
        Self { value: BitOrder::LowFirst.number_of_bytes(digits), field: Span::of_bytes(bytes) }
    }

    /// The value as a count of bytes, small enough that sums of a few cannot overflow.
    pub fn bytes(self) -> usize {
        self.value.min((usize::MAX >> 4) as u64) as usize
    }
}

#[derive(Clone, Copy)]
pub(super) struct Record<'a> {
    layout: &'static Layout,
    pub file: Slice<'a>,
    pub start: usize,
}

/// The numbers of an entry that ZIP64 can widen.
pub(super) struct Extents {
    pub plain_size: Stated,
    pub stream_size: Stated,
    pub header_offset: Stated,
}

impl<'a> Record<'a> {
    /// A field of this record. One that its layout lacks is empty.
    pub fn get(&self, wanted: Slot) -> Stated {
        let mut start = self.start + self.layout.signature.len();
        for slot in self.layout.slots {
            if slot.name == wanted.name {
                return Stated::at(self.file, start..start + slot.bytes);
            }
            start += slot.bytes;
        }
        Stated::at(self.file, start..start)
    }

    fn part_start(&self, index: usize) -> usize {
        let before =
            self.layout.parts.iter().take(index).map(|&(_, length)| self.get(length).bytes());
        self.start + self.layout.fixed_bytes() + before.sum::<usize>()
    }

    fn part(&self, index: usize) -> &'a [u8] {
        self.file.get(self.part_start(index)..self.part_start(index + 1)).unwrap_or_default()
    }

    pub fn name(&self) -> &'a [u8] {
        self.part(0)
    }

    pub fn end(&self) -> usize {
        let stated_size = self.get(RECORD_SIZE);
        self.part_start(usize::MAX).max(stated_size.field.end().byte() + stated_size.bytes())
    }

    /// Where the values of the ZIP64 extra field lie.
    pub fn zip64_values(&self) -> Option<Range<usize>> {
        self.extra_values(ZIP64_EXTRA_ID)
    }

    pub fn extra_field(&self, id: u64) -> Option<&'a [u8]> {
        self.file.get(self.extra_values(id)?)
    }

    fn extra_values(&self, id: u64) -> Option<Range<usize>> {
        let (mut start, end) = (self.part_start(1), self.part_start(2));
        while start + 4 <= end {
            let values = start + 4..start + 4 + Stated::at(self.file, start + 2..start + 4).bytes();
            if Stated::at(self.file, start..start + 2).value == id {
                return Some(values.start..values.end.min(end));
            }
            start = values.end;
        }
        None
    }

    pub fn extents(&self) -> Extents {
        let mut wide = self.zip64_values().unwrap_or_default();
        let [plain_size, stream_size, header_offset] = [PLAIN_SIZE, STREAM_SIZE, HEADER_OFFSET]
            .map(|slot| {
                let narrow = self.get(slot);
                if narrow.value != IN_ZIP64 || wide.len() < 8 {
                    return narrow;
                }
                wide.start += 8;
                Stated::at(self.file, wide.start - 8..wide.start)
            });
        Extents { plain_size, stream_size, header_offset }
    }
}

pub(super) fn method_name(method: u64) -> String {
    format!("{method}, {}", known_method(method).unwrap_or("unknown"))
}

pub(super) fn known_method(method: u64) -> Option<&'static str> {
    Some(match method {
        0 => "stored",
        1 => "shrink",
        6 => "implode",
        8 => "DEFLATE",
        9 => "Deflate64",
        12 => "bzip2",
        14 => "LZMA",
        93 => "zstd",
        95 => "xz",
        98 => "PPMd",
        99 => "AES",
        _ => return None,
    })
}

fn dos_time(packed: u64) -> String {
    let [year, month, day, hour, minute, second] = metadata::dos_time(packed);
    format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
}
