//! What is known of a stream as a whole.

use crate::codec::{Decoded, Fault, FaultCode, Subject};
use crate::model::Model;
use crate::text::{counted, grouped};

/// The grounds for believing a stream's output, from the weakest to the strongest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Certainty {
    /// The stream has a fault.
    Damaged,
    /// It breaks no rule of its format, which wrong bytes can achieve too. Some of its output, at the
    /// least, has no checksum.
    WellFormed,
    /// Checksums that were there before cover all of its output, but some bytes of the file lie
    /// outside every stream.
    Partial,
    /// Checksums that were there before cover all of its output, and nothing else is in the file.
    Verified,
}

impl Certainty {
    pub(crate) fn of(decoded: &Decoded) -> Self {
        Verdict::of(decoded).certainty
    }

    /// Whether checksums prove the output.
    pub fn has_checksum(self) -> bool {
        self >= Self::Partial
    }

    /// The name that the JSON output uses.
    pub fn name(self) -> &'static str {
        match self {
            Self::Damaged => "damaged",
            Self::WellFormed => "well-formed",
            Self::Partial => "partial",
            Self::Verified => "verified",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Verdict {
    pub certainty: Certainty,
    /// Whether a lost, repeated or swapped piece would show. `None` where nothing is checked.
    pub is_order_checked: Option<bool>,
    pub checksums_held: u64,
    /// Whether those may have been written by our encoder, a repair or an edit, and so prove nothing.
    pub is_own_work: bool,
    pub has_failed_checksum: bool,
    /// How many bytes of the output lie under a checksum that holds, and how many do not.
    pub covered_bytes: usize,
    pub uncovered_bytes: usize,
    /// How many bytes of the file lie before, between or after the streams.
    pub outside_bytes: u64,
    /// If the only faults are stretches that were filled in, after which checksums hold over all of the
    /// output: how many bytes were filled in.
    pub filled_in: Option<usize>,
}

impl Verdict {
    /// For bytes that we have made sound ourselves, with no checksum to show that they are right.
    pub const WELL_FORMED: Self = Self {
        certainty: Certainty::WellFormed,
        is_order_checked: None,
        checksums_held: 0,
        is_own_work: false,
        has_failed_checksum: false,
        covered_bytes: 0,
        uncovered_bytes: 0,
        outside_bytes: 0,
        filled_in: None,
    };

    /// What reading a stream shows, provided that we did not write its checksums.
    pub fn of(decoded: &Decoded) -> Self {
        Self::of_layers(&[decoded], false)
    }

    /// For a stream that was `first` read without a fault up to an offset, and read again from there.
    pub fn of_resumed(first: &Decoded, offset: usize, rest: &Decoded) -> Self {
        let ledger = first.ledger.continued(offset, &rest.ledger);
        let (faults, warnings) = (rest.faults.clone(), rest.warnings.clone());
        let (size, fault_count, entries) = (rest.size, rest.fault_count, first.entries);
        Self::of(&Decoded {
            ledger,
            faults,
            warnings,
            size,
            fault_count,
            entries,
            ..Decoded::default()
        })
    }

    pub fn of_model(model: &Model) -> Self {
        let layers: Vec<&Decoded> = model.layers().iter().map(|layer| layer.findings()).collect();
        Self::of_layers(&layers, model.doubts().is_unvouched)
    }

    /// The ledger of the last layer speaks for all of them.
    fn of_layers(layers: &[&Decoded], is_own_work: bool) -> Self {
        let Some(&last @ Decoded { ledger, size, .. }) = layers.last() else {
            return Self::WELL_FORMED;
        };
        let faults = || layers.iter().flat_map(|layer| &layer.faults);
        let fault_count: u64 = layers.iter().map(|layer| layer.fault_count).sum();
        let outside_bytes = layers.iter().map(|layer| layer.unchecked_bits().div_ceil(8)).sum();
        let has_failed_checksum = faults().any(|fault| fault.code == FaultCode::Checksum);
        let is_summed = last.is_summed() && !is_own_work;
        let covered_bytes = if is_own_work { 0 } else { ledger.covered_bytes() };

        // An archive has a directory of its entries.
        let is_ordered =
            last.entries > 0 || ledger.joins.is_empty() && ledger.unlisted_joins.is_none();
        let confirmed_bytes = layers[0].ledger.confirmed_bytes;
        let is_filled_in = confirmed_bytes > 0
            && !is_own_work
            && layers.iter().all(|layer| layer.unknown.is_empty() && !layer.has_gap())
            && faults().filter(|fault| is_due_to_stretch(fault)).count() as u64 == fault_count;
        Self {
            certainty: match (fault_count, is_summed, outside_bytes) {
                (1.., ..) => Certainty::Damaged,
                (0, false, _) => Certainty::WellFormed,
                (0, true, 1..) => Certainty::Partial,
                (0, true, 0) => Certainty::Verified,
            },
            is_order_checked: (is_summed || covered_bytes > 0 || has_failed_checksum)
                .then_some(is_ordered),
            checksums_held: ledger.checksums_held,
            is_own_work,
            has_failed_checksum,
            covered_bytes,
            uncovered_bytes: size.saturating_sub(covered_bytes),
            outside_bytes,
            filled_in: is_filled_in.then_some(confirmed_bytes),
        }
    }

    /// Whether checksums hold over all of the output, whatever else is wrong.
    pub fn is_summed(self) -> bool {
        self.checksums_held > 0 && self.uncovered_bytes == 0 && !self.is_own_work
    }

    /// The same verdict, but claiming no more than `most`.
    pub fn at_most(self, most: Certainty) -> Self {
        Self { certainty: self.certainty.min(most), ..self }
    }

    /// Whether a checksum holds here that did not in an earlier reading. Without that, a change to
    /// the stream may only have hidden its damage.
    pub fn holds_more_than(self, before: Self) -> bool {
        self.checksums_held > before.checksums_held
    }

    /// What must be added wherever the checksums are said to hold. It is empty if they check the order.
    pub fn order_caveat(self) -> &'static str {
        match self.is_order_checked {
            Some(false) => {
                ", but nothing shows whether whole blocks or members are missing or out of order"
            }
            _ => "",
        }
    }

    /// What the checksums show of a stream without a fault, such as `its checksum holds`.
    pub fn grounds(self) -> String {
        let grounds = match (self.checksums_held, self.certainty.has_checksum()) {
            (0, _) => "well-formed, with no checksum to verify it".into(),
            (held, false) => format!(
                "well-formed; {} held, but none covers {} of it",
                counted(held, "checksum"),
                counted(self.uncovered_bytes, "byte")
            ),
            (1, true) => "its checksum holds".into(),
            (held, true) => format!("its {} checksums hold", grouped(held)),
        };
        grounds + self.order_caveat()
    }
}

/// A checksum over the stream's own bytes, as a PNG chunk has, still fails once a stretch is filled in.
fn is_due_to_stretch(fault: &Fault) -> bool {
    fault.is_gap()
        || fault.mismatch.as_ref().is_some_and(|it| matches!(it.claim.about, Subject::Stream(_)))
}
