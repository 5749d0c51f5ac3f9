//! `lzscope [FILE]` and `lzscope learn`: the explorer.

mod loading;
mod screen;

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use color_eyre::Result;
use color_eyre::eyre::{bail, ensure, eyre};

use super::{compare, stats};
use crate::analysis::offset::Offset;
use crate::analysis::practice::Plan;
use crate::cli::args::InputArgs;
use crate::cli::input::{Input, Origin, is_piped};
use crate::cli::unused::{self, Need};
use crate::cli::{Status, shell};
use crate::codec::uses::{self, Choice};
use crate::files;
use crate::model::{Loader, Model, Reading};
use crate::ui::{self, Launch, Lesson, Loaded, Opening, SampleFolder};
use loading::{after_loading, launch};
use screen::ScreenArgs;

const DUMB_TERMINAL: &str =
    "the explorer needs a terminal that can move its cursor, and TERM is dumb";

#[derive(clap::Args, Default)]
pub(super) struct Args {
    #[command(flatten)]
    pub input: InputArgs,
    /// Taken only to say what to type instead.
    #[arg(hide = true)]
    more_files: Vec<PathBuf>,
    /// The same.
    #[arg(long, hide = true)]
    tool: Vec<String>,
    /// Select the token at this plain offset, or with an s before it, this stream offset
    #[arg(long, value_name = "OFFSET", value_parser = Offset::parse, help_heading = "Explorer")]
    at: Option<Offset>,
    /// Show a second stream's tokens alongside
    #[arg(long, value_name = "FILE", help_heading = "Explorer")]
    against: Option<PathBuf>,
    #[command(flatten)]
    screen: ScreenArgs,
}

#[derive(clap::Args)]
pub(super) struct LearnArgs {
    /// A lesson's number or name; without one, the menu opens
    #[arg(value_parser = Lesson::find)]
    lesson: Option<Lesson>,
    #[command(flatten)]
    screen: ScreenArgs,
}

/// What someone who has named several files may have meant.
fn advice_on_several(first: &Path, more: &[PathBuf]) -> String {
    let word = |path: &Path| shell::word(path.as_os_str().as_encoded_bytes());
    let (one, rule) = (word(first), "the explorer opens one file");
    // A mistyped or misplaced command looks just like a file.
    let mut all = [first].into_iter().chain(more.iter().map(PathBuf::as_path));
    if let Some(missing) = all.find(|path| !path.exists() && *path != Path::new("-")) {
        return format!(
            "{rule}, and {} is none; a command such as compare goes first (--help lists them), and --against FILE shows a second stream",
            files::shown(missing)
        );
    }
    match more {
        [other] => format!(
            "{rule}; lzscope {one} --against {other} shows two streams side by side, and lzscope compare {one} {other} measures codecs on both",
            other = word(other)
        ),
        _ => format!(
            "{rule}; --against FILE shows a second stream alongside, and lzscope compare FILE... measures codecs on many"
        ),
    }
}

pub(super) fn run(args: Args) -> Result<Status> {
    if let Some(first) = args.input.file.as_deref().filter(|_| !args.more_files.is_empty()) {
        bail!(advice_on_several(first, &args.more_files));
    }
    ensure!(
        args.tool.is_empty(),
        "the explorer runs no other programs; --tool goes with lzscope compare"
    );
    let is_shown = args.screen.svg.is_some() || io::stdout().is_terminal();
    if !is_shown {
        unused::lacks(Need::Screen, "standard output is no terminal, so the explorer did not open");
    }
    let (input, loader) = (input_or_sample(&args.input), args.input.loader(Reading::Declared)?);
    let opening = Opening { at: args.at, keys: args.screen.keys(), ..Opening::default() };
    let launch = match args.input.file.as_deref().filter(|path| path.is_dir()) {
        Some(folder) if is_shown => launch_folder(folder, &args, loader, opening)?,
        Some(folder) => return compare::run_on_folder(folder, &args.input),
        None if is_shown => launch(args.input, input, loader, args.against, opening),
        None => return stats::print(&args.input, &input, &loader, false),
    };
    if let Some(path) = &args.screen.svg {
        let launch = if launch.opening.keys.is_empty() { launch } else { taking_keys(launch) };
        args.screen.save(launch, path)?;
        return Ok(Status::Done);
    }
    ensure!(
        !is_dumb_terminal(),
        "{DUMB_TERMINAL}; lzscope stats, tokens, explain and check print plain text, and --svg OUT saves a picture"
    );
    explore(launch)?;
    Ok(Status::Done)
}

