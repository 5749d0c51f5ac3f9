//! Codecs and settings side by side: what to run, and how each run did.

mod grid;

#[cfg(test)]
mod tests;

use std::time::{Duration, Instant};

pub(crate) use grid::{Combinations, Grid, GridError, Setup};

use crate::codec::read::OnFault;
use crate::codec::{Codec, Error, Options};
use crate::model::ratio;

/// A short run is repeated until it has had this long, and its best time counts.
const TIMING_BUDGET: Duration = Duration::from_millis(15);
const MOST_REPEATS: usize = 25;
const TIMING_NOISE: f64 = 1.1;

/// What one setup made of some data.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Outcome {
    pub plain_bytes: usize,
    pub stream_bytes: usize,
    pub tokens: u64,
    pub encode_time: Duration,
    pub decode_time: Duration,
    /// Whether the stream decoded to the data without a fault.
    pub verified: bool,
}

impl Outcome {
    /// Encodes, decodes and times both. The caller keeps other work off the cores meanwhile.
    pub fn measure(plain: &[u8], setup: &Setup, options: &Options) -> Result<Self, Error> {
        let options = Options { max_size: usize::MAX, ..options.with_settings(setup.settings) };
        let (stream, encode_time) = timed(|| setup.codec.encode(plain, &options))?;
        Ok(Self { encode_time, ..Self::of_stream(&stream, &setup.codec, plain, &options)? })
    }

    /// The same for a stream that exists already, whose encoding time is not known.
    pub fn of_stream(
        stream: &[u8],
        codec: &Codec,
        plain: &[u8],
        options: &Options,
    ) -> Result<Self, Error> {
        let (decoded, decode_time) = timed(|| codec.read(stream, OnFault::ReadOn, options))?;
        Ok(Self {
            plain_bytes: plain.len(),
            stream_bytes: stream.len(),
            tokens: decoded.tokens,
            encode_time: Duration::ZERO,
            decode_time,
            verified: decoded.is_sound() && decoded.bytes == plain,
        })
    }

    pub fn total(outcomes: impl IntoIterator<Item = Self>) -> Option<Self> {
        outcomes.into_iter().reduce(|sum, next| Self {
            plain_bytes: sum.plain_bytes + next.plain_bytes,
            stream_bytes: sum.stream_bytes + next.stream_bytes,
            tokens: sum.tokens + next.tokens,
            encode_time: sum.encode_time + next.encode_time,
            decode_time: sum.decode_time + next.decode_time,
            verified: sum.verified && next.verified,
        })
    }

    pub fn ratio(&self) -> Option<f64> {
        ratio(self.stream_bytes, self.plain_bytes)
    }

    /// How fast the plain bytes went by in this time, as text.
    pub fn speed(&self, time: Duration) -> String {
        match self.plain_bytes as f64 / 1e6 / time.as_secs_f64() {
            speed if !speed.is_normal() => "–".into(),
            speed @ 100.0.. => format!("{speed:.0}"),
            speed @ 1.0.. => format!("{speed:.1}"),
            speed => format!("{speed:.2}"),
        }
    }

    /// How this outcome stands among others on the same data.
    pub fn standing<'a>(&self, all: impl Iterator<Item = &'a Self> + Clone) -> Standing {
        let is_timed = |outcome: &Self| !outcome.encode_time.is_zero();
        let beats = |other: &Self| {
            // At the same size, a lead within the noise of timing is no lead.
            let margin = if other.stream_bytes == self.stream_bytes { TIMING_NOISE } else { 1.0 };
            is_timed(other)
                && other.stream_bytes <= self.stream_bytes
                && other.encode_time.mul_f64(margin) <= self.encode_time
        };
        if all.clone().all(|other| other.stream_bytes >= self.stream_bytes) {
            Standing::Smallest
        } else if is_timed(self) && !all.into_iter().any(beats) {
            Standing::Unbeaten
        } else {
            Standing::Beaten
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    Smallest,
    /// Nothing else is both as small and as quick to encode.
    Unbeaten,
    Beaten,
}

impl Standing {
    pub const LEGEND: &str = "★ smallest  ◆ nothing is both smaller and quicker to encode";

    pub fn mark(self) -> &'static str {
        match self {
            Self::Smallest => "★",
            Self::Unbeaten => "◆",
            Self::Beaten => " ",
        }
    }
}

fn timed<T>(mut work: impl FnMut() -> Result<T, Error>) -> Result<(T, Duration), Error> {
    let (began, mut best) = (Instant::now(), Duration::MAX);
    let mut repeats = 0;
    loop {
        let start = Instant::now();
        let result = work()?;
        best = best.min(start.elapsed()).max(Duration::from_nanos(1));
        repeats += 1;
        if began.elapsed() >= TIMING_BUDGET || repeats == MOST_REPEATS {
            return Ok((result, best));
        }
    }
}
