//! Ruling a flip out under a range coder, by decoding on from a copy of the state just before it.
//!
//! With a wrong flip all that follows is noise, and noise soon has a distance that reaches too far.
//! That is also why the true flip lies not far before the fault, so bits are tried from there backwards.

use std::ops::Range;

use crate::analysis::diagnose::flip::search::{Search, Sweep};
use crate::codec::read::{Cursor, Decoder, OnFault};
use crate::codec::{BitPos, Span};

/// So many bytes share one decoding of all before them.
const TASK_BYTES: usize = 64;
/// A reading that gets so far past the fault is worth decoding in full.
const PAST_FAULT_BYTES: usize = 4096;
const BATCH_ITEMS: u64 = 256;

/// Tries the bits of these bytes of the stream, the last first.
pub(super) fn try_bytes(search: &Search, bytes: Range<usize>) {
    let (tasks, order) = (bytes.len().div_ceil(TASK_BYTES), search.layer.format().bit_order());
    search.begin(tasks);
    search.share_out(tasks, Sweep::Any, |taken, stream| {
        search.reach(taken);
        let end = bytes.end - taken * TASK_BYTES;
        let start = end.saturating_sub(TASK_BYTES).max(bytes.start);
        let Some(state) = state_before(search, start) else { return };
        for bit in Span::of_bytes(start..end).positions().rev() {
            if !search.goes_on(Sweep::Any) {
                return;
            }
            order.flip(stream, bit);
            let survives = gets_past_the_fault(search, stream, &state);
            order.flip(stream, bit);
            if survives {
                search.confirm(stream, bit);
            }
        }
    });
}

/// A reader that has not yet looked at this byte.
fn state_before(search: &Search, byte: usize) -> Option<(Cursor, Decoder)> {
    /// Reading goes on for a few items after it is asked to pause, and the coder is a byte ahead.
    const MARGIN_ITEMS: u64 = 8;
    const MARGIN_BYTES: usize = 2;

    let (layer, options) = (search.layer, search.options());
    let item = layer.detailed_at_bit(BitPos::of_byte(byte.saturating_sub(MARGIN_BYTES)))?;
    let items = item.number().saturating_sub(MARGIN_ITEMS);
    let mut cursor = layer.format().open(layer.stream(), options).ok()?;
    let mut decoder = Decoder::new(1, OnFault::Stop, options).sliding(layer.format());
    while decoder.items() < items
        && !cursor.is_finished()
        && decoder.request(items - decoder.items())
    {
        decoder.drop_output_before(usize::MAX);
        cursor.decode(layer.stream(), &mut decoder);
    }
    Some((cursor, decoder))
}

fn gets_past_the_fault(
    search: &Search,
    stream: &[u8],
    (cursor, decoder): &(Cursor, Decoder),
) -> bool {
    let (mut cursor, mut decoder) = (cursor.clone(), decoder.snapshot());
    let goal = search.fault.bit.byte() + PAST_FAULT_BYTES;
    while cursor.position().byte() < goal && !cursor.is_finished() && decoder.request(BATCH_ITEMS) {
        cursor.decode(stream, &mut decoder);
    }
    decoder.findings().is_sound()
}
