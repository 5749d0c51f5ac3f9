//! What lies over the panes: a sheet of text, or the settings.

use ratatui::layout::Rect;

use crate::ui::State;
use crate::ui::layout::Layout;
use crate::ui::modes::prompt::{Prompt, Purpose};
use crate::ui::modes::settings::Form;
use crate::ui::modes::sheet::Sheet;
use crate::ui::platform::action::{Action, Direction, Motion, Target};
use crate::ui::platform::theme::Paint;
use crate::ui::state::Popup;
use crate::ui::widgets::canvas::{Canvas, cells, padded, painted, part, split_rows, wrapped};

const FORM_WIDTH: usize = 39;
const NAME_WIDTH: usize = 11;

pub(super) fn draw(state: &State, layout: &Layout, canvas: &mut Canvas) {
    let Some(popup) = &state.popup else { return };
    canvas.forget_hotspots();
    canvas.on_click(layout.popup_room, Action::Back);
    match popup {
        Popup::Sheet(sheet) => draw_sheet(sheet, sheet.area(layout.popup_room), canvas),
        Popup::Settings(form) | Popup::Prompt(Prompt { purpose: Purpose::Setting(form), .. }) => {
            draw_form(form, layout.popup_room, canvas)
        }
        Popup::Prompt(_) | Popup::Question(_) => {}
    }
}

fn draw_sheet(sheet: &Sheet, area: Rect, canvas: &mut Canvas) {
    let height = usize::from(area.height).saturating_sub(2);
    let more = match (sheet.top > 0, sheet.top + height < sheet.lines.len()) {
        (false, false) => None,
        (above, below) => Some(painted(
            format!("more {}{}", if above { "↑" } else { "" }, if below { "↓" } else { "" }),
            Paint::Strong,
        )),
    };
    let inside = canvas.frame(area, &sheet.title, more.as_slice(), true);
    for (row, (index, (line, link))) in
        sheet.lines.iter().enumerate().skip(sheet.top).take(height).enumerate()
    {
        if Some(index) == sheet.chosen {
            canvas.text(inside, (0, row), "▶", Paint::Marker);
            canvas.text(
                inside,
                (2, row),
                &line.iter().map(|(text, _)| text.as_str()).collect::<String>(),
                Paint::Selected,
            );
        } else {
            canvas.line(inside, (2, row), line);
        }
        if link.is_some() {
            canvas.target(cells(inside, (0, row), usize::MAX), Target::Row(index));
        }
    }
}

/// In the upper right corner, so that the bytes and the figures that it changes stay in sight.
fn draw_form(form: &Form, room: Rect, canvas: &mut Canvas) {
    let rows = form.rows();
    let area = part(
        room,
        (usize::from(room.width).saturating_sub(FORM_WIDTH), 0),
        (FORM_WIDTH, rows.len() + 5),
    );
    let (list, help) = split_rows(canvas.frame(area, "Codec and settings", &[], true), rows.len());
    canvas.target(area, Target::Row(form.chosen));
    for (index, &row) in rows.iter().enumerate() {
        canvas.target(cells(list, (0, index), usize::MAX), Target::Row(index));
        canvas.text(list, (1, index), row.name(), Paint::Plain);
        if index != form.chosen {
            canvas.text(list, (NAME_WIDTH + 2, index), &form.value(row), Paint::Strong);
            continue;
        }
        let end = canvas.line(
            list,
            (NAME_WIDTH, index),
            &[
                painted("◂ ", Paint::Accent),
                painted(form.value(row), Paint::Selected),
                painted(" ▸", Paint::Accent),
            ],
        );
        canvas.on_click(
            cells(list, (NAME_WIDTH, index), 2),
            Action::Move(Motion::Column(Direction::Backward)),
        );
        canvas.on_click(
            cells(list, (end - 2, index), 2),
            Action::Move(Motion::Column(Direction::Forward)),
        );
    }
    let (rule, help) = split_rows(help, 1);
    canvas.rule(rule, &[]);
    canvas.lines(padded(help), &wrapped(&form.help(), padded(help).width.into(), Paint::Label));
}
