//! One stage of a model, and the look-ups into it. None of them scans the stream.

use std::ops::Range;
use std::sync::Arc;

use super::index::Index;
use super::page::{Page, PageCache};
use super::sparse::Sparse;
use super::{Bytes, DetailedItem, Mark, Stats};
use crate::codec::read::{Cursor, Lister, Scope, Section, StatedWindow};
use crate::codec::{BitPos, Decoded, Format, Item, Match, Span};

/// A stream in one format, and the output that it decodes to.
pub struct Layer {
    pub(super) format: Format,
    pub(super) stream: Bytes,
    pub(super) output: Bytes,
    /// All that reading found, but for the bytes, which are in `output`.
    pub(super) findings: Decoded,
    pub(super) index: Index,
    /// Present if the stream is not held in memory. `stream` and `output` are then empty.
    pub(super) sparse: Option<Box<Sparse>>,
    pub(super) stats: Stats,
    pub(super) pages: PageCache,
}

impl Layer {
    /// The bytes that this layer reads.
    pub fn stream(&self) -> &[u8] {
        &self.stream
    }

    /// The bytes that it produces, with 0 for each that is unknown.
    pub fn output(&self) -> &[u8] {
        &self.output
    }

    /// Every item, in the order of the output.
    pub fn items(&self) -> impl Iterator<Item = Item> {
        (0..self.page_count()).flat_map(|page| self.items_of_page(page))
    }

    /// The item that produces the byte at this offset of the output.
    pub fn item_at_offset(&self, offset: usize) -> Option<Item> {
        self.detailed_at_offset(offset).map(|item| *item)
    }

    /// The item that this bit of the stream belongs to.
    pub fn item_at_bit(&self, bit: BitPos) -> Option<Item> {
        self.detailed_at_bit(bit).map(|item| *item)
    }

    pub(crate) fn format(&self) -> Format {
        self.format
    }

    pub(crate) fn shared_stream(&self) -> Bytes {
        Arc::clone(&self.stream)
    }

    pub(crate) fn stats(&self) -> &Stats {
        &self.stats
    }

    pub(crate) fn findings(&self) -> &Decoded {
        &self.findings
    }

    pub(crate) fn item_count(&self) -> u64 {
        self.index.item_count
    }

    /// The number of the first item, which is not 0 if this is only a segment of a layer.
    pub(crate) fn first_item(&self) -> u64 {
        self.index.checkpoints.first().map_or(0, |first| first.first_item)
    }

    /// The bytes that the items with these numbers make.
    pub(crate) fn output_of(&self, items: Range<u64>) -> Range<usize> {
        let start = |number| self.detailed(number).map_or(self.output_len(), |item| item.offset);
        start(items.start)..start(items.end)
    }

    /// The bytes that an item copies, unless they lie in a dictionary or across a gap.
    pub(crate) fn source_of(&self, item: &Item) -> Option<Range<usize>> {
        let copy = item.back_reference()?;
        let start =
            item.offset.checked_sub(copy.distance()).filter(|_| item.extras.preset.is_none())?;

        (self.known_byte(start) == self.known_byte(item.offset))
            .then_some(start..start + copy.length())
    }

    /// The offset of the byte that an item copies to this offset, with the same exceptions.
    pub(crate) fn source_of_byte(&self, item: &Item, offset: usize) -> Option<usize> {
        // A copy that starts before the output can run on into it.
        if item.extras.preset.is_some() && !self.copies_preset(item, offset) {
            return offset.checked_sub(item.back_reference()?.distance());
        }
        let (source, into) = (self.source_of(item)?, offset - item.offset);
        // Within an overlapping copy, go straight to the first time round.
        let from = source.start + into.checked_rem(item.offset - source.start)?;
        (into < source.len()).then_some(from)
    }

    /// The sections whose output starts at or before this offset.
    fn sections_up_to(&self, offset: usize) -> &[Section] {
        let sections = &self.stats.sections;
        &sections[..sections.partition_point(|section| section.offset <= offset)]
    }

    /// The member or archive entry whose output holds this offset.
    pub(crate) fn member_at(&self, offset: usize) -> Option<&Section> {
        self.sections_up_to(offset)
            .iter()
            .rfind(|section| section.scope != Scope::Block)
            .filter(|member| offset < member.output().end)
    }

