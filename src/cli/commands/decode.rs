//! `lzscope decode`.

use color_eyre::Result;

use crate::analysis::diagnose::remarks;
use crate::analysis::salvage::{DEFAULT_FILL, Salvage};
use crate::cli::args::{InputArgs, OutputArgs};
use crate::cli::loading::{announced, summary};
use crate::cli::output::say;
use crate::cli::{Status, progress};
use crate::codec::read::OnFault;
use crate::model::OpenError;
use crate::text::parse_size;

/// Of the faults and of the warnings, so many are named.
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
    let (input, mut loader, destination) =
        (args.input.input()?, args.input.stream_loader()?, args.output.destination()?);
    // Salvage wants all that there is, even from a slice.
    loader.options.is_carved &= !args.salvage;
    let job = &loader.options.job;
    let stream = progress::showing(job, || input.read(job))?;
    let format = announced(progress::showing(job, || loader.input_format(&stream))?)
        .ok_or(OpenError::UnknownFormat)?;
    let on_fault = if args.salvage { OnFault::ReadOn } else { OnFault::Stop };
    let decoded = progress::showing(job, || format.read(&stream, on_fault, &loader.options))?;
    let remarks = remarks::on_stream(&stream, &format, &decoded, &loader.options);
    drop(stream);

    for warning in decoded.warnings.iter().take(NAMED).chain(&remarks) {
        say(format_args!("warning: {}", summary(warning)));
    }
    for fault in decoded.faults.iter().take(if args.salvage { NAMED } else { 1 }) {
        say(summary(fault));
    }
    if !decoded.is_sound() && !args.salvage {
        say(format_args!(
            "nothing was written; lzscope check looks for the cause, and --salvage writes what survives"
        ));
        return Ok(Status::Damaged);
    }
    let (bytes, salvage) = Salvage::of_decoded(decoded, args.fill.unwrap_or(DEFAULT_FILL));
    destination.write(&bytes)?;
    for line in salvage.iter().flat_map(Salvage::lines) {
        say(line);
    }
    Ok(Status::of_stream(salvage.is_none()))
}
