//! Opening an input so that it is read as it is needed.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Arc;

use color_eyre::Result;
use color_eyre::eyre::ensure;

use super::{FIRST_READ_BYTES, Input, Origin};
use crate::cli::source::{FileSource, Keeping, PipeSource, Sequential};
use crate::codec::Job;
use crate::codec::large::Source;

/// An input of which only the start has been read.
pub(in crate::cli) struct Opened {
    pub source: Arc<dyn Source>,
    /// The same, if it is a pipe.
    pub pipe: Option<Arc<PipeSource>>,
    pub head: Vec<u8>,
}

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

    /// Reads a pipe to its end, where its size must be known. The limit on sizes counts from `start`.
    pub fn spool(&self, pipe: &PipeSource, start: usize, job: &Job) -> Result<()> {
        let (mut buffer, mut offset) = (vec![0; FIRST_READ_BYTES], 0);
        job.begin_bytes("loading", 0);
        while pipe.size().is_none() {
            offset += pipe.read_at(offset, &mut buffer)?;
            ensure!(offset.saturating_sub(start) <= self.max_size, self.too_large());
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
