//! A comparison as records for programs and spreadsheets.

use std::io::{self, Write};

use serde::Serialize;

use super::row::Row;
use crate::analysis::compare::{Measured, Outcome, Setup, Verdict};
use crate::cli::input::{Input, Origin};
use crate::cli::json;
use crate::codec::{Parse, Settings};

#[derive(Serialize)]
struct Record {
    file: String,
    codec: Option<String>,
    window: Option<usize>,
    min_match: Option<usize>,
    max_match: Option<usize>,
    min_run: Option<usize>,
    level: Option<usize>,
    parse: Option<&'static str>,
    plain_bytes: usize,
    stream_bytes: Option<usize>,
    ratio: Option<f64>,
    tokens: Option<u64>,
    encode_seconds: Option<f64>,
    decode_seconds: Option<f64>,
    verified: bool,
    encoder: String,
    decoder: Option<String>,
    error: Option<String>,
}

impl Record {
    fn new(file: String, plain_bytes: usize, row: &Row, result: &Measured) -> Self {
        let Settings { window, min_match, max_match, min_run, level, parse } =
            row.setup().map(Setup::effective).unwrap_or_default();
        let outcome = result.as_ref().ok();
        let Outcome { verdict, tokens, encode_time, decode_time, .. } =
            outcome.copied().unwrap_or_default();
        let wrongness = verdict.warning().filter(|_| verdict == Verdict::Wrong);
        Self {
            file,
            codec: row.codec_name(result),
            window,
            min_match,
            max_match,
            min_run,
            level,
            parse: parse.map(Parse::name),
            plain_bytes,
            stream_bytes: outcome.map(|outcome| outcome.stream_bytes),
            ratio: outcome.and_then(Outcome::ratio),
            tokens,
            encode_seconds: encode_time.map(|time| time.as_secs_f64()),
            decode_seconds: decode_time.map(|time| time.as_secs_f64()),
            verified: verdict == Verdict::Verified,
            encoder: row.encoder(),
            decoder: row.decoder(result),
            error: result.clone().err().or(wrongness.map(String::from)),
        }
    }
}

pub(super) enum Records {
    Json,
    Csv { has_heading: bool },
}

impl Records {
    pub fn new(is_csv: bool) -> Self {
        if is_csv { Self::Csv { has_heading: false } } else { Self::Json }
    }

    pub fn write(
        &mut self,
        out: &mut impl Write,
        input: &Input,
        plain_bytes: usize,
        row: &Row,
        result: &Measured,
    ) -> io::Result<()> {
        let mut record = Record::new(input.name(), plain_bytes, row, result);
        let Self::Csv { has_heading } = self else {
            // JSON has escapes of its own, so a program can get the very name back.
            if let Origin::File(path) = &input.origin {
                record.file = path.to_str().map_or(record.file, String::from);
            }
            return json::write_line(out, &record);
        };
        for cell in [&mut record.file, &mut record.encoder].into_iter().chain(&mut record.error) {
            *cell = as_text_cell(cell);
        }
        let needs_heading = !std::mem::replace(has_heading, true);
        let mut writer =
            csv::WriterBuilder::new().has_headers(needs_heading).from_writer(Vec::new());
        writer.serialize(record)?;
        out.write_all(&writer.into_inner().map_err(csv::IntoInnerError::into_error)?)
    }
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
