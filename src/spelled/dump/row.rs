//! One line of a dump: its offset, its words and its text column.

use super::Notation;
use crate::spelled::SpellingError;
use crate::spelled::numbers::hex_word;

/// A log puts at most so many words before a row.
const PREFIX_WORDS: usize = 12;
/// `xxd` prints no more bytes in a row.
const MOST_COLUMNS: usize = 256;
/// The bytes in a row of most tools.
pub(super) const USUAL_COLUMNS: usize = 16;
/// What parts the cells of a dump that is drawn as a table.
const BARS: [char; 3] = ['|', '│', '┊'];

#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    /// The digits of the offset, in a base that only the other rows show. Some dumps have none.
    pub offset: &'a str,
    /// Whether a colon follows the offset, as in `xxd`, whose words are in order unless it is told otherwise.
    pub has_colon: bool,
    is_in_table: bool,
    /// The words and the text column, with the spaces before them.
    rest: &'a str,
}

/// The words of a row.
#[derive(Default)]
pub(super) struct Columns {
    pub written: Vec<u8>,
    /// The same with the bytes of each word reversed.
    pub reversed: Vec<u8>,
    /// The bytes in the widest word.
    pub width: usize,
    /// The orders that the text column agrees with. Without one, or if it was left stale, there are none.
    pub fits_written: bool,
    pub fits_reversed: bool,
}

impl Columns {
    fn push(&mut self, word: &[u8]) {
        self.written.extend(word);
        self.reversed.extend(word.iter().rev());
        self.width = self.width.max(word.len());
    }

    fn of_hex_words<'a>(words: impl Iterator<Item = &'a str>) -> Option<Self> {
        let mut columns = Self::default();
        for word in words {
            columns.push(&Notation::Hex.read(word)?);
        }
        Some(columns)
    }

    pub fn fill_with_spaces(&mut self) {
        while self.written.len() < USUAL_COLUMNS {
            self.push(b" ");
        }
    }
}

impl<'a> Row<'a> {
    /// The row in a line, after whatever a log has put before it.
    pub fn in_line(line: &'a str, notation: Notation) -> Option<Self> {
        let line = line.trim();
        let starts_word = |&at: &usize| at == 0 || line[..at].ends_with(char::is_whitespace);
        let word_starts = line.char_indices().map(|(at, _)| at).filter(starts_word);
        let shown_starts = word_starts.filter(|&at| !line[at..].starts_with(' '));
        shown_starts.take(PREFIX_WORDS).find_map(|at| {
            Self::in_table(&line[at..]).or_else(|| Self::at_start(&line[at..], at > 0, notation))
        })
    }

    pub fn without_offset(line: &'a str) -> Self {
        Self { offset: "", has_colon: false, is_in_table: false, rest: line.trim_end_matches('\n') }
    }

    fn in_table(text: &'a str) -> Option<Self> {
        let (offset, rest) = text.strip_prefix(BARS)?.split_once(BARS)?;
        let is_offset = offset.len() >= 8 && is_hex(offset);
        is_offset.then_some(Self { offset, has_colon: false, is_in_table: true, rest })
    }

    fn at_start(text: &'a str, has_prefix: bool, notation: Notation) -> Option<Self> {
        let (label, rest) = text.split_at(text.find(char::is_whitespace).unwrap_or(text.len()));
        let offset = label.trim_start_matches("0x").trim_end_matches(':');
        let has_colon = label.ends_with(':');
        // A log's prefix has numbers of its own.
        let is_plain_offset = has_colon && label.starts_with("0x");
        let shortest = if has_prefix && !is_plain_offset { 7 } else { 4 };
        let is_offset = (shortest..=16).contains(&offset.len()) && is_hex(offset);
        let is_word = |word| is_hex(word) || notation.read(word).is_some();
        let starts_with_word = rest.split_whitespace().next().is_none_or(is_word);
        (is_offset && starts_with_word).then_some(Self {
            offset,
            has_colon,
            is_in_table: false,
            rest,
        })
    }

    /// Whether the row has only an offset, as the last of some dumps does.
    pub fn is_empty(&self) -> bool {
        self.rest.trim().is_empty()
    }

    /// Whether a colon or a text column shows that the first word is an offset, and not more data.
    pub fn is_marked(&self) -> bool {
        self.has_colon || self.is_in_table || self.rest.ends_with(['|', '<'])
    }

    pub fn columns(&self, line: usize, notation: Notation) -> Result<Columns, SpellingError> {
        let unread = SpellingError::BadLine { line, problem: "it is no row of this dump" };
        if self.is_in_table {
            return self.columns_in_table().filter(|_| notation == Notation::Hex).ok_or(unread);
        }
        if notation == Notation::Characters {
            return self.columns_of_characters().ok_or(unread);
        }
        if let Some(columns) = self.columns_by_text(notation) {
            return Ok(columns);
        }
        let by_place = self.columns_by_place().filter(|_| notation == Notation::Hex);
        by_place.map_or_else(|| self.columns_by_gap(line, notation), Ok)
    }

