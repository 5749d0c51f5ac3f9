//! `packed`: the plain size, the first 4096 bytes as they are, and then tokens of 9 or 17 bits.

use super::{OnDamage, Shows, Spec, Tuning};
use crate::codec::bits::HighFirstWriter;
use crate::codec::read::{Cursor, History, Parsed, Parser, Scanner, Sink};
use crate::codec::search::{FlatCosts, Search};
use crate::codec::{
    BitOrder, Claim, Error, FaultCode, Match, MatchLimits, Meaning, Options, Role, Span, Subject,
    Token,
};
use crate::text::{counted, grouped};

pub(super) const PACKED: Spec = Spec {
    tuning: Tuning::Matches(&LIMITS),
    literal_bits: Some(COSTS.literal_bits),
    write: Some(write),
    ..Spec::new(
        "packed",
        "a flag bit, a 12-bit distance and a 4-bit length",
        OnDamage::textbook(Shows::Late),
        |_, _| Ok(Cursor::new(Reader { stated_size: None })),
    )
};

pub(super) const LIMITS: MatchLimits = MatchLimits::new(4095, 2, 17);

const COSTS: FlatCosts = FlatCosts { literal_bits: 9, match_bits: 17 };
const STORED_BYTES: usize = 4096;
const LENGTH_BIAS: usize = 2;

pub(super) fn write(plain: &[u8], options: &Options) -> Result<Vec<u8>, Error> {
    let size = u32::try_from(plain.len())
        .map_err(|_| Error::InputTooLarge("packed", u32::MAX as usize))?;
    let start = plain.len().min(STORED_BYTES);
    let mut out = HighFirstWriter::after([&size.to_be_bytes(), &plain[..start]].concat());
    let rules = LIMITS.rules(options.settings);
    Search { data: plain, start, rules, job: &options.job }.parse(COSTS, |segment| {
        out.reserve(COSTS.most_bytes(segment))?;
        for choice in segment.choices(&rules) {
            match choice.copy {
                Some(copy) => out.put(
                    (1 << 16 | copy.distance() << 4 | (copy.length() - LENGTH_BIAS)) as u64,
                    17,
                ),
                None => out.put(plain[choice.at].into(), 9),
            }
        }
        Ok(())
    })?;
    Ok(out.finish())
}

#[derive(Clone)]
struct Reader {
    /// Absent until the header is read.
    stated_size: Option<usize>,
}

impl Parser for Reader {
    #[inline(always)]
    fn advance<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed {
        let Some(size) = self.stated_size else { return self.read_header(scan) };
        if scan.sink.offset() >= size || scan.bits_left() < 8 {
            return finish(scan, size);
        }
        if scan.peek(BitOrder::HighFirst, scan.at(), 1) == 1 {
            scan.need(COSTS.match_bits, "a match")?;
            scan.field(1, Role::Control, "flag", || Meaning::Text("match".into()));
            let distance = scan.number((BitOrder::HighFirst, 12), 0, Role::Distance, "distance");
            let length = scan.number((BitOrder::HighFirst, 4), LENGTH_BIAS, Role::Length, "length");
            let copy = Match::new(distance, length);
            History::new(0, LIMITS.max_window).admit(scan, copy, Token::Match(copy));
        } else {
            scan.need(COSTS.literal_bits, "a literal")?;
            scan.field(1, Role::Control, "flag", || Meaning::Text("literal".into()));
            let value = scan.literal_byte();
            scan.token(Token::Literal(value));
        }
        Ok(())
    }
}

impl Reader {
    fn read_header<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed {
        let size = scan
            .header_number((BitOrder::HighFirst, 4), "plain size", |size| counted(size, "byte"))?;
        let size = *self.stated_size.insert(size as usize);
        scan.sink.note(|| {
            let rule =
                format!("This format keeps the first {} bytes as they are", grouped(STORED_BYTES));
            let consequence = if size > STORED_BYTES {
                "to fill the window"
            } else {
                "so this input has no tokens"
            };
            format!("{rule}, {consequence}.")
        });
        scan.stored(size.min(STORED_BYTES))
    }
}

#[cold]
fn finish<S: Sink>(scan: &mut Scanner<S>, size: usize) -> Parsed {
    let produced = scan.sink.offset();
    if produced == size && scan.bits_left() >= 8 {
        let more = if scan.stream.is_last { "" } else { " or more" };
        let left = counted(scan.bits_left() / 8, "byte") + more;
        scan.skip_damage(scan.end());
        scan.fault(FaultCode::Size, || {
            format!("the stated size of {} is reached with {left} unread", grouped(size))
        });
    } else if produced == size {
        scan.padding(scan.end());
    } else {
        scan.skip_damage(scan.end());
        scan.verify(Claim {
            about: Subject::SizeSince(0),
            stated: size as u64,
            field: Span::of_bytes(0..4),
        });
    }
    scan.finish()
}

#[cfg(test)]
mod tests {
    use crate::codec::Settings;
    use crate::codec::testing::{Case, check_reading, encoded_hex};

    #[test]
    fn short_input_is_stored_and_the_rest_is_packed() {
        let packed = |plain: &[u8]| encoded_hex("packed", plain, Settings::default());
        assert_eq!(packed(b"ABAB"), "00 00 00 04 41 42 41 42");
        assert_eq!(packed(b""), "00 00 00 00");
        // 1, distance 1, length 5 - 2; then 0 and 'B'.
        assert!(packed(&[&[b'A'; 4101][..], b"B"].concat()).ends_with("41 80 09 90 80"));
    }

    #[test]
    fn each_rule_has_its_fault() {
        let stream = |size: u32, tokens: &str| format!("{size:08x}{}{tokens}", "41".repeat(4096));
        let plain = |tail: &str| "A".repeat(4096) + tail;
        let tokens_at = 4100 * 8;
        check_reading(
            "packed",
            &[
                Case::new(&stream(4101, "80 09 80"), &plain("AAAAA")),
                Case::new(&stream(4101, "80 01 80"), &plain("?????"))
                    .fault("zero-distance", tokens_at),
                Case::new(&stream(4100, "80 09 80"), &plain("AAAAA")).fault("size", tokens_at + 17),
                Case::new(&stream(u32::MAX, "80 09 80"), &plain("AAAAA"))
                    .fault("size", tokens_at + 17),
                Case::new(&stream(4101, "80 09"), &plain("")).fault("truncated", tokens_at),
                Case::new("00000001 41 42", "A").fault("size", 40),
                Case::new("ffffffff 41", "A").fault("truncated", 40),
            ],
        );
    }
}
