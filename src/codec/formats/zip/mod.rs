//! `zip`: stored and deflated entries, read in the order of the file.
//!
//! A sound central directory says where each entry lies. Without one, the local headers are walked,
//! and the archive has a fault.

mod archive;
mod directory;
mod entry;
mod flips;
mod metadata;
mod names;
mod records;

#[cfg(test)]
mod tests;

use std::sync::Arc;

use memchr::memmem;

use super::deflate::DEFLATE;
use super::{Evidence, Spec, Streaming};
use crate::codec::read::{Cursor, Parsed, Parser, Scanner, Scope, Sink, Stop};
use crate::codec::{BitPos, Checksum, FaultCode};
use crate::text::{counted, spaced_hex};
use archive::Archive;
use directory::{Listing, Unusable};
use entry::{Entry, hold_against_directory, starts_record};
use records::{DESCRIPTOR_SIGNATURE, END, LOCAL, Layout, METHOD, Record, known_method};

pub(super) const ZIP: Spec = Spec {
    name: "zip",
    summary: "the stored, deflated and Deflate64 entries of a ZIP or JAR archive (read only)",
    evidence: Evidence::Signature(|bytes| {
        bytes.starts_with(LOCAL.signature)
            || bytes.starts_with(END.signature)
            || has_split_mark(bytes)
    }),
    has_checksum: true,
    takes_dictionary: false,
    write: None,
    output_checksum: Some(Checksum::Crc32),
    open: |file, options| Archive::of(file, options).map(Zip::cursor),
    streaming: Streaming::AfterOpening(|source, options| {
        Archive::of_source(source, options).map(Zip::cursor)
    }),
    close: None,
    find_start: find_entry,
    find_header: find_entry,
    is_container: true,
    is_archive: true,
    is_known_by_end: directory::ends_archive,
    misplacing_bits: flips::misplacing_bits,
    has_its_end: |file, _| directory::has_own_end(file),
    ..DEFLATE
};

/// The first part of a split archive starts with the first of these. The second stays where one
/// part turned out to be enough (APPNOTE 8.5.3 and 8.5.4).
const SPLIT_MARKS: [&[u8]; 2] = [DESCRIPTOR_SIGNATURE, b"PK00"];
const SPLIT_MARK_BYTES: usize = 4;
const HOW_TO_JOIN: &str = "join its parts first, as zip -s 0 does";

fn has_split_mark(file: &[u8]) -> bool {
    SPLIT_MARKS
        .iter()
        .filter_map(|mark| file.strip_prefix(*mark))
        .any(|rest| rest.starts_with(LOCAL.signature))
}

/// The first local header with a known method and a name. Programs hold the bare signature often.
fn find_entry(bytes: &[u8]) -> Option<usize> {
    let is_believable = |local: Record| {
        let name = local.name();
        known_method(local.get(METHOD).value).is_some()
            && !name.is_empty()
            && !name.iter().any(u8::is_ascii_control)
    };
    memmem::find_iter(bytes, LOCAL.signature)
        .find(|&at| LOCAL.at(bytes, at).is_some_and(is_believable))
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
        if offset == 0 && self.read_split_mark(scan)? {
            return Ok(());
        }
        let Ok(directory) = &self.archive.directory else { return self.read_record(scan, None) };
        let listing = directory.listings.get(self.next_listing).copied();
        let expected = listing.map_or(directory.start, |listing| listing.header_at);
        if offset < expected {
            return skip_unlisted(scan, scan.reachable(expected - offset));
        }
        self.next_listing += usize::from(listing.is_some());
        if let Some(listing) = listing.filter(|_| offset > expected) {
            self.announce(scan, expected, self.archive.record(scan.stream, listing));
            scan.fault(FaultCode::BadHeader, || {
                format!("the entry at {expected:#x} overlaps the one before it")
            });
            scan.sink.close(Scope::Entry);
            return Ok(());
        }
        self.read_record(scan, listing)
    }

    fn compact(&mut self) {
        if let Some(entry) = &mut self.entry {
            entry.compact();
        }
    }
}

impl Zip {
    fn cursor(archive: Archive) -> Cursor {
        Cursor::new(Self {
            archive: Arc::new(archive),
            next_listing: 0,
            entry: None,
            flaw_reported: false,
        })
    }
    /// Names a part of a split archive. Returns whether the file starts with the mark of one.
    fn read_split_mark<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed<bool> {
        let (start, has_mark) = (scan.rest(), has_split_mark(scan.rest()));
        if has_mark {
            scan.header_bytes(SPLIT_MARK_BYTES, "split mark", |_| String::new())?;
        }
        let part = match self.archive.directory {
            Err(Unusable::Split(parts)) if has_mark => {
                format!("holds the {parts} parts of a split archive end to end")
            }
            Err(Unusable::Split(parts)) => {
                format!("is the last of the {parts} parts of a split archive")
            }
            Err(Unusable::Missing) if start.starts_with(SPLIT_MARKS[0]) => {
                "is the first part of a split archive".into()
            }
            _ => return Ok(has_mark),
        };
        scan.fault(FaultCode::Unsupported, || format!("this file {part}; {HOW_TO_JOIN}"));
        Ok(has_mark)
    }