    /// A cell of hex is wider than any cell of text.
    fn columns_in_table(&self) -> Option<Columns> {
        let is_hex_cell = |cell: &&str| cell.chars().count() > USUAL_COLUMNS;
        let cells = self.rest.split(BARS).take_while(is_hex_cell);
        let mut cells = cells.peekable();
        cells.peek()?;
        Columns::of_hex_words(cells.flat_map(str::split_whitespace))
    }

    fn columns_of_characters(&self) -> Option<Columns> {
        let mut columns = Columns::default();
        for cell in self.rest.as_bytes().chunks(4) {
            let word = str::from_utf8(cell).ok()?.strip_prefix(' ')?;
            if word.len() != 3 {
                return None;
            }
            columns.push(&Notation::Characters.read(word.trim_start())?);
        }
        Some(columns)
    }

    /// The words up to where the rest of the row is their text, which holds for any spacing.
    fn columns_by_text(&self, notation: Notation) -> Option<Columns> {
        let (mut columns, mut rest) = (Columns::default(), self.rest.trim());
        while columns.written.len() < MOST_COLUMNS {
            // A text column of spaces alone has been trimmed away.
            let (word, after) = rest.split_once(char::is_whitespace).unwrap_or((rest, " "));
            columns.push(&notation.read(word)?);
            rest = after.trim_start();
            let texts = [rest, without_marks(rest)];
            // A text column is set off by more than the one space between words.
            if after.len() == rest.len() && texts[0].len() == texts[1].len() {
                continue;
            }
            columns.fits_written = texts.iter().any(|text| is_text_of(text, &columns.written));
            columns.fits_reversed = texts.iter().any(|text| is_text_of(text, &columns.reversed));
            if columns.fits_written || columns.fits_reversed {
                return Some(columns);
            }
        }
        None
    }

    /// The words of a row with no text column, or with one that an edit of the hex has left stale.
    fn columns_by_gap(&self, line: usize, notation: Notation) -> Result<Columns, SpellingError> {
        let rest = self.rest.trim();
        let marked = rest.find(['|', '>']).filter(|_| rest.ends_with(['|', '<']));
        let gap = rest.rfind("  ").filter(|_| self.has_colon && !is_single_bytes(rest));
        let (words, text) = rest.split_at(marked.or(gap).unwrap_or(rest.len()));

        let mut columns = Columns::default();
        for word in words.split_whitespace() {
            let bad_word = |problem| SpellingError::BadWord { line, word: word.into(), problem };
            let mut bytes = Vec::new();
            if notation == Notation::Hex {
                hex_word(word, &mut bytes).map_err(bad_word)?;
            } else {
                bytes = notation.read(word).ok_or_else(|| bad_word("is no word of this dump"))?;
            }
            columns.push(&bytes);
        }
        let shown = without_marks(text.trim()).chars().count();
        // `od` fills its last word with zeros, which its text column leaves out.
        let most_filling = if marked.is_some() { columns.width.saturating_sub(1) } else { 0 };
        if shown > 0 && !(shown..=shown + most_filling).contains(&columns.written.len()) {
            let problem = "the dump's text column does not fit its hex; is it in another base?";
            return Err(SpellingError::BadLine { line, problem });
        }
        Ok(columns)
    }

    /// Two halves of eight bytes, and then a text column in glyphs of the tool's own.
    fn columns_by_place(&self) -> Option<Columns> {
        // Each half takes 24 places, and up to two more lie between them.
        let (words, text) = self.rest.trim().split_at_checked(3 * USUAL_COLUMNS + 2)?;
        let has_halves = words.get(23..25) == Some("  ") && words.ends_with(' ');
        let is_text = !is_single_bytes(text) && text.trim().chars().count() <= USUAL_COLUMNS + 1;
        let columns = Columns::of_hex_words(words.split_whitespace())?;
        (has_halves && is_text && columns.width == 1).then_some(columns)
    }
}

/// Whether the line says that the row before it repeats.
pub(super) fn is_star(line: &str) -> bool {
    let mut words = line.split(|mark: char| mark.is_whitespace() || BARS.contains(&mark));
    words.rfind(|word| !word.is_empty()) == Some("*")
}

/// Whether the line is blank, or only a border of a table.
pub(super) fn is_border(line: &str) -> bool {
    line.trim().chars().all(|mark| "+-─┌┬┐└┴┘".contains(mark))
}

fn is_hex(word: &str) -> bool {
    word.bytes().all(|digit| digit.is_ascii_hexdigit())
}

fn is_single_bytes(text: &str) -> bool {
    text.split_whitespace().all(|word| word.len() == 2 && is_hex(word))
}

fn without_marks(text: &str) -> &str {
    let between = |open, close| text.strip_prefix(open)?.strip_suffix(close);
    between('|', '|').or(between('>', '<')).unwrap_or(text)
}

/// Spaces are left out on both sides, since tools add some and editors trim others.
fn is_text_of(text: &str, bytes: &[u8]) -> bool {
    let shown = |&byte: &u8| if byte.is_ascii_graphic() { char::from(byte) } else { '.' };
    let expected = bytes.iter().filter(|&&byte| byte != b' ').map(shown);
    text.chars().filter(|&character| character != ' ').eq(expected)
}
