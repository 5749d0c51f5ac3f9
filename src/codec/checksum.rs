//! The checksums that streams carry.

use std::hash::Hasher as _;

use twox_hash::XxHash32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Checksum {
    Crc32,
    Adler32,
    XxHash32,
    /// Snappy's: a CRC-32C that is then rotated and added to.
    MaskedCrc32c,
}

impl Checksum {
    pub const ALL: [Self; 4] = [Self::Crc32, Self::Adler32, Self::XxHash32, Self::MaskedCrc32c];

    pub fn name(self) -> &'static str {
        match self {
            Self::Crc32 => "CRC-32",
            Self::Adler32 => "Adler-32",
            Self::XxHash32 => "xxHash32",
            Self::MaskedCrc32c => "CRC-32C",
        }
    }

    /// The low 32 bits of the checksum of these bytes.
    pub fn of(self, bytes: &[u8]) -> u32 {
        self.start().after(bytes).value() as u32
    }

    pub fn start(self) -> RunningSum {
        match self {
            Self::Crc32 => RunningSum::Crc32(0),
            Self::Adler32 => RunningSum::Adler32(1),
            Self::XxHash32 => RunningSum::XxHash32(XxHash32::with_seed(0)),
            Self::MaskedCrc32c => RunningSum::MaskedCrc32c(0),
        }
    }
}

/// A checksum over the bytes so far.
#[derive(Clone)]
pub(crate) enum RunningSum {
    Crc32(u32),
    Adler32(u32),
    XxHash32(XxHash32),
    MaskedCrc32c(u32),
}

impl RunningSum {
    pub fn add(&mut self, bytes: &[u8]) {
        match self {
            Self::Crc32(sum) => *sum = crc32_continued(*sum, bytes),
            Self::Adler32(sum) => {
                let mut hasher = simd_adler32::Adler32::from_checksum(*sum);
                hasher.write(bytes);
                *sum = hasher.finish();
            }
            Self::XxHash32(hasher) => hasher.write(bytes),
            Self::MaskedCrc32c(sum) => *sum = crc32c::crc32c_append(*sum, bytes),
        }
    }

    pub fn after(mut self, bytes: &[u8]) -> Self {
        self.add(bytes);
        self
    }

    pub fn value(&self) -> u64 {
        const SNAPPY_MASK: u32 = 0xa282_ead8;

        match self {
            Self::Crc32(sum) | Self::Adler32(sum) => (*sum).into(),
            Self::XxHash32(hasher) => hasher.finish_32().into(),
            Self::MaskedCrc32c(sum) => sum.rotate_right(15).wrapping_add(SNAPPY_MASK).into(),
        }
    }
}

/// The CRC-32 of some bytes that have this `sum`, and then these.
pub(crate) fn crc32_continued(sum: u32, bytes: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new_with_initial(sum);
    hasher.update(bytes);
    hasher.finalize()
}
