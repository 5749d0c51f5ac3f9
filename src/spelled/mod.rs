//! Bytes that are spelled as text, in the ways that people paste, log and save them.
//!
//! Text is read rightly or refused. Whatever is not taken for bytes, such as a label, is reported.

mod base64;
mod chunks;
mod dump;
mod escapes;
mod field;
mod json;
mod label;
mod likeness;
mod literal;
mod numbers;
mod percent;
mod unicode;
mod wire;

#[cfg(test)]
mod tests;

pub(crate) use field::{Field, fields, listed};
pub(crate) use likeness::{has_control_codes, holds_stream, is_plain_text};
pub(crate) use unicode::as_text;

use std::borrow::Cow;

use crate::codepage::CodePage;
use crate::text::{clipped, counted, printable};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Spelling {
    Hex,
    Base64,
    Decimal,
    Dump,
    Escaped,
    Percent,
    Json,
    Url,
    Chunked,
}

/// The bytes that a text spells.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Spelled {
    pub bytes: Vec<u8>,
    /// What was set aside or assumed on the way, each as a clause that starts with a verb.
    pub notes: Vec<String>,
    /// How much of the text was set aside.
    pub unread_chars: usize,
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum SpellingError {
    #[error("it is not text: neither UTF-8 nor UTF-16")]
    NotText,
    #[error("line {line}: {} {problem}", quoted(word))]
    BadWord { line: usize, word: String, problem: &'static str },
    #[error("line {line}: {problem}")]
    BadLine { line: usize, problem: &'static str },
    #[error("{} could be a label or a part of the data; delete it, or the mark after it", quoted(.0))]
    LabelOrData(String),
    #[error("the padding in {} ends no whole piece of base64", quoted(.0))]
    BadPadding(String),
    #[error("the base64 text ends in a stray character; is its end missing?")]
    CutBase64,
    #[error("it has no rows of a dump, with offsets that count their bytes")]
    NoDump,
    #[error(
        "the base is ambiguous: the dump's numbers fit several; dump the bytes with xxd or hexdump -C"
    )]
    AmbiguousBase,
    #[error(
        "the order is ambiguous: nothing shows whether this dump reverses the bytes of its words; dump them with xxd or hexdump -C"
    )]
    AmbiguousOrder,
    #[error("the dump's text column shows its words in order in some rows, and reversed in others")]
    MixedOrder,
    #[error(
        "line {0}: the dump's '*' stands for too many bytes; with --input-encoding, --max-size sets the limit"
    )]
    LongRepeat(usize),
    #[error("it has no string with escaped bytes")]
    NoEscapes,
    #[error("a backslash before {} is no escape", quoted(.0))]
    BadEscape(String),
    #[error("it has several strings with escaped bytes; keep one")]
    SeveralStrings,
    #[error("{0} words of base64 hold streams; keep one")]
    SeveralWords(usize),
    #[error("both {} and {} carry binary data; keep the lines of one", quoted(.0), quoted(.1))]
    SeveralChannels(String, String),
    #[error("it is not one word with escapes such as %8B")]
    NotPercent,
    #[error("it has no field that is seen to hold a stream")]
    NoField,
    #[error("it is not JSON: {0}")]
    BadJson(String),
    #[error("{0}; --entry NAME chooses one, without --input-encoding")]
    SeveralFields(String),
    #[error("no whole chunk with its size starts at byte {0}")]
    BadChunk(usize),
}

type Outcome = Result<Spelled, SpellingError>;

impl Spelling {
    /// In the order of trial. One text can fit several, as hex is also base64.
    pub const ALL: [Self; 9] = [
        Self::Url,
        Self::Hex,
        Self::Base64,
        Self::Decimal,
        Self::Dump,
        Self::Json,
        Self::Escaped,
        Self::Percent,
        Self::Chunked,
    ];

