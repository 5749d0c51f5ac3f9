//! Bytes that are spelled as text, in the ways that people paste, log and save them.

use std::borrow::Cow;

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};

use crate::text::{clipped, printable};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
    pub const ALL: [Self; 3] = [Self::Hex, Self::Base64, Self::Decimal];

    pub fn name(self) -> &'static str {
        match self {
            Self::Hex => "hex",
            Self::Base64 => "base64",
            Self::Decimal => "decimal",
        }
    }

    pub fn named(name: &str) -> Result<Self, &'static str> {
        let found = Self::ALL
            .into_iter()
            .find(|spelling| spelling.name().eq_ignore_ascii_case(name.trim()));
        found.ok_or("choose from hex, base64 and decimal")
    }

    pub fn read(self, file: &[u8], max_size: usize) -> Result<Vec<u8>, SpellingError> {
        let text =
            as_text(file).ok_or(SpellingError::NotText)?.replace("\r\n", "\n").replace('\r', "\n");
        let text = text.replace(['\u{feff}', '\u{200b}', '\u{1a}'], "");
        match self {
            Self::Hex if is_dump(&text) => read_dump(&text, max_size),
            Self::Hex => read_words(list_body(&text), hex_word),
            Self::Decimal => read_words(list_body(&text), decimal_word),
            Self::Base64 => read_base64(&text),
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

/// The inside of the braces of a C array, as `xxd -i` writes it, or else the whole text.
fn list_body(text: &str) -> &str {
    match (text.split_once('{'), text.contains('=')) {
        (Some((_, rest)), true) => rest.split('}').next().unwrap_or(rest),
        _ => text.trim_start_matches("b'\\x").trim_start_matches("b\"\\x"),
    }
}

fn read_words(
    text: &str,
    read_word: fn(&str, &mut Vec<u8>) -> Result<(), &'static str>,
) -> Result<Vec<u8>, SpellingError> {
    let is_separator =
        |character: char| character.is_whitespace() || ",;[]{}()<>\"'“”‘’|".contains(character);
    let mut bytes = Vec::new();
    for (line, content) in (1..).zip(text.lines()) {
        for word in content.split(is_separator).filter(|word| !word.is_empty()) {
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

/// Whether the lines start with offsets, as those of `xxd`, `hexdump -C` and `od -Ax -tx1z` do.
fn is_dump(text: &str) -> bool {
    let Some((offset, rest)) =
        text.trim_start().lines().next().and_then(|line| line.split_once(char::is_whitespace))
    else {
        return false;
    };
    let is_hex = |word: &str| word.bytes().all(|digit| digit.is_ascii_hexdigit());
    match offset.strip_suffix(':') {
        Some(offset) => offset.len() >= 4 && is_hex(offset.trim_start_matches("0x")),
        None => {
            let first_group = rest.split_whitespace().next().unwrap_or_default();
            let has_text_column = rest.trim_end().ends_with(['|', '<']);
            let is_far_wider =
                offset.len() >= 6 && first_group.len() == 2 && offset.starts_with("0000");
            is_hex(offset)
                && offset.len() >= 4
                && (has_text_column || is_far_wider && text.trim().contains('\n'))
        }
    }
}

fn read_dump(text: &str, max_size: usize) -> Result<Vec<u8>, SpellingError> {
    let (mut bytes, mut last_line, mut first_offset, mut repeats) =
        (Vec::new(), Vec::new(), None, false);
    for (line, content) in
        (1..).zip(text.lines().map(str::trim)).filter(|(_, content)| !content.is_empty())
    {
        if content == "*" {
            repeats = true;
            continue;
        }
        let bad = |word: &str, problem| SpellingError::BadWord { line, word: word.into(), problem };
        let (label, rest) = content.split_once(char::is_whitespace).unwrap_or((content, ""));
        let offset =
            usize::from_str_radix(label.trim_start_matches("0x").trim_end_matches(':'), 16);
        let offset = offset.map_err(|_| bad(label, "is no offset"))?;
        let offset = offset
            .checked_sub(*first_offset.get_or_insert(offset))
            .ok_or(SpellingError::GapInDump(line))?;
        if std::mem::take(&mut repeats) {
            let missing = offset.saturating_sub(bytes.len());
            if offset > max_size || bytes.try_reserve(missing).is_err() {
                return Err(SpellingError::TooLarge(line));
            }
            bytes.extend(last_line.iter().cycle().take(missing));
        }
        if offset != bytes.len() {
            return Err(SpellingError::GapInDump(line));
        }
        last_line.clear();
        for word in hex_columns(label, rest.trim_start()).split_whitespace() {
            hex_word(word, &mut last_line).map_err(|problem| bad(word, problem))?;
        }
        bytes.extend(&last_line);
    }
    Ok(bytes)
}

/// A dump's line without its text column, which `xxd` sets off by two spaces and others by a mark.
fn hex_columns<'a>(label: &str, rest: &'a str) -> &'a str {
    let before_mark = rest.split(['|', '>']).next().unwrap_or(rest);
    if label.ends_with(':') { before_mark.split("  ").next().unwrap_or(rest) } else { before_mark }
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
