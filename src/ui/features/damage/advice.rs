//! The likely cause of a fault, and what to try.

use crate::analysis::describe::{capitalised, place_name};
use crate::analysis::diagnose::Remedy;
use crate::codec::FaultCode;
use crate::ui::document::Document;
use crate::ui::platform::{Action, key};

pub(super) fn cause_and_advice(document: &Document, code: FaultCode) -> (String, String) {
    let [repair, edit, write, undo, details] =
        [Action::Repair, Action::Edit, Action::Write, Action::Undo, Action::Diagnose].map(key);
    let Some(diagnosis) = document.diagnosis() else {
        return (
            "Not known yet.".into(),
            format!("{repair} searches for a repair, {edit} edits the stream."),
        );
    };
    let causes: Vec<String> =
        diagnosis.causes.iter().map(|cause| capitalised(&cause.message) + ".").collect();
    let cause = match (causes.is_empty(), diagnosis.suspect_bit) {
        (false, _) => causes.join(" "),
        (true, _) if matches!(code, FaultCode::NeedsDictionary | FaultCode::Unsupported) => {
            "No damage: something else is needed to read it.".into()
        }
        (true, Some(bit)) => {
            format!("Unknown; it seems to start at {}.", place_name(bit))
        }
        (true, None) => "None of the usual ones, and nothing shows where the damage lies.".into(),
    };
    let advice = match &diagnosis.remedy {
        _ if document.edit_count() > 0 => {
            format!("{undo} undoes the last edit, {repair} looks for a repair.")
        }
        Remedy::Repaired(found) if found.is_verified => {
            format!("{repair} repairs it; the checksum then holds.")
        }
        Remedy::Repaired(_) => {
            format!("{repair} makes it well-formed, though no checksum vouches for that.")
        }
        Remedy::ReadAs(format) => format!("{repair} reads it as {format}."),
        Remedy::Ambiguous(bits) => {
            format!("{details} lists {} flips that each fit; {edit} edits the stream.", bits.len())
        }
        _ if code == FaultCode::NeedsDictionary => "Open it again with --dictionary FILE.".into(),
        Remedy::NotFound { gave_up: true } => {
            format!("{repair} searches for longer, {write} then Tab writes what survives.")
        }
        _ => format!("{write} then Tab writes what survives, {edit} edits the stream."),
    };
    (cause, advice)
}
