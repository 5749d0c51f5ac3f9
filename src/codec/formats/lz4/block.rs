//! An LZ4 block: sequences of some literals and one match.
//!
//! A sequence's first byte holds the number of literals in its high half, and the match's length in
//! its low half. So the first literal owns the one, and the match borrows the other.

use super::{END_MARGIN, MIN_MATCH, MORE};
use crate::codec::formats::framing::{BlockEnd, Outcome};
use crate::codec::read::{History, Parsed, Scanner, Sink, Stop, state_key};
use crate::codec::{BitOrder, BitPos, FaultCode, Kind, Match, Meaning, Role, Span, Token};
use crate::text::{counted, grouped};

/// A number that goes on for more bytes than this is read as several items, each of a megabyte.
const MOST_NUMBER_BYTES: usize = 4096;
/// So many distances of 0 are no single slip, but zeros where tokens were.
const NOISE_THRESHOLD: u8 = 2;

#[derive(Clone)]
pub(super) struct Block {
    pub history: History,
    end: BlockEnd,
    phase: Phase,
    /// The half byte with the match's length, from when it is passed until an item takes it.
    pending: Option<HalfByte>,
    /// Where the output of the last match starts and ends.
    last_match: Option<(usize, usize)>,
    zero_distances: u8,
}

#[derive(Clone, Copy, Hash)]
enum Phase {
    Sequence,
    /// Among the bytes of a very large number of literals.
    Count {
        so_far: usize,
    },
    Literals {
        left: usize,
    },
    Match,
    /// Among those of a very large length.
    Length {
        distance: usize,
    },
}

#[derive(Clone, Copy)]
struct HalfByte {
    at: BitPos,
    value: usize,
}

impl HalfByte {
    fn span(self) -> Span {
        Span { start: self.at, bits: 4 }
    }

    fn meaning(self, bias: usize) -> Meaning {
        match self.value {
            MORE => Meaning::Text(format!("{} or more", MORE + bias)),
            value => Meaning::Number((value + bias) as u64),
        }
    }
}

impl Block {
    pub fn new(history: History, end: BlockEnd) -> Self {
        let phase = Phase::Sequence;
        Self { history, end, phase, pending: None, last_match: None, zero_distances: 0 }
    }

    pub fn state_key(&self) -> u64 {
        state_key((self.phase, self.pending.map(|half| half.value)))
    }

    pub fn advance<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed<Outcome> {
        self.end.confine(scan, |scan| {
            let outcome = self.read_on(scan);
            if outcome.is_err() {
                self.borrow_length(scan, Role::Damage);
            }
            outcome
        })
    }

    #[inline(always)]
    fn read_on<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed<Outcome> {
        loop {
            match self.phase {
                Phase::Sequence => {
                    if S::HAS_TAPE {
                        pass_plain_sequences(scan, self.history);
                    }
                    if self.read_sequence_start(scan)? == Outcome::Finished {
                        return Ok(Outcome::Finished);
                    }
                }
                Phase::Count { so_far } => self.read_count(scan, so_far)?,
                Phase::Literals { left } => self.read_literals(scan, left)?,
                Phase::Match if self.end.is_reached(scan) => return Ok(self.finish(scan)),
                Phase::Match => {
                    let half = self.pending.map_or(0, |half| half.value);
                    self.borrow_length(scan, Role::Length);
                    self.read_match(scan, half)?;
                }
                Phase::Length { distance } => self.read_long_length(scan, distance, 0)?,
            }
            if !scan.sink.wants_more() {
                return Ok(Outcome::Reading);
            }
        }
    }

