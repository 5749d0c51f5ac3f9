use proptest::prelude::*;

use super::widths::{Verdict, Widths, better_widths};
use crate::codec::testing::{
    Case, check_reading, codec, efforts, encoded, encoded_hex, encoded_with, hard_inputs, inputs,
    noise, plain_of, prose, seeded,
};
use crate::codec::{Error, FaultCode, Options, Parse, Settings};

/// Decodes through a real ring, as the original does, with none of the reader's parts.
fn through_a_ring(stream: &[u8]) -> Vec<u8> {
    let (mut ring, mut plain, mut bytes) = ([b' '; 4096], Vec::new(), stream.iter().copied());
    while let Some(flags) = bytes.next() {
        for bit in 0..8 {
            let Some(first) = bytes.next() else { break };
            let second = (flags >> bit & 1 == 0).then(|| usize::from(bytes.next().unwrap()));
            for index in 0..second.map_or(1, |second| second % 16 + 3) {
                let copied = |second| ring[(usize::from(first) + second / 16 * 256 + index) % 4096];
                let value = second.map_or(first, copied);
                ring[(4078 + plain.len()) % 4096] = value;
                plain.push(value);
            }
        }
    }
    plain
}

/// The other decoder misreads lengths of more than eight bits.
fn widths() -> impl Strategy<Value = Widths> {
    (4..=15u64).prop_flat_map(|distance_bits| {
        (3..distance_bits.min(9)).prop_map(move |length_bits| Widths { distance_bits, length_bits })
    })
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn other_decoders_read_what_we_write(plain in hard_inputs(), settings in efforts()) {
        let written = |name| encoded_with(name, &plain, settings);
        prop_assert!(through_a_ring(&written("lzss")) == plain);
        prop_assert!(*crunch64::yaz0::decompress(&written("yaz0")).unwrap() == plain);
        for name in ["lz10", "lz11"] {
            prop_assert!(nintendo_lz::decompress_arr(&written(name)).unwrap() == plain, "{name}");
        }
    }

    #[test]
    fn another_heatshrink_does_so_at_every_width(
        plain in hard_inputs(), settings in efforts(), widths in widths(),
    ) {
        let stream = encoded_with("heatshrink", &plain, widths.applied_to(settings));
        let config = heatshrink::Config::new(widths.distance_bits as u8, widths.length_bits as u8);
        let mut room = vec![0; plain.len() + 1];
        prop_assert!(heatshrink::decode(&stream, &mut room, &config.unwrap()).unwrap() == plain);
    }

    #[test]
    fn we_read_what_they_write(plain in inputs()) {
        let plain = [plain, vec![1]].concat();
        prop_assert!(plain_of("yaz0", &crunch64::yaz0::compress(&plain).unwrap()) == plain);
        let (mut room, config) = (vec![0; 2 * plain.len()], heatshrink::Config::new(11, 4).unwrap());
        let stream = heatshrink::encode(&plain, &mut room, &config).unwrap();
        prop_assert!(plain_of("heatshrink", stream) == plain);
    }

    #[test]
    fn the_optimal_parse_is_the_smallest(plain in inputs()) {
        for name in ["lzss", "lz10", "lz11", "yaz0", "heatshrink"] {
            let [greedy, lazy, optimal] = Parse::ALL.map(|parse| {
                let settings = Settings { parse: Some(parse), level: Some(9), ..Settings::default() };
                encoded_with(name, &plain, settings).len()
            });
            prop_assert!(optimal <= greedy.min(lazy), "{name}");
        }
    }
}

#[test]
fn each_layout_writes_the_same_tokens_its_own_way() {
    for (name, stream) in [
        ("lzss", "03 41 42 ee f3"),
        ("lz10", "10 08 00 00 20 41 42 30 01"),
        ("lz11", "11 08 00 00 20 41 42 50 01"),
        ("yaz0", "59 61 7a 30 00 00 00 08 00 00 00 00 00 00 00 00 c0 41 42 40 01"),
        ("heatshrink", "a0 d0 80 05 40"),
    ] {
        assert_eq!(encoded_hex(name, b"ABABABAB", Settings::default()), stream, "{name}");
    }
}

#[test]
fn a_ring_starts_out_full_and_a_stream_without_a_size_ends_anywhere() {
    check_reading(
        "lzss",
        &[
            Case::new("", ""),
            Case::new("02 ebf0 41", "   A"),
            Case::new("00 f0f0", "\0\0\0"),
            Case::new("01 41 ee", "A").fault("truncated", 16),
            Case::new("03 41", "A").warning("maybe-cut-off"),
            Case::new("00", "").warning("maybe-cut-off"),
        ],
    );
    check_reading(
        "heatshrink",
        &[
            Case::new("0002 a080", "\0\0\0A"),
            Case::new("a0c0", "A").warning("maybe-cut-off"),
            Case::new("a08000", "A").warning("maybe-cut-off"),
        ],
    );
}

