//! Helpers that let a test be written as data.

use std::io::{Seek, Write};
use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::large::LargeStream;
use super::{Allowed, Codec, Decoded, Format, Options, Parameter, Parse, Settings};
use crate::text::spaced_hex;

pub(crate) fn codec(name: &str) -> Codec {
    name.parse().unwrap()
}

/// A stream that is read as if it did not fit in memory.
pub(crate) fn large(name: &str, bytes: &[u8]) -> LargeStream {
    LargeStream::new(Arc::new(bytes.to_vec()), bytes, codec(name), Options::default()).unwrap()
}

pub(crate) fn bytes(hex: &str) -> Vec<u8> {
    hex::decode(hex.replace(' ', "")).unwrap()
}

pub(crate) fn encoded(name: &str, plain: &[u8]) -> Vec<u8> {
    codec(name).encode(plain, &Options::default()).unwrap()
}

pub(crate) fn encoded_hex(name: &str, plain: &[u8], settings: Settings) -> String {
    spaced_hex(&codec(name).encode(plain, &settings.into()).unwrap())
}

pub(crate) fn decoded(name: &str, hex: &str) -> Decoded {
    codec(name).decode(&bytes(hex), &Options::default()).unwrap()
}

/// Text of about this size with the repeats of real prose, the same for each seed.
pub(crate) fn prose(seed: u64, size: usize) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(seed);
    let word =
        |random: &mut fastrand::Rng| (0..random.usize(2..9)).map(|_| random.lowercase()).collect();
    let words: Vec<String> = (0..400).map(|_| word(&mut random)).collect();
    let mut text = Vec::new();
    while text.len() < size {
        let common = random.usize(1..=words.len());
        text.extend(words[random.usize(..common)].bytes());
        text.push(if random.u8(..12) == 0 { b'\n' } else { b' ' });
    }
    text.truncate(size);
    text
}

pub(crate) fn noise(seed: u64, size: usize) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..size).map(|_| random.u8(..)).collect()
}

/// A stream in hex and what reading it must give, with `?` for each unknown byte.
pub(crate) struct Case {
    stream: String,
    plain: String,
    settings: Settings,
    first_fault: Option<(&'static str, u64)>,
    warning: Option<&'static str>,
}

impl Case {
    pub fn new(stream: &str, plain: &str) -> Self {
        Self {
            stream: stream.into(),
            plain: plain.into(),
            settings: Settings::default(),
            first_fault: None,
            warning: None,
        }
    }

    pub fn fault(self, code: &'static str, bit: u64) -> Self {
        Self { first_fault: Some((code, bit)), ..self }
    }

    pub fn warning(self, code: &'static str) -> Self {
        Self { warning: Some(code), ..self }
    }

    pub fn with(mut self, change: impl FnOnce(&mut Settings)) -> Self {
        change(&mut self.settings);
        self
    }
}

#[track_caller]
pub(crate) fn check_reading(name: &str, cases: &[Case]) {
    for case in cases {
        let mut decoded = codec(name).decode(&bytes(&case.stream), &case.settings.into()).unwrap();
        decoded.unknown.fill_from(0, &mut decoded.bytes, b'?', &decoded.guessed);
        let found = (
            String::from_utf8_lossy(&decoded.bytes).into_owned(),
            decoded.faults.first().map(|fault| (fault.code.name(), fault.bit.0)),
            decoded.warnings.first().map(|warning| warning.code.name()),
        );
        assert_eq!(
            found,
            (case.plain.clone(), case.first_fault, case.warning),
            "{name}: {}",
            case.stream
        );
    }
}

/// The same cases on every run.
pub(crate) fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1977),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// Up to a few hundred bytes over a small alphabet, so full of runs, repeats and ties.
pub(crate) fn small_inputs() -> impl Strategy<Value = Vec<u8>> {
    let runs = |alphabet: u8| {
        prop::collection::vec((0..alphabet, prop_oneof![9 => 1..2usize, 1 => 2..30usize]), 0..90)
    };
    (1..6u8)
        .prop_flat_map(runs)
        .prop_map(|runs| runs.into_iter().flat_map(|(byte, count)| vec![byte; count]).collect())
}

