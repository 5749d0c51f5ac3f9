use std::io::{Read, Write};

use lz4::liblz4::BlockChecksum;
use lz4::{BlockMode, BlockSize, ContentChecksum};
use proptest::prelude::*;

use crate::codec::testing::{
    Case, assert_agrees, check_reading, codec, decoded, efforts, encoded, encoded_hex,
    encoded_with, hard_inputs, inputs, mutated, noise, plain_of, prose, seeded,
};
use crate::codec::{FaultCode, Options, Parse, Settings};

const BLOCK: usize = 64 << 10;

fn their_frame(plain: &[u8], is_linked: bool, has_block_sums: bool) -> Vec<u8> {
    let sums = [BlockChecksum::NoBlockChecksum, BlockChecksum::BlockChecksumEnabled];
    let mut writer = lz4::EncoderBuilder::new()
        .block_size(BlockSize::Max64KB)
        .block_mode(if is_linked { BlockMode::Linked } else { BlockMode::Independent })
        .block_checksum(sums[usize::from(has_block_sums)].clone())
        .checksum(ContentChecksum::ChecksumEnabled)
        .build(Vec::new())
        .unwrap();
    writer.write_all(plain).unwrap();
    writer.finish().0
}

fn their_reading(frame: &[u8]) -> Option<Vec<u8>> {
    let (mut reader, mut plain) = (lz4::Decoder::new(frame).ok()?, Vec::new());
    reader.read_to_end(&mut plain).ok()?;
    reader.finish().1.ok().map(|()| plain)
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn the_reference_library_reads_what_we_write(plain in hard_inputs(), settings in efforts()) {
        let block = encoded_with("lz4-block", &plain, settings);
        prop_assert!(lz4::block::decompress(&block, Some(plain.len() as i32)).unwrap() == plain);
        prop_assert!(plain_of("lz4-block", &block) == plain);
        prop_assert!(their_reading(&encoded_with("lz4", &plain, settings)) == Some(plain));
    }

    #[test]
    fn we_read_what_it_writes(plain in hard_inputs(), is_linked: bool, has_block_sums: bool) {
        prop_assert!(plain_of("lz4", &their_frame(&plain, is_linked, has_block_sums)) == plain);
    }

    #[test]
    fn we_agree_with_it_on_damage(plain in inputs(), seed: u64) {
        let (frame, mut random) = (their_frame(&plain, true, seed % 2 == 0), fastrand::Rng::with_seed(seed));
        for _ in 0..20 {
            let changed = mutated(&frame, &mut random);
            assert_agrees("lz4", &changed, their_reading(&changed));
        }
    }

    #[test]
    fn the_best_settings_are_no_worse_than_its_best(plain in inputs()) {
        let best = Settings { level: Some(9), parse: Some(Parse::Optimal), ..Settings::default() };
        // The library's best level crashes on no bytes.
        let plain = [plain, vec![1]].concat();
        let mode = lz4::block::CompressionMode::HIGHCOMPRESSION(12);
        let theirs = lz4::block::compress(&plain, Some(mode), false).unwrap();
        prop_assert!(encoded_with("lz4-block", &plain, best).len() <= theirs.len());
    }
}

#[test]
fn a_count_of_15_is_followed_by_a_byte_and_the_end_keeps_its_margin() {
    let written = |plain: &[u8]| encoded_hex("lz4-block", plain, Settings::default());
    assert_eq!(written(b""), "00");
    assert_eq!(written(&[b'A'; 12]), format!("c0{}", " 41".repeat(12)));
    assert_eq!(written(&[b'A'; 13]), "13 41 01 00 50 41 41 41 41 41");
    assert_eq!(written(&[b'A'; 25]), "1f 41 01 00 00 50 41 41 41 41 41");
    assert!(written(b"0123456789abcde").starts_with("f0 00 30"));
}

#[test]
fn a_block_has_positioned_faults() {
    check_reading(
        "lz4-block",
        &[
            Case::new("", "").fault("truncated", 0),
            Case::new("10 41 0100", "AAAAA").fault("truncated", 32),
            Case::new("10 41 01", "A").fault("truncated", 16),
            Case::new("30 41 42", "AB").fault("truncated", 24),
            Case::new("13 41 0000 50 4242424242", "A???????BBBBB").fault("zero-distance", 16),
            Case::new("13 41 0200 50 4242424242", "A???????BBBBB").fault("before-start", 16),
            Case::new("10 41 0100 00", "AAAAA").warning("odd-ending"),
            Case::new("10 41 0100 50 4242424242", "AAAAABBBBB").warning("odd-ending"),
        ],
    );
}

#[test]
fn numbers_of_thousands_of_bytes_are_read_in_parts() {
    for full in [4095, 4096, 4097, 8192, 8193] {
        let more = [vec![0xff; full], vec![7]].concat();
        let (size, end) = (15 + 255 * full + 7, b"\x50BBBBB");
        let long_match = [b"\x1fA\x01\0", &more[..], end].concat();
        assert!(
            plain_of("lz4-block", &long_match) == [vec![b'A'; size + 5], vec![b'B'; 5]].concat()
        );
        let literals = noise(1, size);
        assert!(plain_of("lz4-block", &[&[0xf0], &more[..], &literals].concat()) == literals);
    }
}

