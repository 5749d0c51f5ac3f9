//! Reading a stream. Each format has one [`Parser`], which is generic over the [`Sink`] that
//! receives its items, so decoding, indexing and listing share it at full speed.

mod cursor;
mod decoded;
mod decoder;
mod entries;
mod history;
mod ledger;
mod lister;
mod mending;
mod output;
mod scanner;
mod sink;
mod slice;
mod tape;
mod tracer;
mod unknown;

pub(crate) use cursor::{Cursor, Parsed, Parser, Stop, state_key};
pub use decoded::Decoded;
pub(crate) use decoder::{Decoder, OnFault};
pub(crate) use history::History;
pub(crate) use ledger::{Break, Fact, Ledger};
pub(crate) use lister::Lister;
pub(crate) use mending::{Harm, Mending, Stretch};
pub(crate) use output::Produced;
pub(crate) use scanner::{Scanner, WORD};
pub(crate) use sink::{Damage, FaultOutput, Memo, Question, Scope, Sink};
pub(crate) use slice::{OwnedSlice, Slice};
pub(crate) use tape::Tape;
pub(crate) use tracer::{Section, StatedWindow, Tracer};
pub(crate) use unknown::UnknownBytes;
