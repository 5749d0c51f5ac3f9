//! The zlib streams of a PNG other than its image: texts, a colour profile and animation frames.

use std::ops::Range;

use super::chunk::Chunk;
use crate::codec::Attachment;
use crate::codec::formats::Format;
use crate::codec::formats::zlib::ZLIB;

/// A frame's data chunks start with a sequence number.
const SEQUENCE_BYTES: usize = 4;

pub(super) fn attachments(file: &[u8]) -> Vec<Attachment> {
    let mut found: Vec<Attachment> = Vec::new();
    let (mut frames, mut frame_at) = (0, None::<usize>);
    for chunk in Chunk::all(file) {
        let data = chunk.data.start.min(file.len())..chunk.data.end.min(file.len());
        match &chunk.kind {
            b"fcTL" => (frames, frame_at) = (frames + 1, None),
            b"fdAT" if data.len() >= SEQUENCE_BYTES => {
                let piece = data.start + SEQUENCE_BYTES..data.end;
                if let Some(index) = frame_at {
                    found[index].pieces.push(piece);
                } else {
                    frame_at = Some(found.len());
                    found.push(zlib_stream(format!("frame-{frames}").into_bytes(), piece));
                }
            }
            kind @ (b"zTXt" | b"iTXt" | b"iCCP") => {
                if let Some((keyword, stream)) = compressed_text(kind, &file[data.clone()]) {
                    let name = [kind, &b"-"[..], file_name(keyword).as_bytes()].concat();
                    found.push(zlib_stream(name, data.end - stream.len()..data.end));
                }
            }
            _ => {}
        }
    }
    found
}

fn zlib_stream(name: Vec<u8>, piece: Range<usize>) -> Attachment {
    Attachment { name, format: Format(&ZLIB), pieces: vec![piece] }
}

/// The keyword and the stream of a chunk that starts with a keyword, if it is compressed.
fn compressed_text<'a>(kind: &[u8; 4], data: &'a [u8]) -> Option<(&'a [u8], &'a [u8])> {
    let (keyword, rest) = split_at_zero(data)?;
    if kind != b"iTXt" {
        return Some((keyword, rest.get(1..)?));
    }
    let [1, _method, rest @ ..] = rest else { return None };
    let (_language, rest) = split_at_zero(rest)?;
    let (_translated_keyword, stream) = split_at_zero(rest)?;
    Some((keyword, stream))
}

fn split_at_zero(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let end = memchr::memchr(0, bytes)?;
    Some((&bytes[..end], &bytes[end + 1..]))
}

/// A keyword is in Latin-1, and may hold what would make a path of it.
fn file_name(keyword: &[u8]) -> String {
    const LONGEST_KEYWORD: usize = 79;

    let letters = keyword.iter().take(LONGEST_KEYWORD).map(|&byte| char::from(byte));
    letters.map(|letter| if matches!(letter, '/' | '\\') { '_' } else { letter }).collect()
}
