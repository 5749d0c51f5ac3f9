//! Reading DEFLATE blocks (RFC 1951, 3.2.3 to 3.2.6).

mod bridge;
mod tokens;

use std::sync::Arc;

use super::Dialect;
use super::resync::{Landmark, is_landmark, next_block};
use super::symbols::END_OF_BLOCK;
use super::tables::{Codes, Lengths, TableError};
use crate::codec::read::{Fact, History, Parsed, Scanner, Scope, Sink, Stop};
use crate::codec::{BitOrder, BitPos, FaultCode, Kind, Meaning, Role};
use crate::text::counted;
use tokens::{Pause, read_tokens};

/// So many bad distances in one block mean that its tokens are noise, and not that one field is hit.
const NOISE_THRESHOLD: u8 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::codec) enum Progress {
    Reading,
    /// The last block has ended, and the position is at a whole byte.
    Finished,
    /// After damage no further block was found. The position is at a landmark, or at the end.
    Abandoned,
}

#[derive(Clone)]
pub(in crate::codec) struct Inflater {
    dialect: Dialect,
    pub history: History,
    phase: Phase,
    in_last_block: bool,
    bad_distances: u8,
}

#[derive(Clone)]
enum Phase {
    BlockHeader,
    /// Among the bytes of a stored block, which ends at this offset.
    Stored {
        end: usize,
    },
    Tokens(Arc<Codes>),
    /// Among the tokens of a block whose codes were dropped to save memory.
    TokensWithoutCodes(Arc<Lengths>),
    /// After damage, with no block found yet.
    Lost,
}

/// Where a search for a block has ended.
#[derive(Clone, Copy)]
enum Landing {
    Block(BitPos),
    /// At a landmark, or at the end of the stream.
    End(BitPos),
    Horizon(BitPos),
}

impl Landing {
    fn place(self) -> BitPos {
        let (Self::Block(at) | Self::End(at) | Self::Horizon(at)) = self;
        at
    }
}

impl Inflater {
    pub fn new(history: History) -> Self {
        Self::of(Dialect::Deflate, history)
    }

    pub fn of(dialect: Dialect, history: History) -> Self {
        Self { dialect, history, phase: Phase::BlockHeader, in_last_block: false, bad_distances: 0 }
    }

    pub fn compact(&mut self) {
        if let Phase::Tokens(codes) = &self.phase
            && !Arc::ptr_eq(codes, Codes::fixed(self.dialect))
        {
            self.phase = Phase::TokensWithoutCodes(Arc::clone(&codes.lengths));
        }
    }

    pub fn is_finished(&self) -> bool {
        self.in_last_block && self.is_between_blocks()
    }

    pub fn is_between_blocks(&self) -> bool {
        matches!(self.phase, Phase::BlockHeader)
    }

    pub fn is_among_codes(&self) -> bool {
        matches!(self.phase, Phase::Tokens(..) | Phase::TokensWithoutCodes(_))
    }

    /// Reads a block header, or tokens. After damage it skips to the next block or `landmark`.
    pub fn advance<S: Sink>(
        &mut self,
        scan: &mut Scanner<S>,
        landmark: Landmark,
    ) -> Parsed<Progress> {
        let Some((span, stretch)) = scan.stretch_ahead() else {
            return self.read_on(scan, landmark);
        };
        if scan.at() < span.start {
            match scan.within(span.start.byte(), |scan| self.read_on(scan, landmark)) {
                Err(Stop::CutShort(_)) => {}
                Ok(Progress::Abandoned) if scan.at() == span.start => {}
                before_the_stretch => return before_the_stretch,
            }
        }
        Ok(self.bridge(scan, (span, stretch), landmark))
    }

    fn read_on<S: Sink>(&mut self, scan: &mut Scanner<S>, landmark: Landmark) -> Parsed<Progress> {
        let pause = match &self.phase {
            Phase::BlockHeader => return self.read_block_header(scan, landmark),
            &Phase::Stored { end } => return self.read_stored_bytes(scan, end),
            Phase::Lost => {
                let landing = self.next_block(scan, landmark);
                scan.pass_unreadable(landing.place());
                return Ok(self.go_on(landing));
            }
            Phase::TokensWithoutCodes(lengths) => {
                self.phase = Phase::Tokens(Arc::clone(lengths).codes());
                return Ok(Progress::Reading);
            }
            Phase::Tokens(codes) => {
                let (history, bad_distances) = (self.history, &mut self.bad_distances);
                scan.within(usize::MAX, |scan| read_tokens(scan, codes, history, bad_distances))?
            }
        };
        Ok(match pause {
            Pause::SinkIsFull => Progress::Reading,
            Pause::EndOfBlock { bits } => {
                let symbol = || Meaning::Symbol(self.dialect.alphabets().0, END_OF_BLOCK as u16);
                scan.field(bits, Role::Structure, "code", symbol);
                scan.structure(Kind::END_OF_BLOCK, String::new);
                self.end_block(scan)
            }
            Pause::BadSymbol { bits, what } => {
                scan.skip_damage(scan.at() + bits);
                self.recover(scan, landmark, FaultCode::BadSymbol, || {
                    format!("these bits are no {what} code")
                })
            }
        })
    }

