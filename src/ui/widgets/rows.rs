//! How bytes are broken into rows. A row is found from the bytes near it, never from the file's start.

use std::ops::Range;

use crate::model::Layer;
use crate::ui::platform::Direction;

/// A line of text that runs on for this long is broken at the next multiple of it.
const LONG_LINE: usize = 2048;

#[derive(Clone, Copy)]
pub enum Rows<'a> {
    /// So many bytes to a row, for a total of so many.
    Grid { width: usize, len: usize },
    /// Lines of text, wrapped between words to at most `width` bytes.
    Prose { width: usize, bytes: &'a dyn Text },
}

/// Bytes that need not all be in memory.
pub trait Text {
    fn size(&self) -> usize;

    /// 0 past the end.
    fn at(&self, offset: usize) -> u8;
}

impl Text for Layer {
    fn size(&self) -> usize {
        self.output_len()
    }

    fn at(&self, offset: usize) -> u8 {
        self.output_byte(offset).unwrap_or(0)
    }
}

#[cfg(test)]
impl<B: AsRef<[u8]>> Text for B {
    fn size(&self) -> usize {
        self.as_ref().len()
    }

    fn at(&self, offset: usize) -> u8 {
        self.as_ref()[offset]
    }
}

impl Rows<'_> {
    fn len(self) -> usize {
        match self {
            Self::Grid { len, .. } => len,
            Self::Prose { bytes, .. } => bytes.size(),
        }
    }

    /// The start of the row that holds this offset.
    pub fn start_of(self, offset: usize) -> usize {
        let offset = offset.min(self.len().saturating_sub(1));
        match self {
            Self::Grid { width, .. } => offset - offset % width,
            Self::Prose { bytes, .. } => {
                let line = (0..=offset).rev().find(|&at| starts_line(bytes, at)).unwrap_or(0);
                self.from(line).find(|row| row.end > offset).map_or(line, |row| row.start)
            }
        }
    }

    /// The rows from the one that starts at this offset on.
    pub fn from(self, mut start: usize) -> impl Iterator<Item = Range<usize>> {
        std::iter::from_fn(move || {
            let end = match self {
                _ if start >= self.len() => return None,
                Self::Grid { width, len } => len.min(start + width),
                Self::Prose { width, bytes } => row_end(bytes, start, width),
            };
            Some(std::mem::replace(&mut start, end)..end)
        })
    }

    /// The start of the row `count` above the one that holds this offset, or of the first row.
    pub fn above(self, offset: usize, count: usize) -> usize {
        (0..count).fold(self.start_of(offset), |start, _| self.start_of(start.saturating_sub(1)))
    }

    /// The offset in the same column, `count` rows away.
    pub fn moved(self, offset: usize, direction: Direction, count: usize) -> usize {
        let start = self.start_of(offset);
        let row = match direction {
            Direction::Backward => self.from(self.above(offset, count)).next(),
            Direction::Forward => self.from(start).take(count + 1).last(),
        };
        row.map_or(offset, |row| (row.start + offset.saturating_sub(start)).min(row.end - 1))
    }

    /// The top row, as near to `top` as it can be, with which `height` rows show `wanted`.
    /// If they cannot show all of it, they show its start.
    pub fn scrolled_to(self, top: usize, height: usize, wanted: Range<usize>) -> usize {
        let lowest_top = self.above(wanted.end.saturating_sub(1), height.saturating_sub(1));
        let last_full_page = self.above(self.len(), height.saturating_sub(1));
        self.start_of(top).min(last_full_page).max(lowest_top).min(self.start_of(wanted.start))
    }

    /// Whether `height` rows can show all of a range.
    pub fn can_show(self, height: usize, wanted: &Range<usize>) -> bool {
        self.above(wanted.end.saturating_sub(1), height.saturating_sub(1)) <= wanted.start
    }
}

fn starts_line(bytes: &dyn Text, at: usize) -> bool {
    let breaks_long_line = || {
        at.is_multiple_of(LONG_LINE) && (at - LONG_LINE..at).rev().all(|at| bytes.at(at) != b'\n')
    };
    at == 0 || bytes.at(at - 1) == b'\n' || breaks_long_line()
}

fn row_end(bytes: &dyn Text, start: usize, width: usize) -> usize {
    let most = bytes.size().min(start + width);
    let line_end = (start + 1..=most).find(|&at| at == bytes.size() || starts_line(bytes, at));
    let word_end = || (start + width / 2 + 1..=most).rfind(|&at| bytes.at(at - 1) == b' ');
    let character_end = || (start + 1..=most).rev().take(4).find(|&at| bytes.at(at) & 0xc0 != 0x80);
    line_end.or_else(word_end).or_else(character_end).unwrap_or(most)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::testing::{noise, prose};

    #[test]
    fn text_breaks_at_line_ends_and_between_words() {
        let bytes = "one two three\n\nfour éééééé".as_bytes();
        let rows = Rows::Prose { width: 9, bytes: &bytes }
            .from(0)
            .map(|row| str::from_utf8(&bytes[row]).unwrap());
        assert_eq!(rows.collect::<Vec<_>>(), ["one two ", "three\n", "\n", "four ", "éééé", "éé"]);
    }

    #[test]
    fn a_row_found_from_within_is_the_row_found_from_the_start() {
        let bytes = [prose(1, 3000), vec![b'x'; 7000], noise(1, 3000)].concat();
        let rows = Rows::Prose { width: 37, bytes: &bytes };
        assert!(
            rows.from(0).all(|row| rows.start_of(row.start) == row.start
                && rows.start_of(row.end - 1) == row.start)
        );
    }
}
