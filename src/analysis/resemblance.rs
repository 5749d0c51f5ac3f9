//! Whether bytes that were taken as plain look like a stream after all.
//!
//! Nobody asked, so this looks only at the start, and wants more evidence than `--from auto` does.

use crate::codec::{Codec, Evidence, FaultCode, Format, Options, detect};
use crate::spelled::Spelling;

/// So many of the first bytes are looked at.
const SAMPLE_BYTES: usize = 16 << 10;
/// Enough text to spell most of a sample, even as a dump.
const TEXT_BYTES: usize = 64 << 10;
/// A text with fields cannot be read in part, and is read whole up to this size.
const WHOLE_TEXT_BYTES: usize = 1 << 20;
/// More than DEFLATE can make of a sample.
const MOST_OUTPUT_BYTES: usize = 1100 * SAMPLE_BYTES;

/// A way to read the bytes as a stream. It is always a guess.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Resemblance {
    /// How the stream is spelled, if the bytes are text.
    pub spelling: Option<Spelling>,
    pub format: Format,
    /// Whether the stream bears no mark of the format, and merely fits it.
    pub is_format_guessed: bool,
    is_damaged: bool,
}

impl Resemblance {
    pub fn of(bytes: &[u8], options: &Options) -> Option<Self> {
        let options = Options { max_size: MOST_OUTPUT_BYTES, ..options.quiet() };
        let as_text = |spelling| {
            let spelled = spelled_start(spelling, bytes)?;
            let found = Self::of_stream(&spelled, bytes.len() > TEXT_BYTES, &options)?;
            Some(Self { spelling: Some(spelling), ..found })
        };
        Self::of_stream(bytes, false, &options)
            .or_else(|| Spelling::ALL.into_iter().find_map(as_text))
    }

    fn of_stream(bytes: &[u8], goes_on: bool, options: &Options) -> Option<Self> {
        let sample = &bytes[..bytes.len().min(SAMPLE_BYTES)];
        let goes_on = goes_on || sample.len() < bytes.len();
        let found = detect::detect(sample, options).ok()??;
        let format = found.format;
        let decoded = Codec::from(format).decode(sample, options).ok()?;
        let is_damaged =
            decoded.faults.iter().any(|fault| !goes_on || fault.code != FaultCode::Truncated);
        let is_likely = match format.evidence() {
            // The end of a sample is not the end of the file, by which an archive is known.
            Evidence::Signature(test) => test(sample),
            Evidence::Header(_) if format.has_checksum() => true,
            _ => {
                !is_damaged
                    && decoded.warnings.is_empty()
                    && detect::is_convincing(format, sample, &decoded)
            }
        };
        let is_format_guessed = found.is_guess;
        is_likely.then_some(Self { spelling: None, format, is_format_guessed, is_damaged })
    }

    /// Such as `base64 text of damaged gzip data`.
    pub fn description(&self) -> String {
        let text = self.spelling.map(|spelling| format!("{} of ", spelling.noun()));
        let damaged = if self.is_damaged { "damaged " } else { "" };
        format!("{}{damaged}{} data", text.unwrap_or_default(), self.format.name())
    }
}

/// What the start of a text spells. The cut may fall within a line, a byte or a pair of braces.
fn spelled_start(spelling: Spelling, text: &[u8]) -> Option<Vec<u8>> {
    let read =
        |text: &[u8]| spelling.read(text, MOST_OUTPUT_BYTES).ok().map(|spelled| spelled.bytes);
    let has_fields = matches!(spelling, Spelling::Json | Spelling::Url);
    if has_fields {
        return if text.len() <= WHOLE_TEXT_BYTES { read(text) } else { None };
    }
    if text.len() <= TEXT_BYTES {
        return read(text);
    }
    let last =
        |mark| memchr::memrchr(mark, &text[..TEXT_BYTES]).filter(|&end| end > TEXT_BYTES / 2);
    match last(b'\n').or_else(|| last(b',')) {
        Some(end) => read(&text[..end]).or_else(|| read(&[&text[..end], b"}"].concat())),
        None => (TEXT_BYTES - 3..=TEXT_BYTES).find_map(|end| read(&text[..end])),
    }
}

#[cfg(test)]
mod tests {
    use base64::Engine;
    use base64::engine::general_purpose::STANDARD;

    use super::*;
    use crate::codec::testing::{encoded, prose};

    fn described(bytes: impl AsRef<[u8]>) -> String {
        Resemblance::of(bytes.as_ref(), &Options::default())
            .map(|found| found.description())
            .unwrap_or_default()
    }

    #[test]
    fn streams_and_their_spellings_are_noticed_at_any_size() {
        for size in [2000, 400_000] {
            let plain = prose(1, size);
            let gzip = encoded("gzip", &plain);
            assert_eq!(described(STANDARD.encode(&gzip)), "base64 text of gzip data");
            assert_eq!(described(hex::encode(&gzip)), "hex text of gzip data");
            assert_eq!(described(format!("{gzip:?}")), "decimal text of gzip data");
            assert_eq!(described(encoded("lz77", &plain)), "lz77 data");
            assert_eq!(described(encoded("deflate", &plain)), "deflate data");
        }
    }

    #[test]
    fn a_damaged_zlib_stream_is_noticed() {
        for size in [200, 2000] {
            let mut stream = encoded("zlib", &prose(1, size));
            assert_eq!(described(&stream[..stream.len() - 9]), "damaged zlib data");
            let middle = stream.len() / 2;
            stream[middle] ^= 0x10;
            assert_eq!(described(stream), "damaged zlib data");
        }
    }

    #[test]
    fn other_data_looks_like_nothing() {
        let mut random = fastrand::Rng::with_seed(1);
        for size in [0, 1, 7, 100, 5000, 100_000] {
            let noise: Vec<u8> = (0..size).map(|_| random.u8(..)).collect();
            let texts = [STANDARD.encode(&noise), hex::encode(&noise), "x^2 + y ".repeat(size)];
            let samples = [prose(1, size), vec![0; size], noise];
            for bytes in samples.into_iter().chain(texts.map(String::into_bytes)) {
                assert_eq!(described(bytes), "", "{size}");
            }
        }
    }
}
