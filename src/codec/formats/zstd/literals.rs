//! The literals section of a block: all of its literals, as they are, all alike, or in Huffman codes.

use std::sync::Arc;

use super::backward::{Backward, read_marker};
use super::huffman::{Huffman, LITERALS};
use crate::codec::read::{Scanner, Sink, Slice, state_key};
use crate::codec::{BitOrder, BitPos, FaultCode, Flaw, Meaning, Role, Span, Token};
use crate::text::{counted, grouped, quoted_byte};

const HEADER: &str = "literals header";
const KINDS: [&str; 4] = ["as they are", "all alike", "Huffman codes", "the last Huffman codes"];

#[derive(Clone)]
pub(super) struct Literals {
    form: Form,
    count: usize,
    /// How many of them are items already.
    taken: usize,
    /// Where the section ends.
    pub end: usize,
    /// All of them, for a sink with a tape. It is empty if they cannot all be decoded.
    decoded: Option<Arc<Vec<u8>>>,
}

#[derive(Clone)]
enum Form {
    Raw,
    Alike(u8),
    Coded(Streams),
}

#[derive(Clone)]
struct Streams {
    code: Arc<Huffman>,
    /// With one stream, the others are empty.
    left: [Backward; 4],
    /// How many literals each has, but for the last.
    each: usize,
    /// How many literals the streams have passed. A tape may have taken more.
    passed: usize,
}

impl Literals {
    /// Reads all but the literals themselves. `last_code` is the code that was described last.
    pub fn read_header<S: Sink>(
        scan: &mut Scanner<S>,
        last_code: &mut Option<Arc<Huffman>>,
        most: usize,
    ) -> Result<Self, Flaw> {
        scan.need(8, "the literals header")?;
        let first = scan.rest()[0];
        let (kind, size_form) = (usize::from(first & 3), first >> 2 & 3);
        let is_coded = kind >= 2;
        let (form_bits, size_bits) = match (is_coded, size_form) {
            (false, 0 | 2) => (1, 5),
            (false, 1) => (2, 12),
            (false, _) => (2, 20),
            (true, 0 | 1) => (2, 10),
            (true, _) => (2, 6 + 4 * u64::from(size_form)),
        };
        let streams = if is_coded && size_form > 0 { 4 } else { 1 };
        scan.need(2 + form_bits + size_bits * (1 + u64::from(is_coded)), "the literals header")?;
        scan.field(2, Role::Table, "type", || Meaning::Text(KINDS[kind].into()));
        scan.field(form_bits, Role::Structure, "form", || {
            Meaning::Text(format!("sizes of {size_bits} bits, {}", counted(streams, "stream")))
        });
        let count = scan.number((BitOrder::LowFirst, size_bits), 0, Role::Structure, "literals");
        let size = match kind {
            0 => count,
            1 => 1,
            _ => scan.number((BitOrder::LowFirst, size_bits), 0, Role::Structure, "bytes"),
        };
        if count > most {
            let (count, most) = (grouped(count), grouped(most));
            let reason = format!("{count} literals are stated; a block here makes {most} or less");
            return Err(Flaw::new(FaultCode::BadBlock, reason));
        }
        scan.need(8 * size as u64, "its literals")?;
        let end = scan.at().byte() + size;

        let note = || format!("{}, {}", counted(count, "literal"), KINDS[kind]);
        let form = match kind {
            0 => {
                scan.structure(HEADER, note);
                Form::Raw
            }
            1 => {
                let value = scan.literal_byte();
                scan.structure(HEADER, || format!("{}: {}", note(), quoted_byte(value)));
                Form::Alike(value)
            }
            _ => scan.within(end, |scan| {
                let code = read_code(scan, kind == 2, last_code, note)?;
                Streams::open(scan, code, streams, count).map(Form::Coded)
            })?,
        };
        Ok(Self { form, count, taken: 0, end, decoded: None })
    }

