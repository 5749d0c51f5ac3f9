//! The bytes were turned into text, on purpose or by a program that took them for text.

use super::{MOST_MISHAPS, Outcome, Undone, newlines};
use crate::analysis::diagnose::case::{Case, Finding};
use crate::analysis::diagnose::{Cause, CauseCode, Remedy, Workaround};
use crate::codepage::CodePage;
use crate::spelled::{Spelled, Spelling, as_text};
use crate::text::counted;

pub(super) const UTF8_BOM: &[u8] = b"\xef\xbb\xbf";

/// A declaration or a log's prefix is no longer than this.
const LONGEST_LABEL: usize = 80;

pub(super) fn hex(case: &Case) -> Option<Undone> {
    spelled(case, Spelling::Hex, CauseCode::HexText)
}

pub(super) fn base64(case: &Case) -> Option<Undone> {
    spelled(case, Spelling::Base64, CauseCode::Base64Text)
}

pub(super) fn decimal(case: &Case) -> Option<Undone> {
    spelled(case, Spelling::Decimal, CauseCode::DecimalText)
}

fn spelled(case: &Case, spelling: Spelling, code: CauseCode) -> Option<Undone> {
    let Spelled { bytes, notes, unread_chars } =
        spelling.read(&case.bytes, case.trials.options.max_size).ok()?;
    // Many a text has a few numbers in braces somewhere.
    let is_mostly_other_text = unread_chars > LONGEST_LABEL.max(bytes.len());
    if is_mostly_other_text && !case.trials.is_known_stream(&bytes).ok()? {
        return None;
    }
    let (name, size) = (spelling.name(), counted(bytes.len(), "byte"));
    let notes = if notes.is_empty() {
        String::new()
    } else {
        format!(" (reading it {})", notes.join(", and "))
    };
    let message = format!("the file is {name} text that spells {size}{notes}");
    let cause = Cause::new(code, message, format!("decoded the {name} text"))
        .avoided_by(Workaround::Spelling(spelling));
    (!bytes.is_empty()).then(|| Undone::new(cause, bytes))
}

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
    let was_binary =
        text.bytes().any(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace());
    if count == 0 || !was_binary {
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
    let cause = if case.trials.is_known_stream(&lines)? { cause.into_fact() } else { cause };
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
