//! What a user may choose, and the range each format allows.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Duration;

use super::read::{Mending, UnknownBytes};
use super::search::{EndMargin, Match16, Rules};
use super::{BitPos, Decoded, Error, FilteredBlock, Format, Job, Slip};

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
/// `lz77`, `rle` and `heatshrink` do not store their limits, so reading them takes the same settings.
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
    /// How hard to search: from 1 to 9, or for `zstd`, `xz` and `brotli` as their programs count.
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
    pub only_powers_of_two: bool,
}

impl Allowed {
    pub const LEVEL: Self = Self::any(1..=9, 6);

    pub const fn any(range: RangeInclusive<usize>, default: usize) -> Self {
        Self { range, default, only_powers_of_two: false }
    }

    #[cfg(feature = "libraries")]
    pub const fn powers_of_two(range: RangeInclusive<usize>, default: usize) -> Self {
        Self { range, default, only_powers_of_two: true }
    }

    pub fn takes(&self, value: usize) -> bool {
        self.range.contains(&value) && (!self.only_powers_of_two || value.is_power_of_two())
    }

    pub fn check(
        &self,
        parameter: Parameter,
        value: usize,
        format: &'static str,
    ) -> Result<(), Error> {
        let flag = parameter.flag();
        if !self.range.contains(&value) {
            return Err(Error::OutOfRange { flag, value, range: self.range.clone(), format });
        }
        if !self.takes(value) {
            return Err(Error::NoPowerOfTwo { flag, value, format });
        }
        Ok(())
    }
}

/// What a run-length format can say about a run.
#[derive(Debug)]
pub(crate) struct RunLimits {
    pub lengths: RangeInclusive<usize>,
    /// Whether a run among literals has a price of its own, which leaves a parse something to choose.
    pub has_parse: bool,
}

impl RunLimits {
    /// A run of two saves nothing unless it is chosen with care, which the greedy parse does not do.
    const USUAL_MIN_RUN: usize = 3;

    pub fn allowed(&self) -> Allowed {
        Allowed::any(self.lengths.clone(), Self::USUAL_MIN_RUN)
    }

    pub fn min_run(&self, settings: Settings) -> usize {
        let chooses = self.has_parse && settings.parse.unwrap_or_default() != Parse::Greedy;
        let default = if chooses { *self.lengths.start() } else { Self::USUAL_MIN_RUN };
        settings.min_run.unwrap_or(default)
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
    pub end_margin: EndMargin,
    /// Whether the window and the longest match set the widths of a match's two fields.
    pub sets_widths: bool,
}

impl MatchLimits {
    /// No stream's window may be larger. It is the most that zstd's own decoder takes.
    pub const LARGEST_WINDOW: usize = 1 << 31;

    /// Limits that are also the defaults.
    pub const fn new(window: usize, shortest: usize, longest: usize) -> Self {
        /// Beyond this window, chains on three bytes grow several times as long as those on four.
        const SMALL_WINDOW: usize = 4096;

        Self {
            max_window: window,
            default_window: window,
            lengths: shortest..=longest,
            default_lengths: shortest..=longest,
            key_bytes: if window > SMALL_WINDOW { 4 } else { 3 },
            literal_follows: false,
            end_margin: EndMargin::NONE,
            sets_widths: false,
        }
    }

    /// The narrowest fields, as the window and the longest match that they hold.
    const LEAST_WIDTHS: (usize, usize) = (16, 8);

    pub fn allowed(&self, parameter: Parameter) -> Option<Allowed> {
        let (least_window, least_longest) =
            if self.sets_widths { Self::LEAST_WIDTHS } else { (1, *self.lengths.start()) };
        let (range, default) = match parameter {
            Parameter::Window => (least_window..=self.max_window, self.default_window),
            Parameter::MinMatch => {
                return Some(Allowed::any(self.lengths.clone(), *self.default_lengths.start()));
            }
            Parameter::MaxMatch => {
                (least_longest..=*self.lengths.end(), *self.default_lengths.end())
            }
            Parameter::Level => return Some(Allowed::LEVEL),
            Parameter::MinRun => return None,
        };
        Some(Allowed { range, default, only_powers_of_two: self.sets_widths })
    }

