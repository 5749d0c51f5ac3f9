//! The file is no stream, but holds some, and those are damaged.

use std::sync::Arc;

use super::{Outcome, examine};
use crate::analysis::Certainty;
use crate::analysis::contents::{Contents, Holder, options_inside};
use crate::analysis::diagnose::case::{Case, Finding};
use crate::analysis::diagnose::trials::Trials;
use crate::analysis::diagnose::{Remedy, Repair};
use crate::codec::read::UnknownBytes;
use crate::codec::{Codec, joined};

/// Repairs each damaged stream in its place, or none. The file may store their sizes or offsets, so a
/// repair must not move a byte.
pub(super) fn streams(case: &Case) -> Outcome {
    if case.is_stream || case.depth > 0 || case.trials.named.is_some() {
        return Ok(None);
    }
    let options = options_inside(&case.trials.options);
    let found = Contents::of_plain(&case.bytes, &UnknownBytes::default(), &options);
    let Some(contents) = found.ok().filter(|it| it.holder == Holder::Other && !it.is_sound())
    else {
        return Ok(None);
    };
    let (mut file, mut causes, mut last) = (joined(&[&case.bytes])?, Vec::new(), None);
    for (index, part) in contents.parts.iter().enumerate() {
        let Some(stream) = part.stream().filter(|_| part.state.is_damaged()) else { continue };
        if !Arc::ptr_eq(&stream.holder, &case.bytes) {
            return Ok(None);
        }
        // Damage can make a stream end early.
        let end = contents.parts.get(index + 1).map_or(file.len(), |next| next.start);
        let codec = Codec::from(stream.format);
        let trials = Trials::new(Some(&codec), &options, case.trials.time_left());
        let finding = examine(&trials, Arc::new(joined(&[&file[part.start..end]])?), 0)?;
        let Some(Finding { causes: own, remedy: Remedy::Repaired(repair), .. }) = finding else {
            return Ok(None);
        };
        if !repair.verdict.certainty.has_checksum() || repair.stream.len() != end - part.start {
            return Ok(None);
        }
        file[part.start..end].copy_from_slice(&repair.stream);
        for mut cause in own {
            cause.statement =
                format!("in {}, counting from its start, {}", part.shown_name(), cause.statement);
            cause.change += &format!(" in {}", part.shown_name());
            cause.workaround = None;
            causes.push(cause);
        }
        last = Some(repair);
    }
    let repair =
        last.map(|it| Repair::new(file.into(), it.format, it.verdict.at_most(Certainty::Partial)));
    Ok(repair.map(|repair| Finding { causes, ..Finding::without_cause(Remedy::Repaired(repair)) }))
}
