//! Finding out what is wrong with the stream on the screen, and repairing it.

use std::sync::Arc;
use std::time::Duration;

use super::sheet::{self, Topic};
use super::{STILL_WORKING, edit};
use crate::analysis::Diagnosis;
use crate::analysis::diagnose::{CHECK_PATIENCE, REPAIR_PATIENCE, Remedy, diagnose, suspect_bit};
use crate::codec::{BitPos, Codec, Error, Job};
use crate::model::{Author, Model};
use crate::ui::State;
use crate::ui::document::patches::Patch;
use crate::ui::document::selection::{Place, Selection};
use crate::ui::platform::action::Action;
use crate::ui::platform::keymap::key;
use crate::ui::platform::worker::TaskKind;

/// Up to this much output, the suspect place is worked out before the first frame.
const INSTANT_BYTES: usize = 2 << 20;

fn examine(model: &Model, job: &Job, patience: Duration) -> Result<Diagnosis, Error> {
    diagnose(model.stream(), Some(model.codec()), &model.options().for_job(job), patience)
}

/// The first fault, or where the damage seems to start if only a checksum shows it.
fn first_trouble(model: &Model) -> Option<Selection> {
    let fault = model.faults().next()?;
    let is_quick = fault.code.is_summary() && model.layers()[0].output().len() <= INSTANT_BYTES;
    Some(match is_quick.then(|| suspect_bit(model)).flatten() {
        Some(bit) => Selection::at(model, 0, Place::Bit(bit)),
        None => Selection::at(model, fault.layer - 1, Place::Item(fault.item)),
    })
}

pub(in crate::ui) fn select_first_trouble(state: &mut State) {
    state.selection = first_trouble(&state.model).unwrap_or(state.selection);
}

/// Looks for the likely cause behind the scenes, if the stream has faults.
pub(in crate::ui) fn start_diagnosis(state: &mut State) {
    state.diagnosis = None;
    if state.model.fault_count() == 0 {
        return;
    }
    let model = Arc::clone(&state.model);
    state.tasks.start(TaskKind::Diagnose, move |reporter| {
        let Ok(diagnosis) = examine(&model, reporter.job, CHECK_PATIENCE) else { return };
        let guessed =
            first_trouble(&model).filter(|_| model.faults().all(|fault| fault.code.is_summary()));
        reporter.report(move |state| {
            // A user who still looks at the place that was guessed is taken to the one now known.
            if let Some(bit) = diagnosis
                .suspect_bit
                .filter(|_| state.edits.is_none() && guessed == Some(state.selection))
            {
                state.select_in(0, Place::Bit(bit));
            }
            state.diagnosis = Some(diagnosis);
            sheet::refresh(state);
        });
    });
}

/// A damaged stream that is not recognised opens as plain bytes, which always compress soundly.
pub(in crate::ui) fn why_no_faults(state: &State) -> &'static str {
    match state.model.author() {
        Author::Us => "This stream was just written. If the file is one itself, run lzscope check.",
        Author::Unknown => "The stream has no faults.",
    }
}

pub(in crate::ui) fn repair(state: &mut State) {
    if state.tasks.is_running(TaskKind::Model) {
        return state.tell(STILL_WORKING);
    }
    if state.model.fault_count() == 0 {
        return state.tell(why_no_faults(state));
    }
    state.tasks.cancel(TaskKind::Diagnose);
    let model = Arc::clone(&state.model);
    let known = state
        .diagnosis
        .take()
        .filter(|diagnosis| !matches!(diagnosis.remedy, Remedy::NotFound { gave_up: true }));
    state.tasks.start(TaskKind::Repair, move |reporter| {
        match known.map_or_else(|| examine(&model, reporter.job, REPAIR_PATIENCE), Ok) {
            Ok(diagnosis) => {
                let patch =
                    diagnosis.repaired().map(|repaired| Patch::between(model.stream(), repaired));
                reporter.report(move |state| apply(state, diagnosis, patch));
            }
            Err(error) => reporter.report(move |state| state.tell_error(error)),
        }
    });
}

fn apply(state: &mut State, diagnosis: Diagnosis, patch: Option<Patch>) {
    match (&diagnosis.remedy, patch) {
        (Remedy::Repaired(repair), Some(patch)) => {
            let proof = if repair.is_verified { "checksum holds" } else { "well-formed only" };
            let cursor = diagnosis
                .suspect_bit
                .filter(|bit| bit.byte() == patch.at)
                .unwrap_or(BitPos::of_byte(patch.at));
            edit::change(state, patch, cursor);
            if !repair.is_verified {
                edit::distrust_checksums(state);
            }
            state.tell(format!(
                "{}: {proof}. {} undoes, {} writes.",
                diagnosis.changes(),
                key(Action::Undo),
                key(Action::Write)
            ));
        }
        (Remedy::ReadAs(codec), _) if diagnosis.causes.len() == 1 => read_as(state, codec.clone()),
        (Remedy::Ambiguous(_), _) => {
            state.diagnosis = Some(diagnosis);
            sheet::open(state, Topic::Faults);
        }
        _ => {
            state.diagnosis = Some(diagnosis);
            state.tell_error(format!(
                "no repair was found. {} and then Tab writes what survives.",
                key(Action::Write)
            ));
        }
    }
}

fn read_as(state: &mut State, codec: Codec) {
    let model = Arc::clone(&state.model);
    state.tasks.start(TaskKind::Model, move |reporter| {
        match Model::read_shared(
            model.shared_stream(),
            &codec,
            &model.options().for_job(reporter.job),
        ) {
            Ok(model) => reporter.report(move |state| {
                state.edits = None;
                state.adopt(Arc::new(model));
                state.tell(format!("Now read as {codec}; the bytes are unchanged."));
            }),
            Err(error) => reporter.report(move |state| state.tell_error(error)),
        }
    });
}
