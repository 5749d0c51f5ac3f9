//! How much some bytes are like a stream. That decides between readings of one text.

use crate::codec::{Codec, Format, Options, detect};

/// So many of the first bytes are read to judge a format that has no signature.
const SAMPLE_BYTES: usize = 16 << 10;
/// More than DEFLATE can make of one byte.
const MOST_GROWTH: usize = 1100;
/// A shorter value is not worth a trial in each format.
const SHORTEST_STREAM: usize = 8;
/// Less output than this can be readable by chance.
const SHORTEST_TEXT: usize = 24;
/// Among thousands of shorter keys and hashes, some start as a damaged stream might.
const SHORTEST_DAMAGED: usize = 96;

/// Whether the bytes start as a format with a checksum does.
pub(super) fn starts_stream(bytes: &[u8]) -> bool {
    Format::all().any(|format| format.has_checksum() && format.evidence().is_marked_in(bytes))
}

/// Whether the bytes are readable text, which no encoder writes.
pub(crate) fn is_plain_text(bytes: &[u8]) -> bool {
    let is_shown = |character: char| !character.is_control() || character.is_ascii_whitespace();
    str::from_utf8(bytes).is_ok_and(|text| text.chars().all(is_shown))
}

/// Whether any byte is an ASCII control code other than white space.
pub(crate) fn has_control_codes(bytes: &[u8]) -> bool {
    bytes.iter().any(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace())
}

/// Whether the bytes have a signature, or else read too well to be anything but a stream.
pub(crate) fn holds_stream(bytes: &[u8]) -> bool {
    if bytes.len() < SHORTEST_STREAM || is_plain_text(bytes) {
        return false;
    }
    if detect::by_signature(bytes).is_some() {
        return true;
    }
    let sample = &bytes[..bytes.len().min(SAMPLE_BYTES)];
    let options = options_for(sample);
    let Ok(Some(found)) = detect::detect(sample, &options) else { return false };
    if !found.is_guess {
        return true;
    }
    let Ok(decoded) = Codec::from(found.format).decode(sample, &options) else { return false };
    let is_flawless = decoded.is_sound() && decoded.warnings.is_empty();
    if !is_flawless && bytes.len() < SHORTEST_DAMAGED {
        return false;
    }
    // A short message has too few tokens to convince, but noise does not decode to text.
    let gives_text = decoded.bytes.len() >= SHORTEST_TEXT && is_plain_text(&decoded.bytes);
    is_flawless && gives_text && found.format.is_deflate()
        || detect::is_convincing(found.format, sample, &decoded)
}

/// Whether the bytes are a stream that reads without a fault.
pub(super) fn is_sound_stream(bytes: &[u8]) -> bool {
    if !holds_stream(bytes) {
        return false;
    }
    let options = options_for(bytes);
    let Ok(Some(found)) = detect::detect(bytes, &options) else { return false };
    Codec::from(found.format).decode(bytes, &options).is_ok_and(|decoded| decoded.is_sound())
}

fn options_for(bytes: &[u8]) -> Options {
    let defaults = Options::default();
    Options { max_size: bytes.len().saturating_mul(MOST_GROWTH).min(defaults.max_size), ..defaults }
}
