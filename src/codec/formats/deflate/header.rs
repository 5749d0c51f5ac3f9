//! Writing the code tables of a dynamic block in as few bits as can be found.

use super::symbols::{FIRST_LENGTH, PRECODE_ORDER, repeat_bucket};
use crate::codec::bits::LowFirstWriter;
use crate::codec::prefix::{Code, canonical_codes, code_lengths};

const MAX_PRECODE_BITS: usize = 7;
const REPEAT_LAST: usize = 16;
const FEW_ZEROS: usize = 17;
const MANY_ZEROS: usize = 18;

/// A symbol of the code-length code, and how many code lengths it stands for.
type Encoding = Vec<(usize, usize)>;

#[derive(Clone)]
pub(super) struct Header {
    literal_count: usize,
    distance_count: usize,
    precode: Vec<u8>,
    encoding: Encoding,
}

impl Header {
    /// The header that takes the longest repeat at each place.
    pub fn new(literals: &[u8], distances: &[u8]) -> Self {
        let (literal_count, distance_count) = (used(literals, FIRST_LENGTH), used(distances, 1));
        let lengths = [&literals[..literal_count], &distances[..distance_count]].concat();
        let encoding = encode(&lengths, |at, runs| options(&lengths, runs, at).last());
        Self { literal_count, distance_count, precode: precode_for(&encoding), encoding }
    }

    /// The cheapest encoding under this header's precode, with the precode that suits it in turn.
    pub fn recoded(&self, literals: &[u8], distances: &[u8]) -> Self {
        let lengths = [&literals[..self.literal_count], &distances[..self.distance_count]].concat();
        let price = |symbol: usize| match self.precode[symbol] {
            0 => MAX_PRECODE_BITS as u32 + repeat_bucket(symbol).extra_bits,
            bits => u32::from(bits) + repeat_bucket(symbol).extra_bits,
        };
        let runs = runs(&lengths);
        let mut cheapest = vec![(0, (0, 0)); lengths.len() + 1];
        for at in (0..lengths.len()).rev() {
            let priced = options(&lengths, &runs, at)
                .map(|run| (price(run.0) + cheapest[at + run.1].0, run));
            cheapest[at] = priced.min().unwrap_or_default();
        }
        let encoding = encode(&lengths, |at, _| Some(cheapest[at].1));
        Self { precode: precode_for(&encoding), encoding, ..*self }
    }

    fn precode_count(&self) -> usize {
        used(&PRECODE_ORDER.map(|symbol| self.precode[symbol]), 4)
    }

    pub fn bits(&self) -> u64 {
        let run_bits = |&(symbol, _): &(usize, usize)| {
            u32::from(self.precode[symbol]) + repeat_bucket(symbol).extra_bits
        };
        14 + 3 * self.precode_count() as u64
            + u64::from(self.encoding.iter().map(run_bits).sum::<u32>())
    }

    pub fn write(&self, out: &mut LowFirstWriter) {
        out.put((self.literal_count - FIRST_LENGTH) as u64, 5);
        out.put(self.distance_count as u64 - 1, 5);
        out.put(self.precode_count() as u64 - 4, 4);
        for &symbol in &PRECODE_ORDER[..self.precode_count()] {
            out.put(self.precode[symbol].into(), 3);
        }
        let codes: Vec<Code> = canonical_codes(&self.precode).map(Code::reversed).collect();
        for &(symbol, times) in &self.encoding {
            let bucket = repeat_bucket(symbol);
            out.put(codes[symbol].bits, codes[symbol].length);
            out.put((times - bucket.base) as u64, bucket.extra_bits);
        }
    }
}

/// Optimal lengths for a code with no gaps, which some inflaters insist on.
pub(super) fn complete_code(counts: &[u32], max_bits: usize) -> Vec<u8> {
    let mut lengths = code_lengths(counts, max_bits);
    let missing = 2usize.saturating_sub(lengths.iter().filter(|&&length| length > 0).count());
    lengths.iter_mut().filter(|length| **length == 0).take(missing).for_each(|length| *length = 1);
    lengths
}

/// How many lengths must be listed to include the last that is not 0.
fn used(lengths: &[u8], at_least: usize) -> usize {
    lengths.iter().rposition(|&length| length > 0).map_or(0, |last| last + 1).max(at_least)
}

/// For each place, how many equal lengths start there.
fn runs(lengths: &[u8]) -> Vec<usize> {
    lengths.chunk_by(|left, right| left == right).flat_map(|run| (1..=run.len()).rev()).collect()
}

/// The runs worth considering at a place, the longest last.
fn options(lengths: &[u8], runs: &[usize], at: usize) -> impl Iterator<Item = (usize, usize)> {
    let (length, run) = (lengths[at], runs[at]);
    let repeats = |symbol: usize, allowed: bool| {
        let bucket = repeat_bucket(symbol);
        let most = if allowed { run.min(bucket.base + (1 << bucket.extra_bits) - 1) } else { 0 };
        // Stopping a little short can leave a remainder that one more repeat covers.
        (bucket.base.max(most.saturating_sub(3))..=most).map(move |times| (symbol, times))
    };
    [(usize::from(length), 1)]
        .into_iter()
        .chain(repeats(REPEAT_LAST, at > 0 && lengths[at - 1] == length))
        .chain(repeats(FEW_ZEROS, length == 0))
        .chain(repeats(MANY_ZEROS, length == 0))
}

fn encode(lengths: &[u8], choose: impl Fn(usize, &[usize]) -> Option<(usize, usize)>) -> Encoding {
    let (runs, mut at) = (runs(lengths), 0);
    let next = || {
        let run = (at < lengths.len()).then(|| choose(at, &runs))??;
        at += run.1;
        Some(run)
    };
    std::iter::from_fn(next).collect()
}

fn precode_for(encoding: &Encoding) -> Vec<u8> {
    let mut counts = [0; PRECODE_ORDER.len()];
    encoding.iter().for_each(|&(symbol, _)| counts[symbol] += 1);
    complete_code(&counts, MAX_PRECODE_BITS)
}
