//! One PNG chunk: a length, a type, the data, and a CRC-32 of the last two.

use std::ops::Range;

use super::SIGNATURE;
use crate::codec::bits::padded;
use crate::codec::read::{Parsed, Scanner, Sink};
use crate::codec::{BitOrder, BitPos, Checksum, FaultCode, Subject};
use crate::text::{counted, excerpt, printable, spaced_hex};

pub(super) const IMAGE: [u8; 4] = *b"IDAT";
pub(super) const END: [u8; 4] = *b"IEND";
pub(super) const HEAD_BYTES: usize = 8;
pub(super) const CRC_BYTES: usize = 4;

pub(super) struct Chunk {
    pub kind: [u8; 4],
    /// As the chunk states it, so possibly past the end of the file.
    pub data: Range<usize>,
}

impl Chunk {
    /// The chunk that starts at this offset, if its type is made of letters as it must be.
    pub fn at(file: &[u8], offset: usize) -> Option<Self> {
        let (length, kind) =
            (u32::from_be_bytes(padded(file, offset)), padded::<4>(file, offset + 4));
        let start = offset + HEAD_BYTES;
        kind.iter()
            .all(u8::is_ascii_alphabetic)
            .then(|| Self { kind, data: start..start + length as usize })
    }

    /// The chunks of a file up to IEND, without the broken ones.
    pub fn all(file: &[u8]) -> impl Iterator<Item = Self> {
        let mut at = SIGNATURE.len();
        std::iter::from_fn(move || {
            while at < file.len() {
                if let Some(chunk) = Self::at(file, at) {
                    at = if chunk.kind == END { file.len() } else { chunk.end() };
                    return Some(chunk);
                }
                at = Self::next_after_damage(file, at);
            }
            None
        })
    }

    /// Where the next chunk that matters starts, after a broken one at this offset.
    fn next_after_damage(file: &[u8], offset: usize) -> usize {
        let from = (offset + 5).min(file.len());
        let is_known = |at: &usize| [IMAGE, END].contains(&padded(file, from + at));
        memchr::memchr_iter(b'I', &file[from..])
            .find(is_known)
            .map_or(file.len(), |at| from + at - 4)
    }

    pub fn end(&self) -> usize {
        self.data.end + CRC_BYTES
    }

    /// Reads the length and the type, or else skips a broken chunk as a fault.
    pub fn read_head<S: Sink>(scan: &mut Scanner<S>) -> Parsed<Option<Self>> {
        scan.need(8 * HEAD_BYTES as u64, "a chunk header")?;
        let Some(chunk) = Self::at(scan.stream.bytes, scan.at().byte()) else {
            let kind = &scan.rest()[4..HEAD_BYTES];
            let next = |file: &[u8], from: BitPos| {
                BitPos::of_byte(Self::next_after_damage(file, from.byte()))
            };
            let resume = scan.resume_point(next).unwrap_or(scan.end());
            scan.skip_damage(resume);
            scan.fault(FaultCode::BadHeader, || {
                format!("a chunk's type is four letters, not {}", spaced_hex(kind))
            });
            return Ok(None);
        };
        scan.header_number((BitOrder::HighFirst, 4), "chunk length", |length| {
            counted(length, "byte")
        })?;
        scan.header_bytes(4, "chunk type", |kind| printable(kind))?;
        Ok(Some(chunk))
    }

    pub fn read_data<S: Sink>(&self, scan: &mut Scanner<S>) -> Parsed {
        scan.header_bytes(self.data.len(), "chunk data", |data| self.describe(data)).map(drop)
    }

    /// Returns whether it holds.
    pub fn read_crc<S: Sink>(&self, scan: &mut Scanner<S>) -> Parsed<bool> {
        scan.verify_next((BitOrder::HighFirst, CRC_BYTES), Subject::Stream(self.covered()))
    }

    pub fn actual_crc(&self, file: &[u8]) -> Option<[u8; CRC_BYTES]> {
        Some(Checksum::Crc32.of(file.get(self.covered())?).to_be_bytes())
    }

    pub fn crc_holds(&self, file: &[u8]) -> bool {
        let stated = file.get(self.data.end..self.end());
        stated.is_some_and(|stated| self.actual_crc(file).is_some_and(|actual| stated == actual))
    }

    fn covered(&self) -> Range<usize> {
        self.data.start - self.kind.len()..self.data.end
    }

    fn describe(&self, data: &[u8]) -> String {
        let word = |at| u32::from_be_bytes(padded(data, at));
        match (&self.kind, data) {
            (b"IHDR", &[_, _, _, _, _, _, _, _, depth, colour, _, _, interlace]) => {
                let colour = match colour {
                    0 => "grey",
                    2 => "RGB",
                    3 => "palette",
                    4 => "grey and alpha",
                    6 => "RGBA",
                    _ => "unknown colour type",
                };
                let interlaced = if interlace == 0 { "" } else { ", interlaced" };
                format!("{}×{}, {depth}-bit {colour}{interlaced}", word(0), word(4))
            }
            (b"CgBI", _) => "Apple's variant: bare DEFLATE, with red and blue swapped".into(),
            (b"PLTE", _) => counted(data.len() / 3, "colour"),
            (b"tEXt" | b"zTXt" | b"iTXt" | b"iCCP", _) => {
                let keyword = data.iter().take(80).take_while(|&&byte| byte != 0).count();
                format!("keyword {}", excerpt(&data[..keyword]))
            }
            _ => counted(data.len(), "byte"),
        }
    }
}
