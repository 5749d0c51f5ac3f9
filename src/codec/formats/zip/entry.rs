//! The data of one ZIP entry, and the checks that follow it.

use std::sync::Arc;

use super::find_entry;
use super::names;
use super::records::{
    CRC, DESCRIPTOR_SIGNATURE, FLAGS, LOCAL, Layout, METHOD, Record, Stated, method_name,
};
use crate::codec::formats::deflate::{Dialect, Inflater, Progress};
use crate::codec::formats::framing::{self, Outcome};
use crate::codec::read::{History, Parsed, Scanner, Sink, Stop};
use crate::codec::{BitOrder, BitPos, Checksum, Claim, FaultCode, Subject};
use crate::text::counted;

const ENCRYPTED: u64 = 1;
pub(super) const HAS_DESCRIPTOR: u64 = 8;
const STORED: u64 = 0;

/// The CRC, the plain size and the compressed size.
type Totals = [Stated; 3];

/// What the records say of an entry. They may be out of sight by the time that it ends.
struct Claims {
    data_at: usize,
    /// `None` if a descriptor states them.
    own: Option<Totals>,
    listed: Option<Totals>,
    is_zip64: bool,
}

impl Claims {
    fn of(local: Record, listed: Option<Record>) -> Self {
        let totals = |record: Record| {
            [record.get(CRC), record.extents().plain_size, record.extents().stream_size]
        };
        Self {
            data_at: local.end(),
            own: (local.get(FLAGS).value & HAS_DESCRIPTOR == 0).then(|| totals(local)),
            listed: listed.map(totals),
            is_zip64: local.zip64_values().is_some(),
        }
    }
}

#[derive(Clone)]
pub(super) struct Entry {
    /// `None` if the local header is destroyed.
    claims: Option<Arc<Claims>>,
    /// Where the data ends, if that is known before reading it.
    data_end: Option<usize>,
    output_start: usize,
    body: Body,
}

#[derive(Clone)]
enum Body {
    Stored,
    Deflated(Inflater),
    /// Encrypted, in another method, or not the entry that was asked for.
    Unread,
}

pub(super) fn dialect_of(method: u64) -> Option<Dialect> {
    match method {
        8 => Some(Dialect::Deflate),
        9 => Some(Dialect::Deflate64),
        _ => None,
    }
}

fn inflater<S: Sink>(scan: &mut Scanner<S>, dialect: Dialect) -> Inflater {
    Inflater::of(dialect, History::open(scan.sink, dialect.window(), None))
}

pub(super) fn starts_record(bytes: &[u8]) -> bool {
    Layout::of(bytes).is_some()
}

impl Entry {
    /// Starts on the data after `local`. `listed` is the entry's record in the directory.
    pub fn open<S: Sink>(
        scan: &mut Scanner<S>,
        local: Record,
        listed: Option<Record>,
        wanted: bool,
    ) -> Parsed<Self> {
        if let Some(listed) = listed {
            hold_against_directory(scan, local, listed);
        }
        let (flags, method) = (local.get(FLAGS).value, local.get(METHOD).value);
        let sized = listed.or((flags & HAS_DESCRIPTOR == 0).then_some(local));
        let readable = wanted && flags & ENCRYPTED == 0;
        let body = match dialect_of(method) {
            Some(dialect) if readable => Body::Deflated(inflater(scan, dialect)),
            None if readable && method == STORED => Body::Stored,
            _ => Body::Unread,
        };
        let size = match (sized, &body) {
            (Some(record), _) => Some(record.extents().stream_size.bytes()),
            (None, Body::Deflated(_)) => None,
            (None, _) => Some(scan.extent(bytes_before_descriptor)),
        };
        // A directory has shown that the next entry lies where it should.
        let size = size.map(|size| {
            listed.map_or_else(|| bytes_before_next_entry(scan.rest(), size), |_| size)
        });
        let data_end = size.map(|size| scan.at().byte() + size);
        if matches!(body, Body::Unread) {
            skip_data(scan, local, size.unwrap_or(0), wanted)?;
        }
        let claims = Some(Arc::new(Claims::of(local, listed)));
        // Some writers mark an empty entry as deflated and give it no data at all.
        let body =
            if size == Some(0) && matches!(body, Body::Deflated(_)) { Body::Stored } else { body };
        Ok(Self { claims, data_end, output_start: scan.sink.offset(), body })
    }

