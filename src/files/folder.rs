//! Writing files into one folder and nowhere else, whatever their names and links say.
//!
//! Each file is synced before it gets its name. A disk takes about as long to sync many files at
//! once as to sync one, so finished drafts wait until there is a batch of them.

use std::collections::BTreeSet;
use std::fs::File;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;
use std::{io, thread};

use cap_std::fs::Dir;

use super::draft::{Draft, IfExists, USUAL_MODE, sync, sync_names};

/// Each file of a batch stays open, and some systems allow only 256 open files.
const BATCH_FILES: usize = 128;
/// An interruption loses the batch, so it should not hold much work.
const BATCH_BYTES: u64 = 32 << 20;
/// These only wait for the disk, so their number does not follow that of the cores.
const SYNC_THREADS: usize = 16;
/// All permissions but the set-id and sticky bits.
const RIGHTS: u32 = 0o777;

/// Every path is resolved beneath the folder, so a link that was there before cannot lead out either.
pub(crate) struct Folder {
    root: Arc<Dir>,
    if_exists: IfExists,
    /// Whole drafts, in the order of writing. A link to a placed file has nothing to sync.
    batch: Vec<(Draft, Option<File>)>,
    batch_bytes: u64,
    /// The folders that have gained a name.
    changed: BTreeSet<PathBuf>,
    /// The files of earlier batches that could not be synced or named.
    failures: Vec<(PathBuf, io::Error)>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Attributes {
    pub mode: Option<u32>,
    pub modified: Option<SystemTime>,
}

/// Why a name from an archive gives no path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Refusal {
    Empty,
    LeadsOut,
    Invalid,
}

impl Refusal {
    pub fn words(self) -> &'static str {
        match self {
            Self::Empty => "it has no name",
            Self::LeadsOut => "its name has .. in it, which may lead out of the folder",
            Self::Invalid => "this system allows no such name",
        }
    }
}

/// The path with these bytes, if the system can have one.
pub(crate) fn path_of(name: &[u8]) -> Option<PathBuf> {
    #[cfg(unix)]
    let path = Some(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(name));
    #[cfg(not(unix))]
    let path = str::from_utf8(name).ok();
    path.filter(|_| !name.contains(&0)).map(PathBuf::from)
}

/// The path inside a folder for a name from an archive. A `/` at its start is dropped.
pub(crate) fn inner_path(name: &[u8]) -> Result<PathBuf, Refusal> {
    let mut inner = PathBuf::new();
    for component in path_of(name).ok_or(Refusal::Invalid)?.components() {
        match component {
            Component::Normal(name) => inner.push(name),
            Component::ParentDir => return Err(Refusal::LeadsOut),
            Component::Prefix(_) | Component::RootDir | Component::CurDir => {}
        }
    }
    if inner.as_os_str().is_empty() { Err(Refusal::Empty) } else { Ok(inner) }
}

/// Whether a link at this inner path stays in the folder. It may go up only at its start, since a
/// name before a `..` could be another link.
pub(crate) fn link_stays_inside(link: &Path, target: &Path) -> bool {
    let mut steps = target.components().filter(|step| *step != Component::CurDir).peekable();
    let ups = std::iter::from_fn(|| steps.next_if_eq(&Component::ParentDir)).count();
    ups < link.components().count() && steps.all(|step| matches!(step, Component::Normal(_)))
}

impl Folder {
    pub fn open(path: &Path, if_exists: IfExists) -> io::Result<Self> {
        std::fs::create_dir_all(path)?;
        Ok(Self {
            root: Dir::open_ambient_dir(path, cap_std::ambient_authority())?.into(),
            if_exists,
            batch: Vec::new(),
            batch_bytes: 0,
            changed: BTreeSet::new(),
            failures: Vec::new(),
        })
    }

    pub fn has(&self, path: &Path) -> bool {
        self.root.symlink_metadata(path).is_ok()
    }

    pub fn has_folder(&self, path: &Path) -> bool {
        self.root.symlink_metadata(path).is_ok_and(|about| about.is_dir())
    }

    pub fn make_folder(&mut self, path: &Path) -> io::Result<()> {
        if self.has_folder(path) {
            return Ok(());
        }
        // An earlier file keeps its name, even if a later entry wants a folder there.
        if self.batch.iter().any(|(draft, _)| path.starts_with(&draft.target)) {
            self.place_batch();
        }
        self.changed.extend(path.ancestors().skip(1).map(PathBuf::from));
        self.root.create_dir_all(path)
    }

    /// For a folder that was made here, once all that is in it is placed.
    pub fn finish_folder(&self, path: &Path, attributes: Attributes) -> io::Result<()> {
        let folder = self.root.open(path)?.into_std();
        attributes.modified.map_or(Ok(()), |time| folder.set_modified(time))?;
        #[cfg(unix)]
        if let Some(mode) = attributes.mode {
            use std::os::unix::fs::PermissionsExt;

            // It was made with all the permissions that the umask allows.
            let allowed = folder.metadata()?.permissions().mode();
            folder.set_permissions(PermissionsExt::from_mode(mode & allowed & RIGHTS))?;
        }
        Ok(())
    }

