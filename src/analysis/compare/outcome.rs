//! What one encoder made of some data.

use std::time::Duration;

use super::{Setup, Stopwatch};
use crate::analysis::flags;
use crate::codec::read::OnFault;
use crate::codec::{Codec, Decoded, Error, FaultCode, Format, Options, detect};
use crate::model::ratio;
use crate::text::{grouped, percent};

/// An outcome, or why there is none.
pub(crate) type Measured = Result<Outcome, String>;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Outcome {
    pub plain_bytes: usize,
    pub stream_bytes: usize,
    pub verdict: Verdict,
    /// `None` for a stream that existed already.
    pub encode_time: Option<Duration>,
    /// That of [`Codec::decode_by_reference`]. Like the tokens, it is known only of a verified stream.
    pub decode_time: Option<Duration>,
    pub tokens: Option<u64>,
    /// What another program's output turned out to be.
    pub format: Option<Format>,
    /// The same for a format that we know only by its signature.
    pub unread_format: Option<&'static str>,
}

/// From the best to the worst.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Verdict {
    /// Our reader decoded the stream to the data, without a fault.
    Verified,
    /// We have no reader for it, lack what it needs, or cannot account for all of its bytes.
    #[default]
    Unverified,
    /// It has a fault, or decodes to something else.
    Wrong,
}

/// An outcome in words, with a dash for what is not known. The speeds are in MB/s.
pub(crate) struct Figures {
    pub bytes: String,
    pub ratio: String,
    pub tokens: String,
    pub encode: String,
    pub decode: String,
}

impl Figures {
    pub fn headings() -> Self {
        let [bytes, ratio, tokens, encode, decode] =
            ["bytes", "ratio", "tokens", "encode", "decode"].map(String::from);
        Self { bytes, ratio, tokens, encode, decode }
    }
}

impl Verdict {
    /// What a row must say of itself, if it is not verified.
    pub fn warning(self) -> Option<&'static str> {
        match self {
            Self::Verified => None,
            Self::Unverified => {
                Some("unverified: lzscope cannot tell that it holds just the input")
            }
            Self::Wrong => Some("does not decode to the input"),
        }
    }
}

impl Outcome {
    /// Encodes, verifies, and times both ways.
    pub fn measure(plain: &[u8], setup: &Setup, options: &Options, watch: &Stopwatch) -> Measured {
        let options = &Options { max_size: usize::MAX, ..options.with_settings(setup.settings) };
        let (stream, time) = watch.time(|| setup.codec.encode(plain, options)).map_err(reason)?;
        let outcome = Self::of_stream(&stream, &setup.codec, plain, options, watch)?;
        Ok(Self { encode_time: Some(time), ..outcome })
    }

    /// The same for a stream that exists already.
    pub fn of_stream(
        stream: &[u8],
        codec: &Codec,
        plain: &[u8],
        options: &Options,
        watch: &Stopwatch,
    ) -> Measured {
        let read = || codec.read(stream, OnFault::Stop, options);
        let (decoded, our_time) = watch.time(read).map_err(reason)?;
        if !decoded.is_sound() || decoded.bytes != plain {
            return Ok(Self::unread(stream, plain, Verdict::Wrong));
        }
        let tokens = Some(decoded.tokens);
        drop(decoded);
        let decode_time = if codec.uses_library() {
            // A library may refuse what we only warn of, such as bytes after the end.
            let timed = watch.time(|| codec.decode_by_reference(stream, plain.len(), options));
            timed.ok().filter(|(bytes, _)| bytes == plain).map(|(_, time)| time)
        } else {
            Some(our_time)
        };
        Ok(Self { tokens, decode_time, ..Self::unread(stream, plain, Verdict::Verified) })
    }

