//! The formats that their reference libraries write for us.
//!
//! Whoever chooses one of these wants the bytes and the speed that its users get, so each library is
//! set up as its own program sets it up for a file. Tokens still come from our readers alone.

#[cfg(feature = "libraries")]
mod brotli;
#[cfg(feature = "libraries")]
mod xz;
#[cfg(feature = "libraries")]
mod zstd;

#[cfg(all(test, feature = "libraries"))]
mod tests;

use std::io::{self, Read, Write};

use super::{Allowed, Error, Job, Options, Parameter, Settings, reserve};

#[cfg(feature = "libraries")]
pub(super) const ALL: &[Library] = &[zstd::LIBRARY, xz::LIBRARY, brotli::LIBRARY];
#[cfg(not(feature = "libraries"))]
pub(super) const ALL: &[Library] = &[];

/// The `brotli` program passes on so much at a time, and at the lowest levels that shows in the stream.
#[cfg(feature = "libraries")]
const PIECE_BYTES: usize = 512 << 10;

type Reader = for<'a> fn(stream: &'a [u8], dictionary: &[u8]) -> io::Result<Box<dyn Read + 'a>>;

pub(crate) struct Library {
    /// The name of the format that it writes.
    pub(super) format: &'static str,
    name: fn() -> String,
    levels: Allowed,
    /// Their default is only where a choice starts: if none is given, the library picks one.
    windows: Allowed,
    write: fn(&Order, &mut Output) -> io::Result<()>,
    reader: Reader,
}

/// What a library is asked to compress, and how.
#[cfg_attr(not(feature = "libraries"), expect(dead_code, reason = "only the libraries read it"))]
struct Order<'a> {
    plain: &'a [u8],
    level: usize,
    window: Option<usize>,
    dictionary: &'a [u8],
    job: &'a Job,
}

/// A buffer that fails where a `Vec` would abort.
struct Output(Vec<u8>);

impl Library {
    /// With its version.
    pub fn name(&self) -> String {
        (self.name)()
    }

    pub fn allowed(&self, parameter: Parameter) -> Option<Allowed> {
        match parameter {
            Parameter::Level => Some(self.levels.clone()),
            Parameter::Window => Some(self.windows.clone()),
            Parameter::MinMatch | Parameter::MaxMatch | Parameter::MinRun => None,
        }
    }

    pub fn level(&self, settings: Settings) -> usize {
        settings.level.unwrap_or(self.levels.default)
    }

    pub(super) fn write(&self, plain: &[u8], options: &Options) -> Result<Vec<u8>, Error> {
        let order = Order {
            plain,
            level: self.level(options.settings),
            window: options.settings.window,
            dictionary: options.preset(),
            job: &options.job,
        };
        let mut output = Output(Vec::new());
        (self.write)(&order, &mut output).map_err(|error| self.failure(error))?;
        Ok(output.0)
    }

    /// Decodes a stream that our reader has passed, and that gives about `expected` bytes.
    pub(super) fn read(
        &self,
        stream: &[u8],
        expected: usize,
        options: &Options,
    ) -> Result<Vec<u8>, Error> {
        let mut plain = Vec::new();
        reserve(&mut plain, expected)?;
        let read = (self.reader)(stream, options.preset())
            .and_then(|mut reader| reader.read_to_end(&mut plain));
        read.map(|_| plain).map_err(|error| self.failure(error))
    }

    fn failure(&self, error: io::Error) -> Error {
        error.downcast().unwrap_or_else(|other| Error::Library(self.name(), other.to_string()))
    }
}

#[cfg(feature = "libraries")]
impl Order<'_> {
    /// Hands the plain bytes to an encoder in pieces, so that the work can be followed and stopped.
    fn feed(&self, encoder: &mut impl Write) -> io::Result<()> {
        self.job.begin("compressing", self.plain.len());
        for (index, piece) in self.plain.chunks(PIECE_BYTES).enumerate() {
            self.job.reach(index * PIECE_BYTES).map_err(io::Error::other)?;
            encoder.write_all(piece)?;
        }
        Ok(())
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        reserve(&mut self.0, bytes.len()).map_err(io::Error::other)?;
        self.0.extend_from_slice(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
