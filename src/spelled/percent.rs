//! Percent-encoding, alone or in the parameters of a URL.

use percent_encoding::percent_decode_str;

use super::likeness::is_sound_stream;
use super::{Outcome, Spelled, SpellingError};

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

/// The names and the values, still encoded, of a URL's query and fragment or of a form's body.
pub(super) fn parameters(text: &str) -> Vec<(String, &str)> {
    let text = text.trim();
    if text.contains('\n') {
        return Vec::new();
    }
    // A request line or a log's line has other words around the URL.
    let is_url = |word: &&str| word.contains('=') && word.contains(['?', '&', '#']);
    let urls = text.split([' ', '\t', '"', '<', '>']).filter(is_url);
    let mut parameters = Vec::new();
    for url in urls {
        let query = url.split_once(['?', '#']).map_or(url, |(_, query)| query);
        for (name, value) in query.split(['&', '#']).filter_map(|pair| pair.split_once('=')) {
            let name = name.strip_prefix("amp;").unwrap_or(name);
            parameters.push((percent_decode_str(name).decode_utf8_lossy().into(), value));
        }
    }
    parameters
}
