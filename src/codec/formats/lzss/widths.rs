//! The widths of heatshrink's two fields, which the stream does not store.
//!
//! Any bits read as tokens under any widths, so each reading is judged in two ways.
//!
//! - Its *oddities* are things that an encoder would not write, such as a match that stops where it
//!   could go on. The right widths give none or few.
//! - Its *evidence* is how much more regular its literals, lengths and distances are than noise.
//!
//! Neither is enough alone. Some wrong widths give no oddities by chance, and a stream that repeats
//! itself looks regular under many. So widths are named only if they beat all others in both ways.
//! The price is that none are named for many short or very regular streams.

use std::collections::HashMap;

use super::HEATSHRINK_LIMITS;
use super::layout::{LITERAL_BITS, Layout};
use super::read::first_items;
use crate::codec::read::{Scanner, Sink};
use crate::codec::{FaultCode, Kind, Settings};

/// Enough for thousands of tokens, and little enough to try all 78 pairs in a moment.
const JUDGED_BYTES: usize = 4 << 10;
/// Each oddity takes so many bits off the evidence.
const ODDITY_BITS: f64 = 6.0;
/// The given widths are called wrong only if others have so many more bits of evidence.
const CONVINCING_BITS: f64 = 40.0;
/// Those others are named only if they lead every rival by so many bits.
const LEAD_BITS: f64 = 20.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Widths {
    pub distance_bits: u64,
    pub length_bits: u64,
}

impl Widths {
    pub fn of(settings: Settings) -> Self {
        let rules = HEATSHRINK_LIMITS.rules(settings);
        Self {
            distance_bits: rules.window.ilog2().into(),
            length_bits: rules.max_match.ilog2().into(),
        }
    }

    pub fn window(self) -> usize {
        1 << self.distance_bits
    }

    pub fn max_match(self) -> usize {
        1 << self.length_bits
    }

    pub fn applied_to(self, settings: Settings) -> Settings {
        Settings { window: Some(self.window()), max_match: Some(self.max_match()), ..settings }
    }

    fn all() -> impl Iterator<Item = Self> {
        (4..=15).flat_map(|distance_bits| {
            (3..distance_bits).map(move |length_bits| Self { distance_bits, length_bits })
        })
    }

    fn fit(self, sample: &[u8]) -> Fit {
        /// Noise makes long matches, which say nothing more.
        const MOST_OUTPUT: usize = 256 << 10;

        let items = first_items(Layout::heatshrink(self), sample, usize::MAX);
        let mut tally = Tally::new(self);
        for item in items.iter().take_while(|item| item.offset < MOST_OUTPUT) {
            match item.kind {
                Kind::Literal { value } => tally.add_literal(value),
                Kind::Match { distance } => tally.add_match(distance, item.length),
                _ => {}
            }
        }
        tally.fit()
    }
}

/// How much the reading with some widths looks like an encoder's work.
#[derive(Clone, Copy)]
struct Fit {
    widths: Widths,
    oddities: u32,
    evidence_bits: f64,
}

impl Fit {
    fn beats(self, other: Self, lead_bits: f64) -> bool {
        self.oddities < other.oddities && self.evidence_bits > other.evidence_bits + lead_bits
    }
}

/// So many literals in a row take more bits than a match of any widths.
const MATCHABLE_BYTES: usize = 5;

/// What the tokens of one reading have shown so far.
struct Tally {
    widths: Widths,
    output: Vec<u8>,
    literal_counts: [u32; 256],
    /// By the position of a length's highest bit.
    length_counts: Vec<u32>,
    /// The evidence from distances, and from how few bits follow the highest one of each length.
    match_bits: f64,
    oddities: u32,
    /// Whether some match takes more bits than its literals would. An encoder can be set to write
    /// those, and then writes many, so they count as one oddity together.
    has_wasteful_match: bool,
    /// The byte that the last token would have copied next, if it is a match that could be longer.
    next_of_match: Option<u8>,
    literals_in_a_row: usize,
    /// Where each string of literals last ended.
    literal_strings: HashMap<[u8; MATCHABLE_BYTES], usize>,
}

impl Tally {
    fn new(widths: Widths) -> Self {
        Self {
            widths,
            output: Vec::new(),
            literal_counts: [0; 256],
            length_counts: vec![0; widths.length_bits as usize + 1],
            match_bits: 0.0,
            oddities: 0,
            has_wasteful_match: false,
            next_of_match: None,
            literals_in_a_row: 0,
            literal_strings: HashMap::new(),
        }
    }

    /// Zeros lie before the start of the output.
    fn byte_back(&self, distance: usize) -> u8 {
        self.output.len().checked_sub(distance).map_or(0, |source| self.output[source])
    }

    fn push(&mut self, byte: u8) {
        let match_stopped_early = self.next_of_match.take() == Some(byte);
        self.oddities += u32::from(match_stopped_early);
        self.output.push(byte);
    }

    fn add_literal(&mut self, value: u8) {
        self.push(value);
        self.literal_counts[usize::from(value)] += 1;
        self.literals_in_a_row += 1;
        if self.literals_in_a_row >= MATCHABLE_BYTES
            && let Some(&string) = self.output.last_chunk()
            && let Some(earlier) = self.literal_strings.insert(string, self.output.len())
        {
            let missed_a_match = self.output.len() - earlier <= self.widths.window();
            self.oddities += u32::from(missed_a_match);
        }
    }

