//! A format as the rest of the program sees it.

use std::fmt;

use super::{
    Evidence, Family, Notation, OnDamage, Raster, Spec, Streaming, TABLE, Tuning, Widened, deflate,
    lz77, stored, typed, xz,
};
use crate::codec::large::Source;
use crate::codec::read::{Cursor, Scope};
use crate::codec::search::Rules;
use crate::codec::{
    Allowed, Attachment, BitOrder, BitPos, Checksum, Decoded, Error, Library, MatchLimits, Options,
    Parameter, RunLimits, Settings, Token, library, uses,
};
use crate::text::listed;

#[derive(Clone, Copy)]
pub(crate) struct Format(pub(super) &'static Spec);

impl Format {
    /// What a file that is no stream is compressed with, unless the user chooses.
    pub const DEFAULT: Self = Self(&lz77::LZ77);

    pub const DEFLATE: Self = Self(&deflate::DEFLATE);
    pub const DEFLATE_WINDOW: usize = deflate::WINDOW;
    pub const DEFLATE_LONGEST_MATCH: usize = deflate::LONGEST_MATCH;

    /// The layer that undoes an xz file's filters. It is not among [`Self::all`].
    pub const FILTERS: Self = Self(&xz::FILTERS);

    /// Bytes that are not compressed. It is not among [`Self::all`].
    pub const STORED: Self = Self(&stored::STORED);

    pub fn all() -> impl DoubleEndedIterator<Item = Self> {
        TABLE.iter().copied().map(Self)
    }

    pub fn names() -> String {
        Self::all().map(Self::name).collect::<Vec<_>>().join(", ")
    }

    pub fn named(name: &str) -> Result<Self, Error> {
        let wanted = name.trim().replace('_', "-");
        let found = Self::all().find(|format| format.name().eq_ignore_ascii_case(&wanted));
        found.ok_or_else(|| Error::UnknownFormat(name.into()))
    }

    pub fn name(self) -> &'static str {
        self.0.name
    }

    pub fn summary(self) -> &'static str {
        self.0.summary
    }

    pub fn family(self) -> Family {
        self.0.family
    }

    /// What to write in place of a format that has no writer, as the end of a sentence.
    pub fn writable_kin(name: &str) -> String {
        let Ok(format) = Self::named(name) else { return String::new() };
        let is_alike = |other: &Self| other.is_range_coded() == format.is_range_coded();
        let kin = format.family().formats().filter(is_alike).filter(|other| other.can_write());
        match kin.map(Self::name).collect::<Vec<_>>()[..] {
            [] => String::new(),
            [only] => format!("; {only} holds the same kind of tokens"),
            ref names => format!("; {} hold the same kind of tokens", listed(names)),
        }
    }

    pub fn file_ending(self) -> &'static str {
        self.0.file_ending.unwrap_or(self.name())
    }

    pub fn keeps_case(self) -> bool {
        self.0.keeps_case
    }

    pub fn bit_order(self) -> BitOrder {
        self.0.bit_order
    }

    pub fn evidence(self) -> Evidence {
        self.0.evidence
    }

    pub fn find_start(self, bytes: &[u8]) -> Option<usize> {
        (self.0.find_start)(bytes)
    }

    pub fn find_header(self, bytes: &[u8]) -> Option<usize> {
        (self.0.find_header)(bytes)
    }

    pub fn is_container(self) -> bool {
        self.0.is_container
    }

    pub fn is_archive(self) -> bool {
        self.0.is_archive
    }

    pub fn attachments(self, file: &[u8]) -> Vec<Attachment> {
        (self.0.attachments)(file)
    }

    pub fn is_known_by_end(self, bytes: &[u8]) -> bool {
        (self.0.is_known_by_end)(bytes)
    }

    pub fn misplacing_bits(self, file: &[u8]) -> Vec<BitPos> {
        (self.0.misplacing_bits)(file)
    }

    pub fn looks_written(self, stream: &[u8], decoded: &Decoded) -> bool {
        (self.0.looks_written)(stream, decoded)
    }

    pub fn has_its_end(self, stream: &[u8], output_bytes: usize) -> bool {
        (self.0.has_its_end)(stream, output_bytes)
    }

    pub fn literal_bits(self) -> Option<u64> {
        self.0.literal_bits
    }

    pub fn has_checksum(self) -> bool {
        self.0.has_checksum
    }

    pub fn output_checksum(self) -> Option<Checksum> {
        self.0.output_checksum
    }

    /// Whether a stream with these first bytes can be read without holding it in memory.
    pub fn is_streamed(self, head: &[u8]) -> bool {
        match self.0.streaming {
            Streaming::Forward | Streaming::AfterOpening(_) => true,
            Streaming::ForwardIf(test) => test(head),
            Streaming::Never => false,
        }
    }

    /// Whether that is so even if its stream is the output of another, and can be read only once.
    pub fn is_streamed_inside(self) -> bool {
        matches!(self.0.streaming, Streaming::Forward) && self.0.inner.is_none()
    }

    /// Whether it is read from its end first.
    pub fn needs_size(self) -> bool {
        matches!(self.0.streaming, Streaming::AfterOpening(_))
    }

    pub fn open_source(self, source: &dyn Source, options: &Options) -> Result<Cursor, Error> {
        /// Enough of a stream to show whether it asks for a dictionary.
        const HEAD_BYTES: usize = 2;

        let head = options.dictionary.as_ref().and_then(|_| source.read(0..HEAD_BYTES).ok());
        let options = &uses::note_reading(self, head.as_ref().map_or(&[], |it| &it.bytes), options);
        match self.0.streaming {
            Streaming::AfterOpening(open) => open(source, options),
            _ => (self.0.open)(&[], options),
        }
    }

    pub fn takes_dictionary(self) -> bool {
        self.0.takes_dictionary
    }

    /// Whether a stream that starts with these bytes may need a dictionary.
    pub fn reads_dictionary(self, head: &[u8]) -> bool {
        self.takes_dictionary() && (self.0.asks_for_dictionary)(head)
    }

    /// The settings that its reader takes.
    pub fn unstored(self) -> &'static [Parameter] {
        self.0.unstored
    }

    pub fn can_write(self) -> bool {
        self.0.write.is_some() || self.library().is_some()
    }

    /// What writes it, if that is not an encoder of ours.
    pub fn library(self) -> Option<&'static Library> {
        library::ALL.iter().find(|library| library.format == self.name())
    }

    pub fn write(self, plain: &[u8], options: &Options) -> Result<Vec<u8>, Error> {
        uses::note_writing(self, options);
        match self.library() {
            Some(library) => library.write(plain, options),
            None => self.0.write.ok_or(Error::ReadOnly(self.name()))?(plain, options),
        }
    }

    pub fn open(self, stream: &[u8], options: &Options) -> Result<Cursor, Error> {
        (self.0.open)(stream, &uses::note_reading(self, stream, options))
    }

    pub fn inner(self, stream: &[u8], decoded: &[u8]) -> Option<Self> {
        self.0.inner?(stream, decoded)
    }

    /// The bytes that close a flushed stream whose last member has this output, if the format has any.
    pub fn ending_after_flush(self, stream: &[u8], output: &[u8]) -> Option<Vec<u8>> {
        self.0.close.map(|close| close(stream, output))
    }

    pub fn widen_window(self, stream: &[u8]) -> Option<Widened> {
        (self.0.widen_window)(stream)
    }

    pub fn notation(self) -> Option<Notation> {
        self.0.notation.map(|(notation, _)| notation)
    }

    /// The bytes of one token in a format with a notation, or why it has none.
    pub fn token_bytes(self, token: Token) -> Result<Vec<u8>, String> {
        let (_, write) =
            self.0.notation.ok_or_else(|| format!("{} cannot be typed", self.name()))?;
        write(token).map_err(|refusal| match refusal {
            typed::Unwritable::TooLarge(number, most) => {
                format!("in {} a {number} is at most {most}", self.name())
            }
            typed::Unwritable::OtherKind => format!("{} has no tokens of that kind", self.name()),
        })
    }

    pub fn stated_size(self, stream: &[u8]) -> Option<usize> {
        (self.0.stated_size)(stream)
    }

    pub fn has_raster(self) -> bool {
        self.0.raster.is_some()
    }

    pub fn raster(self, stream: &[u8]) -> Option<Raster> {
        self.0.raster?(stream)
    }

    pub fn on_damage(self) -> OnDamage {
        self.0.on_damage
    }

    pub fn section_noun(self, scope: Scope) -> &'static str {
        match scope {
            Scope::Member => self.0.section_nouns[0],
            Scope::Block => self.0.section_nouns[1],
            Scope::Entry => scope.name(),
        }
    }

    pub fn is_deflate(self) -> bool {
        self.family() == Family::Deflate
    }

    /// Whether its tokens share their bits, and each has a cost in fractions of one.
    pub fn is_range_coded(self) -> bool {
        self.0.is_range_coded
    }

    /// Whether a block has all its literals first, so that its bits are not in the order of the output.
    pub fn keeps_literals_apart(self) -> bool {
        self.0.keeps_literals_apart
    }

    pub fn limits(self) -> Option<&'static MatchLimits> {
        match self.0.tuning {
            Tuning::Matches(limits) | Tuning::Inner(limits) => Some(limits),
            Tuning::None | Tuning::Runs(_) => None,
        }
    }

    pub fn runs(self) -> Option<&'static RunLimits> {
        if let Tuning::Runs(limits) = self.0.tuning { Some(limits) } else { None }
    }

    pub fn has_parse(self) -> bool {
        self.limits().is_some() && self.library().is_none()
            || self.runs().is_some_and(|runs| runs.has_parse)
    }

    /// The settings as its encoder takes them. Those that it does not use, or picks itself, are `None`.
    pub fn effective(self, given: Settings) -> Settings {
        if let Some(library) = self.library() {
            let level = Some(library.level(given));
            return Settings { window: given.window, level, ..Settings::default() };
        }
        let rules = self.limits().map(|limits| limits.rules(given));
        Settings {
            window: rules.map(|rules| rules.window),
            min_match: rules.map(|rules| rules.min_match),
            max_match: rules.map(|rules| rules.max_match),
            min_run: self.runs().map(|runs| runs.min_run(given)),
            level: rules.map(|rules| rules.level),
            parse: self.has_parse().then(|| given.parse.unwrap_or_default()),
        }
    }

    pub fn better_settings(self, stream: &[u8], settings: Settings) -> Option<Settings> {
        (self.0.better_settings)(stream, settings)
    }

    /// Our search for a layer in this format, if that has matches of its own.
    pub fn rules(self, settings: Settings) -> Option<Rules> {
        match self.0.tuning {
            Tuning::Matches(limits) => Some(limits.rules(settings)),
            Tuning::None | Tuning::Runs(_) | Tuning::Inner(_) => None,
        }
    }

    pub fn allowed(self, parameter: Parameter) -> Option<Allowed> {
        match (self.library(), &self.0.tuning) {
            (Some(library), _) => library.allowed(parameter),
            (_, Tuning::Runs(limits)) if parameter == Parameter::MinRun => Some(limits.allowed()),
            _ => self.limits()?.allowed(parameter),
        }
    }

    /// Refuses values that no format takes, so that a typing error shows even where it has no effect.
    pub fn check_for_any(settings: Settings) -> Result<(), Error> {
        for parameter in Parameter::ALL {
            let ranges = Self::all().filter_map(|format| format.allowed(parameter));
            let widest = ranges
                .map(|allowed| allowed.range)
                .reduce(|all, range| *all.start().min(range.start())..=*all.end().max(range.end()));
            if let Some((value, widest)) = parameter.of(settings).zip(widest) {
                Allowed::any(widest, value).check(parameter, value, "lzscope")?;
            }
        }
        Ok(())
    }

    /// The value of a parameter, if a reader with default settings would refuse what it allows.
    pub fn beyond_standard(self, parameter: Parameter, settings: Settings) -> Option<usize> {
        let rules = self.rules(settings).filter(|_| self.0.unstored.contains(&parameter))?;
        let default = self.allowed(parameter)?.default;
        let sets_widths = self.limits()?.sets_widths;
        match parameter {
            Parameter::Window if sets_widths => Some(rules.window).filter(|&it| it != default),
            Parameter::MaxMatch => Some(rules.max_match).filter(|&length| length != default),
            Parameter::Window => Some(rules.window).filter(|&window| window > default),
            _ => Some(rules.min_match).filter(|&length| length < default),
        }
    }
}

impl PartialEq for Format {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}

impl Eq for Format {}

impl fmt::Debug for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}
