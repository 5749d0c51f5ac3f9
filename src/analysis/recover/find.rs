//! The signs of a damaged stretch.

use std::ops::Range;

use super::seams::Seams;
use crate::analysis::diagnose::{looks_compressed, suspect, zeros};
use crate::codec::read::{Harm, Mending, OnFault, Scope, Stretch};
use crate::codec::{
    BitPos, Codec, Fault, FaultCode, Item, Kind, Options, Span, detect, first_block, usual,
};
use crate::model::Layer;

/// In prose, matches stop short within about 160 bytes of the start of noise.
const MARGIN_BITS: u64 = 8 * 192;
/// With longer matches it can take more, so the seams are judged for so far back.
const JUDGED_BITS: u64 = 8 * 2048;
/// Noise can fit by chance for some tokens.
const SEAM_MARGIN_BITS: u64 = 8 * 96;
/// So many rises in a member are judged, at some milliseconds each.
const MOST_RISES: usize = 100;
/// After a false alarm, the search goes on so much later.
pub(super) const LOOKED_AT_BITS: u64 = 8 * 1024;
/// Other bytes, read as the start of a stream, break a rule within so many.
const FALSE_START_BYTES: usize = 128;
/// No block of a usual encoder is longer, so one starts within so many bytes of any place.
const BLOCK_BYTES: usize = 1 << 20;
/// Structure of this size is a code table, which noise does not come out as.
const TABLE_BITS: u64 = 64;

/// A place where the tokens seem to go wrong.
pub(super) struct Suspicion {
    pub seen: BitPos,
    /// The damage may start this early.
    pub earliest: BitPos,
    /// Whether matches start to stop short there. Otherwise a block breaks a rule.
    pub is_rise: bool,
}

/// The runs of one blank value that no encoder wrote, in members that have a fault.
pub(super) fn blanked(layer: &Layer) -> Vec<Stretch> {
    let in_faulty_member = |run: &Range<usize>| {
        let member = member_around(layer, BitPos::of_byte(run.start));
        let is_damage = |fault: &&Fault| fault.code != FaultCode::Unsupported;
        let mut faults = layer.findings().faults.iter().filter(is_damage);
        faults.any(|fault| member.start <= fault.bit && fault.bit <= member.end())
    };
    let of_value = |value| {
        let runs = zeros::suspect_runs(layer, value).into_iter().filter(in_faulty_member);
        runs.map(move |run| Stretch::new(run, Harm::Blanked(value)))
    };
    [0, 0xff].into_iter().flat_map(of_value).collect()
}

pub(crate) fn zeroed_tail(stream: &[u8]) -> Option<Stretch> {
    let start = stream.iter().rposition(|&byte| byte != 0)? + 1;
    (stream.len() - start > FALSE_START_BYTES)
        .then(|| Stretch::new(start..stream.len(), Harm::Blanked(0)))
}

/// The first byte, if the stream goes wrong at once, has no tables there, and has a sound block later.
pub(super) fn lost_start(layer: &Layer) -> Option<Stretch> {
    let (stream, faults) = (layer.stream(), &layer.findings().faults);
    let first = faults.first().filter(|fault| fault.bit.byte() < FALSE_START_BYTES)?;
    let is_early = |item: &Item| item.bit.byte() < FALSE_START_BYTES;
    // A message that follows others has bad distances too, but is read to its end.
    let is_broken =
        faults.iter().any(|fault| breaks_block(fault) || fault.code == FaultCode::BadHeader)
            || layer.findings().warning(FaultCode::TrailingData).is_some();
    let starts_as_one =
        layer.format().evidence().is_marked_in(stream) && first.code != FaultCode::BadHeader;
    let is_lost = is_broken
        && !starts_as_one
        && !layer.items().take_while(is_early).any(|item| is_table(&item))
        && first_block(&stream[..stream.len().min(BLOCK_BYTES)]).is_some();
    is_lost.then(|| Stretch::new(0..1, Harm::LostStart))
}

/// The format to read bytes in that start as no stream does, but have sound blocks further on. Their
/// start is then marked as lost in the `options`.
pub(crate) fn without_start(stream: &[u8], options: &mut Options) -> Option<Codec> {
    let sample = &stream[..stream.len().min(BLOCK_BYTES)];
    let first_block = first_block(sample).filter(|block| block.byte() > FALSE_START_BYTES)?;
    // Programs and tables have the four bytes that start a stored block, but are not this dense.
    if !looks_compressed(&sample[first_block.byte()..]) {
        return None;
    }
    // A file that holds whole streams is no damaged one.
    let before = &sample[..sample.len().min(first_block.byte() + FALSE_START_BYTES * 8)];
    let raw = usual::headless(&[]).into();
    let read = |format: Codec| format.read(before, OnFault::Stop, &Options::default()).ok();
    let reaches_block = read(raw).and_then(|read| Some(read.faults.first()?.bit > first_block));
    if detect::find_stream(before).is_some() || reaches_block == Some(true) {
        return None;
    }
    let lost = Stretch::new(0..1, Harm::LostStart);
    options.mending = Some(Mending::of(super::given(options).into_iter().chain([lost])).into());
    Some(usual::headless(stream).into())
}

