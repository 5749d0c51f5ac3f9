//! Searching for a repair, and applying it as an edit.

use std::sync::Arc;

use super::{DIAGNOSE, REPAIR, examine, faults};
use crate::analysis::diagnose::{Effort, Remedy};
use crate::analysis::{Certainty, Diagnosis};
use crate::codec::{BitPos, Codec, Job};
use crate::model::{Doubts, Model};
use crate::ui::document::{Maker, Patch};
use crate::ui::features::api::{Context, MODEL, STILL_WORKING};
use crate::ui::platform::{Action, key};

pub(super) fn start(cx: &mut Context) {
    if cx.tasks.is_running(MODEL) {
        return cx.tell(STILL_WORKING);
    }
    let model = Arc::clone(cx.document.model());
    if model.fault_count() == 0 {
        return cx.tell(faults::why_none(cx.document));
    }
    cx.tasks.cancel(DIAGNOSE);
    let is_final = |diagnosis: &Arc<Diagnosis>| {
        !matches!(diagnosis.remedy, Remedy::NotFound { gave_up: true })
    };
    let known = cx.document.diagnosis().cloned().filter(is_final);
    let search = move |job: &Job| {
        let diagnosis = match known {
            Some(diagnosis) => diagnosis,
            None => Arc::new(examine(&model, job, Effort::Thorough)?),
        };
        let patch = diagnosis.repaired().map(|repaired| Patch::between(model.stream(), repaired));
        Ok((diagnosis, patch))
    };
    cx.try_spawn(REPAIR, search, |(diagnosis, patch), cx| apply(diagnosis, patch, cx));
}

fn apply(diagnosis: Arc<Diagnosis>, patch: Option<Patch>, cx: &mut Context) {
    let [undo, write] = [Action::Undo, Action::Write].map(key);
    match (&diagnosis.remedy, patch) {
        (Remedy::Repaired(repair), Some(patch)) => {
            let suspect = diagnosis.suspect_bit.filter(|bit| bit.byte() == patch.at);
            let cursor = suspect.unwrap_or(BitPos::of_byte(patch.at));
            let is_checked = repair.verdict.certainty.has_checksum()
                && !cx.document.model().doubts().is_unvouched;
            let maker = if is_checked { Maker::CheckedRepair } else { Maker::UncheckedRepair };
            cx.edit(Patch { maker, ..patch }, cursor);
            let proof = match repair.verdict.certainty {
                certainty if certainty.has_checksum() && !is_checked => "fits our own checksum",
                Certainty::Verified if repair.verdict.is_order_checked == Some(false) => {
                    "checked piece by piece"
                }
                Certainty::Verified => "checksum holds",
                Certainty::Partial => "checked only in part",
                Certainty::WellFormed | Certainty::Damaged => "well-formed only",
            };
            cx.tell(format!("{}: {proof}. {undo} undoes, {write} writes.", diagnosis.changes()));
        }
        (Remedy::ReadAs(codec), _) if diagnosis.causes.len() == 1 => {
            read_as(codec.clone(), diagnosis.causes[0].is_guess(), cx)
        }
        (Remedy::Ambiguous(_), _) => {
            cx.document.set_diagnosis(diagnosis);
            faults::open_sheet(cx);
        }
        _ => {
            cx.document.set_diagnosis(diagnosis);
            cx.tell_error(format!(
                "no repair was found. {write} and then Tab writes what survives."
            ));
        }
    }
}

fn read_as(codec: Codec, is_format_guessed: bool, cx: &mut Context) {
    let message = format!("Now read as {codec}; the bytes are unchanged.");
    let model = Arc::clone(cx.document.model());
    // Bytes that were typed may be a checksum in the other format.
    let is_unvouched = model.doubts().is_unvouched || cx.document.edit_count() > 0;
    let read = move |job: &Job| {
        Model::read_shared(
            model.shared_stream(),
            &codec,
            &model.options().for_other_stream().for_job(job),
        )
        .map(|read| read.with_doubts(Doubts { is_unvouched, is_format_guessed }))
    };
    cx.try_spawn(MODEL, read, |model, cx| {
        cx.document.adopt(model);
        cx.tell(message);
    });
}
