use super::*;
use crate::codec::testing::{codec, prose};
use crate::codec::{Parameter, Parse};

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

#[test]
fn every_size_is_what_encode_writes() {
    let plain = prose(1, 6000);
    for setup in Grid::usual_setups() {
        let outcome = Outcome::measure(&plain, &setup, &Options::default()).unwrap();
        assert!(outcome.verified);
        assert_eq!(
            outcome.stream_bytes,
            setup.codec.encode(&plain, &setup.settings.into()).unwrap().len()
        );
    }
}

#[test]
fn the_smallest_and_the_unbeaten_are_marked() {
    let outcome = |stream_bytes, millis| Outcome {
        stream_bytes,
        encode_time: Duration::from_millis(millis),
        ..Outcome::default()
    };
    let all = [outcome(10, 9), outcome(20, 1), outcome(20, 5), outcome(15, 0)];
    let standings = all.map(|one| one.standing(all.iter()));
    assert_eq!(
        standings,
        [Standing::Smallest, Standing::Unbeaten, Standing::Beaten, Standing::Beaten]
    );
}
