//! Mishaps that change a stream from outside, each with its sign and the way to undo it.

use memchr::memmem;

use super::codepage::CodePage;
use super::{Cause, CauseCode, WayRound};
use crate::codec::{Codec, Evidence, Format, Options, detect, with_largest_window};
use crate::spelled::{Spelling, as_text};
use crate::text::{counted, grouped};

/// A signature is looked for this far into the file.
const MOST_LEADING_BYTES: usize = 64 << 10;
/// So many places where a stream might start are tried.
const MOST_STARTS: usize = 24;
const UTF8_BOM: &[u8] = b"\xef\xbb\xbf";

/// A mishap whose sign the bytes show, and what they were before it.
pub(super) struct Undone {
    pub cause: Cause,
    pub bytes: Vec<u8>,
}

pub(super) fn spelled(bytes: &[u8], options: &Options) -> Vec<Undone> {
    let undo = |spelling: Spelling| {
        let decoded =
            spelling.read(bytes, options.max_size).ok().filter(|decoded| !decoded.is_empty())?;
        let (name, size) = (spelling.name(), counted(decoded.len(), "byte"));
        let code = match spelling {
            Spelling::Hex => CauseCode::HexText,
            Spelling::Base64 => CauseCode::Base64Text,
            Spelling::Decimal => CauseCode::DecimalText,
        };
        let cause = Cause::new(
            code,
            format!("the file is {name} text that spells {size}"),
            format!("decoded the {name} text"),
        );
        Some(Undone { cause: cause.avoided_by(WayRound::Spelling(spelling)), bytes: decoded })
    };
    <Spelling as clap::ValueEnum>::value_variants().iter().copied().filter_map(undo).collect()
}

pub(super) fn utf8_encoded(bytes: &[u8]) -> Option<Undone> {
    let text = str::from_utf8(bytes.strip_prefix(UTF8_BOM).unwrap_or(bytes))
        .ok()
        .filter(|text| !text.is_ascii())?;
    let message = "the bytes were read as Latin-1 or Windows-1252 text and saved as UTF-8";
    let cause =
        Cause::new(CauseCode::Utf8Encoded, message, "turned each character back into its byte");
    Some(Undone { cause, bytes: CodePage::WINDOWS_1252.bytes_of(text)? })
}

pub(super) fn replacement_characters(bytes: &[u8]) -> Option<Cause> {
    let count = str::from_utf8(bytes).ok()?.matches(char::REPLACEMENT_CHARACTER).count();
    let message = format!(
        "the bytes were read as UTF-8 text, which put ef bf bd in {} where they were not; those bytes are gone",
        counted(count, "place")
    );
    // Text with a stray replacement character is far more common than a stream that was turned into text.
    let was_binary =
        bytes.iter().any(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace());
    (count > 0 && was_binary).then(|| Cause::new(CauseCode::ReplacementCharacters, message, ""))
}

/// The lines come back joined by LF, though each line end may have been CR or CRLF as well.
pub(super) fn utf16(bytes: &[u8]) -> Option<Undone> {
    let text = as_text(bytes).filter(|_| matches!(bytes, [0xff, 0xfe, ..] | [0xfe, 0xff, ..]))?;
    let text = text.strip_prefix('\u{feff}')?;
    let text = text.strip_suffix("\r\n").unwrap_or(text).replace("\r\n", "\n");
    let bytes = [CodePage::CONSOLE, CodePage::WINDOWS_1252]
        .into_iter()
        .find_map(|page| page.bytes_of(&text))?;
    let message = "the bytes were saved as UTF-16 text, as '>' does in Windows PowerShell, which also rewrites line ends";
    Some(Undone {
        cause: Cause::new(CauseCode::Utf16, message, "turned the UTF-16 text back into bytes"),
        bytes,
    })
}

pub(super) fn added_returns(bytes: &[u8]) -> Option<Undone> {
    let feeds: Vec<usize> = memchr::memchr_iter(b'\n', bytes).collect();
    if feeds.is_empty() || !feeds.iter().all(|&feed| feed > 0 && bytes[feed - 1] == b'\r') {
        return None;
    }
    let kept = bytes.iter().enumerate().filter(|&(at, _)| bytes.get(at + 1) != Some(&b'\n'));
    let message =
        format!("a text-mode transfer changed LF to CRLF in {}", counted(feeds.len(), "place"));
    let cause = Cause::new(CauseCode::Newlines, message, "took out the added CR bytes");
    Some(Undone { cause, bytes: kept.map(|(_, &byte)| byte).collect() })
}

pub(super) fn small_window(bytes: &[u8]) -> Option<Undone> {
    let header = with_largest_window(bytes)?;
    let message = format!(
        "the zlib header states a window of {} bytes, but the stream reaches farther",
        grouped(256 << (bytes[0] >> 4))
    );
    let cause = Cause::new(CauseCode::SmallWindow, message, "raised the header's window to 32 KiB");
    Some(Undone { cause, bytes: [&header, &bytes[header.len()..]].concat() })
}

/// Whether a format was named that has nothing to mark its start.
pub(super) fn is_unmarked(named: Option<&Codec>) -> bool {
    named.is_some_and(|codec| {
        matches!(codec.outermost().evidence(), Evidence::Strict | Evidence::Weak)
    })
}

/// Something before the stream that shows where it ends: a byte-order mark, or HTTP headers.
pub(super) fn preamble(bytes: &[u8]) -> Option<Undone> {
    if bytes.starts_with(UTF8_BOM) {
        return Some(skipped(bytes, UTF8_BOM.len(), "a byte-order mark"));
    }
    let head = &bytes[..bytes.len().min(MOST_LEADING_BYTES)];
    let blank_lines = [&b"\r\n\r\n"[..], b"\n\n", b"\r\r\n\r\r\n"].into_iter();
    let end =
        blank_lines.filter_map(|blank| Some(memmem::find(head, blank)? + blank.len())).min()?;
    let is_text =
        head[..end].iter().all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace());
    (is_text && head[..end].contains(&b':')).then(|| skipped(bytes, end, "HTTP headers"))
}

/// The places where a stream might start after something unknown, the likeliest first.
pub(super) fn leading_data<'a>(
    bytes: &'a [u8],
    named: Option<&'a Codec>,
    options: &'a Options,
) -> impl Iterator<Item = Undone> {
    let formats = move || {
        Format::all().filter(move |&format| named.is_none_or(|codec| codec.outermost() == format))
    };
    let starts_stream = move |&skip: &usize| {
        // A look at the first bytes alone, since an archive is otherwise recognised by its end.
        let start = &bytes[skip..bytes.len().min(skip + 8)];
        let is_marked =
            |format: &Format| format.has_checksum() && format.evidence().is_marked_in(start);
        formats()
            .filter(is_marked)
            .any(|format| detect::starts_well(format, &bytes[skip..], options))
    };
    let marked = (1..bytes.len().min(MOST_LEADING_BYTES)).filter(starts_stream);
    // A format with no mark could start anywhere, but headers and lengths are short.
    let short = (1..=16.min(bytes.len() / 2)).filter(move |_| is_unmarked(named));
    marked.chain(short).take(MOST_STARTS).map(move |skip| skipped(bytes, skip, "something else"))
}

fn skipped(bytes: &[u8], skip: usize, what: &str) -> Undone {
    let size = counted(skip, "byte");
    let message =
        format!("the stream starts after {size} of {what}; --skip {skip} passes over that");
    let cause = Cause::new(CauseCode::LeadingData, message, format!("cut the first {size}"));
    Undone { cause: cause.avoided_by(WayRound::Skip(skip)), bytes: bytes[skip..].to_vec() }
}
