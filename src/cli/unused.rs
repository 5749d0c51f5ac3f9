//! Saying which of the given flags had no effect.
//!
//! [`need_of`] says what each flag needs in order to have one. After the command, that is held
//! against what the run has done. A flag counts as unused only if no value of it could have mattered,
//! so a limit that was not reached is not named, and nor is `--force` where no file was in the way.

use std::ffi::OsStr;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};

use clap::ArgMatches;
use clap::parser::ValueSource;

use crate::codec::uses::{self, Choice, Uses};
use crate::codec::{Format, Parameter};
use crate::model::Model;
use crate::text::listed;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Need {
    /// The flag is always obeyed, or else refused.
    Nothing,
    /// A format that is written or read with this setting.
    Setting(Parameter),
    /// Work that has noted this in [`uses`].
    Use(Choice),
    /// Output that goes to a file.
    OutputFile,
    /// The explorer's screen. A command that has none says so with [`lacks`].
    Screen,
    /// A reading that heeds marks of damage. A command that has none says so with [`lacks`].
    MarkedReading,
}

/// `None` for what is no flag, such as one of clap's groups. A test holds this to clap's list.
fn need_of(id: &str) -> Option<Need> {
    Some(match id {
        "window" => Need::Setting(Parameter::Window),
        "min_match" => Need::Setting(Parameter::MinMatch),
        "max_match" => Need::Setting(Parameter::MaxMatch),
        "min_run" => Need::Setting(Parameter::MinRun),
        "level" => Need::Setting(Parameter::Level),
        "parse" => Need::Use(Choice::Parse),
        "dictionary" => Need::Use(Choice::Dictionary),
        "entry" => Need::Use(Choice::Entry),
        "fill" => Need::Use(Choice::Fill),
        "guess" => Need::Use(Choice::Guess),
        "reference" => Need::Use(Choice::Reference),
        "force" => Need::OutputFile,
        "at" | "against" | "keys" => Need::Screen,
        "damaged" | "mapfile" => Need::MarkedReading,
        // What the input is.
        "file" | "files" | "more_files" | "text" | "hex" | "tokens" | "input_encoding" | "skip"
        | "length" | "from" | "merge" => Need::Nothing,
        // What to do with it.
        "codec" | "salvage" | "layer" | "tool" | "lesson" | "seed" | "shell" => Need::Nothing,
        // Limits.
        "max_size" | "threads" | "tool_timeout" => Need::Nothing,
        // Where the output goes, and in what form.
        "output" | "map" | "svg" | "size" | "theme" | "pane" | "json" | "csv" | "totals"
        | "textbook" | "sheet" => Need::Nothing,
        _ => return None,
    })
}

/// The flags of the command that runs.
static GIVEN: OnceLock<ArgMatches> = OnceLock::new();
static LACKS: Mutex<Vec<(Need, &str)>> = Mutex::new(Vec::new());
static IS_READY: AtomicBool = AtomicBool::new(true);

/// Is called once, before the command runs.
pub(super) fn watch(program: &ArgMatches) {
    let given = GIVEN.get_or_init(|| program.subcommand().map_or(program, |(_, it)| it).clone());
    // The record costs a little for each reading, and a search for a repair makes many.
    if flags(given).any(|(_, need)| matches!(need, Need::Setting(_) | Need::Use(_))) {
        uses::start();
    }
}

/// While work that may use a flag is under way in the background, no flag is called unused.
pub(super) fn set_ready(is_ready: bool) {
    IS_READY.store(is_ready, Ordering::SeqCst);
}

/// Notes that this run does not have what some flags need, and why.
pub(super) fn lacks(need: Need, why: &'static str) {
    LACKS.lock().unwrap_or_else(PoisonError::into_inner).push((need, why));
}

/// Notes that the tokens of a model may be explained. That runs our search again, with the settings
/// and the dictionary, whoever wrote the stream.
pub(super) fn may_explain(model: &Model) {
    for format in model.layers().iter().map(|layer| layer.format()) {
        let searches = format.rules(model.settings()).is_some();
        uses::note_settings(model.settings(), |parameter| match parameter {
            Parameter::Window | Parameter::MinMatch | Parameter::MaxMatch => searches,
            Parameter::Level => searches && format.library().is_none(),
            Parameter::MinRun => format.runs().is_some(),
        });
        if format.takes_dictionary() {
            uses::note(Choice::Dictionary);
        }
    }
}

