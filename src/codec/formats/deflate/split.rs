//! Starting a new block where the data changes.
//!
//! The tokens are cut into small cells. The two neighbours that gain most from sharing one code
//! table are merged, again and again, until no pair gains.

use std::ops::Range;

use super::histogram::Histogram;
use crate::codec::search::Segment;

pub(super) struct Part {
    pub range: Range<usize>,
    pub histogram: Histogram,
}

impl Part {
    fn joined(&self, next: &Self) -> Self {
        let mut histogram = self.histogram.clone();
        histogram += &next.histogram;
        Self { range: self.range.start..next.range.end, histogram }
    }
}

/// Cuts a segment into parts of about `tokens` tokens each. There is at least one.
pub(super) fn cells(data: &[u8], segment: &Segment, tokens: usize) -> Vec<Part> {
    let mut cells = Vec::new();
    let (mut start, mut histogram, mut room) = (segment.range.start, Histogram::default(), tokens);
    for (mut literals, copy) in segment.sequences() {
        while literals.len() >= room {
            let end = literals.start + room;
            histogram.add_literals(data, literals.start..end);
            cells.push(Part { range: start..end, histogram: std::mem::take(&mut histogram) });
            (start, literals.start, room) = (end, end, tokens);
        }
        room -= literals.len() + usize::from(copy.is_some());
        histogram.add_literals(data, literals);
        if let Some(copy) = copy {
            histogram.add_match(copy);
        }
    }
    if start < segment.range.end || cells.is_empty() {
        cells.push(Part { range: start..segment.range.end, histogram });
    }
    cells
}

/// Merges neighbours for as long as `bits` says that it pays.
pub(super) fn merged(parts: Vec<Part>, bits: impl Fn(&Histogram) -> u64) -> Vec<Part> {
    let mut parts: Vec<Box<Part>> = parts.into_iter().map(Box::new).collect();
    let mut alone: Vec<u64> = parts.iter().map(|part| bits(&part.histogram)).collect();
    let together_at =
        |parts: &[Box<Part>], left: usize| bits(&parts[left].joined(&parts[left + 1]).histogram);
    let mut together: Vec<u64> =
        (1..parts.len()).map(|right| together_at(&parts, right - 1)).collect();
    loop {
        let gain = |left: usize| {
            Some(((alone[left] + alone[left + 1]).checked_sub(together[left])?, left))
        };
        let Some((_, left)) = (0..together.len()).filter_map(gain).max() else {
            return parts.into_iter().map(|part| *part).collect();
        };
        let right = parts.remove(left + 1);
        *parts[left] = parts[left].joined(&right);
        alone.remove(left + 1);
        alone[left] = together.remove(left);
        for neighbour in left.saturating_sub(1)..together.len().min(left + 1) {
            together[neighbour] = together_at(&parts, neighbour);
        }
    }
}

/// The two parts of `both` that are smallest together, with the cut within `reach` matches of `near`.
pub(super) fn best_cut_near(data: &[u8], both: &Segment, near: usize, reach: usize) -> [Part; 2] {
    let parts = |cut: usize| {
        [both.range.start..cut, cut..both.range.end]
            .map(|range| Part { histogram: Histogram::of(data, &both.slice(range.clone())), range })
    };
    let bits =
        |cut: usize| parts(cut).iter().map(|part| part.histogram.estimated_bits()).sum::<u64>();
    let (mut cut, mut least) = (near, bits(near));
    let mut stride = reach / 2;
    while stride > 0 {
        let index = both.matches.partition_point(|placed| placed.at < cut);
        let tries = [index.checked_sub(stride), Some(index + stride)].into_iter().flatten();
        for placed in tries
            .filter_map(|index| both.matches.get(index))
            .filter(|placed| placed.at > both.range.start)
        {
            (least, cut) = (least, cut).min((bits(placed.at), placed.at));
        }
        stride /= 2;
    }
    parts(cut)
}
