//! What follows the end of a DEFLATE stream in a container: nothing, other data, or more streams.

use super::deflate::first_block;
use crate::codec::FaultCode;
use crate::codec::detect::find_stream;
use crate::codec::read::{Parsed, Scanner, Sink};
use crate::text::counted;

/// The remains of a stream are looked for in so many bytes. Its blocks are much shorter than this.
const REMAINS_BYTES: usize = 512 << 10;

/// How to know another stream of the same format.
pub(super) struct Sequel {
    pub noun: &'static str,
    pub find: fn(&[u8]) -> Option<usize>,
    pub ends_like_one: fn(&[u8]) -> bool,
}

/// Moves to where another header is to be read, or else ends the stream.
///
/// Bytes before another stream are a fault, since they may be all that is left of one. So are bytes
/// that look like a stream without its start: those are read, so that they fail as one.
pub(super) fn go_on<S: Sink>(
    scan: &mut Scanner<S>,
    Sequel { noun, find, ends_like_one }: Sequel,
) -> Parsed {
    let rest = scan.rest();
    if rest.is_empty() {
        return scan.finish();
    }
    let gap = scan.extent(|rest| find(rest).unwrap_or(rest.len()));
    let (between, start) = (&rest[..gap], &rest[..gap.min(REMAINS_BYTES)]);
    let are_remains = |_: &[u8]| {
        u64::from(
            find_stream(start).is_none()
                && (ends_like_one(between) || first_block(start).is_some()),
        )
    };
    if gap == 0 || scan.inspect(are_remains) == Some(1) {
        return Ok(());
    }
    if gap == rest.len() {
        return scan.finish();
    }
    scan.skip_damage(scan.at() + 8 * gap as u64);
    scan.fault(FaultCode::StrayData, || {
        let kind = if between.iter().all(|&byte| byte == 0) { "zeros" } else { "other data" };
        format!("{} of {kind} before another {noun}", counted(gap, "byte"))
    });
    Ok(())
}
