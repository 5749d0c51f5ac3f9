//! `lzscope repair`.

use std::path::{Path, PathBuf};

use color_eyre::Result;
use color_eyre::eyre::ensure;
use same_file::Handle;

use super::check;
use crate::analysis::diagnose::{Effort, Remedy};
use crate::analysis::flags;
use crate::cli::Status;
use crate::cli::args::InputArgs;
use crate::cli::input::Origin;
use crate::cli::loading::summary;
use crate::cli::output::{Destination, say};
use crate::files::shown;
use crate::text::counted;

/// So many warnings are named.
const NAMED: usize = 3;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    pub input: InputArgs,
    /// Write the repaired stream to this file
    #[arg(short, long, value_name = "OUT", help_heading = "Output")]
    output: PathBuf,
    /// Replace OUT if it exists; the input is never replaced
    #[arg(short, long, help_heading = "Output")]
    force: bool,
}

pub(super) fn run(args: &Args) -> Result<Status> {
    ensure!(
        !is_input(&args.input.input()?.origin, &args.output),
        "a repair never changes its input; give -o another name"
    );
    let destination = Destination::new(Some(&args.output), args.force)?;
    let (stream, diagnosis) = check::examine(&args.input, Effort::Thorough)?;
    if let Some(detected) = &diagnosis.detected {
        say(flags::detected(detected));
    }

    let is_repaired = diagnosis.repaired().is_some();
    if let Some(fault) = diagnosis.faults.first().filter(|_| !is_repaired) {
        say(summary(fault));
    }

    for warning in diagnosis.warnings.iter().take(NAMED).filter(|_| !is_repaired) {
        say(format_args!("warning: {}", summary(warning)));
    }
    for cause in &diagnosis.causes {
        say(format_args!("{}: {}", cause.code.name(), cause.message));
    }
    match &diagnosis.remedy {
        Remedy::NotNeeded => {
            destination.write(&stream)?;
            say(format_args!(
                "the stream has no fault; wrote it unchanged to {}",
                shown(&args.output)
            ));
        }
        Remedy::Repaired(repair) => {
            destination.write(&repair.stream)?;
            say(diagnosis.changes());
            say(format_args!("wrote {}, {}", shown(&args.output), repair.assurance()));
        }
        Remedy::Ambiguous(bits) => {
            say("several repairs fit, each with other content, so none was written:");
            bits.iter().for_each(|(_, change)| say(format_args!("  change {change}")));
        }
        Remedy::ReadAs(format) => say(format_args!("nothing was written: use --from {format}")),
        Remedy::NotFound { gave_up } => {
            let seconds = diagnosis.time_limit.as_secs();
            let limit = if *gave_up {
                format!(" within {}", counted(seconds, "second"))
            } else {
                String::new()
            };
            say(format_args!("no repair was found{limit}; lzscope check says what else to try"));
        }
    }
    Ok(Status::of_stream(is_repaired || diagnosis.faults.is_empty()))
}

/// Whether the output is the very file that is read, under any name or as a redirected stream.
fn is_input(origin: &Origin, output: &Path) -> bool {
    // Opening a named pipe would wait for its other end, and only a file can be overwritten.
    let of_file = |path: &Path| path.is_file().then(|| Handle::from_path(path).ok())?;
    let input = match origin {
        Origin::File(path) => of_file(path),
        Origin::StandardInput => Handle::stdin().ok(),
        Origin::Given(..) => None,
    };
    let output = if output == Path::new("-") { Handle::stdout().ok() } else { of_file(output) };
    let is_file = |handle: &Handle| handle.as_file().metadata().is_ok_and(|about| about.is_file());
    input.as_ref().is_some_and(is_file) && input == output
}
