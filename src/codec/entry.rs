//! The files of an archive and the members of a stream, as their headers describe them.

use std::ops::Range;

use super::{FaultCode, Format};

/// What a header says of a file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct EntryHeader {
    /// With `/` between folders. Empty if the header has none, or has lost it.
    pub name: Vec<u8>,
    /// Whether the name was made up, since damage has taken the real one.
    pub is_name_lost: bool,
    pub kind: EntryKind,
    pub modified: Option<Modified>,
    /// The Unix permissions.
    pub mode: Option<u32>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum EntryKind {
    #[default]
    File,
    Folder,
    /// A symbolic link to this path.
    Link(Vec<u8>),
    /// Another name for the earlier file of this name.
    HardLink(Vec<u8>),
    /// A device or a pipe.
    Special,
}

impl EntryKind {
    /// The longest path that systems allow.
    pub const LONGEST_TARGET: usize = 4096;
    /// The name that the JSON output uses.
    pub fn name(&self) -> &'static str {
        match self {
            Self::File => "file",
            Self::Folder => "folder",
            Self::Link(_) => "link",
            Self::HardLink(_) => "hard-link",
            Self::Special => "special",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Modified {
    At(jiff::Timestamp),
    /// By a clock whose time zone is not stored.
    Local(jiff::civil::DateTime),
}

impl Modified {
    pub fn of_seconds(seconds: i64) -> Option<Self> {
        jiff::Timestamp::from_second(seconds).ok().map(Self::At)
    }
}

/// What a parser knows of an entry or a member before it reads the data.
#[derive(Clone, Debug, Default)]
pub(crate) struct EntryStart {
    pub header: EntryHeader,
    /// How the data is compressed.
    pub method: &'static str,
    pub header_at: usize,
    /// Where the bytes start that are in that method.
    pub data_at: usize,
    pub stated_stream_bytes: Option<usize>,
    pub stated_plain_bytes: Option<usize>,
}

/// An entry or a member that was read.
#[derive(Clone, Debug, Default)]
pub(crate) struct EntryRead {
    pub start: EntryStart,
    pub stream_end: usize,
    pub output: Range<usize>,
    /// The first fault in it, with the reason.
    pub fault: Option<(FaultCode, String)>,
}

/// A stream that a file holds beside its main data, such as the colour profile of a PNG.
pub(crate) struct Attachment {
    pub name: Vec<u8>,
    pub format: Format,
    /// Where it lies in the file. Never empty.
    pub pieces: Vec<Range<usize>>,
}
