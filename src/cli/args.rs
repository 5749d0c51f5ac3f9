//! The flags that several commands share. Doc comments here are the text of `--help`.

use std::ffi::OsString;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use clap::builder::TypedValueParser;
use clap::{Args, ValueEnum};

use super::completing::completing;
use super::marks::parse_range;
use crate::analysis::salvage::DEFAULT_FILL;
use crate::codec::{Codec, Error, Format, Parse, Settings};
use crate::model::Reading;
use crate::spelled::Spelling;
use crate::text::parse_size;

#[derive(Args)]
pub(super) struct ReportArgs {
    #[command(flatten)]
    pub input: InputArgs,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
}

/// One input, and what to make of it.
#[derive(Args, Clone, Default)]
pub(super) struct InputArgs {
    /// The input; - or a pipe for standard input
    #[arg(conflicts_with_all = ["text", "hex", "tokens"])]
    pub file: Option<PathBuf>,
    #[command(flatten)]
    pub source: SourceArgs,
    #[command(flatten)]
    pub codec: CodecArgs,
}

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Input")]
pub(super) struct SourceArgs {
    /// The input, typed in place
    #[arg(long, value_name = "STRING", conflicts_with = "hex", allow_hyphen_values = true)]
    pub text: Option<OsString>,
    /// The input as hex, with or without spaces, commas, brackets, 0x or \x
    #[arg(long, value_name = "STRING", conflicts_with = "input_encoding")]
    pub hex: Option<String>,
    /// The input as tokens: 3A1B, AB(2,6)X or (0,0,a)(1,1,c)
    #[arg(long, value_name = "STRING", allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["text", "hex", "input_encoding", "skip", "length"])]
    pub tokens: Option<String>,
    /// The input is text that spells bytes: hex, base64, decimal, dump, escaped, percent, json, url or chunked
    #[arg(long, value_name = "ENCODING", value_parser = spellings(), hide_possible_values = true)]
    pub input_encoding: Option<Spelling>,
    /// Pass over the first N bytes; sizes take 4096, 0x1000, 4k or 4KiB
    #[arg(long, value_name = "N", value_parser = parse_size)]
    pub skip: Option<usize>,
    /// Use at most N bytes
    #[arg(long, value_name = "N", value_parser = parse_size)]
    pub length: Option<usize>,
    /// The input is a stream in this format; auto guesses, and plain says it is no stream
    #[arg(long, value_name = "FORMAT", value_parser = readings(), hide_possible_values = true)]
    pub from: Option<Reading>,
    /// Read this one file or stream, by the name that list gives it
    #[arg(long, value_name = "NAME")]
    pub entry: Option<String>,
    /// Bytes that precede a zlib, deflate or LZ4 stream, or a zstd dictionary
    #[arg(long, value_name = "FILE")]
    pub dictionary: Option<PathBuf>,
    /// These stream bytes are bad, such as 4096..4608; can be repeated
    #[arg(long, value_name = "A..B", value_parser = parse_range)]
    pub damaged: Vec<Range<usize>>,
    /// A GNU ddrescue map, which says what bytes of the input are bad
    #[arg(long, value_name = "FILE")]
    pub mapfile: Option<PathBuf>,
    /// The stream bytes that the map leaves out, once it has been read. Each input shares this.
    #[arg(skip)]
    pub unmapped: Arc<OnceLock<Vec<Range<usize>>>>,
    /// The most input, and the most decoded output, to accept [default: 2GiB in memory]
    #[arg(long, value_name = "N", value_parser = parse_size)]
    pub max_size: Option<usize>,
    /// Use at most N threads; the output is the same for any N
    #[arg(long, value_name = "N")]
    pub threads: Option<std::num::NonZeroUsize>,
}

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Codec")]
pub(super) struct CodecArgs {
    /// Compress with this format or chain, such as gzip or rle+lz77 [default: lz77]
    #[arg(short, long, value_name = "FORMAT", value_parser = codecs(), hide_possible_values = true)]
    pub codec: Option<Codec>,
    /// How far back a match may reach
    #[arg(long, value_name = "N", value_parser = parse_size)]
    pub window: Option<usize>,
    /// The shortest match
    #[arg(long, value_name = "N", value_parser = parse_size)]
    min_match: Option<usize>,
    /// The longest match: a book's lookahead, or in some books one less
    #[arg(long, value_name = "N", value_parser = parse_size)]
    pub max_match: Option<usize>,
    /// The shortest run of rle [default: 3]
    #[arg(long, value_name = "N", value_parser = parse_size)]
    min_run: Option<usize>,
    /// How hard to search, 1 to 9 [default: 6]; zstd, xz and brotli count as their programs do
    #[arg(long, value_name = "N", value_parser = levels(parse_size), allow_negative_numbers = true)]
    level: Option<usize>,
    /// How to choose among matches: greedy, lazy or optimal [default: greedy]
    #[arg(long, value_parser = parses(), hide_possible_values = true)]
    parse: Option<Parse>,
}

