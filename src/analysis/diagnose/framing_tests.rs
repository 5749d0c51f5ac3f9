//! Streams that are sound, but not framed or set as they are taken to be.

use super::tests::{causes, diagnosed};
use super::*;
use crate::codec::Settings;
use crate::codec::testing::{codec, encoded, encoded_with, prose, stream_of_each_format, zstd_of};

fn workarounds(diagnosis: &Diagnosis) -> Vec<Workaround> {
    diagnosis.causes.iter().filter_map(|cause| cause.workaround.clone()).collect()
}

#[test]
fn each_framing_is_told_from_the_others_of_its_family() {
    for plain in [b"a short message".to_vec(), prose(1, 5000)] {
        let streams = stream_of_each_format(&plain);
        for family in ["lz4", "snappy"] {
            let kin = || streams.iter().filter(|(name, _)| name.contains(family));
            for (actual, stream) in kin() {
                for (named, _) in kin().filter(|(named, _)| named != actual) {
                    let found = workarounds(&diagnosed(stream, Some(named)));
                    assert_eq!(found, [Workaround::Format(codec(actual))], "{actual} as {named}");
                }
            }
        }
    }
}

fn skippable(size: u32, data: &[u8]) -> Vec<u8> {
    [&[0x50, 0x2a, 0x4d, 0x18], &size.to_le_bytes(), data].concat()
}

#[test]
fn a_cut_in_a_skippable_frame_is_not_taken_for_a_flip_in_its_size() {
    let plain = prose(1, 2000);
    for frame in [zstd_of(&plain, 3), encoded("lz4", &plain)] {
        for (size, left) in [(24, 16), (5, 3)] {
            let diagnosis =
                diagnosed(&[&frame[..], &skippable(size, &vec![b'x'; left])].concat(), None);
            assert_eq!((causes(&diagnosis), diagnosis.repaired()), (vec!["cut-off"], None));
        }
    }
}

#[test]
fn a_skippable_frame_that_swallows_the_data_does_not_change_its_format() {
    let plain = prose(1, 2000);
    for (name, frame) in [("zstd", zstd_of(&plain, 3)), ("lz4", encoded("lz4", &plain))] {
        let [sound, damaged] =
            [5, 0x805].map(|size| [&skippable(size, b"hello"), &frame[..]].concat());
        for from in [None, Some(name)] {
            let diagnosis = diagnosed(&damaged, from);
            assert_eq!(diagnosis.format, Some(codec(name)));
            assert!(diagnosis.repaired() == Some(&sound), "{name}: {:?}", diagnosis.causes);
        }
    }
}

#[test]
fn a_frame_without_a_checksum_does_not_stop_the_repair_of_one_that_has_one() {
    let sound =
        [zstd_of(&prose(1, 2000), 3), zstd::encode_all(&prose(2, 500)[..], 3).unwrap()].concat();
    let mut damaged = sound.clone();
    damaged[300] ^= 4;
    let Remedy::Repaired(repair) = diagnosed(&damaged, None).remedy else { panic!("no repair") };
    assert!(*repair.stream == sound && repair.verdict.certainty == Certainty::WellFormed);
}

#[test]
fn a_size_in_front_of_a_block_is_named() {
    // With a big-endian size before it, a block of up to 4 KiB is a `packed` stream too.
    let plain = prose(1, 20_000);
    let block = encoded("lz4-block", &plain);
    let [plain_size, own_size] = [plain.len(), block.len()].map(|size| size as u32);
    for (prefix, words) in [
        (plain_size.to_le_bytes().to_vec(), "its plain size, little-endian"),
        (own_size.to_be_bytes().to_vec(), "its compressed size, big-endian"),
        (vec![0xa0, 0x9c, 0x01], "its plain size, as a varint"),
        ([plain_size, own_size].map(u32::to_be_bytes).concat(), "and its compressed size"),
    ] {
        for from in [Some("lz4-block"), Some("lz4"), None] {
            let diagnosis = diagnosed(&[&prefix[..], &block].concat(), from);
            assert_eq!(workarounds(&diagnosis)[0], Workaround::Skip(prefix.len()), "{words}");
            assert!(diagnosis.causes[0].message.contains(words), "{:?}", diagnosis.causes);
            assert!(diagnosis.repaired() == Some(&block));
        }
    }
}

#[test]
fn wrong_widths_are_a_fault_whose_cause_has_the_right_ones() {
    let settings = Settings { window: Some(256), max_match: Some(32), ..Settings::default() };
    let stream = encoded_with("heatshrink", &prose(1, 5000), settings);
    let diagnosis = diagnosed(&stream, Some("heatshrink"));
    assert_eq!(diagnosis.faults[0].code, FaultCode::WrongWidths);
    assert_eq!(workarounds(&diagnosis), [Workaround::Settings(settings)]);
}

#[test]
fn a_format_that_reads_anything_warns_of_anothers_mark() {
    let is_warned = |seed| {
        let diagnosis = diagnosed(&encoded("gzip", &prose(seed, 500)), Some("lzss"));
        let mut warnings = diagnosis.warnings.iter();
        causes(&diagnosis) == ["wrong-format"]
            || warnings.any(|warning| warning.code == FaultCode::MaybeOtherFormat)
    };
    assert!((0..20).all(is_warned));
}

#[test]
fn an_lz4_frame_that_lacks_its_dictionary_is_told_so() {
    let dictionary = Some(prose(1, 3000).into());
    let options = Options { dictionary, ..Options::default() };
    let stream = codec("lz4").encode(&prose(1, 4000)[1000..], &options).unwrap();
    assert_eq!(causes(&diagnosed(&stream, None)), ["missing-window"]);
}

#[test]
fn a_stream_that_is_only_cut_off_gets_that_cause_and_no_earlier_place() {
    let plain = [prose(1, 3000).repeat(9), prose(2, 30_000)].concat();
    let is_marked =
        |name: &str| ["snappy", "snappy-xerial", "lz4", "yaz0", "zstd", "xz"].contains(&name);
    for (name, stream) in
        stream_of_each_format(&plain).into_iter().filter(|(name, _)| is_marked(name))
    {
        let diagnosis = diagnosed(&stream[..stream.len() * 3 / 4], None);
        assert_eq!(causes(&diagnosis), ["cut-off"], "{name}");
        assert_eq!(diagnosis.suspect_bit, Some(diagnosis.faults[0].bit), "{name}");
    }
}
