//! A compressed block: its two sections, and the tokens that they make together.

use std::sync::Arc;

use super::fse::Table;
use super::huffman::Huffman;
use super::literals::Literals;
use super::sequences::{self, Progress, Repeats, Sequence, Tables};
use crate::codec::formats::framing::Outcome;
use crate::codec::read::{Fact, FaultOutput, History, Scanner, Sink, state_key};
use crate::codec::{BitPos, FaultCode, Flaw, Kind, Meaning, Role, Span, Token};
use crate::text::{counted, grouped};

/// What a block hands on to the next.
#[derive(Clone)]
pub(super) struct Carried {
    pub huffman: Option<Arc<Huffman>>,
    pub tables: [Option<Arc<Table>>; 3],
    pub repeats: Repeats,
}

impl Carried {
    pub const FIRST: Self =
        Self { huffman: None, tables: [None, None, None], repeats: Repeats::FIRST };
    pub const LOST: Self =
        Self { huffman: None, tables: [None, None, None], repeats: Repeats::LOST };
}

#[derive(Clone)]
pub(super) struct Block {
    /// Where the parser stands until the block ends.
    home: BitPos,
    end: usize,
    /// The output may not pass this offset.
    output_limit: usize,
    literals: Literals,
    sequences: Option<(Tables, Progress)>,
    /// The sequence whose literals are being read.
    open: Option<OpenSequence>,
}

#[derive(Clone, Copy)]
struct OpenSequence {
    sequence: Sequence,
    after: Progress,
    literals_left: usize,
}

impl Block {
    /// Reads the headers of a block that ends in sight, and may make `most` bytes. If they have a fault,
    /// the whole block is passed, and there is none to return.
    pub fn open<S: Sink>(
        scan: &mut Scanner<S>,
        end: usize,
        most: usize,
        carried: &mut Carried,
    ) -> Option<Self> {
        let fail = |scan: &mut Scanner<S>, flaw: Flaw| {
            scan.skip_damage(BitPos::of_byte(end));
            scan.fault(flaw.code, || flaw.reason);
        };
        let output_limit = scan.sink.offset() + most;
        scan.within(end, |scan| {
            let mut literals = Literals::read_header(scan, &mut carried.huffman, most)
                .map_err(|flaw| fail(scan, flaw))
                .ok()?;
            let home = scan.at();
            scan.sink.covers(Span::of_bytes(literals.end..end));
            scan.continue_at(BitPos::of_byte(literals.end));
            match sequences::read_header(scan, &mut carried.tables, carried.repeats) {
                Ok(sequences) => {
                    scan.continue_at(home);
                    Some(Self { home, end, output_limit, literals, sequences, open: None })
                }
                Err(flaw) => {
                    fail(scan, flaw);
                    pass_unread(scan, literals.unread(scan.stream), end);
                    None
                }
            }
        })
    }

    pub fn compact(&mut self) {
        self.literals.compact();
    }

    pub fn state_key(&self) -> u64 {
        let progress = self.sequences.as_ref().map(|(_, progress)| progress);
        let open =
            self.open.map(|open| (open.after, open.literals_left, open.sequence.copy.length()));
        state_key((self.literals.state_key(), progress, open))
    }

    pub fn advance<S: Sink>(
        &mut self,
        scan: &mut Scanner<S>,
        history: History,
        carried: &mut Carried,
    ) -> Outcome {
        loop {
            match self.read_token(scan, history) {
                Ok(true) if scan.sink.wants_more() => {}
                Ok(true) => {
                    scan.continue_at(self.home);
                    return Outcome::Reading;
                }
                Ok(false) => break,
                Err(flaw) => {
                    self.abandon(scan, flaw);
                    return Outcome::Broken;
                }
            }
        }
        if let Some((_, progress)) = &self.sequences {
            carried.repeats = progress.repeats;
        }
        scan.continue_at(BitPos::of_byte(self.end));
        scan.structure(Kind::END_OF_BLOCK, || "its streams are used up".into());
        scan.sink.attest(Fact::InStep);
        Outcome::Finished
    }

    /// Reads a token, or more of them for a tape. Says whether there was one.
    #[inline(always)]
    fn read_token<S: Sink>(
        &mut self,
        scan: &mut Scanner<S>,
        history: History,
    ) -> Result<bool, Flaw> {
        if self.open.is_none() {
            if S::HAS_TAPE {
                self.pass_plain_sequences(scan, history);
            }
            self.open = self.next_sequence(scan)?;
        }
        let wanted = self.open.map_or(self.literals.left(), |open| open.literals_left);
        if wanted > 0 {
            self.literals.read_next(scan)?;
            let taken = 1 + self.pass_literals(scan, wanted - 1);
            self.open.iter_mut().for_each(|open| open.literals_left -= taken);
            return Ok(true);
        }
        let (Some(open), Some((tables, progress))) = (self.open.take(), &mut self.sequences) else {
            return Ok(false);
        };
        tables.describe(scan, open.sequence, [progress, &open.after]);
        *progress = open.after;
        let copy = open.sequence.copy;
        if copy.distance() == 0 && history.has_gap {
            let why = || "the match repeats an offset from a block that was lost".into();
            scan.fault((FaultCode::LostState, FaultOutput::Unknown(copy.length())), why);
        } else {
            history.admit(scan, copy, Token::Match(copy));
        }
        Ok(true)
    }

