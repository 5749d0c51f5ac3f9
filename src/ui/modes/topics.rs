//! What each sheet says.

use super::damage;
use super::sheet::{Link, Sheet, Topic};
use crate::analysis::describe::{self, capitalised, place_name};
use crate::analysis::diagnose::Remedy;
use crate::analysis::explain::explain;
use crate::analysis::lineage::{self, Hop};
use crate::analysis::usage::table_uses;
use crate::codec::{BitPos, Role};
use crate::text::{counted, grouped, quoted_byte};
use crate::ui::Lesson;
use crate::ui::State;
use crate::ui::document::selection::Place;
use crate::ui::platform::keymap::{Context, GROUPS};
use crate::ui::platform::theme::Paint;
use crate::ui::widgets::canvas::{Segment, painted, wrapped};
use crate::ui::widgets::lines;

/// Of a long list of candidates or copies, so many are shown.
const LISTED: usize = 24;

struct Writer {
    sheet: Sheet,
    width: usize,
}

impl Writer {
    fn line(&mut self, segments: Vec<Segment>) {
        self.sheet.lines.push((segments, None));
    }

    fn link(&mut self, segments: Vec<Segment>, link: Link) {
        self.sheet.lines.push((segments, Some(link)));
    }

    fn link_to_bit(&mut self, text: String, bit: BitPos) {
        self.link(vec![painted(text, Paint::Plain)], Link::Place(0, Place::Bit(bit)));
    }

    fn paragraph(&mut self, text: &str, paint: Paint) {
        wrapped(text, self.width, paint).into_iter().for_each(|line| self.line(line));
    }

    fn heading(&mut self, text: &str) {
        if !self.sheet.lines.is_empty() {
            self.line(Vec::new());
        }
        self.paragraph(text, Paint::Strong);
    }

    fn remainder(&mut self, total: usize, shown: usize) {
        if total > shown {
            self.paragraph(&format!("and {} more", grouped(total - shown)), Paint::Label);
        }
    }

    fn choose_latest(&mut self) {
        self.sheet.chosen = self.sheet.lines.len().checked_sub(1);
    }
}

/// The sheet for a topic, or why there is none.
pub(super) fn sheet(state: &State, topic: Topic, width: usize) -> Result<Sheet, &'static str> {
    let mut out = Writer {
        sheet: Sheet { topic, title: String::new(), lines: Vec::new(), chosen: None, top: 0 },
        width,
    };
    out.sheet.title = match topic {
        Topic::Help => help(state, &mut out),
        Topic::Item => item(state, &mut out).ok_or("The stream is empty.")?,
        Topic::Why => why(state, &mut out)
            .ok_or("This is no choice of the encoder's: it produces no bytes.")?,
        Topic::Sections => {
            sections(state, &mut out).ok_or("This format has no blocks, members or entries.")?
        }
        Topic::Faults => faults(state, &mut out).ok_or(damage::why_no_faults(state))?,
        Topic::Lessons => lessons(state, &mut out),
    };
    Ok(out.sheet)
}

fn help(state: &State, out: &mut Writer) -> String {
    let samples = [
        ("[selected]", Paint::Selected),
        ("(its source)", Paint::Source),
        ("both", Paint::Overlap),
        ("copied", Paint::Repeat),
        ("distance", Paint::Field(Role::Distance)),
        ("length", Paint::Field(Role::Length)),
    ];
    out.line(
        samples
            .into_iter()
            .flat_map(|(text, paint)| [painted(text, paint), painted("  ", Paint::Plain)])
            .collect(),
    );
    out.paragraph(
        "Dots join the bytes of one token, and ?? is a lost byte. The mouse works.",
        Paint::Label,
    );
    // The keys of the screen that is open come first.
    let narrowest = state.contexts()[0];
    let mut groups: Vec<_> = GROUPS.iter().filter(|group| !group.title.is_empty()).collect();
    groups.sort_by_key(|group| group.context != narrowest || narrowest == Context::Panes);
    for group in groups {
        out.heading(group.title);
        for line in group.lines {
            out.line(vec![
                painted(format!("{:<19}", line.keys()), Paint::Accent),
                painted(line.help, Paint::Plain),
            ]);
        }
    }
    "Help".into()
}

fn item(state: &State, out: &mut Writer) -> Option<String> {
    let (layer, entry) = (state.layer(), state.selected_item()?);
    out.paragraph(&describe::sentence(layer, &entry), Paint::Plain);
    for table in table_uses(layer, &entry) {
        let scope =
            table.counted_only.map(|items| format!(" in the first {} tokens", grouped(items)));
        out.heading(&format!(
            "Codes for {}, and their uses{}",
            table.name,
            scope.unwrap_or_default()
        ));
        lines::code_grid(&table.codes, out.width).into_iter().for_each(|line| out.line(line));
    }
    out.heading(&format!("Fields, from {}", place_name(entry.bit)));
    lines::fields(layer, &entry, usize::MAX).into_iter().for_each(|line| out.line(line));
    Some(format!("Token {}: {}", grouped(entry.number() + 1), counted(entry.bits, "bit")))
}

