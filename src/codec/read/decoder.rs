//! The sink that turns items into bytes and faults.

use std::collections::HashSet;
use std::ops::Range;

use super::entries::EntryLog;
use super::output::Output;
use super::{Damage, FaultOutput, Memo, Mending, Question, Scope, Sink, Stretch, UnknownBytes};
use crate::codec::{
    BitPos, EntryRead, EntryStart, Error, Fault, FaultCode, Options, Span, Subject, Token,
    fault_message,
};

/// Of faults, and of warnings, this many are kept for each layer. The rest are counted.
const KEPT: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OnFault {
    Stop,
    ReadOn,
}

/// What reading a stream gave: all the bytes that could be recovered, and what was wrong.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Decoded {
    /// The plain bytes, with 0 for each unknown one.
    pub bytes: Vec<u8>,
    /// The first thousand faults of each layer. Empty for a sound stream.
    pub faults: Vec<Fault>,
    /// The first thousand warnings of each layer.
    pub warnings: Vec<Fault>,
    pub(crate) unknown: UnknownBytes,
    /// The unknown bytes that hold a guess instead of 0.
    pub(crate) guessed: UnknownBytes,
    /// How many guesses a checksum has shown to be right. They count as known.
    pub(crate) confirmed_bytes: usize,
    /// Whether an unknown number of bytes is missing somewhere.
    pub(crate) has_gap: bool,
    pub(crate) fault_count: u64,
    pub(crate) warning_count: u64,
    pub(crate) checksums_held: u64,
    pub(crate) tokens: u64,
    /// The bits that lie in faulty items.
    pub(crate) damaged_bits: u64,
    /// Where the output of the last member starts.
    pub(crate) last_member: usize,
    /// How many entries of an archive were read.
    pub(crate) entries: u64,
    /// The entries or members, if the decoder was asked to list them.
    pub(crate) entry_list: Vec<EntryRead>,
    /// The stretches of the output over which a checksum holds, in order.
    pub(crate) vouched: Vec<Range<usize>>,
    pub(crate) memo: Memo,
}

impl Decoded {
    /// The stretches of [`bytes`](Self::bytes) that could not be recovered.
    pub fn unknown_ranges(&self) -> impl Iterator<Item = Range<usize>> {
        self.unknown.ranges()
    }

    pub(crate) fn is_sound(&self) -> bool {
        self.faults.is_empty()
    }

    pub(crate) fn warning(&self, code: FaultCode) -> Option<&Fault> {
        self.warnings.iter().find(|warning| warning.code == code)
    }

    /// How many bits lie before, between or after the streams, where no checksum covers them.
    pub(crate) fn unchecked_bits(&self) -> u64 {
        use FaultCode::{LeadingData, StrayData, TrailingData};
        let outside = self
            .warnings
            .iter()
            .filter(|warning| matches!(warning.code, LeadingData | StrayData | TrailingData));
        outside.map(|warning| warning.bits).sum()
    }

    /// The result of a whole chain, given that of the layers outside this one.
    pub(crate) fn inside(self, mut outer: Self) -> Self {
        outer.faults.extend(self.faults);
        outer.warnings.extend(self.warnings);
        Self {
            faults: outer.faults,
            warnings: outer.warnings,
            fault_count: outer.fault_count + self.fault_count,
            warning_count: outer.warning_count + self.warning_count,
            checksums_held: outer.checksums_held + self.checksums_held,

            damaged_bits: outer.damaged_bits + self.damaged_bits,
            ..self
        }
    }
}

pub(crate) struct Decoder {
    output: Output,
    result: Decoded,
    layer: usize,
    on_fault: OnFault,
    items: u64,
    non_tokens: u64,
    pause_at: u64,
    /// The starts of the stretches that a fault stands for.
    bridged: HashSet<usize>,
    entries: Option<EntryLog>,
    error: Option<Error>,
}

impl Decoder {
    pub fn new(layer: usize, on_fault: OnFault, options: &Options) -> Self {
        let mut result = Decoded::default();
        result.memo.mending = options.mending.clone().filter(|_| layer == 1);
        Self {
            output: Output::new(options, result.memo.mending.clone()),
            result,
            bridged: HashSet::new(),
            entries: None,
            layer,
            on_fault,
            items: 0,
            non_tokens: 0,
            pause_at: 0,
            error: None,
        }
    }

