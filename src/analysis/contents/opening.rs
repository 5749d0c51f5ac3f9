//! From the bytes of a file to its contents, and from a part to its bytes.

use std::ops::Range;
use std::sync::Arc;

use super::{Contents, Holder, Part, Source, options_inside, tar};
use crate::analysis::Diagnosis;
use crate::analysis::diagnose::{Effort, diagnose};
use crate::analysis::recover::{self, Reach};
use crate::analysis::salvage::Salvage;
use crate::codec::read::{Harm, Mending, Stretch, UnknownBytes};
use crate::codec::{Codec, Error, Format, Options, detect, joined};
use crate::model::{Bytes, Doubts, Loader, Model, Reading};

/// A file, read far enough to give the bytes of any part.
pub(crate) struct Opened {
    pub contents: Contents,
    /// How its format was found, if it is a stream and nobody named one.
    pub detected: Option<detect::Detected>,
    file: Bytes,
    /// Absent if the file is no stream.
    model: Option<Model>,
    marked: UnknownBytes,
    options: Options,
    guesses: bool,
}

impl Opened {
    /// Reads a file as `loader` says. With `guesses`, unknown bytes are inferred where they can be.
    pub fn new(file: Bytes, loader: &Loader, guesses: bool) -> Result<Self, Error> {
        let mut opened = Self::with_diagnosis(file, loader, guesses, None)?;
        if let Some(model) = opened.model.as_ref().filter(|_| opened.contents.has_doubts()) {
            let options = &opened.options;
            let diagnosis =
                diagnose(&opened.file, Some(model.codec()), options, Effort::Quick.time(options))?;
            opened.contents = Contents::of_model(model, Some(&diagnosis), &options.job)?;
        }
        Ok(opened)
    }

    /// The same where the cause of any damage has been looked for already, or is not to be.
    pub fn with_diagnosis(
        file: Bytes,
        loader: &Loader,
        guesses: bool,
        diagnosis: Option<&Diagnosis>,
    ) -> Result<Self, Error> {
        let mut options = loader.options.within(&file);
        let marked = options.mending.as_ref().and_then(|it| it.as_unknown()).unwrap_or_default();
        let (mut detected, mut plain) = (None, None);
        let codec = match &loader.reading {
            Reading::As(codec) => Some(codec.clone()),
            Reading::Plain => None,
            _ if tar::starts_tar(&file) && detect::by_signature(&file).is_none() => None,
            _ => {
                let declared = declared_format(&file, &options.for_other_stream())?;
                if declared.is_none() {
                    plain = Some(Contents::of_plain(&file, &marked, &options)?);
                }
                if declared.is_none() && plain.as_ref().is_some_and(|it| it.parts.is_empty()) {
                    detected = guessed_format(&file, &mut options)?;
                }
                declared.or(detected.as_ref().map(|found| found.format)).map(Codec::from)
            }
        };
        let doubts = Doubts { is_format_guessed: detected.is_some(), ..Doubts::default() };
        let model = codec.map(|codec| recovered(Arc::clone(&file), &codec, &options, guesses));
        let mut model = model.transpose()?.map(|model| model.with_doubts(doubts));
        let inside = model.as_ref().map(|model| Contents::of_model(model, diagnosis, &options.job));
        // Bytes that merely fit a format with some damage are no find, unless a tar bears that out.
        let is_believed = |contents: &Contents| {
            detected.as_ref().is_none_or(|found| !found.is_guess)
                || contents.is_archive()
                || contents.is_sound()
        };
        let contents = match (inside.transpose()?.filter(is_believed), plain) {
            (Some(contents), _) => contents,
            (None, plain) => {
                (model, detected) = (None, None);
                plain.map_or_else(|| Contents::of_plain(&file, &marked, &options), Ok)?
            }
        };
        Ok(Self { contents, detected, file, model, marked, options, guesses })
    }

    /// Whether it is in a format whose reader takes `Options::entry` itself.
    pub fn is_archive_format(&self) -> bool {
        matches!(self.contents.holder, Holder::Archive(_))
    }

    /// The bytes that are written for a part, with `fill` for each unknown one. A container that was
    /// found among other bytes is given as the file that it is.
    pub fn bytes_of(&self, part: &Part, fill: u8) -> Result<Vec<u8>, Error> {
        match &part.source {
            Source::Plain(range) => self.plain_bytes(range.clone(), fill),
            Source::Stream(stream) if stream.format.is_container() => stream.bytes(),
            Source::Stream(stream) => {
                let (codec, options) = (stream.format.into(), options_inside(&self.options));
                if stream.fault.is_none() {
                    return Ok(Codec::decode(&codec, &stream.bytes()?, &options)?.bytes);
                }
                let model = recovered(stream.bytes()?.into(), &codec, &options, self.guesses)?;
                Ok(Salvage::of_model(&model, fill).0)
            }
        }
    }

