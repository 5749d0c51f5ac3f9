//! Holding salvaged bytes and their map against the truth.

use std::ops::Range;

use serde_json::Value;

pub struct Mapped<'a> {
    pub bytes: &'a [u8],
    /// For each byte, whether the map has it.
    is_marked: Vec<bool>,
    /// The places after which the map lets the bytes lie at other offsets than they should.
    shifts: Vec<usize>,
}

impl<'a> Mapped<'a> {
    pub fn new(bytes: &'a [u8], map: &[Value]) -> Self {
        let (mut is_marked, mut shifts) = (vec![false; bytes.len()], Vec::new());
        for line in map {
            let [offset, length] =
                ["offset", "length"].map(|key| line[key].as_u64().unwrap() as usize);
            is_marked[offset..offset + length].fill(true);
            if length == 0 || line["state"] == "doubtful" {
                shifts.push(offset);
            }
        }
        Self { bytes, is_marked, shifts }
    }

    pub fn marks_any(&self, range: Range<usize>) -> bool {
        self.is_marked.iter().take(range.end).skip(range.start).any(|&is_marked| is_marked)
    }

    /// Whether these bytes are somewhere in the output, and none of them is on the map.
    pub fn gives(&self, wanted: &[u8]) -> bool {
        let mut places = memchr::memmem::find_iter(self.bytes, wanted);
        places.any(|at| !self.marks_any(at..at + wanted.len()))
    }

    /// How many bytes are wrong, and not on the map.
    pub fn hidden_errors(&self, truth: &[u8]) -> usize {
        let ends = self.shifts.iter().copied().chain([self.bytes.len()]);
        let starts = [None].into_iter().chain(self.shifts.iter().copied().map(Some));
        let in_segment = |(start, end): (Option<usize>, usize)| {
            let unmarked: Vec<usize> =
                (start.unwrap_or(0)..end).filter(|&at| !self.is_marked[at]).collect();
            let Some(&first) = unmarked.first() else { return 0 };
            // Counting ends at `most`, so that trying every place in the truth is quick.
            let errors = |most: usize, place: usize| {
                let is_wrong =
                    |&&at: &&usize| truth.get(at - first + place) != Some(&self.bytes[at]);
                unmarked.iter().filter(is_wrong).take(most).count()
            };
            let from_the_end = (truth.len() + first).saturating_sub(self.bytes.len());
            let others = [from_the_end].into_iter().chain(0..truth.len());
            others.filter(|_| start.is_some()).fold(errors(usize::MAX, first), errors)
        };
        starts.zip(ends).map(in_segment).sum()
    }
}
