//! The diagnosis of a stream that is not held in memory. It knows the mishaps that strike in one place.

use std::sync::Arc;

use super::hypotheses::{cut_off_cause, flip_cause, stretch_cause};
use super::{Cause, CauseCode, Diagnosis, Effort, Proof, Remedy, Repair, diagnose, remarks};
use crate::analysis::large::flip::{self, Outcome};
use crate::analysis::large::{Extent, FirstPass, Survey};
use crate::analysis::recover::Reach;
use crate::codec::detect::Detected;
use crate::codec::large::LargeStream;

use crate::codec::{BitOrder, BitPos, Error, Fault, FaultCode, Options};
use crate::text::counted;

/// A member of up to this size is searched in memory, as a file of its own would be.
const SMALL_MEMBER_BYTES: usize = 4 << 20;

impl Effort {
    /// How many times the rest of a large stream may be read to prove a repair.
    pub(crate) fn passes(self) -> usize {
        match self {
            Self::Quick => 2,
            Self::Thorough => 24,
        }
    }
}

impl Diagnosis {
    /// Also returns the stream with the damage bridged, as far as `extent` has it looked for.
    pub(crate) fn of_large(
        stream: &LargeStream,
        first: &FirstPass,
        detected: Option<Detected>,
        (effort, extent): (Effort, Extent),
    ) -> Result<(Self, LargeStream), Error> {
        let decoded = &first.decoded;
        let (format, time_limit) = (Some(stream.codec.clone()), effort.time(&stream.options));
        let mut diagnosis = Self {
            plain_bytes: decoded.size,
            ..Self::of_decoded(decoded, format, detected, &stream.options, time_limit)
        };
        let Some(fault) = decoded.faults.first() else {
            let is_one_file = decoded.entries <= 1;
            diagnosis.warnings.extend(
                remarks::nested_stream(&stream.codec, &first.head, &stream.options)
                    .filter(|_| is_one_file),
            );
            return Ok((diagnosis, stream.clone()));
        };
        diagnosis.suspect_bit =
            Some(fault.bit).filter(|_| !fault.code.is_summary() && fault.layer == 1);
        let survey = Survey::of(stream, first, Reach::All, extent)?;
        diagnosis.look_for_cause(stream, first, &survey, effort)?;
        diagnosis.causes =
            std::mem::take(&mut diagnosis.causes).into_iter().map(Cause::worded).collect();
        Ok((diagnosis, survey.stream))
    }

    /// The repair of a large stream, if one was found.
    pub(crate) fn flip(&self) -> Option<flip::Flip> {
        if let Remedy::Repaired(repair) = &self.remedy { repair.flip } else { None }
    }

    fn look_for_cause(
        &mut self,
        stream: &LargeStream,
        first: &FirstPass,
        survey: &Survey,
        effort: Effort,
    ) -> Result<(), Error> {
        let stretch = survey.stretches().first();
        if survey.has_located_damage() {
            self.suspect_bit = survey.best_sign().map(|sign| sign.bit);
        }
        if let Some(stretch) = stretch
            && let proof @ Some(_) = Proof::of_stretch(stretch)
        {
            self.causes.push(stretch_cause(stretch, survey.stretches()).proved_by(proof));
            self.suspect_bit = Some(stretch.span().start);
            return Ok(());
        }
        let is_cut = |fault: &Fault| {
            fault.code == FaultCode::Truncated && fault.span().end().byte() == first.stream_bytes
        };
        if !survey.has_located_damage() && self.faults.first().is_some_and(is_cut) {
            self.causes.push(cut_off_cause(self.plain_bytes));
            return Ok(());
        }
        if self
            .faults
            .iter()
            .all(|fault| matches!(fault.code, FaultCode::Unsupported | FaultCode::NeedsDictionary))
        {
            return Ok(());
        }
        if !stream.can_resume()
            || !stream.format().on_damage().bridges_stretches()
            || !stream.format().has_checksum()
        {
            let what = if stream.source.can_rewind() {
                "a stream of this size and format"
            } else {
                "so long a pipe; save it to a file"
            };
            self.not_searched = Some(format!("no cause is looked for in {what}"));
            return Ok(());
        }
        self.look_for_flip(stream, first, survey, effort)?;
        if self.causes.is_empty() {
            self.causes.extend(stretch.map(|stretch| stretch_cause(stretch, survey.stretches())));
        }
        Ok(())
    }

    fn look_for_flip(
        &mut self,
        stream: &LargeStream,
        first: &FirstPass,
        survey: &Survey,
        effort: Effort,
    ) -> Result<(), Error> {
        let (outcome, is_guess) = match flip_in_small_member(stream, first, effort)? {
            Some((flip, cause)) => (Outcome::Found(flip), cause.is_guess()),
            // That search tries only the bits of blocks.
            None => (flip::find(stream, first, survey.best_sign(), effort.passes())?, false),
        };
        match outcome {
            Outcome::Found(flip) => {
                let byte = stream.source.read(flip.bit.byte()..flip.bit.byte() + 1)?.bytes;
                let repair = Repair::new(Arc::default(), stream.codec.clone(), flip.verdict);
                let proof = Proof::of_repair(&repair).filter(|_| !is_guess);
                self.causes.extend(
                    byte.first().map(|&byte| {
                        flip_cause(byte, BitOrder::LowFirst, flip.bit).proved_by(proof)
                    }),
                );
                self.suspect_bit = Some(flip.bit);
                self.remedy = Remedy::Repaired(Repair { flip: Some(flip), ..repair });
            }
            Outcome::NotFound { untried } => {
                self.remedy =
                    Remedy::NotFound { gave_up: untried > 0 && matches!(effort, Effort::Quick) };
                self.not_searched = Some(match (untried, survey.has_located_damage()) {
                    (1.., _) => format!("each repair that is tried takes a reading of the stream, so {} near the damage went untried", counted(untried, "more flipped bit")),
                    (0, true) => "in a stream of this size, only one flipped bit near the damage is looked for".into(),
                    (0, false) => "nothing shows where the damage lies, and a search of all of a stream of this size cannot be afforded".into(),
                });
            }
        }
        Ok(())
    }
}

/// The one flip that mends the only faulty member, if that is small and a stream by itself, with its cause there.
fn flip_in_small_member(
    stream: &LargeStream,
    first: &FirstPass,
    effort: Effort,
) -> Result<Option<(flip::Flip, Cause)>, Error> {
    let Some(member) = first
        .only_faulty_member()
        .filter(|member| member.len() <= SMALL_MEMBER_BYTES && !stream.format().is_archive())
    else {
        return Ok(None);
    };
    let bytes = stream.source.read(member.clone())?.bytes;
    let options =
        Options { max_size: 32 * SMALL_MEMBER_BYTES, ..stream.options.for_other_stream() };
    let diagnosis = match diagnose(&bytes, Some(&stream.codec), &options, effort.time(&options)) {
        Err(Error::OutputTooLarge(_)) => return Ok(None),
        diagnosis => diagnosis?,
    };
    let ([cause], Some(bit), Some(_)) =
        (&diagnosis.causes[..], diagnosis.suspect_bit, diagnosis.repaired())
    else {
        return Ok(None);
    };
    if cause.code != CauseCode::BitFlip {
        return Ok(None);
    }
    Ok(flip::prove_bit(stream, first, BitPos::of_byte(member.start) + bit.0)?
        .map(|flip| (flip, cause.clone())))
}
