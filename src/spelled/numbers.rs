//! Lists of hex or decimal numbers, bare or as an array in a program.

use super::{Outcome, Spelled, SpellingError, label, literal, quoted};

type ReadWord = fn(&str, &mut Vec<u8>) -> Result<(), &'static str>;

pub(super) fn read_hex(text: &str) -> Outcome {
    if let Some(outcome) = read_node(text, "<Buffer", '>', hex_word) {
        return outcome;
    }
    let (label, rest) = label::split(text).unwrap_or(("", text));
    if let Some(bytes) = literal::read(rest) {
        return Ok(Spelled::from(bytes).setting_aside(label));
    }
    let list = read_list(text, hex_word)?;
    // `face: 1f8b` is a label and two bytes to one reader, and four bytes to another.
    match label::as_name(label) {
        Some(name) if name.len() > 2 && list.notes.is_empty() => {
            Err(SpellingError::LabelOrData(name.into()))
        }
        _ => Ok(list),
    }
}

pub(super) fn read_decimal(text: &str) -> Outcome {
    let is_node_array =
        text.contains("Array(") || text.contains("Buffer") || text.contains(" more item");
    let array_start = text.rfind('[').filter(|_| is_node_array && text.matches(',').count() > 1);
    if let Some(at) = array_start.filter(|&at| !text[..at].contains([',', '"']))
        && let Some(outcome) = read_node(&text[at..], "[", ']', decimal_word)
    {
        return Ok(outcome?.setting_aside(&text[..at]));
    }
    read_list(text, decimal_word)
}

/// A list as Node prints it, which may end in `... 150 more bytes`.
fn read_node(text: &str, open: &str, close: char, read_word: ReadWord) -> Option<Outcome> {
    let (before, rest) = text.split_once(open)?;
    let (body, after) = rest.split_once(close).unwrap_or((rest, ""));
    if after.contains(open) {
        return None;
    }
    let (list, left_out) =
        body.split_once("...").map_or((body, None), |(list, more)| (list, Some(more)));
    Some(read_words(list, 1 + before.matches('\n').count(), read_word).map(|bytes| {
        let mut spelled = Spelled::from(bytes).setting_aside(before).setting_aside(after);
        if let Some(more) = left_out {
            let mark = quoted(format!("...{more}").trim());
            spelled.notes.push(format!("found that the list is cut short at {mark}"));
        }
        spelled
    }))
}

/// All of the text if that can be read. Or else what lies within its braces, or after its label.
fn read_list(text: &str, read_word: ReadWord) -> Outcome {
    let error = match read_words(text, 1, read_word) {
        Ok(bytes) => return Ok(bytes.into()),
        Err(error) => error,
    };
    let in_braces = || {
        let (before, rest) = text.split_once('{')?;
        let (body, after) = rest.rsplit_once('}')?;
        Some((before, body, after))
    };
    let labelled = || label::split(text).map(|(label, rest)| (label, rest, ""));
    let Some((before, body, after)) = in_braces().or_else(labelled) else { return Err(error) };
    if read_words(before.trim_end().trim_end_matches([':', '=']), 1, read_word)
        .is_ok_and(|bytes| bytes.len() > 1)
        && label::as_name(before).is_none()
    {
        return Err(SpellingError::LabelOrData(before.trim().into()));
    }
    let bytes = read_words(body, 1 + before.matches('\n').count(), read_word)?;
    Ok(Spelled::from(bytes)
        .setting_aside(before)
        .setting_aside(after.trim_start().trim_start_matches(';')))
}

fn read_words(
    text: &str,
    first_line: usize,
    read_word: ReadWord,
) -> Result<Vec<u8>, SpellingError> {
    let is_separator =
        |character: char| character.is_whitespace() || ",;[]{}()<>\"'“”‘’|".contains(character);
    let mut bytes = Vec::new();
    // Java casts each byte above 127.
    for (line, content) in (first_line..).zip(text.replace("(byte)", " ").lines()) {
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

pub(super) fn hex_word(word: &str, bytes: &mut Vec<u8>) -> Result<(), &'static str> {
    let word = word.to_ascii_lowercase();
    if let Some(digits) = word.strip_prefix("-0x") {
        let value = i8::from_str_radix(&format!("-{digits}"), 16).map_err(|_| "is no byte")?;
        bytes.push(value.cast_unsigned());
        return Ok(());
    }
    // `0x5` is plainly one byte. A bare `5` may as well be half of one.
    let is_delimited = word.contains(['x', ':', '-']);
    for part in word.split([':', '-', '_']) {
        let prefix = ["\\x", "0x"].into_iter().find(|prefix| part.starts_with(prefix));
        for group in part.split(prefix.unwrap_or("\\x")) {
            if !group.bytes().all(|digit| digit.is_ascii_hexdigit()) {
                return Err("is not hex");
            }
            let padding = if group.len() == 1 && is_delimited { "0" } else { "" };
            bytes.extend(
                hex::decode([padding, group].concat())
                    .map_err(|_| "has an odd number of hex digits")?,
            );
        }
    }
    Ok(())
}

fn decimal_word(word: &str, bytes: &mut Vec<u8>) -> Result<(), &'static str> {
    let value: i64 = word.replace('−', "-").parse().map_err(|_| "is not a whole number")?;
    if word.len() > 3 && word.starts_with('0') {
        return Err("looks like a dump's offset or an octal number, and not like a decimal byte");
    }
    let signed = i8::try_from(value).map(i8::cast_unsigned);
    bytes.push(
        u8::try_from(value)
            .or(signed)
            .map_err(|_| "is no byte: those are 0 to 255, or -128 to 127")?,
    );
    Ok(())
}
