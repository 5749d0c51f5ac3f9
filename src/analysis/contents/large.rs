//! The contents of a stream that is not held in memory.

use super::tar::{self, Keeping, Streamed};
use super::{Contents, Holder, State, entries, tarred};
use crate::analysis::assurance::Verdict;
use crate::analysis::assurance::{Assurance, Standing};
use crate::analysis::diagnose::Effort;
use crate::analysis::large::flip::{self, Flip, Outcome};
use crate::analysis::large::{Extent, FirstPass, Pass, Survey};
use crate::analysis::recover::Reach;
use crate::codec::large::LargeStream;
use crate::codec::{Error, Fault, FaultCode, Format};

impl Contents {
    /// Reads a stream once. Any damage counts as it is bridged in the stream's options.
    pub fn of_large(stream: &LargeStream) -> Result<(Self, FirstPass), Error> {
        let (format, mut pass) = (stream.codec.innermost(), Pass::new(stream, true)?);
        let mut plain = Streamed::new(&mut pass, true);
        let may_be_tar = !format.is_archive() && tar::may_start_tar(&mut plain);
        let tar = if may_be_tar {
            tar::walk(&mut plain, Keeping::All, &stream.options.job)?
        } else {
            None
        };
        let (notes, first) = (plain.finish()?, pass.finish()?);
        let decoded = &first.decoded;
        let assurance = Assurance::of_pass(decoded, format, &stream.options, notes.unknown.clone());
        let mut contents = if let Some(tar) = tar {
            let compression = (format != Format::STORED).then(|| stream.codec.to_string());
            tarred::contents(tar, assurance, |offset| notes.file_offset(offset), compression)
        } else {
            let holder =
                if format.is_archive() { Holder::Archive(format.name()) } else { Holder::Stream };
            let parts = entries::of_large(stream, &first, &assurance);
            Self { assurance: Some(assurance), ..Self::new(holder, parts, Vec::new()) }
        };
        if let Some(name) = stream
            .options
            .entry
            .as_ref()
            .filter(|_| format.is_archive() && contents.parts.is_empty())
        {
            contents.named(name)?;
        }
        contents.add_first_flaw(decoded.faults.iter());

        Ok((contents, first))
    }

    /// Takes the doubt from the output before a flip that was proved.
    pub fn narrow_by(&mut self, flip: Flip) {
        self.is_repairable = true;
        self.reassess(|assurance| assurance.spare_before(flip.spares));
    }

    /// Adds to what is known of the output, and judges again the parts that this can bear on.
    fn reassess(&mut self, learn: impl FnOnce(&mut Assurance)) {
        let Some(assurance) = &mut self.assurance else { return };
        learn(assurance);
        for part in &mut self.parts {
            let Some(bytes) = part.plain_range() else { continue };
            let standing = assurance.standing(bytes);
            let is_doubted = matches!(standing, Standing::Doubtful(_));
            if part.state.is_in_doubt() || is_doubted && matches!(part.state, State::Unverified(_))
            {
                part.state = standing.into();
            }
        }
    }

    /// The contents that a first pass gave, once its damage is bridged and filled as far as it is to be.
    pub fn recovered(
        mut self,
        stream: &LargeStream,
        first: &FirstPass,
        guesses: bool,
        reference: Option<&[u8]>,
    ) -> Result<Recovered, Error> {
        let survey = Survey::of(stream, first, Reach::All, Extent::All)?;
        let bridged = survey.filled(guesses, reference)?;
        if bridged.options.mending != stream.options.mending {
            (self, _) = Self::of_large(&bridged)?;
        } else if let Some(cut) =
            first.decoded.faults.last().filter(|it| it.code == FaultCode::Truncated)
        {
            let tail = stream
                .source
                .read(first.stream_bytes.saturating_sub(TAIL_BYTES)..first.stream_bytes);
            let member_bytes = cut.offset.saturating_sub(first.decoded.last_member);
            if tail.is_ok_and(|tail| stream.format().has_its_end(&tail.bytes, member_bytes)) {
                self.reassess(|assurance| assurance.doubt_cut(&first.decoded, cut));
            }
        }
        if let Some((sign, fault)) = survey.unexplained_sign().zip(first.decoded.faults.first()) {
            self.reassess(|assurance| assurance.doubt(sign.offset..fault.offset));
        }
        if self.assurance.as_ref().is_some_and(Assurance::has_doubts)
            && stream.can_resume()
            && let Outcome::Found(flip) =
                flip::find(stream, first, survey.best_sign(), Effort::Quick.passes())?
        {
            self.narrow_by(flip);
        }
        Ok(Recovered { contents: self, stream: bridged, gave_up: survey.gave_up })
    }
}

/// A stream's end mark or trailer lies within so many of its last bytes.
const TAIL_BYTES: usize = 64;

pub(crate) struct Recovered {
    pub contents: Contents,
    /// The stream with its stretches bridged.
    pub stream: LargeStream,
    /// Whether there were too many suspect places to look into all.
    pub gave_up: bool,
}

impl FirstPass {
    /// Reads a stream, and also gives the warning if its output is a tar that is damaged in itself.
    pub fn with_flaw_in_tar(stream: &LargeStream) -> Result<(Self, Option<Fault>), Error> {
        let mut pass = Pass::new(stream, false)?;
        let mut tar = None;
        if !stream.codec.innermost().is_archive() && tar::starts_tar(pass.head()?) {
            let mut plain = Streamed::new(&mut pass, false);
            tar = tar::walk(&mut plain, Keeping::FirstTrouble, &stream.options.job)?;
            plain.finish()?;
        }
        let first = pass.finish()?;
        let tar = tar.filter(|_| first.decoded.is_sound());
        let flaw = tar.and_then(|tar| tar.first_flaw(Verdict::of(&first.decoded)));
        Ok((first, flaw))
    }

    pub fn may_be_archive(&self, stream: &LargeStream) -> bool {
        stream.codec.innermost().is_archive() || tar::starts_tar(&self.head)
    }
}