#[test]
fn frames_of_each_kind_follow_each_other() {
    const HEADER: &str = "04224d18 60 40 82";
    const LEGACY: &str = "02214c18 02000000 1042";

    let frame = |blocks: &str| format!("{HEADER} {blocks} 00000000");
    check_reading(
        "lz4",
        &[
            Case::new(&frame("00000080 01000080 41"), "A"),
            Case::new(&format!("{LEGACY} 5f2a4d18 01000000 ff {}", frame("02000000 1043")), "BC"),
            Case::new(&format!("{LEGACY} {LEGACY} 01000000"), "BB"),
            Case::new(&format!("{} 0000", frame("")), "").warning("trailing-data"),
            Case::new(&format!("{HEADER} 01000080 41"), "A").fault("truncated", 96),
            Case::new(&frame("02000000 2041"), "A").fault("bad-block", 104),
            Case::new(&frame("01000100"), "").fault("bad-block", 56),
            Case::new("04224d18 60 40 83 00000000", "").fault("bad-header", 48),
        ],
    );
    let kafkas = decoded("lz4", "04224d18 60 40 1a 00000000");
    assert!(kafkas.faults[0].message.contains("Kafka"), "{:?}", kafkas.faults);
}

#[test]
fn only_a_checksum_over_all_of_the_output_counts_as_one() {
    let summed = encoded("lz4", b"A");
    let read = |stream: &[u8]| codec("lz4").decode(stream, &Options::default()).unwrap();
    let unsummed = crate::codec::testing::bytes("04224d18 60 40 82 01000080 41 00000000");
    assert!(read(&summed).is_summed());
    assert!(!read(&unsummed).is_summed() && !read(&[summed, unsummed].concat()).is_summed());
}

#[test]
fn a_dictionary_comes_before_every_independent_block() {
    let dictionary = noise(1, 3000);
    let plain = [&dictionary[..], &vec![0; 4 << 20], &dictionary].concat();
    let options = Options { dictionary: Some(dictionary.into()), ..Options::default() };
    let stream = codec("lz4").encode(&plain, &options).unwrap();
    assert!(stream.len() + 5000 < encoded("lz4", &plain).len());
    let read = codec("lz4").decode(&stream, &options).unwrap();
    assert!(read.is_sound() && read.bytes == plain);
    let without = codec("lz4").decode(&stream, &Options::default()).unwrap();
    assert_eq!(without.faults[0].code, FaultCode::BeforeStart);
}

#[test]
fn reading_goes_on_at_the_next_block_after_any_damage() {
    let plain = prose(1, 4 * BLOCK);
    for has_block_sums in [false, true] {
        let frame = their_frame(&plain, false, has_block_sums);
        let second = 11 + u32::from_le_bytes(frame[7..11].try_into().unwrap()) as usize;
        for (start, filler) in [(0, 0x55), (second - 200, 0), (second - 200, 0xee)] {
            let mut damaged = frame.clone();
            damaged[start..start + 4096].fill(filler);
            let read = codec("lz4").decode(&damaged, &Options::default()).unwrap();
            assert!(!read.is_sound());
            assert!(read.bytes.ends_with(&plain[2 * BLOCK..]), "{start} {filler} {has_block_sums}");
        }
    }
}

#[test]
fn firefoxs_size_is_checked() {
    const MAGIC: &str = "6d6f7a4c7a343000";

    check_reading(
        "mozlz4",
        &[
            Case::new(&format!("{MAGIC} 02000000 20 7b7d"), "{}"),
            Case::new(&format!("{MAGIC} 03000000 20 7b7d"), "{}").fault("truncated", 120),
            Case::new(&format!("{MAGIC} 01000000 20 7b7d"), "{}").fault("size", 120),
        ],
    );
}

#[test]
fn a_block_checksum_does_not_vouch_for_a_block_that_only_passes_for_stored() {
    let mut frame = their_frame(&prose(1, 3000), false, true);
    frame[4] &= !super::descriptor::CONTENT_SUM;
    frame[6] = super::descriptor::header_sum(&frame[4..6]);
    frame.truncate(frame.len() - 4);
    let read = |frame: &[u8]| codec("lz4").decode(frame, &Options::default()).unwrap();
    assert!(read(&frame).is_summed());
    frame[10] ^= 0x80;
    assert!(!read(&frame).is_summed() && read(&frame).warning(FaultCode::BadBlock).is_some());
}

#[test]
fn an_independent_block_with_its_own_checksum_is_vouched_for_after_damage() {
    let mut frame = their_frame(&prose(1, 3 * BLOCK), false, true);
    frame[100] ^= 1;
    let read = codec("lz4").decode(&frame, &Options::default()).unwrap();
    assert_eq!(
        read.ledger.covered.iter().map(|range| range.len()).collect::<Vec<_>>(),
        [2 * BLOCK]
    );
}