#[test]
fn only_the_size_ends_a_nintendo_stream() {
    check_reading(
        "lz10",
        &[
            Case::new("10 010000 7f 41", "A"),
            Case::new("4c5a3737 10 010000 00 41 0000", "A"),
            Case::new("10 000000 01000000 00 41", "A"),
            Case::new("10 010000 00 41 42", "A").warning("trailing-data"),
            Case::new("10 030000 40 41 0000", "AAA").warning("odd-ending"),
            Case::new("10 020000 00 41", "A").fault("truncated", 48),
            Case::new("10 040000 40 41 0001", "A???").fault("before-start", 48),
            Case::new("11 010000 00 41", "A").fault("bad-header", 0),
        ],
    );
    let longest = codec("lz11").decode(b"\x11\x11\x01\x01\x40A\x1f\xff\xf0\0", &Options::default());
    assert!(longest.is_ok_and(|read| read.is_sound() && read.bytes == [b'A'; 1 + 65_808]));
}

#[test]
fn heatshrinks_widths_must_be_powers_of_two_that_go_together() {
    let refusal = |window, max_match| {
        let settings = Settings { window, max_match, ..Settings::default() };
        codec("heatshrink").encode(b"", &settings.into()).err()
    };
    assert!(matches!(refusal(Some(1000), None), Some(Error::NoPowerOfTwo { value: 1000, .. })));
    assert_eq!(refusal(Some(64), Some(64)), Some(Error::MatchFillsWindow("heatshrink", 64)));
    assert_eq!(refusal(Some(16), None), None);
}

#[test]
fn the_true_widths_are_named_and_no_others() {
    let (text, usual) = (prose(1, 6000), Widths::of(Settings::default()));
    for (distance_bits, length_bits) in [(4, 3), (8, 4), (8, 5), (10, 5), (12, 3), (13, 10)] {
        let widths = Widths { distance_bits, length_bits };
        let written = |plain: &[u8]| {
            encoded_with("heatshrink", plain, widths.applied_to(Settings::default()))
        };
        assert_eq!(better_widths(&written(&text), usual), Some(widths));
        assert_eq!(better_widths(&written(&text), widths), None);
        assert_eq!(better_widths(&written(&noise(1, 6000)), widths), None);
        let misread = codec("heatshrink").decode(&written(&text), &Options::default()).unwrap();
        assert!(misread.warning(FaultCode::WrongWidths).is_some());
    }
    for period in [&[0][..], b"ab", b"abcdefg"] {
        assert_eq!(better_widths(&encoded("heatshrink", &period.repeat(9000)), usual), None);
    }
}

/// Data of a kind that the seed picks: text, noise, a short period, samples of a wave, or padded text.
fn data_of_some_kind(seed: u64, size: usize) -> Vec<u8> {
    let mut data = match seed % 5 {
        0 => prose(seed, size),
        1 => noise(seed, size),
        2 => noise(seed, 1 + seed as usize % 7).repeat(size),
        3 => (0..size)
            .flat_map(|at| ((2e3 * (at as f64 / 40.0).sin()) as i16).to_le_bytes())
            .collect(),
        _ => [vec![0xff; size / 3], prose(seed, size)].concat(),
    };
    data.truncate(size);
    data
}

#[test]
fn widths_are_named_only_where_they_stand_out() {
    const STREAMS: u64 = 120;

    let mut random = fastrand::Rng::with_seed(1);
    let any_widths = |random: &mut fastrand::Rng| {
        let distance_bits = random.u64(4..=15);
        Widths { distance_bits, length_bits: random.u64(3..distance_bits) }
    };
    let mut named = 0;
    for seed in 0..STREAMS {
        let (widths, given) = (any_widths(&mut random), any_widths(&mut random));
        let settings = Settings { parse: random.choice(Parse::ALL), ..Settings::default() };
        let plain = data_of_some_kind(seed, 50 << random.u32(..7));
        let stream = encoded_with("heatshrink", &plain, widths.applied_to(settings));
        assert_eq!(Verdict::of(&stream, widths), Verdict::MayBeRight, "seed {seed}");
        if let Some(better) = better_widths(&stream, given) {
            assert_eq!(better, widths, "seed {seed}");
            named += 1;
        }
    }
    assert!(named > STREAMS / 4, "{named}");
}

#[test]
fn wrong_widths_are_a_warning_even_if_no_others_stand_out() {
    let widths = Widths { distance_bits: 8, length_bits: 6 };
    let stream =
        encoded_with("heatshrink", &b"ab".repeat(9000), widths.applied_to(Settings::default()));
    let misread = codec("heatshrink").decode(&stream, &Options::default()).unwrap();
    let warning = misread.warning(FaultCode::WrongWidths).unwrap();
    assert!(warning.message.ends_with("none stands out"), "{}", warning.message);
}