    fn read_record<S: Sink>(&mut self, scan: &mut Scanner<S>, listing: Option<Listing>) -> Parsed {
        scan.need(32, "the central directory")?;
        let Some(layout) = Layout::of(scan.rest()) else { return self.skip_to_record(scan) };
        if layout.is(&LOCAL) {
            return self.open_entry(scan, listing);
        }
        let record = layout.read(scan)?;
        // The walk can miss the broken record, but the archive must not pass for sound.
        let flaw = match self.archive.directory {
            Err(Unusable::Broken(at, flaw)) if record.start >= at || layout.is(&END) => Some(flaw),
            Err(Unusable::OfAnother) if layout.is(&END) => Some(
                "the directory's offsets do not count from the first entry, as when an archive is joined to one that is cut off",
            ),
            _ => None,
        };
        if let Some(flaw) = flaw.filter(|_| !self.flaw_reported) {
            scan.fault(FaultCode::BadHeader, || flaw.into());
            self.flaw_reported = true;
        }
        if layout.is(&END) { skip_to_next_archive(scan) } else { Ok(()) }
    }

    fn open_entry<S: Sink>(&mut self, scan: &mut Scanner<S>, listing: Option<Listing>) -> Parsed {
        let header_at = scan.at().byte();
        let listed = listing.and_then(|listing| self.archive.record(scan.stream, listing));
        let remaining = self.archive.remaining_record(scan.stream, header_at);
        let wanted = self.announce(scan, header_at, listed.or(remaining));
        if let Some((record, next)) = listed.or(remaining).zip(self.archive.next_after(header_at)) {
            // A wrong length of the name or the extra field would cost the following entries too.
            let fits = |data_at: usize| data_at + record.extents().stream_size.bytes() <= next;
            let overruns = LOCAL.at(scan.stream, header_at).is_none_or(|local| !fits(local.end()));
            if overruns && fits(header_at + LOCAL.fixed_bytes() + record.name().len()) {
                let why = || "the local header leaves the entry's data too little room".into();
                self.entry = Some(Entry::open_headless(scan, (record, next), wanted, why));
                return Ok(());
            }
        }
        let local = LOCAL.read(scan)?;
        if let Some(record) = remaining {
            hold_against_directory(scan, local, record);
        }
        self.entry = Some(Entry::open(scan, local, listed, wanted)?);
        Ok(())
    }

    /// Opens the section of an entry if it is wanted, and says whether it is.
    fn announce<S: Sink>(
        &self,
        scan: &mut Scanner<S>,
        header_at: usize,
        listed: Option<Record>,
    ) -> bool {
        let local = LOCAL.at(scan.stream, header_at);
        let named = listed.or(local);
        let wanted = named.is_none_or(|record| self.archive.wants(&record));
        if wanted {
            scan.sink.open(Scope::Entry, || named.as_ref().map(names::shown).unwrap_or_default());
            scan.sink.describe_entry(|| metadata::entry_start(header_at, local, listed));
        }
        wanted
    }

    fn skip_to_record<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed {
        let (offset, found) = (scan.at().byte(), &scan.rest()[..4]);
        let why = || format!("no ZIP record starts with {}", spaced_hex(found));
        let next_listed = self.archive.remains.next_after(offset);
        if let Some(lost) = self.archive.remaining_record(scan.stream, offset).zip(next_listed) {
            let wanted = self.announce(scan, offset, Some(lost.0));
            self.entry = Some(Entry::open_headless(scan, lost, wanted, why));
            return Ok(());
        }
        let next_record = |file: &[u8], from: BitPos| {
            let rest = &file[from.byte()..];
            let rest =
                &rest[..next_listed.map_or(usize::MAX, |next| next - offset).min(rest.len())];
            let next = memmem::find_iter(rest, b"PK").find(|&at| starts_record(&rest[at..]));
            BitPos::of_byte(from.byte() + next.unwrap_or(rest.len()))
        };
        let resume = scan.resume_point(next_record).unwrap_or(scan.horizon());
        scan.skip_damage(resume);
        scan.fault(FaultCode::BadHeader, why);
        scan.sink.lose_window();
        if scan.rest().is_empty() { Err(Stop::End) } else { Ok(()) }
    }
}

/// Bytes that the directory does not account for: a program that unpacks the rest, a signature, or
/// an entry that was taken off the list.
fn skip_unlisted<S: Sink>(scan: &mut Scanner<S>, size: usize) -> Parsed {
    let (name, code, place) = match scan.at() {
        BitPos(0) => ("leading data", FaultCode::LeadingData, "before the archive"),
        _ => ("unlisted data", FaultCode::StrayData, "that the directory does not list"),
    };
    let bytes = scan.take_bytes(size, name)?;
    scan.warn(code, || {
        let entry = find_entry(bytes).and_then(|at| LOCAL.at(bytes, at));
        let holding =
            entry.map(|entry| format!(", with the header of an entry '{}'", names::shown(&entry)));
        format!("{} {place}{}", counted(size, "byte"), holding.unwrap_or_default())
    });
    scan.structure(name, || counted(size, "byte"));
    Ok(())
}

fn skip_to_next_archive<S: Sink>(scan: &mut Scanner<S>) -> Parsed {
    let (left, gap) =
        (scan.rest().len(), scan.extent(|rest| find_entry(rest).unwrap_or(rest.len())));
    if gap == left {
        return scan.finish();
    }
    scan.skip_damage(scan.at() + 8 * gap as u64);
    scan.fault(FaultCode::ExtraStream, || {
        format!(
            "the {} after the end hold another archive; most programs see only one of the two",
            counted(left, "byte")
        )
    });
    Ok(())
}
