//! The sequences section of a block: three tables, and one stream for all three.
//!
//! A sequence is a count of literals, an offset and a length. All of its bits go to its match.

use std::sync::{Arc, LazyLock};

use super::backward::{Backward, bits_below, read_marker, take};
use super::fse::{State, Symbols, Table};
use crate::codec::read::{Scanner, Sink, Slice};
use crate::codec::{BitOrder, FaultCode, Flaw, Match, Meaning, Reuse, Role, Span};
use crate::text::{counted, grouped};

/// The three kinds of number, in the order of their tables.
pub(super) static NUMBERS: [Symbols; 3] = [
    Symbols {
        name: "literal counts",
        count: 36,
        most_accuracy: 9,
        values: count_values,
        label: |code| label("count", count_values(code)),
    },
    Symbols {
        name: "offsets",
        count: 32,
        most_accuracy: 8,
        values: |code| (1 << code, code as u8),
        label: |code| match code {
            0 => "repeat".into(),
            1 => "older repeat".into(),
            _ => label("dist", ((1 << code) - 3, code as u8)),
        },
    },
    Symbols {
        name: "lengths",
        count: 53,
        most_accuracy: 9,
        values: length_values,
        label: |code| label("len", length_values(code)),
    },
];
pub(super) const COUNTS: usize = 0;
pub(super) const OFFSETS: usize = 1;
pub(super) const LENGTHS: usize = 2;

/// The first codes stand for one value each. Each later one starts where the one before ends.
fn values(code: usize, (first, exact): (u32, usize), extra_bits: &[u8]) -> (u32, u8) {
    let Some(index) = code.checked_sub(exact) else { return (first + code as u32, 0) };
    let before: u32 = extra_bits[..index].iter().map(|bits| 1 << bits).sum();
    (first + exact as u32 + before, extra_bits[index])
}

fn count_values(code: usize) -> (u32, u8) {
    values(code, (0, 16), &[1, 1, 1, 1, 2, 2, 3, 3, 4, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16])
}

fn length_values(code: usize) -> (u32, u8) {
    values(code, (3, 32), &[1, 1, 1, 1, 2, 2, 3, 3, 4, 4, 5, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16])
}

fn label(name: &str, (base, extra_bits): (u32, u8)) -> String {
    match extra_bits {
        0 => format!("{name} {base}"),
        bits => format!("{name} {base}–{}", u64::from(base) + (1 << bits) - 1),
    }
}

/// The tables that the format sets, as runs of equal shares.
static PREDEFINED: LazyLock<[Arc<Table>; 3]> = LazyLock::new(|| {
    let table = |kind: usize, accuracy, runs: &[(i16, usize)]| {
        let shares: Vec<i16> = runs.iter().flat_map(|&(share, count)| vec![share; count]).collect();
        Arc::new(Table::new(&NUMBERS[kind], accuracy, &shares))
    };
    [
        table(
            COUNTS,
            6,
            &[(4, 1), (3, 1), (2, 11), (1, 3), (2, 9), (3, 1), (2, 1), (1, 5), (-1, 4)],
        ),
        table(OFFSETS, 5, &[(1, 6), (2, 3), (1, 15), (-1, 5)]),
        table(LENGTHS, 6, &[(1, 1), (4, 1), (3, 1), (2, 6), (1, 37), (-1, 7)]),
    ]
});

/// The last three offsets, the latest first. 0 stands for one that was lost.
#[derive(Clone, Copy, Debug, Hash)]
pub(super) struct Repeats(pub [usize; 3]);

impl Repeats {
    pub const FIRST: Self = Self([1, 4, 8]);
    pub const LOST: Self = Self([0; 3]);

    /// Which of the last offsets a stored one of 1 to 3 repeats, where 3 is the latest less one. Right
    /// after a match, the latest would only have made that one longer, so the ranks move on by one.
    #[inline(always)]
    fn rank(stored: usize, literals: usize) -> Option<usize> {
        (stored <= 3).then(|| stored - 1 + usize::from(literals == 0))
    }

    #[inline(always)]
    fn resolve(&mut self, stored: usize, literals: usize) -> usize {
        let [first, second, third] = self.0;
        self.0 = match Self::rank(stored, literals) {
            None => [stored - 3, first, second],
            Some(0) => self.0,
            Some(1) => [second, first, third],
            Some(2) => [third, first, second],
            Some(_) => [first.saturating_sub(1), first, second],
        };
        self.0[0]
    }
}

