//! Ruling a flip out without decoding the stream.
//!
//! After a flip, the tokens are read again only until they fall back into step with the old ones.
//! From there on nothing changes, so that short stretch tells whether a fault remains, how the size
//! changes, and, if it does not, how the checksum does.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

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
pub(in crate::analysis::diagnose) struct Constraints<'a> {
    layer: &'a Layer,
    first: Option<&'a Fault>,
    /// The first fault that no change in the output's size could clear.
    hard_fault: Option<BitPos>,
    /// The first checksum over the output that fails: its kind, its bytes and its values.
    failed: Option<(Checksum, Range<usize>, &'a Mismatch)>,
    /// By how many bytes the output must grow, if the stream states its size.
    size_gap: Option<i64>,
    weights: OnceLock<Option<Weights>>,
    /// How many candidates were held against the checksum by those.
    weighed: AtomicU64,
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
        let size_held =
            matches!(failed, Some((Checksum::Crc32 | Checksum::MaskedCrc32c, ..))).then_some(0);
        let size_gap =
            wrong_size.map(|size| size.claim.stated.wrapping_sub(size.actual) as i64).or(size_held);
        Self {
            layer,
            first: faults.first(),
            hard_fault,
            failed,
            size_gap,
            weights: OnceLock::new(),
            weighed: AtomicU64::new(0),
        }
    }

    pub fn checksum(&self) -> Option<Checksum> {
        self.failed.as_ref().map(|&(checksum, ..)| checksum)
    }

    pub fn size_gap(&self) -> Option<i64> {
        self.size_gap
    }

    /// How many candidates have reached the checksum since the last call.
    pub fn take_weighed(&self) -> u64 {
        self.weighed.swap(0, Relaxed)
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

    /// The weights to judge one more candidate by.
    fn weights(&self) -> Option<&Weights> {
        self.weighed.fetch_add(1, Relaxed);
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
pub(in crate::analysis::diagnose) struct Prober<'a> {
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
        let order = self.constraints.layer.format().bit_order();
        let (mut probed, mut survivors) = (Lister::probing(0, 0), Vec::new());
        self.walk(span, |item, bits, start| {
            for bit in bits.positions() {
                let change = (bit.byte(), order.mask(bit));
                if self.survives_change(stream, item, start, (change, bit + 1), &mut probed) {
                    survivors.push(bit);
                }
            }
        });
        survivors
    }

    /// The same for every other value of the bytes that start there: each offset, with the bits to flip.
    pub fn surviving_bytes(&self, stream: &mut [u8], span: Span) -> Vec<(usize, u8)> {
        let (mut probed, mut survivors) = (Lister::probing(0, 0), Vec::new());
        self.walk(span, |item, bits, start| {
            for bit in bits.positions().filter(|bit| bit.within_byte() == 0) {
                survivors.extend((1..=u8::MAX).map(|mask| (bit.byte(), mask)).filter(|&change| {
                    self.survives_change(stream, item, start, (change, bit + 8), &mut probed)
                }));
            }
        });
        survivors
    }

    /// Visits each item of the page with its bits in the span, and the place to read it from: a
    /// reader, and the index of the first item that it gives.
    fn walk(&self, span: Span, mut visit: impl FnMut(&Item, Span, (&Cursor, usize))) {
        let layer = self.constraints.layer;
        let (mut cursor, offset) = layer.cursor_at_page(self.page);
        let mut walked = layer.lister(offset);
        while walked.items.len() < self.on_page && cursor.position() < span.end() {
            let (before, first) = (cursor.clone(), walked.items.len());
            walked.wanted = first + 1;
            cursor.list(layer.stream(), &mut walked);
            for item in &walked.items[first..] {
                let bits = item.span().overlap(span);
                let most = if item.kind == Kind::Stored { u64::MAX } else { super::BITS_PER_ITEM };
                visit(item, Span { bits: bits.bits.min(most), ..bits }, (&before, first));
            }
            if cursor.is_finished() {
                break;
            }
        }
    }

    /// Probes the flip of some bits of one byte, all of which lie before `end`.
    fn survives_change(
        &self,
        stream: &mut [u8],
        item: &Item,
        (cursor, first): (&Cursor, usize),
        ((at, mask), end): ((usize, u8), BitPos),
        probed: &mut Lister,
    ) -> bool {
        if item.kind == Kind::Stored {
            return self.mends_stored_byte(item, at, mask);
        }
        stream[at] ^= mask;
        let survives = self.survives(stream, cursor.clone(), first, end, probed);
        stream[at] ^= mask;
        survives
    }

    fn mends_stored_byte(&self, item: &Item, at: usize, mask: u8) -> bool {
        let (layer, offset) = (self.constraints.layer, item.offset + (at - item.bit.byte()));
        let weights =
            self.constraints.weights().filter(|_| self.constraints.size_gap.unwrap_or(0) == 0);
        weights.is_some_and(|weights| weights.is_mended_by_flip(layer, offset, mask))
    }

    /// Reads the stream, which is changed up to `changed`, from the old item `first` on.
    fn survives(
        &self,
        stream: &[u8],
        mut cursor: Cursor,
        first: usize,
        changed: BitPos,
        new: &mut Lister,
    ) -> bool {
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
                let is_in_step = passed > 0 && old[passed - 1].span().end() == end;
                if only_tokens && is_in_step && end >= changed {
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
