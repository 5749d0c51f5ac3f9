//! A codec: one format, or several applied one after another.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

use super::read::{Decoder, OnFault, Tracer, UnknownBytes};
use super::{Allowed, Decoded, Error, Format, Library, Options, Parameter, Settings};

/// One format or a chain of them, parsed from a name such as `gzip` or `rle+lz77+huffman`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Codec {
    /// In the order of encoding. Never empty.
    stages: Vec<Format>,
}

impl Codec {
    pub(crate) const MAX_STAGES: usize = 8;

    /// Compresses `plain`.
    ///
    /// # Errors
    /// If a setting is out of range, a format has no writer, or memory runs out.
    pub fn encode(&self, plain: &[u8], options: &Options) -> Result<Vec<u8>, Error> {
        self.check_writable(options.settings)?;
        let mut data = Cow::Borrowed(plain);
        for stage in &self.stages {
            data = Cow::Owned(stage.write(&data, options)?);
        }
        Ok(data.into_owned())
    }

    /// Decodes `stream`, reading on after any fault. The stream is sound if there are no faults.
    ///
    /// # Errors
    /// If the output passes [`Options::max_size`], memory runs out, or the entry asked for is missing.
    pub fn decode(&self, stream: &[u8], options: &Options) -> Result<Decoded, Error> {
        self.read(stream, OnFault::ReadOn, options)
    }

    pub(crate) fn read(
        &self,
        stream: &[u8],
        on_fault: OnFault,
        options: &Options,
    ) -> Result<Decoded, Error> {
        let options = &options.within(stream);
        let mut pending = self.stages.clone();
        let mut result =
            Decoded { unknown: options.unbridged(self.outermost(), stream)?, ..Decoded::default() };
        let mut layer = 1;
        while let Some(format) = pending.pop() {
            let stream = if layer == 1 { stream } else { &result.bytes };
            let decoder = Decoder::new(layer, on_fault, options);
            let decoded =
                read_layer(format, stream, &result.unknown, decoder, &options.inside(&result))?;
            pending.extend(format.inner(stream, &decoded.bytes).or(decoded.filter_layer()));
            result = decoded.inside(result);
            layer += 1;
            if on_fault == OnFault::Stop && !result.is_sound() {
                break;
            }
        }
        Ok(result)
    }

    /// Who writes it: `lzscope`, a library with its version, or for a chain each of those once.
    pub(crate) fn encoder(&self) -> String {
        let mut names = Vec::new();
        for stage in &self.stages {
            let name = stage.library().map_or(env!("CARGO_PKG_NAME").into(), Library::name);
            if !names.contains(&name) {
                names.push(name);
            }
        }
        names.join(" + ")
    }

    /// Decodes a sound stream of about `expected` plain bytes with the decoders that go with
    /// [`encoder`](Self::encoder). It is there to be timed: a library shows no tokens or faults.
    pub(crate) fn decode_by_reference(
        &self,
        stream: &[u8],
        expected: usize,
        options: &Options,
    ) -> Result<Vec<u8>, Error> {
        let mut data = Cow::Borrowed(stream);
        for &stage in self.stages.iter().rev() {
            data = Cow::Owned(match stage.library() {
                Some(library) => library.read(&data, expected, options)?,
                None => Self::from(stage).decode(&data, options)?.bytes,
            });
        }
        Ok(data.into_owned())
    }

    pub(crate) fn takes_dictionary(&self) -> bool {
        self.stages.iter().any(|stage| stage.takes_dictionary())
    }

    pub(crate) fn uses_library(&self) -> bool {
        self.stages.iter().any(|stage| stage.library().is_some())
    }

    /// A chain of at least one stage.
    pub(super) fn of_stages(stages: impl IntoIterator<Item = Format>) -> Self {
        Self { stages: stages.into_iter().collect() }
    }

    pub(crate) fn stages(&self) -> &[Format] {
        &self.stages
    }

    /// The format that takes the plain bytes.
    pub(crate) fn innermost(&self) -> Format {
        self.stages[0]
    }

    /// The format of the file's own bits.
    pub(crate) fn outermost(&self) -> Format {
        self.stages[self.stages.len() - 1]
    }

