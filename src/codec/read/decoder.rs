//! The sink that turns items into bytes and faults.

use std::borrow::Cow;
use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use super::entries::EntryLog;
use super::output::Output;
use super::{
    Damage, Decoded, Fact, FaultOutput, Mending, Produced, Question, Scope, Sink, Slice, Stretch,
    Tape, UnknownBytes,
};
use crate::codec::{
    BitPos, Checksum, EntryRead, EntryStart, Error, Fault, FaultCode, FilteredBlock, Format,
    Options, Span, Subject, Token, fault_message,
};

/// Of faults, and of warnings, this many are kept for each layer. The rest are counted.
const KEPT: usize = 1000;
/// Reading pauses once so many bits have gone into items that are no tokens, and may be of any size.
const PAUSE_BITS: u64 = 8 * (256 << 10);
/// It also does once long tokens have made so many bytes.
const PAUSE_BYTES: usize = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OnFault {
    Stop,
    ReadOn,
}

pub(crate) struct Decoder {
    output: Output,
    result: Decoded,
    layer: usize,
    on_fault: OnFault,
    items: u64,
    non_tokens: u64,
    pause_at: u64,
    /// The bits of stored bytes, structure and faults since the last request.
    passed_bits: u64,
    /// The output of long tokens since then.
    long_bytes: usize,
    /// Whether costly answers are kept for a second reading.
    remembers: bool,
    /// The starts of the stretches that a fault stands for.
    bridged: HashSet<usize>,
    entries: Option<EntryLog>,
    error: Option<Error>,
}

impl Decoder {
    /// Tokens of up to this length are only counted. Longer ones can end a batch early.
    pub const SHORT_TOKEN: usize = 258;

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
            passed_bits: 0,
            long_bytes: 0,
            remembers: true,
            error: None,
        }
    }

    /// Has the entries or members listed too.
    pub fn list_entries(&mut self) {
        self.entries = Some(EntryLog::default());
    }

    /// The entries that have ended since the last call.
    pub fn take_entries(&mut self) -> Vec<EntryRead> {
        self.entries.as_mut().map(EntryLog::take).unwrap_or_default()
    }

    /// Asks for about `items` more. Returns false if reading should not go on.
    pub fn request(&mut self, items: u64) -> bool {
        (self.pause_at, self.passed_bits, self.long_bytes) = (self.items + items, 0, 0);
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
        self.failure()?;
        let findings = self.take_findings();
        let (bytes, unknown, guessed) = self.output.finish()?;
        Ok(Decoded { bytes, unknown, guessed, ..findings })
    }

    pub fn failure(&self) -> Result<(), Error> {
        self.error.clone().map_or(Ok(()), Err)
    }

    /// Ends the reading, and returns all but the bytes.
    pub fn take_findings(&mut self) -> Decoded {
        self.report_other_stretches();
        self.close(Scope::Member);
        Decoded {
            size: self.offset(),
            tokens: self.items - self.non_tokens,
            entry_list: self.take_entries(),
            ..std::mem::take(&mut self.result)
        }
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

    pub(super) fn enter_stretch(&mut self, offset: usize) {
        self.result.ledger.enter_stretch(offset);
    }

    /// Gives up on the output from an offset on, since its tokens lie among bytes that are not known.
    pub(super) fn lose_tokens(&mut self, offset: usize) {
        self.enter_stretch(offset);
        self.mark_unknown(offset..self.offset());
        self.result.ledger.move_gap(offset..self.offset());
        self.output.mark_gap();
    }

    pub(super) fn mark_unknown(&mut self, range: Range<usize>) {
        if !self.output.mark_unknown(range) {
            self.fail_to_mark();
        }
    }

    #[cold]
    fn fail_to_mark(&mut self) {
        self.fail(self.output.error());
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
    fn count_long(&mut self, bytes: usize) {
        self.long_bytes += bytes;
        if self.long_bytes >= PAUSE_BYTES {
            self.pause_at = 0;
        }
    }

    #[inline(always)]
    fn apply(&mut self, token: Token) {
        if token.length() > Self::SHORT_TOKEN {
            self.count_long(token.length());
        }
        if self.make_room(token.length()) && !self.output.apply(token) {
            self.fail_to_mark();
        }
    }

    fn add_unknown(&mut self, length: usize) {
        self.count_long(length);
        if length > 0 && self.make_room(length) {
            let start = self.offset();
            self.output.fill(0, length);
            self.mark_unknown(start..start + length);
        }
    }

    fn pass(&mut self, span: Span) {
        self.passed_bits += span.bits;
        if self.passed_bits >= PAUSE_BITS {
            self.pause_at = 0;
        }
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

/// For a stream that is not held in memory.
impl Decoder {
    /// Makes it one that can drop all output but the format's window, and whose caller limits the size.
    pub fn sliding(self, format: Format) -> Self {
        Self { output: self.output.sliding(format), ..self }
    }

    pub fn drop_output_before(&mut self, offset: usize) {
        self.output.drop_before(offset);
        if !self.remembers {
            self.result.memo.forget();
        }
    }

    pub fn remember_answers(&mut self) {
        self.remembers = true;
    }

    /// A copy with only the window, that has found nothing yet.
    pub fn snapshot(&self) -> Self {
        let fresh = Self::new(self.layer, self.on_fault, &Options::default());
        Self {
            output: self.output.window(),
            items: self.items,
            non_tokens: self.non_tokens,
            remembers: false,
            ..fresh
        }
    }

    /// The same under the stretches and guesses of these options.
    pub fn resumed(&self, on_fault: OnFault, options: &Options) -> Self {
        let mut resumed = Self { on_fault, ..self.snapshot() };
        resumed.result.memo.mending = options.mending.clone().filter(|_| self.layer == 1);
        resumed.output.set_mending(resumed.result.memo.mending.clone());
        resumed
    }

    pub fn layer(&self) -> usize {
        self.layer
    }

    /// The output that it still has.
    pub fn output(&self) -> Slice<'_> {
        self.output.produced().kept
    }

    /// Which of those bytes are unknown, and which of the unknown ones are guessed.
    pub fn doubtful(&self) -> (&UnknownBytes, &UnknownBytes) {
        self.output.doubtful()
    }

    /// A piece of that output, with `fill` for each unknown byte that has no guess.
    pub fn filled<'a>(&self, piece: Slice<'a>, fill: u8) -> Cow<'a, [u8]> {
        let ((unknown, guessed), mut bytes) = (self.doubtful(), Cow::from(piece.bytes));
        if unknown.touches(piece.start..piece.end()) {
            unknown.fill_from(piece.start, bytes.to_mut(), fill, guessed);
        }
        bytes
    }

    /// Where the output of the present member or entry starts.
    pub fn member_start(&self) -> usize {
        self.output.member_start()
    }

    /// The faults, warnings and counts so far.
    pub fn findings(&self) -> &Decoded {
        &self.result
    }
}

