//! One thing inside a file.

use std::ops::Range;

use crate::analysis::assurance::{Doubt, Standing, Unchecked};
use crate::codec::{EntryHeader, EntryKind, Fault, Format};
use crate::model::Bytes;
use crate::text::{grouped, printable};

/// A file of an archive, or a stream that lies among other bytes.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    /// Its name is never empty.
    pub header: EntryHeader,
    pub format: &'static str,
    /// Where its data starts, in the bytes that hold it.
    pub start: usize,
    pub stream_bytes: usize,
    pub plain_bytes: usize,
    pub state: State,
    /// The bytes of the file that it takes, with its header.
    pub extent: Range<usize>,
    pub source: Source,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum State {
    Damaged(Trouble),
    Unsupported(String),
    /// Nothing is known against it, but nothing proves it either.
    Unverified(Unchecked),
    Verified,
}

/// Why a part is damaged.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Trouble {
    /// The stream that it lies in cannot be believed there.
    Doubt(Doubt),
    /// It lies between two files of a tar, and has no header.
    Headless,
    /// It has a fault of its own, with these words.
    Own(String),
}

impl From<Standing> for State {
    fn from(standing: Standing) -> Self {
        match standing {
            Standing::Verified => Self::Verified,
            Standing::Unchecked(why) => Self::Unverified(why),
            Standing::Doubtful(why) => Self::Damaged(Trouble::Doubt(why)),
        }
    }
}

/// Where the bytes of a part come from.
#[derive(Clone, Debug)]
pub(crate) enum Source {
    /// They are these of the plain bytes.
    Plain(Range<usize>),
    /// They are decoded from a stream of their own.
    Stream(Box<InnerStream>),
}

#[derive(Clone, Debug)]
pub(crate) struct InnerStream {
    pub format: Format,
    /// The stream is these pieces of those bytes, one after another.
    pub pieces: Vec<Range<usize>>,
    pub holder: Bytes,
    /// The first, at its place in the stream.
    pub fault: Option<Fault>,
}

impl State {
    /// Such as `11 verified, 1 damaged`.
    pub fn tally<'a>(states: impl Iterator<Item = &'a Self> + Clone) -> String {
        let counts = ["verified", "unverified", "damaged", "unsupported"]
            .map(|name| (states.clone().filter(|state| state.name() == name).count(), name));
        let present = counts.iter().filter(|&&(count, _)| count > 0);
        present
            .map(|(count, name)| format!("{} {name}", grouped(count)))
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// The name that the JSON output uses.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Verified => "verified",
            Self::Unverified(_) => "unverified",
            Self::Damaged(_) => "damaged",
            Self::Unsupported(_) => "unsupported",
        }
    }

    /// Its place in an order from the worst to the best.
    pub fn rank(&self) -> u8 {
        match self {
            Self::Damaged(_) => 0,
            Self::Unsupported(_) => 1,
            Self::Unverified(_) => 2,
            Self::Verified => 3,
        }
    }

    pub fn damaged(reason: &str) -> Self {
        Self::Damaged(Trouble::Own(reason.into()))
    }

    pub fn is_damaged(&self) -> bool {
        matches!(self, Self::Damaged(_))
    }

    /// Why its bytes cannot be had as they were, if they cannot.
    pub fn trouble(&self) -> Option<&str> {
        match self {
            Self::Damaged(Trouble::Doubt(doubt)) => Some(doubt.words()),
            Self::Damaged(Trouble::Headless) => {
                Some("its header is lost, and it may be several files")
            }
            Self::Damaged(Trouble::Own(reason)) | Self::Unsupported(reason) => Some(reason),
            Self::Verified | Self::Unverified(_) => None,
        }
    }

    /// The same, or why it is unverified if that is for more than the lack of a checksum.
    pub fn reason(&self) -> Option<&str> {
        match self {
            Self::Unverified(why @ Unchecked::Join) => Some(why.words()),
            _ => self.trouble(),
        }
    }

    /// Whether it counts as damaged only because it is not known where the damage lies.
    pub fn is_in_doubt(&self) -> bool {
        matches!(self, Self::Damaged(Trouble::Doubt(Doubt::NotSpared | Doubt::Disorder)))
    }
}

impl Part {
    /// The name as text that is safe to show.
    pub fn shown_name(&self) -> String {
        printable(&self.header.name)
    }

    /// The name as it is, or with escapes if it is no UTF-8.
    pub fn name(&self) -> String {
        String::from_utf8(self.header.name.clone()).unwrap_or_else(|_| self.shown_name())
    }

    pub fn is_called(&self, wanted: &str) -> bool {
        let name = &self.header.name[..];
        name == wanted.as_bytes() || self.shown_name() == wanted
    }

    /// Where it leads, if it is a link.
    pub fn target(&self) -> Option<&[u8]> {
        match &self.header.kind {
            EntryKind::Link(target) | EntryKind::HardLink(target) => Some(target),
            _ => None,
        }
    }

    pub fn stream(&self) -> Option<&InnerStream> {
        match &self.source {
            Source::Stream(stream) => Some(stream),
            Source::Plain(_) => None,
        }
    }

    /// The first fault of a stream that was found, at its place in the file.
    pub fn fault_in_file(&self) -> Option<Fault> {
        let stream = self.stream().filter(|_| !self.extent.is_empty())?;
        Some(stream.fault.as_ref()?.moved(self.start))
    }

    /// How many bytes extracting it writes.
    pub fn written_bytes(&self) -> usize {
        match &self.source {
            Source::Plain(range) => range.len(),
            Source::Stream(stream) if stream.format.is_container() => self.stream_bytes,
            Source::Stream(_) => self.plain_bytes,
        }
    }

    /// Where it lies among the plain bytes, if it does.
    pub fn plain_range(&self) -> Option<Range<usize>> {
        match &self.source {
            Source::Plain(range) => Some(range.clone()),
            Source::Stream(_) => None,
        }
    }
}

/// The name of something that has none, or has lost it.
pub(super) fn name_by_offset(what: &str, offset: usize) -> Vec<u8> {
    format!("{what}-at-{offset:#x}").into_bytes()
}
