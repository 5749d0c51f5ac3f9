//! Opening bytes that were taken as plain as the stream that they look like.

use std::sync::Arc;

use super::api::{Component, Context, MODEL, Response};
use crate::analysis::assurance::Verdict;
use crate::analysis::flags;
use crate::analysis::resemblance::Resemblance;
use crate::codec::{Job, Options};
use crate::model::{Bytes, Doubts, Model};
use crate::ui::document::Place;
use crate::ui::platform::{Action, key};

#[derive(Default)]
pub struct Reopen;

impl Component for Reopen {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response {
        match (action, cx.document.resemblance().cloned()) {
            (Action::Reopen, Some((found, input))) => {
                cx.confirm_losing_edits("Open it so", move |cx| open(found, input, cx));
            }
            (Action::Reopen, None) => {
                cx.tell("No other reading is on offer; --from names a format.")
            }
            _ => return Response::Pass,
        }
        Response::Handled
    }
}

pub fn offer(found: &Resemblance) -> String {
    format!("This looks like {}. {} opens it so.", found.description(), key(Action::Reopen))
}

fn open(found: Resemblance, input: Bytes, cx: &mut Context) {
    cx.close_screen();
    // With the old edits gone, a new one cancels this task instead of being lost to it.
    cx.finish_editing();
    let options = cx.document.model().options().clone();
    let work = move |job: &Job| read(found, input, &options.for_job(job));
    cx.spawn(MODEL, work, move |result, cx| match result {
        Ok((model, notes)) => {
            let fault = model.faults().next().map(|fault| (fault.layer - 1, fault.item));
            cx.document.adopt(model);
            if let Some((layer, item)) = fault {
                cx.document.select_in(layer, Place::Item(item));
            }
            let notes: String = notes.iter().map(|note| format!("; {note}")).collect();
            cx.tell(format!("Now read as {}{notes}.", found.description()));
        }
        Err(message) => cx.tell_error(message),
    });
}

/// The model, and what reading any text set aside.
fn read(
    found: Resemblance,
    input: Bytes,
    options: &Options,
) -> Result<(Model, Vec<String>), String> {
    let (stream, notes) = match found.spelling {
        None => (input, Vec::new()),
        Some(spelling) => {
            let spelled = spelling
                .read(&input, options.max_size)
                .map_err(|error| format!("cannot read it as {}: {error}", spelling.name()))?;
            (Arc::new(spelled.bytes), spelled.notes)
        }
    };
    let model = Model::read_shared(stream, &found.format.into(), options)
        .map_err(|error| flags::error(&error))?;
    let is_format_guessed =
        found.is_format_guessed && Verdict::of_model(&model).checksums_held == 0;
    Ok((model.with_doubts(Doubts { is_format_guessed, ..Doubts::default() }), notes))
}
