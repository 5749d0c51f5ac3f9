//! Bits of the central directory that may be flipped, judging by where the records lie.

use super::directory::{self, Directory};
use super::entry::starts_record;
use super::records::{CENTRAL, DESCRIPTOR_SIGNATURE, LOCAL};
use crate::codec::BitPos;

/// Each costs a reading of the archive, and one flip gives one or two.
const MOST_BITS: usize = 4;

pub(super) fn misplacing_bits(file: &[u8]) -> Vec<BitPos> {
    match Directory::find(file) {
        Ok(directory) => in_sizes(file, &directory),
        Err(_) => in_signature(file).into_iter().collect(),
    }
}

/// Those that make an entry's compressed size end at a record, where it now ends at none.
fn in_sizes(file: &[u8], directory: &Directory) -> Vec<BitPos> {
    let mut bits = Vec::new();
    for listing in &directory.listings {
        let records = LOCAL.at(file, listing.header_at).zip(CENTRAL.at(file, listing.record_at));
        let Some((local, listed)) = records else { continue };
        let ends_at_record = |size: u64| {
            let rest =
                usize::try_from(size).ok().and_then(|size| file.get(local.end()..)?.get(size..));
            rest.is_some_and(|rest| starts_record(rest) || rest.starts_with(DESCRIPTOR_SIGNATURE))
        };
        let size = listed.extents().stream_size;
        if !ends_at_record(size.value) {
            let mending = (0..size.field.bits).filter(|bit| ends_at_record(size.value ^ 1 << bit));
            bits.extend(mending.map(|bit| size.field.start + bit));
        }
    }
    bits.truncate(MOST_BITS);
    bits
}

/// The one that spoils the signature at which the directory breaks off.
fn in_signature(file: &[u8]) -> Option<BitPos> {
    let mut at = directory::stated_start(file.into())?;
    while let Some(record) = CENTRAL.at(file, at) {
        at = record.end();
    }
    let signature = |bytes: &[u8]| Some(u32::from_le_bytes(*bytes.first_chunk()?));
    let difference = signature(file.get(at..)?)? ^ signature(CENTRAL.signature)?;
    difference.is_power_of_two().then(|| BitPos::of_byte(at) + u64::from(difference.ilog2()))
}
