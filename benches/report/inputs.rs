//! The data that is measured, and the peers that are programs.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub const MIB: usize = 1 << 20;

/// The folder that `CANTERBURY` names.
pub fn canterbury_folder() -> PathBuf {
    // A relative path counts from the top of the project, and not from this package.
    let named = std::env::var_os("CANTERBURY").unwrap_or("../shared/corpus/canterbury".into());
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(named)
}

/// The files of the Canterbury corpus.
pub fn canterbury() -> Vec<Vec<u8>> {
    let folder = canterbury_folder();
    let is_data = |path: &PathBuf| !path.ends_with("SHA1SUM") && !path.ends_with("SOURCES.txt");
    let files: Vec<_> =
        files_under(&folder).filter(is_data).map(|path| fs::read(path).unwrap()).collect();
    if files.is_empty() {
        println!("\nSet CANTERBURY to the folder of the Canterbury corpus for the figures on it.");
    }
    files
}

/// Up to 64 MiB of Rust and C: the sources that Cargo has downloaded, or those under `SOURCE_TEXT`.
pub fn source_text() -> Vec<u8> {
    /// Larger files are mostly generated tables.
    const LARGEST_FILE: usize = 200 << 10;

    let cargo_home = std::env::var_os("CARGO_HOME")
        .map_or_else(|| std::env::home_dir().unwrap().join(".cargo"), PathBuf::from);
    let folder =
        std::env::var_os("SOURCE_TEXT").map_or(cargo_home.join("registry/src"), PathBuf::from);
    let is_source = |path: &PathBuf| {
        path.extension().is_some_and(|end| end == "rs" || end == "c" || end == "h")
    };
    let files = files_under(&folder).filter(is_source).map(|path| fs::read(path).unwrap());
    files.filter(|file| file.len() <= LARGEST_FILE).flatten().take(64 * MIB).collect()
}

pub fn noise(size: usize) -> Vec<u8> {
    let mut bytes = vec![0; size];
    fastrand::Rng::with_seed(1).fill(&mut bytes);
    bytes
}

pub fn short_period(size: usize) -> Vec<u8> {
    b"abcdefg".iter().copied().cycle().take(size).collect()
}

pub fn files_under(folder: &Path) -> impl Iterator<Item = PathBuf> {
    let entries = walkdir::WalkDir::new(folder).sort_by_file_name().into_iter().flatten();
    entries.filter(|entry| entry.file_type().is_file()).map(walkdir::DirEntry::into_path)
}

/// What a program writes to standard output, given these words and a file. `None` if it is missing.
pub fn output_of(words: &[&str], file: &Path) -> Option<Vec<u8>> {
    let output = Command::new(words[0]).args(&words[1..]).arg(file).stderr(Stdio::null()).output();
    output.ok().map(|output| output.stdout)
}

pub fn saved(bytes: &[u8]) -> tempfile::TempPath {
    let path = tempfile::NamedTempFile::with_suffix(".bin").unwrap().into_temp_path();
    fs::write(&path, bytes).unwrap();
    path
}

pub fn gzip_program(plain: &[u8], level: &str) -> Vec<u8> {
    output_of(&["gzip", "-n", "-c", level], &saved(plain)).expect("the benchmark needs gzip")
}

pub fn libdeflate(plain: &[u8], level: i32) -> Vec<u8> {
    let mut compressor =
        libdeflater::Compressor::new(libdeflater::CompressionLvl::new(level).unwrap());
    let mut stream = vec![0; compressor.gzip_compress_bound(plain.len())];
    let size = compressor.gzip_compress(plain, &mut stream).unwrap();
    stream.truncate(size);
    stream
}
