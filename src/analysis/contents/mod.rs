//! What is inside a file: the entries of a ZIP, the files of a tar, or the streams among other bytes.

mod carve;
mod entries;
mod extractor;
mod fields;
mod inner;
mod large;
mod opening;
mod part;
mod tar;
mod tarred;

#[cfg(test)]
pub(crate) mod tests;

pub(crate) use extractor::Extractor;
pub(crate) use inner::options_inside;
pub(crate) use large::Recovered;
pub(crate) use opening::Opened as OpenedFile;
pub(crate) use part::{InnerStream, Part, Source, State, Trouble};
pub(crate) use tar::starts_tar;

use super::Diagnosis;
use super::assurance::{Assurance, Verdict};
use super::diagnose::{Effort, Remedy, diagnose};
use crate::codec::read::UnknownBytes;
use crate::codec::{Decoded, EntryKind, Error, Fault, FaultCode, Job, Options, detect};
use crate::model::{Author, Bytes, Model};
use crate::text::counted;

#[derive(Debug)]
pub(crate) struct Contents {
    pub holder: Holder,
    /// In the order of the file.
    pub parts: Vec<Part>,
    /// What is wrong outside any part.
    pub flaws: Vec<String>,
    /// Whether a repair is known that a checksum proves.
    pub is_repairable: bool,
    /// How far the output can be believed that the parts lie in, if they share one.
    pub assurance: Option<Assurance>,
}

/// What kind of file holds the parts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Holder {
    /// An archive in this format.
    Archive(&'static str),
    /// A tar, with the codec that it is compressed with.
    Tar(Option<String>),
    /// The file is itself a stream, and the parts are its members or attachments.
    Stream,
    /// A file of any other kind.
    Other,
}

impl Contents {
    fn new(holder: Holder, parts: Vec<Part>, flaws: Vec<String>) -> Self {
        Self { holder, parts, flaws, is_repairable: false, assurance: None }
    }

    /// What is inside a file that is no stream. `marked` are its bytes that are known to be bad.
    pub fn of_plain(file: &Bytes, marked: &UnknownBytes, options: &Options) -> Result<Self, Error> {
        if let Some(tar) = tarred::of_bytes(file, marked, &options.job)? {
            return Ok(tar);
        }
        let mut parts = carve::streams_in(file, options)?;
        if parts.is_empty() {
            parts = fields::streams_in(file, options)?;
        }
        Ok(Self::new(Holder::Other, parts, Vec::new()))
    }

    /// The same as [`Self::of_model`], with a search for a repair if that could narrow the doubts.
    pub fn examined(model: &Model, job: &Job) -> Result<Self, Error> {
        let (contents, options) = (Self::of_model(model, None, job)?, model.options().for_job(job));
        let can_be_proved = model.codec().stages().iter().any(|stage| stage.has_checksum());
        if !can_be_proved || !contents.assurance.as_ref().is_some_and(Assurance::has_doubts) {
            return Ok(contents);
        }
        let diagnosis =
            diagnose(model.stream(), Some(model.codec()), &options, Effort::Quick.time(&options))?;
        Self::of_model(model, Some(&diagnosis), job)
    }

    /// What is inside the file that a model shows. A diagnosis may tell which files were spared.
    pub fn of_model(
        model: &Model,
        diagnosis: Option<&Diagnosis>,
        job: &Job,
    ) -> Result<Self, Error> {
        let options = model.options().for_job(job);
        if model.author() == Author::Us {
            return Self::of_plain(&model.shared_plain(), &UnknownBytes::default(), &options);
        }
        if let Some(stream) = model.large() {
            let (mut contents, _) =
                Self::of_large(&stream.with_options(stream.options.for_job(job)))?;
            if let Some(flip) = diagnosis.and_then(Diagnosis::flip) {
                contents.narrow_by(flip);
            }
            return Ok(contents);
        }
        let repair = diagnosis.and_then(proved_repair).filter(|_| !model.doubts().is_unvouched);
        let mut assurance = Assurance::of_model(model);
        let repaired =
            repair.map(|stream| model.codec().decode(stream, &options.for_other_stream()));
        if let Some(Ok(repaired)) = repaired {
            assurance.hold_against_repair(model.plain(), &repaired.bytes);
        }
        let mut contents = Self::of_stream(model, &assurance, &options)?;
        contents.is_repairable = repair.is_some();
        if assurance.verdict.filled_in.is_none() && contents.holder != Holder::Other {
            contents.add_first_flaw(model.faults());
        }
        // A tar has added what it shows.
        contents.assurance.get_or_insert(assurance);
        Ok(contents)
    }

