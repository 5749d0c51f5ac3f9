//! Getting bytes back after a damaged stretch: marking it, guessing, and typing what is known.

mod stretches;
mod value;

use std::collections::BTreeMap;
use std::sync::Arc;

use super::api::{Component, Context, MODEL, Notification, Response, STILL_WORKING};
use crate::analysis::assurance::Verdict;
use crate::analysis::recover;
use crate::codec::{Error, Job};
use crate::model::Model;
use crate::text::counted;
use crate::ui::document::Change;
use crate::ui::platform::{Action, key};

/// What is to be filled in, once the stretches are bridged.
#[derive(Clone, Default)]
pub struct Recover {
    /// The values that the user has typed, by the offsets of the bytes that all others are copies of.
    typed: BTreeMap<usize, u8>,
    is_guessing: bool,
}

impl Component for Recover {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response {
        if !matches!(
            action,
            Action::MarkDamaged | Action::MoveEnd(..) | Action::ToggleGuesses | Action::SetByte
        ) {
            return Response::Pass;
        }
        match action {
            _ if cx.document.model().is_partial() || cx.tasks.is_running(MODEL) => {
                cx.tell(STILL_WORKING)
            }
            _ if cx.document.selection().layer > 0 => {
                cx.tell("This works on the file's own layer.")
            }
            Action::MarkDamaged => stretches::mark(self.is_guessing, cx),
            Action::MoveEnd(end, direction) => {
                stretches::move_end(end, direction, self.is_guessing, cx)
            }
            Action::ToggleGuesses
                if !self.is_guessing && cx.document.layer().findings().unknown.is_empty() =>
            {
                cx.tell(format!(
                    "{} {} finds or marks damage.",
                    none_unknown(cx.document.model()),
                    key(Action::MarkDamaged)
                ));
            }
            Action::ToggleGuesses => {
                Self { is_guessing: !self.is_guessing, ..self.clone() }.refill(cx)
            }
            _ => value::ask(self.clone(), cx),
        }
        Response::Handled
    }

    fn notify(&mut self, notification: Notification, _: &mut Context) {
        if notification == Notification::Changed(Change::Model) {
            *self = Self::default();
        }
    }
}

impl Recover {
    /// Reads the stream again with these values.
    fn refill(self, cx: &mut Context) {
        self.show(cx, |model, _| Ok(Some(Arc::clone(model))));
    }

    /// Shows the reading that `bridge` makes of the stream, with these values in its gaps.
    fn show(
        self,
        cx: &mut Context,
        bridge: impl FnOnce(&Arc<Model>, &Job) -> Result<Option<Arc<Model>>, Error> + Send + 'static,
    ) {
        let (model, wanted) = (Arc::clone(cx.document.model()), self.clone());
        let work = move |job: &Job| {
            let Some(bridged) = bridge(&model, job)? else { return Ok(None) };
            let typed = recover::with_values(&bridged, wanted.typed, job)?;
            let guessed = if wanted.is_guessing { recover::guessed(&typed, job)? } else { None };
            Ok(Some(guessed.unwrap_or(typed)))
        };
        cx.try_spawn(MODEL, work, |model, cx| {
            let Some(model) = model else {
                return cx.tell(format!(
                    "No damaged stretch was found. {} selects one to mark.",
                    key(Action::Range)
                ));
            };
            cx.tell(state_of(&model, self.is_guessing));
            cx.document.show_reading(Arc::new(model));
            cx.send(|recover: &mut Self, _| *recover = self);
        });
    }
}

/// Damage can also lose or change bytes without leaving a mark on any.
fn none_unknown(model: &Model) -> &'static str {
    match model.fault_count() {
        0 => "No byte is unknown.",
        _ => "Bytes may be missing or wrong; none can be guessed.",
    }
}

fn state_of(model: &Model, is_guessing: bool) -> String {
    let findings = model.layers()[0].findings();
    let (guessed, unknown) = (findings.guessed.count(), findings.unknown.count());
    let left = counted(unknown - guessed, "byte");
    match (guessed, unknown - guessed) {
        _ if Verdict::of_model(model).filled_in.is_some() => {
            "Every byte is right: the stored checksum holds.".into()
        }
        (0, 0) => none_unknown(model).into(),
        (0, _) if is_guessing => {
            format!("{left} unknown, and the contexts are too weak for a guess.")
        }
        (0, _) => format!(
            "{left} unknown. {} guesses, {} types one.",
            key(Action::ToggleGuesses),
            key(Action::SetByte)
        ),
        (_, 0) => format!("{} filled in, but no checksum confirms them.", counted(guessed, "byte")),
        _ => format!("{} filled in, unverified; {left} still unknown.", counted(guessed, "byte")),
    }
}
