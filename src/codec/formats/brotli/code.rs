//! Brotli's prefix codes (section 3): reading their description, and decoding with them.

use super::{number, peek};
use crate::codec::prefix::{Fill, canonical_codes};
use crate::codec::read::{Parsed, Scanner, Sink};
use crate::codec::{Alphabet, CodeTable, FaultCode, Flaw, Meaning, Role};

const MOST_BITS: u32 = 15;
/// Codes of up to so many bits are looked up, and the rare longer ones are searched for.
const LOOKUP_BITS: u32 = 10;
/// The order in which the lengths of the code for code lengths come.
const LENGTH_ORDER: [usize; 18] = [1, 2, 3, 4, 0, 5, 17, 6, 16, 7, 8, 9, 10, 11, 12, 13, 14, 15];
const REPEAT_LAST: usize = 16;

/// A symbol above the length of its code.
#[derive(Clone, Copy)]
struct Entry(u16);

impl Entry {
    const LONG: Self = Self(u16::MAX);

    fn new(symbol: usize, bits: u32) -> Self {
        Self((symbol as u16) << 4 | bits as u16)
    }
}

pub(super) struct Code {
    /// Indexed by the next bits. It is only as large as the longest code needs.
    short: Vec<Entry>,
    /// Each longer code, left-aligned, in ascending order.
    long: Vec<(u16, Entry)>,
    lengths: Vec<u8>,
}

fn flaw(reason: &str) -> Flaw {
    Flaw::new(FaultCode::BadCodeTable, reason)
}

impl Code {
    /// A code of one symbol takes no bits.
    fn of_one(symbol: usize) -> Self {
        Self { short: vec![Entry::new(symbol, 0)], long: Vec::new(), lengths: Vec::new() }
    }

    /// The lengths must fill the code exactly.
    fn new(lengths: Vec<u8>) -> Self {
        let lookup_bits =
            lengths.iter().max().map_or(0, |&longest| LOOKUP_BITS.min(longest.into()));
        let (mut short, mut long) = (vec![Entry::LONG; 1 << lookup_bits], Vec::new());
        for (symbol, code) in
            canonical_codes(&lengths).enumerate().filter(|(_, code)| code.length > 0)
        {
            let entry = Entry::new(symbol, code.length);
            if code.length <= lookup_bits {
                let slots = short[code.reversed().bits as usize..].iter_mut();
                slots.step_by(1 << code.length).for_each(|slot| *slot = entry);
            } else {
                long.push(((code.bits << (MOST_BITS - code.length)) as u16, entry));
            }
        }
        long.sort_unstable_by_key(|&(code, _)| code);
        Self { short, long, lengths }
    }

    /// Reads a code for so many symbols, as fields of the open item.
    pub fn read<S: Sink>(scan: &mut Scanner<S>, symbols: usize) -> Result<Self, Flaw> {
        const SIMPLE: usize = 1;

        scan.need(2, "a code")?;
        let skipped = peek(scan, 2);
        scan.field(2, Role::Table, "form", || match skipped {
            SIMPLE => Meaning::Text("a short list".into()),
            _ => Meaning::Text(format!("lengths, {skipped} left out")),
        });
        if skipped == SIMPLE {
            return read_simple(scan, symbols);
        }
        let length_code = read_length_code(scan, skipped)?;
        read_lengths(scan, &length_code, symbols).map(Self::new)
    }

    /// The symbol that some bits start with, and how many of them it takes.
    #[inline(always)]
    pub fn decode(&self, bits: u64) -> (usize, u64) {
        let mut entry = self.short[bits as usize & (self.short.len() - 1)];
        if entry.0 == Entry::LONG.0 {
            entry = self.decode_long(bits);
        }
        ((entry.0 >> 4).into(), (entry.0 & 15).into())
    }

    #[cold]
    fn decode_long(&self, bits: u64) -> Entry {
        let wanted = (bits as u16).reverse_bits() >> 1;
        self.long[self.long.partition_point(|&(code, _)| code <= wanted) - 1].1
    }

