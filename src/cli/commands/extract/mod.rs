//! `lzscope extract`.

mod plan;

use std::io;
use std::path::PathBuf;
use std::time::SystemTime;

use color_eyre::Result;
use color_eyre::eyre::{bail, ensure, eyre};

use super::list;
use crate::analysis::contents::{Extractor, Part, State};
use crate::cli::args::{InputArgs, UnknownArgs};
use crate::cli::large::Purpose;
use crate::cli::output::say;
use crate::cli::{Status, progress};
use crate::codec::{Job, Modified};
use crate::files::{Attributes, Folder, IfExists, reason, shown};
use crate::text::{counted, grouped};
use plan::{Plan, Reason, Step, Work};

/// Of each kind of remark, so many are made. `list` has them all.
const NAMED: usize = 10;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    pub input: InputArgs,
    /// Write into this folder, which is made if it is missing
    #[arg(short, long, value_name = "DIR", help_heading = "Output")]
    output: PathBuf,
    /// Replace files that exist
    #[arg(short, long, help_heading = "Output")]
    force: bool,
    /// Also write what survives of each damaged file, as NAME.damaged
    #[arg(long, help_heading = "Salvage")]
    salvage: bool,
    #[command(flatten)]
    unknown: UnknownArgs,
}

pub(super) fn run(args: &Args) -> Result<Status> {
    let place = shown(&args.output);
    ensure!(
        args.output.as_os_str() != "-",
        "extract writes into a folder; decode --entry NAME prints one file"
    );
    ensure!(
        !args.output.exists() || args.output.is_dir(),
        "cannot write into {place}: it is no folder"
    );
    let opened =
        list::open(&args.input, Purpose::Listing { reads_twice: true }, args.unknown.guess)?;
    let plan = Plan::new(&opened.contents.parts, args.salvage);
    // Without the flag, reading has already held the total to what the input can honestly make.
    args.input.source.max_size.map_or(Ok(()), |max_size| check_size(&plan, max_size))?;

    let mut failures = Vec::new();
    if !plan.steps.is_empty() {
        let if_exists = if args.force { IfExists::Replace } else { IfExists::Refuse };
        let folder = Folder::open(&args.output, if_exists);
        let folder =
            folder.map_err(|error| eyre!("cannot write into {place}: {}", reason(&error)))?;
        if let Some(step) =
            plan.steps.iter().find(|step| !args.force && is_in_the_way(&folder, step))
        {
            bail!(
                "{} exists, so nothing was written; add --force to replace it",
                shown(&args.output.join(&step.path))
            );
        }
        let (job, extractor) = (opened.job(), opened.extractor(args.unknown.fill()));
        failures = progress::showing(job, || Writer { folder, extractor }.write_all(&plan, job))?;
    }

    report(&plan, &failures, args);
    let is_refused = |(_, why): &(&Part, Reason)| *why != Reason::Special;
    let status = list::conclude(&opened.contents)
        .max(Status::of_stream(!plan.left_out.iter().any(is_refused)));
    Ok(if failures.is_empty() { status } else { Status::Refused })
}

fn check_size(plan: &Plan, max_size: usize) -> Result<()> {
    let files = plan.steps.iter().filter(|step| step.work == Work::File);
    let total = files.fold(0, |total: usize, step| total.saturating_add(step.part.written_bytes()));
    ensure!(
        total <= max_size,
        "the files have {}, which passes --max-size ({}); nothing was written",
        counted(total, "byte"),
        counted(max_size, "byte")
    );
    Ok(())
}

fn is_in_the_way(folder: &Folder, step: &Step) -> bool {
    folder.has(&step.path) && !(step.work == Work::Folder && folder.has_folder(&step.path))
}

struct Writer<'a> {
    folder: Folder,
    extractor: Extractor<'a>,
}

type Failure<'a> = (&'a Step<'a>, io::Error);

