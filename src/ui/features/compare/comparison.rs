//! The rows of a comparison, their order, and what has been chosen among them.

use std::sync::Arc;

use super::by_file::FileTable;
use crate::analysis::compare::{Grid, Measured, Outcome, Sample, Setup, total};
use crate::codec::Parameter;
use crate::model::Model;
use crate::ui::platform::Direction;

pub struct Comparison {
    /// The open file, or the files of the open folder.
    pub samples: Arc<[Sample]>,
    /// In the order in which they are measured. Rows are named by their index here.
    pub rows: Vec<Row>,
    pub chosen: usize,
    /// Until a key is pressed, the first rows stay in sight wherever the chosen one goes.
    pub is_untouched: bool,
    /// Whether the first row is chosen meanwhile, since there is no setup that the user came from.
    pub follows_first: bool,
    pub picks: [Option<usize>; 2],
    pub order: Order,
    pub layout: Layout,
    /// What the chart varies. Without this it shows size against time.
    pub sweep: Option<Sweep>,
    /// The stream that the row without a setup stands for.
    pub own: Option<Arc<Model>>,
    /// Present while a folder's files are shown in place of its totals.
    pub by_file: Option<FileTable>,
}

/// One setup across the values of one of its settings.
pub struct Sweep {
    pub base: Setup,
    pub parameter: Parameter,
    /// They join the table, so that any two can be picked.
    pub rows: Vec<usize>,
}

pub struct Row {
    /// `None` for the stream as the file has it.
    pub setup: Option<Setup>,
    /// One for each sample, or none until all are measured.
    pub results: Vec<Measured>,
    pub total: Option<Measured>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    Size,
    Tokens,
    EncodeTime,
    DecodeTime,
    Name,
}

impl Order {
    pub const ALL: [Self; 5] =
        [Self::Size, Self::Tokens, Self::EncodeTime, Self::DecodeTime, Self::Name];
}

/// What has the screen.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    Both,
    Chart,
    Table,
}

impl Layout {
    pub const ALL: [Self; 3] = [Self::Both, Self::Chart, Self::Table];
}

impl Row {
    fn of(setup: Option<Setup>) -> Self {
        Self { setup, results: Vec::new(), total: None }
    }

    pub fn outcome(&self) -> Option<Outcome> {
        self.total.as_ref()?.as_ref().ok().copied()
    }

    pub fn name(&self) -> String {
        self.setup.as_ref().map_or("the file's own".into(), Setup::to_string)
    }

    pub fn encoder(&self) -> String {
        self.setup.as_ref().map_or("unknown".into(), |setup| setup.codec.encoder())
    }

    /// Its name, where no column has its encoder.
    pub fn full_name(&self) -> String {
        match &self.setup {
            Some(setup) => format!("{setup} ({})", self.encoder()),
            None => self.name(),
        }
    }
}

impl Comparison {
    /// The usual setups, after the file's own stream if there is one.
    pub fn new(samples: Arc<[Sample]>, own: Option<Arc<Model>>) -> Self {
        let setups = own.iter().map(|_| None).chain(Grid::usual_setups().into_iter().map(Some));
        Self {
            samples,
            rows: setups.map(Row::of).collect(),
            chosen: 0,
            is_untouched: true,
            follows_first: false,
            picks: [None; 2],
            order: Order::Size,
            layout: Layout::Both,
            sweep: None,
            own,
            by_file: None,
        }
    }

    /// The size of the samples as they are, which is the baseline.
    pub fn plain_bytes(&self) -> usize {
        self.samples.iter().map(|sample| sample.size).sum()
    }

    pub fn outcomes(&self) -> Vec<Outcome> {
        self.rows.iter().filter_map(Row::outcome).collect()
    }

    /// Whose decoder a row's speed is that of.
    pub fn decoder(&self, row: &Row) -> Option<String> {
        let own = self.own.as_deref().map(Model::codec);
        Some(row.setup.as_ref().map(|setup| &setup.codec).or(own)?.encoder())
    }

