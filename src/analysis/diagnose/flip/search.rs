//! Trying given bits on all threads, and keeping those whose flip makes the stream sound.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::fits::{Fit, Fits};
use super::probe::{Constraints, Prober};
use crate::analysis::assurance::Verdict;
use crate::analysis::diagnose::case::DamagedStream;
use crate::analysis::diagnose::trials::Trials;
use crate::codec::{BitPos, Decoded, Error, Fault, FaultCode, Options, Span, joined};
use crate::model::{Layer, Model};

pub(super) struct Search<'a> {
    trials: &'a Trials<'a>,
    pub model: &'a Model,
    /// The file's own bits.
    pub layer: &'a Layer,
    pub fault: &'a Fault,
    pub constraints: Constraints<'a>,
    pub fits: Fits,
}

/// Which flips a probe lets through to be confirmed, and when it ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sweep {
    /// Also those that change the output's size, until a checksum vouches for one.
    Any,
    /// Only those that keep the size. These are cheap to judge.
    SameSize,
    /// The same, but past the first that fits, to see whether it has rivals.
    Rivals,
}

impl<'a> Search<'a> {
    pub fn new(
        trials: &'a Trials,
        DamagedStream { model, first_fault, .. }: &'a DamagedStream,
    ) -> Self {
        let layer = &model.layers()[0];
        let constraints = Constraints::new(layer);
        Self { trials, model, layer, fault: first_fault, constraints, fits: Fits::default() }
    }

    /// Probes a span from its end backwards, and confirms the bits that survive.
    pub fn probe(&self, span: Span, sweep: Sweep) {
        let pages = self.layer.pages_of_bits(span.start..span.end());
        self.begin(pages.len());
        self.share_out(pages.len(), sweep, |taken, stream| {
            self.reach(taken);
            let prober = Prober::new(&self.constraints, pages.end - 1 - taken, sweep == Sweep::Any);
            // A probe reads the first layer, so it cannot tell whether a later one is mended.
            let survivors = if self.fault.layer == 1 {
                prober.survivors(stream, span)
            } else {
                prober.all(span)
            };
            for bit in survivors.into_iter().rev() {
                if self.goes_on(sweep) || self.fits.has_one_near(bit) {
                    self.confirm(stream, bit);
                }
            }
        });
    }

    pub fn options(&self) -> &Options {
        &self.trials.options
    }

    pub fn begin(&self, tasks: usize) {
        self.trials.job.begin("trying bits", tasks);
    }

    /// Shows progress. Cancelling ends the search by ending its time.
    pub fn reach(&self, task: usize) {
        let _ = self.trials.job.reach(task);
    }

    pub fn give_up(&self) {
        self.trials.give_up();
    }

    pub fn confirm_each(&self, bits: &[BitPos]) {
        self.share_out(bits.len(), Sweep::Any, |index, stream| self.confirm(stream, bits[index]));
    }

    /// One fit for each content that was found.
    pub fn finish(self) -> Result<Vec<Fit>, Error> {
        self.trials.job.check_cancelled()?;
        let mut fits = self.fits.distinct(self.model, &self.trials.options);
        // Among whole bytes, nearly any fault goes away with one of many flips.
        fits.retain(|fit| fit.is_proved || !super::is_replayed(self.layer));
        Ok(fits)
    }

    /// Runs tasks in order on all threads, each of which has a copy of the stream to flip bits in.
    pub fn share_out(&self, tasks: usize, sweep: Sweep, run: impl Fn(usize, &mut [u8]) + Sync) {
        let next = AtomicUsize::new(0);
        let take_task =
            || Some(next.fetch_add(1, Relaxed)).filter(|&task| task < tasks && self.goes_on(sweep));
        let worker = || {
            let mut copy = None;
            while let Some(task) = take_task() {
                // Without the memory for a copy, this thread leaves the work to the others.
                let Ok(stream) = copy.get_or_insert_with(|| joined(&[self.layer.stream()])) else {
                    return;
                };
                run(task, stream);
            }
        };
        rayon::scope(|scope| {
            for _ in 0..rayon::current_num_threads() {
                scope.spawn(|_| worker());
            }
        });
    }

    pub fn goes_on(&self, sweep: Sweep) -> bool {
        let is_settled = self.fits.has_verified() && sweep != Sweep::Rivals;
        !is_settled && !self.fits.is_full() && self.trials.has_time()
    }

    pub fn confirm(&self, stream: &mut [u8], bit: BitPos) {
        if bit.byte() >= stream.len() {
            return;
        }
        let order = self.layer.format().bit_order();
        order.flip(stream, bit);
        if let Ok(Some(decoded)) = self.trials.sound(stream, self.model.codec())
            && !hides_damage(self.model, self.fault, stream, &decoded)
            && !self.may_pass_over_data(&decoded)
        {
            self.fits.add(Fit::new(self.model, bit, &decoded));
        }
        order.flip(stream, bit);
    }

    /// One bit can turn a damaged chunk into one that is skipped, or make a skipped one end where the
    /// file was cut off, and the checksums of the others still hold. So one more must hold than
    /// before, unless nothing was lost and nothing goes.
    fn may_pass_over_data(&self, decoded: &Decoded) -> bool {
        /// No chunk of data with its checksum fits in so few.
        const NO_CHUNK_BITS: u64 = 64;

        let found = self.layer.findings();
        let lost_a_chunk = found.has_gap() && found.damaged_bits > NO_CHUNK_BITS;
        let may_be_cut = self.fault.code == FaultCode::Truncated && self.fault.bits > 0;
        let keeps_all = !lost_a_chunk && !may_be_cut && decoded.size == self.model.plain_len();
        super::is_replayed(self.layer)
            && !Verdict::of(decoded).holds_more_than(Verdict::of_model(self.model))
            && !keeps_all
    }
}

/// Whether a stream is sound only because the part with the model's fault now passes for other data.
pub(in crate::analysis::diagnose) fn hides_damage(
    model: &Model,
    fault: &Fault,
    stream: &[u8],
    decoded: &Decoded,
) -> bool {
    let layer = &model.layers()[0];
    let (format, evidence) = (layer.format(), layer.format().evidence());
    let covers_fault = |trailing: &Fault| trailing.bit <= fault.bit || !format.has_checksum();
    let ends_early = decoded.warning(FaultCode::TrailingData).is_some_and(covers_fault);
    let skips_a_checksum = Verdict::of_model(model).holds_more_than(Verdict::of(decoded));
    let leaves_out_more = decoded.unchecked_bits() > layer.findings().unchecked_bits();
    let loses_its_mark = evidence.is_marked_in(model.stream()) && !evidence.is_marked_in(stream);
    ends_early
        || leaves_out_more && format.is_known_by_end(stream)
        || skips_a_checksum
        || loses_its_mark
}
