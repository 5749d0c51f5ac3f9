//! Two parses of the same bytes, side by side.

use std::sync::Arc;

use super::compare;
use crate::analysis::difference::Difference;
use crate::codec::{Error, Job};
use crate::model::{Entry, Model};
use crate::ui::State;
use crate::ui::document::selection::{Place, Selection};
use crate::ui::platform::action::{Action, Direction, Motion, Target};
use crate::ui::platform::worker::TaskKind;
use crate::ui::state::Screen;

const PAGE_ROWS: usize = 12;

pub(in crate::ui) struct SideBySide {
    pub names: [String; 2],
    pub models: [Arc<Model>; 2],
    pub difference: Difference,
    /// The plain offset of the chosen row. A row is an offset at which either side starts a token.
    pub offset: usize,
}

impl SideBySide {
    pub fn len(&self) -> usize {
        self.models[0].plain().len().max(self.models[1].plain().len())
    }

    /// The token of each side that covers an offset.
    pub fn tokens_at(&self, offset: usize) -> [Option<Entry>; 2] {
        self.models.each_ref().map(|model| model.last_layer().entry_at_offset(offset))
    }

    fn row_at(&self, offset: usize) -> usize {
        let tokens = self.tokens_at(offset.min(self.len().saturating_sub(1)));
        tokens.iter().flatten().map(|token| token.offset).max().unwrap_or(0)
    }

    /// This row and those after it in one direction.
    pub fn rows_from(&self, row: usize, direction: Direction) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(row), move |&row| match direction {
            Direction::Backward => Some(self.row_at(row.checked_sub(1)?)),
            Direction::Forward => self
                .tokens_at(row)
                .iter()
                .flatten()
                .map(|token| token.output().end)
                .min()
                .filter(|&end| end < self.len()),
        })
    }

    /// The row so many away from the chosen one, or the last in that direction.
    pub fn row_away(&self, direction: Direction, count: usize) -> usize {
        self.rows_from(self.offset, direction).take(count + 1).last().unwrap_or(0)
    }
}

pub(in crate::ui) fn open_against(state: &mut State, name: String, other: Arc<Model>) {
    let models = [Arc::clone(&state.model), other];
    open(state, [state.name.clone(), name], |_| Ok(models));
}

pub(super) fn open(
    state: &mut State,
    names: [String; 2],
    build: impl FnOnce(&Job) -> Result<[Arc<Model>; 2], Error> + Send + 'static,
) {
    state.tasks.start(TaskKind::Difference, |reporter| {
        let compared = build(reporter.job).and_then(|models| {
            Ok((Difference::between([&models[0], &models[1]], reporter.job)?, models))
        });
        reporter.report(|state| match compared {
            Ok((difference, models)) => {
                let first = difference
                    .contents_part_at
                    .or(difference.stretches.first().map(|stretch| stretch.output.start));
                let view = SideBySide { names, models, difference, offset: 0 };
                state.screen = Screen::Difference(Box::new(SideBySide {
                    offset: view.row_at(first.unwrap_or(0)),
                    ..view
                }));
            }
            Err(error) => state.tell_error(error),
        });
    });
}

pub(in crate::ui) fn update(state: &mut State, action: Action) -> bool {
    let Screen::Difference(view) = &mut state.screen else { return false };
    match action {
        Action::Move(Motion::Row(direction)) => view.offset = view.row_away(direction, 1),
        Action::Move(Motion::Page(direction)) => view.offset = view.row_away(direction, PAGE_ROWS),
        Action::Move(Motion::Edge(direction)) => {
            view.offset = view.row_at(direction.moved(0, usize::MAX, view.len()))
        }
        Action::Click(Target::PlainByte(offset) | Target::Along(offset)) => {
            view.offset = view.row_at(offset)
        }
        Action::Hit(direction) | Action::Move(Motion::Column(direction)) => {
            let mut starts = view.difference.stretches.iter().map(|stretch| stretch.output.start);
            let found = match direction {
                Direction::Forward => starts.find(|&start| start > view.offset),
                Direction::Backward => starts.rfind(|&start| start < view.offset),
            };
            match found {
                Some(start) => view.offset = start,
                None => state.tell("There are no more differences that way."),
            }
        }
        Action::Back if state.comparison.is_some() => {
            state.comparison.iter_mut().for_each(|comparison| comparison.picks[1] = None);
            compare::resume(state);
        }
        Action::Accept | Action::Back => {
            let place = Place::Offset(view.offset);
            state.screen = Screen::Panes;
            state.select_in(Selection::LAST_LAYER, place);
        }
        _ => return false,
    }
    true
}
