//! The box under the panes: what is wrong with the stream, and what to try.

use ratatui::layout::Rect;

use super::advice::{cause_and_advice, is_all_guessed};
use crate::analysis::describe::capitalised;
use crate::codec::Fault;
use crate::text::{clipped, counted, grouped, shortened};
use crate::ui::document::Document;
use crate::ui::platform::Paint;
use crate::ui::widgets::{Canvas, padded, painted, wrapped};

/// In an archive, it names the file that the fault lies in, and says how many more are damaged.
fn title(document: &Document, fault: &Fault, room: usize) -> String {
    let Some(contents) = document.contents().filter(|contents| contents.is_archive()) else {
        return "Damage".into();
    };
    let troubled = contents.parts.iter().filter(|part| part.state.trouble().is_some());
    let Some(part) = contents.part_with(fault).or(troubled.clone().next()) else {
        return "Damage outside the files".into();
    };
    let count = troubled.count();
    if contents.has_doubts() {
        return format!("Damage somewhere in {}", counted(count, "file"));
    }
    let more = if count > 1 { format!(" and {} more", grouped(count - 1)) } else { String::new() };
    let name = shortened(&part.shown_name(), room.saturating_sub("Damage in ".len() + more.len()));
    format!("Damage in {name}{more}")
}

pub(super) fn draw(document: &Document, area: Rect, canvas: &mut Canvas) {
    let (model, selection) = (document.model(), document.selection());
    let is_selected =
        |fault: &&Fault| (fault.layer - 1, fault.item) == (selection.layer, selection.item);
    let Some(fault) = model.faults().find(is_selected).or(model.faults().next()) else { return };

    let count = counted(model.fault_count(), "fault");
    let title = title(document, fault, usize::from(area.width).saturating_sub(count.len() + 8));
    let inside = padded(canvas.frame(area, &title, &[painted(count, Paint::Fault)], false));
    let (cause, advice) = cause_and_advice(document, fault.code);
    let rows = [
        (fault.code.name(), Paint::Fault, capitalised(&fault.reason)),
        (if is_all_guessed(document) { "guess" } else { "cause" }, Paint::Strong, cause),
        ("try", Paint::Strong, advice),
    ];
    let indent = fault.code.name().len().max("cause".len()) + 2;
    let room = usize::from(inside.width).saturating_sub(indent);
    let (mut row, mut spare) = (0, usize::from(inside.height).saturating_sub(rows.len()));
    for (label, paint, text) in rows {
        canvas.text(inside, (0, row), label, paint);
        let mut lines = wrapped(&text, room, Paint::Plain);
        if lines.len() - 1 > spare {
            lines = vec![vec![painted(clipped(&text, room), Paint::Plain)]];
        }
        spare -= lines.len() - 1;
        for line in lines {
            canvas.line(inside, (indent, row), &line);
            row += 1;
        }
    }
}
