//! Reading the input, within the limits that were set.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::Duration;

use color_eyre::Result;
use color_eyre::eyre::{WrapErr, bail, ensure, eyre};

use super::args::{InputArgs, SourceArgs};
use super::{output, typed};
use crate::codec::{Codec, Format, Job, Options, Settings, reserve};
use crate::files::{reason, shown};
use crate::model::{Loader, Reading};
use crate::spelled::{Spelled, Spelling};
use crate::text::{counted, grouped};

/// The first read is this large, and is what a preview is made from.
const FIRST_READ_BYTES: usize = 256 << 10;
const READ_BYTES: usize = 8 << 20;

#[derive(Clone)]
pub(super) enum Origin {
    File(PathBuf),
    StandardInput,
    /// Bytes that are at hand already, and what to call them.
    Given(&'static str, Vec<u8>),
}

#[derive(Clone)]
pub(super) struct Input {
    pub origin: Origin,
    spelling: Option<Spelling>,
    skip: usize,
    length: usize,
    max_size: usize,
    /// The latest start of a range that is said to be damaged.
    last_marked: Option<usize>,
    remark: OnceLock<String>,
}

impl SourceArgs {
    /// The input that the flags and the file name stand for. `None` if none was given.
    pub fn input(&self, file: Option<&Path>) -> Option<Input> {
        if let Some(stream) = self.typed(Settings::default()) {
            let input = self.input_from(Origin::Given("tokens", stream.bytes));
            if stream.has_doubtful_space {
                let _ = input.remark.set(typed::SPACE_REMARK.into());
            }
            return Some(input);
        }
        let origin = match (file, &self.text, &self.hex) {
            (Some(path), ..) if path == Path::new("-") => Origin::StandardInput,
            (Some(path), ..) => Origin::File(path.into()),
            (_, Some(text), _) => Origin::Given("text", text.as_encoded_bytes().into()),
            (.., Some(hex)) => Origin::Given("hex", hex.clone().into_bytes()),
            _ if io::stdin().is_terminal() => return None,
            _ => Origin::StandardInput,
        };
        Some(self.input_from(origin))
    }

    pub fn input_from(&self, origin: Origin) -> Input {
        Input {
            origin,
            spelling: self.input_encoding.or(self.hex.as_ref().map(|_| Spelling::Hex)),
            skip: self.skip.unwrap_or(0),
            length: self.length.unwrap_or(usize::MAX),
            max_size: self.max_size.unwrap_or(Options::default().max_size),
            last_marked: self.damaged.iter().map(|bytes| bytes.start).max(),
            remark: OnceLock::new(),
        }
    }

    pub fn options(&self, settings: Settings) -> Result<Options> {
        Format::check_for_any(settings)?;
        let typed = self.typed(settings);
        let defaults = Options::from(typed.as_ref().map_or(settings, |stream| stream.settings));
        let max_size = self.max_size.unwrap_or(defaults.max_size);
        let dictionary = self
            .dictionary
            .as_ref()
            .map(|path| Input::whole_file(path, max_size).read(&Job::default()));
        Ok(Options {
            dictionary: dictionary.transpose()?.map(Into::into),
            entry: self.entry.clone(),
            search_time: search_time()?,
            mending: self.marks()?,
            is_carved: self.skip.is_some_and(|skip| skip > 0),
            slips: typed.map(|stream| stream.slips.into()),
            max_size,
            ..defaults
        })
    }
}

impl InputArgs {
    pub fn input(&self) -> Result<Input> {
        self.source
            .input(self.file.as_deref())
            .ok_or_else(|| eyre!("no input: name a file, pipe one in, or use --text or --hex"))
    }

