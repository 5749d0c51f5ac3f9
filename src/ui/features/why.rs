//! The sheet of why the encoder chose the selected token, and where the selected byte came from.

use super::api::{Component, Context, Location, Response, SheetPopup};
use crate::analysis::explain::explain;
use crate::analysis::lineage::{self, Hop};
use crate::model::Entry;
use crate::text::{grouped, quoted_byte};
use crate::ui::document::{Document, Place};
use crate::ui::platform::{Action, Paint};
use crate::ui::widgets::{Sheet, lines, painted};

/// Of a long list of candidates or copies, so many are shown.
const LISTED: usize = 24;

#[derive(Default)]
pub struct Why;

impl Component for Why {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response {
        match action {
            Action::Why => SheetPopup::new(write).open(cx),
            _ => return Response::Pass,
        }
        Response::Handled
    }
}

fn write(document: &Document, sheet: &mut Sheet<Location>) -> Result<String, &'static str> {
    let entry = document.selected_item().filter(|entry| entry.length > 0);
    let entry = entry.ok_or("This is no choice of the encoder's: it produces no bytes.")?;
    write_choice(document, &entry, sheet);
    write_lineage(document, sheet);
    Ok(format!("Why token {}?", grouped(entry.number() + 1)))
}

fn location(document: &Document, offset: usize) -> Location {
    Location { layer: document.selection().layer, place: Place::Offset(offset) }
}

fn write_choice(document: &Document, entry: &Entry, sheet: &mut Sheet<Location>) {
    let layer = document.layer();
    let explanation = explain(document.model(), layer, **entry);
    sheet.add_paragraph(&explanation.reason.to_string(), Paint::Plain);
    if explanation.candidates.is_empty() {
        return;
    }
    sheet.add_heading("Candidates, in the order tried");
    let shown = explanation.notable_candidates(LISTED);
    for &(rank, candidate) in &shown {
        let line =
            lines::candidate(layer, entry.offset, rank, candidate.copy, Some(candidate.verdict));
        match entry.offset.checked_sub(candidate.copy.distance()) {
            Some(source) => sheet.add_link(line, location(document, source)),
            None => sheet.add_line(line),
        }
    }
    sheet.add_remainder(explanation.candidates.len(), shown.len());
}

fn write_lineage(document: &Document, sheet: &mut Sheet<Location>) {
    let (layer, offset) = (document.layer(), document.selection().offset);
    let value = layer.known_byte(offset).map_or("unknown byte".into(), quoted_byte);
    sheet.add_heading(&format!("Where the {value} at {offset:04x} came from"));
    let (ancestry, is_complete) = lineage::ancestry(layer, offset);
    write_hops(document, &ancestry, sheet);
    if !is_complete {
        sheet.add_paragraph("and farther back: go to the last one and ask again", Paint::Label);
    }

    let copies = lineage::copies(layer, offset);
    if layer.stats().matches > 0 {
        sheet.add_heading(if copies.is_empty() {
            "No later match copies it"
        } else {
            "Later matches that copy it"
        });
    }
    write_hops(document, &copies[..copies.len().min(LISTED)], sheet);
    sheet.add_remainder(copies.len(), LISTED);
}

fn write_hops(document: &Document, hops: &[Hop], sheet: &mut Sheet<Location>) {
    for hop in hops {
        let offset = painted(format!("{:04x}  ", hop.offset), Paint::Label);
        let line = vec![offset, painted(hop.told(document.layer()), Paint::Plain)];
        sheet.add_link(line, location(document, hop.offset));
    }
}
