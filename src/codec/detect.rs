//! Telling from the bytes which format they are in.

use super::read::{Lister, OnFault};
use super::{Checksum, Codec, Decoded, Error, Evidence, FaultCode, Format, Item, Options, Role};

/// Whether a stream reads well is judged on so many of its first bytes.
const SAMPLE_BYTES: usize = 8 << 10;
/// Other data read as triples claims 64 KiB of output for every five bytes. Real streams of a format
/// without blocks stay below this factor, and DEFLATE cannot pass the larger one.
const MOST_EXPANSION: usize = 128;
const MOST_BLOCK_EXPANSION: usize = 1100;
/// Fewer tokens than this read well by chance too often.
const CONVINCING_TOKENS: u64 = 16;

/// Compressed formats that are recognised but not read.
const UNREAD: [(&[u8], &str); 5] = [
    (b"\x28\xb5\x2f\xfd", "zstd"),
    (b"\xfd7zXZ\0", "xz"),
    (b"BZh", "bzip2"),
    (b"\x04\x22\x4d\x18", "LZ4"),
    (b"7z\xbc\xaf\x27\x1c", "7z"),
];

/// The format that bytes are taken to be in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Guess {
    pub format: Format,
    /// Other formats that read the bytes without a fault too, but give something else.
    pub rivals: Vec<Format>,
    /// No bytes are a sound stream in several formats, but more often a failed download.
    pub is_of_no_bytes: bool,
}

/// The name of a format that is known only by its signature.
pub(crate) fn unread_format(bytes: &[u8]) -> Option<&'static str> {
    UNREAD.iter().find(|(signature, _)| bytes.starts_with(signature)).map(|&(_, name)| name)
}

/// The format whose signature the bytes carry.
pub(crate) fn by_signature(bytes: &[u8]) -> Option<Format> {
    Format::all()
        .find(|format| matches!(format.evidence(), Evidence::Signature(test) if test(bytes)))
}

/// The format of a file that says it is a stream: by a signature, or by a header and decoding.
pub(crate) fn declared(bytes: &[u8], options: &Options) -> Option<Format> {
    let decodes = |format: &Format| {
        matches!(format.evidence(), Evidence::Header(test) if test(bytes))
            && sample(*format, bytes, options).is_some_and(|decoded| match decoded.faults.first() {
                Some(fault) => fault.code == FaultCode::Truncated && bytes.len() > SAMPLE_BYTES,
                None => decoded.checksums_held > 0,
            })
    };
    by_signature(bytes).or_else(|| Format::all().filter(|format| format.has_blocks()).find(decodes))
}

/// The likeliest format for bytes that are known to be a stream, whole or damaged.
pub(crate) fn guess(bytes: &[u8], options: &Options) -> Result<Option<Guess>, Error> {
    if let Some(format) = declared(bytes, options) {
        return Ok(Some(Guess { format, rivals: Vec::new(), is_of_no_bytes: false }));
    }
    if unread_format(bytes).is_some() {
        return Ok(None);
    }
    let mut results: Vec<(Format, (usize, u32))> = Vec::new();
    for format in candidates(bytes) {
        match Codec::from(format).read(bytes, OnFault::Stop, options) {
            Ok(decoded)
                if decoded.is_sound() && decoded.warning(FaultCode::TrailingData).is_none() =>
            {
                let fingerprint = (decoded.bytes.len(), Checksum::Crc32.of(&decoded.bytes));
                if results.iter().all(|&(_, earlier)| earlier != fingerprint) {
                    results.push((format, fingerprint));
                }
            }
            Err(error) if results.is_empty() => return Err(error),
            _ => {}
        }
    }
    let mut sound = results.into_iter().map(|(format, _)| format).peekable();
    let is_convincing =
        sound.peek().is_some_and(|format| !matches!(format.evidence(), Evidence::Weak));
    let damaged = if is_convincing { None } else { best_damaged(bytes, options) };
    let format = damaged.or_else(|| sound.next());
    let is_of_no_bytes = bytes.is_empty();
    Ok(format.map(|format| Guess { format, rivals: sound.collect(), is_of_no_bytes }))
}

/// The formats without a signature that the bytes could be in, the most telling first.
fn candidates(bytes: &[u8]) -> impl Iterator<Item = Format> {
    let ranked = move |rank: u8| {
        Format::all().filter(move |format| match format.evidence() {
            Evidence::Signature(_) => false,
            Evidence::Header(test) => rank == 0 && test(bytes),
            Evidence::Strict => rank == 1,
            Evidence::Weak => rank == 2,
        })
    };
    (0..3).flat_map(ranked)
}

