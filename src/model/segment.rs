//! A few megabytes of a large stream, decoded on demand.

use super::Stats;
use super::apart::ApartBits;
use super::build::page_items;
use super::index::{Checkpoint, Index};
use crate::codec::large::{LargeStream, Reader, Snapshot};
use crate::codec::read::{OnFault, OwnedSlice};
use crate::codec::{Decoded, Error};

/// A segment is decoded between two keys, so it ends after so much output or so much stream.
pub(super) const SEGMENT_OUTPUT_BYTES: usize = 3 << 19;
pub(super) const SEGMENT_STREAM_BYTES: usize = 1 << 20;

pub(super) struct Segment {
    /// These go on beyond its end, as far as a parser looks ahead.
    pub stream: OwnedSlice,
    /// With the window before it.
    pub output: OwnedSlice,
    pub findings: Decoded,
    pub index: Index,
}

impl Segment {
    /// Reads from a snapshot until `is_done`, which must be so before a page starts after `last_page_by`.
    /// Also returns the snapshot for going on, unless the stream has ended.
    pub fn read(
        stream: &LargeStream,
        from: &Snapshot,
        last_page_by: usize,
        is_done: impl Fn(&Reader) -> bool,
    ) -> Result<(Self, Option<Snapshot>), Error> {
        let mut reader = stream.resume(from, OnFault::ReadOn);
        reader.keep_all(from.position().byte()..last_page_by)?;
        let (mut checkpoints, mut stats) = (Vec::new(), Stats::default());
        let mut apart = ApartBits::default();
        while !is_done(&reader) && reader.position().byte() <= last_page_by {
            let (cursor, first_item, offset) =
                (reader.cursor().bookmark(), reader.decoder().items(), reader.offset());
            let Some(items) = reader.trace(page_items(&cursor))? else { break };
            if !items.is_empty() {
                checkpoints.push(Checkpoint {
                    cursor,
                    first_item,
                    offset,
                    marks: stats.add(items),
                });
                apart.add(checkpoints.len() - 1, reader.tracer.apart.take());
            }
        }
        let index = Index { checkpoints, item_count: reader.decoder().items(), apart };
        let next = (!reader.cursor().is_finished()).then(|| reader.snapshot());
        let (stream, output, findings) = reader.into_kept()?;
        Ok((Self { stream, output, findings, index }, next))
    }
}
