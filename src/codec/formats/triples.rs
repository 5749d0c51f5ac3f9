//! `triples`: every token is `distance(2) length(2) literal`, as in the paper of 1977.

use super::typed::{self, Notation, Unwritable, field};
use super::{Evidence, OnDamage, Shows, Spec, Tuning};
use crate::codec::bits::padded;
use crate::codec::read::{Cursor, History, Parsed, Parser, Scanner, Sink, Stop};
use crate::codec::search::{FlatCosts, Search};
use crate::codec::{BitOrder, Error, FaultCode, Match, MatchLimits, Options, Role, Token, reserve};
use crate::text::counted;

pub(super) const TRIPLES: Spec = Spec {
    evidence: Evidence::Strict,
    tuning: Tuning::Matches(&LIMITS),
    literal_bits: Some(COSTS.literal_bits),
    write: Some(write),
    notation: Some((Notation::Triples, |token| match token {
        Token::Triple(copy, value) => Ok([
            &field::<2>("distance", copy.distance())?[..],
            &field::<2>("length", copy.length())?,
            &[value],
        ]
        .concat()),
        Token::Literal(_) | Token::Run { .. } | Token::Match(_) => Err(Unwritable::OtherKind),
    })),
    ..Spec::new(
        "triples",
        "(distance, length, next byte), five bytes a token",
        OnDamage::textbook(Shows::Late),
        |_, options| {
            Ok(typed::cursor(
                Triples::new(if options.slips.is_some() { Source::Typed } else { Source::File }),
                options,
            ))
        },
    )
};

/// The layer inside `huf-lz77`, where padding can decode as the start of one more triple.
pub(super) const PADDED_TRIPLES: Spec =
    Spec { open: |_, _| Ok(Cursor::new(Triples::new(Source::Codes))), ..TRIPLES };

/// The same when the codes fail their checksum.
pub(super) const DAMAGED_TRIPLES: Spec =
    Spec { open: |_, _| Ok(Cursor::new(Triples::new(Source::DamagedCodes))), ..TRIPLES };

pub(super) const LIMITS: MatchLimits = MatchLimits {
    default_window: 4096,
    lengths: 1..=65_535,
    key_bytes: 3,
    literal_follows: true,
    ..MatchLimits::new(65_535, 1, 18)
};

pub(super) const TOKEN_BYTES: usize = 5;
const TOKEN_BITS: u64 = 8 * TOKEN_BYTES as u64;
const COSTS: FlatCosts = FlatCosts { literal_bits: TOKEN_BITS, match_bits: TOKEN_BITS };

pub(super) fn write(plain: &[u8], options: &Options) -> Result<Vec<u8>, Error> {
    let rules = LIMITS.rules(options.settings);
    let mut stream = Vec::new();
    Search { data: plain, start: 0, rules, job: &options.job }.parse(COSTS, |segment| {
        reserve(&mut stream, COSTS.most_bytes(segment))?;
        for choice in segment.choices(&rules) {
            let (distance, length) =
                choice.copy.map_or((0, 0), |copy| (copy.distance(), copy.length()));
            stream.extend(((distance as u32) << 16 | length as u32).to_be_bytes());
            stream.push(plain[choice.at + length]);
        }
        Ok(())
    })?;
    Ok(stream)
}

/// Where the bytes of the triples come from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    File,
    /// These are never out of step.
    Typed,
    Codes,
    /// These can give a byte too many or too few, which puts all later triples out of step.
    DamagedCodes,
}

#[derive(Clone)]
struct Triples {
    history: History,
    source: Source,
}

impl Triples {
    fn new(source: Source) -> Self {
        Self { history: History::new(0, LIMITS.max_window), source }
    }

    /// Skips to where the triples are in step again, if they are not here. Says whether it did.
    #[cold]
    fn realign<S: Sink>(&mut self, scan: &mut Scanner<S>) -> bool {
        let Some(skip) = bytes_out_of_step(scan.rest()) else { return false };
        scan.skip_damage(scan.at() + 8 * skip as u64);
        scan.fault(FaultCode::BadControl, || {
            format!("the triples are out of step; {} skipped", counted(skip, "byte"))
        });
        self.history.lose(scan.sink);
        true
    }
}

