//! Writing files into one folder and nowhere else, whatever their names and links say.

use std::fs::File;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::time::SystemTime;

use cap_std::fs::{Dir, OpenOptions};

use super::IfExists;

/// Every path is resolved beneath the folder, so a link that was there before cannot lead out either.
pub(crate) struct Folder {
    root: Dir,
    if_exists: IfExists,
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
        Ok(Self { root: Dir::open_ambient_dir(path, cap_std::ambient_authority())?, if_exists })
    }

    pub fn has(&self, path: &Path) -> bool {
        self.root.symlink_metadata(path).is_ok()
    }

    pub fn has_folder(&self, path: &Path) -> bool {
        self.root.symlink_metadata(path).is_ok_and(|about| about.is_dir())
    }

    pub fn make_folder(&self, path: &Path) -> io::Result<()> {
        self.root.create_dir_all(path)
    }

    pub fn finish_folder(&self, path: &Path, attributes: Attributes) -> io::Result<()> {
        attributes.apply(&self.root.open(path)?.into_std())
    }

    pub fn write_file(
        &self,
        path: &Path,
        attributes: Attributes,
        write: impl FnOnce(&mut File) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut options = OpenOptions::new();
        options.write(true).create_new(true);
        // What may be meant to be private is so from its first byte.
        #[cfg(unix)]
        if attributes.mode.is_some() {
            cap_std::fs::OpenOptionsExt::mode(&mut options, 0o600);
        }
        self.place(path, |draft| {
            let mut file = self.root.open_with(draft, &options)?.into_std();
            write(&mut file)?;
            attributes.apply(&file)
        })
    }

    pub fn make_hard_link(&self, path: &Path, target: &Path) -> io::Result<()> {
        self.place(path, |draft| self.root.hard_link(target, &self.root, draft))
    }

    pub fn make_link(&self, path: &Path, target: &Path) -> io::Result<()> {
        let is_link =
            |folder: &Path| self.root.symlink_metadata(folder).is_ok_and(|it| it.is_symlink());
        if path.ancestors().skip(1).any(is_link) || self.leads_out(&path.with_file_name(target)) {
            return Err(io::Error::other("the link may lead out of the folder"));
        }
        #[cfg(unix)]
        return self.place(path, |draft| self.root.symlink(target, draft));
        #[cfg(not(unix))]
        Err(io::Error::other("links are not made on this system"))
    }

    /// Whether a path passes through a link that was there before, and leaves the folder by it.
    fn leads_out(&self, path: &Path) -> bool {
        self.root.metadata(path).is_err_and(|error| error.kind() == io::ErrorKind::PermissionDenied)
    }

    /// Has `make` put something under another name, which gets its own only when it is whole.
    fn place(&self, path: &Path, make: impl FnOnce(&Path) -> io::Result<()>) -> io::Result<()> {
        if let Some(folder) = path.parent().filter(|folder| !folder.as_os_str().is_empty()) {
            self.make_folder(folder)?;
        }
        let names = (0..).map(|number| format!(".lzscope-{}-{number}", std::process::id()));
        let mut drafts = names.map(|name| path.with_file_name(name));
        let draft = drafts.find(|draft| !self.has(draft) && draft != path).unwrap_or_default();
        let placed = make(&draft).and_then(|()| {
            if self.if_exists == IfExists::Refuse && self.has(path) {
                return Err(io::ErrorKind::AlreadyExists.into());
            }
            self.root.rename(&draft, &self.root, path)
        });
        if placed.is_err() {
            let _ = self.root.remove_file(&draft);
        }
        placed
    }
}

impl Attributes {
    fn apply(self, file: &File) -> io::Result<()> {
        if let Some(time) = self.modified {
            file.set_modified(time)?;
        }
        #[cfg(unix)]
        if let Some(mode) = self.mode {
            /// All but the set-id and sticky bits.
            const RIGHTS: u32 = 0o777;
            file.set_permissions(std::os::unix::fs::PermissionsExt::from_mode(mode & RIGHTS))?;
        }
        Ok(())
    }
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