    pub fn record(&mut self, index: usize, results: Vec<Measured>) {
        self.rows[index].total = Some(total(&self.samples, &results));
        self.rows[index].results = results;
        if self.is_untouched && self.follows_first {
            self.chosen = self.sorted()[0];
        }
    }

    /// Where the chosen row stands among the sorted ones.
    pub fn rank_of_chosen(&self, sorted: &[usize]) -> usize {
        sorted.iter().position(|&index| index == self.chosen).unwrap_or(0)
    }

    /// Picks the chosen row as A (0) or B (1), and returns the pair once there is one.
    pub fn pick(&mut self, side: usize) -> Option<[usize; 2]> {
        self.picks[side] = Some(self.chosen);
        self.picks[1 - side].take_if(|other| *other == self.chosen);
        Some([self.picks[0]?, self.picks[1]?])
    }

    /// The indices of the rows as they are shown. Those without a figure come last, in the order in
    /// which they will get one.
    pub fn sorted(&self) -> Vec<usize> {
        let figure = |outcome: Outcome| match self.order {
            Order::Size => Some(outcome.stream_bytes as u128),
            Order::Tokens => outcome.tokens.map(u128::from),
            Order::EncodeTime => outcome.encode_time.map(|time| time.as_nanos()),
            Order::DecodeTime => outcome.decode_time.map(|time| time.as_nanos()),
            Order::Name => None,
        };
        let mut indices: Vec<usize> = (0..self.rows.len()).collect();
        if self.order == Order::Name {
            let codec = |row: &Row| row.setup.as_ref().map(|setup| setup.codec.to_string());
            indices.sort_by_cached_key(|&index| codec(&self.rows[index]));
        } else {
            indices.sort_by_key(|&index| {
                self.rows[index].outcome().and_then(figure).unwrap_or(u128::MAX)
            });
        }
        indices
    }

    /// The index of a row for this setup, which is added if there is none.
    pub fn index_of(&mut self, wanted: Option<Setup>) -> usize {
        let is_wanted = |row: &Row| match (&row.setup, &wanted) {
            (Some(setup), Some(wanted)) => setup.is_like(wanted),
            (setup, wanted) => setup == wanted,
        };
        self.rows.iter().position(is_wanted).unwrap_or_else(|| {
            self.rows.push(Row::of(wanted));
            self.rows.len() - 1
        })
    }

    /// The rows that have no result yet. The chart's come first, since those were asked for last.
    pub fn missing(&self) -> Vec<(usize, Option<Setup>)> {
        let mut missing: Vec<_> = (0..)
            .zip(&self.rows)
            .filter(|(_, row)| row.total.is_none())
            .map(|(index, row)| (index, row.setup.clone()))
            .collect();
        missing.sort_by_key(|(index, _)| {
            !self.sweep.as_ref().is_some_and(|sweep| sweep.rows.contains(index))
        });
        missing
    }

    /// Charts the next setting that the chosen row has, or size against time. Says if it has any.
    pub fn next_chart(&mut self, direction: Direction) -> bool {
        let base = self.rows[self.chosen].setup.clone();
        let parameters = [
            Parameter::Window,
            Parameter::Level,
            Parameter::MinMatch,
            Parameter::MaxMatch,
            Parameter::MinRun,
        ]
        .into_iter();
        let parameters = parameters.filter(|&parameter| {
            base.as_ref().is_some_and(|setup| setup.codec.allowed(parameter).is_some())
        });
        let ring: Vec<Option<Parameter>> = [None].into_iter().chain(parameters.map(Some)).collect();
        let parameter = direction.next_of(&ring, &self.sweep.as_ref().map(|sweep| sweep.parameter));
        self.sweep = parameter.zip(base).map(|(parameter, base)| Sweep {
            rows: Grid::sweep(&base, parameter)
                .into_iter()
                .map(|setup| self.index_of(Some(setup)))
                .collect(),
            base,
            parameter,
        });
        ring.len() > 1
    }
}
