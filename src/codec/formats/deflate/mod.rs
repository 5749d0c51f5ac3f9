//! DEFLATE (RFC 1951), and the raw `deflate` format that is nothing else.

mod block;
mod header;
mod histogram;
mod inflate;
mod lookup;
mod optimal;
mod resync;
mod split;
mod symbols;
mod tables;
mod write;

#[cfg(test)]
mod tests;

pub(super) use inflate::{Inflater, Progress};
pub(super) use resync::starts_dynamic_block;
pub(super) use write::deflate;

use super::{Evidence, Spec, Tuning};
use crate::codec::read::{Cursor, History, Parsed, Parser, Scanner, Sink};
use crate::codec::{BitOrder, MatchLimits};

pub(super) const DEFLATE: Spec = Spec {
    bit_order: BitOrder::LowFirst,
    evidence: Evidence::Strict,
    tuning: Tuning::Matches(&LIMITS),
    takes_dictionary: true,
    has_blocks: true,
    write: Some(|plain, options| deflate(Vec::new(), options.preset(), plain, options)),
    close: Some(|stream, _| last_block_after_flush(stream)),
    ..Spec::new(
        "deflate",
        "raw DEFLATE: matches and Huffman codes, with no header",
        |_, options| {
            Ok(Cursor::new(Raw(Inflater::new(
                History::new(0, WINDOW).with_preset(options.preset().len()),
            ))))
        },
    )
};

pub(super) const WINDOW: usize = 32_768;

const LIMITS: MatchLimits = MatchLimits {
    max_window: WINDOW,
    default_window: WINDOW,
    lengths: 3..=258,
    default_lengths: 3..=258,
    // In a window this large, chains on three bytes are several times as long.
    key_bytes: 4,
    literal_follows: false,
};

/// A flush ends in the lengths of an empty stored block. WebSockets leave those out.
pub(super) fn last_block_after_flush(stream: &[u8]) -> Vec<u8> {
    const FLUSH_MARK: &[u8] = &[0, 0, 0xff, 0xff];
    const EMPTY_LAST_BLOCK: &[u8] = &[3, 0];

    let mark = if stream.ends_with(FLUSH_MARK) { &[] } else { FLUSH_MARK };
    [mark, EMPTY_LAST_BLOCK].concat()
}

#[derive(Clone)]
struct Raw(Inflater);

impl Parser for Raw {
    fn advance<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed {
        match self.0.advance(scan, |_| false)? {
            Progress::Reading => Ok(()),
            Progress::Finished | Progress::Abandoned => scan.finish(),
        }
    }

    fn compact(&mut self) {
        self.0.compact();
    }
}
