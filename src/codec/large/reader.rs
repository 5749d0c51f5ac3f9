//! Reading a stream a batch of items at a time.

use std::ops::Range;
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};

use super::source::{Input, Source, copy};
use crate::codec::read::{Cursor, Decoder, OnFault, OwnedSlice, Sink, Slice, Tracer, UnknownBytes};
use crate::codec::{BitPos, Decoded, Error, Format, Item, Job, Options};

/// A batch makes about so much output at the most.
const BATCH_BYTES: usize = 2 << 20;
/// DEFLATE makes at most 1,032 bytes of one, so output beyond this many is no honest gzip's.
const MOST_RATIO: usize = 2000;

static ALL_KNOWN: LazyLock<UnknownBytes> = LazyLock::new(UnknownBytes::default);

pub(crate) struct Reader {
    input: Input,
    format: Format,
    cursor: Cursor,
    pub tracer: Tracer<'static>,
    /// The output from this offset on is kept. So are the window, and that of the last batch.
    pub hold_from: usize,
    /// The reader whose output this one reads.
    outer: Option<Arc<Feed>>,
    limit: Limit,
    /// Where in the stream the output last grew.
    last_output_at: usize,
    job: Job,
}

#[derive(Clone, Copy)]
struct Limit {
    max_size: usize,
    grows_with_input: bool,
}

/// All that reading needs to go on from one place. It is little larger than the window.
pub(crate) struct Snapshot {
    format: Format,
    cursor: Cursor,
    decoder: Decoder,
}

impl Snapshot {
    pub fn position(&self) -> BitPos {
        self.cursor.position()
    }

    pub fn offset(&self) -> usize {
        self.decoder.offset()
    }

    pub fn window_bytes(&self) -> usize {
        self.decoder.output().bytes.len()
    }

    pub fn items(&self) -> u64 {
        self.decoder.items()
    }

    pub fn cursor(&self) -> &Cursor {
        &self.cursor
    }

    /// A cursor and a sink to read some bytes with that are at hand.
    pub fn open(&self, on_fault: OnFault, options: &Options) -> (Cursor, Tracer<'static>) {
        let decoder = self.decoder.resumed(on_fault, options);
        (self.cursor.clone(), Tracer::new(decoder, &ALL_KNOWN).starting_at(self.position()))
    }
}

impl Reader {
    pub(super) fn new(
        layer: usize,
        source: Arc<dyn Source>,
        format: Format,
        on_fault: OnFault,
        options: &Options,
    ) -> Result<Self, Error> {
        let cursor = format.open_source(&*source, options)?;
        let decoder = Decoder::new(layer, on_fault, options).sliding(format);
        Ok(Self::resume(source, &Snapshot { format, cursor, decoder }, on_fault, options))
    }

    pub(super) fn resume(
        source: Arc<dyn Source>,
        snapshot: &Snapshot,
        on_fault: OnFault,
        options: &Options,
    ) -> Self {
        let ((cursor, tracer), at) = (snapshot.open(on_fault, options), snapshot.position().byte());
        Self {
            input: Input::new(source, at),
            format: snapshot.format,
            cursor,
            tracer,
            hold_from: usize::MAX,
            outer: None,
            limit: Limit { max_size: options.max_size, grows_with_input: options.is_size_relative },
            last_output_at: at,
            job: options.job.clone(),
        }
    }

    /// A reader of this one's output.
    pub(super) fn feeding(
        self,
        format: Format,
        on_fault: OnFault,
        options: &Options,
    ) -> Result<Self, Error> {
        let (layer, options) = (self.tracer.decoder.layer() + 1, options.quiet());
        let feed = Arc::new(Feed(Mutex::new(self)));
        let inner = Self::new(layer, feed.clone(), format, on_fault, &options)?;
        Ok(Self { outer: Some(feed), ..inner })
    }

    /// Reads these bytes of the stream at once, and keeps them and all output and answers from now on.
    pub fn keep_all(&mut self, stream: Range<usize>) -> Result<(), Error> {
        self.input.buffer = self.input.source.read(stream.start..stream.end + Slice::AHEAD + 1)?;
        self.hold_from = 0;
        self.tracer.decoder.remember_answers();
        Ok(())
    }

    pub fn position(&self) -> BitPos {
        self.cursor.position()
    }

    /// How many bytes of the file itself have been read.
    pub fn file_offset(&self) -> usize {
        self.outer.as_ref().map_or(self.position().byte(), |outer| outer.reader().file_offset())
    }

    pub fn has_outer_layer(&self) -> bool {
        self.outer.is_some()
    }

    pub fn offset(&self) -> usize {
        self.tracer.offset()
    }

    pub fn cursor(&self) -> &Cursor {
        &self.cursor
    }

    pub fn decoder(&self) -> &Decoder {
        &self.tracer.decoder
    }

