//! The stream reaches farther back than it may.

use super::{Outcome, Undone, follow};
use crate::analysis::diagnose::case::{Case, Finding};
use crate::analysis::diagnose::{Cause, CauseCode, Remedy};
use crate::codec::{BitPos, FaultCode, Widened};
use crate::text::{counted, grouped};

/// In a format that has no dictionaries, fewer copies from before the start are likelier one mishap.
const LEAST_COPIES: usize = 4;

/// Every rule holds but that some copies reach before the start. With a checksum, the bytes that they
/// want would have been asked for by name, or the damage lies elsewhere.
pub(super) fn missing_window(case: &Case) -> Outcome {
    let Some(damaged) = case.damaged().filter(|damaged| !damaged.has_checksum()) else {
        return Ok(None);
    };
    let count = |code| damaged.model.faults().filter(|fault| fault.code == code).count();
    let copies = count(FaultCode::BeforeStart);
    let takes_dictionary = damaged.model.codec().outermost().takes_dictionary();
    let has_other_faults = copies + count(FaultCode::Truncated) < damaged.model.faults().count();
    if has_other_faults || copies < if takes_dictionary { 1 } else { LEAST_COPIES } {
        return Ok(None);
    }
    let source = match takes_dictionary {
        true => {
            "an earlier message, a dictionary or a start that is lost; --dictionary gives those bytes"
        }
        false => "a start that is lost",
    };
    let message = format!(
        "the stream has {} from before its first byte, so it follows {source}",
        counted(copies, "copy")
    );
    Ok(Some(Finding::new(Cause::new(CauseCode::MissingWindow, message, ""), Remedy::NONE)))
}

pub(super) fn small_window(case: &Case) -> Outcome {
    let Some(damaged) = case.damaged() else { return Ok(None) };
    if damaged.first_fault.code != FaultCode::BeyondWindow {
        return Ok(None);
    }
    let format = damaged.model.codec().outermost();
    let Some(Widened { stream, header_at, from, to }) = format.widen_window(&case.bytes) else {
        return Ok(None);
    };
    let message = format!(
        "the zlib header states a window of {} bytes, but the stream reaches farther",
        grouped(from)
    );
    let change = format!("raised the header's window to {} KiB", to >> 10);
    let cause = Cause::new(CauseCode::SmallWindow, message, change);
    let finding = follow(case, Undone::new(cause, stream))?;
    Ok(finding.map(|finding| finding.at(Some(BitPos::of_byte(header_at)))))
}
