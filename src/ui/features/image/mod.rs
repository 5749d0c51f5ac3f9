//! A PNG's picture beside the map of what each part of it costs.

mod draw;
mod grid;

use std::sync::Arc;

use super::api::{Component, Context, Footer, Notification, Response, Scene};
use crate::analysis::picture::Thumbnail;
use crate::ui::document::{Change, Document, Place};
use crate::ui::platform::{Action, Direction, KeyGroup, Motion, Target, TaskKind, row};
use crate::ui::widgets::{Canvas, Hint, KeyBar, LEFT_RIGHT, UP_DOWN};

const DRAWING: TaskKind = TaskKind("image");
/// A page is so many dots.
const PAGE_DOTS: usize = 10;

#[rustfmt::skip]
pub static KEYS: KeyGroup = KeyGroup::new("In the image", &[
    row(&[("x", Action::Costliest)], "go to the part that costs most"),
]);

const HINTS: &[Hint] = &[
    (LEFT_RIGHT, "column"),
    (UP_DOWN, "row"),
    (&[Action::Costliest], "costliest"),
    (&[Action::Accept], "its tokens"),
];

#[derive(Default)]
pub struct Image;

impl Component for Image {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response {
        match action {
            Action::Image => open(cx),
            Action::Back if cx.tasks.cancel(DRAWING) => cx.tell("Cancelled."),
            _ => return Response::Pass,
        }
        Response::Handled
    }

    fn notify(&mut self, notification: Notification, cx: &mut Context) {
        if notification == Notification::Changed(Change::Model) {
            cx.tasks.cancel(DRAWING);
        }
    }
}

fn open(cx: &mut Context) {
    let layer = cx.document.layer();
    let Some(raster) = layer.format().raster(layer.stream()) else {
        return cx.tell("There is no image here: that takes a PNG with a sound header.");
    };
    let (model, index) = (Arc::clone(cx.document.model()), cx.document.selection().layer);
    let work = move |job: &_| Thumbnail::of(&model.layers()[index], raster, job);
    cx.try_spawn(DRAWING, work, move |thumbnail, cx| {
        if cx.document.selection().layer == index {
            cx.open_screen(Viewing { thumbnail });
        }
    });
}

struct Viewing {
    thumbnail: Thumbnail,
}

impl Viewing {
    fn moved(&self, motion: Motion, document: &Document, scene: &Scene) -> (usize, usize) {
        let raster = &self.thumbnail.raster;
        let (width, height) = raster.size();
        let spot = raster.spot_of(document.selection().offset);
        let (column, row) = spot.map_or((0, 0), |spot| (spot.column, spot.row));
        let step = draw::grid(raster, scene).pixels_per_dot();
        let down = |direction: Direction, dots: usize| direction.moved(row, dots * step, height);
        match motion {
            // Where a byte holds several pixels, a smaller step would stay within it.
            Motion::Column(direction) => {
                (direction.moved(column, step.max(raster.pixels_per_byte()), width), row)
            }
            Motion::Row(direction) => (column, down(direction, 1)),
            Motion::Page(direction) => (column, down(direction, PAGE_DOTS)),
            Motion::Edge(Direction::Backward) => (0, 0),
            Motion::Edge(Direction::Forward) => (width - 1, height - 1),
        }
    }

    fn select(&self, (column, row): (usize, usize), cx: &mut Context) {
        match self.thumbnail.raster.offset_of(column, row) {
            Some(offset) if offset < cx.document.layer().output_len() => {
                cx.document.select(Place::Offset(offset));
            }
            _ => cx.tell("The data ends before that pixel."),
        }
    }
}

impl Component for Viewing {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response {
        match action {
            Action::Move(motion) => self.select(self.moved(motion, cx.document, cx.scene), cx),
            Action::Click(Target::Cell(column, row)) => self.select((column, row), cx),
            Action::Costliest => {
                if let Some((columns, rows, _)) = self.thumbnail.costliest() {
                    self.select(
                        (columns.start.midpoint(columns.end), rows.start.midpoint(rows.end)),
                        cx,
                    );
                }
            }
            Action::Accept => return Response::Close,
            _ => return Response::Pass,
        }
        Response::Handled
    }

    fn notify(&mut self, notification: Notification, cx: &mut Context) {
        if notification == Notification::Changed(Change::Model) {
            cx.close_screen();
        }
    }

    fn keys(&self) -> Option<&'static KeyGroup> {
        Some(&KEYS)
    }

    fn arrange(&self, _: &Document, scene: &mut Scene) {
        scene.covers_panes = true;
    }

    fn draw(&self, document: &Document, scene: &Scene, canvas: &mut Canvas) {
        draw::draw(&self.thumbnail, document, scene, canvas);
    }

    fn footer(&self, _: &Document) -> Footer<'_> {
        Footer::Keys(KeyBar::of_screen(HINTS))
    }
}