    /// The part of the stream that is at hand, which holds the last batch.
    pub fn input(&self) -> Slice<'_> {
        self.input.buffer.as_slice()
    }

    pub fn output(&self) -> Slice<'_> {
        self.decoder().output()
    }

    pub fn snapshot(&self) -> Snapshot {
        let decoder = self.decoder().snapshot();
        Snapshot { format: self.format, cursor: self.cursor.bookmark(), decoder }
    }

    /// Decodes a batch. Says whether there was one.
    pub fn decode(&mut self) -> Result<bool, Error> {
        self.step(u64::MAX, |cursor, stream, tracer| cursor.decode(stream, &mut tracer.decoder))
    }

    /// Decodes a batch of about so many items, and returns those. `None` at the end.
    pub fn trace(&mut self, items: u64) -> Result<Option<&[Item]>, Error> {
        let at = self.position();
        let has_read = self.step(items, |cursor, stream, tracer| {
            tracer.start_batch(at);
            cursor.trace(stream, tracer);
        })?;
        Ok(has_read.then_some(&self.tracer.items))
    }

    /// Hands on a range of the output in pieces, each with its offset. The range may not start before
    /// the last one ended. Returns how far the output went.
    pub fn pass_on<E: From<Error>>(
        &mut self,
        Range { mut start, end }: Range<usize>,
        mut take: impl FnMut(Slice, &Decoder) -> Result<(), E>,
    ) -> Result<usize, E> {
        /// Large enough to be worth a call to the system.
        const PIECE_BYTES: usize = 128 << 10;

        while start < end {
            self.hold_from = start;
            while self.offset() < end.min(start + PIECE_BYTES) && self.decode()? {}
            let bytes = self.output().until(end).after(start);
            if bytes.is_empty() {
                break;
            }
            take(Slice { bytes, start, is_last: false }, self.decoder())?;
            start += bytes.len();
        }
        Ok(start)
    }

    fn step(
        &mut self,
        items: u64,
        read: impl FnOnce(&mut Cursor, Slice, &mut Tracer),
    ) -> Result<bool, Error> {
        let most_items = (BATCH_BYTES / Decoder::SHORT_TOKEN) as u64;
        if self.cursor.is_finished() || !self.tracer.decoder.request(items.min(most_items)) {
            return Ok(false);
        }
        let (at, offset) = (self.position().byte(), self.offset());
        self.tracer.decoder.drop_output_before(self.hold_from);
        read(&mut self.cursor, self.input.in_sight_of(at)?, &mut self.tracer);
        self.tracer.decoder.failure()?;
        if self.offset() > offset {
            self.last_output_at = self.position().byte();
        }
        self.check_limits()?;
        self.job.reach(self.position().byte())?;
        Ok(true)
    }

    fn check_limits(&self) -> Result<(), Error> {
        let Limit { max_size, grows_with_input } = self.limit;
        let earned =
            if grows_with_input { self.file_offset().saturating_mul(MOST_RATIO) } else { 0 };
        if self.offset() > max_size.max(earned) {
            return Err(Error::OutputTooLarge(max_size.max(earned)));
        }
        // A pipe may have no end. It is read on only while it makes output that a checksum will judge.
        let at = self.position().byte();
        let is_trusted = grows_with_input && self.format.has_checksum();
        let counted = if is_trusted { at - self.last_output_at } else { at };
        if counted > max_size && self.outer.is_none() && self.input.source.size().is_none() {
            return Err(Error::EndlessInput(max_size));
        }
        Ok(())
    }

    /// Decodes the rest, and returns all that was found. It has no bytes.
    pub fn finish(mut self) -> Result<Decoded, Error> {
        self.take_findings()
    }

    fn take_findings(&mut self) -> Result<Decoded, Error> {
        self.hold_from = usize::MAX;
        while self.decode()? {}
        let mut decoded = self.tracer.decoder.take_findings();
        let Some(outer) = &self.outer else { return Ok(decoded) };
        let outer = outer.reader().take_findings()?;
        if !outer.is_sound() {
            // This layer was cut off there, so its faults say nothing.
            (decoded.faults, decoded.fault_count) = Default::default();
        }
        Ok(decoded.inside(outer))
    }

    /// The stream, the output and the findings that were kept.
    pub fn into_kept(self) -> Result<(OwnedSlice, OwnedSlice, Decoded), Error> {
        let start = self.output().start;
        let mut findings = self.tracer.decoder.finish()?;
        let output =
            OwnedSlice { bytes: std::mem::take(&mut findings.bytes), start, is_last: false };
        Ok((self.input.buffer, output, findings))
    }
}

/// The output of one layer as the stream of the next. It ends at the first fault.
struct Feed(Mutex<Reader>);

impl Feed {
    fn reader(&self) -> MutexGuard<'_, Reader> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Source for Feed {
    fn read_at(&self, offset: usize, buffer: &mut [u8]) -> Result<usize, Error> {
        let (mut reader, mut got) = (self.reader(), 0);
        loop {
            let first_fault = reader.decoder().findings().faults.first().map(|fault| fault.offset);
            let sound = reader.output().until(first_fault.unwrap_or(usize::MAX));
            got += copy(sound.after(offset + got), &mut buffer[got..]);
            reader.hold_from = offset + got;
            if got == buffer.len() || first_fault.is_some() || !reader.decode()? {
                return Ok(got);
            }
        }
    }

    fn size(&self) -> Option<usize> {
        None
    }

    fn can_rewind(&self) -> bool {
        false
    }
}
