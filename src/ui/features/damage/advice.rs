//! The likely cause of a fault, and what to try.

use crate::analysis::Certainty;
use crate::analysis::advice::{Advice, advice};
use crate::analysis::describe::{capitalised, place_name};
use crate::codec::FaultCode;
use crate::ui::document::Document;
use crate::ui::platform::{Action, key};

/// So many fit on a line.
const CLAUSES: usize = 2;

pub(super) fn cause_and_advice(document: &Document, code: FaultCode) -> (String, String) {
    let [repair, edit, undo] = [Action::Repair, Action::Edit, Action::Undo].map(key);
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
    if document.edit_count() > 0 {
        return (cause, format!("{undo} undoes the last edit, {repair} looks for a repair."));
    }
    let clauses: Vec<String> =
        advice(diagnosis).into_iter().filter_map(as_keys).take(CLAUSES).collect();
    (cause, clauses.join(", ") + ".")
}

/// Advice as a clause about keys. `None` for what only a command line can do, or needs doing there.
fn as_keys(advice: Advice) -> Option<String> {
    let [repair, edit, write, details] =
        [Action::Repair, Action::Edit, Action::Write, Action::Diagnose].map(key);
    Some(match advice {
        Advice::Repair(found) if found.certainty == Certainty::Verified => {
            format!("{repair} repairs it; the checksum then holds")
        }
        Advice::Repair(found) if found.certainty == Certainty::Partial => {
            format!("{repair} repairs it, but the checksum covers only a part")
        }
        Advice::Repair(_) => {
            format!("{repair} makes it well-formed, though no checksum vouches for that")
        }
        Advice::ReadAs(format) => format!("{repair} reads it as {format}"),
        Advice::ListFlips(count) => format!("{details} lists {count} flips that each fit"),
        Advice::GiveDictionary => "Open it again with --dictionary FILE".into(),
        Advice::SearchLonger => format!("{repair} searches for longer"),
        Advice::Salvage => format!("{write} then Tab writes what survives"),
        Advice::Edit => format!("{edit} edits the stream"),
        Advice::SkipTo(offset) => format!("--skip {offset} opens the stream there"),
        Advice::DecodeAsItIs | Advice::NameFormat | Advice::NameSpelling => return None,
    })
}
