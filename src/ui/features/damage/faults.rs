//! Going from fault to fault, and the sheet that lists them with their likely causes.

use super::advice::{sentence, start_of_damage};
use crate::analysis::Diagnosis;
use crate::analysis::describe::place_name;
use crate::analysis::diagnose::Remedy;
use crate::codec::{BitPos, Fault};
use crate::model::{Author, Mark, Model};
use crate::text::counted;
use crate::ui::document::{Document, Place, Selection};
use crate::ui::features::api::{Context, Location, SheetPopup};
use crate::ui::platform::{Direction, Paint};
use crate::ui::widgets::{Sheet, painted, wrapped};

const CODE_WIDTH: usize = 17;

/// A damaged stream that is not recognised opens as plain bytes, which always compress soundly.
pub(super) fn why_none(document: &Document) -> &'static str {
    match document.model().author() {
        Author::Us if document.resemblance().is_some() => {
            "This stream was just written. The file looks like one itself: O opens it so."
        }
        Author::Us => "This stream was just written. If the file is one itself, run lzscope check.",
        Author::Unknown => "The stream has no faults.",
    }
}

/// Goes through the faults of all layers in a ring.
pub(super) fn select_next(direction: Direction, cx: &mut Context) {
    match next_fault(cx.document.model(), cx.document.selection(), direction) {
        Some((layer, item)) => cx.document.select_in(layer, Place::Item(item)),
        None => cx.tell(why_none(cx.document)),
    }
}

fn next_fault(model: &Model, from: Selection, direction: Direction) -> Option<(usize, u64)> {
    let layers = model.layers();
    let (mut index, mut passed) = (from.layer, Some(from.item));
    // The selection's own layer comes twice: first beyond the selection, and last from its end.
    for _ in 0..=layers.len() {
        let layer = &layers[index];
        let found = match direction {
            Direction::Forward => layer.next_marked(passed.map_or(0, |item| item + 1), Mark::Fault),
            Direction::Backward => {
                layer.previous_marked(passed.unwrap_or(layer.item_count()), Mark::Fault)
            }
        };
        if let Some(fault) = found {
            return Some((index, fault.number()));
        }
        (index, passed) = (direction.cycle(index, layers.len()), None);
    }
    None
}

pub(super) fn open_sheet(cx: &mut Context) {
    SheetPopup::new(write).open(cx);
}

fn write(document: &Document, sheet: &mut Sheet<Location>) -> Result<String, &'static str> {
    let model = document.model();
    if model.faults().chain(model.warnings()).next().is_none() {
        return Err(why_none(document));
    }
    if let Some(diagnosis) = document.diagnosis() {
        write_diagnosis(diagnosis, sheet);
    }
    write_list("Warnings", model.warnings().map(|warning| (warning, None)), Paint::Strong, sheet);
    let archive = document.contents().filter(|contents| contents.is_archive());
    let entry = |fault| Some(archive?.part_with(fault)?.shown_name());
    write_list("Faults", model.faults().map(|fault| (fault, entry(fault))), Paint::Fault, sheet);
    sheet.add_remainder(model.fault_count() as usize, model.faults().count());
    sheet.choose_first_link();
    Ok(counted(model.fault_count(), "fault"))
}

fn write_diagnosis(diagnosis: &Diagnosis, sheet: &mut Sheet<Location>) {
    for cause in &diagnosis.causes {
        let label = if cause.is_guess() { "A guess at the cause" } else { "Cause" };
        sheet.add_heading(&format!("{label}: {}", cause.code.name()));
        sheet.add_paragraph(&sentence(cause, true), Paint::Plain);
    }
    if let Some(bit) = start_of_damage(diagnosis) {
        link_to_bit(format!("The damage seems to start at {}", place_name(bit)), bit, sheet);
    }
    if let Remedy::Ambiguous(flips) = &diagnosis.remedy {
        sheet.add_heading("Several repairs fit, each with other content, so none is made");
        for (bit, change) in flips {
            link_to_bit(format!("change {change}"), *bit, sheet);
        }
    }
}

fn link_to_bit(text: String, bit: BitPos, sheet: &mut Sheet<Location>) {
    sheet
        .add_link(vec![painted(text, Paint::Plain)], Location { layer: 0, place: Place::Bit(bit) });
}

fn write_list<'a>(
    heading: &str,
    faults: impl Iterator<Item = (&'a Fault, Option<String>)>,
    paint: Paint,
    sheet: &mut Sheet<Location>,
) {
    let room = sheet.width().saturating_sub(CODE_WIDTH);
    for (index, (fault, entry)) in faults.enumerate() {
        if index == 0 {
            sheet.add_heading(heading);
        }
        let entry = entry.map(|name| format!("in {name}, ")).unwrap_or_default();
        let mut message = wrapped(&(entry + &fault.message), room, Paint::Plain).into_iter();
        let code = vec![painted(format!("{:<CODE_WIDTH$}", fault.code), paint)];
        let location = Location { layer: fault.layer - 1, place: Place::Item(fault.item) };
        sheet.add_link([code, message.next().unwrap_or_default()].concat(), location);
        for line in message {
            sheet.add_line([vec![painted(" ".repeat(CODE_WIDTH), Paint::Plain)], line].concat());
        }
    }
}
