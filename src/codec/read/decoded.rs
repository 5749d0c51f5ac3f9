//! The result of reading a stream.

use std::ops::Range;

use super::{Memo, UnknownBytes};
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
    /// How many guesses a checksum has shown to be right. They count as known.
    pub(crate) confirmed_bytes: usize,
    /// Whether an unknown number of bytes is missing somewhere.
    pub(crate) has_gap: bool,
    pub(crate) fault_count: u64,
    pub(crate) warning_count: u64,
    pub(crate) checksums_held: u64,
    /// How many bytes of the output lie in a frame or a block that was written without a checksum.
    pub(crate) unsummed_bytes: usize,
    /// Whether some blocks have a checksum each, and nothing ties them together.
    pub(crate) is_in_pieces: bool,
    pub(crate) tokens: u64,
    /// The bits that lie in faulty items.
    pub(crate) damaged_bits: u64,
    /// Where the output of the last member starts.
    pub(crate) last_member: usize,
    /// How many entries of an archive were read.
    pub(crate) entries: u64,
    /// The entries or members, if the decoder was asked to list them.
    pub(crate) entry_list: Vec<EntryRead>,
    /// The stretches of the output over which a checksum holds, in order.
    pub(crate) vouched: Vec<Range<usize>>,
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

    /// Whether checksums hold, and none of the output is known to be without one.
    pub(crate) fn is_summed(&self) -> bool {
        self.checksums_held > 0 && self.unsummed_bytes == 0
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

    /// The result of a whole chain, given that of the layers outside this one.
    pub(crate) fn inside(self, mut outer: Self) -> Self {
        let is_summed = outer.is_summed() || self.is_summed();
        let unsummed_bytes =
            if is_summed { 0 } else { outer.unsummed_bytes.max(self.unsummed_bytes) };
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
            checksums_held: outer.checksums_held + self.checksums_held,
            unsummed_bytes,
            is_in_pieces: outer.is_in_pieces || self.is_in_pieces,
            damaged_bits: outer.damaged_bits + self.damaged_bits,
            ..self
        }
    }
}
