//! The bottom line: a prompt, a message, or the keys that are most useful now; and any progress.

use ratatui::layout::{Position, Rect};
use unicode_width::UnicodeWidthStr;

use crate::text::{bar, clipped, fitted};
use crate::ui::State;
use crate::ui::modes::prompt::Prompt;
use crate::ui::platform::action::Action::{self, *};
use crate::ui::platform::action::Direction::{Backward, Forward};
use crate::ui::platform::action::Motion;
use crate::ui::platform::keymap::key_for;
use crate::ui::platform::theme::Paint;
use crate::ui::state::{Chart, Focus, Popup, Screen};
use crate::ui::widgets::canvas::{Canvas, Segment, cells, padded, painted, split_columns, width};

/// Some actions, of which a click does the last, and what they are for.
type Hint = (&'static [Action], &'static str);

const ROWS: &[Action] = &[Move(Motion::Row(Backward)), Move(Motion::Row(Forward))];
const COLUMNS: &[Action] = &[Move(Motion::Column(Backward)), Move(Motion::Column(Forward))];

pub(super) fn draw(state: &State, area: Rect, canvas: &mut Canvas) {
    let progress = progress(state);
    canvas.line_right(padded(area), 0, &progress);
    let (area, _) = split_columns(
        padded(area),
        usize::from(padded(area).width).saturating_sub(width(&progress)),
    );
    match (&state.popup, &state.notice) {
        (Some(Popup::Prompt(prompt)), _) => draw_prompt(prompt, area, canvas),
        (Some(Popup::Question(question)), _) => {
            let column = canvas.text(
                area,
                (0, 0),
                &clipped(&question.text, usize::from(area.width).saturating_sub(14)),
                Paint::Fault,
            );
            draw_hints(
                state,
                &[],
                &[(&[Accept], "yes"), (&[Back], "no")],
                split_columns(area, column + 2).1,
                canvas,
            );
        }
        (_, Some((notice, paint))) => {
            canvas.text(area, (0, 0), &clipped(notice, area.width.into()), *paint);
        }
        (_, None) => {
            let (useful, always) = hints(state);
            draw_hints(state, &useful, always, area, canvas);
        }
    }
}

fn progress(state: &State) -> Vec<Segment> {
    match state.tasks.latest().map(|job| job.progress()) {
        Some((phase, Some(share))) => {
            vec![
                painted(format!("  {phase} "), Paint::Strong),
                painted(fitted(&bar(share, 8), 8), Paint::Accent),
                painted(format!("{:3.0}%", 100.0 * share), Paint::Strong),
            ]
        }
        Some((phase, None)) if !phase.is_empty() => {
            vec![painted(format!("  {phase}…"), Paint::Strong)]
        }
        _ => Vec::new(),
    }
}

fn draw_prompt(prompt: &Prompt, area: Rect, canvas: &mut Canvas) {
    let objection = prompt
        .objection
        .as_deref()
        .map(|objection| painted(format!("  {objection}"), Paint::Fault));
    let label = if objection.is_some() { "›".into() } else { prompt.purpose.label() + ":" };
    let column = canvas.text(area, (0, 0), &label, Paint::Accent) + 1;
    let scroll = prompt.input.visual_scroll(usize::from(area.width).saturating_sub(column + 1));
    let value = prompt.input.value();
    let hidden = value
        .char_indices()
        .map(|(at, _)| at)
        .find(|&at| value[..at].width() >= scroll)
        .unwrap_or(0);
    let typed =
        painted(&value[hidden..], if prompt.is_offer { Paint::Selected } else { Paint::Plain });
    canvas.line(area, (column, 0), &[typed].into_iter().chain(objection).collect::<Vec<_>>());
    let caret = cells(area, (column + prompt.input.visual_cursor().saturating_sub(scroll), 0), 1);
    canvas.caret = Some(Position::new(caret.x, caret.y));
}

