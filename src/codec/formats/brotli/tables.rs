//! All that a compressed meta-block sets up before its commands (section 9.2), and what its symbols
//! stand for (sections 4 and 5).

use super::code::{Bucket, Code};
use super::context::{ContextMap, DISTANCE_CONTEXTS, LITERAL_CONTEXTS, MODE_NAMES};
use super::switches::Switches;
use super::{number, peek};
use crate::codec::read::{Scanner, Sink};
use crate::codec::{Alphabet, Flaw, Meaning, Reuse, Role};
use crate::text::{counted, quoted_byte};

const INSERTS: [Bucket; 24] =
    Bucket::row(0, [0, 0, 0, 0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 7, 8, 9, 10, 12, 14, 24]);
const COPIES: [Bucket; 24] =
    Bucket::row(2, [0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 7, 8, 9, 10, 24]);
/// For each 64 commands, their first code for a count of literals, and for a length.
const CELLS: [(usize, usize); 11] =
    [(0, 0), (0, 8), (0, 0), (0, 8), (8, 0), (8, 8), (0, 16), (16, 0), (8, 16), (16, 8), (16, 16)];
/// The commands before this one use the last distance, and have no code for it.
pub(super) const FIRST_WITH_DISTANCE: usize = 128;
pub(super) const REUSE_SYMBOLS: usize = 16;

pub(super) const LITERALS: Alphabet =
    Alphabet::one_of_several("literals", |symbol| quoted_byte(symbol as u8));
pub(super) const COMMANDS: Alphabet = Alphabet::one_of_several("commands", |symbol| {
    let (literals, length) = command_buckets(symbol.into());
    let again = if usize::from(symbol) < FIRST_WITH_DISTANCE { ", last dist" } else { "" };
    format!("{} lit, len {}{again}", literals.label(), length.label())
});
pub(super) const DISTANCES: Alphabet =
    Alphabet::one_of_several("distances", |symbol| match usize::from(symbol) {
        symbol @ ..REUSE_SYMBOLS => reuse_of(symbol).description(),
        symbol => format!("distance class {}", symbol - REUSE_SYMBOLS),
    });

/// That of the count of literals, and that of the length.
#[inline(always)]
pub(super) fn command_buckets(symbol: usize) -> (Bucket, Bucket) {
    let (insert, copy) = CELLS[symbol >> 6];
    (INSERTS[insert + (symbol >> 3 & 7)], COPIES[copy + (symbol & 7)])
}

#[inline(always)]
pub(super) fn reuse_of(symbol: usize) -> Reuse {
    match symbol.checked_sub(4) {
        None => Reuse::Same { rank: symbol as u8 + 1 },
        Some(near) => {
            Reuse::Near { rank: near as u8 / 6 + 1, change: [-1, 1, -2, 2, -3, 3][near % 6] }
        }
    }
}

pub(super) struct Tables {
    /// So many low bits of a distance lie in its symbol, and so many small distances have their own.
    postfix_bits: usize,
    direct: usize,
    /// For each type of block of literals.
    pub modes: Vec<usize>,
    pub literal_map: ContextMap,
    pub distance_map: ContextMap,
    pub literals: Vec<Code>,
    pub commands: Vec<Code>,
    pub distances: Vec<Code>,
}

impl Tables {
    /// The switches are those of literals, commands and distances.
    pub fn read<S: Sink>(scan: &mut Scanner<S>, switches: &[Switches; 3]) -> Result<Self, Flaw> {
        let postfix_bits = number(scan, 2, 0, Role::Table, "low bits in the code")?;
        let direct = number(scan, 4, 0, Role::Table, "groups of direct codes")? << postfix_bits;
        scan.structure("distance layout", || {
            format!("{} in the code, {direct} direct", counted(postfix_bits, "low bit"))
        });

        scan.need(2 * switches[0].types as u64, "the context modes")?;
        let read_mode = |_| {
            let mode = peek(scan, 2);
            scan.field(2, Role::Table, "mode", || Meaning::Text(MODE_NAMES[mode].into()));
            mode
        };
        let modes: Vec<usize> = (0..switches[0].types).map(read_mode).collect();
        scan.structure("context modes", || {
            modes.iter().take(4).map(|&mode| MODE_NAMES[mode]).collect::<Vec<_>>().join(", ")
        });

        let literal_map = ContextMap::read(scan, "literal", switches[0].types, LITERAL_CONTEXTS)?;
        let distance_map =
            ContextMap::read(scan, "distance", switches[2].types, DISTANCE_CONTEXTS)?;
        let distance_symbols = REUSE_SYMBOLS + direct + (48 << postfix_bits);
        Ok(Self {
            literals: read_codes(scan, (LITERALS, "literal code"), literal_map.codes, 256)?,
            commands: read_codes(
                scan,
                (COMMANDS, "command code"),
                switches[1].types,
                64 * CELLS.len(),
            )?,
            distances: read_codes(
                scan,
                (DISTANCES, "distance code"),
                distance_map.codes,
                distance_symbols,
            )?,
            postfix_bits,
            direct,
            modes,
            literal_map,
            distance_map,
        })
    }

    /// For a symbol that reuses no distance: its least distance, its extra bits, and the shift of those.
    #[inline(always)]
    pub fn distance_bucket(&self, symbol: usize) -> (Bucket, usize) {
        let Some(class) = (symbol - REUSE_SYMBOLS).checked_sub(self.direct) else {
            return (Bucket { base: symbol - REUSE_SYMBOLS + 1, extra_bits: 0 }, 0);
        };
        let (high, low) = (class >> self.postfix_bits, class & ((1 << self.postfix_bits) - 1));
        let extra_bits = 1 + high as u64 / 2;
        let before = ((2 + (high & 1)) << extra_bits) - 4;
        (
            Bucket { base: (before << self.postfix_bits) + low + self.direct + 1, extra_bits },
            self.postfix_bits,
        )
    }
}

fn read_codes<S: Sink>(
    scan: &mut Scanner<S>,
    (alphabet, name): (Alphabet, &'static str),
    count: usize,
    symbols: usize,
) -> Result<Vec<Code>, Flaw> {
    let read = |number: usize| {
        let code = Code::read(scan, symbols)?;
        scan.sink.code_tables(|| vec![code.table(alphabet.numbered(number))]);
        scan.structure(name, || format!("number {number}, {}", counted(code.symbols(), "symbol")));
        Ok(code)
    };
    (0..count).map(read).collect()
}
