//! What the ends of matches rule out.
//!
//! A greedy or lazy encoder makes each match as long as it can, so the byte after a match differs
//! from the byte after its source. Other encoders cut matches short on purpose. The known bytes
//! show which kind this is, and so how much the clue is worth.

use super::excerpt::{Excerpt, Repeat};

/// About how often the two bytes would be equal if the encoder paid no heed to them.
const CHANCE: f32 = 0.4;

pub(super) struct Greed {
    /// For each root, the places whose bytes it should differ from.
    pub unlike: Vec<Vec<usize>>,
    /// The log of the odds against a value that would have let a match go on.
    pub penalty: f32,
}

impl Greed {
    pub fn measure(excerpt: &Excerpt) -> Self {
        // The longest matches may have met the format's limit instead.
        let longest = excerpt.repeats.iter().map(|repeat| repeat.target.len()).max();
        let mut unlike = vec![Vec::new(); excerpt.roots.len()];
        let (mut checked, mut cut_short) = (0, 0);
        for Repeat { target, distance } in &excerpt.repeats {
            let (next, after_source) = (target.end, target.end - distance);
            if Some(target.len()) == longest || next == excerpt.known.len() {
                continue;
            }
            if let (Some(a), Some(b)) = (excerpt.known[next], excerpt.known[after_source]) {
                checked += 1;
                cut_short += usize::from(a == b);
            }
            for (place, other) in [(next, after_source), (after_source, next)] {
                if let Some(root) = excerpt.root_at(place) {
                    unlike[root].push(other);
                }
            }
        }
        let rate = (cut_short + 1) as f32 / (checked + 2) as f32;
        Self { unlike, penalty: (CHANCE / rate).ln().max(0.0) }
    }
}
