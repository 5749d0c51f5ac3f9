//! The command line: arguments, input and output, and one file for each subcommand.

mod args;
mod commands;
mod completing;
mod entry;
mod input;
mod json;
mod large;
mod loading;
mod marks;
mod output;
mod progress;
mod shell;
mod source;
mod threads;
mod typed;
mod unused;

use std::io;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches};
use color_eyre::config::HookBuilder;
use color_eyre::{Report, Result, eyre};

use crate::files::signals;
use crate::model::OpenError;
use crate::text::printable;
use commands::Cli;

/// How a command that did its work came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Done = 0,
    /// The stream is damaged or in no known format, or no repair was found.
    Damaged = 1,
    /// Wrong usage, an I/O error, or a limit was passed.
    Refused = 2,
}

impl Status {
    fn of_stream(is_sound: bool) -> Self {
        if is_sound { Self::Done } else { Self::Damaged }
    }

    fn of_error(error: &Report) -> Self {
        match error.downcast_ref::<OpenError>() {
            Some(OpenError::Codec(_)) | None => Self::Refused,
            Some(_) => Self::Damaged,
        }
    }
}

/// Runs the program with the process's arguments.
pub fn main() -> ExitCode {
    let status = run().unwrap_or_else(|error| {
        let is_closed_pipe = |cause: &(dyn std::error::Error + 'static)| {
            cause
                .downcast_ref::<io::Error>()
                .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
        };
        if error.chain().any(is_closed_pipe) {
            return Status::Done;
        }
        output::report(&error);
        Status::of_error(&error)
    });
    signals::stop_if_ending();
    ExitCode::from(status as u8)
}

fn run() -> Result<Status> {
    // Errors are shown as one line. The colourful handler would also resolve a backtrace for each,
    // which takes megabytes just when the error may be that memory has run out.
    HookBuilder::default().into_hooks().0.install();
    eyre::set_hook(Box::new(eyre::DefaultHandler::default_with))?;
    // A write past the system's file size limit then fails like any other, and is cleaned up.
    #[cfg(unix)]
    signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Default::default())?;
    match Cli::command().try_get_matches() {
        Ok(given) => {
            let mut cli = Cli::from_arg_matches(&given)?;
            unused::watch(&given);
            let source = cli.settle_source()?;
            threads::start(source.and_then(|source| source.threads))?;
            let status = commands::run(cli)?;
            // Work that was refused in part may not have come as far as to use a flag.
            if status != Status::Refused {
                unused::remarks().into_iter().for_each(output::say);
            }
            Ok(status)
        }
        Err(usage) if usage.use_stderr() => {
            // The message quotes what was typed, which may hold anything.
            usage.to_string().lines().for_each(|line| output::say_plainly(&printable(line)));
            Ok(Status::Refused)
        }
        Err(help) => Ok(help.print().map(|()| Status::Done)?),
    }
}
