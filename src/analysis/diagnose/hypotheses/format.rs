//! The bytes are as they were written, and are being read in the wrong way.

use super::Outcome;
use crate::analysis::diagnose::case::{Case, Finding};
use crate::analysis::diagnose::{Cause, CauseCode, Remedy, Workaround};
use crate::codec::{Codec, Evidence, FaultCode, detect};

pub(super) fn wrong_format(case: &Case) -> Outcome {
    let (trials, bytes) = (case.trials, &case.bytes[..]);
    let Some(named) = trials.named else { return Ok(None) };
    let Some(guess) = trials.guess(bytes)? else { return Ok(None) };
    if named.outermost() == guess.format {
        return Ok(None);
    }
    let actual = Codec::from(guess.format);
    let is_declared = detect::declared(bytes, &trials.options) == Some(guess.format);
    let fits_better = !case.is_stream && guess.format.has_blocks();
    let is_sound = trials.sound(bytes, &actual)?.is_some_and(|decoded| !decoded.bytes.is_empty());
    let is_telling = !case.is_stream || !matches!(guess.format.evidence(), Evidence::Weak);
    if !(is_declared || fits_better || is_sound && is_telling) {
        return Ok(None);
    }
    let message = format!("the data is {actual}, not {named}; read it with --from {actual}");
    let cause = Cause::new(CauseCode::WrongFormat, message, "")
        .avoided_by(Workaround::Format(actual.clone()));
    Ok(Some(Finding::new(cause, Remedy::ReadAs(actual))))
}

/// The only fault is a missing dictionary, or a method that is not read. No search can mend that.
pub(super) fn needs_something_else(case: &Case) -> Outcome {
    let Some(damaged) = case.damaged() else { return Ok(None) };
    let is_no_damage = damaged.model.fault_count() == 1
        && matches!(damaged.first_fault.code, FaultCode::NeedsDictionary | FaultCode::Unsupported);
    Ok(is_no_damage.then(|| Finding::without_cause(Remedy::NONE).at(damaged.suspect_bit)))
}
