//! Something that is made under a hidden name, and gets its own only when it is whole.

use std::collections::BTreeMap;
use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, Once, PoisonError};

use cap_std::fs::{Dir, OpenOptions};

use super::signals;

/// The permissions of a new file, before the umask takes some away.
pub(super) const USUAL_MODE: u32 = 0o666;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum IfExists {
    Refuse,
    Replace,
}

/// It is removed if it is dropped, or if a signal ends the program.
pub(super) struct Draft {
    root: Arc<Dir>,
    /// Where it is, beneath the root.
    pub path: PathBuf,
    /// Where it is to be.
    pub target: PathBuf,
}

/// Every draft that exists, with its root.
type Drafts = BTreeMap<PathBuf, Arc<Dir>>;

fn drafts() -> MutexGuard<'static, Drafts> {
    static DRAFTS: Mutex<Drafts> = Mutex::new(Drafts::new());

    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

fn remove_all() {
    let drafts = drafts();
    for (path, root) in drafts.iter() {
        let _ = root.remove_file(path);
    }
    // The lock stays taken, so that no draft is made in the moment before the program ends.
    std::mem::forget(drafts);
}

impl Draft {
    /// Has `make` create a file or a link at a new path beside the target.
    pub fn new<T>(
        root: &Arc<Dir>,
        target: &Path,
        make: impl FnOnce(&Path) -> io::Result<T>,
    ) -> io::Result<(Self, T)> {
        static WATCH: Once = Once::new();

        // With no thread to spare for signals, it is still better to write than to refuse.
        WATCH.call_once(|| drop(signals::before_ending(remove_all)));
        // A random name, which no entry of an archive can be made to have.
        let name = format!(".lzscope-{:016x}", RandomState::new().hash_one(target));
        let (path, mut drafts) = (target.with_file_name(name), drafts());
        let made = make(&path)?;
        drafts.insert(path.clone(), Arc::clone(root));
        Ok((Self { root: Arc::clone(root), path, target: target.into() }, made))
    }

    /// An empty file. The system takes the umask from its `mode`.
    pub fn file(root: &Arc<Dir>, target: &Path, mode: u32) -> io::Result<(Self, File)> {
        let mut options = OpenOptions::new();
        options.write(true).create_new(true);
        #[cfg(unix)]
        cap_std::fs::OpenOptionsExt::mode(&mut options, mode);
        #[cfg(not(unix))]
        let _ = mode;
        Self::new(root, target, |path| Ok(root.open_with(path, &options)?.into_std()))
    }

    /// Gives it the target's name. A file must have been through [`sync`] first, or a crash could
    /// leave that name on an empty file.
    pub fn place(self, if_exists: IfExists) -> io::Result<()> {
        // Ctrl-C also ends the program that feeds us, so what was written may be cut short.
        signals::stop_if_ending();
        let Self { root, path, target } = &self;
        if if_exists == IfExists::Refuse {
            // A link cannot replace a file that has just appeared. Not all file systems have links.
            if root.hard_link(path, root, target).is_ok() {
                return Ok(());
            }
            if root.symlink_metadata(target).is_ok() {
                return Err(io::Error::new(io::ErrorKind::AlreadyExists, "file exists"));
            }
        }
        root.rename(path, root, target)
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        let _ = self.root.remove_file(&self.path);
        drafts().remove(&self.path);
    }
}

/// Waits until a file is on the disk, if its file system has a way to do that.
pub(super) fn sync(file: &File) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, Unsupported};

    match file.sync_all() {
        Err(error) if matches!(error.kind(), InvalidInput | Unsupported) => Ok(()),
        synced => synced,
    }
}

/// Waits until the names in a folder are on the disk. Not every system or folder allows that, and
/// the files are whole either way, so a failure is no error.
pub(super) fn sync_names(root: &Dir, folder: &Path) {
    let _ = root.open(Path::new(".").join(folder)).and_then(|folder| folder.sync_all());
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::io::Write;

    use super::*;

    #[test]
    fn a_file_that_appears_meanwhile_is_not_replaced() {
        let folder = tempfile::tempdir().unwrap();
        let root = Dir::open_ambient_dir(folder.path(), cap_std::ambient_authority()).unwrap();
        let (draft, mut file) = Draft::file(&root.into(), Path::new("out"), USUAL_MODE).unwrap();
        file.write_all(b"ours").unwrap();
        fs::write(folder.path().join("out"), "theirs").unwrap();
        assert_eq!(draft.place(IfExists::Refuse).unwrap_err().kind(), io::ErrorKind::AlreadyExists);
        assert_eq!(fs::read(folder.path().join("out")).unwrap(), b"theirs");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
