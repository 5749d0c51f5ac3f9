//! Telling from the bytes which format they are in.
//!
//! What is at byte 0 counts most: a signature, then a format that reads soundly from there. Only after
//! those comes an archive that is known by its end, since that may just be a stream's content. Last
//! come the formats that the bytes fit with some damage. The fallbacks read almost anything, so one
//! of them wins only if no other format reads soundly and it does. All but a signature or a checksum
//! is a guess.

mod fit;

#[cfg(test)]
mod tests;

pub(crate) use fit::{is_convincing, is_plausible};

use super::read::OnFault;
use super::{Checksum, Codec, Decoded, Error, Evidence, FaultCode, Format, Options};
use fit::{Fit, SAMPLE_BYTES, misfit, sample};

/// Compressed formats that are recognised but not read.
const UNREAD: &[(&[u8], &str)] = &[
    (b"LZ4Block", "lz4-java's LZ4Block"),
    (b"\xff\x06\0\0S2sTwO", "S2"),
    (b"7z\xbc\xaf\x27\x1c", "7z"),
    (b"Rar!\x1a\x07", "RAR"),
    (b"LZIP\x01", "lzip"),
    (b"\x89LZO\0\r\n", "lzop"),
    (b"\x1f\x9d\x90", "compress (.Z)"),
];

/// The format that bytes are taken to be in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Detected {
    pub format: Format,
    /// Whether the bytes merely fit it. Otherwise they bear a mark that other data does not.
    pub is_guess: bool,
    /// Other formats that the bytes fit as well, with a different result.
    pub rivals: Vec<Format>,
    /// Those that they fit with the same result.
    pub twins: Vec<Format>,
}

impl Detected {
    pub fn known(format: Format) -> Self {
        Self { format, is_guess: false, rivals: Vec::new(), twins: Vec::new() }
    }

    pub fn guessed(format: Format) -> Self {
        Self { is_guess: true, ..Self::known(format) }
    }
}

/// The name of a format that is known only by its signature.
pub(crate) fn unread_format(bytes: &[u8]) -> Option<&'static str> {
    // Three letters can start a text too, so the block size and the first block's mark must follow.
    if matches!(
        bytes,
        [b'B', b'Z', b'h', b'1'..=b'9', 0x31, 0x41, ..]
            | [b'B', b'Z', b'h', b'1'..=b'9', 0x17, 0x72, ..]
    ) {
        return Some("bzip2");
    }
    UNREAD.iter().find(|(signature, _)| bytes.starts_with(signature)).map(|&(_, name)| name)
}

/// The format whose signature the bytes start with.
pub(crate) fn by_signature(bytes: &[u8]) -> Option<Format> {
    Format::all()
        .find(|format| matches!(format.evidence(), Evidence::Signature(test) if test(bytes)))
}

/// The first place where a stream starts among other bytes, and its format.
pub(crate) fn find_stream(bytes: &[u8]) -> Option<(usize, Format)> {
    let starts = Format::all().filter_map(|format| Some((format.find_start(bytes)?, format)));
    starts.min_by_key(|&(at, _)| at)
}

/// The format that the start of the bytes proves: by a signature, or by a header and decoding.
pub(crate) fn by_start(bytes: &[u8], options: &Options) -> Option<Format> {
    let reads = |format: Format, decoded: Decoded| {
        let outlasts_sample = bytes.len() > SAMPLE_BYTES
            && decoded.faults.iter().all(|fault| fault.code == FaultCode::Truncated);
        decoded.ledger.checksums_held > 0
            || outlasts_sample && format.looks_written(bytes, &decoded)
    };
    let decodes = |&format: &Format| {
        matches!(format.evidence(), Evidence::Header(test) if format.has_checksum() && test(bytes))
            && sample(format, bytes, options).is_some_and(|decoded| reads(format, decoded))
    };
    by_signature(bytes).or_else(|| Format::all().find(decodes))
}

fn by_end(bytes: &[u8]) -> Option<Format> {
    Format::all().find(|format| format.is_known_by_end(bytes))
}

/// The format of a file that says it is a stream.
pub(crate) fn declared(bytes: &[u8], options: &Options) -> Option<Format> {
    let is_outranked = |archive| {
        !detect(bytes, options)
            .is_ok_and(|found| found.is_some_and(|found| found.format == archive))
    };
    by_start(bytes, options).or_else(|| by_end(bytes).filter(|&archive| !is_outranked(archive)))
}

/// The likeliest format for bytes that are taken for a stream, whole or damaged.
pub(crate) fn detect(bytes: &[u8], options: &Options) -> Result<Option<Detected>, Error> {
    super::uses::guessing(options, |options| likeliest(bytes, options))
}

