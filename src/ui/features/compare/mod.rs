//! The table of codecs and settings for the open file, filled in as the results arrive.

mod comparison;
mod plot;
mod table;

pub use comparison::Comparison;

use std::sync::Arc;

use crate::analysis::compare::{Outcome, Setup};
use crate::codec::Job;
use crate::model::{Author, Model};
use crate::ui::document::{Change, Document};
use crate::ui::features::api::{
    Component, Context, DIFFERENCE, Footer, MODEL, Notification, Request, Response, STILL_WORKING,
    Scene, StreamPair,
};
use crate::ui::platform::{Action, Direction, KeyGroup, Motion, Target, TaskKind, row};
use crate::ui::widgets::{Canvas, Hint, KeyBar, LEFT_RIGHT, split_bottom};
use comparison::{Order, Row};

#[rustfmt::skip]
pub static KEYS: KeyGroup = KeyGroup::new("Comparing (← → a chart, Enter explores the row)", &[
    row(&[("s", Action::Sort)], "sort by the next column"),
    row(&[("a", Action::PickA), ("b", Action::PickB)], "pick two rows to see side by side"),
    row(&[("x", Action::Stop)], "stop or resume measuring"),
]);

const HINTS: &[Hint] = &[
    (&[Action::Accept], "explore"),
    (LEFT_RIGHT, "chart"),
    (&[Action::PickA, Action::PickB], "side by side"),
    (&[Action::Sort], "sort"),
    (&[Action::Stop], "stop"),
];

pub const MEASURE: TaskKind = TaskKind("measure");

const PAGE_ROWS: usize = 8;

#[derive(Default)]
pub struct Compare {
    /// The comparison while it is off the screen, since measuring it again would take long.
    kept: Option<Comparison>,
}

impl Component for Compare {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response {
        match action {
            Action::Compare => self.open(cx),
            Action::ResumeComparison => {
                if let Some(mut comparison) = self.kept.take() {
                    comparison.picks[1] = None;
                    comparison.show(cx);
                }
            }
            _ => return Response::Pass,
        }
        Response::Handled
    }

    fn notify(&mut self, notification: Notification, _: &mut Context) {
        if notification == Notification::Changed(Change::Stream) {
            self.kept = None;
        }
    }
}

impl Compare {
    fn open(&mut self, cx: &mut Context) {
        if cx.tasks.is_running(MODEL) {
            return cx.tell(STILL_WORKING);
        }
        let model = cx.document.model();
        if model.fault_count() > 0 {
            return cx.tell_error(
                "the stream has faults, so its plain bytes are not known well enough to compare.",
            );
        }
        let own = match model.author() {
            Author::Unknown => Some(model),
            Author::Us => cx.document.original(),
        };
        let mut comparison = self.kept.take().unwrap_or_else(|| Comparison::new(own.cloned()));
        comparison.chosen = comparison.index_of(Row { setup: Setup::of(model), outcome: None });
        comparison.show(cx);
    }
}

impl Comparison {
    fn show(self, cx: &mut Context) {
        self.measure(cx);
        cx.open_screen(self);
    }

    /// The model on the screen, and the one that a row without a setup stands for.
    fn models(&self, document: &Document) -> (Arc<Model>, Arc<Model>) {
        (Arc::clone(document.model()), Arc::clone(self.own.as_ref().unwrap_or(document.model())))
    }

    /// Measures what is still missing, one row at a time.
    fn measure(&self, cx: &mut Context) {
        let ((model, own), missing) = (self.models(cx.document), self.missing());
        cx.tasks.start(MEASURE, Job::default(), move |job, send| {
            let part = job.part();
            job.begin("measuring", missing.len());
            for (done, (index, setup)) in missing.into_iter().enumerate() {
                let outcome = job.reach(done).and_then(|()| match &setup {
                    Some(setup) => Outcome::measure(
                        model.plain(),
                        setup,
                        &model.options().for_other_stream().for_job(&part),
                    ),
                    None => Outcome::of_stream(
                        own.stream(),
                        own.codec(),
                        model.plain(),
                        &own.options().for_job(&part),
                    ),
                });
                send(Box::new(move |cx| match outcome {
                    Ok(outcome) => cx.send(move |comparison: &mut Self, _| {
                        comparison.rows[index].outcome = Some(outcome)
                    }),
                    Err(error) => cx.tell_error(error),
                }));
            }
        });
    }

    fn explore_chosen(&self, cx: &mut Context) {
        let (setup, own) = (self.rows[self.chosen].setup.clone(), self.own.clone());
        cx.confirm_losing_edits("Explore this", |cx| {
            cx.close_screen();
            cx.document.set_original(own);
            cx.encode_as(setup);
        });
    }

    fn show_side_by_side(&self, rows: [Row; 2], cx: &mut Context) {
        let (model, own) = self.models(cx.document);
        let names = rows.each_ref().map(Row::name);
        let build = Box::new(move |job: &Job| {
            let model_of = |row: &Row| match &row.setup {
                Some(setup) => setup.apply_to(&model, job).map(Arc::new),
                None => Ok(Arc::clone(&own)),
            };
            Ok([model_of(&rows[0])?, model_of(&rows[1])?])
        });
        cx.tasks.cancel(MEASURE);
        let back = Some(Action::ResumeComparison);
        cx.request(Request::ShowDifference(StreamPair { names, build, back }));
    }
}

impl Component for Comparison {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response {
        match action {
            Action::Move(Motion::Column(direction)) => {
                if self.next_chart(direction) {
                    self.measure(cx);
                } else {
                    cx.tell("This row has no settings to chart; choose another.");
                }
            }
            Action::Move(motion) => {
                let sorted = self.sorted();
                self.chosen =
                    sorted[motion.in_list(self.rank_of_chosen(&sorted), sorted.len(), PAGE_ROWS)];
            }
            Action::Click(Target::Row(index)) => self.chosen = index.min(self.rows.len() - 1),
            Action::Sort => self.order = Direction::Forward.next_of(&Order::ALL, &self.order),
            Action::PickA | Action::PickB => {
                if let Some(rows) = self.pick(usize::from(action == Action::PickB)) {
                    self.show_side_by_side(rows, cx);
                }
            }
            Action::Stop => {
                if !cx.tasks.cancel(MEASURE) {
                    self.measure(cx);
                }
            }
            Action::Accept => self.explore_chosen(cx),
            Action::Back => return Response::Close,
            _ => return Response::Pass,
        }
        Response::Handled
    }

    fn close(self: Box<Self>, cx: &mut Context) {
        cx.tasks.cancel(MEASURE);
        cx.tasks.cancel(DIFFERENCE);
        cx.send(|compare: &mut Compare, _| compare.kept = Some(*self));
    }

    fn keys(&self) -> Option<&'static KeyGroup> {
        Some(&KEYS)
    }

    fn arrange(&self, _: &Document, scene: &mut Scene) {
        scene.covers_panes = true;
    }

    fn draw(&self, _: &Document, scene: &Scene, canvas: &mut Canvas) {
        let area = scene.regions().main;
        let chart_rows = match usize::from(area.height) {
            height @ 18.. => height.saturating_sub(self.rows.len() + 3).max(9),
            _ => 0,
        };
        let (table, chart) = split_bottom(area, chart_rows);
        table::draw(self, table, canvas);
        plot::draw(self, chart, canvas);
    }

    fn footer(&self, _: &Document) -> Footer<'_> {
        Footer::Keys(KeyBar::of_screen(HINTS))
    }
}
