//! The keys that are most useful in the three panes.

use super::choose::Chart;
use crate::ui::document::Document;
use crate::ui::platform::Action::*;
use crate::ui::platform::Direction::Forward;
use crate::ui::platform::Focus;
use crate::ui::widgets::{Hint, KeyBar, LEFT_RIGHT, UP_DOWN};

const FOR_DAMAGE: &[Hint] = &[
    (&[NextFault(Forward)], "fault"),
    (&[Repair], "repair"),
    (&[Edit], "edit"),
    (&[Diagnose], "details"),
    (&[Write], "write"),
    (&[NextPane(Forward)], "pane"),
];
const FOR_SOUND_STREAMS: &[Hint] = &[
    (&[NextPane(Forward)], "pane"),
    (&[Settings], "settings"),
    (&[StepThrough], "step"),
    (&[Compare], "compare"),
    (&[Why], "why"),
    (&[NextRepeat(Forward)], "match"),
];
const IF_THERE_IS_ROOM: &[Hint] = &[
    (&[ToggleHeat], "heat"),
    (&[ToggleText], "text"),
    (&[Lessons], "lessons"),
    (&[GoTo], "go to"),
    (&[Search], "search"),
];
const ALWAYS: &[Hint] = &[(&[Help], "help"), (&[Quit], "quit")];

pub(super) fn quiz_bar() -> KeyBar {
    KeyBar { useful: vec![(LEFT_RIGHT, "byte"), (&[ToggleText], "text")], always: ALWAYS }
}

pub(super) fn key_bar(document: &Document, chart: Chart) -> KeyBar {
    let moving: &[Hint] = match (document.focus, chart) {
        (Focus::Tokens, _) => &[(UP_DOWN, "token"), (&[Accept], "follow")],
        (Focus::Plain | Focus::Stream, _) => &[(LEFT_RIGHT, "byte"), (&[Accept], "follow")],
        (Focus::Stats, Chart::Histogram(_)) => {
            &[(UP_DOWN, "chart"), (LEFT_RIGHT, "bar"), (&[Accept], "next in bar")]
        }
        (Focus::Stats, _) => &[(UP_DOWN, "chart"), (LEFT_RIGHT, "move")],
    };
    let model = document.model();
    let layers: &[Hint] = if model.layers().len() > 1 { &[(&[NextLayer], "layer")] } else { &[] };
    let tools = if model.fault_count() > 0 { FOR_DAMAGE } else { FOR_SOUND_STREAMS };
    let offer: &[Hint] =
        if document.resemblance().is_some() { &[(&[Reopen], "open as a stream")] } else { &[] };
    let has_image = document.layer().format().has_raster();
    let image: &[Hint] = if has_image { &[(&[Image], "image")] } else { &[] };
    let inside: &[Hint] = match document.contents() {
        Some(contents) if contents.is_archive() => &[(&[Sections], "files")],
        Some(contents) if contents.has_inner_streams() => &[(&[Sections], "streams")],
        _ => &[],
    };
    let outside: &[Hint] =
        if document.outer_names().is_empty() { &[] } else { &[(&[Leave], "leave")] };
    let mut useful =
        [offer, outside, inside, moving, layers, image, tools, IF_THERE_IS_ROOM].concat();
    if model.large().is_some() {
        useful.retain(|(actions, _)| {
            !actions.iter().any(|&action| action.needs_memory() || action == Write)
        });
    }
    KeyBar { useful, always: ALWAYS }
}
