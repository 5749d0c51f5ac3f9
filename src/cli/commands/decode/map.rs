//! The summary of a salvage, and the lines of `--map`.

use std::io::{self, Write};

use serde_json::json;

use crate::analysis::assurance::{Mark, Verdict};
use crate::analysis::salvage::Salvage;

/// Takes marks in order, and joins those that go on from one piece of the output into the next.
pub(super) struct MapWriter<W> {
    out: W,
    summary: Salvage,
    open: Option<Mark>,
}

impl<W: Write> MapWriter<W> {
    pub fn new(out: W, verdict: Verdict, fill: u8) -> Self {
        Self { out, summary: Salvage::new(verdict, fill), open: None }
    }

    pub fn add(&mut self, mark: Mark) -> io::Result<()> {
        match &mut self.open {
            Some(last)
                if !last.bytes.is_empty()
                    && !mark.bytes.is_empty()
                    && (last.bytes.end, last.state) == (mark.bytes.start, mark.state) =>
            {
                last.bytes.end = mark.bytes.end;
                Ok(())
            }
            _ => self.open.replace(mark).map_or(Ok(()), |last| self.write(last)),
        }
    }

    pub fn finish(mut self) -> io::Result<Salvage> {
        self.open.take().map_or(Ok(()), |last| self.write(last))?;
        self.out.flush().map(|()| self.summary)
    }

    fn write(&mut self, mark: Mark) -> io::Result<()> {
        let (offset, length) = (mark.bytes.start, mark.bytes.len());
        writeln!(
            self.out,
            "{}",
            json!({ "offset": offset, "length": length, "state": mark.state.name() })
        )?;
        self.summary.add(mark);
        Ok(())
    }
}
