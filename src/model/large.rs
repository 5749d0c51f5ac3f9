//! The model of a stream that is not held in memory.

use std::sync::Arc;

use super::apart::ApartBits;
use super::build::page_items;
use super::index::{Checkpoint, Index, Marks};
use super::page::PageCache;
use super::segment::{SEGMENT_OUTPUT_BYTES, SEGMENT_STREAM_BYTES, Segment};
use super::sparse::{SegmentStart, Sparse, Totals};
use super::{Author, Doubts, Layer, Model, Stats};
use crate::codec::large::{LargeStream, Reader, Snapshot};
use crate::codec::read::{OnFault, Scope, Sink};
use crate::codec::{Decoded, Error, Job, Span, SpanCover, crc32_continued};

/// With more segments than this, or more bytes in their snapshots, each two become one.
const MOST_SEGMENTS: usize = 6000;
const MOST_SNAPSHOT_BYTES: usize = 256 << 20;
/// Bytes are counted so many at a time.
const COUNTED_BYTES: usize = 256 << 10;

/// What is kept of a large stream.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Keeping {
    /// The figures and the faults, but no way back to any item.
    Figures,
    Index,
}

impl Model {
    /// Reads a stream of one layer from end to end.
    pub(crate) fn read_large(stream: &LargeStream, keeping: Keeping) -> Result<Self, Error> {
        let mut reader = stream.reader(OnFault::ReadOn)?;
        let (mut stats, mut segments) = (Stats::default(), Segments::new(keeping));
        stream.begin("indexing");
        reader.hold_from = 0;
        loop {
            segments.start_if_due(&reader);
            let start = reader.position().byte();
            let Some(items) = reader.trace(page_items(reader.cursor()))? else { break };
            let marks = (!items.is_empty()).then(|| stats.add(items));
            segments.add_page(marks, reader.input().get(start..reader.position().byte()));
            reader.tracer.apart.take().for_each(|span| segments.add_apart(span));
            if reader.offset() >= reader.hold_from + COUNTED_BYTES || reader.cursor().is_finished()
            {
                stats.count_bytes(reader.output().after(reader.hold_from));
                reader.hold_from = reader.offset();
            }
        }
        reader.tracer.close(Scope::Member);
        stats.take_from(&mut reader.tracer);
        segments.end_last();
        let Segments { checkpoints, starts, totals, apart, .. } = segments;
        let totals = Totals {
            stream_bytes: reader.position().byte(),
            output_bytes: reader.offset(),
            ..totals
        };
        let index = Index { checkpoints, item_count: reader.decoder().items(), apart };
        // Segments are read long after the job of loading has ended.
        let later = stream.with_options(stream.options.for_job(&Job::default()));
        let layer =
            Layer::of_sparse(Sparse::new(later, starts, totals), index, reader.finish()?, stats);
        Ok(Self {
            layers: vec![layer],
            codec: stream.codec.clone(),
            options: stream.options.clone(),
            author: Author::Unknown,
            doubts: Doubts::default(),
            is_partial: false,
        })
    }

    /// The stream, if it is not held in memory. Such a model has no bytes to give as a whole.
    pub(crate) fn large(&self) -> Option<&LargeStream> {
        self.layers[0].sparse.as_ref().map(|sparse| &sparse.stream)
    }

    /// Why some of a large stream could not be read again, if so.
    pub(crate) fn read_failure(&self) -> Option<&Error> {
        self.layers[0].sparse.as_ref()?.failure()
    }
}

impl Layer {
    /// The segments of a large stream in turn, each as a layer that has only those items and faults.
    pub(crate) fn segments(
        stream: &LargeStream,
    ) -> Result<impl Iterator<Item = Result<Self, Error>>, Error> {
        let mut next = Some(stream.reader(OnFault::ReadOn)?.snapshot());
        Ok(std::iter::from_fn(move || {
            let from = next.take()?;
            // Each starts by copying the window, which must not outweigh the rest.
            let scale = from.window_bytes().div_ceil(SEGMENT_OUTPUT_BYTES).max(1);
            let is_done =
                |reader: &Reader| reader.offset() >= from.offset() + scale * SEGMENT_OUTPUT_BYTES;
            let read = Segment::read(
                stream,
                &from,
                from.position().byte() + scale * SEGMENT_STREAM_BYTES,
                is_done,
            );
            Some(read.map(|(segment, after)| {
                next = after;
                let (item_count, apart) = (segment.index.item_count, ApartBits::default());
                let index = Index { checkpoints: vec![checkpoint_at(&from)], item_count, apart };
                let Decoded { faults, fault_count, .. } = &segment.findings;
                let findings = Decoded {
                    faults: faults.clone(),
                    fault_count: *fault_count,
                    ..Decoded::default()
                };
                Self::of_sparse(
                    Sparse::of_segment(stream.clone(), segment),
                    index,
                    findings,
                    Stats::default(),
                )
            }))
        }))
    }

