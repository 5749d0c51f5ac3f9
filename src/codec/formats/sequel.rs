//! What follows the end of a member or a frame: nothing, other data, or more of them.

use crate::codec::detect::find_stream;
use crate::codec::read::{Parsed, Scanner, Sink, Stop};
use crate::codec::{BitPos, FaultCode};
use crate::text::counted;

/// The remains of a stream are looked for in so many bytes. Its blocks are much shorter than this.
const REMAINS_BYTES: usize = 512 << 10;

/// How to know another stream of the same format.
pub(super) struct Sequel {
    pub noun: &'static str,
    /// The bytes that one starts with.
    pub signatures: &'static [&'static [u8]],
    pub find: fn(&[u8]) -> Option<usize>,
    pub ends_like_one: fn(&[u8]) -> bool,
    /// Whether some bytes have a block of such a stream anywhere in them.
    pub holds_blocks: fn(&[u8]) -> bool,
}

/// Moves to where another header is to be read, or else ends the stream.
///
/// Bytes before another stream are a fault, since they may be all that is left of one. So are bytes
/// that look like a stream without its start: those are read, so that they fail as one.
///
/// Where such bytes reach beyond the horizon, `passed` keeps their start until the next call.
pub(super) fn go_on<S: Sink>(
    scan: &mut Scanner<S>,
    Sequel { noun, signatures, find, ends_like_one, holds_blocks }: Sequel,
    passed: &mut Option<BitPos>,
) -> Parsed {
    let (rest, is_first_look) = (scan.rest(), passed.is_none());
    let start = passed.take().unwrap_or(scan.at());
    if rest.is_empty() {
        return scan.finish_from(start);
    }
    if is_first_look && signatures.iter().any(|signature| signature.starts_with(rest)) {
        return Err(Stop::CutShort("the next signature"));
    }
    let gap = scan.extent(|rest| find(rest).unwrap_or(rest.len()));
    let is_in_sight = scan.reachable(gap) == gap;
    let (between, first) = (&rest[..gap], &rest[..gap.min(REMAINS_BYTES)]);
    let are_remains = |_: &[u8]| {
        u64::from(
            find_stream(first).is_none()
                && (is_in_sight && ends_like_one(between) || holds_blocks(first)),
        )
    };
    if is_first_look && (gap == 0 || scan.inspect(are_remains) == Some(1)) {
        return Ok(());
    }
    if !is_in_sight {
        *passed = Some(start);
        return scan
            .header_bytes(scan.reachable(gap), "other data", |bytes| counted(bytes.len(), "byte"))
            .map(drop);
    }
    if gap == rest.len() {
        return scan.finish_from(start);
    }
    scan.skip_damage(scan.at() + 8 * gap as u64);
    let size = scan.at().byte() - start.byte();
    scan.fault(FaultCode::StrayData, || {
        let is_blank = is_first_look && between.iter().all(|&byte| byte == 0);
        let kind = if is_blank { "zeros" } else { "other data" };
        format!("{} of {kind} before another {noun}", counted(size, "byte"))
    });
    Ok(())
}
