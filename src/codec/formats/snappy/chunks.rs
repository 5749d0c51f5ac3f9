//! A row of chunks that each hold one raw stream. The framings differ only in what lies between.

use super::raw::Elements;
use crate::codec::formats::framing::{self, BlockEnd, Landing, Outcome};
use crate::codec::read::{Fact, Parsed, Parser, Scanner, Scope, Sink};
use crate::codec::{FaultCode, Options};

pub(super) trait Framing: Clone + Send + Sync + 'static {
    /// What is known of a chunk from its header.
    type Chunk: Clone + Send + Sync;

    const NAME: &'static str;

    /// Whether the stream may end here, and whether the bytes can be more of it.
    fn may_end(&self) -> bool {
        true
    }

    fn may_go_on(&self, rest: &[u8]) -> bool;

    /// Reads a header. It takes at least one byte.
    fn read_header<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed<Next<Self::Chunk>>;

    /// Checks the chunk that has just ended.
    fn end_chunk<S: Sink>(&mut self, scan: &mut Scanner<S>, chunk: &Self::Chunk, outcome: Outcome);

    /// The next header that can be believed.
    fn find_header(bytes: &[u8]) -> Option<usize>;

    /// Forgets what it expected, since bytes were passed over.
    fn start_afresh(&mut self) {}
}

/// What follows a header. Each has the offset at which it ends.
pub(super) enum Next<C> {
    Header,
    Compressed(usize, C),
    Stored(usize, C),
    Skipped(usize),
    /// The header, which is still the open item, breaks a rule.
    Damage(FaultCode, String),
}

#[derive(Clone)]
pub(super) struct Chunks<F: Framing> {
    framing: F,
    is_carved: bool,
    phase: Phase<F::Chunk>,
}

#[derive(Clone)]
enum Phase<C> {
    Start,
    Header,
    Compressed(Elements, C),
    Stored(usize, C),
    Skipped(usize),
    /// After damage, with no header found yet.
    Lost,
}

impl<F: Framing> Chunks<F> {
    pub fn new(framing: F, options: &Options) -> Self {
        Self { framing, is_carved: options.is_carved, phase: Phase::Start }
    }

    /// No framing has an end mark. So other bytes after a chunk are damage, unless they are padding,
    /// or the stream is known to lie in a larger file.
    fn has_ended<S: Sink>(&self, scan: &Scanner<S>) -> bool {
        let rest = scan.rest();
        let is_foreign = || {
            !self.framing.may_go_on(rest) && (self.is_carved || rest.iter().all(|&byte| byte == 0))
        };
        self.framing.may_end() && (rest.is_empty() || is_foreign())
    }

    fn read_header<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed {
        self.phase = match self.framing.read_header(scan)? {
            Next::Header => Phase::Header,
            Next::Compressed(end, chunk) => match Elements::open(scan, BlockEnd::At(end))? {
                Some(elements) => {
                    scan.sink.attest(Fact::InStep);
                    Phase::Compressed(elements, chunk)
                }
                None => self.end_chunk(scan, &chunk, Outcome::Broken),
            },
            Next::Stored(end, chunk) => Phase::Stored(end, chunk),
            Next::Skipped(end) => Phase::Skipped(end),
            Next::Damage(code, reason) => {
                let landing =
                    framing::recover(scan, |bytes, _| F::find_header(bytes), code, || reason);
                scan.sink.lose_window();
                self.go_on(landing)
            }
        };
        Ok(())
    }

    fn end_chunk<S: Sink>(
        &mut self,
        scan: &mut Scanner<S>,
        chunk: &F::Chunk,
        outcome: Outcome,
    ) -> Phase<F::Chunk> {
        self.framing.end_chunk(scan, chunk, outcome);
        if outcome == Outcome::Broken {
            scan.sink.lose_window();
        }
        scan.sink.close(Scope::Block);
        Phase::Header
    }

    fn go_on(&mut self, landing: Landing) -> Phase<F::Chunk> {
        self.framing.start_afresh();
        if landing == Landing::Horizon { Phase::Lost } else { Phase::Header }
    }
}

impl<F: Framing> Parser for Chunks<F> {
    fn advance<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed {
        let (outcome, chunk) = match &mut self.phase {
            Phase::Start => {
                framing::open_member(scan, F::NAME, "");
                return self.read_header(scan);
            }
            Phase::Header => {
                if !self.has_ended(scan) {
                    return self.read_header(scan);
                }
                framing::close_member(scan);
                return scan.finish();
            }
            Phase::Compressed(elements, chunk) => (elements.advance(scan)?, chunk),
            Phase::Stored(end, chunk) => (framing::read_stored(scan, *end)?, chunk),
            &mut Phase::Skipped(end) => {
                if framing::pass_over(scan, end, "skipped data")? {
                    self.phase = Phase::Header;
                }
                return Ok(());
            }
            Phase::Lost => {
                let landing = framing::search_on(scan, |bytes, _| F::find_header(bytes));
                self.phase = self.go_on(landing);
                return Ok(());
            }
        };
        if outcome != Outcome::Reading {
            let chunk = chunk.clone();
            self.phase = self.end_chunk(scan, &chunk, outcome);
        }
        Ok(())
    }

    fn state_key(&self) -> Option<u64> {
        let Phase::Compressed(elements, _) = &self.phase else { return None };
        Some(elements.state_key())
    }
}
