//! The likely cause of a fault, and what to try.

use crate::analysis::advice::{Advice, advice};
use crate::analysis::assurance::Verdict;
use crate::analysis::describe::{capitalised, place_name};
use crate::analysis::{Cause, CauseCode, Certainty, Diagnosis};
use crate::codec::{BitPos, Fault, FaultCode};
use crate::ui::document::Document;
use crate::ui::platform::{Action, key};

/// So many fit on a line.
const CLAUSES: usize = 2;
/// A stream that is not held in memory cannot be edited or written from here.
const SALVAGE_COMMAND: &str = "lzscope decode --salvage writes what survives.";

pub(super) fn cause_and_advice(document: &Document, code: FaultCode) -> (String, String) {
    let [repair, edit, undo] = [Action::Repair, Action::Edit, Action::Undo].map(key);
    let is_large = document.model().large().is_some();
    let Some(diagnosis) = document.diagnosis() else {
        if is_large {
            return ("Being looked for.".into(), SALVAGE_COMMAND.into());
        }
        return (
            "Not known yet.".into(),
            format!("{repair} searches for a repair, {edit} edits the stream."),
        );
    };
    let causes: Vec<String> =
        diagnosis.causes.iter().map(|cause| sentence(cause, is_all_guessed(document))).collect();
    let cause = match (causes.is_empty(), start_of_damage(diagnosis)) {
        (false, _) => causes.join(" "),
        (true, _) if matches!(code, FaultCode::NeedsDictionary | FaultCode::Unsupported) => {
            "Something else is needed to read it; it need not be damaged.".into()
        }
        (true, _) if document.model().options().slips.is_some() => {
            "A slip in the tokens that were typed.".into()
        }
        (true, Some(bit)) => {
            format!("Unknown; it seems to start at {}.", place_name(bit))
        }
        (true, None) if diagnosis.suspect_bit.is_some() => "None of the usual ones.".into(),
        (true, None) => "None of the usual ones, and nothing shows where the damage lies.".into(),
    };
    if is_large {
        let advice = if diagnosis.repaired().is_some() {
            "lzscope repair writes it repaired."
        } else {
            SALVAGE_COMMAND
        };
        return (cause, advice.into());
    }
    if document.edit_count() > 0 {
        return (cause, format!("{undo} undoes the last edit, {repair} looks for a repair."));
    }
    if let Some(advice) = for_gaps(document) {
        return (cause, advice);
    }
    let is_unvouched = document.model().doubts().is_unvouched;
    let clauses = advice(diagnosis).into_iter().filter_map(|advice| as_keys(advice, is_unvouched));
    let clauses: Vec<String> = clauses.take(CLAUSES).collect();
    if clauses.is_empty() {
        return (
            cause,
            format!("No repair is known; look for another copy. {edit} edits the stream."),
        );
    }
    (cause, clauses.join(", ") + ".")
}

/// What to do about a stretch, unless a repair is known, which is better.
fn for_gaps(document: &Document) -> Option<String> {
    let [mark, guess, set, write] =
        [Action::MarkDamaged, Action::ToggleGuesses, Action::SetByte, Action::Write].map(key);
    let (model, diagnosis) = (document.model(), document.diagnosis()?);
    let is_bridged = model.faults().any(|fault| fault.code == FaultCode::Stretch);
    let has_slip = diagnosis.causes.iter().any(|cause| cause.code == CauseCode::Overwritten);
    Some(match () {
        () if Verdict::of_model(model).filled_in.is_some() => {
            format!("Every byte is back: {write} then Tab writes them.")
        }
        () if diagnosis.repaired().is_some() => return None,
        () if is_bridged && !model.layers()[0].findings().unknown.is_empty() => {
            format!("{guess} guesses unknown bytes, {set} types one, {write} then Tab writes them.")
        }
        () if has_slip && !is_bridged => {
            format!("{mark} reads across it, {} searches for a repair.", key(Action::Repair))
        }
        () => return None,
    })
}

/// Where the damage seems to start. Some faults are found at a place that says nothing of that.
pub(super) fn start_of_damage(diagnosis: &Diagnosis) -> Option<BitPos> {
    let is_placeless =
        |fault: &Fault| matches!(fault.code, FaultCode::BadImage | FaultCode::ExtraStream);
    let is_unexplained =
        diagnosis.causes.is_empty() && diagnosis.faults.first().is_some_and(is_placeless);
    diagnosis.suspect_bit.filter(|_| !is_unexplained)
}

/// Whether there are causes, and none of them is shown by a checksum or a signature.
pub(super) fn is_all_guessed(document: &Document) -> bool {
    let causes = document.diagnosis().map_or(&[][..], |diagnosis| &diagnosis.causes);
    !causes.is_empty() && causes.iter().all(Cause::is_guess)
}

/// Under a label that says it is a guess, the message need not spend its room on that.
pub(super) fn sentence(cause: &Cause, is_labelled: bool) -> String {
    capitalised(if is_labelled { &cause.statement } else { &cause.message }) + "."
}

/// Advice as a clause about keys. `None` for what only a command line can do, or needs doing there.
fn as_keys(advice: Advice, is_unvouched: bool) -> Option<String> {
    let [repair, edit, write, details] =
        [Action::Repair, Action::Edit, Action::Write, Action::Diagnose].map(key);
    Some(match advice {
        Advice::Repair(found) if found.verdict.certainty.has_checksum() && is_unvouched => {
            format!("{repair} makes it fit our own checksum")
        }
        Advice::Repair(found) if found.verdict.certainty == Certainty::Verified => {
            format!("{repair} repairs it; the checksum then holds")
        }
        Advice::Repair(found) if found.verdict.certainty == Certainty::Partial => {
            format!("{repair} repairs it, but the checksum covers only a part")
        }
        Advice::Repair(_) => {
            format!("{repair} makes it well-formed, though no checksum vouches for that")
        }
        Advice::ReadAs(format) => format!("{repair} reads it as {format}"),
        Advice::ListChanges(count) => format!("{details} lists {count} changes that each fit"),
        Advice::GiveDictionary => "Open it again with --dictionary FILE".into(),
        Advice::SearchLonger => format!("{repair} searches for longer"),
        Advice::Salvage => format!("{write} then Tab writes what survives"),
        Advice::Edit => format!("{edit} edits the stream"),
        Advice::SkipTo(offset) => format!("--skip {offset} opens the stream there"),
        Advice::DecodeAsItIs
        | Advice::SalvageBlocks
        | Advice::NameFormat
        | Advice::NameSpelling => return None,
    })
}
