//! Files that users name: how they are shown, read and written.

mod draft;
mod folder;
mod read;
pub(crate) mod signals;
mod walk;
mod write;

pub(crate) use draft::IfExists;
pub(crate) use folder::{Attributes, Folder, Refusal, inner_path, link_stays_inside, path_of};
pub(crate) use read::{completed, read, size_of_file};
pub(crate) use walk::{Found, files_under};
pub(crate) use write::{is_drafted, would_replace, write_atomically, write_if_accepted};

use std::io;
use std::path::{Path, PathBuf};

use crate::text::printable;

/// A path as text that is safe to show.
pub(crate) fn shown(path: &Path) -> String {
    printable(path.as_os_str().as_encoded_bytes())
}

/// An I/O error without the number that the system gives it.
pub(crate) fn reason(error: &io::Error) -> String {
    let message = printable(error.to_string());
    message.split(" (os error").next().unwrap_or_default().to_lowercase()
}

/// The path for a name that no shell has seen. Terminals put a dropped file's name in quotes.
pub(crate) fn typed_path(typed: &str) -> Option<PathBuf> {
    let typed = typed.trim();
    let unquoted = |quote| typed.strip_prefix(quote)?.strip_suffix(quote);
    let name = unquoted('\'').or_else(|| unquoted('"')).unwrap_or(typed);
    match (name.strip_prefix("~/"), std::env::home_dir()) {
        _ if name.is_empty() => None,
        (Some(rest), Some(home)) => Some(home.join(rest)),
        _ => Some(name.into()),
    }
}