/// Read out of step, a distance or a literal lands in the high byte of each length. So the right
/// start is the one from which the next triples claim far less output than from here, counting one
/// with only a distance or only a length as the most there is.
fn bytes_out_of_step(bytes: &[u8]) -> Option<usize> {
    const JUDGED_TRIPLES: usize = 16;
    const CLEAR_FACTOR: usize = 16;

    let claimed = |skip: usize| {
        let (triples, _) =
            bytes.get(skip..skip + JUDGED_TRIPLES * TOKEN_BYTES)?.as_chunks::<TOKEN_BYTES>();
        let output =
            |&[distance @ .., high, low, _]: &[u8; TOKEN_BYTES]| match u16::from_be_bytes([
                high, low,
            ]) {
                length if (length == 0) != (distance == [0, 0]) => LIMITS.max_window,
                length => usize::from(length) + 1,
            };
        Some(triples.iter().skip(1).map(output).sum::<usize>())
    };
    let (least, skip) = (1..TOKEN_BYTES).filter_map(|skip| Some((claimed(skip)?, skip))).min()?;
    (least * CLEAR_FACTOR < claimed(0)?).then_some(skip)
}

impl Parser for Triples {
    #[inline(always)]
    fn advance<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed {
        if scan.bits_left() == 0
            || scan.bits_left() < TOKEN_BITS
                && matches!(self.source, Source::Codes | Source::DamagedCodes)
        {
            scan.padding(scan.end());
            return Err(Stop::End);
        }
        scan.need(TOKEN_BITS, "a triple")?;
        let [distance_field, length_field] =
            [0, 2].map(|at| usize::from(u16::from_be_bytes(padded(scan.rest(), at))));
        let breaks_rule =
            length_field > 0 && !self.history.allows(distance_field, scan.sink.offset());
        let is_suspect = match self.source {
            Source::Typed => false,
            Source::Codes => breaks_rule,
            // If the rest is no whole number of triples, the stream is damaged in any case.
            Source::File => {
                breaks_rule
                    || length_field > 255
                        && scan.stream.is_last
                        && !scan.bits_left().is_multiple_of(TOKEN_BITS)
            }
            Source::DamagedCodes => breaks_rule || length_field > 255,
        };
        if is_suspect && self.realign(scan) {
            return Ok(());
        }
        let distance = scan.number((BitOrder::HighFirst, 16), 0, Role::Distance, "distance");
        let length = scan.number((BitOrder::HighFirst, 16), 0, Role::Length, "length");
        let value = scan.literal_byte();
        let copy = Match::new(distance, length);
        if length == 0 {
            scan.token(Token::Triple(copy, value));
            return Ok(());
        }
        if value == 0 && scan.bits_left() < TOKEN_BITS {
            scan.warn(FaultCode::MaybePadding, || {
                "the last byte, 00, may be filler: some writers add it after a final match".into()
            });
        }
        self.history.admit(scan, copy, Token::Triple(copy, value));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use crate::codec::Settings;
    use crate::codec::testing::{Case, bytes, check_reading, codec, encoded_hex};

    #[test]
    fn the_last_match_leaves_a_byte_for_its_literal() {
        assert_eq!(
            encoded_hex("triples", b"ABAB", Settings::default()),
            "00 00 00 00 41 00 00 00 00 42 00 02 00 01 42"
        );
    }

    #[test]
    fn after_a_lost_byte_the_triples_come_back_into_step() {
        let stream = format!("0000 0000 41  00 0000 42 {}", "0000 0000 43".repeat(20));
        check_reading(
            "triples",
            &[Case::new(&stream, &format!("A{}", "C".repeat(20))).fault("bad-control", 40)],
        );
    }

    #[test]
    fn so_they_do_if_the_shifted_ones_break_no_rule() {
        let stream = format!("0000 0000 41  0001 7fff 41  00 {}", "0101 0001 43".repeat(20));
        let decoded = codec("triples").decode(&bytes(&stream), &Default::default()).unwrap();
        assert_eq!(decoded.faults[0].code.name(), "bad-control");
    }

    #[test]
    fn each_rule_has_its_fault() {
        check_reading(
            "triples",
            &[
                Case::new("0000 0000 41  0001 0003 42", "AAAAB"),
                Case::new("0000 0000 41  0001 0001 00", "AA\0").warning("maybe-padding"),
                Case::new("0000 0000 41  0000 0002 42", "A??B").fault("zero-distance", 40),
                Case::new("0000 0000 41  0002 0001 42", "A?B").fault("before-start", 40),
                Case::new("0000 0000 41  0000 00", "A").fault("truncated", 40),
            ],
        );
    }
}
