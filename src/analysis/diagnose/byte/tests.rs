use std::time::Duration;

use crate::analysis::diagnose::{Diagnosis, diagnose};
use crate::codec::Options;
use crate::codec::testing::{ZipStyle, codec, encoded, noise, png, prose, zip};

fn diagnosed(stream: &[u8]) -> Diagnosis {
    diagnose(stream, None, &Options::default(), Duration::from_secs(600)).unwrap()
}

/// It starts with a 0, and so can be a PNG's row too.
fn plain() -> Vec<u8> {
    [vec![0], prose(1, 5000)].concat()
}

fn streams() -> [(&'static str, Vec<u8>); 4] {
    [
        ("gzip", encoded("gzip", &plain())),
        ("zlib", encoded("zlib", &plain())),
        ("zip", zip(ZipStyle::Plain, &[("a", &plain())])),
        ("png", png(&plain(), 700)),
    ]
}

/// Damages each stream at seeded places. No repair may be wrong, and few may be missing.
fn check_repairs(cause: &str, damage: impl Fn(&mut Vec<u8>, usize, &mut fastrand::Rng)) {
    const ROUNDS: usize = 8;

    let mut random = fastrand::Rng::with_seed(5);
    for (name, sound) in streams() {
        let mut named = 0;
        for _ in 0..ROUNDS {
            let (mut damaged, at) = (sound.clone(), random.usize(60..sound.len() / 2));
            damage(&mut damaged, at, &mut random);
            let diagnosis = diagnosed(&damaged);
            let Some(repaired) = diagnosis.repaired() else { continue };
            let decoded = codec(name).decode(repaired, &Options::default()).unwrap();
            assert!(decoded.is_sound() && decoded.bytes == plain(), "{name}, byte {at}");
            named += usize::from(diagnosis.causes.iter().all(|found| found.code.name() == cause));
        }
        assert!(named >= ROUNDS - 2, "{name}: {named}");
    }
}

#[test]
fn a_wrong_byte_is_mended() {
    check_repairs("byte-error", |stream, at, random| stream[at] ^= random.u8(..) | 0x11);
}

#[test]
fn a_lost_byte_is_put_back() {
    check_repairs("byte-error", |stream, at, _| {
        stream.remove(at);
    });
}

#[test]
fn an_extra_byte_is_taken_out() {
    check_repairs("byte-error", |stream, at, random| stream.insert(at, random.u8(..)));
}

#[test]
fn two_flips_that_lie_apart_are_undone() {
    let mut random = fastrand::Rng::with_seed(6);
    for (name, sound) in streams() {
        let mut restored = 0;
        for _ in 0..8 {
            let mut damaged = sound.clone();
            for part in [100..400, sound.len() - 500..sound.len() - 120] {
                damaged[random.usize(part)] ^= 1 << random.u8(..8);
            }
            let diagnosis = diagnosed(&damaged);
            let Some(repaired) = diagnosis.repaired() else { continue };
            assert!(codec(name).decode(repaired, &Options::default()).unwrap().bytes == plain());
            assert!(diagnosis.causes.iter().map(|cause| cause.code.name()).eq(["bit-flip"; 2]));
            restored += 1;
        }
        // Adler-32 cannot vouch for a flip that leaves no sign.
        assert!(restored >= if name == "zlib" { 2 } else { 4 }, "{name}: {restored}");
    }
}

#[test]
fn a_wrong_byte_is_mended_in_a_crc_or_a_size_but_not_in_an_adler() {
    for (name, from_end, is_mended) in [("gzip", 7, true), ("gzip", 2, true), ("zlib", 3, false)] {
        let sound = encoded(name, &prose(1, 600));
        let mut damaged = sound.clone();
        damaged[sound.len() - from_end] ^= 0x5a;
        assert_eq!(diagnosed(&damaged).repaired(), is_mended.then_some(&sound[..]), "{name}");
    }
}

#[test]
fn a_stretch_of_noise_gets_no_repair() {
    for (name, mut stream) in streams() {
        stream[300..306].copy_from_slice(&noise(2, 6));
        assert_eq!(diagnosed(&stream).repaired(), None, "{name}");
    }
}

#[test]
fn a_fit_among_too_many_candidates_is_not_believed() {
    let repaired = |size: usize| {
        let mut archive = zip(ZipStyle::Plain, &[("a.raw", &noise(3, size))]);
        archive[100] ^= 0x5a;
        diagnosed(&archive).repaired().is_some()
    };
    assert_eq!((repaired(2000), repaired(20_000)), (true, false));
}

#[test]
fn without_a_checksum_no_byte_is_mended() {
    let mut stream = encoded("deflate", &plain());
    stream.remove(20);
    assert!(diagnosed(&stream).causes.iter().all(|cause| cause.code.name() != "byte-error"));
}
