//! Finite State Entropy: a table of states, each of which stands for a symbol and says how to get
//! to the next. A symbol has as many states as its share of the table.

use crate::codec::read::{Scanner, Sink};
use crate::codec::{BitOrder, FaultCode, Flaw, Listing, Meaning, Role};
use crate::text::counted;

/// No table has more states.
pub(super) const MOST_STATES: usize = 512;
/// The share of a symbol that is rarer than one state. It gets one all the same.
const BELOW_ONE: i16 = -1;

/// What a table's symbols stand for.
pub(super) struct Symbols {
    pub name: &'static str,
    pub count: usize,
    pub most_accuracy: u8,
    /// The least value of a symbol, and how many extra bits add to it.
    pub values: fn(usize) -> (u32, u8),
    pub label: fn(usize) -> String,
}

#[derive(Clone, Copy, Default)]
pub(super) struct State {
    pub base: u32,
    pub extra_bits: u8,
    /// The next state is `next` and a number of so many bits.
    pub state_bits: u8,
    pub next: u16,
}

pub(super) struct Table {
    pub of: &'static Symbols,
    /// It has 2 to this power of states.
    pub accuracy: u8,
    pub states: [State; MOST_STATES],
    symbols: Vec<u8>,
}

impl Table {
    /// One state, which takes no bits.
    pub fn of_one(of: &'static Symbols, symbol: usize) -> Self {
        let mut shares = vec![0; symbol + 1];
        shares[symbol] = 1;
        Self::new(of, 0, &shares)
    }

    /// The shares must add up to the number of states.
    pub fn new(of: &'static Symbols, accuracy: u8, shares: &[i16]) -> Self {
        let symbols = spread(1 << accuracy, shares);
        let mut ranks: Vec<u16> = shares.iter().map(|share| share.unsigned_abs()).collect();
        let mut states = [State::default(); MOST_STATES];
        for (state, &symbol) in states.iter_mut().zip(&symbols) {
            let rank = &mut ranks[usize::from(symbol)];
            let state_bits = accuracy - rank.ilog2() as u8;
            let (base, extra_bits) = (of.values)(symbol.into());
            let next = (*rank << state_bits) - (1 << accuracy);
            *state = State { base, extra_bits, state_bits, next };
            *rank += 1;
        }
        Self { of, accuracy, states, symbols }
    }

    /// Reads a table's description as fields of the open item.
    pub fn read<S: Sink>(scan: &mut Scanner<S>, of: &'static Symbols) -> Result<Self, Flaw> {
        const LEAST_ACCURACY: usize = 5;

        let flaw = |what: String| {
            Flaw::new(FaultCode::BadCodeTable, format!("the table of {} {what}", of.name))
        };
        scan.need(4, "a table")?;
        let accuracy =
            scan.number((BitOrder::LowFirst, 4), LEAST_ACCURACY, Role::Table, "accuracy") as u8;
        if accuracy > of.most_accuracy {
            return Err(flaw(format!("has accuracy {accuracy}; the most is {}", of.most_accuracy)));
        }
        let (mut shares, mut left) = (Vec::new(), 1u64 << accuracy);
        while left > 0 {
            if shares.len() >= of.count {
                return Err(flaw(format!("has more than its {} symbols", of.count)));
            }
            let share = read_share(scan, left, || (of.label)(shares.len()))?;
            left -= u64::from(share.unsigned_abs());
            shares.push(share);
            if share == 0 {
                let unused = read_unused(scan, of.count)?;
                shares.resize(shares.len() + unused, 0);
            }
        }
        let padding = scan.at().aligned() - scan.at();
        scan.field(padding, Role::Table, "padding", || Meaning::Opaque);
        Ok(Self::new(of, accuracy, &shares))
    }

    #[inline(always)]
    pub fn state(&self, index: usize) -> State {
        self.states[index % MOST_STATES]
    }

    pub fn label(&self, state: usize) -> String {
        (self.of.label)(self.symbols[state].into())
    }

    pub fn summary(&self) -> String {
        let mut used = self.symbols.clone();
        used.sort_unstable();
        used.dedup();
        format!("{} for {}", counted(self.symbols.len(), "state"), counted(used.len(), "symbol"))
    }

    /// Each symbol's share and cost, and then each state.
    pub fn listings(&self) -> Vec<Listing> {
        let size = self.symbols.len();
        let share = |symbol: usize| {
            let states = self.symbols.iter().filter(|&&other| usize::from(other) == symbol).count();
            let bits = (size as f64 / states as f64).log2();
            (states > 0)
                .then(|| vec![(self.of.label)(symbol), states.to_string(), format!("{bits:.1}")])
        };
        let state = |index: usize| {
            let State { state_bits, next, .. } = self.states[index];
            vec![index.to_string(), self.label(index), format!("{next} + {state_bits} bits")]
        };
        vec![
            Listing {
                title: format!(
                    "The {}, their states of {size}, and about their bits",
                    self.of.name
                ),
                entries: (0..self.of.count).filter_map(share).collect(),
            },
            Listing {
                title: "Each state, its symbol, and how the next is found".into(),
                entries: (0..size).map(state).collect(),
            },
        ]
    }
}

/// The symbol of each state. The rarest come last, and the others are scattered before them.
fn spread(size: usize, shares: &[i16]) -> Vec<u8> {
    let (mut symbols, mut free) = (vec![0; size], size);
    for (symbol, _) in (0..).zip(shares).filter(|&(_, &share)| share == BELOW_ONE) {
        free -= 1;
        symbols[free] = symbol;
    }
    let step = size / 2 + size / 8 + 3;
    let mut places = (0..size).map(|turn| turn * step % size).filter(|&place| place < free);
    for (symbol, &share) in (0..).zip(shares) {
        for place in places.by_ref().take(share.max(0) as usize) {
            symbols[place] = symbol;
        }
    }
    symbols
}

/// A share has one of `left + 2` values, of which the smallest take a bit less.
fn read_share<S: Sink>(
    scan: &mut Scanner<S>,
    left: u64,
    label: impl FnOnce() -> String,
) -> Result<i16, Flaw> {
    let short_bits = u64::from((left + 1).ilog2());
    let short_values = (2 << short_bits) - (left + 2);
    let low = scan.peek(BitOrder::LowFirst, scan.at(), short_bits);
    let (value, bits) = match scan.peek(BitOrder::LowFirst, scan.at(), short_bits + 1) {
        _ if low < short_values => (low, short_bits),
        long if long == low => (long, short_bits + 1),
        long => (long - short_values, short_bits + 1),
    };
    scan.need(bits, "a table")?;
    let share = value as i16 - 1;
    scan.field(bits, Role::Table, "share", || match share {
        BELOW_ONE => Meaning::Text(format!("less than 1 for {}", label())),
        _ => Meaning::Text(format!("{share} for {}", label())),
    });
    Ok(share)
}

/// After a share of 0: how many more symbols have none. It stops counting beyond `most`.
fn read_unused<S: Sink>(scan: &mut Scanner<S>, most: usize) -> Result<usize, Flaw> {
    let mut unused = 0;
    loop {
        scan.need(2, "a table")?;
        let more = scan.number((BitOrder::LowFirst, 2), 0, Role::Table, "more without a share");
        unused += more;
        if more < 3 || unused > most {
            return Ok(unused);
        }
    }
}