    /// The values that every stage allows, with the first stage's default. `None` if none uses it.
    pub(crate) fn allowed(&self, parameter: Parameter) -> Option<Allowed> {
        self.stages.iter().filter_map(|stage| stage.allowed(parameter)).reduce(|first, next| {
            let start = *first.range.start().max(next.range.start());
            Allowed {
                range: start..=*first.range.end().min(next.range.end()),
                only_powers_of_two: first.only_powers_of_two || next.only_powers_of_two,
                ..first
            }
        })
    }

    /// Whether a stage cannot be read without the window and the longest match that it was written with.
    pub(crate) fn needs_widths(&self) -> bool {
        self.stages.iter().any(|stage| stage.limits().is_some_and(|limits| limits.sets_widths))
    }

    pub(crate) fn has_parse(&self) -> bool {
        self.stages.iter().any(|stage| stage.has_parse())
    }

    /// The settings as the first stage that uses each will take it. Those that none uses are `None`.
    pub(crate) fn effective(&self, given: Settings) -> Settings {
        let stages = || self.stages.iter().map(|stage| stage.effective(given));
        let mut settings =
            Settings { parse: stages().find_map(|stage| stage.parse), ..Settings::default() };
        for parameter in Parameter::ALL {
            *parameter.slot(&mut settings) = stages().find_map(|stage| parameter.of(stage));
        }
        settings
    }

    /// Refuses a setting that is out of range for a stage that uses it, or for every format.
    pub(crate) fn check(&self, settings: Settings) -> Result<(), Error> {
        for parameter in Parameter::ALL {
            let Some(value) = parameter.of(settings) else { continue };
            for stage in &self.stages {
                stage
                    .allowed(parameter)
                    .map_or(Ok(()), |allowed| allowed.check(parameter, value, stage.name()))?;
            }
        }
        for stage in &self.stages {
            stage.limits().map_or(Ok(()), |limits| limits.check_widths(settings, stage.name()))?;
        }
        Format::check_for_any(settings)?;
        match (settings.min_match, settings.max_match) {
            (Some(min), Some(max)) if min > max => Err(Error::CrossedMatchLengths(min, max)),
            _ => Ok(()),
        }
    }

    pub(crate) fn check_writable(&self, settings: Settings) -> Result<(), Error> {
        match self.stages.iter().find(|stage| !stage.can_write()) {
            Some(stage) => Err(Error::ReadOnly(stage.name())),
            None => self.check(settings),
        }
    }

    /// The settings without which a stream written with them would not read back.
    pub(crate) fn settings_to_read(
        &self,
        settings: Settings,
    ) -> impl Iterator<Item = (Parameter, usize)> {
        Parameter::ALL.into_iter().filter_map(move |parameter| {
            Some((
                parameter,
                self.stages.iter().find_map(|stage| stage.beyond_standard(parameter, settings))?,
            ))
        })
    }

    /// How the name of a file in this codec ends, after its last dot.
    pub(crate) fn file_ending(&self) -> String {
        match self.stages[..] {
            [only] => only.file_ending().into(),
            _ => self.to_string(),
        }
    }
}

fn read_layer(
    format: Format,
    stream: &[u8],
    unknown_input: &UnknownBytes,
    mut decoder: Decoder,
    options: &Options,
) -> Result<Decoded, Error> {
    /// Items between two looks at the job.
    const BATCH: u64 = 4096;

    let mut cursor = format.open(stream, options)?;
    options.job.begin("decoding", stream.len());
    if unknown_input.is_empty() {
        while !cursor.is_finished() && decoder.request(BATCH) {
            cursor.decode(stream, &mut decoder);
            options.job.reach(cursor.position().byte())?;
        }
        return decoder.finish();
    }
    let mut tracer = Tracer::new(decoder, unknown_input);
    while !cursor.is_finished() && tracer.decoder.request(BATCH) {
        tracer.items.clear();
        cursor.trace(stream, &mut tracer);
        options.job.reach(cursor.position().byte())?;
    }
    tracer.decoder.finish()
}

impl From<Format> for Codec {
    fn from(format: Format) -> Self {
        Self { stages: vec![format] }
    }
}

impl FromStr for Codec {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let stages = name.split('+').map(Format::named).collect::<Result<Vec<_>, _>>()?;
        if stages.len() > Self::MAX_STAGES {
            return Err(Error::TooManyStages(stages.len()));
        }
        Ok(Self { stages })
    }
}

impl fmt::Display for Codec {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = self.stages.iter().map(|stage| stage.name()).collect();
        formatter.pad(&names.join("+"))
    }
}

#[cfg(test)]
mod tests;
