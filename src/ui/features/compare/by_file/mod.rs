//! A folder's comparison file by file: a row for each file, and a column for each codec.

mod draw;

pub(super) use draw::draw;

use std::sync::Arc;

use super::PAGE_ROWS;
use super::comparison::{Comparison, Row};
use crate::analysis::compare::{Outcome, Setup};
use crate::analysis::flags;
use crate::codec::Job;
use crate::model::Model;
use crate::ui::features::api::{Context, MODEL, Request, Response};
use crate::ui::platform::{Action, Direction, Motion, Target, key};
use crate::ui::widgets::{Hint, LEFT_RIGHT, UP_DOWN};

pub(super) const HINTS: &[Hint] = &[
    (&[Action::Accept], "explore"),
    (UP_DOWN, "file"),
    (LEFT_RIGHT, "codec"),
    (&[Action::Sort], "sort"),
    (&[Action::Stop], "stop"),
];

pub struct FileTable {
    order: FileOrder,
    /// The indices of the samples as they are shown.
    files: Vec<usize>,
    /// The chosen file's place among those.
    rank: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum FileOrder {
    Name,
    Size,
    /// Under the codec that was chosen when this order was.
    Ratio(usize),
}

impl FileTable {
    pub(super) fn new(comparison: &Comparison) -> Self {
        Self { order: FileOrder::Name, files: (0..comparison.samples.len()).collect(), rank: 0 }
    }

    fn chosen(&self) -> usize {
        self.files[self.rank]
    }

    /// The largest files and the worst ratios come first, since most is to be won there.
    fn sort_by_next(&mut self, comparison: &Comparison) {
        self.order = match self.order {
            FileOrder::Name => FileOrder::Size,
            FileOrder::Size => FileOrder::Ratio(comparison.chosen),
            FileOrder::Ratio(_) => FileOrder::Name,
        };
        let (order, chosen) = (self.order, self.chosen());
        let figure = |file: usize| match order {
            FileOrder::Name => 0.0,
            FileOrder::Size => comparison.samples[file].size as f64,
            FileOrder::Ratio(row) => {
                outcome(&comparison.rows[row], file).and_then(|it| it.ratio()).unwrap_or(0.0)
            }
        };
        self.files
            .sort_by(|&one, &other| figure(other).total_cmp(&figure(one)).then(one.cmp(&other)));
        self.rank = self.files.iter().position(|&file| file == chosen).unwrap_or(0);
    }
}

fn outcome(row: &Row, file: usize) -> Option<Outcome> {
    row.results.get(file)?.as_ref().ok().copied()
}

pub(super) fn handle(comparison: &mut Comparison, action: Action, cx: &mut Context) -> Response {
    let Some(mut table) = comparison.by_file.take() else { return Response::Pass };
    let mut response = Response::Handled;
    match action {
        Action::Back => {
            cx.tasks.cancel(MODEL);
            return response;
        }
        Action::Move(Motion::Column(direction)) => choose_neighbour(comparison, direction),
        Action::Move(motion) => {
            table.rank = motion.in_list(table.rank, table.files.len(), PAGE_ROWS)
        }
        Action::Click(Target::Cell(row, rank)) => {
            comparison.chosen = row.min(comparison.rows.len() - 1);
            table.rank = rank.min(table.files.len() - 1);
        }
        Action::Sort => table.sort_by_next(comparison),
        Action::Accept => explore(comparison, table.chosen(), cx),
        _ => response = Response::Pass,
    }
    comparison.by_file = Some(table);
    response
}

fn choose_neighbour(comparison: &mut Comparison, direction: Direction) {
    let sorted = comparison.sorted();
    comparison.chosen =
        sorted[direction.moved(comparison.rank_of_chosen(&sorted), 1, sorted.len())];
}

/// Opens a file under the chosen setup, as a document inside the folder's.
fn explore(comparison: &Comparison, file: usize, cx: &mut Context) {
    let Some(Setup { codec, settings }) = comparison.rows[comparison.chosen].setup.clone() else {
        return;
    };
    let (samples, name) = (Arc::clone(&comparison.samples), comparison.samples[file].name.clone());
    let options = cx.document.model().options().with_settings(settings);
    let encode = move |job: &Job| {
        let model = Model::encode_shared(samples[file].bytes()?, &codec, &options.for_job(job));
        model.map_err(|error| flags::error(&error))
    };
    cx.spawn(MODEL, encode, move |model, cx| match model {
        Ok(model) => {
            cx.request(Request::Enter(cx.document.inner(name, model).into()));
            cx.tell(format!("{} goes back to the folder.", key(Action::Leave)));
        }
        Err(reason) => cx.tell_error(format!("cannot open {name}: {reason}.")),
    });
}
