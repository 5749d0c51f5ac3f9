//! The files under a folder.

use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::{reason, shown};

pub(crate) enum Found {
    File(PathBuf),
    /// With the reason, as a sentence.
    PassedOver(String),
    Unreadable(String),
}

/// Each file in the order of the names, or why a part of the folder is not listed.
///
/// Pipes and devices are passed over, since reading one could wait for ever, and so are links to
/// folders. A broken link is given, so that reading it reports it.
pub(crate) fn files_under(folder: &Path) -> impl Iterator<Item = Found> {
    WalkDir::new(folder).sort_by_file_name().into_iter().filter_map(move |entry| match entry {
        Ok(entry) if entry.path().is_file() || !entry.path().exists() => {
            Some(Found::File(entry.into_path()))
        }
        Ok(entry) if entry.depth() == 0 || entry.file_type().is_dir() => None,
        Ok(entry) => {
            let what = if entry.path().is_dir() { "a link to a folder" } else { "no regular file" };
            Some(Found::PassedOver(format!("{} is {what}, and is left out", shown(entry.path()))))
        }
        Err(error) => {
            let why = error.io_error().map(reason).unwrap_or_default();
            Some(Found::Unreadable(format!(
                "cannot read {}: {why}",
                shown(error.path().unwrap_or(folder))
            )))
        }
    })
}
