//! Which bytes a fault puts in doubt.
//!
//! Damage often breaks a rule only some way after it starts. Until then it decodes to wrong bytes
//! without complaint, and later matches copy those. So a broken rule makes every byte doubtful from
//! the last place where the reader was known to be in step, up to the next place across which nothing
//! is copied. If a checksum fails and no rule is broken, every byte that it covers is doubtful.
//! A byte under another checksum that holds is never doubtful.

use std::ops::Range;

use super::ranges::{Ranges, between};
use super::{Assurance, Certainty, MarkState, Verdict};
use crate::analysis::diagnose::{suspect, zeros};
use crate::analysis::recover::zeroed_tail;
use crate::codec::read::{Break, Harm, Stretch, UnknownBytes};
use crate::codec::search::common_prefix;
use crate::codec::{
    BitPos, Decoded, Evidence, Fault, FaultCode, Format, Kind, Options, Shows, Subject, detect,
};
use crate::model::{Layer, Model};

/// Where damage shows at once, the token or two before the fault can still be wrong.
const TOKEN_BYTES: usize = 512;
/// Differences that lie nearer to each other than this are one range, which keeps a map short.
const NEAR_BYTES: usize = 16;

impl Assurance {
    pub fn of_model(model: &Model) -> Self {
        let layer = model.last_layer();
        let findings = layer.findings();
        let (format, verdict) = (model.token_layer().format(), Verdict::of_model(model));
        let mut assurance = Self::new(findings, format, model.options(), verdict);
        assurance.unknown = findings.unknown.clone();
        if let [layer] = model.layers()
            && layer.is_in_memory()
        {
            assurance.doubt_by_signs(layer, model.options());
        }
        assurance
    }

    /// For a stream that is not held in memory. `some_unknown` has an unknown byte of each file that has any.
    pub fn of_pass(
        findings: &Decoded,
        format: Format,
        options: &Options,
        some_unknown: Vec<usize>,
    ) -> Self {
        Self { some_unknown, ..Self::new(findings, format, options, Verdict::of(findings)) }
    }

    fn new(findings: &Decoded, format: Format, options: &Options, verdict: Verdict) -> Self {
        let ledger = &findings.ledger;
        let mut assurance = Self {
            verdict,
            covered: ledger.covered.iter().filter(|_| !verdict.is_own_work).cloned().collect(),
            joins: ledger.joins.clone(),
            unlisted_joins: ledger.unlisted_joins,
            gaps: ledger.gaps.iter().map(|&at| (at, MarkState::Unknown)).collect(),
            ..Self::of_plain(findings.size, UnknownBytes::default())
        };
        let reaches = ledger.breaks.iter().filter_map(|it| Some((it, reach_of_break(it, format)?)));
        let mut explaining = Vec::new();
        for (broken, reach) in reaches {
            explaining.extend((broken.code != FaultCode::BadHeader).then_some(broken.at));
            assurance.doubt_with_order(reach);
            // No stretch was found that explains it, so more may be out of place.
            if broken.code == FaultCode::BeforeStart && format.on_damage().bridges_stretches() {
                assurance.doubt_rest_of_piece(broken.at);
            }
        }
        let mending = options.mending.clone().unwrap_or_default();
        for fault in findings.faults.iter().filter(|fault| fault.is_in_item) {
            if fault.code.is_summary() {
                let reach =
                    reach_of_claim(findings, fault, &explaining, !mending.values.is_empty());
                reach.into_iter().for_each(|reach| assurance.doubt_with_order(reach));
            } else {
                assurance.faults.push(fault.offset);
            }
            if fault.is_gap() && mending.within(fault.span()).any(|it| it.length.is_some()) {
                assurance.measured.push(fault.offset);
            }
            // A slip that no length bears out is hardly all of the damage.
            let is_unmeasured_slip = |it: &Stretch| it.harm == Harm::Slipped && it.length.is_none();
            if fault.is_gap() && mending.within(fault.span()).any(is_unmeasured_slip) {
                assurance.doubt_rest_of_piece(fault.offset);
            }
            if loses_output(fault) {
                assurance.gaps.insert(fault.offset, MarkState::Unknown);
            }
        }
        if let Some(last) = findings.faults.last()
            && findings.fault_count > findings.faults.len() as u64
        {
            assurance.doubt(last.offset..usize::MAX);
        }
        if findings.warning(FaultCode::WrongWidths).is_some() {
            assurance.doubt(0..usize::MAX);
        }
        assurance.faults.sort_unstable();
        assurance
    }

