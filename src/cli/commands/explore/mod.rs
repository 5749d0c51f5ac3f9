//! `lzscope [FILE]` and `lzscope learn`: the explorer.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use color_eyre::Result;
use color_eyre::eyre::{bail, ensure, eyre};
use crossterm::event::KeyEvent;

use super::{compare, stats};

use crate::analysis::flags;
use crate::analysis::offset::Offset;
use crate::analysis::practice::Plan;
use crate::cli::args::InputArgs;
use crate::cli::input::{Input, Origin, is_piped};
use crate::cli::large::{self, Purpose};
use crate::cli::loading::{bridged, indexed, resemblance};
use crate::cli::output::{self, Destination};
use crate::cli::{Status, entry, progress, shell};
use crate::codec::Job;
use crate::files;
use crate::model::{Loader, Model, Opened, Reading};
use crate::ui::{self, Launch, Lesson, Loaded, Opening, Palette, Pane, SampleFolder, parse_keys};

/// Inputs up to this size load faster than a preview of them would.
const NO_PREVIEW_BYTES: usize = 8 << 10;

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

/// What is pressed first, and whether the screen is saved rather than shown.
#[derive(clap::Args, Default)]
#[command(next_help_heading = "Explorer")]
struct ScreenArgs {
    /// Press these keys first, such as "s Tab Right Right"
    #[arg(long, value_name = "KEYS", value_parser = key_words, allow_hyphen_values = true)]
    keys: Option<String>,
    /// Save the screen as a picture and exit
    #[arg(long, value_name = "OUT")]
    svg: Option<PathBuf>,
    /// The screen's size in columns and rows [default: 120x36]
    #[arg(long, value_name = "COLSxROWS", value_parser = screen_size, requires = "svg")]
    size: Option<(u16, u16)>,
    /// The picture's colours: dark, or light for white slides [default: dark]
    #[arg(long, value_enum, ignore_case = true, hide_possible_values = true, requires = "svg")]
    theme: Option<Palette>,
    /// Save one pane alone: hex, tokens, stats, or view for what --keys has opened
    #[arg(
        long,
        value_name = "NAME",
        value_enum,
        ignore_case = true,
        hide_possible_values = true,
        requires = "svg"
    )]
    pane: Option<Pane>,
    /// Replace the picture if it exists
    #[arg(short, long, requires = "svg")]
    force: bool,
}

impl ScreenArgs {
    fn keys(&self) -> Vec<KeyEvent> {
        parse_keys(self.keys.as_deref().unwrap_or_default())
    }

    fn save(&self, launch: Launch, path: &Path) -> Result<()> {
        let (destination, job) = (Destination::new(Some(path), self.force)?, Job::default());
        let other_kinds = ["png", "jpg", "jpeg", "gif", "pdf"];
        if other_kinds
            .iter()
            .any(|kind| path.extension().is_some_and(|it| it.eq_ignore_ascii_case(kind)))
        {
            output::say(format_args!(
                "{} will hold SVG, whatever its name says",
                files::shown(path)
            ));
        }
        let size = self.size.unwrap_or((120, 36));
        let picture =
            progress::showing(&job, || ui::picture(announcing(launch), size, self.pane, &job))?;
        destination.write(picture.to_svg(self.theme.unwrap_or_default()).as_bytes())
    }
}

/// Refuses a word that looks like a key's name but is none, which would else be typed out.
fn key_words(typed: &str) -> Result<String, String> {
    let looks_like_name = |word: &&str| {
        word.len() > 2
            && word.starts_with(char::is_uppercase)
            && word.chars().all(char::is_alphabetic)
    };
    match typed.split_whitespace().filter(looks_like_name).find(|word| parse_keys(word).len() > 1) {
        Some(word) => {
            Err(format!("no key is called {word}; to type those letters, put spaces between them"))
        }
        None => Ok(typed.into()),
    }
}

fn screen_size(typed: &str) -> Result<(u16, u16), String> {
    let side = |text: &str| text.trim().parse().ok().filter(|cells| (1..=1000).contains(cells));
    let size = typed
        .split_once(['x', 'X', '×', ','])
        .and_then(|(columns, rows)| side(columns).zip(side(rows)));
    size.ok_or_else(|| "expected columns and rows from 1 to 1000, such as 120x36".into())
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
    let (input, loader) = (input_or_sample(&args.input), args.input.loader(Reading::Declared)?);
    let opening = Opening { at: args.at, keys: args.screen.keys(), ..Opening::default() };
    let launch = match args.input.file.as_deref().filter(|path| path.is_dir()) {
        Some(folder) if is_shown => launch_folder(folder, &args, loader, opening)?,
        Some(folder) => return compare::run_on_folder(folder, &args.input),
        None if is_shown => launch(args.input, input, loader, args.against, opening),
        None => return stats::print(&args.input, &input, &loader, false),
    };
    if let Some(path) = &args.screen.svg {
        args.screen.save(launch, path)?;
        return Ok(Status::Done);
    }
    ensure!(
        !is_dumb_terminal(),
        "{DUMB_TERMINAL}; lzscope stats, tokens, explain and check print plain text, and --svg OUT saves a picture"
    );
    ui::explore(launch)?;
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
    let loaded = Loaded { model, remarks: Vec::new(), resemblance: None, against: None };
    let opening = Opening { folder: Some(folder), ..opening };
    Ok(Launch { name, load: Box::new(|_, _| Ok(loaded)), opening })
}

