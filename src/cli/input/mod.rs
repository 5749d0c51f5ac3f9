//! Reading the input, within the limits that were set.

mod flags;
mod opening;

pub(super) use opening::Opened;

use std::fs::File;
use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use color_eyre::Result;
use color_eyre::eyre::{WrapErr, bail, ensure, eyre};

use super::{marks, output};
use crate::codec::{Error, Job, reserve};
use crate::files::{reason, shown};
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
    /// The bytes that a rescue map leaves out.
    unmapped: Arc<OnceLock<Vec<Range<usize>>>>,
    /// What reading has set aside or assumed, until it is said.
    remarks: Arc<Mutex<Vec<String>>>,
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
            unmapped: Arc::default(),
            remarks: Arc::default(),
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
        let unmapped = self.unmapped.get().and_then(|bytes| marks::unmapped_remark(bytes, size));
        self.remarks().extend(unmapped);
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
            self.remarks().push(format!(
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
        self.take_remarks().into_iter().for_each(output::say);
    }

    /// What reading has set aside or assumed since this was last asked.
    pub fn take_remarks(&self) -> Vec<String> {
        let mut remarks = std::mem::take(&mut *self.remarks());
        // An input can be read more than once.
        remarks.dedup();
        remarks
    }

    fn remarks(&self) -> MutexGuard<'_, Vec<String>> {
        self.remarks.lock().unwrap_or_else(PoisonError::into_inner)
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
        self.skip_in(source, passed)?;
        let expected = size.map_or(0, |size| size.saturating_sub(self.skip).min(self.length));
        if expected > self.max_size {
            return Err(self.too_large());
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
                return Err(self.too_large());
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
