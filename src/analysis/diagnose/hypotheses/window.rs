//! The stream reaches farther back than it may.

use super::{Outcome, Undone, follow};
use crate::analysis::diagnose::case::{Case, Finding};
use crate::analysis::diagnose::{Cause, CauseCode, Remedy};
use crate::codec::{BitPos, FaultCode, Widened};
use crate::text::{counted, grouped};

/// Unless messages are known to follow each other in the format, fewer copies from before the start are likelier one mishap.
const LEAST_COPIES: usize = 4;

/// Every rule holds but that some copies reach before the start. A checksum around DEFLATE comes with
/// a header that would have asked for those bytes by name, so there the damage lies elsewhere.
pub(super) fn missing_window(case: &Case) -> Outcome {
    let Some(damaged) = case.damaged() else { return Ok(None) };
    let format = damaged.model.codec().outermost();
    let takes_dictionary = format.takes_dictionary();
    if format.has_checksum() && (format.is_deflate() || !takes_dictionary) {
        return Ok(None);
    }
    let count = |code| damaged.model.faults().filter(|fault| fault.code == code).count();
    let copies = count(FaultCode::BeforeStart);
    let explained = copies + count(FaultCode::Truncated) + count(FaultCode::Checksum);
    let least = if takes_dictionary && format.is_deflate() { 1 } else { LEAST_COPIES };
    if explained < damaged.model.faults().count() || copies < least {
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
