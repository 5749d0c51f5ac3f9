//! A line of typed input, and a question to answer with yes or no.

use crossterm::event::Event;
use tui_input::backend::crossterm::EventHandler;
use tui_input::{Input, InputRequest};

use super::settings::{self, Form};
use super::{numbers, save};
use crate::codec::BitPos;
use crate::text::is_visible;
use crate::ui::State;
use crate::ui::document::selection::Place;
use crate::ui::platform::action::Action;
use crate::ui::state::{Focus, Popup};
use crate::ui::update;

const MOST_PASTED_CHARACTERS: usize = 4096;

pub(in crate::ui) struct Prompt {
    pub purpose: Purpose,
    pub input: Input,
    /// Whether the input is still what was offered, which the first character typed replaces.
    pub is_offer: bool,
    /// Why the input was not accepted.
    pub objection: Option<String>,
}

pub(in crate::ui) enum Purpose {
    GoTo,
    Search,
    Save(save::Content),
    /// The value of the form's chosen row.
    Setting(Form),
    Numbers(&'static str),
}

impl Purpose {
    pub fn label(&self) -> String {
        match self {
            Self::GoTo => "Go to (offset, #token or share%)".into(),
            Self::Search => "Search (text or hex)".into(),
            Self::Save(content) => content.label().into(),
            Self::Setting(form) => format!("New {}", form.row().name()),
            Self::Numbers(names) => format!("Set {names}"),
        }
    }
}

pub(in crate::ui) struct Question {
    pub text: String,
    /// The action that raised it. Doing that again is as good as a yes.
    raised_by: Option<Action>,
    if_yes: Box<dyn FnOnce(&mut State)>,
}

pub(in crate::ui) fn open(state: &mut State, purpose: Purpose, offer: String) {
    state.popup = Some(Popup::Prompt(Prompt {
        purpose,
        is_offer: !offer.is_empty(),
        input: Input::new(offer),
        objection: None,
    }));
}

pub(super) fn ask(
    state: &mut State,
    text: String,
    raised_by: Option<Action>,
    if_yes: impl FnOnce(&mut State) + 'static,
) {
    state.popup = Some(Popup::Question(Question { text, raised_by, if_yes: Box::new(if_yes) }));
}

pub(in crate::ui) fn answer(state: &mut State, action: Action) -> bool {
    if matches!(action, Action::Accept | Action::Back | Action::Quit)
        && let Some(Popup::Question(question)) = state.popup.take()
    {
        if action != Action::Accept && Some(action) != question.raised_by {
            return action == Action::Back;
        }
        (question.if_yes)(state);
    }
    true
}

pub(in crate::ui) fn paste(state: &mut State, text: &str) {
    if let Some(Popup::Prompt(prompt)) = &mut state.popup {
        prompt.drop_offer();
        for character in text.trim_end_matches(['\r', '\n']).chars().take(MOST_PASTED_CHARACTERS) {
            prompt.input.handle(InputRequest::InsertChar(if is_visible(character) {
                character
            } else {
                ' '
            }));
        }
    }
}

pub(in crate::ui) fn update(state: &mut State, action: Action) -> bool {
    let Some(Popup::Prompt(mut prompt)) = state.popup.take() else { return false };
    prompt.objection = None;
    match (action, &prompt.purpose) {
        (Action::Quit, _) => return false,
        (Action::Back, Purpose::Setting(form)) => state.popup = Some(Popup::Settings(form.clone())),
        (Action::Back, _) => {}
        (Action::Accept, purpose) => {
            if let Err(objection) = submit(state, purpose, prompt.input.value()) {
                state.popup = Some(Popup::Prompt(Prompt { objection: Some(objection), ..prompt }));
            }
        }
        (Action::Pane(_), Purpose::Save(content)) if prompt.is_offer => {
            save::ask_for_name(state, content.other())
        }
        _ => {
            prompt.edit(action);
            state.popup = Some(Popup::Prompt(prompt));
        }
    }
    true
}

impl Prompt {
    fn edit(&mut self, action: Action) {
        match (action, &mut self.purpose) {
            (Action::Pane(_), Purpose::Save(content)) => *content = content.other(),
            (Action::Type(key), _) => {
                if key.code.as_char().is_some() && key.modifiers.is_empty() {
                    self.drop_offer();
                }
                self.is_offer = false;
                self.input.handle_event(&Event::Key(key));
            }
            _ => {}
        }
    }

    fn drop_offer(&mut self) {
        if std::mem::take(&mut self.is_offer) {
            self.input.reset();
        }
    }
}

fn submit(state: &mut State, purpose: &Purpose, typed: &str) -> Result<(), String> {
    match purpose {
        Purpose::GoTo => match Place::parse(typed)? {
            Place::Offset(offset) if state.focus == Focus::Stream => {
                update::go_to(state, Place::Bit(BitPos::of_byte(offset.min(usize::MAX >> 4))));
            }
            place => update::go_to(state, place),
        },
        Purpose::Search => update::search_for(state, typed.into()),
        Purpose::Save(content) => save::to_file(state, content.clone(), typed)?,
        Purpose::Setting(form) => settings::take_typed(state, form.clone(), typed)?,
        Purpose::Numbers(_) => numbers::set(state, typed)?,
    }
    Ok(())
}
