//! Ruling a flip out without decoding the stream.
//!
//! After a flip, the tokens are read again only until they fall back into step with the old ones.
//! From there on nothing changes, so that short stretch tells whether a fault remains, how the size
//! changes, and, if it does not, how the checksum does.

use std::ops::Range;
use std::sync::OnceLock;

use super::linear::Weights;
use crate::codec::read::{Cursor, Lister};
use crate::codec::{BitPos, Checksum, Fault, FaultCode, Item, Kind, Mismatch, Span, Subject};
use crate::model::Layer;

/// Codes fall back into step within a few dozen tokens. Those that are still out of step after this
/// many are rare enough to be left for decoding to judge.
const PROBE_ITEMS: usize = 400;
/// A probe reads so many items before it looks again whether it is in step: few while they are
/// tokens, and more once a changed code table means that it will not be soon.
const TOKEN_BATCH: usize = 3;
const STRUCTURE_BATCH: usize = 64;

/// What the faults of a layer demand of a flip.
pub(super) struct Constraints<'a> {
    layer: &'a Layer,
    first: Option<&'a Fault>,
    /// The first fault that no change in the output's size could clear.
    hard_fault: Option<BitPos>,
    /// The first checksum over the output that fails: its kind, its bytes and its values.
    failed: Option<(Checksum, Range<usize>, &'a Mismatch)>,
    /// By how many bytes the output must grow, if the stream states its size.
    size_gap: Option<i64>,
    weights: OnceLock<Option<Weights>>,
}

impl<'a> Constraints<'a> {
    pub fn new(layer: &'a Layer) -> Self {
        let faults = &layer.findings().faults;
        let is_soft = |fault: &&Fault| fault.code == FaultCode::BeforeStart;
        let decisive = faults.iter().skip_while(is_soft).take(2);
        let hard_fault =
            decisive.clone().next().filter(|fault| !fault.code.is_summary()).map(|fault| fault.bit);
        let mismatches =
            decisive.filter(|_| hard_fault.is_none()).filter_map(|fault| fault.mismatch.as_ref());
        let failed = mismatches.clone().find_map(|mismatch| match &mismatch.claim.about {
            Subject::Output(checksum, range) => Some((*checksum, range.clone(), mismatch)),
            _ => None,
        });
        let wrong_size = mismatches
            .clone()
            .find(|mismatch| matches!(mismatch.claim.about, Subject::SizeSince(_)));
        // Every format with a CRC over its output states the size too.
        let size_held = matches!(failed, Some((Checksum::Crc32, ..))).then_some(0);
        let size_gap =
            wrong_size.map(|size| size.claim.stated.wrapping_sub(size.actual) as i64).or(size_held);
        Self {
            layer,
            first: faults.first(),
            hard_fault,
            failed,
            size_gap,
            weights: OnceLock::new(),
        }
    }

    pub fn checksum(&self) -> Option<Checksum> {
        self.failed.as_ref().map(|&(checksum, ..)| checksum)
    }

    pub fn knows_size(&self) -> bool {
        self.size_gap.is_some()
    }

    /// The bits from the start of the damaged member or entry to its first fault.
    pub fn suspect_span(&self) -> Span {
        let Some(first) = self.first else { return Span::default() };
        let member = first.offset.checked_sub(1).and_then(|last| self.layer.member_at(last));
        Span::between(member.map_or(BitPos(0), |member| member.bit).min(first.bit), first.bit)
    }

    /// Whether the stream can be sound once the `old` tokens are replaced by the `new` ones.
    fn lets_through(&self, old: &[Item], new: &[Item], shifts: bool) -> bool {
        let size = |items: &[Item]| items.iter().map(|item| item.length as i64).sum::<i64>();
        let (growth, end) = (size(new) - size(old), old[old.len() - 1].span().end());
        if self.hard_fault.is_some_and(|fault| end <= fault)
            || self.size_gap.is_some_and(|gap| gap != growth)
        {
            return false;
        }
        match self.first {
            Some(first) if old.iter().any(|item| item.bit == first.bit) => true,
            _ if growth != 0 => shifts,
            Some(first) if first.code.is_summary() => {
                self.weights().is_some_and(|weights| weights.is_mended_by(self.layer, old, new))
            }
            _ => false,
        }
    }

