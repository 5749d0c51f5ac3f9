//! Which plain bytes of a damaged stream can be believed.
//!
//! A fault shows late. Before it lie bytes that were decoded from damaged bits without complaint,
//! and a wrong byte is copied on for as long as the window lasts. So each fault puts a stretch of the
//! output in doubt: a checksum that fails all that it covers, and a broken rule its whole block.
//! Only a stretch that was bridged has its reach marked byte by byte.

use std::ops::Range;

use super::State;
use crate::analysis::diagnose::suspect_bit;
use crate::codec::read::{Scope, UnknownBytes};
use crate::codec::{Decoded, Fault, FaultCode, Subject};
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
}

pub(super) const IN_DOUBT: &str = "the stream is damaged, and nothing shows that this was spared";

impl Trust {
    /// What the checksums and the unknown bytes say, for parts that each have their own faults.
    pub fn vouched_in(model: &Model) -> Self {
        let findings = model.last_layer().findings();
        let vouched = match (model.fault_count(), model.checksums_held()) {
            _ if model.doubts().is_unvouched => Vec::new(),
            (0, 1..) => std::iter::once(0..model.plain().len()).collect(),
            _ => findings.vouched.clone(),
        };
        Self { vouched, ..Self::but_for(findings.unknown.clone()) }
    }

    pub fn of(model: &Model) -> Self {
        let layer = model.last_layer();
        let (findings, size) = (layer.findings(), model.plain().len());
        let mut trust = Self::vouched_in(model);
        let in_items = || findings.faults.iter().filter(|fault| fault.is_in_item);
        let located = in_items().filter(|fault| !fault.code.is_summary());
        trust.breaks = located.map(|fault| fault.offset).collect();
        let is_measured = |fault: &&Fault| {
            fault.code == FaultCode::Stretch && findings.unknown.contains(fault.offset)
        };
        trust.measured = in_items().filter(is_measured).map(|fault| fault.offset).collect();

        let mut doubted: Vec<_> = in_items().filter_map(|fault| reach(layer, fault)).collect();
        doubted.extend(before_first_fault(model));
        if findings.fault_count > findings.faults.len() as u64 {
            doubted.extend(findings.faults.last().map(|last| last.offset..size));
        }
        if model.fault_count() > findings.fault_count {
            doubted.extend(after_outer_faults(model));
        }
        doubted.into_iter().for_each(|range| trust.doubt(range));
        trust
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
        if self.unknown.touches(bytes.clone()) {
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

/// The output that a fault puts in doubt.
fn reach(layer: &Layer, fault: &Fault) -> Option<Range<usize>> {
    let size = layer.output().len();
    match fault.code {
        FaultCode::Checksum | FaultCode::Size => reach_of_claim(layer.findings(), fault),
        FaultCode::Stretch
        | FaultCode::Truncated
        | FaultCode::BadHeader
        | FaultCode::StrayData
        | FaultCode::ExtraStream => None,
        _ if !layer.format().has_blocks() => Some(fault.offset..size),
        // After these, copies from before are marked unknown.
        FaultCode::BadSymbol | FaultCode::BadBlock | FaultCode::BadCodeTable => {
            Some(block_start(layer, fault)..fault.offset)
        }
        _ => {
            let member = layer.member_at(fault.offset);
            Some(block_start(layer, fault)..member.map_or(size, |it| it.offset + it.length))
        }
    }
}

fn reach_of_claim(findings: &Decoded, fault: &Fault) -> Option<Range<usize>> {
    let covered = match &fault.mismatch.as_ref()?.claim.about {
        Subject::Output(_, output) => output.clone(),
        Subject::SizeSince(start) => *start..fault.offset,
        Subject::Stream(_) | Subject::CompressedSize(_) => return None,
    };
    let is_stretch_in_it =
        |other: &&Fault| other.code == FaultCode::Stretch && covered.contains(&other.offset);
    match findings.faults.iter().find(is_stretch_in_it) {
        // With guesses in it, the checksum was not expected to hold.
        Some(_)
            if fault.code == FaultCode::Checksum && findings.unknown.touches(covered.clone()) =>
        {
            None
        }
        // The stretch was given a wrong length, so the copies across it are shifted.
        Some(stretch) if fault.code == FaultCode::Size => Some(stretch.offset..covered.end),
        _ => Some(covered),
    }
}

/// Where the last block starts that made output before a fault.
fn block_start(layer: &Layer, fault: &Fault) -> usize {
    let sections = &layer.stats().sections;
    let before = &sections[..sections.partition_point(|section| section.offset < fault.offset)];
    before.iter().rfind(|section| section.scope == Scope::Block).map_or(0, |block| block.offset)
}

/// From where the matches show that damage starts, to where it first breaks a rule.
fn before_first_fault(model: &Model) -> Option<Range<usize>> {
    let [layer] = model.layers() else { return None };
    let fault = model.faults().next().filter(|fault| fault.code != FaultCode::Stretch)?;
    let item = layer.item_at_bit(suspect_bit(model).filter(|&bit| bit < fault.bit)?)?;
    Some(item.offset..fault.offset)
}

/// Damage in an outer layer is not followed inwards, unless it only cuts that layer short.
fn after_outer_faults(model: &Model) -> Option<Range<usize>> {
    let mut outer = model.faults().filter(|fault| fault.layer < model.layers().len());
    outer.any(|fault| fault.code != FaultCode::Truncated).then(|| 0..model.plain().len())
}
