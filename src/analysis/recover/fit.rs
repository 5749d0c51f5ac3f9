//! How well the tokens after a gap fit the bytes before it, for each length that the gap could have.
//!
//! Only copies straight from before the gap are judged, with the literals beside them, so one wrong token
//! does not spoil others. The score is that of the best unbroken series of seams. Where the tokens start with noise,
//! that series starts where the noise ends.

use std::ops::{Range, RangeInclusive};

use rayon::prelude::*;

use super::gap::Gap;
use super::seams::Seams;
use crate::codec::{BitPos, Format, Item};

/// No copy reaches farther in a format that can be bridged.
pub(super) const WINDOW: usize = Format::DEFLATE_WINDOW;
/// So many tokens after the gap are judged. At the usual 12 bits each, they reach past 8 KiB of noise.
const MOST_TOKENS: usize = 6000;

/// A fit stands out by so many bits. The best of all wrong ones reaches about 25 by chance, and the
/// right one in a text several hundred.
const DECISIVE: f32 = 40.0;
/// Shifts by whole lines of a log differ by up to this share of their scores by chance.
const LEAST_LEAD: f32 = 0.2;
/// Samples start with these tokens: at once, and after a sector, a few of them, and a page of noise.
const SAMPLE_STARTS: [usize; 4] = [0, 500, 1500, 3500];
/// With so many, the right shift of a text is among the first few.
const SAMPLE_TOKENS: usize = 200;
const FINALISTS: usize = 64;

pub(super) struct Fitting {
    seams: Seams,
    /// The end of the output before the gap.
    before: Vec<Option<u8>>,
    /// Their offsets count from the end of the gap.
    after: Vec<Item>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Fit {
    /// The gap's length. It is negative if noise after the gap made more bytes than the data had.
    pub shift: isize,
    /// In bits of evidence.
    pub score: f32,
    /// Where the tokens start to fit.
    pub from: BitPos,
}

impl Fit {
    /// Whether it is plainly better than a fit with this score. Periodic data fits well under many
    /// shifts, so the lead must be large beside the score too.
    pub fn beats(self, score: f32) -> bool {
        self.score - score >= DECISIVE.max(LEAST_LEAD * self.score)
    }
}

/// What can be seen of a token's bytes.
#[derive(Clone, Copy, Default)]
struct Ends {
    first: Option<u8>,
    last: Option<u8>,
    /// The byte that a longer copy would have made next.
    beyond: Option<u8>,
    is_copy: bool,
}

impl Fitting {
    pub fn of(Gap { layer, item, number }: &Gap, member: Range<usize>) -> Self {
        let (start, end) = (item.offset, item.output().end);
        let before = member.start.max(start.saturating_sub(WINDOW))..start;
        let later = layer.items_from(number + 1).filter(|later| later.length > 0);
        let after = later
            .take_while(|later| later.offset < member.end && later.kind.is_token())
            .take(MOST_TOKENS)
            .map(|later| Item { offset: later.offset - end, ..later });
        Self {
            seams: Seams::learned(layer, member.start..start),
            before: before.map(|offset| layer.known_byte(offset)).collect(),
            after: after.collect(),
        }
    }

    pub fn has_exact_encoder(&self) -> bool {
        self.seams.is_exact()
    }

    /// How many bytes the judged tokens make.
    pub fn reach(&self) -> usize {
        self.after.last().map_or(0, |last| last.offset)
    }

    /// The best fit, and the score of the next best. All shifts are tried on a sample of the tokens, and
    /// the best of those on all. That is repeated farther on until one beats the others.
    pub fn best(&self, shifts: RangeInclusive<isize>) -> Option<(Fit, f32)> {
        let by_score = |one: &Fit, other: &Fit| {
            other.score.total_cmp(&one.score).then(one.shift.cmp(&other.shift))
        };
        let mut fits: Vec<Fit> = Vec::new();
        for start in
            SAMPLE_STARTS.into_iter().filter(|&start| start == 0 || start < self.after.len())
        {
            let sample = &self.after[start..self.after.len().min(start + SAMPLE_TOKENS)];
            let mut tried: Vec<Fit> =
                shifts.clone().into_par_iter().map(|shift| self.over(sample, shift)).collect();
            tried.sort_unstable_by(by_score);
            fits.extend(tried.iter().take(FINALISTS).map(|fit| self.at(fit.shift)));
            fits.sort_unstable_by(by_score);
            fits.dedup_by_key(|fit| fit.shift);
            if matches!(fits[..], [best, next, ..] if best.beats(next.score)) {
                break;
            }
        }
        Some((*fits.first()?, fits.get(1).map_or(0.0, |next| next.score)))
    }

    pub fn at(&self, shift: isize) -> Fit {
        self.over(&self.after, shift)
    }

    fn over(&self, tokens: &[Item], shift: isize) -> Fit {
        let start = tokens.first().map_or(BitPos(0), |first| first.bit);
        let mut best = Fit { shift, score: 0.0, from: start };
        let (mut series, mut previous) = (best, Ends::default());
        let in_reach = |token: &&Item| shift + (token.offset as isize) < WINDOW as isize;
        for token in tokens.iter().take_while(in_reach) {
            let ends = self.ends(token, shift);
            // Two literals meet alike under every shift.
            if let Some(first) = ends.first.filter(|_| ends.is_copy || previous.is_copy) {
                series.score += previous.last.map_or(0.0, |last| self.seams.pair(last, first));
                series.score +=
                    if previous.beyond == Some(first) { self.seams.stops_short } else { 0.0 };
            }
            if series.score < 0.0 {
                series = Fit { shift, score: 0.0, from: token.bit };
            } else if series.score > best.score {
                best = series;
            }
            previous = ends;
        }
        best
    }

    fn ends(&self, token: &Item, shift: isize) -> Ends {
        let Some(copy) = token.back_reference() else {
            return Ends { first: token.literal(), last: token.literal(), ..Ends::default() };
        };
        let source = (self.before.len() + token.offset) as isize + shift - copy.distance() as isize;
        let byte = |into: usize| *self.before.get(usize::try_from(source).ok()? + into)?;
        let length = copy.length();
        Ends {
            first: byte(0),
            last: byte(length - 1),
            beyond: byte(length).filter(|_| length < self.seams.longest),
            is_copy: true,
        }
    }
}
