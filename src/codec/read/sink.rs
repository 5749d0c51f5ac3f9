//! What a parser can say about a stream, and what it can ask in return.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use super::{Fact, Mending, Produced, Stretch, Tape};
use crate::codec::{
    BitPos, Checksum, CodeTable, EntryStart, Extras, FaultCode, FilteredBlock, Listing, Meaning,
    Mismatch, Role, Span, Token,
};

/// Receives the items of a stream in order. Fields, notes and tables come before their item.
///
/// Text is passed as closures, so that a sink with no use for it pays nothing.
pub(crate) trait Sink {
    /// Whether [`Self::append`] is worth a call.
    const HAS_TAPE: bool = false;
    /// Whether it has a use for the values of stored bytes, and not just for their number.
    const MAKES_BYTES: bool = true;

    /// How many bytes the items so far have produced.
    fn offset(&self) -> usize;

    /// Whether the parser should go on. If not, it returns at its next chance and can be resumed.
    fn wants_more(&self) -> bool;

    fn token(&mut self, span: Span, token: Token);

    /// A quicker way for a sink that needs neither spans nor fields. The tape's reach ends at the
    /// offset `earliest`, or sooner. Other sinks do not call `write`.
    fn append(&mut self, _earliest: usize, _write: impl FnOnce(&mut Tape)) {}

    fn stored(&mut self, span: Span, bytes: &[u8]);

    /// A word from the format's own list, which makes these bytes.
    fn word(&mut self, span: Span, bytes: &[u8]);

    /// The byte of the output at this distance from its end, or 0 if there is none.
    fn byte_back(&self, distance: usize) -> u8;

