//! Reasons that work cannot be done at all. Damage in a stream is no error: it is a `Fault`.

use std::ops::RangeInclusive;

use crate::text::{grouped, printable};

/// Why encoding or reading did not finish.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No format has this name.
    #[error("no format is called '{}'; choose from {}", printable(.0), super::Format::names())]
    UnknownFormat(String),
    /// A chain has more stages than allowed.
    #[error("a chain has at most {max} stages, not {0}", max = super::Codec::MAX_STAGES)]
    TooManyStages(usize),
    /// The format has no writer.
    #[error("{0} can be read but not written{kin}", kin = super::Format::writable_kin(.0))]
    ReadOnly(&'static str),
    /// A setting lies outside what the format allows.
    #[error("{} {value} is out of range: {format} takes {} to {}", flag.trim_start_matches('-'), range.start(), range.end())]
    #[non_exhaustive]
    OutOfRange {
        /// The setting, named as on the command line.
        flag: &'static str,
        /// The value given.
        value: usize,
        /// The values allowed.
        range: RangeInclusive<usize>,
        /// The format that sets the range.
        format: &'static str,
    },
    /// A setting that gives the width of a field is no power of two.
    #[error("{} {value} is no power of two, as {format} needs: try {} or {}", flag.trim_start_matches('-'), value.next_power_of_two() / 2, value.next_power_of_two())]
    #[non_exhaustive]
    NoPowerOfTwo {
        /// The setting, named as on the command line.
        flag: &'static str,
        /// The value given.
        value: usize,
        /// The format that needs one.
        format: &'static str,
    },
    /// The format needs the longest match to be shorter than this window.
    #[error("in {0}, max-match must be below the window of {1}")]
    MatchFillsWindow(&'static str, usize),
    /// The stream needs a window of the first size, and the second is the most that is kept.
    #[error("the stream needs a window of {} bytes, and at most {} are kept", grouped(.0), grouped(.1))]
    WindowTooLarge(usize, usize),
    /// The shortest match allowed is longer than the longest.
    #[error("min-match {0} is above max-match {1}")]
    CrossedMatchLengths(usize, usize),
    /// The archive has no entry of this name.
    #[error("the archive has no entry '{}'{}", printable(.0), .1)]
    NoSuchEntry(String, String),
    /// The output is larger than the limit that was set.
    #[error("the decoded output passes the limit of {} bytes", grouped(.0))]
    OutputTooLarge(usize),
    /// The format cannot state a size this large.
    #[error("{0} cannot hold more than {most} bytes", most = grouped(.1))]
    InputTooLarge(&'static str, usize),
    /// An allocation failed.
    #[error("out of memory: {} more bytes were needed", grouped(.0))]
    OutOfMemory(usize),
    /// An input of unknown size has gone on for longer than the limit that was set.
    #[error("the input passes the limit of {} bytes", grouped(.0))]
    EndlessInput(usize),
    /// The stream could not be fetched, for the reason given.
    #[error("{0}")]
    Unreadable(String),
    /// The library with this name failed, for the reason given.
    #[error("{0} failed: {1}")]
    Library(String, String),
    /// The work was called off.
    #[error("cancelled")]
    Cancelled,
}

impl Error {
    /// `names` are those that the archive has, as text that is safe to show.
    pub(crate) fn no_such_entry(
        wanted: &str,
        names: impl ExactSizeIterator<Item = String>,
    ) -> Self {
        const NAMES_SHOWN: usize = 8;

        let count = names.len();
        let mut shown: Vec<String> = names.take(NAMES_SHOWN).collect();
        if count > NAMES_SHOWN {
            shown.push(format!("and {} more", count - NAMES_SHOWN));
        }
        let known =
            if count == 0 { String::new() } else { format!("; it has {}", shown.join(", ")) };
        Self::NoSuchEntry(wanted.into(), known)
    }
}

/// Makes room for `additional` bytes, with an error where `Vec` would abort.
pub(crate) fn reserve(buffer: &mut Vec<u8>, additional: usize) -> Result<(), Error> {
    /// Left free after a large buffer grows, since small allocations cannot report failure.
    const HEADROOM: usize = 24 << 20;

    if buffer.capacity() - buffer.len() >= additional {
        return Ok(());
    }
    let wanted = additional.max(buffer.len() / 4);
    buffer.try_reserve_exact(wanted).map_err(|_| Error::OutOfMemory(wanted))?;
    if buffer.capacity() > HEADROOM / 4 {
        let mut probe = Vec::<u8>::new();
        probe.try_reserve_exact(HEADROOM).map_err(|_| Error::OutOfMemory(HEADROOM))?;
        std::hint::black_box(probe);
    }
    Ok(())
}

/// A copy of the parts, one after another.
pub(crate) fn joined(parts: &[&[u8]]) -> Result<Vec<u8>, Error> {
    let mut whole = Vec::new();
    reserve(&mut whole, parts.iter().map(|part| part.len()).sum())?;
    parts.iter().for_each(|part| whole.extend_from_slice(part));
    Ok(whole)
}
