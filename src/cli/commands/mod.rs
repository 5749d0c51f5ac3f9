//! One file for each subcommand, and what several of them share.

mod check;
pub(super) mod compare;
pub(super) mod decode;
pub(super) mod encode;
pub(super) mod explain;
pub(super) mod explore;
mod manual;
pub(super) mod repair;
mod stats;
pub(super) mod tokens;

use color_eyre::Result;
use color_eyre::eyre::eyre;

use super::args::{Cli, Command, InputArgs};
use super::input::Input;
use super::{Status, output, progress};
use crate::codec::Fault;
use crate::model::{Layer, Model, Opened, Reading, Recipe};
use crate::text::counted;

pub(super) fn run(cli: Cli) -> Result<Status> {
    match cli.command {
        None => explore::run(cli.explore),
        Some(Command::Encode(args)) => encode::run(&args),
        Some(Command::Decode(args)) => decode::run(&args),
        Some(Command::Tokens(args)) => tokens::run(&args),
        Some(Command::Stats(args)) => stats::run(&args),
        Some(Command::Explain(args)) => explain::run(&args),
        Some(Command::Check(args)) => check::run(&args),
        Some(Command::Repair(args)) => repair::run(&args),
        Some(Command::Compare(args)) => compare::run(&args),
        Some(Command::Learn { lesson }) => explore::learn(lesson),
        Some(Command::Completions { shell }) => manual::completions(shell),
        Some(Command::Man) => manual::page(),
    }
}

/// The value, after telling the user how it came about.
fn announced<T>(opened: Opened<T>) -> T {
    opened.remark.into_iter().for_each(output::say);
    opened.value
}

fn model_of(args: &InputArgs) -> Result<Model> {
    load(&args.input()?, &args.recipe(Reading::Declared)?)
}

fn load(input: &Input, recipe: &Recipe) -> Result<Model> {
    let job = &recipe.options.job;
    progress::showing(job, || Ok(recipe.model(input.read(job)?)?)).map(announced)
}

/// The layer that `--layer` names, or else the last.
fn layer_of(model: &Model, number: Option<usize>) -> Result<&Layer> {
    let Some(number) = number else { return Ok(model.last_layer()) };
    let layer = number.checked_sub(1).and_then(|index| model.layers().get(index));
    layer.ok_or_else(|| {
        eyre!(
            "--layer {number} is out of range: {} has {}",
            model.codec(),
            counted(model.layers().len(), "layer")
        )
    })
}

/// A fault or a warning on one line.
fn summary(fault: &Fault) -> String {
    let layer = if fault.layer > 1 { format!("layer {}, ", fault.layer) } else { String::new() };
    format!("{}: {layer}{}", fault.code, fault.message)
}

/// Names a model's first fault, if it has one.
fn status_of(model: &Model) -> Status {
    if let Some(fault) = model.faults().next() {
        output::say(format_args!(
            "the stream has {}; the first is {}",
            counted(model.fault_count(), "fault"),
            summary(fault)
        ));
    }
    Status::of_stream(model.fault_count() == 0)
}