    /// What to make of the input. Without `--from` it is `unspecified`, or plain if a codec is named.
    pub fn loader(&self, unspecified: Reading) -> Result<Loader> {
        let unspecified = if self.codec.codec.is_some() { Reading::Plain } else { unspecified };
        // Only a stream can be damaged.
        let unspecified = if self.source.has_marks() { Reading::Auto } else { unspecified };
        ensure!(
            !self.source.has_marks() || self.source.from != Some(Reading::Plain),
            "--damaged and --mapfile apply to a stream, and --from plain says that this is none"
        );
        let (reading, settings) =
            (self.source.from.clone().unwrap_or(unspecified), self.codec.settings());
        match (&self.codec.codec, &reading) {
            (Some(codec), _) => codec.check_writable(settings)?,
            (None, Reading::As(format)) => format.check(settings)?,
            (None, Reading::Plain) => Codec::from(Format::DEFAULT).check(settings)?,
            (None, _) => {}
        }
        let mut options = self.source.options(settings)?;
        // With a codec, the settings are meant for the new stream.
        if self.codec.codec.is_some() {
            let slips = self.source.typed(Settings::default()).map(|stream| stream.slips.into());
            (options.settings, options.slips) = (settings, slips);
        }
        Ok(Loader { reading, codec: self.codec.codec.clone(), options })
    }

    /// The same for a command that takes only streams, where a codec can only mean their format.
    pub fn stream_loader(&self) -> Result<Loader> {
        let mut args = self.clone();
        match (args.codec.codec.take(), &args.source.from) {
            (_, Some(Reading::Plain)) => {
                bail!("this command reads a stream, so --from plain does not apply")
            }
            (Some(_), Some(_)) => bail!(
                "this command does not compress; to recompress, use: lzscope encode --from … --codec …"
            ),
            (Some(format), None) => args.source.from = Some(Reading::As(format)),
            (None, _) => {}
        }
        args.loader(Reading::Auto)
    }
}

impl Input {
    pub fn whole_file(path: &Path, max_size: usize) -> Self {
        Self {
            origin: Origin::File(path.into()),
            spelling: None,
            skip: 0,
            length: usize::MAX,
            max_size,
            last_marked: None,
            remark: OnceLock::new(),
        }
    }

    pub fn name(&self) -> String {
        match &self.origin {
            Origin::File(path) => shown(path),
            Origin::StandardInput => "stdin".into(),
            Origin::Given(name, _) => (*name).into(),
        }
    }

    /// Reads it all, and hands the first part to `on_start` as soon as that is there.
    pub fn read_with_start(&self, job: &Job, on_start: &mut dyn FnMut(&[u8])) -> Result<Vec<u8>> {
        let bytes = self.read_spelled(job, on_start)?;
        if let Some(start) = self.last_marked.filter(|&start| start >= bytes.len()) {
            bail!(
                "--damaged starts at {start:#x}, past the end of the stream, which has {}",
                counted(bytes.len(), "byte")
            );
        }
        Ok(bytes)
    }

    fn read_spelled(&self, job: &Job, on_start: &mut dyn FnMut(&[u8])) -> Result<Vec<u8>> {
        let Some(spelling) = self.spelling else { return self.read_slice(job, on_start) };
        // The slice is one of the bytes that the text spells.
        let text =
            Self { skip: 0, length: usize::MAX, ..self.clone() }.read_slice(job, &mut |_| {})?;
        let Spelled { bytes, notes, .. } = spelling
            .read(&text, self.max_size)
            .wrap_err_with(|| format!("cannot read the input as {}", spelling.name()))?;
        if !notes.is_empty() {
            let _ = self.remark.set(format!(
                "reading the {} {}",
                spelling.noun(),
                notes.join(", and ")
            ));
        }
        self.read_from(&mut &bytes[..], Some(bytes.len()), 0, job, on_start)
    }

    /// Reads it all, and tells the user what was set aside on the way.
    pub fn read(&self, job: &Job) -> Result<Vec<u8>> {
        let bytes = self.read_with_start(job, &mut |_| {})?;
        if let Some(remark) = self.remark() {
            output::say(remark);
        }
        Ok(bytes)
    }

    /// What reading has set aside or assumed, if anything.
    pub fn remark(&self) -> Option<&str> {
        self.remark.get().map(String::as_str)
    }

