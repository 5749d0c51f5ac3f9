//! The three things in which Deflate64 differs: its window, two more distance codes, and a last
//! length code that has 16 extra bits.

use super::WINDOW;
use super::inflate::{Inflater, Progress};
use super::resync::is_dynamic;
use super::symbols::{
    Bucket, DISTANCE_SYMBOLS, DISTANCES, LITERAL_SYMBOLS, LITERALS, MAX_MATCH, distance_bucket,
    length_bucket, length_symbol, literal_symbol_of,
};
use crate::codec::read::{History, Lister, Scanner, Sink};
use crate::codec::{Alphabet, BitPos, Item};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::codec) enum Dialect {
    Deflate,
    Deflate64,
}

const LAST_LENGTH: usize = LITERAL_SYMBOLS - 1;
const ANY_LENGTH: Bucket = Bucket { base: 3, extra_bits: 16 };

const WIDE_LITERALS: Alphabet = Alphabet {
    label: |symbol| match usize::from(symbol) {
        LAST_LENGTH => format!("len {}", ANY_LENGTH.label()),
        _ => (LITERALS.label)(symbol),
    },
    // Any length can be written with the last code, but writers use it only where they must.
    symbol_of: Some(|item| match item.back_reference().map(|copy| copy.length()) {
        Some(length) if length > MAX_MATCH => Some(LAST_LENGTH),
        Some(MAX_MATCH) => Some(length_symbol(MAX_MATCH - 1)),
        _ => literal_symbol_of(item),
    }),
    ..LITERALS
};

const WIDE_DISTANCES: Alphabet = Alphabet {
    label: |symbol| format!("dist {}", distance_bucket(symbol.into()).label()),
    ..DISTANCES
};

impl Dialect {
    pub const ALL: [Self; 2] = [Self::Deflate, Self::Deflate64];

    pub fn name(self) -> &'static str {
        match self {
            Self::Deflate => "deflate",
            Self::Deflate64 => "deflate64",
        }
    }

    pub const fn window(self) -> usize {
        match self {
            Self::Deflate => WINDOW,
            Self::Deflate64 => 2 * WINDOW,
        }
    }

    #[inline(always)]
    pub(super) fn distance_symbols(self) -> usize {
        match self {
            Self::Deflate => DISTANCE_SYMBOLS,
            Self::Deflate64 => DISTANCE_SYMBOLS + 2,
        }
    }

    pub(super) fn length_bucket(self, symbol: usize) -> Bucket {
        if (self, symbol) == (Self::Deflate64, LAST_LENGTH) {
            ANY_LENGTH
        } else {
            length_bucket(symbol)
        }
    }

    /// Two codes of 15 bits, each with its extra bits.
    pub(super) fn most_token_bits(self) -> u32 {
        match self {
            Self::Deflate => 48,
            Self::Deflate64 => 60,
        }
    }

    /// That of literals and lengths, and that of distances.
    #[inline(always)]
    pub(super) fn alphabets(self) -> (Alphabet, Alphabet) {
        match self {
            Self::Deflate => (LITERALS, DISTANCES),
            Self::Deflate64 => (WIDE_LITERALS, WIDE_DISTANCES),
        }
    }
}

/// Whether a stream has a code table, and then copies from beyond DEFLATE's window again and again.
/// One wrong bit in DEFLATE can make one such copy, but not a table that has codes for them.
pub(super) fn shows_wide_window(stream: &[u8]) -> bool {
    const JUDGED_ITEMS: usize = 200_000;
    const FAR_COPIES: usize = 4;

    if !is_dynamic(stream, BitPos(0), Dialect::Deflate64) {
        return false;
    }
    let mut lister = Lister::probing(0, 4096);
    let history = History::new(0, Dialect::Deflate64.window());
    let mut inflater = Inflater::of(Dialect::Deflate64, history);
    let mut scan = Scanner::new(stream, BitPos(0), &mut lister);
    let is_far = |item: &&Item| item.back_reference().is_some_and(|copy| copy.distance() > WINDOW);
    let (mut items, mut far) = (0, 0);
    while items < JUDGED_ITEMS && far < FAR_COPIES {
        scan.sink.restart(scan.sink.offset());
        let progress = inflater.advance(&mut scan, |_| false);
        items += scan.sink.items.len();
        far += scan.sink.items.iter().filter(is_far).count();
        if !matches!(progress, Ok(Progress::Reading)) || scan.sink.wanted == 0 {
            break;
        }
    }
    far >= FAR_COPIES
}