    #[inline(always)]
    fn read_sequence_start<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed<Outcome> {
        scan.need(8, "its last literals")?;
        let (at, byte) = (scan.at(), usize::from(scan.rest()[0]));
        let low = HalfByte { at, value: byte & 15 };
        let high = HalfByte { at: at + 4, value: byte >> 4 };
        if high.value == 0 {
            scan.field(4, Role::Length, "length", || low.meaning(MIN_MATCH));
            scan.field(4, Role::Control, "literal count", || Meaning::Number(0));
            if self.end.is_reached(scan) {
                return Ok(self.finish(scan));
            }
            self.read_match(scan, low.value)?;
            return Ok(Outcome::Reading);
        }
        self.pending = Some(low);
        scan.continue_at(high.at);
        scan.field(4, Role::Control, "literal count", || high.meaning(0));
        match high.value {
            MORE => self.read_count(scan, MORE)?,
            count => self.read_literals(scan, count)?,
        }
        Ok(Outcome::Reading)
    }

    fn read_count<S: Sink>(&mut self, scan: &mut Scanner<S>, so_far: usize) -> Parsed {
        match read_more(scan, so_far, Role::Control, "a count of literals")? {
            (count, true) => self.read_literals(scan, count),
            (so_far, false) => {
                scan.structure("literal count", || format!("{} or more", grouped(so_far)));
                self.phase = Phase::Count { so_far };
                Ok(())
            }
        }
    }

    #[inline(always)]
    fn read_literals<S: Sink>(&mut self, scan: &mut Scanner<S>, count: usize) -> Parsed {
        self.phase = match count - scan.literals(count)? {
            0 => Phase::Match,
            left => Phase::Literals { left },
        };
        Ok(())
    }

    #[inline(always)]
    fn borrow_length<S: Sink>(&mut self, scan: &mut Scanner<S>, role: Role) {
        if let Some(half) = self.pending.take() {
            scan.borrowed_field(half.span(), role, "length", || half.meaning(MIN_MATCH));
        }
    }

    #[inline(always)]
    fn read_match<S: Sink>(&mut self, scan: &mut Scanner<S>, half: usize) -> Parsed {
        scan.need(16, "a match")?;
        let distance = scan.number((BitOrder::LowFirst, 16), 0, Role::Distance, "distance");
        if half == MORE {
            return self.read_long_length(scan, distance, MORE + MIN_MATCH);
        }
        self.copy(scan, Match::new(distance, half + MIN_MATCH));
        Ok(())
    }

    fn read_long_length<S: Sink>(
        &mut self,
        scan: &mut Scanner<S>,
        distance: usize,
        so_far: usize,
    ) -> Parsed {
        let (length, is_complete) = read_more(scan, so_far, Role::Length, "a match")?;
        self.copy(scan, Match::new(distance, length));
        if !is_complete {
            self.phase = Phase::Length { distance };
        }
        Ok(())
    }

    #[inline(always)]
    fn copy<S: Sink>(&mut self, scan: &mut Scanner<S>, copy: Match) {
        let offset = scan.sink.offset();
        self.history.admit(scan, copy, Token::Match(copy));
        (self.phase, self.last_match) = (Phase::Sequence, Some((offset, offset + copy.length())));
        if copy.distance() == 0 {
            self.zero_distances = self.zero_distances.saturating_add(1);
            if self.zero_distances >= NOISE_THRESHOLD {
                self.history.lose(scan.sink);
            }
        }
    }

    /// The last sequence has no match, and so no use for a half of its first byte.
    fn finish<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Outcome {
        if let Some(half) = self.pending.take() {
            scan.borrowed_field(half.span(), Role::Structure, "unused", || Meaning::Opaque);
        }
        if let Some(flaw) = self.flaw_at_end(scan.sink.offset()) {
            scan.warn(FaultCode::OddEnding, || format!("{flaw}; some decoders refuse that"));
        }
        scan.structure(Kind::END_OF_BLOCK, || "no match follows the last literals".into());
        Outcome::Finished
    }

