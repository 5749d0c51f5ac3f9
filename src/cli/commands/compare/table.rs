//! A comparison as tables for people.

use std::io::{self, IsTerminal, Write};

use super::row::Row;
use crate::analysis::compare::{Figures, Measured, Outcome, Setup, Standing, Verdict};

use crate::text::{bar, counted, fitted, grouped, listed};

const BAR_WIDTH: usize = 9;
/// The mark, the ratio, the speeds, a library's name, and the gaps between all columns.
const FIXED_WIDTH: usize = 42;
const LEGEND_WIDTH: usize = 80;

/// The widths of the columns. They are known before any result, so that rows can be printed as they come.
pub(super) struct Table {
    plain_bytes: usize,
    name_width: usize,
    size_width: usize,
    bar_width: usize,
}

impl Table {
    pub fn new(rows: &[Row], plain_bytes: usize) -> Self {
        let name_width = |row: &Row| match row.setup() {
            Some(setup) => setup.to_string().len(),
            None => "unknown".len(),
        };
        let name_width = rows.iter().map(name_width).fold("stored".len(), usize::max);
        // No codec does more than to make four bytes of each.
        let size_width = grouped(plain_bytes.saturating_mul(4)).len().max("tokens".len());
        let needed = FIXED_WIDTH + name_width + 2 * size_width + BAR_WIDTH;
        let has_room = terminal_width().is_none_or(|width| width >= needed);
        Self {
            plain_bytes,
            name_width,
            size_width,
            bar_width: if has_room { BAR_WIDTH } else { 0 },
        }
    }

    /// The whole table, with the rows of each codec together.
    pub fn write(
        &self,
        out: &mut impl Write,
        title: &str,
        rows: &[Row],
        results: &[Measured],
    ) -> io::Result<()> {
        let outcomes = outcomes(results);
        let largest = outcomes.iter().map(|it| it.stream_bytes).fold(self.plain_bytes, usize::max);
        self.write_heading(out, title)?;
        for index in by_codec(rows) {
            let standing = standing(&results[index], &outcomes);
            self.write_row(out, &rows[index], &results[index], standing, largest)?;
        }
        self.write_baseline(out, largest)
    }

    pub fn write_heading(&self, out: &mut impl Write, title: &str) -> io::Result<()> {
        writeln!(out, "{title}: {}", counted(self.plain_bytes, "byte"))?;
        writeln!(out, "  {}encoder", self.columns("codec", &Figures::headings(), 0.0))
    }

    /// A row whose standing is not known yet.
    pub fn write_early_row(
        &self,
        out: &mut impl Write,
        row: &Row,
        result: &Measured,
    ) -> io::Result<()> {
        self.write_row(out, row, result, Standing::Beaten, self.plain_bytes)
    }

    /// Ends a table of early rows, and repeats those that have a mark.
    pub fn write_choices(
        &self,
        out: &mut impl Write,
        rows: &[Row],
        results: &[Measured],
    ) -> io::Result<()> {
        self.write_baseline(out, self.plain_bytes)?;
        let outcomes = outcomes(results);
        let mut choices: Vec<_> = rows.iter().zip(results).collect();
        choices.retain(|(_, result)| standing(result, &outcomes) != Standing::Beaten);
        choices.sort_by_key(|(_, result)| result.as_ref().map(|it| it.stream_bytes).ok());
        if !choices.is_empty() {
            writeln!(out, "\nthe best choices, from the smallest to the quickest:")?;
        }
        for (row, result) in choices {
            self.write_row(out, row, result, standing(result, &outcomes), self.plain_bytes)?;
        }
        Ok(())
    }

    /// A full bar stands for `largest` bytes.
    fn write_row(
        &self,
        out: &mut impl Write,
        row: &Row,
        result: &Measured,
        standing: Standing,
        largest: usize,
    ) -> io::Result<()> {
        let outcome = match result {
            Ok(outcome) => outcome,
            Err(reason) => return writeln!(out, "✗ {} failed: {reason}", row.title()),
        };
        let mark = match outcome.verdict {
            Verdict::Verified => standing.mark(),
            Verdict::Unverified => "?",
            Verdict::Wrong => "✗",
        };
        let name = match row.setup() {
            Some(setup) => setup.to_string(),
            None => row.codec_name(result).unwrap_or("unknown".into()),
        };
        let share = outcome.stream_bytes as f64 / largest.max(1) as f64;
        let warning = outcome.verdict.warning().map(|it| format!(" ({it})")).unwrap_or_default();
        let columns = self.columns(&name, &outcome.figures(), share);
        writeln!(out, "{mark} {columns}{}{warning}", row.encoder())
    }

