//! The mishaps that make a stream look corrupt.

use super::Proof;
use crate::codec::{Codec, Settings};
use crate::spelled::Spelling;

/// Something that happened to a stream.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cause {
    /// The kind of mishap.
    pub code: CauseCode,
    /// What happened, with the particulars.
    pub message: String,
    /// What a repair does about it.
    pub(crate) change: String,
    pub(crate) workaround: Option<Workaround>,
    /// Without one, it only fits what was seen.
    proof: Option<Proof>,
    /// The message, without its saying whether it is a guess.
    pub(crate) statement: String,
}

/// A way to read the input as it is, in spite of a mishap.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Workaround {
    Spelling(Spelling),
    Skip(usize),
    Format(Codec),
    Settings(Settings),
}

impl Cause {
    pub(super) fn new(
        code: CauseCode,
        message: impl Into<String>,
        change: impl Into<String>,
    ) -> Self {
        Self {
            code,
            message: String::new(),
            statement: message.into(),
            change: change.into(),
            workaround: None,
            proof: None,
        }
    }

    /// Whether it only fits what was seen. Otherwise a checksum, a signature or the bytes show it.
    pub fn is_guess(&self) -> bool {
        self.proof.is_none()
    }

    /// A cause is a guess until it is given a proof.
    pub(super) fn proved_by(self, proof: Option<Proof>) -> Self {
        Self { proof: self.proof.or(proof), ..self }
    }

    /// For a cause whose proof fits another mishap just as well.
    pub(super) fn call_a_guess(&mut self) {
        self.proof = None;
    }

    /// The cause as it is reported: with its message saying so if it is a guess.
    pub(super) fn worded(self) -> Self {
        let label = if self.is_guess() { "a guess: " } else { "" };
        Self { message: format!("{label}{}", self.statement), ..self }
    }

    pub(super) fn avoided_by(self, workaround: Workaround) -> Self {
        Self { workaround: Some(workaround), ..self }
    }
}

/// The kinds of [`Cause`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CauseCode {
    /// The bytes are spelled in hex.
    HexText,
    /// The bytes are spelled in base64.
    Base64Text,
    /// The bytes are spelled as decimal numbers.
    DecimalText,
    /// Read as Latin-1 or Windows-1252, and saved as UTF-8.
    Utf8Encoded,
    /// Read as UTF-8, which replaced every byte that was not.
    ReplacementCharacters,
    /// Redirected in Windows PowerShell, which saves text as UTF-16.
    Utf16,
    /// A text-mode transfer changed the line ends.
    Newlines,
    /// Something else comes before the stream.
    LeadingData,
    /// The data is in another format than the one named.
    WrongFormat,
    /// A zlib header states a smaller window than the stream uses.
    SmallWindow,
    /// The stream was flushed but never closed.
    SyncFlush,
    /// The end is missing.
    CutOff,
    /// One bit is wrong.
    BitFlip,
    /// Some or all of the bytes are zeros that do not belong there.
    Zeroed,
    /// Some bytes come twice, from a transfer that started again or resumed too early.
    Repeated,
    /// The start of the stream, or an earlier message that it copies from, is absent.
    MissingWindow,
    /// Text lies between two members.
    StrayData,
    /// A member breaks off where another starts.
    Interrupted,
    /// One byte is wrong, lost or extra.
    ByteError,
    /// A stretch holds other bytes than were written, or some are missing.
    Overwritten,
    /// The bytes are spelled in a dump, such as one in octal.
    DumpText,
    /// The bytes are spelled as a string with escapes.
    EscapedText,
    /// The bytes are percent-encoded.
    PercentEncoded,
    /// The stream is a field of a JSON text.
    JsonField,
    /// The stream is a parameter of a URL or a form.
    UrlField,
    /// A text holds several streams.
    SeveralStreams,
    /// The stream is an HTTP body that is still in chunks.
    Chunked,
    /// The stream does not store its settings, and was written with other ones.
    WrongSettings,
    /// The file is of a kind that can hold a stream, and says that it holds none.
    NotCompressed,
}

impl CauseCode {
    /// Whether the message gives offsets, which an earlier mishap has moved.
    pub(super) fn names_a_place(self) -> bool {
        matches!(
            self,
            Self::BitFlip
                | Self::ByteError
                | Self::Overwritten
                | Self::Zeroed
                | Self::Repeated
                | Self::StrayData
                | Self::Interrupted
        )
    }
    /// The name that the JSON output uses.
    pub fn name(self) -> &'static str {
        match self {
            Self::HexText => "hex-text",
            Self::Base64Text => "base64-text",
            Self::DecimalText => "decimal-text",
            Self::Utf8Encoded => "utf8-encoded",
            Self::ReplacementCharacters => "replacement-characters",
            Self::Utf16 => "utf16",
            Self::Newlines => "newlines",
            Self::LeadingData => "leading-data",
            Self::WrongFormat => "wrong-format",
            Self::SmallWindow => "small-window",
            Self::SyncFlush => "sync-flush",
            Self::CutOff => "cut-off",
            Self::BitFlip => "bit-flip",
            Self::ByteError => "byte-error",
            Self::Zeroed => "zeroed",
            Self::Repeated => "repeated",
            Self::MissingWindow => "missing-window",
            Self::StrayData => "stray-data",
            Self::Interrupted => "interrupted",
            Self::Overwritten => "overwritten",
            Self::DumpText => "dump-text",
            Self::EscapedText => "escaped-text",
            Self::PercentEncoded => "percent-encoded",
            Self::JsonField => "json-field",
            Self::UrlField => "url-field",
            Self::SeveralStreams => "several-streams",
            Self::Chunked => "chunked",
            Self::WrongSettings => "wrong-settings",
            Self::NotCompressed => "not-compressed",
        }
    }
}
