//! The sink that decodes and also keeps what an index and statistics are made from.

use std::ops::Range;
use std::sync::Arc;

use super::{Damage, Decoder, Fact, Produced, Question, Scope, Sink, Stretch, UnknownBytes};
use crate::codec::{
    BitPos, Checksum, EntryStart, Extras, FaultCode, FilteredBlock, Item, Kind, Meaning, Role,
    Span, SpanCover, Token,
};

/// So many sections and windows are listed. The other sections are counted.
const KEPT_SECTIONS: usize = 50_000;

/// A block, a member or an archive entry.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Section {
    pub scope: Scope,
    pub label: String,
    pub first_item: u64,
    pub offset: usize,
    pub length: usize,
    pub bit: BitPos,
    pub bits: u64,
    pub table_bits: u64,
}

impl Section {
    pub fn output(&self) -> Range<usize> {
        self.offset..self.offset + self.length
    }
}

/// A place where the window starts anew, and how far the stream lets a copy reach from there on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct StatedWindow {
    pub offset: usize,
    pub bytes: usize,
}

pub(crate) struct Tracer<'a> {
    pub decoder: Decoder,
    /// The items since the caller last emptied this.
    pub items: Vec<Item>,
    /// Where items have bits that lie apart, since the caller last took those.
    pub apart: SpanCover,
    pub bits_by_role: [u64; Role::ALL.len()],
    pub sections: Vec<Section>,
    pub windows: Vec<StatedWindow>,
    /// How many members, entries and blocks there are, listed or not.
    pub section_counts: [u64; 3],
    /// The sections that are still open, widest first, each with the table bits before it.
    open: Vec<(usize, u64)>,
    /// Bytes of the stream that an outer layer could not recover.
    unknown_input: &'a UnknownBytes,
    bits_read: BitPos,
    /// How many of the decoder's items that counts.
    items_read: u64,
    /// Of the next item: what is said of it, and whether a bit that lies apart is unknown.
    extras: Extras,
    is_tainted: bool,
}

impl<'a> Tracer<'a> {
    pub fn new(decoder: Decoder, unknown_input: &'a UnknownBytes) -> Self {
        Self {
            decoder,
            items: Vec::new(),
            bits_by_role: Default::default(),
            sections: Vec::new(),
            windows: Vec::new(),
            section_counts: Default::default(),
            open: Vec::new(),
            unknown_input,
            bits_read: BitPos(0),
            items_read: 0,
            apart: SpanCover::default(),
            extras: Extras::default(),
            is_tainted: false,
        }
    }

    pub fn starting_at(self, at: BitPos) -> Self {
        Self { bits_read: at, ..self }
    }

    /// Empties the items, for those from this place on.
    pub fn start_batch(&mut self, at: BitPos) {
        // The position is only a stand-in for the bits that were not traced, since some lie apart.
        if self.items_read + self.items.len() as u64 != self.decoder.items() {
            self.bits_read = at;
        }
        self.items_read = self.decoder.items();
        self.items.clear();
        self.apart.take().for_each(drop);
    }

    /// Keeps an item that the decoder has just carried out.
    #[inline(always)]
    fn keep(&mut self, span: Span, offset: usize, kind: Kind) {
        let end = self.offset();
        let item = Item::new(span, offset, kind, end - offset, std::mem::take(&mut self.extras));
        self.items.push(item);
        self.bits_read += item.bits;
        if std::mem::take(&mut self.is_tainted) || self.unknown_input.touches(span.bytes()) {
            self.taint(span, &item);
        }
    }

    #[cold]
    fn taint(&mut self, span: Span, &Item { offset, kind, extras, .. }: &Item) {
        /// A filter for machine code looks at so many bytes together.
        const INSTRUCTION_BYTES: usize = 16;

        if extras.is_filtered {
            // A filter may carry a wrong byte on into all that follow.
            let known =
                span.bytes().take_while(|&source| !self.unknown_input.contains(source)).count();
            self.decoder
                .mark_unknown(offset + known.saturating_sub(INSTRUCTION_BYTES)..self.offset());
        } else if kind == Kind::Stored {
            for (at, source) in (offset..self.offset()).zip(span.bytes()) {
                if self.unknown_input.contains(source) {
                    self.decoder.mark_unknown(at..at + 1);
                }
            }
        } else {
            // The token's length is a guess too, so later distances cannot be trusted to cross it.
            self.decoder.lose_tokens(offset);
        }
    }
}

