//! Bytes were overwritten with zeros or never written, as disks and interrupted downloads do.

use std::ops::Range;

use super::Outcome;
use crate::analysis::diagnose::case::{Case, Finding};
use crate::analysis::diagnose::{Cause, CauseCode, Proof, Remedy, looks_compressed, zeros};
use crate::codec::{BitPos, detect};
use crate::text::counted;

/// A file that starts with fewer zeros is more often one with an empty header.
const LEAST_AT_START: usize = 64;
/// A whole stream shows within so many bytes after them.
const JUDGED_BYTES: usize = 512;

pub(super) fn whole_file(case: &Case) -> Outcome {
    let proof = Proof::of_bytes(&case.bytes, detect::is_blank);
    if case.depth > 0 || case.bytes.is_empty() || proof.is_none() {
        return Ok(None);
    }
    let size = counted(case.bytes.len(), "byte");
    let message = format!(
        "the file has nothing but zeros in its {size}, as when space was set aside and never written"
    );
    Ok(Some(
        Finding::new(Cause::new(CauseCode::Zeroed, message, "").proved_by(proof), Remedy::NONE)
            .at(Some(BitPos(0))),
    ))
}

/// The signature is gone too, so all that shows is zeros and then bytes that look compressed.
pub(super) fn start(case: &Case) -> Outcome {
    let size = case.bytes.iter().take_while(|&&byte| byte == 0).count();
    let rest = &case.bytes[size..];
    let Some(judged) = rest.get(..JUDGED_BYTES).filter(|_| size >= LEAST_AT_START) else {
        return Ok(None);
    };
    let is_whole_after = detect::find_stream(judged).is_some_and(|(at, _)| at == 0);
    if is_whole_after || !looks_compressed(rest) {
        return Ok(None);
    }
    let message = format!(
        "the first {} were overwritten with zeros, and what follows is compressed data",
        counted(size, "byte")
    );
    Ok(Some(
        Finding::new(Cause::new(CauseCode::Zeroed, message, ""), Remedy::NONE).at(Some(BitPos(0))),
    ))
}

/// Stored bytes can be anything, so zeros among them break only the checksum. But in data that does
/// not compress, zeros that fill whole sectors of the file and no more are hardly chance.
pub(super) fn sector_of_stored_bytes(case: &Case) -> Outcome {
    const SECTOR: usize = 512;
    /// The bytes beside the sectors can be zeros too.
    const MOST_SPILL: usize = 2;

    if case.depth > 0
        || !case.is_known_stream()
        || !case.damaged().is_some_and(|it| it.has_checksum())
    {
        return Ok(None);
    }
    let whole_sectors = |run: Range<usize>| {
        let sectors = run.start.next_multiple_of(SECTOR)..run.end / SECTOR * SECTOR;
        let is_exact = !sectors.is_empty() && run.len() - sectors.len() <= MOST_SPILL;
        let before = &case.bytes[run.start.saturating_sub(JUDGED_BYTES)..run.start];
        (is_exact && (looks_compressed(before) || looks_compressed(&case.bytes[run.end..])))
            .then_some(sectors)
    };
    let Some(Range { start, end }) = zeros::runs(&case.bytes).find_map(whole_sectors) else {
        return Ok(None);
    };
    let message = format!(
        "the {} at {start:#x} are zeros that fill whole sectors; if they are the damage, --damaged {start:#x}..{end:#x} shows what it spared",
        counted(end - start, "byte")
    );
    let finding = Finding::new(Cause::new(CauseCode::Zeroed, message, ""), case.trials.not_found());
    Ok(Some(finding.at(Some(BitPos::of_byte(start)))))
}

pub(super) fn stretch(case: &Case) -> Outcome {
    let Some(damaged) = case.damaged() else { return Ok(None) };
    let stretches = zeros::suspect_stretches(&damaged.model.layers()[0]);
    let Some(first) = stretches.first() else { return Ok(None) };
    // Most kinds of file have runs of zeros, which are damage only in a stream.
    let starts_well = damaged.model.faults().all(|fault| fault.bit.byte() >= JUDGED_BYTES);
    let could_be_stream =
        case.is_stream || starts_well || zeros::lie_in_compressed_data(&case.bytes);
    if !could_be_stream {
        return Ok(None);
    }
    let size = counted(first.len(), "byte");
    let place = match first.end == case.bytes.len() {
        true => format!("the last {size}, from {:#x} on,", first.start),
        false => format!("the {size} at {:#x}..{:#x}", first.start, first.end),
    };
    let more = match stretches.len() - 1 {
        0 => String::new(),
        more => format!("; the same holds for {}", counted(more, "later stretch")),
    };
    let cause = Cause::new(
        CauseCode::Zeroed,
        format!("{place} are all zero, which no encoder would write there{more}"),
        "",
    );
    // After other damage, the reader may have taken zeros for tokens that are none.
    let first_fault = damaged.model.layers()[0].findings().faults.first();
    let is_first_damage =
        first_fault.is_none_or(|it| first.start <= it.span().bytes().end + JUDGED_BYTES);
    let cause = cause.proved_by(case.signature.filter(|_| is_first_damage));
    Ok(Some(Finding::new(cause, Remedy::NONE).at(Some(BitPos::of_byte(first.start)))))
}
