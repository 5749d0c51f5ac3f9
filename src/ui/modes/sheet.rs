//! A scrolling page of text over the panes, some of whose lines lead somewhere.

use ratatui::layout::Rect;

use super::{edit, lesson, topics};
use crate::ui::Lesson;
use crate::ui::State;
use crate::ui::document::selection::Place;
use crate::ui::layout::Layout;
use crate::ui::platform::action::{Action, Direction, Motion, Target};
use crate::ui::state::Popup;
use crate::ui::widgets::canvas::{Segment, part};

/// Longer lines of prose are hard to read.
const WIDEST: usize = 100;
/// The columns that the frame, the margins and the pointer take.
const CHROME: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::ui) enum Topic {
    Help,
    Item,
    Why,
    Sections,
    Faults,
    Lessons,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::ui) enum Link {
    /// A place in the layer with this index.
    Place(usize, Place),
    Lesson(usize),
}

pub(in crate::ui) struct Sheet {
    pub topic: Topic,
    pub title: String,
    pub lines: Vec<(Vec<Segment>, Option<Link>)>,
    pub chosen: Option<usize>,
    pub top: usize,
}

impl Sheet {
    /// The frame, low in `room` so that the top of the panes stays in sight.
    pub fn area(&self, room: Rect) -> Rect {
        let height = usize::from(room.height).min(self.lines.len() + 2);
        part(room, (0, usize::from(room.height) - height), (room.width.into(), height))
    }

    fn height(&self, room: Rect) -> usize {
        usize::from(self.area(room).height).saturating_sub(2)
    }

    fn link(&self, line: Option<usize>) -> Option<Link> {
        self.lines.get(line?)?.1
    }

    /// Moves to the next link if that is in sight or nearly so, and else scrolls.
    fn move_by_row(&mut self, direction: Direction, height: usize) {
        let has_link = |&line: &usize| self.link(Some(line)).is_some();
        let next = match direction {
            Direction::Forward => {
                (self.chosen.map_or(self.top, |line| line + 1)..=self.top + height).find(has_link)
            }
            Direction::Backward => {
                (self.top.saturating_sub(1)..self.chosen.unwrap_or(0)).rfind(has_link)
            }
        };
        match next {
            Some(line) => self.choose(line, height),
            None => self.scroll(Motion::Row(direction), height),
        }
    }

    fn choose(&mut self, line: usize, height: usize) {
        self.chosen = Some(line);
        self.top = self.top.max((line + 1).saturating_sub(height)).min(line);
    }

    fn scroll(&mut self, motion: Motion, height: usize) {
        self.top = motion.in_list(self.top, self.lines.len().saturating_sub(height) + 1, height);
        let shown = self.top..self.top + height;
        let mut links = shown.clone().filter(|&line| self.link(Some(line)).is_some());
        self.chosen = match motion {
            Motion::Row(_) | Motion::Column(_) => self.chosen.filter(|line| shown.contains(line)),
            Motion::Edge(Direction::Forward) | Motion::Page(Direction::Forward) => {
                links.next_back()
            }
            Motion::Edge(Direction::Backward) | Motion::Page(Direction::Backward) => links.next(),
        };
    }
}

pub(in crate::ui) fn open(state: &mut State, topic: Topic) {
    let room = Layout::of(state).popup_room;
    match topics::sheet(state, topic, usize::from(room.width).min(WIDEST).saturating_sub(CHROME)) {
        Ok(mut sheet) => {
            sheet.chosen.into_iter().for_each(|line| sheet.choose(line, sheet.height(room)));
            state.popup = Some(Popup::Sheet(sheet));
        }
        Err(reason) => state.tell(reason),
    }
}

/// Writes an open sheet anew, after the screen or the model has changed.
pub(in crate::ui) fn refresh(state: &mut State) {
    if let Some(Popup::Sheet(Sheet { topic, .. })) = state.popup {
        state.popup = None;
        open(state, topic);
    }
}

pub(in crate::ui) fn update(state: &mut State, action: Action) -> bool {
    let room = Layout::of(state).popup_room;
    let Some(Popup::Sheet(sheet)) = &mut state.popup else { return false };
    let link = match (action, sheet.topic) {
        (Action::Move(motion), _) => {
            match motion {
                Motion::Row(direction) => sheet.move_by_row(direction, sheet.height(room)),
                _ => sheet.scroll(motion, sheet.height(room)),
            }
            return true;
        }
        (Action::Accept, _) | (Action::Page(Direction::Forward), Topic::Lessons) => {
            sheet.link(sheet.chosen)
        }
        (Action::Click(Target::Row(line)), _) => sheet.link(Some(line)),
        (Action::Help, Topic::Help) => None,
        _ => return false,
    };
    state.popup = None;
    match link {
        Some(Link::Place(layer, place)) => state.jump(layer, place),
        Some(Link::Lesson(number)) => {
            let chosen = Lesson::all().find(|lesson| lesson.number == number);
            edit::confirm_losing_edits(state, "Start the lesson", |state| {
                chosen.into_iter().for_each(|chosen| lesson::begin(state, chosen))
            });
        }
        None => {}
    }
    true
}
