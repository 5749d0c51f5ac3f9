//! Checking streams that are not held in memory: the time and the memory, beside the peers.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::explorer::peak_mib;
use crate::inputs::{MIB, gzip_program, source_text};
use crate::program::program;
use crate::{best_of, heading};

const RUNS: usize = 7;

pub fn run() {
    heading(&[
        "source text, from `gzip -6`",
        "`check`",
        "time against `libdeflate-gzip -t`",
        "time against `gzip -t`",
        "peak memory",
    ]);
    let text = source_text();
    for repeats in [1, 8] {
        let plain = text.repeat(repeats);

        // The peers want the usual ending.
        let file = tempfile::Builder::new().suffix(".gz").tempfile().unwrap();
        fs::write(&file, gzip_program(&plain, "-6")).unwrap();
        measure(plain.len(), file.path());
    }
}

fn measure(plain_bytes: usize, file: &Path) {
    let programs = [[program(), "check"], ["libdeflate-gzip", "-t"], ["gzip", "-t"]];
    if command(programs[1], file).status().is_err() {
        return println!("\nThese figures need libdeflate-gzip.");
    }
    let [ours, libdeflate, gzip] = best_times(programs, file);
    println!(
        "| {} MiB | {ours:.2} s | {:.2}× | {:.2}× | {} |",
        plain_bytes / MIB,
        ours / libdeflate,
        ours / gzip,
        peak_of(command(programs[0], file)).map_or("–".into(), |peak| format!("{peak} MiB"))
    );
}

/// The programs take turns, so that a busy moment does not fall on one alone.
pub fn best_times<const N: usize>(programs: [[&str; 2]; N], file: &Path) -> [f64; N] {
    let mut best = [f64::INFINITY; N];
    for _ in 0..RUNS {
        for (best, words) in best.iter_mut().zip(programs) {
            let (status, seconds) = best_of(1, || command(words, file).status().unwrap());
            assert!(status.success(), "{words:?} refuses the stream");
            *best = best.min(seconds);
        }
    }
    best
}

pub fn command([name, word]: [&str; 2], file: &Path) -> Command {
    let mut command = Command::new(name);
    command.arg(word).arg(file).stdout(Stdio::null()).stderr(Stdio::null());
    command
}

pub fn peak_of(mut command: Command) -> Option<usize> {
    let mut child = command.spawn().unwrap();
    let process = Path::new("/proc").join(child.id().to_string());
    let mut peak = None;
    while child.try_wait().unwrap().is_none() {
        peak = peak.max(peak_mib(&process));
        std::thread::sleep(Duration::from_millis(1));
    }
    peak
}