    /// Reads a symbol as a field of the open item.
    #[inline(always)]
    pub fn read_symbol<S: Sink>(
        &self,
        scan: &mut Scanner<S>,
        (role, name): (Role, &'static str),
        meaning: impl FnOnce(usize) -> Meaning,
    ) -> Parsed<usize> {
        let (symbol, bits) = self.decode(peek(scan, MOST_BITS.into()) as u64);
        scan.need(bits, "a code")?;
        scan.field_of_any_size(bits, role, name, || meaning(symbol));
        Ok(symbol)
    }

    pub fn symbols(&self) -> usize {
        self.lengths.iter().filter(|&&length| length > 0).count().max(1)
    }

    pub fn table(&self, alphabet: Alphabet) -> CodeTable {
        let mut table = CodeTable::canonical(alphabet, &self.lengths);
        if table.codes.is_empty() {
            table.codes.push((self.decode(0).0 as u16, Default::default()));
        }
        table
    }
}

/// One to four symbols, whose lengths follow from how many they are.
fn read_simple<S: Sink>(scan: &mut Scanner<S>, symbols: usize) -> Result<Code, Flaw> {
    let count = number(scan, 2, 1, Role::Table, "symbols")?;
    let (width, mut listed) = (u64::from((symbols - 1).ilog2()) + 1, Vec::new());
    for _ in 0..count {
        let symbol = number(scan, width, 0, Role::Table, "symbol")?;
        if symbol >= symbols || listed.contains(&symbol) {
            return Err(flaw("a code lists a symbol twice, or one that does not exist"));
        }
        listed.push(symbol);
    }
    let shape: &[u8] = match count {
        1 => return Ok(Code::of_one(listed[0])),
        2 => &[1, 1],
        3 => &[1, 2, 2],
        _ if super::flag(scan, Role::Table, "uneven")? => &[1, 2, 3, 3],
        _ => &[2, 2, 2, 2],
    };
    let mut lengths = vec![0; symbols];
    listed.into_iter().zip(shape).for_each(|(symbol, &length)| lengths[symbol] = length);
    Ok(Code::new(lengths))
}

/// The code in which the other code lengths are written. Its own are in a fixed one.
fn read_length_code<S: Sink>(scan: &mut Scanner<S>, skipped: usize) -> Result<Code, Flaw> {
    const FULL: u32 = 32;

    let (mut lengths, mut filled) = (vec![0; LENGTH_ORDER.len()], 0);
    for &symbol in &LENGTH_ORDER[skipped..] {
        let (length, bits) = match peek(scan, 4) {
            0b0111 => (1, 4),
            0b1111 => (5, 4),
            next => [(0, 2), (4, 2), (3, 2), (2, 3)][next & 3],
        };
        scan.need(bits, "a code")?;
        scan.field(bits, Role::Table, "code-length code", || {
            Meaning::Text(format!("{length} for {symbol}"))
        });
        lengths[symbol] = length;
        filled += (FULL >> length) % FULL;
        if filled >= FULL {
            break;
        }
    }
    let mut used = (0..lengths.len()).filter(|&symbol| lengths[symbol] > 0);
    match (used.next(), used.next()) {
        (Some(only), None) => Ok(Code::of_one(only)),
        _ if filled == FULL => Ok(Code::new(lengths)),
        _ => Err(flaw("the lengths of the code for code lengths do not fill it exactly")),
    }
}

/// They end once the code is full. Repeats in a row do not add up: each is a further digit of one count.
fn read_lengths<S: Sink>(
    scan: &mut Scanner<S>,
    length_code: &Code,
    symbols: usize,
) -> Result<Vec<u8>, Flaw> {
    const FULL: usize = 1 << MOST_BITS;

    let (mut lengths, mut filled, mut last_used) = (Vec::with_capacity(symbols), 0, 8);
    let (mut last_symbol, mut repeated) = (0, 0usize);
    while lengths.len() < symbols && filled < FULL {
        let symbol =
            length_code.read_symbol(scan, (Role::Table, "code length"), |symbol| match symbol {
                ..REPEAT_LAST => Meaning::Text(symbol.to_string()),
                REPEAT_LAST => Meaning::Text("the last again".into()),
                _ => Meaning::Text("zeros".into()),
            })?;
        let (mut length, mut times) = (symbol as u8, 1);
        if symbol >= REPEAT_LAST {
            let digit_bits = symbol - REPEAT_LAST + 2;
            let so_far = if symbol == last_symbol { repeated } else { 0 };
            let digit = number(scan, digit_bits as u64, 3, Role::Table, "repeat")?;
            repeated = (so_far.saturating_sub(2) << digit_bits) + digit;
            (length, times) =
                (if symbol == REPEAT_LAST { last_used } else { 0 }, repeated - so_far);
        }
        if times > symbols - lengths.len() {
            return Err(flaw("a repeat runs past the last symbol"));
        }
        lengths.resize(lengths.len() + times, length);
        if length > 0 {
            (last_used, filled) = (length, filled + times * (FULL >> length));
        }
        last_symbol = symbol;
    }
    match Fill::of(&lengths) {
        Fill::Complete => Ok(lengths),
        fill => {
            Err(flaw(&format!("the code lengths {}", fill.complaint().unwrap_or("are too few"))))
        }
    }
}

/// The values that a symbol stands for, where each starts after the one before.
#[derive(Clone, Copy)]
pub(super) struct Bucket {
    pub base: usize,
    pub extra_bits: u64,
}

impl Bucket {
    pub const fn row<const N: usize>(mut base: usize, extra_bits: [u64; N]) -> [Self; N] {
        let (mut row, mut index) = ([Self { base, extra_bits: 0 }; N], 0);
        while index < N {
            row[index] = Self { base, extra_bits: extra_bits[index] };
            base += 1 << extra_bits[index];
            index += 1;
        }
        row
    }

    pub fn label(self) -> String {
        match self.extra_bits {
            0 => self.base.to_string(),
            bits => format!("{}–{}", self.base, self.base + (1 << bits) - 1),
        }
    }
}
