//! What is known of an archive before its entries are read: its directory, and which entry is wanted.

use memchr::memmem;

use super::directory::{self, Directory, Listing, Remains, Unusable};
use super::names;
use super::records::{CENTRAL, LOCAL, METHOD, Record};
use crate::codec::large::Source;
use crate::codec::read::{OwnedSlice, Slice};
use crate::codec::{Error, Options};

/// The directory of ten million entries is smaller than this.
const MOST_DIRECTORY_BYTES: usize = 1 << 30;

pub(super) struct Archive {
    pub directory: Result<Directory, Unusable>,
    /// These name the entries whose local headers are destroyed.
    pub remains: Remains,
    /// The end of the file with its directory, if the file is not held in memory.
    tail: Option<OwnedSlice>,
    wanted: Option<String>,
}

impl Archive {
    pub fn of(file: &[u8], options: &Options) -> Result<Self, Error> {
        let archive = Self::new(Directory::find(file), file.into(), options);
        archive.check_has_wanted(file.into())?;
        Ok(archive)
    }

    pub fn of_source(source: &dyn Source, options: &Options) -> Result<Self, Error> {
        let size = source.size().unwrap_or(0);
        let mut tail = source.read(size.saturating_sub(directory::END_BYTES)..size + 1)?;
        if let Some(start) = directory::stated_start(tail.as_slice())
            && start < tail.start
            && size - start <= MOST_DIRECTORY_BYTES
        {
            tail = source.read(start..size + 1)?;
        }
        // A header that cannot be read is met again when the entries are, and is reported then.
        let header_at = |at: usize| source.read(at..at + LOCAL.fixed_bytes()).unwrap_or_default();
        let method_at =
            |at: usize| Some(LOCAL.starting_at(header_at(at).as_slice(), at)?.get(METHOD).value);
        let directory = Directory::find_in(tail.as_slice(), &method_at);
        let archive = Self::new(directory, tail.as_slice(), options);
        if archive.directory.is_ok() {
            archive.check_has_wanted(tail.as_slice())?;
        }
        Ok(Self { tail: Some(tail), ..archive })
    }

    fn new(directory: Result<Directory, Unusable>, tail: Slice, options: &Options) -> Self {
        let is_broken = matches!(directory, Err(Unusable::Broken(..)));
        let remains = is_broken.then(|| Remains::find(tail)).flatten().unwrap_or_default();
        Self { directory, remains, tail: None, wanted: options.entry.clone() }
    }

    /// A record of the directory. `in_sight` is what the parser sees of the file.
    pub fn record<'a>(&'a self, in_sight: Slice<'a>, listing: Listing) -> Option<Record<'a>> {
        CENTRAL.at(self.tail.as_ref().map_or(in_sight, OwnedSlice::as_slice), listing.record_at)
    }

    /// What a broken directory still says of the entry whose header should be at this offset.
    pub fn remaining_record<'a>(
        &'a self,
        in_sight: Slice<'a>,
        offset: usize,
    ) -> Option<Record<'a>> {
        self.record(in_sight, self.remains.listing_at(offset)?)
    }

    /// Where the directory puts the next entry after this offset, or else itself.
    pub fn next_after(&self, offset: usize) -> Option<usize> {
        match &self.directory {
            Ok(directory) => directory::next_after(&directory.listings, directory.start, offset),
            Err(_) => self.remains.next_after(offset),
        }
    }

    pub fn wants(&self, record: &Record) -> bool {
        self.wanted.as_ref().is_none_or(|wanted| names::is_called(record, wanted))
    }

    fn check_has_wanted(&self, file: Slice) -> Result<(), Error> {
        let Some(wanted) = &self.wanted else { return Ok(()) };
        let (listings, walked_from) = match &self.directory {
            Ok(directory) => (&directory.listings[..], directory.end),
            Err(_) => (self.remains.listings(), file.start),
        };
        let listed = listings.iter().filter_map(|&listing| self.record(file, listing));
        let walked = memmem::find_iter(file.after(walked_from), LOCAL.signature)
            .filter_map(|at| LOCAL.at(file, walked_from + at))
            .filter(|local| self.remains.listing_at(local.start).is_none());
        let records: Vec<Record> = listed.chain(walked).collect();
        if records.iter().any(|record| self.wants(record)) {
            return Ok(());
        }
        Err(Error::no_such_entry(wanted, records.iter().map(names::shown)))
    }
}
