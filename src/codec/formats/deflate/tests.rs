use std::io::Write;

use flate2::{Compression, Decompress, FlushDecompress, Status};
use proptest::prelude::*;

use crate::codec::bits::LowFirstWriter;
use crate::codec::testing::{
    Case, check_reading, codec, encoded, inputs, mutated, noise, prose, seeded,
};
use crate::codec::{Decoded, Options, Parse, Settings};

fn read(name: &str, stream: &[u8]) -> Decoded {
    codec(name).decode(stream, &Options::default()).unwrap()
}

fn peer_deflate(plain: &[u8], level: u32, flush_every: usize) -> Vec<u8> {
    let mut encoder = flate2::write::DeflateEncoder::new(Vec::new(), Compression::new(level));
    for part in plain.chunks(flush_every) {
        encoder.write_all(part).and_then(|()| encoder.flush()).unwrap();
    }
    encoder.finish().unwrap()
}

fn peer_inflate(mut inflater: Decompress, stream: &[u8]) -> Option<Vec<u8>> {
    let mut plain = Vec::with_capacity(4 << 20);
    let status = inflater.decompress_vec(stream, &mut plain, FlushDecompress::Finish);
    matches!(status, Ok(Status::StreamEnd)).then_some(plain)
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn flate2_reads_what_we_write(plain in inputs(), level in 1..=9usize, parse in 0..3usize) {
        let settings = Settings { level: Some(level), parse: Some(Parse::ALL[parse]), ..Settings::default() };
        let peers = [("deflate", Decompress::new(false)), ("zlib", Decompress::new(true)), ("gzip", Decompress::new_gzip(15))];
        for (name, peer) in peers {
            let stream = codec(name).encode(&plain, &settings.into()).unwrap();
            prop_assert_eq!(peer_inflate(peer, &stream), Some(plain.clone()));
        }
    }

    #[test]
    fn we_agree_with_flate2_on_its_streams_and_their_mutants(plain in inputs(), level in 0..=9u32, flush in 500..9000usize, seed: u64) {
        let stream = peer_deflate(&plain, level, flush);
        prop_assert_eq!(read("deflate", &stream).bytes, plain);
        let mut random = fastrand::Rng::with_seed(seed);
        for mutant in std::iter::repeat_with(|| mutated(&stream, &mut random)).take(20) {
            let ours = Some(read("deflate", &mutant)).filter(Decoded::is_sound).map(|decoded| decoded.bytes);
            prop_assert_eq!(ours, peer_inflate(Decompress::new(false), &mutant), "{}", hex::encode(&mutant));
        }
    }
}

/// A stream spelled as fields: `value/bits` is a number, and a word of 0 and 1 is a code.
fn assembled(fields: &str) -> String {
    let mut out = LowFirstWriter::default();
    for field in fields.split_whitespace() {
        match field.split_once('/') {
            Some((value, bits)) => out.put(value.parse().unwrap(), bits.parse().unwrap()),
            None => field.bytes().for_each(|digit| out.put((digit - b'0').into(), 1)),
        }
    }
    hex::encode(out.finish())
}

const FIXED: &str = "1/1 1/2";
const FIXED_A: &str = "10010001";
const FIXED_END: &str = "0000000";

/// A last dynamic block with 258 literal codes, whose precode is 00 for length 0, 01 for 1, 10 for 2,
/// 110 for a repeat and 111 for many zeros.
fn dynamic(distance_codes: usize, rest: &str) -> String {
    let precode = "3/3 0/3 3/3 2/3 0/3 0/3 0/3 0/3 0/3 0/3 0/3 0/3 0/3 0/3 0/3 2/3 0/3 2/3";
    assembled(&format!("1/1 2/2 1/5 {}/5 14/4 {precode} {rest}", distance_codes - 1))
}

/// The lengths of symbols 0 to 255, with one bit for `a` alone.
const ONLY_A: &str = "111 86/7 01 111 127/7 111 9/7";

#[test]
fn all_that_the_standard_allows_is_read() {
    let long = "a".repeat(259);
    check_reading(
        "deflate",
        &[
            Case::new("00 0000 ffff 01 0100 feff 61", "a"),
            Case::new("f9 0100 feff 61", "a"),
            Case::new(&assembled(&format!("{FIXED} {FIXED_A} 11000101 00000 {FIXED_END}")), &long),
            Case::new(
                &assembled(&format!("{FIXED} {FIXED_A} 11000100 31/5 00000 {FIXED_END} 1111")),
                &long,
            ),
            // No distance code, then one of a single symbol.
            Case::new(&dynamic(1, &format!("{ONLY_A} 01 00 00  0 0 1")), "aa"),
            Case::new(&dynamic(1, &format!("{ONLY_A} 10 10 01  0 11 0 10")), "aaaa"),
            // One repeat covers the last length code and all four distance codes.
            Case::new(&dynamic(4, &format!("{ONLY_A} 10 110 2/2  0 11 00 10")), "aaaa"),
        ],
    );
}

