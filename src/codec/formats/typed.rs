//! Streams that someone has typed token by token, in the formats that textbooks have a notation for.
//!
//! Some slips cannot be put into a format's bytes: a missing bracket, or a length that no field holds.
//! Those get stand-in bytes, and a list beside the stream tells the reader to make a fault of them.

use std::sync::Arc;

use crate::codec::read::{Cursor, FaultOutput, Parsed, Parser, Scanner, Sink};
use crate::codec::{FaultCode, Options, Token};

/// How a textbook writes a format's tokens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Notation {
    /// `12W1B`
    Runs,
    /// `AB(2,6)X`
    Pairs,
    /// `(0,0,a)(1,1,c)`
    Triples,
}

pub(super) type WriteToken = fn(Token) -> Result<Vec<u8>, Unwritable>;

pub(super) enum Unwritable {
    /// The number of this name can be no larger than this.
    TooLarge(&'static str, usize),
    OtherKind,
}

/// The number as a field of `N` bytes, highest first.
pub(super) fn field<const N: usize>(
    name: &'static str,
    value: usize,
) -> Result<[u8; N], Unwritable> {
    let most = (1 << (8 * N)) - 1;
    if value > most {
        return Err(Unwritable::TooLarge(name, most));
    }
    Ok(std::array::from_fn(|index| (value >> (8 * (N - 1 - index))) as u8))
}

/// A typed token that breaks a rule which the format's reader does not know.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Slip {
    pub offset: usize,
    /// Its bytes. Once an edit has changed them, they are read like any others.
    pub bytes: Vec<u8>,
    pub code: FaultCode,
    pub reason: String,
    /// How many bytes it was meant to make.
    pub length: usize,
}

/// A reader of a format that takes one token at a time, which also knows of any slips.
pub(super) fn cursor(parser: impl Parser, options: &Options) -> Cursor {
    match &options.slips {
        Some(slips) if !slips.is_empty() => {
            Cursor::new(WithSlips { parser, slips: Arc::clone(slips) })
        }
        _ => Cursor::new(parser),
    }
}

#[derive(Clone)]
struct WithSlips<P> {
    parser: P,
    /// In the order of the stream.
    slips: Arc<[Slip]>,
}

impl<P: Parser> Parser for WithSlips<P> {
    fn advance<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed {
        let found = self.slips.binary_search_by_key(&scan.at().byte(), |slip| slip.offset);
        let slip = found.ok().map(|index| &self.slips[index]);
        let Some(slip) = slip.filter(|slip| scan.rest().starts_with(&slip.bytes)) else {
            return self.parser.advance(scan);
        };
        scan.skip_damage(scan.at() + 8 * slip.bytes.len() as u64);
        scan.fault((slip.code, FaultOutput::Unknown(slip.length)), || slip.reason.clone());
        Ok(())
    }
}
