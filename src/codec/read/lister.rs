//! The sink that lists items again from the middle of a stream, and produces no bytes.

use std::ops::Range;

use super::{Damage, Memo, Produced, Question, Sink, Slice, Stretch};
use crate::codec::{
    BitPos, CodeTable, Detail, Extras, Field, Item, Kind, Listing, Meaning, Role, Span, Token,
};

pub(crate) struct Lister<'a> {
    pub items: Vec<Item>,
    /// One for each item, if details were asked for.
    pub details: Vec<Detail>,
    /// The parser pauses once so many items are listed.
    pub wanted: usize,
    open_detail: Option<Detail>,
    extras: Extras,
    offset: usize,
    /// The output and the memo of the first reading.
    earlier: Option<(Slice<'a>, &'a Memo)>,
}

impl<'a> Lister<'a> {
    /// Lists a stream that may never have been decoded. No checksum is checked, and damage ends it.
    pub fn probing(offset: usize, wanted: usize) -> Self {
        Self {
            items: Vec::new(),
            details: Vec::new(),
            wanted,
            open_detail: None,
            extras: Extras::default(),

            offset,
            earlier: None,
        }
    }

    /// Gives exactly the items of the reading that left this output and memo.
    pub fn repeating(self, output: Slice<'a>, memo: &'a Memo) -> Self {
        Self { earlier: Some((output, memo)), ..self }
    }

    /// Keeps details too.
    pub fn with_details(self) -> Self {
        Self { open_detail: Some(Detail::default()), ..self }
    }

    /// Empties the list for another probe.
    pub fn restart(&mut self, offset: usize) {
        self.items.clear();
        self.offset = offset;
    }

    #[inline(always)]
    fn push(&mut self, span: Span, kind: Kind, length: usize) {
        let extras = std::mem::take(&mut self.extras);
        self.items.push(Item::new(span, self.offset, kind, length, extras));
        self.offset += length;
        if let Some(detail) = &mut self.open_detail {
            detail.fields.iter_mut().for_each(|field| field.is_backward = extras.is_backward);
            self.details.push(std::mem::take(detail));
        }
    }
}

impl Sink for Lister<'_> {
    const MAKES_BYTES: bool = false;

    fn word(&mut self, span: Span, bytes: &[u8]) {
        self.push(span, Kind::Word, bytes.len());
    }

    #[inline(always)]
    fn byte_back(&self, distance: usize) -> u8 {
        let byte = |(output, _): (Slice, _)| output.byte(self.offset.checked_sub(distance)?);
        self.earlier.and_then(byte).unwrap_or(0)
    }

    fn listings(&mut self, listings: impl FnOnce() -> Vec<Listing>) {
        if let Some(detail) = &mut self.open_detail {
            detail.listings = listings();
        }
    }

    fn offset(&self) -> usize {
        self.offset
    }

    fn wants_more(&self) -> bool {
        self.items.len() < self.wanted
    }

    #[inline(always)]
    fn token(&mut self, span: Span, token: Token) {
        self.push(span, token.kind(), token.length());
    }

    fn stored(&mut self, span: Span, bytes: &[u8]) {
        self.push(span, Kind::Stored, bytes.len());
    }

    fn structure(&mut self, span: Span, name: &'static str) {
        self.push(span, Kind::Structure { name }, 0);
    }

    fn fault(&mut self, span: Span, damage: Damage, why: impl FnOnce() -> String) {
        self.note(why);
        self.push(span, Kind::Fault { code: damage.code }, damage.output.length());
        if self.earlier.is_none() {
            self.wanted = 0;
        }
    }

    fn ask(
        &mut self,
        question: Question,
        work: impl FnOnce(Produced) -> (u64, usize),
    ) -> Option<u64> {
        let (output, memo) = self.earlier?;
        memo.recall(question).or_else(|| Some(work(output.into()).0))
    }

    #[inline(always)]
    fn field(
        &mut self,
        span: Span,
        role: Role,
        name: &'static str,
        meaning: impl FnOnce() -> Meaning,
    ) {
        if let Some(detail) = &mut self.open_detail {
            detail.fields.push(Field { span, role, name, meaning: meaning(), is_backward: false });
        }
    }

    #[inline(always)]
    fn annotate(&mut self, change: impl FnOnce(&mut Extras)) {
        change(&mut self.extras);
    }

    fn stretch_ahead(&self, at: BitPos) -> Option<(Span, Stretch)> {
        self.earlier?.1.stretch_ahead(at)
    }

    fn has_unfilled(&mut self, at: BitPos, _: Range<usize>) -> bool {
        self.earlier.is_some_and(|(_, memo)| memo.recall(Question::Unfilled(at)).is_some())
    }

    fn note(&mut self, text: impl FnOnce() -> String) {
        if let Some(detail) = &mut self.open_detail {
            detail.note = text();
        }
    }

    fn code_tables(&mut self, tables: impl FnOnce() -> Vec<CodeTable>) {
        if let Some(detail) = &mut self.open_detail {
            detail.tables = tables();
        }
    }
}
