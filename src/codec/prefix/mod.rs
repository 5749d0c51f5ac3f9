//! Prefix codes: choosing their lengths, assigning them, and decoding those that cover bytes.

mod canonical;
mod lengths;
mod tree;

pub(crate) use canonical::{Code, canonical_codes};
pub(crate) use lengths::code_lengths;
pub(crate) use tree::{ByteCode, Link, Tree};

/// How a set of code lengths uses the space of possible codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fill {
    Complete,
    /// No code at all, or one of a single bit. Formats allow these where they allow no other gap.
    Degenerate,
    Incomplete,
    Oversubscribed,
}

impl Fill {
    pub fn of(lengths: &[u8]) -> Self {
        let mut counts = [0u16; 256];
        lengths.iter().for_each(|&length| counts[usize::from(length)] += 1);
        let used = lengths.len() - usize::from(counts[0]);
        let (mut free, mut left) = (1usize, used);
        for &count in &counts[1..] {
            if left == 0 || free > left {
                break;
            }
            let Some(still_free) = (free * 2).checked_sub(count.into()) else {
                return Self::Oversubscribed;
            };
            (free, left) = (still_free, left - usize::from(count));
        }
        match free {
            0 => Self::Complete,
            _ if used == usize::from(counts[1]) => Self::Degenerate,
            _ => Self::Incomplete,
        }
    }

    /// What is wrong with the lengths, as the end of a sentence.
    pub fn complaint(self) -> Option<&'static str> {
        match self {
            Self::Complete | Self::Degenerate => None,
            Self::Incomplete => Some("leave some bit patterns without a symbol"),
            Self::Oversubscribed => Some("ask for more codes than there are"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Fill;

    #[test]
    fn lengths_are_told_apart() {
        assert_eq!(Fill::of(&[1, 0, 2, 2]), Fill::Complete);
        assert_eq!(Fill::of(&[0, 1]), Fill::Degenerate);
        assert_eq!(Fill::of(&[0, 0]), Fill::Degenerate);
        assert_eq!(Fill::of(&[2]), Fill::Incomplete);
        assert_eq!(Fill::of(&[1, 255]), Fill::Incomplete);
        assert_eq!(Fill::of(&[1, 1, 200]), Fill::Oversubscribed);
    }
}
