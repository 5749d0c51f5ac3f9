//! Measures lzscope beside its peers, and prints the tables of `docs/performance.md`.
//!
//! `cargo bench` runs every section; `cargo bench -- speed repair` runs those named.

#[path = "../../tests/program/claims/mod.rs"]
mod claims;
mod explorer;
mod inputs;
mod inside;
mod large;
mod others;
mod program;
#[path = "../../tests/program/pty.rs"]
#[expect(dead_code, reason = "the tests use the rest")]
mod pty;
mod repair;
mod scale;
mod sector;
mod size;
mod speed;
mod verdicts;
mod writers;

use std::time::{Duration, Instant};

use lzscope::codec::{Codec, Options, Parse, Settings};

const SECTIONS: [(&str, fn()); 10] = [
    ("size", size::run),
    ("speed", speed::run),
    ("scale", scale::run),
    ("large", large::run),
    ("explorer", explorer::run),
    ("repair", repair::run),
    ("others", others::run),
    ("sector", sector::run),
    ("inside", inside::run),
    ("verdicts", verdicts::run),
];

fn main() {
    // `cargo test --all-targets` runs this too, without the flag and without optimisation.
    if !std::env::args().any(|word| word == "--bench") {
        return;
    }
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    for (name, run) in SECTIONS {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            println!("\n## {name}");
            run();
        }
    }
}

/// The result of the work, and the best time of some runs in seconds.
fn best_of<T>(runs: usize, mut work: impl FnMut() -> T) -> (T, f64) {
    let timed = || {
        let start = Instant::now();
        (std::hint::black_box(work()), start.elapsed().as_secs_f64())
    };
    std::iter::repeat_with(timed)
        .take(runs)
        .min_by(|left, right| left.1.total_cmp(&right.1))
        .unwrap()
}

fn options(level: usize, parse: Parse) -> Options {
    let mut settings = Settings::default();
    (settings.level, settings.parse) = (Some(level), Some(parse));
    let mut options = Options::from(settings);
    options.max_size = usize::MAX;
    options
}

fn encode(codec: &str, plain: &[u8], level: usize, parse: Parse) -> Vec<u8> {
    codec.parse::<Codec>().unwrap().encode(plain, &options(level, parse)).unwrap()
}

fn heading(columns: &[&str]) {
    println!("\n| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}

/// The time below which a share of the times lie, in milliseconds.
fn percentile(times: &mut [Duration], share: f64) -> f64 {
    times.sort_unstable();
    times
        .get(((times.len().max(1) - 1) as f64 * share) as usize)
        .map_or(0.0, |time| time.as_secs_f64() * 1e3)
}
