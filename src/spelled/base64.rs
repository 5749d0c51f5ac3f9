//! Base64 in either alphabet: padded or not, wrapped, quoted, or joined from several pieces.

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};

use super::likeness::{holds_stream, is_sound_stream, starts_stream};
use super::{Outcome, Spelled, SpellingError, label, percent};
use crate::text::counted;

/// No stream with a signature and some content takes fewer digits.
const SHORTEST_WORD: usize = 16;

pub(super) fn read(text: &str) -> Outcome {
    if !percent::has_escapes(text) {
        return read_labelled(text);
    }
    let decoded = percent::decoded(text).bytes;
    let Ok(decoded) = str::from_utf8(&decoded) else { return read_labelled(text) };
    let mut spelled = read_labelled(decoded)?;
    spelled.notes.insert(0, "undid the percent-encoding".into());
    Ok(spelled)
}

fn read_labelled(text: &str) -> Outcome {
    if let Some(at) = text.find(";base64,") {
        let (prefix, data) = text.split_at(at + ";base64,".len());
        return Ok(read_pieces(data)?.setting_aside(prefix));
    }
    let Some((label, rest)) = label::split(text) else { return read_pieces(text) };
    let labelled = || Ok(read_pieces(rest)?.setting_aside(label));
    // An encoder ends a piece with the right padding and no spare bits, which few names happen to do.
    if !read_pieces(label).is_ok_and(|piece| piece.notes.is_empty()) {
        return labelled();
    }
    let Some(name) = label::as_name(label) else { return read_pieces(text) };
    match labelled() {
        Ok(after) if starts_stream(&after.bytes) => Ok(after),
        _ if name.starts_with(char::is_lowercase) => Err(SpellingError::LabelOrData(name.into())),
        _ => read_pieces(text),
    }
}

/// The one word among other text that is a whole stream, as in `status=200 body='H4sI…' ms=3`.
pub(super) fn read_word(text: &str) -> Option<Outcome> {
    let is_digit = |mark: char| mark.is_ascii_alphanumeric() || "+/-_".contains(mark);
    let (mut at, mut streams) = (0, Vec::new());
    for piece in text.split_inclusive(|mark| !is_digit(mark)) {
        let word = piece.trim_end_matches(|mark| !is_digit(mark));
        if word.len() >= SHORTEST_WORD
            && let Ok(spelled) = read_digits(word)
            && starts_stream(&spelled.bytes)
            && holds_stream(&spelled.bytes)
        {
            streams.push((at..at + word.len(), spelled));
        }
        at += piece.len();
    }
    if streams.len() > 1 {
        return Some(Err(SpellingError::SeveralWords(streams.len())));
    }
    // A part of a stream is more likely the first line of wrapped text with a fault further on.
    let (place, spelled) = streams.pop().filter(|(_, spelled)| is_sound_stream(&spelled.bytes))?;
    let after = text[place.end..].trim_start_matches('=');
    let before = &text[..place.start];
    // Headers before a body are a cause of their own.
    let is_body = before.contains(':') && before.ends_with("\n\n") && after.trim().is_empty();
    (!is_body).then(|| Ok(spelled.setting_aside(before).setting_aside(after)))
}

/// A form's decoder turns each + into a space. They are put back if that gives the better stream.
fn read_pieces(text: &str) -> Outcome {
    let as_it_is = read_digits(text);
    if !text.lines().any(|line| line.trim().contains(' ')) {
        return as_it_is;
    }
    let lines: Vec<String> = text.trim().lines().map(|line| line.replace(' ', "+")).collect();
    let Ok(mut restored) = read_digits(&lines.join("\n")) else { return as_it_is };
    let is_better = match &as_it_is {
        Ok(spelled) => is_sound_stream(&restored.bytes) && !is_sound_stream(&spelled.bytes),
        Err(_) => holds_stream(&restored.bytes),
    };
    if !is_better {
        return as_it_is;
    }
    restored.notes.push("took each space for a + that a URL has lost".into());
    Ok(restored)
}

