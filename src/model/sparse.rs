//! The index of a large stream: a snapshot for each segment, and the few segments read last.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::index::Index;
use super::segment::Segment;
use crate::codec::large::{LargeStream, Snapshot};
use crate::codec::{Error, crc32_continued};

/// Enough for a selection, the source of its copy, and a search that runs meanwhile.
const CACHED_SEGMENTS: usize = 6;
/// Of long segments fewer are kept, but never less than two.
const CACHED_BYTES: usize = 256 << 20;

pub(super) struct SegmentStart {
    pub snapshot: Snapshot,
    pub first_page: usize,
    /// The CRC-32 of the stream's bytes before it, by which a change of the file shows.
    pub stream_crc: u32,
}

pub(super) struct Sparse {
    pub stream: LargeStream,
    /// One for each checkpoint of the layer's index.
    starts: Vec<SegmentStart>,
    pub totals: Totals,
    cache: Mutex<VecDeque<(usize, Arc<Segment>)>>,
    /// Why a segment could not be read again.
    failure: OnceLock<Error>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Totals {
    pub stream_bytes: usize,
    pub stream_crc: u32,
    pub output_bytes: usize,
    pub pages: usize,
}

impl Sparse {
    pub fn new(stream: LargeStream, starts: Vec<SegmentStart>, totals: Totals) -> Self {
        Self { stream, starts, totals, cache: Mutex::default(), failure: OnceLock::new() }
    }

    /// The index of just one segment, which is at hand.
    pub fn of_segment(stream: LargeStream, segment: Segment) -> Self {
        let (stream_bytes, output_bytes) =
            (segment.stream.as_slice().end(), segment.output.as_slice().end());
        let totals = Totals {
            stream_bytes,
            output_bytes,
            pages: segment.index.checkpoints.len(),
            stream_crc: 0,
        };
        Self {
            cache: Mutex::new([(0, Arc::new(segment))].into()),
            ..Self::new(stream, Vec::new(), totals)
        }
    }

    pub fn first_page(&self, segment: usize) -> usize {
        match self.starts.get(segment) {
            Some(start) => start.first_page,
            None if segment == 0 => 0,
            None => self.totals.pages,
        }
    }

    pub fn segment_of_page(&self, page: usize) -> usize {
        self.starts.partition_point(|start| start.first_page <= page).saturating_sub(1)
    }

    pub fn failure(&self) -> Option<&Error> {
        self.failure.get()
    }

    /// `None` if the file no longer has it.
    pub fn segment(&self, number: usize, index: &Index) -> Option<Arc<Segment>> {
        let cache = || self.cache.lock().unwrap_or_else(PoisonError::into_inner);
        let cached =
            cache().iter().find(|&&(kept, _)| kept == number).map(|(_, it)| Arc::clone(it));
        let segment = match cached {
            Some(segment) => segment,
            None => {
                Arc::new(self.read(number, index).map_err(|error| self.failure.set(error)).ok()?)
            }
        };
        let mut cache = cache();
        if cache.front().is_none_or(|&(latest, _)| latest != number) {
            cache.retain(|&(kept, _)| kept != number);
            let fitting = CACHED_BYTES / segment.output.bytes.len().max(1);
            cache.truncate(fitting.clamp(2, CACHED_SEGMENTS) - 1);
            cache.push_front((number, Arc::clone(&segment)));
        }
        Some(segment)
    }

    fn read(&self, number: usize, index: &Index) -> Result<Segment, Error> {
        let changed = || Error::Unreadable("the file has changed since it was opened".into());
        let start = self.starts.get(number).ok_or_else(changed)?;
        let next = self
            .starts
            .get(number + 1)
            .map(|next| (next.snapshot.position().byte(), next.stream_crc));
        let (end, crc) = next.unwrap_or((self.totals.stream_bytes, self.totals.stream_crc));
        let items = index.items_of(number);
        let (segment, _) = Segment::read(&self.stream, &start.snapshot, end, |reader| {
            reader.decoder().items() >= items.end
        })?;
        let bytes = segment
            .stream
            .as_slice()
            .get(start.snapshot.position().byte()..end)
            .ok_or_else(changed)?;
        let is_same = crc32_continued(start.stream_crc, bytes) == crc
            && segment.index.item_count == items.end
            && segment.index.checkpoints.len() == self.first_page(number + 1) - start.first_page;
        if is_same { Ok(segment) } else { Err(changed()) }
    }
}
