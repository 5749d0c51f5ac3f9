//! Stepping through the selected token, and on through those after it.

use std::time::{Duration, Instant};

use crate::analysis::steps::{Script, Side, Step};
use crate::model::Author;
use crate::ui::State;
use crate::ui::document::selection::Place;
use crate::ui::platform::action::{Action, Direction, Motion};
use crate::ui::state::{Focus, Screen};

/// Steps a second.
const SPEEDS: [f64; 7] = [0.5, 1.0, 2.0, 4.0, 8.0, 20.0, 50.0];

pub(in crate::ui) struct Stepper {
    pub side: Side,
    pub script: Script,
    pub index: usize,
    /// The layer that the script is for.
    layer: usize,
    speed: usize,
    /// When the next step is due, while playing.
    due: Option<Instant>,
}

impl Stepper {
    pub fn step(&self, state: &State) -> Step {
        self.script.step(state.layer(), self.index)
    }

    pub fn has_candidates(&self) -> bool {
        self.script
            .explanation
            .as_ref()
            .is_some_and(|explanation| !explanation.candidates.is_empty())
    }

    /// How many items the stream has at this step. The encoder writes each one in its last step.
    pub fn tokens_in_stream(&self, state: &State) -> u64 {
        match self.side {
            Side::Encoder => state.selection.item + u64::from(self.index + 1 == self.script.len()),
            Side::Decoder => u64::MAX,
        }
    }

    pub fn steps_per_second(&self) -> f64 {
        SPEEDS[self.speed]
    }

    pub fn is_playing(&self) -> bool {
        self.due.is_some()
    }
}

fn stepper(state: &mut State) -> Option<&mut Stepper> {
    if let Screen::Step(stepper) = &mut state.screen { Some(stepper) } else { None }
}

fn script(state: &State, side: Side) -> Option<(Side, Script)> {
    let side = if state.model.author() == Author::Us { side } else { Side::Decoder };
    Some((side, Script::new(&state.model, state.layer(), state.selected_item()?, side)))
}

pub(in crate::ui) fn open(state: &mut State) {
    let Some((side, script)) = script(state, Side::Encoder) else {
        return state.tell("The stream is empty: there are no steps.");
    };
    state.screen = Screen::Step(Box::new(Stepper {
        side,
        script,
        index: 0,
        layer: state.selection.layer,
        speed: 1,
        due: None,
    }));
    state.focus = Focus::Tokens;
}

/// Starts on the selected token afresh.
fn restart(state: &mut State, side: Side) {
    let (fresh, layer) = (script(state, side), state.selection.layer);
    match (stepper(state), fresh) {
        (Some(stepper), Some((side, script))) => {
            *stepper = Stepper { side, script, index: 0, layer, ..*stepper }
        }
        (Some(_), None) => state.screen = Screen::Panes,
        (None, _) => {}
    }
}

pub(in crate::ui) fn follow_new_model(state: &mut State) {
    if let Some(side) = state.stepper().map(|stepper| stepper.side) {
        restart(state, side);
    }
}

pub(in crate::ui) fn follow_selection(state: &mut State) {
    let selected = (state.selection.layer, state.selection.item);
    if state
        .stepper()
        .is_some_and(|stepper| (stepper.layer, stepper.script.entry.number()) != selected)
    {
        follow_new_model(state);
    }
}

pub(in crate::ui) fn update(state: &mut State, action: Action) -> bool {
    let is_ours = state.model.author() == Author::Us;
    let Some(stepper) = stepper(state) else { return false };
    match action {
        Action::Move(Motion::Column(direction)) => {
            stepper.due = None;
            advance(state, direction);
        }
        Action::Move(_) => {
            state.focus = Focus::Tokens;
            return false;
        }
        Action::Play if stepper.is_playing() => stepper.due = None,
        Action::Play => stepper.due = Some(Instant::now()),
        Action::Speed(direction) => stepper.speed = direction.moved(stepper.speed, 1, SPEEDS.len()),
        Action::SwitchSide if !is_ours => {
            state.tell("Another encoder wrote this stream, so only its decoding can be shown.")
        }
        Action::SwitchSide => {
            let side = Direction::Forward.next_of(&[Side::Encoder, Side::Decoder], &stepper.side);
            restart(state, side);
        }
        Action::Step => state.screen = Screen::Panes,
        _ => return false,
    }
    true
}

/// Takes one step. Says whether there was one to take.
fn advance(state: &mut State, direction: Direction) -> bool {
    let (item, count) = (state.selection.item as usize, state.layer().item_count() as usize);
    let Some(current) = stepper(state) else { return false };
    let index = direction.moved(current.index, 1, current.script.len());
    if std::mem::replace(&mut current.index, index) != index {
        return true;
    }
    let next = direction.moved(item, 1, count);
    if next == item {
        state.tell(if direction == Direction::Forward {
            "That was the last step."
        } else {
            "This is the first step."
        });
        return false;
    }
    state.select(Place::Item(next as u64));
    follow_selection(state);
    if let Some(stepper) = stepper(state).filter(|_| direction == Direction::Backward) {
        stepper.index = stepper.script.len() - 1;
    }
    true
}

pub(in crate::ui) fn next_tick(state: &State) -> Option<Instant> {
    state.stepper().filter(|_| state.popup.is_none())?.due
}

pub(in crate::ui) fn tick(state: &mut State) {
    if next_tick(state).is_some_and(|due| due <= Instant::now()) {
        let goes_on = advance(state, Direction::Forward);
        if let Some(stepper) = stepper(state) {
            stepper.due = goes_on.then(|| {
                Instant::now() + Duration::from_secs_f64(stepper.steps_per_second().recip())
            });
        }
    }
}