impl Sink for Tracer<'_> {
    #[inline(always)]
    fn offset(&self) -> usize {
        self.decoder.offset()
    }

    #[inline(always)]
    fn wants_more(&self) -> bool {
        self.decoder.wants_more()
    }

    #[inline(always)]
    fn token(&mut self, span: Span, token: Token) {
        let offset = self.offset();
        self.decoder.token(span, token);
        self.keep(span, offset, token.kind());
    }

    fn stored(&mut self, span: Span, bytes: &[u8]) {
        let offset = self.offset();
        self.decoder.stored(span, bytes);
        self.keep(span, offset, Kind::Stored);
    }

    fn word(&mut self, span: Span, bytes: &[u8]) {
        let offset = self.offset();
        self.decoder.word(span, bytes);
        self.keep(span, offset, Kind::Word);
    }

    #[inline(always)]
    fn byte_back(&self, distance: usize) -> u8 {
        self.decoder.byte_back(distance)
    }

    fn filtered(&mut self, change: impl FnOnce(&mut Vec<FilteredBlock>)) {
        self.decoder.filtered(change);
    }

    #[inline(always)]
    fn covers(&mut self, span: Span) {
        self.apart.add(span);
    }

    fn structure(&mut self, span: Span, name: &'static str) {
        self.decoder.structure(span, name);
        self.keep(span, self.offset(), Kind::Structure { name });
    }

    fn fault(&mut self, span: Span, damage: Damage, why: impl FnOnce() -> String) {
        /// A fault lies in the first bytes of its item. The others were only passed over.
        const TOKEN_BYTES: usize = 16;

        let (offset, code, bytes) = (self.offset(), damage.code, span.bytes());
        if self.unknown_input.touches(bytes.start..bytes.end.min(bytes.start + TOKEN_BYTES)) {
            self.decoder.enter_stretch(offset);
        }
        self.decoder.fault(span, damage, why);
        self.keep(span, offset, Kind::Fault { code });
    }

    fn ask(
        &mut self,
        question: Question,
        work: impl FnOnce(Produced) -> (u64, usize),
    ) -> Option<u64> {
        self.decoder.ask(question, work)
    }

    fn warn(&mut self, span: Span, code: FaultCode, why: impl FnOnce() -> String) {
        self.decoder.warn(span, code, why);
    }

    fn lose_window(&mut self) {
        self.decoder.lose_window();
    }

    fn start_window(&mut self, bytes: usize, preset: Option<&Arc<[u8]>>) {
        self.decoder.start_window(bytes, preset);
    }

    fn state_window(&mut self, bytes: usize) {
        if self.windows.len() < KEPT_SECTIONS {
            self.windows.push(StatedWindow { offset: self.offset(), bytes });
        }
    }

    fn start_sum(&mut self, checksum: Option<Checksum>) {
        self.decoder.start_sum(checksum);
    }

    #[inline(always)]
    fn lies_apart(&mut self, span: Span) {
        self.apart.add(span);
        self.is_tainted |= self.unknown_input.touches(span.bytes());
    }

    #[inline(always)]
    fn annotate(&mut self, change: impl FnOnce(&mut Extras)) {
        change(&mut self.extras);
    }

    fn attest(&mut self, fact: Fact) {
        self.decoder.attest(fact);
    }

    fn stretch_ahead(&self, at: BitPos) -> Option<(Span, Stretch)> {
        self.decoder.stretch_ahead(at)
    }

    fn has_unfilled(&mut self, at: BitPos, output: Range<usize>) -> bool {
        self.decoder.has_unfilled(at, output)
    }

    #[inline(always)]
    fn field(&mut self, span: Span, role: Role, _: &'static str, _: impl FnOnce() -> Meaning) {
        self.bits_by_role[role as usize] += span.bits;
    }

    fn open(&mut self, scope: Scope, label: impl FnOnce() -> String) {
        self.close(scope);
        self.decoder.open(scope, String::new);
        self.section_counts[scope as usize] += 1;
        if self.sections.len() < KEPT_SECTIONS {
            self.open.push((self.sections.len(), self.bits_by_role[Role::Table as usize]));
            self.sections.push(Section {
                scope,
                label: label(),
                first_item: self.decoder.items(),
                offset: self.offset(),
                length: 0,
                bit: self.bits_read,
                bits: 0,
                table_bits: 0,
            });
        }
    }

    fn describe_entry(&mut self, start: impl FnOnce() -> EntryStart) {
        self.decoder.describe_entry(start);
    }

    fn reach_end(&mut self, at: BitPos) {
        self.decoder.reach_end(at);
    }

    fn close(&mut self, scope: Scope) {
        self.decoder.close(scope);
        while let Some(&(index, table_bits_before)) = self.open.last() {
            let section = &mut self.sections[index];
            if scope == Scope::Block && section.scope != Scope::Block {
                break;
            }
            section.length = self.decoder.offset() - section.offset;
            section.bits = self.bits_read - section.bit;
            section.table_bits = self.bits_by_role[Role::Table as usize] - table_bits_before;
            self.open.pop();
        }
    }
}
