//! The widths of heatshrink's two fields, which the stream does not store.
//!
//! Any bits read as tokens under any widths, so a reading is judged by how unlike an encoder's work
//! it is. With the wrong widths the tokens are noise, and that shows in three ways. Early matches
//! reach into the zeros before the start. Matches are too short to pay, or stop where they could go
//! on. And the literals are spread evenly over all values, which those of real data are not.

use super::HEATSHRINK_LIMITS;
use super::layout::{LITERAL_BITS, Layout};
use super::read::first_items;
use crate::codec::read::{Scanner, Sink};
use crate::codec::{FaultCode, Kind, Settings};

/// Enough for thousands of tokens, and little enough to try all 78 pairs in a moment.
const JUDGED_BYTES: usize = 4 << 10;
/// A token that no encoder writes weighs as much as so many bits that are saved on literals.
const ODD_TOKEN_BITS: f64 = 6.0;
/// Other widths are named only if they fit better by so many bits.
const CONVINCING_BITS: f64 = 40.0;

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
        let match_bits = 1 + self.distance_bits + self.length_bits;
        let (mut output, mut counts, mut odd) = (Vec::new(), [0u32; 256], 0);
        let mut could_go_on = None;
        let before = |output: &[u8], distance: usize| {
            output.len().checked_sub(distance).map_or(0, |source| output[source])
        };
        for item in items.iter().take_while(|item| item.offset < MOST_OUTPUT) {
            match item.kind {
                Kind::Literal { value } => {
                    counts[usize::from(value)] += 1;
                    output.push(value);
                }
                Kind::Match { distance } => {
                    let is_deep = distance > item.offset + item.length.max(self.max_match());
                    odd += u32::from(is_deep || LITERAL_BITS * (item.length as u64) < match_bits);
                    (0..item.length).for_each(|_| output.push(before(&output, distance)));
                }
                _ => continue,
            }
            odd += u32::from(could_go_on == Some(output[item.offset]));
            let open_end = item.back_reference().filter(|copy| copy.length() < self.max_match());
            could_go_on = open_end.map(|copy| before(&output, copy.distance()));
        }
        Fit { odd_tokens: odd, bits: saved_bits(&counts) - ODD_TOKEN_BITS * f64::from(odd) }
    }
}

struct Fit {
    odd_tokens: u32,
    /// The evidence for the widths.
    bits: f64,
}

/// How many bits a coder saves on these literals that learns their shares as it goes.
fn saved_bits(counts: &[u32; 256]) -> f64 {
    let sum_of_logs =
        |first: f64, count: u32| (0..count).map(|n| (first + f64::from(n)).log2()).sum::<f64>();
    let total: u32 = counts.iter().sum();
    let gained: f64 = counts.iter().map(|&count| sum_of_logs(0.5, count)).sum();
    8.0 * f64::from(total) + gained - sum_of_logs(128.0, total)
}

/// The widths that fit a heatshrink stream best, if they fit it clearly better than those given.
pub(super) fn better_widths(stream: &[u8], given: Widths) -> Option<Widths> {
    let sample = &stream[..stream.len().min(JUDGED_BYTES)];
    let own = given.fit(sample);
    // Data that repeats itself has few different literals under any widths.
    if own.odd_tokens == 0 {
        return None;
    }
    let fits = Widths::all().map(|widths| (widths.fit(sample).bits, widths));
    let (bits, best) = fits.max_by(|left, right| left.0.total_cmp(&right.0))?;
    (bits > own.bits.max(0.0) + CONVINCING_BITS).then_some(best)
}

/// For a reader at the start of its stream.
pub(super) fn warn_of_better_widths<S: Sink>(scan: &mut Scanner<S>, given: Widths) {
    let stream = scan.rest();
    let rank = |best| Widths::all().position(|widths| widths == best);
    let look =
        |_: &[u8]| better_widths(stream, given).and_then(rank).map_or(u64::MAX, |at| at as u64);
    let Some(best) = scan.inspect(look).and_then(|rank| Widths::all().nth(rank as usize)) else {
        return;
    };
    scan.warn(FaultCode::WrongWidths, || {
        format!("the tokens look like noise with {given}; they fit best with {best}")
    });
}

impl std::fmt::Display for Widths {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "window {} and max-match {}", self.window(), self.max_match())
    }
}
