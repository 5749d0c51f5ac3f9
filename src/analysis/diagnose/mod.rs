//! What is wrong with a stream, how it probably got that way, and how to get it back.
//!
//! The known mishaps are an ordered table of `hypotheses`. They are tried in turn, and on each other's
//! results, until the bytes read without a fault. What cannot be undone is named all the same.

mod byte;
mod case;
mod cause;
mod flip;
mod habits;
mod hypotheses;
mod large;
pub(crate) mod merge;
mod odds;
mod proof;
pub(crate) mod remarks;
mod remedy;
mod repeats;
pub(crate) mod suspect;
mod trials;
pub(crate) mod zeros;

#[cfg(test)]
mod flip_tests;
#[cfg(test)]
mod framing_tests;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::time::Duration;

pub(crate) use cause::Workaround;
pub use cause::{Cause, CauseCode};
pub(crate) use remedy::{Remedy, Repair};
pub(crate) use suspect::locate as suspect_bit;

use super::Certainty;
use super::assurance::Verdict;
use crate::codec::detect::Detected;
use crate::codec::read::OnFault;
use crate::codec::{
    BitPos, ByteCode, Codec, Decoded, Error, Fault, FaultCode, Options, Parameter, Span, detect,
    joined,
};
use case::Finding;
pub(crate) use proof::Proof;
use trials::Trials;

/// How hard to search for a cause.
#[derive(Clone, Copy, PartialEq, Eq)]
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
    pub(crate) plain_bytes: usize,
    pub(crate) had_dictionary: bool,
    pub(crate) time_limit: Duration,
    pub(crate) remedy: Remedy,
    /// What reading the bytes as they are shows of their output.
    pub(crate) verdict: Verdict,
    /// How the format was found, unless it was named.
    pub(crate) detected: Option<Detected>,
    /// What was not looked for because the stream is too large, in words.
    pub(crate) not_searched: Option<String>,
}

impl Diagnosis {
    /// A stream that reads without a fault, if undoing the causes gives one.
    pub fn repaired(&self) -> Option<&[u8]> {
        match &self.remedy {
            Remedy::Repaired(repair) => Some(&repair.stream),
            _ => None,
        }
    }

    /// How far the stream can be believed: as it is if it has no fault, and else once it is repaired.
    pub fn certainty(&self) -> Certainty {
        self.final_verdict().certainty
    }

    /// Whether a checksum or an index would show a lost, repeated or swapped piece of that stream.
    /// It is false if each member or block is checked only by itself, and `None` if nothing is checked.
    pub fn is_order_checked(&self) -> Option<bool> {
        self.final_verdict().is_order_checked
    }

    fn final_verdict(&self) -> Verdict {
        if let Remedy::Repaired(repair) = &self.remedy { repair.verdict } else { self.verdict }
    }

    /// What a repair does, in words.
    pub(crate) fn changes(&self) -> String {
        let changes = self.causes.iter().map(|cause| cause.change.as_str());
        changes.filter(|change| !change.is_empty()).collect::<Vec<_>>().join(", then ")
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
    let mut diagnosis = Diagnosis::of_reading(stream, format, options, time_limit)?;
    if diagnosis.blame_settings(stream, options) {
        return Ok(diagnosis);
    }
    // A format with a signature is what it says, even if it is not read.
    let is_unread = diagnosis.format.is_none() && detect::unread_format(stream).is_some();
    // A slip in typed tokens is no mishap on the way.
    if diagnosis.faults.is_empty() || is_unread || options.slips.is_some() {
        return Ok(diagnosis);
    }
    options.job.begin("looking for the cause", 0);
    let options = options.within(stream);
    let trials = Trials::new(format, &options, time_limit);
    if let Some(finding) = hypotheses::examine(&trials, Arc::new(joined(&[stream])?), 0)? {
        diagnosis.adopt(finding);
    }
    let is_explained = diagnosis.causes.iter().any(|cause| cause.workaround.is_some());
    if diagnosis.format.is_none() && diagnosis.repaired().is_none() && !is_explained {
        diagnosis.warnings.extend(remarks::other_stream(stream, 0, &options));
    }
    Ok(diagnosis)
}

impl Diagnosis {
    /// All that shows without a search for causes.
    fn of_reading(
        stream: &[u8],
        named: Option<&Codec>,
        options: &Options,
        time_limit: Duration,
    ) -> Result<Self, Error> {
        let detected = if named.is_some() {
            None
        } else {
            detect::detect(stream, &options.for_other_stream())?
        };
        let format = named.cloned().or(detected.as_ref().map(|detected| detected.format.into()));
        let mut decoded = match &format {
            Some(codec) => read(stream, codec, options)?,
            None => Decoded {
                faults: vec![no_known_format(stream)],
                fault_count: 1,
                ..Decoded::default()
            },
        };
        if let Some(codec) = &format {
            decoded.warnings.extend(remarks::on_stream(stream, codec, &decoded, options));
        }
        Ok(Self::of_decoded(&decoded, format, detected, options, time_limit))
    }

