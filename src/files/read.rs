//! Finding and reading a file while the explorer has the terminal.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use super::typed_path;
use crate::text::{is_visible, size};

/// Refuses all but a file: a pipe could wait for ever, and a terminal would take the keys.
pub(crate) fn size_of_file(path: &Path) -> io::Result<u64> {
    match fs::metadata(path)? {
        about if about.is_file() => Ok(about.len()),
        about if about.is_dir() => Err(io::Error::other("that is a folder")),
        _ => Err(io::Error::other("that is not a regular file")),
    }
}

pub(crate) fn read(path: &Path, most: usize) -> io::Result<Vec<u8>> {
    let too_large = || io::Error::other(format!("it is larger than the limit of {}", size(most)));
    let expected = usize::try_from(size_of_file(path)?).ok().filter(|&expected| expected <= most);
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(expected.ok_or_else(too_large)?)?;
    File::open(path)?.take((most as u64).saturating_add(1)).read_to_end(&mut bytes)?;
    if bytes.len() > most { Err(too_large()) } else { Ok(bytes) }
}

/// The typed name, continued for as long as all the files that start so agree.
pub(crate) fn completed(typed: &str) -> Option<String> {
    let (folder, start) =
        typed.split_at(typed.rfind(std::path::is_separator).map_or(0, |at| at + 1));
    let entries = fs::read_dir(typed_path(folder).unwrap_or(".".into())).ok()?;
    let names = entries.flatten().filter_map(|entry| {
        let name = entry.file_name().into_string().ok()?;
        let is_hidden = name.starts_with('.') && start.is_empty();
        let fits = name.starts_with(start) && !is_hidden && name.chars().all(is_visible);
        fits.then(|| if entry.path().is_dir() { name + "/" } else { name })
    });
    let common = names.reduce(|common, name| {
        common
            .chars()
            .zip(name.chars())
            .take_while(|(one, other)| one == other)
            .map(|(one, _)| one)
            .collect()
    })?;
    Some(format!("{folder}{common}"))
}
