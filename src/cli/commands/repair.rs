//! `lzscope repair`.

use std::path::{Path, PathBuf};

use color_eyre::Result;
use color_eyre::eyre::{bail, ensure};
use same_file::Handle;

use super::check;
use crate::analysis::diagnose::merge::{Merge, merge};
use crate::analysis::diagnose::{Effort, Remedy};
use crate::analysis::flags;
use crate::cli::args::InputArgs;
use crate::cli::input::{Input, Origin};
use crate::cli::loading::summary;
use crate::cli::output::{Destination, say};
use crate::cli::unused::{self, Need};
use crate::cli::{Status, progress};
use crate::codec::large::Source;
use crate::files::shown;
use crate::text::counted;

/// So many warnings are named.
const NAMED: usize = 3;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    pub input: InputArgs,
    /// Another damaged copy of the same stream to join it with; can be repeated
    #[arg(long, value_name = "FILE")]
    merge: Vec<PathBuf>,
    /// Write the repaired stream to this file
    #[arg(short, long, value_name = "OUT", help_heading = "Output")]
    output: PathBuf,
    /// Replace OUT if it exists; the input is never replaced
    #[arg(short, long, help_heading = "Output")]
    force: bool,
}

pub(super) fn run(args: &Args) -> Result<Status> {
    let others =
        args.merge.iter().map(|path| args.input.source.input_from(Origin::File(path.clone())));
    let inputs: Vec<Input> = [args.input.input()?].into_iter().chain(others).collect();
    ensure!(
        !inputs.iter().any(|input| is_input(&input.origin, &args.output)),
        "a repair never changes its input; give -o another name"
    );
    let destination = Destination::new(Some(&args.output), args.force)?;
    if inputs.len() > 1 {
        return join(args, &inputs, destination);
    }
    let check::Examined { stream, diagnosis, .. } = check::examine(&args.input, Effort::Thorough)?;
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
            copy(&*stream, &destination)?;
            say(format_args!(
                "the stream has no fault; wrote it unchanged to {}",
                shown(&args.output)
            ));
            say(diagnosis.verdict.grounds());
        }
        Remedy::Repaired(repair) => {
            match repair.flip {
                Some(flip) => copy(&flip.applied_to(stream), &destination)?,
                None => destination.write(&repair.stream)?,
            }
            say(diagnosis.changes());
            say(format_args!("wrote {}, {}", shown(&args.output), repair.standing()));
        }
        Remedy::Ambiguous(bits) => {
            say("several repairs fit, each with other content, so none was written:");
            bits.iter().for_each(|(_, change)| say(format_args!("  change {change}")));
        }
        Remedy::ReadAs(format) => say(format_args!("nothing was written: use --from {format}")),
        Remedy::NotFound { gave_up } => {
            diagnosis.not_searched.iter().for_each(say);
            let seconds = diagnosis.time_limit.as_secs();
            let limit = if *gave_up {
                format!(" within {}", counted(seconds, "second"))
            } else {
                String::new()
            };
            let next = match diagnosis.format {
                Some(_) => "decode and extract write what survives if given --salvage",
                None => "lzscope check says what else to try",
            };
            say(format_args!("no repair was found{limit}; {next}"));
        }
    }
    Ok(Status::of_stream(is_repaired || diagnosis.faults.is_empty()))
}

fn copy(source: &dyn Source, destination: &Destination) -> Result<()> {
    const PIECE_BYTES: usize = 1 << 20;

    if destination.is_terminal() {
        return destination.write(&source.read(0..usize::MAX)?.bytes);
    }
    destination.write_in_pieces(|out| {
        for start in (0..).step_by(PIECE_BYTES) {
            let piece = source.read(start..start + PIECE_BYTES)?;
            out.write_all(&piece.bytes)?;
            if piece.is_last {
                break;
            }
        }
        Ok(true)
    })
}

fn join(args: &Args, inputs: &[Input], destination: Destination) -> Result<Status> {
    unused::lacks(Need::MarkedReading, "copies are joined by their checksum alone");
    let loader = args.input.stream_loader()?;
    let format = loader.reading.named();
    let options = &loader.options;
    let merged = progress::showing(&options.job, || {
        let copies =
            inputs.iter().map(|input| input.read(&options.job)).collect::<Result<Vec<_>>>()?;
        Result::<_>::Ok(merge(&copies, format, options, Effort::Thorough.time(options))?)
    })?;
    let both = |first: usize, second: usize| {
        format!("{} and {}", inputs[first].name(), inputs[second].name())
    };
    let differ = |places: usize| match places {
        0 => "the copies differ only in where they end".into(),
        _ => format!("the copies differ in {}", counted(places, "place")),
    };
    let failure = match merged {
        Merge::Joined(repair, places) => {
            destination.write(&repair.stream)?;
            say(differ(places));
            say(format_args!("wrote {}, {}", shown(&args.output), repair.standing()));
            return Ok(Status::Done);
        }
        Merge::Identical(first, second) => {
            bail!("{} are identical; --merge needs copies that differ", both(first, second))
        }
        Merge::Unrelated(first, second) => {
            bail!("{} have too little in common to be copies of one stream", both(first, second))
        }
        Merge::NoChecksum => {
            "no copy is in a format with a checksum, which alone could tell which is right".into()
        }
        Merge::Ambiguous => {
            "several combinations of the copies fit, each with other content".into()
        }
        Merge::NotFound { stretches, tried_all: true } => format!(
            "{}, and no combination of them makes the checksum hold; they may share some damage",
            differ(stretches)
        ),
        Merge::NotFound { stretches, tried_all: false } => format!(
            "{}, and the search ended before a checksum could vouch for a combination; one more copy may help",
            differ(stretches)
        ),
    };
    say(format_args!("nothing was written: {failure}"));
    Ok(Status::Damaged)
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