    /// Names the first of some faults that lies in no part.
    fn add_first_flaw<'a>(&mut self, mut faults: impl Iterator<Item = &'a Fault>) {
        if let Some(fault) = faults.find(|fault| self.part_with(fault).is_none()) {
            self.flaws.insert(0, format!("{}: {}", fault.code, fault.message));
        }
    }

    fn of_stream(model: &Model, assurance: &Assurance, options: &Options) -> Result<Self, Error> {
        let format = model.last_layer().format();
        if format.is_archive() {
            return Ok(Self::new(
                Holder::Archive(format.name()),
                entries::of_model(model, assurance),
                Vec::new(),
            ));
        }
        if format.is_container() {
            let (mut parts, file) =
                (vec![entries::whole(model, assurance)], model.last_layer().shared_stream());
            let mut options = options.clone();
            for found in format.attachments(&file) {
                let part = inner::judged(found.name, found.format, &file, found.pieces, &options)?;
                options.max_size -= part.plain_bytes;
                parts.push(part);
            }
            return Ok(Self::new(Holder::Stream, parts, Vec::new()));
        }
        if let Some(tar) = tarred::of_model(model, assurance, &options.job)? {
            return Ok(tar);
        }
        let members = entries::of_model(model, assurance);
        if has_more_streams(model, members.is_empty()) {
            let parts = carve::streams_in(&model.shared_stream(), options)?;
            if parts.first().is_some_and(|first| first.start == 0) {
                return Ok(Self::new(Holder::Other, parts, Vec::new()));
            }
        }
        let parts =
            if members.is_empty() { vec![entries::whole(model, assurance)] } else { members };
        Ok(Self::new(Holder::Stream, parts, Vec::new()))
    }

    /// How many bytes lie before, between or after the streams that the parts come from.
    pub fn outside_bytes(&self) -> u64 {
        let assurance = self.assurance.as_ref().filter(|_| self.holder != Holder::Other);
        assurance.map_or(0, |it| it.verdict.outside_bytes)
    }

    pub fn is_archive(&self) -> bool {
        matches!(self.holder, Holder::Archive(_) | Holder::Tar(_))
    }

    pub fn has_inner_streams(&self) -> bool {
        !self.is_archive() && self.parts.iter().any(|part| part.stream().is_some())
    }

    pub fn is_sound(&self) -> bool {
        self.flaws.is_empty() && self.parts.iter().all(|part| part.state.trouble().is_none())
    }

    /// Whether some files count as damaged only because it is not known where the damage lies.
    pub fn has_doubts(&self) -> bool {
        self.parts.iter().any(|part| part.state.is_in_doubt())
    }

    /// The last part of this name, as that is the one that an archive means.
    pub fn named(&self, name: &str) -> Result<&Part, Error> {
        crate::codec::uses::note(crate::codec::uses::Choice::Entry);
        let found = self.parts.iter().rfind(|part| part.is_called(name));
        found.ok_or_else(|| Error::no_such_entry(name, self.parts.iter().map(Part::shown_name)))
    }

    /// The damaged or unsupported part that a fault of the file's own stream lies in, or is due to.
    pub fn part_with(&self, fault: &Fault) -> Option<&Part> {
        let is_troubled = |part: &&Part| part.state.trouble().is_some();
        if matches!(self.holder, Holder::Tar(_)) && fault.code.is_summary() {
            return self.parts.iter().find(is_troubled).filter(|_| !self.has_doubts());
        }
        let (at, is_of_file) = (fault.bit.byte(), !fault.is_in_item && fault.bits == 0);
        // A fault without bits, such as a ZIP entry's checksum, is about what ends there.
        let last_byte = if fault.bits == 0 { at.checked_sub(1)? } else { at };
        let index =
            self.parts.partition_point(|part| part.extent.start <= last_byte).checked_sub(1)?;
        let part = Some(&self.parts[index]).filter(is_troubled)?;
        let is_in_it = last_byte < part.extent.end
            || fault.code == FaultCode::Truncated && last_byte == part.extent.end;
        (fault.layer == 1 && !is_of_file && is_in_it).then_some(part)
    }

    /// Such as `12 files in a tar in gzip`.
    fn headline(&self) -> String {
        let count = |noun| counted(self.parts.len(), noun);
        let has_only_files = self.parts.iter().all(|part| part.header.kind == EntryKind::File);
        let may_be_more =
            self.parts.iter().any(|part| part.state == State::Damaged(Trouble::Headless));
        let entries = count(if has_only_files { "file" } else { "entry" });
        let entries = if may_be_more { format!("at least {entries}") } else { entries };
        match &self.holder {
            Holder::Archive(format) => format!("{entries} in a {format}"),
            Holder::Tar(None) => format!("{entries} in a tar"),
            Holder::Tar(Some(codec)) => format!("{entries} in a tar in {codec}"),
            Holder::Stream => count("stream"),
            Holder::Other => format!("{} found among other bytes", count("stream")),
        }
    }

    /// The headline, and how many parts are in each state.
    pub fn summary(&self) -> String {
        if self.parts.is_empty() {
            return self.headline();
        }
        format!("{}: {}", self.headline(), State::tally(self.parts.iter().map(|part| &part.state)))
    }
}

fn proved_repair(diagnosis: &Diagnosis) -> Option<&[u8]> {
    match &diagnosis.remedy {
        Remedy::Repaired(repair) if repair.verdict.certainty.has_checksum() => Some(&repair.stream),
        _ => None,
    }
}

/// Whether a file holds streams that reading it in its format has not listed.
fn has_more_streams(model: &Model, is_unlisted: bool) -> bool {
    let outside = model.faults().chain(model.warnings()).filter(|fault| fault.layer == 1);
    let mut others = outside.filter(|fault| {
        matches!(
            fault.code,
            FaultCode::TrailingData | FaultCode::StrayData | FaultCode::ExtraStream
        )
    });
    let holds_stream = |fault: &Fault| {
        model.stream().get(fault.span().bytes()).and_then(detect::find_stream).is_some()
    };
    model.layers().len() == 1
        && others.any(|fault| {
            is_unlisted && fault.code != FaultCode::TrailingData || holds_stream(fault)
        })
}

/// A warning if the output of a sound stream is a tar that is not.
pub(crate) fn flaw_in_tar(decoded: &Decoded, job: &Job) -> Option<Fault> {
    let (plain, verdict) = (&decoded.bytes, Verdict::of(decoded));
    // Without a checksum, the stream may have lost the tar's start.
    let may_be_tar = tar::starts_tar(plain) || !verdict.is_summed();
    may_be_tar.then(|| tarred::walk_sound(plain, job))?.ok()??.first_flaw(verdict)
}
