//! The box under the panes: a lesson's caption, or what is wrong with the stream and what to try.

use ratatui::layout::Rect;

use crate::analysis::describe::{capitalised, place_name, without_place};
use crate::analysis::diagnose::Remedy;
use crate::codec::{Fault, FaultCode};
use crate::text::{clipped, counted};
use crate::ui::State;
use crate::ui::platform::action::Action;
use crate::ui::platform::keymap::key;
use crate::ui::platform::theme::Paint;
use crate::ui::widgets::canvas::{Canvas, padded, painted, wrapped};

pub(super) fn draw(state: &State, area: Rect, canvas: &mut Canvas) {
    if area.is_empty() {
        return;
    }
    let Some(course) = &state.lesson else { return draw_damage(state, area, canvas) };
    let (lesson, page) = (&course.lesson, course.page);
    let turn = if lesson.pages[page].asks { "Your turn · " } else { "" };
    let progress = [
        painted(turn, Paint::Accent),
        painted(format!("{} of {}", page + 1, lesson.pages.len()), Paint::Plain),
    ];
    let inside = padded(canvas.frame(
        area,
        &format!("Lesson {}: {}", lesson.number, lesson.title),
        &progress,
        true,
    ));
    canvas.lines(inside, &wrapped(&course.caption, inside.width.into(), Paint::Strong));
}

/// Stands in for the Tokens pane while a lesson asks for a prediction.
pub(super) fn draw_cover(area: Rect, canvas: &mut Canvas) {
    let inside = padded(canvas.frame(area, "Tokens", &[], false));
    canvas.lines(
        inside,
        &wrapped(
            "Covered until the next page: what do you expect?",
            inside.width.into(),
            Paint::Label,
        ),
    );
}

fn draw_damage(state: &State, area: Rect, canvas: &mut Canvas) {
    let count = [painted(counted(state.model.fault_count(), "fault"), Paint::Fault)];
    let inside = padded(canvas.frame(area, "Damage", &count, false));
    let is_selected = |fault: &&Fault| {
        (fault.layer - 1, fault.item) == (state.selection.layer, state.selection.item)
    };
    let Some(fault) = state.model.faults().find(is_selected).or(state.model.faults().next()) else {
        return;
    };

    let (cause, advice) = cause_and_advice(state, fault.code);
    let rows = [
        (fault.code.name(), Paint::Fault, capitalised(without_place(&fault.message))),
        ("cause", Paint::Strong, cause),
        ("try", Paint::Strong, advice),
    ];
    let indent = fault.code.name().len().max("cause".len()) + 2;
    let room = usize::from(inside.width).saturating_sub(indent);
    let (mut row, mut spare) = (0, usize::from(inside.height).saturating_sub(rows.len()));
    for (label, paint, text) in rows {
        canvas.text(inside, (0, row), label, paint);
        let lines = wrapped(&text, room, Paint::Plain);
        let lines = if lines.len() - 1 <= spare {
            lines
        } else {
            vec![vec![painted(clipped(&text, room), Paint::Plain)]]
        };
        spare -= lines.len() - 1;
        for line in lines {
            canvas.line(inside, (indent, row), &line);
            row += 1;
        }
    }
}

fn cause_and_advice(state: &State, code: FaultCode) -> (String, String) {
    let [repair, edit, write, undo, details] =
        [Action::Repair, Action::Edit, Action::Write, Action::Undo, Action::Diagnose].map(key);
    let Some(diagnosis) = &state.diagnosis else {
        return (
            "Not known yet.".into(),
            format!("{repair} searches for a repair, {edit} edits the stream."),
        );
    };
    let causes: Vec<String> =
        diagnosis.causes.iter().map(|cause| capitalised(&cause.message) + ".").collect();
    let cause = match (causes.is_empty(), diagnosis.suspect_bit) {
        (false, _) => causes.join(" "),
        (true, _) if matches!(code, FaultCode::NeedsDictionary | FaultCode::Unsupported) => {
            "No damage: something else is needed to read it.".into()
        }
        (true, Some(bit)) => {
            format!("Unknown; it seems to start at {}.", place_name(bit))
        }
        (true, None) => "None of the usual ones, and nothing shows where the damage lies.".into(),
    };
    let advice = match &diagnosis.remedy {
        _ if state.edits.as_ref().is_some_and(|edits| edits.count() > 0) => {
            format!("{undo} undoes the last edit, {repair} looks for a repair.")
        }
        Remedy::Repaired(found) if found.is_verified => {
            format!("{repair} repairs it; the checksum then holds.")
        }
        Remedy::Repaired(_) => {
            format!("{repair} makes it well-formed, though no checksum vouches for that.")
        }
        Remedy::ReadAs(format) => format!("{repair} reads it as {format}."),
        Remedy::Ambiguous(bits) => {
            format!("{details} lists {} flips that each fit; {edit} edits the stream.", bits.len())
        }
        _ if code == FaultCode::NeedsDictionary => "Open it again with --dictionary FILE.".into(),
        Remedy::NotFound { gave_up: true } => {
            format!("{repair} searches for longer, {write} then Tab writes what survives.")
        }
        _ => format!("{write} then Tab writes what survives, {edit} edits the stream."),
    };
    (cause, advice)
}
