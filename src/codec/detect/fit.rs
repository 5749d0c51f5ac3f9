//! How well bytes fit a format that has no signature.
//!
//! Reading without a fault is not enough. Zeros are literals in several formats, and any bits decode
//! under a prefix code. So the bytes must also show what other data would rarely give: many valid
//! tokens that are not zeros, a valid code table, or the end of a flush in just the right place.

use crate::codec::read::OnFault;
use crate::codec::{Codec, Decoded, Evidence, FaultCode, Format, Options};

/// Whether a stream reads well is judged on so many of its first bytes.
pub(super) const SAMPLE_BYTES: usize = 8 << 10;
/// Other data read as triples claims 64 KiB of output for every five bytes. Real streams of a format
/// without blocks stay below this factor, and DEFLATE cannot pass the larger one.
const MOST_EXPANSION: usize = 128;
const MOST_BLOCK_EXPANSION: usize = 1100;
/// Fewer tokens than this read well by chance too often.
const CONVINCING_TOKENS: u64 = 16;
/// Tables of small numbers read as tokens too, but break a rule every few. Damage is rarer than this.
const TOKENS_PER_FAULT: u64 = 16;
/// So many zeros in a row are no encoder's work where a token can stand for a run.
const ZERO_RUN_BYTES: usize = 12;
/// The largest token of the formats without blocks.
const TOKEN_BITS: u64 = 40;

/// How badly bytes fit a format. One mishap is likelier than two, however many bits it spoils.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Misfit {
    faults_and_warnings: u64,
    unread_bits: u64,
}

pub(super) fn start_of(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.len().min(SAMPLE_BYTES)]
}

pub(super) fn sample(format: Format, bytes: &[u8], options: &Options) -> Option<Decoded> {
    let expansion = if format.is_deflate() { MOST_BLOCK_EXPANSION } else { MOST_EXPANSION };
    let max_size = expansion * bytes.len().clamp(64, SAMPLE_BYTES);
    let options = Options { max_size, ..options.quiet() };
    Codec::from(format).decode(start_of(bytes), &options).ok()
}

/// Whether a reading of all the bytes is that of a whole stream.
pub(super) fn is_whole(format: Format, bytes: &[u8], decoded: &Decoded) -> bool {
    if !decoded.is_sound() || decoded.warning(FaultCode::TrailingData).is_some() {
        return false;
    }
    match format.evidence() {
        // To end exactly with the bytes is rare enough.
        _ if format.is_deflate() => true,
        Evidence::Strict => {
            zero_run_bytes(start_of(bytes)) == 0
                || telling_tokens(bytes, decoded) >= CONVINCING_TOKENS
        }
        _ => format.looks_written(bytes, decoded),
    }
}

/// Whether a sound reading is so unlikely by chance that it still counts as the best of many tries.
pub(crate) fn is_convincing(format: Format, bytes: &[u8], decoded: &Decoded) -> bool {
    match format.evidence() {
        Evidence::Weak | Evidence::None => false,
        Evidence::Fallback(test) => test(bytes) && format.looks_written(bytes, decoded),
        _ if format.is_deflate() => format.looks_written(bytes, decoded),
        _ => telling_tokens(bytes, decoded) >= CONVINCING_TOKENS,
    }
}

