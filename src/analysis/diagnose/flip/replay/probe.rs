//! Ruling a flip out by reading again from just before it.

use std::collections::HashMap;

use super::rehash::{Likelihood, Rehash, Trial};
use crate::analysis::diagnose::flip::BITS_PER_ITEM;
use crate::analysis::diagnose::flip::search::{Search, Sweep};
use crate::codec::read::{Cursor, Lister};
use crate::codec::{BitPos, FaultCode, Field, Item, Kind, Meaning, Role, Span};

/// A reader that is still out of step after so many items is left for decoding to judge.
const PROBE_ITEMS: usize = 400;

/// Which flips are to survive.
#[derive(Clone, Copy)]
pub(super) enum Goal<'a> {
    /// Those that keep the output's size and meet its checksum.
    SameSize(&'a Rehash, Likelihood),
    /// Those that change the size or reach the fault.
    Any,
}

/// A place between two items at which the first reading paused.
struct Pause {
    cursor: Cursor,
    /// The index of the item after it.
    item: usize,
}

/// Probes the bits of the items on one page.
pub(super) struct Prober<'a> {
    search: &'a Search<'a>,
    goal: Goal<'a>,
    trial: Option<Trial<'a>>,
    /// The items of the page, and of those before and after it.
    old: Lister<'a>,
    /// The number of the first of those, and which of them lie on the page.
    first_number: u64,
    on_page: std::ops::Range<usize>,
    pauses: Vec<Pause>,
    /// The index of the item that follows each state of the reader.
    states: HashMap<(BitPos, u64), usize>,
    new: Lister<'static>,
}

/// How a reading with a flip compares with the first.
enum Course {
    Faulty,
    /// It comes to the state that the first had before the item with this index.
    InStep(usize),
    Unknown,
}

impl<'a> Prober<'a> {
    pub fn new(search: &'a Search<'a>, page: usize, goal: Goal<'a>) -> Self {
        let layer = search.layer;
        let number = |page| layer.first_item_of(page).unwrap_or(layer.item_count());
        let first_page = page.saturating_sub(1);
        let index = |page| (number(page) - number(first_page)) as usize;
        let (mut cursor, offset) = layer.cursor_at_page(first_page);
        let (mut old, mut pauses) = (layer.lister(offset).with_details(), Vec::new());
        let mut states = HashMap::new();
        while old.items.len() < index(page + 2) && !cursor.is_finished() {
            let item = old.items.len();
            if !layer.format().is_range_coded() {
                states.extend(cursor.key().map(|key| (key, item)));
                pauses.push(Pause { cursor: cursor.clone(), item });
            }
            old.wanted = item + 1;
            cursor.list(layer.stream(), &mut old);
        }
        Self {
            search,
            goal,
            trial: if let Goal::SameSize(rehash, _) = goal { Some(rehash.trial()) } else { None },
            on_page: index(page)..index(page + 1).min(old.items.len()),
            old,
            first_number: number(first_page),
            pauses,
            states,
            new: Lister::probing(0, 0),
        }
    }

    pub fn each_survivor(mut self, stream: &mut [u8], mut found: impl FnMut(&mut [u8], BitPos)) {
        let order = self.search.layer.format().bit_order();
        let last = (self.search.fault.item + 1).saturating_sub(self.first_number) as usize;
        for index in (self.on_page.start..self.on_page.end.min(last)).rev() {
            if !self.may_be_cause(&self.old.items[index]) {
                continue;
            }
            for field in std::mem::take(&mut self.old.details[index].fields) {
                let most = if field.role == Role::Stored { u64::MAX } else { BITS_PER_ITEM };
                for bit in (Span { bits: field.span.bits.min(most), ..field.span }).positions() {
                    if bit.0.is_multiple_of(8) && !self.search.goes_on(Sweep::Any) {
                        return;
                    }
                    order.flip(stream, bit);
                    let survives = self.survives(stream, index, &field, bit);
                    order.flip(stream, bit);
                    if survives {
                        found(stream, bit);
                    }
                }
            }
        }
    }