/// The comparison of a folder's files, with a row for the codec and the settings that were given.
fn launch_folder(path: &Path, args: &Args, loader: Loader, opening: Opening) -> Result<Launch> {
    let source = &args.input.source;
    let picks_bytes = source.skip.or(source.length).is_some() || source.entry.is_some();
    let reads_streams = source.from.as_ref().is_some_and(|from| *from != Reading::Plain);
    ensure!(
        !(picks_bytes || reads_streams || source.is_spelled() || source.has_marks()),
        "the explorer takes a folder's files as they are; lzscope compare has the flags that change them"
    );
    ensure!(
        args.at.is_none() && args.against.is_none(),
        "--at and --against need a file, not a folder"
    );
    let name = files::shown(path);
    let folder = SampleFolder::list(path, loader.options.max_size)
        .map_err(|why| eyre!("cannot open {name}: {why}"))?;
    let model = Model::encode(Vec::new(), &loader.target(), &loader.options)?;
    // The comparison starts only once the explorer is open, and has codecs that take a dictionary.
    uses::note(Choice::Dictionary);
    let loaded = Loaded { model, remarks: Vec::new(), resemblance: None, against: None };
    let opening = Opening { folder: Some(folder), ..opening };
    Ok(Launch { name, load: Box::new(|_, _| Ok(loaded)), opening })
}

pub(super) fn learn(LearnArgs { lesson, screen }: LearnArgs) -> Result<Status> {
    let mut opening = if lesson.is_some() {
        Opening { lesson, ..Opening::default() }
    } else {
        Opening::lesson_menu()
    };
    opening.keys.extend(screen.keys());
    let launch = launch_sample(opening)?;
    if let Some(path) = &screen.svg {
        screen.save(launch, path)?;
        return Ok(Status::Done);
    }
    ensure!(
        io::stdout().is_terminal(),
        "the lessons need a terminal; lzscope learn --help lists them, and --svg OUT saves a page"
    );
    ensure!(
        !is_dumb_terminal(),
        "{DUMB_TERMINAL}; lzscope tokens and explain show the same tokens as plain text"
    );
    explore(launch)?;
    Ok(Status::Done)
}

pub(super) fn practise(plan: Plan) -> Result<Status> {
    ensure!(!is_dumb_terminal(), "{DUMB_TERMINAL}; --sheet prints the exercises");
    explore(launch_sample(Opening { practice: Some(plan), ..Opening::default() })?)?;
    Ok(Status::Done)
}

/// Opens the explorer, with a remark on each flag that the loading had no use for.
fn explore(launch: Launch) -> Result<()> {
    // The user may quit before the input has loaded, and then it is not known what would be used.
    unused::set_ready(false);
    ui::explore(after_loading(taking_keys(launch), |loaded| {
        unused::set_ready(true);
        loaded.remarks.extend(unused::remarks());
    }))
}

/// A key can ask why a token was chosen, which has a use for some flags.
fn taking_keys(launch: Launch) -> Launch {
    after_loading(launch, |loaded| unused::may_explain(&loaded.model))
}

fn launch_sample(opening: Opening) -> Result<Launch> {
    let args = InputArgs::default();
    let (input, loader) = (sample(&args), args.loader(Reading::Plain)?);
    Ok(launch(args, input, loader, None, opening))
}

fn is_dumb_terminal() -> bool {
    std::env::var_os("TERM").is_some_and(|name| name == "dumb")
}

fn sample(args: &InputArgs) -> Input {
    let (name, bytes) = ui::SAMPLE;
    args.source.input_from(Origin::Given(name, bytes.into()))
}

fn input_or_sample(args: &InputArgs) -> Input {
    let is_given = |input: &Input| {
        args.file.is_some() || !matches!(input.origin, Origin::StandardInput) || is_piped()
    };
    args.source.input(args.file.as_deref()).filter(is_given).unwrap_or_else(|| sample(args))
}