/// Whether the bytes are a stream in this format, if perhaps a damaged one.
pub(crate) fn is_plausible(format: Format, bytes: &[u8], options: &Options) -> bool {
    match format.evidence() {
        Evidence::Signature(test) => test(bytes) || format.is_known_by_end(bytes),
        Evidence::Header(test) if !test(bytes) => false,
        // Deflate64 need not show what sets it apart.
        Evidence::Fallback(_) => {
            looks_like_fallback(format, bytes)
                || format.is_deflate() && is_plausible(Format::DEFLATE, bytes, options)
        }
        _ => misfit(format, bytes, options).is_some(),
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fit {
    Sound,
    Damaged,
}

/// A fallback judges the first tokens by itself, without any output.
fn looks_like_fallback(format: Format, bytes: &[u8]) -> bool {
    matches!(format.evidence(), Evidence::Fallback(test) if test(bytes))
        && format.looks_written(bytes, &Decoded::default())
}

/// How the bytes read in a fallback format, if they look written in it.
pub(super) fn as_fallback(format: Format, bytes: &[u8], options: &Options) -> Option<Fit> {
    /// A stream with a fault must first have gone well for so long.
    const BYTES_BEFORE_FAULT: usize = 512;
    /// And one that goes well for so long counts as sound.
    const JUDGED_BYTES: usize = 1 << 20;

    if !looks_like_fallback(format, bytes) {
        return None;
    }
    let options = options.quiet();
    let judged = &bytes[..bytes.len().min(JUDGED_BYTES)];
    let decoded = Codec::from(format).read(judged, OnFault::Stop, &options).ok()?;
    let is_doubt = |code| decoded.warning(code).is_some();
    let flaw = decoded.faults.first().or(decoded.warning(FaultCode::TrailingData));
    match flaw {
        _ if judged.len() < bytes.len()
            && flaw.is_none_or(|it| it.code == FaultCode::Truncated) =>
        {
            Some(Fit::Sound)
        }
        None if !is_doubt(FaultCode::MaybeCutOff) => Some(Fit::Sound),
        _ => (flaw.map_or(bytes.len(), |flaw| flaw.bit.byte()) >= BYTES_BEFORE_FAULT)
            .then_some(Fit::Damaged),
    }
}

/// How badly a sample fits, if it reads too well to be other data.
pub(super) fn misfit(format: Format, bytes: &[u8], options: &Options) -> Option<Misfit> {
    if format.evidence().is_weak() || super::is_blank(bytes) {
        return None;
    }
    let decoded = sample(format, bytes, options)?;
    let trailing_bits = decoded.warning(FaultCode::TrailingData).map_or(0, |warning| warning.bits);
    let unread_bits = decoded.damaged_bits + trailing_bits;
    let is_plausible = if format.is_deflate() {
        format.looks_written(bytes, &decoded) || ends_in_flush(format, bytes, &decoded, options)
    } else {
        format.looks_written(bytes, &decoded)
            && reads_as_tokens(start_of(bytes), &decoded, unread_bits)
    };
    let faults_and_warnings = decoded.fault_count + decoded.warning_count;
    is_plausible.then_some(Misfit { faults_and_warnings, unread_bits })
}

/// A short message has no code table, and may copy from the messages before it. But chance seldom
/// puts the end of a block, and then a stored one, at the very end of the bytes.
fn ends_in_flush(format: Format, bytes: &[u8], open: &Decoded, options: &Options) -> bool {
    if bytes.len() > SAMPLE_BYTES || open.bytes.is_empty() {
        return false;
    }
    let Some(ending) = format.ending_after_flush(bytes, &open.bytes) else { return false };
    let closed = Codec::from(format).decode(&[bytes, &ending].concat(), &options.quiet());
    closed.is_ok_and(|closed| {
        closed.bytes == open.bytes
            && closed.warnings.is_empty()
            && closed.faults.iter().all(|fault| fault.code == FaultCode::BeforeStart)
    })
}

fn reads_as_tokens(sample: &[u8], decoded: &Decoded, unread_bits: u64) -> bool {
    // Other data breaks a rule at once, and can then seem to copy from the bytes that were lost.
    let starts_well = decoded.faults.first().is_none_or(|fault| fault.bit.0 > 0);
    let has_zero_runs = zero_run_bytes(sample) > 0;
    match &decoded.faults[..] {
        [] if !has_zero_runs => true,
        // In a short stream, one bad token can be most of it.
        [only] if !has_zero_runs && starts_well && only.bits <= TOKEN_BITS => decoded.tokens > 1,
        _ => {
            let mostly_reads =
                unread_bits <= 8 * (sample.len() - zero_run_bytes(sample)) as u64 / 2;
            let mostly_known =
                decoded.unknown.count() <= decoded.bytes.len() / if starts_well { 2 } else { 20 };
            let oddities =
                decoded.fault_count + decoded.warning_count + zero_runs(sample).count() as u64;
            // Text in UTF-16 is all literals once its first byte or two are passed over.
            let has_repeats = decoded.bytes.len() as u64 > decoded.tokens + decoded.tokens / 16;
            if !starts_well && !has_repeats {
                return false;
            }
            mostly_reads
                && mostly_known
                && telling_tokens(sample, decoded)
                    >= CONVINCING_TOKENS.max(TOKENS_PER_FAULT * oddities)
        }
    }
}

/// The length of each.
fn zero_runs(bytes: &[u8]) -> impl Iterator<Item = usize> {
    bytes.split(|&byte| byte != 0).map(<[u8]>::len).filter(|&length| length >= ZERO_RUN_BYTES)
}

fn zero_run_bytes(bytes: &[u8]) -> usize {
    zero_runs(bytes).sum()
}

/// About how many of the tokens lie outside runs of zeros.
fn telling_tokens(bytes: &[u8], decoded: &Decoded) -> u64 {
    let share = 1.0 - zero_run_bytes(bytes) as f64 / bytes.len().max(1) as f64;
    // Each of the others has a byte that is not zero, unless it is a lone literal 0.
    let other_bytes = bytes.iter().filter(|&&byte| byte != 0).count() as u64;
    ((decoded.tokens as f64 * share) as u64).min(other_bytes)
}
