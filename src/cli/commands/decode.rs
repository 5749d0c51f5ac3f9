//! `lzscope decode`.

use color_eyre::Result;

use crate::cli::args::{InputArgs, OutputArgs};
use crate::cli::loading::{announced, summary};
use crate::cli::output::say;
use crate::cli::{Status, progress};
use crate::codec::Decoded;
use crate::codec::read::OnFault;
use crate::model::OpenError;
use crate::text::{counted, grouped, parse_size, quoted_byte};

/// Of the faults, the warnings and the unknown stretches, so many are named.
const NAMED: usize = 5;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    pub input: InputArgs,
    #[command(flatten)]
    output: OutputArgs,
    /// Read on after faults, and write all that can be recovered
    #[arg(long, help_heading = "Output")]
    salvage: bool,
    /// What to write for each unknown byte: a number or one character [default: 0x3f, ?]
    #[arg(long, value_name = "BYTE", value_parser = fill_byte, requires = "salvage", help_heading = "Output")]
    fill: Option<u8>,
}

fn fill_byte(typed: &str) -> Result<u8, &'static str> {
    match (parse_size(typed), typed.as_bytes()) {
        (Ok(number), _) => u8::try_from(number).ok(),
        (_, &[character]) => Some(character),
        _ => None,
    }
    .ok_or("expected a byte such as 0, 0x3f or ?")
}

pub(super) fn run(args: &Args) -> Result<Status> {
    let (input, recipe, destination) =
        (args.input.input()?, args.input.stream_recipe()?, args.output.destination()?);
    let job = &recipe.options.job;
    let stream = progress::showing(job, || input.read(job))?;
    let format = announced(progress::showing(job, || recipe.input_format(&stream))?)
        .ok_or(OpenError::UnknownFormat)?;
    let on_fault = if args.salvage { OnFault::ReadOn } else { OnFault::Stop };
    let mut decoded = progress::showing(job, || format.read(&stream, on_fault, &recipe.options))?;
    drop(stream);

    decoded
        .warnings
        .iter()
        .take(NAMED)
        .for_each(|warning| say(format_args!("warning: {}", summary(warning))));
    decoded.faults.iter().take(if args.salvage { NAMED } else { 1 }).map(summary).for_each(say);
    if !decoded.is_sound() && !args.salvage {
        say(format_args!(
            "nothing was written; lzscope check looks for the cause, and --salvage writes what survives"
        ));
        return Ok(Status::Damaged);
    }
    let fill = args.fill.unwrap_or(b'?');
    decoded.unknown.fill(&mut decoded.bytes, fill);
    destination.write(&decoded.bytes)?;
    if !decoded.is_sound() {
        report_salvage(&decoded, fill);
    }
    Ok(Status::of_stream(decoded.is_sound()))
}

fn report_salvage(decoded: &Decoded, fill: u8) {
    let (size, faults) =
        (counted(decoded.bytes.len(), "byte"), counted(decoded.fault_count, "fault"));
    say(format_args!("salvaged {size} from a stream with {faults}"));
    if !decoded.unknown.is_empty() {
        let mut ranges =
            decoded.unknown_ranges().map(|range| format!("{:#x}..{:#x}", range.start, range.end));
        let named = ranges.by_ref().take(NAMED).collect::<Vec<_>>().join(", ");
        let more = Some(ranges.count())
            .filter(|&more| more > 0)
            .map(|more| format!(" and {} more", grouped(more)));
        let unknown = counted(decoded.unknown.count(), "unknown byte");
        say(format_args!(
            "wrote {} for {unknown}, at {named}{}",
            quoted_byte(fill),
            more.unwrap_or_default()
        ));
    }
    match decoded.checksums_held {
        0 => say(
            "the known bytes are unverified: no checksum holds, and some may be wrong or missing",
        ),
        held => say(format_args!(
            "{} held; whatever lies outside them is unverified",
            counted(held, "checksum")
        )),
    }
}