    fn read_slice(&self, job: &Job, on_start: &mut dyn FnMut(&[u8])) -> Result<Vec<u8>> {
        match &self.origin {
            Origin::Given(_, bytes) => {
                self.read_from(&mut &bytes[..], Some(bytes.len()), 0, job, on_start)
            }
            Origin::StandardInput => {
                self.read_from(&mut io::stdin().lock(), None, 0, job, on_start)
            }
            Origin::File(path) => {
                ensure!(
                    !path.is_dir(),
                    "{} is a directory; name a file in it, or give it to: lzscope compare",
                    self.name()
                );
                let mut file = File::open(path).map_err(|error| self.failure(&error))?;
                // Files that the system makes up as they are read claim to be empty.
                let size = file
                    .metadata()
                    .ok()
                    .filter(|about| about.is_file() && about.len() > 0)
                    .map(|about| about.len() as usize);
                let sought = file
                    .seek(SeekFrom::Start(size.map_or(0, |size| self.skip.min(size)) as u64))
                    .unwrap_or(0);
                self.read_from(&mut file, size, sought as usize, job, on_start)
            }
        }
    }

    /// Reads the slice from a source of known or unknown `size`, of which `passed` bytes are behind.
    fn read_from(
        &self,
        source: &mut dyn Read,
        size: Option<usize>,
        passed: usize,
        job: &Job,
        on_start: &mut dyn FnMut(&[u8]),
    ) -> Result<Vec<u8>> {
        let too_large = || {
            eyre!("{} is larger than --max-size ({} bytes)", self.name(), grouped(self.max_size))
        };
        let skipped = io::copy(&mut source.take((self.skip - passed) as u64), &mut io::sink())
            .map_err(|error| self.failure(&error))?;
        let skipped = passed + skipped as usize;
        ensure!(
            skipped == self.skip,
            "--skip {} lies past the end of {}, which has {}",
            self.skip,
            self.name(),
            counted(skipped, "byte")
        );
        let expected = size.map_or(0, |size| size.saturating_sub(self.skip).min(self.length));
        if expected > self.max_size {
            return Err(too_large());
        }

        job.begin("loading", expected);
        let (mut bytes, limit) = (Vec::new(), self.length.min(self.max_size.saturating_add(1)));
        loop {
            let is_first = bytes.is_empty();
            let wanted =
                if is_first { FIRST_READ_BYTES } else { READ_BYTES }.min(limit - bytes.len());
            let still_expected = expected.saturating_sub(bytes.len());
            reserve(
                &mut bytes,
                if is_first || still_expected == 0 { wanted } else { still_expected },
            )?;
            let got = source
                .take(wanted as u64)
                .read_to_end(&mut bytes)
                .map_err(|error| self.failure(&error))?;
            if bytes.len() > self.max_size {
                return Err(too_large());
            }
            if is_first {
                on_start(&bytes);
            }
            if got < wanted || bytes.len() == limit {
                bytes.shrink_to_fit();
                return Ok(bytes);
            }
            job.reach(bytes.len())?;
        }
    }

    fn failure(&self, error: &io::Error) -> color_eyre::Report {
        eyre!("cannot read {}: {}", self.name(), reason(error))
    }
}

/// The time that the environment gives each search for a cause, if it does.
fn search_time() -> Result<Option<Duration>> {
    const NAME: &str = "LZSCOPE_SEARCH_SECONDS";

    let Some(typed) = std::env::var_os(NAME) else { return Ok(None) };
    let seconds = typed.to_str().and_then(|text| text.trim().parse().ok());
    Ok(Some(Duration::from_secs(seconds.ok_or_else(|| eyre!("{NAME} must be a whole number"))?)))
}

/// Whether standard input is a file or a pipe, rather than a terminal or the null device.
#[cfg(unix)]
pub(super) fn is_piped() -> bool {
    use std::os::fd::AsFd;
    use std::os::unix::fs::{FileTypeExt, MetadataExt};

    let about =
        io::stdin().as_fd().try_clone_to_owned().and_then(|handle| File::from(handle).metadata());
    let is_null = |about: std::fs::Metadata| {
        about.file_type().is_char_device()
            && std::fs::metadata("/dev/null").is_ok_and(|null| null.rdev() == about.rdev())
    };
    !io::stdin().is_terminal() && !about.is_ok_and(is_null)
}

#[cfg(not(unix))]
pub(super) fn is_piped() -> bool {
    !io::stdin().is_terminal()
}
