//! `lz77`: a literal is `00 value` and a match is `01 distance(2) length`.

use super::tagged::{self, LITERAL, REPEAT, Repeat};
use super::typed::{self, Notation, Unwritable, field};
use super::{Evidence, OnDamage, Shows, Spec, Tuning};
use crate::codec::read::{Cursor, FaultOutput, History, Parsed, Parser, Scanner, Sink};
use crate::codec::search::{FlatCosts, Search};
use crate::codec::{
    BitOrder, Error, FaultCode, Match, MatchLimits, Options, Parameter, Role, Token, reserve,
};

pub(super) const LZ77: Spec = Spec {
    evidence: Evidence::Strict,
    tuning: Tuning::Matches(&LIMITS),
    unstored: &[Parameter::Window, Parameter::MinMatch],
    literal_bits: Some(COSTS.literal_bits),
    write: Some(write),
    notation: Some((Notation::Pairs, |token| match token {
        Token::Match(copy) => Ok([
            &[REPEAT][..],
            &field::<2>("distance", copy.distance())?,
            &field::<1>("length", copy.length())?,
        ]
        .concat()),
        Token::Literal(value) => Ok(vec![LITERAL, value]),
        Token::Run { .. } | Token::Triple(..) => Err(Unwritable::OtherKind),
    })),
    ..Spec::new(
        "lz77",
        "literals and back-references in whole bytes: the easiest to read",
        OnDamage::textbook(Shows::AtOnce),
        open,
    )
};

const LIMITS: MatchLimits = MatchLimits {
    default_window: 4096,
    lengths: 1..=255,
    key_bytes: 3,
    ..MatchLimits::new(65_535, 3, 255)
};

const COSTS: FlatCosts = FlatCosts { literal_bits: 16, match_bits: 32 };

fn write(plain: &[u8], options: &Options) -> Result<Vec<u8>, Error> {
    let rules = LIMITS.rules(options.settings);
    let mut stream = Vec::new();
    Search { data: plain, start: 0, rules, job: &options.job }.parse(COSTS, |segment| {
        reserve(&mut stream, COSTS.most_bytes(segment))?;
        for choice in segment.choices(&rules) {
            match choice.copy {
                Some(copy) => {
                    let [high, low] = (copy.distance() as u16).to_be_bytes();
                    stream.extend([REPEAT, high, low, copy.length() as u8]);
                }
                None => stream.extend([LITERAL, plain[choice.at]]),
            }
        }
        Ok(())
    })?;
    Ok(stream)
}

fn open(_: &[u8], options: &Options) -> Result<Cursor, Error> {
    let rules = LIMITS.rules(options.settings);
    let history = History::new(0, rules.window);
    Ok(typed::cursor(Matches { history, min_match: rules.min_match }, options))
}

#[derive(Clone)]
struct Matches {
    history: History,
    min_match: usize,
}

impl Parser for Matches {
    #[inline(always)]
    fn advance<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed {
        tagged::advance(self, scan)
    }
}

impl Repeat for Matches {
    const NAME: &'static str = "a match";
    const PAYLOAD_BYTES: usize = 3;

    fn is_valid(&self, payload: &[u8]) -> bool {
        let distance = usize::from(u16::from_be_bytes([payload[0], payload[1]]));
        (1..=self.history.window).contains(&distance) && usize::from(payload[2]) >= self.min_match
    }

    #[inline(always)]
    fn read<S: Sink>(&self, scan: &mut Scanner<S>) {
        let distance = scan.number((BitOrder::HighFirst, 16), 0, Role::Distance, "distance");
        let length = scan.number((BitOrder::HighFirst, 8), 0, Role::Length, "length");
        let copy = Match::new(distance, length);
        if length < self.min_match && self.history.allows(distance, scan.sink.offset()) {
            let why =
                || format!("length {length} is below the minimum match of {}", self.min_match);
            scan.fault((FaultCode::ShortMatch, FaultOutput::Unknown(length)), why);
        } else {
            self.history.admit(scan, copy, Token::Match(copy));
        }
    }

    fn after_gap(&mut self, sink: &mut impl Sink) {
        self.history.lose(sink);
    }
}

#[cfg(test)]
mod tests {
    use crate::codec::Settings;
    use crate::codec::testing::{Case, check_reading, decoded, encoded_hex};

    #[test]
    fn the_textbook_examples_come_out() {
        let lz77 = |plain: &[u8]| encoded_hex("lz77", plain, Settings::default());
        assert_eq!(lz77(b"ABABABABX"), "00 41 00 42 01 00 02 06 00 58");
        assert_eq!(lz77(b"AAAAAAAAAA"), "00 41 01 00 01 09");
        assert_eq!(lz77(b"ABRACADABRA"), "00 41 00 42 00 52 00 41 00 43 00 41 00 44 01 00 07 04");
        assert_eq!(lz77(b""), "");
    }

    #[test]
    fn each_rule_has_its_fault() {
        check_reading(
            "lz77",
            &[
                Case::new("00 41 00 42 01 00 02 05", "ABABABA"),
                Case::new("00 41 01 00 00 03 00 42", "A???B").fault("zero-distance", 16),
                Case::new("00 41 01 10 01 03", "A???").fault("beyond-window", 16),
                Case::new("00 41 01 00 02 03", "A???").fault("before-start", 16),
                Case::new("00 41 01 00 02 01", "A?").fault("before-start", 16),
                Case::new("00 41 01 00 01 02", "A??").fault("short-match", 16),
                Case::new("00 41 01 00 01 00", "A").fault("short-match", 16),
                Case::new("00 41 01 00 01", "A").fault("truncated", 16),
                Case::new("00 41 01 00 01 02", "AAA").with(|settings| settings.min_match = Some(2)),
            ],
        );
    }

    #[test]
    fn reading_goes_on_and_never_guesses() {
        check_reading(
            "lz77",
            &[
                Case::new("00 41 01 00 09 03 00 42 01 00 05 05", "A???BA???B")
                    .fault("before-start", 16),
                Case::new("00 41 ff ff ff 00 42 01 00 02 04", "AB?B?B").fault("bad-control", 16),
                Case::new("00 41 00 42 01 00 02 03", "ABABA")
                    .with(|settings| settings.window = Some(1))
                    .fault("beyond-window", 32),
            ],
        );
    }

    #[test]
    fn a_message_gives_the_place_the_value_and_the_rule() {
        assert_eq!(
            decoded("lz77", "00 41 00 42 00 43 00 44 01 00 09 03").faults[0].message,
            "token 5 at stream byte 0x8: distance 9 reaches before the start; only 4 bytes are decoded"
        );
    }
}
