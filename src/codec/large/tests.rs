use std::io::Write;
use std::sync::Arc;

use super::*;
use crate::codec::read::{Harm, Stretch};
use crate::codec::testing::{
    ZipStyle, codec, encoded, mutated, noise, prose, stream_of_each_format, zip,
};
use crate::codec::{Decoded, FaultCode};

const MIB: usize = 1 << 20;

fn large(name: &str, stream: &[u8], options: &Options) -> Option<LargeStream> {
    LargeStream::new(Arc::new(stream.to_vec()), stream, codec(name), options.clone())
}

/// What a reader gives, with its bytes, and the most of them that it held at once.
fn streamed(stream: &LargeStream) -> Result<(Decoded, usize), Error> {
    let (mut reader, mut bytes, mut most_held) = (stream.reader(OnFault::ReadOn)?, Vec::new(), 0);
    while reader.decode()? {
        bytes.extend(reader.output().after(bytes.len()));
        most_held = most_held.max(reader.output().bytes.len());
    }
    Ok((Decoded { bytes, ..reader.finish()? }, most_held))
}

fn codes(faults: &[crate::codec::Fault]) -> Vec<FaultCode> {
    faults.iter().map(|fault| fault.code).collect()
}

/// Longer than what a parser sees at once, and quick to write.
fn long_gzip(plain: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::new(2));
    encoder.write_all(plain).and_then(|()| encoder.finish()).unwrap()
}

fn long_plain() -> Vec<u8> {
    [prose(1, MIB), noise(1, 8 * MIB), prose(2, MIB)].concat()
}

#[test]
fn a_stream_and_its_mutants_read_as_they_do_in_memory() {
    let (mut random, options) =
        (fastrand::Rng::with_seed(1), Options { max_size: 4 * MIB, ..Options::default() });
    for (name, sound) in stream_of_each_format(&prose(1, 6000)) {
        for round in 0..40 {
            let stream = if round == 0 { sound.clone() } else { mutated(&sound, &mut random) };
            let Some(large) =
                large(name, &stream, &options).filter(|it| round == 0 || !it.is_chain())
            else {
                continue;
            };
            let (Ok(whole), Ok((read, _))) =
                (codec(name).decode(&stream, &options), streamed(&large))
            else {
                continue;
            };
            assert_eq!(
                (read.bytes, read.faults, read.warnings),
                (whole.bytes, whole.faults, whole.warnings),
                "{name}"
            );
        }
    }
}

#[test]
fn a_long_stream_is_read_with_little_of_it_in_memory() {
    let plain = long_plain();
    let (text, rest) = plain.split_at(MIB);
    for (name, stream) in [
        ("gzip", long_gzip(&plain)),
        ("gzip", plain.chunks(60_000).flat_map(long_gzip).collect()),
        ("zip", zip(ZipStyle::Descriptors, &[("a.txt", text), ("b.raw", rest)])),
        ("rle", encoded("rle", &plain)),
        ("huffman", encoded("huffman", &plain)),
        ("gzip+gzip", long_gzip(&long_gzip(&plain))),
    ] {
        let (read, most_held) =
            streamed(&large(name, &stream, &Options::default()).unwrap()).unwrap();
        assert!(
            read.is_sound() && read.warnings.is_empty() && read.bytes == plain,
            "{name}: {:?}",
            read.faults
        );
        assert_eq!(read.ledger.checksums_held > 0, name.contains("zip"));
        assert!(most_held < 3 * MIB, "{name}: {most_held}");
    }
}

#[test]
fn a_checksum_covers_the_output_that_was_dropped() {
    let mut stream = long_gzip(&long_plain());
    stream[2 * MIB] ^= 1;
    let (read, _) = streamed(&large("gzip", &stream, &Options::default()).unwrap()).unwrap();
    assert_eq!(read.faults, codec("gzip").decode(&stream, &Options::default()).unwrap().faults);
    assert_eq!(codes(&read.faults), [FaultCode::Checksum]);
}

#[test]
fn what_is_longer_than_a_parser_sees_is_passed_in_pieces() {
    let (text, zeros) = (prose(1, 200_000), vec![0; 9 * MIB]);
    let (member, defaults) = (encoded("gzip", &text), Options::default());
    let read =
        |name, stream: &[u8], options| streamed(&large(name, stream, options).unwrap()).unwrap().0;

    let between = read("gzip", &[&member[..], &zeros, &member].concat(), &defaults);
    assert_eq!(
        (codes(&between.faults), between.size),
        (vec![FaultCode::StrayData], 2 * text.len())
    );
    assert!(between.faults[0].reason.starts_with("9,437,184 bytes"));
    for (name, stream) in [("gzip", member.clone()), ("deflate", encoded("deflate", &text))] {
        assert_eq!(
            read(name, &[&stream[..], &zeros].concat(), &defaults).unchecked_bits(),
            8 * zeros.len() as u64
        );
    }

    // Zeros where a block should start, with and without a mark on them.
    let holed = [&member[..10], &zeros, &member[10..]].concat();
    let marks = Mending::of([Stretch::new(10..10 + zeros.len(), Harm::Given)]);
    let marked = Options { mending: Some(marks.into()), ..Options::default() };
    for (options, code) in [(&defaults, FaultCode::BadBlock), (&marked, FaultCode::Stretch)] {
        let lost = read("gzip", &holed, options);
        assert_eq!((codes(&lost.faults), lost.bytes == text), (vec![code], true));
    }

    let archive = zip(ZipStyle::Plain, &[("large.raw", &zeros), ("small.txt", &text)]);
    let one_entry = Options { entry: Some("small.txt".into()), ..Options::default() };
    let entry = read("zip", &archive, &one_entry);
    assert!(entry.is_sound() && entry.bytes == text);
}

#[test]
fn reading_goes_on_from_a_snapshot() {
    let plain = long_plain();
    let stream = large("gzip", &long_gzip(&plain), &Options::default()).unwrap();
    let mut reader = stream.reader(OnFault::Stop).unwrap();
    while reader.offset() < 9 * MIB + 5000 {
        reader.decode().unwrap();
    }
    let mut resumed = stream.resume(&reader.snapshot(), OnFault::Stop);
    resumed.decode().unwrap();
    assert_eq!(resumed.output().after(reader.offset()), &plain[reader.offset()..resumed.offset()]);
    assert_eq!(resumed.finish().unwrap().ledger.checksums_held, 1);
}

#[test]
fn the_limit_grows_with_the_input_unless_it_was_set() {
    let honest = encoded("gzip", &vec![0; 8 * MIB]);
    let size = |name, stream: &[u8], is_size_relative| {
        let options = Options { max_size: MIB, is_size_relative, ..Options::default() };
        streamed(&large(name, stream, &options).unwrap()).map(|(read, _)| read.size)
    };
    assert_eq!(size("gzip", &honest, true), Ok(8 * MIB));
    assert_eq!(size("gzip", &honest, false), Err(Error::OutputTooLarge(MIB)));
    assert_eq!(size("gzip+gzip", &encoded("gzip", &honest), true), Err(Error::OutputTooLarge(MIB)));
}
