//! The sparse index: a resumable reader for every page of items, and a summary of what it holds.

use std::ops::{BitOrAssign, Range};

use super::Measure;
use super::apart::ApartBits;
use crate::codec::read::Cursor;
use crate::codec::{BitPos, Item, Span};

/// A kind of item that can be sought without reading the pages that have none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mark {
    /// A match or a run.
    Repeat,
    Fault,
    /// A token that counts towards this bar of a histogram.
    Bar(Measure, usize),
}

impl Mark {
    pub fn fits(self, item: &Item) -> bool {
        match self {
            Self::Repeat => item.repeat_length().is_some(),
            Self::Fault => item.kind.is_fault(),
            Self::Bar(measure, bar) => measure.bar_of(item) == Some(bar),
        }
    }

    fn bit(self) -> u128 {
        1 << match self {
            Self::Repeat => 0,
            Self::Fault => 1,
            Self::Bar(measure, bar) => 2 + measure as usize * Measure::BARS + bar,
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Marks(u128);

impl Marks {
    pub fn with(self, others: Self) -> Self {
        Self(self.0 | others.0)
    }
    pub fn has(self, mark: Mark) -> bool {
        self.0 & mark.bit() != 0
    }
}

impl BitOrAssign<Mark> for Marks {
    fn bitor_assign(&mut self, mark: Mark) {
        self.0 |= mark.bit();
    }
}

pub(super) struct Checkpoint {
    pub cursor: Cursor,
    pub first_item: u64,
    pub offset: usize,
    pub marks: Marks,
}

/// Its checkpoints start pages. In a large layer, they start segments, each with an index of its own.
pub(super) struct Index {
    pub checkpoints: Vec<Checkpoint>,
    pub item_count: u64,
    pub apart: ApartBits,
}

impl Index {
    pub fn items_of(&self, page: usize) -> Range<u64> {
        let end = self.checkpoints.get(page + 1).map_or(self.item_count, |next| next.first_item);
        self.checkpoints[page].first_item..end
    }

    pub fn page_of_item(&self, number: u64) -> Option<usize> {
        self.last_page(|page| page.first_item <= number).filter(|_| number < self.item_count)
    }

    pub fn page_of_offset(&self, offset: usize) -> Option<usize> {
        self.last_page(|page| page.offset <= offset)
    }

    pub fn page_of_bit(&self, bit: BitPos) -> Option<usize> {
        self.last_page(|page| page.cursor.position() <= bit)
    }

    /// The pages that may have bits in a span, in order.
    pub fn pages_with_bits(&self, span: Span) -> Vec<usize> {
        let position = |page: usize| self.checkpoints.get(page).map(|page| page.cursor.position());
        let end = self.page_of_bit(span.end().back(1)).map_or(0, |last| last + 1);
        let passing = (self.page_of_bit(span.start).unwrap_or(0)..end)
            .filter(|&page| position(page) != position(page + 1));
        let mut pages: Vec<usize> = passing.chain(self.apart.pages(span)).collect();
        pages.sort_unstable();
        pages.dedup();
        pages
    }

    fn last_page(&self, starts_by: impl Fn(&Checkpoint) -> bool) -> Option<usize> {
        self.checkpoints.partition_point(starts_by).checked_sub(1)
    }
}
