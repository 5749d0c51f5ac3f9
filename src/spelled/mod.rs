//! Bytes that are spelled as text, in the ways that people paste, log and save them.
//!
//! Text is read rightly or refused. Whatever is not taken for bytes, such as a label, is reported.

mod base64;
mod dump;
mod label;
mod literal;
mod numbers;
mod unicode;

#[cfg(test)]
mod tests;

pub(crate) use unicode::as_text;

use crate::text::{clipped, printable};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Spelling {
    Hex,
    Base64,
    Decimal,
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
}

type Outcome = Result<Spelled, SpellingError>;

impl Spelling {
    pub fn name(self) -> &'static str {
        match self {
            Self::Hex => "hex",
            Self::Base64 => "base64",
            Self::Decimal => "decimal",
        }
    }

    pub fn read(self, file: &[u8], max_size: usize) -> Outcome {
        let text = as_text(file).ok_or(SpellingError::NotText)?;
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let text = without_fences(&text.replace(['\u{feff}', '\u{200b}', '\u{1a}'], ""));
        match self {
            Self::Hex if dump::is_one(&text) => dump::read(&text, max_size),
            Self::Hex => numbers::read_hex(&text),
            Self::Decimal => numbers::read_decimal(&text),
            Self::Base64 => base64::read(&text),
        }
    }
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
