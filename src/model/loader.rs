//! From the bytes of a file and the user's wishes to a model.

use std::sync::Arc;

use super::build::Extent;
use super::{Doubts, Model};
use crate::codec::read::OnFault;
use crate::codec::{Codec, Error, Fault, Format, Options, Settings, detect};

/// A preview of plain bytes compresses so many, which is quick under any settings.
const PREVIEW_PLAIN_BYTES: usize = 8 << 10;

/// What the input is taken to be.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Reading {
    Plain,
    /// A stream if it says so itself, and else plain.
    Declared,
    /// A stream, in a format to be guessed.
    Auto,
    As(Codec),
}

impl Reading {
    pub fn named(&self) -> Option<&Codec> {
        if let Self::As(codec) = self { Some(codec) } else { None }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Loader {
    pub reading: Reading,
    /// What to compress the plain bytes with. A stream stays as it is if this is `None`.
    pub codec: Option<Codec>,
    pub options: Options,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum OpenError {
    #[error("the input is in no known format")]
    UnknownFormat,
    #[error("the input {}", if *.0 == 0 { "is empty" } else { "has nothing but zeros" })]
    Blank(usize),
    #[error("this is {0} data, which lzscope does not read yet")]
    UnreadFormat(&'static str),
    #[error("{}: {}", .0.code, .0.message)]
    Damaged(Box<Fault>),
    #[error(transparent)]
    Codec(#[from] Error),
}

/// A result, with anything the user should know about how it came about.
pub(crate) struct Opened<T> {
    pub value: T,
    pub remark: Option<Remark>,
    /// How many bytes of the input lie outside its stream, if only the plain bytes were kept.
    pub left_out_bytes: u64,
}

pub(crate) enum Remark {
    /// The input is in this format, which is not read, and so was taken as plain.
    Unread(&'static str),
    Detected(detect::Detected),
}

impl<T> Opened<T> {
    pub fn is_format_guessed(&self) -> bool {
        matches!(&self.remark, Some(Remark::Detected(found)) if found.is_guess)
    }

    fn doubts(&self) -> Doubts {
        Doubts { is_format_guessed: self.is_format_guessed(), ..Doubts::default() }
    }

    fn try_map<U>(
        self,
        next: impl FnOnce(T) -> Result<U, OpenError>,
    ) -> Result<Opened<U>, OpenError> {
        let Self { value, remark, left_out_bytes } = self;
        Ok(Opened { value: next(value)?, remark, left_out_bytes })
    }
}

impl Loader {
    /// The format of the input, or `None` if it is plain.
    pub fn input_format(&self, input: &[u8]) -> Result<Opened<Option<Codec>>, OpenError> {
        let (unread, unmarked) = (detect::unread_format(input), self.options.for_other_stream());
        let (value, remark) = match &self.reading {
            Reading::Plain => (None, None),
            Reading::As(codec) => (Some(codec.clone()), None),
            Reading::Declared => {
                (detect::declared(input, &unmarked).map(Codec::from), unread.map(Remark::Unread))
            }
            Reading::Auto => {
                let refusal = || match unread {
                    Some(name) => OpenError::UnreadFormat(name),
                    None if detect::is_blank(input) => OpenError::Blank(input.len()),
                    None => OpenError::UnknownFormat,
                };
                let detected = detect::detect(input, &unmarked)?.ok_or_else(refusal)?;
                (Some(detected.format.into()), Some(Remark::Detected(detected)))
            }
        };
        if let Some(codec) = value.as_ref().filter(|_| self.codec.is_none()) {
            codec.check(self.options.settings)?;
        }
        Ok(Opened { value, remark, left_out_bytes: 0 })
    }

    /// The plain bytes: the input itself, or what it decodes to without a fault.
    pub fn plain(&self, input: Vec<u8>) -> Result<Opened<Vec<u8>>, OpenError> {
        self.unpack(self.input_format(&input)?, input)
    }

    pub fn model(&self, input: Vec<u8>) -> Result<Opened<Model>, OpenError> {
        let format = self.input_format(&input)?;
        let doubts = format.doubts();
        match format.value.clone().filter(|_| self.codec.is_none()) {
            Some(codec) => format
                .try_map(|_| Ok(Model::read(input, &codec, &self.options)?.with_doubts(doubts))),
            None => (self.unpack(format, input)?)
                .try_map(|plain| Ok(Model::encode(plain, &self.target(), &self.options)?)),
        }
    }

    /// A model of the first screenful, given only the start of the input.
    pub fn preview(&self, start: &[u8]) -> Result<Model, OpenError> {
        let mut plain = start;
        let opened;
        let found = self.input_format(start)?;
        if let Some(format) = &found.value {
            opened = Model::build(
                Arc::new(start.to_vec()),
                format,
                &self.reading_options(),
                Extent::Preview,
            )?;
            if self.codec.is_none() {
                return Ok(opened.with_doubts(found.doubts()));
            }
            plain = opened.plain();
        }
        let plain = plain[..plain.len().min(PREVIEW_PLAIN_BYTES)].to_vec();
        let model = Model::encode(plain, &self.target(), &self.options)?;
        Ok(Model { is_partial: true, ..model })
    }

    pub fn target(&self) -> Codec {
        self.codec.clone().unwrap_or_else(|| Format::DEFAULT.into())
    }

    fn unpack(
        &self,
        Opened { value: format, remark, .. }: Opened<Option<Codec>>,
        input: Vec<u8>,
    ) -> Result<Opened<Vec<u8>>, OpenError> {
        let Some(format) = format else {
            return Ok(Opened { value: input, remark, left_out_bytes: 0 });
        };
        let decoded = format.read(&input, OnFault::Stop, &self.reading_options())?;
        let left_out_bytes = decoded.unchecked_bits() / 8;
        match decoded.faults.into_iter().next() {
            Some(fault) => Err(OpenError::Damaged(fault.into())),
            None => Ok(Opened { value: decoded.bytes, remark, left_out_bytes }),
        }
    }

    /// When the settings are meant for the new stream, the old one is held to none of them.
    /// Only the widths of fields are taken for it, since it cannot be read without.
    fn reading_options(&self) -> Options {
        let any_tokens =
            Settings { window: Some(usize::MAX), min_match: Some(1), ..Settings::default() };
        let needs_widths = matches!(&self.reading, Reading::As(codec) if codec.needs_widths());
        if self.codec.is_some() && !needs_widths {
            self.options.with_settings(any_tokens)
        } else {
            self.options.clone()
        }
    }
}