    /// Has the entries or members listed too.
    pub fn listing_entries(self) -> Self {
        Self { entries: Some(EntryLog::default()), ..self }
    }

    /// Asks for about `items` more. Returns false if reading should not go on.
    pub fn request(&mut self, items: u64) -> bool {
        self.pause_at = self.items + items;
        self.error.is_none() && (self.on_fault == OnFault::ReadOn || self.result.is_sound())
    }

    /// Whether a limit was passed, after which the latest items were not carried out.
    pub fn has_failed(&self) -> bool {
        self.error.is_some()
    }

    pub fn items(&self) -> u64 {
        self.items
    }

    pub fn finish(mut self) -> Result<Decoded, Error> {
        self.report_other_stretches();
        if let Some(error) = self.error {
            return Err(error);
        }
        if let Some(entries) = self.entries {
            self.result.entry_list = entries.finish(self.output.len());
        }
        let (bytes, unknown, guessed) = self.output.finish()?;
        Ok(Decoded { bytes, unknown, guessed, tokens: self.items - self.non_tokens, ..self.result })
    }

    /// A stretch that the parser did not bridge, such as one in a header, is a fault all the same.
    fn report_other_stretches(&mut self) {
        let Some(mending) = &self.result.memo.mending else { return };
        for stretch in
            mending.stretches().iter().filter(|it| !self.bridged.contains(&it.bytes.start))
        {
            if self.result.faults.len() < KEPT {
                let fault = Fault::about_file(FaultCode::Stretch, stretch.span(), stretch.reason());
                self.result.faults.push(fault);
            }
            self.result.fault_count += 1;
        }
    }

    /// Gives up on the stored bytes just written that lie in a damaged stretch.
    #[cold]
    fn mark_damaged(&mut self, span: Span, mending: &Mending) {
        let first = self.offset() - span.bytes().len();
        for stretch in mending.within(span) {
            let bytes = stretch.span().overlap(span).bytes();
            let start = first + (bytes.start - span.start.byte());
            self.mark_unknown(start..start + bytes.len());
        }
    }

    pub(super) fn mark_unknown(&mut self, range: Range<usize>) {
        if !self.output.mark_unknown(range) {
            self.fail_to_mark();
        }
    }

    #[cold]
    fn fail_to_mark(&mut self) {
        self.fail(Error::OutOfMemory(self.output.len() / 8));
    }

    fn fail(&mut self, error: Error) {
        self.error.get_or_insert(error);
        self.pause_at = 0;
    }

    #[inline(always)]
    fn make_room(&mut self, length: usize) -> bool {
        self.output.has_room(length) || self.grow(length)
    }

    #[cold]
    fn grow(&mut self, length: usize) -> bool {
        self.output.grow(length).map_err(|error| self.fail(error)).is_ok()
    }

    #[inline(always)]
    fn apply(&mut self, token: Token) {
        if self.make_room(token.length()) && !self.output.apply(token) {
            self.fail_to_mark();
        }
    }

    fn add_unknown(&mut self, length: usize) {
        if length > 0 && self.make_room(length) {
            let start = self.offset();
            self.output.fill(0, length);
            self.mark_unknown(start..start + length);
        }
    }

    fn pass(&mut self, span: Span) {
        if let Some(entries) = &mut self.entries {
            entries.pass(span);
        }
    }

    fn describe(&self, span: Span, code: FaultCode, reason: String) -> Fault {
        Fault {
            code,
            layer: self.layer,
            bit: span.start,
            bits: span.bits,
            item: self.items,
            is_in_item: true,
            offset: self.offset(),
            message: fault_message(self.items, span.start, &reason),
            reason,
            mismatch: None,
        }
    }
}

impl Sink for Decoder {
    #[inline(always)]
    fn offset(&self) -> usize {
        self.output.len()
    }

    #[inline(always)]
    fn wants_more(&self) -> bool {
        self.items < self.pause_at
    }

    #[inline(always)]
    fn token(&mut self, _: Span, token: Token) {
        self.items += 1;
        self.apply(token);
    }

