//! Hex dumps whose lines start with offsets: those of `xxd`, `hexdump -C` and `od -Ax -tx1z`.
//!
//! Some tools print words with their bytes reversed. A dump's text column shows the true order, so
//! the two are held against each other, and a dump whose order nothing shows is refused.

use super::numbers::hex_word;
use super::{Outcome, Spelled, SpellingError, quoted};
use crate::text::counted;

/// A dump's first row is looked for in so many lines, since a prompt or a log's own lines may come first.
const LINES_BEFORE: usize = 8;
/// A log puts at most so many words before a row.
const PREFIX_WORDS: usize = 12;
/// `xxd` prints no more bytes in a row.
const MOST_COLUMNS: usize = 256;

/// A line of a dump.
struct Row<'a> {
    offset: usize,
    /// Whether a colon follows the offset, as in `xxd`, whose words are in order unless it is told otherwise.
    has_colon: bool,
    /// The hex columns and the text column.
    rest: &'a str,
}

/// The hex columns of a row.
struct Columns {
    words: Vec<Vec<u8>>,
    /// The orders that the text column agrees with. Without one, or if it was left stale, there are none.
    fits_in_order: bool,
    fits_reversed: bool,
}

impl<'a> Row<'a> {
    /// The row in a line, after whatever a log has put before it.
    fn in_line(line: &'a str) -> Option<Self> {
        let starts_word = |&at: &usize| at == 0 || line[..at].ends_with(char::is_whitespace);
        let word_starts = line.char_indices().map(|(at, _)| at).filter(starts_word);
        word_starts.take(PREFIX_WORDS).find_map(|at| Self::at_start(&line[at..], at > 0))
    }

    fn at_start(text: &'a str, has_prefix: bool) -> Option<Self> {
        let (label, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
        let digits = label.trim_start_matches("0x").trim_end_matches(':');
        let is_offset = digits.len() >= if has_prefix { 7 } else { 4 };
        let offset = usize::from_str_radix(digits, 16).ok().filter(|_| is_offset)?;
        let starts_with_hex = rest.split_whitespace().next().is_none_or(is_hex);
        starts_with_hex.then_some(Self {
            offset,
            has_colon: label.ends_with(':'),
            rest: rest.trim(),
        })
    }

    /// Whether a colon or a text column shows that the first word is an offset, and not more hex.
    fn is_marked(&self) -> bool {
        self.has_colon || self.rest.ends_with(['|', '<'])
    }

    fn columns(&self, line: usize) -> Result<Columns, SpellingError> {
        self.columns_by_text().map_or_else(|| self.columns_by_gap(line), Ok)
    }

    /// The words up to where the rest of the row is their text, which holds for any spacing.
    fn columns_by_text(&self) -> Option<Columns> {
        let (mut words, mut rest) = (Vec::new(), self.rest);
        while words.len() < MOST_COLUMNS {
            // A text column of spaces alone has been trimmed away.
            let (word, after) = rest.split_once(char::is_whitespace).unwrap_or((rest, " "));
            words.push(hex::decode(word).ok().filter(|bytes| !bytes.is_empty())?);
            rest = after.trim_start();
            let texts = [rest, without_marks(rest)];
            let fits_in_order = texts.iter().any(|text| is_text_of(text, words.iter().flatten()));
            let reversed = || words.iter().flat_map(|word| word.iter().rev());
            let fits_reversed = texts.iter().any(|text| is_text_of(text, reversed()));
            // A text column is set off by more than the one space between words.
            let is_set_off = after.len() > rest.len() || texts[0] != texts[1];
            if is_set_off && (fits_in_order || fits_reversed) {
                return Some(Columns { words, fits_in_order, fits_reversed });
            }
        }
        None
    }

    /// The words of a row with no text column, or with one that an edit of the hex has left stale.
    fn columns_by_gap(&self, line: usize) -> Result<Columns, SpellingError> {
        let marked = self.rest.find(['|', '>']).filter(|_| self.rest.ends_with(['|', '<']));
        let is_all_hex = self.rest.split_whitespace().all(is_hex);
        let mut widths = self.rest.split_whitespace().map(str::len);
        let is_single_bytes = is_all_hex && widths.all(|width| width == 2);
        let gap = self.rest.rfind("  ").filter(|_| self.has_colon && !is_single_bytes);
        let (hex, text) = self.rest.split_at(marked.or(gap).unwrap_or(self.rest.len()));

        let read = |word: &str| {
            let mut bytes = Vec::new();
            let bad_word = |problem| SpellingError::BadWord { line, word: word.into(), problem };
            hex_word(word, &mut bytes).map(|()| bytes).map_err(bad_word)
        };
        let words = hex.split_whitespace().map(read).collect::<Result<Vec<_>, _>>()?;
        let text = without_marks(text.trim());
        if !text.is_empty() && text.chars().count() != words.iter().map(Vec::len).sum::<usize>() {
            let problem = "the dump's text column does not fit its hex; is it in another base?";
            return Err(SpellingError::BadLine { line, problem });
        }
        Ok(Columns { words, fits_in_order: false, fits_reversed: false })
    }
}

fn is_hex(word: &str) -> bool {
    word.bytes().all(|digit| digit.is_ascii_hexdigit())
}

fn without_marks(text: &str) -> &str {
    let between = |open, close| text.strip_prefix(open)?.strip_suffix(close);
    between('|', '|').or(between('>', '<')).unwrap_or(text)
}

/// Spaces are left out on both sides, since tools add some and editors trim others.
fn is_text_of<'a>(text: &str, bytes: impl Iterator<Item = &'a u8>) -> bool {
    let shown = |&byte: &u8| if byte.is_ascii_graphic() { char::from(byte) } else { '.' };
    let expected = bytes.filter(|&&byte| byte != b' ').map(shown);
    text.chars().filter(|&character| character != ' ').eq(expected)
}

