//! The groups that formats are offered in.

use super::Format;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    /// Those that show one idea each, as it is taught.
    Textbook,
    Deflate,
    /// Today's LZ77, with large windows and stronger coding.
    Modern,
    Lz4,
    Snappy,
    Lzss,
    Runs,
}

impl Family {
    pub const ALL: [Self; 7] = [
        Self::Textbook,
        Self::Deflate,
        Self::Modern,
        Self::Lz4,
        Self::Snappy,
        Self::Lzss,
        Self::Runs,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Textbook => "Textbook",
            Self::Deflate => "DEFLATE",
            Self::Modern => "Modern",
            Self::Lz4 => "LZ4",
            Self::Snappy => "Snappy",
            Self::Lzss => "LZSS",
            Self::Runs => "PackBits",
        }
    }

    pub fn formats(self) -> impl Iterator<Item = Format> {
        Format::all().filter(move |format| format.family() == self)
    }
}