#[derive(Clone, Copy)]
pub(super) struct Sequence {
    pub literals: usize,
    pub copy: Match,
    stored_offset: usize,
}

/// Where the reading of the sequences stands.
#[derive(Clone, Copy, Hash)]
pub(super) struct Progress {
    pub bits: Backward,
    states: [usize; 3],
    pub left: usize,
    pub repeats: Repeats,
}

#[derive(Clone)]
pub(super) struct Tables([Arc<Table>; 3]);

/// Reads the section's header, its tables and its first states. `None` if it has no sequences.
/// `last` are the tables that were used last.
pub(super) fn read_header<S: Sink>(
    scan: &mut Scanner<S>,
    last: &mut [Option<Arc<Table>>; 3],
    repeats: Repeats,
) -> Result<Option<(Tables, Progress)>, Flaw> {
    const NAME: &str = "sequences header";
    const MODES: [&str; 4] = ["predefined", "one symbol", "described", "as before"];

    let count = read_count(scan)?;
    if count == 0 {
        if scan.bits_left() > 0 {
            return Err(Flaw::new(FaultCode::BadBlock, "bytes follow a count of no sequences"));
        }
        scan.structure(NAME, || "no sequences".into());
        return Ok(None);
    }
    scan.need(8, "the sequences header")?;
    let byte = scan.rest()[0];
    let mode = |kind: usize| usize::from(byte >> (6 - 2 * kind) & 3);
    scan.field(2, Role::Structure, "reserved", || Meaning::Opaque);
    for kind in [LENGTHS, OFFSETS, COUNTS] {
        scan.field(2, Role::Table, NUMBERS[kind].name, || Meaning::Text(MODES[mode(kind)].into()));
    }
    if byte & 3 != 0 {
        return Err(Flaw::new(FaultCode::BadBlock, "the tables' modes have a reserved bit set"));
    }
    scan.structure(NAME, || counted(count, "sequence"));

    let mut table = |kind: usize| {
        let table = read_table(scan, kind, mode(kind), last[kind].take())?;
        scan.sink.listings(|| table.listings());
        let name = ["count table", "offset table", "length table"][kind];
        scan.structure(name, || format!("{}, {}", MODES[mode(kind)], table.summary()));
        Ok::<_, Flaw>(Arc::clone(last[kind].insert(table)))
    };
    let tables = Tables([table(COUNTS)?, table(OFFSETS)?, table(LENGTHS)?]);
    let (bits, states) = tables.read_first_states(scan)?;
    Ok(Some((tables, Progress { bits, states, left: count, repeats })))
}

fn read_count<S: Sink>(scan: &mut Scanner<S>) -> Result<usize, Flaw> {
    let byte = |index: u64| scan.peek(BitOrder::LowFirst, scan.at() + 8 * index, 8) as usize;
    let (count, bits) = match byte(0) {
        first @ ..128 => (first, 8),
        first @ ..255 => ((first - 128) << 8 | byte(1), 16),
        _ => (0x7f00 + (byte(2) << 8 | byte(1)), 24),
    };
    scan.need(bits, "the sequences header")?;
    scan.field(bits, Role::Structure, "sequences", || Meaning::Text(grouped(count)));
    Ok(count)
}

fn read_table<S: Sink>(
    scan: &mut Scanner<S>,
    kind: usize,
    mode: usize,
    last: Option<Arc<Table>>,
) -> Result<Arc<Table>, Flaw> {
    let of = &NUMBERS[kind];
    match mode {
        0 => Ok(Arc::clone(&PREDEFINED[kind])),
        1 => {
            scan.need(8, "a table")?;
            let symbol = scan.number((BitOrder::LowFirst, 8), 0, Role::Table, "symbol");
            if symbol >= of.count {
                let reason = format!("the {} have no symbol {symbol}", of.name);
                return Err(Flaw::new(FaultCode::BadCodeTable, reason));
            }
            Ok(Table::of_one(of, symbol).into())
        }
        2 => Ok(Table::read(scan, of)?.into()),
        _ => last.ok_or_else(|| {
            let reason = format!("the {} use the last table, and there is none to use", of.name);
            Flaw::new(FaultCode::LostState, reason)
        }),
    }
}

