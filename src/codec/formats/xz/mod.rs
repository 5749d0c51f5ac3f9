//! LZMA, by itself in `.lzma` files and in the chunks and blocks of `.xz`.
//!
//! A range coder has no bit that belongs to one token. What it has is an exact cost, the factor by
//! which the token narrowed the range. A token's bits are those by which that running total moved on.

mod alone;
mod block;
mod chunks;
mod filters;
mod index;
mod model;
mod range;
mod stream;
mod tokens;

#[cfg(test)]
mod tests;

use super::frames::Frames;
use super::{Evidence, Family, OnDamage, Shows, Spec, Streaming, Tuning, Zeros};
use crate::codec::read::Cursor;
use crate::codec::{BitOrder, MatchLimits};
pub(crate) use filters::FilteredBlock;

pub(super) const LZMA: Spec = Spec {
    family: Family::Modern,
    bit_order: BitOrder::LowFirst,
    evidence: Evidence::Fallback(alone::has_usual_header),
    tuning: Tuning::Matches(&LIMITS),
    is_range_coded: true,
    ..Spec::new(
        "lzma",
        "LZMA with the short header of .lzma files (read only)",
        OnDamage::replayed(Shows::Late, Zeros::AnyTokens),
        |_, _| Ok(Cursor::new(alone::Alone::Header)),
    )
};

pub(super) const XZ: Spec = Spec {
    name: "xz",
    summary: "LZMA in blocks with checks and an index, as in .xz files",
    keeps_case: true,
    evidence: Evidence::Signature(|bytes| bytes.starts_with(stream::MAGIC)),
    find_start: stream::find_stream,
    find_header: |bytes| memchr::memmem::find(bytes, stream::MAGIC),
    has_its_end: |file, _| stream::ends_in_footer(file),
    has_checksum: true,
    section_nouns: ["stream", "chunk"],
    streaming: Streaming::ForwardIf(|head| !stream::starts_with_filter(head)),
    open: |file, options| {
        let setup = stream::Setup { is_in_memory: !file.is_empty() };
        Ok(Cursor::new(Frames::<stream::Stream>::new(setup, options)))
    },
    ..LZMA
};

/// The layer that undoes the filters of an xz file. It is no format to choose.
pub(super) const FILTERS: Spec = Spec {
    family: Family::Modern,
    keeps_case: true,
    has_checksum: true,
    streaming: Streaming::Never,
    ..Spec::new(
        "xz-filter",
        "the filters that an xz file's bytes went through",
        OnDamage::replayed(Shows::Late, Zeros::AnyTokens),
        |_, options| Ok(Cursor::new(filters::Unfilter::new(options))),
    )
};

const LONGEST_MATCH: usize = 273;
const LIMITS: MatchLimits = MatchLimits::new(MatchLimits::LARGEST_WINDOW, 2, LONGEST_MATCH);
