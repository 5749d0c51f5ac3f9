use super::*;
use crate::codec::testing::{ZipStyle, encoded, mutated, noise, png, prose, zip};

fn merged(copies: &[Vec<u8>]) -> Merge {
    let options = Options { max_size: 1 << 20, ..Options::default() };
    merge(copies, None, &options, Duration::from_secs(600)).unwrap()
}

fn restores(copies: &[Vec<u8>], sound: &[u8]) -> bool {
    matches!(merged(copies), Merge::Joined(repair, _) if **repair.stream == *sound)
}

fn streams() -> [Vec<u8>; 4] {
    let plain = [vec![0], prose(1, 40_000)].concat();
    let archive = zip(ZipStyle::Plain, &[("a", &plain)]);
    [encoded("gzip", &plain), encoded("zlib", &plain), archive, png(&plain, 2000)]
}

fn with(sound: &[u8], range: std::ops::Range<usize>, bytes: &[u8]) -> Vec<u8> {
    [&sound[..range.start], bytes, &sound[range.end..]].concat()
}

#[test]
fn copies_with_damage_in_other_places_are_joined() {
    for (index, sound) in streams().iter().enumerate() {
        let zeroed = with(sound, 1000..1512, &[0; 512]);
        let others = [
            with(sound, 3000..3200, &noise(1, 200)),
            with(sound, 0..300, &[0; 300]),
            with(sound, 3000..3700, &[]),
            with(sound, 3000..3000, &noise(1, 5)),
            sound[..2000].to_vec(),
        ];
        for (kind, other) in others.into_iter().enumerate() {
            assert!(restores(&[zeroed.clone(), other.clone()], sound), "{index} {kind}");
            assert!(restores(&[other, zeroed.clone()], sound), "{index} {kind}");
        }
    }
}

#[test]
fn the_majority_settles_any_number_of_flips() {
    for sound in streams() {
        let flipped = |first: usize| {
            let mut copy = sound.clone();
            copy.iter_mut().skip(first).step_by(90).for_each(|byte| *byte ^= 4);
            copy
        };
        assert!(restores(&[flipped(20), flipped(22), flipped(60)], &sound));
    }
}

#[test]
fn what_cannot_be_joined_is_told_apart() {
    let [gzip, ..] = streams();
    let zeroed = |range: std::ops::Range<usize>| with(&gzip, range.clone(), &vec![0; range.len()]);
    assert!(matches!(
        merged(&[zeroed(500..900), zeroed(800..1200)]),
        Merge::NotFound { tried_all: true, .. }
    ));
    assert!(matches!(merged(&[zeroed(500..900), zeroed(500..900)]), Merge::Identical(0, 1)));
    let other = encoded("gzip", &prose(2, 30_000));
    assert!(matches!(merged(&[zeroed(500..900), other]), Merge::Unrelated(0, 1)));
    let raw = encoded("deflate", &prose(1, 9000));
    assert!(matches!(merged(&[with(&raw, 900..901, &[]), raw]), Merge::NoChecksum));
}

#[test]
fn a_join_of_any_mutants_has_the_right_content() {
    let (plain, mut random) = (prose(1, 900), fastrand::Rng::with_seed(4));
    let sound = encoded("gzip", &plain);
    for round in 0..300 {
        let copies: Vec<_> = (0..2 + round % 3).map(|_| mutated(&sound, &mut random)).collect();
        if let Merge::Joined(repair, _) = merged(&copies) {
            let decoded = repair.format.decode(&repair.stream, &Options::default()).unwrap();
            assert!(decoded.bytes.starts_with(&plain), "{round}");
        }
    }
}
