//! `lzscope explain`.

use std::io::{self, Write};

use color_eyre::Result;
use color_eyre::eyre::eyre;
use serde_json::{Value, json};

use crate::analysis::describe::{produced, sentence};
use crate::analysis::explain::{Explanation, explain};
use crate::analysis::lineage::{Hop, ancestry, copies};
use crate::cli::args::InputArgs;
use crate::cli::loading::{layer_of, model_of, status_of};
use crate::cli::{Status, json, output};
use crate::model::{Entry, Layer};
use crate::text::{counted, grouped, parse_size};

/// Of each list, so many rows are printed as text.
const LISTED: usize = 16;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    pub input: InputArgs,
    /// The plain offset whose token is to be explained
    #[arg(long, value_name = "OFFSET", value_parser = parse_size, help_heading = "Output")]
    at: usize,
    /// Print one JSON object
    #[arg(long, help_heading = "Output")]
    json: bool,
    /// The layer of a chain in whose output the offset lies [default: the last]
    #[arg(long, value_name = "N", help_heading = "Output")]
    layer: Option<usize>,
}

struct Answer<'a> {
    layer: &'a Layer,
    entry: Entry,
    explanation: Explanation,
    origin: Vec<Hop>,
    copies: Vec<Hop>,
}

pub(super) fn run(args: &Args) -> Result<Status> {
    let model = model_of(&args.input)?;
    let layer = layer_of(&model, args.layer)?;
    let past_end = || {
        eyre!(
            "--at {} lies past the end: the output has {}",
            args.at,
            counted(layer.output().len(), "byte")
        )
    };
    let entry = layer.entry_at_offset(args.at).ok_or_else(past_end)?;
    let explanation = explain(&model, layer, *entry);
    let answer = Answer {
        layer,
        entry,
        explanation,
        origin: ancestry(layer, args.at).0,
        copies: copies(layer, args.at),
    };
    output::print(|out| {
        if args.json {
            json::write_line(out, &answer.to_json())
        } else {
            answer.write_text(out, args.at)
        }
    })?;
    Ok(status_of(&model))
}

impl Answer<'_> {
    fn to_json(&self) -> Value {
        let Explanation { window, reason, candidates, .. } = &self.explanation;
        let candidates = candidates.iter().map(|candidate| {
            json!({ "distance": candidate.copy.distance(), "length": candidate.copy.length(), "verdict": candidate.verdict.name() })
        });
        let offsets = |hops: &[Hop]| hops.iter().map(|hop| hop.offset).collect::<Vec<_>>();
        json!({
            "token": json::item(&self.entry, &self.entry.detail().note),
            "window": { "start": window.start, "end": window.end },
            "reason": reason.name(),
            "message": reason.to_string(),
            "candidates": candidates.collect::<Vec<_>>(),
            "origin": offsets(&self.origin),
            "copied_to": offsets(&self.copies),
        })
    }

    fn write_text(&self, out: &mut impl Write, offset: usize) -> io::Result<()> {
        let Self { layer, entry, explanation, .. } = self;
        writeln!(
            out,
            "token {} at offset {}: “{}”",
            entry.number() + 1,
            entry.offset,
            produced(layer, entry, 48)
        )?;
        writeln!(out, "{}\n{}", sentence(layer, entry), explanation.reason)?;
        if !explanation.candidates.is_empty() {
            writeln!(
                out,
                "\ncandidates in the window {:?}, in the order tried\n      distance  length  verdict",
                explanation.window
            )?;
            let shown = explanation.notable_candidates(LISTED);
            for (rank, candidate) in &shown {
                writeln!(
                    out,
                    "{rank:>5} {:>8} {:>7}  {}",
                    candidate.copy.distance(),
                    candidate.copy.length(),
                    candidate.verdict.name()
                )?;
            }
            write_remainder(out, explanation.candidates.len(), shown.len())?;
        }
        for (title, hops) in [
            (format!("where the byte at {offset} came from"), &self.origin),
            ("later matches that copy it".into(), &self.copies),
        ] {
            if !hops.is_empty() {
                writeln!(out, "\n{title}")?;
            }
            // The end of a long descent is where the byte was first spelled out.
            for hop in hops.iter().take(LISTED - 1).chain(hops.iter().skip(LISTED - 1).next_back())
            {
                writeln!(out, "{:>10}  {}", hop.offset, hop.told(layer))?;
            }
            write_remainder(out, hops.len(), LISTED)?;
        }
        Ok(())
    }
}

fn write_remainder(out: &mut impl Write, total: usize, shown: usize) -> io::Result<()> {
    if total > shown {
        writeln!(out, "      ({} more in --json)", grouped(total - shown))
    } else {
        Ok(())
    }
}
