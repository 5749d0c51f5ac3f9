//! Broken rules, as data.

use std::fmt;
use std::ops::Range;

use super::{BitPos, Checksum, Span};

/// A rule that a stream breaks, or a warning about something odd but allowed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// The rule.
    pub code: FaultCode,
    /// The layer it was found in; 1 is the file's own bits.
    pub layer: usize,
    /// Where the offending item starts in that layer's stream.
    pub bit: BitPos,
    /// How much output the layer had produced by then.
    pub offset: usize,
    /// The place, the value found and the rule it breaks.
    pub message: String,
    /// The message without the place.
    pub(crate) reason: String,
    pub(crate) bits: u64,
    /// The offending item's place among those of its layer, from 0.
    pub(crate) item: u64,
    /// False for what is said of the file, and not found by reading an item.
    pub(crate) is_in_item: bool,
    pub(crate) mismatch: Option<Mismatch>,
}

impl Fault {
    /// Whether it is the item that stands for a damaged stretch.
    pub(crate) fn is_gap(&self) -> bool {
        self.code == FaultCode::Stretch && self.is_in_item
    }

    pub(crate) fn about_file(code: FaultCode, span: Span, reason: String) -> Self {
        let (bit, bits, message) = (span.start, span.bits, reason.clone());
        Self {
            code,
            layer: 1,
            bit,
            offset: 0,
            message,
            reason,
            bits,
            item: 0,
            is_in_item: false,
            mismatch: None,
        }
    }

    /// The same fault in a file that has so many bytes before its stream.
    pub(crate) fn moved(&self, bytes: usize) -> Self {
        let bit = BitPos::of_byte(bytes) + self.bit.0;
        Self { bit, message: fault_message(self.item, bit, &self.reason), ..self.clone() }
    }

    pub(crate) fn span(&self) -> Span {
        Span { start: self.bit, bits: self.bits }
    }
}

/// The message of a fault in the item with this index. People count from 1.
pub(crate) fn fault_message(index: u64, at: BitPos, reason: &str) -> String {
    let bit = match at.within_byte() {
        0 => String::new(),
        bit => format!(", bit {bit}"),
    };
    format!("token {} at stream byte {:#x}{bit}: {reason}", index + 1, at.byte())
}

/// The kinds of [`Fault`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FaultCode {
    /// The stream ends inside a token or before its end mark.
    Truncated,
    /// A control byte that is no token.
    BadControl,
    /// A distance of 0.
    ZeroDistance,
    /// A distance larger than the window.
    BeyondWindow,
    /// A distance larger than the output so far.
    BeforeStart,
    /// A match length below the minimum.
    ShortMatch,
    /// A run of no bytes.
    ZeroCount,
    /// A run below the minimum. A warning, unless the minimum was given.
    ShortRun,
    /// A broken header.
    BadHeader,
    /// A broken block header.
    BadBlock,
    /// Code lengths or a tree that make no prefix code.
    BadCodeTable,
    /// Bits that are no code, or a symbol that means nothing.
    BadSymbol,
    /// The data differs from its stored checksum.
    Checksum,
    /// The data differs from its stored size.
    Size,
    /// The stream was written with a preset dictionary.
    NeedsDictionary,
    /// A method or an encryption that is not read.
    Unsupported,
    /// A warning: bytes follow the end of the stream.
    TrailingData,
    /// A warning: the last byte of the output may be padding.
    MaybePadding,
    /// A warning: bytes come before an archive.
    LeadingData,
    /// Other bytes lie between two members. Between the entries of an archive, it is a warning.
    StrayData,
    /// Another stream follows this one, or lies in a file that is none. It is a fault after an archive.
    ExtraStream,
    /// A ZIP entry's local header and its directory record disagree.
    HeaderMismatch,
    /// A PNG's chunks are intact, but do not make an image.
    BadImage,
    /// A warning: the output is itself a stream.
    NestedStream,
    /// A warning: a stretch of zeros reads as tokens that no encoder would write.
    MaybeZeroed,
    /// A warning: a long stretch of a stream without a checksum comes twice in a row.
    MaybeRepeated,
    /// A typed token that cannot be read, or that the format or its settings do not allow.
    BadToken,
    /// Bytes that are known or believed to be damaged, and so make no data.
    Stretch,
    /// A warning: the stream is sound, but the tar in it is not.
    BadArchive,
    /// A warning: the stream ends in a way that some decoders refuse.
    OddEnding,
    /// A warning: a stream that has no end mark ends as no encoder would end it.
    MaybeCutOff,
    /// The widths of the fields, which the stream does not store, seem to be other ones.
    WrongWidths,
    /// A warning: the bytes read in this format, as nearly any do, but bear the mark of another.
    MaybeOtherFormat,
    /// The item builds on a table, an offset or probabilities that are not there, mostly after damage.
    LostState,
}

