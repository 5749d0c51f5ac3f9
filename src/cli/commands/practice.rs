//! `lzscope practice`.

use std::io::{self, IsTerminal, Write};

use color_eyre::Result;
use color_eyre::eyre::{ensure, eyre};

use super::explore;
use crate::analysis::practice::{Plan, sheet};
use crate::analysis::textbook;
use crate::cli::args::CodecArgs;
use crate::cli::typed::with_notation;
use crate::cli::{Status, output};
use crate::codec::Format;

#[derive(clap::Args)]
#[command(mut_arg("codec", |codec| codec.help("Practise one format: rle, lz77 or triples [default: each]")))]
#[command(mut_arg("min_run", |run| run.help("The shortest run of rle [default: 2]")))]
#[command(mut_arg("level", |level| level.help("How hard to search for matches, 1 to 9 [default: 9]")))]
pub(super) struct Args {
    /// Choose the exercises; the same number gives the same ones [default: any]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Print the exercises and their key as Markdown
    #[arg(long)]
    sheet: bool,
    #[command(flatten)]
    codec: CodecArgs,
}

pub(super) fn run(args: &Args) -> Result<Status> {
    let plan = plan(args)?;
    let exercises = plan.exercises()?;
    if args.sheet {
        output::print(|out| out.write_all(sheet(plan.seed, &exercises).as_bytes()))?;
        return Ok(Status::Done);
    }
    ensure!(io::stdout().is_terminal(), "practice needs a terminal; --sheet prints the exercises");
    explore::practise(plan)
}

fn plan(args: &Args) -> Result<Plan> {
    let settings = args.codec.settings();
    let format = match &args.codec.codec {
        Some(codec) => {
            let format = with_notation(codec).ok_or_else(|| {
                eyre!("{codec} is not worked by hand; choose from {}", textbook::format_names())
            })?;
            codec.check_writable(settings)?;
            Some(format)
        }
        None => {
            Format::check_for_any(settings)?;
            None
        }
    };
    Ok(Plan { seed: args.seed.unwrap_or_else(Plan::any_seed), format, settings })
}
