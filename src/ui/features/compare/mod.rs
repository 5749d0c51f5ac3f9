//! The table of codecs and settings for the open file or folder, filled in as the results arrive.

mod axis;
mod by_file;
mod comparison;
mod labels;
mod measure;
mod scatter;
mod sweep;
mod table;

pub use comparison::Comparison;
pub use measure::MEASURE;

use std::sync::Arc;

use ratatui::layout::Rect;

use crate::analysis::compare::{Sample, Setup};
use crate::codec::{Format, Job, Settings};
use crate::model::{Author, Model};
use crate::ui::document::{Change, Document};
use crate::ui::features::api::{
    Component, Context, DIFFERENCE, Footer, MODEL, Notification, Request, Response, STILL_WORKING,
    Scene, StreamPair,
};
use crate::ui::platform::{Action, Direction, KeyGroup, Motion, Target, key, row};
use crate::ui::widgets::{Canvas, Hint, KeyBar, LEFT_RIGHT, split_bottom, split_columns};
use by_file::FileTable;
use comparison::{Layout, Order};

#[rustfmt::skip]
pub static KEYS: KeyGroup = KeyGroup::new("Comparing (← → a chart; Enter explores the row, or shows a folder's files)", &[
    row(&[("Tab", Action::Enlarge)], "the chart alone, the table alone, or both"),
    row(&[("s", Action::Sort)], "sort by the next column"),
    row(&[("a", Action::PickA), ("b", Action::PickB)], "pick two rows to see side by side"),
    row(&[("x", Action::Stop)], "stop or resume measuring"),
]);

const HINTS: &[Hint] = &[
    (&[Action::Accept], "explore"),
    (LEFT_RIGHT, "chart"),
    (&[Action::Enlarge], "enlarge"),
    (&[Action::PickA, Action::PickB], "side by side"),
    (&[Action::Sort], "sort"),
    (&[Action::Stop], "stop"),
];

const FOLDER_HINTS: &[Hint] = &[
    (&[Action::Accept], "by file"),
    (LEFT_RIGHT, "chart"),
    (&[Action::Enlarge], "enlarge"),
    (&[Action::Sort], "sort"),
    (&[Action::Stop], "stop"),
];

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
        let samples = match cx.document.folder() {
            Some(folder) => Arc::clone(&folder.samples),
            None => Arc::new([Sample::held(cx.document.name().into(), model.shared_plain())]),
        };
        let mut comparison =
            self.kept.take().unwrap_or_else(|| Comparison::new(samples, own.cloned()));
        comparison.chosen = comparison.index_of(Setup::of(model));
        let is_default =
            *model.codec() == Format::DEFAULT.into() && model.settings() == Settings::default();
        comparison.follows_first = cx.document.folder().is_some() && is_default;
        let setups = comparison.rows.iter().filter_map(|row| row.setup.as_ref());
        if let Some(note) = Setup::dictionary_note(setups, model.options()) {
            cx.tell(note + ".");
        }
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

    fn explore_chosen(&self, cx: &mut Context) {
        let (setup, own) = (self.rows[self.chosen].setup.clone(), self.own.clone());
        cx.confirm_losing_edits("Explore this", |cx| {
            cx.close_screen();
            cx.document.set_original(own);
            cx.encode_as(setup);
        });
    }

    fn show_side_by_side(&self, rows: [usize; 2], cx: &mut Context) {
        let (model, own) = self.models(cx.document);
        let names = rows.map(|index| self.rows[index].full_name());
        let setups = rows.map(|index| self.rows[index].setup.clone());
        let build = Box::new(move |job: &Job| {
            let model_of = |setup: &Option<Setup>| match setup {
                Some(setup) => setup.apply_to(&model, job).map(Arc::new),
                None => Ok(Arc::clone(&own)),
            };
            Ok([model_of(&setups[0])?, model_of(&setups[1])?])
        });
        cx.tasks.cancel(MEASURE);
        let back = Some(Action::ResumeComparison);
        cx.request(Request::ShowDifference(StreamPair { names, build, back }));
    }

    fn handle_totals(&mut self, action: Action, cx: &mut Context) -> Response {
        let is_folder = cx.document.folder().is_some();
        match action {
            Action::Move(Motion::Column(direction)) => {
                if self.next_chart(direction) {
                    self.layout =
                        if self.layout == Layout::Table { Layout::Both } else { self.layout };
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
            Action::Enlarge => self.layout = Direction::Forward.next_of(&Layout::ALL, &self.layout),
            Action::PickA | Action::PickB => {
                if let Some(rows) = self.pick(usize::from(action == Action::PickB)) {
                    self.show_side_by_side(rows, cx);
                }
            }
            Action::Accept if is_folder => self.by_file = Some(FileTable::new(self)),
            Action::Accept => self.explore_chosen(cx),
            Action::Back if is_folder => cx.tell(format!("Press {} to quit.", key(Action::Quit))),
            Action::Back => return Response::Close,
            _ => return Response::Pass,
        }
        Response::Handled
    }

    /// The areas of the table and of the chart. One of them may be empty.
    fn split(&self, area: Rect) -> (Rect, Rect) {
        /// Below these, a chart cannot have both axes and points that are apart.
        const LEAST_CHART: (usize, usize) = (56, 11);
        const LEAST_TABLE_ROWS: usize = 7;

        let (width, height) = (usize::from(area.width), usize::from(area.height));
        let (table_width, table_height) = table::wanted_size(self);
        let rows_left = height.saturating_sub(table_height);
        match self.layout {
            Layout::Chart => split_bottom(area, height),
            Layout::Both if rows_left < height / 2 && width >= table_width + LEAST_CHART.0 => {
                split_columns(area, table_width)
            }
            Layout::Both if height >= LEAST_TABLE_ROWS + LEAST_CHART.1 => {
                split_bottom(area, rows_left.max(LEAST_CHART.1))
            }
            Layout::Both | Layout::Table => split_bottom(area, 0),
        }
    }
}

impl Component for Comparison {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response {
        self.is_untouched &= !matches!(action, Action::Move(_) | Action::Click(_) | Action::Accept);
        match action {
            Action::Stop => {
                if !cx.tasks.cancel(MEASURE) {
                    self.measure(cx);
                }
            }
            Action::PickA | Action::PickB if cx.document.folder().is_some() => cx.tell(format!(
                "Two parses are compared on one file: open it with Enter, and press {} there.",
                key(Action::Compare)
            )),
            _ if self.by_file.is_some() => return by_file::handle(self, action, cx),
            _ => return self.handle_totals(action, cx),
        }
        Response::Handled
    }

    fn notify(&mut self, notification: Notification, cx: &mut Context) {
        if notification == Notification::Resumed {
            self.measure(cx);
        }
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
        if let Some(files) = &self.by_file {
            return by_file::draw(files, self, scene.regions().main, canvas);
        }
        let (table, chart) = self.split(scene.regions().main);
        if !table.is_empty() {
            table::draw(self, table, canvas);
        }
        match &self.sweep {
            _ if chart.is_empty() => {}
            Some(sweep) => sweep::draw(sweep, self, chart, canvas),
            None => scatter::draw(self, chart, canvas),
        }
    }

    fn footer(&self, document: &Document) -> Footer<'_> {
        Footer::Keys(match (&self.by_file, document.folder()) {
            (Some(_), _) => KeyBar::of_screen(by_file::HINTS),
            (None, Some(_)) => KeyBar {
                useful: FOLDER_HINTS.into(),
                always: &[(&[Action::Help], "help"), (&[Action::Quit], "quit")],
            },
            (None, None) => KeyBar::of_screen(HINTS),
        })
    }
}