pub(super) fn learn(LearnArgs { lesson, screen }: LearnArgs) -> Result<Status> {
    let args = InputArgs::default();
    let mut opening = if lesson.is_some() {
        Opening { lesson, ..Opening::default() }
    } else {
        Opening::lesson_menu()
    };
    opening.keys.extend(screen.keys());
    let (input, loader) = (sample(&args), args.loader(Reading::Plain)?);
    let launch = launch(args, input, loader, None, opening);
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
    ui::explore(launch)?;
    Ok(Status::Done)
}

pub(super) fn practise(plan: Plan) -> Result<Status> {
    ensure!(!is_dumb_terminal(), "{DUMB_TERMINAL}; --sheet prints the exercises");
    let (args, opening) =
        (InputArgs::default(), Opening { practice: Some(plan), ..Opening::default() });
    let (input, loader) = (sample(&args), args.loader(Reading::Plain)?);
    ui::explore(launch(args, input, loader, None, opening))?;
    Ok(Status::Done)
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

fn launch(
    args: InputArgs,
    input: Input,
    loader: Loader,
    against: Option<PathBuf>,
    opening: Opening,
) -> Launch {
    let name = input.name();
    let load = move |job: &Job, show_preview: &mut dyn FnMut(Model)| {
        let mut loader = Loader { options: loader.options.for_job(job), ..loader };
        let mut preview = |start: &[u8]| {
            // What goes wrong here goes wrong again with the whole input, and is reported then.
            let quiet = Loader { options: loader.options.for_job(&job.part()), ..loader.clone() };
            if start.len() > NO_PREVIEW_BYTES
                && quiet.options.entry.is_none()
                && let Ok(preview) = quiet.preview(start)
            {
                show_preview(preview);
            }
        };
        // Two streams are laid side by side only in memory.
        let loaded = match against {
            Some(_) => large::Loaded::Whole(input.read_with_start(job, &mut preview)?),
            None => large::load(&input, &loader, Purpose::Exploring, &mut preview)?,
        };
        let bytes = match loaded {
            large::Loaded::Whole(bytes) => bytes,
            large::Loaded::Large(large) => {
                let remarks = large.detected.iter().map(flags::detected).collect();
                return Ok(Loaded {
                    model: indexed(&large)?,
                    remarks,
                    resemblance: None,
                    against: None,
                });
            }
        };
        let bytes = entry::taken_out(bytes, &mut loader)?;
        let opened = bridged(loader.model(bytes)?, job)?;
        let mut remarks: Vec<String> = input.remark().map(String::from).into_iter().collect();
        remarks.extend(opened.remark.as_ref().map(flags::remark));
        let resemblance = resemblance(&args, &opened);
        let mut loaded = Loaded { model: opened.value, remarks, resemblance, against: None };
        if let Some(path) = against {
            let input = Input::whole_file(&path, loader.options.max_size);
            let Opened { value, remark } = second_stream(&input, &loader)?;
            let named = |remark| format!("{}: {}", input.name(), flags::remark(&remark));
            loaded.remarks.extend(remark.map(named));
            loaded.against = Some((input.name(), value));
        }
        Ok(loaded)
    };
    Launch { name, load: Box::new(load), opening }
}

/// Has the remarks printed, since a picture shows none.
fn announcing(launch: Launch) -> Launch {
    let load = move |job: &Job, show_preview: &mut dyn FnMut(Model)| {
        let loaded = (launch.load)(job, show_preview)?;
        loaded.remarks.iter().for_each(output::say);
        loaded.resemblance.iter().map(flags::resemblance).for_each(output::say);
        Ok(loaded)
    };
    Launch { load: Box::new(load), ..launch }
}

/// The file of `--against`, in a format that it declares, the one named for the first, or a guessed one.
fn second_stream(input: &Input, first: &Loader) -> Result<Opened<Model>> {
    let bytes = input.read(&first.options.job)?;
    let mut loader = Loader { reading: Reading::Declared, codec: None, ..first.clone() };
    loader.options = loader.options.for_other_stream();
    if loader.input_format(&bytes)?.value.is_none() {
        loader.reading = if matches!(first.reading, Reading::As(_)) {
            first.reading.clone()
        } else {
            Reading::Auto
        };
    }
    loader.model(bytes).map_err(|error| {
        color_eyre::Report::new(error).wrap_err(format!("--against {}", input.name()))
    })
}
