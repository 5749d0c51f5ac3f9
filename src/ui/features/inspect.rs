//! The sheet of every field and code table of the selected token.

use super::api::{Component, Context, Location, Response, SheetPopup};
use crate::analysis::describe::{self, place_name};
use crate::analysis::usage::table_uses;
use crate::text::{counted, grouped};
use crate::ui::document::Document;
use crate::ui::platform::{Action, Paint};
use crate::ui::widgets::{Sheet, lines};

#[derive(Default)]
pub struct Inspect;

impl Component for Inspect {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response {
        match action {
            Action::Inspect => SheetPopup::new(write).open(cx),
            _ => return Response::Pass,
        }
        Response::Handled
    }
}

fn write(document: &Document, sheet: &mut Sheet<Location>) -> Result<String, &'static str> {
    let (layer, item) = (document.layer(), document.selected_item().ok_or("The stream is empty.")?);
    sheet.add_paragraph(&describe::sentence(layer, &item), Paint::Plain);
    for table in table_uses(layer, &item) {
        let scope =
            table.counted_only.map(|items| format!(" in the first {} tokens", grouped(items)));
        let scope = scope.unwrap_or_default();
        sheet.add_heading(&format!("Codes for {}, and their uses{scope}", table.name));
        sheet.add_lines(lines::code_grid(&table.codes, sheet.width()));
    }
    for listing in &item.detail().listings {
        sheet.add_heading(&listing.title);
        sheet.add_lines(lines::listing_grid(listing, sheet.width()));
    }
    if item.extras.cost.is_some() {
        sheet.add_paragraph(
            "A range coder turns all tokens into one long number. The bytes that are lit are those that it took in while it read this one, and each field shows its exact cost in bits.",
            Paint::Label,
        );
    }
    sheet.add_heading(&format!("Fields, from {}", place_name(item.bit)));
    sheet.add_lines(lines::fields(layer, &item, sheet.width(), usize::MAX));
    Ok(format!("Token {}: {}", grouped(item.number() + 1), counted(item.bits, "bit")))
}
