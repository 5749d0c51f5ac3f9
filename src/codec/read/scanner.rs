//! The parser's hand on the stream. Moving forward always names a field, and ending an item always
//! takes the bits since the last one, so no bit can be skipped or counted twice.

use super::cursor::Standing;
use super::{
    Damage, Fact, FaultOutput, Parsed, Parser, Produced, Question, Sink, Slice, Stop, Stretch,
};
use crate::codec::{
    BitOrder, BitPos, Checksum, Claim, FaultCode, Meaning, Mismatch, Role, Span, Subject, Token,
};
use crate::text::{counted, grouped};

/// The layout of a little-endian number of four bytes.
pub(crate) const WORD: (BitOrder, usize) = (BitOrder::LowFirst, 4);

pub(crate) struct Scanner<'a, S> {
    pub stream: Slice<'a>,
    pub sink: &'a mut S,
    item_start: BitPos,
    at: BitPos,
}

impl<'a, S: Sink> Scanner<'a, S> {
    pub fn new(stream: impl Into<Slice<'a>>, at: BitPos, sink: &'a mut S) -> Self {
        Self { stream: stream.into(), sink, item_start: at, at }
    }

    /// Steps the parser while the sink wants more.
    pub fn run(mut self, parser: &mut impl Parser) -> Standing {
        while self.sink.wants_more() {
            if let Err(stop) = parser.advance(&mut self) {
                let stop = self.halt(stop);
                return (self.at, Some(stop));
            }
        }
        (self.at, None)
    }

    /// Accounts for a stream that ends too soon, and says what is left to do.
    pub fn halt(&mut self, stop: Stop) -> Stop {
        let Stop::CutShort(what) = stop else { return stop };
        self.skip_damage(self.end());
        if !self.stream.is_last {
            self.fault(FaultCode::BadHeader, || format!("{what} goes on for megabytes"));
            return Stop::Trailing(self.at);
        }
        let place = if self.at == self.item_start { "before" } else { "inside" };
        self.fault(FaultCode::Truncated, || format!("the stream ends {place} {what}"));
        Stop::End
    }

    /// Runs `read` as if the stream ended at byte `end`.
    #[inline(always)]
    pub fn within<T>(&mut self, end: usize, read: impl FnOnce(&mut Scanner<S>) -> T) -> T {
        let stream = self.stream.until(end);
        let mut part = Scanner { stream, sink: &mut *self.sink, ..*self };
        let result = read(&mut part);
        (self.item_start, self.at) = (part.item_start, part.at);
        result
    }

    /// Goes on at a later place. The bits before it are accounted for in some other way.
    #[inline(always)]
    pub fn continue_at(&mut self, at: BitPos) {
        (self.item_start, self.at) = (at, at);
    }

    pub fn at(&self) -> BitPos {
        self.at
    }

    /// The end of what is in sight. Unless the stream ends there, it lies megabytes ahead.
    pub fn end(&self) -> BitPos {
        BitPos::of_byte(self.stream.end())
    }

    /// No item may reach further. What is longer is read as several items.
    pub fn horizon(&self) -> BitPos {
        BitPos::of_byte(self.stream.horizon()).max(self.at)
    }

    /// Whether a search that came to this place was only stopped by the horizon.
    pub fn is_at_horizon(&self, at: BitPos) -> bool {
        !self.stream.is_last && at >= self.horizon()
    }

    /// How many of the next `count` bytes one item can take.
    pub fn reachable(&self, count: usize) -> usize {
        if self.stream.is_last { count } else { count.min(self.horizon().byte() - self.at.byte()) }
    }

    /// The number in some bits from `at` on. Bits past the end read as 0.
    #[inline(always)]
    pub fn peek(&self, order: BitOrder, at: BitPos, bits: u64) -> u64 {
        order.number(self.stream.bytes, Span { start: self.stream.local(at), bits })
    }

    pub fn bits_left(&self) -> u64 {
        self.end() - self.at
    }

