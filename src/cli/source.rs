//! A file or a pipe as the source of a large stream.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::codec::Error;
use crate::codec::large::Source;
use crate::files::reason;

fn locked<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

fn failure(name: &str, error: &io::Error) -> Error {
    Error::Unreadable(format!("cannot read {name}: {}", reason(error)))
}

/// So many bytes of a file, from `start` on.
pub(super) struct FileSource {
    pub name: String,
    pub file: Mutex<File>,
    pub start: usize,
    pub size: usize,
}

impl Source for FileSource {
    fn read_at(&self, offset: usize, buffer: &mut [u8]) -> Result<usize, Error> {
        let count = buffer.len().min(self.size.saturating_sub(offset));
        let mut file = locked(&self.file);
        let read = file
            .seek(SeekFrom::Start((self.start + offset) as u64))
            .and_then(|_| file.read_exact(&mut buffer[..count]));
        match read {
            Ok(()) => Ok(count),
            // The stream is not known to be cut off, so this is no fault of it.
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Err(Error::Unreadable(
                format!("{} has become shorter since it was opened", self.name),
            )),
            Err(error) => Err(failure(&self.name, &error)),
        }
    }

    fn size(&self) -> Option<usize> {
        Some(self.size)
    }
}

/// A pipe that can be read again from its start, for as long as a temporary file keeps a copy.
pub(super) struct PipeSource {
    name: String,
    pipe: Mutex<Pipe>,
}

struct Pipe {
    input: Box<dyn Read + Send>,
    /// The bytes that came last, from the offset of the last read on.
    recent: Vec<u8>,
    recent_start: usize,
    has_ended: bool,
    /// Holds all before the recent bytes. `None` while there are none, or once it is given up.
    spool: Option<File>,
    keeping: Keeping,
}

/// How much of a pipe is kept.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Keeping {
    /// If it is longer, or the disk is full, it can be read only once.
    UpTo(usize),
    All,
}

impl PipeSource {
    /// `head` is what has been read of it already.
    pub fn new(name: String, head: Vec<u8>, input: Box<dyn Read + Send>) -> Self {
        let pipe = Pipe {
            input,
            recent: head,
            recent_start: 0,
            has_ended: false,
            spool: None,
            keeping: Keeping::All,
        };
        Self { name, pipe: Mutex::new(pipe) }
    }

    pub fn keep(&self, keeping: Keeping) {
        locked(&self.pipe).keeping = keeping;
    }
}

impl Source for PipeSource {
    fn read_at(&self, offset: usize, buffer: &mut [u8]) -> Result<usize, Error> {
        locked(&self.pipe).read_at(offset, buffer).map_err(|error| failure(&self.name, &error))
    }

    fn size(&self) -> Option<usize> {
        let pipe = locked(&self.pipe);
        pipe.has_ended.then(|| pipe.recent_start + pipe.recent.len())
    }

    fn can_rewind(&self) -> bool {
        let pipe = locked(&self.pipe);
        pipe.recent_start == 0 || pipe.spool.is_some()
    }
}

impl Pipe {
    fn read_at(&mut self, offset: usize, buffer: &mut [u8]) -> io::Result<usize> {
        let earlier = self.recent_start.saturating_sub(offset).min(buffer.len());
        if earlier > 0 {
            let spool = self
                .spool
                .as_mut()
                .ok_or_else(|| io::Error::other("a pipe can be read only once"))?;
            spool.seek(SeekFrom::Start(offset as u64))?;
            spool.read_exact(&mut buffer[..earlier])?;
        }
        let (offset, buffer) = (offset + earlier, &mut buffer[earlier..]);
        if buffer.is_empty() {
            return Ok(earlier);
        }
        let missing = (offset + buffer.len()).saturating_sub(self.recent_start + self.recent.len());
        if missing > 0 && !self.has_ended {
            self.retire((offset - self.recent_start).min(self.recent.len()))?;
            self.recent.try_reserve_exact(missing)?;
            self.has_ended =
                self.input.by_ref().take(missing as u64).read_to_end(&mut self.recent)? < missing;
        }
        let mut rest = self.recent.get(offset - self.recent_start..).unwrap_or_default();
        Ok(earlier + rest.read(buffer)?)
    }

    /// Moves the first of the recent bytes to the spool.
    fn retire(&mut self, count: usize) -> io::Result<()> {
        let end = self.recent_start + count;
        let is_wanted = !matches!(self.keeping, Keeping::UpTo(most) if end > most);
        let is_kept = count == 0
            || is_wanted
                && match self.add_to_spool(count) {
                    Err(error) if self.keeping == Keeping::All => {
                        return Err(io::Error::other(format!(
                            "it must be read twice, and a temporary file cannot hold it: {}",
                            reason(&error)
                        )));
                    }
                    added => added.is_ok(),
                };
        if !is_kept {
            (self.spool, self.keeping) = (None, Keeping::UpTo(0));
        }
        self.recent.drain(..count);
        self.recent_start = end;
        Ok(())
    }

    fn add_to_spool(&mut self, count: usize) -> io::Result<()> {
        let spool = match &mut self.spool {
            Some(spool) => spool,
            None => self.spool.insert(tempfile::tempfile()?),
        };
        spool.seek(SeekFrom::End(0))?;
        spool.write_all(&self.recent[..count])
    }
}

/// A source, read from its start on.
pub(super) struct Sequential<'a> {
    pub source: &'a dyn Source,
    pub offset: usize,
}

impl Read for Sequential<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let got = self.source.read_at(self.offset, buffer).map_err(io::Error::other)?;
        self.offset += got;
        Ok(got)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::testing::noise;

    #[test]
    fn a_pipe_can_be_read_again_for_as_long_as_it_is_kept() {
        let bytes = noise(1, 10_000);
        for (keeping, can_rewind) in
            [(Keeping::All, true), (Keeping::UpTo(20_000), true), (Keeping::UpTo(5000), false)]
        {
            let pipe = PipeSource::new(
                "pipe".into(),
                bytes[..700].into(),
                Box::new(io::Cursor::new(bytes[700..].to_vec())),
            );
            pipe.keep(keeping);
            for start in (0..10_000).step_by(900) {
                assert_eq!(
                    pipe.read(start..start + 1500).unwrap().bytes,
                    bytes[start..10_000.min(start + 1500)]
                );
            }
            assert_eq!((pipe.size(), pipe.can_rewind()), (Some(10_000), can_rewind));
            assert_eq!(
                pipe.read(100..9990).ok().map(|it| it.bytes),
                can_rewind.then(|| bytes[100..9990].to_vec())
            );
        }
    }
}
