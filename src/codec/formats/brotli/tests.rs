use std::io::Read;

use proptest::prelude::*;

use super::context::MODES;
use super::words::Word;
use crate::codec::Checksum;
use crate::codec::testing::{
    Case, assert_agrees, brotli_of, check_reading, hard_inputs, inputs, mutated, plain_of, seeded,
};

const ENGLISH: &[u8] = b"The Government of the United States announced that INFORMATION about the \
    development of <div class=\"international\"> programs would be available, however. ";

fn their_reading(stream: &[u8]) -> Option<Vec<u8>> {
    let mut plain = Vec::new();
    brotli::Decompressor::new(stream, 4096)
        .take(1 << 25)
        .read_to_end(&mut plain)
        .ok()
        .map(|_| plain)
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn we_read_what_the_library_writes(plain in hard_inputs(), quality in 0..=9u32, window in 10..=24u32) {
        let plain = [ENGLISH, &plain].concat();
        prop_assert!(plain_of("brotli", &brotli_of(&plain, quality, window)) == plain);
    }

    #[test]
    fn we_agree_with_it_on_damage(plain in inputs(), quality in 0..=11u32, seed: u64) {
        let plain = [ENGLISH, &plain].concat();
        let (stream, mut random) = (brotli_of(&plain, quality, 16), fastrand::Rng::with_seed(seed));
        prop_assert!(plain_of("brotli", &stream) == plain);
        for _ in 0..40 {
            let changed = mutated(&stream, &mut random);
            assert_agrees("brotli", &changed, their_reading(&changed));
        }
    }
}

#[test]
fn the_tables_for_contexts_have_the_crcs_that_the_rfc_gives() {
    let tables = [&MODES[2][0], &MODES[2][1], &MODES[3][1]];
    assert_eq!(
        tables.map(|table| Checksum::Crc32.of(table)),
        [0x8e91_efb7, 0xd01a_32f4, 0x0dd7_a0d6]
    );
}

#[test]
fn a_word_says_what_its_transform_does() {
    let described = |transform: usize| Word::named(4, transform << 10).unwrap().description();
    assert_eq!(described(0), "“time”, as it is");
    assert_eq!(described(3), "“time”, by transform 3: without its first 1");
    assert_eq!(described(4), "“time”, by transform 4: with a capital, “ ” after it");
    assert_eq!(described(44), "“time”, by transform 44: in capitals");
    assert!((0..121).all(|transform| transform == 0 || described(transform).contains(": ")));
    assert!(Word::named(4, 121 << 10).is_err() && Word::named(3, 0).is_err());
}

#[test]
fn meta_blocks_without_commands_have_positioned_faults() {
    check_reading(
        "brotli",
        &[
            Case::new("06", ""),
            Case::new("100010 4142 03", "AB"),
            Case::new("2c00 ff 03", ""),
            Case::new("06 00", "").warning("trailing-data"),
            Case::new("", "").fault("truncated", 0),
            Case::new("100010 4142", "AB").fault("truncated", 40),
            Case::new("16", "").fault("bad-block", 3),
            Case::new("11", "").fault("bad-header", 0),
        ],
    );
}