    /// The bytes from the current one on.
    pub fn rest(&self) -> &'a [u8] {
        self.stream.after(self.at.byte())
    }

    /// The bits of the item being read, so far.
    pub fn span(&self) -> Span {
        Span::between(self.item_start, self.at)
    }

    #[inline(always)]
    pub fn need(&self, bits: u64, what: &'static str) -> Parsed {
        if bits <= self.bits_left() { Ok(()) } else { Err(Stop::CutShort(what)) }
    }

    /// Moves over one field, whose presence the caller has checked.
    #[inline(always)]
    pub fn field(
        &mut self,
        bits: u64,
        role: Role,
        name: &'static str,
        meaning: impl FnOnce() -> Meaning,
    ) {
        if bits > 0 {
            self.sink.field(Span { start: self.at, bits }, role, name, meaning);
            self.at += bits;
        }
    }

    /// The same for a field that is worth showing even if it takes no bits.
    #[inline(always)]
    pub fn field_of_any_size(
        &mut self,
        bits: u64,
        role: Role,
        name: &'static str,
        meaning: impl FnOnce() -> Meaning,
    ) {
        self.sink.field(Span { start: self.at, bits }, role, name, meaning);
        self.at += bits;
    }

    /// Has the next item take these bits, which lie ahead of where the parser will go on. Their fields
    /// are for the caller to give.
    #[inline(always)]
    pub fn place(&mut self, span: Span) {
        self.sink.covers(span);
        (self.item_start, self.at) = (span.start, span.end());
    }

    /// The same for bits that are read from the last to the first.
    #[inline(always)]
    pub fn place_backward(&mut self, span: Span) {
        self.sink.annotate(|extras| extras.is_backward = true);
        self.place(span);
    }

    /// Adds to the open item a field that was passed over earlier, such as its bit of a flag byte.
    #[inline(always)]
    pub fn borrowed_field(
        &mut self,
        span: Span,
        role: Role,
        name: &'static str,
        meaning: impl FnOnce() -> Meaning,
    ) {
        if span.bits > 0 {
            self.sink.field(span, role, name, meaning);
            self.sink.lies_apart(span);
            self.sink.annotate(|extras| extras.borrowed_bits += span.bits as u16);
        }
    }

    /// Reads a field that holds a number less `bias`.
    #[inline(always)]
    pub fn number(
        &mut self,
        (order, bits): (BitOrder, u64),
        bias: usize,
        role: Role,
        name: &'static str,
    ) -> usize {
        let value = self.peek(order, self.at, bits) as usize + bias;
        self.field(bits, role, name, || Meaning::Number(value as u64));
        value
    }

    /// Reads the eight bits of a literal, highest first.
    #[inline(always)]
    pub fn literal_byte(&mut self) -> u8 {
        let value = self.peek(BitOrder::HighFirst, self.at, 8) as u8;
        self.field(8, Role::Literal, "value", || Meaning::Byte(value));
        value
    }

    /// Reads an item that is one field of whole bytes, and has `describe` put its value in words.
    pub fn header_bytes(
        &mut self,
        count: usize,
        name: &'static str,
        describe: impl FnOnce(&[u8]) -> String,
    ) -> Parsed<&'a [u8]> {
        let bytes = self.take_bytes(count, name)?;
        if count > 0 {
            self.structure(name, || describe(bytes));
        }
        Ok(bytes)
    }

    /// Like [`Self::header_bytes`] for a number. `LowFirst` is little-endian.
    pub fn header_number(
        &mut self,
        layout: (BitOrder, usize),
        name: &'static str,
        describe: impl FnOnce(u64) -> String,
    ) -> Parsed<u64> {
        let value = self.take_number(layout, name)?;
        self.structure(name, || describe(value));
        Ok(value)
    }

    /// Moves over whole bytes of structure, and leaves the item open.
    pub fn take_bytes(&mut self, count: usize, name: &'static str) -> Parsed<&'a [u8]> {
        let bytes = self.rest().get(..count).ok_or(Stop::CutShort(name))?;
        self.field(count as u64 * 8, Role::Structure, name, || Meaning::Opaque);
        Ok(bytes)
    }

    /// Moves over a number of whole bytes, and leaves the item open.
    pub fn take_number(
        &mut self,
        (order, count): (BitOrder, usize),
        name: &'static str,
    ) -> Parsed<u64> {
        Ok(order.number_of_bytes(self.take_bytes(count, name)?))
    }

    #[inline(always)]
    fn end_item(&mut self) -> Span {
        let span = self.span();
        self.item_start = self.at;
        span
    }

    #[inline(always)]
    pub fn token(&mut self, token: Token) {
        let span = self.end_item();
        self.sink.token(span, token);
    }

    /// Ends the open item as one that makes these bytes, one for each of its own.
    pub fn end_stored(&mut self, bytes: &[u8]) {
        let span = self.end_item();
        self.sink.stored(span, bytes);
    }

    pub fn word(&mut self, bytes: &[u8]) {
        let span = self.end_item();
        self.sink.word(span, bytes);
    }

    pub fn structure(&mut self, name: &'static str, note: impl FnOnce() -> String) {
        let span = self.end_item();
        self.sink.note(note);
        self.sink.structure(span, name);
    }

    pub fn fault(&mut self, damage: impl Into<Damage>, why: impl FnOnce() -> String) {
        let span = self.end_item();
        self.sink.fault(span, damage.into(), why);
    }

    /// Warns about the item being read.
    pub fn warn(&mut self, code: FaultCode, why: impl FnOnce() -> String) {
        self.sink.warn(self.span(), code, why);
    }

    /// Reads `count` bytes that stand for themselves, or as many as there are.
    pub fn stored(&mut self, count: usize) -> Parsed {
        let bytes = &self.rest()[..count.min(self.rest().len())];
        if !bytes.is_empty() {
            self.field(bytes.len() as u64 * 8, Role::Stored, "bytes", || Meaning::Opaque);
            self.end_stored(bytes);
        }
        if bytes.len() == count { Ok(()) } else { Err(Stop::CutShort("the last stored bytes")) }
    }

    /// Reads up to `count` bytes that are a literal each, while the sink wants more. Says how many.
    #[inline(always)]
    pub fn literals(&mut self, count: usize) -> Parsed<usize> {
        let (rest, mut done) = (self.rest(), 0);
        let available = count.min(rest.len());
        while done < available && (done == 0 || self.sink.wants_more()) {
            // The first one ends the open item, and any one makes room for more.
            let value = self.literal_byte();
            self.token(Token::Literal(value));
            done += 1;
            if S::HAS_TAPE {
                let mut taken = 0;
                self.sink.append(0, |tape| taken = tape.some_literals(&rest[done..available]));
                done += taken;
                self.continue_at(self.at + 8 * taken as u64);
            }
        }
        if done == 0 { Err(Stop::CutShort("a literal")) } else { Ok(done) }
    }

    /// Reads the bits up to `end`, if there are any, as padding.
    pub fn padding(&mut self, end: BitPos) {
        let bits = end - self.at;
        if bits > 0 {
            self.field(bits, Role::Structure, "padding", || Meaning::Opaque);
            self.structure("padding", || counted(bits, "bit"));
        }
    }

    /// Ends the stream. Whatever is left gets a warning.
    pub fn finish(&mut self) -> Parsed {
        self.finish_from(self.at)
    }

    /// The same where the stream has ended at `start`, and what came since has its items already.
    pub fn finish_from(&mut self, start: BitPos) -> Parsed {
        let left = self.reachable(self.rest().len());
        self.take_bytes(left, "trailing data")?;
        let all = Span::between(start, self.at);
        if self.stream.is_last && all.bits > 0 {
            let why = || format!("{} after the end of the stream", counted(all.bits / 8, "byte"));
            self.sink.warn(all, FaultCode::TrailingData, why);
        }
        if left > 0 {
            self.structure("trailing data", || counted(left, "byte"));
        }
        Err(if self.stream.is_last { Stop::End } else { Stop::Trailing(start) })
    }

    /// Adds the bits up to `end` to the item being read, as bits that cannot be understood.
    pub fn skip_damage(&mut self, end: BitPos) {
        self.field(end - self.at, Role::Damage, "unreadable", || Meaning::Opaque);
    }

    /// Reads a part of some damage that is too long for one item. Its fault is another item's.
    pub fn pass_unreadable(&mut self, end: BitPos) {
        let bits = end - self.at;
        if bits > 0 {
            self.skip_damage(end);
            self.structure("unreadable", || counted(bits / 8, "byte"));
        }
    }

    /// The next damaged stretch that has a bit in what is left of the stream.
    #[inline(always)]
    pub fn stretch_ahead(&self) -> Option<(Span, Stretch)> {
        self.sink.stretch_ahead(self.at).filter(|(span, _)| span.start.max(self.at) < self.end())
    }

    pub fn is_in_stretch(&self) -> bool {
        self.stretch_ahead().is_some_and(|(span, _)| span.start <= self.at)
    }

    /// Ends the open item at `end`, as the fault of a stretch.
    pub fn bridge(&mut self, end: BitPos, stretch: &Stretch) {
        self.skip_damage(end);
        let (lost, length) = (self.span().bytes().len(), stretch.length);
        self.fault((FaultCode::Stretch, FaultOutput::Unknown(length.unwrap_or(0))), || {
            let held =
                length.map_or("an unknown amount".into(), |length| counted(length, "plain byte"));
            format!(
                "{}; reading passes over {}, which held {held}",
                stretch.reason(),
                counted(lost, "byte")
            )
        });
    }

    /// Where `search` says that reading can go on, but no further than the horizon. It is given what
    /// is in sight, and counts from the start of that. `None` for a sink that stops at a fault.
    pub fn resume_point(&mut self, search: impl FnOnce(&[u8], BitPos) -> BitPos) -> Option<BitPos> {
        /// Searching a byte takes about as long as summing this many.
        const COST_PER_BYTE: usize = 8;

        let (stream, from, horizon) = (self.stream, self.at, self.horizon());
        let work = |_: Produced| {
            let found = stream.global(search(stream.bytes, stream.local(from))).min(horizon);
            (found.0, (found.byte() - from.byte()) * COST_PER_BYTE)
        };
        self.sink.ask(Question::Resume(from), work).map(BitPos)
    }

    /// How many bytes from here on `measure` finds the next field to have.
    pub fn extent(&mut self, measure: impl Fn(&[u8]) -> usize) -> usize {
        let rest = self.rest();
        let work = |_: Produced| {
            let bytes = measure(rest);
            (bytes as u64, bytes)
        };
        let known = self.sink.ask(Question::Extent(self.at), work);
        known.map_or_else(|| measure(rest), |bytes| bytes as usize)
    }

    /// What `look` finds in the output so far, which may take long. `None` for a sink without output.
    pub fn inspect(&mut self, look: impl FnOnce(&[u8]) -> u64) -> Option<u64> {
        self.sink.ask(Question::Content(self.at), |output| (look(output.kept.bytes), usize::MAX))
    }

    /// Reads a stated checksum or size, and checks it.
    pub fn verify_next(&mut self, layout: (BitOrder, usize), about: Subject) -> Parsed<bool> {
        let stated = self.take_number(layout, about.name())?;
        Ok(self.verify(Claim { about, stated, field: self.span() }))
    }

    /// Checks a claim. The open item, if there is one, becomes structure or else the fault.
    pub fn verify(&mut self, claim: Claim) -> bool {
        let name = claim.about.name();
        if let Subject::Output(_, output) = &claim.about
            && self.sink.has_unfilled(claim.field.start, output.clone())
        {
            if self.span().bits > 0 {
                self.structure(name, || "not checked, since bytes are unknown".into());
            }
            return false;
        }
        let actual = self.measure(&claim);
        self.verify_against(claim, actual)
    }

    /// The same where the parser has worked out the true value, or else has no use for it.
    pub fn verify_against(&mut self, claim: Claim, actual: Option<u64>) -> bool {
        let name = claim.about.name();
        let is_size = matches!(claim.about, Subject::SizeSince(_) | Subject::CompressedSize(_));
        // Of a longer checksum, only a hash is at hand.
        let is_shown = is_size || claim.field.bits <= u64::BITS.into();
        let digits = (claim.field.bits as usize / 4).max(8);
        let show = |value: u64| if is_size { grouped(value) } else { format!("{value:0digits$x}") };
        let stated = claim.stated;
        if let Some(actual) = actual.filter(|&actual| actual != stated) {
            let code = if is_size { FaultCode::Size } else { FaultCode::Checksum };
            let mismatch = Some(Mismatch { claim, actual });
            self.fault(Damage { code, output: FaultOutput::Nothing, mismatch }, || {
                if !is_shown {
                    return format!("the stored {name} is not that of the data");
                }
                format!(
                    "the stored {name} is {}, but the data gives {}",
                    show(stated),
                    show(actual)
                )
            });
            return false;
        }
        if actual.is_some() && !is_size && claim.field.bits >= 32 {
            let output =
                if let Subject::Output(_, output) = claim.about { Some(output) } else { None };
            self.sink.attest(Fact::ChecksumHeld(output));
        }
        if self.span().bits > 0 {
            self.structure(name, || {
                if is_shown { format!("{}, which holds", show(stated)) } else { "it holds".into() }
            });
        }
        true
    }

    fn measure(&mut self, claim: &Claim) -> Option<u64> {
        let question = Question::Checksum(claim.field.start);
        let whole = match claim.about.clone() {
            Subject::Output(checksum, range) => self
                .sink
                .ask(question, |output| (output.sum(checksum, range.clone()).value(), range.len())),
            // Its bytes may be out of sight by now.
            Subject::Block(..) => None,
            Subject::Stream(range) => {
                let covered = self.stream.get(range).unwrap_or_default();
                self.sink.ask(question, |_| (Checksum::Crc32.of(covered).into(), covered.len()))
            }
            Subject::SizeSince(start) => Some((self.sink.offset() - start) as u64),
            Subject::CompressedSize(size) => Some(size as u64),
        }?;
        Some(whole & (u64::MAX >> 64u64.saturating_sub(claim.field.bits)))
    }
}