/// Small inputs, and some that pass the 4096 bytes at which several formats change their ways.
pub(crate) fn inputs() -> impl Strategy<Value = Vec<u8>> {
    let mixed = (any::<u64>(), 0..6000usize, 0..600usize, small_inputs());
    let mixed = mixed.prop_map(|(seed, text, random, tail)| {
        [prose(seed, text), noise(seed, random), tail].concat()
    });
    prop_oneof![small_inputs(), mixed]
}

/// Any writable format or short chain, with settings that it allows.
pub(crate) fn setups() -> impl Strategy<Value = (Codec, Settings)> {
    let names: Vec<_> =
        Format::all().filter(|format| format.can_write()).map(Format::name).collect();
    let chain = |most: usize| prop::collection::vec(prop::sample::select(names.clone()), 1..=most);
    (prop_oneof![3 => chain(1), 1 => chain(3)], any::<u64>()).prop_map(|(stages, seed)| {
        let (codec, mut random) = (codec(&stages.join("+")), fastrand::Rng::with_seed(seed));
        let mut settings = Settings { parse: random.choice(Parse::ALL), ..Settings::default() };
        for parameter in Parameter::ALL {
            let allowed = codec.allowed(parameter).filter(|allowed| !allowed.range.is_empty());
            let Some(Allowed { range, only_powers_of_two, .. }) = allowed else { continue };
            let small = (range.start() + random.usize(..6)).min(*range.end());
            let value = [None, None, Some(small), Some(random.usize(range))][random.usize(..4)];
            *parameter.slot(&mut settings) =
                value.map(|value| if only_powers_of_two { 1 << value.ilog2() } else { value });
        }
        settings.max_match = settings.max_match.map(|max| max.max(settings.min_match.unwrap_or(0)));
        if codec.needs_widths() {
            let power = |value: usize| 1 << value.ilog2();
            (settings.window, settings.min_match) = (settings.window.map(power), None);
            let below_window = settings.window.unwrap_or(2048) / 2;
            settings.max_match = settings.max_match.map(|max| power(max).min(below_window));
        }
        // Stages can have ranges that do not meet.
        if codec.check(settings).is_err() {
            settings = Settings { parse: settings.parse, ..Settings::default() };
        }
        (codec, settings)
    })
}

/// The stream with a few bits flipped, bytes changed, added or removed, or its end cut off.
pub(crate) fn mutated(stream: &[u8], random: &mut fastrand::Rng) -> Vec<u8> {
    let mut stream = stream.to_vec();
    for _ in 0..random.usize(1..4) {
        // Headers and tables come first, and have the most rules to break.
        let reach = if random.bool() { stream.len().min(80) } else { stream.len() };
        let Some(at) = random.choice(0..reach) else { break };
        match random.u8(..8) {
            0..4 => stream[at] ^= 1 << random.u8(..8),
            4 => stream[at] = random.u8(..),
            5 => stream.insert(at, random.u8(..)),
            6 => drop(stream.drain(at..stream.len().min(at + random.usize(1..9)))),
            _ => stream.truncate(at),
        }
    }
    stream
}

/// The bytes as the one row of a grey image: after its filter byte, and a pixel lest it be empty.
pub(crate) fn as_row(plain: &[u8]) -> Vec<u8> {
    [&[0, 0], plain].concat()
}

/// A PNG of one row, whose zlib stream is cut into chunks of at most `chunk_bytes`.
pub(crate) fn png(row: &[u8], chunk_bytes: usize) -> Vec<u8> {
    png_with(
        &format!("{:08x} 00000001 08 00 00 00 00", row.len() - 1),
        &encoded("zlib", row),
        chunk_bytes,
    )
}

/// A PNG with this header, in hex, and this image data.
pub(crate) fn png_with(header: &str, zlib: &[u8], chunk_bytes: usize) -> Vec<u8> {
    let image = zlib.chunks(chunk_bytes).flat_map(|data| png_chunk(b"IDAT", data)).collect();
    let header = png_chunk(b"IHDR", &bytes(header));
    [b"\x89PNG\r\n\x1a\n".to_vec(), header, image, png_chunk(b"IEND", &[])].concat()
}

