//! Snappy: its raw format, and the three ways in which that is cut into chunks.

mod chunks;
mod framed;
mod java;
mod raw;
mod write;

#[cfg(test)]
mod tests;

use memchr::memmem;

use super::{Evidence, Family, OnDamage, Shows, Spec, Tuning, Zeros};
use crate::codec::read::Cursor;
use crate::codec::{BitOrder, Checksum, MatchLimits};
use chunks::Chunks;

pub(super) const SNAPPY_RAW: Spec = Spec {
    family: Family::Snappy,
    bit_order: BitOrder::LowFirst,
    evidence: Evidence::Fallback(|_| true),
    looks_written: |stream, _| raw::looks_written(stream),
    tuning: Tuning::Matches(&LIMITS),
    write: Some(write::raw),
    ..Spec::new(
        "snappy-raw",
        "Snappy with only its size in front, as in LevelDB and Parquet",
        OnDamage::replayed(Shows::Late, Zeros::CountedLiterals),
        |_, _| Ok(Cursor::new(raw::Raw::default())),
    )
};

pub(super) const SNAPPY: Spec = Spec {
    name: "snappy",
    summary: "Snappy in chunks that each have a CRC-32C, as in .sz files",
    evidence: Evidence::Signature(|bytes| bytes.starts_with(framed::IDENTIFIER)),
    file_ending: Some("sz"),
    find_start: framed::find_stream,
    find_header: |bytes| memmem::find(bytes, framed::IDENTIFIER),
    has_checksum: true,
    output_checksum: Some(Checksum::MaskedCrc32c),
    write: Some(write::framed),
    open: |_, options| Ok(Cursor::new(Chunks::new(framed::Framed, options))),
    ..SNAPPY_RAW
};

pub(super) const SNAPPY_XERIAL: Spec = Spec {
    name: "snappy-xerial",
    summary: "Snappy in the chunks of snappy-java, as in Kafka messages (read only)",
    evidence: Evidence::Signature(|bytes| bytes.starts_with(java::XERIAL_MAGIC)),
    find_start: java::find_xerial,
    find_header: |bytes| memmem::find(bytes, java::XERIAL_MAGIC),
    write: None,
    open: |_, options| Ok(Cursor::new(Chunks::new(java::Xerial, options))),
    ..SNAPPY_RAW
};

pub(super) const SNAPPY_HADOOP: Spec = Spec {
    name: "snappy-hadoop",
    summary: "Snappy in the blocks of Hadoop's .snappy files (read only)",
    evidence: Evidence::Fallback(java::starts_hadoop_block),
    looks_written: |_, _| true,
    write: None,
    open: |_, options| Ok(Cursor::new(Chunks::new(java::Hadoop::default(), options))),
    ..SNAPPY_RAW
};

/// The format can copy from farther back, but no usual encoder does, and nor does the search.
const LIMITS: MatchLimits =
    MatchLimits { lengths: 1..=LONGEST_COPY, ..MatchLimits::new(65_535, 4, LONGEST_COPY) };

const LONGEST_COPY: usize = 64;
/// A tag's six bits hold counts of literals up to this, and else say how many bytes hold the count.
const MOST_IN_TAG: usize = 60;
/// The most plain bytes in one chunk of the framed format.
const CHUNK_BYTES: usize = 64 << 10;
