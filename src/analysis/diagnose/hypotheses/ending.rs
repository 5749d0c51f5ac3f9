//! The stream stops before its end.

use std::sync::Arc;

use super::Outcome;
use crate::analysis::Certainty;
use crate::analysis::diagnose::case::{Case, DamagedStream, Finding};
use crate::analysis::diagnose::{Cause, CauseCode, Remedy, Repair};
use crate::codec::{Decoded, FaultCode, joined};
use crate::text::counted;

fn truncated<'a>(case: &'a Case) -> Option<&'a DamagedStream> {
    case.damaged().filter(|damaged| damaged.first_fault.code == FaultCode::Truncated)
}

/// The writer flushed the stream and never closed it. Then an ending can be added that adds no bytes.
pub(super) fn sync_flush(case: &Case) -> Outcome {
    let Some(DamagedStream { model, suspect_bit, .. }) = truncated(case) else { return Ok(None) };
    let layer = &model.layers()[0];
    let last_member = &layer.output()[layer.findings().last_member..];
    let Some(ending) = layer.format().ending_after_flush(model.stream(), last_member) else {
        return Ok(None);
    };
    let stream = joined(&[model.stream(), &ending])?;
    let adds_nothing = |decoded: Decoded| {
        decoded.warning(FaultCode::TrailingData).is_none() && decoded.bytes == model.plain()
    };
    if model.plain().is_empty()
        || !case.trials.sound(&stream, model.codec())?.is_some_and(adds_nothing)
    {
        return Ok(None);
    }
    // The trailer is new, so its checksum proves nothing.
    let repair = Repair::new(Arc::new(stream), model.codec().clone(), Certainty::WellFormed);
    let message = "the stream was flushed but has no last block, like a WebSocket message or a log still being written";
    let cause = Cause::new(CauseCode::SyncFlush, message, "closed the stream");
    Ok(Some(Finding::new(cause, Remedy::Repaired(repair)).at(*suspect_bit)))
}

pub(super) fn cut_off(case: &Case) -> Outcome {
    let Some(DamagedStream { model, first_fault, .. }) = truncated(case) else { return Ok(None) };
    let message = format!(
        "the end of the stream is missing; what is there decodes to {}",
        counted(model.plain().len(), "byte")
    );
    let cause = Cause::new(CauseCode::CutOff, message, "");
    Ok(Some(Finding::new(cause, Remedy::NONE).at(Some(model.file_position(first_fault)))))
}
