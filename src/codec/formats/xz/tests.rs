use std::io::{Read, Write};

use liblzma::stream::{CONCATENATED, Check, Filters, LzmaOptions, Stream};
use proptest::prelude::*;

use crate::codec::read::{Harm, Mending, OnFault, Stretch};
use crate::codec::testing::{
    assert_agrees, codec, hard_inputs, inputs, large, lzma_of, mutated, noise, plain_of, prose,
    seeded, through_liblzma, xz_of,
};
use crate::codec::{Decoded, FaultCode, Options};

const CHECKS: [Check; 4] = [Check::None, Check::Crc32, Check::Crc64, Check::Sha256];

fn read(stream: &[u8]) -> Decoded {
    codec("xz").decode(stream, &Options::default()).unwrap()
}

fn their_reading(stream: &[u8], decoder: Stream) -> Option<Vec<u8>> {
    let mut plain = Vec::new();
    let reader = liblzma::read::XzDecoder::new_stream(stream, decoder);
    reader.take(1 << 24).read_to_end(&mut plain).ok().map(|_| plain)
}

fn with_filters(plain: &[u8], check: Check, add: impl FnOnce(&mut Filters)) -> Vec<u8> {
    let mut filters = Filters::new();
    add(&mut filters);
    filters.lzma2(&LzmaOptions::new_preset(0).unwrap());
    through_liblzma(plain, Stream::new_stream_encoder(&filters, check).unwrap())
}

fn in_blocks(plain: &[u8], block_bytes: u64) -> Vec<u8> {
    let mut writer = liblzma::write::XzEncoder::new(Vec::new(), 0);
    for part in plain.chunks(block_bytes as usize) {
        writer.write_all(part).unwrap();
        writer.flush().unwrap();
    }
    writer.finish().unwrap()
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn we_read_what_the_reference_library_writes(
        plain in hard_inputs(), level in 0..=4u32, (lc, lp, pb) in (0..=2u32, 0..=2u32, 0..=4u32),
    ) {
        prop_assert!(plain_of("xz", &xz_of(&plain, level)) == plain);
        let mut options = LzmaOptions::new_preset(level).unwrap();
        options.literal_context_bits(lc).literal_position_bits(lp).position_bits(pb);
        let alone = through_liblzma(&plain, Stream::new_lzma_encoder(&options).unwrap());
        prop_assert!(plain_of("lzma", &alone) == plain);
    }

    #[test]
    fn we_agree_with_it_on_damage(plain in inputs(), check in 0..4usize, seed: u64) {
        let (xz, alone) = (with_filters(&plain, CHECKS[check], |_| {}), lzma_of(&plain, 0));
        let mut random = fastrand::Rng::with_seed(seed);
        for _ in 0..30 {
            let [xz, alone] = [&xz, &alone].map(|stream| mutated(stream, &mut random));
            assert_agrees("xz", &xz, their_reading(&xz, Stream::new_stream_decoder(1 << 26, CONCATENATED).unwrap()));
            // The library takes fewer properties than the format has, and is given little memory.
            if alone.starts_with(&[0x5d, 0, 0, 4, 0]) {
                assert_agrees("lzma", &alone, their_reading(&alone, Stream::new_lzma_decoder(1 << 26).unwrap()));
            }
        }
    }
}

#[test]
fn no_bit_of_a_checked_stream_can_flip_unnoticed() {
    for check in &CHECKS[1..] {
        let stream = with_filters(&prose(1, 200), *check, |_| {});
        assert!(read(&stream).is_summed());
        for bit in 0..8 * stream.len() {
            let mut damaged = stream.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            assert!(!read(&damaged).is_sound(), "bit {bit}");
        }
    }
    assert!(!read(&with_filters(b"A", Check::None, |_| {})).is_summed());
}

#[test]
fn filters_are_undone_before_the_check() {
    let code = noise(1, 9000)
        .chunks(4)
        .flat_map(|bytes| [0xe8, bytes[0], 0, 0, 0, 0x90])
        .collect::<Vec<_>>();
    let filtered = |check| with_filters(&code, check, |filters| _ = filters.x86().arm64());
    let mixed =
        [xz_of(b"first", 0), filtered(Check::Crc64), vec![0; 8], xz_of(b"last", 0)].concat();
    assert!(plain_of("xz", &mixed) == [b"first", &code[..], b"last"].concat());
    assert!(read(&mixed).is_summed() && !read(&filtered(Check::None)).is_summed());

    let mut wrong_check = filtered(Check::Crc32);
    let before_index = wrong_check.len() - 25;
    wrong_check[before_index] ^= 1;
    assert_eq!(
        (read(&wrong_check).faults[0].code, read(&wrong_check).faults[0].layer),
        (FaultCode::Checksum, 2)
    );

    let streamed = large("xz", &mixed).reader(OnFault::ReadOn).unwrap().finish().unwrap();
    assert_eq!(streamed.faults[0].code, FaultCode::Unsupported);
}

#[test]
fn blocks_with_and_without_filters_keep_their_own_checks() {
    let filtered = |plain: &[u8], check| with_filters(plain, check, |filters| _ = filters.x86());
    let partly_checked = [filtered(b"four", Check::None), xz_of(b"checked", 0)].concat();
    let partly_checked = read(&partly_checked);
    assert_eq!(partly_checked.size - partly_checked.ledger.covered_bytes(), 4);
    let after_empty = [filtered(b"", Check::Crc32), filtered(&prose(1, 9000), Check::Crc32)];
    assert!(read(&after_empty.concat()).is_summed());
}

#[test]
fn nothing_after_marked_bytes_is_known_if_it_builds_on_them() {
    let marked = |stream: &[u8]| {
        let mending = Mending::of([Stretch::new(1000..1010, Harm::Given)]);
        let options = Options { mending: Some(mending.into()), ..Options::default() };
        codec("xz").decode(stream, &options).unwrap()
    };
    let through_filter = with_filters(&noise(1, 9000), Check::Crc32, |filters| _ = filters.x86());
    assert!(marked(&through_filter).unknown.contains(8999));
    let after_stored = xz_of(&[noise(1, 70_000), prose(1, 9000)].concat(), 0);
    assert!(marked(&after_stored).unknown.contains(78_999));
    assert!(!marked(&after_stored).unknown.contains(5000));
}

#[test]
fn a_damaged_block_keeps_its_size_and_the_next_is_verified() {
    let plain = prose(1, 60_000);
    let mut stream = in_blocks(&plain, 20_000);
    stream[3000..3100].fill(0x55);
    let damaged = read(&stream);
    assert_eq!((damaged.faults.len(), damaged.bytes.len()), (1, plain.len()));
    assert!(damaged.bytes[20_000..] == plain[20_000..] && damaged.unknown.contains(19_999));
    assert!(damaged.ledger.covered.iter().eq([&(20_000..60_000)]));

    stream[..3000].fill(0);
    assert!(read(&stream).bytes.starts_with(&plain[20_000..40_000]));
}

#[test]
fn a_window_past_the_limit_is_refused_and_a_large_one_takes_no_memory() {
    let with_window = |window: u32| {
        let mut stream = lzma_of(b"hello", 0);
        stream[1..5].copy_from_slice(&window.to_le_bytes());
        codec("lzma").decode(&stream, &Options::default()).unwrap()
    };
    assert_eq!(with_window(1 << 31).bytes, b"hello");
    assert_eq!(with_window(u32::MAX).faults[0].code, FaultCode::Unsupported);
}