impl Tables {
    fn read_first_states<S: Sink>(
        &self,
        scan: &mut Scanner<S>,
    ) -> Result<(Backward, [usize; 3]), Flaw> {
        let (mut bits, marker) =
            Backward::open(scan.stream, scan.at().byte()..scan.end().byte(), "sequences")?;
        let needed: u64 = self.0.iter().map(|table| u64::from(table.accuracy)).sum();
        if bits.left() < needed {
            return Err(Flaw::new(
                FaultCode::BadBlock,
                "the sequences end before their first states",
            ));
        }
        read_marker(scan, marker, "sequence stream", bits.left());
        let states = self.0.each_ref().map(|table| {
            let (state, span) = bits.number(scan.stream, table.accuracy).unwrap_or_default();
            scan.sink.field(span, Role::Control, table.of.name, || state_meaning(table, state));
            state
        });
        scan.place_backward(Span::between(bits.top, marker.start));
        scan.structure("first states", || format!("{states:?}"));
        Ok((bits, states))
    }

    /// The next sequence and the progress after it. `None` if the stream runs out.
    #[inline(always)]
    pub fn next(&self, stream: Slice, progress: Progress) -> Option<(Sequence, Progress)> {
        /// The most that the three states take together, and what one look at the stream gives.
        const STATE_BITS: u8 = 26;
        const WORD_BITS: u8 = 57;

        let Progress { mut bits, states, left, mut repeats } = progress;
        let [count, offset, length] =
            [COUNTS, OFFSETS, LENGTHS].map(|kind| self.0[kind].state(states[kind]));
        let top = stream.local(bits.top).0 as i64;
        let mut word = bits_below(stream.bytes, top);
        let value =
            |word: &mut u64, state: State| state.base as usize + take(word, state.extra_bits);
        let (stored_offset, copied) = (value(&mut word, offset), value(&mut word, length));
        let mut used = offset.extra_bits + length.extra_bits;
        if used + count.extra_bits + STATE_BITS > WORD_BITS {
            word = bits_below(stream.bytes, top - i64::from(used));
        }
        let literals = value(&mut word, count);
        used += count.extra_bits;

        let mut states = states;
        if left > 1 {
            for (kind, state) in [(COUNTS, count), (LENGTHS, length), (OFFSETS, offset)] {
                states[kind] = usize::from(state.next) + take(&mut word, state.state_bits);
                used += state.state_bits;
            }
        }
        bits.pass(used)?;
        let copy = Match::new(repeats.resolve(stored_offset, literals), copied);
        Some((
            Sequence { literals, copy, stored_offset },
            Progress { bits, states, left: left - 1, repeats },
        ))
    }

    /// Adds the fields of a sequence to the open item, given the progress before and after it.
    #[inline(always)]
    pub fn describe<S: Sink>(
        &self,
        scan: &mut Scanner<S>,
        sequence: Sequence,
        [before, after]: [&Progress; 2],
    ) {
        let rank = Repeats::rank(sequence.stored_offset, sequence.literals);
        let reuse = rank.map(|rank| match rank {
            3 => Reuse::Near { rank: 1, change: -1 },
            _ => Reuse::Same { rank: rank as u8 + 1 },
        });
        scan.sink.annotate(|extras| extras.reuse = reuse);

        let mut bits = before.bits;
        for (kind, role, name, value) in [
            (OFFSETS, Role::Distance, "distance", sequence.copy.distance()),
            (LENGTHS, Role::Length, "length", sequence.copy.length()),
            (COUNTS, Role::Control, "literals before", sequence.literals),
        ] {
            let (table, state) = (&self.0[kind], before.states[kind]);
            let span = bits.pass(table.state(state).extra_bits).unwrap_or_default();
            scan.sink.field(span, role, name, || match span.bits {
                _ if kind == OFFSETS && reuse.is_some() => Meaning::Text(format!(
                    "{}, {}",
                    grouped(value),
                    reuse.map_or(String::new(), Reuse::description)
                )),
                0 => Meaning::Text(format!("{}, by state {state} alone", grouped(value))),
                _ => Meaning::ExtraBits(value as u64),
            });
        }
        if after.left > 0 {
            for (kind, role, name) in [
                (COUNTS, Role::Control, "next count"),
                (LENGTHS, Role::Length, "next length"),
                (OFFSETS, Role::Distance, "next distance"),
            ] {
                let table = &self.0[kind];
                let span =
                    bits.pass(table.state(before.states[kind]).state_bits).unwrap_or_default();
                scan.sink.field(span, role, name, || state_meaning(table, after.states[kind]));
            }
        }
        scan.place_backward(Span::between(after.bits.top, before.bits.top));
    }
}

fn state_meaning(table: &Table, state: usize) -> Meaning {
    Meaning::Text(format!("state {state}, {}", table.label(state)))
}
