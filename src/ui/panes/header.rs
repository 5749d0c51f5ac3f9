//! The top line: the file, its codec and settings, its sizes, and whether it is sound.

use ratatui::layout::Rect;

use crate::analysis::compare::Setup;
use crate::codec::{FaultCode, Settings};
use crate::model::Model;
use crate::text::{clipped, counted, percent, size};
use crate::ui::State;
use crate::ui::modes::edit::Edits;
use crate::ui::platform::theme::Paint;
use crate::ui::widgets::canvas::{Canvas, Segment, padded, painted, width};

pub(super) fn draw(state: &State, area: Rect, canvas: &mut Canvas) {
    let (area, model) = (padded(area), &state.model);
    let right =
        if state.hides_answer() { Vec::new() } else { [sizes(model), health(state)].concat() };
    let room = usize::from(area.width).saturating_sub(width(&right) + 2);

    let codec = model.codec().to_string();
    let name = state.name.rsplit(['/', '\\']).next().unwrap_or_default();
    let left = |details: &[String]| {
        let details = details.iter().map(|detail| format!(" · {detail}")).collect::<String>();
        let name = clipped(name, room.saturating_sub(codec.len() + 2).max(8));
        vec![
            painted(name + "  ", Paint::Strong),
            painted(&codec, Paint::Accent),
            painted(details, Paint::Plain),
        ]
    };
    // Where not all settings fit, those that differ from the defaults say most.
    let setup = Setup::of(model);
    let all = setup.as_ref().map_or_else(
        || vec![model.layers()[0].stats().section_summary()],
        |setup| settings(setup.effective()),
    );
    let all: Vec<String> = all.into_iter().filter(|detail| !detail.is_empty()).collect();
    let changed = setup.map(|setup| setup.changes()).filter(|changes| !changes.is_empty());
    let shorter = changed.as_ref().unwrap_or(&all);
    let choices =
        [&all[..]].into_iter().chain((0..=shorter.len()).rev().map(|count| &shorter[..count]));
    let fitting = choices.map(left).find(|segments| width(segments) <= room);
    canvas.line_right(area, 0, &right);
    canvas.line(area, (0, 0), &fitting.unwrap_or_else(|| left(&[])));
}

fn settings(settings: Settings) -> Vec<String> {
    let parts = [
        settings.window.map(|window| format!("window {window}")),
        settings.min_match.zip(settings.max_match).map(|(min, max)| format!("match {min}–{max}")),
        settings.min_run.map(|run| format!("min-run {run}")),
        settings.level.map(|level| format!("level {level}")),
        settings.parse.map(|parse| parse.name().into()),
    ];
    parts.into_iter().flatten().collect()
}

fn sizes(model: &Model) -> Vec<Segment> {
    if model.is_partial() {
        return vec![painted(
            format!("partial: the first {}", size(model.plain().len())),
            Paint::Strong,
        )];
    }
    let sizes = format!("{} → {}  ", size(model.plain().len()), size(model.stream().len()));
    vec![painted(sizes, Paint::Plain), painted(percent(model.ratio()), Paint::Strong)]
}

fn health(state: &State) -> Vec<Segment> {
    let model = &state.model;
    let edits = state.edits.as_ref().filter(|edits| edits.count() > 0).map(|edits| {
        painted(
            format!(
                "  {}{}",
                counted(edits.count(), "edit"),
                if edits.is_unsaved() { "*" } else { "" }
            ),
            Paint::Strong,
        )
    });
    let soundness = match (model.fault_count(), model.checksums_held()) {
        _ if model.is_partial() => None,
        (1.., _) if model.faults().any(|fault| fault.code == FaultCode::Checksum) => {
            Some(painted("  ✗ checksum fails", Paint::Fault))
        }
        (faults @ 1.., _) => {
            Some(painted(format!("  ✗ {}", counted(faults, "fault")), Paint::Fault))
        }
        _ if state.edits.as_ref().is_some_and(Edits::has_unverified_repair) => {
            Some(painted("  only well-formed", Paint::Strong))
        }
        (0, 1) => Some(painted("  ✓ checksum holds", Paint::Good)),
        (0, 2..) => Some(painted("  ✓ checksums hold", Paint::Good)),
        (0, 0) => None,
    };
    let warnings = model.warnings().count();
    let warnings = (warnings > 0 && model.fault_count() == 0)
        .then(|| painted(format!("  ! {}", counted(warnings, "warning")), Paint::Strong));
    [edits, soundness, warnings].into_iter().flatten().collect()
}
