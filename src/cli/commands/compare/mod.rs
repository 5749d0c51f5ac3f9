//! `lzscope compare`.

mod inputs;
mod records;
mod row;
mod table;
mod tool;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use color_eyre::Result;
use color_eyre::eyre::bail;

use crate::analysis::compare::{
    Combinations, Grid, GridError, Measured, Sample, Setup, Stopwatch, Verdict, measure_each, total,
};
use crate::analysis::flags;
use crate::cli::args::{InputArgs, SourceArgs, codecs, levels, parses};
use crate::cli::{Status, output, progress};
use crate::codec::{Codec, Job, Options, Parse, Settings};
use crate::text::{counted, parse_listed_size};
use inputs::Inputs;
use records::Records;
use row::Row;
use table::Table;
use tool::Tool;

/// From this size on, the slow rows take so long that each row is printed as soon as it is known.
const LARGE_INPUT: usize = 4 << 20;

#[derive(clap::Args, Default)]
pub(super) struct Args {
    /// The files; a folder stands for all the files under it
    #[arg(value_name = "FILE", conflicts_with_all = ["text", "hex", "tokens"])]
    files: Vec<PathBuf>,
    /// Add a row for a program that compresses standard input, such as 'gzip -9 -c'; can be repeated
    #[arg(long, value_name = "COMMAND", value_parser = Tool::parse)]
    tool: Vec<Tool>,
    /// Stop such a program after this long on one file [default: 10, and 10 more for each MB]
    #[arg(long, value_name = "SECONDS", requires = "tool", value_parser = clap::value_parser!(u32).range(1..))]
    tool_timeout: Option<u32>,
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

#[derive(clap::Args, Default)]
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
    /// Levels: 1 to 9, but zstd 1 to 22, brotli 0 to 11 and xz 0 to 9
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = levels(parse_listed_size), allow_negative_numbers = true)]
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

/// What the explorer would show of a folder, for a pipe.
pub(super) fn run_on_folder(folder: &Path, input: &InputArgs) -> Result<Status> {
    let Settings { window, min_match, max_match, min_run, level, parse } = input.codec.settings();
    let [window, min_match, max_match, min_run, level] =
        [window, min_match, max_match, min_run, level].map(Vec::from_iter);
    let (codec, parse) = (Vec::from_iter(input.codec.codec.clone()), Vec::from_iter(parse));
    let lists = Lists { codec, window, min_match, max_match, min_run, level, parse };
    run(&Args {
        files: vec![folder.into()],
        source: input.source.clone(),
        lists,
        ..Args::default()
    })
}

pub(super) fn run(args: &Args) -> Result<Status> {
    let grid = args.lists.grid();
    let Combinations { setups, left_out } = match grid.combinations() {
        Err(error @ GridError::Setting(_)) if grid.codecs.is_empty() => {
            bail!("{}; --codec names other codecs, such as zstd", flags::error(&error))
        }
        found => found?,
    };
    for refusal in &left_out {
        output::say(format_args!("left out: {}", flags::error(refusal)));
    }
    let options = args.source.options(Settings::default())?;
    if setups.iter().any(|setup| setup.codec.takes_dictionary()) {
        Setup::dictionary_note(setups.iter(), &options).into_iter().for_each(output::say);
    }
    let mut inputs = Inputs::list(&args.files, &args.source, &options)?;

    let tools = args.tool.iter().cloned().map(Row::Tool);
    let mut comparison = Comparison {
        rows: setups.into_iter().map(Row::Setup).chain(tools).collect(),
        bench: Bench {
            options: options.for_other_stream().quiet(),
            watch: Stopwatch::for_files(inputs.len())?,
            tool_timeout: args.tool_timeout.map(|seconds| Duration::from_secs(seconds.into())),
        },
        job: options.job.clone(),
        status: Status::Done,
    };
    if args.json || args.csv {
        comparison.print_records(&mut inputs, Records::new(args.csv))?;
    } else {
        let samples = progress::showing(&options.job, || inputs.samples(&options.job));
        comparison.print_tables(&samples, args.totals)?;
    }
    Ok(comparison.status.max(inputs.status()))
}

/// What every row is measured with.
struct Bench {
    options: Options,
    watch: Stopwatch,
    tool_timeout: Option<Duration>,
}

struct Comparison {
    rows: Vec<Row>,
    bench: Bench,
    job: Job,
    status: Status,
}

impl Comparison {
    /// File by file, and each record as soon as it is known.
    fn print_records(&mut self, inputs: &mut Inputs, mut records: Records) -> Result<()> {
        let (job, steps) = (&self.job, inputs.len() * self.rows.len());
        let (mut done, mut has_failed) = (0, vec![false; self.rows.len()]);
        job.begin("comparing", steps);
        while let Some((input, plain)) = progress::showing(job, || inputs.read_next()) {
            let plain = Arc::new(plain);
            for (row, has_failed) in self.rows.iter_mut().zip(&mut has_failed) {
                let result = progress::showing(job, || row.measure(&plain, &self.bench));
                output::print(|out| records.write(out, &input, plain.len(), row, &result))?;
                if let Err(reason) = &result
                    && !std::mem::replace(has_failed, true)
                {
                    output::say(format_args!("{}: on {}, {reason}", row.title(), input.name()));
                }
                self.status = self.status.max(status_of(&result));
                done += 1;
                job.reach(done)?;
            }
        }
        Ok(())
    }

    /// The totals, the legend, and then each file.
    fn print_tables(&mut self, samples: &[Sample], only_totals: bool) -> Result<()> {
        let size = samples.iter().map(|sample| sample.size).sum();
        let title = match samples {
            [] => return Ok(()),
            [only] if !only_totals => only.name.clone(),
            _ => format!("total over {}", counted(samples.len(), "file")),
        };
        let (table, is_live) = (Table::new(&self.rows, size), size >= LARGE_INPUT);
        if is_live {
            output::print(|out| table.write_heading(out, &title))?;
        }

        self.job.begin("comparing", samples.len() * self.rows.len());
        let (mut results, mut totals) = (Vec::new(), Vec::new());
        for (index, row) in self.rows.iter_mut().enumerate() {
            let progress = (&self.job, index * samples.len());
            let measure =
                || measure_each(samples, progress, |plain| row.measure(plain, &self.bench));
            results.push(progress::showing(&self.job, measure)?);
            totals.push(total(samples, &results[index]));
            self.status = results[index].iter().map(status_of).fold(self.status, Status::max);
            if is_live {
                output::print(|out| table.write_early_row(out, row, &totals[index]))?;
            }
        }

        output::print(|out| {
            if is_live {
                table.write_choices(out, &self.rows, &totals)?;
            } else {
                table.write(out, &title, &self.rows, &totals)?;
            }
            table::write_legend(out, &self.rows, &totals)?;
            let is_wanted = samples.len() > 1 && !only_totals;
            for (index, sample) in samples.iter().enumerate().filter(|_| is_wanted) {
                let own: Vec<Measured> = results.iter().map(|row| row[index].clone()).collect();
                writeln!(out)?;
                Table::new(&self.rows, sample.size).write(out, &sample.name, &self.rows, &own)?;
            }
            Ok(())
        })
    }
}

fn status_of(result: &Measured) -> Status {
    match result {
        Ok(outcome) => Status::of_stream(outcome.verdict != Verdict::Wrong),
        Err(_) => Status::Refused,
    }
}
