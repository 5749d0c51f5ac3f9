//! A parser paused at a place in its stream.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::{Decoder, Lister, Scanner, Sink, Slice, Tracer};
use crate::codec::BitPos;

/// The state of reading one format. It holds no borrow, so it can be copied and resumed later.
pub(crate) trait Parser: Clone + Send + Sync + 'static {
    /// Reads one item, or a few that belong together.
    fn advance<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed;

    /// Drops whatever `advance` can rebuild from the stream.
    fn compact(&mut self) {}

    /// How many items make it worth keeping a copy, if its state is large.
    fn page_items(&self) -> Option<u64> {
        None
    }

    /// Two parsers with the same key read the same tokens from the same place. `None` claims nothing.
    fn state_key(&self) -> Option<u64> {
        None
    }
}

/// A [`Parser::state_key`] for all that decides how the next bits read.
pub(crate) fn state_key(state: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    state.hash(&mut hasher);
    hasher.finish()
}

pub(crate) type Parsed<T = ()> = Result<T, Stop>;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Stop {
    End,
    /// The stream ends inside or before the thing named.
    CutShort(&'static str),
    /// Other data follows the stream from this place on, and reaches beyond the horizon.
    Trailing(BitPos),
}

/// Where a parser stands, and why it has stopped if it has.
pub(super) type Standing = (BitPos, Option<Stop>);

/// A resumable position in a stream of any format.
pub(crate) struct Cursor {
    parser: Box<dyn AnyParser>,
    at: BitPos,
    stop: Option<Stop>,
}

impl Cursor {
    pub fn new(parser: impl Parser) -> Self {
        Self { parser: Box::new(parser), at: BitPos(0), stop: None }
    }

    pub fn position(&self) -> BitPos {
        self.at
    }

    pub fn is_finished(&self) -> bool {
        matches!(self.stop, Some(Stop::End))
    }

    pub fn page_items(&self) -> Option<u64> {
        self.parser.page_items()
    }

    /// What two cursors share if they are in step: from here on, they read the same tokens.
    pub fn key(&self) -> Option<(BitPos, u64)> {
        Some((self.at, self.parser.state_key()?))
    }

    /// A copy that is small enough to keep by the thousand.
    pub fn bookmark(&self) -> Self {
        let mut copy = self.clone();
        copy.parser.compact();
        copy
    }

    pub fn decode<'a>(&mut self, stream: impl Into<Slice<'a>>, sink: &mut Decoder) {
        self.run(Scanner::new(stream.into(), self.at, sink), |parser, scan| parser.decode(scan));
    }

    pub fn trace<'a>(&mut self, stream: impl Into<Slice<'a>>, sink: &mut Tracer) {
        self.run(Scanner::new(stream.into(), self.at, sink), |parser, scan| parser.trace(scan));
    }

    pub fn list<'a>(&mut self, stream: impl Into<Slice<'a>>, sink: &mut Lister) {
        self.run(Scanner::new(stream.into(), self.at, sink), |parser, scan| parser.list(scan));
    }

    fn run<S: Sink>(
        &mut self,
        mut scan: Scanner<S>,
        parse: impl FnOnce(&mut dyn AnyParser, Scanner<S>) -> Standing,
    ) {
        (self.at, self.stop) = match self.stop {
            Some(Stop::Trailing(start)) => {
                let stop = scan.finish_from(start).err();
                (scan.at(), stop)
            }
            _ => parse(&mut *self.parser, scan),
        };
    }
}

impl Clone for Cursor {
    fn clone(&self) -> Self {
        Self { parser: self.parser.boxed(), ..*self }
    }
}

/// [`Parser`] without its type parameter: one compiled copy for each sink.
trait AnyParser: Send + Sync {
    fn decode(&mut self, scan: Scanner<Decoder>) -> Standing;
    fn trace(&mut self, scan: Scanner<Tracer>) -> Standing;
    fn list(&mut self, scan: Scanner<Lister>) -> Standing;
    fn compact(&mut self);
    fn state_key(&self) -> Option<u64>;
    fn page_items(&self) -> Option<u64>;
    fn boxed(&self) -> Box<dyn AnyParser>;
}

impl<P: Parser> AnyParser for P {
    fn decode(&mut self, scan: Scanner<Decoder>) -> Standing {
        scan.run(self)
    }

    fn trace(&mut self, scan: Scanner<Tracer>) -> Standing {
        scan.run(self)
    }

    fn list(&mut self, scan: Scanner<Lister>) -> Standing {
        scan.run(self)
    }

    fn compact(&mut self) {
        Parser::compact(self);
    }

    fn state_key(&self) -> Option<u64> {
        Parser::state_key(self)
    }

    fn page_items(&self) -> Option<u64> {
        Parser::page_items(self)
    }

    fn boxed(&self) -> Box<dyn AnyParser> {
        Box::new(self.clone())
    }
}
