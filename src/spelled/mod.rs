//! Bytes that are spelled as text, in the ways that people paste, log and save them.

mod dump;

use std::borrow::Cow;

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};

use crate::text::{clipped, printable};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Spelling {
    Hex,
    Base64,
    Decimal,
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum SpellingError {
    #[error("it is not text: neither UTF-8 nor UTF-16")]
    NotText,
    #[error("line {line}: '{}' {problem}", clipped(&printable(word), 40))]
    BadWord { line: usize, word: String, problem: &'static str },
    #[error(
        "line {0}: the dump's offset does not follow from the bytes before it; is a line missing?"
    )]
    GapInDump(usize),
    #[error("line {0}: the dump's '*' stands for more bytes than --max-size allows")]
    TooLarge(usize),
    #[error("the base64 text ends in a stray character; is its end missing?")]
    CutBase64,
}

impl Spelling {
    pub fn name(self) -> &'static str {
        match self {
            Self::Hex => "hex",
            Self::Base64 => "base64",
            Self::Decimal => "decimal",
        }
    }

    pub fn read(self, file: &[u8], max_size: usize) -> Result<Vec<u8>, SpellingError> {
        let text =
            as_text(file).ok_or(SpellingError::NotText)?.replace("\r\n", "\n").replace('\r', "\n");
        let text = without_fences(&text.replace(['\u{feff}', '\u{200b}', '\u{1a}'], ""));
        match self {
            Self::Hex if dump::is_one(&text) => dump::read(&text, max_size),
            Self::Hex => bytes_literal(without_label(&text))
                .map_or_else(|| read_words(list_body(&text), hex_word), Ok),
            Self::Decimal => read_words(list_body(&text), decimal_word),
            Self::Base64 => read_base64(without_label(&text)),
        }
    }
}

/// The characters of a file in UTF-8, or in UTF-16 or UTF-32 with or without a byte-order mark.
pub(crate) fn as_text(file: &[u8]) -> Option<Cow<'_, str>> {
    let (width, is_big_endian) = match file {
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => (4, false),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, ..] => (4, true),
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => (2, false),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => (2, true),
        _ => return str::from_utf8(file).ok().map(Cow::Borrowed),
    };
    let append = |unit: u32, &byte: &u8| unit << 8 | u32::from(byte);
    let unit = |bytes: &[u8]| {
        if is_big_endian {
            bytes.iter().fold(0, append)
        } else {
            bytes.iter().rev().fold(0, append)
        }
    };
    let units = file.len().is_multiple_of(width).then(|| file.chunks(width).map(unit))?;
    let text: Option<String> = match width {
        2 => char::decode_utf16(units.map(|unit| unit as u16)).map(Result::ok).collect(),
        _ => units.map(char::from_u32).collect(),
    };
    text.map(Cow::Owned)
}

/// The text with the fences of a Markdown code block blanked, so that lines keep their numbers.
fn without_fences(text: &str) -> String {
    let is_fence = |line: &str| line.trim_start().starts_with("```");
    text.split_inclusive('\n').map(|line| if is_fence(line) { "\n" } else { line }).collect()
}

/// The inside of the braces of an array in C or Java, or else the whole text after any label.
fn list_body(text: &str) -> &str {
    text.split_once('{')
        .and_then(|(_, rest)| rest.split_once('}'))
        .map_or_else(|| without_label(text), |(body, _)| body)
}

/// The text after what a log puts before a value on its first line, such as `body: ` or `payload=`.
fn without_label(text: &str) -> &str {
    let start = text.trim_start();
    let head = start.split(['\n', '\'', '"']).next().unwrap_or_default();
    // The `=` that pads base64 is followed by another, or by nothing.
    let assigns = |&at: &usize| {
        start[at + 1..].starts_with(|next| next != '=' && next != '\n')
            && !start[at + 1..].trim().is_empty()
    };
    let end = head.rfind(": ").max(head.find('=').filter(assigns));
    end.map_or(text, |end| &start[end + 1..])
}