    /// Starts on an entry whose local header is destroyed, and which lies before `end`. The fault
    /// reaches to where its data can be read.
    pub fn open_headless<S: Sink>(
        scan: &mut Scanner<S>,
        (listed, end): (Record, usize),
        wanted: bool,
        why: impl FnOnce() -> String,
    ) -> Self {
        let (header_at, output_start) = (scan.at().byte(), scan.sink.offset());
        let (flags, method) = (listed.get(FLAGS).value, listed.get(METHOD).value);
        let readable = wanted && flags & ENCRYPTED == 0;
        let mut body = Body::Unread;
        if let Some(dialect) = dialect_of(method).filter(|_| readable) {
            let mut inflater = inflater(scan, dialect);
            let recover = |scan: &mut Scanner<S>| {
                inflater.recover(scan, |_| false, FaultCode::BadHeader, why)
            };
            if scan.within(end, recover) == Progress::Reading {
                body = Body::Deflated(inflater);
            }
        } else {
            let data_at = end.saturating_sub(listed.extents().stream_size.bytes());
            let is_placed = (header_at + 1..scan.horizon().byte()).contains(&data_at);
            if readable && method == STORED && flags & HAS_DESCRIPTOR == 0 && is_placed {
                body = Body::Stored;
            }
            let resume = if matches!(body, Body::Stored) { data_at } else { end };
            scan.skip_damage(BitPos::of_byte(resume).min(scan.horizon()));
            scan.fault(FaultCode::BadHeader, why);
        }
        Self { claims: None, data_end: Some(end), output_start, body }
    }

    pub fn compact(&mut self) {
        if let Body::Deflated(inflater) = &mut self.body {
            inflater.compact();
        }
    }

    /// Reads some of the entry. Returns whether that was all of it.
    pub fn advance<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed<bool> {
        let end = self.data_end.unwrap_or(usize::MAX);
        let is_whole = match &mut self.body {
            Body::Unread if scan.at().byte() < end => {
                framing::pass_over(scan, end, "the entry's data")?;
                return Ok(false);
            }
            Body::Unread => false,
            Body::Stored => {
                if framing::read_stored(scan, end)? == Outcome::Reading {
                    return Ok(false);
                }
                true
            }
            Body::Deflated(inflater) => {
                let landmark =
                    if self.data_end.is_some() { |_: &[u8]| false } else { starts_record };
                match scan.within(end, |scan| inflater.advance(scan, landmark)) {
                    Ok(Progress::Reading) => return Ok(false),
                    Ok(Progress::Abandoned) if self.data_end.is_none() => return Ok(true),
                    Ok(Progress::Abandoned) => false,
                    Ok(Progress::Finished) => !inflater.history.has_gap,
                    Err(Stop::CutShort(what)) if end < scan.stream.end() => {
                        scan.skip_damage(BitPos::of_byte(end));
                        scan.fault(FaultCode::Truncated, || {
                            format!("the entry's data ends inside {what}")
                        });
                        false
                    }
                    Err(stop) => return Err(stop),
                }
            }
        };
        let fills_its_place = self.skip_unused_data(scan)?;
        self.verify(scan, is_whole, fills_its_place)?;
        Ok(true)
    }

    /// Returns whether there was none.
    fn skip_unused_data<S: Sink>(&self, scan: &mut Scanner<S>) -> Parsed<bool> {
        let unused = self.data_end.map_or(0, |end| end - scan.at().byte());
        if self.claims.is_none() {
            // Without the header, it is not known where the data ends and a descriptor starts.
            scan.header_bytes(scan.reachable(unused), "end of the entry", |_| String::new())?;
        } else if unused > 0 {
            scan.take_bytes(scan.reachable(unused), "the entry's data")?;
            let why =
                || format!("the last block ends {} before the stated end", counted(unused, "byte"));
            scan.fault(FaultCode::BadBlock, why);
        }
        Ok(unused == 0)
    }

    /// Reads the descriptor if there is one. If the output `is_whole`, checks all that is stated of it.
    fn verify<S: Sink>(
        &self,
        scan: &mut Scanner<S>,
        is_whole: bool,
        fills_its_place: bool,
    ) -> Parsed {
        let Some(claims) = &self.claims else { return Ok(()) };
        let subjects = [
            Subject::Output(Checksum::Crc32, self.output_start..scan.sink.offset()),
            Subject::SizeSince(self.output_start),
            Subject::CompressedSize(scan.at().byte() - claims.data_at),
        ];
        let own = claims.own.map_or_else(|| read_descriptor(scan, claims), Ok)?;
        if !is_whole {
            return Ok(());
        }
        // Data that ends early has its fault already, and which size is right cannot be told.
        let checked = &subjects[..if fills_its_place { 3 } else { 2 }];
        let mut verify = |about: &Subject, stated: Stated| {
            scan.verify(Claim { about: about.clone(), stated: stated.value, field: stated.field });
        };
        for (about, stated) in checked.iter().zip(own) {
            verify(about, stated);
        }
        for ((about, listed), own) in
            checked.iter().zip(claims.listed.into_iter().flatten()).zip(own)
        {
            if listed.value != own.value {
                verify(about, listed);
            }
        }
        Ok(())
    }
}

