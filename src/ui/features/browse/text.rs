//! The characters that stand for a row of bytes, beside the hex or as running text.

use std::ops::Range;

use super::bytes::{Byte, Value};
use crate::analysis::characters::Character;
use crate::text::{alone, cell_count, glyph, is_mark};

/// So many bytes hold a letter with all the marks that it is likely to have.
const LETTER_BYTES: usize = 12;

/// Some text, and the bytes of the row that it stands for.
pub(super) type Piece = (Range<usize>, String);

/// A cell for each byte of the row at `start`. A character takes the first of its bytes' cells, and
/// leaves the others blank. One that is too wide for the end of a row starts the next.
pub(super) fn beside_hex(
    (start, row): (usize, &[Byte]),
    row_width: usize,
    character_at: &dyn Fn(usize) -> Option<Character>,
) -> Vec<Piece> {
    let (mut pieces, mut index) = (Vec::new(), 0);
    while index < row.len() {
        let offset = start + index;
        let text = match character_at(offset).and_then(|found| Some((found.shown()?, found.bytes)))
        {
            Some((shown, bytes)) => {
                let left_in_row = row_width - bytes.start % row_width;
                let skipped = if cell_count(&shown) > left_in_row { left_in_row } else { 0 };
                if offset == bytes.start + skipped { shown } else { " ".into() }
            }
            None => single(&row[index]).into(),
        };
        let end = row.len().min(index + cell_count(&text).max(1));
        pieces.push((index..end, text));
        index = end;
    }
    pieces
}

/// Whatever is valid UTF-8, since the user has asked for text.
pub(super) fn running(row: &[Byte]) -> Vec<Piece> {
    let (mut pieces, mut index) = (Vec::new(), 0);
    while index < row.len() {
        let (text, size) = letter(&row[index..]).unwrap_or_else(|| (single(&row[index]).into(), 1));
        pieces.push((index..index + size, text));
        index += size;
    }
    pieces
}

/// The character that these bytes start with, with its marks, and how many of them it takes.
fn letter(bytes: &[Byte]) -> Option<(String, usize)> {
    let known = |byte: &Byte| if let Value::Known(value) = byte.value { Some(value) } else { None };
    let start: Vec<u8> = bytes.iter().take(LETTER_BYTES).map_while(known).collect();
    let mut characters = start.utf8_chunks().next()?.valid().chars();
    let first = characters.next()?;
    let marks: String =
        characters.take_while(|&next| first.is_alphabetic() && is_mark(next)).collect();
    Some((alone(first)? + &marks, first.len_utf8() + marks.len()))
}

fn single(byte: &Byte) -> char {
    match byte.value {
        Value::Known(value) => glyph(value),
        Value::Unknown => '?',
        Value::Absent => ' ',
    }
}
