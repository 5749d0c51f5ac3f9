//! `lzscope check`: a report in the manner of a compiler's.

mod advice;
mod examine;
mod inside;

pub(super) use examine::{Examined, examine};

use std::io::{self, Write};

use color_eyre::Result;
use serde_json::{Value, json};

use crate::analysis::contents::{Contents, Holder};
use crate::analysis::describe::place_name;
use crate::analysis::diagnose::Effort;
use crate::analysis::{Certainty, Diagnosis, flags};
use crate::cli::args::{InputArgs, ReportArgs};
use crate::cli::loading::layer_prefix;
use crate::cli::{Status, json, output};
use crate::codec::large::Source;
use crate::codec::read::OwnedSlice;
use crate::codec::{Codec, Fault, FaultCode, Shows, Span};
use crate::text::{clipped, counted, glyph, printable, spaced_hex};

/// Of the faults and of the warnings, so many are shown with their bytes.
const SHOWN: usize = 3;
const BYTES_BEFORE: usize = 6;
const BYTES_SHOWN: usize = 16;
/// The warnings that make `list` call something damaged. The first that applies is in the verdict too.
const DOUBTS: [(FaultCode, &str); 3] = [
    (FaultCode::BadArchive, "the tar in it is damaged"),
    (FaultCode::MaybeZeroed, "a part of it may have been overwritten with zeros"),
    (FaultCode::WrongWidths, "the widths seem to be wrong"),
];

pub(super) fn run(args: &ReportArgs, program: &clap::Command) -> Result<Status> {
    let Examined { stream, diagnosis, contents } = examine(&args.input, Effort::Quick)?;
    let report = Report {
        contents: contents.as_ref(),
        name: args.input.input()?.name(),
        args: &args.input,
        commands: program.get_subcommands().map(clap::Command::get_name).chain(["help"]).collect(),
        stream: &*stream,
        diagnosis: &diagnosis,
    };
    output::print(|out| {
        if args.json { json::write_line(out, &report.to_json()) } else { report.write(out) }
    })?;
    Ok(Status::of_stream(diagnosis.faults.is_empty()))
}

struct Report<'a> {
    name: String,
    args: &'a InputArgs,
    commands: Vec<&'a str>,
    stream: &'a dyn Source,
    diagnosis: &'a Diagnosis,
    contents: Option<&'a Contents>,
}

