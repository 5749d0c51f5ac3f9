//! `lzscope completions` and `lzscope man`.

use std::io::{self, Write};

use clap::Command;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};
use color_eyre::Result;

use crate::cli::{Status, output};

pub(super) fn completions(shell: clap_complete::Shell, mut program: Command) -> Result<Status> {
    // The generator panics on a closed pipe, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut program, "lzscope", &mut script);
    output::print(|out| out.write_all(&script))?;
    Ok(Status::Done)
}

pub(super) fn page(program: &Command) -> Result<Status> {
    output::print(|out| write_page(out, program))?;
    Ok(Status::Done)
}

/// One page for the program and all its commands.
fn write_page(out: &mut impl Write, program: &Command) -> io::Result<()> {
    let man = Man::new(program.clone());
    man.render_title(out)?;
    man.render_name_section(out)?;
    man.render_synopsis_section(out)?;
    man.render_description_section(out)?;
    man.render_options_section(out)?;

    let mut roff = Roff::new();
    roff.control("SH", ["COMMANDS"]).text([roman(
        "Each command that reads an input also takes the input and codec flags above.",
    )]);
    for command in program.get_subcommands() {
        roff.control("SS", [format!("lzscope {}", command.get_name()).as_str()]);
        roff.text([roman(command.get_about().unwrap_or_default().to_string() + ".")]);
        let is_shared = |flag: &&clap::Arg| {
            program.get_arguments().any(|shared| {
                (shared.get_id(), shared.get_help()) == (flag.get_id(), flag.get_help())
            })
        };
        for flag in command.get_arguments().filter(|flag| !is_shared(flag)) {
            let value = flag
                .get_value_names()
                .filter(|_| flag.get_action().takes_values())
                .unwrap_or_default()
                .join(" ");
            let name = flag.get_long().map_or(value.clone(), |long| format!("--{long} {value}"));
            roff.control("TP", [])
                .text([bold(name.trim_end())])
                .text([roman(flag.get_help().unwrap_or_default().to_string())]);
        }
        verbatim(&mut roff, &command.get_after_help().unwrap_or_default().to_string());
    }
    verbatim(
        roff.control("SH", ["NOTES"]),
        &program.get_after_help().unwrap_or_default().to_string(),
    );
    roff.to_writer(out)
}

fn verbatim(roff: &mut Roff, text: &str) {
    roff.control("PP", []).control("nf", []);
    for line in text.lines() {
        roff.text([roman(line)]);
    }
    roff.control("fi", []);
}
