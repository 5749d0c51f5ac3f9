use super::*;
use crate::codec::testing::{ZipStyle, bytes, encoded, noise, prose, stream_of_each_format, zip};

const SIGNED: [&str; 12] = [
    "huf-lz77",
    "zlib",
    "gzip",
    "png",
    "zip",
    "lz4",
    "mozlz4",
    "snappy",
    "snappy-xerial",
    "yaz0",
    "zstd",
    "xz",
];

fn is_fallback(format: Format) -> bool {
    matches!(format.evidence(), Evidence::Fallback(_) | Evidence::None)
}

fn detected(stream: &[u8]) -> Option<Detected> {
    detect(stream, &Options::default()).unwrap()
}

fn guessed(stream: &[u8]) -> Option<&'static str> {
    detected(stream).map(|found| found.format.name())
}

#[test]
fn every_format_is_recognised_and_only_a_mark_makes_it_a_fact() {
    let plain = [prose(1, 9000), vec![b'-'; 40]].concat();
    for (name, stream) in
        stream_of_each_format(&plain).into_iter().filter(|(name, _)| !name.contains('+'))
    {
        let has_signature = SIGNED.contains(&name);
        let expected = match name {
            "heatshrink" | "packbits" => None,
            "deflate64" => Some("deflate"),
            _ => Some(name),
        };
        assert_eq!(
            detected(&stream).map(|found| (found.format.name(), found.is_guess)),
            expected.map(|name| (name, !has_signature))
        );
        assert_eq!(declared(&stream, &Options::default()).is_some(), has_signature, "{name}");
        let found =
            find_stream(&[noise(1, 999), stream].concat()).map(|(at, format)| (at, format.name()));
        assert_eq!(found, has_signature.then_some((999, name)));
    }
}

#[test]
fn streams_of_zeros_and_of_single_bytes_are_still_recognised() {
    for plain in [&[0][..], &[0; 2], &[0; 3], &[0; 9000], b"A", b"ABAB", &[0xff, 0x00]] {
        for format in Format::all().filter(|format| format.can_write() && !is_fallback(*format)) {
            let stream = encoded(format.name(), plain);
            let found =
                detected(&stream).unwrap_or_else(|| panic!("{format:?} of {} bytes", plain.len()));
            assert!(
                [&[found.format][..], &found.twins, &found.rivals].concat().contains(&format),
                "{format:?}: {found:?}"
            );
        }
    }
}

#[test]
fn a_damaged_stream_is_still_recognised() {
    let plain = [prose(1, 9000), vec![b'-'; 40]].concat();
    for name in ["lz77", "triples", "deflate", "zlib"] {
        let stream = encoded(name, &plain);
        assert_eq!(guessed(&stream[..stream.len() - 3]), Some(name));
    }
    for one_bad_distance in ["0041 0042 0043 0044 01000903", "0041 0042 0043 0044 01010203"] {
        assert_eq!(guessed(&bytes(one_bad_distance)), Some("lz77"));
    }
}

#[test]
fn other_data_is_no_stream() {
    let mut guesses = 0;
    for seed in 0..1000 {
        assert_eq!(guessed(&prose(seed, 300)), None);
        let found = detected(&noise(seed, 3000));
        assert!(found.as_ref().is_none_or(|found| found.is_guess), "seed {seed}");
        guesses += usize::from(found.is_some());
    }
    assert!(guesses <= 5, "{guesses} in a thousand");
    assert_eq!(find_stream(&noise(1, 4 << 20)), None);
    for blank in [
        vec![],
        vec![0; 4096],
        [vec![0; 4096], bytes("0041")].concat(),
        [vec![0; 4096], prose(1, 50)].concat(),
    ] {
        assert_eq!(guessed(&blank), None);
    }
    let utf16 = String::from_utf8(prose(1, 900))
        .unwrap()
        .encode_utf16()
        .flat_map(u16::to_be_bytes)
        .collect();
    let table = (0..200u8)
        .flat_map(|number| [[number % 3, 0, 0, 0, number, 0, 0, 0], [0; 8], [0; 8]].concat())
        .collect();
    assert_eq!([[vec![0xfe, 0xff], utf16].concat(), table].map(|file| guessed(&file)), [None; 2]);
    assert_eq!(declared(b"x^2 + y^2 is not zlib", &Options::default()), None);
    assert_eq!([unread_format(b"BZh91AY"), unread_format(b"BZh, he said")], [Some("bzip2"), None]);
}

#[test]
fn every_format_that_fits_is_named() {
    let others = |hex| {
        detected(&bytes(hex)).map(|found| format!("{:?} {:?}", found.twins, found.rivals)).unwrap()
    };
    assert_eq!(others("0041 0042"), "[lz77] []");
    assert_eq!(others("0000 0000 0000 0000 0041"), "[lz77] [triples]");
}

#[test]
fn what_reads_from_the_first_byte_outranks_an_archive_at_the_end() {
    let archive = zip(ZipStyle::Plain, &[("a.raw", &noise(1, 3000))]);
    for name in ["zlib", "deflate", "gzip", "packed"] {
        let stream = encoded(name, &archive);
        assert_eq!(guessed(&stream), Some(name));
        assert_ne!(declared(&stream, &Options::default()).map(Format::name), Some("zip"));
    }
    let mut bad_sum = encoded("zlib", &archive);
    *bad_sum.last_mut().unwrap() ^= 3;
    assert_eq!(guessed(&bad_sum), Some("zlib"));

    let is_guess = |parts: &[&[u8]]| {
        detected(&parts.concat()).map(|found| (found.format.name(), found.is_guess))
    };
    assert_eq!(is_guess(&[b"#!/bin/sh\n", &archive]), Some(("zip", false)));
    assert_eq!(is_guess(&[b"header", &archive, b"more"]), Some(("zip", true)));
    assert_eq!(is_guess(&[b"LZIP\x01", &archive]), None);
}

#[test]
fn no_fallback_takes_another_formats_stream_even_if_it_is_damaged() {
    let mut random = fastrand::Rng::with_seed(1);
    for size in [3, 20, 200, 5000] {
        for (name, stream) in stream_of_each_format(&prose(size as u64, size)) {
            if is_fallback(crate::codec::testing::codec(name).outermost()) {
                continue;
            }
            let changed = (0..20).map(|_| crate::codec::testing::mutated(&stream, &mut random));
            for stream in changed.chain([stream.clone()]) {
                let found = detected(&stream).filter(|found| is_fallback(found.format));
                assert_eq!(found, None, "{name}: {}", hex::encode(&stream[..stream.len().min(60)]));
            }
        }
    }
}

#[test]
fn a_fallback_that_was_cut_off_is_still_recognised() {
    for name in ["lz4-block", "snappy-raw", "lz10", "lz11"] {
        let stream = encoded(name, &prose(1, 9000));
        assert_eq!(guessed(&stream[..stream.len() - 100]), Some(name));
    }
}