/// Some programs go by the local header and others by the directory, so both must say the same.
pub(super) fn hold_against_directory<S: Sink>(
    scan: &mut Scanner<S>,
    local: Record,
    listed: Record,
) {
    if local.name() != listed.name() {
        scan.fault(FaultCode::HeaderMismatch, || {
            format!(
                "the local header names '{}', but the directory '{}'",
                names::shown(&local),
                names::shown(&listed)
            )
        });
    }
    let (ours, theirs) = (local.get(FLAGS), listed.get(FLAGS).value);
    let why = || {
        format!("the local header has the flags {:#x}, but the directory {theirs:#x}", ours.value)
    };
    if (ours.value ^ theirs) & ENCRYPTED != 0 {
        scan.fault(FaultCode::HeaderMismatch, why);
    } else if ours.value != theirs {
        // Tools that rewrite archives leave such differences, and the data reads the same.
        scan.sink.warn(ours.field, FaultCode::HeaderMismatch, why);
    }
}

fn skip_data<S: Sink>(scan: &mut Scanner<S>, local: Record, size: usize, wanted: bool) -> Parsed {
    let size = scan.reachable(size);
    if !wanted {
        return scan.header_bytes(size, "other entry", |_| names::shown(&local)).map(drop);
    }
    scan.take_bytes(size, "the entry's data")?;
    scan.fault(FaultCode::Unsupported, || match local.get(FLAGS).value & ENCRYPTED {
        0 => format!(
            "'{}' uses method {}, which is not read",
            names::shown(&local),
            method_name(local.get(METHOD).value)
        ),
        _ => format!("'{}' is encrypted", names::shown(&local)),
    });
    Ok(())
}

/// The `stated` size of an entry's data, unless bytes of it are lost. Then no record lies at its end,
/// and the records from an entry within it lead on past that end. Those of a stored archive do not.
fn bytes_before_next_entry(rest: &[u8], stated: usize) -> usize {
    /// Enough for a usual local header.
    const HEADER_BYTES: usize = 1024;

    let leads_past = |&start: &usize| {
        let mut at = start;
        while at < stated.min(rest.len()) {
            let Some(record) = Layout::of(&rest[at..]).and_then(|it| it.at(rest, at)) else {
                return false;
            };
            let is_entry = rest[at..].starts_with(LOCAL.signature);
            at = record.end() + if is_entry { record.extents().stream_size.bytes() } else { 0 };
        }
        rest.get(at..).is_some_and(starts_record)
    };
    if rest.get(stated..).is_some_and(starts_record) {
        return stated;
    }
    let start = find_entry(&rest[..rest.len().min(stated + HEADER_BYTES)]);
    start.filter(|start| *start < stated && leads_past(start)).unwrap_or(stated)
}

/// The size of data that only a descriptor ends: the first one that states its own offset.
fn bytes_before_descriptor(rest: &[u8]) -> usize {
    let states_offset =
        |&at: &usize| Stated::at(rest.into(), at + 8..at + 12).value == u64::from(at as u32);
    memchr::memmem::find_iter(rest, DESCRIPTOR_SIGNATURE)
        .find(states_offset)
        .unwrap_or(rest.len() + 1)
}

fn read_descriptor<S: Sink>(scan: &mut Scanner<S>, claims: &Claims) -> Parsed<Totals> {
    let stream_size = scan.at().byte() - claims.data_at;
    if scan.rest().starts_with(DESCRIPTOR_SIGNATURE) {
        scan.header_bytes(DESCRIPTOR_SIGNATURE.len(), "data descriptor", |_| String::new())?;
    }
    // Writers differ on when the sizes are wide, so what follows the descriptor decides first.
    let record_after = |width: usize| scan.rest().get(4 + 2 * width..).is_some_and(starts_record);
    let must_be_wide = claims.is_zip64 || stream_size > u32::MAX as usize;
    let width = if !record_after(4) && (record_after(8) || must_be_wide) { 8 } else { 4 };

    let mut field = |bytes: usize, name: &'static str, describe: fn(u64) -> String| {
        let start = scan.at().byte();
        scan.header_number((BitOrder::LowFirst, bytes), name, describe)?;
        Ok(Stated::at(scan.stream, start..start + bytes))
    };
    let crc = field(4, "stated CRC-32", |crc| format!("{crc:08x}"))?;
    let compressed = field(width, "compressed size", |size| counted(size, "byte"))?;
    Ok([crc, field(width, "plain size", |size| counted(size, "byte"))?, compressed])
}
