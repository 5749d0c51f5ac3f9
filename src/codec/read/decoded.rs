//! The result of reading a stream.

use std::ops::Range;

use super::{Break, Fact, Ledger, Memo, UnknownBytes};
use crate::codec::{EntryRead, Fault, FaultCode, FilteredBlock, Format, Mismatch};

/// What reading a stream gave: all the bytes that could be recovered, and what was wrong.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Decoded {
    /// The plain bytes, with 0 for each unknown one.
    pub bytes: Vec<u8>,
    /// The first thousand faults of each layer. Empty for a sound stream.
    pub faults: Vec<Fault>,
    /// The first thousand warnings of each layer.
    pub warnings: Vec<Fault>,
    /// How many bytes were decoded, whether or not they were kept.
    pub(crate) size: usize,
    pub(crate) unknown: UnknownBytes,
    /// The unknown bytes that hold a guess instead of 0.
    pub(crate) guessed: UnknownBytes,
    pub(crate) fault_count: u64,
    pub(crate) warning_count: u64,
    pub(crate) ledger: Ledger,
    pub(crate) tokens: u64,
    /// The bits that lie in faulty items.
    pub(crate) damaged_bits: u64,
    /// Where the output of the last member starts.
    pub(crate) last_member: usize,
    /// How many entries of an archive were read.
    pub(crate) entries: u64,
    /// The entries or members, if the decoder was asked to list them.
    pub(crate) entry_list: Vec<EntryRead>,
    /// The blocks whose output still has to go through filters.
    pub(crate) filtered_blocks: Vec<FilteredBlock>,
    pub(crate) memo: Memo,
}

impl Decoded {
    /// The stretches of [`bytes`](Self::bytes) that could not be recovered.
    pub fn unknown_ranges(&self) -> impl Iterator<Item = Range<usize>> {
        self.unknown.ranges()
    }

    pub(crate) fn is_sound(&self) -> bool {
        self.faults.is_empty()
    }

    /// Whether checksums hold over all of the output.
    pub(crate) fn is_summed(&self) -> bool {
        self.ledger.covers_all(self.size)
    }

    /// Whether an unknown number of bytes is missing somewhere.
    pub(crate) fn has_gap(&self) -> bool {
        !self.ledger.gaps.is_empty()
    }

    pub(crate) fn filter_layer(&self) -> Option<Format> {
        (!self.filtered_blocks.is_empty()).then_some(Format::FILTERS)
    }

    pub(crate) fn warning(&self, code: FaultCode) -> Option<&Fault> {
        self.warnings.iter().find(|warning| warning.code == code)
    }

    /// The checksums and sizes that fail, in order.
    pub(crate) fn mismatches(&self) -> impl Iterator<Item = &Mismatch> {
        self.faults.iter().filter_map(|fault| fault.mismatch.as_ref())
    }

    /// How many bits lie before, between or after the streams, where no checksum covers them.
    pub(crate) fn unchecked_bits(&self) -> u64 {
        use FaultCode::{LeadingData, StrayData, TrailingData};
        let outside = self
            .warnings
            .iter()
            .filter(|warning| matches!(warning.code, LeadingData | StrayData | TrailingData));
        outside.map(|warning| warning.bits).sum()
    }

    /// Makes the ledger speak for the layers outside this one too.
    pub(crate) fn inherit(&mut self, outer: &Self) {
        let (was_summed, is_sound) = (self.is_summed(), self.is_sound());
        let (ledger, theirs) = (&mut self.ledger, &outer.ledger);
        ledger.checksums_held += theirs.checksums_held;
        if outer.filter_layer().is_some() {
            return ledger.add_filtered(theirs);
        }
        if outer.is_summed() && is_sound && !was_summed {
            ledger.add(Fact::AllCovered, self.size);
            ledger.unlisted_joins =
                (!theirs.joins.is_empty()).then_some(0).or(theirs.unlisted_joins);
        }
        // Damage is not followed from one layer into the next, unless it only cuts the outer one short.
        let codes =
            || outer.faults.iter().map(|it| it.code).chain(theirs.breaks.iter().map(|it| it.code));
        if codes().any(|code| code != FaultCode::Truncated) {
            ledger.breaks.push(Break {
                code: FaultCode::Stretch,
                at: 0,
                since: 0,
                until: usize::MAX,
            });
        }
    }

    /// The result of a whole chain, given that of the layers outside this one.
    pub(crate) fn inside(mut self, mut outer: Self) -> Self {
        self.inherit(&outer);
        // Undoing a filter is no token.
        let tokens = if outer.filter_layer().is_some() { outer.tokens } else { self.tokens };
        outer.faults.extend(self.faults);
        outer.warnings.extend(self.warnings);
        Self {
            tokens,
            faults: outer.faults,
            warnings: outer.warnings,
            fault_count: outer.fault_count + self.fault_count,
            warning_count: outer.warning_count + self.warning_count,
            damaged_bits: outer.damaged_bits + self.damaged_bits,
            ..self
        }
    }
}
