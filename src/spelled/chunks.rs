//! HTTP's chunked transfer coding: each piece of a body has a line with its size before it.

use memchr::memmem;

use super::{Outcome, Spelled, SpellingError};
use crate::text::counted;

/// Servers allow no longer headers.
const MOST_HEADER_BYTES: usize = 64 << 10;
/// A size with its extensions, such as a signature, is no longer than this.
const LONGEST_SIZE_LINE: usize = 1024;

pub(super) fn read(file: &[u8]) -> Outcome {
    let headers = header_bytes(file);
    let (mut rest, mut spelled) = (&file[headers..], Spelled::default());
    if headers > 0 {
        spelled.notes.push(format!("set aside {} of HTTP headers", counted(headers, "byte")));
    }
    let (mut whole_chunks, mut has_extensions) = (0, false);
    let after_body = loop {
        let bad_chunk = SpellingError::BadChunk(file.len() - rest.len());
        let Some((line, after_line)) = first_line(rest) else {
            // What is left must be the start of a size line.
            if rest.is_empty() || rest.len() < LONGEST_SIZE_LINE && size_in(rest).is_some() {
                break None;
            }
            return Err(bad_chunk);
        };
        let Some(size) = size_in(line) else { return Err(bad_chunk) };
        has_extensions |= line.contains(&b';');
        if size == 0 {
            break Some(after_line);
        }
        let (data, after_data) = after_line.split_at(size.min(after_line.len()));
        spelled.bytes.extend(data);
        rest = match after_data {
            [] | [b'\r'] => break None,
            [b'\r', b'\n', next @ ..] | [b'\n', next @ ..] => next,
            _ => return Err(bad_chunk),
        };
        whole_chunks += 1;
    };
    // Any text may start with a number on a line of its own.
    if whole_chunks == 0 && headers == 0 {
        return Err(SpellingError::BadChunk(0));
    }
    if has_extensions {
        spelled.notes.push("set aside the extensions of the chunks".into());
    }
    match after_body {
        Some(rest) => set_aside_end(rest, &mut spelled),
        None => spelled.notes.push("found no last chunk, so the body is cut short".into()),
    }
    Ok(spelled)
}

/// The size of the headers at the start, if they announce chunks.
fn header_bytes(file: &[u8]) -> usize {
    let head = file[..file.len().min(MOST_HEADER_BYTES)].to_ascii_lowercase();
    let Some(start) = memmem::find(&head, b"transfer-encoding:") else { return 0 };
    let Some((header, mut rest)) = first_line(&head[start..]) else { return 0 };
    if memmem::find(header, b"chunked").is_none() || !super::is_plain_text(&head[..start]) {
        return 0;
    }
    while let Some(end) = memchr::memchr(b'\n', rest) {
        let is_blank = rest[..end].trim_ascii().is_empty();
        rest = &rest[end + 1..];
        if is_blank {
            return head.len() - rest.len();
        }
    }
    0
}

/// Reports the trailers, and whatever follows the message.
fn set_aside_end(mut rest: &[u8], spelled: &mut Spelled) {
    let mut trailers = 0_usize;
    while let Some((line, after)) = first_line(rest) {
        let is_trailer = line.contains(&b':') && super::is_plain_text(line);
        if is_trailer || line.is_empty() {
            rest = after;
        }
        if !is_trailer {
            break;
        }
        trailers += 1;
    }
    if trailers > 0 {
        spelled.notes.push(format!("set aside {}", counted(trailers, "trailer")));
    }
    if !rest.trim_ascii().is_empty() {
        spelled.unread_chars = rest.len();
        spelled.notes.push(format!("set aside {} after the body", counted(rest.len(), "byte")));
    }
}

/// A short line without its end, and the bytes after it.
fn first_line(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let end = memchr::memchr(b'\n', &bytes[..bytes.len().min(LONGEST_SIZE_LINE)])?;
    Some((bytes[..end].trim_ascii_end(), &bytes[end + 1..]))
}

fn size_in(line: &[u8]) -> Option<usize> {
    let digits = str::from_utf8(line).ok()?.split(';').next()?.trim_end();
    usize::from_str_radix(digits, 16).ok()
}
