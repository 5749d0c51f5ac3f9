//! What ZIP's records say of a file: its name, kind, time and permissions (APPNOTE 4.4.2 and 4.4.15).

use jiff::civil::DateTime;

use super::entry::dialect_of;
use super::names;
use super::records::{ATTRIBUTES, FLAGS, MADE_BY, METHOD, MODIFIED, Record, known_method};
use crate::codec::formats::deflate::Dialect;
use crate::codec::{EntryHeader, EntryKind, EntryStart, Modified};

const UNIX_TIME_ID: u64 = 0x5455;
const UNIX: u64 = 3;
const MACOS: u64 = 19;
const FILE_TYPE: u32 = 0o170_000;
const SYMBOLIC_LINK: u32 = 0o120_000;

/// The entry whose header is at this offset. Either of its two records may be lost.
pub(super) fn entry_start(
    header_at: usize,
    local: Option<Record>,
    listed: Option<Record>,
) -> EntryStart {
    let data_at = local.map_or(header_at, |local| local.end());
    let Some(record) = listed.or(local) else {
        return EntryStart { method: "unknown", header_at, data_at, ..EntryStart::default() };
    };
    let is_sized = listed.is_some() || record.get(FLAGS).value & super::entry::HAS_DESCRIPTOR == 0;
    let (extents, method) = (is_sized.then(|| record.extents()), record.get(METHOD).value);
    EntryStart {
        header: header(record),
        method: dialect_of(method).map(Dialect::name).or(known_method(method)).unwrap_or("unknown"),
        header_at,
        data_at,
        stated_stream_bytes: extents.as_ref().map(|extents| extents.stream_size.bytes()),
        stated_plain_bytes: extents.as_ref().map(|extents| extents.plain_size.bytes()),
    }
}

fn header(record: Record) -> EntryHeader {
    let is_from_unix = matches!(record.get(MADE_BY).value >> 8, UNIX | MACOS);
    let mode = Some((record.get(ATTRIBUTES).value >> 16) as u32);
    let mode = mode.filter(|&mode| is_from_unix && mode != 0);
    let name = names::decoded(&record);
    // Some programs on Windows write their own separator, which the format forbids.
    let name = if is_from_unix { name.into_owned() } else { name.replace('\\', "/") };
    let kind = match mode {
        _ if name.ends_with('/') => EntryKind::Folder,
        // The target is the entry's data.
        Some(mode) if mode & FILE_TYPE == SYMBOLIC_LINK => EntryKind::Link(Vec::new()),
        _ => EntryKind::File,
    };
    EntryHeader {
        is_name_lost: false,
        name: name.into_bytes(),
        kind,
        modified: modified(record),
        mode,
    }
}

fn modified(record: Record) -> Option<Modified> {
    if let Some(&[flags, a, b, c, d, ..]) = record.extra_field(UNIX_TIME_ID)
        && flags & 1 == 1
    {
        return Modified::of_seconds(u32::from_le_bytes([a, b, c, d]).into());
    }
    let [year, month, day, hour, minute, second] = dos_time(record.get(MODIFIED).value);
    let small = |number: u64| number as i8;
    DateTime::new(
        year as i16,
        small(month),
        small(day),
        small(hour),
        small(minute),
        small(second),
        0,
    )
    .ok()
    .map(Modified::Local)
}

/// The year, month, day, hour, minute and second.
pub(super) fn dos_time(packed: u64) -> [u64; 6] {
    let part = |shift: u32, bits: u32| packed >> shift & ((1 << bits) - 1);
    [1980 + part(25, 7), part(21, 4), part(16, 5), part(11, 5), part(5, 6), 2 * part(0, 5)]
}
