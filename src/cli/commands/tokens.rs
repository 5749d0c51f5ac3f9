//! `lzscope tokens`.

use std::io::{self, Write};

use color_eyre::Result;

use crate::analysis::describe::produced;
use crate::analysis::textbook;
use crate::cli::args::InputArgs;
use crate::cli::loading::{layer_of, model_of, status_of};
use crate::cli::{Status, json, output};
use crate::codec::{Item, Kind, Match, Token};
use crate::model::Layer;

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
    /// The layer of a chain to list, 1 being the file's own bits [default: the last]
    #[arg(long, value_name = "N", help_heading = "Output")]
    layer: Option<usize>,
}

pub(super) fn run(args: &Args) -> Result<Status> {
    let model = model_of(&args.input)?;
    let layer = layer_of(&model, args.layer)?;
    output::print(|out| {
        if args.textbook {
            textbook::of_layer(layer).try_for_each(|token| out.write_all(token.as_bytes()))?;
            return writeln!(out);
        }
        if !args.json {
            writeln!(
                out,
                "{:>10} {:>6} {:>10}  {:<9} {:>5} {:>6}  bytes",
                "bit", "bits", "offset", "kind", "dist", "length"
            )?;
        }
        for (number, item) in (0..).zip(layer.items()) {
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
    })?;
    Ok(status_of(&model))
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
        item.bits,
        item.offset,
        item.kind.name()
    )
}
