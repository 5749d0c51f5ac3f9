//! The top line: the file, its codec and settings, its sizes, and whether it is sound.

use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

use crate::analysis::Certainty;
use crate::analysis::assurance::Verdict;
use crate::analysis::compare::Setup;
use crate::codec::Settings;
use crate::model::{Author, Model};
use crate::text::{clipped, counted, percent, shortened, size};
use crate::ui::document::{Document, Edits, SampleFolder};
use crate::ui::features::api::Scene;
use crate::ui::platform::Paint;
use crate::ui::widgets::{Canvas, Segment, padded, painted, split_columns, width};

const LEAST_NAME_WIDTH: usize = 8;

pub(super) fn draw(document: &Document, scene: &Scene, canvas: &mut Canvas) {
    let (area, model) = (padded(scene.regions().header), document.model());
    if let Some(folder) = document.folder() {
        return draw_folder(document.file_name(), folder, area, canvas);
    }
    let guess = if model.doubts().is_format_guessed { " (a guess)" } else { "" };
    let codec = format!("{}{guess}", model.codec());
    let mut right =
        if scene.hides_answer { Vec::new() } else { [sizes(model), health(document)].concat() };
    // The sizes give way before the name, the format or the state is cut.
    let least_name_width = LEAST_NAME_WIDTH * (1 + 2 * document.outer_names().len());
    if least_name_width + codec.len() + width(&right) + 4 > area.width.into()
        && !model.is_partial()
        && !scene.hides_answer
    {
        right = health(document);
    }
    let room = usize::from(area.width).saturating_sub(width(&right) + 2);

    let name = trail(document, room.saturating_sub(codec.len() + 2).max(LEAST_NAME_WIDTH));
    let mut left = vec![painted(name + "  ", Paint::Strong), painted(codec, Paint::Accent)];
    // Our settings are a part of the question, but another encoder's blocks are a part of the answer.
    if !scene.hides_answer || model.author() == Author::Us {
        left.push(painted(details(model, room.saturating_sub(width(&left))), Paint::Plain));
    }
    canvas.line_right(area, 0, &right);
    let beside = usize::from(area.width).saturating_sub(width(&right));
    canvas.line(split_columns(area, beside).0, (0, 0), &left);
}

fn draw_folder(name: &str, folder: &SampleFolder, area: Rect, canvas: &mut Canvas) {
    let files = format!("{}, {}", counted(folder.samples.len(), "file"), size(folder.size()));
    let mut right = vec![painted(files, Paint::Plain)];
    if !folder.left_out.is_empty() {
        right.push(painted(format!("  ! {} left out", folder.left_out.len()), Paint::Strong));
    }
    let kind = painted("  folder", Paint::Accent);
    let room = usize::from(area.width).saturating_sub(width(&right) + kind.0.len() + 2);
    canvas.line(area, (0, 0), &[painted(clipped(name, room), Paint::Strong), kind]);
    canvas.line_right(area, 0, &right);
}

/// The document's name, after those of the documents that it lies in.
fn trail(document: &Document, room: usize) -> String {
    if document.outer_names().is_empty() {
        return clipped(document.file_name(), room);
    }
    shortened(&format!("{} › {}", document.outer_names().join(" › "), document.file_name()), room)
}

/// As much as fits of our settings, or of what another encoder's stream is made of.
fn details(model: &Model, room: usize) -> String {
    let setup = Setup::of(model);
    let mut details = match &setup {
        Some(setup) if setup.codec.uses_library() => {
            [vec![setup.codec.encoder()], settings(setup.effective())].concat()
        }
        Some(setup) => settings(setup.effective()),
        None => vec![model.layers()[0].stats().section_summary(model.layers()[0].format())],
    };
    details.retain(|detail| !detail.is_empty());
    let joined = |details: &[String]| -> String {
        details.iter().map(|detail| format!(" · {detail}")).collect()
    };

    // Where not all settings fit, those that differ from the defaults say most.
    let changes = setup.map(|setup| setup.changes()).unwrap_or_default();
    if joined(&details).width() > room && !changes.is_empty() {
        details = changes;
    }
    let mut mark = "";
    while joined(&details).width() + mark.width() > room && details.pop().is_some() {
        mark = " …";
    }
    joined(&details) + mark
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
            format!("partial: the first {}", size(model.plain_len())),
            Paint::Strong,
        )];
    }
    let sizes = format!("{} → {}  ", size(model.plain_len()), size(model.stream_len()));
    vec![painted(sizes, Paint::Plain), painted(percent(model.ratio()), Paint::Strong)]
}

fn health(document: &Document) -> Vec<Segment> {
    let model = document.model();
    let edits = (document.edit_count() > 0).then(|| {
        let star = if document.edits().is_some_and(Edits::is_unsaved) { "*" } else { "" };
        painted(format!("  {}{star}", counted(document.edit_count(), "edit")), Paint::Strong)
    });
    let verdict = Verdict::of_model(model);
    let soundness = match verdict.certainty {
        _ if model.is_partial() => None,
        _ if model.read_failure().is_some() => {
            Some(("✗ changed or unreadable".into(), Paint::Fault))
        }
        _ if verdict.filled_in.is_some() => {
            Some(("✓ filled in: checksum holds".into(), Paint::Good))
        }
        Certainty::Damaged if verdict.has_failed_checksum => {
            Some(("✗ checksum fails".into(), Paint::Fault))
        }
        Certainty::Damaged => {
            Some((format!("✗ {}", counted(model.fault_count(), "fault")), Paint::Fault))
        }
        _ if model.author() == Author::Us => None,
        Certainty::WellFormed if verdict.checksums_held == 0 && !verdict.is_own_work => None,
        Certainty::WellFormed if verdict.covered_bytes == 0 => {
            Some(("only well-formed".into(), Paint::Strong))
        }
        Certainty::WellFormed | Certainty::Partial => {
            Some(("checked in part".into(), Paint::Strong))
        }
        Certainty::Verified if verdict.is_order_checked == Some(false) => {
            Some(("checked piece by piece".into(), Paint::Strong))
        }
        Certainty::Verified if verdict.checksums_held == 1 => {
            Some(("✓ checksum holds".into(), Paint::Good))
        }
        Certainty::Verified => Some(("✓ checksums hold".into(), Paint::Good)),
    };
    let soundness =
        soundness.map(|(words, paint): (String, _)| painted(format!("  {words}"), paint));
    let warnings = model.warnings().count();
    let warnings = (warnings > 0 && model.fault_count() == 0)
        .then(|| painted(format!("  ! {}", counted(warnings, "warning")), Paint::Strong));
    [edits, soundness, warnings].into_iter().flatten().collect()
}
