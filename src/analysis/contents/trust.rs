//! Which plain bytes of a damaged stream can be believed.
//!
//! A fault shows late. Before it lie bytes that were decoded from damaged bits without complaint,
//! and a wrong byte is copied on for as long as the window lasts. So each fault puts a stretch of the
//! output in doubt: a checksum that fails all that it covers, and a broken rule its whole block.
//! Only a stretch that was bridged has its reach marked byte by byte.

use std::ops::Range;

use super::State;
use crate::analysis::diagnose::suspect;
use crate::codec::large::LargeStream;
use crate::codec::read::{Scope, UnknownBytes};
use crate::codec::{Decoded, Fault, FaultCode, Format, Options, Subject};
use crate::model::{Layer, Model};

#[derive(Default)]
pub(super) struct Trust {
    /// In order and apart, as are the ranges in `doubted`.
    vouched: Vec<Range<usize>>,
    /// Where some bytes are wrong, or may be, and nothing shows which.
    doubted: Vec<Range<usize>>,
    /// Where a fault interrupts the output, in order.
    pub breaks: Vec<usize>,
    /// Where a stretch was bridged with a length that was worked out, in order.
    pub measured: Vec<usize>,
    unknown: UnknownBytes,
    /// Where those were not kept: for each file that has any, one of them. In order.
    some_unknown: Vec<usize>,
}

/// What is known of the blocks and members of a stream.
#[derive(Clone, Copy)]
enum Layout<'a> {
    Of(&'a Layer),
    /// It is not held in memory, and is in this format.
    Unknown(Format),
}

pub(super) const IN_DOUBT: &str = "the stream is damaged, and nothing shows that this was spared";

impl Trust {
    /// What the checksums and the unknown bytes say, for parts that each have their own faults.
    pub fn vouched_in(model: &Model) -> Self {
        let findings = model.last_layer().findings();
        let vouched = match (model.fault_count(), model.checksums_held()) {
            _ if model.doubts().is_unvouched => Vec::new(),
            (0, 1..) if model.unsummed_bytes() == 0 => {
                std::iter::once(0..model.plain().len()).collect()
            }
            _ => findings.vouched.clone(),
        };
        Self { vouched, ..Self::but_for(findings.unknown.clone()) }
    }

    /// The same for a stream that is not held in memory.
    pub fn vouched_by(decoded: &Decoded) -> Self {
        let is_all_vouched = decoded.is_sound() && decoded.is_summed();
        let vouched = if is_all_vouched {
            std::iter::once(0..decoded.size).collect()
        } else {
            decoded.vouched.clone()
        };
        Self { vouched, ..Self::default() }
    }

    pub fn of(model: &Model) -> Self {
        let (layer, mut trust) = (model.last_layer(), Self::vouched_in(model));
        trust.add_faults(layer.findings(), Layout::Of(layer), model.options());
        before_first_fault(model)
            .into_iter()
            .chain(after_outer_faults(model))
            .for_each(|range| trust.doubt(range));
        trust
    }

    pub fn of_large(decoded: &Decoded, stream: &LargeStream, some_unknown: Vec<usize>) -> Self {
        let mut trust = Self { some_unknown, ..Self::vouched_by(decoded) };
        trust.add_faults(decoded, Layout::Unknown(stream.codec.innermost()), &stream.options);
        if stream.is_chain()
            && decoded.faults.iter().any(|fault| fault.code != FaultCode::Truncated)
        {
            trust.doubt(0..decoded.size);
        }
        trust
    }

    fn add_faults(&mut self, findings: &Decoded, layout: Layout, options: &Options) {
        let mending = options.mending.clone().unwrap_or_default();
        for fault in findings.faults.iter().filter(|fault| fault.is_in_item) {
            if !fault.code.is_summary() {
                self.breaks.push(fault.offset);
            }
            if fault.code == FaultCode::Stretch
                && mending.within(fault.span()).any(|it| it.length.is_some())
            {
                self.measured.push(fault.offset);
            }
            let has_guesses = !mending.values.is_empty();
            let reach = if fault.code.is_summary() {
                reach_of_claim(findings, fault, layout, has_guesses)
            } else {
                layout.reach(fault)
            };
            reach.into_iter().for_each(|range| self.doubt(range));
        }
        if let Some(last) =
            findings.faults.last().filter(|_| findings.fault_count > findings.faults.len() as u64)
        {
            self.doubt(last.offset..usize::MAX);
        }
    }

    /// For bytes that no checksum covers, of which these are known to be bad.
    pub fn but_for(unknown: UnknownBytes) -> Self {
        Self { unknown, ..Self::default() }
    }

    pub fn doubt(&mut self, range: Range<usize>) {
        let first = self.doubted.partition_point(|other| other.end < range.start);
        let after = self.doubted.partition_point(|other| other.start <= range.end);
        let joined = self.doubted[first..after]
            .iter()
            .fold(range, |all, other| all.start.min(other.start)..all.end.max(other.end));
        self.doubted.splice(first..after, [joined]);
    }