    fn weights(&self) -> Option<&Weights> {
        let weigh = || {
            self.failed.clone().and_then(|(checksum, range, mismatch)| {
                Weights::new(self.layer, checksum, range, mismatch)
            })
        };
        self.weights.get_or_init(weigh).as_ref()
    }
}

/// Whether an item is a token, or a fault that may have been one.
fn is_token_sized(item: &Item) -> bool {
    item.length > 0 || item.kind.is_fault() && item.bits <= super::TOKEN_BITS
}

/// Probes the bits of one page.
pub(super) struct Prober<'a> {
    constraints: &'a Constraints<'a>,
    page: usize,
    shifts: bool,
    /// The items of the page and of the next, which a probe may run into.
    old: Vec<Item>,
    on_page: usize,
}

impl<'a> Prober<'a> {
    pub fn new(constraints: &'a Constraints, page: usize, shifts: bool) -> Self {
        let mut old = constraints.layer.items_of_page(page);
        let on_page = old.len();
        if page + 1 < constraints.layer.page_count() {
            old.extend(constraints.layer.items_of_page(page + 1));
        }
        Self { constraints, page, shifts, old, on_page }
    }

    /// The bits of the span that lie on this page.
    pub fn all(&self, span: Span) -> Vec<BitPos> {
        self.old[..self.on_page]
            .iter()
            .flat_map(|item| item.span().overlap(span).positions())
            .collect()
    }

    /// Those of them that the probe cannot rule out.
    pub fn survivors(&self, stream: &mut [u8], span: Span) -> Vec<BitPos> {
        let layer = self.constraints.layer;
        let order = layer.format().bit_order();
        let (mut cursor, offset) = layer.cursor_at_page(self.page);
        let mut walked = layer.lister(offset);
        let mut probed = Lister::probing(0, 0);
        let mut survivors = Vec::new();
        while walked.items.len() < self.on_page && cursor.position() < span.end() {
            let (before, first) = (cursor.clone(), walked.items.len());
            walked.wanted = first + 1;
            cursor.list(layer.stream(), &mut walked);
            for item in &walked.items[first..] {
                let bits = item.span().overlap(span);
                if item.kind == Kind::Stored {
                    survivors
                        .extend(bits.positions().filter(|&bit| self.mends_stored_byte(item, bit)));
                    continue;
                }
                for bit in bits.positions().take(super::BITS_PER_ITEM as usize) {
                    order.flip(stream, bit);
                    if self.survives(stream, before.clone(), first, &mut probed) {
                        survivors.push(bit);
                    }
                    order.flip(stream, bit);
                }
            }
            if cursor.is_finished() {
                break;
            }
        }
        survivors
    }

    fn mends_stored_byte(&self, item: &Item, bit: BitPos) -> bool {
        let (layer, offset) =
            (self.constraints.layer, item.offset + (bit.byte() - item.bit.byte()));
        let mask = layer.format().bit_order().mask(bit);
        let weights =
            self.constraints.weights().filter(|_| self.constraints.size_gap.unwrap_or(0) == 0);
        weights.is_some_and(|weights| weights.is_mended_by_flip(layer, offset, mask))
    }

    /// Reads the changed stream from the old item `first` on.
    fn survives(&self, stream: &[u8], mut cursor: Cursor, first: usize, new: &mut Lister) -> bool {
        let old = &self.old[first..];
        new.restart(old[0].offset);
        let (mut passed, mut only_tokens) = (0, true);
        while new.items.len() < PROBE_ITEMS && !cursor.is_finished() {
            let seen = new.items.len();
            new.wanted = seen + if only_tokens { TOKEN_BATCH } else { STRUCTURE_BATCH };
            cursor.list(stream, new);
            for (index, item) in new.items.iter().enumerate().skip(seen) {
                match item.kind {
                    Kind::Fault { .. } => return false,
                    Kind::Structure { .. } => only_tokens = false,
                    _ => {}
                }
                let end = item.span().end();
                while let Some(overtaken) =
                    old.get(passed).filter(|overtaken| overtaken.span().end() <= end)
                {
                    only_tokens &= is_token_sized(overtaken);
                    passed += 1;
                }
                if only_tokens && passed > 0 && old[passed - 1].span().end() == end {
                    return self.constraints.lets_through(
                        &old[..passed],
                        &new.items[..=index],
                        self.shifts,
                    );
                }
            }
        }
        true
    }
}
