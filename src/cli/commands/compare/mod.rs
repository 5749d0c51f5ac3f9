//! `lzscope compare`.

mod records;
mod table;

use std::path::PathBuf;

use color_eyre::eyre::{WrapErr, eyre};
use color_eyre::{Report, Result};
use walkdir::WalkDir;

use crate::analysis::compare::{Combinations, Grid, Outcome, Setup};
use crate::analysis::flags;
use crate::cli::args::{SourceArgs, codecs, parses};
use crate::cli::input::{Input, Origin};
use crate::cli::{Status, output, progress};
use crate::codec::{Codec, Parse, Settings, detect};
use crate::files::{reason, shown};
use crate::model::{Loader, Reading};
use crate::text::{counted, parse_listed_size};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The files; a folder stands for all the files under it
    #[arg(value_name = "FILE", conflicts_with_all = ["text", "hex", "tokens"])]
    files: Vec<PathBuf>,
    #[command(flatten)]
    pub source: SourceArgs,
    #[command(flatten)]
    lists: Lists,
    /// Print one JSON object for each file and combination
    #[arg(long, conflicts_with = "csv", help_heading = "Output")]
    json: bool,
    /// Print the same as CSV
    #[arg(long, help_heading = "Output")]
    csv: bool,
    /// Print only the table of totals over the files
    #[arg(long, conflicts_with_all = ["json", "csv"], help_heading = "Output")]
    totals: bool,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Lists to combine (comma-separated; with none, a usual set runs)")]
struct Lists {
    /// Formats or chains
    #[arg(short, long, value_name = "FORMATS", value_delimiter = ',', value_parser = codecs(), hide_possible_values = true)]
    codec: Vec<Codec>,
    /// Window sizes
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = parse_listed_size)]
    window: Vec<usize>,
    /// Shortest matches
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = parse_listed_size)]
    min_match: Vec<usize>,
    /// Longest matches
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = parse_listed_size)]
    max_match: Vec<usize>,
    /// Shortest runs
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = parse_listed_size)]
    min_run: Vec<usize>,
    /// Levels from 1 to 9
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = parse_listed_size)]
    level: Vec<usize>,
    /// Any of greedy, lazy and optimal
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = parses(), hide_possible_values = true)]
    parse: Vec<Parse>,
}

impl Lists {
    fn grid(&self) -> Grid {
        let parameters =
            [&self.window, &self.min_match, &self.max_match, &self.min_run, &self.level]
                .map(Clone::clone);
        Grid { codecs: self.codec.clone(), parameters, parses: self.parse.clone() }
    }
}

pub(super) fn run(args: &Args) -> Result<Status> {
    let Combinations { setups, left_out } = args.lists.grid().combinations()?;
    for refusal in &left_out {
        output::say(format_args!("left out: {}", flags::error(refusal)));
    }
    let options = args.source.options(Settings::default())?;
    let quiet = options.for_job(&options.job.part());
    let loader = Loader {
        reading: args.source.from.clone().unwrap_or(Reading::Plain),
        codec: None,
        options: quiet,
    };
    let inputs = inputs(args)?;
    options.job.begin("comparing", inputs.len() * setups.len());

    let (mut status, mut measured) = (Status::Done, Vec::new());
    for (index, input) in inputs.into_iter().enumerate() {
        let measure = |input: Input| {
            let mut loader = loader.clone();
            let bytes =
                crate::cli::entry::taken_out(input.read(&loader.options.job)?, &mut loader)?;
            let plain = loader.plain(bytes).wrap_err_with(|| input.name())?.value;
            if let Some(format) =
                detect::by_signature(&plain).filter(|_| args.source.from.is_none())
            {
                output::say(format_args!(
                    "{} is {}, and is compared as it is; --from auto compares its contents",
                    input.name(),
                    format.name()
                ));
            }
            let outcome = |(done, setup): (usize, &Setup)| {
                options.job.reach(index * setups.len() + done)?;
                Outcome::measure(&plain, setup, &loader.options.for_other_stream())
            };
            let outcomes = setups
                .iter()
                .enumerate()
                .map(outcome)
                .collect::<Result<Vec<_>, _>>()
                .wrap_err_with(|| input.name())?;
            Ok::<_, Report>((input, outcomes))
        };
        match progress::showing(&options.job, || input.and_then(measure)) {
            Ok((input, outcomes)) => {
                print_file(args, &input, &setups, &outcomes, measured.is_empty())?;
                status =
                    status.max(Status::of_stream(outcomes.iter().all(|outcome| outcome.verified)));
                measured.push(outcomes);
            }
            Err(error) => {
                output::report(&error);
                status = status.max(Status::of_error(&error));
            }
        }
    }
    if !args.json && !args.csv && !measured.is_empty() {
        print_totals(args, &setups, &measured)?;
    }
    Ok(status)
}

/// Each input, or why a part of a folder cannot be listed.
fn inputs(args: &Args) -> Result<Vec<Result<Input>>> {
    if args.files.is_empty() {
        return Ok(vec![Ok(args
            .source
            .input(None)
            .ok_or_else(|| eyre!("no input: name some files or a folder"))?)]);
    }
    let mut inputs = Vec::new();
    for path in &args.files {
        if !path.is_dir() {
            inputs.extend(args.source.input(Some(path)).map(Ok));
            continue;
        }
        let before = inputs.len();
        for entry in WalkDir::new(path).sort_by_file_name() {
            match entry {
                // Reading a pipe or a device could wait for ever. A broken link is worth reporting.
                Ok(entry) if entry.path().is_file() || !entry.path().exists() => {
                    inputs.push(Ok(args.source.input_from(Origin::File(entry.into_path()))))
                }
                Ok(_) => {}
                Err(error) => {
                    let why = error.io_error().map(reason).unwrap_or_default();
                    inputs.push(Err(eyre!(
                        "cannot read {}: {why}",
                        shown(error.path().unwrap_or(path))
                    )));
                }
            }
        }
        inputs.extend((inputs.len() == before).then(|| Err(eyre!("{} has no files", shown(path)))));
    }
    Ok(inputs)
}

fn print_file(
    args: &Args,
    input: &Input,
    setups: &[Setup],
    outcomes: &[Outcome],
    is_first: bool,
) -> Result<()> {
    output::print(|out| match (args.json, args.csv) {
        (true, _) => records::write_json(out, input, setups, outcomes),
        (_, true) => records::write_csv(out, input, setups, outcomes, is_first),
        _ if args.totals => Ok(()),
        _ => table::write(out, &input.name(), setups, outcomes),
    })
}

fn print_totals(args: &Args, setups: &[Setup], measured: &[Vec<Outcome>]) -> Result<()> {
    let total = |index: usize| Outcome::total(measured.iter().map(|outcomes| outcomes[index]));
    let totals: Vec<Outcome> = (0..setups.len()).filter_map(total).collect();
    output::print(|out| {
        if measured.len() > 1 || args.totals {
            table::write(
                out,
                &format!("total over {}", counted(measured.len(), "file")),
                setups,
                &totals,
            )?;
        }
        table::write_legend(out)
    })
}
