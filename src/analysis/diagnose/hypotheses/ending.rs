//! The stream stops before its end.

use std::sync::Arc;

use super::Outcome;
use crate::analysis::assurance::Verdict;
use crate::analysis::diagnose::case::{Case, DamagedStream, Finding};
use crate::analysis::diagnose::{Cause, CauseCode, Remedy, Repair};
use crate::codec::read::{Scope, Section};
use crate::codec::{BitPos, Decoded, Fault, FaultCode, joined};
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
    let repair = Repair::new(Arc::new(stream), model.codec().clone(), Verdict::WELL_FORMED);
    let message = "the stream was flushed but has no last block, like a WebSocket message or a log still being written";
    let cause = Cause::new(CauseCode::SyncFlush, message, "closed the stream");
    Ok(Some(Finding::new(cause, Remedy::Repaired(repair)).at(*suspect_bit)))
}

/// Damage can hide the end of a block, so that reading runs on and out. Then it shows earlier.
fn breaks_off<'a>(case: &'a Case) -> Option<&'a DamagedStream> {
    truncated(case).filter(|damaged| {
        damaged.suspect_bit == Some(damaged.model.file_position(&damaged.first_fault))
    })
}

/// A member breaks off where another starts.
pub(super) fn interrupted(case: &Case) -> Outcome {
    let Some(DamagedStream { model, first_fault, suspect_bit }) = breaks_off(case) else {
        return Ok(None);
    };
    let (layer, end) = (&model.layers()[0], first_fault.span().end());
    let starts_there = |section: &Section| section.scope == Scope::Member && section.bit == end;
    if first_fault.layer > 1 || !layer.stats().sections.iter().any(starts_there) {
        return Ok(None);
    }
    let message = format!(
        "a member breaks off at {:#x}, where another starts: its writer was stopped and started again, or two wrote at once",
        end.byte()
    );
    Ok(Some(
        Finding::new(Cause::new(CauseCode::Interrupted, message, ""), Remedy::NONE)
            .at(*suspect_bit),
    ))
}

pub(super) fn cut_off(case: &Case) -> Outcome {
    let Some(DamagedStream { model, first_fault, .. }) = breaks_off(case) else { return Ok(None) };
    let layer = &model.layers()[0];
    let runs_out =
        |fault: &Fault| fault.layer > 1 || fault.span().end() == BitPos::of_byte(case.bytes.len());
    let last_member_bytes = layer.output().len() - layer.findings().last_member;
    if !model.faults().filter(|fault| fault.code == FaultCode::Truncated).any(runs_out)
        || layer.format().has_its_end(&case.bytes, last_member_bytes)
    {
        return Ok(None);
    }
    let cause = cut_off_cause(model.plain().len());
    Ok(Some(Finding::new(cause, Remedy::NONE).at(Some(model.file_position(first_fault)))))
}

pub(crate) fn cut_off_cause(plain_bytes: usize) -> Cause {
    let size = counted(plain_bytes, "byte");
    Cause::new(
        CauseCode::CutOff,
        format!("the end of the stream is missing; what is there decodes to {size}"),
        "",
    )
}
