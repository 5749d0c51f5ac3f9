//! The checksums that streams carry.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Checksum {
    Crc32,
    Adler32,
}

impl Checksum {
    pub fn name(self) -> &'static str {
        match self {
            Self::Crc32 => "CRC-32",
            Self::Adler32 => "Adler-32",
        }
    }

    pub fn of(self, bytes: &[u8]) -> u32 {
        self.continued(if self == Self::Adler32 { 1 } else { 0 }, bytes)
    }

    /// The checksum of some bytes that have this `sum`, and then these.
    pub fn continued(self, sum: u32, bytes: &[u8]) -> u32 {
        match self {
            Self::Crc32 => {
                let mut hasher = crc32fast::Hasher::new_with_initial(sum);
                hasher.update(bytes);
                hasher.finalize()
            }
            Self::Adler32 => {
                let mut hasher = simd_adler32::Adler32::from_checksum(sum);
                hasher.write(bytes);
                hasher.finish()
            }
        }
    }
}
