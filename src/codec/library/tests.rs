use std::io::Read;

use crate::codec::testing::{codec, encoded_with, noise, plain_of, prose};
use crate::codec::{Error, Job, Kind, Options, Parameter, Settings};
use crate::model::Model;

const NAMES: [&str; 3] = ["zstd", "xz", "brotli"];

fn with(parameter: Parameter, value: usize) -> Settings {
    parameter.set(Settings::default(), value)
}

#[test]
fn every_level_reads_back_and_the_highest_beats_the_lowest() {
    let plain = prose(1, 20_000);
    for (name, levels) in [("zstd", 1..=22), ("xz", 0..=9), ("brotli", 0..=11)] {
        assert_eq!(codec(name).allowed(Parameter::Level).unwrap().range, levels);
        let size = |level| {
            let stream = encoded_with(name, &plain, with(Parameter::Level, level));
            assert!(plain_of(name, &stream) == plain, "{name} {level}");
            stream.len()
        };
        let sizes: Vec<usize> = levels.map(size).collect();
        assert!(sizes[0] > sizes[sizes.len() - 1], "{name}: {sizes:?}");
    }
}

#[test]
fn no_match_reaches_past_the_window() {
    let plain = [noise(1, 6000), noise(1, 6000)].concat();
    for name in NAMES {
        let farthest = |settings: Settings| {
            let model = Model::encode(plain.clone(), &codec(name), &settings.into()).unwrap();
            let distances = model.layers()[0].items().filter_map(|item| match item.kind {
                Kind::Match { distance, .. } => Some(distance),
                _ => None,
            });
            distances.max().unwrap_or(0)
        };
        assert_eq!(farthest(Settings::default()), 6000, "{name}");
        assert!(farthest(with(Parameter::Window, 4096)) <= 4096, "{name}");
    }
}

#[test]
fn the_largest_window_is_taken_for_a_small_input() {
    for name in NAMES {
        let largest = *codec(name).allowed(Parameter::Window).unwrap().range.end();
        let stream = encoded_with(name, b"ABABABAB", with(Parameter::Window, largest));
        assert_eq!(plain_of(name, &stream), b"ABABABAB");
    }
}

#[test]
fn zstd_copies_from_its_dictionary() {
    let plain = noise(1, 3000);
    let options = Options { dictionary: Some(plain.clone().into()), ..Options::default() };
    let stream = codec("zstd").encode(&plain, &options).unwrap();
    assert!(stream.len() < 40);
    assert!(codec("zstd").decode(&stream, &options).unwrap().bytes == plain);
    assert!(!codec("zstd").decode(&stream, &Options::default()).unwrap().is_sound());
}

#[test]
fn a_broken_dictionary_is_refused_in_the_name_of_the_library() {
    let broken = [&[0x37, 0xa4, 0x30, 0xec][..], &[0xff; 40]].concat();
    let options = Options { dictionary: Some(broken.into()), ..Options::default() };
    let refusal = codec("zstd").encode(b"text", &options).unwrap_err().to_string();
    assert!(refusal.starts_with("libzstd 1."), "{refusal}");
}

#[test]
fn the_port_of_brotli_reads_what_the_library_writes() {
    let (plain, mut read) = (prose(2, 9000), Vec::new());
    let stream = encoded_with("brotli", &plain, Settings::default());
    ::brotli::Decompressor::new(&stream[..], 4096).read_to_end(&mut read).unwrap();
    assert!(read == plain);
}

#[test]
fn writing_can_be_called_off() {
    let job = Job::default();
    job.cancel();
    for name in NAMES {
        let options = Options::default().for_job(&job);
        assert_eq!(codec(name).encode(b"text", &options), Err(Error::Cancelled));
    }
}

#[test]
fn a_chain_names_each_encoder_once_and_is_decoded_by_each() {
    assert_eq!(codec("rle+lz77").encoder(), "lzscope");
    let (chain, plain) = (codec("rle+lz77+xz"), prose(3, 2000));
    assert!(chain.encoder().starts_with("lzscope + liblzma 5."));
    let stream = chain.encode(&plain, &Options::default()).unwrap();
    assert!(chain.decode_by_reference(&stream, 0, &Options::default()).unwrap() == plain);
}
