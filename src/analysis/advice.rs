//! What to do next about a stream. The command line offers each as a command, and the explorer as a key.

use super::Diagnosis;
use super::diagnose::{Remedy, Repair};
use crate::codec::{Codec, FaultCode};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Advice<'a> {
    Repair(&'a Repair),
    /// Every cause has a workaround, so nothing needs to be repaired first.
    DecodeAsItIs,
    ReadAs(&'a Codec),
    /// So many flips each give a sound stream.
    ListFlips(usize),
    GiveDictionary,
    SearchLonger,
    Salvage,
    /// Look at the damage, and edit the stream by hand.
    Edit,
    NameFormat,
    NameSpelling,
}

/// The most promising first. A sound stream needs none, and a hopeless one gets none.
pub(crate) fn advice(diagnosis: &Diagnosis) -> Vec<Advice<'_>> {
    let has_fault = |code| diagnosis.faults.iter().any(|fault| fault.code == code);
    let mut workarounds = diagnosis.causes.iter().map(|cause| cause.workaround.is_some());
    let gave_up = match &diagnosis.remedy {
        Remedy::NotNeeded => return Vec::new(),
        Remedy::Repaired(repair) if workarounds.all(|exists| exists) => {
            return vec![Advice::Repair(repair), Advice::DecodeAsItIs];
        }
        Remedy::Repaired(repair) => return vec![Advice::Repair(repair)],
        Remedy::ReadAs(format) => return vec![Advice::ReadAs(format)],
        Remedy::Ambiguous(flips) => return vec![Advice::ListFlips(flips.len()), Advice::Edit],
        Remedy::NotFound { gave_up } => *gave_up,
    };
    let can_be_read = diagnosis.format.is_some() || workarounds.next() == Some(true);
    if has_fault(FaultCode::NeedsDictionary) && !diagnosis.had_dictionary {
        vec![Advice::GiveDictionary]
    } else if can_be_read && gave_up {
        vec![Advice::SearchLonger, Advice::Salvage, Advice::Edit]
    } else if can_be_read {
        vec![Advice::Salvage, Advice::Edit]
    } else if has_fault(FaultCode::Unsupported) || !diagnosis.causes.is_empty() {
        Vec::new()
    } else {
        vec![Advice::NameFormat, Advice::NameSpelling]
    }
}
