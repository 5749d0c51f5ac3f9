//! `lzscope list`.

use std::io::{self, Write};

use color_eyre::Result;
use serde_json::{Value, json};

use crate::analysis::contents::{Contents, Holder, OpenedFile, Part};
use crate::analysis::flags;
use crate::cli::args::InputArgs;
use crate::cli::large::{self, Large, Loaded, Purpose};
use crate::cli::output::say;
use crate::cli::{Status, json, marks, output, progress};
use crate::model::{Loader, Reading};
use crate::text::{counted, grouped, printable};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    pub input: InputArgs,
    /// Print one JSON object a line
    #[arg(long, help_heading = "Output")]
    json: bool,
}

pub(super) fn run(args: &Args) -> Result<Status> {
    let contents = open(&args.input, Purpose::Listing { reads_twice: false }, false)?.contents;
    output::print(|out| {
        if args.json {
            contents.parts.iter().try_for_each(|part| json::write_line(out, &to_json(part)))
        } else {
            write_table(out, &contents)
        }
    })?;
    Ok(conclude(&contents))
}

/// Reads the input for what is inside it, or for the one part that `--entry` names.
pub(super) fn open(args: &InputArgs, purpose: Purpose, guesses: bool) -> Result<OpenedFile> {
    let is_plain = args.source.from == Some(Reading::Plain) && args.codec.codec.is_none();
    let mut loader = if is_plain { args.loader(Reading::Plain)? } else { args.stream_loader()? };
    let (input, job) = (args.input()?, loader.options.job.clone());
    let mut opened = progress::showing(&job, || {
        let file = match large::load(&input, &loader, purpose, &mut |_| {})? {
            Loaded::Whole(file) => file,
            Loaded::Large(large) => match open_large(*large, &mut loader, guesses)? {
                Ok(opened) => return Ok(opened),
                Err(file) => file,
            },
        };
        input.say_remark();
        marks::drop_needless(&file, &mut loader);
        Result::<_>::Ok(OpenedFile::new(file.into(), &loader, guesses)?)
    })?;
    if let Some(detected) = opened.detected.as_ref().filter(|detected| detected.is_guess) {
        say(flags::detected(detected));
    }
    if let Some(name) = &args.source.entry
        && !opened.is_archive_format()
    {
        opened.contents.parts = vec![opened.contents.named(name)?.clone()];
        opened.contents.flaws.clear();
    }
    Ok(opened)
}

/// The opened stream, or else its bytes if they are better looked at in memory.
fn open_large(
    mut large: Large,
    loader: &mut Loader,
    guesses: bool,
) -> Result<Result<OpenedFile, Vec<u8>>> {
    large.drop_needless_marks()?;
    loader.options.mending.clone_from(&large.stream.options.mending);
    let (contents, first) = Contents::of_large(&large.stream)?;
    if let Some(file) = large.whole_if_in_doubt(&first)? {
        return Ok(Err(file));
    }
    let mut opened = OpenedFile::of_large(&large.stream, (contents, &first), guesses)?;
    opened.detected = large.detected;
    Ok(Ok(opened))
}

/// Says what is wrong beyond the parts themselves.
pub(super) fn conclude(contents: &Contents) -> Status {
    let verdict = contents.assurance.as_ref().map(|it| it.verdict).filter(|it| it.is_summed());
    if let Some(caveat) = verdict.map(|it| it.order_caveat()).filter(|it| !it.is_empty()) {
        say(format_args!("the checksums hold{caveat}"));
    }
    /// So many flaws are named.
    const NAMED: usize = 5;

    if contents.parts.is_empty() && contents.holder == Holder::Other {
        say(
            "the input is no archive, and no stream was found in it; lzscope check looks for one that is wrapped or damaged",
        );
        return Status::Damaged;
    }
    contents.flaws.iter().take(NAMED).for_each(say);
    if contents.flaws.len() > NAMED {
        say(format_args!("and {} more such places", grouped(contents.flaws.len() - NAMED)));
    }
    flags::left_out(contents.outside_bytes()).into_iter().for_each(say);
    let unnamed = contents.parts.iter().filter(|part| part.header.is_name_lost).count();
    if unnamed > 0 {
        say(format_args!(
            "where a name is lost, file-at-OFFSET stands for it ({}); extract --salvage --guess may restore it",
            counted(unnamed, "file")
        ));
    }
    if contents.is_repairable {
        say("lzscope repair restores the stream, and with it every file");
    }
    Status::of_stream(contents.is_sound())
}

pub(super) fn to_json(part: &Part) -> Value {
    json!({
        "name": part.name(),
        "format": part.format,
        "start": part.start,
        "stream_bytes": part.stream_bytes,
        "plain_bytes": part.plain_bytes,
        "state": part.state.name(),
        "kind": part.header.kind.name(),
        "target": part.target().map(String::from_utf8_lossy),
        "reason": part.state.reason(),
    })
}

fn write_table(out: &mut impl Write, contents: &Contents) -> io::Result<()> {
    if contents.parts.is_empty() && contents.holder == Holder::Other {
        return Ok(());
    }
    let widest = |size: fn(&Part) -> usize, heading: &str| {
        grouped(contents.parts.iter().map(size).max().unwrap_or(0)).len().max(heading.len())
    };
    let (plain, stream) =
        (widest(|it| it.plain_bytes, "plain"), widest(|it| it.stream_bytes, "stream"));
    writeln!(out, "{:<11}  {:>plain$}  {:>stream$}  name", "state", "plain", "stream")?;
    for part in &contents.parts {
        let target = part.target().map(|target| format!(" → {}", printable(target)));
        let reason = part.state.reason().map(|reason| format!("  ({reason})"));
        writeln!(
            out,
            "{:<11}  {:>plain$}  {:>stream$}  {}{}{}",
            part.state.name(),
            grouped(part.plain_bytes),
            grouped(part.stream_bytes),
            part.shown_name(),
            target.unwrap_or_default(),
            reason.unwrap_or_default(),
        )?;
    }
    writeln!(out, "{}", contents.summary())
}
