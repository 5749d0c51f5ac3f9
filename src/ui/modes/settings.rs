//! Choosing the codec and its settings. Each change starts a new model at once.

use std::sync::Arc;

use super::edit;
use super::prompt::{self, Purpose};
use crate::analysis::compare::Setup;
use crate::analysis::describe::capitalised;
use crate::codec::{Codec, Error, Format, Knob, Parse, Settings};
use crate::model::Model;
use crate::text::{grouped, parse_size};
use crate::ui::State;
use crate::ui::document::selection::{Place, Selection};
use crate::ui::platform::action::{Action, Direction, Motion, Target};
use crate::ui::platform::worker::TaskKind;
use crate::ui::state::Popup;

/// Chains that the arrows reach. Any other can be typed.
const COMMON_CHAINS: [&str; 3] = ["rle+lz77", "lz77+huffman", "rle+lz77+huffman"];

#[derive(Clone)]
pub(in crate::ui) struct Form {
    /// `None` for the stream as the file has it.
    pub setup: Option<Setup>,
    pub chosen: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::ui) enum Row {
    Codec,
    Knob(Knob),
    Parse,
}

impl Row {
    pub fn name(self) -> &'static str {
        match self {
            Self::Codec => "codec",
            Self::Knob(knob) => knob.name(),
            Self::Parse => "parse",
        }
    }
}

impl Form {
    /// The rows that apply to the chosen codec.
    pub fn rows(&self) -> Vec<Row> {
        let Some(Setup { codec, .. }) = &self.setup else { return vec![Row::Codec] };
        let knobs =
            Knob::ALL.into_iter().filter(|&knob| codec.allowed(knob).is_some()).map(Row::Knob);
        [Row::Codec]
            .into_iter()
            .chain(knobs)
            .chain(codec.finds_matches().then_some(Row::Parse))
            .collect()
    }

    pub fn row(&self) -> Row {
        self.rows().get(self.chosen).copied().unwrap_or(Row::Codec)
    }

    pub fn value(&self, row: Row) -> String {
        let Some(setup) = &self.setup else { return "as in the file".into() };
        match row {
            Row::Codec => setup.codec.to_string(),
            Row::Knob(knob) => knob.of(setup.effective()).unwrap_or_default().to_string(),
            Row::Parse => setup.effective().parse.unwrap_or_default().name().into(),
        }
    }

    /// What the chosen row does.
    pub fn help(&self) -> String {
        let Some(setup) = &self.setup else {
            return "The tokens that the file's own encoder chose.".into();
        };
        match (self.row(), setup.codec.stages()) {
            (Row::Codec, [only]) => format!("{}.", capitalised(only.summary())),
            (Row::Codec, _) => "Each stage compresses the output of the one before.".into(),
            (Row::Parse, _) => {
                format!("{}.", capitalised(setup.settings.parse.unwrap_or_default().summary()))
            }
            (Row::Knob(knob), _) => {
                let range = setup.codec.allowed(knob).map_or(0..=0, |allowed| allowed.range);
                format!("{}: {} to {}.", knob.summary(), range.start(), grouped(range.end()))
            }
        }
    }

    /// Switches the codec, and keeps the settings that the new one allows.
    fn set_codec(&mut self, codec: Codec) {
        let mut settings =
            self.setup.as_ref().map_or_else(Settings::default, |setup| setup.settings);
        for knob in Knob::ALL {
            let slot = knob.slot(&mut settings);
            *slot = slot.filter(|value| {
                codec.allowed(knob).is_none_or(|allowed| allowed.range.contains(value))
            });
        }
        self.setup = Some(Setup { codec, settings });
    }

