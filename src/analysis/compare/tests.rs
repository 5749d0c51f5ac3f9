use std::time::Duration;

use super::*;
use crate::codec::testing::{codec, encoded, noise, prose};
use crate::codec::{Format, Job, Options, Parameter, Parse};

fn grid(codecs: &[&str], lists: &[(Parameter, &[usize])]) -> Grid {
    let mut grid =
        Grid { codecs: codecs.iter().map(|name| codec(name)).collect(), ..Grid::default() };
    lists
        .iter()
        .for_each(|&(parameter, values)| grid.parameters[parameter as usize] = values.to_vec());
    grid
}

fn names(grid: &Grid) -> Result<Vec<String>, String> {
    Ok(grid
        .combinations()
        .map_err(|error| error.to_string())?
        .setups
        .iter()
        .map(Setup::to_string)
        .collect())
}

#[test]
fn each_combination_that_applies_is_run_once() {
    let mut wide = grid(&["rle", "lz77", "packed"], &[(Parameter::Window, &[256, 8192, 256])]);
    wide.parses = vec![Parse::Lazy];
    assert_eq!(
        names(&wide).unwrap(),
        ["rle", "lz77 window 256, lazy", "lz77 window 8192, lazy", "packed window 256, lazy"]
    );
    assert_eq!(names(&grid(&[], &[(Parameter::MinRun, &[2])])).unwrap(), ["rle min-run 2"]);
    assert_eq!(
        names(&grid(&["lz77"], &[(Parameter::MinMatch, &[4, 9]), (Parameter::MaxMatch, &[8])]))
            .unwrap(),
        ["lz77 min-match 4, max-match 8"]
    );
}

#[test]
fn a_value_that_nothing_takes_and_an_absurd_grid_are_refused() {
    let refused = names(&grid(&["packed"], &[(Parameter::Window, &[256, 8192])]));
    assert_eq!(refused.unwrap_err(), "window 8192 is out of range: packed takes 1 to 4095");
    let many: Vec<usize> = (1..=100).collect();
    let absurd =
        names(&grid(&["lz77"], &[(Parameter::Window, &many), (Parameter::MaxMatch, &many)]));
    assert_eq!(absurd.unwrap_err(), "these lists make 10,000 combinations; at most 2,000 are run");
}

fn watch() -> Stopwatch {
    Stopwatch::for_files(usize::MAX).unwrap()
}

#[test]
fn every_size_is_what_encode_writes() {
    let plain = prose(1, 6000);
    for setup in Grid::usual_setups() {
        let outcome = Outcome::measure(&plain, &setup, &Options::default(), &watch()).unwrap();
        let stream = setup.codec.encode(&plain, &setup.settings.into()).unwrap();
        assert_eq!((outcome.verdict, outcome.stream_bytes), (Verdict::Verified, stream.len()));
        assert!(outcome.decode_time.is_some() && outcome.tokens > Some(0), "{setup}");
    }
}

#[test]
fn each_library_keeps_its_own_levels_and_ignores_what_it_lacks() {
    let mut levels = grid(&["gzip", "zstd", "brotli"], &[(Parameter::Level, &[0, 9, 19])]);
    assert_eq!(
        names(&levels).unwrap(),
        ["gzip level 9", "zstd level 9", "zstd level 19", "brotli level 0", "brotli level 9"]
    );
    let bare = grid(&["lz77", "gzip", "brotli"], &[]);
    assert_eq!(names(&bare).unwrap(), ["lz77", "gzip level 6", "brotli level 11"]);
    levels.codecs.remove(0);
    levels.parses = vec![Parse::Lazy, Parse::Optimal];
    let setups = levels.combinations().unwrap().setups;
    assert_eq!(setups.len(), 4);
}

#[test]
fn the_output_of_a_program_is_verified_only_by_giving_the_input_back() {
    let plain = prose(1, 3000);
    let judged = |output: &[u8]| {
        let outcome = Outcome::of_output(output, &plain, &Options::default(), &watch()).unwrap();
        (outcome.verdict, outcome.format.map(Format::name))
    };
    for name in ["gzip", "zlib", "deflate", "zstd", "brotli", "xz", "lz4", "snappy"] {
        assert_eq!(judged(&encoded(name, &plain)), (Verdict::Verified, Some(name)));
    }
    assert_eq!(judged(&plain), (Verdict::Verified, Some("plain")));

    let gzip = encoded("gzip", &plain);
    for wrong in
        [&gzip[..gzip.len() - 1], &encoded("gzip", &plain[1..]), &encoded("gzip", &[0; 1 << 20])]
    {
        assert_eq!(judged(wrong), (Verdict::Wrong, Some("gzip")));
    }
    let with_dictionary = Options { dictionary: Some(plain.clone().into()), ..Options::default() };
    let needs_more = codec("zstd").encode(&plain, &with_dictionary).unwrap();
    assert_eq!(judged(&needs_more), (Verdict::Unverified, Some("zstd")));
    assert_eq!(judged(&[&gzip[..], b"done\n"].concat()), (Verdict::Unverified, Some("gzip")));
    for unknown in [noise(1, 500), encoded("brotli", &plain[1..])] {
        assert_eq!(judged(&unknown), (Verdict::Unverified, None));
    }
}

fn timed(stream_bytes: usize, millis: u64) -> Outcome {
    Outcome {
        plain_bytes: 100,
        stream_bytes,
        verdict: Verdict::Verified,
        encode_time: (millis > 0).then(|| Duration::from_millis(millis)),
        ..Outcome::default()
    }
}

fn marks(all: &[Outcome]) -> String {
    all.iter().map(|one| Standing::of(one, all).mark()).collect()
}

#[test]
fn the_smallest_and_the_unbeaten_are_marked() {
    assert_eq!(marks(&[timed(10, 9), timed(20, 1), timed(20, 5), timed(15, 0)]), "★◆  ");
}

#[test]
fn what_is_no_smaller_than_storing_or_not_verified_is_never_marked() {
    assert_eq!(marks(&[timed(101, 1), timed(100, 2), timed(130, 3)]), "   ");
    let [unread, wrong] =
        [Verdict::Unverified, Verdict::Wrong].map(|verdict| Outcome { verdict, ..timed(1, 1) });
    assert_eq!(marks(&[timed(100, 1), timed(99, 5), unread, wrong]), " ★  ");
}

#[test]
fn a_total_is_no_surer_than_its_parts() {
    let samples = ["a", "b"].map(|name| Sample::held(name.into(), vec![0; 100].into()));
    let unread = Outcome { verdict: Verdict::Unverified, ..timed(5, 1) };
    let sum =
        total(&samples, &[Ok(Outcome { tokens: Some(3), ..timed(10, 1) }), Ok(unread)]).unwrap();
    assert_eq!((sum.stream_bytes, sum.verdict, sum.tokens), (15, Verdict::Unverified, None));
    assert_eq!(total(&samples, &[Ok(unread), Err("it hung".into())]), Err("on b, it hung".into()));
}

#[test]
fn a_file_that_changes_between_rows_fails_its_row() {
    let samples = [Sample::read_anew("log".into(), 3, || Ok(b"grown".into()))];
    let results = measure_each(&samples, (&Job::default(), 0), |_| Ok(timed(1, 1)));
    assert_eq!(results, Ok(vec![Err("the file has changed".into())]));
}
