//! Finding streams inside other files: the speed, the false finds, and a git pack beside git.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::inputs::{MIB, files_under, noise, output_of, saved, source_text};
use crate::program::program;
use crate::{best_of, heading};

pub fn run() {
    heading(&["searched", "MiB", "streams found", "MB/s", "time against `md5sum`"]);
    for (name, bytes) in [
        ("random bytes", noise(1024 * MIB)),
        ("installed text", installed_text()),
        ("source text", source_text()),
    ] {
        let file = saved(&bytes);
        let (found, seconds) = best_of(3, || listed(&file).len());
        let peer_seconds = best_of(3, || output_of(&["md5sum"], &file)).1;
        let speed = bytes.len() as f64 / seconds / 1e6;
        println!(
            "| {name} | {} | {found} | {speed:.0} | {:.1}× |",
            bytes.len() / MIB,
            seconds / peer_seconds
        );
    }
    own_history();
}

fn listed(file: &Path) -> Vec<Value> {
    let lines = output_of(&[program(), "list", "--json", "--from", "plain"], file).unwrap();
    serde_json::Deserializer::from_slice(&lines).into_iter().flatten().collect()
}

/// Up to 1 GiB of the files under `/usr` that are UTF-8, one after another.
fn installed_text() -> Vec<u8> {
    let files = files_under(Path::new("/usr")).filter_map(|path| fs::read_to_string(path).ok());
    files
        .filter(|text| !text.contains('\0'))
        .flat_map(String::into_bytes)
        .take(1024 * MIB)
        .collect()
}

/// Holds where each object ends, and its size, against `git verify-pack`.
fn own_history() {
    let folder = tempfile::tempdir().unwrap();
    let git = |words: &[&str]| {
        let output =
            Command::new("git").args(words).current_dir(env!("CARGO_MANIFEST_DIR")).output();
        output.ok().filter(|output| output.status.success()).map(|output| output.stdout)
    };
    let base = folder.path().join("history");
    let Some(hash) = git(&["pack-objects", "--all", base.to_str().unwrap()]) else {
        return println!("\nThe figure on a pack needs git, and a clone of the project.");
    };
    let pack = format!("{}-{}.pack", base.display(), String::from_utf8_lossy(&hash).trim());
    let report = String::from_utf8(git(&["verify-pack", "-v", &pack]).unwrap()).unwrap();
    let object = |line: &str| {
        let mut numbers = line.split_whitespace().skip(2).map(|word| word.parse::<u64>().ok());
        let (size, packed, offset) = (numbers.next()??, numbers.next()??, numbers.next()??);
        Some((offset + packed, size))
    };
    let objects: BTreeSet<_> = report.lines().filter_map(object).collect();
    let number = |part: &Value, field: &str| part[field].as_u64().unwrap();
    let stream = |part: &Value| {
        (number(part, "start") + number(part, "stream_bytes"), number(part, "plain_bytes"))
    };
    let found: BTreeSet<_> = listed(Path::new(&pack)).iter().map(stream).collect();
    println!(
        "\nThe pack of this project has {} objects; {} are missed, and {} other streams are found.",
        objects.len(),
        objects.difference(&found).count(),
        found.difference(&objects).count()
    );
}