    fn of_sparse(sparse: Sparse, index: Index, findings: Decoded, stats: Stats) -> Self {
        Self {
            format: sparse.stream.format(),
            stream: Arc::default(),
            output: Arc::default(),
            findings,
            index,
            sparse: Some(sparse.into()),
            stats,
            pages: PageCache::default(),
        }
    }
}

fn checkpoint_at(snapshot: &Snapshot) -> Checkpoint {
    Checkpoint {
        cursor: snapshot.cursor().clone(),
        first_item: snapshot.items(),
        offset: snapshot.offset(),
        marks: Marks::default(),
    }
}

/// The segments of a stream, as it is read for the first time.
struct Segments {
    keeping: Keeping,
    checkpoints: Vec<Checkpoint>,
    starts: Vec<SegmentStart>,
    totals: Totals,
    apart: ApartBits,
    /// The same for the last segment, while it grows.
    last_apart: SpanCover,
    /// How many times the usual size a segment has.
    scale: usize,
}

impl Segments {
    fn new(keeping: Keeping) -> Self {
        Self {
            keeping,
            checkpoints: Vec::new(),
            starts: Vec::new(),
            totals: Totals::default(),
            apart: ApartBits::default(),
            last_apart: SpanCover::default(),
            scale: 1,
        }
    }

    fn start_if_due(&mut self, reader: &Reader) {
        let is_full = |last: &SegmentStart| {
            reader.offset() >= last.snapshot.offset() + self.scale * SEGMENT_OUTPUT_BYTES
                || reader.position().byte()
                    >= last.snapshot.position().byte() + self.scale * SEGMENT_STREAM_BYTES
        };
        if self.keeping == Keeping::Figures
            || reader.cursor().is_finished()
            || !self.starts.last().is_none_or(is_full)
        {
            return;
        }
        self.end_last();
        let is_heavy = || {
            self.starts.iter().map(|it| it.snapshot.window_bytes()).sum::<usize>()
                > MOST_SNAPSHOT_BYTES
        };
        if self.starts.len() == MOST_SEGMENTS || self.starts.len().is_multiple_of(2) && is_heavy() {
            self.join_pairs();
        }
        let snapshot = reader.snapshot();
        self.checkpoints.push(checkpoint_at(&snapshot));
        self.starts.push(SegmentStart {
            snapshot,
            first_page: self.totals.pages,
            stream_crc: self.totals.stream_crc,
        });
    }

    fn add_apart(&mut self, span: Span) {
        if self.keeping == Keeping::Index {
            self.last_apart.add(span);
        }
    }

    fn end_last(&mut self) {
        self.apart.add(self.starts.len().saturating_sub(1), self.last_apart.take());
    }

    fn join_pairs(&mut self) {
        self.apart.join_pairs();
        for pair in self.checkpoints.chunks_exact_mut(2) {
            pair[0].marks = pair[0].marks.with(pair[1].marks);
        }
        self.checkpoints = std::mem::take(&mut self.checkpoints).into_iter().step_by(2).collect();
        self.starts = std::mem::take(&mut self.starts).into_iter().step_by(2).collect();
        self.scale *= 2;
    }

    /// A batch without items has no marks, and is no page.
    fn add_page(&mut self, marks: Option<Marks>, stream: Option<&[u8]>) {
        let Some(last) = self.checkpoints.last_mut() else { return };
        self.totals.stream_crc =
            crc32_continued(self.totals.stream_crc, stream.unwrap_or_default());
        if let Some(marks) = marks {
            last.marks = last.marks.with(marks);
            self.totals.pages += 1;
        }
    }
}
