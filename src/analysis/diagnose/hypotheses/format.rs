//! The bytes are as they were written, and are being read in the wrong way.

use super::Outcome;
use crate::analysis::contents::starts_tar;
use crate::analysis::diagnose::case::{Case, Finding};
use crate::analysis::diagnose::{Cause, CauseCode, Proof, Remedy, Workaround};
use crate::codec::{Codec, Evidence, Family, Fault, FaultCode, Format};

/// A tar that was never compressed, though its name may say so. Its first header has a checksum.
pub(super) fn plain_tar(case: &Case) -> Outcome {
    let Some(proof) = Proof::of_bytes(&case.bytes, starts_tar).filter(|_| !case.is_known_stream())
    else {
        return Ok(None);
    };
    let cause = Cause::new(
        CauseCode::NotCompressed,
        "this is a tar that is not compressed; lzscope list reads it as it is",
        "",
    );
    Ok(Some(Finding::new(cause.proved_by(Some(proof)), Remedy::NONE)))
}

pub(super) fn wrong_format(case: &Case) -> Outcome {
    let (trials, bytes) = (case.trials, &case.bytes[..]);
    let Some(named) = trials.named else { return Ok(None) };
    let Some(guess) = trials.detect(bytes)? else { return Ok(None) };
    // LZ4 and zstd share a signature.
    let has_own_signature =
        matches!(named.outermost().evidence(), Evidence::Signature(test) if test(bytes));
    if named.outermost() == guess.format || has_own_signature {
        return Ok(None);
    }
    let actual = Codec::from(guess.format);

    let fits_better = !case.is_stream && guess.format.is_deflate();
    let is_sound = trials.sound(bytes, &actual)?.is_some_and(|decoded| !decoded.bytes.is_empty());
    let is_telling = !case.is_stream || !guess.format.evidence().is_weak();
    if !(!guess.is_guess || fits_better || is_sound && is_telling) {
        return Ok(None);
    }
    let cause =
        wrong_format_cause(named, guess.format).proved_by(Proof::of_signature(Some(&guess)));
    Ok(Some(Finding::new(cause, Remedy::ReadAs(actual))))
}

/// Within a family the names say little, so the message says what the format is.
pub(super) fn wrong_format_cause(named: &Codec, actual: Format) -> Cause {
    let is_kin = actual.family() == named.outermost().family()
        && !matches!(actual.family(), Family::Textbook | Family::Deflate);
    let summary = actual.summary().trim_end_matches(" (read only)");
    let what = if is_kin { format!(" ({summary})") } else { String::new() };
    let name = actual.name();
    let message = format!("the data is {name}{what}, not {named}; read it with --from {name}");
    Cause::new(CauseCode::WrongFormat, message, "").avoided_by(Workaround::Format(actual.into()))
}

/// Something else is needed to read it, or it was written wrongly, or it contradicts itself where no
/// checksum could say which side is right. No search can mend those.
pub(super) fn beyond_repair(case: &Case) -> Outcome {
    use FaultCode::{BadImage, HeaderMismatch, NeedsDictionary, Unsupported};

    let Some(damaged) = case.damaged() else { return Ok(None) };
    let is_no_damage = |fault: &Fault| {
        matches!(fault.code, NeedsDictionary | Unsupported | HeaderMismatch | BadImage)
    };
    // A part of a split archive says so before anything is read, and its other faults follow from that.
    let is_only_a_part = damaged.first_fault.code == Unsupported && damaged.first_fault.bits == 0;
    let applies = is_only_a_part || damaged.model.faults().all(is_no_damage);
    Ok(applies.then(|| Finding::without_cause(Remedy::NONE).at(damaged.suspect_bit)))
}
