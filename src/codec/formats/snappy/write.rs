//! Writing Snappy, raw or framed.

use rayon::prelude::*;

use super::framed::{COMPRESSED, IDENTIFIER, STORED};
use super::{CHUNK_BYTES, LIMITS, MOST_IN_TAG};
use crate::codec::search::{Match16, Prices, Search};
use crate::codec::{Checksum, Error, Job, Options, reserve};

/// A copy of two bytes holds these lengths, and distances up to this.
const NEAR_LENGTHS: std::ops::RangeInclusive<usize> = 4..=11;
const NEAR_DISTANCE: usize = 2047;

fn is_near(copy: Match16) -> bool {
    copy.distance() <= NEAR_DISTANCE && NEAR_LENGTHS.contains(&copy.length())
}

/// How many bytes after the tag hold this count of literals.
fn count_bytes(count: usize) -> usize {
    if count <= MOST_IN_TAG { 0 } else { (count - 1).ilog(256) as usize + 1 }
}

/// In bytes.
struct SnappyPrices;

impl Prices for SnappyPrices {
    fn literals(&self, count: usize) -> u32 {
        if count == 0 { 0 } else { (1 + count_bytes(count) + count) as u32 }
    }

    fn copy(&self, copy: Match16) -> u32 {
        if is_near(copy) { 2 } else { 3 }
    }

    fn headroom(&self, count: usize) -> usize {
        match count {
            0 => 0,
            1..=MOST_IN_TAG => MOST_IN_TAG - count,
            _ => (1 << (8 * count_bytes(count))) - count,
        }
    }

    fn near(&self) -> Option<Match16> {
        Some(Match16::new(NEAR_DISTANCE, *NEAR_LENGTHS.end()))
    }
}

pub(super) fn raw(plain: &[u8], options: &Options) -> Result<Vec<u8>, Error> {
    raw_for(plain, options, &options.job)
}

fn raw_for(plain: &[u8], options: &Options, job: &Job) -> Result<Vec<u8>, Error> {
    let mut size = u32::try_from(plain.len())
        .map_err(|_| Error::InputTooLarge("snappy-raw", u32::MAX as usize))?;
    let mut out = Vec::new();
    while size >= 0x80 {
        out.push(size as u8 | 0x80);
        size >>= 7;
    }
    out.push(size as u8);

    let search = Search { data: plain, start: 0, rules: LIMITS.rules(options.settings), job };
    let mut written = 0;
    search.parse_priced(&SnappyPrices, |segment| {
        for placed in &segment.matches {
            append_literals(&mut out, &plain[written..placed.at])?;
            append_copy(&mut out, placed.copy);
            written = placed.at + placed.copy.length();
        }
        Ok(())
    })?;
    append_literals(&mut out, &plain[written..])?;
    Ok(out)
}

/// Leaves room for a copy too.
#[inline(always)]
fn append_literals(out: &mut Vec<u8>, literals: &[u8]) -> Result<(), Error> {
    reserve(out, literals.len() + 8)?;
    let Some(stored_count) = literals.len().checked_sub(1) else { return Ok(()) };
    match count_bytes(literals.len()) {
        0 => out.push((stored_count << 2) as u8),
        width => {
            out.push(((MOST_IN_TAG - 1 + width) << 2) as u8);
            out.extend(&stored_count.to_le_bytes()[..width]);
        }
    }
    out.extend_from_slice(literals);
    Ok(())
}

#[inline(always)]
fn append_copy(out: &mut Vec<u8>, copy: Match16) {
    let ([low, high], length) = ((copy.distance() as u16).to_le_bytes(), copy.length() as u8);
    if is_near(copy) {
        out.extend([high << 5 | (length - 4) << 2 | 1, low]);
    } else {
        out.extend([(length - 1) << 2 | 2, low, high]);
    }
}

pub(super) fn framed(plain: &[u8], options: &Options) -> Result<Vec<u8>, Error> {
    const BATCH_BYTES: usize = 32 * CHUNK_BYTES;

    let mut stream = IDENTIFIER.to_vec();
    options.job.begin("encoding", plain.len());
    for (index, batch) in plain.chunks(BATCH_BYTES).enumerate() {
        options.job.reach(index * BATCH_BYTES)?;
        let chunks = batch.par_chunks(CHUNK_BYTES).map(|part| chunk(part, options));
        for chunk in chunks.collect::<Result<Vec<_>, _>>()? {
            reserve(&mut stream, chunk.len())?;
            stream.extend(chunk);
        }
    }
    Ok(stream)
}

fn chunk(plain: &[u8], options: &Options) -> Result<Vec<u8>, Error> {
    let raw = raw_for(plain, options, &options.job.part())?;
    let (kind, data) =
        if raw.len() < plain.len() { (COMPRESSED, &raw[..]) } else { (STORED, plain) };
    let sum = Checksum::MaskedCrc32c.of(plain).to_le_bytes();
    let header = ((sum.len() + data.len()) as u32) << 8 | u32::from(kind);
    Ok([&header.to_le_bytes(), &sum, data].concat())
}
