//! `lzscope stats`.

use std::io::{self, Write};

use color_eyre::Result;
use serde_json::{Map, Value, json};

use crate::analysis::assurance::Verdict;
use crate::analysis::compare::Setup;
use crate::analysis::describe::{section_heading, section_row, stages};
use crate::cli::args::{InputArgs, ReportArgs};
use crate::cli::input::Input;
use crate::cli::loading::{Traced, status_of, summary, traced};
use crate::cli::{Status, json, output, progress};
use crate::codec::Format;
use crate::model::{Keeping, Loader, Measure, Model, Reading, Stats};
use crate::text::{bar, counted, grouped, percent};

const SECTIONS_SHOWN: usize = 20;
const WIDTH: usize = 64;

pub(super) fn run(args: &ReportArgs) -> Result<Status> {
    print(&args.input, &args.input.input()?, &args.input.loader(Reading::Declared)?, args.json)
}

pub(super) fn print(
    args: &InputArgs,
    input: &Input,
    loader: &Loader,
    as_json: bool,
) -> Result<Status> {
    let model = &match traced(args, input, loader)? {
        Traced::Model(model) => *model,
        Traced::Large(large) => progress::showing(&loader.options.job, || {
            Model::read_large(&large.stream, Keeping::Figures)
        })?,
    };
    output::print(|out| {
        if as_json { json::write_line(out, &to_json(model)) } else { write_text(out, model) }
    })?;
    Ok(status_of(model))
}

fn to_json(model: &Model) -> Value {
    let stats = model.token_layer().stats();
    let histogram = |measure: Measure| -> Vec<Value> {
        let bar = |(bar, count)| {
            let (from, to) = model.token_layer().bar_values(measure, bar).into_inner();
            json!({ "from": from, "to": to, "count": count })
        };
        stats
            .histogram(measure)
            .counts
            .into_iter()
            .enumerate()
            .filter(|&(_, count)| count > 0)
            .map(bar)
            .collect()
    };
    let verdict = Verdict::of_model(model);
    let layers = model.layers().iter().map(|layer| {
        json!({ "format": layer.format().name(), "stream_bytes": layer.stream_len(), "output_bytes": layer.output_len() })
    });
    let sections = stats.sections.iter().map(|section| {
        json!({
            "kind": section.scope.name(), "label": section.label, "offset": section.offset, "length": section.length,
            "bit": section.bit, "bits": section.bits, "table_bits": section.table_bits,
        })
    });
    json!({
        "format": model.codec().to_string(),
        "plain_bytes": model.plain_len(),
        "stream_bytes": model.stream_len(),
        "ratio": model.ratio(),
        "literals": stats.literals,
        "matches": stats.matches,
        "runs": stats.runs,
        "words": stats.words,
        "stored_bytes": stats.stored_bytes,
        "repeated_bytes": stats.repeated_bytes,
        "entropy": stats.entropy(),
        "faults": model.fault_count(),
        "checksums_held": verdict.checksums_held,
        "unchecked_bytes": verdict.outside_bytes,
        "bits": stats.spending().map(|(role, bits)| (role.name().into(), bits.into())).collect::<Map<_, _>>(),
        "lengths": histogram(Measure::Length),
        "distances": histogram(Measure::Distance),
        "layers": layers.collect::<Vec<_>>(),
        "sections": sections.collect::<Vec<_>>(),
    })
}

fn write_text(out: &mut impl Write, model: &Model) -> io::Result<()> {
    let stats = model.token_layer().stats();
    let of_what = if model.has_filter() { ", of the filtered bytes" } else { "" };
    let figures = [
        (
            "format",
            Some(
                Setup::of(model)
                    .map_or_else(|| model.codec().to_string(), |setup| setup.to_string()),
            ),
        ),
        ("plain", Some(counted(model.plain_len(), "byte"))),
        ("stream", Some(counted(model.stream_len(), "byte"))),
        ("ratio", Some(percent(model.ratio()))),
        ("stages", stages(model)),
        ("literals", Some(grouped(stats.literals))),
        ("matches", Some(grouped(stats.matches))),
        ("runs", Some(grouped(stats.runs))),
        ("words", (stats.words > 0).then(|| grouped(stats.words))),
        ("stored", (stats.stored_bytes > 0).then(|| counted(stats.stored_bytes, "byte"))),
        ("entropy", Some(format!("{:.2} bits a byte{of_what}", stats.entropy()))),
        ("checksums", checksums(Verdict::of_model(model))),
        ("faults", (model.fault_count() > 0).then(|| grouped(model.fault_count()))),
        ("warning", model.warnings().next().map(summary)),
    ];
    for (name, value) in figures {
        value.map_or(Ok(()), |value| writeln!(out, "{name:<10} {value}"))?;
    }
    write_chart(
        out,
        "where the bits go",
        stats.spending().map(|(role, bits)| (role.name().into(), bits)).collect(),
    )?;
    for measure in [Measure::Length, Measure::Distance] {
        let histogram = stats.histogram(measure);
        let rows = histogram
            .used_bars()
            .map(|bar| (model.token_layer().bar_name(measure, bar), histogram.counts[bar]));
        write_chart(out, &format!("{}s", measure.name()), rows.collect())?;
    }
    write_sections(out, stats, model.token_layer().format())
}

fn checksums(verdict: Verdict) -> Option<String> {
    let count = grouped(verdict.checksums_held);
    Some(match (verdict.uncovered_bytes, verdict.outside_bytes) {
        _ if verdict.checksums_held == 0 => return None,
        _ if verdict.is_own_work => format!("{count} written by lzscope"),
        (0, 0) => format!("{count} held{}", verdict.order_caveat()),
        (0, bytes) => {
            format!("{count} held, but none covers {} of the input", counted(bytes, "byte"))
        }
        (bytes, _) => {
            format!("{count} held, but none covers {} of the output", counted(bytes, "byte"))
        }
    })
}

fn write_chart(out: &mut impl Write, title: &str, rows: Vec<(String, u64)>) -> io::Result<()> {
    let Some(largest) = rows.iter().map(|&(_, count)| count).max() else { return Ok(()) };
    let total: u64 = rows.iter().map(|&(_, count)| count).sum();
    writeln!(out, "\n{title}")?;
    for (name, count) in rows {
        let line = format!(
            "  {name:<12} {:>13} {:>4.0}% {}",
            grouped(count),
            100.0 * count as f64 / total as f64,
            bar(count as f64 / largest as f64, 28)
        );
        writeln!(out, "{}", line.trim_end())?;
    }
    Ok(())
}

fn write_sections(out: &mut impl Write, stats: &Stats, format: Format) -> io::Result<()> {
    if stats.sections.is_empty() {
        return Ok(());
    }
    writeln!(out, "\n{}\n{}", stats.section_summary(format), section_heading(WIDTH))?;
    stats
        .sections
        .iter()
        .take(SECTIONS_SHOWN)
        .try_for_each(|section| writeln!(out, "{}", section_row(section, format, WIDTH)))?;
    if stats.sections.len() > SECTIONS_SHOWN {
        writeln!(out, "  and more, which --json lists")
    } else {
        Ok(())
    }
}
