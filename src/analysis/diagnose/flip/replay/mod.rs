//! Finding one flipped bit in a stream that is not DEFLATE, and whose checksum is not linear.
//!
//! The stages are those of the other search, but go by pages, since a token's bits may lie apart.
//! A `probe` reads again from just before a flip until the reader is back in step. If the size is
//! then unchanged, `rehash` carries the changed bytes through their copies and sums the rest again.
//! That still takes microseconds, so the flips that make the data more like itself go first.
//!
//! A range coder never falls back into step, so its flips are judged by decoding (`resume`).

mod probe;
mod rehash;
mod resume;
mod signs;

#[cfg(test)]
mod tests;

use std::ops::Range;

use super::search::{Search, Sweep};
use super::{BITS_PER_ITEM, MISMATCHES_PER_FLIP};
use crate::codec::read::{Scope, Section};
use crate::codec::{BitOrder, BitPos, Item, Kind, Mismatch, Span, Subject};
use probe::{Goal, Prober};
use rehash::{Likelihood, Rehash};
pub(in crate::analysis::diagnose) use signs::onset;

/// So many pieces of structure before a fault are tried, and so many at the start of its member.
const STRUCTURE_ITEMS: usize = 16;
/// A broken rule mostly shows on the page of its cause, or on the next.
const NEARBY_PAGES: usize = 2;
/// The longest field that is no table, which is a SHA-256.
const SHORT_ITEM_BITS: u64 = 256;

pub(super) fn near_the_fault(search: &Search) {
    if search.layer.format().is_range_coded() {
        let [near, _] = coded_bytes(search);
        resume::try_bytes(search, near);
        return try_structure(search, SHORT_ITEM_BITS);
    }
    try_structure(search, SHORT_ITEM_BITS);
    if let Some(sign) = onset(search.layer, search.fault) {
        try_pages(search, nearby(search, sign), Goal::Any);
    }
    if !search.fault.code.is_summary() {
        try_pages(search, nearby(search, search.fault.item), Goal::Any);
        try_structure(search, BITS_PER_ITEM);
    }
}

pub(super) fn keeping_the_size(search: &Search) {
    let faults = search.layer.findings().faults.iter().take(MISMATCHES_PER_FLIP);
    let of_block = faults.filter_map(|fault| fault.mismatch.as_ref()).find_map(|mismatch| {
        let Subject::Block(checksum, bytes) = &mismatch.claim.about else { return None };
        Rehash::of_stream(search.layer, *checksum, bytes.clone(), &mismatch.claim)
    });
    if let Some(rehash) = of_block {
        return try_stream_bytes(search, &rehash);
    }
    let may_keep_size = search.constraints.size_gap().is_none_or(|gap| gap == 0);
    let Some(Mismatch { claim, .. }) = search.fault.mismatch.as_ref().filter(|_| may_keep_size)
    else {
        return;
    };
    let Subject::Output(checksum, output) = &claim.about else { return };
    let Some(rehash) = Rehash::of_output(search.layer, *checksum, output.clone(), claim) else {
        return search.give_up();
    };
    for likelihood in Likelihood::ALL {
        try_pages(search, suspect_pages(search), Goal::SameSize(&rehash, likelihood));
    }
    if rehash.is_spent() {
        search.give_up();
    }
}

pub(super) fn changing_the_size(search: &Search) {
    if search.layer.format().is_range_coded() {
        let [_, far] = coded_bytes(search);
        return resume::try_bytes(search, far);
    }
    let (pages, sign) = (suspect_pages(search), onset(search.layer, search.fault));
    let split =
        sign.map_or(pages.end, |sign| nearby(search, sign).end.clamp(pages.start, pages.end));
    if search.fault.code.is_summary() {
        try_structure(search, BITS_PER_ITEM);
    }
    try_pages(search, pages.start..split, Goal::Any);
    try_pages(search, split..pages.end, Goal::Any);
}

/// The bytes of a range coder's chunk up to the fault, as those near it and those before.
fn coded_bytes(search: &Search) -> [Range<usize>; 2] {
    /// The coder has read so far ahead, and a fault at its end covers no more of it.
    const AHEAD_BYTES: usize = 8;
    const NEARBY_BYTES: usize = 1024;

    let fault = search.fault;
    let Some(chunk) = last_section(search, |_| true).filter(|_| !fault.code.is_summary()) else {
        return [0..0, 0..0];
    };
    let end = search.layer.stream().len().min(fault.bit.byte() + AHEAD_BYTES);
    let start = chunk.bit.byte().min(end);
    let split = end.saturating_sub(NEARBY_BYTES).max(start);
    [split..end, start..split]
}

