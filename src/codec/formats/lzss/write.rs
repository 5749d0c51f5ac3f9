//! Writing any member of the LZSS family. No match comes from a ring's first contents, on which
//! decoders differ.

use super::layout::{Flags, LITERAL_BITS, Layout, Piece};
use crate::codec::bits::HighFirstWriter;
use crate::codec::search::{Match16, Prices, Search};
use crate::codec::{BitOrder, BitPos, Error, MatchLimits, Options, reserve};

/// In bits, indexed by length.
struct MatchPrices(Vec<u8>);

impl Prices for MatchPrices {
    fn literals(&self, count: usize) -> u32 {
        LITERAL_BITS as u32 * count as u32
    }

    fn copy(&self, copy: Match16) -> u32 {
        self.0[copy.length()].into()
    }
}

pub(super) fn write(
    layout: &Layout,
    limits: &MatchLimits,
    plain: &[u8],
    options: &Options,
) -> Result<Vec<u8>, Error> {
    let header = layout.header.map(|header| header.bytes(plain.len())).transpose()?;
    let mut out = Tokens::after(header.unwrap_or_default(), layout);
    let rules = limits.rules(options.settings);
    let price = |length: usize| 1 + layout.form_for(length).bits() as u8;
    let prices = MatchPrices((0..=rules.max_match.min(plain.len())).map(price).collect());
    Search { data: plain, start: 0, rules, job: &options.job }.parse_priced(
        &prices,
        |segment| {
            out.reserve(2 * segment.range.len() + 5 * segment.matches.len())?;
            for choice in segment.choices(&rules) {
                match choice.copy {
                    Some(copy) => {
                        out.put(layout.literal_flag ^ 1, match_bits(layout, copy, choice.at))
                    }
                    None => out.put(layout.literal_flag, (plain[choice.at].into(), 8)),
                }
            }
            Ok(())
        },
    )?;
    Ok(out.finish())
}

/// A match as one number in the layout's bit order, and how many bits that has.
fn match_bits(layout: &Layout, copy: Match16, offset: usize) -> (u64, u64) {
    let form = layout.form_for(copy.length());
    let stored = layout.stored_distance(copy.distance(), offset) as u64;
    form.pieces.iter().fold((0, 0), |(number, width), &piece| {
        let value = match piece {
            Piece::Marker { value, .. } => value,
            Piece::Length { .. } => (copy.length() - form.length_bias) as u64,
            Piece::Distance { bits, shift } => stored >> shift & ((1 << bits) - 1),
        };
        let number = match layout.order {
            BitOrder::HighFirst => number << piece.bits() | value,
            BitOrder::LowFirst => number | value << width,
        };
        (number, width + piece.bits())
    })
}

/// The stream so far.
enum Tokens {
    InBytes { bytes: Vec<u8>, order: BitOrder, next_flag: BitPos },
    Inline(HighFirstWriter),
}

impl Tokens {
    fn after(header: Vec<u8>, layout: &Layout) -> Self {
        match layout.flags {
            Flags::InBytes => {
                Self::InBytes { bytes: header, order: layout.order, next_flag: BitPos(0) }
            }
            Flags::Inline => Self::Inline(HighFirstWriter::after(header)),
        }
    }

    fn reserve(&mut self, more: usize) -> Result<(), Error> {
        match self {
            Self::InBytes { bytes, .. } => reserve(bytes, more),
            Self::Inline(writer) => writer.reserve(more),
        }
    }

    #[inline(always)]
    fn put(&mut self, flag: u64, (number, bits): (u64, u64)) {
        match self {
            Self::Inline(writer) => writer.put(flag << bits | number, 1 + bits as u32),
            Self::InBytes { bytes, order, next_flag } => {
                if next_flag.within_byte() == 0 {
                    *next_flag = BitPos::of_byte(bytes.len());
                    bytes.push(0);
                }
                if flag == 1 {
                    order.flip(bytes, *next_flag);
                }
                *next_flag += 1;
                let count = bits as usize / 8;
                match order {
                    BitOrder::HighFirst => bytes.extend(&number.to_be_bytes()[8 - count..]),
                    BitOrder::LowFirst => bytes.extend(&number.to_le_bytes()[..count]),
                }
            }
        }
    }

    fn finish(self) -> Vec<u8> {
        match self {
            Self::InBytes { bytes, .. } => bytes,
            Self::Inline(writer) => writer.finish(),
        }
    }
}
