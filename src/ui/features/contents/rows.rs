//! The rows of the browser: the parts that pass its filter, in its order, with the blocks of some.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use crate::analysis::contents::{Contents, Part};
use crate::codec::read::{Scope, Section};
use crate::model::{Author, Layer, Model, ratio};
use crate::ui::document::Document;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Row {
    Part(usize),
    /// A section of the layer, and the part that it is folded under.
    Block(usize, Option<usize>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Order {
    File,
    State,
    Name,
    Plain,
    Stream,
    Ratio,
}

impl Order {
    pub const ALL: [Self; 6] =
        [Self::File, Self::State, Self::Name, Self::Plain, Self::Stream, Self::Ratio];
}

pub(super) struct Rows {
    pub model: Arc<Model>,
    contents: Option<Arc<Contents>>,
    /// The layer whose blocks are listed.
    pub layer: usize,
    /// Whether the parts lie in that layer's stream, so that each has blocks of its own.
    is_deflate_in_parts: bool,
    /// The indexes of all parts, in the order chosen.
    sorted: Vec<usize>,
    /// Each part's name in lower case.
    names: Vec<String>,
    pub order: Order,
    pub filter: String,
    pub unfolded: HashSet<usize>,
    pub shown: Vec<Row>,
}

impl Rows {
    pub fn new(document: &Document) -> Self {
        let (model, contents) = (Arc::clone(document.model()), document.contents().cloned());
        let is_archive = contents.as_ref().is_some_and(|it| it.is_archive());
        let is_read = model.author() == Author::Unknown;
        // Of a chain that holds no archive, the blocks of the selected layer say more than its one part.
        let contents =
            contents.filter(|it| is_archive || it.has_inner_streams() || model.layers().len() == 1);
        let parts = contents.as_ref().map_or(&[][..], |contents| &contents.parts);
        let is_deflate_in_parts =
            is_read && parts.first().is_some_and(|part| part.stream().is_none());
        let mut rows = Self {
            layer: if is_deflate_in_parts { 0 } else { document.selection().layer },
            is_deflate_in_parts,
            sorted: (0..parts.len()).collect(),
            names: parts.iter().map(|part| part.name().to_lowercase()).collect(),
            unfolded: (is_deflate_in_parts && !is_archive && parts.len() == 1)
                .then_some(0)
                .into_iter()
                .collect(),
            order: Order::File,
            filter: String::new(),
            shown: Vec::new(),
            model,
            contents,
        };
        rows.update();
        rows
    }

    pub fn is_of(&self, document: &Document) -> bool {
        let is_same = |contents: &Arc<Contents>| {
            document.contents().is_some_and(|it| Arc::ptr_eq(it, contents))
        };
        self.contents.as_ref().is_some_and(is_same)
            && (self.is_deflate_in_parts || self.layer == document.selection().layer)
    }

    pub fn contents(&self) -> Option<&Arc<Contents>> {
        self.contents.as_ref().filter(|contents| !contents.parts.is_empty())
    }

    pub fn parts(&self) -> &[Part] {
        self.contents.as_ref().map_or(&[], |contents| &contents.parts)
    }

    pub fn layer(&self) -> &Layer {
        &self.model.layers()[self.layer]
    }

    pub fn sections(&self) -> &[Section] {
        &self.layer().stats().sections
    }

    /// Sizes come largest first, and damage before all that is sound.
    pub fn sort(&mut self, order: Order) {
        let (parts, mut sorted) = (self.parts(), Vec::from_iter(0..self.parts().len()));
        let share = |part: &Part| ratio(part.stream_bytes, part.plain_bytes).map(f64::to_bits);
        match order {
            Order::File => {}
            Order::State => sorted.sort_by_key(|&index| parts[index].state.rank()),
            Order::Name => sorted.sort_by_key(|&index| &self.names[index]),
            Order::Plain => sorted.sort_by_cached_key(|&index| Reverse(parts[index].plain_bytes)),
            Order::Stream => sorted.sort_by_cached_key(|&index| Reverse(parts[index].stream_bytes)),
            Order::Ratio => sorted.sort_by_cached_key(|&index| Reverse(share(&parts[index]))),
        }
        (self.order, self.sorted) = (order, sorted);
        self.update();
    }

    /// Works out the rows anew, after a change of the filter or of what is unfolded.
    pub fn update(&mut self) {
        let (wanted, parts) = (self.filter.trim().to_lowercase(), self.parts());
        let passes = |&index: &usize| {
            self.names[index].contains(&wanted) || parts[index].state.name() == wanted
        };
        let mut shown = Vec::new();
        for index in self.sorted.iter().copied().filter(passes) {
            shown.push(Row::Part(index));
            if self.unfolded.contains(&index) {
                shown.extend(self.blocks_of(index).map(|block| Row::Block(block, Some(index))));
            }
        }
        if !self.is_deflate_in_parts && wanted.is_empty() {
            shown.extend((0..self.sections().len()).map(|section| Row::Block(section, None)));
        }
        self.shown = shown;
    }

    /// The indexes of the sections that are blocks with some of a part's stream.
    pub fn blocks_of(&self, part: usize) -> impl Iterator<Item = usize> {
        let (part, sections) = (&self.parts()[part], self.sections());
        let is_deflate = self.is_deflate_in_parts && part.stream().is_none();
        let Range { start, end } = if is_deflate { part.extent.clone() } else { 0..0 };
        let first =
            sections.partition_point(|section| section.bit.byte() < start).saturating_sub(1);
        let near =
            (first..sections.len()).take_while(move |&index| sections[index].bit.byte() < end);
        near.filter(move |&index| {
            let Section { scope, bit, bits, .. } = sections[index];
            scope == Scope::Block && (bit + bits).aligned().byte() > start
        })
    }

    /// The row that holds the document's selection.
    pub fn row_of_selection(&self, document: &Document) -> usize {
        let selection = document.selection();
        let offset = selection.plain_offset(&self.model);
        let section =
            self.layer().section_index(selection.item).filter(|_| selection.layer == self.layer);
        let holds = |part: &Part| match part.plain_range() {
            Some(range) => range.contains(&offset),
            None => self.model.author() == Author::Us && part.extent.contains(&offset),
        };
        let is_block = |row: &Row| matches!(row, Row::Block(index, _) if Some(*index) == section);
        let is_part = |row: &Row| matches!(row, Row::Part(index) if holds(&self.parts()[*index]));
        let block = self
            .shown
            .iter()
            .position(is_block)
            .filter(|_| self.is_deflate_in_parts || self.parts().is_empty());
        block.or_else(|| self.shown.iter().position(is_part)).unwrap_or(0)
    }
}