    pub fn left(&self) -> usize {
        self.count - self.taken
    }

    pub fn state_key(&self) -> u64 {
        let streams = if let Form::Coded(streams) = &self.form { Some(streams.left) } else { None };
        state_key((self.taken, streams))
    }

    pub fn compact(&mut self) {
        self.decoded = None;
    }

    /// Those that are left, all at once. `None` if some stream has a fault.
    pub fn rest<'a>(&'a mut self, stream: Slice<'a>) -> Option<&'a [u8]> {
        let (count, taken) = (self.count, self.taken);
        let all = match &self.form {
            Form::Raw => stream.get(self.end - count..self.end)?,
            &Form::Alike(value) => self.decoded.get_or_insert_with(|| vec![value; count].into()),
            Form::Coded(streams) => {
                self.decoded.get_or_insert_with(|| streams.decode_all(stream, count).into())
            }
        };
        all.get(taken..).filter(|_| all.len() == count)
    }

    /// Notes that a tape has taken some of [`Self::rest`].
    pub fn skip(&mut self, count: usize) {
        self.taken += count;
    }

    /// Makes an item of the next one.
    #[inline(always)]
    pub fn read_next<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Result<(), Flaw> {
        if S::HAS_TAPE
            && let Some(&[value, ..]) = self.rest(scan.stream)
        {
            scan.token(Token::Literal(value));
            self.taken += 1;
            return Ok(());
        }
        let at = BitPos::of_byte(self.end - self.left().min(self.end));
        match &mut self.form {
            Form::Raw => {
                let (span, value) =
                    (Span { start: at, bits: 8 }, scan.peek(BitOrder::LowFirst, at, 8) as u8);
                scan.sink.field(span, Role::Literal, "value", || Meaning::Byte(value));
                scan.place(span);
                scan.token(Token::Literal(value));
            }
            &mut Form::Alike(value) => {
                scan.place(Span { start: BitPos::of_byte(self.end), bits: 0 });
                scan.token(Token::Literal(value));
            }
            Form::Coded(streams) => {
                streams.catch_up(scan.stream, self.taken);
                streams.read_next(scan, self.count)?;
            }
        }
        self.taken += 1;
        Ok(())
    }

    /// The index of the stream that has the next one.
    pub fn stream_in_use(&self) -> usize {
        if let Form::Coded(streams) = &self.form { self.taken / streams.each } else { 0 }
    }

    /// The bits of each stream that no item has taken.
    pub fn unread(&mut self, stream: Slice) -> Vec<Span> {
        let raw = Span::of_bytes(self.end - self.left().min(self.end)..self.end);
        match &mut self.form {
            Form::Raw => vec![raw],
            Form::Alike(_) => Vec::new(),
            Form::Coded(streams) => {
                streams.catch_up(stream, self.taken);
                streams.left.map(Backward::rest).into()
            }
        }
    }
}

fn read_code<S: Sink>(
    scan: &mut Scanner<S>,
    is_described: bool,
    last_code: &mut Option<Arc<Huffman>>,
    note: impl FnOnce() -> String,
) -> Result<Arc<Huffman>, Flaw> {
    if !is_described {
        let reason = "the literals use the last Huffman codes, and there are none to use";
        let code = last_code.clone().ok_or_else(|| Flaw::new(FaultCode::LostState, reason))?;
        scan.sink.code_tables(|| vec![code.table()]);
        scan.structure(HEADER, note);
        return Ok(code);
    }
    scan.structure(HEADER, note);
    let code = Arc::new(Huffman::read(scan)?);
    scan.sink.code_tables(|| vec![code.table()]);
    scan.structure("Huffman table", || counted(code.table().codes.len(), "code"));
    Ok(Arc::clone(last_code.insert(code)))
}

