//! Finding one flipped bit in a stream that is not DEFLATE, and whose checksum is not linear.
//!
//! The stages are those of the other search, but go by pages, since a token's bits may lie apart.
//! A `probe` reads again from just before a flip until the reader is back in step. If the size is
//! then unchanged, `rehash` carries the changed bytes through their copies and sums the rest again.
//! That still takes microseconds, so the flips that make the data more like itself go first.

mod probe;
mod rehash;

#[cfg(test)]
mod tests;

use std::ops::Range;

use super::search::{Search, Sweep};
use super::{MISMATCHES_PER_FLIP, TOKEN_BITS};
use crate::analysis::diagnose::suspect;
use crate::codec::read::{Scope, Section};
use crate::codec::{BitOrder, BitPos, Item, Kind, Mismatch, Span, Subject};
use probe::{Goal, Prober};
use rehash::{Likelihood, Rehash};

/// So many pieces of structure before a fault are tried, and so many at the start of its member.
const STRUCTURE_ITEMS: usize = 12;
/// A broken rule mostly shows on the page of its cause, or on the next.
const NEARBY_PAGES: usize = 2;

pub(super) fn near_the_fault(search: &Search) {
    if !search.fault.code.is_summary() {
        try_pages(search, nearby(search, search.fault.item), Goal::Any);
    }
    try_structure(search);
    if let Some(sign) = first_sign(search) {
        try_pages(search, nearby(search, sign), Goal::Any);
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
    let Some(Mismatch { claim, .. }) = &search.fault.mismatch else { return };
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
    let pages = suspect_pages(search);
    let split = first_sign(search).map_or(pages.end, |sign| nearby(search, sign).end);
    try_pages(search, pages.start..split, Goal::Any);
    try_pages(search, split..pages.end, Goal::Any);
}

/// The number of the first match that hints at a shift in the output.
fn first_sign(search: &Search) -> Option<u64> {
    let bit = suspect::onset(search.layer, search.fault)?;
    Some(search.layer.detailed_at_bit(bit)?.number())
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
fn try_structure(search: &Search) {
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
        let first = Span { bits: item.span().bits.min(2 * TOKEN_BITS), ..item.span() };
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
