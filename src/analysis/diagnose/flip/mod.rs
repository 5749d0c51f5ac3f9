//! Finding one flipped bit.
//!
//! Decoding the whole stream once for each of its bits would take hours, so the search saves on both
//! counts. It tries few bits: damage leaves signs, and the stages below go from the bits that those
//! point at to all the others, until one fits. And it spends little on each: prefix codes fall back
//! into step after a few tokens, so reading just those rules out nearly every candidate (`probe`),
//! and only the rest are confirmed by decoding (`search`). The price of stopping early is that a
//! second flip that fits may go unseen, which matters only where the checksum is weak or absent.

mod fits;
mod linear;
mod probe;
mod replay;
mod search;

pub(super) use fits::Fit;
pub(super) use linear::{CRC_POLYNOMIAL, crc_shift};
pub(super) use probe::{Constraints, Prober};
pub(super) use replay::onset as onset_of_noise;
pub(super) use search::hides_damage;

use super::case::DamagedStream;
use super::trials::Trials;
use crate::codec::{
    BitOrder, BitPos, Checksum, Error, FaultCode, Item, Kind, Mismatch, RepairSearch, Span, Subject,
};
use crate::model::Layer;
use search::{Search, Sweep};

/// Damage shows within a few hundred tokens of where it lies, which take about this many bits.
const NEARBY_BITS: u64 = 4096;
/// Of a piece of structure or a fault, so many bits are tried. DEFLATE's largest code table has 2,300.
const BITS_PER_ITEM: u64 = 2600;
/// No token is longer, and so neither is a field that is cheaper to decode than to probe.
const TOKEN_BITS: u64 = 64;
/// So many pieces of structure are tried: those of a few blocks, or all fields of an archive's headers.
const STRUCTURE_ITEMS: usize = 48;
/// The records that end an archive have so many fields.
const END_ITEMS: u64 = 8;
/// Structure is looked for in so many pages before the fault. No encoder's block has four million tokens.
const STRUCTURE_PAGES: usize = 4096;
/// A false end of a block comes from the few tokens just before it.
const BITS_BEFORE_END: u64 = 256;
/// One flip spoils at most a chunk's CRC, a checksum, a size, and a second copy of one of those.
const MISMATCHES_PER_FLIP: usize = 4;

/// The flips that fit among the bits that the faults point at, which are quick to try.
pub(super) fn near_the_fault(trials: &Trials, damaged: &DamagedStream) -> Result<Vec<Fit>, Error> {
    let search = Search::new(trials, damaged);
    // Without a checksum, some flip often makes a stream that was cut off look whole.
    if search.fault.code == FaultCode::Truncated && !search.layer.format().has_checksum() {
        return Ok(Vec::new());
    }
    if is_replayed(search.layer) {
        return by_replay(search, damaged, |search| {
            ask_the_checksums(search);
            replay::near_the_fault(search);
        });
    }
    ask_the_checksums(&search);
    // A probe takes the layout of an archive as given, so it would rule these out.
    search.confirm_each(&search.layer.format().misplacing_bits(search.layer.stream()));
    try_before_the_signs(&search, damaged.suspect_bit);
    if !search.fault.code.is_summary() {
        try_structure(&search);
    }
    look_for_rivals(&search);
    search.finish()
}

/// The flips that fit among all that keep the output's size, which need no decoding to be judged.
pub(super) fn keeping_the_size(
    trials: &Trials,
    damaged: &DamagedStream,
) -> Result<Vec<Fit>, Error> {
    let search = Search::new(trials, damaged);
    if is_replayed(search.layer) {
        return by_replay(search, damaged, replay::keeping_the_size);
    }
    let may_keep_size = search.constraints.size_gap().is_none_or(|gap| gap == 0);
    let Some(halves) = halves(&search, damaged).filter(|_| may_keep_size) else {
        return Ok(Vec::new());
    };
    halves.into_iter().for_each(|half| search.probe(half, Sweep::SameSize));
    if search.fault.code.is_summary() {
        try_structure(&search);
    }
    look_for_rivals(&search);
    search.finish()
}

/// The flips that fit among all others, as far as there is time.
pub(super) fn changing_the_size(
    trials: &Trials,
    damaged: &DamagedStream,
) -> Result<Vec<Fit>, Error> {
    let search = Search::new(trials, damaged);
    if is_replayed(search.layer) {
        return by_replay(search, damaged, replay::changing_the_size);
    }
    let size_gap = search.constraints.size_gap();
    let Some([before, after]) = halves(&search, damaged).filter(|_| size_gap != Some(0)) else {
        return Ok(Vec::new());
    };
    search.probe(before, Sweep::Any);
    // Without a stated size, every one of these flips must be decoded.
    if size_gap.is_some() {
        search.probe(after, Sweep::Any);
        if search.fault.code.is_summary() {
            try_structure(&search);
        }
    }
    look_for_rivals(&search);
    search.finish()
}