    /// Refuses widths that do not go together.
    pub fn check_widths(&self, settings: Settings, format: &'static str) -> Result<(), Error> {
        let Rules { window, max_match, .. } = self.rules(settings);
        if !self.sets_widths {
            return Ok(());
        }
        match (settings.min_match, settings.max_match) {
            (_, Some(given)) if given >= window => Err(Error::MatchFillsWindow(format, window)),
            (Some(given), _) if given > max_match => {
                Err(Error::CrossedMatchLengths(given, max_match))
            }
            _ => Ok(()),
        }
    }

    /// The shortest match that is smaller than its literals, and the longest, where the settings give
    /// the widths of its fields.
    fn lengths_by_widths(&self, window: usize, settings: Settings) -> (usize, usize) {
        const LITERAL_BITS: usize = 9;

        let wanted = settings.max_match.unwrap_or(*self.default_lengths.end());
        let longest = wanted.min(window / 2).max(Self::LEAST_WIDTHS.1);
        let match_bits = 1 + (window.ilog2() + longest.ilog2()) as usize;
        let shortest = settings.min_match.unwrap_or(match_bits / LITERAL_BITS + 1);
        (shortest.clamp(1, longest), longest)
    }

    fn lengths_by_settings(&self, settings: Settings) -> (usize, usize) {
        let (default_min, default_max) = self.default_lengths.clone().into_inner();
        let fit = |length: usize| length.clamp(*self.lengths.start(), *self.lengths.end());
        let shortest = settings.min_match.or(settings.max_match.map(|max| max.min(default_min)));
        let shortest = fit(shortest.unwrap_or(default_min));
        (shortest, fit(settings.max_match.unwrap_or(default_max)).max(shortest))
    }

    /// The search that these settings ask for. A default length gives way to the other, given one.
    pub fn rules(&self, settings: Settings) -> Rules {
        let window = settings.window.unwrap_or(self.default_window).clamp(1, self.max_window);
        let (min_match, max_match) = if self.sets_widths {
            self.lengths_by_widths(window, settings)
        } else {
            self.lengths_by_settings(settings)
        };
        Rules {
            window: window.min(Match16::MAX),
            min_match: min_match.min(Match16::MAX),
            max_match: max_match.min(Match16::MAX),
            level: settings.level.unwrap_or(Allowed::LEVEL.default).clamp(1, 9),
            parse: settings.parse.unwrap_or_default(),
            key_bytes: min_match.clamp(self.key_bytes, 4).min(max_match),
            literal_follows: self.literal_follows,
            end_margin: self.end_margin,
        }
    }
}

/// All that encoding or reading takes besides the bytes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The encoder's settings.
    pub settings: Settings,
    /// Bytes that precede the stream, in a format that takes a dictionary.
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
    /// How many bytes of the user's file lie before the stream, for advice on where to skip to.
    pub(crate) skipped_bytes: usize,
    /// Present if the stream was typed as tokens: those of them that are wrong in ways it cannot show.
    pub(crate) slips: Option<Arc<[Slip]>>,
    /// Which bytes of the stream not to believe, and what is guessed of those that they held.
    pub(crate) mending: Option<Arc<Mending>>,
    /// For the layer that undoes filters: the blocks that the layer before it found to have any.
    pub(crate) filtered_blocks: Arc<[FilteredBlock]>,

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
            skipped_bytes: 0,
            slips: None,
            mending: None,
            filtered_blocks: Arc::default(),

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
        match self.mending.as_ref().filter(|_| !format.on_damage().bridges_stretches()) {
            Some(mending) => mending.as_unknown().ok_or(Error::OutOfMemory(stream.len() / 8)),
            None => Ok(UnknownBytes::default()),
        }
    }

    pub(crate) fn for_job(&self, job: &Job) -> Self {
        Self { job: job.clone(), ..self.clone() }
    }

    /// The same for work that can be cancelled with the job, but shows no progress of its own.
    pub(crate) fn quiet(&self) -> Self {
        self.for_job(&self.job.part())
    }

    /// The same for the layer that reads this output.
    pub(crate) fn inside(&self, outer: &Decoded) -> Self {
        Self { filtered_blocks: outer.filtered_blocks.as_slice().into(), ..self.clone() }
    }

    pub(crate) fn with_settings(&self, settings: Settings) -> Self {
        Self { settings, ..self.clone() }
    }

    pub(crate) fn preset(&self) -> &[u8] {
        self.dictionary.as_deref().unwrap_or_default()
    }
}
