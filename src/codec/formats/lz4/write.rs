//! Writing LZ4: a bare block, or a frame of independent blocks with a checksum of its content.

use std::borrow::Cow;

use super::descriptor::{
    CONTENT_SUM, INDEPENDENT, MAGIC, SIZE_CODES, STORED_BIT, VERSION_1, block_size, header_sum,
};
use super::{LIMITS, MIN_MATCH, MORE, WINDOW};
use crate::codec::search::{Match16, Prices, Search};
use crate::codec::{Checksum, Error, Job, Options, joined, reserve};

/// In bytes.
struct Lz4Prices;

/// How many bytes follow the half byte of a number.
fn more_bytes(number: usize) -> usize {
    number.checked_sub(MORE).map_or(0, |rest| 1 + rest / 255)
}

impl Prices for Lz4Prices {
    fn literals(&self, count: usize) -> u32 {
        (count + more_bytes(count)) as u32
    }

    fn copy(&self, copy: Match16) -> u32 {
        3 + more_bytes(copy.length() - MIN_MATCH) as u32
    }

    fn headroom(&self, count: usize) -> usize {
        count.checked_sub(MORE).map_or(MORE - 1 - count.min(MORE - 1), |rest| 254 - rest % 255)
    }
}

pub(super) fn bare_block(plain: &[u8], options: &Options) -> Result<Vec<u8>, Error> {
    let mut stream = Vec::new();
    append_block(&mut stream, plain, options, &options.job)?;
    Ok(stream)
}

pub(super) fn frame(plain: &[u8], options: &Options) -> Result<Vec<u8>, Error> {
    let holds_all = |&code: &u8| block_size(code) >= plain.len();
    let code = SIZE_CODES.clone().find(holds_all).unwrap_or(*SIZE_CODES.end());
    let descriptor = [VERSION_1 | INDEPENDENT | CONTENT_SUM, code << 4];
    let mut stream = [&MAGIC[..], &descriptor, &[header_sum(&descriptor)]].concat();

    let (size, mut block) = (block_size(code), Vec::new());
    let block_job = if plain.len() > size { options.job.part() } else { options.job.clone() };
    options.job.begin("encoding", plain.len());
    for (index, part) in plain.chunks(size).enumerate() {
        options.job.reach(index * size)?;
        block.clear();
        append_block(&mut block, part, options, &block_job)?;
        let (bytes, flag) =
            if block.len() < part.len() { (&block[..], 0) } else { (part, STORED_BIT) };
        reserve(&mut stream, bytes.len() + 12)?;
        stream.extend((bytes.len() as u32 | flag).to_le_bytes());
        stream.extend(bytes);
    }
    stream.extend([0, Checksum::XxHash32.of(plain)].map(u32::to_le_bytes).concat());
    Ok(stream)
}

fn append_block(
    out: &mut Vec<u8>,
    plain: &[u8],
    options: &Options,
    job: &Job,
) -> Result<(), Error> {
    let preset = &options.preset()[options.preset().len().saturating_sub(WINDOW)..];
    let data = if preset.is_empty() { Cow::from(plain) } else { joined(&[preset, plain])?.into() };
    let search =
        Search { data: &data, start: preset.len(), rules: LIMITS.rules(options.settings), job };
    let mut written = preset.len();
    search.parse_priced(&Lz4Prices, |segment| {
        for placed in &segment.matches {
            append_sequence(out, &data[written..placed.at], Some(placed.copy))?;
            written = placed.at + placed.copy.length();
        }
        Ok(())
    })?;
    append_sequence(out, &data[written..], None)
}

#[inline(always)]
fn append_sequence(out: &mut Vec<u8>, literals: &[u8], copy: Option<Match16>) -> Result<(), Error> {
    let length = copy.map_or(0, |copy| copy.length() - MIN_MATCH);
    reserve(out, 3 + literals.len() + more_bytes(literals.len()) + more_bytes(length))?;
    out.push((literals.len().min(MORE) << 4 | length.min(MORE)) as u8);
    append_more(out, literals.len());
    out.extend_from_slice(literals);
    if let Some(copy) = copy {
        out.extend((copy.distance() as u16).to_le_bytes());
        append_more(out, length);
    }
    Ok(())
}

#[inline(always)]
fn append_more(out: &mut Vec<u8>, number: usize) {
    if let Some(rest) = number.checked_sub(MORE) {
        out.resize(out.len() + rest / 255, u8::MAX);
        out.push((rest % 255) as u8);
    }
}
