//! Dumps: rows of an offset, words and perhaps a text column, whichever tool printed them.
//!
//! A dump does not say in which base its words and offsets are. Each is tried, and the offsets must
//! then count the bytes. Some tools print words with their bytes reversed. The text column, the
//! filling of the last word or a signature shows that, and a dump whose order nothing shows is refused.

mod notation;
mod row;
mod table;

pub(super) use notation::Notation;
use row::Row;
use table::Table;

use super::likeness::starts_stream;
use super::{Outcome, Spelled, SpellingError};

/// A dump's first row is looked for in so many lines, since a prompt or a log's own lines may come first.
const LINES_BEFORE: usize = 24;

/// Whether the text starts like a dump in this notation, with offsets.
pub(super) fn is_one(text: &str, notation: Notation) -> bool {
    let lines = text.trim_start().lines().take(LINES_BEFORE);
    let mut rows = lines.filter_map(|line| Row::in_line(line, notation)).skip_while(Row::is_empty);
    let Some(first) = rows.next() else { return false };
    let next = rows.next();
    let mut columns = first.columns(0, notation).unwrap_or_default();
    let size = columns.written.len();
    if size == 0 && notation != Notation::Hex {
        return false;
    }
    if notation == Notation::Characters {
        columns.fill_with_spaces();
    }
    // Four letters and a colon are more often a label, such as `face:`.
    let first_word = text.trim_start().split(':').next().unwrap_or_default();
    let is_label = next.is_none() && first_word.chars().all(char::is_alphabetic);
    let is_at_zero = first.offset.bytes().all(|digit| digit == b'0');
    let follows = |next: Row, radix| {
        let offset = |row: Row| usize::from_str_radix(row.offset, radix).ok();
        match offset(next).zip(offset(first)).and_then(|(to, from)| to.checked_sub(from)) {
            // The last word can be filled up, and then the offset that ends the dump falls short of it.
            Some(step) if next.is_empty() && is_at_zero => {
                (1..=columns.written.len()).contains(&step)
            }
            step => size > 0 && step == Some(columns.written.len()),
        }
    };
    let is_followed =
        next.is_some_and(|next| [16, 8, 10].iter().any(|&radix| follows(next, radix)));
    let has_repeats = is_at_zero && text.lines().any(row::is_star);
    first.is_marked() && !is_label || is_followed || has_repeats
}

/// Whether the text is plainly a dump, even if it cannot be read: it has rows as long as a tool's.
pub(super) fn is_evident(text: &str) -> bool {
    let has_full_row = |&notation: &Notation| {
        let rows = text.lines().take(LINES_BEFORE).filter_map(|line| Row::in_line(line, notation));
        let mut columns = rows.filter_map(|row| row.columns(0, notation).ok());
        columns.any(|columns| columns.written.len() >= row::USUAL_COLUMNS) && is_one(text, notation)
    };
    let has_star = || text.lines().any(|line| line.trim() == "*");
    Notation::ALL.iter().any(has_full_row)
        || has_star() && !readings_without_offsets(text).is_empty()
}

pub(super) fn read_hex(text: &str, max_size: usize) -> Outcome {
    the_only(readings(text, Notation::Hex, max_size))
}

/// A dump in whichever notation fits it.
pub(super) fn read(text: &str, max_size: usize) -> Outcome {
    let notations = Notation::ALL.iter().filter(|&&notation| is_one(text, notation));
    let all: Vec<Outcome> =
        notations.flat_map(|&notation| readings(text, notation, max_size)).collect();
    if all.is_empty() {
        return the_only(readings_without_offsets(text));
    }
    the_only(all).or_else(|error| the_only(readings_without_offsets(text)).map_err(|_| error))
}

/// One for each base of the offsets.
fn readings(text: &str, notation: Notation, max_size: usize) -> Vec<Outcome> {
    match Table::read(text, notation, |line| Row::in_line(line, notation)) {
        Ok(table) => {
            table.layouts().into_iter().map(|starts| table.spelled(&starts?, max_size)).collect()
        }
        Err(error) => vec![Err(error)],
    }
}

/// With no offsets, only a signature can show the notation.
fn readings_without_offsets(text: &str) -> Vec<Outcome> {
    // In a dump of characters, a line of spaces is data, and so is a `*` after spaces.
    let is_row = |line: &str| !matches!(line.trim_end_matches('\n'), "" | "*");
    let Some(first) = text.lines().find(|line| is_row(line)) else { return Vec::new() };
    let shows_signature = |&&notation: &&Notation| {
        let columns = Row::without_offset(first).columns(1, notation).unwrap_or_default();
        starts_stream(&columns.written) || starts_stream(&columns.reversed)
    };
    let read = |&notation| {
        let table =
            Table::read(text, notation, |line| is_row(line).then(|| Row::without_offset(line)))?;
        let starts = table.layouts().swap_remove(0)?;
        table.spelled(&starts, usize::MAX)
    };
    Notation::ALL.iter().filter(shows_signature).map(read).collect()
}

/// The bytes that all readings agree on, or else the error of the one that got furthest.
fn the_only(readings: Vec<Outcome>) -> Outcome {
    let mut found: Option<Spelled> = None;
    let mut furthest = SpellingError::NoDump;
    for reading in readings {
        match (reading, &found) {
            (Ok(spelled), None) => found = Some(spelled),
            (Ok(spelled), Some(earlier)) if spelled.bytes == earlier.bytes => {}
            (Ok(_), Some(_)) => return Err(SpellingError::AmbiguousBase),
            (Err(error), _) if progress(&error) > progress(&furthest) => furthest = error,
            (Err(_), _) => {}
        }
    }
    found.ok_or(furthest)
}

fn progress(error: &SpellingError) -> usize {
    match error {
        SpellingError::BadLine { line, .. } | SpellingError::BadWord { line, .. } => *line,
        SpellingError::NoDump => 0,
        // These come only once every row has been read.
        _ => usize::MAX,
    }
}
