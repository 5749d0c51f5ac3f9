//! The tokens are as they were written, but what lies around them is not what was expected.

use std::sync::Arc;

use super::Outcome;
use super::format::wrong_format_cause;
use crate::analysis::assurance::Verdict;
use crate::analysis::diagnose::case::{Case, Finding};
use crate::analysis::diagnose::{Cause, CauseCode, Remedy, Repair, Workaround};
use crate::codec::{BitOrder, Codec, Decoded, Error, Evidence, Family, FaultCode, Format, detect};
use crate::text::counted;

/// What the bytes decode to, if that is something, and they end with it.
fn whole(case: &Case, bytes: &[u8], format: Format) -> Result<Option<Decoded>, Error> {
    let decoded = case.trials.sound(bytes, &format.into())?;
    Ok(decoded.filter(|it| !it.bytes.is_empty() && it.warning(FaultCode::TrailingData).is_none()))
}

/// The named format's kin need less evidence than strangers do, so a short message is told too.
pub(super) fn other_in_family(case: &Case) -> Outcome {
    let Some(named) = case.trials.named else { return Ok(None) };
    let family = named.outermost().family();
    let is_tried = |format: &Format| {
        *format != named.outermost() && matches!(format.evidence(), Evidence::Fallback(_))
    };
    for format in family.formats().filter(is_tried) {
        let Some(decoded) = whole(case, &case.bytes, format)? else { continue };
        // In the other families nearly any bytes read to their end, or the same ones do in two formats.
        let is_strict = matches!(family, Family::Lz4 | Family::Snappy) && !case.is_stream;
        if is_strict || detect::is_convincing(format, &case.bytes, &decoded) {
            let cause = wrong_format_cause(named, format);
            return Ok(Some(Finding::new(cause, Remedy::ReadAs(format.into()))));
        }
    }
    Ok(None)
}

/// A bare block does not say how much it makes or where it ends, so programs put that before it.
pub(super) fn size_in_front(case: &Case) -> Outcome {
    let named = case.trials.named.map(Codec::outermost);
    let is_bare = |format: &Format| {
        matches!(format.family(), Family::Lz4 | Family::Snappy)
            && matches!(format.evidence(), Evidence::Fallback(_))
            && format.can_write()
            && named.is_none_or(|named| named.family() == format.family())
    };
    for skip in 1..=MOST_PREFIX_BYTES.min(case.bytes.len()) {
        let (prefix, block) = case.bytes.split_at(skip);
        for format in Format::all().filter(is_bare).filter(|_| !case.is_known_stream()) {
            let Some(decoded) = whole(case, block, format)? else { continue };
            // One byte is a size by chance too often.
            let is_telling = skip > 1 || detect::is_convincing(format, block, &decoded);
            if let Some(what) =
                stated(prefix, decoded.bytes.len(), block.len()).filter(|_| is_telling)
            {
                return Ok(Some(without_prefix(case, skip, format, &what)));
            }
        }
    }
    Ok(None)
}

const MOST_PREFIX_BYTES: usize = 8;

/// What a prefix says of a block with these sizes, if it says nothing else.
fn stated(prefix: &[u8], plain: usize, compressed: usize) -> Option<String> {
    let one = |bytes: &[u8]| {
        let varint = |number: u64, &byte: &u8| number << 7 | u64::from(byte & 0x7f);
        let is_varint = bytes.iter().position(|byte| byte & 0x80 == 0) == Some(bytes.len() - 1);
        let readings = [
            Some(("little-endian", BitOrder::LowFirst.number_of_bytes(bytes))),
            Some(("big-endian", BitOrder::HighFirst.number_of_bytes(bytes))),
            is_varint.then(|| ("as a varint", bytes.iter().rev().fold(0, varint))),
        ];
        readings.into_iter().flatten().find_map(|(form, number)| {
            let sizes = [("plain", plain), ("compressed", compressed)];
            let (name, _) = sizes.into_iter().find(|&(_, size)| size as u64 == number)?;
            Some(format!("its {name} size, {form}"))
        })
    };
    let (first, second) = prefix.split_at(prefix.len() / 2);
    let two = || Some(format!("{}, and {}", one(first)?, one(second)?));
    one(prefix).or_else(|| (prefix.len() == MOST_PREFIX_BYTES).then(two).flatten())
}

fn without_prefix(case: &Case, skip: usize, format: Format, what: &str) -> Finding {
    let (size, name) = (counted(skip, "byte"), format.name());
    let message =
        format!("the {name} data starts after {size} with {what}; --skip {skip} passes over that");
    let cut = Cause::new(CauseCode::LeadingData, message, format!("cut the first {size}"));
    let repair =
        Repair::new(Arc::new(case.bytes[skip..].to_vec()), format.into(), Verdict::WELL_FORMED);
    let mut finding =
        Finding::new(cut.avoided_by(Workaround::Skip(skip)), Remedy::Repaired(repair));
    if let Some(named) = case.trials.named.filter(|named| named.outermost() != format) {
        finding.causes.push(wrong_format_cause(named, format));
    } else if case.trials.named.is_none() {
        let message = format!("that data has no signature; read it with --from {name}");
        let cause = Cause::new(CauseCode::WrongFormat, message, "");
        finding.causes.push(cause.avoided_by(Workaround::Format(format.into())));
    }
    finding
}