    fn flaw_at_end(&self, end: usize) -> Option<String> {
        let (start, stop) = self.last_match?;
        if end - stop < END_MARGIN.literals {
            let literals = counted(end - stop, "literal");
            return Some(format!("the block ends in {literals}, not {}", END_MARGIN.literals));
        }
        (end - start < END_MARGIN.last_start).then(|| {
            let (found, least) = (end - start, END_MARGIN.last_start);
            format!("the last match starts {found} bytes before the block's end, not {least}")
        })
    }
}

/// Reads the bytes that add to a number, of which each 255 is followed by another. Returns the sum,
/// and whether that was the last of them.
fn read_more<S: Sink>(
    scan: &mut Scanner<S>,
    so_far: usize,
    role: Role,
    what: &'static str,
) -> Parsed<(usize, bool)> {
    let rest = scan.rest();
    let full = rest.iter().take(MOST_NUMBER_BYTES + 1).take_while(|&&byte| byte == u8::MAX).count();
    let last = *rest.get(full).ok_or(Stop::CutShort(what))?;
    // One full byte is left for the next part, so that no part of a match is empty.
    let (full, is_complete) = (full.min(MOST_NUMBER_BYTES), full <= MOST_NUMBER_BYTES);
    let sum = so_far + full * usize::from(u8::MAX);
    scan.field(8 * full as u64, role, "more", || Meaning::Text(format!("{sum} or more")));
    if !is_complete {
        return Ok((sum, false));
    }
    let sum = sum + usize::from(last);
    scan.field(8, role, "rest", || Meaning::ExtraBits(sum as u64));
    Ok((sum, true))
}

/// A sequence as a quick look at its bytes shows it.
pub(super) struct Sequence {
    pub literals_at: usize,
    pub literals: usize,
    pub copy: Match,
    pub end: usize,
}

impl Sequence {
    /// The one that starts at an offset, unless the bytes end before its match does.
    #[inline(always)]
    pub fn at(bytes: &[u8], start: usize) -> Option<Self> {
        let (literals_at, literals) = Self::literals_at(bytes, start)?;
        let distance = u16::from_le_bytes(*bytes.get(literals_at + literals..)?.first_chunk()?);
        let (end, length) = number_at(bytes, literals_at + literals + 2, bytes[start] & 15)?;
        let copy = Match::new(distance.into(), length + MIN_MATCH);
        Some(Self { literals_at, literals, copy, end })
    }

    /// Where its literals start, and how many they are.
    #[inline(always)]
    pub fn literals_at(bytes: &[u8], start: usize) -> Option<(usize, usize)> {
        number_at(bytes, start + 1, bytes.get(start)? >> 4)
    }
}

/// Where the number ends that starts with a half byte and may go on at an offset, and its value.
#[inline(always)]
fn number_at(bytes: &[u8], start: usize, half: u8) -> Option<(usize, usize)> {
    let mut sum = usize::from(half);
    if sum < MORE {
        return Some((start, sum));
    }
    for at in start..=start + MOST_NUMBER_BYTES {
        let byte = *bytes.get(at)?;
        sum += usize::from(byte);
        if byte < u8::MAX {
            return Some((at + 1, sum));
        }
    }
    None
}

/// Hands on sound sequences for as long as they come, and leaves the block's last bytes to [`Block`].
#[inline(never)]
fn pass_plain_sequences<S: Sink>(scan: &mut Scanner<S>, history: History) {
    /// More than the rules for the end of a block look at.
    const LAST_BYTES: usize = 32;

    let (rest, mut at) = (scan.rest(), 0);
    let plain = &rest[..rest.len().saturating_sub(LAST_BYTES)];
    scan.sink.append(
        history.start,
        #[inline(always)]
        |tape| {
            while let Some(Sequence { literals_at, literals, copy, end }) = Sequence::at(plain, at)
                && copy.distance().wrapping_sub(1) < tape.reach() + literals
                && tape.takes(literals + copy.length())
            {
                tape.literals(&rest[literals_at..], literals);
                tape.copy(copy);
                at = end;
            }
        },
    );
    scan.continue_at(scan.at() + 8 * at as u64);
}
