//! Changes to a stream, kept as a list so that a key press never copies the stream itself.

use crate::codec::search::common_prefix;
use crate::codec::{Error, reserve};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Patch {
    pub at: usize,
    pub removed: usize,
    pub inserted: Vec<u8>,
    pub maker: Maker,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Maker {
    User,
    /// A repair after which a checksum holds that was there before.
    CheckedRepair,
    /// Any other repair. It may have written the checksum that now holds.
    UncheckedRepair,
}

impl Patch {
    /// The one patch that turns `old` into `new`.
    pub fn between(old: &[u8], new: &[u8]) -> Self {
        let at = common_prefix(old, new);
        let same_at_end = old[at..]
            .iter()
            .rev()
            .zip(new[at..].iter().rev())
            .take_while(|(old, new)| old == new)
            .count();
        Self {
            at,
            removed: old.len() - same_at_end - at,
            inserted: new[at..new.len() - same_at_end].to_vec(),
            maker: Maker::User,
        }
    }
}

/// A stream as it is after some patches.
#[derive(Clone, Copy)]
pub struct Patched<'a> {
    pub base: &'a [u8],
    pub patches: &'a [Patch],
}

impl Patched<'_> {
    pub fn len(self) -> usize {
        self.patches
            .iter()
            .fold(self.base.len(), |len, patch| len + patch.inserted.len() - patch.removed)
    }

    pub fn get(self, mut offset: usize) -> Option<u8> {
        for patch in self.patches.iter().rev() {
            match offset.checked_sub(patch.at) {
                Some(into) if into < patch.inserted.len() => return Some(patch.inserted[into]),
                Some(_) => offset = offset - patch.inserted.len() + patch.removed,
                None => {}
            }
        }
        self.base.get(offset).copied()
    }

    pub fn to_bytes(self) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        reserve(
            &mut bytes,
            self.base.len() + self.patches.iter().map(|patch| patch.inserted.len()).sum::<usize>(),
        )?;
        bytes.extend_from_slice(self.base);
        for patch in self.patches {
            bytes.splice(patch.at..patch.at + patch.removed, patch.inserted.iter().copied());
        }
        Ok(bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn single_bytes_agree_with_the_whole() {
        let versions: [&[u8]; 5] = [b"abcdef", b"abXdef", b"abXdefef", b"bXdefef", b"b--f"];
        let patches: Vec<Patch> =
            versions.windows(2).map(|pair| Patch::between(pair[0], pair[1])).collect();
        for (count, version) in versions.into_iter().enumerate() {
            let patched = Patched { base: versions[0], patches: &patches[..count] };
            assert_eq!(
                (patched.to_bytes().unwrap(), patched.len()),
                (version.to_vec(), version.len())
            );
            assert_eq!((0..).map_while(|offset| patched.get(offset)).collect::<Vec<_>>(), version);
        }
    }
}