    /// The same for what another program wrote, in a format that is not known beforehand.
    ///
    /// A format that gives the very input back needs no other sign. But the output is called wrong
    /// only if a signature says what it is, and nothing that we lack is to blame.
    pub fn of_output(
        output: &[u8],
        plain: &[u8],
        options: &Options,
        watch: &Stopwatch,
    ) -> Measured {
        /// A layer inside another may be a little larger than the plain bytes.
        const SLACK: usize = 1 << 16;

        if output == plain {
            let stored = Self::unread(output, plain, Verdict::Verified);
            return Ok(Self { format: Some(Format::STORED), ..stored });
        }
        let options = &Options { max_size: 2 * plain.len() + SLACK, ..options.clone() };
        let read = |format: Format| Codec::from(format).read(output, OnFault::Stop, options);
        let is_right = |decoded: &Decoded| decoded.is_sound() && decoded.bytes == plain;
        let gives_input = |format: &Format| {
            read(*format).is_ok_and(|decoded| is_right(&decoded) && decoded.unchecked_bits() == 0)
        };
        let stated = detect::by_signature(output);
        if let Some(format) = stated.into_iter().chain(Format::all()).find(gives_input) {
            let outcome = Self::of_stream(output, &format.into(), plain, options, watch)?;
            return Ok(Self { format: Some(format), ..outcome });
        }
        // A stream need not say that it was written with a dictionary.
        let is_beyond_us = |code| match code {
            FaultCode::Unsupported | FaultCode::NeedsDictionary => true,
            FaultCode::BeforeStart | FaultCode::BeyondWindow => {
                stated.is_some_and(Format::takes_dictionary)
            }
            _ => false,
        };
        let verdict = match stated.map(read) {
            Some(Ok(decoded)) if is_right(&decoded) => Verdict::Unverified,
            None => Verdict::Unverified,
            Some(Ok(decoded)) if decoded.faults.iter().any(|fault| is_beyond_us(fault.code)) => {
                Verdict::Unverified
            }
            Some(Ok(_) | Err(Error::OutputTooLarge(_))) => Verdict::Wrong,
            Some(Err(_)) => Verdict::Unverified,
        };
        let unread_format = detect::unread_format(output);
        Ok(Self { format: stated, unread_format, ..Self::unread(output, plain, verdict) })
    }

    /// The baseline: so many bytes, kept as they are.
    pub fn stored(bytes: usize) -> Self {
        Self { plain_bytes: bytes, stream_bytes: bytes, ..Self::default() }
    }

    /// The outcome if it is verified, and else why not.
    pub fn if_verified(result: &Measured) -> Result<Self, &str> {
        let outcome = result.as_ref().map_err(String::as_str)?;
        outcome.verdict.warning().map_or(Ok(*outcome), Err)
    }

    fn unread(stream: &[u8], plain: &[u8], verdict: Verdict) -> Self {
        Self { plain_bytes: plain.len(), stream_bytes: stream.len(), verdict, ..Self::default() }
    }

    /// The sum of two files' outcomes. What is not known of one is not known of both.
    pub fn plus(self, other: Self) -> Self {
        Self {
            plain_bytes: self.plain_bytes + other.plain_bytes,
            stream_bytes: self.stream_bytes + other.stream_bytes,
            verdict: self.verdict.max(other.verdict),
            encode_time: self.encode_time.zip(other.encode_time).map(|(one, two)| one + two),
            decode_time: self.decode_time.zip(other.decode_time).map(|(one, two)| one + two),
            tokens: self.tokens.zip(other.tokens).map(|(one, two)| one + two),
            unread_format: self.unread_format.filter(|_| self.unread_format == other.unread_format),
            // The stream of an empty file can fit several formats.
            format: match (self.plain_bytes, other.plain_bytes) {
                (0, _) => other.format,
                (_, 0) => self.format,
                _ => self.format.filter(|_| self.format == other.format),
            },
        }
    }

    pub fn ratio(&self) -> Option<f64> {
        ratio(self.stream_bytes, self.plain_bytes)
    }

    pub fn figures(&self) -> Figures {
        Figures {
            bytes: grouped(self.stream_bytes),
            ratio: percent(self.ratio()),
            tokens: self.tokens.map_or("–".into(), grouped),
            encode: self.speed(self.encode_time),
            decode: self.speed(self.decode_time),
        }
    }

    /// How fast the plain bytes went by in this time.
    fn speed(&self, time: Option<Duration>) -> String {
        match self.plain_bytes as f64 / 1e6 / time.unwrap_or_default().as_secs_f64() {
            speed if !speed.is_normal() => "–".into(),
            speed @ 100.0.. => format!("{speed:.0}"),
            speed @ 1.0.. => format!("{speed:.1}"),
            speed => format!("{speed:.2}"),
        }
    }
}

fn reason(error: Error) -> String {
    flags::error(&error)
}