    fn stored(&mut self, span: Span, bytes: &[u8]) {
        self.items += 1;
        self.pass(span);
        if self.make_room(bytes.len()) {
            self.output.extend(bytes);
            if let Some(mending) = self.result.memo.mending.clone() {
                self.mark_damaged(Span { bits: 8 * bytes.len() as u64, ..span }, &mending);
            }
        }
    }

    fn structure(&mut self, span: Span, _: &'static str) {
        self.pass(span);
        self.items += 1;
        self.non_tokens += 1;
    }

    fn fault(&mut self, span: Span, damage: Damage, why: impl FnOnce() -> String) {
        self.pass(span);
        let is_kept = self.result.faults.len() < KEPT;
        if is_kept || self.entries.as_ref().is_some_and(EntryLog::wants_fault) {
            let fault = self.describe(span, damage.code, why());
            if let Some(entries) = &mut self.entries {
                entries.add_fault(fault.code, &fault.reason);
            }
            self.result
                .faults
                .extend(is_kept.then_some(Fault { mismatch: damage.mismatch, ..fault }));
        }
        if let (FaultCode::Stretch, Some(mending)) = (damage.code, &self.result.memo.mending) {
            self.bridged.extend(mending.within(span).map(|stretch| stretch.bytes.start));
        }
        self.result.fault_count += 1;
        self.result.damaged_bits += span.bits;
        self.items += 1;
        self.non_tokens += 1;
        if self.on_fault == OnFault::Stop {
            self.pause_at = 0;
        }
        match damage.output {
            FaultOutput::Token(token) => self.apply(token),
            FaultOutput::Unknown(length) => self.add_unknown(length),
            FaultOutput::UnknownThen(length, value) => {
                self.add_unknown(length);
                self.apply(Token::Literal(value));
            }
            FaultOutput::Nothing => {}
        }
    }

    fn ask(&mut self, question: Question, work: impl FnOnce(&[u8]) -> (u64, usize)) -> Option<u64> {
        let unwanted = self.on_fault == OnFault::Stop && matches!(question, Question::Resume(_));
        (!unwanted).then(|| self.result.memo.record(question, work(self.output.bytes())))
    }

    fn warn(&mut self, span: Span, code: FaultCode, why: impl FnOnce() -> String) {
        if self.result.warnings.len() < KEPT {
            let warning = self.describe(span, code, why());
            self.result.warnings.push(warning);
        }
        self.result.warning_count += 1;
    }

    fn lose_window(&mut self) {
        self.result.has_gap = true;
        self.output.mark_gap();
    }

    fn checksum_held(&mut self, about: &Subject) {
        self.result.checksums_held += 1;
        let Subject::Output(_, output) = about else { return };
        match self.result.vouched.last_mut() {
            Some(last) if last.end >= output.start => last.end = output.end,
            _ => self.result.vouched.push(output.clone()),
        }
        if self.result.memo.mending.is_some() {
            self.result.confirmed_bytes += self.output.confirm(output.clone());
        }
    }

    #[inline(always)]
    fn stretch_ahead(&self, at: BitPos) -> Option<(Span, Stretch)> {
        self.result.memo.stretch_ahead(at)
    }

    fn has_unfilled(&mut self, at: BitPos, output: Range<usize>) -> bool {
        let has_unfilled = self.result.memo.mending.is_some() && self.output.has_unfilled(output);
        if has_unfilled {
            self.result.memo.record(Question::Unfilled(at), (1, usize::MAX));
        }
        has_unfilled
    }

    fn open(&mut self, scope: Scope, _: impl FnOnce() -> String) {
        match scope {
            Scope::Member => self.result.last_member = self.offset(),
            Scope::Entry => self.result.entries += 1,
            Scope::Block => {}
        }
    }

    fn close(&mut self, scope: Scope) {
        if let Some(entries) = self.entries.as_mut().filter(|_| scope != Scope::Block) {
            entries.close(self.output.len());
        }
    }

    fn describe_entry(&mut self, start: impl FnOnce() -> EntryStart) {
        if let Some(entries) = &mut self.entries {
            entries.open(start(), self.output.len());
        }
    }
}