impl Sink for Decoder {
    const HAS_TAPE: bool = true;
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

    #[inline(always)]
    fn append(&mut self, earliest: usize, write: impl FnOnce(&mut Tape)) {
        let (wanted, before) = (self.pause_at.saturating_sub(self.items), self.offset());
        self.items += self.output.append(wanted, earliest, write);
        self.count_long(self.offset() - before);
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

    fn word(&mut self, _: Span, bytes: &[u8]) {
        self.items += 1;
        if self.make_room(bytes.len()) {
            self.output.extend(bytes);
        }
    }

    #[inline(always)]
    fn byte_back(&self, distance: usize) -> u8 {
        self.output.byte_back(distance)
    }

    fn filtered(&mut self, change: impl FnOnce(&mut Vec<FilteredBlock>)) {
        change(&mut self.result.filtered_blocks);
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
                .extend(is_kept.then_some(Fault { mismatch: damage.mismatch.clone(), ..fault }));
        }
        if let (FaultCode::Stretch, Some(mending)) = (damage.code, &self.result.memo.mending) {
            self.bridged.extend(mending.within(span).map(|stretch| stretch.bytes.start));
        }
        // A bridged stretch has its reach marked, and a claim about the output names its own.
        let names_its_reach = damage.code == FaultCode::Stretch
            || damage
                .mismatch
                .as_ref()
                .is_some_and(|it| !matches!(it.claim.about, Subject::Block(..)));
        if !names_its_reach {
            self.result.ledger.add_break(damage.code, self.output.len());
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

    fn ask(
        &mut self,
        question: Question,
        work: impl FnOnce(Produced) -> (u64, usize),
    ) -> Option<u64> {
        let unwanted = self.on_fault == OnFault::Stop && matches!(question, Question::Resume(_));
        (!unwanted).then(|| self.result.memo.record(question, work(self.output.produced())))
    }

    fn warn(&mut self, span: Span, code: FaultCode, why: impl FnOnce() -> String) {
        if self.result.warnings.len() < KEPT {
            let warning = self.describe(span, code, why());
            self.result.warnings.push(warning);
        }
        self.result.warning_count += 1;
    }

    fn lose_window(&mut self) {
        self.result.ledger.add_gap(self.output.len());
        self.output.mark_gap();
    }

    fn start_window(&mut self, bytes: usize, preset: Option<&Arc<[u8]>>) {
        self.result.ledger.restart(self.output.len());
        self.output.start_window(bytes, preset);
    }

    fn start_sum(&mut self, checksum: Option<Checksum>) {
        self.output.start_sum(checksum);
    }

    fn attest(&mut self, fact: Fact) {
        match &fact {
            Fact::AllCovered if !self.result.is_sound() => return,
            Fact::ChecksumHeld(Some(output)) if self.result.memo.mending.is_some() => {
                self.result.ledger.confirmed_bytes += self.output.confirm(output.clone());
            }
            _ => {}
        }
        self.result.ledger.add(fact, self.output.len());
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
        if scope != Scope::Block {
            self.output.start_member();
            self.result.ledger.start_member(self.output.len());
        }
        match scope {
            Scope::Member => self.result.last_member = self.offset(),
            Scope::Entry => self.result.entries += 1,
            Scope::Block => {}
        }
    }

    fn reach_end(&mut self, at: BitPos) {
        self.pass(Span { start: at, bits: 0 });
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
