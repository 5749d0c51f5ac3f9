//! libbrotli. Its port to Rust gives nearly the same bytes, but takes up to thirty times as long on
//! small files, which would mislead just those who compare codecs for the web.

use std::io;

use brotlic::{
    BrotliEncoder, BrotliEncoderOptions, CompressorWriter, DecompressorReader, Quality, WindowSize,
};

use super::{Library, Order, Output};
use crate::codec::Allowed;

pub(super) const LIBRARY: Library = Library {
    format: "brotli",
    name,
    levels: Allowed::any(0..=11, 11),
    windows: Allowed::powers_of_two(LEAST_WINDOW..=LARGEST_WINDOW, LARGEST_WINDOW),
    write,
    reader: |stream, _| Ok(Box::new(DecompressorReader::new(stream))),
};

const LEAST_WINDOW: usize = 1 << 10;
const LARGEST_WINDOW: usize = 1 << 24;
/// A match reaches this much less far than the power of two that the stream states.
const WINDOW_GAP: usize = 16;
/// The library tells no larger sizes apart.
const LARGEST_HINT: usize = 1 << 30;

fn name() -> String {
    let version = BrotliEncoder::version();
    format!("libbrotli {}.{}.{}", version >> 24, version >> 12 & 0xfff, version & 0xfff)
}

fn write(order: &Order, output: &mut Output) -> io::Result<()> {
    let whole_input = (order.plain.len() + WINDOW_GAP).next_power_of_two();
    let window = order.window.unwrap_or(whole_input.clamp(LEAST_WINDOW, LARGEST_WINDOW));
    let encoder = BrotliEncoderOptions::new()
        .quality(Quality::new(order.level as u8).map_err(io::Error::other)?)
        .window_size(WindowSize::new(window.ilog2() as u8).map_err(io::Error::other)?)
        .size_hint(order.plain.len().min(LARGEST_HINT) as u32)
        .build()
        .map_err(io::Error::other)?;
    let mut writer = CompressorWriter::with_encoder(encoder, output);
    order.feed(&mut writer)?;
    writer.into_inner().map(drop).map_err(|failure| failure.into_error())
}
