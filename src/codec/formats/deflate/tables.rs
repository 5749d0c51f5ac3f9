//! Reading the code tables of a dynamic block (RFC 1951, 3.2.7).

use std::fmt;
use std::sync::{Arc, LazyLock};

use super::Dialect;
use super::lookup::{DecodedCode, Lookup};
use super::symbols::{
    DISTANCES, END_OF_BLOCK, FIRST_LENGTH, LITERAL_SYMBOLS, LITERALS, PRECODE_ORDER,
    distance_bucket, fixed_lengths, repeat_bucket,
};

use crate::codec::prefix::Fill;
use crate::codec::read::{Lister, Scanner, Sink};
use crate::codec::{BitOrder, BitPos, CodeTable, Meaning, Role};

/// The two codes of a block, ready for decoding.
pub(super) struct Codes {
    pub literals: Lookup<2048>,
    pub distances: Lookup<1024>,
    /// What they were made from, which takes a fiftieth of the memory.
    pub lengths: Arc<Lengths>,
}

impl Codes {
    pub fn fixed(dialect: Dialect) -> &'static Arc<Self> {
        static CODES: LazyLock<[Arc<Codes>; 2]> =
            LazyLock::new(|| Dialect::ALL.map(|dialect| Arc::new(Lengths::fixed(dialect)).codes()));
        &CODES[dialect as usize]
    }
}

pub(super) struct Lengths {
    pub dialect: Dialect,
    literals: Vec<u8>,
    distances: Vec<u8>,
}

/// Why a table cannot be used.
#[derive(Clone, Copy, Debug)]
pub(super) enum TableError {
    CutShort,
    TooManySymbols(&'static str, usize, usize),
    NoPrefixCode(&'static str, &'static str),
    NothingToRepeat,
    RepeatPastEnd,
    NoEndMark,
}

impl fmt::Display for TableError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::CutShort => write!(out, "the code table is cut short"),
            Self::TooManySymbols(what, count, max) => {
                write!(out, "the table lists {count} codes for {what}; there are only {max}")
            }
            Self::NoPrefixCode(what, complaint) => {
                write!(out, "the code lengths for {what} {complaint}")
            }
            Self::NothingToRepeat => {
                write!(out, "the table repeats a code length before giving one")
            }
            Self::RepeatPastEnd => write!(out, "a repeat runs past the end of the table"),
            Self::NoEndMark => write!(out, "the table has no code for the end of the block"),
        }
    }
}

impl Lengths {
    pub fn fixed(dialect: Dialect) -> Self {
        let (literals, distances) = fixed_lengths();
        Self { dialect, literals, distances }
    }

    /// Reads the tables as fields of the open item.
    pub fn read<S: Sink>(scan: &mut Scanner<S>, dialect: Dialect) -> Result<Self, TableError> {
        let literal_count = number(scan, 5, FIRST_LENGTH, "literal and length codes")?;
        let distance_count = number(scan, 5, 1, "distance codes")?;
        let precode_count = number(scan, 4, 4, "code-length codes")?;
        for (alphabet, count, max) in [
            (LITERALS, literal_count, LITERAL_SYMBOLS),
            (DISTANCES, distance_count, dialect.distance_symbols()),
        ] {
            if count > max {
                return Err(TableError::TooManySymbols(alphabet.name, count, max));
            }
        }

        let precode = read_precode(scan, precode_count)?;
        // Repeats may cross from one table into the other, so both are read as one list.
        let mut literals = read_lengths(scan, &precode, literal_count + distance_count)?;
        let distances = literals.split_off(literal_count);
        if literals[END_OF_BLOCK] == 0 {
            return Err(TableError::NoEndMark);
        }
        for (alphabet, lengths) in [(LITERALS, &literals), (DISTANCES, &distances)] {
            if let Some(complaint) = Fill::of(lengths).complaint() {
                return Err(TableError::NoPrefixCode(alphabet.name, complaint));
            }
        }
        Ok(Self { dialect, literals, distances })
    }

    /// Whether valid tables lie at a place.
    pub fn are_at(stream: &[u8], at: BitPos, dialect: Dialect) -> bool {
        Self::read(&mut Scanner::new(stream, at, &mut Lister::probing(0, 0)), dialect).is_ok()
    }

    pub fn tables(&self) -> Vec<CodeTable> {
        let (literals, distances) = self.dialect.alphabets();
        vec![
            CodeTable::canonical(literals, &self.literals),
            CodeTable::canonical(distances, &self.distances),
        ]
    }

    pub fn summary(&self) -> String {
        let used = |lengths: &[u8]| lengths.iter().filter(|&&length| length > 0).count();
        format!(
            "{} literal and length codes, {} distance codes",
            used(&self.literals),
            used(&self.distances)
        )
    }

    pub fn codes(self: Arc<Self>) -> Arc<Codes> {
        let dialect = self.dialect;
        let length = |symbol| {
            (FIRST_LENGTH..LITERAL_SYMBOLS).contains(&symbol).then(|| dialect.length_bucket(symbol))
        };
        let distance =
            |symbol| (symbol < dialect.distance_symbols()).then(|| distance_bucket(symbol));
        Arc::new(Codes {
            literals: Lookup::new(&self.literals, length),
            distances: Lookup::new(&self.distances, distance),
            lengths: self,
        })
    }
}

fn number<S: Sink>(
    scan: &mut Scanner<S>,
    bits: u64,
    bias: usize,
    name: &'static str,
) -> Result<usize, TableError> {
    if scan.bits_left() < bits {
        return Err(TableError::CutShort);
    }
    Ok(scan.number((BitOrder::LowFirst, bits), bias, Role::Table, name))
}

/// The code in which the other code lengths are written. It may have no gaps at all.
fn read_precode<S: Sink>(scan: &mut Scanner<S>, count: usize) -> Result<Lookup<128>, TableError> {
    let mut lengths = [0; PRECODE_ORDER.len()];
    for &symbol in &PRECODE_ORDER[..count] {
        lengths[symbol] = number(scan, 3, 0, "code-length code")? as u8;
    }
    match Fill::of(&lengths) {
        Fill::Complete => Ok(Lookup::new(&lengths, |symbol| Some(repeat_bucket(symbol)))),
        fill => Err(TableError::NoPrefixCode(
            "the table itself",
            fill.complaint().unwrap_or("are too few"),
        )),
    }
}

fn read_lengths<S: Sink>(
    scan: &mut Scanner<S>,
    precode: &Lookup<128>,
    count: usize,
) -> Result<Vec<u8>, TableError> {
    let mut lengths = Vec::with_capacity(count);
    while lengths.len() < count {
        let bits = scan.peek(BitOrder::LowFirst, scan.at(), 16);
        let code: DecodedCode = precode.decode(bits);
        if code.total_bits() > scan.bits_left() {
            return Err(TableError::CutShort);
        }
        let length = match code.symbol {
            0..16 => code.symbol as u8,
            16 => *lengths.last().ok_or(TableError::NothingToRepeat)?,
            _ => 0,
        };
        let times = code.value(bits);
        scan.field(code.total_bits(), Role::Table, "code length", || match times {
            1 => Meaning::Text(length.to_string()),
            _ => Meaning::Text(format!("{length}, {times} times")),
        });
        if lengths.len() + times > count {
            return Err(TableError::RepeatPastEnd);
        }
        lengths.extend(std::iter::repeat_n(length, times));
    }
    Ok(lengths)
}