    /// The state of a file that lies in these bytes.
    pub fn state_of(&self, bytes: Range<usize>) -> State {
        let next = |ranges: &[Range<usize>]| {
            ranges.get(ranges.partition_point(|range| range.end <= bytes.start)).cloned()
        };
        let next_break = self.breaks.get(self.breaks.partition_point(|&at| at <= bytes.start));
        let next_unknown =
            self.some_unknown.get(self.some_unknown.partition_point(|&at| at < bytes.start));
        if self.unknown.touches(bytes.clone()) || next_unknown.is_some_and(|&at| at < bytes.end) {
            State::damaged("some of its bytes are unknown")
        } else if self.is_vouched(&bytes) {
            State::Verified
        } else if next_break.is_some_and(|&at| at < bytes.end) {
            State::damaged("the stream has a fault in it")
        } else if next(&self.doubted).is_some_and(|doubted| doubted.start < bytes.end) {
            State::damaged(IN_DOUBT)
        } else {
            State::Unverified
        }
    }

    pub fn is_vouched(&self, bytes: &Range<usize>) -> bool {
        let first = self.vouched.partition_point(|range| range.end < bytes.end);
        self.vouched.get(first).is_some_and(|range| range.start <= bytes.start)
    }
}

impl Layout<'_> {
    /// The output that a broken rule puts in doubt.
    fn reach(self, fault: &Fault) -> Option<Range<usize>> {
        let format = match self {
            Self::Of(layer) => layer.format(),
            Self::Unknown(format) => format,
        };
        match fault.code {
            FaultCode::Stretch
            | FaultCode::Truncated
            | FaultCode::BadHeader
            | FaultCode::StrayData
            | FaultCode::ExtraStream => None,
            _ if !format.has_blocks() => Some(fault.offset..usize::MAX),
            // After these, copies from before are marked unknown.
            FaultCode::BadSymbol | FaultCode::BadBlock | FaultCode::BadCodeTable => {
                Some(self.block_start(fault)..fault.offset)
            }
            _ => Some(self.block_start(fault)..self.member_end(fault)),
        }
    }

    /// Where the last block starts that made output before a fault, or else a place before that.
    fn block_start(self, fault: &Fault) -> usize {
        /// No block of a usual encoder makes more.
        const BLOCK_BYTES: usize = 16 << 20;

        let Self::Of(layer) = self else { return fault.offset.saturating_sub(BLOCK_BYTES) };
        let sections = &layer.stats().sections;
        let before = &sections[..sections.partition_point(|section| section.offset < fault.offset)];
        before.iter().rfind(|section| section.scope == Scope::Block).map_or(0, |block| block.offset)
    }

    fn member_end(self, fault: &Fault) -> usize {
        let Self::Of(layer) = self else { return usize::MAX };
        layer.member_at(fault.offset).map_or(usize::MAX, |member| member.output().end)
    }
}

/// The output that a checksum or a size puts in doubt by failing.
fn reach_of_claim(
    findings: &Decoded,
    fault: &Fault,
    layout: Layout,
    has_guesses: bool,
) -> Option<Range<usize>> {
    let covered = match &fault.mismatch.as_ref()?.claim.about {
        Subject::Output(_, output) => output.clone(),
        Subject::SizeSince(start) => *start..fault.offset,
        Subject::Block(..) => layout.block_start(fault)..layout.member_end(fault),
        Subject::Stream(_) | Subject::CompressedSize(_) => return None,
    };
    let is_stretch_in_it =
        |other: &&Fault| other.code == FaultCode::Stretch && covered.contains(&other.offset);
    match findings.faults.iter().find(is_stretch_in_it) {
        // With guesses in it, the checksum was not expected to hold.
        Some(_) if fault.code == FaultCode::Checksum && has_guesses => None,
        // The stretch was given a wrong length, so the copies across it are shifted.
        Some(stretch) if fault.code == FaultCode::Size => Some(stretch.offset..covered.end),
        _ => Some(covered),
    }
}

/// From where the matches show that damage starts, to where it first breaks a rule.
fn before_first_fault(model: &Model) -> Option<Range<usize>> {
    let [layer] = model.layers() else { return None };
    let fault = model.faults().next().filter(|fault| fault.code != FaultCode::Stretch)?;
    let item = if fault.code == FaultCode::Truncated {
        // A cut needs no cause before it, and a writer that flushes ends a match early now and then.
        let member = layer.member_at(fault.offset.checked_sub(1)?);
        let start = member.map_or(0, |member| member.offset);
        layer.format().is_deflate().then(|| suspect::rises(layer, start..fault.offset).next())??
    } else {
        layer.item_at_bit(suspect::locate(model).filter(|&bit| bit < fault.bit)?)?
    };
    Some(item.offset..fault.offset)
}

/// Damage in an outer layer is not followed inwards, unless it only cuts that layer short.
fn after_outer_faults(model: &Model) -> Option<Range<usize>> {
    let mut outer = model.faults().filter(|fault| fault.layer < model.layers().len());
    outer.any(|fault| fault.code != FaultCode::Truncated).then(|| 0..model.plain().len())
}
