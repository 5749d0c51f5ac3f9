use proptest::prelude::*;

use crate::codec::testing::{
    Case, assert_agrees, check_reading, codec, hard_inputs, inputs, mutated, plain_of, prose,
    seeded, zstd_of,
};
use crate::codec::{FaultCode, Options};

const BLOCK: usize = super::LARGEST_BLOCK;

fn their_reading(stream: &[u8]) -> Option<Vec<u8>> {
    zstd::bulk::decompress(stream, 1 << 20).ok()
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn we_read_what_the_reference_library_writes(plain in hard_inputs(), level in -5..=19) {
        prop_assert!(plain_of("zstd", &zstd_of(&plain, level)) == plain);
    }

    #[test]
    fn we_agree_with_it_on_damage(plain in inputs(), level in 1..=19, seed: u64) {
        // Without a checksum, much more damage gets through to be compared.
        let (frame, mut random) = (zstd::bulk::compress(&plain, level).unwrap(), fastrand::Rng::with_seed(seed));
        for _ in 0..60 {
            let changed = mutated(&frame, &mut random);
            assert_agrees("zstd", &changed, their_reading(&changed));
        }
    }
}

#[test]
fn headers_and_plain_blocks_have_positioned_faults() {
    const MAGIC: &str = "28b52ffd";

    let case = |rest: &str, plain: &str| Case::new(&format!("{MAGIC} {rest}"), plain);
    check_reading(
        "zstd",
        &[
            case("20 04 100000 4142 130000 43", "ABCC"),
            case("00 00 150000 0000", ""),
            case("20 00 150000 0000", "").fault("bad-block", 48),
            case(&format!("20 01 090000 41 502a4d18 00000000 {MAGIC} 00 00 090000 42"), "AB"),
            case("20 02 090000 41", "A").fault("size", 80),
            case("28 01 090000 41", "A").fault("bad-header", 32),
            case("20 01 0f0000 41", "").fault("bad-block", 48),
            case("20 01 080000 41", "A").fault("truncated", 80),
            case("24 01 090000 41 00000000", "A").fault("checksum", 80),
            case("21 07 01 090000 41", "A").fault("needs-dictionary", 56),
            case("00 00 950000 6680038010010001000100050505aabbcc00", "").fault("bad-block", 160),
            case("00 b0 090000 41", "").fault("unsupported", 48),
            case("00 00 2d0000 13400001 00", "").fault("lost-state", 72),
        ],
    );
}

#[test]
fn a_stated_window_takes_no_memory() {
    let frame = crate::codec::testing::bytes("28b52ffd 00 a8 090000 41");
    let options = Options { max_size: 1, ..Options::default() };
    assert_eq!(codec("zstd").decode(&frame, &options).unwrap().bytes, b"A");
}

#[test]
fn a_dictionary_gives_tables_offsets_and_content() {
    let samples: Vec<_> =
        (0..200).map(|start| prose(1, 20_000)[100 * start..][..100].to_vec()).collect();
    let plain = prose(1, 20_000)[5000..5600].to_vec();
    for dictionary in [zstd::dict::from_samples(&samples, 4000).unwrap(), prose(1, 9000)] {
        let mut compressor = zstd::bulk::Compressor::with_dictionary(3, &dictionary).unwrap();
        let stream = compressor.compress(&plain).unwrap();
        let options = Options { dictionary: Some(dictionary.into()), ..Options::default() };
        let read = codec("zstd").decode(&stream, &options).unwrap();
        assert!(read.is_sound() && read.bytes == plain);
        assert!(!codec("zstd").decode(&stream, &Options::default()).unwrap().is_sound());
    }
}

#[test]
fn after_damage_the_later_blocks_are_read_and_what_they_copy_from_the_gap_is_unknown() {
    // Each block has literals of its own kind, so that it describes its own code.
    let part = |seed: u8| {
        prose(seed.into(), BLOCK)
            .iter()
            .map(|byte| byte.wrapping_add(40 * seed))
            .collect::<Vec<_>>()
    };
    let plain = [part(0), part(1), part(2), part(3)].concat();
    let frame = zstd_of(&plain, 1);
    for start in [0, 20_000] {
        for filler in [0, 0x55] {
            let mut damaged = frame.clone();
            damaged[start..start + 4096].fill(filler);
            let read = codec("zstd").decode(&damaged, &Options::default()).unwrap();
            let tail = read.bytes.len() - BLOCK..read.bytes.len();
            let is_right = |at: usize| read.bytes[at] == plain[plain.len() + at - tail.end];
            assert!(!read.is_sound());
            assert!(tail.clone().all(|at| is_right(at) || read.unknown.contains(at)));
            assert!(
                tail.clone().filter(|&at| is_right(at)).count() > BLOCK * 9 / 10,
                "{start} {filler}"
            );
        }
    }
}

#[test]
fn a_stream_that_is_not_used_up_is_a_fault_of_its_own_kind() {
    let frame = zstd::bulk::compress(&prose(1, 9000), 3).unwrap();
    let codes = (100..frame.len()).step_by(7).filter_map(|at| {
        let mut damaged = frame.clone();
        damaged[at] ^= 0x10;
        Some(codec("zstd").decode(&damaged, &Options::default()).unwrap().faults.first()?.code)
    });
    let codes: Vec<_> = codes.collect();
    assert!(codes.contains(&FaultCode::BadSymbol) && codes.contains(&FaultCode::BadBlock));
}