fn best_damaged(bytes: &[u8], options: &Options) -> Option<Format> {
    let telling = candidates(bytes).filter(|format| !matches!(format.evidence(), Evidence::Weak));
    let scored =
        telling.filter_map(|format| Some((damage_if_plausible(format, bytes, options)?, format)));
    scored.min_by_key(|&(misfit, _)| misfit).map(|(_, format)| format)
}

/// Whether the bytes are a stream in this format, if perhaps a damaged one.
pub(crate) fn is_plausible(format: Format, bytes: &[u8], options: &Options) -> bool {
    match format.evidence() {
        Evidence::Signature(test) => test(bytes),
        Evidence::Header(test) if !test(bytes) => false,
        Evidence::Header(_) | Evidence::Strict => {
            damage_if_plausible(format, bytes, options).is_some()
        }
        Evidence::Weak => false,
    }
}

/// How badly bytes fit a format. One mishap is likelier than two, however many bits it spoils.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Misfit {
    faults_and_warnings: u64,
    unread_bits: u64,
}

/// How badly a sample fits, if it reads too well to be other data.
fn damage_if_plausible(format: Format, bytes: &[u8], options: &Options) -> Option<Misfit> {
    let decoded = sample(format, bytes, options)?;
    let sample_bits = 8 * bytes.len().min(SAMPLE_BYTES) as u64;
    let trailing_bits = decoded.warning(FaultCode::TrailingData).map_or(0, |warning| warning.bits);
    let unread_bits = decoded.damaged_bits + trailing_bits;
    let mostly_reads = unread_bits <= sample_bits / 2;
    let plausible = if format.has_blocks() {
        // Any bits decode under the fixed codes, so only a code table or a header counts.
        let is_text = bytes[..bytes.len().min(SAMPLE_BYTES)].is_ascii();
        has_code_table(format, bytes, options) || format.evidence().is_marked_in(bytes) && !is_text
    } else {
        // Other data breaks a rule at once, and can then seem to copy from the bytes that were lost.
        let starts_well = decoded.faults.first().is_none_or(|fault| fault.bit.0 > 0);
        let mostly_known =
            decoded.unknown.count() <= decoded.bytes.len() / if starts_well { 2 } else { 20 };
        match &decoded.faults[..] {
            [] => true,
            // In a short stream, one bad token can be most of it.
            [only] if starts_well && only.bits <= 40 => decoded.tokens > 1,
            _ => {
                mostly_reads
                    && mostly_known
                    && decoded.tokens >= CONVINCING_TOKENS.max(4 * decoded.fault_count)
            }
        }
    };
    let faults_and_warnings = decoded.fault_count + decoded.warning_count;
    plausible.then_some(Misfit { faults_and_warnings, unread_bits })
}

/// Whether a valid code table comes among the first items, which other data almost never achieves.
fn has_code_table(format: Format, bytes: &[u8], options: &Options) -> bool {
    let mut lister = Lister::probing(0, 4).with_details();
    format.open(bytes, options).map(|mut cursor| cursor.list(bytes, &mut lister)).is_ok()
        && lister
            .details
            .iter()
            .flat_map(|detail| &detail.fields)
            .any(|field| field.role == Role::Table)
        && !lister.items.iter().any(|item| item.kind.is_fault())
}

/// Whether the first items have no fault. A signature alone turns up by chance.
pub(crate) fn starts_well(format: Format, bytes: &[u8], options: &Options) -> bool {
    let (start, mut lister) = (&bytes[..bytes.len().min(SAMPLE_BYTES)], Lister::probing(0, 64));
    let is_end_of_sample =
        |item: &Item| item.span().end().byte() == SAMPLE_BYTES && item.offset > 0;
    format.open(start, options).map(|mut cursor| cursor.list(start, &mut lister)).is_ok()
        && lister.items.iter().all(|item| !item.kind.is_fault() || is_end_of_sample(item))
}

fn sample(format: Format, bytes: &[u8], options: &Options) -> Option<Decoded> {
    let expansion = if format.has_blocks() { MOST_BLOCK_EXPANSION } else { MOST_EXPANSION };
    let options = Options {
        max_size: expansion * bytes.len().clamp(64, SAMPLE_BYTES),
        ..options.for_job(&options.job.part())
    };
    Codec::from(format).decode(&bytes[..bytes.len().min(SAMPLE_BYTES)], &options).ok()
}

#[cfg(test)]
mod tests;
