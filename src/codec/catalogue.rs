//! The list of formats, for programs that use the library.

use super::Format;

/// One of the formats that are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FormatInfo {
    /// The name, which parses as a [`Codec`](super::Codec).
    pub name: &'static str,
    /// What it is, in one line.
    pub summary: &'static str,
    /// Whether this build can write it too.
    pub can_write: bool,
    /// Whether its streams can carry a checksum.
    pub has_checksum: bool,
}

/// Every format that is read.
///
/// ```
/// let gzip = lzscope::codec::formats().find(|format| format.name == "gzip");
/// assert!(gzip.is_some_and(|gzip| gzip.can_write && gzip.has_checksum));
/// ```
pub fn formats() -> impl Iterator<Item = FormatInfo> {
    Format::all().map(|format| FormatInfo {
        name: format.name(),
        summary: format.summary(),
        can_write: format.can_write(),
        has_checksum: format.has_checksum(),
    })
}
