//! The files under a folder.

use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::{reason, shown};

/// Each file in the order of the names, or why a part of the folder cannot be listed.
///
/// Pipes and devices are passed over, since reading one could wait for ever, and so are links to
/// folders. A broken link is given, so that reading it reports it.
pub(crate) fn files_under(folder: &Path) -> impl Iterator<Item = Result<PathBuf, String>> {
    WalkDir::new(folder).sort_by_file_name().into_iter().filter_map(move |entry| match entry {
        Ok(entry) if entry.path().is_file() || !entry.path().exists() => {
            Some(Ok(entry.into_path()))
        }
        Ok(_) => None,
        Err(error) => {
            let why = error.io_error().map(reason).unwrap_or_default();
            Some(Err(format!("cannot read {}: {why}", shown(error.path().unwrap_or(folder)))))
        }
    })
}