impl Writer<'_> {
    /// Links come after the files, so that nothing is written through one. A folder gets its time and
    /// its permissions last, since writing in it would change the one and may need other ones.
    fn write_all<'a>(mut self, plan: &'a Plan, job: &Job) -> Result<Vec<Failure<'a>>> {
        let is_new_folder =
            |step: &&Step| step.work == Work::Folder && !self.folder.has(&step.path);
        let mut new_folders: Vec<&Step> = plan.steps.iter().filter(is_new_folder).collect();
        let (links, others): (Vec<&Step>, Vec<&Step>) =
            plan.steps.iter().partition(|step| matches!(step.work, Work::Link(_)));
        let mut failures = Vec::new();
        self.extractor.begin();
        for (done, step) in others.into_iter().chain(links).enumerate() {
            job.check_cancelled()?;
            match self.write(step)? {
                Err(error) if affects_all(&error) => {
                    let written = counted(done - failures.len(), "entry");
                    bail!(
                        "cannot write {}: {}; stopped after {written}",
                        shown(&step.path),
                        reason(&error)
                    )
                }
                Err(error) => failures.push((step, error)),
                Ok(()) => {}
            }
        }
        for (path, error) in self.folder.place_all() {
            failures.extend(plan.steps.iter().find(|it| it.path == path).map(|step| (step, error)));
        }
        new_folders.sort_by(|one, other| other.path.cmp(&one.path));
        new_folders.retain(|step| self.folder.has_folder(&step.path));
        for step in new_folders {
            let finished = self.folder.finish_folder(&step.path, attributes(step.part));
            failures.extend(finished.err().map(|error| (step, error)));
        }
        self.extractor.finish()?;
        Ok(failures)
    }

    fn write(&mut self, Step { part, path, work, .. }: &Step) -> Result<io::Result<()>> {
        Ok(match work {
            Work::File => {
                let written = self
                    .folder
                    .write_file(path, attributes(part), |file| self.extractor.write(part, file));
                Extractor::reading_error(written)?
            }
            Work::Folder => self.folder.make_folder(path),
            Work::HardLink(target) => self.folder.make_hard_link(path, target),
            Work::Link(target) => self.folder.make_link(path, target),
        })
    }
}

fn affects_all(error: &io::Error) -> bool {
    use io::ErrorKind::{QuotaExceeded, ReadOnlyFilesystem, StorageFull};
    matches!(error.kind(), StorageFull | QuotaExceeded | ReadOnlyFilesystem)
}

fn attributes(part: &Part) -> Attributes {
    let time = |modified| match modified {
        Modified::At(time) => Some(time),
        Modified::Local(clock) => jiff::tz::TimeZone::system().to_timestamp(clock).ok(),
    };
    Attributes {
        mode: part.header.mode,
        modified: part.header.modified.and_then(time).map(SystemTime::from),
    }
}

fn report(plan: &Plan, failures: &[Failure], args: &Args) {
    let failed =
        |(step, error): &Failure| format!("cannot write {}: {}", shown(&step.path), reason(error));
    say_some(failures.iter().map(failed));
    let left_out = |(part, why): &(&Part, Reason)| {
        format!("left out {}: {}", part.shown_name(), words(part, *why))
    };
    say_some(plan.left_out.iter().map(left_out));

    let has_failed = |step: &&Step| failures.iter().any(|(failed, _)| std::ptr::eq(*failed, *step));
    let written: Vec<&Step> = plan.steps.iter().filter(|step| !has_failed(step)).collect();
    say_some(written.iter().filter_map(|step| {
        let why =
            step.part.state.reason().or(step.is_renamed.then_some("a later entry has its name"))?;
        Some(format!("wrote {}: {why}", shown(&step.path)))
    }));
    if written.iter().any(|step| step.part.header.name.starts_with(b"/")) {
        say("names that start with / were written inside the folder");
    }
    let files =
        written.iter().filter(|step| step.work != Work::Folder).map(|step| &step.part.state);
    if !written.is_empty() {
        let count = counted(files.clone().count(), "file");
        say(format!("wrote {count} to {}: {}", shown(&args.output), State::tally(files))
            .trim_end_matches([':', ' ']));
    }
    if !args.salvage && plan.left_out.iter().any(|(part, _)| part.state.is_damaged()) {
        say("--salvage writes what survives of the damaged files, as NAME.damaged");
    }
}

fn say_some(mut remarks: impl Iterator<Item = String>) {
    remarks.by_ref().take(NAMED).for_each(say);
    match remarks.count() {
        0 => {}
        more => say(format_args!("and {} more like that", grouped(more))),
    }
}

fn words(part: &Part, why: Reason) -> &str {
    match why {
        Reason::State => part.state.trouble().unwrap_or_default(),
        Reason::NothingSurvives => "none of its bytes could be read",
        Reason::Special => "it is a device or a pipe",
        Reason::Name(refusal) => refusal.words(),
        Reason::LinkLeadsOut => "the link may lead out of the folder",
        Reason::TargetIsMissing => "it is another name for a file that was not written",
    }
}
