//! The characters that UTF-8 spreads over several bytes of the output, and the tokens that split them.

use std::iter::successors;
use std::ops::Range;

use crate::model::Layer;
use crate::text::{alone, cell_count, clipped, glyph, is_mark, quoted_byte};

/// Binary data is full of pairs that happen to be UTF-8, but seldom has so many bytes of text in a row.
const LEAST_TEXT_BYTES: usize = 12;
/// More marks than this on one letter would spill into the rows around it.
const MOST_MARKS: usize = 3;

/// Before a character whose first bytes lie in an earlier token.
const BEGUN_BEFORE: &str = "◂";
/// After one whose last bytes lie in a later token.
const GOES_ON: &str = "▸";

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Character {
    pub bytes: Range<usize>,
    pub value: char,
}

impl Character {
    /// The character of several bytes that this one is a part of, if it lies in text.
    pub fn at(layer: &Layer, offset: usize) -> Option<Self> {
        Self::decoded(layer, offset)
            .filter(|found| found.bytes.len() > 1 && found.is_in_text(layer))
    }

    /// As it is shown by itself, unless it is invisible.
    pub fn shown(&self) -> Option<String> {
        alone(self.value)
    }

    /// Any character around this offset that text could hold.
    fn decoded(layer: &Layer, offset: usize) -> Option<Self> {
        let is_first = |&at: &usize| layer.output_byte(at).is_some_and(|byte| byte & 0xc0 != 0x80);
        let start = (offset.saturating_sub(3)..=offset).rfind(is_first)?;
        let bytes = start..start + (layer.output_byte(start)?.leading_ones() as usize).max(1);
        let value = str::from_utf8(&layer.output_range(bytes.clone())).ok()?.chars().next()?;
        let is_known = bytes.clone().all(|at| layer.known_byte(at).is_some());
        let is_text = !value.is_control() || value.is_ascii_whitespace();
        (bytes.contains(&offset) && is_known && is_text).then_some(Self { bytes, value })
    }

    fn is_in_text(&self, layer: &Layer) -> bool {
        let before = |at: &usize| Some(Self::decoded(layer, at.checked_sub(1)?)?.bytes.start);
        let after = |at: &usize| Some(Self::decoded(layer, *at)?.bytes.end);
        let enough = LEAST_TEXT_BYTES.min(layer.output_len());
        let mut start = self.bytes.start;
        for earlier in successors(Some(start), before) {
            start = earlier;
            if self.bytes.end - start >= enough {
                return true;
            }
        }
        successors(Some(self.bytes.end), after).any(|end| end - start >= enough)
    }
}

/// The visible character that a cut before this offset would split.
pub(crate) fn split_at(layer: &Layer, offset: usize) -> Option<String> {
    Character::at(layer, offset).filter(|character| character.bytes.start < offset)?.shown()
}

/// Some of the output in at most `cells` columns, with a pointer at an end that splits a character.
/// A byte that is no part of one is a dot, and an unknown byte is `?`.
pub(crate) fn excerpt(layer: &Layer, bytes: Range<usize>, cells: usize) -> String {
    if bytes.is_empty() {
        return String::new();
    }
    let pointer = |offset, pointer| if split_at(layer, offset).is_some() { pointer } else { "" };
    let (before, after) = (pointer(bytes.start, BEGUN_BEFORE), pointer(bytes.end, GOES_ON));
    let mut text = String::from(before);
    let (mut offset, mut used, mut marks_left) = (bytes.start, 0, 0);
    // The running count is quick, but too high where letters join.
    while offset < bytes.end && (used <= cells || cell_count(&text) <= cells) {
        let character = Character::at(layer, offset);
        match character.and_then(|character| Some((character.shown()?, character))) {
            Some((_, character)) if marks_left > 0 && is_mark(character.value) => {
                text.push(character.value);
                (offset, marks_left) = (character.bytes.end, marks_left - 1);
            }
            Some((shown, character)) => {
                text.push_str(&shown);
                (offset, used) = (character.bytes.end, used + cell_count(&shown));
                marks_left = if character.value.is_alphabetic() { MOST_MARKS } else { 0 };
            }
            None => {
                let byte = layer.known_byte(offset).map_or('?', glyph);
                text.push(byte);
                (offset, used) = (offset + 1, used + 1);
                marks_left = if byte.is_alphabetic() { MOST_MARKS } else { 0 };
            }
        }
    }
    clipped(&text, cells.saturating_sub(cell_count(after)).max(1)) + after
}

/// A byte of the output for use in a sentence: `'A'`, `0x07`, or `0xd0 (byte 1 of 'П')`.
pub(crate) fn byte_name(layer: &Layer, offset: usize, byte: u8) -> String {
    let part = Character::at(layer, offset).and_then(|character| {
        Some(format!(" (byte {} of '{}')", offset - character.bytes.start + 1, character.shown()?))
    });
    quoted_byte(byte) + &part.unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::Options;
    use crate::codec::testing::{codec, noise};
    use crate::model::Model;

    fn shown(plain: impl AsRef<[u8]>, bytes: Range<usize>, cells: usize) -> String {
        let model =
            Model::encode(plain.as_ref().into(), &codec("rle"), &Options::default()).unwrap();
        excerpt(model.last_layer(), bytes, cells)
    }

    fn whole(plain: impl AsRef<[u8]>) -> String {
        shown(&plain, 0..plain.as_ref().len(), usize::MAX)
    }

    #[test]
    fn a_split_character_points_to_its_other_bytes() {
        assert_eq!(
            [0..1, 1..2, 2..3, 0..3, 2..7].map(|bytes| shown("世界和", bytes, 9)),
            ["世▸", "◂世▸", "◂世", "世", "◂世界和▸"]
        );
    }

    #[test]
    fn an_excerpt_counts_cells_and_keeps_its_pointer() {
        assert_eq!(shown("世界和平", 0..12, 8), "世界和平");
        assert_eq!(shown("世界和平", 0..12, 6), "世界…");
        assert_eq!(shown("привет", 0..11, 5), "при…▸");
    }

    #[test]
    fn a_mark_sits_on_its_letter_or_on_a_ring() {
        assert_eq!(whole("e\u{301} \u{301}"), "e\u{301}␣◌\u{301}");
        assert_eq!(shown("e\u{301}", 1..3, 9), "◌\u{301}");
        assert_eq!(cell_count(&whole(format!("e{}", "\u{301}".repeat(5)))), 3);
    }

    #[test]
    fn what_a_terminal_would_act_on_or_join_stays_dots() {
        assert_eq!(whole("a\u{202e}b\u{2028}я"), "a···b···я");
        assert_eq!(whole("привет\u{9b}\u{1b}"), "привет···");
        assert_eq!(whole("ক\u{9be}"), "ক···");
        assert_eq!(whole("👍🏽❤\u{fe0f}👨\u{200d}👩"), "👍····❤···👨···👩");
    }

    #[test]
    fn binary_data_and_broken_characters_stay_dots() {
        assert_eq!(whole(b"\0\xd0\x9f\0"), "····");
        assert_eq!(whole([b"\x9f", "привет".as_bytes(), b"\xe4\xb8"].concat()), "·привет··");
        assert!(whole(noise(1, 2000)).chars().all(|cell| cell.is_ascii() || "·␣↵→".contains(cell)));
    }
}
