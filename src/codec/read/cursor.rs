//! A parser paused at a place in its stream.

use super::{Decoder, Lister, Scanner, Sink, Tracer};
use crate::codec::BitPos;

/// The state of reading one format. It holds no borrow, so it can be copied and resumed later.
pub(crate) trait Parser: Clone + Send + Sync + 'static {
    /// Reads one item, or a few that belong together.
    fn advance<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed;

    /// Drops whatever `advance` can rebuild from the stream.
    fn compact(&mut self) {}
}

pub(crate) type Parsed<T = ()> = Result<T, Stop>;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Stop {
    End,
    /// The stream ends inside or before the thing named.
    CutShort(&'static str),
}

/// A resumable position in a stream of any format.
pub(crate) struct Cursor {
    parser: Box<dyn AnyParser>,
    at: BitPos,
    finished: bool,
}

impl Cursor {
    pub fn new(parser: impl Parser) -> Self {
        Self { parser: Box::new(parser), at: BitPos(0), finished: false }
    }

    pub fn position(&self) -> BitPos {
        self.at
    }

    pub fn is_finished(&self) -> bool {
        self.finished
    }

    /// A copy that is small enough to keep by the thousand.
    pub fn bookmark(&self) -> Self {
        let mut copy = self.clone();
        copy.parser.compact();
        copy
    }

    pub fn decode(&mut self, stream: &[u8], sink: &mut Decoder) {
        (self.at, self.finished) = self.parser.decode(Scanner::new(stream, self.at, sink));
    }

    pub fn trace(&mut self, stream: &[u8], sink: &mut Tracer) {
        (self.at, self.finished) = self.parser.trace(Scanner::new(stream, self.at, sink));
    }

    pub fn list(&mut self, stream: &[u8], sink: &mut Lister) {
        (self.at, self.finished) = self.parser.list(Scanner::new(stream, self.at, sink));
    }
}

impl Clone for Cursor {
    fn clone(&self) -> Self {
        Self { parser: self.parser.boxed(), ..*self }
    }
}

/// [`Parser`] without its type parameter: one compiled copy for each sink.
trait AnyParser: Send + Sync {
    fn decode(&mut self, scan: Scanner<Decoder>) -> (BitPos, bool);
    fn trace(&mut self, scan: Scanner<Tracer>) -> (BitPos, bool);
    fn list(&mut self, scan: Scanner<Lister>) -> (BitPos, bool);
    fn compact(&mut self);
    fn boxed(&self) -> Box<dyn AnyParser>;
}

impl<P: Parser> AnyParser for P {
    fn decode(&mut self, scan: Scanner<Decoder>) -> (BitPos, bool) {
        scan.run(self)
    }

    fn trace(&mut self, scan: Scanner<Tracer>) -> (BitPos, bool) {
        scan.run(self)
    }

    fn list(&mut self, scan: Scanner<Lister>) -> (BitPos, bool) {
        scan.run(self)
    }

    fn compact(&mut self) {
        Parser::compact(self);
    }

    fn boxed(&self) -> Box<dyn AnyParser> {
        Box::new(self.clone())
    }
}