    /// Where literals and matches have streams of their own, a fault says which of them is hit.
    fn may_be_cause(&self, item: &Item) -> bool {
        let is_in_literals = self.search.fault.code == FaultCode::BadSymbol;
        match self.goal {
            _ if self.pauses.is_empty() => item.kind == Kind::Stored,
            Goal::Any if item.extras.is_backward => item.literal().is_some() == is_in_literals,
            Goal::Any | Goal::SameSize(..) => true,
        }
    }

    /// `bit` is flipped in the stream, and lies in a field of the old item with this index.
    fn survives(&mut self, stream: &[u8], index: usize, field: &Field, bit: BitPos) -> bool {
        let item = self.old.items[index];
        if field.role == Role::Stored
            || matches!(field.meaning, Meaning::Byte(_)) && item.length == 1
        {
            let offset = item.offset + (bit.byte() - field.span.start.byte());
            let kind = Kind::Literal { value: stream[bit.byte()] };
            return self.meets_checksum(&[Item { kind, offset, length: 1, ..item }]);
        }
        let start = self.start_for(index);
        match self.replay(stream, start, index) {
            Course::Faulty => false,
            // If only a checksum fails, the damaged reading has come back into step, but for
            // the offsets that zstd keeps: a wrong one can stay among them for long.
            Course::Unknown if self.search.fault.code.is_summary() => {
                item.extras.is_backward && matches!(self.goal, Goal::Any)
            }
            Course::Unknown => true,
            Course::InStep(next) => self.lets_through(next),
        }
    }

    /// The last pause at which no bit of an item was read yet. A match is read with the literals
    /// before it.
    fn start_for(&self, index: usize) -> usize {
        let items = &self.old.items;
        let is_literal = |item: &&Item| item.literal().is_some();
        let run = match items[index].literal() {
            Some(_) => 0,
            None => items[..index].iter().rev().take_while(is_literal).count(),
        };
        self.pauses.partition_point(|pause| pause.item <= index - run) - 1
    }

    /// Reads from a pause until it is past the old item with this index, and in step.
    fn replay(&mut self, stream: &[u8], pause: usize, changed: usize) -> Course {
        let Pause { cursor, item: first } = &self.pauses[pause];
        let (mut cursor, new) = (cursor.clone(), &mut self.new);
        new.restart(self.old.items[*first].offset);
        while new.items.len() < changed - first + PROBE_ITEMS && !cursor.is_finished() {
            let seen = new.items.len();
            new.wanted = (seen + 1).max(changed - first);
            cursor.list(stream, new);
            if new.items[seen..].iter().any(|item| item.kind.is_fault()) {
                return Course::Faulty;
            }
            let next = cursor.key().and_then(|key| self.states.get(&key).copied());
            if let Some(next) = next.filter(|&next| next > changed) {
                return Course::InStep(next);
            }
        }
        Course::Unknown
    }

    /// Whether the stream can be sound if the new items replace the old ones before `next`.
    fn lets_through(&mut self, next: usize) -> bool {
        let (fault, new_end) = (self.search.fault, self.new.items.last().map(Item::output));
        let growth = new_end
            .map_or(0, |output| output.end as i64 - self.old.items[next - 1].output().end as i64);
        let is_fault_replaced = fault.item < self.first_number + next as u64;
        if let Goal::SameSize(..) = self.goal {
            let new = std::mem::take(&mut self.new.items);
            let meets = growth == 0 && self.meets_checksum(&new);
            self.new.items = new;
            return meets;
        }
        match self.search.constraints.size_gap() {
            _ if is_fault_replaced => true,
            Some(gap) => growth == gap && gap != 0,
            None => {
                let may_be_too_long = fault.code == FaultCode::BadBlock && growth < 0;
                may_be_too_long
                    || growth != 0
                        && (fault.code.is_summary() || fault.code == FaultCode::BeforeStart)
            }
        }
    }

    fn meets_checksum(&mut self, new: &[Item]) -> bool {
        match (&mut self.trial, self.goal) {
            (Some(trial), Goal::SameSize(_, likelihood)) => trial.is_mended_by(new, likelihood),
            _ => false,
        }
    }
}