    /// The output that a copy at this offset could come from and go to: that of its member, between
    /// the places where the window starts anew.
    pub(crate) fn window_scope(&self, offset: usize) -> Range<usize> {
        let member = self.member_at(offset).map_or(0..self.output_len(), Section::output);
        let (earlier, later) = self.windows_around(offset);
        let start = earlier.last().map_or(0, |window| window.offset);
        let end = later.first().map_or(usize::MAX, |window| window.offset);
        start.max(member.start)..end.min(member.end)
    }

    /// How far the stream lets a copy at this offset reach, if it says.
    pub(crate) fn stated_window(&self, offset: usize) -> Option<usize> {
        Some(self.windows_around(offset).0.last()?.bytes)
    }

    fn windows_around(&self, offset: usize) -> (&[StatedWindow], &[StatedWindow]) {
        let windows = &self.stats.windows;
        windows.split_at(windows.partition_point(|window| window.offset <= offset))
    }

    /// Whether the byte that an item copies to this offset comes from a dictionary or a ring.
    pub(crate) fn copies_preset(&self, item: &Item, offset: usize) -> bool {
        let reaches_out =
            |copy: Match| offset - self.window_scope(item.offset).start < copy.distance();
        item.extras.preset.is_some() && item.back_reference().is_some_and(reaches_out)
    }

    /// Whether some items have bits that lie among those of others.
    pub(crate) fn has_bits_apart(&self) -> bool {
        !self.index.apart.is_empty()
    }

    /// The index of the last section to start at or before an item.
    pub(crate) fn section_index(&self, item: u64) -> Option<usize> {
        self.stats.sections.partition_point(|section| section.first_item <= item).checked_sub(1)
    }

    pub(crate) fn detailed(&self, number: u64) -> Option<DetailedItem> {
        let page = self.page(self.page_of_item(number)?);
        let slot = number.checked_sub(page.first_item)? as usize;
        DetailedItem::at(page, slot)
    }

    pub(crate) fn detailed_at_offset(&self, offset: usize) -> Option<DetailedItem> {
        let page = self.page(self.page_of_offset(offset)?);
        let slot = page.items.partition_point(|item| item.output().end <= offset);
        DetailedItem::at(page, slot)
    }

    pub(crate) fn detailed_at_bit(&self, bit: BitPos) -> Option<DetailedItem> {
        if self.has_bits_apart() {
            let mut near = self.detailed_near(Span { start: bit, bits: 1 });
            return near.find(|item| item.field_at(bit).is_some());
        }
        // An item's bits can lie on both sides of later items, so the last to start may not hold it.
        let page = self.page(self.page_of_bit(bit)?);
        let started = page.items.partition_point(|item| item.bit <= bit);
        (0..started)
            .rev()
            .filter_map(|slot| DetailedItem::at(Arc::clone(&page), slot))
            .find(|item| item.field_at(bit).is_some())
    }

    /// The items that have bits in a span, in order, among some others.
    pub(crate) fn detailed_near(&self, span: Span) -> impl Iterator<Item = DetailedItem> {
        self.pages_with_bits(span).into_iter().flat_map(|page| DetailedItem::all(self.page(page)))
    }

    /// Like [`Self::item_at_offset`], but quicker for a place that will not be looked at again.
    pub(crate) fn item_at_offset_once(&self, offset: usize) -> Option<Item> {
        self.items_of_page(self.page_of_offset(offset)?)
            .into_iter()
            .find(|item| item.output().contains(&offset))
    }

    pub(crate) fn items_from(&self, number: u64) -> impl Iterator<Item = Item> {
        let first = self.page_of_item(number).unwrap_or(self.page_count());
        let before = self.first_item_of(first).map_or(0, |first_item| number - first_item);
        (first..self.page_count()).flat_map(|page| self.items_of_page(page)).skip(before as usize)
    }

    pub(crate) fn detailed_from(&self, number: u64) -> impl Iterator<Item = DetailedItem> {
        let pages = self.page_of_item(number).unwrap_or(self.page_count())..self.page_count();
        pages
            .flat_map(|page| DetailedItem::all(self.page(page)))
            .skip_while(move |item| item.number() < number)
    }

