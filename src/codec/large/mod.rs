//! Reading a stream that is not held in memory.
//!
//! The parsers are the usual ones. A [`Reader`] shows them a slice of the stream that moves along,
//! and lets their decoder drop all output but the window. A [`Snapshot`] of both resumes anywhere.

mod reader;
mod source;

#[cfg(test)]
mod tests;

pub(crate) use reader::{Reader, Snapshot};
pub(crate) use source::{Flipped, Source};

use std::sync::Arc;

use super::read::{Mending, OnFault};
use super::{Codec, Error, Format, Options};

/// A stream that is read as it is needed, with all that reading it takes.
#[derive(Clone)]
pub(crate) struct LargeStream {
    pub source: Arc<dyn Source>,
    pub codec: Codec,
    /// The formats of its layers, the file's own first.
    layers: Vec<Format>,
    pub options: Options,
}

impl LargeStream {
    /// `None` if some layer can only be read whole. `head` is the start of the stream.
    pub fn new(
        source: Arc<dyn Source>,
        head: &[u8],
        codec: Codec,
        options: Options,
    ) -> Option<Self> {
        let mut layers: Vec<Format> = codec.stages().iter().rev().copied().collect();
        if !layers[0].is_streamed(head)
            || !layers[1..].iter().all(|format| format.is_streamed_inside())
        {
            return None;
        }
        if let Some(inner) = layers[0].inner(head, head) {
            layers.insert(1, inner);
        }
        let mending =
            options.mending.as_ref().and_then(|it| it.clipped(source.size().unwrap_or(usize::MAX)));
        // Only a format with blocks passes over a stretch by itself.
        if mending.is_some()
            && (layers.len() > 1
                || !layers[0].on_damage().bridges_stretches() && layers[0] != Format::STORED)
        {
            return None;
        }
        Some(Self { source, codec, layers, options: Options { mending, ..options } })
    }

    /// The format of the file's own bits.
    pub fn format(&self) -> Format {
        self.layers[0]
    }

    /// Whether it can be read from a snapshot.
    pub fn can_resume(&self) -> bool {
        self.layers.len() == 1 && self.source.can_rewind()
    }

    pub fn is_chain(&self) -> bool {
        self.layers.len() > 1
    }

    pub fn reader(&self, on_fault: OnFault) -> Result<Reader, Error> {
        let mut reader =
            Reader::new(1, Arc::clone(&self.source), self.layers[0], on_fault, &self.options)?;
        for &format in &self.layers[1..] {
            reader = reader.feeding(format, on_fault, &self.options)?;
        }
        Ok(reader)
    }

    /// A reader that goes on from a snapshot. The stream may differ from there on.
    pub fn resume(&self, snapshot: &Snapshot, on_fault: OnFault) -> Reader {
        Reader::resume(Arc::clone(&self.source), snapshot, on_fault, &self.options)
    }

    pub fn with_mending(&self, mending: Mending) -> Self {
        let mending = (mending != Mending::default()).then(|| Arc::new(mending));
        Self { options: Options { mending, ..self.options.clone() }, ..self.clone() }
    }

    pub fn with_source(&self, source: impl Source + 'static) -> Self {
        Self { source: Arc::new(source), ..self.clone() }
    }

    pub fn with_options(&self, options: Options) -> Self {
        Self { options, ..self.clone() }
    }

    /// Starts a pass over the stream in the job's progress.
    pub fn begin(&self, phase: &'static str) {
        self.options.job.begin_bytes(phase, self.source.size().unwrap_or(0));
    }
}
