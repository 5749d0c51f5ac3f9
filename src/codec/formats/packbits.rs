//! `packbits`, of Apple and TIFF: a signed count, and then some literals or the byte of a run.

use super::{Evidence, Family, OnDamage, Shows, Spec, Tuning, Zeros};
use crate::codec::read::{Cursor, Parsed, Parser, Scanner, Sink, Stop};
use crate::codec::search::{Match16, Placed, Prices, cheapest_path};
use crate::codec::{Error, Meaning, Options, Parse, Role, RunLimits, Token, reserve};

pub(super) const PACKBITS: Spec = Spec {
    family: Family::Runs,
    evidence: Evidence::None,
    tuning: Tuning::Runs(&LIMITS),
    write: Some(write),
    ..Spec::new(
        "packbits",
        "the runs and counted literals of TIFF and Photoshop",
        OnDamage::replayed(Shows::Hardly, Zeros::CountedLiterals),
        |_, _| Ok(Cursor::new(Reader { literals_left: 0 })),
    )
};

/// The longest run, and the most literals after one count.
const MOST: usize = 128;
const LIMITS: RunLimits = RunLimits { lengths: 2..=MOST, has_parse: true };
const DOES_NOTHING: u8 = 0x80;

/// In bytes. A run is priced as a match of distance 1.
struct RunPrices;

impl Prices for RunPrices {
    fn literals(&self, count: usize) -> u32 {
        (count + count.div_ceil(MOST)) as u32
    }

    fn copy(&self, _: Match16) -> u32 {
        2
    }

    fn headroom(&self, count: usize) -> usize {
        count.next_multiple_of(MOST) - count
    }
}

fn write(plain: &[u8], options: &Options) -> Result<Vec<u8>, Error> {
    /// The optimal parse keeps some bytes for each of these.
    const CHUNK: usize = 1 << 20;

    let (min_run, parse) = (LIMITS.min_run(options.settings), options.settings.parse);
    let (mut stream, mut at, mut written) = (Vec::new(), 0, 0);
    options.job.begin("encoding", plain.len());
    while at < plain.len() {
        options.job.reach(at)?;
        let chunk = at..plain.len().min(at + CHUNK);
        let runs = match parse.unwrap_or_default() {
            Parse::Optimal => {
                let longest = chunk.clone().map(|at| run_at(plain, at, min_run)).collect();
                cheapest_path(chunk.clone(), &[longest], min_run, &RunPrices).matches
            }
            parse => runs_in_turn(plain, chunk.clone(), written, min_run, parse),
        };
        for Placed { at, copy } in runs {
            append_literals(&mut stream, &plain[written..at])?;
            stream.extend([(1 - copy.length() as isize) as u8, plain[at]]);
            written = at + copy.length();
        }
        at = chunk.end.max(written);
    }
    append_literals(&mut stream, &plain[written..])?;
    Ok(stream)
}

fn run_at(plain: &[u8], at: usize, min_run: usize) -> Option<Match16> {
    let length = plain[at..].iter().take(MOST).take_while(|&&next| next == plain[at]).count();
    (length >= min_run).then(|| Match16::new(1, length))
}

/// The greedy parse takes every run. The lazy one leaves a run of two among literals, where it would
/// cost them a second count. Literals are open from `written` on.
fn runs_in_turn(
    plain: &[u8],
    chunk: std::ops::Range<usize>,
    mut written: usize,
    min_run: usize,
    parse: Parse,
) -> Vec<Placed> {
    let (mut at, mut runs) = (chunk.start, Vec::new());
    while at < chunk.end {
        let pays = |run: &Match16| parse == Parse::Greedy || run.length() > 2 || written == at;
        match run_at(plain, at, min_run).filter(pays) {
            Some(copy) => {
                runs.push(Placed { at, copy });
                at += copy.length();
                written = at;
            }
            None => at += 1,
        }
    }
    runs
}

