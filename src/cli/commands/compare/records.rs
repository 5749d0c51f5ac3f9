//! A comparison as records for programs and spreadsheets.

use std::io::{self, Write};

use serde::Serialize;

use crate::analysis::compare::{Outcome, Setup};
use crate::cli::input::{Input, Origin};
use crate::cli::json;
use crate::codec::{Parse, Settings};

#[derive(Serialize)]
struct Record<'a> {
    file: &'a str,
    codec: String,
    window: Option<usize>,
    min_match: Option<usize>,
    max_match: Option<usize>,
    min_run: Option<usize>,
    level: Option<usize>,
    parse: Option<&'static str>,
    plain_bytes: usize,
    stream_bytes: usize,
    ratio: Option<f64>,
    tokens: u64,
    encode_seconds: f64,
    decode_seconds: f64,
    verified: bool,
}

fn records<'a>(
    file: &'a str,
    setups: &[Setup],
    outcomes: &[Outcome],
) -> impl Iterator<Item = Record<'a>> {
    setups.iter().zip(outcomes).map(move |(setup, outcome)| {
        let Settings { window, min_match, max_match, min_run, level, parse } = setup.effective();
        let Outcome { plain_bytes, stream_bytes, tokens, encode_time, decode_time, verified } =
            *outcome;
        Record {
            file,
            codec: setup.codec.to_string(),
            window,
            min_match,
            max_match,
            min_run,
            level,
            parse: parse.map(Parse::name),
            plain_bytes,
            stream_bytes,
            ratio: outcome.ratio(),
            tokens,
            encode_seconds: encode_time.as_secs_f64(),
            decode_seconds: decode_time.as_secs_f64(),
            verified,
        }
    })
}

pub(super) fn write_json(
    out: &mut impl Write,
    input: &Input,
    setups: &[Setup],
    outcomes: &[Outcome],
) -> io::Result<()> {
    // JSON has escapes of its own, so a program can get the very name back.
    let exact_name =
        if let Origin::File(path) = &input.origin { path.to_str().map(String::from) } else { None };
    records(&exact_name.unwrap_or_else(|| input.name()), setups, outcomes)
        .try_for_each(|record| json::write_line(out, &record))
}

pub(super) fn write_csv(
    out: &mut impl Write,
    input: &Input,
    setups: &[Setup],
    outcomes: &[Outcome],
    with_heading: bool,
) -> io::Result<()> {
    let mut writer = csv::WriterBuilder::new().has_headers(with_heading).from_writer(Vec::new());
    records(&as_text_cell(&input.name()), setups, outcomes)
        .try_for_each(|record| writer.serialize(record))?;
    out.write_all(&writer.into_inner().map_err(csv::IntoInnerError::into_error)?)
}

/// A name that no spreadsheet takes for a formula, even one that splits cells at semicolons.
fn as_text_cell(name: &str) -> String {
    let guarded = |part: &str| {
        let is_formula = part
            .trim_start_matches([' ', '"'])
            .starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
        if is_formula { format!("'{part}") } else { part.into() }
    };
    name.split(';').map(guarded).collect::<Vec<_>>().join(";")
}
