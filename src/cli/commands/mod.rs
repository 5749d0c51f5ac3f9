//! The commands, each in a file with its own flags. Doc comments here are the text of `--help`.

mod check;
mod compare;
mod decode;
mod encode;
mod explain;
mod explore;
mod extract;
mod list;
mod manual;
mod practice;
mod repair;
mod stats;
mod tokens;

use clap::{CommandFactory, Parser, Subcommand};
use color_eyre::Result;

use super::Status;
use super::args::{ReportArgs, SourceArgs};
use crate::codec::{Family, Format};
use crate::ui::Lesson;

/// A terminal explorer for RLE, LZ77 and DEFLATE data
///
/// Opens FILE in three linked panes: hex, tokens and stats. A file in a format such as gzip, ZIP or
/// LZ4 opens on its own tokens, and any other is compressed with lz77. A folder opens as a comparison
/// of codecs. With no input, a sample opens.
#[derive(Parser)]
#[command(name = "lzscope", version, args_conflicts_with_subcommands = true, max_term_width = 100)]
#[command(after_help = overview())]
pub(super) struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    explore: explore::Args,
}

#[derive(Subcommand)]
enum Command {
    /// Write the compressed stream
    #[command(
        after_help = "Example:\n  lzscope encode notes.txt --codec gzip --parse optimal -o notes.txt.gz"
    )]
    Encode(encode::Args),
    /// Write the plain bytes, or nothing if the stream has a fault
    #[command(after_help = "Example:\n  lzscope decode broken.gz --salvage -o rescued.txt")]
    Decode(decode::Args),
    /// List the files of a ZIP or tar, or the streams in any other file, each with its state
    #[command(after_help = "Example:\n  lzscope list backup.tar.gz")]
    List(list::Args),
    /// Write those files or streams into a folder
    #[command(after_help = "Example:\n  lzscope extract broken.tar.gz --salvage -o rescued")]
    Extract(extract::Args),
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
        after_help = "Example:\n  lzscope compare samples/ --codec zstd,brotli --level 1,5,9 --tool 'gzip -9 -c'"
    )]
    Compare(compare::Args),
    /// Take the guided lessons
    #[command(after_help = lesson_list())]
    Learn(explore::LearnArgs),
    /// Encode and decode by hand, and have each token checked
    #[command(after_help = "Example:\n  lzscope practice --codec triples --seed 7 --sheet")]
    Practice(practice::Args),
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

impl Cli {
    /// The input flags, if the command has any, with what `--tokens` implies filled in.
    pub fn settle_source(&mut self) -> Result<Option<&SourceArgs>> {
        let input = match &mut self.command {
            None => &mut self.explore.input,
            Some(Command::Encode(args)) => &mut args.input,
            Some(Command::Decode(args)) => &mut args.input,
            Some(Command::List(args)) => &mut args.input,
            Some(Command::Extract(args)) => &mut args.input,
            Some(Command::Tokens(args)) => &mut args.input,
            Some(Command::Explain(args)) => &mut args.input,
            Some(Command::Repair(args)) => &mut args.input,
            Some(Command::Stats(args) | Command::Check(args)) => &mut args.input,
            Some(Command::Compare(args)) => {
                args.source.name_typed_format(&mut None)?;
                return Ok(Some(&args.source));
            }
            Some(_) => return Ok(None),
        };
        input.source.name_typed_format(&mut input.codec.codec)?;
        Ok(Some(&input.source))
    }
}

pub(super) fn run(cli: Cli) -> Result<Status> {
    match cli.command {
        None => explore::run(cli.explore),
        Some(Command::Encode(args)) => encode::run(&args),
        Some(Command::Decode(args)) => decode::run(&args),
        Some(Command::List(args)) => list::run(&args),
        Some(Command::Extract(args)) => extract::run(&args),
        Some(Command::Tokens(args)) => tokens::run(&args),
        Some(Command::Stats(args)) => stats::run(&args),
        Some(Command::Explain(args)) => explain::run(&args),
        Some(Command::Check(args)) => check::run(&args, &Cli::command()),
        Some(Command::Repair(args)) => repair::run(&args),
        Some(Command::Compare(args)) => compare::run(&args),
        Some(Command::Learn(args)) => explore::learn(args),
        Some(Command::Practice(args)) => practice::run(&args),
        Some(Command::Completions { shell }) => manual::completions(shell, Cli::command()),
        Some(Command::Man) => manual::page(&Cli::command()),
    }
}

fn overview() -> String {
    /// The first formats are described, and the others only named.
    const DESCRIBED: usize = 2;

    let line = |head: &str, text: &str| format!("  {head:<9} {text}\n");
    let described = Format::all().take(DESCRIBED);
    let mut formats: String =
        described.map(|format| line(format.name(), format.summary())).collect();
    for family in Family::ALL {
        let names = |can_write: bool| {
            let others = Format::all().skip(DESCRIBED);
            let members = others.filter(|it| it.family() == family && it.can_write() == can_write);
            members.map(Format::name).collect::<Vec<_>>().join(", ")
        };
        let read_only = Some(names(false)).filter(|names| !names.is_empty());
        let parts =
            [names(true), read_only.map(|names| format!("read only: {names}")).unwrap_or_default()];
        formats += &line(family.name(), parts.join("; ").trim_matches([';', ' ']));
    }
    format!(
        "Formats (chain up to eight with +, in the order of encoding):\n{formats}\n\
         Exit codes:\n  0  done\n  1  the stream is damaged or in no known format, or no repair was found\n  \
         2  wrong usage, an I/O error, or a limit was passed\n\n\
         Examples:\n  lzscope notes.txt\n  lzscope page.html.gz\n  lzscope --text ABABABABX --svg overlap.svg\n  lzscope learn"
    )
}

fn lesson_list() -> String {
    let lessons: String = Lesson::all()
        .map(|lesson| format!("  {:>2} {:<15} {}\n", lesson.number, lesson.name, lesson.title))
        .collect();
    format!("Lessons:\n{lessons}\nExample:\n  lzscope learn overlap")
}
