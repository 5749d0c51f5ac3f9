//! What is wrong with a stream, how it probably got that way, and how to get it back.
//!
//! The known mishaps are an ordered table of `hypotheses`. They are tried in turn, and on each other's
//! results, until the bytes read without a fault. What cannot be undone is named all the same.

mod case;
mod cause;
mod flip;
mod hypotheses;
mod remedy;
mod suspect;
mod trials;

#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::time::Duration;

pub(crate) use cause::Workaround;
pub use cause::{Cause, CauseCode};
pub(crate) use remedy::{Remedy, Repair};
pub(crate) use suspect::locate as suspect_bit;

use crate::codec::detect::Guess;
use crate::codec::read::OnFault;
use crate::codec::{BitPos, Codec, Decoded, Error, Fault, FaultCode, Options, detect, joined};
use case::Finding;
use trials::Trials;

/// How hard to search for a cause.
#[derive(Clone, Copy)]
pub(crate) enum Effort {
    /// For a report that someone is waiting for.
    Quick,
    /// For a repair that was asked for.
    Thorough,
}

impl Effort {
    pub fn time(self, options: &Options) -> Duration {
        options.search_time.unwrap_or(Duration::from_secs(match self {
            Self::Quick => 4,
            Self::Thorough => 20,
        }))
    }
}

/// What [`diagnose`] found.
#[derive(Debug)]
#[non_exhaustive]
pub struct Diagnosis {
    /// The format that the bytes were read in, if one was given or recognised.
    pub format: Option<Codec>,
    /// Empty if the stream is sound.
    pub faults: Vec<Fault>,
    /// Oddities that do no harm.
    pub warnings: Vec<Fault>,
    /// What happened to the stream, in the order of undoing it.
    pub causes: Vec<Cause>,
    /// The best estimate of where in the file the damage starts.
    pub suspect_bit: Option<BitPos>,
    pub(crate) fault_count: u64,
    pub(crate) checksums_held: u64,
    pub(crate) plain_bytes: usize,
    pub(crate) had_dictionary: bool,
    pub(crate) time_limit: Duration,
    pub(crate) remedy: Remedy,
    /// How the format was chosen, if that was a guess.
    pub(crate) guess: Option<Guess>,
}

impl Diagnosis {
    /// A stream that reads without a fault, if undoing the causes gives one.
    pub fn repaired(&self) -> Option<&[u8]> {
        match &self.remedy {
            Remedy::Repaired(repair) => Some(&repair.stream),
            _ => None,
        }
    }

    /// What a repair does, in words.
    pub(crate) fn changes(&self) -> String {
        self.causes.iter().map(|cause| cause.change.as_str()).collect::<Vec<_>>().join(", then ")
    }
}

/// Reads a stream, in `format` or else a guessed one, and if it is damaged looks for the cause and a
/// repair for about as long as `time_limit`.
///
/// # Errors
/// As for [`Codec::decode`].
pub fn diagnose(
    stream: &[u8],
    format: Option<&Codec>,
    options: &Options,
    time_limit: Duration,
) -> Result<Diagnosis, Error> {
    let guess = if format.is_some() { None } else { detect::guess(stream, options)? };
    let mut diagnosis = Diagnosis {
        format: format.cloned().or(guess.as_ref().map(|guess| guess.format.into())),
        faults: vec![no_known_format(stream)],
        warnings: Vec::new(),
        causes: Vec::new(),
        suspect_bit: None,
        fault_count: 1,
        checksums_held: 0,
        plain_bytes: 0,
        had_dictionary: options.dictionary.is_some(),
        time_limit,
        remedy: Remedy::NotNeeded,
        guess,
    };
    if let Some(codec) = &diagnosis.format {
        let decoded = read(stream, codec, options)?;
        (diagnosis.fault_count, diagnosis.checksums_held) =
            (decoded.fault_count, decoded.checksums_held);
        (diagnosis.faults, diagnosis.warnings, diagnosis.plain_bytes) =
            (decoded.faults, decoded.warnings, decoded.bytes.len());
    }
    if diagnosis.faults.is_empty() {
        return Ok(diagnosis);
    }
    options.job.begin("looking for the cause", 0);
    let trials = Trials::new(format, options, time_limit);
    let finding = hypotheses::examine(&trials, Arc::new(joined(&[stream])?), 0)?;
    let Finding { causes, remedy, suspect_bit } =
        finding.unwrap_or(Finding::without_cause(Remedy::NONE));
    Ok(Diagnosis { causes, remedy, suspect_bit, ..diagnosis })
}

/// Damage can make a small stream claim any amount of output, and is then the thing to report.
fn read(stream: &[u8], codec: &Codec, options: &Options) -> Result<Decoded, Error> {
    codec.decode(stream, options).or_else(|error| {
        match codec.read(stream, OnFault::Stop, options) {
            Ok(up_to_fault) if !up_to_fault.is_sound() => Ok(up_to_fault),
            _ => Err(error),
        }
    })
}

fn no_known_format(stream: &[u8]) -> Fault {
    let (code, message) = match detect::unread_format(stream) {
        Some(name) => (
            FaultCode::Unsupported,
            format!("this is {name} data, which lzscope does not read yet"),
        ),
        None => (FaultCode::BadHeader, "the input is in no known format".into()),
    };
    Fault {
        code,
        layer: 1,
        bit: BitPos(0),
        offset: 0,
        reason: message.clone(),
        message,
        bits: 0,
        item: 0,
        mismatch: None,
    }
}