impl CodecArgs {
    pub fn settings(&self) -> Settings {
        let Self { window, min_match, max_match, min_run, level, parse, .. } = *self;
        Settings { window, min_match, max_match, min_run, level, parse }
    }
}

// What `--salvage` writes for unknown bytes. A doc comment here would become the command's help.
#[derive(Args)]
pub(super) struct UnknownArgs {
    /// What to write for each unknown byte: a number or one character [default: 0x3f, ?]
    #[arg(long, value_name = "BYTE", value_parser = fill_byte, requires = "salvage", help_heading = "Salvage")]
    fill: Option<u8>,
    /// Infer unknown bytes from their contexts, and write those guesses
    #[arg(long, requires = "salvage", help_heading = "Salvage")]
    pub guess: bool,
}

impl UnknownArgs {
    pub fn fill(&self) -> u8 {
        self.fill.unwrap_or(DEFAULT_FILL)
    }
}

fn fill_byte(typed: &str) -> Result<u8, &'static str> {
    match (parse_size(typed), typed.as_bytes()) {
        (Ok(number), _) => u8::try_from(number).ok(),
        (_, &[character]) => Some(character),
        _ => None,
    }
    .ok_or("expected a byte such as 0, 0x3f or ?")
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(super) struct OutputArgs {
    /// Write to this file, whole or not at all, instead of standard output
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// Replace OUT if it exists
    #[arg(short, long)]
    pub force: bool,
}

pub(super) fn codecs() -> impl TypedValueParser<Value = Codec> {
    completing(str::parse::<Codec>, Format::all().map(Format::name))
}

/// zstd's library has levels below 0, so someone will try one.
pub(super) fn levels(
    number: fn(&str) -> Result<usize, String>,
) -> impl TypedValueParser<Value = usize> {
    move |typed: &str| match typed.trim().strip_prefix('-') {
        Some(_) => {
            Err("no level is below 0; compare --tool 'zstd --fast=N' measures zstd's fast ones"
                .into())
        }
        None => number(typed),
    }
}

pub(super) fn parses() -> impl TypedValueParser<Value = Parse> {
    completing(Parse::named, Parse::ALL.map(Parse::name))
}

fn spellings() -> impl TypedValueParser<Value = Spelling> {
    let named = |name: &str| {
        Spelling::from_str(name.trim(), true).map_err(
            |_| "choose from hex, base64, decimal, dump, escaped, percent, json, url and chunked",
        )
    };
    completing(named, Spelling::value_variants().iter().filter_map(Spelling::to_possible_value))
}

fn readings() -> impl TypedValueParser<Value = Reading> {
    completing(reading, ["auto", "plain"].into_iter().chain(Format::all().map(Format::name)))
}

fn reading(name: &str) -> Result<Reading, Error> {
    match name.trim().to_lowercase().as_str() {
        "auto" => Ok(Reading::Auto),
        "plain" => Ok(Reading::Plain),
        _ => name.parse().map(Reading::As),
    }
}
