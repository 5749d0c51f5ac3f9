//! The LZSS family: a flag says whether each token is a literal or a match.
//!
//! Its members differ only in where the flags lie and how a match is laid out. So each is a
//! [`Layout`], and they share one reader and one writer.

mod header;
mod layout;
mod read;
mod widths;
mod write;

#[cfg(test)]
mod tests;

use super::{Evidence, Family, OnDamage, Shows, Spec, Tuning, Zeros};
use crate::codec::search::Match16;
use crate::codec::{BitOrder, MatchLimits, Parameter};
use header::Header;
use layout::Layout;
use widths::{Widths, better_widths};

pub(super) const LZSS: Spec = Spec {
    family: Family::Lzss,
    bit_order: BitOrder::LowFirst,
    evidence: Evidence::Fallback(|_| true),
    looks_written: |stream, _| read::looks_written(Layout::okumura(), stream),
    tuning: Tuning::Matches(&OKUMURA_LIMITS),
    literal_bits: Some(layout::LITERAL_BITS),
    write: Some(|plain, options| write::write(&Layout::okumura(), &OKUMURA_LIMITS, plain, options)),
    ..Spec::new(
        "lzss",
        "Okumura's LZSS.C, with a ring of 4,096 bytes, as in firmware",
        OnDamage::replayed(Shows::Hardly, Zeros::FlaggedTokens),
        |_, _| Ok(read::cursor(Layout::okumura())),
    )
};

pub(super) const LZ10: Spec = Spec {
    name: "lz10",
    summary: "the LZ77 of the Game Boy Advance and the DS, type 0x10",
    bit_order: BitOrder::HighFirst,
    evidence: Evidence::Fallback(|bytes| Header::LZ10.is_at_start(bytes)),
    on_damage: OnDamage::replayed(Shows::Late, Zeros::FlaggedTokens),
    looks_written: |stream, _| read::looks_written(Layout::lz10(), stream),
    tuning: Tuning::Matches(&LZ10_LIMITS),
    write: Some(|plain, options| write::write(&Layout::lz10(), &LZ10_LIMITS, plain, options)),
    open: |_, _| Ok(read::cursor(Layout::lz10())),
    ..LZSS
};

pub(super) const LZ11: Spec = Spec {
    name: "lz11",
    summary: "the LZ77 of the DS and the 3DS with long matches, type 0x11",
    evidence: Evidence::Fallback(|bytes| Header::LZ11.is_at_start(bytes)),
    looks_written: |stream, _| read::looks_written(Layout::lz11(), stream),
    tuning: Tuning::Matches(&LZ11_LIMITS),
    write: Some(|plain, options| write::write(&Layout::lz11(), &LZ11_LIMITS, plain, options)),
    open: |_, _| Ok(read::cursor(Layout::lz11())),
    ..LZ10
};

pub(super) const YAZ0: Spec = Spec {
    name: "yaz0",
    summary: "Nintendo's Yaz0, as in .szs files",
    evidence: Evidence::Signature(|bytes| Header::Yaz0.is_at_start(bytes)),
    find_start: |bytes| {
        header::find_yaz0(bytes).find(|&at| read::looks_written(Layout::yaz0(), &bytes[at..]))
    },
    find_header: |bytes| header::find_yaz0(bytes).next(),
    tuning: Tuning::Matches(&YAZ0_LIMITS),
    write: Some(|plain, options| write::write(&Layout::yaz0(), &YAZ0_LIMITS, plain, options)),
    open: |_, _| Ok(read::cursor(Layout::yaz0())),
    ..LZ10
};

pub(super) const HEATSHRINK: Spec = Spec {
    name: "heatshrink",
    summary: "LZSS for small devices, whose fields are as wide as the settings say",
    evidence: Evidence::None,
    on_damage: LZSS.on_damage,
    tuning: Tuning::Matches(&HEATSHRINK_LIMITS),
    unstored: &[Parameter::Window, Parameter::MaxMatch],
    better_settings: |stream, settings| {
        Some(better_widths(stream, Widths::of(settings))?.applied_to(settings))
    },
    write: Some(|plain, options| {
        let layout = Layout::heatshrink(Widths::of(options.settings));
        write::write(&layout, &HEATSHRINK_LIMITS, plain, options)
    }),
    open: |_, options| Ok(read::cursor(Layout::heatshrink(Widths::of(options.settings)))),
    ..LZ10
};

/// Okumura's encoder keeps its lookahead in the ring too, and so never reaches all the way round.
const OKUMURA_LIMITS: MatchLimits = MatchLimits { default_window: 4078, ..LZ10_LIMITS };
const LZ10_LIMITS: MatchLimits = MatchLimits::new(4096, 3, 18);
/// The format's longest match is a little longer than the search's.
const LZ11_LIMITS: MatchLimits = MatchLimits::new(4096, 3, Match16::MAX);
const YAZ0_LIMITS: MatchLimits = MatchLimits::new(4096, 3, 273);
const HEATSHRINK_LIMITS: MatchLimits = MatchLimits {
    default_window: 2048,
    default_lengths: 2..=16,
    key_bytes: 3,
    sets_widths: true,
    ..MatchLimits::new(1 << 15, 1, 1 << 14)
};
