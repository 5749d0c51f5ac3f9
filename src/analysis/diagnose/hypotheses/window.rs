//! The stream reaches farther back than it may.

use super::{Outcome, Undone, follow};
use crate::analysis::diagnose::case::Case;
use crate::analysis::diagnose::{Cause, CauseCode};
use crate::codec::{BitPos, FaultCode, Widened};
use crate::text::grouped;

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
    let finding = follow(case, Undone { cause, bytes: stream })?;
    Ok(finding.map(|finding| finding.at(Some(BitPos::of_byte(header_at)))))
}