/// The hints to show as far as there is room, and those that always close the line.
fn hints(state: &State) -> (Vec<Hint>, &'static [Hint]) {
    const LEAVE: &[Hint] = &[(&[Back], "back"), (&[Help], "help")];
    let (useful, always): (&[Hint], &[Hint]) = match (&state.popup, &state.screen) {
        (Some(Popup::Settings(_)), _) => (
            &[(ROWS, "setting"), (COLUMNS, "change"), (&[Accept], "type a value")],
            &[(&[Back], "done")],
        ),
        (Some(Popup::Sheet(sheet)), _) if sheet.lines.iter().any(|(_, link)| link.is_some()) => {
            (&[(ROWS, "choose"), (&[Accept], "go there")], &[(&[Back], "close"), (&[Quit], "quit")])
        }
        (Some(_), _) => (&[(ROWS, "scroll")], &[(&[Back], "close"), (&[Quit], "quit")]),
        (None, Screen::Step(_)) => (
            &[
                (COLUMNS, "step"),
                (&[Play], "play"),
                (&[SwitchSide], "encoder/decoder"),
                (&[Speed(Backward), Speed(Forward)], "speed"),
                (ROWS, "token"),
            ],
            LEAVE,
        ),
        (None, Screen::Edit) => (
            &[
                (&[FlipBit], "flip bit"),
                (&[Bit(Backward), Bit(Forward)], "bit"),
                (&[SetNumbers], "numbers"),
                (&[Undo], "undo"),
                (&[Write], "write"),
                (&[InsertByte], "insert"),
                (&[DeleteByte], "delete"),
                (&[Repair], "repair"),
            ],
            LEAVE,
        ),
        (None, Screen::Compare) => (
            &[
                (&[Accept], "explore"),
                (COLUMNS, "chart"),
                (&[PickA, PickB], "side by side"),
                (&[Sort], "sort"),
                (&[Stop], "stop"),
            ],
            LEAVE,
        ),
        (None, Screen::Difference(_)) => (
            &[
                (&[Hit(Forward), Hit(Backward)], "difference"),
                (ROWS, "row"),
                (&[Accept], "explore here"),
            ],
            LEAVE,
        ),
        (None, Screen::Panes) => {
            return (browsing_hints(state), &[(&[Help], "help"), (&[Quit], "quit")]);
        }
    };
    (useful.to_vec(), always)
}

fn browsing_hints(state: &State) -> Vec<Hint> {
    let moving: &[Hint] = match (state.focus, state.view.chart) {
        (Focus::Tokens, _) => &[(ROWS, "token"), (&[Accept], "follow")],
        (Focus::Plain | Focus::Stream, _) => &[(COLUMNS, "byte"), (&[Accept], "follow")],
        (Focus::Stats, Chart::Histogram(_)) => {
            &[(ROWS, "chart"), (COLUMNS, "bar"), (&[Accept], "next in bar")]
        }
        (Focus::Stats, _) => &[(ROWS, "chart"), (COLUMNS, "move")],
    };
    let layers: &[Hint] =
        if state.model.layers().len() > 1 { &[(&[NextLayer], "layer")] } else { &[] };
    let tools: &[Hint] = if state.model.fault_count() > 0 {
        &[
            (&[Fault(Forward)], "fault"),
            (&[Repair], "repair"),
            (&[Edit], "edit"),
            (&[Diagnose], "details"),
            (&[Write], "write"),
            (&[Pane(Forward)], "pane"),
        ]
    } else {
        &[
            (&[Pane(Forward)], "pane"),
            (&[Settings], "settings"),
            (&[Step], "step"),
            (&[Compare], "compare"),
            (&[Why], "why"),
            (&[Repeat(Forward)], "match"),
        ]
    };
    let more: &[Hint] = &[
        (&[ToggleHeat], "heat"),
        (&[ToggleText], "text"),
        (&[Lessons], "lessons"),
        (&[GoTo], "go to"),
        (&[Search], "search"),
    ];
    [moving, layers, tools, more].concat()
}

fn draw_hints(state: &State, useful: &[Hint], always: &[Hint], area: Rect, canvas: &mut Canvas) {
    let contexts = state.contexts();
    let spelled = |&(actions, label): &Hint| {
        let keys =
            actions.iter().map(|&action| key_for(&contexts, action)).collect::<Option<Vec<_>>>()?;
        let keys = keys
            .join(if keys.concat().chars().all(char::is_alphabetic) { "/" } else { "" })
            .replace("Enter", "⏎");
        Some((
            *actions.last()?,
            vec![painted(keys, Paint::Accent), painted(format!(" {label}  "), Paint::Plain)],
        ))
    };
    let turning: &[Hint] = &[(&[Page(Forward)], "next"), (&[Page(Backward)], "previous")];
    let always: Vec<_> = always.iter().filter_map(spelled).collect();
    let mut room = (usize::from(area.width) + 2)
        .checked_sub(always.iter().map(|(_, segments)| width(segments)).sum());
    let fits = |(_, segments): &(Action, Vec<Segment>)| {
        room = room.and_then(|room| room.checked_sub(width(segments)));
        room.is_some()
    };
    let mut column = 0;
    for (action, segments) in
        turning.iter().chain(useful).filter_map(spelled).take_while(fits).chain(always.clone())
    {
        canvas.on_click(cells(area, (column, 0), width(&segments)), action);
        column = canvas.line(area, (column, 0), &segments);
    }
}
