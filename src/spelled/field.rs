//! The named values of a JSON text or a URL, any of which may hold a stream.

use std::collections::HashMap;

use super::likeness::{holds_stream, is_plain_text};
use super::{Outcome, Spelled, Spelling, SpellingError, json, percent, quoted, tidied};
use crate::text::counted;

/// So many spellings within each other are undone in one value.
const MOST_SPELLINGS: usize = 4;
/// A shorter value is more often a word or a number that only happens to be base64 or hex.
const SHORTEST_SPELLED: usize = 12;
/// So many fields are named in a message.
const MOST_NAMED: usize = 8;

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Field {
    /// A path such as `data.items[2].body`, or a parameter's name. A repeated one ends in `#2` and so on.
    pub name: String,
    /// The value, with its spellings undone as far as they go.
    pub bytes: Vec<u8>,
}

/// Every string and array of bytes in JSON, or every parameter of a URL. Other input has none.
pub(crate) fn fields(input: &[u8]) -> Vec<Field> {
    let Ok(text) = tidied(input) else { return Vec::new() };
    let mut values = of_json(json::values(&text).found);
    // A URL may lie in a string of the JSON, or beside it in a log.
    if !values.iter().any(|(_, value)| holds_stream(&value.bytes)) {
        values.extend(of_url(&text));
    }
    values.into_iter().map(|(name, Spelled { bytes, .. })| Field { name, bytes }).collect()
}

pub(super) fn read_json(text: &str) -> Outcome {
    let json::Values { found, other_text, is_cut } = json::values(text);
    if found.is_empty()
        && let Err(error) = serde_json::from_str::<serde::de::IgnoredAny>(text)
    {
        return Err(SpellingError::BadJson(error.to_string()));
    }
    let mut spelled = the_stream(of_json(found))?;
    if is_cut {
        spelled.notes.push("found that the JSON is cut short".into());
    }
    if let Some(first) = other_text.first() {
        spelled
            .notes
            .push(format!("set aside the text outside the JSON, from {} on", quoted(first)));
    }
    Ok(spelled)
}

pub(super) fn read_url(text: &str) -> Outcome {
    let mut spelled = the_stream(of_url(text))?;
    if text.trim().contains(char::is_whitespace) {
        spelled.notes.push("set aside any text outside the URL".into());
    }
    Ok(spelled)
}

fn of_json(found: Vec<(String, Vec<u8>)>) -> Vec<(String, Spelled)> {
    unwrapped(found.into_iter().map(|(name, bytes)| (name, bytes.into())))
}

fn of_url(text: &str) -> Vec<(String, Spelled)> {
    let parameters = percent::parameters(text).into_iter();
    unwrapped(parameters.map(|(name, value)| (name, percent::decoded(value))))
}

fn unwrapped(values: impl Iterator<Item = (String, Spelled)>) -> Vec<(String, Spelled)> {
    let mut counts: HashMap<String, usize> = HashMap::new();
    let mut fields = Vec::new();
    for (name, mut value) in values {
        for _ in 0..MOST_SPELLINGS {
            let Some((spelling, inner)) = spelled_in(&value.bytes) else { break };
            value.bytes = inner.bytes;
            value.notes.push(format!("decoded its {}", spelling.noun()));
            value.notes.extend(inner.notes);
        }
        let count = counts.entry(name.clone()).or_default();
        *count += 1;
        fields.push((if *count > 1 { format!("{name}#{count}") } else { name }, value));
    }
    fields
}

/// What a value spells, if all of it does.
fn spelled_in(value: &[u8]) -> Option<(Spelling, Spelled)> {
    use Spelling::{Base64, Decimal, Escaped, Hex, Percent};

    if value.len() < SHORTEST_SPELLED || !value.is_ascii() || !is_plain_text(value) {
        return None;
    }
    let mut first = None;
    for spelling in [Decimal, Hex, Base64, Percent, Escaped] {
        let Ok(inner) = spelling.read_whole(value, value.len()) else { continue };
        if holds_stream(&inner.bytes) {
            return Some((spelling, inner));
        }
        // Words with spaces between them pass for base64 too easily.
        let is_prose = spelling == Base64 && value.contains(&b' ');
        let is_whole = inner.notes.is_empty() || value.starts_with(b"data:");
        if first.is_none() && is_whole && !is_prose && !inner.bytes.is_empty() {
            first = Some((spelling, inner));
        }
    }
    first
}

/// The one value that holds a stream. Failing that, the one that is binary, or the one that was spelled.
fn the_stream(mut values: Vec<(String, Spelled)>) -> Outcome {
    let those = |test: fn(&[u8]) -> bool| -> Vec<usize> {
        (0..values.len()).filter(|&index| test(&values[index].1.bytes)).collect()
    };
    let streams = those(holds_stream);
    if streams.len() > 1 {
        return Err(SpellingError::SeveralFields(listed(
            streams.iter().map(|&index| &*values[index].0),
        )));
    }
    let candidates =
        if streams.is_empty() { those(|bytes| !is_plain_text(bytes)) } else { streams };
    let decoded: Vec<usize> =
        (0..values.len()).filter(|&index| !values[index].1.notes.is_empty()).collect();
    let index = match (&candidates[..], &decoded[..]) {
        (&[index], _) | ([], &[index]) => index,
        _ => return Err(SpellingError::NoField),
    };
    let (name, mut spelled) = values.swap_remove(index);
    spelled.notes.insert(0, format!("took the field {}", quoted(&name)));
    if !values.is_empty() {
        spelled.notes.push(format!("set aside {}", counted(values.len(), "other field")));
    }
    Ok(spelled)
}

/// Such as `2 fields hold streams: 'a', 'b'`.
pub(crate) fn listed<'a>(names: impl ExactSizeIterator<Item = &'a str>) -> String {
    let count = names.len();
    let named: Vec<String> = names.take(MOST_NAMED).map(quoted).collect();
    let more = if count > MOST_NAMED { " and more" } else { "" };
    format!("{} hold streams: {}{more}", counted(count, "field"), named.join(", "))
}
