//! Installed files that are no streams.

use std::collections::BTreeMap;
use std::fs;
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use super::{Verdict, random};
use crate::heading;
use crate::inputs::{MIB, files_under};

const FILES: usize = 2000;
/// The starts of compressed files. These and the two tests below owe nothing to our own detection.
const SIGNATURES: [&[u8]; 8] = [
    b"\x1f\x8b",
    b"PK",
    b"\x89PNG",
    b"\xfd7zXZ",
    b"\x28\xb5\x2f\xfd",
    b"BZh",
    b"\x04\x22\x4d\x18",
    b"7z\xbc\xaf",
];

type Test = fn(&Verdict) -> bool;

pub fn run() {
    let rows: [(&str, Test); 6] = [
        ("called verified", |verdict| verdict.says_verified),
        ("a format or a cause stated as fact", |verdict| {
            verdict.report["format"].is_string() && verdict.report["format_guessed"] == false
                || !verdict.causes(false).is_empty()
        }),
        ("a format guessed", |verdict| verdict.report["format_guessed"] == true),
        ("of those, without a fault", Verdict::is_ok),
        ("a cause guessed", |verdict| !verdict.causes(true).is_empty()),
        ("a repair written", |verdict| verdict.repaired.is_some()),
    ];
    let (files, mut counts) = (chosen_files(), [0; 6]);
    for file in &files {
        let verdict = Verdict::on(file);
        for ((what, _), count) in
            rows.iter().zip(&mut counts).filter(|((_, test), _)| test(&verdict))
        {
            verdict.log(what, &file.to_string_lossy());
            *count += 1;
        }
    }
    heading(&[&format!("of {} files that are no streams", files.len()), "files"]);
    for ((what, _), count) in rows.iter().zip(counts) {
        println!("| {what} | {count} |");
    }
}

/// Each file ending has its turn, so that headers and scripts do not crowd out fonts and tables.
fn chosen_files() -> Vec<PathBuf> {
    let mut by_ending: BTreeMap<_, Vec<PathBuf>> = BTreeMap::new();
    for path in files_under(Path::new("/usr")) {
        by_ending.entry(path.extension().map(ToOwned::to_owned)).or_default().push(path);
    }
    let mut random = random();
    let mut ranked = Vec::new();
    for mut paths in by_ending.into_values() {
        random.shuffle(&mut paths);
        ranked.extend(paths.into_iter().enumerate());
    }
    ranked.sort_by_key(|&(turn, _)| turn);
    ranked.into_iter().map(|(_, path)| path).filter(|path| is_no_stream(path)).take(FILES).collect()
}

fn is_no_stream(path: &Path) -> bool {
    if !path.metadata().is_ok_and(|about| (1..4 * MIB as u64).contains(&about.len())) {
        return false;
    }
    let Ok(bytes) = fs::read(path) else { return false };
    let is_zlib = flate2::read::ZlibDecoder::new(&bytes[..])
        .read_to_end(&mut Vec::new())
        .is_ok_and(|size| size > 0);
    let is_zip = zip::ZipArchive::new(Cursor::new(&bytes)).is_ok_and(|archive| !archive.is_empty());
    !is_zlib && !is_zip && !SIGNATURES.iter().any(|signature| bytes.starts_with(signature))
}
