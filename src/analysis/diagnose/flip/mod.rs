//! Finding one flipped bit.
//!
//! Decoding the whole stream for each bit would take hours. So a checksum is first asked directly,
//! then the bits near the first sign of trouble are tried, and at last all the others. Each
//! candidate is probed for a few tokens, and only those that survive are confirmed by decoding.

mod fits;
mod linear;
mod probe;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::inquiry::Inquiry;
use super::{Cause, CauseCode, Repair};
use crate::analysis::describe::flip_name;
use crate::codec::{
    BitOrder, BitPos, Checksum, Decoded, Error, Fault, FaultCode, Kind, Mismatch, Span, Subject,
    joined,
};
use crate::model::{Layer, Model};
use fits::{Fit, Fits};
use probe::{Prober, Sieve};

/// Damage shows within about this many bits of where it lies.
const NEARBY_BITS: u64 = 4096;
/// So many pieces of structure before a fault are tried whole.
const RECENT_STRUCTURE: usize = 48;
/// Of a piece of structure or a fault, so many bits are tried: more than any code table has.
const BITS_PER_ITEM: u64 = 2600;
/// No token is longer.
const TOKEN_BITS: u64 = 64;

pub(super) enum Flips {
    One(BitPos, Repair),
    Several(Vec<BitPos>),
}

pub(super) fn cause(stream: &[u8], order: BitOrder, bit: BitPos) -> Cause {
    let (offset, found) = (bit.byte(), stream[bit.byte()]);
    let message = format!(
        "one bit is wrong: stream byte {offset:#x} is {found:02x} and should be {:02x}",
        found ^ order.mask(bit)
    );
    Cause::new(CauseCode::BitFlip, message, format!("changed {}", flip_name(stream, order, bit)))
}

pub(super) struct Hunt<'a> {
    inquiry: &'a Inquiry<'a>,
    model: &'a Model,
    layer: &'a Layer,
    fault: &'a Fault,
    suspect: Option<BitPos>,
    sieve: Sieve<'a>,
    fits: Fits,
}

/// Which flips a search lets through to be confirmed, and when it ends.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sweep {
    /// Also those that change the output's size, until a checksum vouches for one.
    Any,
    /// Only those that keep the size. These are cheap to judge.
    SameSize,
    /// The same, but past the first that fits, to see whether it has rivals.
    Rivals,
}

impl<'a> Hunt<'a> {
    pub fn new(
        inquiry: &'a Inquiry,
        model: &'a Model,
        fault: &'a Fault,
        suspect: Option<BitPos>,
    ) -> Self {
        let layer = &model.layers()[0];
        Self {
            inquiry,
            model,
            layer,
            fault,
            suspect,
            sieve: Sieve::new(layer),
            fits: Fits::default(),
        }
    }

    /// Tries the places that the faults point at, which is quick.
    pub fn nearby(&self) -> Result<Option<Flips>, Error> {
        // Without a checksum, some flip often makes a stream that was cut off look whole.
        if self.fault.code == FaultCode::Truncated && !self.layer.format().has_checksum() {
            return Ok(None);
        }
        let mismatches =
            self.layer.findings().faults.iter().filter_map(|fault| fault.mismatch.as_ref());
        self.confirm_each(
            mismatches.take(4).filter_map(|mismatch| self.named_by(mismatch)).collect(),
        );

        let at_fault = self.model.file_position(self.fault);
        let after_suspect =
            self.suspect.filter(|&suspect| suspect < at_fault).map(|suspect| suspect + TOKEN_BITS);
        let fault_bits =
            if self.fault.layer == 1 { self.fault.bits.min(BITS_PER_ITEM) } else { TOKEN_BITS };
        let after_fault = (!self.fault.code.is_summary()).then_some(at_fault + fault_bits);
        for end in after_suspect.into_iter().chain(after_fault).take_while(|_| self.fits.is_empty())
        {
            self.search(Span::between(end.back(NEARBY_BITS + BITS_PER_ITEM), end), Sweep::Any);
        }
        if !self.fault.code.is_summary() {
            self.search_structure();
        }
        self.outcome()
    }

    /// Tries every bit that the first fault could come from, for as long as there is time.
    pub fn everywhere(&self) -> Result<Option<Flips>, Error> {
        let is_just_cut =
            self.fault.code == FaultCode::Truncated && self.suspect == Some(self.fault.bit);
        if is_just_cut || self.fault.layer > 1 || !self.layer.format().has_checksum() {
            return Ok(None);
        }
        let whole = self.sieve.suspect_span();
        let split =
            self.suspect.map_or(whole.end(), |suspect| suspect.clamp(whole.start, whole.end()));
        let parts = [Span::between(whole.start, split), Span::between(split, whole.end())];
        let first_sweep = if self.sieve.knows_size() { Sweep::Any } else { Sweep::SameSize };
        parts.into_iter().for_each(|part| self.search(part, first_sweep));
        if self.fault.code.is_summary() {
            self.search_structure();
        }
        if first_sweep == Sweep::SameSize {
            self.search(parts[0], Sweep::Any);
        }
        self.outcome()
    }

