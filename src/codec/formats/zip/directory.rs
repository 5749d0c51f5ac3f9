//! Finding a ZIP's central directory from the end of the file, and checking that it fits the entries.

use super::records::{
    CENTRAL, DIRECTORY_OFFSET, DIRECTORY_SIZE, END, END64, ENTRIES, LOCAL, LOCATOR, METHOD, Record,
};

/// The end record is followed by a comment of up to 64 KiB, and some files add more.
const END_SEARCH_BYTES: usize = 128 << 10;

pub(super) struct Directory {
    pub start: usize,
    /// In the order of the file.
    pub listings: Vec<Listing>,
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
}

impl Directory {
    pub fn find(file: &[u8]) -> Result<Self, Unusable> {
        let from = file.len().saturating_sub(END_SEARCH_BYTES);
        let ends = memchr::memmem::rfind_iter(&file[from..], END.signature)
            .filter_map(|at| END.at(file, from + at));
        let mut result = Err(Unusable::Missing);
        // A comment can contain what looks like an end record. So can an archive stored in this one.
        for (rank, end) in ends.take(4).enumerate() {
            match Self::behind(file, end) {
                Ok(directory) if rank == 0 || !directory.is_nested(file) => return Ok(directory),
                Err(flaw) if rank == 0 => result = Err(flaw),
                _ => {}
            }
        }
        result
    }

    /// Whether this is the directory of an archive that is merely an entry of the file.
    fn is_nested(&self, file: &[u8]) -> bool {
        file.starts_with(LOCAL.signature)
            && self.listings.first().is_none_or(|first| first.header_at > 0)
    }

    fn behind(file: &[u8], end: Record) -> Result<Self, Unusable> {
        let end = zip64_end(file, end).unwrap_or(end);
        let misplaced = Unusable::Broken(end.start, "the end record does not lead to a directory");
        let start = end.start.checked_sub(end.get(DIRECTORY_SIZE).bytes()).ok_or(misplaced)?;
        // Data put before an archive moves everything away from the offsets that it states.
        let shift = start.checked_sub(end.get(DIRECTORY_OFFSET).bytes()).ok_or(misplaced)?;

        let (mut listings, mut record_at) = (Vec::new(), start);
        while record_at < end.start {
            let record = CENTRAL.at(file, record_at).ok_or(misplaced)?;
            let header_at = record.extents().header_offset.bytes() + shift;
            let agrees = |local: Record| local.get(METHOD).value == record.get(METHOD).value;
            if !LOCAL.at(&file[..start], header_at).is_some_and(agrees) {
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
        let directory = Self { start, listings };
        if directory.is_nested(file) && end.end() < file.len() && shift > 0 {
            return Err(Unusable::Missing);
        }
        Ok(directory)
    }
}

fn zip64_end<'a>(file: &'a [u8], end: Record) -> Option<Record<'a>> {
    let locator = LOCATOR.at(file, end.start.checked_sub(LOCATOR.fixed_bytes())?)?;
    let from = locator.start.saturating_sub(END_SEARCH_BYTES);
    let records = memchr::memmem::rfind_iter(&file[from..locator.start], END64.signature);
    records.filter_map(|at| END64.at(file, from + at)).find(|record| record.end() == locator.start)
}