fn likeliest(bytes: &[u8], options: &Options) -> Result<Option<Detected>, Error> {
    if let Some(format) = by_start(bytes, options) {
        return Ok(Some(Detected::known(format)));
    }
    if unread_format(bytes).is_some() || is_blank(bytes) {
        return Ok(None);
    }
    let sound = sound_fits(bytes, options)?;
    if sound.as_ref().is_some_and(|found| !found.format.evidence().is_weak()) {
        return Ok(sound);
    }
    let damaged = damaged_fits(bytes, options);
    if damaged.as_ref().is_some_and(|found| !found.is_guess) {
        return Ok(damaged);
    }
    let archive = by_end(bytes);
    if sound.is_none()
        && archive.is_none()
        && let Some(found) = fallback(bytes, options, damaged.is_none())
    {
        return Ok(Some(found));
    }
    Ok(match (sound, damaged, archive) {
        (None, _, Some(archive)) => Some(archive_at_end(archive, bytes, options)),
        (Some(weak), Some(mut damaged), _) => {
            damaged.rivals.push(weak.format);
            Some(damaged)
        }
        (sound, damaged, _) => sound.or(damaged),
    })
}

/// The first of the fallbacks that the bytes look written in, with those that fit as well.
fn fallback(bytes: &[u8], options: &Options, may_be_damaged: bool) -> Option<Detected> {
    let fits = |wanted: Fit| -> Vec<Format> {
        let is_tried = |format: &Format| matches!(format.evidence(), Evidence::Fallback(_));
        let formats = Format::all().filter(is_tried);
        formats.filter(|&format| fit::as_fallback(format, bytes, options) == Some(wanted)).collect()
    };
    let mut formats = fits(Fit::Sound);
    if formats.is_empty() && may_be_damaged {
        formats = fits(Fit::Damaged);
    }
    let (&first, rivals) = formats.split_first()?;
    Some(Detected { rivals: rivals.into(), ..Detected::guessed(first) })
}

/// No bytes, or only zeros, are a sound stream in several formats, but far more often a failed
/// download. Only so few zeros are left out as the shortest streams of them have.
pub(crate) fn is_blank(bytes: &[u8]) -> bool {
    const LONGEST_STREAM_OF_ZEROS: usize = 10;
    bytes.is_empty() || bytes.len() > LONGEST_STREAM_OF_ZEROS && bytes.iter().all(|&byte| byte == 0)
}

/// With other data after it too, an archive may be a mere part of the file, as in a tar.
fn archive_at_end(format: Format, bytes: &[u8], options: &Options) -> Detected {
    let decoded = Codec::from(format).read(bytes, OnFault::Stop, &options.quiet());
    let is_enclosed =
        decoded.is_ok_and(|decoded| decoded.warning(FaultCode::TrailingData).is_some());
    Detected { is_guess: is_enclosed, ..Detected::known(format) }
}

/// The formats without a signature that the bytes could be in, the most telling first.
fn candidates(bytes: &[u8]) -> Vec<Format> {
    let rank = |format: &Format| match format.evidence() {
        Evidence::Signature(_) | Evidence::Fallback(_) | Evidence::None => None,
        Evidence::Header(test) => test(bytes).then_some(0),
        Evidence::Strict => Some(1),
        Evidence::Weak => Some(2),
    };
    let mut formats: Vec<Format> = Format::all().filter(|format| rank(format).is_some()).collect();
    formats.sort_by_key(rank);
    formats
}

/// The formats that read all of the bytes without a fault.
fn sound_fits(bytes: &[u8], options: &Options) -> Result<Option<Detected>, Error> {
    let mut best: Option<(Detected, (usize, u32))> = None;
    for format in candidates(bytes) {
        let decoded = match Codec::from(format).read(bytes, OnFault::Stop, options) {
            Ok(decoded) if fit::is_whole(format, bytes, &decoded) => decoded,
            Err(error) if best.is_none() => return Err(error),
            _ => continue,
        };
        let content = (decoded.bytes.len(), Checksum::Crc32.of(&decoded.bytes));
        match &mut best {
            None if decoded.ledger.checksums_held > 0 => return Ok(Some(Detected::known(format))),
            None => best = Some((Detected::guessed(format), content)),
            Some((found, its_content)) if *its_content != content => found.rivals.push(format),
            // A header already tells the first from the others.
            Some((found, _)) if found.format.evidence().is_marked_in(bytes) => {}
            Some((found, _)) => found.twins.push(format),
        }
    }
    Ok(best.map(|(found, _)| found))
}

/// The formats that the bytes fit with some damage, the best first.
fn damaged_fits(bytes: &[u8], options: &Options) -> Option<Detected> {
    let scored = |format| Some((misfit(format, bytes, options)?, format));
    let mut fits: Vec<_> = candidates(bytes).into_iter().filter_map(scored).collect();
    fits.sort_by_key(|&(misfit, _)| misfit);
    let mut formats = fits.into_iter().map(|(_, format)| format);
    let starts_here = |format: &Format| format.find_start(fit::start_of(bytes)) == Some(0);
    if let Some(format) = formats.clone().find(starts_here) {
        return Some(Detected::known(format));
    }
    Some(Detected {
        rivals: formats.clone().skip(1).collect(),
        ..Detected::guessed(formats.next()?)
    })
}
