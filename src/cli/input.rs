//! Reading the input, within the limits that were set.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use color_eyre::Result;
use color_eyre::eyre::{WrapErr, bail, ensure, eyre};

use super::args::{InputArgs, SourceArgs};
use super::source::{FileSource, Keeping, PipeSource, Sequential};
use super::{output, typed};
use crate::codec::large::Source;
use crate::codec::{Codec, Error, Format, Job, Options, Settings, reserve};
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

/// An input of which only the start has been read.
pub(super) struct Opened {
    pub source: Arc<dyn Source>,
    /// The same, if it is a pipe.
    pub pipe: Option<Arc<PipeSource>>,
    pub head: Vec<u8>,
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
            is_size_relative: self.max_size.is_none(),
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
        self.check_marks(bytes.len())?;
        Ok(bytes)
    }

    fn check_marks(&self, size: usize) -> Result<()> {
        if let Some(start) = self.last_marked.filter(|&start| start >= size) {
            bail!(
                "--damaged starts at {start:#x}, past the end of the stream, which has {}",
                counted(size, "byte")
            );
        }
        Ok(())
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
        self.say_remark();
        Ok(bytes)
    }

    pub fn say_remark(&self) {
        self.remark().into_iter().for_each(output::say);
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
        let too_large = || self.too_large();
        self.skip_in(source, passed)?;
        let expected = size.map_or(0, |size| size.saturating_sub(self.skip).min(self.length));
        if expected > self.max_size {
            return Err(too_large());
        }

        job.begin_bytes("loading", expected);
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

    /// Moves to the start of the slice, in a source of which `passed` bytes are behind.
    fn skip_in(&self, source: &mut dyn Read, passed: usize) -> Result<()> {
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
        Ok(())
    }

    fn too_large(&self) -> color_eyre::Report {
        eyre!("{} is larger than --max-size ({} bytes)", self.name(), grouped(self.max_size))
    }

    fn failure(&self, error: &io::Error) -> color_eyre::Report {
        match error.get_ref().and_then(|inner| inner.downcast_ref::<Error>()) {
            Some(named) => named.clone().into(),
            None => eyre!("cannot read {}: {}", self.name(), reason(error)),
        }
    }
}

/// Reading as it is needed.
impl Input {
    /// Reads more than `head_bytes` of a file or a pipe, if it has so many. `None` for other input, and
    /// for a file that the usual way of reading has something to say about.
    pub fn open(
        &self,
        head_bytes: usize,
        on_start: &mut dyn FnMut(&[u8]),
    ) -> Result<Option<Opened>> {
        let mut pipe: Box<dyn Read + Send> = match &self.origin {
            _ if self.spelling.is_some() => return Ok(None),
            Origin::Given(..) => return Ok(None),
            Origin::StandardInput => Box::new(io::stdin()),
            Origin::File(path) if path.is_dir() => return Ok(None),
            Origin::File(path) => {
                let mut file = File::open(path).map_err(|error| self.failure(&error))?;
                match size_of(&mut file) {
                    Some(size) if size < self.skip => return Ok(None),
                    Some(size) => {
                        return self.open_file(file, size, head_bytes, on_start).map(Some);
                    }
                    None => Box::new(file),
                }
            }
        };
        self.skip_in(&mut pipe, 0)?;
        let (mut pipe, mut head) = (pipe.take(self.length as u64), Vec::new());
        let mut read = |head: &mut Vec<u8>, end: usize| {
            pipe.by_ref()
                .take((end - head.len()) as u64)
                .read_to_end(head)
                .map_err(|error| self.failure(&error))
        };
        read(&mut head, FIRST_READ_BYTES)?;
        on_start(&head);
        // A terminal would wait for a second end of its input.
        if head.len() == FIRST_READ_BYTES {
            read(&mut head, head_bytes + 1)?;
        }
        if head.len() <= head_bytes {
            return Ok(Some(Opened { source: Arc::new(head.clone()), pipe: None, head }));
        }
        let pipe = Arc::new(PipeSource::new(self.name(), head.clone(), Box::new(pipe)));
        Ok(Some(Opened { source: pipe.clone(), pipe: Some(pipe), head }))
    }

    fn open_file(
        &self,
        file: File,
        size: usize,
        head_bytes: usize,
        on_start: &mut dyn FnMut(&[u8]),
    ) -> Result<Opened> {
        let size = (size - self.skip).min(self.length);
        let source = FileSource { name: self.name(), file: file.into(), start: self.skip, size };
        let head = source.read(0..head_bytes + 1)?.bytes;
        on_start(&head[..head.len().min(FIRST_READ_BYTES)]);
        Ok(Opened { source: Arc::new(source), pipe: None, head })
    }

    /// Reads all of what was opened. A `pipe` need then be kept no longer.
    pub fn read_source(
        &self,
        source: &dyn Source,
        pipe: Option<&PipeSource>,
        job: &Job,
    ) -> Result<Vec<u8>> {
        pipe.inspect(|pipe| pipe.keep(Keeping::UpTo(0)));
        let whole = Self { skip: 0, length: usize::MAX, ..self.clone() };
        let bytes = whole.read_from(
            &mut Sequential { source, offset: 0 },
            source.size(),
            0,
            job,
            &mut |_| {},
        )?;
        self.check_marks(bytes.len())?;
        Ok(bytes)
    }

    /// Reads a pipe to its end, for a format that is read from there.
    pub fn spool(&self, pipe: &PipeSource, job: &Job) -> Result<()> {
        let (mut buffer, mut offset) = (vec![0; FIRST_READ_BYTES], 0);
        job.begin_bytes("loading", 0);
        while pipe.size().is_none() {
            offset += pipe.read_at(offset, &mut buffer)?;
            ensure!(offset <= self.max_size, self.too_large());
            job.reach(offset)?;
        }
        Ok(())
    }

    /// Holds the size of a large stream against the flags. Only a limit that was given applies to it.
    pub fn check_size(&self, size: Option<usize>, is_size_relative: bool) -> Result<()> {
        let Some(size) = size else { return Ok(()) };
        ensure!(is_size_relative || size <= self.max_size, self.too_large());
        self.check_marks(size)
    }
}

/// The size of a file or a disk that can be read at any place.
fn size_of(file: &mut File) -> Option<usize> {
    let about = file.metadata().ok()?;
    #[cfg(unix)]
    if std::os::unix::fs::FileTypeExt::is_block_device(&about.file_type()) {
        return file.seek(SeekFrom::End(0)).ok().map(|size| size as usize);
    }
    // Files that the system makes up as they are read claim to be empty, or to fill a page.
    (about.is_file() && about.len() > FIRST_READ_BYTES as u64).then_some(about.len() as usize)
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