    fn of_decoded(
        decoded: &Decoded,
        format: Option<Codec>,
        detected: Option<detect::Detected>,
        options: &Options,
        time_limit: Duration,
    ) -> Self {
        Self {
            format,
            causes: Vec::new(),
            suspect_bit: None,
            fault_count: decoded.fault_count,
            plain_bytes: decoded.bytes.len(),
            had_dictionary: options.dictionary.is_some(),
            time_limit,
            remedy: if decoded.is_sound() { Remedy::NotNeeded } else { Remedy::NONE },
            verdict: Verdict::of(decoded),
            detected,
            not_searched: None,
            faults: decoded.faults.clone(),
            warnings: decoded.warnings.clone(),
        }
    }

    /// Reading only warns of widths that seem wrong. But then nothing that it gave can be called sound.
    fn blame_settings(&mut self, stream: &[u8], options: &Options) -> bool {
        const TELLING_BYTES: usize = 1000;

        let is_sign =
            |warning: &Fault| warning.code == FaultCode::WrongWidths && warning.layer == 1;
        let (Some(index), Some(codec)) = (self.warnings.iter().position(is_sign), &self.format)
        else {
            return false;
        };
        let Some(better) = codec.outermost().better_settings(stream, options.settings) else {
            return false;
        };
        let flags = [Parameter::Window, Parameter::MaxMatch]
            .map(|it| format!("{} {}", super::flags::flag(it), it.of(better).unwrap_or_default()));
        let doubt = if stream.len() < TELLING_BYTES {
            ", though in so few bytes others fit too"
        } else {
            ""
        };
        let message = format!("the stream was written with {}{doubt}", flags.join(" "));
        let cause = Cause::new(CauseCode::WrongSettings, message, "");
        self.causes.push(cause.avoided_by(Workaround::Settings(better)).worded());
        self.faults.insert(0, self.warnings.remove(index));
        self.warnings.clear();
        self.fault_count += 1;
        self.verdict = self.verdict.at_most(Certainty::Damaged);
        self.remedy = Remedy::ReadAs(codec.clone());
        true
    }

    fn adopt(&mut self, Finding { causes, remedy, suspect_bit, .. }: Finding) {
        (self.causes, self.remedy, self.suspect_bit) =
            (causes.into_iter().map(Cause::worded).collect(), remedy, suspect_bit);
    }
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

/// Whether the first bytes are as varied as compressed data, which has some 220 different values in 512.
/// Text, tables and code have far fewer.
pub(crate) fn looks_compressed(bytes: &[u8]) -> bool {
    bytes.get(..512).is_some_and(|judged| different_values(judged) >= 190)
}

fn different_values(bytes: &[u8]) -> usize {
    ByteCode::count(bytes).iter().filter(|&&count| count > 0).count()
}

fn no_known_format(stream: &[u8]) -> Fault {
    let (code, message) = match detect::unread_format(stream) {
        Some(name) => (
            FaultCode::Unsupported,
            format!("this is {name} data, which lzscope does not read yet"),
        ),
        None if stream.is_empty() => (FaultCode::Truncated, "the input is empty".into()),
        None => (FaultCode::BadHeader, "the input is in no known format".into()),
    };
    Fault::about_file(code, Span::default(), message)
}
