//! What to do next about a stream. The command line offers each as a command, and the explorer as a key.

use super::diagnose::{Remedy, Repair};
use super::{CauseCode, Diagnosis};
use crate::codec::{Codec, Fault, FaultCode};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Advice<'a> {
    Repair(&'a Repair),
    /// Every cause has a workaround, so nothing needs to be repaired first.
    DecodeAsItIs,
    ReadAs(&'a Codec),
    /// So many changes each give a sound stream.
    ListChanges(usize),
    GiveDictionary,
    SearchLonger,
    Salvage,
    /// Salvage bytes in no known format, by looking for blocks.
    SalvageBlocks,
    /// Look at the damage, and edit the stream by hand.
    Edit,
    NameFormat,
    NameSpelling,
    /// A stream that was not read starts at this offset.
    SkipTo(usize),
}

/// The most promising first. A sound stream needs none, and a hopeless one gets none.
pub(crate) fn advice(diagnosis: &Diagnosis) -> Vec<Advice<'_>> {
    let is_unread_stream =
        |warning: &&Fault| warning.code == FaultCode::ExtraStream && !warning.is_in_item;
    let skip = diagnosis
        .warnings
        .iter()
        .find(is_unread_stream)
        .map(|warning| Advice::SkipTo(warning.bit.byte()));
    match (skip, &diagnosis.format) {
        (Some(skip), None) => vec![skip],
        (skip, _) => for_the_stream(diagnosis).into_iter().chain(skip).collect(),
    }
}

fn for_the_stream(diagnosis: &Diagnosis) -> Vec<Advice<'_>> {
    let has_fault = |code| diagnosis.faults.iter().any(|fault| fault.code == code);
    let mut workarounds = diagnosis.causes.iter().map(|cause| cause.workaround.is_some());
    let gave_up = match &diagnosis.remedy {
        Remedy::NotNeeded => return Vec::new(),
        Remedy::Repaired(repair) if workarounds.all(|exists| exists) => {
            return vec![Advice::DecodeAsItIs, Advice::Repair(repair)];
        }
        Remedy::Repaired(repair) => return vec![Advice::Repair(repair)],
        Remedy::ReadAs(format) => return vec![Advice::ReadAs(format)],
        Remedy::Ambiguous(flips) => return vec![Advice::ListChanges(flips.len()), Advice::Edit],
        Remedy::NotFound { gave_up } => *gave_up,
    };
    // Neither is damaged, and nothing more can be had of them.
    let is_unread = diagnosis.plain_bytes == 0
        && diagnosis.faults.iter().all(|fault| fault.code == FaultCode::Unsupported);
    if is_unread || diagnosis.causes.iter().any(|cause| cause.code == CauseCode::NotCompressed) {
        return Vec::new();
    }
    let has_lost_start = diagnosis.format.is_none()
        && matches!(&diagnosis.causes[..], [cause] if cause.code == CauseCode::MissingWindow);
    if has_lost_start {
        return vec![Advice::SalvageBlocks];
    }
    let can_be_read = diagnosis.format.is_some() || workarounds.next() == Some(true);
    let misses_window = diagnosis.causes.iter().any(|cause| cause.code == CauseCode::MissingWindow);
    let takes_dictionary =
        diagnosis.format.as_ref().is_none_or(|codec| codec.outermost().takes_dictionary());
    if has_fault(FaultCode::NeedsDictionary) && !diagnosis.had_dictionary {
        vec![Advice::GiveDictionary]
    } else if misses_window && takes_dictionary && can_be_read {
        vec![Advice::GiveDictionary, Advice::Salvage]
    } else if can_be_read && gave_up {
        vec![Advice::SearchLonger, Advice::Salvage, Advice::Edit]
    } else if can_be_read {
        vec![Advice::Salvage, Advice::Edit]
    } else if diagnosis
        .causes
        .iter()
        .any(|cause| cause.code == CauseCode::Zeroed && cause.is_guess())
    {
        vec![Advice::SalvageBlocks, Advice::NameFormat]
    } else if !has_fault(FaultCode::BadHeader) || !diagnosis.causes.is_empty() {
        Vec::new()
    } else {
        vec![Advice::NameFormat, Advice::NameSpelling]
    }
}
