//! Getting the bytes of the parts of a file.

use std::io::{self, Write};
use std::ops::Range;

use super::opening::{Opened, recovered};
use super::{Part, Source, options_inside};
use crate::analysis::salvage;
use crate::codec::large::Reader;
use crate::codec::read::{OnFault, UnknownBytes};
use crate::codec::{Codec, Error, Job, joined};

/// Gives parts in the order of the file, with `fill` for each unknown byte.
pub(crate) struct Extractor<'a> {
    opened: &'a Opened,
    fill: u8,
    /// How far a large stream has been read again.
    reader: Option<Reader>,
}

impl Opened {
    pub fn extractor(&self, fill: u8) -> Extractor<'_> {
        Extractor { opened: self, fill, reader: None }
    }

    pub fn job(&self) -> &Job {
        &self.options.job
    }
}

/// An error of reading or of writing, while a part is passed on.
struct Failure(io::Error);

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self(io::Error::other(error))
    }
}

impl Extractor<'_> {
    /// Starts on the job's progress.
    pub fn begin(&self) {
        match &self.opened.large {
            Some(stream) => stream.begin("writing"),
            None => self.opened.job().begin("writing", 0),
        }
    }

    /// A container that was found among other bytes is written as the file that it is. An error of
    /// reading comes wrapped, for [`Self::reading_error`].
    pub fn write(&mut self, part: &Part, out: &mut dyn Write) -> io::Result<()> {
        self.pass_on(part, out).map_err(|Failure(error)| error)
    }

    fn pass_on(&mut self, part: &Part, out: &mut dyn Write) -> Result<(), Failure> {
        let (Some(stream), Some(range)) = (&self.opened.large, part.plain_range()) else {
            return out.write_all(&self.bytes_of(part)?).map_err(Failure);
        };
        let reader = match &mut self.reader {
            Some(reader) => reader,
            None => self.reader.insert(stream.reader(OnFault::ReadOn)?),
        };
        let end = reader.pass_on(range.clone(), |piece, decoder| {
            out.write_all(&decoder.filled(piece, self.fill)).map_err(Failure)
        })?;
        if end < range.end { Err(changed().into()) } else { Ok(()) }
    }

    /// Sets an error of reading apart from one of writing.
    pub fn reading_error(result: io::Result<()>) -> Result<io::Result<()>, Error> {
        match result.map_err(io::Error::downcast::<Error>) {
            Err(Ok(reading)) => Err(reading),
            Err(Err(writing)) => Ok(Err(writing)),
            Ok(()) => Ok(Ok(())),
        }
    }

    /// Fails if a large stream was sound when it was listed, and is not now.
    pub fn finish(self) -> Result<(), Error> {
        let reader = self.reader.filter(|_| self.opened.was_sound);
        if reader.map(Reader::finish).transpose()?.is_none_or(|read| read.is_sound()) {
            Ok(())
        } else {
            Err(changed())
        }
    }

    /// The bytes of a part of a file that is held in memory.
    pub fn bytes_of(&self, part: &Part) -> Result<Vec<u8>, Error> {
        match &part.source {
            Source::Plain(range) => self.plain_bytes(range.clone()),
            Source::Stream(stream) if stream.format.is_container() => stream.bytes(),
            Source::Stream(stream) => {
                let (codec, options) =
                    (Codec::from(stream.format), options_inside(&self.opened.options));
                if stream.fault.is_none() {
                    return Ok(codec.decode(&stream.bytes()?, &options)?.bytes);
                }
                let model =
                    recovered(stream.bytes()?.into(), &codec, &options, self.opened.guesses)?;
                Ok(salvage::filled(&model, self.fill))
            }
        }
    }

    fn plain_bytes(&self, range: Range<usize>) -> Result<Vec<u8>, Error> {
        let no_guesses = UnknownBytes::default();
        let (all, unknown, guessed) = match &self.opened.model {
            Some(model) => (
                model.plain(),
                &model.last_layer().findings().unknown,
                &model.last_layer().findings().guessed,
            ),
            None => (&self.opened.file[..], &self.opened.marked, &no_guesses),
        };
        let mut bytes = joined(&[all.get(range.clone()).ok_or_else(changed)?])?;
        unknown.fill_from(range.start, &mut bytes, self.fill, guessed);
        Ok(bytes)
    }
}

fn changed() -> Error {
    Error::Unreadable(
        "the input has changed while it was being read, so what was written may be wrong".into(),
    )
}
