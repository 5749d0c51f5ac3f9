//! Every format, with every kind of damage, held against every claim that the program makes.
//!
//! A [`Trial`] is a damaged stream whose true plain bytes are known. Each command is run on it, and a
//! [`Complaint`] is a claim that is false, two claims that disagree, or bytes that should have been
//! given back. The tests run one trial of each kind, and the benchmark runs thousands.

mod answers;
mod judge;
mod map;
mod mishaps;
mod streams;

pub use answers::Program;
pub use judge::{Complaint, Judgement};
pub use mishaps::Mishap;
pub use streams::{Content, Sound};

use std::fs;
use std::path::Path;

use fastrand::Rng;
use rayon::prelude::*;

/// A stream that shows a flaw in the program is kept in this folder, which is `target/tmp`.
const KEPT_IN: &str = env!("CARGO_TARGET_TMPDIR");

pub struct Trial<'a> {
    pub sound: &'a Sound<'a>,
    pub mishap: Mishap,
    pub stream: Vec<u8>,
    /// The bytes of the sound stream that were hit.
    pub hit: std::ops::Range<usize>,
}

/// The judgement on each format, in each of its shapes, after each mishap that can happen to it.
pub fn judge_all(
    program: &Program,
    content: &Content,
    mishaps: &[Mishap],
    seed: u64,
) -> Vec<Judgement> {
    let sounds: Vec<Sound> =
        lzscope::codec::formats().flat_map(|format| Sound::all(program, format, content)).collect();
    let mut random = Rng::with_seed(seed);
    let pairs = sounds.iter().flat_map(|sound| mishaps.iter().map(move |mishap| (sound, mishap)));
    let trials: Vec<Trial> =
        pairs.filter_map(|(sound, mishap)| mishap.happen_to(sound, &mut random)).collect();
    let judge = |(number, trial): (usize, &Trial)| {
        let judgement = Judgement::of(trial, &program.answers_on(trial));
        if judgement.complaints.is_empty() && judgement.hidden_errors == 0 {
            return judgement;
        }
        let name = format!("{seed:x}-{number}");
        fs::write(Path::new(KEPT_IN).join(&name), &trial.stream).unwrap();
        let truth = format!("{seed:x}.plain");
        fs::write(Path::new(KEPT_IN).join(truth), &content.plain).unwrap();
        Judgement { trial: format!("{} (kept as {name})", judgement.trial), ..judgement }
    };
    trials.par_iter().enumerate().map(judge).collect()
}