/// The bytes of a Python literal such as `b'\x1f\x8bA\n'`.
fn bytes_literal(text: &str) -> Option<Vec<u8>> {
    let quoted =
        |quote: char| text.trim().strip_prefix('b')?.strip_prefix(quote)?.strip_suffix(quote);
    let mut rest = quoted('\'').or_else(|| quoted('"'))?.bytes();
    let mut bytes = Vec::new();
    while let Some(byte) = rest.next() {
        bytes.push(match (byte == b'\\').then(|| rest.next()) {
            None => byte,
            Some(Some(b'x')) => hex::decode([rest.next()?, rest.next()?]).ok()?[0],
            Some(Some(b'n')) => b'\n',
            Some(Some(b'r')) => b'\r',
            Some(Some(b't')) => b'\t',
            Some(escaped) => escaped.filter(|escaped| b"\\'\"".contains(escaped))?,
        });
    }
    Some(bytes)
}

fn read_words(
    text: &str,
    read_word: fn(&str, &mut Vec<u8>) -> Result<(), &'static str>,
) -> Result<Vec<u8>, SpellingError> {
    let is_separator =
        |character: char| character.is_whitespace() || ",;[]{}()<>\"'“”‘’|".contains(character);
    let mut bytes = Vec::new();
    for (line, content) in (1..).zip(text.lines()) {
        for word in content.split(is_separator).filter(|&word| !word.is_empty() && word != "byte") {
            read_word(word, &mut bytes).map_err(|problem| SpellingError::BadWord {
                line,
                word: word.into(),
                problem,
            })?;
        }
    }
    Ok(bytes)
}

fn hex_word(word: &str, bytes: &mut Vec<u8>) -> Result<(), &'static str> {
    let word = word.to_ascii_lowercase();
    let is_delimited = word.contains(['x', ':', '-']);
    let groups = word
        .split("\\x")
        .flat_map(|part| part.split("0x"))
        .flat_map(|part| part.split([':', '-', '_']));
    for group in groups {
        if !group.bytes().all(|digit| digit.is_ascii_hexdigit()) {
            return Err("is not hex");
        }
        // `0x5` is plainly one byte. A bare `5` may as well be half of one.
        let padding = if group.len() == 1 && is_delimited { "0" } else { "" };
        bytes.extend(
            hex::decode([padding, group].concat())
                .map_err(|_| "has an odd number of hex digits")?,
        );
    }
    Ok(())
}

fn decimal_word(word: &str, bytes: &mut Vec<u8>) -> Result<(), &'static str> {
    let value: i64 = word.replace('−', "-").parse().map_err(|_| "is not a whole number")?;
    let signed = i8::try_from(value).map(i8::cast_unsigned);
    bytes.push(
        u8::try_from(value)
            .or(signed)
            .map_err(|_| "is no byte: those are 0 to 255, or -128 to 127")?,
    );
    Ok(())
}

fn read_base64(text: &str) -> Result<Vec<u8>, SpellingError> {
    let config =
        GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent);
    let engine = GeneralPurpose::new(
        &base64::alphabet::STANDARD,
        config.with_decode_allow_trailing_bits(true),
    );
    let text = text.split_once(";base64,").map_or(text, |(_, data)| data);
    let mut digits = Vec::new();
    // `certutil` and PEM files put the data between lines of dashes.
    for (line, content) in
        (1..).zip(text.lines()).filter(|(_, content)| !content.starts_with("-----"))
    {
        for character in content.replace("\\n", "").replace("\\r", "").replace("\\/", "/").chars() {
            match character {
                '-' => digits.push(b'+'),
                '_' => digits.push(b'/'),
                'A'..='Z' | 'a'..='z' | '0'..='9' | '+' | '/' | '=' => digits.push(character as u8),
                _ if character.is_whitespace() || "\"'“”‘’".contains(character) => {}
                _ => {
                    return Err(SpellingError::BadWord {
                        line,
                        word: character.into(),
                        problem: "is not base64",
                    });
                }
            }
        }
    }
    // Padding in the middle means that separately encoded pieces were joined.
    let mut bytes = Vec::new();
    for piece in digits.split(|&digit| digit == b'=') {
        engine.decode_vec(piece, &mut bytes).map_err(|_| SpellingError::CutBase64)?;
    }
    Ok(bytes)
}

#[cfg(test)]
mod tests;