fn nearby(search: &Search, item: u64) -> Range<usize> {
    let end = search.layer.page_of_item(item).map_or(search.layer.page_count(), |page| page + 1);
    end.saturating_sub(NEARBY_PAGES)..end
}

/// The pages that the first fault could come from: all that a claim covers, or else its block.
fn suspect_pages(search: &Search) -> Range<usize> {
    let (layer, fault) = (search.layer, search.fault);
    let start = match fault.mismatch.as_ref().map(|mismatch| &mismatch.claim.about) {
        Some(Subject::Output(_, Range { start, .. }) | Subject::SizeSince(start)) => {
            layer.pages_of_output(*start..start + 1).start
        }
        _ => last_section(search, |section| section.offset < fault.offset)
            .and_then(|block| layer.page_of_item(block.first_item))
            .unwrap_or(0),
    };
    // The header before the first output may lie on the page before.
    start.saturating_sub(1)..nearby(search, fault.item).end
}

fn last_section<'a>(search: &Search<'a>, fits: impl Fn(&Section) -> bool) -> Option<&'a Section> {
    let sections = search.layer.stats().sections.iter();
    sections.rev().find(|section| section.first_item <= search.fault.item && fits(section))
}

/// Probes pages from the last one backwards, and confirms the bits that survive.
fn try_pages(search: &Search, pages: Range<usize>, goal: Goal) {
    search.begin(pages.len());
    search.share_out(pages.len(), Sweep::Any, |taken, stream| {
        search.reach(taken);
        Prober::new(search, pages.end - 1 - taken, goal).each_survivor(stream, |stream, bit| {
            search.confirm(stream, bit);
        });
    });
}

/// The first bits of the fault, the headers of its block and of the one before, and its member's.
fn try_structure(search: &Search, most_bits: u64) {
    let (layer, fault) = (search.layer, search.fault);
    let header_of = |section: &Section| {
        let items = layer.items_from(section.first_item).take(STRUCTURE_ITEMS);
        items.take_while(|item| !item.kind.is_token()).collect::<Vec<_>>()
    };
    let own = last_section(search, |_| true);
    let before = last_section(search, |section| own.is_some_and(|own| section.bit < own.bit));
    let member = last_section(search, |section| section.scope != Scope::Block);
    let recent = fault.item.saturating_sub(STRUCTURE_ITEMS as u64);
    let up_to_fault = layer.items_from(recent).take((fault.item + 1 - recent) as usize);

    let mut items: Vec<Item> = up_to_fault.filter(|item| !item.kind.is_token()).collect();
    items.reverse();
    items.extend([own, before, member].into_iter().flatten().flat_map(header_of));
    let mut bits: Vec<BitPos> = Vec::new();
    for item in items.iter().filter(|item| item.kind != Kind::Stored) {
        let first = Span { bits: item.span().bits.min(most_bits), ..item.span() };
        if !bits.contains(&first.start) {
            bits.extend(first.positions());
        }
    }
    search.confirm_each(&bits);
}

/// A checksum of the stream's own bytes judges any flip among them, with no reading at all.
fn try_stream_bytes(search: &Search, rehash: &Rehash) {
    const TASK_BYTES: usize = 256;

    let bytes = rehash.range();
    let tasks = bytes.len().div_ceil(TASK_BYTES);
    search.begin(tasks);
    search.share_out(tasks, Sweep::Any, |taken, stream| {
        search.reach(taken);
        let (mut trial, start) = (rehash.trial(), bytes.start + taken * TASK_BYTES);
        for bit in Span::of_bytes(start..bytes.end.min(start + TASK_BYTES)).positions() {
            let mask = BitOrder::LowFirst.mask(bit);
            trial.set(bit.byte(), stream[bit.byte()] ^ mask);
            if trial.holds(bit.byte() + 1, None) {
                search
                    .confirm(stream, search.layer.format().bit_order().position(bit.byte(), mask));
            }
        }
    });
    if rehash.is_spent() {
        search.give_up();
    }
}
