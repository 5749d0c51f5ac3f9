//! One byte is wrong, lost or extra, or two bits are flipped.

use super::{Outcome, flip_cause, proof_of_edit};
use crate::analysis::describe::change_name;
use crate::analysis::diagnose::byte::{self, Change, Edit, Mend};
use crate::analysis::diagnose::case::{Case, DamagedStream, Finding};
use crate::analysis::diagnose::trials::Trials;
use crate::analysis::diagnose::{Cause, CauseCode, Remedy};
use crate::codec::{BitPos, Error, RepairSearch};
use crate::model::Layer;

type Search = fn(&Trials, &DamagedStream) -> Result<Vec<Mend>, Error>;

/// An image's chunk CRCs name the byte at once, which is quicker than any search for a bit.
pub(super) fn in_a_chunk(case: &Case) -> Outcome {
    if is_image(case) { finding(case, byte::at_the_signs) } else { Ok(None) }
}

pub(super) fn at_the_signs(case: &Case) -> Outcome {
    if is_image(case) { Ok(None) } else { finding(case, byte::at_the_signs) }
}

fn is_image(case: &Case) -> bool {
    case.damaged().is_some_and(|damaged| damaged.model.codec().outermost().has_raster())
}

pub(super) fn two_flips(case: &Case) -> Outcome {
    finding(case, byte::two_flips)
}

pub(super) fn anywhere(case: &Case) -> Outcome {
    finding(case, byte::anywhere)
}

/// Without a checksum some edit always fits, and a stream that was cut off needs none.
fn can_be_mended(damaged: &DamagedStream) -> bool {
    let format = damaged.model.codec().outermost();
    format.has_checksum()
        && format.on_damage().search == RepairSearch::ProbingBytesToo
        && damaged.first_fault.layer == 1
        && !damaged.is_just_cut()
}

fn finding(case: &Case, search: Search) -> Outcome {
    let Some(damaged) = case.damaged().filter(|damaged| case.is_stream && can_be_mended(damaged))
    else {
        return Ok(None);
    };
    let layer = &damaged.model.layers()[0];
    let mut mends = search(case.trials, damaged)?;
    if mends.len() > 1 {
        let named = mends.iter().map(|mend| (place(layer, mend.edits[0]), listed(layer, mend)));
        let remedy = Remedy::Ambiguous(named.collect());
        return Ok(Some(Finding::without_cause(remedy).at(damaged.suspect_bit)));
    }
    let Some(Mend { edits, repair, .. }) = mends.pop() else { return Ok(None) };
    let proved = |&edit: &Edit| {
        Ok(cause(layer, edit).proved_by(proof_of_edit(case, &repair, place(layer, edit))?))
    };
    let causes = edits.iter().map(proved).collect::<Result<_, Error>>()?;
    Ok(Some(Finding {
        causes,
        ..Finding::without_cause(Remedy::Repaired(repair)).at(Some(place(layer, edits[0])))
    }))
}

fn place(layer: &Layer, edit: Edit) -> BitPos {
    edit.flipped_bit(layer.stream(), layer.format().bit_order()).unwrap_or(BitPos::of_byte(edit.at))
}

/// A mend as one of several, in words that follow "change".
fn listed(layer: &Layer, mend: &Mend) -> String {
    let named = mend.edits.iter().map(|&Edit { at, change }| match change {
        Change::Set(value) => change_name(at, layer.stream()[at], value),
        Change::Insert(value) => format!("byte {at:#x} by putting {value:02x} before it"),
        Change::Remove => format!("byte {at:#x} by taking it out"),
    });
    named.collect::<Vec<_>>().join(" and ")
}

fn cause(layer: &Layer, edit: Edit) -> Cause {
    let (stream, order) = (layer.stream(), layer.format().bit_order());
    let (at, found) = (edit.at, stream[edit.at]);
    if let Some(bit) = edit.flipped_bit(stream, order) {
        return flip_cause(found, order, bit);
    }
    let (message, change) = match edit.change {
        Change::Set(value) => (
            format!(
                "one byte is wrong: stream byte {at:#x} is {found:02x} and should be {value:02x}"
            ),
            format!("changed {}", change_name(at, found, value)),
        ),
        Change::Insert(value) => (
            format!("one byte was lost: {value:02x} belongs before stream byte {at:#x}"),
            format!("put {value:02x} before byte {at:#x}"),
        ),
        Change::Remove => (
            format!(
                "one byte is extra: stream byte {at:#x}, which is {found:02x}, does not belong"
            ),
            format!("took out byte {at:#x}"),
        ),
    };
    Cause::new(CauseCode::ByteError, message, change)
}
