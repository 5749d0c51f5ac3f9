//! The Huffman code of a block's literals. It is given as weights: the heavier, the shorter the code.

use super::backward::{Backward, bits_below};
use super::fse::{Symbols, Table};
use crate::codec::prefix::Code;
use crate::codec::read::{Scanner, Sink};
use crate::codec::{Alphabet, BitOrder, BitPos, CodeTable, FaultCode, Flaw, Item, Meaning, Role};
use crate::text::{counted, quoted_byte};

const MOST_BITS: u32 = 11;
const MOST_WEIGHTS: usize = 255;

pub(super) const LITERALS: Alphabet = Alphabet::new(
    "literals",
    |symbol| quoted_byte(symbol as u8),
    |item: &Item| item.literal().map(usize::from),
);

static WEIGHTS: Symbols = Symbols {
    name: "weights",
    count: MOST_BITS as usize + 1,
    most_accuracy: 6,
    values: |weight| (weight as u32, 0),
    label: |weight| format!("weight {weight}"),
};

#[derive(Clone, Copy, Default)]
pub(super) struct Decoded {
    pub value: u8,
    pub bits: u8,
}

pub(super) struct Huffman {
    /// Indexed by the next bits of a stream.
    lookup: [Decoded; 1 << MOST_BITS],
}

fn flaw(what: &str) -> Flaw {
    Flaw::new(FaultCode::BadCodeTable, format!("the weights of the literals {what}"))
}

impl Huffman {
    /// Reads the weights as fields of the open item.
    pub fn read<S: Sink>(scan: &mut Scanner<S>) -> Result<Self, Flaw> {
        const FIRST_DIRECT: usize = 128;

        scan.need(8, "the Huffman table")?;
        let header = usize::from(scan.rest()[0]);
        let weights = if header < FIRST_DIRECT {
            let form = || Meaning::Text(format!("{} of FSE", counted(header, "byte")));
            scan.field(8, Role::Table, "weights", form);
            scan.need(8 * header as u64, "the Huffman table")?;
            let end = scan.at().byte() + header;
            scan.within(end, |scan| read_coded_weights(scan, end))?
        } else {
            let count = header + 1 - FIRST_DIRECT;
            scan.field(8, Role::Table, "weights", || {
                Meaning::Text(format!("{count}, of 4 bits each"))
            });
            read_direct_weights(scan, count)?
        };
        Self::of_weights(weights)
    }

    /// The last symbol's weight is not stored. It is what fills the code.
    fn of_weights(mut weights: Vec<u8>) -> Result<Self, Flaw> {
        let share = |&weight: &u8| (1u32 << weight) >> 1;
        let total: u32 = weights.iter().map(share).sum();
        let longest = total.checked_ilog2().ok_or_else(|| flaw("are all 0"))? + 1;
        let rest = (1 << longest) - total;
        if longest > MOST_BITS {
            return Err(flaw("ask for a code of more than 11 bits"));
        }
        weights.push(rest.ilog2() as u8 + 1);
        if !rest.is_power_of_two() || !weights.contains(&1) {
            return Err(flaw("leave a gap that no last weight fills"));
        }

        let mut symbols: Vec<(u8, u8)> = weights.into_iter().zip(0..=u8::MAX).collect();
        symbols.sort_unstable();
        let (mut lookup, mut filled) = ([Decoded::default(); 1 << MOST_BITS], 0);
        for (weight, value) in symbols.into_iter().filter(|&(weight, _)| weight > 0) {
            let bits = longest + 1 - u32::from(weight);
            let slots = 1 << (MOST_BITS - bits);
            lookup[filled..filled + slots].fill(Decoded { value, bits: bits as u8 });
            filled += slots;
        }
        Ok(Self { lookup })
    }

    /// The literal that a word starts with.
    #[inline(always)]
    pub fn decode(&self, word: u64) -> Decoded {
        self.lookup[(word >> (u64::BITS - MOST_BITS)) as usize]
    }

    pub fn table(&self) -> CodeTable {
        let (mut codes, mut slot) = (Vec::new(), 0);
        while let Some(&Decoded { value, bits }) = self.lookup.get(slot) {
            let unused_bits = MOST_BITS - u32::from(bits);
            codes.push((
                value.into(),
                Code { bits: slot as u64 >> unused_bits, length: bits.into() },
            ));
            slot += 1 << unused_bits;
        }
        codes.sort_unstable_by_key(|&(symbol, _)| symbol);
        CodeTable { alphabet: LITERALS, codes }
    }

    /// Fills each part from the stream whose top is given for it, and returns where the tops are then.
    ///
    /// The streams take turns, so that the processor works on all of them at once.
    pub fn decode_all<const N: usize>(
        &self,
        bytes: &[u8],
        mut tops: [i64; N],
        mut parts: [&mut [u8]; N],
    ) -> [i64; N] {
        /// So many codes fit in what one look at a stream gives.
        const GROUP: usize = 5;

        let fill = |top: &mut i64, group: &mut [u8]| {
            let mut word = bits_below(bytes, *top);
            for slot in group {
                let Decoded { value, bits } = self.decode(word);
                (*slot, word, *top) = (value, word << bits, *top - i64::from(bits));
            }
        };
        let shared = parts.iter().map(|part| part.len()).min().unwrap_or(0) / GROUP * GROUP;
        for start in (0..shared).step_by(GROUP) {
            for (top, part) in tops.iter_mut().zip(&mut parts) {
                fill(top, &mut part[start..start + GROUP]);
            }
        }
        for (top, part) in tops.iter_mut().zip(parts) {
            part[shared..].chunks_mut(GROUP).for_each(|group| fill(top, group));
        }
        tops
    }
}

/// Two to a byte, the first in the high half.
fn read_direct_weights<S: Sink>(scan: &mut Scanner<S>, count: usize) -> Result<Vec<u8>, Flaw> {
    scan.need(8 * count.div_ceil(2) as u64, "the Huffman table")?;
    let mut weights = Vec::with_capacity(count + 1);
    while weights.len() < count {
        let byte = scan.peek(BitOrder::LowFirst, scan.at(), 8) as u8;
        let first = quoted_byte(weights.len() as u8);
        let meaning = || Meaning::Text(format!("{} and {}, from {first} on", byte >> 4, byte & 15));
        scan.field(8, Role::Table, "two weights", meaning);
        weights.extend([byte >> 4, byte & 15]);
    }
    weights.truncate(count);
    Ok(weights)
}

/// Two states take turns in one stream, until that runs out.
fn read_coded_weights<S: Sink>(scan: &mut Scanner<S>, end: usize) -> Result<Vec<u8>, Flaw> {
    let (table, stream) = (Table::read(scan, &WEIGHTS)?, scan.stream);
    let (mut bits, _) = Backward::open(stream, scan.at().byte()..end, "weights")?;
    let mut number = |count: u8| bits.number(stream, count).map(|(value, _)| value);
    let (Some(mut own), Some(mut other)) = (number(table.accuracy), number(table.accuracy)) else {
        return Err(flaw("end before their first states"));
    };
    let mut weights = Vec::new();
    loop {
        if weights.len() + 2 > MOST_WEIGHTS {
            return Err(flaw("are more than 255"));
        }
        let state = table.state(own);
        weights.push(state.base as u8);
        let Some(step) = number(state.state_bits) else { break };
        (own, other) = (other, usize::from(state.next) + step);
    }
    weights.push(table.state(other).base as u8);
    let count = weights.len();
    scan.field(BitPos::of_byte(end) - scan.at(), Role::Table, "coded weights", || {
        Meaning::Text(format!("{count}, read backwards"))
    });
    Ok(weights)
}
