use std::io::Write;

use crate::analysis::diagnose::tests::diagnosed;
use crate::codec::Options;
use crate::codec::testing::{bytes, codec, encoded, noise, prose, xz_of, zstd_of};

/// Flips bits all over a stream, and its first and last ones.
#[track_caller]
fn assert_flips_are_undone(name: &str, stream: &[u8]) {
    let plain = codec(name).decode(stream, &Options::default()).unwrap().bytes;
    let (bits, mut random) = (8 * stream.len(), fastrand::Rng::with_seed(1));
    let anywhere = (0..60).map(|_| random.usize(..bits));
    for bit in (1..160).step_by(3).chain(anywhere).chain((bits - 96..bits).step_by(3)) {
        let mut damaged = stream.to_vec();
        damaged[bit / 8] ^= 1 << (bit % 8);
        let diagnosis = diagnosed(&damaged, None);
        let mended =
            if diagnosis.faults.is_empty() { Some(&damaged[..]) } else { diagnosis.repaired() };
        let mended = mended.unwrap_or_else(|| panic!("{name}, bit {bit}: {:?}", diagnosis.faults));
        assert!(codec(name).decode(mended, &Options::default()).unwrap().bytes == plain, "{bit}");
    }
}

#[test]
fn any_flip_is_undone_under_a_checksum_of_the_output() {
    for name in ["lz4", "snappy"] {
        assert_flips_are_undone(name, &encoded(name, &[prose(1, 3000), noise(1, 300)].concat()));
        assert_flips_are_undone(name, &encoded(name, &noise(1, 300)));
    }
}

#[test]
fn a_damaged_chunk_is_mended_and_not_skipped() {
    let chunks = [1, 2, 3].map(|seed| encoded("snappy", &prose(seed, 600)));
    assert_flips_are_undone("snappy", &chunks.concat());
}

#[test]
fn and_under_one_of_each_block() {
    let mut writer = lz4::EncoderBuilder::new()
        .block_checksum(lz4::liblz4::BlockChecksum::BlockChecksumEnabled)
        .checksum(lz4::ContentChecksum::NoChecksum)
        .auto_flush(true)
        .build(Vec::new())
        .unwrap();
    prose(1, 3000).chunks(1000).for_each(|part| writer.write_all(part).unwrap());
    assert_flips_are_undone("lz4", &writer.finish().0);
}

#[test]
fn without_a_checksum_no_flip_is_offered() {
    let frame = bytes("04224d18 60 40 82 0a000000 13 41 0300 50 4242424242 00000000");
    let diagnosis = diagnosed(&frame, None);
    assert!(!diagnosis.faults.is_empty() && diagnosis.repaired().is_none());
}

#[test]
fn and_in_zstd_and_xz() {
    let plain = [prose(1, 2000), noise(1, 100)].concat();
    assert_flips_are_undone("zstd", &zstd_of(&plain, 3));
    assert_flips_are_undone("xz", &xz_of(&plain, 4));
    assert_flips_are_undone("xz", &xz_of(&noise(1, 300), 4));
}
