//! From the terminal's events to actions.

use std::time::Instant;

use crossterm::event::{Event, KeyEvent, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::{Position, Rect};

use super::App;
use crate::ui::features::api::Notification;
use crate::ui::platform::{ANYWHERE, Action, Direction, Focus, Motion, Target, action_for};
use crate::ui::widgets::Hotspots;

/// A turn of the wheel moves by so many rows.
const WHEEL_ROWS: usize = 3;

impl App {
    pub fn handle(&mut self, event: &Event, hotspots: &Hotspots) {
        match event {
            Event::Paste(text) => self.stack.top_mut().paste(text),
            Event::Mouse(mouse) => self.handle_mouse(*mouse, hotspots),
            Event::Key(key) if key.is_press() => self.press(*key),
            _ => {}
        }
    }

    fn press(&mut self, key: KeyEvent) {
        // This one works even where a prompt takes every key.
        if action_for(&[&ANYWHERE], key) == Some(Action::Suspend) {
            self.wants_suspending = true;
        } else if let Some(action) = action_for(&self.scene().keys, key) {
            self.perform(&[action]);
        }
    }

    /// Presses keys in turn, and lets the work that each starts finish before the next.
    pub fn press_all(&mut self, keys: &[KeyEvent]) {
        for &key in keys {
            self.finish_tasks();
            self.press(key);
        }
    }

    fn handle_mouse(&mut self, mouse: MouseEvent, hotspots: &Hotspots) {
        let position = Position::new(mouse.column, mouse.row);
        match (mouse.kind, hotspots.action_at(position)) {
            (MouseEventKind::Down(MouseButton::Left), Some(action))
            | (
                MouseEventKind::Drag(MouseButton::Left),
                Some(action @ Action::Click(Target::Along(_))),
            ) => self.perform(&[action]),
            (MouseEventKind::Drag(MouseButton::Left), Some(Action::Click(target))) => {
                self.perform(&[Action::Drag(target)])
            }
            (MouseEventKind::ScrollUp, _) => {
                self.turn_wheel(hotspots.pane_at(position), Direction::Backward)
            }
            (MouseEventKind::ScrollDown, _) => {
                self.turn_wheel(hotspots.pane_at(position), Direction::Forward)
            }
            _ => {}
        }
    }

    fn turn_wheel(&mut self, pane: Option<Focus>, direction: Direction) {
        // The rows of the Stats pane are charts, which nobody means to scroll through.
        if let Some(pane) = pane
            && pane != Focus::Stats
        {
            self.document.focus = pane;
        }
        self.perform(&[Action::Move(Motion::Row(direction)); WHEEL_ROWS]);
    }

    fn perform(&mut self, actions: &[Action]) {
        self.notice = None;
        for &action in actions {
            self.dispatch(action);
        }
        self.settle();
    }

    pub fn resize(&mut self, area: Rect) {
        if self.area != area {
            self.area = area;
            self.notify(Notification::Resized);
            self.settle();
        }
    }

    pub fn tick(&mut self) {
        if self.stack.top().next_tick().is_some_and(|due| due <= Instant::now()) {
            self.with_context(|stack, cx| stack.top_mut().notify(Notification::Tick, cx));
            self.settle();
        }
    }
}
