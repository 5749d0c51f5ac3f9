//! libzstd, writing a frame that states its size and has a checksum.

use std::io::{self, Read};

use zstd::stream::{Decoder, Encoder};

use super::{Library, Order, Output};
use crate::codec::{Allowed, MatchLimits};

pub(super) const LIBRARY: Library = Library {
    format: "zstd",
    name: || format!("libzstd {}", zstd::zstd_safe::version_string()),
    levels: Allowed::any(1..=22, 3),
    windows: Allowed::powers_of_two(1 << 10..=MatchLimits::LARGEST_WINDOW, 1 << 21),
    write,
    reader,
};

fn write(order: &Order, output: &mut Output) -> io::Result<()> {
    let mut encoder = Encoder::with_dictionary(output, order.level as i32, order.dictionary)?;
    encoder.include_checksum(true)?;
    encoder.set_pledged_src_size(Some(order.plain.len() as u64))?;
    if let Some(window) = order.window {
        encoder.window_log(window.ilog2())?;
    }
    order.feed(&mut encoder)?;
    encoder.finish().map(drop)
}

fn reader<'a>(stream: &'a [u8], dictionary: &[u8]) -> io::Result<Box<dyn Read + 'a>> {
    let mut decoder = Decoder::with_dictionary(stream, dictionary)?;
    decoder.window_log_max(MatchLimits::LARGEST_WINDOW.ilog2())?;
    Ok(Box::new(decoder))
}
