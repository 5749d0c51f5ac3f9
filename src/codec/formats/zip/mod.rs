//! `zip`: stored and deflated entries, read in the order of the file.
//!
//! A sound central directory says where each entry lies. Without one, the local headers are walked.
//! Entry names are only ever compared and shown.

mod directory;
mod entry;
mod records;

#[cfg(test)]
mod tests;

use std::sync::Arc;

use super::deflate::DEFLATE;
use super::{Evidence, Spec};
use crate::codec::read::{Cursor, Parsed, Parser, Scanner, Scope, Sink, Stop};
use crate::codec::{BitPos, Error, FaultCode, Options};
use crate::text::{counted, excerpt, spaced_hex};
use directory::{Directory, Unusable};
use entry::{Entry, starts_record};
use records::{CENTRAL, END, LOCAL, Layout, Record};

pub(super) const ZIP: Spec = Spec {
    name: "zip",
    summary: "the stored and deflated entries of a ZIP or JAR archive (read only)",
    evidence: Evidence::Signature(|bytes| {
        let lists_entries = |directory: Directory| !directory.listings.is_empty();
        bytes.starts_with(LOCAL.signature)
            || bytes.starts_with(END.signature)
            || Directory::find(bytes).is_ok_and(lists_entries)
    }),
    has_checksum: true,
    takes_dictionary: false,
    write: None,
    open,
    close: None,
    ..DEFLATE
};

fn open(file: &[u8], options: &Options) -> Result<Cursor, Error> {
    let archive = Archive { directory: Directory::find(file), wanted: options.entry.clone() };
    if let Some(wanted) = &archive.wanted {
        archive.check_has(file, wanted)?;
    }
    Ok(Cursor::new(Zip {
        archive: Arc::new(archive),
        next_listing: 0,
        entry: None,
        flaw_reported: false,
    }))
}

struct Archive {
    directory: Result<Directory, Unusable>,
    wanted: Option<String>,
}

impl Archive {
    fn check_has(&self, file: &[u8], wanted: &str) -> Result<(), Error> {
        const NAMES_SHOWN: usize = 8;

        let headers: Vec<usize> = match &self.directory {
            Ok(directory) => directory.listings.iter().map(|listing| listing.header_at).collect(),
            Err(_) => memchr::memmem::find_iter(file, LOCAL.signature).collect(),
        };
        let names = headers.iter().filter_map(|&at| LOCAL.at(file, at)).map(|local| local.name());
        if names.clone().any(|name| self.wants(name)) {
            return Ok(());
        }
        let mut shown: Vec<String> = names.take(NAMES_SHOWN).map(excerpt).collect();
        shown.extend(
            (headers.len() > NAMES_SHOWN)
                .then(|| format!("and {} more", headers.len() - NAMES_SHOWN)),
        );
        let known =
            if shown.is_empty() { String::new() } else { format!("; it has {}", shown.join(", ")) };
        Err(Error::NoSuchEntry(wanted.into(), known))
    }

    /// A name that is no UTF-8 can be asked for in the escaped form in which it is shown.
    fn wants(&self, name: &[u8]) -> bool {
        self.wanted
            .as_ref()
            .is_none_or(|wanted| wanted.as_bytes() == name || *wanted == excerpt(name))
    }
}

#[derive(Clone)]
struct Zip {
    archive: Arc<Archive>,
    next_listing: usize,
    entry: Option<Entry>,
    flaw_reported: bool,
}

impl Parser for Zip {
    fn advance<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed {
        if let Some(entry) = &mut self.entry {
            if entry.advance(scan)? {
                scan.sink.close(Scope::Entry);
                self.entry = None;
            }
            return Ok(());
        }
        let offset = scan.at().byte();
        let Ok(directory) = &self.archive.directory else { return self.read_record(scan, None) };
        let listing = directory.listings.get(self.next_listing).copied();
        let expected = listing.map_or(directory.start, |listing| listing.header_at);
        if offset < expected {
            let name = if offset == 0 { "leading data" } else { "unlisted data" };
            return scan
                .header_bytes(expected - offset, name, |bytes| counted(bytes.len(), "byte"))
                .map(drop);
        }
        self.next_listing += usize::from(listing.is_some());
        if offset > expected && listing.is_some() {
            scan.fault(FaultCode::BadHeader, || {
                format!("the entry at {expected:#x} overlaps the one before it")
            });
            return Ok(());
        }
        self.read_record(
            scan,
            listing.and_then(|listing| CENTRAL.at(scan.stream, listing.record_at)),
        )
    }

    fn compact(&mut self) {
        if let Some(entry) = &mut self.entry {
            entry.compact();
        }
    }
}

impl Zip {
    fn read_record<S: Sink>(&mut self, scan: &mut Scanner<S>, listed: Option<Record>) -> Parsed {
        scan.need(32, "the central directory")?;
        let Some(layout) = Layout::of(scan.rest()) else { return skip_to_record(scan) };
        if layout.is(&LOCAL) {
            let name =
                LOCAL.at(scan.stream, scan.at().byte()).map_or(&[][..], |local| local.name());
            let wanted = self.archive.wants(name);
            if wanted {
                scan.sink.open(Scope::Entry, || excerpt(name));
            }
            let local = LOCAL.read(scan)?;
            self.entry = Some(Entry::open(scan, local, listed, wanted)?);
            return Ok(());
        }
        let record = layout.read(scan)?;
        if let Err(Unusable::Broken(at, flaw)) = self.archive.directory {
            // The walk can miss the broken record, but the archive must not pass for sound.
            if !self.flaw_reported && (record.start >= at || layout.is(&END)) {
                scan.fault(FaultCode::BadHeader, || flaw.into());
                self.flaw_reported = true;
            }
        }
        if layout.is(&END) { scan.finish() } else { Ok(()) }
    }
}

fn skip_to_record<S: Sink>(scan: &mut Scanner<S>) -> Parsed {
    let found = &scan.rest()[..4];
    let next_record = |file: &[u8], from: BitPos| {
        let rest = &file[from.byte()..];
        let next = memchr::memmem::find_iter(rest, b"PK").find(|&at| starts_record(&rest[at..]));
        BitPos::of_byte(from.byte() + next.unwrap_or(rest.len()))
    };
    let resume = scan.resume_point(next_record).unwrap_or(scan.end());
    scan.skip_damage(resume);
    scan.fault(FaultCode::BadHeader, || format!("no ZIP record starts with {}", spaced_hex(found)));
    if scan.rest().is_empty() { Err(Stop::End) } else { Ok(()) }
}