impl Streams {
    /// They reach to the end of what the scanner sees, and it stays before them.
    fn open<S: Sink>(
        scan: &mut Scanner<S>,
        code: Arc<Huffman>,
        streams: usize,
        count: usize,
    ) -> Result<Self, Flaw> {
        const FEWEST_FOR_FOUR: usize = 6;

        let mut ends = Vec::new();
        if streams == 4 {
            scan.need(48, "the jump table")?;
            let mut end = scan.at().byte() + 6;
            for _ in 0..3 {
                end += scan.number((BitOrder::LowFirst, 16), 0, Role::Structure, "stream size");
                ends.push(end);
            }
            if count < FEWEST_FOR_FOUR || end >= scan.end().byte() {
                let reason = "the jump table leaves nothing for the fourth stream of literals";
                return Err(Flaw::new(FaultCode::BadBlock, reason));
            }
            scan.structure("jump table", || "the sizes of three of four streams".into());
        }
        ends.push(scan.end().byte());

        let (home, mut opened) = (scan.at(), Vec::new());
        let mut start = home.byte();
        for end in ends {
            opened.push(Backward::open(
                scan.stream,
                std::mem::replace(&mut start, end)..end,
                "literals",
            )?);
        }
        let each = count.div_ceil(streams).max(1);
        if opened.iter().skip(count.div_ceil(each)).any(|(stream, _)| stream.left() > 0) {
            return Err(Flaw::new(
                FaultCode::BadBlock,
                "a stream has bits, and no literals to make",
            ));
        }
        let mut left = [Backward { start: home, top: home }; 4];
        for (slot, (stream, marker)) in left.iter_mut().zip(opened) {
            read_marker(scan, marker, "literal stream", stream.left());
            *slot = stream;
        }
        scan.continue_at(home);
        Ok(Self { code, left, each, passed: 0 })
    }

    /// Those that were passed read as 0. It is empty unless each stream is used up exactly.
    fn decode_all(&self, stream: Slice, count: usize) -> Vec<u8> {
        let local = |at: BitPos| stream.local(at).0 as i64;
        let mut all = vec![0; count];
        let mut parts =
            (0..).step_by(self.each).zip(all.chunks_mut(self.each)).map(|(first, part)| {
                let passed = self.passed.saturating_sub(first).min(part.len());
                &mut part[passed..]
            });
        let parts: [_; 4] = std::array::from_fn(|_| parts.next().unwrap_or_default());
        let tops = self.code.decode_all(stream.bytes, self.left.map(|it| local(it.top)), parts);
        if tops == self.left.map(|it| local(it.start)) { all } else { Vec::new() }
    }

    /// Passes the codes of the literals that a tape has taken.
    #[inline(always)]
    fn catch_up(&mut self, stream: Slice, taken: usize) {
        while self.passed < taken {
            let own = &mut self.left[self.passed / self.each];
            own.pass(self.code.decode(own.peek(stream)).bits);
            self.passed += 1;
        }
    }

    #[inline(always)]
    fn read_next<S: Sink>(&mut self, scan: &mut Scanner<S>, count: usize) -> Result<(), Flaw> {
        let index = self.passed / self.each;
        let is_last = self.passed + 1 == count.min((index + 1) * self.each);
        let own = &mut self.left[index];
        let decoded = self.code.decode(own.peek(scan.stream));
        let has_excess = is_last && own.left() > decoded.bits.into();
        let Some(span) = (!has_excess).then(|| own.pass(decoded.bits)).flatten() else {
            let what = if has_excess { "has bits left after its last literal" } else { "runs out" };
            let reason = format!("stream {} of the literals {what}", index + 1);
            return Err(Flaw::new(FaultCode::BadSymbol, reason));
        };
        scan.sink
            .field(span, Role::Literal, "code", || Meaning::Symbol(LITERALS, decoded.value.into()));
        scan.place_backward(span);
        scan.token(Token::Literal(decoded.value));
        self.passed += 1;
        Ok(())
    }
}
