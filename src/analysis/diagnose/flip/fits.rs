//! The flips that make a stream sound, and which of them to believe.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::analysis::Certainty;
use crate::analysis::assurance::Verdict;
use crate::analysis::diagnose::suspect::could_go_on;
use crate::codec::{BitPos, Checksum, Decoded, Error, Fault, FaultCode, Options, joined};
use crate::model::Model;

/// The search stops once this many flips fit: nobody would choose among more.
const MOST_FITS: usize = 12;
/// Flips this close can undo each other's effect, and so give the same content.
const TWIN_BITS: u64 = 256;

#[derive(Clone, Copy)]
pub(in crate::analysis::diagnose) struct Fit {
    pub bit: BitPos,
    /// The size and the CRC-32 of what the stream then decodes to.
    content: (usize, u32),
    pub verdict: Verdict,
    /// Whether a checksum speaks for the flip, even if other frames have none.
    pub is_proved: bool,
}

impl Fit {
    /// `decoded` is what the damaged model's stream gives with this bit flipped.
    pub fn new(damaged: &Model, bit: BitPos, decoded: &Decoded) -> Self {
        let (before, after) = (Verdict::of_model(damaged), Verdict::of(decoded));
        let holds_more = after.holds_more_than(before);
        let is_checked = holds_more
            || before.checksums_held > 0 && decoded.bytes == damaged.plain()
            // Checksums of the stream's own blocks hold whatever is wrong in the header before them.
            || after.covered_bytes > before.covered_bytes && decoded.warnings.is_empty();
        // A smaller size in a field that no checksum covers also makes a cut file look whole.
        let may_be_cut = !holds_more
            && damaged.faults().next().is_some_and(|fault| fault.code == FaultCode::Truncated);
        let mends_a_checksum = holds_more
            && (after.covered_bytes > before.covered_bytes || before.has_failed_checksum);
        // The linked blocks of an LZ4 frame have checksums that vouch only for the first one's output.
        let is_in_header = |it: &Fault| it.code == FaultCode::BadHeader && bit < it.span().end();
        let holds_in_part = after.covered_bytes > 0
            && !after.certainty.has_checksum()
            && (is_checked || damaged.faults().next().is_some_and(is_in_header));
        Self {
            bit,
            content: (decoded.bytes.len(), Checksum::Crc32.of(&decoded.bytes)),
            verdict: if is_checked && !may_be_cut {
                after
            } else {
                after.at_most(Certainty::WellFormed)
            },
            is_proved: is_checked && after.certainty.has_checksum()
                || mends_a_checksum
                || holds_in_part,
        }
    }

    pub fn applied_to(&self, damaged: &Model) -> Result<Vec<u8>, Error> {
        let mut stream = joined(&[damaged.stream()])?;
        damaged.layers()[0].format().bit_order().flip(&mut stream, self.bit);
        Ok(stream)
    }

    /// How unlike an encoder's work the result is: its matches that stop short, then its distances.
    fn oddness(&self, damaged: &Model, options: &Options) -> Option<(usize, usize)> {
        let model = Model::read(self.applied_to(damaged).ok()?, damaged.codec(), options).ok()?;
        let layer = model.last_layer();
        let copies = layer.items().filter_map(|item| {
            Some((could_go_on(layer, &item), item.back_reference()?.distance()))
        });
        Some(copies.fold((0, 0), |(short, far), (is_short, distance)| {
            (short + usize::from(is_short), far + distance)
        }))
    }
}

#[derive(Default)]
pub(super) struct Fits(Mutex<Vec<Fit>>);

impl Fits {
    fn all(&self) -> MutexGuard<'_, Vec<Fit>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn add(&self, fit: Fit) {
        let mut all = self.all();
        if all.iter().all(|known| known.bit != fit.bit) {
            all.push(fit);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.all().is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.all().len() >= MOST_FITS
    }

    pub fn has_verified(&self) -> bool {
        self.all().iter().any(|fit| fit.is_proved)
    }

    pub fn has_one_of_size(&self, size: usize) -> bool {
        self.all().iter().any(|fit| fit.content.0 == size)
    }

    pub fn has_one_near(&self, bit: BitPos) -> bool {
        self.all().iter().any(|fit| fit.is_proved && fit.bit.0.abs_diff(bit.0) <= TWIN_BITS)
    }

    /// One fit for each content, in the order of the stream. Of twins, the likelier original stays.
    pub fn distinct(&self, damaged: &Model, options: &Options) -> Vec<Fit> {
        let mut all = self.all().clone();
        all.sort_by_key(|fit| (fit.content, fit.bit));
        let likeliest = |twins: &[Fit]| match twins {
            [only] => Some(*only),
            _ => twins.iter().copied().min_by_key(|fit| fit.oddness(damaged, options)),
        };
        let mut distinct: Vec<Fit> = all
            .chunk_by(|left, right| left.content == right.content)
            .filter_map(likeliest)
            .collect();
        distinct.sort_by_key(|fit| fit.bit);
        distinct
    }
}
