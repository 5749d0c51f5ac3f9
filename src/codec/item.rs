//! What a stream is made of.

use std::ops::Range;

use super::{BitPos, FaultCode, Span};

/// One piece of a stream. Each bit, and each byte of the output, belongs to exactly one item.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Item {
    /// What it is.
    pub kind: Kind,
    /// Where it starts in the stream.
    pub bit: BitPos,
    /// How many bits it takes. They need not be adjacent: PNG chunks can cut a token in two, and its
    /// flag can lie in an earlier byte.
    pub bits: u64,
    /// Where its bytes start in the output.
    pub offset: usize,
    /// How many bytes it produces.
    pub length: usize,
    pub(crate) extras: Extras,
}

/// What only some formats say of an item.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Extras {
    /// How many of its bits lie in a byte that it shares with earlier items, apart from the rest.
    pub borrowed_bits: u16,
    /// Where its copy starts, if not in the output.
    pub preset: Option<Preset>,
    /// How its distance is given, if by an earlier one.
    pub reuse: Option<Reuse>,
    /// What it takes exactly, where that is no whole number of bits.
    pub cost: Option<Cost>,
    pub is_backward: bool,
    /// Whether its stored bytes go through a filter.
    pub is_filtered: bool,
}

/// A number of bits with a fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cost(u32);

impl Cost {
    pub const PER_BIT: u64 = 1 << 20;

    pub fn of_units(units: u64) -> Self {
        Self(units as u32)
    }

    pub fn bits(self) -> f64 {
        f64::from(self.0) / Self::PER_BIT as f64
    }
}

/// A distance that is given by one of the last few. The latest has rank 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reuse {
    Same {
        rank: u8,
    },
    Near {
        rank: u8,
        change: i8,
    },
    /// The latest, for just one byte, and with no length of its own.
    Short,
}

impl Reuse {
    pub fn rank(self) -> u8 {
        match self {
            Self::Same { rank } | Self::Near { rank, .. } => rank,
            Self::Short => 1,
        }
    }

    pub fn change(self) -> i8 {
        if let Self::Near { change, .. } = self { change } else { 0 }
    }

    /// Such as `the last distance less 1`.
    pub fn description(self) -> String {
        let which = ["last", "2nd last", "3rd last", "4th last"][usize::from(self.rank() - 1)];
        match self.change() {
            0 => format!("the {which} distance"),
            change @ 1.. => format!("the {which} distance plus {change}"),
            change => format!("the {which} distance less {}", -change),
        }
    }
}

/// Bytes that a window holds before any output does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Preset {
    Dictionary,
    /// What the format fills its ring with.
    Ring,
}

impl Preset {
    /// The name that the JSON output uses.
    pub fn name(self) -> &'static str {
        match self {
            Self::Dictionary => "dictionary",
            Self::Ring => "ring",
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Dictionary => "the dictionary",
            Self::Ring => "the ring's first contents",
        }
    }
}

/// The kinds of [`Item`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// One byte, given by its value.
    Literal {
        /// The byte.
        value: u8,
    },
    /// One byte, repeated.
    Run {
        /// The byte.
        value: u8,
    },
    /// A copy of earlier output.
    Match {
        /// How far back the copy starts.
        distance: usize,
    },
    /// A copy of earlier output, which may be empty, and then one literal.
    Triple {
        /// How far back the copy starts.
        distance: usize,
        /// The literal.
        value: u8,
    },
    /// A word from a list that is a part of the format, perhaps changed a little.
    Word,
    /// Bytes kept as they are.
    Stored,
    /// A header field, a code table, padding or a trailer. It produces no bytes.
    Structure {
        /// What the format calls it.
        name: &'static str,
    },
    /// Bits that break a rule of the format.
    Fault {
        /// The rule.
        code: FaultCode,
    },
}

