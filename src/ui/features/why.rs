//! The sheet of why the encoder chose the selected token, and where the selected byte came from.

use super::api::{Component, Context, Location, Response, SheetPopup};
use crate::analysis::characters::byte_name;
use crate::analysis::explain::Answer;
use crate::analysis::lineage::Hop;
use crate::analysis::offset::Offset;
use crate::text::grouped;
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
    let has_bytes = document.selected_item().is_some_and(|item| item.length > 0);
    let answer = has_bytes
        .then(|| Answer::at(document.model(), document.layer(), document.selection().offset));
    let answer =
        answer.flatten().ok_or("This is no choice of the encoder's: it produces no bytes.")?;
    write_choice(document, &answer, sheet);
    write_lineage(document, &answer, sheet);
    Ok(format!("Why token {}?", grouped(answer.token.number() + 1)))
}

fn location(document: &Document, offset: usize) -> Location {
    Location { layer: document.selection().layer, place: Place::Offset(offset) }
}

fn write_choice(document: &Document, answer: &Answer, sheet: &mut Sheet<Location>) {
    let (layer, Answer { token, explanation, .. }) = (document.layer(), answer);
    sheet.add_paragraph(&explanation.reason.to_string(), Paint::Plain);
    if explanation.candidates.is_empty() {
        return;
    }
    sheet.add_heading("Candidates, in the order tried");
    let shown = explanation.notable_candidates(LISTED);
    for &(rank, candidate) in &shown {
        let line =
            lines::candidate(layer, token.offset, rank, candidate.copy, Some(candidate.verdict));
        match token.offset.checked_sub(candidate.copy.distance()) {
            Some(source) => sheet.add_link(line, location(document, source)),
            None => sheet.add_line(line),
        }
    }
    sheet.add_remainder(explanation.candidates.len(), shown.len());
}

fn write_lineage(document: &Document, answer: &Answer, sheet: &mut Sheet<Location>) {
    let (layer, Answer { offset, ancestry, copies, .. }) = (document.layer(), answer);
    let value = layer
        .known_byte(*offset)
        .map_or("unknown byte".into(), |value| byte_name(layer, *offset, value));
    sheet.add_heading(&format!("Where the {value} at {offset:#x} came from"));
    write_hops(document, ancestry, sheet);
    if !answer.reaches_origin {
        let hops = ancestry.len();
        let text = format!("Stopped after {hops} hops: go to the last one and ask again.");
        sheet.add_paragraph(&text, Paint::Label);
    }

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
        let offset = painted(
            Offset::Plain(hop.offset).among(document.layer().output_len()) + "  ",
            Paint::Label,
        );
        let line = vec![offset, painted(hop.description(document.layer()), Paint::Plain)];
        sheet.add_link(line, location(document, hop.offset));
    }
}