    fn plain_bytes(&self, range: Range<usize>, fill: u8) -> Result<Vec<u8>, Error> {
        let Some(model) = &self.model else {
            let mut bytes = joined(&[&self.file[range.clone()]])?;
            self.marked.fill_from(range.start, &mut bytes, fill, &UnknownBytes::default());
            return Ok(bytes);
        };
        let (mut bytes, findings) =
            (joined(&[&model.plain()[range.clone()]])?, model.last_layer().findings());
        findings.unknown.fill_from(range.start, &mut bytes, fill, &findings.guessed);
        Ok(bytes)
    }

    /// A part as a stream of its own with its codec, unless it shares its stream with other files.
    pub fn stream_of(&self, part: &Part) -> Result<Option<(Vec<u8>, Codec)>, Error> {
        Ok(match (part.stream(), &self.model) {
            (Some(stream), _) => Some((stream.bytes()?, stream.format.into())),
            (None, Some(model)) if self.contents.holder == Holder::Stream => {
                let is_member = model.layers().len() == 1;
                let bytes =
                    if is_member { &self.file[part.extent.clone()] } else { &self.file[..] };
                Some((joined(&[bytes])?, model.codec().clone()))
            }
            (None, _) => None,
        })
    }
}

/// An archive with other bytes on both sides of it is just one of the streams in a file.
fn declared_format(file: &[u8], options: &Options) -> Result<Option<Format>, Error> {
    let declared = detect::declared(file, options);
    let is_enclosed = declared.is_some_and(Format::is_archive)
        && detect::detect(file, options)?.is_some_and(|found| found.is_guess);
    Ok(declared.filter(|_| !is_enclosed))
}

fn guessed_format(file: &[u8], options: &mut Options) -> Result<Option<detect::Detected>, Error> {
    /// A stream has a control code among so many bytes. Text reads for long in some formats.
    const JUDGED_BYTES: usize = 4096;

    let is_text = |byte: &u8| !byte.is_ascii_control() || byte.is_ascii_whitespace();
    if file.get(..JUDGED_BYTES).is_some_and(|start| start.iter().all(is_text)) {
        return Ok(None);
    }
    let detected = detect::detect(file, &options.for_other_stream())?;
    if detected.as_ref().is_none_or(|found| found.is_guess)
        && let Some(codec) = recover::without_start(file, options)
    {
        return Ok(Some(detect::Detected::guessed(codec.outermost())));
    }
    Ok(detected)
}

/// A stream read with its damaged stretches bridged.
fn recovered(
    stream: Bytes,
    codec: &Codec,
    options: &Options,
    guesses: bool,
) -> Result<Model, Error> {
    let model = recover::read(stream, codec, options)?;
    let model = recover::bridged(&model, Reach::All, &options.job)?.unwrap_or(model);
    if guesses { Ok(recover::guessed(&model, &options.job)?.unwrap_or(model)) } else { Ok(model) }
}

impl Part {
    /// Whether it is a stream, given the plain bytes of the model that it was found in.
    pub fn is_stream(&self, model: &Model) -> bool {
        match self.plain_range() {
            Some(range) => {
                detect::declared(&model.plain()[range], &options_inside(model.options())).is_some()
            }
            None => true,
        }
    }

    /// The same as far as its first bytes show, which takes no time.
    pub fn shows_as_stream(&self, model: &Model) -> bool {
        self.plain_range().is_none_or(|range| detect::by_signature(&model.plain()[range]).is_some())
    }

    /// A model of its own, as if it were opened as a file. `outer` is the one it was found in.
    pub fn open(&self, outer: &Model, options: &Options) -> Result<Model, Error> {
        let mut options = Options { settings: Default::default(), ..options_inside(options) };
        let (bytes, format) = match &self.source {
            Source::Stream(stream) => (stream.bytes()?, Some(stream.format)),
            Source::Plain(range) => {
                let bytes = joined(&[&outer.plain()[range.clone()]])?;
                let format = detect::declared(&bytes, &options);
                let unknown = outer.last_layer().findings().unknown.ranges_in(range.clone());
                let marks = unknown.map(|bad| {
                    Stretch::new(bad.start - range.start..bad.end - range.start, Harm::Given)
                });
                let mending = Mending::of(marks);
                options.mending = (!mending.stretches().is_empty()).then(|| mending.into());
                options.is_carved = false;
                (bytes, format)
            }
        };
        let Some(format) = format else {
            return Model::encode(bytes, &Format::DEFAULT.into(), &options);
        };
        let model = recover::read(bytes.into(), &format.into(), &options)?;
        Ok(recover::bridged(&model, Reach::Stretches, &options.job)?.unwrap_or(model))
    }
}
