//! Writing a DEFLATE stream. Threads code separate segments, whose bits are then put end to end.

use std::borrow::Cow;
use std::ops::Range;

use rayon::prelude::*;

use super::block::Plan;
use super::histogram::Histogram;
use super::optimal::{self, Block};
use super::{LIMITS, WINDOW, split};
use crate::codec::bits::LowFirstWriter;
use crate::codec::search::{SEGMENT_BYTES, Search, Segment};
use crate::codec::{Error, Options, Parse, joined};

/// The greedy and lazy parses cut blocks at multiples of so many tokens.
const CELL_TOKENS: usize = 1024;
const MAX_STORED_BYTES: usize = u16::MAX as usize;

/// A finished block. A stored one is written later, when its alignment is known.
enum Piece {
    Coded(LowFirstWriter),
    Stored(Range<usize>),
}

/// Appends the DEFLATE stream for `plain` to `header`. Matches may reach back into `preset`.
pub(in crate::codec) fn deflate(
    header: Vec<u8>,
    preset: &[u8],
    plain: &[u8],
    options: &Options,
) -> Result<Vec<u8>, Error> {
    let preset = &preset[preset.len().saturating_sub(WINDOW)..];
    let data = if preset.is_empty() {
        Cow::Borrowed(plain)
    } else {
        Cow::Owned(joined(&[preset, plain])?)
    };
    let search = Search {
        data: &data,
        start: preset.len(),
        rules: LIMITS.rules(options.settings),
        job: &options.job,
    };

    let mut out = LowFirstWriter::after(header);
    let mut append = |pieces: Vec<Piece>| {
        pieces.into_iter().try_for_each(|piece| piece.append_to(&mut out, &data))
    };
    if plain.is_empty() {
        let segment = Segment { range: data.len()..data.len(), matches: Vec::new() };
        append(vec![Piece::new(
            &data,
            &Block { segment, plan: Plan::quick(&Histogram::default()) },
        )])?;
    } else if search.rules.parse == Parse::Optimal {
        options.job.begin("encoding", data.len());
        for batch in Segment::batches(search.start..data.len(), SEGMENT_BYTES) {
            options.job.reach(batch[0].start)?;
            let pieces = |range| {
                optimal::blocks(search, range).into_iter().map(|block| Piece::new(&data, &block))
            };
            append(batch.into_par_iter().with_max_len(1).flat_map_iter(pieces).collect())?;
        }
        options.job.check_cancelled()?;
    } else {
        search.stepwise(|segment| quick_pieces(&data, &segment), append)?;
    }
    Ok(out.finish())
}

fn quick_pieces(data: &[u8], segment: &Segment) -> Vec<Piece> {
    let parts = split::merged(split::cells(data, segment, CELL_TOKENS), Histogram::estimated_bits);
    let blocks = parts.into_iter().filter(|part| !part.range.is_empty()).map(|part| Block {
        segment: segment.slice(part.range),
        plan: Plan::quick(&part.histogram),
    });
    blocks.map(|block| Piece::new(data, &block)).collect()
}

impl Piece {
    fn new(data: &[u8], Block { segment, plan }: &Block) -> Self {
        let bytes = segment.range.len();
        let stored_bytes = bytes + 5 * bytes.div_ceil(MAX_STORED_BYTES).max(1);
        if 8 * (stored_bytes as u64) < plan.bits {
            return Self::Stored(segment.range.clone());
        }
        let mut bits = LowFirstWriter::after(Vec::with_capacity(plan.bits as usize / 8 + 16));
        plan.write(data, segment, segment.range.end == data.len(), &mut bits);
        Self::Coded(bits)
    }

    fn append_to(self, out: &mut LowFirstWriter, data: &[u8]) -> Result<(), Error> {
        match self {
            Self::Coded(bits) => {
                out.reserve(bits.len_bytes())?;
                out.append(&bits);
            }
            Self::Stored(range) => {
                for start in range.clone().step_by(MAX_STORED_BYTES) {
                    let end = range.end.min(start + MAX_STORED_BYTES);
                    let length = (end - start) as u16;
                    out.reserve(end - start + 6)?;
                    out.put(u64::from(end == data.len()), 3);
                    out.put_aligned([length.to_le_bytes(), (!length).to_le_bytes()].as_flattened());
                    out.put_aligned(&data[start..end]);
                }
            }
        }
        Ok(())
    }
}