impl Report<'_> {
    fn to_json(&self) -> Value {
        let diagnosis = self.diagnosis;
        let causes = diagnosis
            .causes
            .iter()
            .map(|cause| json!({ "code": cause.code.name(), "message": cause.message, "guessed": cause.is_guess() }));
        let others = diagnosis
            .detected
            .iter()
            .flat_map(|detected| detected.twins.iter().chain(&detected.rivals));
        let certainty = Some(diagnosis.certainty()).filter(|&it| it != Certainty::Damaged);
        let fault = |fault| {
            let mut object = fault_json(fault);
            if let Some(part) = self.contents.and_then(|contents| contents.part_with(fault)) {
                object["entry"] = part.name().into();
            }
            object
        };
        json!({
            "format": diagnosis.format.as_ref().map(ToString::to_string),
            "ok": diagnosis.faults.is_empty(),
            "faults": diagnosis.faults.iter().map(fault).collect::<Vec<_>>(),
            "warnings": diagnosis.warnings.iter().map(fault_json).collect::<Vec<_>>(),
            "causes": causes.collect::<Vec<_>>(),
            "suspect_bit": diagnosis.suspect_bit,
            "fault_count": diagnosis.fault_count,
            "repairable": diagnosis.repaired().is_some(),
            "also_fits": others.map(|format| format.name()).collect::<Vec<_>>(),
            "format_guessed": self.is_guess(),
            "certainty": certainty.map(Certainty::name),
            "order_checked": diagnosis.is_order_checked(),
            "not_searched": diagnosis.not_searched,
            "entries": inside::to_json(self.contents),
        })
    }

    fn is_guess(&self) -> bool {
        self.diagnosis.detected.as_ref().is_some_and(|detected| detected.is_guess)
    }

    /// The one line that sums it up. Only a whole file in a known format is called ok.
    fn verdict(&self) -> String {
        let diagnosis = self.diagnosis;
        let format = match (&diagnosis.detected, &diagnosis.format) {
            (Some(detected), _) => format!(" ({})", flags::detected(detected)),
            (None, Some(named)) => format!(" (read as {named})"),
            (None, None) => String::new(),
        };
        if !diagnosis.faults.is_empty() {
            return format!("{}{format}", counted(diagnosis.fault_count, "fault"));
        }
        let verdict = diagnosis.verdict;
        let reads_anything = |codec: &&Codec| {
            verdict.checksums_held == 0
                && codec.stages().iter().all(|it| it.on_damage().shows == Shows::Hardly)
        };
        let lenient = diagnosis.format.as_ref().filter(reads_anything);
        let word = match verdict.outside_bytes {
            _ if self.is_guess() || lenient.is_some() => "no fault",
            0 => "ok",
            _ => "ok in part",
        };
        let mut line =
            format!("{word}{format}: {} of output; ", counted(diagnosis.plain_bytes, "byte"));
        line += &match lenient {
            Some(codec) if codec.needs_widths() => {
                format!("nearly any bytes read as {codec} under any widths, so this shows nothing")
            }
            Some(codec) => format!("nearly any bytes read as {codec}, so this shows nothing"),
            None => verdict.grounds(),
        };
        if verdict.outside_bytes > 0 {
            line += &format!("; {} not checked", counted(verdict.outside_bytes, "other byte"));
        }
        let is_warned =
            |(code, _): &(FaultCode, _)| diagnosis.warnings.iter().any(|it| it.code == *code);
        if let Some((_, doubt)) = DOUBTS.into_iter().find(is_warned) {
            line += &format!("; but {doubt}");
        }
        line
    }

    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let diagnosis = self.diagnosis;
        for (level, list) in [("error", &diagnosis.faults), ("warning", &diagnosis.warnings)] {
            // What is said of the whole file is never one among many.
            let (in_items, about_file): (Vec<&Fault>, Vec<&Fault>) =
                list.iter().partition(|fault| fault.is_in_item);
            for fault in in_items.iter().take(SHOWN).chain(&about_file) {
                self.write_fault(out, level, fault)?;
            }
        }
        let is_fault_itself =
            |bit: &_| diagnosis.faults.iter().any(|fault| fault.layer == 1 && fault.bit == *bit);
        if let Some(bit) = diagnosis.suspect_bit.filter(|bit| !is_fault_itself(bit)) {
            writeln!(out, "note: the damage seems to start at {}", place_name(bit))?;
            self.write_bytes(out, Span { start: bit, bits: 1 })?;
        }
        writeln!(out, "{}: {}", self.name, self.verdict())?;
        diagnosis.causes.iter().try_for_each(|cause| {
            writeln!(out, "cause[{}]: {}", cause.code.name(), cause.message)
        })?;
        if let Some(limit) = &diagnosis.not_searched {
            writeln!(out, "note: {limit}")?;
        }
        if let Some(contents) = self.contents {
            inside::write(out, contents)?;
        }
        if let Some(text) = self.typed_text() {
            writeln!(
                out,
                "note: the tokens spell “{text}”; only you can tell if that is the text asked for"
            )?;
        }
        advice::next_steps(self.args, diagnosis, self.contents, &self.commands, self.may_be_text())
            .into_iter()
            .try_for_each(|(command, purpose)| writeln!(out, "try: {command}\n     {purpose}"))
    }

    /// What typed tokens without a slip decode to. An answer can keep every rule and still be wrong.
    fn typed_text(&self) -> Option<String> {
        const MOST_CELLS: usize = 200;

        let typed = self.args.source.typed(self.args.codec.settings())?;
        let decoded =
            Codec::from(typed.format).decode(&typed.bytes, &typed.settings.into()).ok()?;
        self.diagnosis.faults.is_empty().then(|| clipped(&printable(decoded.bytes), MOST_CELLS))
    }

    /// Whether the input starts as text does.
    fn may_be_text(&self) -> bool {
        /// In UTF-16 half of the bytes are characters, and in compressed data two fifths.
        const LEAST_PERCENT: usize = 45;

        let Ok(OwnedSlice { bytes, .. }) = &self.stream.read(0..4 * BYTES_SHOWN) else {
            return true;
        };
        let is_text = |byte: &&u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
        100 * bytes.iter().filter(is_text).count() >= LEAST_PERCENT * bytes.len()
    }

    fn write_fault(&self, out: &mut impl Write, level: &str, fault: &Fault) -> io::Result<()> {
        if !fault.is_in_item {
            writeln!(out, "{level}[{}]: {}\n  --> {}", fault.code, fault.message, self.name)?;
            let span = if self.diagnosis.format.is_none() && fault.bits == 0 {
                Span::of_bytes(0..4)
            } else {
                fault.span()
            };
            return if span.bits == 0 || self.stream.size() == Some(0) {
                writeln!(out)
            } else {
                self.write_bytes(out, span)
            };
        }
        let layer = layer_prefix(fault);
        // A tar's checksum lies at the end of the stream, and not in the file that spoils it.
        let lies_in_part = |contents: &&Contents| {
            !(fault.code.is_summary() && matches!(contents.holder, Holder::Tar(_)))
        };
        let part = self.contents.filter(lies_in_part).and_then(|it| it.part_with(fault));
        let entry = part.map(|part| format!("entry '{}', ", part.shown_name())).unwrap_or_default();
        writeln!(out, "{level}[{}]: {}", fault.code, fault.reason)?;
        writeln!(
            out,
            "  --> {}: {entry}{layer}token {}, {}; output offset {:#x}",
            self.name,
            fault.item + 1,
            place_name(fault.bit),
            fault.offset
        )?;
        // Whoever typed tokens has never seen their bytes.
        if fault.layer == 1 && self.args.source.tokens.is_none() {
            self.write_bytes(out, fault.span())
        } else {
            writeln!(out)
        }
    }

    /// A row of the stream's bytes with a marker under those of the span.
    fn write_bytes(&self, out: &mut impl Write, span: Span) -> io::Result<()> {
        let (marked, end) = (span.bytes(), self.stream.size().unwrap_or(usize::MAX));
        let start = marked.start.min(end).saturating_sub(BYTES_BEFORE);
        // A long pipe has passed by now.
        let Ok(OwnedSlice { bytes, .. }) = &self.stream.read(start..start + BYTES_SHOWN) else {
            return writeln!(out);
        };
        let text: String = bytes.iter().map(|&byte| glyph(byte)).collect();
        let label = format!("{start:#06x}");
        let marker = "^"
            .repeat(3 * marked.len().clamp(1, BYTES_SHOWN - (marked.start.min(end) - start)) - 1);
        writeln!(out, "   | {label}  {:<1$}  {text}", spaced_hex(bytes), 3 * BYTES_SHOWN - 1)?;
        writeln!(
            out,
            "   | {}{marker}\n",
            " ".repeat(label.len() + 2 + 3 * (marked.start.min(end) - start))
        )
    }
}

fn fault_json(fault: &Fault) -> Value {
    json!({ "code": fault.code.name(), "message": fault.message, "bit": fault.bit, "offset": fault.offset, "layer": fault.layer })
}
