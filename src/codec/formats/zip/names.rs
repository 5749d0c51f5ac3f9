//! The names of entries (APPNOTE 4.6.9 and appendix D).

use std::borrow::Cow;

use super::records::Record;
use crate::codec::Checksum;
use crate::codepage::CodePage;
use crate::text::excerpt;

const UNICODE_PATH_ID: u64 = 0x7075;

/// The name in the Unicode path field, or else in UTF-8 if it is that, or else in code page 437.
/// Many writers use UTF-8 without setting its flag, and hardly any other name is valid in it.
pub(super) fn decoded<'a>(record: &Record<'a>) -> Cow<'a, str> {
    let stated = unicode_path(record).or_else(|| str::from_utf8(record.name()).ok());
    stated.map_or_else(|| CodePage::CONSOLE.text_of(record.name()).into(), Cow::Borrowed)
}

/// The field holds the CRC of the name that it stands for, so that a renaming makes it void.
fn unicode_path<'a>(record: &Record<'a>) -> Option<&'a str> {
    let (&[1, crc @ ..], name) = record.extra_field(UNICODE_PATH_ID)?.split_first_chunk::<5>()?
    else {
        return None;
    };
    let is_current = u32::from_le_bytes(crc) == Checksum::Crc32.of(record.name());
    str::from_utf8(name).ok().filter(|name| is_current && !name.is_empty())
}

pub(super) fn shown(record: &Record) -> String {
    excerpt(decoded(record).as_bytes())
}

/// A name can be asked for decoded, as its bytes are, or in the escaped form of either.
pub(super) fn is_called(record: &Record, wanted: &str) -> bool {
    let decoded = decoded(record);
    [decoded.as_bytes(), decoded.replace('\\', "/").as_bytes(), record.name()]
        .iter()
        .any(|&name| wanted.as_bytes() == name || wanted == excerpt(name))
}
