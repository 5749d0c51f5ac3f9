use std::io::{Read, Write};

use proptest::prelude::*;

use crate::codec::Options;
use crate::codec::testing::{
    Case, assert_agrees, check_reading, codec, efforts, encoded, encoded_with, hard_inputs, inputs,
    large, mutated, noise, plain_of, prose, seeded, stream_of_each_format,
};
use crate::codec::{Error, read::OnFault};

const IDENTIFIER: &str = "ff060000 734e61507059";
const XERIAL: &str = "82534e4150505900 00000001 00000001";

fn their_framed(plain: &[u8]) -> Vec<u8> {
    let mut writer = snap::write::FrameEncoder::new(Vec::new());
    writer.write_all(plain).unwrap();
    writer.into_inner().unwrap()
}

fn their_reading(framed: &[u8]) -> Option<Vec<u8>> {
    let mut plain = Vec::new();
    snap::read::FrameDecoder::new(framed).read_to_end(&mut plain).ok().map(|_| plain)
}

fn their_raw_reading(raw: &[u8]) -> Option<Vec<u8>> {
    snap::raw::decompress_len(raw).ok().filter(|&size| size < 1 << 24)?;
    snap::raw::Decoder::new().decompress_vec(raw).ok()
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn another_library_reads_what_we_write(plain in hard_inputs(), settings in efforts()) {
        let raw = encoded_with("snappy-raw", &plain, settings);
        prop_assert!(their_raw_reading(&raw).as_ref() == Some(&plain));
        prop_assert!(their_reading(&encoded_with("snappy", &plain, settings)) == Some(plain));
    }

    #[test]
    fn we_read_what_it_writes_and_agree_on_damage(plain in inputs(), seed: u64) {
        let plain = [plain, vec![1]].concat();
        let raw = snap::raw::Encoder::new().compress_vec(&plain).unwrap();
        let (framed, mut random) = (their_framed(&plain), fastrand::Rng::with_seed(seed));
        prop_assert!(plain_of("snappy-raw", &raw) == plain && plain_of("snappy", &framed) == plain);
        for _ in 0..20 {
            let [raw, framed] = [&raw, &framed].map(|stream| mutated(stream, &mut random));
            assert_agrees("snappy-raw", &raw, their_raw_reading(&raw));
            assert_agrees("snappy", &framed, their_reading(&framed));
        }
    }
}

#[test]
fn raw_takes_every_form_and_has_positioned_faults() {
    check_reading(
        "snappy-raw",
        &[
            Case::new("00", ""),
            Case::new("07 0441 42 0102 020100", "ABABABB"),
            Case::new("03 fc00000000 41 07 01000000", "AAA"),
            Case::new("", "").fault("truncated", 0),
            Case::new("05 0041", "A").fault("truncated", 24),
            Case::new("01 0441 42", "AB").fault("size", 32),
            Case::new("05 0041 0100", "A????").fault("zero-distance", 24),
            Case::new("05 0041 0102", "A????").fault("before-start", 24),
            Case::new("ffffffff7f 0041", "A").fault("bad-header", 0),
        ],
    );
}

#[test]
fn chunks_are_skipped_or_refused_by_their_type() {
    let chunk = hex::encode(&encoded("snappy", b"A")[10..]);
    let stream = |middle: &str| format!("{IDENTIFIER} {chunk} {middle} {chunk}");
    check_reading(
        "snappy",
        &[
            Case::new(&stream(IDENTIFIER), "AA"),
            Case::new(&stream("fe020000 0000 80010000 ff"), "AA"),
            Case::new(&stream("02010000 ff"), "AA").fault("bad-block", 152),
            Case::new(&stream(&chunk.replacen("01", "81", 1)), "AA").fault("bad-block", 152),
            Case::new(&stream("01050000 00000000 42"), "ABA").fault("checksum", 224),
            Case::new(&format!("{} 0000000000", stream("")), "AA").warning("trailing-data"),
            Case::new(&chunk.repeat(3), "A").fault("bad-header", 0),
        ],
    );
}

#[test]
fn the_java_framings_take_what_their_writers_make() {
    const A: &str = "00000003 010041";

    check_reading(
        "snappy-xerial",
        &[
            Case::new(XERIAL, ""),
            Case::new(&format!("{XERIAL} {A} {XERIAL} {A} {A}"), "AAA"),
            Case::new(&format!("{XERIAL} 00000004 020441"), "A").fault("truncated", 184),
        ],
    );
    check_reading(
        "snappy-hadoop",
        &[
            Case::new("00000000", ""),
            Case::new("00000000 00000001 00", ""),
            Case::new(&format!("00000002 {A} {A} 00000001 {A}"), "AAA"),
            Case::new(&format!("00000002 {A}"), "A").fault("truncated", 88),
            Case::new("00000001 00000004 02044142", "AB").fault("size", 96),
        ],
    );
}

#[test]
fn reading_goes_on_at_the_next_chunk_after_any_damage() {
    let plain = prose(1, 200_000);
    let is_framing = |(name, _): &(&str, _)| name.starts_with("snappy") && *name != "snappy-raw";
    for (name, stream) in stream_of_each_format(&plain).into_iter().filter(is_framing) {
        for filler in [0, 0x55, 0xee] {
            let mut damaged = stream.clone();
            damaged[..4096].fill(filler);
            let read = codec(name).decode(&damaged, &Options::default()).unwrap();
            assert!(!read.is_sound() && read.bytes.ends_with(&plain[180_000..]), "{name} {filler}");
        }
    }
}

#[test]
fn a_copy_from_beyond_what_is_kept_of_a_large_stream_is_an_error() {
    const FAR: usize = 12 << 20;

    let mut stream = encoded("snappy-raw", &[noise(1, 64), vec![0; FAR - 60]].concat());
    // Four more bytes in the stated size, and a copy that makes them.
    stream[0] += 4;
    stream.extend([&[0x0f][..], &(FAR as u32).to_le_bytes()].concat());
    assert!(plain_of("snappy-raw", &stream).ends_with(&noise(1, 64)[4..8]));
    let reader = large("snappy-raw", &stream).reader(OnFault::ReadOn).unwrap();
    assert!(matches!(reader.finish(), Err(Error::WindowTooLarge(FAR, _))));
}

#[test]
fn checksums_of_chunks_do_not_speak_for_the_whole() {
    let read = |name| codec(name).decode(&encoded(name, b"A"), &Options::default()).unwrap();
    assert!(!read("snappy").ledger.joins.is_empty() && read("lz4").ledger.joins.is_empty());
}