    #[inline(always)]
    fn next_sequence<S: Sink>(&self, scan: &Scanner<S>) -> Result<Option<OpenSequence>, Flaw> {
        let flaw = |reason: String| Err(Flaw::new(FaultCode::BadBlock, reason));
        let Some((tables, progress)) = &self.sequences else { return Ok(None) };
        if progress.left == 0 {
            return match progress.bits.left() {
                0 => Ok(None),
                bits => flaw(format!("{} left after the last sequence", counted(bits, "bit"))),
            };
        }
        let Some((sequence, after)) = tables.next(scan.stream, *progress) else {
            return flaw(format!(
                "the bits run out with {} to go",
                counted(progress.left, "sequence")
            ));
        };
        let (wanted, left) = (sequence.literals, self.literals.left());
        if wanted > left {
            return flaw(format!(
                "a sequence takes {}, of {} left",
                counted(wanted, "literal"),
                grouped(left)
            ));
        }
        if scan.sink.offset() + left + sequence.copy.length() > self.output_limit {
            return flaw("the sequences make more bytes than a block may".into());
        }
        Ok(Some(OpenSequence { sequence, after, literals_left: wanted }))
    }

    /// Hands on sound sequences for as long as they come.
    #[inline(never)]
    fn pass_plain_sequences<S: Sink>(&mut self, scan: &mut Scanner<S>, history: History) {
        let (stream, left) = (scan.stream, self.literals.left());
        let Some((tables, kept)) = &mut self.sequences else { return };
        let Some(literals) = self.literals.rest(stream) else { return };
        let (mut progress, mut taken) = (*kept, 0);
        let mut room = self.output_limit - (scan.sink.offset() + left);
        scan.sink.append(
            history.start,
            #[inline(always)]
            |tape| {
                while progress.left > 0
                    && let Some((Sequence { literals: count, copy, .. }, after)) =
                        tables.next(stream, progress)
                    && count <= literals.len() - taken
                    && copy.length() <= room
                    && copy.distance().wrapping_sub(1) < history.window.min(tape.reach() + count)
                    && tape.takes(count + copy.length())
                {
                    tape.literals(&literals[taken..], count);
                    tape.copy(copy);
                    (progress, taken, room) = (after, taken + count, room - copy.length());
                }
            },
        );
        *kept = progress;
        self.literals.skip(taken);
    }

    /// Hands on up to so many literals at once, and says how many.
    #[inline(always)]
    fn pass_literals<S: Sink>(&mut self, scan: &mut Scanner<S>, most: usize) -> usize {
        let mut taken = 0;
        if S::HAS_TAPE
            && let Some(literals) = self.literals.rest(scan.stream)
        {
            scan.sink.append(0, |tape| taken = tape.some_literals(&literals[..most]));
            self.literals.skip(taken);
        }
        taken
    }

    /// Gives all bits that are left to the fault, which lies in one stream, and to items after it.
    #[cold]
    fn abandon<S: Sink>(&mut self, scan: &mut Scanner<S>, flaw: Flaw) {
        let mut unread = self.literals.unread(scan.stream);
        let sequences = self.sequences.as_ref().map(|(_, progress)| progress.bits.rest());
        let faulty = match sequences {
            _ if flaw.code == FaultCode::BadSymbol => {
                unread.extend(sequences);
                unread.remove(self.literals.stream_in_use())
            }
            sequences => sequences.unwrap_or(Span { start: self.home, bits: 0 }),
        };
        place_damage(scan, faulty);
        scan.fault(flaw.code, || flaw.reason);
        pass_unread(scan, unread, self.end);
    }
}

fn place_damage<S: Sink>(scan: &mut Scanner<S>, span: Span) {
    if span.bits > 0 {
        scan.sink.field(span, Role::Damage, "unreadable", || Meaning::Opaque);
    }
    scan.place(span);
}

/// Makes items of these bits, and goes on at the end of the block.
fn pass_unread<S: Sink>(scan: &mut Scanner<S>, spans: Vec<Span>, end: usize) {
    for span in spans.into_iter().filter(|span| span.bits > 0) {
        place_damage(scan, span);
        scan.structure("unreadable", || counted(span.bits, "bit"));
    }
    scan.continue_at(BitPos::of_byte(end));
}
