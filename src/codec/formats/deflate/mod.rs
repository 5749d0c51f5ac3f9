//! DEFLATE (RFC 1951), and the raw `deflate` format that is nothing else.

mod block;
mod dialect;
mod header;
mod histogram;
mod inflate;
mod lookup;
mod optimal;
mod rejoin;
mod resync;
mod split;
mod symbols;
mod tables;
mod write;

#[cfg(test)]
mod tests;

pub(super) use dialect::Dialect;
pub(super) use inflate::{Inflater, Progress};
pub(crate) use resync::first_block;
pub(super) use resync::{has_checkable_header, holds_blocks, starts_dynamic_block, starts_well};
pub(super) use write::deflate;

use super::{Evidence, Family, OnDamage, RepairSearch, Resumes, Shows, Spec, Tuning, Zeros};
use crate::codec::read::{Cursor, History, Parsed, Parser, Scanner, Sink};
use crate::codec::{BitOrder, BitPos, Decoded, FaultCode, MatchLimits};

pub(super) const DEFLATE: Spec = Spec {
    family: Family::Deflate,
    bit_order: BitOrder::LowFirst,
    evidence: Evidence::Strict,
    looks_written,
    tuning: Tuning::Matches(&LIMITS),
    takes_dictionary: true,
    write: Some(|plain, options| deflate(Vec::new(), options.preset(), plain, options)),
    close: Some(|stream, _| last_block_after_flush(stream)),
    ..Spec::new(
        "deflate",
        "raw DEFLATE: matches and Huffman codes, with no header",
        ON_DAMAGE,
        |_, options| {
            Ok(Cursor::new(Raw {
                excerpt_start: options.excerpt_start,
                ..Raw::new(options.preset().len())
            }))
        },
    )
};

pub(super) const DEFLATE64: Spec = Spec {
    name: "deflate64",
    summary: "DEFLATE with a 64 KiB window, which is ZIP's method 9 (read only)",
    evidence: Evidence::Fallback(|_| true),
    looks_written: |stream, _| dialect::shows_wide_window(stream),
    tuning: Tuning::Matches(&WIDE_LIMITS),
    takes_dictionary: false,
    write: None,
    close: None,
    open: |_, options| {
        let inflater = Inflater::of(Dialect::Deflate64, History::new(0, WIDE_LIMITS.max_window));
        Ok(Cursor::new(Raw { inflater, excerpt_start: options.excerpt_start }))
    },
    ..DEFLATE
};

const ON_DAMAGE: OnDamage = OnDamage {
    shows: Shows::Late,
    resumes: Resumes::AfterStretch,
    zeros: Zeros::RepeatedToken,
    search: RepairSearch::ProbingBytesToo,
};

pub(super) const WINDOW: usize = 32_768;
pub(super) const LONGEST_MATCH: usize = symbols::MAX_MATCH;

const WIDE_LIMITS: MatchLimits = MatchLimits::new(Dialect::Deflate64.window(), 3, 65_535);

const LIMITS: MatchLimits = MatchLimits::new(WINDOW, 3, LONGEST_MATCH);

/// A flush ends in the lengths of an empty stored block. WebSockets leave those out.
pub(super) fn last_block_after_flush(stream: &[u8]) -> Vec<u8> {
    const FLUSH_MARK: &[u8] = &[0, 0, 0xff, 0xff];
    const EMPTY_LAST_BLOCK: &[u8] = &[3, 0];

    let mark = if stream.ends_with(FLUSH_MARK) { &[] } else { FLUSH_MARK };
    [mark, EMPTY_LAST_BLOCK].concat()
}

/// Any bits decode under the fixed codes for a while. So it takes a code table, or a long way without
/// a bad distance: other data has one every dozen tokens, and an end of the block every 128.
fn looks_written(stream: &[u8], decoded: &Decoded) -> bool {
    const CONVINCING_TOKENS: u64 = 200;

    let only_ends_early = decoded.faults.iter().all(|fault| fault.code == FaultCode::Truncated);
    let has_matches = decoded.bytes.len() as u64 > decoded.tokens + decoded.tokens / 8;
    starts_dynamic_block(stream, BitPos(0))
        || only_ends_early && has_matches && decoded.tokens >= CONVINCING_TOKENS
}

#[derive(Clone)]
pub(super) struct Raw {
    inflater: Inflater,
    excerpt_start: Option<BitPos>,
}

impl Raw {
    pub fn new(preset_bytes: usize) -> Self {
        let inflater = Inflater::new(History::new(0, WINDOW).with_preset(preset_bytes));
        Self { inflater, excerpt_start: None }
    }

    /// Whether the last block was read, and no bytes are missing before it.
    pub fn is_whole(&self) -> bool {
        self.inflater.is_finished() && !self.inflater.history.has_gap
    }
}

impl Parser for Raw {
    fn advance<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed {
        if let Some(start) = self.excerpt_start.filter(|&start| scan.at() < start) {
            scan.need(start - scan.at(), "the first block")?;
            scan.padding(start);
        }
        if self.inflater.advance(scan, |_| false)? == Progress::Reading {
            return Ok(());
        }
        // An excerpt is made only of what is known to be damaged.
        if self.excerpt_start.is_some() {
            scan.fault(FaultCode::Checksum, || {
                "the checksum that fails lies outside the excerpt".into()
            });
        }
        scan.finish()
    }

    fn compact(&mut self) {
        self.inflater.compact();
    }
}
