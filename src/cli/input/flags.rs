//! The input and the way of loading it that the flags ask for.

use std::io::{self, IsTerminal};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use color_eyre::Result;
use color_eyre::eyre::{bail, ensure, eyre};

use super::{Input, Origin};
use crate::cli::args::{InputArgs, SourceArgs};
use crate::cli::typed;
use crate::codec::{Codec, Format, Job, Options, Parameter, Settings, uses};
use crate::model::{Loader, Reading};
use crate::spelled::Spelling;

impl SourceArgs {
    pub fn is_spelled(&self) -> bool {
        self.input_encoding.is_some() || self.hex.is_some()
    }

    /// The input that the flags and the file name stand for. `None` if none was given.
    pub fn input(&self, file: Option<&Path>) -> Option<Input> {
        if let Some(stream) = self.typed(Settings::default()) {
            let input = self.input_from(Origin::Given("tokens", stream.bytes));
            if let Some(remark) =
                typed::remark(self.tokens.as_deref()?, stream.format, stream.has_doubtful_space)
            {
                input.remarks().push(remark.into());
            }
            return Some(input);
        }
        let origin = match (file, &self.text, &self.hex) {
            (Some(path), ..) if path == Path::new("-") => Origin::StandardInput,
            (Some(path), ..) => Origin::File(path.into()),
            (_, Some(text), _) => Origin::Given("text", text.as_encoded_bytes().into()),
            (.., Some(hex)) => Origin::Given("hex", hex.clone().into_bytes()),
            _ if io::stdin().is_terminal() => return None,
            _ => Origin::StandardInput,
        };
        Some(self.input_from(origin))
    }

    /// Whether `--input-encoding` can be added. No flags read text within text, and a slice would
    /// come to count the spelled bytes.
    pub fn is_whole_text(&self) -> bool {
        !self.is_spelled() && self.entry.is_none() && self.skip.or(self.length).is_none()
    }

    pub fn input_from(&self, origin: Origin) -> Input {
        Input {
            origin,
            spelling: self.input_encoding.or(self.hex.as_ref().map(|_| Spelling::Hex)),
            skip: self.skip.unwrap_or(0),
            length: self.length.unwrap_or(usize::MAX),
            max_size: self.max_size.unwrap_or(Options::default().max_size),
            last_marked: self.damaged.iter().map(|bytes| bytes.start).max(),
            unmapped: Arc::clone(&self.unmapped),
            remarks: Arc::default(),
        }
    }

    pub fn options(&self, settings: Settings) -> Result<Options> {
        Format::check_for_any(settings)?;
        let typed = self.typed(settings);
        let defaults = Options::from(typed.as_ref().map_or(settings, |stream| stream.settings));
        let max_size = self.max_size.unwrap_or(defaults.max_size);
        let dictionary = self
            .dictionary
            .as_ref()
            .map(|path| Input::whole_file(path, max_size).read(&Job::default()));
        Ok(Options {
            dictionary: dictionary.transpose()?.map(Into::into),
            entry: self.entry.clone(),
            is_size_relative: self.max_size.is_none(),
            search_time: search_time()?,
            mending: self.marks()?,
            skipped_bytes: self.skip.unwrap_or(0),
            is_carved: self.skip.is_some_and(|skip| skip > 0),
            slips: typed.map(|stream| stream.slips.into()),
            max_size,
            ..defaults
        })
    }
}

impl InputArgs {
    pub fn names_format(&self) -> bool {
        self.source.from.is_some() || self.codec.codec.is_some()
    }

    pub fn input(&self) -> Result<Input> {
        self.source
            .input(self.file.as_deref())
            .ok_or_else(|| eyre!("no input: name a file, pipe one in, or use --text or --hex"))
    }

    /// What to make of the input. Without `--from` it is `unspecified`, or plain if a codec is named.
    pub fn loader(&self, unspecified: Reading) -> Result<Loader> {
        let unspecified = if self.codec.codec.is_some() { Reading::Plain } else { unspecified };
        // Only a stream can be damaged.
        let unspecified = if self.source.has_marks() { Reading::Auto } else { unspecified };
        ensure!(
            !self.source.has_marks() || self.source.from != Some(Reading::Plain),
            "--damaged and --mapfile apply to a stream, and --from plain says that this is none"
        );
        let (reading, settings) =
            (self.source.from.clone().unwrap_or(unspecified), self.codec.settings());
        match (&self.codec.codec, &reading) {
            (Some(codec), _) => codec.check_writable(settings)?,
            (None, Reading::As(format)) => format.check(settings)?,
            (None, Reading::Plain) => Codec::from(Format::DEFAULT).check(settings)?,
            (None, _) => {}
        }
        let mut options = self.source.options(settings)?;
        // With a codec, the settings are meant for the new stream.
        if self.codec.codec.is_some() {
            let slips = self.source.typed(Settings::default()).map(|stream| stream.slips.into());
            (options.settings, options.slips) = (settings, slips);
        } else if self.source.tokens.is_some()
            && reading.named().is_some_and(|codec| codec.outermost().limits().is_some())
        {
            // Typed matches are held to these, even in a format whose reader takes none of them.
            uses::note_settings(settings, |parameter| {
                matches!(parameter, Parameter::Window | Parameter::MinMatch | Parameter::MaxMatch)
            });
        }
        Ok(Loader { reading, codec: self.codec.codec.clone(), options })
    }

    /// The same for a command that takes only streams, where a codec can only mean their format.
    pub fn stream_loader(&self) -> Result<Loader> {
        let mut args = self.clone();
        match (args.codec.codec.take(), &args.source.from) {
            (_, Some(Reading::Plain)) => {
                bail!("this command reads a stream, so --from plain does not apply")
            }
            (Some(_), Some(_)) => bail!(
                "this command does not compress; to recompress, use: lzscope encode --from … --codec …"
            ),
            (Some(format), None) => args.source.from = Some(Reading::As(format)),
            (None, _) => {}
        }
        args.loader(Reading::Auto)
    }
}

/// The time that the environment gives each search for a cause, if it does.
fn search_time() -> Result<Option<Duration>> {
    const NAME: &str = "LZSCOPE_SEARCH_SECONDS";

    let Some(typed) = std::env::var_os(NAME) else { return Ok(None) };
    let seconds = typed.to_str().and_then(|text| text.trim().parse().ok());
    Ok(Some(Duration::from_secs(seconds.ok_or_else(|| eyre!("{NAME} must be a whole number"))?)))
}