/// Whether the layer's format is one that [`replay`] searches.
fn is_replayed(layer: &Layer) -> bool {
    layer.format().on_damage().search == RepairSearch::Replaying
}

fn by_replay(
    search: Search,
    damaged: &DamagedStream,
    stage: fn(&Search),
) -> Result<Vec<Fit>, Error> {
    if damaged.has_checksum() && search.fault.layer == 1 {
        stage(&search);
    }
    search.finish()
}

/// The bits that the first fault could come from, before and after the suspect place.
fn halves(search: &Search, damaged: &DamagedStream) -> Option<[Span; 2]> {
    if damaged.is_just_cut() || search.fault.layer > 1 || !search.layer.format().has_checksum() {
        return None;
    }
    let member = search.constraints.suspect_span();
    let split =
        damaged.suspect_bit.map_or(member.end(), |bit| bit.clamp(member.start, member.end()));
    Some([Span::between(member.start, split), Span::between(split, member.end())])
}

/// Stage 1: a failed check can point at one bit by itself.
fn ask_the_checksums(search: &Search) {
    let mismatches = search.layer.findings().mismatches();
    let named = mismatches
        .take(MISMATCHES_PER_FLIP)
        .filter_map(|mismatch| bit_behind(search.layer, mismatch));
    search.confirm_each(&named.collect::<Vec<_>>());
}

/// The bit in the stated value if that is one bit off, or else the one that a CRC of the stream gives.
fn bit_behind(layer: &Layer, Mismatch { claim, actual }: &Mismatch) -> Option<BitPos> {
    let (difference, order) = (claim.stated ^ actual, layer.format().bit_order());
    if difference.is_power_of_two() {
        let (bytes, significance) = (claim.field.bytes(), difference.ilog2() as usize);
        let stored = layer.stream().get(bytes.clone())?;
        let byte = if BitOrder::LowFirst.number_of_bytes(stored) == claim.stated {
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

/// Stage 2: the bits that lead up to the suspect place, and those that lead up to a broken rule.
fn try_before_the_signs(search: &Search, suspect_bit: Option<BitPos>) {
    let try_before = |end: BitPos| {
        if search.fits.is_empty() {
            search.probe(Span::between(end.back(NEARBY_BITS + BITS_PER_ITEM), end), Sweep::Any);
        }
    };
    let (fault, at_fault) = (search.fault, search.model.file_position(search.fault));
    if let Some(suspect) = suspect_bit.filter(|&suspect| suspect < at_fault) {
        try_before(suspect + TOKEN_BITS);
    }
    if !fault.code.is_summary() {
        let fault_bits = if fault.layer == 1 { fault.bits.min(BITS_PER_ITEM) } else { TOKEN_BITS };
        try_before(at_fault + fault_bits);
    }
}

/// Stage 3: the headers and code tables before the fault, whose damage can show much later.
fn try_structure(search: &Search) {
    let (layer, fault) = (search.layer, search.fault);
    let pages = layer.pages_of_bits(BitPos(0)..fault.bit + 1).rev().take(STRUCTURE_PAGES);
    let backwards = pages.flat_map(|page| layer.items_of_page(page).into_iter().rev());
    let is_earlier_structure =
        |item: &Item| item.bit <= fault.bit && matches!(item.kind, Kind::Structure { .. });
    let recent = backwards.filter(is_earlier_structure).take(STRUCTURE_ITEMS);
    let file_header = layer.items().take_while(|item| !item.kind.is_token()).take(STRUCTURE_ITEMS);

    // An archive is laid out from its end, so damage there shows before it.
    let is_laid_out_from_end = layer.format().is_known_by_end(layer.stream());
    let file_end = layer
        .items_from(layer.item_count().saturating_sub(END_ITEMS))
        .filter(|_| is_laid_out_from_end);

    for item in recent.chain(file_header).chain(file_end).take_while(|_| search.fits.is_empty()) {
        if item.bits > TOKEN_BITS || item.kind.ends_block() {
            let end = item.bit + item.bits.min(BITS_PER_ITEM);
            search.probe(Span::between(item.bit.back(BITS_BEFORE_END), end), Sweep::Any);
        } else {
            search.confirm_each(&item.span().positions().collect::<Vec<_>>());
        }
    }
}

/// Last stage: Adler-32 is easily met by another small change, though hardly by one that shifts the
/// output. So a fit that keeps the size is believed only once all others of its kind are ruled out.
fn look_for_rivals(search: &Search) {
    if search.constraints.checksum() == Some(Checksum::Adler32)
        && search.fits.has_one_of_size(search.model.plain().len())
    {
        search.probe(search.constraints.suspect_span(), Sweep::Rivals);
    }
}