    /// Puts a range in doubt, but for what a checksum covers.
    pub fn doubt(&mut self, range: Range<usize>) {
        let range = range.start.min(self.size)..range.end.min(self.size);
        between(range.clone(), self.covered.within(range))
            .for_each(|part| self.doubted.insert(part));
    }

    fn doubt_rest_of_piece(&mut self, offset: usize) {
        let next_join = self.joins.get(self.joins.partition_point(|&join| join <= offset));
        self.doubt(offset..next_join.copied().unwrap_or(usize::MAX));
    }

    /// Puts the reach of a fault in doubt. The fault may also be due to sound pieces in a wrong order.
    fn doubt_with_order(&mut self, range: Range<usize>) {
        let later = &self.joins[self.joins.partition_point(|&join| join <= range.start)..];
        for &join in later.iter().take_while(|&&join| join < range.end) {
            if self.covered.contains(&(join - 1..join + 1)) {
                self.gaps.entry(join).or_insert(MarkState::Doubtful);
            }
        }
        self.doubt(range);
    }

    /// Damage can hide the end of a stream, so that reading runs out as it does after a cut. And it
    /// can lie in a block before the one that breaks a rule. The stream's bytes and tokens show both.
    fn doubt_by_signs(&mut self, layer: &Layer, options: &Options) {
        let (findings, format) = (layer.findings(), layer.format());
        for fault in findings.faults.iter().filter(|it| it.code == FaultCode::Truncated) {
            let member = fault.offset.checked_sub(1).and_then(|last| layer.member_at(last));
            let output = member.map_or(0, |member| member.offset)..fault.offset;
            let stream = &layer.stream()[..fault.span().bytes().end.min(layer.stream().len())];
            // The entry of an archive ends where its header says, and not by chance.
            let is_whole_entry = format.is_archive() && stream.len() < layer.stream().len();
            // Other bytes can read as the start of a long stream in a format that has no signature.
            let may_be_other = matches!(format.evidence(), Evidence::Fallback(_))
                && !detect::is_plausible(format, stream, options);
            if is_whole_entry || may_be_other || format.has_its_end(stream, output.len()) {
                self.doubt_cut(findings, fault);
            }
            if let Some(rise) = suspect::first_sure_rise(layer, output) {
                self.doubt(suspect::block_start(layer, rise.offset)..fault.offset);
            }
        }
        // Zeros can read as tokens to the very end, and without a checksum, with no fault at all.
        let is_cut = findings.faults.last().is_some_and(|it| it.code == FaultCode::Truncated);
        let zeros = match self.verdict.certainty {
            Certainty::Damaged if is_cut => zeroed_tail(layer.stream()).map(|tail| tail.bytes),
            Certainty::WellFormed => zeros::suspect_stretches(layer).into_iter().next(),
            _ => None,
        };
        let first = zeros.and_then(|zeros| layer.item_at_bit(BitPos::of_byte(zeros.start)));
        if let Some(item) = first.filter(|item| item.kind != Kind::Stored) {
            self.doubt(item.offset..usize::MAX);
        }
    }

    /// The stream has its end, so what looks like a cut is damage that hid that end.
    pub fn doubt_cut(&mut self, findings: &Decoded, cut: &Fault) {
        let is_it = |broken: &&Break| broken.code == cut.code && broken.at <= cut.offset;
        if let Some(broken) = findings.ledger.breaks.iter().rfind(is_it) {
            self.doubt(broken.since..cut.offset);
        }
    }

    /// The output stops making sense at this offset, as a tar shows by a header that is not there.
    /// If no fault accounts for that, damage has broken no rule, and may have been copied anywhere.
    pub fn note_garbled(&mut self, offset: usize) {
        let is_explained = self.faults.first().is_some_and(|&first| first <= offset)
            || self.gaps.range(..=offset).next().is_some()
            || self.doubted.touches(&(0..offset + 1))
            || self.unknown.touches(0..offset + 1);
        if !is_explained && !self.covered.touches(&(offset..offset + 1)) {
            self.doubt(0..usize::MAX);
        }
    }

