//! The box of settings.

use ratatui::layout::Rect;

use super::form::Form;
use crate::ui::platform::{Action, Direction, Motion, Paint, Target};
use crate::ui::widgets::{Canvas, cells, padded, painted, part, split_rows, wrapped};

const FORM_WIDTH: usize = 39;
const NAME_WIDTH: usize = 11;

/// In the upper right corner, so that the bytes and the figures that it changes stay in sight.
pub(super) fn form(form: &Form, room: Rect, canvas: &mut Canvas) {
    let rows = form.rows();
    let left = usize::from(room.width).saturating_sub(FORM_WIDTH);
    let area = part(room, (left, 0), (FORM_WIDTH, rows.len() + 5));
    let (list, help) = split_rows(canvas.frame(area, "Codec and settings", &[], true), rows.len());
    canvas.target(area, Target::Row(form.chosen));
    for (index, &row) in rows.iter().enumerate() {
        canvas.target(cells(list, (0, index), usize::MAX), Target::Row(index));
        canvas.text(list, (1, index), row.name(), Paint::Plain);
        if index == form.chosen {
            chosen_value(form.value(row), cells(list, (NAME_WIDTH, index), usize::MAX), canvas);
        } else {
            canvas.text(list, (NAME_WIDTH + 2, index), &form.value(row), Paint::Strong);
        }
    }
    let (rule, help) = split_rows(help, 1);
    canvas.rule(rule, &[]);
    let help = padded(help);
    canvas.lines(help, &wrapped(&form.help(), help.width.into(), Paint::Label));
}

/// A value between two arrows that can be clicked.
fn chosen_value(value: String, area: Rect, canvas: &mut Canvas) {
    let line = [
        painted("◂ ", Paint::Accent),
        painted(value, Paint::Selected),
        painted(" ▸", Paint::Accent),
    ];
    let end = canvas.line(area, (0, 0), &line);
    for (column, direction) in [(0, Direction::Backward), (end - 2, Direction::Forward)] {
        canvas.on_click(cells(area, (column, 0), 2), Action::Move(Motion::Column(direction)));
    }
}
