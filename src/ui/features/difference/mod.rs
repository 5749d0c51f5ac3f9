//! Two parses of the same bytes, side by side.

mod draw;

use std::sync::Arc;

use crate::analysis::difference::Difference;
use crate::codec::Job;
use crate::model::{DetailedItem, Model};
use crate::ui::document::{Document, Place, Selection};
use crate::ui::features::api::{
    Component, Context, DIFFERENCE, Footer, Response, Scene, StreamPair,
};
use crate::ui::platform::Direction::{Backward, Forward};
use crate::ui::platform::{Action, Direction, KeyGroup, Motion, Target, row};
use crate::ui::widgets::{Canvas, Hint, KeyBar, UP_DOWN, split_bottom};

#[rustfmt::skip]
pub static KEYS: KeyGroup = KeyGroup::new("Two parses side by side", &[
    row(&[("n", Action::NextHit(Forward)), ("N", Action::NextHit(Backward))], "the next, the previous difference"),
]);

const HINTS: &[Hint] = &[
    (&[Action::NextHit(Forward), Action::NextHit(Backward)], "difference"),
    (UP_DOWN, "row"),
    (&[Action::Accept], "explore here"),
];

const PAGE_ROWS: usize = 12;

struct SideBySide {
    names: [String; 2],
    models: [Arc<Model>; 2],
    difference: Difference,
    /// The plain offset of the chosen row. A row is an offset at which either side starts a token.
    offset: usize,
    back: Option<Action>,
}

impl SideBySide {
    fn len(&self) -> usize {
        self.models[0].plain_len().max(self.models[1].plain_len())
    }

    /// The token of each side that covers an offset.
    fn tokens_at(&self, offset: usize) -> [Option<DetailedItem>; 2] {
        self.models.each_ref().map(|model| model.token_layer().detailed_at_offset(offset))
    }

    fn row_at(&self, offset: usize) -> usize {
        let tokens = self.tokens_at(offset.min(self.len().saturating_sub(1)));
        tokens.iter().flatten().map(|token| token.offset).max().unwrap_or(0)
    }

    /// This row and those after it in one direction.
    fn rows_from(&self, row: usize, direction: Direction) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(row), move |&row| match direction {
            Backward => Some(self.row_at(row.checked_sub(1)?)),
            Forward => self
                .tokens_at(row)
                .iter()
                .flatten()
                .map(|token| token.output().end)
                .min()
                .filter(|&end| end < self.len()),
        })
    }

    /// The row so many away from the chosen one, or the last in that direction.
    fn row_away(&self, direction: Direction, count: usize) -> usize {
        self.rows_from(self.offset, direction).take(count + 1).last().unwrap_or(0)
    }

    fn next_difference(&self, direction: Direction) -> Option<usize> {
        let mut starts =
            self.difference.divergences.iter().map(|divergence| divergence.output.start);
        match direction {
            Forward => starts.find(|&start| start > self.offset),
            Backward => starts.rfind(|&start| start < self.offset),
        }
    }
}

/// Builds and compares the streams behind the scenes, and opens on their first difference.
pub fn open(StreamPair { names, build, back }: StreamPair, cx: &mut Context) {
    let compare = |job: &Job| {
        let models = build(job)?;
        Ok((Difference::between([&models[0], &models[1]], job)?, models))
    };
    cx.try_spawn(DIFFERENCE, compare, move |(difference, models), cx| {
        let first_divergence =
            difference.divergences.first().map(|divergence| divergence.output.start);
        let first = difference.contents_part_at.or(first_divergence).unwrap_or(0);
        let mut view = SideBySide { names, models, difference, offset: 0, back };
        view.offset = view.row_at(first);
        cx.open_screen(view);
    });
}

impl Component for SideBySide {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response {
        if action == Action::Back
            && let Some(back) = self.back
        {
            cx.dispatch(back);
            return Response::Close;
        }
        match action {
            Action::Move(Motion::Row(direction)) => self.offset = self.row_away(direction, 1),
            Action::Move(Motion::Page(direction)) => {
                self.offset = self.row_away(direction, PAGE_ROWS)
            }
            Action::Move(Motion::Edge(direction)) => {
                self.offset = self.row_at(direction.moved(0, usize::MAX, self.len()))
            }
            Action::Click(Target::PlainByte(offset) | Target::Along(offset)) => {
                self.offset = self.row_at(offset)
            }
            Action::NextHit(direction) | Action::Move(Motion::Column(direction)) => {
                match self.next_difference(direction) {
                    Some(start) => self.offset = start,
                    None => cx.tell("There are no more differences that way."),
                }
            }
            Action::Accept | Action::Back => {
                cx.document.select_in(Selection::LAST_LAYER, Place::Offset(self.offset));
                return Response::Close;
            }
            _ => return Response::Pass,
        }
        Response::Handled
    }

    fn keys(&self) -> Option<&'static KeyGroup> {
        Some(&KEYS)
    }

    fn arrange(&self, _: &Document, scene: &mut Scene) {
        scene.covers_panes = true;
    }

    fn draw(&self, _: &Document, scene: &Scene, canvas: &mut Canvas) {
        let area = scene.regions().main;
        let (lists, summary) = split_bottom(area, if area.height >= 32 { 9 } else { 7 });
        draw::lists(self, lists, canvas);
        draw::summary(self, summary, canvas);
    }

    fn footer(&self, _: &Document) -> Footer<'_> {
        Footer::Keys(KeyBar::of_screen(HINTS))
    }
}
