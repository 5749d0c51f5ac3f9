//! Getting at the bytes and the pages of a layer, whether it holds all of them or reads them on demand.

use std::borrow::Cow;
use std::ops::Range;

use super::index::Index;
use super::page::Page;
use super::{Layer, Mark};
use crate::codec::read::{Lister, Slice};
use crate::codec::{BitPos, Decoded, Item, Span};

/// A whole layer that is in memory, or one segment of a large one.
#[derive(Clone, Copy)]
struct Held<'a> {
    stream: Slice<'a>,
    output: Slice<'a>,
    findings: &'a Decoded,
    index: &'a Index,
    first_page: usize,
}

impl Layer {
    /// If not, looking at a byte far from the last one takes the decoding of a segment.
    pub(crate) fn is_in_memory(&self) -> bool {
        self.sparse.is_none()
    }

    pub(crate) fn stream_len(&self) -> usize {
        self.sparse.as_ref().map_or(self.stream.len(), |sparse| sparse.totals.stream_bytes)
    }

    pub(crate) fn output_len(&self) -> usize {
        self.sparse.as_ref().map_or(self.output.len(), |sparse| sparse.totals.output_bytes)
    }

    pub(crate) fn page_count(&self) -> usize {
        self.sparse.as_ref().map_or(self.index.checkpoints.len(), |sparse| sparse.totals.pages)
    }

    pub(crate) fn stream_byte(&self, offset: usize) -> Option<u8> {
        self.in_stream(offset, |held| held.stream.byte(offset))
    }

    /// The byte at this offset of the output, with 0 for one that is unknown.
    pub(crate) fn output_byte(&self, offset: usize) -> Option<u8> {
        self.in_output(offset, |held| held.output.byte(offset))
    }

    /// The byte at this offset of the output, if there is one and it could be recovered.
    pub(crate) fn known_byte(&self, offset: usize) -> Option<u8> {
        self.in_output(offset, |held| {
            held.output.byte(offset).filter(|_| !held.findings.unknown.contains(offset))
        })
    }

    /// The guess at an unknown byte, if there is one.
    pub(crate) fn guessed_byte(&self, offset: usize) -> Option<u8> {
        self.in_output(offset, |held| {
            held.output.byte(offset).filter(|_| held.findings.guessed.contains(offset))
        })
    }

    /// Whether this bit of the stream is 1.
    pub(crate) fn is_set(&self, bit: BitPos) -> bool {
        self.stream_byte(bit.byte())
            .is_some_and(|byte| byte & self.format.bit_order().mask(bit) != 0)
    }

