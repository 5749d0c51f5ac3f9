//! The tokens of a block. Nearly all the time of reading DEFLATE goes here.

use crate::codec::bits::peek_low_first;
use crate::codec::formats::deflate::symbols::{
    DISTANCE_SYMBOLS, DISTANCES, END_OF_BLOCK, FIRST_LENGTH, LITERAL_SYMBOLS, LITERALS,
};
use crate::codec::formats::deflate::tables::Codes;
use crate::codec::read::{History, Parsed, Scanner, Sink};
use crate::codec::{Match, Meaning, Role, Token};

/// Why the tokens of a block stopped coming.
pub(super) enum Pause {
    SinkIsFull,
    EndOfBlock { bits: u64 },
    BadSymbol { bits: u64, what: &'static str },
}

/// One look at the stream gives 57 bits, and no token takes more than 48.
#[inline(always)]
pub(super) fn read_tokens<S: Sink>(
    scan: &mut Scanner<S>,
    codes: &Codes,
    history: History,
    bad_distances: &mut u8,
) -> Parsed<Pause> {
    while scan.sink.wants_more() {
        let bits = peek_low_first(scan.stream.bytes, scan.stream.local(scan.at()));
        let first = codes.literals.decode(bits);
        if usize::from(first.symbol) < END_OF_BLOCK {
            scan.need(first.code_bits.into(), "a literal")?;
            scan.field(first.code_bits.into(), Role::Literal, "code", || {
                Meaning::Symbol(LITERALS, first.symbol)
            });
            scan.token(Token::Literal(first.symbol as u8));
            continue;
        }
        if !(FIRST_LENGTH..LITERAL_SYMBOLS).contains(&first.symbol.into()) {
            let bits = u64::from(first.code_bits).max(1);
            scan.need(bits, "the end of its block")?;
            return Ok(match usize::from(first.symbol) {
                END_OF_BLOCK => Pause::EndOfBlock { bits },
                _ => Pause::BadSymbol { bits, what: "literal or length" },
            });
        }

        let distance_bits = bits >> first.total_bits();
        let second = codes.distances.decode(distance_bits);
        if usize::from(second.symbol) >= DISTANCE_SYMBOLS {
            let bits = first.total_bits() + u64::from(second.code_bits).max(1);
            scan.need(bits, "a match")?;
            return Ok(Pause::BadSymbol { bits, what: "distance" });
        }
        scan.need(first.total_bits() + second.total_bits(), "a match")?;
        let (length, distance) = (first.value(bits), second.value(distance_bits));
        scan.field(first.code_bits.into(), Role::Length, "length code", || {
            Meaning::Symbol(LITERALS, first.symbol)
        });
        scan.field(first.extra_bits.into(), Role::Length, "extra bits", || {
            Meaning::ExtraBits(length as u64)
        });
        scan.field(second.code_bits.into(), Role::Distance, "distance code", || {
            Meaning::Symbol(DISTANCES, second.symbol)
        });
        scan.field(second.extra_bits.into(), Role::Distance, "extra bits", || {
            Meaning::ExtraBits(distance as u64)
        });
        let copy = Match::new(distance, length);
        if !history.admit(scan, copy, Token::Match(copy))
            && !history.has_source(distance, scan.sink.offset() - length)
        {
            *bad_distances = bad_distances.saturating_add(1);
        }
    }
    Ok(Pause::SinkIsFull)
}
