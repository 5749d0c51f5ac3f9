//! Writing a file so that it is either whole or not there, and is as private as the one it replaces.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cap_std::fs::Dir;

use super::draft::{Draft, IfExists, USUAL_MODE, sync, sync_names};

/// As many links in a row as Linux follows.
const MOST_LINKS: usize = 40;

/// What a path leads to, once its links are followed.
enum Target {
    /// A file, or the place for one.
    File(PathBuf),
    /// A device, a pipe, or a file that the shell has opened for us, as `/dev/stdout` can be.
    Stream,
}

impl Target {
    fn of(path: &Path) -> io::Result<Self> {
        if fs::metadata(path).is_ok_and(|existing| !existing.is_file()) {
            return Ok(Self::Stream);
        }
        let mut path = path.to_owned();
        for _ in 0..MOST_LINKS {
            let folder = folder_of(&path);
            if lists_open_files(folder) {
                return Ok(Self::Stream);
            }
            let Ok(next) = fs::read_link(&path) else { return Ok(Self::File(path)) };
            path = folder.join(next);
        }
        Err(io::Error::other("its links go round in a circle"))
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Whether this is `/dev/fd`, or a folder of Linux that stands for it.
fn lists_open_files(folder: &Path) -> bool {
    folder.canonicalize().is_ok_and(|folder| {
        folder == Path::new("/dev/fd") || folder.starts_with("/proc") && folder.ends_with("fd")
    })
}

/// Whether writing here would replace a file, or follow a link to where there is none yet.
pub(crate) fn would_replace(path: &Path) -> bool {
    fs::symlink_metadata(path).is_ok() && !matches!(Target::of(path), Ok(Target::Stream))
}

/// Whether what is written here can be taken back.
pub(crate) fn is_drafted(path: &Path) -> bool {
    matches!(Target::of(path), Ok(Target::File(_)))
}

/// Writes beside the target and then renames, so that a failure leaves the target as it was. A link
/// stays a link, and a stream is only added to.
pub(crate) fn write_atomically(path: &Path, bytes: &[u8], if_exists: IfExists) -> io::Result<()> {
    write_if_accepted(path, if_exists, |file| file.write_all(bytes).map(|()| true))
}

/// The same for bytes that come in pieces. If `write` does not accept them in the end, a file stays as it was.
pub(crate) fn write_if_accepted(
    path: &Path,
    if_exists: IfExists,
    write: impl FnOnce(&mut File) -> io::Result<bool>,
) -> io::Result<()> {
    let Target::File(target) = Target::of(path)? else {
        return write(&mut File::options().append(true).open(path)?).map(drop);
    };
    let existing = fs::metadata(&target).ok();
    // `Path` would take `out/` for `out`.
    let name = target
        .file_name()
        .filter(|name| target.as_os_str().as_encoded_bytes().ends_with(name.as_encoded_bytes()));
    let name = Path::new(name.ok_or(io::ErrorKind::NotADirectory)?);
    let folder = Arc::new(Dir::open_ambient_dir(folder_of(&target), cap_std::ambient_authority())?);
    // The draft of a replacement is ours alone until it is whole.
    let mode = if existing.is_some() { 0o600 } else { USUAL_MODE };
    let (draft, mut file) = Draft::file(&folder, name, mode)?;
    if !write(&mut file)? {
        return Ok(());
    }
    if let Some(existing) = &existing {
        take_over(&file, existing)?;
    }
    sync(&file)?;
    draft.place(if_exists)?;
    sync_names(&folder, Path::new("."));
    Ok(())
}

/// Gives the draft the owner, the group and the permissions of the file that it replaces.
#[cfg(unix)]
fn take_over(draft: &File, existing: &Metadata) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

    const GROUP_RIGHTS: u32 = 0o2070;

    let ours = draft.metadata()?;
    if ours.uid() != existing.uid() && fchown(draft, Some(existing.uid()), None).is_err() {
        return Err(io::Error::other("it has another owner, which a replacement would lose"));
    }
    let keeps_group =
        ours.gid() == existing.gid() || fchown(draft, None, Some(existing.gid())).is_ok();
    // The rights of one group must not pass to another.
    let mode = if keeps_group { existing.mode() } else { existing.mode() & !GROUP_RIGHTS };
    draft.set_permissions(fs::Permissions::from_mode(mode))
}

#[cfg(not(unix))]
fn take_over(draft: &File, existing: &Metadata) -> io::Result<()> {
    draft.set_permissions(existing.permissions())
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};

    use super::*;

    #[test]
    fn a_replacement_is_private_while_it_is_written() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("secret");
        fs::write(&path, "old").unwrap();
        let mut mode = None;
        let look = |draft: &mut File| {
            mode = Some(draft.metadata()?.mode());
            Ok(false)
        };
        write_if_accepted(&path, IfExists::Replace, look).unwrap();
        assert_eq!(mode.unwrap() & 0o077, 0);
    }

    #[test]
    fn a_replacement_keeps_the_owner_and_the_permissions() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("theirs");
        fs::write(&path, "old").unwrap();
        fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
        // Only root can give a file away. For anyone else, the owner to keep is their own.
        let _ = chown(&path, Some(1234), Some(5678));
        let about =
            || fs::metadata(&path).map(|about| (about.uid(), about.gid(), about.mode())).unwrap();
        let before = about();
        write_atomically(&path, b"new", IfExists::Replace).unwrap();
        assert_eq!((about(), fs::read(&path).unwrap()), (before, b"new".to_vec()));
    }

    #[test]
    fn a_link_stays_a_link_even_if_it_dangles() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name);
        for (link, target) in [("outer", "inner"), ("inner", "missing"), ("circle", "circle")] {
            symlink(target, path(link)).unwrap();
        }
        assert!(would_replace(&path("outer")));
        write_atomically(&path("outer"), b"new", IfExists::Replace).unwrap();
        assert_eq!(fs::read(path("missing")).unwrap(), b"new");
        assert!(write_atomically(&path("circle"), b"new", IfExists::Replace).is_err());
        assert!(["outer", "inner", "circle"].iter().all(|link| path(link).is_symlink()));
    }
}
