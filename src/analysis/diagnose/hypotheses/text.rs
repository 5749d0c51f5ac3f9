//! The bytes were turned into text by a program that took them for text.

use super::{MOST_MISHAPS, Outcome, Undone, newlines};
use crate::analysis::diagnose::case::{Case, Finding};
use crate::analysis::diagnose::{Cause, CauseCode, Remedy};
use crate::codepage::CodePage;
use crate::spelled::{as_text, has_control_codes};
use crate::text::counted;

pub(super) const UTF8_BOM: &[u8] = b"\xef\xbb\xbf";

pub(super) fn utf8_encoded(case: &Case) -> Option<Undone> {
    let text = str::from_utf8(case.bytes.strip_prefix(UTF8_BOM).unwrap_or(&case.bytes)).ok()?;
    if text.is_ascii() {
        return None;
    }
    let message = "the bytes were read as Latin-1 or Windows-1252 text and saved as UTF-8";
    let cause =
        Cause::new(CauseCode::Utf8Encoded, message, "turned each character back into its byte");
    Some(Undone::new(cause, CodePage::WINDOWS_1252.bytes_of(text)?))
}

pub(super) fn replacement_characters(case: &Case) -> Outcome {
    let Ok(text) = str::from_utf8(&case.bytes) else { return Ok(None) };
    let count = text.matches(char::REPLACEMENT_CHARACTER).count();
    // Text with a stray replacement character is far more common than a stream that was turned into text.
    if count == 0 || !has_control_codes(&case.bytes) {
        return Ok(None);
    }
    let message = format!(
        "the bytes were read as UTF-8 text, which put ef bf bd in {} where they were not; those bytes are gone",
        counted(count, "place")
    );
    Ok(Some(Finding::new(Cause::new(CauseCode::ReplacementCharacters, message, ""), Remedy::NONE)))
}

pub(super) fn utf16(case: &Case) -> Outcome {
    let Some(lines) = from_utf16(&case.bytes) else { return Ok(None) };
    if case.depth >= MOST_MISHAPS || !case.trials.is_stream(&lines)? {
        return Ok(None);
    }
    let repair = newlines::try_line_ends(case.trials, &lines)?;
    let message = "the bytes were saved as UTF-16 text, as '>' does in Windows PowerShell, which also rewrites line ends";
    let cause = Cause::new(CauseCode::Utf16, message, "turned the UTF-16 text back into bytes");
    let cause = cause.proved_by(case.trials.signature_of(&lines)?);
    Ok(Some(Finding::new(cause, repair.map_or(case.trials.not_found(), Remedy::Repaired))))
}

/// The lines come back joined by LF, though each line end may have been CR or CRLF as well.
fn from_utf16(bytes: &[u8]) -> Option<Vec<u8>> {
    if !matches!(bytes, [0xff, 0xfe, ..] | [0xfe, 0xff, ..]) {
        return None;
    }
    let text = as_text(bytes)?;
    let text = text.strip_prefix('\u{feff}')?;
    let text = text.strip_suffix("\r\n").unwrap_or(text).replace("\r\n", "\n");
    [CodePage::CONSOLE, CodePage::WINDOWS_1252].into_iter().find_map(|page| page.bytes_of(&text))
}
