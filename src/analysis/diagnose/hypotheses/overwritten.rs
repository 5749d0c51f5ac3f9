//! A stretch holds other bytes than were written, or some are missing. No repair can bring them back.

use super::Outcome;
use crate::analysis::diagnose::case::{Case, Finding};
use crate::analysis::diagnose::{Cause, CauseCode, Proof, Remedy};
use crate::analysis::recover::{self, Reach};
use crate::codec::BitPos;
use crate::codec::read::{Harm, Stretch};
use crate::text::counted;

/// The user has said where, so a search for one wrong bit would be in vain.
pub(super) fn marked(case: &Case) -> Outcome {
    let Some(first) = case.trials.marked.first().filter(|_| case.depth == 0) else {
        return Ok(None);
    };
    let cause = Cause::new(CauseCode::Overwritten, with_others(first, &case.trials.marked), "");
    Ok(Some(
        Finding::new(cause.proved_by(Proof::of_stretch(first)), Remedy::NONE)
            .at(Some(first.span().start)),
    ))
}

/// Many tokens in a row do not fit what comes before, and those after them do.
pub(super) fn stretch(case: &Case) -> Outcome {
    found(case, Reach::Stretches, Remedy::NONE)
}

/// The output slips, and no search has found why.
pub(super) fn slip(case: &Case) -> Outcome {
    found(case, Reach::All, case.trials.not_found())
}

/// Bytes in no known format have sound blocks further on.
pub(super) fn lost_start(case: &Case) -> Outcome {
    let mut options = case.trials.options.clone();
    if case.is_known_stream()
        || case.depth > 0
        || recover::without_start(&case.bytes, &mut options).is_none()
    {
        return Ok(None);
    }
    let message =
        "the start of the stream is lost or overwritten, but later DEFLATE blocks are sound";
    let cause = Cause::new(CauseCode::MissingWindow, message, "");
    Ok(Some(Finding::new(cause, Remedy::NONE).at(Some(BitPos(0)))))
}

fn found(case: &Case, reach: Reach, remedy: Remedy) -> Outcome {
    let Some(damaged) = case.damaged() else { return Ok(None) };
    let bridged = case.trials.bridged(&damaged.model, reach)?;
    let stretches = bridged.as_ref().map_or(&[][..], |model| model.options().stretches());
    let Some(first) = stretches.iter().find(|stretch| stretch.harm != Harm::LostStart) else {
        return Ok(None);
    };
    let cause = stretch_cause(first, stretches);
    Ok(Some(Finding::new(cause, remedy).at(damaged.suspect_bit.or(Some(first.span().start)))))
}

pub(crate) fn stretch_cause(first: &Stretch, all: &[Stretch]) -> Cause {
    let code =
        if first.harm == Harm::Blanked(0) { CauseCode::Zeroed } else { CauseCode::Overwritten };
    Cause::new(code, with_others(first, all), "")
}

fn with_others(first: &Stretch, all: &[Stretch]) -> String {
    match all.len() - 1 {
        0 => first.reason(),
        more => format!("{}, and {}", first.reason(), counted(more, "other stretch")),
    }
}