    fn read_block_header<S: Sink>(
        &mut self,
        scan: &mut Scanner<S>,
        landmark: Landmark,
    ) -> Parsed<Progress> {
        scan.need(3, "a block header")?;
        let header = scan.peek(BitOrder::LowFirst, scan.at(), 3);
        let kind = ["stored", "fixed", "dynamic", "reserved"][header as usize >> 1];
        self.in_last_block = header & 1 == 1;
        let rank = if self.in_last_block { "last" } else { "not last" };
        scan.sink.open(Scope::Block, || kind.into());
        scan.field(1, Role::Structure, "final flag", || Meaning::Text(rank.into()));
        scan.field(2, Role::Structure, "block type", || Meaning::Text(kind.into()));
        let end_header = |scan: &mut Scanner<S>| {
            scan.structure(Kind::BLOCK_HEADER, || format!("{kind}, {rank}"))
        };
        match header >> 1 {
            0 => {
                end_header(scan);
                self.read_stored(scan, landmark)
            }
            1 => {
                scan.sink.code_tables(|| Lengths::fixed(self.dialect).tables());
                end_header(scan);
                self.phase = Phase::Tokens(Arc::clone(Codes::fixed(self.dialect)));
                Ok(Progress::Reading)
            }
            2 => {
                end_header(scan);
                self.read_tables(scan, landmark)
            }
            _ => Ok(self.recover(scan, landmark, FaultCode::BadBlock, || {
                "block type 3 does not exist; the types are 0, 1 and 2".into()
            })),
        }
    }

    fn read_stored<S: Sink>(
        &mut self,
        scan: &mut Scanner<S>,
        landmark: Landmark,
    ) -> Parsed<Progress> {
        scan.padding(scan.at().aligned());
        scan.need(32, "a stored block's length")?;
        let length = scan.number((BitOrder::LowFirst, 16), 0, Role::Structure, "length");
        let complement = scan.number((BitOrder::LowFirst, 16), 0, Role::Structure, "complement");
        if length ^ complement != 0xffff {
            return Ok(self.recover(scan, landmark, FaultCode::BadBlock, || {
                format!("the stored length {length:04x} is not the complement of {complement:04x}")
            }));
        }
        scan.structure("stored length", || counted(length, "byte"));
        scan.sink.attest(Fact::InStep);
        self.read_stored_bytes(scan, scan.at().byte() + length)
    }

    fn read_stored_bytes<S: Sink>(
        &mut self,
        scan: &mut Scanner<S>,
        end: usize,
    ) -> Parsed<Progress> {
        self.phase = Phase::Stored { end };
        scan.stored(end - scan.at().byte())?;
        Ok(self.end_block(scan))
    }

    fn read_tables<S: Sink>(
        &mut self,
        scan: &mut Scanner<S>,
        landmark: Landmark,
    ) -> Parsed<Progress> {
        match Lengths::read(scan, self.dialect) {
            Ok(lengths) => {
                scan.sink.code_tables(|| lengths.tables());
                scan.structure("code tables", || lengths.summary());
                scan.sink.attest(Fact::InStep);
                self.phase = Phase::Tokens(Arc::new(lengths).codes());
                Ok(Progress::Reading)
            }
            Err(TableError::CutShort) => Err(Stop::CutShort("the code tables")),
            Err(flaw) => {
                Ok(self.recover(scan, landmark, FaultCode::BadCodeTable, || flaw.to_string()))
            }
        }
    }

    fn end_block<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Progress {
        scan.sink.close(Scope::Block);
        self.phase = Phase::BlockHeader;
        if std::mem::take(&mut self.bad_distances) >= NOISE_THRESHOLD {
            self.history.lose(scan.sink);
        }
        if !self.in_last_block {
            return Progress::Reading;
        }
        scan.padding(scan.at().aligned());
        Progress::Finished
    }

    /// Ends the open item as a fault that reaches to the next place where reading can go on.
    pub fn recover<S: Sink>(
        &mut self,
        scan: &mut Scanner<S>,
        landmark: Landmark,
        code: FaultCode,
        why: impl FnOnce() -> String,
    ) -> Progress {
        let landing = self.next_block(scan, landmark);
        scan.skip_damage(landing.place());
        scan.fault(code, why);
        scan.sink.close(Scope::Block);
        self.history.lose(scan.sink);
        self.go_on(landing)
    }

    fn go_on(&mut self, landing: Landing) -> Progress {
        *self = Self::of(self.dialect, self.history);
        match landing {
            Landing::Block(_) => {}
            Landing::Horizon(_) => self.phase = Phase::Lost,
            Landing::End(_) => return Progress::Abandoned,
        }
        Progress::Reading
    }

    /// After a trailer that did not hold: goes on at a later block, if the end was only noise.
    pub fn reopen<S: Sink>(&mut self, scan: &mut Scanner<S>, landmark: Landmark) -> bool {
        let Landing::Block(block) = self.next_block(scan, landmark) else { return false };
        scan.skip_damage(block);
        scan.fault(FaultCode::BadBlock, || {
            "more blocks follow, so the end before this was false".into()
        });
        self.history.lose(scan.sink);
        *self = Self::of(self.dialect, self.history);
        true
    }

    /// The next block that reads cleanly, or else the landmark or end that came first.
    fn next_block<S: Sink>(&self, scan: &mut Scanner<S>, landmark: Landmark) -> Landing {
        let found =
            scan.resume_point(|stream, from| next_block(stream, from, landmark, self.dialect));
        Self::landing(scan, found.unwrap_or(scan.horizon()), landmark)
    }

    fn landing<S: Sink>(scan: &Scanner<S>, at: BitPos, landmark: Landmark) -> Landing {
        if scan.is_at_horizon(at) {
            Landing::Horizon(at)
        } else if is_landmark(scan.stream.bytes, scan.stream.local(at), landmark) {
            Landing::End(at)
        } else {
            Landing::Block(at)
        }
    }
}
