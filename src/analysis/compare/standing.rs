//! Which outcomes are worth choosing.

use super::{Outcome, Verdict};

/// At the same size, a lead of less than this factor is the noise of timing.
const TIMING_NOISE: f64 = 1.1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    Smallest,
    /// Nothing else is both as small and as quick to encode.
    Unbeaten,
    Beaten,
}

impl Standing {
    pub const LEGEND: &str = "★ smallest  ◆ nothing is both smaller and quicker to encode";
    pub const NO_CHOICE: &str = "no verified row is smaller than storing the bytes as they are";

    /// How an outcome stands among all on the same data.
    pub fn of(outcome: &Outcome, all: &[Outcome]) -> Self {
        let rivals = || all.iter().filter(|other| Self::is_choice(other));
        if !Self::is_choice(outcome) {
            Self::Beaten
        } else if rivals().all(|other| other.stream_bytes >= outcome.stream_bytes) {
            Self::Smallest
        } else if outcome.encode_time.is_some() && !rivals().any(|other| beats(other, outcome)) {
            Self::Unbeaten
        } else {
            Self::Beaten
        }
    }

    /// Storing takes no time, so it beats whatever is no smaller. And a stream that we could not
    /// read back may be small because it lacks the data.
    pub fn is_choice(outcome: &Outcome) -> bool {
        outcome.verdict == Verdict::Verified && outcome.stream_bytes < outcome.plain_bytes
    }

    pub fn mark(self) -> &'static str {
        match self {
            Self::Smallest => "★",
            Self::Unbeaten => "◆",
            Self::Beaten => " ",
        }
    }
}

fn beats(one: &Outcome, other: &Outcome) -> bool {
    let margin = if one.stream_bytes == other.stream_bytes { TIMING_NOISE } else { 1.0 };
    let times = one.encode_time.zip(other.encode_time);
    one.stream_bytes <= other.stream_bytes
        && times.is_some_and(|(one, other)| one.mul_f64(margin) <= other)
}
