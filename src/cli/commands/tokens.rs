//! `lzscope tokens`.

use std::io::{self, Write};

use color_eyre::Result;

use crate::analysis::describe::produced;
use crate::analysis::textbook;
use crate::cli::args::InputArgs;
use crate::cli::loading::{Traced, layer_of, status_after, status_of, traced};
use crate::cli::{Status, json, output};
use crate::codec::{Item, Kind, Match, Token};
use crate::model::{Layer, Reading};
use color_eyre::eyre::bail;

const BYTES_SHOWN: usize = 32;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    pub input: InputArgs,
    /// Print one JSON object a line
    #[arg(long, help_heading = "Output")]
    json: bool,
    /// Print the tokens alone, as a textbook writes them
    #[arg(long, conflicts_with = "json", help_heading = "Output")]
    textbook: bool,
    /// The layer of a chain to list, 1 being the file's own bits [default: the last with tokens]
    #[arg(long, value_name = "N", help_heading = "Output")]
    layer: Option<usize>,
}

pub(super) fn run(args: &Args) -> Result<Status> {
    let (input, loader) = (args.input.input()?, args.input.loader(Reading::Declared)?);
    let large = match traced(&args.input, &input, &loader)? {
        Traced::Large(large) => large,
        Traced::Model(model) => {
            let layer = layer_of(&model, args.layer)?;
            output::print(|out| {
                write_heading(out, args)?;
                write_items(out, layer, args)?;
                write_end(out, args)
            })?;
            return Ok(status_of(&model));
        }
    };
    if let Some(number) = args.layer.filter(|&number| number != 1) {
        bail!("--layer {number} is out of range: {} has 1 layer", large.stream.codec);
    }
    let (mut first_fault, mut fault_count) = (None, 0);
    output::print(|out| write_heading(out, args))?;
    for segment in Layer::segments(&large.stream)? {
        let segment = segment?;
        output::print(|out| write_items(out, &segment, args))?;
        first_fault = first_fault.or(segment.findings().faults.first().cloned());
        fault_count += segment.findings().fault_count;
    }
    output::print(|out| write_end(out, args))?;
    Ok(status_after(first_fault.as_ref(), fault_count))
}

fn write_heading(out: &mut impl Write, args: &Args) -> io::Result<()> {
    if args.json || args.textbook {
        return Ok(());
    }
    writeln!(
        out,
        "{:>10} {:>6} {:>10}  {:<9} {:>5} {:>6}  bytes",
        "bit", "bits", "offset", "kind", "dist", "length"
    )
}

fn write_end(out: &mut impl Write, args: &Args) -> io::Result<()> {
    if args.textbook { writeln!(out) } else { Ok(()) }
}

fn write_items(out: &mut impl Write, layer: &Layer, args: &Args) -> io::Result<()> {
    if args.textbook {
        return textbook::of_layer(layer).try_for_each(|token| out.write_all(token.as_bytes()));
    }
    for (number, item) in (layer.first_item()..).zip(layer.items()) {
        // Only structure and faults have a note, and reading details takes time.
        let detailed = if item.kind.is_token() { None } else { layer.detailed(number) };
        let note = detailed.as_ref().map_or("", |detailed| &detailed.detail().note);
        if args.json {
            json::write_line(out, &json::item(number, &item, note))
        } else {
            write_row(out, layer, &item, note)
        }?;
    }
    Ok(())
}

fn write_row(out: &mut impl Write, layer: &Layer, item: &Item, note: &str) -> io::Result<()> {
    let content = match item.kind {
        Kind::Structure { name } if note.is_empty() => name.into(),
        Kind::Structure { name } => format!("{name}: {note}"),
        Kind::Fault { code } => format!("{code}: {note}"),
        _ => produced(layer, item, BYTES_SHOWN),
    };
    let number = |value: Option<usize>| value.map(|value| value.to_string()).unwrap_or_default();
    let length = match item.token() {
        // As in textbooks, this leaves out the byte that follows the copy.
        Some(Token::Triple(copy, _)) => Some(copy.length()),
        _ => (item.length > 0).then_some(item.length),
    };
    let (distance, length) = (number(item.back_reference().map(Match::distance)), number(length));
    writeln!(
        out,
        "{:>10} {:>6} {:>10}  {:<9} {distance:>5} {length:>6}  {content}",
        item.bit.0,
        item.extras.cost.map_or(item.bits.to_string(), |cost| format!("{:.2}", cost.bits())),
        item.offset,
        crate::analysis::describe::kind_name(item)
    )
}
