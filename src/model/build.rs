//! The one pass over a stream that makes a layer.

use std::sync::Arc;

use super::apart::ApartBits;
use super::index::{Checkpoint, Index};
use super::page::PageCache;
use super::{Bytes, Layer, Stats};
use crate::codec::read::{Cursor, Decoder, OnFault, Scope, Sink, Tracer};
use crate::codec::{Error, Format, Options};

/// Items between two checkpoints. They are read again in about a tenth of a millisecond, and the
/// index stays at a few percent of the data even when every token is one byte.
const PAGE_ITEMS: u64 = 1024;
/// Enough output for any first screen.
const PREVIEW_BYTES: usize = 64 << 10;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    Whole,
    /// The stream is only the start of one, so reading stops well before its false end.
    Preview,
}

/// A reader with a large state gets longer pages, so that fewer copies of it are kept.
pub(super) fn page_items(cursor: &Cursor) -> u64 {
    cursor.page_items().unwrap_or(0).max(PAGE_ITEMS)
}

pub(super) fn layer(
    format: Format,
    stream: Bytes,
    outer: &[Layer],
    options: &Options,
    extent: Extent,
) -> Result<Layer, Error> {
    let damaged =
        if outer.is_empty() { options.unbridged(format, &stream)? } else { Default::default() };
    let doubtful = outer.last().map_or(&damaged, |layer| &layer.findings.unknown);
    let mut decoder = Decoder::new(outer.len() + 1, OnFault::ReadOn, options);
    decoder.list_entries();
    let mut tracer = Tracer::new(decoder, doubtful);
    let inside = outer.last().map(|outer| options.inside(&outer.findings));
    let mut cursor = format.open(&stream, inside.as_ref().unwrap_or(options))?;
    let (mut checkpoints, mut stats) = (Vec::new(), Stats::default());
    let mut apart = ApartBits::default();

    options.job.begin("reading", stream.len());
    while !cursor.is_finished() && tracer.decoder.request(page_items(&cursor)) {
        let (bookmark, first_item, offset) =
            (cursor.bookmark(), tracer.decoder.items(), tracer.offset());
        tracer.items.clear();
        cursor.trace(&*stream, &mut tracer);
        if !tracer.items.is_empty() && !tracer.decoder.has_failed() {
            apart.add(checkpoints.len(), tracer.apart.take());
            checkpoints.push(Checkpoint {
                cursor: bookmark,
                first_item,
                offset,
                marks: stats.add(&tracer.items),
            });
        }
        options.job.reach(cursor.position().byte())?;
        let has_enough =
            tracer.offset() >= PREVIEW_BYTES || cursor.position().byte() > stream.len() / 2;
        if extent == Extent::Preview && has_enough {
            break;
        }
    }

    tracer.close(Scope::Member);
    stats.take_from(&mut tracer);
    let decoder = tracer.decoder;
    let index = Index { checkpoints, item_count: decoder.items(), apart };
    let mut findings = decoder.finish()?;
    if extent == Extent::Preview {
        (findings.faults, findings.warnings, findings.fault_count) = Default::default();
    }
    outer.last().into_iter().for_each(|outer| findings.inherit(&outer.findings));
    let output = Arc::new(std::mem::take(&mut findings.bytes));
    stats.count_bytes(&output);
    Ok(Layer {
        format,
        stream,
        output,
        findings,
        index,
        sparse: None,
        stats,
        pages: PageCache::default(),
    })
}
