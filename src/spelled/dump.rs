//! Hex dumps whose lines start with offsets: those of `xxd`, `hexdump -C` and `od -Ax -tx1z`.

use super::{SpellingError, hex_word};

/// A dump's first row is looked for in so many lines, since a prompt or a log's own lines may come first.
const LINES_BEFORE: usize = 8;

/// A line of a dump.
struct Row<'a> {
    offset: usize,
    /// The hex columns, without the text column.
    columns: &'a str,
    /// Whether a colon or a text column shows that the first word is an offset, and not more hex.
    is_marked: bool,
}

impl<'a> Row<'a> {
    /// The row in a line, after whatever a log has put before it.
    fn in_line(line: &'a str) -> Option<Self> {
        let word_starts = line
            .char_indices()
            .filter(|&(at, _)| at == 0 || line[..at].ends_with(char::is_whitespace));
        word_starts.map(|(at, _)| at).take(12).find_map(|at| Self::at_start(&line[at..], at > 0))
    }

    fn at_start(text: &'a str, has_prefix: bool) -> Option<Self> {
        let (label, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
        let digits = label.trim_start_matches("0x").trim_end_matches(':');
        let is_long_enough = digits.len() >= if has_prefix { 7 } else { 4 };
        let offset = usize::from_str_radix(digits, 16).ok().filter(|_| is_long_enough)?;
        let before_mark = rest.trim_start().split(['|', '>']).next().unwrap_or_default();
        // `xxd` sets its text column off by two spaces, and the others by a mark.
        let columns = if label.ends_with(':') {
            before_mark.split("  ").next().unwrap_or_default()
        } else {
            before_mark
        };
        let starts_with_hex = columns
            .split_whitespace()
            .take(1)
            .all(|group| group.bytes().all(|digit| digit.is_ascii_hexdigit()));
        starts_with_hex.then_some(Self {
            offset,
            columns,
            is_marked: label.ends_with(':') || rest.trim_end().ends_with(['|', '<']),
        })
    }
}

pub(super) fn is_one(text: &str) -> bool {
    let mut rows = text.trim_start().lines().take(LINES_BEFORE).filter_map(Row::in_line);
    let Some(first) = rows.next() else { return false };
    let bytes = first.columns.split_whitespace().count();
    first.is_marked && bytes > 0
        || first.offset == 0 && bytes > 0 && rows.next().is_some_and(|next| next.offset == bytes)
}

pub(super) fn read(text: &str, max_size: usize) -> Result<Vec<u8>, SpellingError> {
    let (mut bytes, mut last_row, mut first_offset, mut repeats) =
        (Vec::new(), Vec::new(), None, false);
    for (line, content) in (1..).zip(text.lines().map(str::trim)) {
        // A line that is no row cannot hide missing bytes, since the next offset would show the gap.
        let Some(row) = Row::in_line(content) else {
            repeats |= content.split_whitespace().last() == Some("*");
            continue;
        };
        let offset = row
            .offset
            .checked_sub(*first_offset.get_or_insert(row.offset))
            .ok_or(SpellingError::GapInDump(line))?;
        if std::mem::take(&mut repeats) {
            let missing = offset.saturating_sub(bytes.len());
            if offset > max_size || bytes.try_reserve(missing).is_err() {
                return Err(SpellingError::TooLarge(line));
            }
            bytes.extend(last_row.iter().cycle().take(missing));
        }
        if offset != bytes.len() {
            return Err(SpellingError::GapInDump(line));
        }
        last_row.clear();
        for word in row.columns.split_whitespace() {
            hex_word(word, &mut last_row).map_err(|problem| SpellingError::BadWord {
                line,
                word: word.into(),
                problem,
            })?;
        }
        bytes.extend(&last_row);
    }
    Ok(bytes)
}
