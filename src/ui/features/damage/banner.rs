//! The box under the panes: what is wrong with the stream, and what to try.

use ratatui::layout::Rect;

use super::advice::{cause_and_advice, is_all_guessed};
use crate::analysis::describe::capitalised;
use crate::codec::Fault;
use crate::text::{clipped, counted};
use crate::ui::document::Document;
use crate::ui::platform::Paint;
use crate::ui::widgets::{Canvas, padded, painted, wrapped};

pub(super) fn draw(document: &Document, area: Rect, canvas: &mut Canvas) {
    let count = [painted(counted(document.model().fault_count(), "fault"), Paint::Fault)];
    let inside = padded(canvas.frame(area, "Damage", &count, false));
    let (model, selection) = (document.model(), document.selection());
    let is_selected =
        |fault: &&Fault| (fault.layer - 1, fault.item) == (selection.layer, selection.item);
    let Some(fault) = model.faults().find(is_selected).or(model.faults().next()) else { return };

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