/// Leaves room for a run too.
fn append_literals(stream: &mut Vec<u8>, literals: &[u8]) -> Result<(), Error> {
    reserve(stream, RunPrices.literals(literals.len().min(u32::MAX as usize / 2)) as usize + 2)?;
    for part in literals.chunks(MOST) {
        stream.push(part.len() as u8 - 1);
        stream.extend_from_slice(part);
    }
    Ok(())
}

#[derive(Clone)]
struct Reader {
    literals_left: usize,
}

impl Parser for Reader {
    #[inline(always)]
    fn advance<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed {
        if self.literals_left == 0 {
            match *scan.rest().first().ok_or(Stop::End)? {
                DOES_NOTHING => {
                    return scan.header_bytes(1, "filler", |_| "does nothing".into()).map(drop);
                }
                count @ ..DOES_NOTHING => {
                    self.literals_left = usize::from(count) + 1;
                    let meaning = || Meaning::Number(u64::from(count) + 1);
                    scan.field(8, Role::Control, "literal count", meaning);
                }
                negative => {
                    scan.need(16, "a run")?;
                    let count = 257 - usize::from(negative);
                    scan.field(8, Role::Length, "count", || Meaning::Negated(count as u64));
                    let value = scan.literal_byte();
                    scan.token(Token::Run { value, count });
                    return Ok(());
                }
            }
        }
        self.literals_left -= scan.literals(self.literals_left)?;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use crate::codec::testing::{Case, check_reading, codec, encoded_hex, inputs, seeded};
    use crate::codec::{Parse, Settings};

    const APPLES_EXAMPLE: &str = "fe aa 02 80 00 2a fd aa 03 80 00 2a 22 f7 aa";

    fn parse(parse: Parse) -> Settings {
        Settings { parse: Some(parse), ..Settings::default() }
    }

    /// The technical note's rule, with none of the reader's parts.
    fn unpacked(mut stream: &[u8]) -> Vec<u8> {
        let mut plain = Vec::new();
        while let [count, rest @ ..] = stream {
            let (bytes, times) = match *count as i8 {
                -128 => (0, 0),
                count @ 0.. => (count as usize + 1, 1),
                count => (1, (1 - isize::from(count)) as usize),
            };
            plain.extend(rest[..bytes].repeat(times));
            stream = &rest[bytes..];
        }
        plain
    }

    #[test]
    fn every_parse_writes_apples_example() {
        let plain = unpacked(&crate::codec::testing::bytes(APPLES_EXAMPLE));
        for each in Parse::ALL {
            assert_eq!(encoded_hex("packbits", &plain, parse(each)), APPLES_EXAMPLE);
        }
    }

    #[test]
    fn the_parses_differ_on_runs_of_two() {
        let written = |settings| encoded_hex("packbits", b"AAABBCDDE", settings);
        assert_eq!(written(parse(Parse::Greedy)), "fe 41 05 42 42 43 44 44 45");
        assert_eq!(written(parse(Parse::Lazy)), "fe 41 ff 42 03 43 44 44 45");
        let all_runs = Settings { min_run: Some(2), ..Settings::default() };
        assert_eq!(written(all_runs), "fe 41 ff 42 00 43 ff 44 00 45");
    }

    #[test]
    fn reads_fillers_and_names_a_cut() {
        check_reading(
            "packbits",
            &[
                Case::new("", ""),
                Case::new("80 01 41 42 80 fe 43", "ABCCC"),
                Case::new("02 41 42", "AB").fault("truncated", 24),
                Case::new("00 41 fe", "A").fault("truncated", 16),
            ],
        );
    }

    proptest! {
        #![proptest_config(seeded(64))]

        #[test]
        fn each_parse_unpacks_and_stays_within_tiffs_bound(plain in inputs(), run in 0..1000usize) {
            let plain = [plain, vec![7; run]].concat();
            let sizes = Parse::ALL.map(|each| {
                let stream = codec("packbits").encode(&plain, &parse(each).into()).unwrap();
                assert_eq!(unpacked(&stream), plain);
                stream.len()
            });
            prop_assert!(sizes.iter().all(|&size| size >= sizes[2]));
            prop_assert!(sizes.iter().all(|&size| size <= plain.len() + plain.len().div_ceil(128)));
        }
    }
}
