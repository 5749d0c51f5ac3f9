//! Text in whichever encoding an editor has saved it.

use std::borrow::Cow;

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
