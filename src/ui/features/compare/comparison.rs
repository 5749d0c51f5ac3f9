//! The rows of a comparison, their order, and what has been chosen among them.

use std::sync::Arc;

use crate::analysis::compare::{Grid, Outcome, Setup};
use crate::codec::Parameter;
use crate::model::Model;
use crate::ui::platform::Direction;

#[derive(Default)]
pub struct Comparison {
    /// In the order in which they are measured. Rows are named by their index here.
    pub rows: Vec<Row>,
    pub chosen: usize,
    pub picks: [Option<usize>; 2],
    pub order: Order,
    /// What the chart varies. Without this it shows size against time.
    pub sweep: Option<Sweep>,
    /// The stream that the row without a setup stands for.
    pub own: Option<Arc<Model>>,
}

/// One setup across the values of one of its settings.
pub struct Sweep {
    pub base: Setup,
    pub parameter: Parameter,
    /// They join the table, so that any two can be picked.
    pub rows: Vec<usize>,
}

#[derive(Clone)]
pub struct Row {
    /// `None` for the stream as the file has it.
    pub setup: Option<Setup>,
    pub outcome: Option<Outcome>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Order {
    #[default]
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

impl Row {
    fn of(setup: Setup) -> Self {
        Self { setup: Some(setup), outcome: None }
    }

    pub fn name(&self) -> String {
        match &self.setup {
            None => "the file's own".into(),
            Some(setup) if setup.changes().is_empty() && setup.codec.finds_matches() => {
                format!("{setup} defaults")
            }
            Some(setup) => setup.to_string(),
        }
    }
}

impl Comparison {
    /// The usual setups, after the file's own stream if there is one.
    pub fn new(own: Option<Arc<Model>>) -> Self {
        let own_row = own.as_ref().map(|_| Row { setup: None, outcome: None });
        let rows = own_row.into_iter().chain(Grid::usual_setups().into_iter().map(Row::of));
        Self { rows: rows.collect(), own, ..Self::default() }
    }

    /// Where the chosen row stands among the sorted ones.
    pub fn rank_of_chosen(&self, sorted: &[usize]) -> usize {
        sorted.iter().position(|&index| index == self.chosen).unwrap_or(0)
    }

    /// Picks the chosen row as A (0) or B (1), and returns the pair once there is one.
    pub fn pick(&mut self, side: usize) -> Option<[Row; 2]> {
        self.picks[side] = Some(self.chosen);
        self.picks[1 - side].take_if(|other| *other == self.chosen);
        Some([self.picks[0]?, self.picks[1]?].map(|index| self.rows[index].clone()))
    }

    /// The indices of the rows as they are shown. Those without a result come last.
    pub fn sorted(&self) -> Vec<usize> {
        let mut indices: Vec<usize> = (0..self.rows.len()).collect();
        let figure = |outcome: Outcome| match self.order {
            Order::Size => outcome.stream_bytes as u128,
            Order::Tokens => outcome.tokens.into(),
            Order::EncodeTime if outcome.encode_time.is_zero() => u128::MAX - 1,
            Order::EncodeTime => outcome.encode_time.as_nanos(),
            Order::DecodeTime => outcome.decode_time.as_nanos(),
            Order::Name => 0,
        };
        indices.sort_by_cached_key(|&index| {
            (self.rows[index].outcome.map_or(u128::MAX, figure), self.rows[index].name())
        });
        indices
    }

    /// The index of a row like this one, which is added if there is none.
    pub fn index_of(&mut self, wanted: Row) -> usize {
        self.rows.iter().position(|row| row.name() == wanted.name()).unwrap_or_else(|| {
            self.rows.push(wanted);
            self.rows.len() - 1
        })
    }

    /// The rows that have no result yet. The chart's come first, since those were asked for last.
    pub fn missing(&self) -> Vec<(usize, Option<Setup>)> {
        let mut missing: Vec<_> = (0..)
            .zip(&self.rows)
            .filter(|(_, row)| row.outcome.is_none())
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
                .map(|setup| self.index_of(Row::of(setup)))
                .collect(),
            base,
            parameter,
        });
        ring.len() > 1
    }
}