    fn structure(&mut self, span: Span, name: &'static str);

    fn fault(&mut self, span: Span, damage: Damage, why: impl FnOnce() -> String);

    /// Answers a costly question, or `None` if this sink has no use for the answer.
    ///
    /// `work` gets the output so far and returns the answer with a measure of its cost in bytes.
    /// A sink that reads a stream for the second time may know the answer already.
    fn ask(
        &mut self,
        question: Question,
        work: impl FnOnce(Produced) -> (u64, usize),
    ) -> Option<u64>;

    fn warn(&mut self, _span: Span, _code: FaultCode, _why: impl FnOnce() -> String) {}

    /// An unknown number of bytes is missing here, so no copy can reach back across this point.
    fn lose_window(&mut self) {}

    /// From here on copies reach so far back at the most, and before this point lies only `preset`.
    fn start_window(&mut self, _bytes: usize, _preset: Option<&Arc<[u8]>>) {}

    /// The open member ends here. A sink that only decodes does not see where a token does.
    fn reach_end(&mut self, _at: BitPos) {}

    /// The stream allows copies from here on to reach so far, and no farther back than here.
    fn state_window(&mut self, _bytes: usize) {}

    /// The output from here on is to have this checksum, whatever the format's usual one is.
    fn start_sum(&mut self, _checksum: Option<Checksum>) {}

    fn attest(&mut self, _fact: Fact) {}

    /// The next item has these bits, though they do not lie where the parser stands.
    fn lies_apart(&mut self, _span: Span) {}

    /// Items to come lie among these bits, and the parser will not pass them in doing so.
    fn covers(&mut self, _span: Span) {}

    /// Changes the list of the blocks whose output has filters to undo.
    fn filtered(&mut self, _change: impl FnOnce(&mut Vec<FilteredBlock>)) {}

    /// Says more of the next item.
    fn annotate(&mut self, _change: impl FnOnce(&mut Extras)) {}

    /// The first damaged stretch that ends after this place, with its bits as the parser counts them.
    fn stretch_ahead(&self, _at: BitPos) -> Option<(Span, Stretch)> {
        None
    }

    /// Whether a stretch has left bytes of this output without a value, so that the checksum stored
    /// `at` a place cannot be tested.
    fn has_unfilled(&mut self, _at: BitPos, _output: Range<usize>) -> bool {
        false
    }

    fn field(&mut self, _: Span, _: Role, _name: &'static str, _: impl FnOnce() -> Meaning) {}

    fn note(&mut self, _text: impl FnOnce() -> String) {}

    fn code_tables(&mut self, _tables: impl FnOnce() -> Vec<CodeTable>) {}

    fn listings(&mut self, _listings: impl FnOnce() -> Vec<Listing>) {}

    /// The next item starts a section, and ends any open one of the same or a narrower scope.
    fn open(&mut self, _scope: Scope, _label: impl FnOnce() -> String) {}

    fn close(&mut self, _scope: Scope) {}

    /// Describes the member or the entry that was just opened.
    fn describe_entry(&mut self, _start: impl FnOnce() -> EntryStart) {}
}

/// A broken rule and its consequence for the output.
pub(crate) struct Damage {
    pub code: FaultCode,
    pub output: FaultOutput,
    pub mismatch: Option<Mismatch>,
}

#[derive(Clone, Copy)]
pub(crate) enum FaultOutput {
    Nothing,
    Unknown(usize),
    /// Unknown bytes, and then a literal.
    UnknownThen(usize, u8),
    /// The token breaks a rule but can be carried out.
    Token(Token),
}

impl FaultOutput {
    pub fn length(self) -> usize {
        match self {
            Self::Nothing => 0,
            Self::Unknown(length) => length,
            Self::UnknownThen(length, _) => length + 1,
            Self::Token(token) => token.length(),
        }
    }
}

impl From<FaultCode> for Damage {
    fn from(code: FaultCode) -> Self {
        (code, FaultOutput::Nothing).into()
    }
}

impl From<(FaultCode, FaultOutput)> for Damage {
    fn from((code, output): (FaultCode, FaultOutput)) -> Self {
        Self { code, output, mismatch: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Question {
    /// What the checksum stored at this place should be.
    Checksum(BitPos),
    /// Where reading can go on after damage at this place.
    Resume(BitPos),
    /// Where the field that starts at this place ends.
    Extent(BitPos),
    /// What a closer look finds, once reading has come to this place.
    Content(BitPos),
    /// Where reading can go on after the damaged stretch that it meets at this place.
    Bridge(BitPos),
    /// Whether bytes are missing for the checksum stored at this place.
    Unfilled(BitPos),
}

impl Question {
    /// The same question about another place.
    pub fn moved(self, place: impl FnOnce(BitPos) -> BitPos) -> Self {
        match self {
            Self::Checksum(at) => Self::Checksum(place(at)),
            Self::Resume(at) => Self::Resume(place(at)),
            Self::Extent(at) => Self::Extent(place(at)),
            Self::Content(at) => Self::Content(place(at)),
            Self::Bridge(at) => Self::Bridge(place(at)),
            Self::Unfilled(at) => Self::Unfilled(place(at)),
        }
    }
}

/// The costly answers of a first reading, so that any part of the stream reads again quickly.
#[derive(Debug, Default)]
pub(crate) struct Memo {
    answers: HashMap<Question, u64>,
    /// What that reading was told.
    pub mending: Option<Arc<Mending>>,
}

impl Memo {
    /// Below this cost an answer is worked out again, which keeps the memo small beside the data.
    const WORTH_KEEPING: usize = 2048;

    pub fn record(&mut self, question: Question, (answer, cost): (u64, usize)) -> u64 {
        if cost >= Self::WORTH_KEEPING {
            self.answers.insert(question, answer);
        }
        answer
    }

    pub fn forget(&mut self) {
        self.answers.clear();
    }

    pub fn recall(&self, question: Question) -> Option<u64> {
        self.answers.get(&question).copied()
    }

    pub fn stretch_ahead(&self, at: BitPos) -> Option<(Span, Stretch)> {
        let stretch = self.mending.as_ref()?.ahead_of(at).first()?;
        Some((stretch.span(), stretch.clone()))
    }
}

/// The kinds of section, widest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    Member,
    Entry,
    Block,
}

impl Scope {
    pub fn name(self) -> &'static str {
        match self {
            Self::Member => "member",
            Self::Entry => "entry",
            Self::Block => "block",
        }
    }
}
