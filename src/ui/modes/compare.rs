//! The table of codecs and settings for the open file, filled in as the results arrive.

use std::sync::Arc;

use super::{difference, edit, settings};
use crate::analysis::compare::{Grid, Outcome, Setup};
use crate::codec::Knob;
use crate::model::{Author, Model};
use crate::ui::State;
use crate::ui::platform::action::{Action, Direction, Motion, Target};
use crate::ui::platform::worker::TaskKind;
use crate::ui::state::Screen;

const PAGE_ROWS: usize = 8;

pub(in crate::ui) struct Comparison {
    /// In the order in which they are measured. Rows are named by their index here.
    pub rows: Vec<Row>,
    pub chosen: usize,
    pub picks: [Option<usize>; 2],
    pub order: Order,
    /// What the chart varies. Without this it shows size against time.
    pub sweep: Option<Sweep>,
    /// The stream that the row without a setup stands for.
    own: Option<Arc<Model>>,
}

/// One setup across the values of one of its settings.
pub(in crate::ui) struct Sweep {
    pub base: Setup,
    pub knob: Knob,
    /// They join the table, so that any two can be picked.
    pub rows: Vec<usize>,
}

#[derive(Clone)]
pub(in crate::ui) struct Row {
    /// `None` for the stream as the file has it.
    pub setup: Option<Setup>,
    pub outcome: Option<Outcome>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::ui) enum Order {
    Size,
    Tokens,
    EncodeTime,
    DecodeTime,
    Name,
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
    fn index_of(&mut self, wanted: Row) -> usize {
        self.rows.iter().position(|row| row.name() == wanted.name()).unwrap_or_else(|| {
            self.rows.push(wanted);
            self.rows.len() - 1
        })
    }

    /// The rows that have no result yet. The chart's come first, since those were asked for last.
    fn missing(&self) -> Vec<(usize, Option<Setup>)> {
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
    fn next_chart(&mut self, direction: Direction) -> bool {
        let base = self.rows[self.chosen].setup.clone();
        let knobs =
            [Knob::Window, Knob::Level, Knob::MinMatch, Knob::MaxMatch, Knob::MinRun].into_iter();
        let knobs = knobs
            .filter(|&knob| base.as_ref().is_some_and(|setup| setup.codec.allowed(knob).is_some()));
        let ring: Vec<Option<Knob>> = [None].into_iter().chain(knobs.map(Some)).collect();
        let knob = direction.next_of(&ring, &self.sweep.as_ref().map(|sweep| sweep.knob));
        self.sweep = knob.zip(base).map(|(knob, base)| Sweep {
            rows: Grid::sweep(&base, knob)
                .into_iter()
                .map(|setup| self.index_of(Row::of(setup)))
                .collect(),
            base,
            knob,
        });
        ring.len() > 1
    }
}

pub(in crate::ui) fn open(state: &mut State) {
    if state.model.fault_count() > 0 {
        return state.tell_error(
            "the stream has faults, so its plain bytes are not known well enough to compare.",
        );
    }
    let current = Row { setup: Setup::of(&state.model), outcome: None };
    let own = if state.model.author() == Author::Unknown {
        Some(&state.model)
    } else {
        state.original.as_ref()
    }
    .cloned();
    let comparison = state.comparison.get_or_insert_with(|| {
        let own_row = own.as_ref().map(|_| Row { setup: None, outcome: None });
        let rows =
            own_row.into_iter().chain(Grid::usual_setups().into_iter().map(Row::of)).collect();
        Comparison { rows, chosen: 0, picks: [None; 2], order: Order::Size, sweep: None, own }
    });
    comparison.chosen = comparison.index_of(current);
    resume(state);
}

/// Shows the table, and measures what is still missing from it, one run at a time.
pub(super) fn resume(state: &mut State) {
    let Some(comparison) = &mut state.comparison else { return };
    state.screen = Screen::Compare;
    let model = Arc::clone(&state.model);
    let own = comparison.own.clone().unwrap_or_else(|| Arc::clone(&model));
    let missing = comparison.missing();
    state.tasks.start(TaskKind::Measure, move |reporter| {
        let part = reporter.job.part();
        reporter.job.begin("measuring", missing.len());
        for (done, (index, setup)) in missing.into_iter().enumerate() {
            let outcome = reporter.job.reach(done).and_then(|()| match &setup {
                Some(setup) => {
                    Outcome::measure(model.plain(), setup, &model.options().for_job(&part))
                }
                None => Outcome::of_stream(
                    own.stream(),
                    own.codec(),
                    model.plain(),
                    &own.options().for_job(&part),
                ),
            });
            reporter.report(move |state| match (outcome, &mut state.comparison) {
                (Ok(outcome), Some(comparison)) => comparison.rows[index].outcome = Some(outcome),
                (Err(error), _) => state.tell_error(error),
                (Ok(_), None) => {}
            });
        }
    });
}

pub(in crate::ui) fn update(state: &mut State, action: Action) -> bool {
    let Some(comparison) = &mut state.comparison else { return false };
    match action {
        Action::Move(Motion::Column(direction)) => {
            if comparison.next_chart(direction) {
                resume(state);
            } else {
                state.tell("This row has no settings to chart; choose another.");
            }
        }
        Action::Move(motion) => {
            let sorted = comparison.sorted();
            let place = sorted.iter().position(|&index| index == comparison.chosen).unwrap_or(0);
            comparison.chosen = sorted[motion.in_list(place, sorted.len(), PAGE_ROWS)];
        }
        Action::Click(Target::Row(index)) => {
            comparison.chosen = index.min(comparison.rows.len() - 1)
        }
        Action::Sort => {
            let orders =
                [Order::Size, Order::Tokens, Order::EncodeTime, Order::DecodeTime, Order::Name];
            comparison.order = Direction::Forward.next_of(&orders, &comparison.order);
        }
        Action::PickA | Action::PickB => pick(state, usize::from(action == Action::PickB)),
        Action::Stop => {
            if !state.tasks.cancel(TaskKind::Measure) {
                resume(state);
            }
        }
        Action::Accept => {
            let (setup, own) =
                (comparison.rows[comparison.chosen].setup.clone(), comparison.own.clone());
            edit::confirm_losing_edits(state, "Explore this", |state| {
                leave(state);
                state.original = own;
                settings::explore(state, setup);
            });
        }
        Action::Back => leave(state),
        _ => return false,
    }
    true
}

fn leave(state: &mut State) {
    state.tasks.cancel(TaskKind::Measure);
    state.tasks.cancel(TaskKind::Difference);
    state.screen = Screen::Panes;
}

fn pick(state: &mut State, side: usize) {
    let Some(comparison) = &mut state.comparison else { return };
    comparison.picks[side] = Some(comparison.chosen);
    comparison.picks[1 - side].take_if(|other| *other == comparison.chosen);
    let [Some(first), Some(second)] = comparison.picks else { return };
    let rows = [first, second].map(|index| comparison.rows[index].clone());
    let model = Arc::clone(&state.model);
    let own = comparison.own.clone().unwrap_or_else(|| Arc::clone(&model));
    state.tasks.cancel(TaskKind::Measure);
    difference::open(state, rows.each_ref().map(Row::name), move |job| {
        let build = |row: &Row| {
            row.setup
                .as_ref()
                .map_or(Ok(Arc::clone(&own)), |setup| setup.apply_to(&model, job).map(Arc::new))
        };
        Ok([build(&rows[0])?, build(&rows[1])?])
    });
}
