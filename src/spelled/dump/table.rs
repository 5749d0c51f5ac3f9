//! All rows of a dump in one notation, and the bytes that they make.

use super::Notation;
use super::row::{self, Columns, Row};
use crate::spelled::likeness::starts_stream;
use crate::spelled::{Outcome, Spelled, SpellingError};

/// `od` and `hexdump` print offsets of this length: the one in octal or decimal, the other in hex.
const OD_DIGITS: usize = 7;

const GAP: &str = "the dump's offset does not follow from the bytes before it; is a line missing?";

struct Line<'a> {
    number: usize,
    follows_star: bool,
    row: Row<'a>,
    columns: Columns,
}

pub(super) struct Table<'a> {
    notation: Notation,
    lines: Vec<Line<'a>>,
    other_lines: Vec<&'a str>,
    /// A last line that breaks off within a word or its text column.
    cut_line: Option<&'a str>,
}

impl<'a> Table<'a> {
    pub fn read(
        text: &'a str,
        notation: Notation,
        row_in: impl Fn(&'a str) -> Option<Row<'a>>,
    ) -> Result<Self, SpellingError> {
        let mut table =
            Self { notation, lines: Vec::new(), other_lines: Vec::new(), cut_line: None };
        let mut follows_star = false;
        for (number, content) in (1..).zip(text.split_inclusive('\n')) {
            let may_be_cut = !content.ends_with('\n') && table.lines.len() > 1;
            let Some(row) = row_in(content) else {
                if row::is_star(content) {
                    follows_star = true;
                } else if !row::is_border(content) {
                    table.other_lines.push(content.trim());
                }
                continue;
            };
            let has_cut_offset =
                table.lines.first().is_some_and(|first| row.offset.len() < first.row.offset.len());
            match row.columns(number, notation) {
                _ if may_be_cut && has_cut_offset => table.cut_line = Some(content),
                Err(_) if may_be_cut => table.cut_line = Some(content),
                columns => table.push(Line { number, follows_star, row, columns: columns? }),
            }
            follows_star = false;
        }
        if follows_star {
            let problem = "the dump ends in '*', so nothing says how often its last row repeats";
            return Err(SpellingError::BadLine { line: text.lines().count(), problem });
        }
        Ok(table)
    }

    fn push(&mut self, line: Line<'a>) {
        // A space at the end of a row of characters cannot be seen, so the next offset must count it.
        if let Some(before) =
            self.lines.last_mut().filter(|_| self.notation == Notation::Characters)
        {
            before.columns.fill_with_spaces();
        }
        self.lines.push(line);
    }

    /// Where each row starts, in each base that the offsets fit.
    pub fn layouts(&self) -> Vec<Result<Vec<usize>, SpellingError>> {
        match self.lines.first().map_or(0, |first| first.row.offset.len()) {
            OD_DIGITS => [16, 8, 10].map(|radix| self.layout(radix)).into(),
            _ => vec![self.layout(16).or_else(|error| self.layout(10).map_err(|_| error))],
        }
    }

    fn layout(&self, radix: u32) -> Result<Vec<usize>, SpellingError> {
        let offset = |line: &Line| usize::from_str_radix(line.row.offset, radix).ok();
        let mut starts = vec![0_usize];
        for (before, line) in self.lines.iter().zip(self.lines.iter().skip(1)) {
            let bad_line = |problem| SpellingError::BadLine { line: line.number, problem };
            let (start, size) = (starts[starts.len() - 1], before.columns.written.len());
            if line.row.offset.is_empty() {
                if line.follows_star {
                    return Err(bad_line(
                        "the dump has no offsets to say how often a row repeats at '*'",
                    ));
                }
                starts.push(start + size);
                continue;
            }
            let step = offset(line).zip(offset(before)).and_then(|(to, from)| to.checked_sub(from));
            let step =
                step.filter(|&step| self.is_step(before, line, step)).ok_or(bad_line(GAP))?;
            starts.push(start + step);
        }
        Ok(starts)
    }

    fn is_step(&self, before: &Line, line: &Line, step: usize) -> bool {
        let size = before.columns.written.len();
        if line.follows_star {
            return size > 0 && step > size && step.is_multiple_of(size);
        }
        // The last word can be filled up, and then the offset that ends the dump falls short of it.
        let filling = match self.notation {
            _ if !line.row.is_empty() => 0,
            Notation::Characters => {
                before.columns.written.iter().rev().take_while(|&&byte| byte == b' ').count()
            }
            _ => before.columns.width.saturating_sub(1),
        };
        (size.saturating_sub(filling)..=size).contains(&step)
    }

    pub fn spelled(&self, starts: &[usize], max_size: usize) -> Outcome {
        let Some((first, last)) = self.lines.first().zip(self.lines.last()) else {
            return Ok(Spelled::default());
        };
        let star = self.lines.iter().rfind(|line| line.follows_star);
        if let Some(star) = star.filter(|_| starts.last().is_some_and(|&start| start > max_size)) {
            return Err(SpellingError::LongRepeat(star.number));
        }
        let (is_reversed, sign) = self.order(starts)?;
        let mut spelled = Spelled::from(
            self.bytes(starts, is_reversed).ok_or(SpellingError::LongRepeat(last.number))?,
        );
        if is_reversed {
            spelled.notes.push(format!("reversed the bytes of each word, as {sign}"));
        }
        let lacks_end =
            first.row.offset.len() == OD_DIGITS && !first.row.has_colon && !last.row.is_empty();
        if let Some(cut_line) = self.cut_line {
            spelled = spelled.setting_aside(cut_line);
            spelled.notes.push("found that the dump is cut short within its last row".into());
        } else if lacks_end {
            spelled.notes.push("found no offset at the end, so the dump may be cut short".into());
        } else if first.row.offset.is_empty()
            && last.columns.width > 1
            && spelled.bytes.ends_with(&[0])
        {
            spelled
                .notes
                .push("kept the zeros at the end, which may only fill the last word".into());
        }
        Ok(spelled.setting_aside_lines(&self.other_lines, "outside the dump"))
    }

    /// `None` if there is no room for them.
    fn bytes(&self, starts: &[usize], is_reversed: bool) -> Option<Vec<u8>> {
        let mut bytes = Vec::new();
        for (index, Line { columns, .. }) in self.lines.iter().enumerate() {
            let row = if is_reversed { &columns.reversed } else { &columns.written };
            let size = starts.get(index + 1).map_or(row.len(), |next| next - starts[index]);
            bytes.try_reserve(size).ok()?;
            bytes.extend(row.iter().cycle().take(size));
        }
        Some(bytes)
    }

    /// Whether the words have their bytes reversed and what shows it, or why that cannot be told.
    fn order(&self, starts: &[usize]) -> Result<(bool, &'static str), SpellingError> {
        let rows = || self.lines.iter().map(|line| &line.columns);
        let shows_written = rows().any(|row| row.fits_written && !row.fits_reversed);
        let shows_reversed = rows().any(|row| row.fits_reversed && !row.fits_written);
        if shows_written && shows_reversed {
            return Err(SpellingError::MixedOrder);
        }
        let first = &self.lines[0];
        let widest_in_order = if first.row.has_colon { 2 } else { 1 };
        if shows_written || shows_reversed || rows().all(|row| row.width <= widest_in_order) {
            return Ok((shows_reversed, "the text column shows them"));
        }
        if let Some(is_reversed) = self.order_by_filling(starts) {
            return Ok((is_reversed, "the zeros that fill the last word show"));
        }
        let Columns { written, reversed, .. } = &first.columns;
        match (starts_stream(written), starts_stream(reversed)) {
            (true, false) => Ok((false, "")),
            (false, true) => Ok((true, "only that order starts with a signature")),
            _ => Err(SpellingError::AmbiguousOrder),
        }
    }

    /// A last word that was filled up has its zeros at the true end.
    fn order_by_filling(&self, starts: &[usize]) -> Option<bool> {
        let ([.., last_row, _], [.., start, end]) = (&self.lines[..], starts) else { return None };
        let ends_in_zeros = |row: &[u8]| row.iter().skip(end - start).all(|&byte| byte == 0);
        let is_reversed = ends_in_zeros(&last_row.columns.reversed);
        (is_reversed != ends_in_zeros(&last_row.columns.written)).then_some(is_reversed)
    }
}
