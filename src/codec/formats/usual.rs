//! The formats and settings that are offered when the user names none.

use super::deflate::DEFLATE;
use super::gzip::{GZIP, ends_like_member};
use super::huf_lz77::HUF_LZ77;
use super::huffman::{HUFFMAN, JPACK};
use super::lz77::LZ77;
use super::packed::PACKED;
use super::rle::RLE;
use super::triples::TRIPLES;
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

/// Each family of formats once, and the two most used ones across their range of effort.
pub(crate) fn to_compare() -> Vec<(Codec, Settings)> {
    let families: [&[&Spec]; 9] = [
        &[&RLE],
        &[&LZ77],
        &[&TRIPLES],
        &[&PACKED],
        &[&HUFFMAN],
        &[&LZ77, &HUFFMAN],
        &[&HUF_LZ77],
        &[&JPACK],
        &[&GZIP],
    ];
    let efforts = [
        (&LZ77, 1, Parse::Greedy),
        (&LZ77, 9, Parse::Optimal),
        (&GZIP, 1, Parse::Greedy),
        (&GZIP, 6, Parse::Lazy),
        (&GZIP, 9, Parse::Lazy),
        (&GZIP, 6, Parse::Optimal),
    ];
    let families = families.map(|stages| (chain(stages), Settings::default()));
    let efforts = efforts.map(|(spec, level, parse)| {
        (chain(&[spec]), Settings { level: Some(level), parse: Some(parse), ..Settings::default() })
    });
    families.into_iter().chain(efforts).collect()
}