    fn add_match(&mut self, distance: usize, length: usize) {
        /// No encoder has a reason to reach far before the start, so this counts for more.
        const FAR_BEFORE_START: u32 = 3;

        let (widths, offset) = (self.widths, self.output.len());
        if distance <= offset + length {
            // While the output is shorter than the window, noise would seldom point into it.
            self.match_bits += (widths.window() as f64 / (offset + length) as f64).log2().max(0.0);
        } else if distance > offset + widths.max_match() {
            self.oddities += FAR_BEFORE_START;
        }
        self.has_wasteful_match |=
            LITERAL_BITS * (length as u64) < 1 + widths.distance_bits + widths.length_bits;

        let is_longest = length >= widths.max_match();
        let low_bits = if is_longest { 0 } else { length.ilog2() };
        self.length_counts[length.ilog2() as usize] += 1;
        self.match_bits += widths.length_bits as f64 - f64::from(low_bits);

        for _ in 0..length {
            self.push(self.byte_back(distance));
        }
        self.next_of_match = (!is_longest).then(|| self.byte_back(distance));
        self.literals_in_a_row = 0;
    }

    fn fit(&self) -> Fit {
        let literals: u32 = self.literal_counts.iter().sum();
        // Literals that look like noise are no evidence against the widths: the data may be noise.
        let from_literals = (8.0 * f64::from(literals) - coded_bits(&self.literal_counts)).max(0.0);
        let from_matches = self.match_bits - coded_bits(&self.length_counts);
        let oddities = self.oddities + u32::from(self.has_wasteful_match);
        let evidence_bits = from_literals + from_matches - ODDITY_BITS * f64::from(oddities);
        Fit { widths: self.widths, oddities, evidence_bits }
    }
}

/// How many bits symbols with these counts take in a coder that learns their shares as it goes.
fn coded_bits(counts: &[u32]) -> f64 {
    let sum_of_logs =
        |first: f64, count: u32| (0..count).map(|n| (first + f64::from(n)).log2()).sum::<f64>();
    let gained: f64 = counts.iter().map(|&count| sum_of_logs(0.5, count)).sum();
    sum_of_logs(0.5 * counts.len() as f64, counts.iter().sum()) - gained
}

/// What a heatshrink stream shows of the widths that it is read with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    /// No others fit clearly better.
    MayBeRight,
    /// Others fit clearly better, but none of those stands out.
    Wrong,
    /// These fit clearly better than the given ones, and than all others.
    Better(Widths),
}

impl Verdict {
    pub fn of(stream: &[u8], given: Widths) -> Self {
        let sample = &stream[..stream.len().min(JUDGED_BYTES)];
        // No encoder writes a run of zeros. It is damage, and would speak for the widest fields.
        let sample = &sample[..memchr::memmem::find(sample, &[0; 16]).unwrap_or(sample.len())];
        let own = given.fit(sample);
        // Nothing can beat that, so the usual case takes only one reading.
        if own.oddities == 0 {
            return Self::MayBeRight;
        }
        let mut fits: Vec<Fit> = Widths::all().map(|widths| widths.fit(sample)).collect();
        fits.sort_by(|one, other| other.evidence_bits.total_cmp(&one.evidence_bits));
        let (best, rivals) = (fits[0], &fits[1..]);
        if best.evidence_bits <= CONVINCING_BITS || !best.beats(own, CONVINCING_BITS) {
            Self::MayBeRight
        } else if rivals.iter().all(|&rival| best.beats(rival, LEAD_BITS)) {
            Self::Better(best.widths)
        } else {
            Self::Wrong
        }
    }

    fn all() -> impl Iterator<Item = Self> {
        [Self::MayBeRight, Self::Wrong].into_iter().chain(Widths::all().map(Self::Better))
    }
}

/// The widths that fit a heatshrink stream clearly better than those given, and than all others.
pub(super) fn better_widths(stream: &[u8], given: Widths) -> Option<Widths> {
    match Verdict::of(stream, given) {
        Verdict::Better(widths) => Some(widths),
        Verdict::MayBeRight | Verdict::Wrong => None,
    }
}

/// For a reader at the start of its stream.
pub(super) fn warn_of_better_widths<S: Sink>(scan: &mut Scanner<S>, given: Widths) {
    let stream = scan.rest();
    // The sink remembers the answer for later readings, but only as a number.
    let judge = |_: &[u8]| {
        let verdict = Verdict::of(stream, given);
        Verdict::all().position(|other| other == verdict).unwrap_or(0) as u64
    };
    let advice = match scan.inspect(judge).and_then(|number| Verdict::all().nth(number as usize)) {
        None | Some(Verdict::MayBeRight) => return,
        Some(Verdict::Wrong) => "other widths fit better, but none stands out".into(),
        Some(Verdict::Better(best)) => format!("they fit best with {best}"),
    };
    scan.warn(FaultCode::WrongWidths, || {
        format!("the tokens look like noise with {given}; {advice}")
    });
}

impl std::fmt::Display for Widths {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "window {} and max-match {}", self.window(), self.max_match())
    }
}
