//! One bit is wrong.

use std::sync::Arc;

use super::{Outcome, proof_of_edit};
use crate::analysis::describe::change_name;
use crate::analysis::diagnose::case::{Case, DamagedStream, Finding};
use crate::analysis::diagnose::flip::{self, Fit};
use crate::analysis::diagnose::{Cause, CauseCode, Remedy, Repair};
use crate::codec::{BitOrder, BitPos, Format, Span, joined};

/// No signature is longer.
const SIGNATURE_BYTES: usize = 10;

/// A flipped bit among the first few hides what format the file is in.
pub(super) fn in_signature(case: &Case) -> Outcome {
    if case.is_stream {
        return Ok(None);
    }
    let (head, rest) = case.bytes.split_at(case.bytes.len().min(SIGNATURE_BYTES));
    for bit in Span::of_bytes(0..head.len()).positions() {
        let mut mended = head.to_vec();
        BitOrder::LowFirst.flip(&mut mended, bit);
        let now_passes = |format: &Format| {
            format.evidence().is_marked_in(&mended) && !format.evidence().is_marked_in(head)
        };
        let Some(format) = Format::all().find(now_passes) else { continue };
        let repair = case.trials.as_repair(joined(&[&mended, rest])?.into())?;
        if let Some(repair) = repair.filter(|repair| repair.verdict.checksums_held > 0) {
            let order = format.bit_order();
            let bit = order.position(bit.byte(), BitOrder::LowFirst.mask(bit));
            let cause = flip_cause(case.bytes[bit.byte()], order, bit);
            return Ok(Some(Finding::new(cause, Remedy::Repaired(repair)).at(Some(bit))));
        }
    }
    Ok(None)
}

pub(super) fn near_the_fault(case: &Case) -> Outcome {
    let Some(damaged) = case.damaged().filter(|damaged| damaged.has_checksum()) else {
        return Ok(None);
    };
    finding(case, damaged, &flip::near_the_fault(case.trials, damaged)?)
}

/// Some flip makes almost any one fault go away, so this comes after all that has a sign of its own.
pub(super) fn without_checksum(case: &Case) -> Outcome {
    let Some(damaged) = case.damaged().filter(|damaged| !damaged.has_checksum()) else {
        return Ok(None);
    };
    finding(case, damaged, &flip::near_the_fault(case.trials, damaged)?)
}

pub(super) fn keeping_the_size(case: &Case) -> Outcome {
    let Some(damaged) = case.damaged() else { return Ok(None) };
    finding(case, damaged, &flip::keeping_the_size(case.trials, damaged)?)
}

/// This can take all the time there is, and such a flip has nearly always shown a sign by now.
pub(super) fn changing_the_size(case: &Case) -> Outcome {
    let Some(damaged) = case.damaged() else { return Ok(None) };
    finding(case, damaged, &flip::changing_the_size(case.trials, damaged)?)
}

fn finding(
    case: &Case,
    DamagedStream { model, suspect_bit, .. }: &DamagedStream,
    fits: &[Fit],
) -> Outcome {
    let (stream, order) = (model.stream(), model.layers()[0].format().bit_order());
    Ok(match fits {
        [] => None,
        [only] => {
            let mended = Arc::new(only.applied_to(model)?);
            let repair = Repair::new(mended, model.codec().clone(), only.verdict);
            let cause = flip_cause(stream[only.bit.byte()], order, only.bit);
            let causes = vec![cause.proved_by(proof_of_edit(case, &repair, only.bit)?)];
            Some(Finding {
                causes,
                ..Finding::without_cause(Remedy::Repaired(repair)).at(Some(only.bit))
            })
        }
        several => {
            let named = several.iter().map(|&Fit { bit, .. }| {
                let found = stream[bit.byte()];
                (bit, change_name(bit.byte(), found, found ^ order.mask(bit)))
            });
            Some(Finding::without_cause(Remedy::Ambiguous(named.collect())).at(*suspect_bit))
        }
    })
}

/// `found` is the byte that has the wrong bit.
pub(crate) fn flip_cause(found: u8, order: BitOrder, bit: BitPos) -> Cause {
    let (offset, right) = (bit.byte(), found ^ order.mask(bit));
    let message = format!(
        "one bit is wrong: stream byte {offset:#x} is {found:02x} and should be {right:02x}"
    );
    Cause::new(
        CauseCode::BitFlip,
        message,
        format!("changed {}", change_name(offset, found, right)),
    )
}
