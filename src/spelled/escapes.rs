//! Strings with backslash escapes, as in JSON, C, Python, Go and PostgreSQL's `bytea`.

use super::likeness::is_sound_stream;
use super::{Outcome, Spelled, SpellingError};
use crate::codepage::CodePage;

/// What may stand between two literals that a language joins.
const JOINERS: &str = "+\\bB";

/// What a string holds. An escape such as `\x8b` is a byte, while `\u008b` is a character.
#[derive(Default)]
struct Content {
    /// With the characters in UTF-8.
    bytes: Vec<u8>,
    has_high_byte: bool,
    has_numbers: bool,
    is_cut: bool,
}

/// The string that has numbers among its escapes, with or without quotes.
pub(super) fn read(text: &str) -> Outcome {
    let first_escape = text.find('\\').ok_or(SpellingError::NoEscapes)?;
    if !text[..first_escape].contains(['"', '\'']) {
        return read_bare(text);
    }
    match read_quoted(text) {
        // The quotes may be data. Then they stand anywhere, and escapes lie outside them.
        Err(SpellingError::NoEscapes) => read_bare(text),
        outcome => outcome,
    }
}

/// Without quotes, spaces at the end may be data or an editor's. A sound stream shows which.
fn read_bare(text: &str) -> Outcome {
    let text = text.trim_matches('\n');
    let lines: Vec<&str> = text.trim().lines().map(str::trim_end).collect();
    let trimmed = lines.join("\n");
    if trimmed.len() < text.len()
        && let Ok(mut spelled) = read_lines(&trimmed)
        && is_sound_stream(&spelled.bytes)
    {
        spelled.notes.push("set aside the spaces at the ends".into());
        return Ok(spelled);
    }
    read_lines(text)
}

fn read_lines(text: &str) -> Outcome {
    let mut content = Content::default();
    content.read(text, None)?;
    let mut spelled = content.into_spelled()?;
    if text.contains('\n') {
        spelled.notes.push("joined the lines".into());
    }
    Ok(spelled)
}

fn read_quoted(text: &str) -> Outcome {
    let (mut rest, mut found) = (text, None);
    while let Some(at) = rest.find(['"', '\'']) {
        if rest[..at].contains('\\') {
            return Err(SpellingError::NoEscapes);
        }
        let before = &text[..text.len() - rest.len() + at];
        let mut content = Content::default();
        rest = content.read_literals(&rest[at..])?;
        if content.has_numbers && found.replace((before, content, rest)).is_some() {
            return Err(SpellingError::SeveralStrings);
        }
    }
    let (before, content, after) =
        found.filter(|_| !rest.contains('\\')).ok_or(SpellingError::NoEscapes)?;
    let before = before.strip_suffix(['b', 'B', 'E']).unwrap_or(before);
    Ok(content.into_spelled()?.setting_aside(before).setting_aside(after.trim_start_matches(';')))
}

impl Content {
    /// Reads the literal at the start and all that are joined to it, and gives the text after them.
    fn read_literals<'a>(&mut self, mut text: &'a str) -> Result<&'a str, SpellingError> {
        loop {
            let quote = text.chars().next();
            let after = self.read(&text[1..], quote)?;
            // SQL doubles a quote to escape it.
            if quote == Some('\'') && after.starts_with('\'') {
                self.bytes.push(b'\'');
            }
            text = after
                .trim_start_matches(|mark: char| mark.is_whitespace() || JOINERS.contains(mark));
            if !text.starts_with(['"', '\'']) {
                return Ok(after);
            }
        }
    }

    /// Reads up to the closing quote, and gives the text after it.
    fn read<'a>(&mut self, text: &'a str, quote: Option<char>) -> Result<&'a str, SpellingError> {
        let mut rest = text.chars();
        while let Some(character) = rest.next() {
            match character {
                _ if Some(character) == quote => return Ok(rest.as_str()),
                '\n' => {}
                '\\' => match self.read_escape(rest.as_str()) {
                    Some(after) => rest = after.chars(),
                    // The longest escape has five characters after its backslash.
                    None if rest.as_str().trim_end().len() < 5
                        && !rest.as_str().contains(['"', '\'']) =>
                    {
                        self.is_cut = true;
                        return Ok("");
                    }
                    None => return Err(SpellingError::BadEscape(rest.take(5).collect())),
                },
                _ => self.push_character(character),
            }
        }
        self.is_cut = quote.is_some();
        Ok("")
    }

    /// Reads what follows a backslash, and gives the text after it.
    fn read_escape<'a>(&mut self, text: &'a str) -> Option<&'a str> {
        let letter = text.chars().next()?;
        let rest = &text[letter.len_utf8()..];
        let (value, rest) = match letter {
            '\n' => return Some(rest),
            'x' => number(rest, 16, 1..=2)?,
            '0'..='7' => number(text, 8, 1..=3)?,
            'u' => number(rest, 16, 4..=4)?,
            'U' => number(rest, 16, 8..=8)?,
            _ => {
                self.bytes.push(named(letter)?);
                // A string that was escaped twice has its numbers after two backslashes.
                self.has_numbers |=
                    letter == '\\' && rest.starts_with(['x', 'u', '0', '1', '2', '3']);
                return Some(rest);
            }
        };
        if letter.eq_ignore_ascii_case(&'u') {
            self.push_character(char::from_u32(value)?);
        } else {
            self.bytes.push(u8::try_from(value).ok()?);
            self.has_high_byte |= value > 127;
        }
        self.has_numbers = true;
        Some(rest)
    }

    fn push_character(&mut self, character: char) {
        self.bytes.extend(character.encode_utf8(&mut [0; 4]).as_bytes());
    }

    fn into_spelled(self) -> Outcome {
        if !self.has_numbers {
            return Err(SpellingError::NoEscapes);
        }
        // A string that can escape bytes, as Go's can, has its characters in UTF-8.
        let mut spelled = Spelled::from(match str::from_utf8(&self.bytes) {
            Ok(text) if !self.has_high_byte => bytes_of_string(text),
            _ => self.bytes,
        });
        if self.is_cut {
            spelled.notes.push("found that the string is cut short".into());
        }
        Ok(spelled)
    }
}

/// A byte for each character if they all fit in one, and otherwise the string's UTF-8.
pub(super) fn bytes_of_string(text: &str) -> Vec<u8> {
    CodePage::WINDOWS_1252.bytes_of(text).unwrap_or_else(|| text.into())
}

/// The byte that a backslash and this character stand for.
pub(super) fn named(letter: char) -> Option<u8> {
    Some(match letter {
        'a' => 0x07,
        'b' => 0x08,
        't' => b'\t',
        'n' => b'\n',
        'v' => 0x0b,
        'f' => 0x0c,
        'r' => b'\r',
        'e' => 0x1b,
        '\\' | '\'' | '"' | '/' | '?' => letter as u8,
        _ => return None,
    })
}

/// The number at the start, with as many digits as are allowed, and the text after it.
fn number(text: &str, radix: u32, digits: std::ops::RangeInclusive<usize>) -> Option<(u32, &str)> {
    let length = text.chars().take(*digits.end()).take_while(|digit| digit.is_digit(radix)).count();
    let value = u32::from_str_radix(&text[..length], radix).ok()?;
    digits.contains(&length).then(|| (value, &text[length..]))
}