    fn write_baseline(&self, out: &mut impl Write, largest: usize) -> io::Result<()> {
        let share = self.plain_bytes as f64 / largest.max(1) as f64;
        let columns = self.columns("stored", &Outcome::stored(self.plain_bytes).figures(), share);
        writeln!(out, "  {}", columns.trim_end())
    }

    /// All that lies between the mark and the encoder.
    fn columns(&self, name: &str, figures: &Figures, share: f64) -> String {
        let Self { name_width, size_width, bar_width, .. } = *self;
        let Figures { bytes, ratio, tokens, encode, decode } = figures;
        let bar = fitted(&bar(share, bar_width.saturating_sub(1)), bar_width);
        format!(
            "{name:name_width$} {bytes:>size_width$} {ratio:>6} {tokens:>size_width$} {encode:>6} {decode:>6} {bar}"
        )
    }
}

fn terminal_width() -> Option<usize> {
    let size = io::stdout().is_terminal().then(crossterm::terminal::size)?;
    size.ok().map(|(columns, _)| columns.into())
}

fn outcomes(results: &[Measured]) -> Vec<Outcome> {
    results.iter().flatten().copied().collect()
}

fn standing(result: &Measured, all: &[Outcome]) -> Standing {
    result.as_ref().map_or(Standing::Beaten, |outcome| Standing::of(outcome, all))
}

/// The indices of the rows, with each moved up to the first of its codec.
fn by_codec(rows: &[Row]) -> Vec<usize> {
    let codec = |index: usize| rows[index].setup().map(|setup| &setup.codec);
    let mut indices: Vec<usize> = (0..rows.len()).collect();
    indices.sort_by_cached_key(|&index| (0..=index).find(|&first| codec(first) == codec(index)));
    indices
}

/// What the marks mean, and what the figures do and do not measure.
pub(super) fn write_legend(
    out: &mut impl Write,
    rows: &[Row],
    totals: &[Measured],
) -> io::Result<()> {
    let has_choice = totals.iter().flatten().any(Standing::is_choice);
    writeln!(out, "\n{}", if has_choice { Standing::LEGEND } else { Standing::NO_CHOICE })?;

    let setups = || rows.iter().filter_map(Row::setup);
    let mut notes = Vec::new();
    if totals.iter().flatten().any(|total| total.verdict != Verdict::Verified) {
        notes.push("Only verified rows count for these marks.".to_owned());
    }
    notes.push("Speeds are in MB/s on one thread.".into());
    notes.extend(decoders(rows, totals));
    if setups().count() < rows.len() {
        notes.push("A program's time includes starting it, and it may use more threads.".into());
    }

    let wrapping =
        textwrap::Options::new(LEGEND_WIDTH).word_splitter(textwrap::WordSplitter::NoHyphenation);
    writeln!(out, "{}", textwrap::fill(&notes.join(" "), wrapping))?;
    if setups().any(Setup::has_namesake) {
        writeln!(out, "{}; --tool adds those.", Setup::NAMESAKE_NOTE)?;
    }
    Ok(())
}

/// Whose decoder was timed for which codecs.
fn decoders(rows: &[Row], totals: &[Measured]) -> Option<String> {
    let timed: Vec<(String, String)> = (rows.iter().zip(totals))
        .filter_map(|(row, total)| Some((row.decoder(total)?, row.codec(total)?.to_string())))
        .collect();
    let with_codecs = |decoder: String| {
        let codecs =
            timed.iter().filter(|(own, _)| *own == decoder).map(|(_, codec)| codec.clone());
        format!("{decoder} for {}", listed(&distinct(codecs)))
    };
    let parts = match &distinct(timed.iter().map(|(decoder, _)| decoder.clone()))[..] {
        [] => return None,
        [only] => vec![only.clone()],
        several => several.iter().cloned().map(with_codecs).collect(),
    };
    Some(format!("Decoding is timed with {}.", parts.join("; ")))
}

/// Each once, in the order of first appearance.
fn distinct(names: impl Iterator<Item = String>) -> Vec<String> {
    let mut seen = std::collections::HashSet::new();
    names.filter(|name| seen.insert(name.clone())).collect()
}