#[test]
fn each_rule_has_its_fault() {
    check_reading(
        "deflate",
        &[
            Case::new("", "").fault("truncated", 0),
            Case::new("07", "").fault("bad-block", 0),
            Case::new("01 0100 ffff 61", "").fault("bad-block", 8),
            Case::new("01 0200 fdff 61", "a").fault("truncated", 48),
            Case::new(&assembled(&format!("{FIXED} {FIXED_A}")), "a").fault("truncated", 11),
            Case::new(&assembled(&format!("{FIXED} {FIXED_A} 11000110 0/8")), "a")
                .fault("bad-symbol", 11),
            Case::new(&assembled(&format!("{FIXED} {FIXED_A} 0000001 11110 0/8")), "a")
                .fault("bad-symbol", 11),
            Case::new(&assembled(&format!("{FIXED} {FIXED_A} 0000001 00001 {FIXED_END}")), "a???")
                .fault("before-start", 11),
            Case::new(&assembled("1/1 2/2 30/5 0/5 0/4 0/32"), "").fault("bad-code-table", 3),
            Case::new(&dynamic(1, "110 0/2 0/16"), "").fault("bad-code-table", 3),
            Case::new(&dynamic(1, &format!("{ONLY_A} 00 01 00")), "").fault("bad-code-table", 3),
            Case::new(&dynamic(1, &format!("{ONLY_A} 01 01 00")), "").fault("bad-code-table", 3),
            Case::new(&dynamic(1, &format!("{ONLY_A} 10 00 00")), "").fault("bad-code-table", 3),
            Case::new(&dynamic(1, &format!("{ONLY_A} 10 110 3/2")), "").fault("bad-code-table", 3),
        ],
    );
}

#[test]
fn the_writer_takes_the_cheapest_block_type() {
    let first_type = |plain: &[u8]| encoded("deflate", plain)[0] >> 1 & 3;
    assert_eq!(
        [first_type(&noise(1, 5000)), first_type(b"hello"), first_type(&prose(1, 5000))],
        [0, 1, 2]
    );
    assert!(encoded("deflate", &noise(1, 300_000)).len() <= 300_000 + 6 * 5);
}

#[test]
fn a_new_block_starts_where_the_data_changes() {
    let parts = [prose(1, 60_000), noise(1, 60_000)];
    let apart: usize = parts.iter().map(|part| encoded("deflate", part).len()).sum();
    assert!(encoded("deflate", &parts.concat()).len() < apart + apart / 100);
}

#[test]
fn a_dictionary_precedes_the_stream() {
    let (preset, plain) = (prose(1, 40_000), prose(1, 40_000)[30_000..31_000].to_vec());
    let options = Options { dictionary: Some(preset.into()), ..Options::default() };
    for name in ["deflate", "zlib"] {
        let stream = codec(name).encode(&plain, &options).unwrap();
        assert!(stream.len() < 40);
        let decoded = codec(name).decode(&stream, &options).unwrap();
        assert!(decoded.is_sound() && decoded.bytes == plain);
        assert_eq!(read(name, &stream).unknown.count(), 1000);
    }
}

#[test]
fn after_a_destroyed_block_each_byte_is_right_or_unknown() {
    let plain = prose(7, 1_500_000);
    let sound = encoded("gzip", &plain);
    for (destroyed, filler) in
        [(10..300, vec![0; 290]), (10..9000, noise(1, 8990)), (200..3000, noise(2, 2800))]
    {
        let mut stream = sound.clone();
        stream.splice(destroyed.clone(), filler);
        let decoded = read("gzip", &stream);
        // The first block holds at most one segment of the input.
        let after_first_block = plain.len() - crate::codec::search::SEGMENT_BYTES - 258;
        let ends =
            (1..=after_first_block).map(|back| (decoded.bytes.len() - back, plain.len() - back));
        let known: Vec<_> = ends.filter(|&(ours, _)| !decoded.unknown.contains(ours)).collect();
        assert!(known.len() > 1000, "{destroyed:?}: only {} bytes are known", known.len());
        assert!(
            known.iter().all(|&(ours, theirs)| decoded.bytes[ours] == plain[theirs]),
            "{destroyed:?}"
        );
    }
}

#[test]
fn deflate64_has_longer_matches_and_farther_distances() {
    use crate::codec::bits::LowFirstWriter;

    let mut stream = LowFirstWriter::default();
    let code = |bits: u64, length: u32| (bits.reverse_bits() >> (64 - length), length);
    let (literal_a, last_length, end) = (code(0x30 + 65, 8), code(0xc5, 8), code(0, 7));
    let longest_at =
        |distance_code, extra| [last_length, (0xffff, 16), code(distance_code, 5), extra];
    let fields =
        [&[(3, 3), literal_a][..], &longest_at(0, (0, 0)), &longest_at(31, (0x3fff, 14)), &[end]];
    fields.concat().into_iter().for_each(|(value, bits)| stream.put(value, bits));
    let stream = stream.finish();
    assert!(crate::codec::testing::plain_of("deflate64", &stream) == [b'A'; 1 + 2 * 65_538]);
    assert!(!codec("deflate").decode(&stream, &Options::default()).unwrap().is_sound());
}