    /// The output is out of step at this offset. So the last stretch before it was given a wrong
    /// length, and the copies across that stretch are shifted.
    pub fn note_slip(&mut self, offset: usize) {
        if let Some(&stretch) = self.measured.iter().rfind(|&&stretch| stretch < offset) {
            self.doubt(stretch..usize::MAX);
        }
    }

    /// A repair has shown that the output before this offset is right.
    pub fn spare_before(&mut self, offset: usize) {
        self.doubted = self.doubted.within(offset..usize::MAX).collect();
        self.gaps = self.gaps.split_off(&offset);
    }

    /// A repair that a checksum proves shows just which bytes of the output are wrong. Those before the
    /// first wrong one are compared from the start, and the others from the end.
    pub fn hold_against_repair(&mut self, output: &[u8], repaired: &[u8]) {
        let first = common_prefix(output, repaired);
        let counterpart =
            |at: usize| (at + repaired.len()).checked_sub(output.len()).filter(|&it| it >= first);
        let is_wrong = |&at: &usize| {
            counterpart(at).is_none_or(|it| repaired[it] != output[at])
                && !self.unknown.contains(at)
        };
        let mut wrong: Vec<Range<usize>> = Vec::new();
        for at in (first..output.len()).filter(is_wrong) {
            match wrong.last_mut().filter(|last| at < last.end + NEAR_BYTES) {
                Some(last) => last.end = at + 1,
                None => wrong.push(at..at + 1),
            }
        }
        (self.doubted, self.is_held_against_repair) = (Ranges::default(), true);
        wrong.into_iter().for_each(|range| self.doubt(range));
        self.gaps = (output.len() != repaired.len())
            .then_some((first, MarkState::Unknown))
            .into_iter()
            .collect();
    }
}

/// The output that a broken rule puts in doubt.
fn reach_of_break(broken: &Break, format: Format) -> Option<Range<usize>> {
    use FaultCode::*;
    let since = match format.on_damage().shows {
        Shows::AtOnce => broken.since.max(broken.at.saturating_sub(TOKEN_BYTES)),
        Shows::Late | Shows::Hardly => broken.since,
    };
    match broken.code {
        // These leave bytes out, or mark them as unknown, and make no wrong ones.
        Truncated | StrayData | ExtraStream | Unsupported | NeedsDictionary | LostState => None,
        // These are about what the bytes are called or stand for, or about how they were typed.
        HeaderMismatch | BadImage | BadToken => None,
        _ => Some(since..broken.until),
    }
}

/// Whether it is not known how many bytes should have come before a fault.
fn loses_output(fault: &Fault) -> bool {
    use FaultCode::*;
    let is_of_stream = fault
        .mismatch
        .as_ref()
        .is_some_and(|it| matches!(it.claim.about, Subject::CompressedSize(_)));
    matches!(fault.code, Truncated | StrayData | Unsupported | BadControl | Size) && !is_of_stream
}

/// The output that a checksum or a size puts in doubt by failing. `explaining` has the places where
/// rules are broken, in order.
fn reach_of_claim(
    findings: &Decoded,
    fault: &Fault,
    explaining: &[usize],
    has_guesses: bool,
) -> Option<Range<usize>> {
    let covered = match &fault.mismatch.as_ref()?.claim.about {
        Subject::Output(_, output) => output.clone(),
        Subject::SizeSince(start) => *start..fault.offset,
        // It has no output of its own to name. The ledger has that as a break.
        Subject::Block(..) | Subject::Stream(_) | Subject::CompressedSize(_) => return None,
    };
    let is_stretch_in_it = |other: &&Fault| other.is_gap() && covered.contains(&other.offset);
    match findings.faults.iter().find(is_stretch_in_it) {
        // With guesses in it, the checksum was not expected to hold.
        Some(_) if fault.code == FaultCode::Checksum && has_guesses => None,
        // The stretch was given a wrong length, so the copies across it are shifted.
        Some(stretch) if fault.code == FaultCode::Size => Some(stretch.offset..covered.end),
        // A rule that is broken among these bytes says better where the damage lies.
        _ if super::any_within(explaining, covered.start + 1..covered.end + 1) => None,
        _ => Some(covered),
    }
}
