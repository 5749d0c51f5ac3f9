//! The headers of Nintendo's formats. Each states the plain size, and only that ends the stream.

use memchr::memmem;

use crate::codec::formats::framing;
use crate::codec::read::{Parsed, Scanner, Sink, WORD};
use crate::codec::{BitOrder, Error};
use crate::text::{counted, spaced_hex};

/// On the Wii, this comes before the type byte.
const PREFIX: &[u8] = b"LZ77";
const YAZ0_MAGIC: &[u8] = b"Yaz0";
const SIZE_NAME: &str = "plain size";

#[derive(Clone, Copy)]
pub(super) enum Header {
    /// A type byte and a size of 24 bits. If that is 0, one of 32 bits follows.
    Typed {
        name: &'static str,
        kind: u8,
    },
    Yaz0,
}

impl Header {
    pub const LZ10: Self = Self::Typed { name: "lz10", kind: 0x10 };
    pub const LZ11: Self = Self::Typed { name: "lz11", kind: 0x11 };

    pub fn is_at_start(self, bytes: &[u8]) -> bool {
        match self {
            Self::Typed { kind, .. } => {
                let header = bytes.strip_prefix(PREFIX).unwrap_or(bytes);
                header.len() >= 4 && header[0] == kind
            }
            // A text can start with those letters too, but has no zeros where the alignment lies.
            Self::Yaz0 => {
                bytes.starts_with(YAZ0_MAGIC) && bytes.get(8).is_none_or(|&byte| byte == 0)
            }
        }
    }

    pub fn bytes(self, size: usize) -> Result<Vec<u8>, Error> {
        let name = if let Self::Typed { name, .. } = self { name } else { "yaz0" };
        let size =
            u32::try_from(size).map_err(|_| Error::InputTooLarge(name, u32::MAX as usize))?;
        Ok(match (self, size) {
            (Self::Typed { kind, .. }, 1..0x100_0000) => {
                (size << 8 | u32::from(kind)).to_le_bytes().into()
            }
            (Self::Typed { kind, .. }, _) => [kind.into(), size].map(u32::to_le_bytes).concat(),
            (Self::Yaz0, _) => [YAZ0_MAGIC, &size.to_be_bytes(), &[0; 8]].concat(),
        })
    }

    /// Returns the plain size.
    pub fn read<S: Sink>(self, scan: &mut Scanner<S>) -> Parsed<usize> {
        let read_size = |scan: &mut Scanner<S>, layout| {
            scan.header_number(layout, SIZE_NAME, |size| counted(size, "byte"))
        };
        let Self::Typed { name, kind } = self else {
            read_signature(scan, YAZ0_MAGIC, "a Yaz0 stream starts with 'Yaz0'")?;
            let size = read_size(scan, (BitOrder::HighFirst, 4))?;
            scan.header_number((BitOrder::HighFirst, 4), "alignment", |bytes| match bytes {
                0 => "none".into(),
                _ => counted(bytes, "byte"),
            })?;
            scan.header_bytes(4, "reserved", spaced_hex)?;
            return Ok(size as usize);
        };
        if scan.rest().starts_with(PREFIX) {
            scan.header_bytes(PREFIX.len(), "prefix", |_| "LZ77".into())?;
        }
        read_signature(scan, &[kind], &format!("an {name} stream starts with {kind:02x}"))?;
        if !scan.rest().starts_with(&[0; 3]) || scan.rest().len() == 3 {
            return Ok(read_size(scan, (BitOrder::LowFirst, 3))? as usize);
        }
        scan.header_bytes(3, "short size", |_| "0, so a longer one follows".into())?;
        Ok(read_size(scan, WORD)? as usize)
    }
}

fn read_signature<S: Sink>(scan: &mut Scanner<S>, signature: &[u8], rule: &str) -> Parsed {
    framing::read_signature(scan, signature, "signature", &spaced_hex(signature), rule)
}

pub(super) fn find_yaz0(bytes: &[u8]) -> impl Iterator<Item = usize> {
    memmem::find_iter(bytes, YAZ0_MAGIC).filter(|&at| Header::Yaz0.is_at_start(&bytes[at..]))
}
