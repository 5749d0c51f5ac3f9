//! `lzscope explain`.

use std::io::{self, Write};

use color_eyre::Result;
use color_eyre::eyre::eyre;
use serde_json::{Value, json};

use crate::analysis::describe::{produced, sentence};
use crate::analysis::explain::{Answer, Explanation};
use crate::analysis::lineage::Hop;
use crate::analysis::offset::{Offset, first_bit};
use crate::cli::args::InputArgs;
use crate::cli::loading::{layer_of, model_of, status_of};
use crate::cli::{Status, json, output, unused};
use crate::model::Layer;
use crate::text::{counted, grouped};

/// Of each list, so many rows are printed as text.
const LISTED: usize = 16;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    pub input: InputArgs,
    /// The plain offset whose token is to be explained, or with an s before it, the stream offset
    #[arg(long, value_name = "OFFSET", value_parser = Offset::parse, help_heading = "Output")]
    at: Offset,
    /// Print one JSON object
    #[arg(long, help_heading = "Output")]
    json: bool,
    /// The layer of a chain in whose output the offset lies [default: the last with tokens]
    #[arg(long, value_name = "N", help_heading = "Output")]
    layer: Option<usize>,
}

pub(super) fn run(args: &Args) -> Result<Status> {
    let model = model_of(&args.input)?;
    unused::may_explain(&model);
    let layer = layer_of(&model, args.layer)?;
    let at = plain_offset(layer, args.at)?;
    let past_end = || {
        eyre!(
            "--at {} lies past the end: the output has {}",
            at,
            counted(layer.output_len(), "byte")
        )
    };
    let answer = Answer::at(&model, layer, at).ok_or_else(past_end)?;
    if args.layer.is_none() && model.has_filter() {
        output::say(
            "these are the bytes as a filter left them, before they were compressed; the plain bytes differ",
        );
    }
    output::print(|out| {
        if args.json {
            json::write_line(out, &to_json(&answer))
        } else {
            write_text(out, layer, &answer)
        }
    })?;
    Ok(status_of(&model))
}

/// For a stream offset, where the first token that has bits in that byte starts to write.
fn plain_offset(layer: &Layer, offset: Offset) -> Result<usize> {
    match offset {
        Offset::Plain(offset) => Ok(offset),
        Offset::Stream(offset) => (0..8)
            .filter_map(|bit| layer.item_at_bit(first_bit(offset) + bit))
            .find(|item| item.length > 0 && offset < layer.stream_len())
            .map(|item| item.offset)
            .ok_or_else(|| eyre!("no token lies at stream offset {offset:#x}")),
    }
}

fn to_json(Answer { token, explanation, ancestry, reaches_origin, copies, .. }: &Answer) -> Value {
    let Explanation { window, reason, candidates, .. } = explanation;
    let candidates = candidates.iter().map(|candidate| {
        json!({ "distance": candidate.copy.distance(), "length": candidate.copy.length(), "verdict": candidate.verdict.name() })
    });
    let offsets = |hops: &[Hop]| hops.iter().map(|hop| hop.offset).collect::<Vec<_>>();
    json!({
        "token": json::item(token.number(), token, &token.detail().note),
        "window": { "start": window.start, "end": window.end },
        "reason": reason.name(),
        "message": reason.to_string(),
        "candidates": candidates.collect::<Vec<_>>(),
        "origin": offsets(ancestry),
        "origin_complete": reaches_origin,
        "copied_to": offsets(copies),
    })
}

fn write_text(out: &mut impl Write, layer: &Layer, answer: &Answer) -> io::Result<()> {
    let Answer { offset, token, explanation, .. } = answer;
    let (number, bytes) = (token.number() + 1, produced(layer, token, 48));
    writeln!(out, "token {number} at offset {}: “{bytes}”", token.offset)?;
    writeln!(out, "{}\n{}", sentence(layer, token), explanation.reason)?;
    write_candidates(out, explanation)?;
    write_hops(out, layer, &format!("where the byte at {offset} came from"), &answer.ancestry)?;
    if let Some(last) = answer.ancestry.last().filter(|_| !answer.reaches_origin) {
        let hops = counted(answer.ancestry.len(), "hop");
        writeln!(
            out,
            "      stopped after {hops}, short of the origin; --at {} goes on",
            last.offset
        )?;
    }
    write_hops(out, layer, "later matches that copy it", &answer.copies)
}

fn write_candidates(out: &mut impl Write, explanation: &Explanation) -> io::Result<()> {
    if explanation.candidates.is_empty() {
        return Ok(());
    }
    writeln!(out, "\ncandidates in the window {:?}, in the order tried", explanation.window)?;
    writeln!(out, "      distance  length  verdict")?;
    let shown = explanation.notable_candidates(LISTED);
    for (rank, candidate) in &shown {
        let (distance, length) = (candidate.copy.distance(), candidate.copy.length());
        writeln!(out, "{rank:>5} {distance:>8} {length:>7}  {}", candidate.verdict.name())?;
    }
    write_remainder(out, explanation.candidates.len(), shown.len())
}

fn write_hops(out: &mut impl Write, layer: &Layer, title: &str, hops: &[Hop]) -> io::Result<()> {
    let Some((last, earlier)) = hops.split_last() else { return Ok(()) };
    writeln!(out, "\n{title}")?;
    // The end of a long descent is where the byte was first spelled out.
    for hop in earlier.iter().take(LISTED - 1).chain([last]) {
        writeln!(out, "{:>10}  {}", hop.offset, hop.description(layer))?;
    }
    write_remainder(out, hops.len(), LISTED)
}

fn write_remainder(out: &mut impl Write, total: usize, shown: usize) -> io::Result<()> {
    if total > shown {
        writeln!(out, "      ({} more in --json)", grouped(total - shown))
    } else {
        Ok(())
    }
}