    /// The file gets its name with its batch, or at the latest in [`Self::place_all`].
    pub fn write_file(
        &mut self,
        path: &Path,
        attributes: Attributes,
        write: impl FnOnce(&mut File) -> io::Result<()>,
    ) -> io::Result<()> {
        self.make_room_for(path)?;
        let mode = attributes.mode.map_or(USUAL_MODE, |mode| mode & RIGHTS);
        let (draft, mut file) = Draft::file(&self.root, path, mode)?;
        write(&mut file)?;
        attributes.modified.map_or(Ok(()), |time| file.set_modified(time))?;
        self.batch_bytes += file.metadata()?.len();
        self.batch.push((draft, Some(file)));
        Ok(())
    }

    pub fn make_hard_link(&mut self, path: &Path, target: &Path) -> io::Result<()> {
        self.make_room_for(path)?;
        // A link to a draft shares its file, so that neither gets a name if the sync fails.
        let (source, file) = match self.batch.iter().rfind(|(draft, _)| draft.target == target) {
            Some((draft, file)) => (&*draft.path, file.as_ref().map(File::try_clone).transpose()?),
            None => (target, None),
        };
        let link = |draft: &Path| self.root.hard_link(source, &self.root, draft);
        let (draft, ()) = Draft::new(&self.root, path, link)?;
        self.batch.push((draft, file));
        Ok(())
    }

    pub fn make_link(&mut self, path: &Path, target: &Path) -> io::Result<()> {
        // Where a link leads can be judged only with all before it in place.
        self.place_batch();
        let is_link =
            |folder: &Path| self.root.symlink_metadata(folder).is_ok_and(|it| it.is_symlink());
        if path.ancestors().skip(1).any(is_link) || self.leads_out(&path.with_file_name(target)) {
            return Err(io::Error::other("the link may lead out of the folder"));
        }
        self.make_room_for(path)?;
        #[cfg(unix)]
        return Draft::new(&self.root, path, |draft| self.root.symlink(target, draft))
            .and_then(|(draft, ())| draft.place(self.if_exists));
        #[cfg(not(unix))]
        Err(io::Error::other("links are not made on this system"))
    }

    /// Whether a path passes through a link that was there before, and leaves the folder by it.
    fn leads_out(&self, path: &Path) -> bool {
        self.root.metadata(path).is_err_and(|error| error.kind() == io::ErrorKind::PermissionDenied)
    }

    /// Makes the folder for a new name, and room in the batch.
    fn make_room_for(&mut self, path: &Path) -> io::Result<()> {
        if self.batch.len() >= BATCH_FILES || self.batch_bytes >= BATCH_BYTES {
            self.place_batch();
        }
        let folder = path.parent().unwrap_or(Path::new(""));
        self.make_folder(folder)?;
        self.changed.insert(folder.into());
        Ok(())
    }

    fn place_batch(&mut self) {
        let synced = all_at_once(&self.batch, |(_, file)| file.as_ref().map_or(Ok(()), sync));
        for ((draft, _), synced) in self.batch.drain(..).zip(synced) {
            let path = draft.target.clone();
            if let Err(error) = synced.and_then(|()| draft.place(self.if_exists)) {
                self.failures.push((path, error));
            }
        }
        self.batch_bytes = 0;
    }

    /// Gives every written file its name. Returns those that failed after they were written.
    pub fn place_all(&mut self) -> Vec<(PathBuf, io::Error)> {
        self.place_batch();
        let changed = Vec::from_iter(std::mem::take(&mut self.changed));
        all_at_once(&changed, |folder| sync_names(&self.root, folder));
        std::mem::take(&mut self.failures)
    }
}

/// Whole files are kept even if an error ends the work early.
impl Drop for Folder {
    fn drop(&mut self) {
        self.place_all();
    }
}

/// Does work that waits for the disk on many threads, and gives the results in order.
fn all_at_once<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let work_on = |share: &[T]| share.iter().map(&work).collect::<Vec<R>>();
    let shares = items.chunks(items.len().div_ceil(SYNC_THREADS).max(1));
    thread::scope(|scope| {
        let start = |share| thread::Builder::new().spawn_scoped(scope, move || work_on(share));
        let threads: Vec<_> = shares.clone().map(start).collect();
        let results = threads.into_iter().map(|thread| thread.ok()?.join().ok());
        // If a thread could not be started, its share is done here.
        results
            .zip(shares)
            .flat_map(|(done, share)| done.unwrap_or_else(|| work_on(share)))
            .collect()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_gives_a_path_inside_the_folder_or_none() {
        assert_eq!(inner_path(b"/etc/./passwd"), Ok("etc/passwd".into()));
        assert_eq!(inner_path(b"a/../../b"), Err(Refusal::LeadsOut));
        assert_eq!(inner_path(b"a\0b"), Err(Refusal::Invalid));
        assert_eq!(inner_path(b"./"), Err(Refusal::Empty));
    }

    #[test]
    fn a_link_goes_up_only_at_its_start_and_not_too_far() {
        let stays = |link, target| link_stays_inside(Path::new(link), Path::new(target));
        assert!(stays("a/b", "../c/d") && stays("a", "./b") && stays("a", "."));
        assert!(!stays("a", "../b") && !stays("a/b", "../../c") && !stays("a", "/etc"));
        assert!(!stays("a", "link/../b"));
    }
}
