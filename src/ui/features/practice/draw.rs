//! The exercise above the panes.

use ratatui::layout::Rect;

use super::session::Session;
use crate::analysis::practice::Task;
use crate::text::glyph;
use crate::ui::features::api::Scene;
use crate::ui::platform::{Action, Direction, Paint};
use crate::ui::widgets::{
    Canvas, Hint, KeyBar, padded, painted, split_bottom, split_columns, split_rows, wrapped,
};

const RULES_ROWS: usize = 2;
const WORK_ROWS: usize = 3;
const FEEDBACK_ROWS: usize = 2;
pub(super) const ROWS: usize = RULES_ROWS + WORK_ROWS + FEEDBACK_ROWS + 2;
const LABEL_WIDTH: usize = 7;

const PAGES: &[Action] =
    &[Action::TurnPage(Direction::Backward), Action::TurnPage(Direction::Forward)];
const LEAVING: &[Hint] = &[(&[Action::Back], "explore"), (&[Action::Quit], "quit")];

pub(super) fn keys_when_done(session: &Session) -> KeyBar {
    let next = if session.is_finished() { "new exercises" } else { "next exercise" };
    KeyBar { useful: vec![(&[Action::Accept], next), (PAGES, "exercise")], always: LEAVING }
}

pub(super) fn draw(session: &Session, scene: &Scene, canvas: &mut Canvas) {
    let (area, exercise) = (scene.regions().top, session.exercise());
    let title =
        format!("Exercise {} of {}: {}", session.index + 1, session.len(), exercise.title());
    let seed = [painted(format!("seed {}", session.plan.seed), Paint::Label)];
    let inside = padded(canvas.frame(area, &title, &seed, true));
    let (rules, rest) = split_rows(inside, RULES_ROWS);
    let (work, feedback) = split_rows(rest, WORK_ROWS);

    canvas.lines(rules, &wrapped(&exercise.rules(), rules.width.into(), Paint::Plain));
    draw_text(session, work, canvas);
    draw_tokens(session, split_bottom(work, 1).1, canvas);
    let (sentence, paint) = session.feedback();
    canvas.lines(feedback, &wrapped(&sentence, feedback.width.into(), paint));

    // The bottom line holds the answer, so the keys stand on the frame.
    if !session.is_exercise_done() {
        let border = padded(split_bottom(area, 1).1);
        let useful: Vec<Hint> = vec![
            (&[Action::Accept], "check"),
            (&[Action::ShowAnswer], "answer"),
            (PAGES, "exercise"),
        ];
        canvas.text(border, (0, 0), " ", Paint::Plain);
        KeyBar { useful, always: LEAVING }.draw(&scene.keys, padded(border), canvas);
    }
}

/// The letters, and under those within reach how far back each lies.
fn draw_text(session: &Session, area: Rect, canvas: &mut Canvas) {
    let exercise = session.exercise();
    let at = exercise.offset_of(session.done().len());
    let reach = exercise.window().filter(|_| !session.is_exercise_done());
    canvas.text(area, (0, 0), "text", Paint::Label);
    canvas.text(area, (0, 1), if reach.is_some() { "back" } else { "" }, Paint::Label);

    let (_, area) = split_columns(area, LABEL_WIDTH);
    let cell = (usize::from(area.width) / (exercise.text.len() + 1)).clamp(1, 3);
    let mut put = |(offset, row), text: &str, paint| {
        canvas.text(area, (offset * cell, row), &format!("{text:>cell$}"), paint);
    };
    let shown = if exercise.task == Task::Encode { &exercise.text } else { &exercise.text[..at] };
    for (offset, &byte) in shown.iter().enumerate() {
        let distance = at.saturating_sub(offset);
        let is_out_of_reach = reach.is_some_and(|reach| distance > reach);
        let paint = match distance {
            0 => Paint::Strong,
            _ if is_out_of_reach => Paint::Faint,
            _ => Paint::Good,
        };
        put((offset, 0), &glyph(byte).to_string(), paint);
        let number = distance.to_string();
        if distance > 0 && reach.is_some() && !is_out_of_reach && number.len() < cell {
            put((offset, 1), &number, Paint::Label);
        }
    }
    if !session.is_exercise_done() {
        put((at, 1), "▲", Paint::Marker);
    }
}

fn draw_tokens(session: &Session, area: Rect, canvas: &mut Canvas) {
    let (exercise, done) = (session.exercise(), session.done());
    let mut tokens = exercise.written(done);
    match exercise.task {
        Task::Decode => tokens.extend(exercise.written(&exercise.key[done.len()..])),
        Task::Encode if session.is_exercise_done() => {}
        Task::Encode => tokens.push("?".into()),
    }
    canvas.text(area, (0, 0), "tokens", Paint::Label);
    let (_, area) = split_columns(area, LABEL_WIDTH + 1);
    // Where they do not all fit, the first ones make way for the one in hand.
    let needed =
        |first: &usize| tokens[*first..].iter().map(|token| token.len() + 1).sum::<usize>();
    let first =
        (0..done.len()).find(|first| needed(first) < area.width.into()).unwrap_or(done.len());
    let mut column = canvas.text(area, (0, 0), if first > 0 { "… " } else { "" }, Paint::Label);
    for (index, token) in tokens.iter().enumerate().skip(first) {
        if column + token.len() + usize::from(index + 1 < tokens.len()) * 2 > area.width.into() {
            canvas.text(area, (column, 0), "…", Paint::Label);
            return;
        }
        let paint = match index.cmp(&done.len()) {
            std::cmp::Ordering::Less => Paint::Good,
            std::cmp::Ordering::Equal => Paint::Selected,
            std::cmp::Ordering::Greater => Paint::Strong,
        };
        column = canvas.text(area, (column, 0), token, paint) + 1;
    }
}
