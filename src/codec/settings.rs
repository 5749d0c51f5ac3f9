//! What a user may choose, and the range each format allows.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Duration;

use super::read::{Mending, UnknownBytes};
use super::search::Rules;
use super::{BitPos, Error, Format, Job, Slip};

/// How matches are chosen from those that the search finds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Parse {
    /// Take the longest match at each position.
    #[default]
    Greedy,
    /// Write a literal instead when the next position has a match at least two bytes longer.
    Lazy,
    /// Take the cheapest path through all matches.
    Optimal,
}

impl Parse {
    pub(crate) const ALL: [Self; 3] = [Self::Greedy, Self::Lazy, Self::Optimal];

    /// The name that the command line uses.
    pub fn name(self) -> &'static str {
        match self {
            Self::Greedy => "greedy",
            Self::Lazy => "lazy",
            Self::Optimal => "optimal",
        }
    }

    pub(crate) fn summary(self) -> &'static str {
        match self {
            Self::Greedy => "take the longest match at each position",
            Self::Lazy => "wait a byte when the next match is at least two longer",
            Self::Optimal => "take the cheapest path through all matches",
        }
    }

    pub(crate) fn named(name: &str) -> Result<Self, String> {
        let found =
            Self::ALL.into_iter().find(|parse| parse.name().eq_ignore_ascii_case(name.trim()));
        found.ok_or_else(|| "choose from greedy, lazy and optimal".into())
    }
}

/// Encoder settings. `None` stands for the format's default.
///
/// `lz77` and `rle` do not store their limits, so reading them takes the same settings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Deserialize)]
#[non_exhaustive]
pub struct Settings {
    /// How far back a match may reach.
    pub window: Option<usize>,
    /// The shortest match.
    pub min_match: Option<usize>,
    /// The longest match.
    pub max_match: Option<usize>,
    /// The shortest run.
    pub min_run: Option<usize>,
    /// How hard to search, from 1 to 9.
    pub level: Option<usize>,
    /// How to choose among matches.
    pub parse: Option<Parse>,
}

/// One of the numeric [`Settings`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Parameter {
    Window,
    MinMatch,
    MaxMatch,
    MinRun,
    Level,
}

impl Parameter {
    pub const ALL: [Self; 5] =
        [Self::Window, Self::MinMatch, Self::MaxMatch, Self::MinRun, Self::Level];

    /// The name in the form that [`Error::OutOfRange`] makes public.
    fn flag(self) -> &'static str {
        match self {
            Self::Window => "--window",
            Self::MinMatch => "--min-match",
            Self::MaxMatch => "--max-match",
            Self::MinRun => "--min-run",
            Self::Level => "--level",
        }
    }

    pub fn name(self) -> &'static str {
        self.flag().trim_start_matches('-')
    }

    pub fn summary(self) -> &'static str {
        match self {
            Self::Window => "How far back a match may reach",
            Self::MinMatch => "The shortest match to write",
            Self::MaxMatch => "The longest match to write",
            Self::MinRun => "The shortest run to write",
            Self::Level => "How hard to search for matches",
        }
    }

    pub fn set(self, mut settings: Settings, value: usize) -> Settings {
        *self.slot(&mut settings) = Some(value);
        settings
    }

    pub fn of(self, mut settings: Settings) -> Option<usize> {
        *self.slot(&mut settings)
    }

    pub fn slot(self, settings: &mut Settings) -> &mut Option<usize> {
        match self {
            Self::Window => &mut settings.window,
            Self::MinMatch => &mut settings.min_match,
            Self::MaxMatch => &mut settings.max_match,
            Self::MinRun => &mut settings.min_run,
            Self::Level => &mut settings.level,
        }
    }
}

/// The values that one format allows for one parameter.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Allowed {
    pub range: RangeInclusive<usize>,
    pub default: usize,
}

impl Allowed {
    pub const LEVEL: Self = Self { range: 1..=9, default: 6 };
    pub const MIN_RUN: Self = Self { range: 1..=255, default: 3 };

    pub fn check(
        &self,
        parameter: Parameter,
        value: usize,
        format: &'static str,
    ) -> Result<(), Error> {
        if self.range.contains(&value) {
            return Ok(());
        }
        Err(Error::OutOfRange { flag: parameter.flag(), value, range: self.range.clone(), format })
    }
}

/// What an LZ format can say about a match.
#[derive(Debug)]
pub(crate) struct MatchLimits {
    pub max_window: usize,
    pub default_window: usize,
    pub lengths: RangeInclusive<usize>,
    pub default_lengths: RangeInclusive<usize>,
    /// How many bytes the main hash chain is keyed on.
    pub key_bytes: usize,
    /// Whether each match carries the byte after it as a literal.
    pub literal_follows: bool,
}