    /// The one bit that a failed check points at by itself.
    fn named_by(&self, Mismatch { claim, actual }: &Mismatch) -> Option<BitPos> {
        let (difference, order) = (claim.stated ^ actual, self.layer.format().bit_order());
        if difference.is_power_of_two() {
            let (bytes, significance) = (claim.field.bytes(), difference.ilog2() as usize);
            let stored = self.layer.stream().get(bytes.clone())?;
            let is_little_endian =
                stored.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
                    == claim.stated;
            let byte = if is_little_endian {
                bytes.start + significance / 8
            } else {
                bytes.end - 1 - significance / 8
            };
            return Some(order.position(byte, 1 << (significance % 8)));
        }
        let Subject::Stream(covered) = &claim.about else { return None };
        let (from_end, mask) = linear::flip_behind_crc(difference as u32, covered.len())?;
        Some(order.position(covered.end - from_end, mask))
    }

    /// Tries the headers and code tables before the fault, whose damage can show much later.
    fn search_structure(&self) {
        let pages = self.layer.pages_of_bits(BitPos(0)..self.fault.bit + 1);
        let items = pages
            .rev()
            .take(4096)
            .flat_map(|page| self.layer.items_of_page(page).into_iter().rev());
        let structure = items.filter(|item| {
            item.bit <= self.fault.bit && matches!(item.kind, Kind::Structure { .. })
        });
        let first =
            self.layer.items().take_while(|item| !item.kind.is_token()).take(RECENT_STRUCTURE);
        for item in
            structure.take(RECENT_STRUCTURE).chain(first).take_while(|_| self.fits.is_empty())
        {
            if item.bits > 64 || item.kind.ends_block() {
                // A false end of a block comes from the tokens just before it.
                self.search(
                    Span::between(item.bit.back(256), item.bit + item.bits.min(BITS_PER_ITEM)),
                    Sweep::Any,
                );
            } else {
                self.confirm_each(item.span().positions().collect());
            }
        }
    }

    /// Probes a span from its end backwards.
    fn search(&self, span: Span, sweep: Sweep) {
        let pages = self.layer.pages_of_bits(span.start..span.end());
        self.inquiry.job.begin("trying bits", pages.len());
        self.share_out(pages.len(), sweep, |taken, stream| {
            let _ = self.inquiry.job.reach(taken);
            let prober = Prober::new(&self.sieve, pages.end - 1 - taken, sweep == Sweep::Any);
            let survivors = if self.fault.layer == 1 {
                prober.survivors(stream, span)
            } else {
                prober.all(span)
            };
            for bit in survivors
                .into_iter()
                .rev()
                .filter(|&bit| self.goes_on(sweep) || self.fits.has_one_near(bit))
            {
                self.confirm(stream, bit);
            }
        });
    }

    fn confirm_each(&self, bits: Vec<BitPos>) {
        self.share_out(bits.len(), Sweep::Any, |index, stream| self.confirm(stream, bits[index]));
    }

    /// Runs tasks in order on all threads, each of which has a copy of the stream to flip bits in.
    fn share_out(&self, tasks: usize, sweep: Sweep, run: impl Fn(usize, &mut [u8]) + Sync) {
        let next = AtomicUsize::new(0);
        let worker = || {
            let mut stream = None;
            let taken = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
            for task in taken.take_while(|&task| task < tasks && self.goes_on(sweep)) {
                // Without the memory for a copy, this thread leaves the work to the others.
                let Ok(stream) = stream.get_or_insert_with(|| joined(&[self.layer.stream()]))
                else {
                    return;
                };
                run(task, stream);
            }
        };
        rayon::scope(|scope| {
            (0..rayon::current_num_threads()).for_each(|_| scope.spawn(|_| worker()))
        });
    }

    fn goes_on(&self, sweep: Sweep) -> bool {
        (sweep == Sweep::Rivals || !self.fits.has_verified())
            && !self.fits.is_full()
            && self.inquiry.has_time()
    }

    fn confirm(&self, stream: &mut [u8], bit: BitPos) {
        if bit.byte() >= stream.len() {
            return;
        }
        let format = self.layer.format();
        format.bit_order().flip(stream, bit);
        let decoded = self.inquiry.sound(stream, self.model.codec()).ok().flatten();
        if let Some(decoded) = decoded.filter(|decoded| !self.hides_damage(stream, decoded)) {
            self.fits.add(Fit::new(self.model, bit, &decoded));
        }
        format.bit_order().flip(stream, bit);
    }

    /// Whether a stream is sound only because its damaged part now passes for other data.
    fn hides_damage(&self, stream: &[u8], decoded: &Decoded) -> bool {
        let format = self.layer.format();
        let is_marked = |stream| format.evidence().is_marked_in(stream);
        let covers_fault =
            |trailing: &Fault| trailing.bit <= self.fault.bit || !format.has_checksum();
        decoded.warning(FaultCode::TrailingData).is_some_and(covers_fault)
            || decoded.checksums_held < self.model.checksums_held()
            || is_marked(self.model.stream()) && !is_marked(stream)
    }

    fn outcome(&self) -> Result<Option<Flips>, Error> {
        // Adler-32 is easily met by another small change, though hardly by one that shifts the output.
        if self.sieve.checksum() == Some(Checksum::Adler32)
            && self.fits.has_one_of_size(self.model.plain().len())
        {
            self.search(self.sieve.suspect_span(), Sweep::Rivals);
        }
        self.inquiry.job.proceed()?;
        Ok(match &self.fits.distinct(self.model, &self.inquiry.options)[..] {
            [] => None,
            [only] => {
                let stream = Arc::new(only.applied_to(self.model)?);
                Some(Flips::One(
                    only.bit,
                    Repair {
                        stream,
                        format: self.model.codec().clone(),
                        is_verified: only.is_verified,
                    },
                ))
            }
            several => Some(Flips::Several(several.iter().map(|fit| fit.bit).collect())),
        })
    }
}
