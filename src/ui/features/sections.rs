//! The sheet of blocks, members or entries.

use super::api::{Component, Context, Location, Response, SheetPopup};
use crate::analysis::describe;
use crate::ui::document::{Document, Place};
use crate::ui::platform::{Action, Paint};
use crate::ui::widgets::{Sheet, painted};

#[derive(Default)]
pub struct Sections;

impl Component for Sections {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response {
        match action {
            Action::Sections => SheetPopup::new(write).open(cx),
            _ => return Response::Pass,
        }
        Response::Handled
    }
}

fn write(document: &Document, sheet: &mut Sheet<Location>) -> Result<String, &'static str> {
    let (selection, stats) = (document.selection(), document.layer().stats());
    if stats.sections.is_empty() {
        return Err("This format has no blocks, members or entries.");
    }
    let current = document.layer().section_index(selection.item).unwrap_or(0);
    sheet.add_line(vec![painted(describe::section_heading(sheet.width()), Paint::Label)]);
    for (index, section) in stats.sections.iter().enumerate() {
        let row = painted(describe::section_row(section, sheet.width()), Paint::Plain);
        let place = Place::Item(section.first_item);
        sheet.add_link(vec![row], Location { layer: selection.layer, place });
        if index == current {
            sheet.choose_last_line();
        }
    }
    sheet.add_remainder(stats.section_counts.iter().sum::<u64>() as usize, stats.sections.len());
    Ok(stats.section_summary())
}
