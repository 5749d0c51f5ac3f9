//! Items with all their details, read again from a checkpoint.

use std::collections::VecDeque;
use std::ops::Deref;
use std::sync::{Arc, Mutex, PoisonError};

use crate::codec::{BitPos, Detail, Field, Item};

#[derive(Default)]
pub(super) struct Page {
    pub first_item: u64,
    pub items: Vec<Item>,
    pub details: Vec<Detail>,
}

/// An item together with its number and its details.
#[derive(Clone)]
pub(crate) struct DetailedItem {
    page: Arc<Page>,
    slot: usize,
}

impl DetailedItem {
    pub(super) fn all(page: Arc<Page>) -> impl DoubleEndedIterator<Item = Self> {
        (0..page.items.len()).map(move |slot| Self { page: Arc::clone(&page), slot })
    }

    pub(super) fn at(page: Arc<Page>, slot: usize) -> Option<Self> {
        (slot < page.items.len()).then_some(Self { page, slot })
    }

    /// Its place among the layer's items, from 0.
    pub fn number(&self) -> u64 {
        self.page.first_item + self.slot as u64
    }

    pub fn detail(&self) -> &Detail {
        &self.page.details[self.slot]
    }

    pub fn field_at(&self, bit: BitPos) -> Option<&Field> {
        self.detail().fields.iter().find(|field| field.span.contains(bit))
    }
}

impl Deref for DetailedItem {
    type Target = Item;

    fn deref(&self) -> &Item {
        &self.page.items[self.slot]
    }
}

/// The pages read last. It changes no answer, and only spares a frame reading one page many times.
#[derive(Default)]
pub(super) struct PageCache(Mutex<VecDeque<(usize, Arc<Page>)>>);

impl PageCache {
    const CAPACITY: usize = 16;

    pub fn get_or_read(&self, number: usize, read: impl FnOnce() -> Page) -> Arc<Page> {
        let mut pages = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known =
            pages.iter().position(|&(kept, _)| kept == number).and_then(|slot| pages.remove(slot));
        let page = known.map_or_else(|| Arc::new(read()), |(_, page)| page);
        pages.truncate(Self::CAPACITY - 1);
        pages.push_front((number, Arc::clone(&page)));
        page
    }
}
