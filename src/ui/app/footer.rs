//! The bottom line: a prompt, a message, or the keys that are most useful now; and any progress.

use super::App;
use crate::codec::Job;
use crate::text::{bar, clipped, fitted};
use crate::ui::features::api::{Footer, Scene};
use crate::ui::platform::{Action, Paint};
use crate::ui::widgets::{Canvas, KeyBar, Segment, padded, painted, split_columns, width};

/// The cells that a question leaves for its answers.
const ANSWERS_WIDTH: usize = 14;

pub(super) fn draw(app: &App, scene: &Scene, canvas: &mut Canvas) {
    let area = padded(scene.regions().footer);
    let progress = app.tasks.latest().map(progress).unwrap_or_default();
    canvas.line_right(area, 0, &progress);
    let room = usize::from(area.width).saturating_sub(width(&progress));
    let (area, _) = split_columns(area, room);

    match (app.footer(), &app.notice) {
        (Footer::Input(label, input), _) => input.draw(&label, area, canvas),
        (Footer::Question(question), _) => {
            let question = clipped(question, room.saturating_sub(ANSWERS_WIDTH));
            let end = canvas.text(area, (0, 0), &question, Paint::Fault);
            let answers = KeyBar {
                useful: Vec::new(),
                always: &[(&[Action::Accept], "yes"), (&[Action::Back], "no")],
            };
            answers.draw(&scene.keys, split_columns(area, end + 2).1, canvas);
        }
        (Footer::Keys(_), Some((notice, paint))) => {
            canvas.text(area, (0, 0), &clipped(notice, room), *paint);
        }
        (Footer::Keys(own), None) => {
            let useful = [scene.first_hints, &own.useful].concat();
            KeyBar { useful, ..own }.draw(&scene.keys, area, canvas);
        }
    }
}

fn progress(job: &Job) -> Vec<Segment> {
    match job.progress() {
        (phase, Some(share)) => vec![
            painted(format!("  {phase} "), Paint::Strong),
            painted(fitted(&bar(share, 8), 8), Paint::Accent),
            painted(format!("{:3.0}%", 100.0 * share), Paint::Strong),
        ],
        ("", None) => Vec::new(),
        (phase, None) => vec![painted(format!("  {phase}…"), Paint::Strong)],
    }
}
