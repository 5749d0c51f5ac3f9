//! What Cargo makes of the repository.

use std::fs;
use std::path::{Path, PathBuf};

/// The packages that `cargo install --git` finds: all but those in hidden folders and in `target`.
fn visible_packages() -> Vec<PathBuf> {
    let is_searched = |entry: &walkdir::DirEntry| {
        let name = entry.file_name().to_string_lossy();
        entry.depth() == 0 || !name.starts_with('.') && name != "target"
    };
    let entries =
        walkdir::WalkDir::new(env!("CARGO_MANIFEST_DIR")).into_iter().filter_entry(is_searched);
    entries
        .flatten()
        .map(walkdir::DirEntry::into_path)
        .filter(|path| path.join("Cargo.toml").is_file())
        .collect()
}

fn has_binary(package: &Path) -> bool {
    let manifest = fs::read_to_string(package.join("Cargo.toml")).unwrap();
    manifest.contains("[[bin]]")
        || ["src/main.rs", "src/bin"].iter().any(|path| package.join(path).exists())
}

#[test]
fn installing_from_git_finds_one_package_with_a_binary() {
    let installable: Vec<_> =
        visible_packages().into_iter().filter(|package| has_binary(package)).collect();
    assert_eq!(installable, [Path::new(env!("CARGO_MANIFEST_DIR"))]);
}
