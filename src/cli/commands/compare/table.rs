//! A comparison as a table for people.

use std::io::{self, Write};

use crate::analysis::compare::{Outcome, Setup, Standing};
use crate::text::{bar, counted, grouped, percent};

const BAR_WIDTH: usize = 12;

pub(super) fn write(
    out: &mut impl Write,
    title: &str,
    setups: &[Setup],
    outcomes: &[Outcome],
) -> io::Result<()> {
    let names = Setup::names(setups);
    let name_width = names.iter().map(String::len).max().unwrap_or(0).max("codec".len());
    let largest = outcomes.iter().map(|outcome| outcome.stream_bytes).max().unwrap_or(0);
    let size_width = grouped(largest).len().max("tokens".len());

    writeln!(
        out,
        "{title}: {}",
        counted(outcomes.first().map_or(0, |outcome| outcome.plain_bytes), "byte")
    )?;
    writeln!(
        out,
        "  {:name_width$} {:>size_width$}  ratio {:>size_width$} encode decode",
        "codec", "bytes", "tokens"
    )?;
    for (name, outcome) in names.iter().zip(outcomes) {
        let mark = outcome.standing(outcomes.iter()).mark();
        let (bytes, ratio, tokens) =
            (grouped(outcome.stream_bytes), percent(outcome.ratio()), grouped(outcome.tokens));
        let (encode, decode) =
            (outcome.speed(outcome.encode_time), outcome.speed(outcome.decode_time));
        let picture = if outcome.verified {
            bar(outcome.stream_bytes as f64 / largest.max(1) as f64, BAR_WIDTH)
        } else {
            "DID NOT DECODE".into()
        };
        writeln!(
            out,
            "{mark} {name:name_width$} {bytes:>size_width$} {ratio:>6} {tokens:>size_width$} {encode:>6} {decode:>6} {picture}"
        )?;
    }
    writeln!(out)
}

pub(super) fn write_legend(out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{}; speeds in MB/s", Standing::LEGEND)
}
