//! The formats and settings that are offered when the user names none.

use super::brotli::BROTLI;
use super::deflate::DEFLATE;
use super::gzip::{GZIP, ends_like_member};
use super::huffman::HUFFMAN;
use super::lz4::LZ4;
use super::lz77::LZ77;
use super::rle::RLE;
use super::xz::XZ;
use super::zstd::ZSTD;
use super::{Format, Spec};
use crate::codec::{Codec, Parse, Settings};

fn chain(stages: &[&'static Spec]) -> Codec {
    Codec::of_stages(stages.iter().map(|&spec| Format(spec)))
}

/// The formats that most people have heard of.
pub(crate) fn best_known() -> [Codec; 3] {
    [&RLE, &LZ77, &GZIP].map(|spec| chain(&[spec]))
}

/// The format to read DEFLATE blocks in that have lost their header.
pub(crate) fn headless(stream: &[u8]) -> Format {
    Format(if ends_like_member(stream) { &GZIP } else { &DEFLATE })
}

/// The chains that are worth a look before any other.
pub(crate) fn chains() -> [Codec; 3] {
    [chain(&[&RLE, &LZ77]), chain(&[&LZ77, &HUFFMAN]), chain(&[&RLE, &LZ77, &HUFFMAN])]
}

/// What people choose between, each at a few levels, beside the two textbook formats.
///
/// They are listed from the quickest to the slowest, so that a large input has most of its answers early.
pub(crate) fn to_compare() -> Vec<(Codec, Settings)> {
    let (lazy, optimal) = (Some(Parse::Lazy), Some(Parse::Optimal));
    let rows = [
        (&RLE, None, None),
        (&LZ77, None, None),
        (&LZ4, Some(1), None),
        (&GZIP, Some(1), None),
        (&ZSTD, Some(1), None),
        (&ZSTD, Some(3), None),
        (&BROTLI, Some(1), None),
        (&LZ4, Some(6), None),
        (&ZSTD, Some(9), None),
        (&BROTLI, Some(5), None),
        (&GZIP, Some(6), lazy),
        (&XZ, Some(1), None),
        (&LZ4, Some(9), lazy),
        (&XZ, Some(6), None),
        (&XZ, Some(9), None),
        (&GZIP, Some(9), optimal),
        (&ZSTD, Some(19), None),
        (&BROTLI, Some(11), None),
    ];
    let writable = rows.into_iter().filter(|(spec, ..)| Format(spec).can_write());
    writable
        .map(|(spec, level, parse)| {
            (chain(&[spec]), Settings { level, parse, ..Settings::default() })
        })
        .collect()
}