    /// The items that produce a range of the output.
    pub(crate) fn detailed_over(&self, output: Range<usize>) -> impl Iterator<Item = DetailedItem> {
        let mut offset = output.start;
        // Going by offset passes over any number of empty blocks at once.
        std::iter::from_fn(move || {
            let item = self.detailed_at_offset(offset).filter(|_| offset < output.end)?;
            offset = item.output().end;
            Some(item)
        })
    }

    /// The first item from this one on that has the mark.
    pub(crate) fn next_marked(&self, from: u64, mark: Mark) -> Option<DetailedItem> {
        let pages = self.page_of_item(from)?..self.page_count();
        self.marked_items(pages, mark).find(|item| item.number() >= from)
    }

    /// The last item before this one that has the mark.
    pub(crate) fn previous_marked(&self, before: u64, mark: Mark) -> Option<DetailedItem> {
        let pages = 0..self.page_of_item(before.checked_sub(1)?)? + 1;
        self.marked_items(pages, mark).rfind(|item| item.number() < before)
    }

    fn marked_items(
        &self,
        pages: Range<usize>,
        mark: Mark,
    ) -> impl DoubleEndedIterator<Item = DetailedItem> {
        self.pages_with(pages, mark)
            .flat_map(|page| DetailedItem::all(self.page(page)))
            .filter(move |item| mark.fits(item))
    }

    /// Where in the output the faults lie: exactly for those that were kept, by page for the rest.
    pub(crate) fn fault_offsets(&self) -> impl Iterator<Item = usize> {
        let kept = &self.findings.faults;
        let has_more = self.findings.fault_count > kept.len() as u64;
        let pages = if has_more { &self.index.checkpoints[..] } else { &[] };
        let faulty_pages = pages.iter().filter(|page| page.marks.has(Mark::Fault));
        kept.iter().map(|fault| fault.offset).chain(faulty_pages.map(|page| page.offset))
    }

    /// The pages that hold any of these bits.
    pub(crate) fn pages_of_bits(&self, bits: Range<BitPos>) -> Range<usize> {
        let page = |bit| self.page_of_bit(bit);
        page(bits.start).unwrap_or(0)..page(bits.end.back(1)).map_or(0, |last| last + 1)
    }

    /// The pages that produce any of these bytes.
    pub(crate) fn pages_of_output(&self, output: Range<usize>) -> Range<usize> {
        let page = |offset| self.page_of_offset(offset);
        page(output.start).unwrap_or(0)
            ..page(output.end.saturating_sub(1)).map_or(0, |last| last + 1)
    }

    /// The items that produce any of these bytes, in order, among the others on their pages.
    pub(crate) fn items_near_output(
        &self,
        output: Range<usize>,
    ) -> impl DoubleEndedIterator<Item = Item> {
        self.pages_of_output(output).flat_map(|page| self.items_of_page(page))
    }

    /// The same for those that hold any of these bits.
    pub(crate) fn items_near_bits(&self, bits: Range<BitPos>) -> impl Iterator<Item = Item> {
        self.pages_of_bits(bits).flat_map(|page| self.items_of_page(page))
    }

    /// A reader at the start of a page, and the output offset there. The layer must be in memory.
    pub(crate) fn cursor_at_page(&self, page: usize) -> (Cursor, usize) {
        let checkpoint = &self.index.checkpoints[page];
        (checkpoint.cursor.clone(), checkpoint.offset)
    }

    /// A sink that gives the same items as the first reading, from this output offset on.
    pub(crate) fn lister(&self, offset: usize) -> Lister<'_> {
        Lister::probing(offset, 0).repeating(self.output().into(), &self.findings.memo)
    }

    pub(crate) fn page_of_item(&self, number: u64) -> Option<usize> {
        self.page_where(|index| index.page_of_item(number))
    }

    fn page_of_offset(&self, offset: usize) -> Option<usize> {
        self.page_where(|index| index.page_of_offset(offset))
    }

    fn page_of_bit(&self, bit: BitPos) -> Option<usize> {
        self.page_where(|index| index.page_of_bit(bit))
    }

    fn page(&self, page: usize) -> Arc<Page> {
        self.pages.get_or_read(page, || self.list(page, |lister| lister.with_details()))
    }
}