    /// As many of these bytes of the stream as there are.
    pub(crate) fn stream_range(&self, range: Range<usize>) -> Cow<'_, [u8]> {
        self.gather(&self.stream, range, |rest| {
            self.in_stream(rest.start, |held| Some(part(held.stream, rest).to_vec()))
        })
    }

    /// As many of these bytes of the output as there are, with 0 for each that is unknown.
    pub(crate) fn output_range(&self, range: Range<usize>) -> Cow<'_, [u8]> {
        self.gather(&self.output, range, |rest| {
            self.in_output(rest.start, |held| Some(part(held.output, rest).to_vec()))
        })
    }

    /// The stretches of unknown bytes in a range of the output.
    pub(crate) fn unknown_in(&self, mut range: Range<usize>) -> Vec<Range<usize>> {
        let mut found = Vec::new();
        while let Some(end) = self.in_output(range.start, |held| {
            found.extend(held.findings.unknown.ranges_in(range.clone()));
            Some(held.output.end()).filter(|&end| range.start < end && end < range.end)
        }) {
            range.start = end;
        }
        found
    }

    fn gather<'a>(
        &self,
        whole: &'a [u8],
        range: Range<usize>,
        next: impl Fn(Range<usize>) -> Option<Vec<u8>>,
    ) -> Cow<'a, [u8]> {
        if self.sparse.is_none() {
            return part(whole.into(), range).into();
        }
        let mut bytes = Vec::new();
        while bytes.len() < range.len()
            && let Some(more) =
                next(range.start + bytes.len()..range.end).filter(|more| !more.is_empty())
        {
            bytes.extend(more);
        }
        bytes.into()
    }

    /// The page that `find` picks. In a large layer, it first picks the segment in the same way.
    pub(super) fn page_where(&self, find: impl Fn(&Index) -> Option<usize>) -> Option<usize> {
        self.in_segment(&find, |held| Some(held.first_page + find(held.index)?))
    }

    /// The pages that may have bits in a span, in order.
    pub(super) fn pages_with_bits(&self, span: Span) -> Vec<usize> {
        let found = self.index.pages_with_bits(span);
        if self.is_in_memory() {
            return found;
        }
        let own_pages = |held: Held| {
            let pages = held.index.pages_with_bits(span).into_iter();
            Some(pages.map(|page| held.first_page + page).collect::<Vec<_>>())
        };
        let segments = found.into_iter();
        segments
            .filter_map(|segment| self.in_segment(|_| Some(segment), own_pages))
            .flatten()
            .collect()
    }

    /// The pages of a range that hold an item with the mark.
    pub(super) fn pages_with(
        &self,
        pages: Range<usize>,
        mark: Mark,
    ) -> impl DoubleEndedIterator<Item = usize> {
        let has_mark = move |&number: &usize| self.index.checkpoints[number].marks.has(mark);
        let own_pages = move |number: usize| {
            let first_page =
                |number| self.sparse.as_ref().map_or(number, |sparse| sparse.first_page(number));
            first_page(number).max(pages.start)..first_page(number + 1).min(pages.end)
        };
        let page_has_mark = move |&page: &usize| {
            self.in_page(page, |held, own| held.index.checkpoints[own].marks.has(mark))
                == Some(true)
        };
        (0..self.index.checkpoints.len()).filter(has_mark).flat_map(own_pages).filter(page_has_mark)
    }

    pub(crate) fn first_item_of(&self, page: usize) -> Option<u64> {
        self.in_page(page, |held, own| held.index.checkpoints[own].first_item)
    }

    /// The items of a page without their details, which is several times as fast.
    pub(crate) fn items_of_page(&self, page: usize) -> Vec<Item> {
        self.list(page, |lister| lister).items
    }

    /// A page that can no longer be read has no items.
    pub(super) fn list(&self, page: usize, adjust: fn(Lister) -> Lister) -> Page {
        let listed = self.in_page(page, |held, own| {
            let (checkpoint, items) = (&held.index.checkpoints[own], held.index.items_of(own));
            let wanted = (items.end - items.start) as usize;
            let mut lister = adjust(
                Lister::probing(checkpoint.offset, wanted)
                    .repeating(held.output, &held.findings.memo),
            );
            let mut cursor = checkpoint.cursor.clone();
            let stream = if self.sparse.is_some() {
                held.stream.in_sight_of(cursor.position().byte())
            } else {
                held.stream
            };
            cursor.list(stream, &mut lister);
            Page { first_item: items.start, items: lister.items, details: lister.details }
        });
        listed.unwrap_or_default()
    }

    /// `look` is also given the page's place among those that are held with it.
    fn in_page<T>(&self, page: usize, look: impl FnOnce(Held, usize) -> T) -> Option<T> {
        let segment = |_: &Index| Some(self.sparse.as_ref()?.segment_of_page(page));
        self.in_segment(segment, |held| {
            let own =
                Some(page - held.first_page).filter(|&own| own < held.index.checkpoints.len())?;
            Some(look(held, own))
        })
    }

    fn in_stream<T>(&self, offset: usize, look: impl FnOnce(Held) -> Option<T>) -> Option<T> {
        // A byte that two segments share is held by both.
        let last_bit = Span::of_bytes(offset..offset + 1).end().back(1);
        self.in_segment(|index| index.page_of_bit(last_bit), look)
    }

    #[inline]
    fn in_output<T>(&self, offset: usize, look: impl FnOnce(Held) -> Option<T>) -> Option<T> {
        self.in_segment(|index| index.page_of_offset(offset).or(Some(0)), look)
    }

    #[inline]
    fn in_segment<T>(
        &self,
        find: impl Fn(&Index) -> Option<usize>,
        look: impl FnOnce(Held) -> Option<T>,
    ) -> Option<T> {
        let Some(sparse) = &self.sparse else {
            let (stream, output) = (self.stream().into(), self.output().into());
            return look(Held {
                stream,
                output,
                findings: &self.findings,
                index: &self.index,
                first_page: 0,
            });
        };
        let number = find(&self.index)?;
        let segment = sparse.segment(number, &self.index)?;
        look(Held {
            stream: segment.stream.as_slice(),
            output: segment.output.as_slice(),
            findings: &segment.findings,
            index: &segment.index,
            first_page: sparse.first_page(number),
        })
    }
}

/// As much of the start of a range as a slice has.
fn part(slice: Slice<'_>, range: Range<usize>) -> &[u8] {
    slice.until(range.end).after(range.start)
}
