//! From the bytes of a file to its contents, and from a part to its bytes.

use std::sync::Arc;

use super::large::Recovered;
use super::{Contents, Holder, Part, Source, options_inside, tar};
use crate::analysis::Diagnosis;

use crate::analysis::large::FirstPass;
use crate::analysis::recover::{self, Reach};
use crate::codec::large::LargeStream;
use crate::codec::read::{Harm, Mending, Stretch, UnknownBytes};
use crate::codec::{Codec, Error, Format, Options, detect, joined};
use crate::model::{Bytes, Doubts, Loader, Model, Reading};
use crate::spelled::has_control_codes;

/// A file, read far enough to give the bytes of any part.
pub(crate) struct Opened {
    pub contents: Contents,
    /// How its format was found, if it is a stream that declares none and nobody named one.
    pub detected: Option<detect::Detected>,
    pub(super) file: Bytes,
    /// Absent if the file is no stream.
    pub(super) model: Option<Model>,
    /// Present in place of those two if the file is not held in memory.
    pub(super) large: Option<LargeStream>,
    /// Whether that had no fault when it was first read.
    pub(super) was_sound: bool,
    pub(super) marked: UnknownBytes,
    pub(super) options: Options,
    pub(super) guesses: bool,
}

impl Opened {
    /// Reads a file as `loader` says. With `guesses`, unknown bytes are inferred where they can be.
    pub fn new(file: Bytes, loader: &Loader, guesses: bool) -> Result<Self, Error> {
        let mut opened = Self::with_diagnosis(file, loader, guesses, None)?;
        if let Some(model) = opened.model.as_ref().filter(|_| opened.contents.has_doubts()) {
            opened.contents = Contents::examined(model, &opened.options.job)?;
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
                if plain.as_ref().is_some_and(|it| it.parts.is_empty()) {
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
        Ok(Self {
            contents,
            detected,
            file,
            model,
            large: None,
            was_sound: false,
            marked,
            options,
            guesses,
        })
    }

    /// A large stream, of which a first pass has given these contents.
    pub fn of_large(
        stream: &LargeStream,
        (contents, first): (Contents, &FirstPass),
        guesses: bool,
    ) -> Result<Self, Error> {
        let Recovered { contents, stream: large, .. } =
            contents.recovered(stream, first, guesses, None)?;
        let (file, marked, options) =
            (Bytes::default(), UnknownBytes::default(), large.options.clone());
        Ok(Self {
            contents,
            detected: None,
            file,
            model: None,
            large: Some(large),
            was_sound: first.decoded.is_sound(),
            marked,
            options,
            guesses,
        })
    }

    /// Whether it is in a format whose reader takes `Options::entry` itself.
    pub fn is_archive_format(&self) -> bool {
        matches!(self.contents.holder, Holder::Archive(_))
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

    if file.get(..JUDGED_BYTES).is_some_and(|start| !has_control_codes(start)) {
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
pub(super) fn recovered(
    stream: Bytes,
    codec: &Codec,
    options: &Options,
    guesses: bool,
) -> Result<Model, Error> {
    let model = recover::read(stream, codec, options)?;
    let model = recover::bridged(&model, Reach::All, &options.job)?.unwrap_or(model);
    if guesses { Ok(recover::guessed(&model, &options.job)?.unwrap_or(model)) } else { Ok(model) }
}

/// Of a part of a large stream, so many bytes show whether it is a stream itself.
const HEAD_BYTES: usize = 64 << 10;
/// And one of up to this size is opened as a document of its own.
const MOST_TAKEN_OUT: usize = 128 << 20;

impl Part {
    /// Whether it is a stream, given the plain bytes of the model that it was found in.
    pub fn is_stream(&self, model: &Model) -> bool {
        match self.plain_range() {
            Some(range) => {
                let judged = if model.large().is_some() {
                    range.start..range.end.min(range.start + HEAD_BYTES)
                } else {
                    range
                };
                detect::declared(
                    &model.last_layer().output_range(judged),
                    &options_inside(model.options()),
                )
                .is_some()
            }
            None => true,
        }
    }

    /// The same as far as its first bytes show, which takes no time.
    pub fn shows_as_stream(&self, model: &Model) -> bool {
        let has_signature =
            |range| model.plain().get(range).and_then(detect::by_signature).is_some();
        self.plain_range().is_none_or(has_signature)
    }

    /// A model of its own, as if it were opened as a file. `outer` is the one it was found in.
    pub fn open(&self, outer: &Model, options: &Options) -> Result<Model, Error> {
        let mut options = Options { settings: Default::default(), ..options_inside(options) };
        let (bytes, format) = match &self.source {
            Source::Stream(stream) => (stream.bytes()?, Some(stream.format)),
            Source::Plain(range) => {
                if outer.large().is_some() && range.len() > MOST_TAKEN_OUT {
                    return Err(Error::Unreadable(
                        "that is too large to open from here; lzscope extract writes it".into(),
                    ));
                }
                let bytes = joined(&[&outer.last_layer().output_range(range.clone())])?;
                let format = detect::declared(&bytes, &options);
                let unknown = outer.last_layer().unknown_in(range.clone()).into_iter();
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
