//! liblzma, writing one block with a CRC-64.

use std::io;

use liblzma::bufread::XzDecoder;
use liblzma::stream::{Check, Filters, LzmaOptions, Stream};
use liblzma::write::XzEncoder;
use liblzma_sys::{LZMA_VERSION_MAJOR, LZMA_VERSION_MINOR, LZMA_VERSION_PATCH};

use super::{Library, Order, Output};
use crate::codec::Allowed;

pub(super) const LIBRARY: Library = Library {
    format: "xz",
    name: || format!("liblzma {LZMA_VERSION_MAJOR}.{LZMA_VERSION_MINOR}.{LZMA_VERSION_PATCH}"),
    levels: Allowed::any(0..=9, 6),
    windows: Allowed::any(4 << 10..=1536 << 20, 8 << 20),
    write,
    reader: |stream, _| Ok(Box::new(XzDecoder::new_multi_decoder(stream))),
};

/// The encoder takes ten times its window in memory, however short the input. So a window beyond
/// this one, which is that of level 9, is cut down to what the input can use.
const LARGEST_IDLE_WINDOW: usize = 64 << 20;

fn write(order: &Order, output: &mut Output) -> io::Result<()> {
    let mut options = LzmaOptions::new_preset(order.level as u32)?;
    if let Some(window) = order.window {
        options.dict_size(window.min(order.plain.len().max(LARGEST_IDLE_WINDOW)) as u32);
    }
    let stream = Stream::new_stream_encoder(Filters::new().lzma2(&options), Check::Crc64)?;
    let mut encoder = XzEncoder::new_stream(output, stream);
    order.feed(&mut encoder)?;
    encoder.finish().map(drop)
}