    fn nudge(&mut self, direction: Direction, has_original: bool) {
        match (self.row(), &mut self.setup) {
            (Row::Knob(knob), Some(setup)) => {
                let Some(allowed) = setup.codec.allowed(knob) else { return };
                let value = neighbour(
                    knob,
                    knob.of(setup.effective()).unwrap_or(allowed.default),
                    direction,
                );
                let settings = knob
                    .set(setup.settings, value.clamp(*allowed.range.start(), *allowed.range.end()));
                setup.settings = setup.codec.check(settings).map_or(setup.settings, |()| settings);
            }
            (Row::Parse, Some(setup)) => {
                setup.settings.parse =
                    Some(direction.next_of(&Parse::ALL, &setup.settings.parse.unwrap_or_default()));
            }
            _ => {
                let single = Format::all().filter(|format| format.can_write()).map(Codec::from);
                let codecs = single
                    .chain(COMMON_CHAINS.iter().filter_map(|name| name.parse().ok()))
                    .map(Some);
                let ring: Vec<Option<Codec>> =
                    has_original.then_some(None).into_iter().chain(codecs).collect();
                match direction
                    .next_of(&ring, &self.setup.as_ref().map(|setup| setup.codec.clone()))
                {
                    Some(codec) => self.set_codec(codec),
                    None => self.setup = None,
                }
            }
        }
    }
}

/// Small values go by one, and large ones by powers of two.
fn neighbour(knob: Knob, value: usize, direction: Direction) -> usize {
    let by_one_up_to = if knob == Knob::Window { 1 } else { 16 };
    match direction {
        Direction::Forward if value < by_one_up_to => value + 1,
        Direction::Forward => (value + 1).next_power_of_two(),
        Direction::Backward if value <= by_one_up_to => value.saturating_sub(1),
        Direction::Backward => value.next_power_of_two() / 2,
    }
}

pub(in crate::ui) fn open(state: &mut State) {
    edit::finish(state);
    if state.model.fault_count() > 0 {
        return state.tell_error(
            "the stream has faults, so its plain bytes are not known well enough to compress.",
        );
    }
    state.popup = Some(Popup::Settings(Form { setup: Setup::of(&state.model), chosen: 0 }));
}

pub(in crate::ui) fn update(state: &mut State, action: Action) -> bool {
    let Some(Popup::Settings(form)) = &mut state.popup else { return false };
    match action {
        Action::Move(Motion::Column(direction)) => {
            let before = form.setup.clone();
            form.nudge(direction, state.original.is_some());
            if form.setup != before {
                let setup = form.setup.clone();
                explore(state, setup);
            }
        }
        Action::Move(motion) => {
            form.chosen = motion.in_list(form.chosen, form.rows().len(), usize::MAX)
        }
        Action::Click(Target::Row(row)) => form.chosen = row,
        Action::Accept => {
            let form = form.clone();
            let offer = if form.setup.is_some() { form.value(form.row()) } else { String::new() };
            prompt::open(state, Purpose::Setting(form), offer);
        }
        _ => return false,
    }
    true
}

pub(super) fn take_typed(state: &mut State, mut form: Form, typed: &str) -> Result<(), String> {
    match (form.row(), &mut form.setup) {
        (Row::Knob(knob), Some(setup)) => {
            setup.settings = knob.set(setup.settings, parse_size(typed)?)
        }
        (Row::Parse, Some(setup)) => setup.settings.parse = Some(Parse::named(typed)?),
        _ => form.set_codec(typed.parse().map_err(|error: Error| error.to_string())?),
    }
    if let Some(Setup { codec, settings }) = &form.setup {
        codec.check_writable(*settings).map_err(|error| error.to_string())?;
    }
    explore(state, form.setup.clone());
    state.popup = Some(Popup::Settings(form));
    Ok(())
}

/// Shows the plain bytes under another setup, or the file's own stream, and keeps the place.
pub(super) fn explore(state: &mut State, setup: Option<Setup>) {
    let show = |state: &mut State, model: Arc<Model>| {
        state.edits = None;
        state.show(
            model,
            Selection::LAST_LAYER,
            Place::Offset(state.selection.plain_offset(&state.model)),
        );
    };
    let Some(setup) = setup else {
        state.tasks.cancel(TaskKind::Model);
        return state.original.clone().into_iter().for_each(|original| show(state, original));
    };
    let current = Arc::clone(&state.model);
    state.tasks.start(TaskKind::Model, move |reporter| {
        match setup.apply_to(&current, reporter.job) {
            Ok(model) => reporter.report(move |state| show(state, Arc::new(model))),
            Err(error) => reporter.report(move |state| state.tell_error(error)),
        }
    });
}