/// A sentence for each flag that has had no effect so far.
pub(super) fn remarks() -> Vec<String> {
    let Some(given) = GIVEN.get().filter(|_| IS_READY.load(Ordering::SeqCst)) else {
        return Vec::new();
    };
    let uses = uses::so_far();
    let remark = |(id, need): (&str, Need)| {
        let why = why_unmet(need, id, given, &uses)?;
        Some(format!("--{} was not used: {why}", id.replace('_', "-")))
    };
    flags(given).filter_map(remark).collect()
}

fn flags(given: &ArgMatches) -> impl Iterator<Item = (&str, Need)> {
    let ids = given.ids().map(clap::Id::as_str);
    let typed = ids.filter(|id| given.value_source(id) == Some(ValueSource::CommandLine));
    typed.filter_map(|id| Some((id, need_of(id)?)))
}

fn why_unmet(need: Need, id: &str, given: &ArgMatches, uses: &Uses) -> Option<String> {
    match need {
        Need::Nothing => None,
        Need::Setting(parameter) => {
            let mut values = given.try_get_many::<usize>(id).ok()??;
            let is_used = values.any(|&it| uses.choices.contains(&Choice::Number(parameter, it)));
            (!is_used).then(|| why_unused(Choice::Number(parameter, 0), uses))
        }
        Need::Use(choice) => (!uses.choices.contains(&choice)).then(|| why_unused(choice, uses)),
        Need::OutputFile => {
            let values = |id| given.try_get_raw(id).ok().flatten().into_iter().flatten();
            let mut places = ["output", "map", "svg"].into_iter().flat_map(values);
            places.all(|place| place == OsStr::new("-")).then(|| "no file is written".into())
        }
        Need::Screen | Need::MarkedReading => {
            let lacks = LACKS.lock().unwrap_or_else(PoisonError::into_inner);
            lacks.iter().find(|(lacked, _)| *lacked == need).map(|&(_, why)| why.into())
        }
    }
}

fn why_unused(choice: Choice, uses: &Uses) -> String {
    let has_taker = uses.read.iter().any(|format| format.takes_dictionary());
    let noun = match choice {
        Choice::Entry => return "no archive or list of streams was looked into".into(),
        Choice::Fill => return "no unknown byte was written".into(),
        Choice::Guess => return "no byte was guessed".into(),
        Choice::Reference => {
            return "it fills no gap; to fill one, it must have what lies on both sides, the same distance apart".into();
        }
        Choice::Dictionary if has_taker => return "the stream asks for no dictionary".into(),
        Choice::Dictionary => "dictionary",
        Choice::Parse => "parse",
        Choice::Number(parameter, _) => parameter.name(),
    };
    let is_for_writing = matches!(choice, Choice::Parse | Choice::Number(Parameter::Level, _));
    // The program also compresses on its own account, as it does the explorer's sample.
    let mut written = uses.written.clone();
    written.retain(|format| match choice {
        Choice::Number(parameter, _) => format.allowed(parameter).is_none(),
        Choice::Parse => !format.has_parse(),
        _ => !format.takes_dictionary(),
    });
    match (names(&written), names(&uses.read)) {
        (Some(written), _) => format!("writing {written} takes no {noun}"),
        _ if is_for_writing => "nothing was compressed".into(),
        (None, Some(read)) => format!("reading {read} takes no {noun}"),
        (None, None) => "nothing was compressed, and no stream was read".into(),
    }
}

fn names(formats: &[Format]) -> Option<String> {
    /// A comparison, or a search for the cause of damage, goes through more than are worth naming.
    const NAMED: usize = 3;

    // Some layers, such as the filters of xz, are no format that a user knows.
    let known = Format::all().filter(|format| formats.contains(format));
    match known.map(Format::name).collect::<Vec<_>>()[..] {
        [] => None,
        ref names if names.len() <= NAMED => Some(listed(names)),
        _ => Some("these formats".into()),
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;
    use crate::cli::commands::Cli;

    #[test]
    fn every_flag_of_every_command_says_what_it_needs() {
        let program = Cli::command();
        for flag in program.get_subcommands().chain([&program]).flat_map(|it| it.get_arguments()) {
            let id = flag.get_id().as_str();
            let need = need_of(id).unwrap_or_else(|| panic!("add {id} to need_of"));
            if need != Need::Nothing {
                assert_eq!(flag.get_long(), Some(&*id.replace('_', "-")));
            }
            if let Need::Setting(parameter) = need {
                assert_eq!(flag.get_long(), Some(parameter.name()));
                assert!(flag.get_value_parser().type_id() == std::any::TypeId::of::<usize>());
            }
        }
    }
}