impl Kind {
    /// The name that the JSON output uses.
    pub fn name(self) -> &'static str {
        match self {
            Self::Literal { .. } => "literal",
            Self::Run { .. } => "run",
            Self::Match { .. } => "match",
            Self::Triple { .. } => "triple",
            Self::Word => "word",
            Self::Stored => "stored",
            Self::Structure { .. } => "structure",
            Self::Fault { .. } => "fault",
        }
    }

    pub(crate) fn is_token(self) -> bool {
        !matches!(self, Self::Structure { .. } | Self::Fault { .. })
    }

    pub(crate) const BLOCK_HEADER: &str = "block header";
    pub(crate) const END_OF_BLOCK: &str = "end of block";

    /// Whether the tokens of a block stop here, by its end mark or by damage that it cannot survive.
    pub(crate) fn ends_block(self) -> bool {
        matches!(
            self,
            Self::Structure { name: Self::END_OF_BLOCK }
                | Self::Fault { code: FaultCode::BadSymbol | FaultCode::Truncated }
        )
    }

    pub(crate) fn is_fault(self) -> bool {
        matches!(self, Self::Fault { .. })
    }
}

impl Item {
    pub(crate) fn new(
        span: Span,
        offset: usize,
        kind: Kind,
        length: usize,
        extras: Extras,
    ) -> Self {
        let bits = span.bits + u64::from(extras.borrowed_bits);
        Self { kind, bit: span.start, bits, offset, length, extras }
    }

    /// The bytes of the output that it produces.
    pub fn output(&self) -> Range<usize> {
        self.offset..self.offset + self.length
    }

    /// Its exact bits, which under a range coder have a fraction.
    pub(crate) fn cost(&self) -> f64 {
        self.extras.cost.map_or(self.bits as f64, Cost::bits)
    }

    /// Its bits but for the borrowed ones.
    pub(crate) fn span(&self) -> Span {
        Span { start: self.bit, bits: self.bits - u64::from(self.extras.borrowed_bits) }
    }

    /// The token that it is, unless it is stored bytes, structure or a fault.
    pub(crate) fn token(&self) -> Option<Token> {
        match self.kind {
            Kind::Literal { value } => Some(Token::Literal(value)),
            Kind::Run { value } => Some(Token::Run { value, count: self.length }),
            Kind::Match { distance } => Some(Token::Match(Match::new(distance, self.length))),
            Kind::Triple { distance, value } => {
                Some(Token::Triple(Match::new(distance, self.length - 1), value))
            }
            Kind::Word | Kind::Stored | Kind::Structure { .. } | Kind::Fault { .. } => None,
        }
    }

    /// The value of a literal token.
    pub(crate) fn literal(&self) -> Option<u8> {
        if let Kind::Literal { value } = self.kind { Some(value) } else { None }
    }

    /// The part of the item that repeats earlier output, if there is one.
    pub(crate) fn back_reference(&self) -> Option<Match> {
        match self.kind {
            Kind::Match { distance } => Some(Match::new(distance, self.length)),
            Kind::Triple { distance, .. } if self.length > 1 => {
                Some(Match::new(distance, self.length - 1))
            }
            _ => None,
        }
    }

    /// The length that the token states: that of its copy or its run.
    pub(crate) fn repeat_length(&self) -> Option<usize> {
        match self.kind {
            Kind::Run { .. } => Some(self.length),
            _ => self.back_reference().map(Match::length),
        }
    }
}

/// A back-reference, of any distance and length.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Match {
    distance: usize,
    length: usize,
}

impl Match {
    pub fn new(distance: usize, length: usize) -> Self {
        Self { distance, length }
    }

    pub fn distance(self) -> usize {
        self.distance
    }

    pub fn length(self) -> usize {
        self.length
    }
}

/// An instruction to produce bytes, as a parser hands it on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Token {
    Literal(u8),
    Run { value: u8, count: usize },
    Match(Match),
    Triple(Match, u8),
}

impl Token {
    pub fn kind(self) -> Kind {
        match self {
            Self::Literal(value) => Kind::Literal { value },
            Self::Run { value, .. } => Kind::Run { value },
            Self::Match(copy) => Kind::Match { distance: copy.distance() },
            Self::Triple(copy, value) => Kind::Triple { distance: copy.distance(), value },
        }
    }

    /// The part of it that repeats earlier output, if there is one.
    pub fn copy(self) -> Option<Match> {
        match self {
            Self::Match(copy) => Some(copy),
            Self::Triple(copy, _) if copy.length() > 0 => Some(copy),
            _ => None,
        }
    }

    /// How many bytes it produces.
    pub fn length(self) -> usize {
        match self {
            Self::Literal(_) => 1,
            Self::Run { count, .. } => count,
            Self::Match(copy) => copy.length(),
            Self::Triple(copy, _) => copy.length() + 1,
        }
    }
}
