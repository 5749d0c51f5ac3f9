//! From events to actions, and from actions to changes of the state.

mod charts;
mod navigate;
mod scroll;
mod search;

use crossterm::event::{Event, KeyEvent, MouseButton, MouseEventKind};
use ratatui::layout::{Position, Rect};

pub(super) use navigate::go_to;
pub(super) use search::search_for;

use crate::ui::State;
use crate::ui::modes::prompt::{self, Purpose};
use crate::ui::modes::sheet::{self, Topic};
use crate::ui::modes::{compare, damage, difference, edit, lesson, save, settings, step};
use crate::ui::platform::action::{Action, Direction, Motion, Target};
use crate::ui::platform::keymap;
use crate::ui::platform::worker::{Change, TaskKind, finish_tasks};
use crate::ui::state::{Focus, HexView, Popup, Screen};
use crate::ui::widgets::canvas::Hotspots;

/// A turn of the wheel moves by so many rows.
const WHEEL_ROWS: usize = 3;

pub(super) fn handle(state: &mut State, event: &Event, hotspots: &Hotspots) {
    let action = match event {
        Event::Paste(text) => return prompt::paste(state, text),
        Event::Mouse(mouse) => {
            let position = Position::new(mouse.column, mouse.row);
            match mouse.kind {
                MouseEventKind::Down(MouseButton::Left) => hotspots.action_at(position),
                MouseEventKind::Drag(MouseButton::Left) => hotspots
                    .action_at(position)
                    .filter(|action| matches!(action, Action::Click(Target::Along(_)))),
                MouseEventKind::ScrollUp => {
                    Some(Action::Wheel(hotspots.pane_at(position), Direction::Backward))
                }
                MouseEventKind::ScrollDown => {
                    Some(Action::Wheel(hotspots.pane_at(position), Direction::Forward))
                }
                _ => None,
            }
        }
        _ => event.as_key_press_event().and_then(|key| keymap::action_for(&state.contexts(), key)),
    };
    if let Some(action) = action {
        state.notice = None;
        update(state, action);
        settle(state);
    }
}

/// Presses keys in turn, and lets the work that each starts finish before the next.
pub(super) fn press_all(state: &mut State, keys: &[KeyEvent]) {
    for &key in keys {
        finish_tasks(state);
        handle(state, &Event::Key(key), &Hotspots::default());
    }
}

/// Makes a change that a task has reported.
pub(super) fn apply(state: &mut State, change: Change) {
    change(state);
    settle(state);
}

pub(super) fn resize(state: &mut State, area: Rect) {
    if std::mem::replace(&mut state.area, area) != area {
        sheet::refresh(state);
        settle(state);
    }
}

/// Brings all that depends on the selection in line with it.
pub(super) fn settle(state: &mut State) {
    step::follow_selection(state);
    scroll::reveal_selection(state);
}

/// Offers the action to the popup or the screen on top, and then to what lies beneath.
fn update(state: &mut State, action: Action) {
    if let Action::Wheel(pane, direction) = action {
        state.focus = pane.filter(|&pane| pane != Focus::Stats).unwrap_or(state.focus);
        return (0..WHEEL_ROWS).for_each(|_| update(state, Action::Move(Motion::Row(direction))));
    }
    let is_taken = match (&state.popup, &state.screen) {
        (Some(Popup::Prompt(_)), _) => prompt::update(state, action),
        (Some(Popup::Question(_)), _) => prompt::answer(state, action),
        (Some(Popup::Settings(_)), _) => settings::update(state, action),
        (Some(Popup::Sheet(_)), _) => sheet::update(state, action),
        (None, Screen::Compare) => compare::update(state, action),
        (None, Screen::Difference(_)) => difference::update(state, action),
        (None, Screen::Step(_)) => step::update(state, action) || navigate::update(state, action),
        (None, Screen::Edit) => edit::update(state, action) || navigate::update(state, action),
        (None, Screen::Panes) => navigate::update(state, action),
    };
    if !is_taken {
        command(state, action);
    }
}

fn command(state: &mut State, action: Action) {
    use Action::{Compare, Diagnose, Edit, Lessons, Repair, Search, Settings, Write};
    if state.model.is_partial()
        && matches!(
            action,
            Settings | Compare | Edit | Repair | Write | Search | Diagnose | Lessons
        )
    {
        return state.tell("That needs the whole file, which is still loading.");
    }
    match action {
        Action::CycleHex => cycle_hex(state),
        Action::ToggleText => {
            state.view.as_text ^= true;
            show_plain(state);
        }
        Action::ToggleHeat => {
            state.view.heat ^= true;
            show_plain(state);
        }
        Action::GoTo => prompt::open(state, Purpose::GoTo, String::new()),
        Action::Search => prompt::open(state, Purpose::Search, String::new()),
        Action::Inspect => sheet::open(state, Topic::Item),
        Action::Why => sheet::open(state, Topic::Why),
        Action::Sections => sheet::open(state, Topic::Sections),
        Action::Diagnose => sheet::open(state, Topic::Faults),
        Action::Help => sheet::open(state, Topic::Help),
        Action::Lessons => sheet::open(state, Topic::Lessons),
        Action::Settings => {
            edit::confirm_losing_edits(state, "Change the settings", settings::open)
        }
        Action::Step => step::open(state),
        Action::Compare => compare::open(state),
        Action::Edit => edit::open(state),
        Action::Undo => edit::undo(state),
        Action::Redo => edit::redo(state),
        Action::Repair => damage::repair(state),
        Action::Write => save::ask_for_name(state, save::Content::Stream),
        Action::SaveSvg => save::ask_for_name(state, save::Content::picture_of(state)),
        Action::Page(direction) => lesson::turn(state, direction),
        Action::Back => back(state),
        Action::Quit => edit::quit(state),
        _ => {}
    }
}

fn back(state: &mut State) {
    if state.popup.take().is_some() {
        return;
    }
    if [TaskKind::Repair, TaskKind::Search].into_iter().any(|slot| state.tasks.cancel(slot)) {
        return state.tell("Cancelled.");
    }
    match std::mem::replace(&mut state.screen, Screen::Panes) {
        Screen::Panes if state.lesson.is_some() => sheet::open(state, Topic::Lessons),
        Screen::Panes => state.forget_hit(),
        _ => {}
    }
}

fn cycle_hex(state: &mut State) {
    state.view.hex = Direction::Forward
        .next_of(&[HexView::Both, HexView::Plain, HexView::Stream], &state.view.hex);
    state.focus = match (state.view.hex, state.focus) {
        (HexView::Plain, Focus::Stream) => Focus::Plain,
        (HexView::Stream, Focus::Plain) => Focus::Stream,
        (_, focus) => focus,
    };
}

fn show_plain(state: &mut State) {
    if state.view.hex == HexView::Stream {
        state.view.hex = HexView::Both;
    }
}
