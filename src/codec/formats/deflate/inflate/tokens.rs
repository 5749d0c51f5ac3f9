//! The tokens of a block. Nearly all the time of reading DEFLATE goes here.

use crate::codec::bits::{LowFirstReader, peek_low_first};
use crate::codec::formats::deflate::WINDOW;
use crate::codec::formats::deflate::symbols::{END_OF_BLOCK, FIRST_LENGTH, LITERAL_SYMBOLS};
use crate::codec::formats::deflate::tables::Codes;
use crate::codec::read::{History, Parsed, Scanner, Sink};
use crate::codec::{Match, Meaning, Role, Token};

/// Why the tokens of a block stopped coming.
pub(super) enum Pause {
    SinkIsFull,
    EndOfBlock { bits: u64 },
    BadSymbol { bits: u64, what: &'static str },
}

/// One look at the stream gives 57 bits, and no half of a token takes more than 31.
#[inline(always)]
pub(super) fn read_tokens<S: Sink>(
    scan: &mut Scanner<S>,
    codes: &Codes,
    history: History,
    bad_distances: &mut u8,
) -> Parsed<Pause> {
    let dialect = codes.lengths.dialect;
    let (literals, distances) = dialect.alphabets();
    loop {
        // No distance that has a code passes the largest window, and no copy is long.
        if S::HAS_TAPE && history.window == WINDOW {
            pass_plain_tokens(scan, codes, history);
        }
        if !scan.sink.wants_more() {
            return Ok(Pause::SinkIsFull);
        }
        let bits = peek_low_first(scan.stream.bytes, scan.stream.local(scan.at()));
        let first = codes.literals.decode(bits);
        if usize::from(first.symbol) < END_OF_BLOCK {
            scan.need(first.code_bits.into(), "a literal")?;
            scan.field(first.code_bits.into(), Role::Literal, "code", || {
                Meaning::Symbol(literals, first.symbol)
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

        let distance_at = scan.stream.local(scan.at()) + first.total_bits();
        let distance_bits = peek_low_first(scan.stream.bytes, distance_at);
        let second = codes.distances.decode(distance_bits);
        if usize::from(second.symbol) >= dialect.distance_symbols() {
            let bits = first.total_bits() + u64::from(second.code_bits).max(1);
            scan.need(bits, "a match")?;
            return Ok(Pause::BadSymbol { bits, what: "distance" });
        }
        scan.need(first.total_bits() + second.total_bits(), "a match")?;
        let (length, distance) = (first.value(bits), second.value(distance_bits));
        scan.field(first.code_bits.into(), Role::Length, "length code", || {
            Meaning::Symbol(literals, first.symbol)
        });
        scan.field(first.extra_bits(), Role::Length, "extra bits", || {
            Meaning::ExtraBits(length as u64)
        });
        scan.field(second.code_bits.into(), Role::Distance, "distance code", || {
            Meaning::Symbol(distances, second.symbol)
        });
        scan.field(second.extra_bits(), Role::Distance, "extra bits", || {
            Meaning::ExtraBits(distance as u64)
        });
        let copy = Match::new(distance, length);
        if !history.admit(scan, copy, Token::Match(copy))
            && !history.has_source(distance, scan.sink.offset() - length)
        {
            *bad_distances = bad_distances.saturating_add(1);
        }
    }
}

/// Hands on literals and sound copies for as long as they come. Anything else is left to [`read_tokens`].
///
/// The next code is looked up before the bits are refilled, so that neither waits for the other.
#[inline(never)]
fn pass_plain_tokens<S: Sink>(scan: &mut Scanner<S>, codes: &Codes, history: History) {
    let mut reader = LowFirstReader::new(scan.stream.bytes, scan.stream.local(scan.at()));
    let Some(bits) = reader.refill() else { return };
    let mut ahead = codes.literals.short(bits);
    scan.sink.append(
        history.start,
        #[inline(always)]
        |tape| {
            tape.take_short(
                #[inline(always)]
                |reach| {
                    let bits = reader.refill()?;
                    let first = ahead;
                    if usize::from(first.symbol) < END_OF_BLOCK {
                        ahead = codes.literals.short(reader.consume(first.total_bits()));
                        return Some(Token::Literal(first.symbol as u8));
                    }
                    let distance_bits = bits >> first.total_bits();
                    let second = codes.distances.short(distance_bits);
                    let copy = Match::new(second.value(distance_bits), first.value(bits));
                    // The end of a block, and a code that is long or invalid, give a length or a distance of 0.
                    if copy.length() == 0 || copy.distance().wrapping_sub(1) >= reach {
                        return None;
                    }
                    ahead = codes
                        .literals
                        .short(reader.consume(first.total_bits() + second.total_bits()));
                    Some(Token::Match(copy))
                },
            )
        },
    );
    scan.continue_at(scan.stream.global(reader.position()));
}