    /// The value of `--input-encoding`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Hex => "hex",
            Self::Base64 => "base64",
            Self::Decimal => "decimal",
            Self::Dump => "dump",
            Self::Escaped => "escaped",
            Self::Percent => "percent",
            Self::Json => "json",
            Self::Url => "url",
            Self::Chunked => "chunked",
        }
    }

    /// What to call input in this spelling.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Hex => "hex text",
            Self::Base64 => "base64 text",
            Self::Decimal => "decimal text",
            Self::Dump => "dump text",
            Self::Escaped => "escaped text",
            Self::Percent => "percent-encoded text",
            Self::Json => "JSON text",
            Self::Url => "URL text",
            Self::Chunked => "HTTP chunks",
        }
    }

    pub fn read(self, file: &[u8], max_size: usize) -> Outcome {
        let outcome = self.read_whole(file, max_size);
        if self != Self::Base64 || outcome.is_ok() {
            return outcome;
        }
        // A field has a name, so it is better read as one.
        let is_in_field = || fields(file).iter().any(|field| holds_stream(&field.bytes));
        base64::read_word(&tidied(file)?).filter(|_| !is_in_field()).unwrap_or(outcome)
    }

    fn read_whole(self, file: &[u8], max_size: usize) -> Outcome {
        // Chunks alone are not text.
        let text = if self == Self::Chunked { String::new() } else { tidied(file)? };
        // A web page pads with no-break spaces. Only in a string can one be data.
        let text =
            if matches!(self, Self::Hex | Self::Dump) { text.replace('\u{a0}', " ") } else { text };
        match self {
            Self::Hex if dump::is_one(&text, dump::Notation::Hex) => {
                dump::read_hex(&text, max_size)
            }
            Self::Hex => numbers::read_hex(&text),
            Self::Decimal => numbers::read_decimal(&text),
            Self::Base64 => base64::read(&text),
            Self::Dump => dump::read(&text, max_size),
            Self::Escaped if wire::is_one(&text) => wire::read(&text),
            Self::Escaped => escapes::read(&text),
            Self::Percent => percent::read(&text),
            Self::Json => field::read_json(&text),
            Self::Url => field::read_url(&text),
            Self::Chunked => chunks::read(file),
        }
    }
}

/// Whether the file is plainly a dump, even if it cannot be read.
pub(crate) fn is_dump(file: &[u8]) -> bool {
    tidied(file).is_ok_and(|text| dump::is_evident(&text))
}

/// The text without what an editor, a terminal or a chat adds.
fn tidied(file: &[u8]) -> Result<String, SpellingError> {
    let text = as_text(file).or_else(|| as_legacy_text(file)).ok_or(SpellingError::NotText)?;
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    Ok(without_fences(&without_colours(&text.replace(['\u{feff}', '\u{200b}', '\u{1a}'], ""))))
}

/// All spellings are in ASCII, so the code page only matters to what is set aside.
fn as_legacy_text(file: &[u8]) -> Option<Cow<'_, str>> {
    (!has_control_codes(file)).then(|| CodePage::WINDOWS_1252.text_of(file).into())
}

fn without_colours(text: &str) -> String {
    let mut parts = text.split("\u{1b}[");
    let mut plain = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let after_numbers =
            part.trim_start_matches(|mark: char| mark.is_ascii_digit() || mark == ';');
        match after_numbers.strip_prefix('m') {
            Some(rest) => plain += rest,
            None => plain.extend(["\u{1b}[", part]),
        }
    }
    plain
}

impl From<Vec<u8>> for Spelled {
    fn from(bytes: Vec<u8>) -> Self {
        Self { bytes, ..Self::default() }
    }
}

impl Spelled {
    /// Reports a part of the text that was not read, unless it is blank.
    fn setting_aside(mut self, part: &str) -> Self {
        if !part.trim().is_empty() {
            self.notes.push(format!("set aside {}", quoted(part.trim())));
            self.unread_chars += part.trim().chars().count();
        }
        self
    }

    fn setting_aside_lines(mut self, lines: &[&str], place: &str) -> Self {
        if let Some(first) = lines.first() {
            let count = counted(lines.len(), "line");
            self.notes.push(format!("set aside {count} {place}, from {} on", quoted(first)));
            self.unread_chars += lines.iter().map(|line| line.chars().count()).sum::<usize>();
        }
        self
    }
}

fn quoted(text: &str) -> String {
    let start: String = text.chars().take(100).collect();
    format!("'{}'", clipped(&printable(start), 40))
}

/// The text with the fences of a Markdown code block blanked, so that lines keep their numbers.
fn without_fences(text: &str) -> String {
    // A fence names a language at most. A line with more on it may hold data.
    let is_language = |name: &str| {
        name.len() <= 12
            && name.chars().all(|letter| letter.is_ascii_alphabetic() || "+#".contains(letter))
    };
    let is_fence = |line: &str| {
        line.trim()
            .strip_prefix("```")
            .is_some_and(|rest| is_language(rest.trim_start_matches('`').trim()))
    };
    text.split_inclusive('\n').map(|line| if is_fence(line) { "\n" } else { line }).collect()
}
