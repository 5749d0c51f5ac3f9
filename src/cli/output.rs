//! Data to standard output or a file, and messages to standard error.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, StdoutLock, Write};
use std::path::Path;

use color_eyre::eyre::{ensure, eyre};
use color_eyre::{Report, Result};

use super::args::OutputArgs;
use crate::analysis::flags;
use crate::files::{self, IfExists, reason, shown};

/// Writes text to standard output through a buffer.
pub(super) fn print(
    write: impl FnOnce(&mut BufWriter<StdoutLock>) -> io::Result<()>,
) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    write(&mut out).and_then(|()| out.flush()).map_err(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => error.into(),
        _ => eyre!("cannot write to standard output: {}", reason(&error)),
    })
}

/// Prints a line to standard error. If that is closed, there is nobody to tell.
pub(super) fn say_plainly(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}

pub(super) fn say(message: impl Display) {
    say_plainly(&format!("lzscope: {message}"));
}

/// An error with its causes, on one line.
pub(super) fn one_line(error: &Report) -> String {
    error.chain().map(flags::error).collect::<Vec<_>>().join(": ")
}

pub(super) fn report(error: &Report) {
    say(one_line(error));
}

/// Where a command's bytes go. It is made before the work, so that a refusal comes at once.
pub(super) struct Destination<'a> {
    file: Option<&'a Path>,
    if_exists: IfExists,
}

impl OutputArgs {
    pub fn destination(&self) -> Result<Destination<'_>> {
        Destination::new(self.output.as_deref(), self.force)
    }
}

impl<'a> Destination<'a> {
    pub fn new(path: Option<&'a Path>, force: bool) -> Result<Self> {
        let file = path.filter(|&path| path != Path::new("-"));
        if let Some(path) = file {
            ensure!(!path.is_dir(), "cannot write {}: it is a directory", shown(path));
            ensure!(
                force || !files::would_replace(path),
                "{} exists; add --force to replace it",
                shown(path)
            );
        }
        Ok(Self { file, if_exists: if force { IfExists::Replace } else { IfExists::Refuse } })
    }

    pub fn is_terminal(&self) -> bool {
        self.file.is_none() && io::stdout().is_terminal()
    }

    pub fn write(&self, bytes: &[u8]) -> Result<()> {
        ensure!(
            !self.is_terminal() || is_harmless(bytes),
            "the output is binary, and standard output is a terminal; use -o OUT or a pipe"
        );
        self.write_in_pieces(|out| Ok(out.write_all(bytes).map(|()| true)?))
    }

    /// Whether nothing shows there until all is written.
    pub fn is_drafted(&self) -> bool {
        self.file.is_some_and(files::is_drafted)
    }

    /// Has `write` make the bytes. If it fails, or does not accept them in the end, a draft is dropped.
    /// Any I/O error of its own is taken for one of writing.
    pub fn write_in_pieces(
        &self,
        write: impl FnOnce(&mut dyn Write) -> Result<bool>,
    ) -> Result<()> {
        let mut other_error = None;
        let write = |out: &mut dyn Write| {
            write(out).or_else(|error| match error.downcast::<io::Error>() {
                Ok(error) => Err(error),
                Err(error) => {
                    other_error = Some(error);
                    Ok(false)
                }
            })
        };
        match self.file {
            None => print(|out| write(out).map(drop))?,
            Some(path) => files::write_if_accepted(path, self.if_exists, |file| write(file))
                .map_err(|error| match error.kind() {
                    io::ErrorKind::BrokenPipe => error.into(),
                    _ => eyre!("cannot write {}: {}", shown(path), reason(&error)),
                })?,
        }
        other_error.map_or(Ok(()), Err)
    }
}

/// Whether the bytes are text that a terminal shows without acting on it.
fn is_harmless(bytes: &[u8]) -> bool {
    let is_text = |character: char| !character.is_control() || character == '\t';
    str::from_utf8(bytes).is_ok_and(|text| text.lines().flat_map(str::chars).all(is_text))
}