/// Padding in the middle means that separately encoded pieces were joined.
fn read_digits(text: &str) -> Outcome {
    let config =
        GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent);
    let strict = GeneralPurpose::new(&base64::alphabet::STANDARD, config);
    let lenient = GeneralPurpose::new(
        &base64::alphabet::STANDARD,
        config.with_decode_allow_trailing_bits(true),
    );

    let digits = digits(text)?;
    let pieces: Vec<&[u8]> =
        digits.chunk_by(|&digit, &next| digit != b'=' || next == b'=').collect();
    let mut spelled = Spelled::default();
    let Some((last, earlier)) = pieces.split_last() else { return Ok(spelled) };
    for piece in earlier {
        if !piece.len().is_multiple_of(4) || strict.decode_vec(piece, &mut spelled.bytes).is_err() {
            let word = String::from_utf8_lossy(&piece[piece.len().saturating_sub(12)..]).into();
            return Err(SpellingError::BadPadding(word));
        }
    }
    let unpadded = last.split(|&digit| digit == b'=').next().unwrap_or_default();
    spelled.bytes.extend(lenient.decode(unpadded).map_err(|_| SpellingError::CutBase64)?);
    if !earlier.is_empty() {
        spelled.notes.push(format!("joined {}", counted(pieces.len(), "padded piece")));
    }
    if strict.decode(unpadded).is_err() {
        spelled.notes.push(
            "dropped the spare bits of the last character, so the text may be cut short".into(),
        );
    } else if last.len() > unpadded.len() && last.len() != unpadded.len().next_multiple_of(4) {
        spelled
            .notes
            .push("passed over wrong padding at the end, so a character may be missing".into());
    }
    Ok(spelled)
}

/// The digits in the standard alphabet, with their padding.
fn digits(text: &str) -> Result<Vec<u8>, SpellingError> {
    // `certutil` and PEM files put the data between lines of dashes.
    let is_armour = |line: &str| line.starts_with("-----BEGIN ") || line.starts_with("-----END ");
    let mut digits = Vec::new();
    for (line, content) in
        (1..).zip(text.lines()).filter(|(_, content)| !is_armour(content.trim_start()))
    {
        let content = content.replace("\\n", "").replace("\\r", "").replace("\\/", "/");
        for character in content.chars() {
            match character {
                '-' => digits.push(b'+'),
                '_' => digits.push(b'/'),
                'A'..='Z' | 'a'..='z' | '0'..='9' | '+' | '/' | '=' => digits.push(character as u8),
                _ if character.is_whitespace() || is_quote(character) => {}
                _ => {
                    return Err(SpellingError::BadWord {
                        line,
                        word: character.into(),
                        problem: "is not base64",
                    });
                }
            }
        }
        if has_stray_spaces(&content) {
            let problem =
                "it has spaces at uneven places; if a URL has turned + into them, put the + back";
            return Err(SpellingError::BadLine { line, problem });
        }
    }
    Ok(digits)
}

fn is_quote(character: char) -> bool {
    "\"'“”‘’".contains(character)
}

/// Spaces that stand for line breaks leave groups of one length, in whole sets of four digits.
fn has_stray_spaces(line: &str) -> bool {
    let groups: Vec<&str> = line
        .split_whitespace()
        .map(|group| group.trim_matches(is_quote))
        .filter(|group| !group.is_empty())
        .collect();
    let Some((_, before_spaces)) = groups.split_last() else { return false };
    let mut lengths =
        before_spaces.iter().filter(|group| !group.ends_with('=')).map(|group| group.len());
    let Some(first) = lengths.next() else { return false };
    // With one space there is nothing to compare, but a lost + leaves padded text one digit short.
    let is_one_short =
        line.contains('=') && groups.iter().map(|group| group.len()).sum::<usize>() % 4 != 0;
    !first.is_multiple_of(4) || lengths.any(|length| length != first) || is_one_short
}