impl MatchLimits {
    pub fn allowed(&self, parameter: Parameter) -> Option<Allowed> {
        let (range, default) = match parameter {
            Parameter::Window => (1..=self.max_window, self.default_window),
            Parameter::MinMatch => (self.lengths.clone(), *self.default_lengths.start()),
            Parameter::MaxMatch => (self.lengths.clone(), *self.default_lengths.end()),
            Parameter::Level => return Some(Allowed::LEVEL),
            Parameter::MinRun => return None,
        };
        Some(Allowed { range, default })
    }

    /// The search that these settings ask for. A default length gives way to the other, given one.
    pub fn rules(&self, settings: Settings) -> Rules {
        let (default_min, default_max) = self.default_lengths.clone().into_inner();
        let fit = |length: usize| length.clamp(*self.lengths.start(), *self.lengths.end());
        let min_match = settings.min_match.or(settings.max_match.map(|max| max.min(default_min)));
        let min_match = fit(min_match.unwrap_or(default_min));
        let max_match = fit(settings.max_match.unwrap_or(default_max)).max(min_match);
        Rules {
            window: settings.window.unwrap_or(self.default_window).clamp(1, self.max_window),
            min_match,
            max_match,
            level: settings.level.unwrap_or(Allowed::LEVEL.default).clamp(1, 9),
            parse: settings.parse.unwrap_or_default(),
            key_bytes: min_match.clamp(self.key_bytes, 4).min(max_match),
            literal_follows: self.literal_follows,
        }
    }
}

/// All that encoding or reading takes besides the bytes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The encoder's settings.
    pub settings: Settings,
    /// Bytes that precede a `zlib` or `deflate` stream.
    pub dictionary: Option<Arc<[u8]>>,
    /// The one entry of a ZIP to read.
    pub entry: Option<String>,
    /// The most output that reading may produce, 2 GiB by default.
    pub max_size: usize,
    /// Whether a stream that is not held in memory may pass that, in step with its own size.
    pub(crate) is_size_relative: bool,
    /// Present for raw DEFLATE that was cut from the middle of a stream: where its first block starts.
    pub(crate) excerpt_start: Option<BitPos>,
    /// How long a diagnosis may search, in place of the usual time.
    pub(crate) search_time: Option<Duration>,
    /// Whether the stream was cut out of a larger file, so that later ones are not a part of it.
    pub(crate) is_carved: bool,
    /// Present if the stream was typed as tokens: those of them that are wrong in ways it cannot show.
    pub(crate) slips: Option<Arc<[Slip]>>,
    /// Which bytes of the stream not to believe, and what is guessed of those that they held.
    pub(crate) mending: Option<Arc<Mending>>,
    pub(crate) job: Job,
}

impl Default for Options {
    fn default() -> Self {
        Settings::default().into()
    }
}

impl From<Settings> for Options {
    fn from(settings: Settings) -> Self {
        Self {
            settings,
            dictionary: None,
            entry: None,
            max_size: 2 << 30,
            is_size_relative: false,
            excerpt_start: None,
            search_time: None,
            is_carved: false,
            slips: None,
            mending: None,
            job: Job::default(),
        }
    }
}

impl Options {
    /// The same for another stream, of which nothing is known.
    pub(crate) fn for_other_stream(&self) -> Self {
        Self { slips: None, mending: None, ..self.clone() }
    }

    /// The same without the damaged stretches that lie past the end of this stream.
    pub(crate) fn within(&self, stream: &[u8]) -> Self {
        let mending = self.mending.as_ref().and_then(|mending| mending.clipped(stream.len()));
        Self { mending, ..self.clone() }
    }

    /// The damaged bytes of a file whose format does not bridge them. Their tokens make unknown bytes.
    pub(crate) fn unbridged(&self, format: Format, stream: &[u8]) -> Result<UnknownBytes, Error> {
        match self.mending.as_ref().filter(|_| !format.is_deflate()) {
            Some(mending) => mending.as_unknown().ok_or(Error::OutOfMemory(stream.len() / 8)),
            None => Ok(UnknownBytes::default()),
        }
    }
    pub(crate) fn for_job(&self, job: &Job) -> Self {
        Self { job: job.clone(), ..self.clone() }
    }

    pub(crate) fn with_settings(&self, settings: Settings) -> Self {
        Self { settings, ..self.clone() }
    }

    pub(crate) fn preset(&self) -> &[u8] {
        self.dictionary.as_deref().unwrap_or_default()
    }
}
