//! The contents of a stream that is not held in memory.

use std::ops::Range;

use super::tar::{self, Keeping, Streamed};
use super::trust::{IN_DOUBT, Trust};
use super::{Contents, Holder, State, entries, tarred};
use crate::analysis::diagnose::Effort;
use crate::analysis::large::flip::{self, Flip, Outcome};
use crate::analysis::large::{Extent, FirstPass, Pass, Survey};
use crate::analysis::recover::Reach;
use crate::codec::large::LargeStream;
use crate::codec::{Error, Fault, Format};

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
        let mut contents = if let Some(tar) = tar {
            let trust = Trust::of_large(decoded, stream, notes.unknown.clone());
            let compression = (format != Format::STORED).then(|| stream.codec.to_string());
            tarred::contents(tar, trust, |offset| notes.file_offset(offset), compression)
        } else {
            let holder =
                if format.is_archive() { Holder::Archive(format.name()) } else { Holder::Stream };
            Self::new(holder, entries::of_large(stream, &first), Vec::new())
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
        contents.unchecked_bytes = decoded.unchecked_bits() / 8;
        Ok((contents, first))
    }

    /// Takes the doubt from the files that lie before a flip that was proved.
    pub fn narrow_by(&mut self, flip: Flip) {
        self.is_repairable = true;
        for part in self.parts.iter_mut().filter(|part| part.state.trouble() == Some(IN_DOUBT)) {
            if part.plain_range().is_some_and(|bytes| bytes.end <= flip.spares) {
                part.state = State::Unverified;
            }
        }
    }

    /// Counts the files in some output as damaged, unless a checksum covers them.
    fn doubt(&mut self, output: Range<usize>) {
        let is_touched = |bytes: Range<usize>| bytes.start < output.end && output.start < bytes.end;
        for part in self.parts.iter_mut().filter(|part| part.state == State::Unverified) {
            if part.plain_range().is_some_and(is_touched) {
                part.state = State::damaged(IN_DOUBT);
            }
        }
    }
    /// The contents that a first pass gave, once its damage is bridged. Also returns the stream so bridged.
    pub(super) fn recovered(
        mut self,
        stream: &LargeStream,
        first: &FirstPass,
        guesses: bool,
    ) -> Result<(Self, LargeStream), Error> {
        let survey = Survey::of(stream, first, Reach::All, Extent::All)?;
        let bridged = survey.filled(guesses, None)?;
        if bridged.options.mending != stream.options.mending {
            (self, _) = Self::of_large(&bridged)?;
        }
        if let Some((sign, fault)) = survey.unexplained_sign().zip(first.decoded.faults.first()) {
            self.doubt(sign.offset..fault.offset);
        }
        if self.has_doubts()
            && stream.can_resume()
            && let Outcome::Found(flip) =
                flip::find(stream, first, survey.best_sign(), Effort::Quick.passes())?
        {
            self.narrow_by(flip);
        }
        Ok((self, bridged))
    }
}

impl FirstPass {
    /// Reads a stream, and also gives the warning if its output is a tar that is damaged in itself.
    pub fn with_flaw_in_tar(stream: &LargeStream) -> Result<(Self, Option<Fault>), Error> {
        let mut pass = Pass::new(stream, false)?;
        let mut flaw = None;
        if !stream.codec.innermost().is_archive() && tar::starts_tar(pass.head()?) {
            let mut plain = Streamed::new(&mut pass, false);
            flaw = tar::walk(&mut plain, Keeping::FirstTrouble, &stream.options.job)?
                .and_then(|tar| tar.first_flaw());
            plain.finish()?;
        }
        let first = pass.finish()?;
        let flaw = flaw.filter(|_| first.decoded.is_sound());
        Ok((first, flaw))
    }

    pub fn may_be_archive(&self, stream: &LargeStream) -> bool {
        stream.codec.innermost().is_archive() || tar::starts_tar(&self.head)
    }
}