pub(super) fn is_one(text: &str) -> bool {
    let mut rows =
        text.trim_start().lines().take(LINES_BEFORE).filter_map(|line| Row::in_line(line.trim()));
    let Some(first) = rows.next().filter(|row| !row.rest.is_empty()) else { return false };
    let next = rows.next();
    let size = first.columns(0).map_or(0, |columns| columns.words.iter().map(Vec::len).sum());
    // Four letters and a colon are more often a label, such as `face:`.
    let is_label = next.is_none()
        && text
            .trim_start()
            .split(':')
            .next()
            .is_some_and(|word| word.chars().all(char::is_alphabetic));
    // The last word of a row can be filled up, and then the offset that ends the dump falls short of it.
    let follows = |next: Row| match next.offset.checked_sub(first.offset) {
        Some(step) if next.rest.is_empty() && first.offset == 0 => (1..=size).contains(&step),
        step => size > 0 && step == Some(size),
    };
    let has_repeats = first.offset == 0 && text.lines().any(|line| line.trim() == "*");
    first.is_marked() && !is_label || next.is_some_and(follows) || has_repeats
}

pub(super) fn read(text: &str, max_size: usize) -> Outcome {
    let (mut rows, mut other_lines, mut repeats) = (Vec::new(), Vec::new(), false);
    for (line, content) in (1..).zip(text.lines().map(str::trim)) {
        match Row::in_line(content) {
            Some(row) => rows.push((line, std::mem::take(&mut repeats), row.columns(line)?, row)),
            None if content.split_whitespace().last() == Some("*") => repeats = true,
            None if content.is_empty() => {}
            None => other_lines.push(content),
        }
    }
    let Some(&(first_line, _, _, Row { offset: first_offset, has_colon, .. })) = rows.first()
    else {
        return Ok(Spelled::default());
    };
    let is_reversed = is_reversed(rows.iter().map(|(_, _, columns, _)| columns), has_colon)
        .map_err(|problem| SpellingError::BadLine { line: first_line, problem })?;

    let (mut bytes, mut last_row) = (Vec::new(), Vec::new());
    for (line, repeats_last, mut columns, row) in rows {
        let bad_line = |problem| SpellingError::BadLine { line, problem };
        let offset = row.offset.checked_sub(first_offset).ok_or(bad_line(GAP))?;
        if repeats_last {
            let missing = offset.saturating_sub(bytes.len());
            if offset > max_size || bytes.try_reserve(missing).is_err() {
                return Err(bad_line(
                    "the dump's '*' stands for more bytes than --max-size allows",
                ));
            }
            bytes.extend(last_row.iter().cycle().take(missing));
        }
        if offset != bytes.len() {
            return Err(bad_line(GAP));
        }
        if is_reversed {
            columns.words.iter_mut().for_each(|word| word.reverse());
        }
        last_row = columns.words.concat();
        bytes.extend(&last_row);
    }
    if repeats {
        let problem = "the dump ends in '*', so nothing says how often its last row repeats";
        return Err(SpellingError::BadLine { line: text.lines().count(), problem });
    }

    let mut spelled = Spelled::from(bytes);
    if is_reversed {
        spelled.notes.push("reversed the bytes of each word, as the text column shows them".into());
    }
    if let Some(first) = other_lines.first() {
        let lines = counted(other_lines.len(), "line");
        spelled.unread_chars = other_lines.iter().map(|line| line.chars().count()).sum();
        spelled
            .notes
            .push(format!("set aside {lines} outside the dump, from {} on", quoted(first)));
    }
    Ok(spelled)
}

const GAP: &str = "the dump's offset does not follow from the bytes before it; is a line missing?";

/// Whether the words of a dump have their bytes reversed, or why that cannot be told.
fn is_reversed<'a>(
    rows: impl Iterator<Item = &'a Columns> + Clone,
    has_colon: bool,
) -> Result<bool, &'static str> {
    let shows_in_order = rows.clone().any(|row| row.fits_in_order && !row.fits_reversed);
    let shows_reversed = rows.clone().any(|row| row.fits_reversed && !row.fits_in_order);
    let widest = rows.flat_map(|row| &row.words).map(Vec::len).max().unwrap_or(0);
    match (shows_in_order, shows_reversed) {
        (true, true) => Err(
            "the dump's text column shows its words in order in some rows, and reversed in others",
        ),
        (false, false) if widest > if has_colon { 2 } else { 1 } => Err(
            "nothing shows whether this dump reverses the bytes of its words; dump them with xxd or hexdump -C",
        ),
        _ => Ok(shows_reversed),
    }
}
