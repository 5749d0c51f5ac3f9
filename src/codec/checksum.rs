//! The checksums that streams carry.

use std::hash::Hasher as _;

use sha2::{Digest, Sha256};
use twox_hash::{XxHash32, XxHash64};

use super::BitOrder;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Checksum {
    Crc32,
    Adler32,
    XxHash32,
    /// Snappy's: a CRC-32C that is then rotated and added to.
    MaskedCrc32c,
    XxHash64,
    Crc64,
    /// Its value is a hash of its 32 bytes, so that all of them count.
    Sha256,
}

impl Checksum {
    pub const ALL: [Self; 7] = [
        Self::Crc32,
        Self::Adler32,
        Self::XxHash32,
        Self::MaskedCrc32c,
        Self::XxHash64,
        Self::Crc64,
        Self::Sha256,
    ];

    pub fn bits(self) -> u64 {
        match self {
            Self::XxHash64 | Self::Crc64 => 64,
            Self::Sha256 => 256,
            _ => 32,
        }
    }

    /// The value of one that is stored in these bytes, the lowest first.
    pub fn stored_value(self, bytes: &[u8]) -> u64 {
        match self {
            Self::Sha256 => XxHash64::oneshot(0, bytes),
            _ => BitOrder::LowFirst.number_of_bytes(bytes),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Crc32 => "CRC-32",
            Self::Adler32 => "Adler-32",
            Self::XxHash32 => "xxHash32",
            Self::MaskedCrc32c => "CRC-32C",
            Self::XxHash64 => "xxHash64",
            Self::Crc64 => "CRC-64",
            Self::Sha256 => "SHA-256",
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
            Self::XxHash64 => RunningSum::XxHash64(XxHash64::with_seed(0)),
            Self::Crc64 => RunningSum::Crc64(crc64fast::Digest::new()),
            Self::Sha256 => RunningSum::Sha256(Sha256::new()),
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
    XxHash64(XxHash64),
    Crc64(crc64fast::Digest),
    Sha256(Sha256),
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
            Self::XxHash64(hasher) => hasher.write(bytes),
            Self::Crc64(digest) => digest.write(bytes),
            Self::Sha256(digest) => digest.update(bytes),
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
            Self::XxHash64(hasher) => hasher.finish(),
            Self::Crc64(digest) => digest.sum64(),
            Self::Sha256(digest) => Checksum::Sha256.stored_value(&digest.clone().finalize()),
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
