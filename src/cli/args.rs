//! The commands and their flags. Doc comments here are the text of `--help`.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};

use super::commands::{compare, decode, encode, explain, explore, repair, tokens};
use crate::analysis::spelled::Spelling;
use crate::codec::{Codec, Error, Format, Parse, Settings};
use crate::model::Reading;
use crate::text::parse_size;
use crate::ui::Lesson;

/// A terminal explorer for RLE, LZ77 and DEFLATE data
///
/// Opens FILE in three linked panes: hex, tokens and stats. A gzip, zlib, PNG or ZIP file opens on
/// its own tokens, and any other file is compressed with lz77. With no input, a sample opens.
#[derive(Parser)]
#[command(name = "lzscope", version, args_conflicts_with_subcommands = true, max_term_width = 100)]
#[command(after_help = overview())]
pub(super) struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub explore: explore::Args,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Write the compressed stream
    #[command(
        after_help = "Example:\n  lzscope encode notes.txt --codec gzip --parse optimal -o notes.txt.gz"
    )]
    Encode(encode::Args),
    /// Write the plain bytes, or nothing if the stream has a fault
    #[command(after_help = "Example:\n  lzscope decode broken.gz --salvage -o rescued.txt")]
    Decode(decode::Args),
    /// List the tokens and the structure, one a line
    #[command(after_help = "Example:\n  lzscope tokens --text ABRACADABRA --json")]
    Tokens(tokens::Args),
    /// Print the sizes, the token counts and where the bits go
    #[command(after_help = "Example:\n  lzscope stats logo.png")]
    Stats(ReportArgs),
    /// Say why the encoder wrote the token at a plain offset
    #[command(after_help = "Example:\n  lzscope explain notes.txt --at 0x400 --level 1")]
    Explain(explain::Args),
    /// Report faults, their likely causes and what to try next
    #[command(after_help = "Example:\n  lzscope check broken.gz")]
    Check(ReportArgs),
    /// Write a repaired stream and say what was changed
    #[command(after_help = "Example:\n  lzscope repair broken.gz -o mended.gz")]
    Repair(repair::Args),
    /// Run codecs and settings side by side
    #[command(
        after_help = "Example:\n  lzscope compare samples/ --codec lz77,gzip --window 256,1k,4k"
    )]
    Compare(compare::Args),
    /// Take the guided lessons
    #[command(after_help = lesson_list())]
    Learn {
        /// A lesson's number or name; without one, the menu opens
        #[arg(value_parser = Lesson::find)]
        lesson: Option<Lesson>,
    },
    /// Print shell completions
    #[command(
        after_help = "Example:\n  lzscope completions bash > ~/.local/share/bash-completion/completions/lzscope"
    )]
    Completions {
        /// The shell to complete for
        #[arg(ignore_case = true)]
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    #[command(after_help = "Example:\n  lzscope man | man -l -")]
    Man,
}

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
    #[arg(conflicts_with_all = ["text", "hex"])]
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
    /// The input is text that spells bytes: hex (also dumps), base64 or decimal
    #[arg(long, value_name = "ENCODING", value_parser = Spelling::named)]
    pub input_encoding: Option<Spelling>,
    /// Pass over the first N bytes; sizes take 4096, 0x1000, 4k or 4KiB
    #[arg(long, value_name = "N", value_parser = parse_size)]
    pub skip: Option<usize>,
    /// Use at most N bytes
    #[arg(long, value_name = "N", value_parser = parse_size)]
    pub length: Option<usize>,
    /// The input is a stream in this format; auto guesses, and plain says it is no stream
    #[arg(long, value_name = "FORMAT", value_parser = reading)]
    pub from: Option<Reading>,
    /// Read this one entry of a ZIP
    #[arg(long, value_name = "NAME")]
    pub entry: Option<String>,
    /// Bytes that precede a zlib or deflate stream
    #[arg(long, value_name = "FILE")]
    pub dictionary: Option<PathBuf>,
    /// The most input, and the most decoded output, to accept [default: 2GiB]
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
    #[arg(short, long, value_name = "FORMAT")]
    pub codec: Option<Codec>,
    /// How far back a match may reach
    #[arg(long, value_name = "N", value_parser = parse_size)]
    window: Option<usize>,
    /// The shortest match
    #[arg(long, value_name = "N", value_parser = parse_size)]
    min_match: Option<usize>,
    /// The longest match
    #[arg(long, value_name = "N", value_parser = parse_size)]
    max_match: Option<usize>,
    /// The shortest run of rle [default: 3]
    #[arg(long, value_name = "N", value_parser = parse_size)]
    min_run: Option<usize>,
    /// How hard to search for matches, 1 to 9 [default: 6]
    #[arg(long, value_name = "N", value_parser = parse_size)]
    level: Option<usize>,
    /// How to choose among matches: greedy, lazy or optimal [default: greedy]
    #[arg(long, value_parser = Parse::named)]
    parse: Option<Parse>,
}

impl CodecArgs {
    pub fn settings(&self) -> Settings {
        let Self { window, min_match, max_match, min_run, level, parse, .. } = *self;
        Settings { window, min_match, max_match, min_run, level, parse }
    }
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

fn reading(name: &str) -> Result<Reading, Error> {
    match name.trim().to_lowercase().as_str() {
        "auto" => Ok(Reading::Auto),
        "plain" => Ok(Reading::Plain),
        _ => name.parse().map(Reading::As),
    }
}

fn overview() -> String {
    let formats: String = Format::all()
        .map(|format| format!("  {:<9} {}\n", format.name(), format.summary()))
        .collect();
    format!(
        "Formats (chain up to eight with +, in the order of encoding):\n{formats}\n\
         Exit codes:\n  0  done\n  1  the stream is damaged or in no known format, or no repair was found\n  \
         2  wrong usage, an I/O error, or a limit was passed\n\n\
         Examples:\n  lzscope notes.txt\n  lzscope page.html.gz\n  lzscope --text ABABABABX --svg overlap.svg\n  lzscope learn"
    )
}

fn lesson_list() -> String {
    let lessons: String = Lesson::all()
        .map(|lesson| format!("  {} {:<15} {}\n", lesson.number, lesson.name, lesson.title))
        .collect();
    format!("Lessons:\n{lessons}\nExample:\n  lzscope learn overlap")
}
