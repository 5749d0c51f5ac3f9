//! Telling zeros that overwrote a stream from zeros that belong to it.
//!
//! Sound streams have long runs of zeros too: stored bytes can be anything, and very repetitive data
//! repeats its longest match, whose code is all zeros. What gives damage away is any *other* token
//! repeated dozens of times, since an encoder would have made one long match or run of those.

use std::ops::Range;

use crate::codec::{BitPos, Decoded, Fault, FaultCode, Item, Kind, Span, Zeros};
use crate::model::{Layer, Measure};

/// Shorter runs occur in headers. This many bytes hold at least eight tokens of any format but `triples`.
const LEAST_BYTES: usize = 16;
/// So many runs are judged, since each takes a look into the index.
const MOST_RUNS: usize = 2000;
/// No usual encoder has a lower limit on its matches.
pub(crate) const LONG_MATCH: usize = 128;

pub(super) fn runs(stream: &[u8]) -> impl Iterator<Item = Range<usize>> {
    runs_of(stream, 0)
}

/// Whether what comes before the first run of zeros, or after it, is as varied as compressed data.
pub(super) fn lie_in_compressed_data(bytes: &[u8]) -> bool {
    runs(bytes).next().is_some_and(|run| {
        super::looks_compressed(&bytes[..run.start]) || super::looks_compressed(&bytes[run.end..])
    })
}

fn runs_of(stream: &[u8], value: u8) -> impl Iterator<Item = Range<usize>> {
    let mut from = 0;
    std::iter::from_fn(move || {
        let start = from + memchr::memmem::find(&stream[from..], &[value; LEAST_BYTES])?;
        from = start + stream[start..].iter().take_while(|&&byte| byte == value).count();
        Some(start..from)
    })
}

/// The runs of zeros in a layer's stream that its encoder would not have written.
pub(crate) fn suspect_stretches(layer: &Layer) -> Vec<Range<usize>> {
    let is_longest = |item: &Item| is_among_longest(layer, item);
    runs(layer.stream()).take(MOST_RUNS).filter(|run| is_suspect(layer, run, is_longest)).collect()
}

/// The same for runs of any value, in a stream that is known to be damaged. There, a match is taken
/// for the longest that its encoder allows only if it is long.
pub(crate) fn suspect_runs(layer: &Layer, value: u8) -> Vec<Range<usize>> {
    let is_longest = |item: &Item| item.length >= LONG_MATCH && is_among_longest(layer, item);
    runs_of(layer.stream(), value)
        .take(MOST_RUNS)
        .filter(|run| is_suspect(layer, run, is_longest))
        .collect()
}

fn is_suspect(layer: &Layer, run: &Range<usize>, is_longest: impl Fn(&Item) -> bool) -> bool {
    /// A flag or a count from before a run of zeros mostly governs less of it than this.
    const GOVERNED_BYTES: usize = 256;

    const BLOCK_BYTES: usize = 128 << 10;

    let zeros = layer.format().on_damage().zeros;
    let is_governed = matches!(zeros, Zeros::FlaggedTokens | Zeros::CountedLiterals);
    let most = if is_governed { GOVERNED_BYTES } else { LEAST_BYTES / 2 };
    let Some(item) = layer.item_at_bit(BitPos::of_byte(run.start + most.min(run.len() / 2))) else {
        return false;
    };
    let span = Span::of_bytes(run.clone());
    let breaks_a_rule =
        || layer.findings().faults.iter().any(|fault| fault.span().overlap(span).bits > 0);
    match item.kind {
        Kind::Stored | Kind::Structure { .. } => breaks_a_rule(),
        // Quick encoders pass over data that does not compress, and count it all as literals.
        Kind::Literal { .. } if item.bits == 8 && zeros == Zeros::CountedLiterals => {
            breaks_a_rule()
        }
        // The zeros were never read: they lie in an item that is cut off.
        Kind::Fault { code: FaultCode::Truncated } => false,
        // Far into the bytes that a fault passes over, a few zeros may well be data.
        Kind::Fault { .. } => {
            run.start <= item.bit.byte() + GOVERNED_BYTES / 2 || run.len() >= 4 * LEAST_BYTES
        }
        // Very regular data can code to zeros, so it takes a long run, and a fault in the same block or
        // an end of the stream that the zeros go on after.
        _ if zeros == Zeros::AnyTokens => {
            let is_near = |fault: &Fault| fault.bit.byte().abs_diff(run.start) <= BLOCK_BYTES;
            let is_plain = item.literal().is_some()
                && item.bits == 8
                && !item.extras.is_backward
                && item.extras.cost.is_none();
            let Decoded { faults, warnings, .. } = layer.findings();
            let ends_within = |warning: &Fault| {
                warning.code == FaultCode::TrailingData && run.contains(&warning.bit.byte())
            };
            let has_sign = faults.iter().any(is_near) || warnings.iter().any(ends_within);
            !is_plain && run.len() >= 4 * LEAST_BYTES && has_sign
        }
        _ if zeros == Zeros::FlaggedTokens => true,
        _ => can_repeat(layer) && !is_longest(&item),
    }
}

/// Whether the format, or the one inside it, has a token for a long repeat.
fn can_repeat(layer: &Layer) -> bool {
    layer.format().limits().is_some() || layer.format().runs().is_some()
}

/// The encoder's maximum length is not stored, but no token in the stream passes it.
fn is_among_longest(layer: &Layer, item: &Item) -> bool {
    let longest = layer.stats().histogram(Measure::Length).used_bars().next_back();
    longest.is_some() && Measure::Length.bar_of(item) == longest
}