impl FaultCode {
    /// The name that the JSON output uses.
    pub fn name(self) -> &'static str {
        match self {
            Self::Truncated => "truncated",
            Self::BadControl => "bad-control",
            Self::ZeroDistance => "zero-distance",
            Self::BeyondWindow => "beyond-window",
            Self::BeforeStart => "before-start",
            Self::ShortMatch => "short-match",
            Self::ZeroCount => "zero-count",
            Self::ShortRun => "short-run",
            Self::BadHeader => "bad-header",
            Self::BadBlock => "bad-block",
            Self::BadCodeTable => "bad-code-table",
            Self::BadSymbol => "bad-symbol",
            Self::Checksum => "checksum",
            Self::Size => "size",
            Self::NeedsDictionary => "needs-dictionary",
            Self::Unsupported => "unsupported",
            Self::TrailingData => "trailing-data",
            Self::MaybePadding => "maybe-padding",
            Self::LeadingData => "leading-data",
            Self::StrayData => "stray-data",
            Self::ExtraStream => "extra-stream",
            Self::HeaderMismatch => "header-mismatch",
            Self::BadImage => "bad-image",
            Self::NestedStream => "nested-stream",
            Self::MaybeZeroed => "maybe-zeroed",
            Self::MaybeRepeated => "maybe-repeated",
            Self::BadToken => "bad-token",
            Self::Stretch => "stretch",
            Self::BadArchive => "bad-archive",
            Self::OddEnding => "odd-ending",
            Self::MaybeCutOff => "maybe-cut-off",
            Self::WrongWidths => "wrong-widths",
            Self::LostState => "lost-state",
            Self::MaybeOtherFormat => "maybe-other-format",
        }
    }

    /// Whether the fault shows only that something is wrong, and not where.
    pub(crate) fn is_summary(self) -> bool {
        matches!(self, Self::Checksum | Self::Size)
    }
}

impl fmt::Display for FaultCode {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// Something a stream says about its own data.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Claim {
    pub about: Subject,
    pub stated: u64,
    /// Where the stream says it.
    pub field: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    /// A checksum over these bytes of the output.
    Output(Checksum, Range<usize>),
    /// A CRC-32 over these bytes of the stream itself.
    Stream(Range<usize>),
    /// Another checksum over these bytes of the stream, which the parser sums as it goes.
    Block(Checksum, Range<usize>),
    /// The size of the output since this offset, modulo the field's width.
    SizeSince(usize),
    /// The size of some compressed data, which was found to be this.
    CompressedSize(usize),
}

impl Subject {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Output(checksum, _) | Self::Block(checksum, _) => checksum.name(),
            Self::Stream(_) => Checksum::Crc32.name(),
            Self::SizeSince(_) => "size",
            Self::CompressedSize(_) => "compressed size",
        }
    }
}

/// A claim that did not hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Mismatch {
    pub claim: Claim,
    pub actual: u64,
}
