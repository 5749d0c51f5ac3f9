//! Finding the next block after damage.
//!
//! Every bit is tried as a block header. A fixed block proves nothing, since any bits decode under
//! it. A dynamic block with complete codes, or a stored one whose length matches its complement, is
//! believed once it reads to its end and something sensible follows.

use super::inflate::{Inflater, Progress};
use super::tables::Lengths;
use super::{Dialect, WINDOW};
use crate::codec::bits::peek_low_first;
use crate::codec::read::{History, Lister, Scanner, Sink, Stop};
use crate::codec::{BitOrder, BitPos, Span};

/// Recognises where the container goes on, such as the next gzip member.
pub(in crate::codec) type Landmark = fn(&[u8]) -> bool;

/// A block that reads this far without a fault is believed.
const TRIAL_ITEMS: usize = 200_000;
/// So is one that the stream ends in, after this many items.
const ITEMS_BEFORE_CUT: usize = 64;
/// The most that lies between the last block and the next landmark: a gzip trailer, a ZIP descriptor.
const MAX_TRAILER_BYTES: usize = 24;

/// The next believable block or landmark from `from` on, or else the end of the stream.
pub(super) fn next_block(
    stream: &[u8],
    from: BitPos,
    landmark: Landmark,
    dialect: Dialect,
) -> BitPos {
    let end = BitPos::of_byte(stream.len());
    let (mut at, mut wasted_bits) = (from, 0);
    while at < end {
        if at.within_byte() == 0 && landmark(&stream[at.byte()..]) {
            return at;
        }
        // A stored block of no bytes has the most zeros before its first one, and those are 26.
        if peek_low_first(stream, at) == 0 {
            at += 24;
            continue;
        }
        if is_checkable(stream, at, dialect) {
            let Err(failed_at) = trial(stream, at, landmark, dialect) else { return at };
            wasted_bits += failed_at - at;
            // Leaping over failed trials once they outweigh the search keeps the whole linear.
            if wasted_bits > 8 * (at - from) + (1 << 20) {
                at = failed_at.back(1).max(at);
            }
        }
        at += 1;
    }
    end
}

/// Whether a place that [`next_block`] gave is a landmark or the end, and so no block.
pub(super) fn is_landmark(stream: &[u8], at: BitPos, landmark: Landmark) -> bool {
    at.byte() == stream.len() || at.within_byte() == 0 && landmark(&stream[at.byte()..])
}

/// Whether what follows this place shows that a block ends there.
pub(super) fn can_end_block(
    stream: &[u8],
    at: BitPos,
    is_last: bool,
    landmark: Landmark,
    dialect: Dialect,
) -> bool {
    match stream.get(at.aligned().byte()..) {
        None => false,
        Some(rest) if is_last => follows_last_block(rest, landmark),
        Some(_) => {
            is_checkable(stream, at, dialect) || trial(stream, at, landmark, dialect).is_ok()
        }
    }
}

/// A trailer, and then the end, a landmark, or the zeros that fill a tape's block.
fn follows_last_block(rest: &[u8], landmark: Landmark) -> bool {
    const JUDGED_BYTES: usize = 64;

    rest.iter().skip(MAX_TRAILER_BYTES).take(JUDGED_BYTES).all(|&byte| byte == 0)
        || (0..=MAX_TRAILER_BYTES).any(|skip| landmark(&rest[skip..]))
}

/// The first block that reads cleanly in these bytes, wherever it starts.
pub(crate) fn first_block(bytes: &[u8]) -> Option<BitPos> {
    let found = next_block(bytes, BitPos(0), |_| false, Dialect::Deflate);
    Some(found).filter(|block| block.byte() < bytes.len())
}

pub(in crate::codec) fn holds_blocks(bytes: &[u8]) -> bool {
    first_block(bytes).is_some()
}

/// Whether the first items of a stream have no fault. It may be cut off after some of them.
pub(in crate::codec) fn starts_well(stream: &[u8]) -> bool {
    let mut lister = Lister::probing(0, ITEMS_BEFORE_CUT);
    let mut inflater = Inflater::new(History::new(0, WINDOW));
    let mut scan = Scanner::new(stream, BitPos(0), &mut lister);
    while scan.sink.wants_more() {
        match inflater.advance(&mut scan, |_| false) {
            Ok(Progress::Reading) => {}
            Ok(Progress::Finished) => break,
            Err(Stop::CutShort(_)) if scan.sink.offset() > 0 => break,
            Ok(Progress::Abandoned) | Err(_) => return false,
        }
    }
    !lister.items.iter().any(|item| item.kind.is_fault())
}

/// Whether a stored or a dynamic block comes first, whose headers other data almost never has.
pub(in crate::codec) fn has_checkable_header(stream: &[u8]) -> bool {
    is_checkable(stream, BitPos(0), Dialect::Deflate)
}

fn is_checkable(stream: &[u8], at: BitPos, dialect: Dialect) -> bool {
    let bits = peek_low_first(stream, at);
    match bits >> 1 & 3 {
        0 => {
            let lengths_at = (at + 3).aligned();
            let padding = BitOrder::LowFirst.number(stream, Span::between(at + 3, lengths_at));
            let lengths = peek_low_first(stream, lengths_at);
            padding == 0 && (lengths ^ lengths >> 16) & 0xffff == 0xffff
        }
        _ => is_dynamic(stream, at, dialect),
    }
}

/// Whether a dynamic block with valid code tables starts here.
pub(in crate::codec) fn starts_dynamic_block(stream: &[u8], at: BitPos) -> bool {
    is_dynamic(stream, at, Dialect::Deflate)
}

pub(super) fn is_dynamic(stream: &[u8], at: BitPos, dialect: Dialect) -> bool {
    peek_low_first(stream, at) >> 1 & 3 == 2
        && precode_is_complete(stream, at + 13)
        && Lengths::are_at(stream, at + 3, dialect)
}

/// The test that turns away nearly all false headers, without building anything.
fn precode_is_complete(stream: &[u8], count_at: BitPos) -> bool {
    let count = 4 + (peek_low_first(stream, count_at) & 15);
    let lengths = peek_low_first(stream, count_at + 4);
    (0..count).map(|index| (128 >> (lengths >> (3 * index) & 7)) & 127).sum::<u32>() == 128
}

/// Reads from a header until it is believed, or says where it failed.
fn trial(stream: &[u8], at: BitPos, landmark: Landmark, dialect: Dialect) -> Result<(), BitPos> {
    let mut lister = Lister::probing(0, 256);
    let mut history = History::new(0, dialect.window());
    history.lose(&mut lister);
    let mut inflater = Inflater::of(dialect, history);
    let mut scan = Scanner::new(stream, at, &mut lister);
    let mut items = 0;
    while items < TRIAL_ITEMS {
        scan.sink.restart(0);
        let progress = inflater.advance(&mut scan, |_| false);
        items += scan.sink.items.len();
        let believed = match progress {
            Ok(Progress::Reading)
                if inflater.is_between_blocks() && is_checkable(stream, scan.at(), dialect) =>
            {
                true
            }
            Ok(Progress::Reading) => continue,
            Ok(Progress::Finished) => follows_last_block(scan.rest(), landmark),
            Err(Stop::CutShort(_)) => items >= ITEMS_BEFORE_CUT,
            Ok(Progress::Abandoned) | Err(_) => false,
        };
        let fault = scan.sink.items.iter().find(|item| item.kind.is_fault());
        return if believed { Ok(()) } else { Err(fault.map_or(scan.at(), |fault| fault.bit)) };
    }
    Ok(())
}
