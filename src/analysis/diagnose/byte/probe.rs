//! Ruling an edit out by the tokens that follow it.
//!
//! The edited stream is read from the token before the edit. A wrong edit soon breaks a rule, makes
//! an odd match, or falls back into step with the old tokens at an offset that the stated size
//! forbids. Most are out after a handful of tokens.

use std::mem::discriminant;

use super::edit::{Change, Edit};
use super::signs::Lead;
use crate::codec::read::{Cursor, Lister};
use crate::codec::{BitPos, FaultCode, Format, Item, Kind};
use crate::model::Layer;

/// A probe reads so far past the sign: some 200 matches, of which a shift would make dozens odd.
pub(super) const PROBE_BITS: u64 = 4096;
/// So many items are read before they are judged.
const BATCH: usize = 3;
/// No DEFLATE match reaches farther.
const WINDOW: usize = Format::DEFLATE_WINDOW;

pub(super) struct Probe<'a> {
    layer: &'a Layer,
    lead: &'a Lead,
    /// By how many bytes the output must grow, if that is known.
    size_gap: Option<i64>,
    /// The items of the damaged stream, as far as a probe reads.
    old: Vec<Item>,
}

/// The state of reading just before a byte, and room to read on from there.
struct Start {
    cursor: Cursor,
    offset: usize,
    /// The output from the offset `base` on.
    output: Vec<u8>,
    base: usize,
    lister: Lister<'static>,
}

impl<'a> Probe<'a> {
    pub fn new(layer: &'a Layer, lead: &'a Lead, size_gap: Option<i64>) -> Self {
        let bits = BitPos::of_byte(lead.bytes.start)..lead.sign + PROBE_BITS;
        Self { layer, lead, size_gap, old: layer.items_near_bits(bits).collect() }
    }

    /// Those of the changes to the byte at `at` that cannot be ruled out.
    pub fn survivors(&self, at: usize, changes: &[Change]) -> Vec<Edit> {
        let (mut start, mut survivors) = (self.start_before(BitPos::of_byte(at)), Vec::new());
        for kind in changes.chunk_by(|left, right| discriminant(left) == discriminant(right)) {
            let Ok(mut stream) = (Edit { at, change: kind[0] }).applied_to(self.layer.stream())
            else {
                break;
            };
            // The paused parser counts on the bytes that it knew.
            stream.resize(stream.len().max(self.layer.stream().len()), 0);
            for &change in kind {
                if let Change::Set(value) | Change::Insert(value) = change {
                    stream[at] = value;
                }
                if self.survives(&stream, Edit { at, change }, &mut start) {
                    survivors.push(Edit { at, change });
                }
            }
        }
        survivors
    }

    fn start_before(&self, bit: BitPos) -> Start {
        let layer = self.layer;
        let (mut cursor, mut offset) =
            layer.cursor_at_page(layer.pages_of_bits(bit..bit + 1).start);
        let (mut ahead, mut walked) = (cursor.clone(), layer.lister(offset));
        while !ahead.is_finished() && ahead.position() <= bit {
            cursor = ahead.clone();
            offset = walked.items.last().map_or(offset, |item| item.output().end);
            walked.wanted = walked.items.len() + 1;
            ahead.list(layer.stream(), &mut walked);
        }
        let base = offset.saturating_sub(WINDOW);
        let output = layer.output()[base..offset].to_vec();
        Start { cursor, offset, output, base, lister: Lister::probing(offset, 0) }
    }

    fn survives(&self, stream: &[u8], edit: Edit, start: &mut Start) -> bool {
        let Start { output, lister, base, .. } = start;
        let mut cursor = start.cursor.clone();
        output.truncate(start.offset - *base);
        lister.restart(start.offset);
        while cursor.position() < self.lead.sign + PROBE_BITS && !cursor.is_finished() {
            let seen = lister.items.len();
            lister.wanted = seen + BATCH;
            cursor.list(stream, lister);
            for item in &lister.items[seen..] {
                if let Some(verdict) = carry_out(item, output) {
                    return verdict;
                }
            }
            let mut pairs = lister.items[seen.saturating_sub(1)..].windows(2);
            if lister.items.last().is_some_and(|last| self.misses_the_size(edit, last))
                || pairs
                    .any(|pair| self.lead.habit.is_broken_by([&pair[0], &pair[1]], output, *base))
            {
                return false;
            }
        }
        true
    }

    /// Whether an item after the edit is an old one again, but has not moved as the size demands.
    fn misses_the_size(&self, edit: Edit, item: &Item) -> bool {
        let is_past_edit = item.bit.byte() > edit.at && item.kind.is_token();
        let Some(gap) = self.size_gap.filter(|_| is_past_edit) else { return false };
        let found = self.old.binary_search_by_key(&edit.change.origin_of(item.bit), |old| old.bit);
        found
            .map(|index| &self.old[index])
            .is_ok_and(|old| old.kind == item.kind && item.offset as i64 - old.offset as i64 != gap)
    }
}

/// Appends an item's bytes. If the probe ends at it, says whether the edit survives.
fn carry_out(item: &Item, output: &mut Vec<u8>) -> Option<bool> {
    match item.kind {
        Kind::Literal { value } => output.push(value),
        Kind::Match { distance } if (1..=output.len()).contains(&distance) => {
            (0..item.length).for_each(|_| output.push(output[output.len() - distance]));
        }
        Kind::Structure { .. } => {}
        // The parser still goes by the damaged archive's directory, so only decoding can tell.
        Kind::Fault { code } => return Some(code == FaultCode::BadHeader),
        _ => return Some(true),
    }
    None
}
