//! Percent-encoding, alone or in the parameters of a URL.

use percent_encoding::percent_decode_str;

use super::likeness::is_sound_stream;
use super::{Outcome, Spelled, SpellingError};

/// The first URL is looked for in so many lines, which leaves room for the headers before a form.
const LINES_BEFORE: usize = 40;

pub(super) fn has_escapes(text: &str) -> bool {
    let is_escape = |three: &[u8]| three[0] == b'%' && three[1..].iter().all(u8::is_ascii_hexdigit);
    text.as_bytes().windows(3).any(is_escape)
}

pub(super) fn read(text: &str) -> Outcome {
    let text = text.trim();
    if !has_escapes(text) || text.contains(char::is_whitespace) {
        return Err(SpellingError::NotPercent);
    }
    Ok(decoded(text))
}

/// A form writes a space as `+`, while other encoders leave a `+` as it is.
pub(super) fn decoded(text: &str) -> Spelled {
    let kept: Vec<u8> = percent_decode_str(text).collect();
    // Text, such as base64, can still be read with either.
    if !text.contains('+') || kept.is_ascii() || is_sound_stream(&kept) {
        return kept.into();
    }
    let mut spelled =
        Spelled::from(percent_decode_str(&text.replace('+', " ")).collect::<Vec<u8>>());
    spelled.notes.push("took each + for a space, as forms write it".into());
    spelled
}

/// The names and the values, still encoded, of the queries and fragments of URLs, or of a form's body.
pub(super) fn parameters(text: &str) -> Vec<(String, &str)> {
    let mut parameters = Vec::new();
    if text.lines().take(LINES_BEFORE).all(|line| urls(line).is_empty()) {
        return parameters;
    }
    for url in text.lines().flat_map(urls) {
        let query = url.split_once(['?', '#']).map_or(url, |(_, query)| query);
        for (name, value) in query.split(['&', '#']).filter_map(|pair| pair.split_once('=')) {
            let name = name.strip_prefix("amp;").unwrap_or(name);
            parameters.push((percent_decode_str(name).decode_utf8_lossy().into(), value));
        }
    }
    parameters
}

fn urls(line: &str) -> Vec<&str> {
    let line = line.trim();
    // A URL that has a line to itself may have spaces where a + was.
    let first_word = line.split(' ').next().unwrap_or_default();
    if is_url(first_word) && !line.contains(['"', '<', '\t']) && !line.contains(" HTTP/") {
        return vec![line];
    }
    // A request line or a log's line has other words around the URL.
    line.split([' ', '\t', '"', '<', '>']).filter(|word| is_url(word)).collect()
}

fn is_url(word: &str) -> bool {
    let Some((start, _)) = word.split_once('=') else { return false };
    let is_name = start.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-.%".contains(&byte));
    let has_query = start.contains(['?', '#']) && (start.contains('/') || start.starts_with('?'));
    let is_form = is_name && word.contains('&');
    (has_query || is_form) && word.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'\\')
}
