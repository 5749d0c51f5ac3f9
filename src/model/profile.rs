//! What the output costs along its length, in bounded space.

use std::ops::Range;

use crate::codec::Item;

/// Between this many samples and twice as many are kept: several for each column of any screen.
const SAMPLES: usize = 2048;

/// The bits spent up to each of some offsets. They are exact for every token of a short stream.
#[derive(Clone, Debug)]
pub(crate) struct Profile {
    samples: Vec<(usize, u64)>,
    /// Samples lie at least so many bytes apart.
    spacing: usize,
    latest: (usize, u64),
}

impl Default for Profile {
    fn default() -> Self {
        Self { samples: vec![(0, 0)], spacing: 1, latest: (0, 0) }
    }
}

impl Profile {
    pub(super) fn add(&mut self, items: &[Item]) {
        let mut due = self.samples[self.samples.len() - 1].0 + self.spacing;
        for item in items.iter().filter(|item| item.length > 0) {
            self.latest = (item.output().end, self.latest.1 + item.bits);
            if self.latest.0 >= due {
                self.samples.push(self.latest);
                due = self.latest.0 + self.spacing;
            }
        }
        while self.samples.len() > 2 * SAMPLES {
            self.samples = self.samples.iter().copied().step_by(2).collect();
            self.spacing = (self.latest.0 / SAMPLES).max(1);
        }
    }

    /// What the tokens take for each byte of a range of the output. Structure is not counted.
    pub fn bits_per_byte(&self, output: Range<usize>) -> f64 {
        (self.bits_before(output.end) - self.bits_before(output.start)) / output.len().max(1) as f64
    }

    fn bits_before(&self, offset: usize) -> f64 {
        let next = self.samples.partition_point(|&(sampled, _)| sampled <= offset);
        let ((start, start_bits), (end, end_bits)) =
            (self.samples[next - 1], *self.samples.get(next).unwrap_or(&self.latest));
        let share = (offset.min(end) - start) as f64 / (end - start).max(1) as f64;
        start_bits as f64 + share * (end_bits - start_bits) as f64
    }
}
