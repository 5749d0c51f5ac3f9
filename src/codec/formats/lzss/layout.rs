//! The table of the LZSS family: where each member keeps its flags, and how it lays out a match.

use std::sync::Arc;

use super::Widths;
use super::header::Header;
use crate::codec::BitOrder;
use Piece::{Distance, Length, Marker};

/// With its flag.
pub(super) const LITERAL_BITS: u64 = 9;

pub(super) struct Layout {
    pub header: Option<Header>,
    /// The order of the flags in their byte, and of the bits in a field.
    pub order: BitOrder,
    pub flags: Flags,
    /// The value of a literal's flag.
    pub literal_flag: u64,
    /// Those with a marker come first. A match is read in the first one that it fits.
    pub forms: Vec<Form>,
    pub window: usize,
    /// What the window holds at the start, the oldest byte first.
    pub ring: Option<Arc<[u8]>>,
    /// If a match gives its source as a position in the ring: the one that is written first.
    pub ring_start: Option<usize>,
    /// Those of its fields, if the stream does not store them and the user has chosen.
    pub widths: Option<Widths>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Flags {
    /// A byte of them comes before every eight tokens.
    InBytes,
    /// Each comes right before its token, so that tokens start at any bit.
    Inline,
}

/// One way to write a match.
pub(super) struct Form {
    pub pieces: Vec<Piece>,
    /// What is added to the stored length.
    pub length_bias: usize,
    /// The shortest match that it is used for.
    pub shortest: usize,
}

#[derive(Clone, Copy)]
pub(super) enum Piece {
    /// Bits of a fixed value, which tell this form from the others. They come first.
    Marker {
        bits: u64,
        value: u64,
    },
    Length {
        bits: u64,
    },
    /// The bits from `shift` on of the distance less one, or of the position in the ring.
    Distance {
        bits: u64,
        shift: u32,
    },
}

impl Piece {
    pub fn bits(self) -> u64 {
        let (Marker { bits, .. } | Length { bits } | Distance { bits, .. }) = self;
        bits
    }
}

impl Form {
    fn new(pieces: &[Piece], length_bias: usize) -> Self {
        Self { pieces: pieces.into(), length_bias, shortest: length_bias }
    }

    /// One whose first lengths are left out, since those values are other forms' markers.
    fn starting_at(self, shortest: usize) -> Self {
        Self { shortest, ..self }
    }

    /// Without the flag.
    pub fn bits(&self) -> u64 {
        self.pieces.iter().map(|piece| piece.bits()).sum()
    }

    pub fn longest(&self) -> usize {
        let bits = self.pieces.iter().filter(|piece| matches!(piece, Length { .. }));
        self.length_bias + (1 << bits.map(|piece| piece.bits()).sum::<u64>()) - 1
    }
}

const DISTANCE_12: Piece = Distance { bits: 12, shift: 0 };

impl Layout {
    pub fn okumura() -> Self {
        const RING: usize = 4096;
        const LOOKAHEAD: usize = 18;

        let pieces =
            [Distance { bits: 8, shift: 0 }, Length { bits: 4 }, Distance { bits: 4, shift: 8 }];
        Self {
            header: None,
            order: BitOrder::LowFirst,
            flags: Flags::InBytes,
            literal_flag: 1,
            forms: vec![Form::new(&pieces, 3)],
            window: RING,
            ring: Some([&[0; LOOKAHEAD][..], &[b' '; RING - LOOKAHEAD]].concat().into()),
            ring_start: Some(RING - LOOKAHEAD),
            widths: None,
        }
    }

    pub fn lz10() -> Self {
        Self {
            header: Some(Header::LZ10),
            order: BitOrder::HighFirst,
            flags: Flags::InBytes,
            literal_flag: 0,
            forms: vec![Form::new(&[Length { bits: 4 }, DISTANCE_12], 3)],
            window: 4096,
            ring: None,
            ring_start: None,
            widths: None,
        }
    }

    pub fn lz11() -> Self {
        let forms = vec![
            Form::new(&[Marker { bits: 4, value: 0 }, Length { bits: 8 }, DISTANCE_12], 0x11),
            Form::new(&[Marker { bits: 4, value: 1 }, Length { bits: 16 }, DISTANCE_12], 0x111),
            Form::new(&[Length { bits: 4 }, DISTANCE_12], 1).starting_at(3),
        ];
        Self { header: Some(Header::LZ11), forms, ..Self::lz10() }
    }

    pub fn yaz0() -> Self {
        let forms = vec![
            Form::new(&[Marker { bits: 4, value: 0 }, DISTANCE_12, Length { bits: 8 }], 0x12),
            Form::new(&[Length { bits: 4 }, DISTANCE_12], 2).starting_at(3),
        ];
        Self { header: Some(Header::Yaz0), literal_flag: 1, forms, ..Self::lz10() }
    }

    pub fn heatshrink(widths: Widths) -> Self {
        let pieces = [
            Distance { bits: widths.distance_bits, shift: 0 },
            Length { bits: widths.length_bits },
        ];
        Self {
            header: None,
            order: BitOrder::HighFirst,
            flags: Flags::Inline,
            literal_flag: 1,
            forms: vec![Form::new(&pieces, 1)],
            window: widths.window(),
            ring: Some(vec![0; widths.window()].into()),
            ring_start: None,
            widths: Some(widths),
        }
    }

    /// The form to write a match of this length in.
    pub fn form_for(&self, length: usize) -> &Form {
        let holds = |form: &&Form| (form.shortest..=form.longest()).contains(&length);
        self.forms.iter().find(holds).unwrap_or(&self.forms[0])
    }

    /// The distance of a match at this offset of the output, given the number that it stores.
    pub fn distance(&self, stored: usize, offset: usize) -> usize {
        1 + self
            .ring_start
            .map_or(stored, |start| (start + offset + self.window - 1 - stored) % self.window)
    }

    pub fn stored_distance(&self, distance: usize, offset: usize) -> usize {
        self.ring_start
            .map_or(distance - 1, |start| (start + offset + self.window - distance) % self.window)
    }
}