pub(crate) fn png_chunk(kind: &[u8; 4], data: &[u8]) -> Vec<u8> {
    let covered = [kind, data].concat();
    [&(data.len() as u32).to_be_bytes()[..], &covered, &crc32fast::hash(&covered).to_be_bytes()]
        .concat()
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum ZipStyle {
    Plain,
    Descriptors,
    Zip64,
}

/// An archive written by the `zip` crate. Entries whose names end in `.raw` are stored.
pub(crate) fn zip(style: ZipStyle, entries: &[(&str, &[u8])]) -> Vec<u8> {
    fn fill<W: Write + Seek>(mut writer: zip::ZipWriter<W>, wide: bool, entries: &[(&str, &[u8])]) {
        for (name, content) in entries {
            let method = if name.ends_with(".raw") {
                zip::CompressionMethod::Stored
            } else {
                zip::CompressionMethod::Deflated
            };
            let options = zip::write::SimpleFileOptions::default()
                .compression_method(method)
                .large_file(wide);
            writer.start_file(name, options).unwrap();
            writer.write_all(content).unwrap();
        }
        writer.finish().unwrap();
    }
    let mut file = std::io::Cursor::new(Vec::new());
    match style {
        ZipStyle::Descriptors => fill(zip::ZipWriter::new_stream(&mut file), false, entries),
        _ => fill(zip::ZipWriter::new(&mut file), matches!(style, ZipStyle::Zip64), entries),
    }
    file.into_inner()
}

pub(crate) fn zstd_of(plain: &[u8], level: i32) -> Vec<u8> {
    let mut compressor = zstd::bulk::Compressor::new(level).unwrap();
    compressor.include_checksum(true).unwrap();
    compressor.compress(plain).unwrap()
}

pub(crate) fn xz_of(plain: &[u8], level: u32) -> Vec<u8> {
    liblzma::encode_all(plain, level).unwrap()
}

pub(crate) fn lzma_of(plain: &[u8], level: u32) -> Vec<u8> {
    let options = liblzma::stream::LzmaOptions::new_preset(level).unwrap();
    through_liblzma(plain, liblzma::stream::Stream::new_lzma_encoder(&options).unwrap())
}

pub(crate) fn through_liblzma(plain: &[u8], encoder: liblzma::stream::Stream) -> Vec<u8> {
    let mut writer = liblzma::write::XzEncoder::new_stream(Vec::new(), encoder);
    writer.write_all(plain).unwrap();
    writer.finish().unwrap()
}

/// A Brotli stream that takes most of its bytes from the format's list of words.
pub(crate) fn brotli_words() -> Vec<u8> {
    brotli_of(b"The international development of government information", 11, 22)
}

pub(crate) fn brotli_of(plain: &[u8], quality: u32, window_bits: u32) -> Vec<u8> {
    let mut writer = brotli::CompressorWriter::new(Vec::new(), 4096, quality, window_bits);
    writer.write_all(plain).unwrap();
    writer.into_inner()
}

/// Without its longest match, DEFLATE is Deflate64 too.
fn deflate64(plain: &[u8]) -> Vec<u8> {
    let settings = Settings { max_match: Some(257), ..Settings::default() };
    codec("deflate").encode(plain, &settings.into()).unwrap()
}

/// Sound streams of this content in a format that we do not write.
fn written_elsewhere(format: Format, plain: &[u8]) -> Vec<Vec<u8>> {
    let (first, second) = plain.split_at(plain.len() * 9 / 10);
    let chunk = |plain: &[u8]| {
        let raw = snap::raw::Encoder::new().compress_vec(plain).unwrap();
        let size = (raw.len() as u32).to_be_bytes();
        if plain.is_empty() { Vec::new() } else { [&size[..], &raw].concat() }
    };
    match format.name() {
        "png" => vec![png(&as_row(plain), 97)],
        "zip" => [ZipStyle::Plain, ZipStyle::Descriptors, ZipStyle::Zip64]
            .map(|style| zip(style, &[("a.txt", first), ("b.raw", second)]))
            .into(),
        "zstd" => vec![zstd_of(plain, 3)],
        "xz" => vec![xz_of(plain, 1)],
        "lzma" => vec![lzma_of(plain, 1)],
        "brotli" => vec![brotli_of(plain, 9, 22)],
        "deflate64" => vec![deflate64(plain)],
        "mozlz4" => {
            let size = (plain.len() as u32).to_le_bytes();
            vec![[b"mozLz40\0", &size[..], &encoded("lz4-block", plain)].concat()]
        }
        "snappy-xerial" => {
            vec![
                [b"\x82SNAPPY\0\0\0\0\x01\0\0\0\x01".to_vec(), chunk(first), chunk(second)]
                    .concat(),
            ]
        }
        "snappy-hadoop" => {
            vec![[(plain.len() as u32).to_be_bytes().into(), chunk(first), chunk(second)].concat()]
        }
        name => panic!("{name} has no writer, so the tests need another way to make its streams"),
    }
}

/// A sound stream of every format for this content, with the name to read it by.
pub(crate) fn stream_of_each_format(plain: &[u8]) -> Vec<(&'static str, Vec<u8>)> {
    const CHAIN: &str = "rle+lz77+huffman";

    let (ours, others): (Vec<_>, Vec<_>) = Format::all().partition(|format| format.can_write());
    let written = ours.into_iter().map(Format::name).chain([CHAIN]);
    let mut streams: Vec<_> = written.map(|name| (name, encoded(name, plain))).collect();
    for format in others {
        streams.extend(
            written_elsewhere(format, plain).into_iter().map(|stream| (format.name(), stream)),
        );
    }
    streams
}

/// [`inputs`], and those that writers get wrong: none, ends in a match, and runs past every limit.
pub(crate) fn hard_inputs() -> impl Strategy<Value = Vec<u8>> {
    let echoed = (inputs(), 0..40usize).prop_map(|(plain, count)| {
        [&plain[..], &plain[plain.len().saturating_sub(count)..]].concat()
    });
    let long_run = (small_inputs(), 60_000..200_000usize, small_inputs())
        .prop_map(|(head, count, tail)| [head, vec![b'z'; count], tail].concat());
    prop_oneof![1 => Just(Vec::new()), 8 => inputs(), 4 => echoed, 2 => long_run]
}

/// Any parse at any level.
pub(crate) fn efforts() -> impl Strategy<Value = Settings> {
    (1..=9usize, prop::sample::select(&Parse::ALL[..])).prop_map(|(level, parse)| Settings {
        level: Some(level),
        parse: Some(parse),
        ..Settings::default()
    })
}

pub(crate) fn encoded_with(name: &str, plain: &[u8], settings: Settings) -> Vec<u8> {
    codec(name).encode(plain, &settings.into()).unwrap()
}

/// What a stream decodes to, which must have no fault and no warning.
#[track_caller]
pub(crate) fn plain_of(name: &str, stream: &[u8]) -> Vec<u8> {
    let decoded = codec(name).decode(stream, &Options::default()).unwrap();
    assert_eq!((&decoded.faults[..], &decoded.warnings[..]), (&[][..], &[][..]), "{name}");
    decoded.bytes
}

/// Holds a reader against another on a changed stream: it passes nothing silently that the other
/// refuses, and gives no other bytes for what both take.
#[track_caller]
pub(crate) fn assert_agrees(name: &str, stream: &[u8], theirs: Option<Vec<u8>>) {
    let options = Options { max_size: 1 << 24, ..Options::default() };
    let Ok(ours) = codec(name).decode(stream, &options) else { return };
    let agrees = match theirs {
        Some(bytes) => !ours.is_sound() || ours.bytes == bytes,
        None => !ours.is_sound() || !ours.warnings.is_empty(),
    };
    assert!(agrees, "{name}: {}", hex::encode(&stream[..stream.len().min(200)]));
}
