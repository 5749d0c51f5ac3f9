//! `rle`: a literal is `00 value` and a run is `01 count value`.

use super::tagged::{self, LITERAL, REPEAT, Repeat};
use super::typed::{self, Notation, Unwritable, field};
use super::{Evidence, OnDamage, Shows, Spec, Tuning};
use crate::codec::read::{FaultOutput, Parsed, Parser, Scanner, Sink};
use crate::codec::{BitOrder, Error, FaultCode, Options, Role, RunLimits, Token, reserve};

pub(super) const RLE: Spec = Spec {
    evidence: Evidence::Strict,
    tuning: Tuning::Runs(&LIMITS),
    unstored: &[crate::codec::Parameter::MinRun],
    literal_bits: Some(16),
    write: Some(write),
    notation: Some((Notation::Runs, |token| match token {
        Token::Run { value, count } => {
            Ok([&[REPEAT][..], &field::<1>("count", count)?, &[value]].concat())
        }
        Token::Literal(value) => Ok(vec![LITERAL, value]),
        Token::Match(_) | Token::Triple(..) => Err(Unwritable::OtherKind),
    })),
    ..Spec::new(
        "rle",
        "runs of one byte as a count and a value",
        OnDamage::textbook(Shows::AtOnce),
        |_, options| Ok(typed::cursor(Runs { min_run: options.settings.min_run }, options)),
    )
};

const MAX_COUNT: usize = u8::MAX as usize;
const LIMITS: RunLimits = RunLimits { lengths: 1..=MAX_COUNT, has_parse: false };

fn write(plain: &[u8], options: &Options) -> Result<Vec<u8>, Error> {
    const CHUNK: usize = 1 << 20;

    let min_run = LIMITS.min_run(options.settings);
    let (mut stream, mut at) = (Vec::new(), 0);
    options.job.begin("encoding", plain.len());
    while at < plain.len() {
        options.job.reach(at)?;
        let pause = plain.len().min(at + CHUNK);
        reserve(&mut stream, 3 * (pause - at + MAX_COUNT))?;
        while at < pause {
            let value = plain[at];
            let count =
                plain[at..].iter().take(MAX_COUNT).take_while(|&&next| next == value).count();
            if count >= min_run {
                stream.extend([REPEAT, count as u8, value]);
            } else {
                (0..count).for_each(|_| stream.extend([LITERAL, value]));
            }
            at += count;
        }
    }
    Ok(stream)
}

#[derive(Clone)]
struct Runs {
    /// The stream does not store the writer's minimum, so only one that was given makes a fault.
    min_run: Option<usize>,
}

impl Parser for Runs {
    #[inline(always)]
    fn advance<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed {
        tagged::advance(self, scan)
    }
}

impl Repeat for Runs {
    const NAME: &'static str = "a run";
    const PAYLOAD_BYTES: usize = 2;

    fn is_valid(&self, payload: &[u8]) -> bool {
        usize::from(payload[0]) >= self.min_run.unwrap_or(1)
    }

    #[inline(always)]
    fn read<S: Sink>(&self, scan: &mut Scanner<S>) {
        let count = scan.number((BitOrder::HighFirst, 8), 0, Role::Length, "count");
        let value = scan.literal_byte();
        let minimum = self.min_run.unwrap_or(LIMITS.allowed().default);
        if count == 0 {
            scan.fault(FaultCode::ZeroCount, || "a run's count is 0; it must be at least 1".into());
        } else if count < minimum && self.min_run.is_some() {
            let why = || format!("count {count} is below the minimum run of {minimum}");
            scan.fault((FaultCode::ShortRun, FaultOutput::Unknown(count)), why);
        } else {
            if count < minimum {
                let why = || format!("count {count} is below the usual minimum run of {minimum}");
                scan.warn(FaultCode::ShortRun, why);
            }
            scan.token(Token::Run { value, count });
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::codec::Settings;
    use crate::codec::testing::{Case, check_reading, encoded_hex};

    #[test]
    fn runs_are_cut_at_255_and_short_remainders_are_literals() {
        let rle = |plain: &[u8]| encoded_hex("rle", plain, Settings::default());
        assert_eq!(rle(&[b'A'; 300]), "01 ff 41 01 2d 41");
        assert_eq!(rle(&[b'A'; 256]), "01 ff 41 00 41");
        assert_eq!(rle(b"AABBB"), "00 41 00 41 01 03 42");
        assert_eq!(rle(b""), "");
        let pairs = Settings { min_run: Some(2), ..Settings::default() };
        assert_eq!(encoded_hex("rle", b"AAB", pairs), "01 02 41 00 42");
    }

    #[test]
    fn each_rule_has_its_fault() {
        check_reading(
            "rle",
            &[
                Case::new("00 41 01 03 42", "ABBB"),
                Case::new("00 41 07 07 00 42", "AB").fault("bad-control", 16),
                Case::new("01 00 41 00 42", "B").fault("zero-count", 0),
                Case::new("00 41 01 03", "A").fault("truncated", 16),
                Case::new("00", "").fault("truncated", 0),
                Case::new("01 02 41", "AA").warning("short-run"),
                Case::new("01 02 41", "AA").with(|settings| settings.min_run = Some(2)),
                Case::new("01 03 41", "???")
                    .with(|settings| settings.min_run = Some(4))
                    .fault("short-run", 0),
            ],
        );
    }
}