/// The first place among these bits where noise or a slip seems to start.
pub(super) fn suspicion(layer: &Layer, bits: Range<BitPos>) -> Option<Suspicion> {
    let faults = layer.findings().faults.iter().filter(|fault| fault.is_in_item);
    let broken = faults.clone().find(|fault| breaks_block(fault) && bits.contains(&fault.bit));
    let mut members: Vec<Span> =
        faults.map(|fault| member_around(layer, fault.bit.back(1))).collect();
    members.dedup();
    let before = broken.map_or(bits.end, |fault| fault.bit);
    let mut searched =
        members.into_iter().filter(|member| member.end() > bits.start && member.start < before);
    let rise = searched.find_map(|member| {
        let offset = |bit| layer.item_at_bit(bit).map_or(layer.output().len(), |item| item.offset);
        let mut next = bits.start;
        let rises = suspect::rises(layer, offset(member.start)..offset(member.end()));
        let apart = rises.take_while(|item| item.bit < before).filter(|item| {
            let is_new = item.bit >= next;
            next = if is_new { item.bit + MARGIN_BITS } else { next };
            is_new
        });
        apart.take(MOST_RISES).find(|item| is_borne_out(layer, item))
    });

    let (seen, is_rise) = match rise {
        Some(item) => (item.bit, true),
        None => (broken?.bit, false),
    };
    let start = seen.back(MARGIN_BITS).min(last_good_seam(layer, seen).back(SEAM_MARGIN_BITS));
    let first = layer.detailed_at_bit(start)?.number();
    let near = layer.items_from(first).take_while(|item| item.bit < seen);
    let tables = near.filter(is_table);
    let earliest = tables.last().map_or(start, |tables| tables.span().end().aligned());
    let first_block = member_blocks_start(layer, seen);
    Some(Suspicion { seen, earliest: earliest.max(first_block).min(seen), is_rise })
}

/// Some encoders stop short by design, and more often in some data than in other. For those, the seams
/// after a rise must speak against the tokens too.
fn is_borne_out(layer: &Layer, rise: &Item) -> bool {
    const JUDGED_TOKENS: usize = 200;
    /// With less to learn from, most pairs are new, and all seams look false.
    const LEAST_LEARNED_BYTES: usize = 32 << 10;

    let earlier = layer.item_at_bit(rise.bit.back(MARGIN_BITS)).map_or(0, |item| item.offset);
    let seams = Seams::learned(layer, 0..earlier);
    let Some(first) = layer.detailed_at_bit(rise.bit) else { return false };
    let judged = layer.items_from(first.number()).take(JUDGED_TOKENS);
    seams.is_exact()
        || earlier >= LEAST_LEARNED_BYTES
            && judged.map(|token| seams.before(layer, &token)).sum::<f32>() < 0.0
}

/// The place before `seen` up to which the seams, all told, speak most for the tokens.
fn last_good_seam(layer: &Layer, seen: BitPos) -> BitPos {
    let Some(first) = layer.detailed_at_bit(seen.back(JUDGED_BITS)) else { return seen };
    let seams = Seams::learned(layer, 0..first.offset);
    let (mut score, mut best) = (0.0, (0.0, first.bit));
    for token in layer.items_from(first.number()).take_while(|item| item.bit < seen) {
        score += seams.before(layer, &token);
        if score >= best.0 {
            best = (score, token.bit);
        }
    }
    // Where no seam ever counted for them, the data is not of a kind that seams can judge.
    if best.1 == first.bit { seen } else { best.1 }
}

fn is_table(item: &Item) -> bool {
    matches!(item.kind, Kind::Structure { .. }) && item.bits >= TABLE_BITS
}

fn breaks_block(fault: &Fault) -> bool {
    matches!(fault.code, FaultCode::BadBlock | FaultCode::BadCodeTable | FaultCode::BadSymbol)
}

/// The bits of the member or entry that a place lies in, or else of the whole stream.
fn member_around(layer: &Layer, at: BitPos) -> Span {
    let sections = &layer.stats().sections;
    let started = &sections[..sections.partition_point(|section| section.bit <= at)];
    let member = started.iter().rfind(|section| section.scope != Scope::Block);
    let span = member.map(|member| Span { start: member.bit, bits: member.bits });
    span.filter(|span| span.contains(at)).unwrap_or(Span::of_bytes(0..layer.stream().len()))
}

/// Where the first block of the member around a place starts.
fn member_blocks_start(layer: &Layer, at: BitPos) -> BitPos {
    let member = member_around(layer, at);
    let mut sections = layer.stats().sections.iter();
    let first =
        sections.find(|section| section.scope == Scope::Block && section.bit >= member.start);
    first.map_or(member.start, |block| block.bit.aligned() + 8)
}