fn why(state: &State, out: &mut Writer) -> Option<String> {
    let (layer, entry) = (state.layer(), state.selected_item().filter(|entry| entry.length > 0)?);
    let (offset, place) = (state.selection.offset, |offset| {
        Link::Place(state.selection.layer, Place::Offset(offset))
    });
    let explanation = explain(&state.model, layer, *entry);
    out.paragraph(&explanation.reason.to_string(), Paint::Plain);
    if !explanation.candidates.is_empty() {
        out.heading("Candidates, in the order tried");
        let shown = explanation.notable_candidates(LISTED);
        for &(rank, candidate) in &shown {
            let line = lines::candidate(
                layer,
                entry.offset,
                rank,
                candidate.copy,
                Some(candidate.verdict),
            );
            out.sheet
                .lines
                .push((line, entry.offset.checked_sub(candidate.copy.distance()).map(place)));
        }
        out.remainder(explanation.candidates.len(), shown.len());
    }

    let hop_line = |hop: &Hop| {
        vec![
            painted(format!("{:04x}  ", hop.offset), Paint::Label),
            painted(hop.told(layer), Paint::Plain),
        ]
    };
    let value = layer.known_byte(offset).map_or("unknown byte".into(), quoted_byte);
    out.heading(&format!("Where the {value} at {offset:04x} came from"));
    let (ancestry, is_complete) = lineage::ancestry(layer, offset);
    ancestry.iter().for_each(|hop| out.link(hop_line(hop), place(hop.offset)));
    if !is_complete {
        out.paragraph("and farther back: go to the last one and ask again", Paint::Label);
    }
    let copies = lineage::copies(layer, offset);
    if layer.stats().matches > 0 {
        out.heading(if copies.is_empty() {
            "No later match copies it"
        } else {
            "Later matches that copy it"
        });
    }
    copies.iter().take(LISTED).for_each(|hop| out.link(hop_line(hop), place(hop.offset)));
    out.remainder(copies.len(), LISTED);
    Some(format!("Why token {}?", grouped(entry.number() + 1)))
}

fn sections(state: &State, out: &mut Writer) -> Option<String> {
    let layer = state.layer();
    let (stats, current) = (layer.stats(), layer.section_index(state.selection.item));
    out.line(vec![painted(describe::section_heading(out.width), Paint::Label)]);
    for (index, section) in stats.sections.iter().enumerate() {
        let link = Link::Place(state.selection.layer, Place::Item(section.first_item));
        out.link(vec![painted(describe::section_row(section, out.width), Paint::Plain)], link);
        if index == current.unwrap_or(0) {
            out.choose_latest();
        }
    }
    out.remainder(stats.section_counts.iter().sum::<u64>() as usize, stats.sections.len());
    (!stats.sections.is_empty()).then(|| stats.section_summary())
}

fn faults(state: &State, out: &mut Writer) -> Option<String> {
    const CODE_WIDTH: usize = 17;

    let model = &state.model;
    model.faults().chain(model.warnings()).next()?;
    if let Some(diagnosis) = &state.diagnosis {
        for cause in &diagnosis.causes {
            out.heading(&format!("Likely cause: {}", cause.code.name()));
            out.paragraph(&format!("{}.", capitalised(&cause.message)), Paint::Plain);
        }
        diagnosis.suspect_bit.into_iter().for_each(|bit| {
            out.link_to_bit(format!("The damage seems to start at {}", place_name(bit)), bit)
        });
        if let Remedy::Ambiguous(bits) = &diagnosis.remedy {
            out.heading("Several repairs fit, each with other content, so none is made");
            bits.iter().for_each(|(bit, change)| out.link_to_bit(format!("change {change}"), *bit));
        }
    }
    let lists = [
        ("Warnings", model.warnings().collect::<Vec<_>>(), Paint::Strong),
        ("Faults", model.faults().collect(), Paint::Fault),
    ];
    for (heading, list, paint) in lists.into_iter().filter(|(_, list, _)| !list.is_empty()) {
        out.heading(heading);
        for fault in list {
            let mut lines =
                wrapped(&fault.message, out.width.saturating_sub(CODE_WIDTH), Paint::Plain)
                    .into_iter();
            let first = [
                vec![painted(format!("{:<CODE_WIDTH$}", fault.code), paint)],
                lines.next().unwrap_or_default(),
            ]
            .concat();
            out.link(first, Link::Place(fault.layer - 1, Place::Item(fault.item)));
            lines.for_each(|line| {
                out.line([vec![painted(" ".repeat(CODE_WIDTH), Paint::Plain)], line].concat())
            });
        }
    }
    out.remainder(model.fault_count() as usize, model.faults().count());
    out.sheet.chosen = out.sheet.lines.iter().position(|(_, link)| link.is_some());
    Some(counted(model.fault_count(), "fault"))
}

fn lessons(state: &State, out: &mut Writer) -> String {
    let next = state
        .lesson
        .as_ref()
        .map_or(1, |course| course.lesson.number + usize::from(course.is_on_last_page()));
    out.paragraph("Each lesson takes a minute or two. They run on the real codecs, so every key works throughout.", Paint::Plain);
    out.line(Vec::new());
    for lesson in Lesson::all() {
        out.link(
            vec![
                painted(format!("{}  ", lesson.number), Paint::Label),
                painted(lesson.title, Paint::Plain),
            ],
            Link::Lesson(lesson.number),
        );
        if lesson.number <= next {
            out.choose_latest();
        }
    }
    "Lessons".into()
}
