//! Writing a file so that it is either whole or not there.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use crate::text::printable;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum IfExists {
    Refuse,
    Replace,
}

/// A path as text that is safe to show.
pub(crate) fn shown(path: &Path) -> String {
    printable(path.as_os_str().as_encoded_bytes())
}

/// An I/O error without the number that the system gives it.
pub(crate) fn reason(error: &io::Error) -> String {
    let message = printable(error.to_string());
    message.split(" (os error").next().unwrap_or_default().to_lowercase()
}

/// Whether writing here would replace something. Devices and pipes are only written to.
pub(crate) fn would_replace(path: &Path) -> bool {
    fs::metadata(path).map_or(path.is_symlink(), |existing| existing.is_file())
}

/// Writes beside the target and then renames, so that a failure leaves the target as it was.
pub(crate) fn write_atomically(path: &Path, bytes: &[u8], if_exists: IfExists) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return File::options().write(true).open(path)?.write_all(bytes);
    }
    // A link stays a link, and its target gets the new content.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let folder =
        target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut draft = tempfile::Builder::new()
        .prefix(".lzscope-")
        .make_in(folder, |path| File::create_new(path))?;
    draft.as_file_mut().write_all(bytes)?;
    if let Some(existing) = existing {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    match if_exists {
        IfExists::Refuse => draft.persist_noclobber(&target)?,
        IfExists::Replace => draft.persist(&target)?,
    };
    Ok(())
}
