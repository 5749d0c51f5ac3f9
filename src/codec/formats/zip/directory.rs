//! Finding a ZIP's central directory from the end of the file, and checking that it fits the entries.

use memchr::memmem;

use super::records::{
    CENTRAL, DIRECTORY_DISK, DIRECTORY_OFFSET, DIRECTORY_SIZE, DISK, END, END64, ENTRIES, LOCAL,
    LOCATOR, METHOD, Record,
};

use crate::codec::read::Slice;

/// The end records and their comment lie within so many bytes of the end of the file.
pub(super) const END_BYTES: usize = 2 * END_SEARCH_BYTES;
/// The end record is followed by a comment of up to 64 KiB, and some files add more.
const END_SEARCH_BYTES: usize = 128 << 10;
/// So many end records are tried. A comment can hold one, and so can an archive stored in this one.
const MOST_ENDS: usize = 4;

pub(super) struct Directory {
    pub start: usize,
    /// Where the end record's comment ends.
    pub end: usize,
    /// In the order of the file.
    pub listings: Vec<Listing>,
    /// Data put before an archive moves everything so far from the offsets that it states.
    shift: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Listing {
    pub header_at: usize,
    pub record_at: usize,
}

/// Why the entries must be found by walking their local headers.
#[derive(Clone, Copy)]
pub(super) enum Unusable {
    Missing,
    /// The record that starts at this offset is wrong in the way described.
    Broken(usize, &'static str),
    /// The last directory is that of an archive which starts later than the file does.
    OfAnother,
    /// The file ends an archive that is split into so many parts.
    Split(u64),
}

/// The end records near the end of the file, the last first.
fn last_ends(file: Slice<'_>) -> impl Iterator<Item = Record<'_>> {
    let from = file.end().saturating_sub(END_SEARCH_BYTES).max(file.start);
    let ends = memmem::rfind_iter(file.after(from), END.signature);
    ends.filter_map(move |at| END.at(file, from + at)).take(MOST_ENDS)
}

/// Gives the method of the local header at an offset, if one lies there.
type MethodAt<'a> = &'a dyn Fn(usize) -> Option<u64>;

/// Where the last end record says that the directory starts.
pub(super) fn stated_start(file: Slice) -> Option<usize> {
    let end = last_ends(file).next()?;
    Some(placement(widest_end(file, end))?.0)
}

impl Directory {
    pub fn find(file: &[u8]) -> Result<Self, Unusable> {
        Self::find_in(file.into(), &|at| Some(LOCAL.at(file, at)?.get(METHOD).value))
    }

    /// The same for a file of which only the end is at hand.
    pub fn find_in(file: Slice, method_at: MethodAt) -> Result<Self, Unusable> {
        let starts_with_entry =
            file.after(0).starts_with(LOCAL.signature) || method_at(0).is_some();
        let mut ends = last_ends(file).peekable();
        let last = ends.peek().copied();
        let flaw = match last.map(|end| Self::behind(file, end, method_at)) {
            // An entry at byte 0 starts the file's own archive, so a shifted one is inside or after it.
            Some(Ok(directory)) if starts_with_entry && directory.shift > 0 => Unusable::OfAnother,
            Some(Ok(directory)) => return Ok(directory),
            Some(Err(flaw)) => flaw,
            None => Unusable::Missing,
        };
        if starts_with_entry {
            return Self::of_first_archive(file, method_at).ok_or(flaw);
        }
        // If the file's last bytes are an end record, only one whose comment holds that can outrank it.
        let last_ends_file = last.is_some_and(|end| end.end() == file.end());
        let earlier = ends.skip(1).filter(|end| end.end() == file.end() || !last_ends_file);
        earlier.filter_map(|end| Self::behind(file, end, method_at).ok()).next().ok_or(flaw)
    }

    /// The directory whose offsets count from the start of the file, however much follows it.
    fn of_first_archive(file: Slice, method_at: MethodAt) -> Option<Self> {
        let ends = memmem::find_iter(file.bytes, END.signature)
            .filter_map(|at| END.at(file, file.start + at));
        let is_unshifted =
            |&end: &Record| placement(widest_end(file, end)).is_some_and(|(_, shift)| shift == 0);
        ends.filter(is_unshifted)
            .take(MOST_ENDS)
            .find_map(|end| Self::behind(file, end, method_at).ok())
    }

    fn behind(file: Slice, short_end: Record, method_at: MethodAt) -> Result<Self, Unusable> {
        let end = widest_end(file, short_end);
        let listed = Self::listed(file, end, method_at)
            .map(|directory| Self { end: short_end.end(), ..directory });
        match (listed, end.get(DISK).value) {
            (Err(_), disk @ 1..) if end.get(DIRECTORY_DISK).value <= disk => {
                Err(Unusable::Split(disk + 1))
            }
            (listed, _) => listed,
        }
    }

    fn listed(file: Slice, end: Record, method_at: MethodAt) -> Result<Self, Unusable> {
        let misplaced = Unusable::Broken(end.start, "the end record does not lead to a directory");
        let (start, shift) = placement(end).ok_or(misplaced)?;
        let (mut listings, mut record_at) = (Vec::new(), start);
        while record_at < end.start {
            let record = CENTRAL.at(file, record_at).ok_or(misplaced)?;
            let header_at = record.extents().header_offset.bytes() + shift;
            let is_before = header_at + LOCAL.fixed_bytes() <= start
                && LOCAL.at(file, header_at).is_none_or(|local| local.end() <= start);
            if !is_before || method_at(header_at) != Some(record.get(METHOD).value) {
                return Err(Unusable::Broken(
                    record_at,
                    "the directory record does not match its local header",
                ));
            }
            listings.push(Listing { header_at, record_at });
            record_at = record.end();
        }
        // Without ZIP64 the count wraps around.
        if record_at != end.start || listings.len() as u16 != end.get(ENTRIES).value as u16 {
            return Err(Unusable::Broken(end.start, "the end record miscounts the directory"));
        }
        listings.sort_unstable();
        Ok(Self { start, end: end.end(), listings, shift })
    }
}

/// What a broken directory still lists, in the order of the file, and where it starts.
#[derive(Default)]
pub(super) struct Remains {
    listings: Vec<Listing>,
    start: usize,
}

impl Remains {
    pub fn find(file: Slice) -> Option<Self> {
        let short_end = last_ends(file).next()?;
        let end = widest_end(file, short_end);
        let (start, shift) = placement(end)?;
        let records = memmem::find_iter(file.get(start..end.start)?, CENTRAL.signature)
            .filter_map(|at| CENTRAL.at(file, start + at));
        let listing = |record: Record| Listing {
            header_at: record.extents().header_offset.bytes() + shift,
            record_at: record.start,
        };
        let mut listings: Vec<Listing> =
            records.map(listing).filter(|listing| listing.header_at < start).collect();
        listings.sort_unstable();
        Some(Self { listings, start })
    }

    pub fn listings(&self) -> &[Listing] {
        &self.listings
    }

    /// That of the entry whose header should be at this offset.
    pub fn listing_at(&self, offset: usize) -> Option<Listing> {
        let index =
            self.listings.binary_search_by_key(&offset, |listing| listing.header_at).ok()?;
        Some(self.listings[index])
    }

    /// Where the next entry after this offset starts, or else the directory.
    pub fn next_after(&self, offset: usize) -> Option<usize> {
        next_after(&self.listings, self.start, offset)
    }
}

pub(super) fn next_after(
    listings: &[Listing],
    directory_at: usize,
    offset: usize,
) -> Option<usize> {
    let index = listings.partition_point(|listing| listing.header_at <= offset);
    let next = listings.get(index).map_or(directory_at, |listing| listing.header_at);
    (next > offset).then_some(next)
}

/// Where the directory starts, and how far that is from where the end record says.
fn placement(end: Record) -> Option<(usize, usize)> {
    let start = end.start.checked_sub(end.get(DIRECTORY_SIZE).bytes())?;
    Some((start, start.checked_sub(end.get(DIRECTORY_OFFSET).bytes())?))
}

/// Whether an archive ends at or near the end of the file, whatever has happened to its start.
pub(super) fn ends_archive(file: &[u8]) -> bool {
    let follows_directory = |short_end: Record| {
        let end = widest_end(file.into(), short_end);
        let start = end.start.checked_sub(end.get(DIRECTORY_SIZE).bytes());
        short_end.end() == file.len()
            && start.is_some_and(|start| CENTRAL.at(file, start).is_some())
    };
    match Directory::find(file) {
        Ok(directory) => !directory.listings.is_empty(),
        Err(_) => last_ends(file.into()).next().is_some_and(follows_directory),
    }
}

/// Whether the file ends in an end record of its own, even one that does not fit.
pub(super) fn has_own_end(file: &[u8]) -> bool {
    last_ends(file.into()).next().is_some_and(|end| end.end() == file.len())
        && !matches!(Directory::find(file), Err(Unusable::OfAnother))
}

/// The ZIP64 record that goes with an end record, or else that one itself.
fn widest_end<'a>(file: Slice<'a>, end: Record<'a>) -> Record<'a> {
    zip64_end(file, end).unwrap_or(end)
}

fn zip64_end<'a>(file: Slice<'a>, end: Record) -> Option<Record<'a>> {
    let locator = LOCATOR.at(file, end.start.checked_sub(LOCATOR.fixed_bytes())?)?;
    let from = locator.start.saturating_sub(END_SEARCH_BYTES).max(file.start);
    let records = memmem::rfind_iter(file.get(from..locator.start)?, END64.signature);
    records.filter_map(|at| END64.at(file, from + at)).find(|record| record.end() == locator.start)
}
