//! LZMA's model: the probabilities, and the decisions that make up a token.

use std::fmt;

use super::range::{Coder, EVEN, Probability, RangeDecoder};
use crate::codec::{Match, Reuse};

/// They sum up the kinds of the last few tokens.
const STATES: usize = 12;
/// From this state on, the last token was a copy.
const AFTER_COPY: usize = 7;
const MOST_PLACES: usize = 16;
const SHORTEST_MATCH: usize = 2;
const END_MARK: usize = u32::MAX as usize;

/// What the probabilities depend on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Properties {
    /// For a literal: so many high bits of the byte before it, and low bits of its position.
    pub context_bits: u32,
    pub literal_place_bits: u32,
    /// For all else: so many low bits of the position.
    pub place_bits: u32,
}

impl Properties {
    pub fn of(byte: u8) -> Option<Self> {
        let byte = u32::from(byte);
        (byte < 9 * 5 * 5).then_some(Self {
            context_bits: byte % 9,
            literal_place_bits: byte / 9 % 5,
            place_bits: byte / 45,
        })
    }

    pub fn literal_bits(self) -> u32 {
        self.context_bits + self.literal_place_bits
    }
}

impl fmt::Display for Properties {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            out,
            "lc {}, lp {}, pb {}",
            self.context_bits, self.literal_place_bits, self.place_bits
        )
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Packet {
    Literal(u8),
    Copy(Match, Option<Reuse>),
    EndMark,
}

#[derive(Clone)]
struct Lengths {
    is_longer: [Probability; 2],
    short: [[Probability; 8]; MOST_PLACES],
    middle: [[Probability; 8]; MOST_PLACES],
    long: [Probability; 256],
}

impl Lengths {
    const EVEN: Self = Self {
        is_longer: [EVEN; 2],
        short: [[EVEN; 8]; MOST_PLACES],
        middle: [[EVEN; 8]; MOST_PLACES],
        long: [EVEN; 256],
    };

    #[inline(always)]
    fn read(&mut self, decoder: &mut RangeDecoder, place: usize) -> usize {
        SHORTEST_MATCH
            + if !decoder.choice(&mut self.is_longer[0]) {
                decoder.tree(&mut self.short[place])
            } else if !decoder.choice(&mut self.is_longer[1]) {
                8 + decoder.tree(&mut self.middle[place])
            } else {
                16 + decoder.tree(&mut self.long)
            }
    }
}

#[derive(Clone)]
pub(super) struct Model {
    pub properties: Properties,
    state: usize,
    /// The last four distances, the latest first.
    distances: [usize; 4],
    is_copy: [[Probability; MOST_PLACES]; STATES],
    is_repeat: [Probability; STATES],
    /// Whether a repeat goes past the first, the second and the third of the distances.
    is_older: [[Probability; 3]; STATES],
    is_long_repeat: [[Probability; MOST_PLACES]; STATES],
    lengths: Lengths,
    repeat_lengths: Lengths,
    slots: [[Probability; 64]; 4],
    near_digits: [Probability; 128],
    lowest_digits: [Probability; 16],
    literals: Vec<[Probability; 0x300]>,
}

impl Model {
    pub fn new(properties: Properties) -> Box<Self> {
        Box::new(Self {
            properties,
            state: 0,
            distances: [1; 4],
            is_copy: [[EVEN; MOST_PLACES]; STATES],
            is_repeat: [EVEN; STATES],
            is_older: [[EVEN; 3]; STATES],
            is_long_repeat: [[EVEN; MOST_PLACES]; STATES],
            lengths: Lengths::EVEN,
            repeat_lengths: Lengths::EVEN,
            slots: [[EVEN; 64]; 4],
            near_digits: [EVEN; 128],
            lowest_digits: [EVEN; 16],
            literals: vec![[EVEN; 0x300]; 1 << properties.literal_bits()],
        })
    }

    /// A copy of it is kept for every so many items, which comes to three bytes for each.
    pub fn page_items(&self) -> u64 {
        (size_of::<Self>() + size_of_val(&self.literals[..])) as u64 / 3
    }

    /// Reads the token at a position of the output. `byte_back` gives the byte at a distance, and
    /// `mark` is told the coder after the token's kind, and after its length if a distance follows.
    #[inline(always)]
    pub fn read(
        &mut self,
        decoder: &mut RangeDecoder,
        position: usize,
        byte_back: impl Fn(usize) -> u8,
        mut mark: impl FnMut(Coder),
    ) -> Packet {
        let state = self.state % STATES;
        let place = position & ((1 << self.properties.place_bits) - 1) & (MOST_PLACES - 1);
        if !decoder.choice(&mut self.is_copy[state][place]) {
            mark(decoder.coder);
            self.state = [0, 0, 0, 0, 1, 2, 3, 4, 5, 6, 4, 5][state];
            return Packet::Literal(self.read_literal(decoder, position, state, byte_back));
        }
        let after = |literal: usize, copy: usize| if state < AFTER_COPY { literal } else { copy };
        let [first, second, third, fourth] = self.distances;
        if !decoder.choice(&mut self.is_repeat[state]) {
            mark(decoder.coder);
            let length = self.lengths.read(decoder, place);
            mark(decoder.coder);
            let stored = self.read_distance(decoder, length);
            if stored == END_MARK {
                return Packet::EndMark;
            }
            (self.state, self.distances) = (after(7, 10), [stored + 1, first, second, third]);
            return Packet::Copy(Match::new(stored + 1, length), None);
        }

        let is_older = &mut self.is_older[state];
        let rank;
        (rank, self.distances) = if !decoder.choice(&mut is_older[0]) {
            if !decoder.choice(&mut self.is_long_repeat[state][place]) {
                self.state = after(9, 11);
                return Packet::Copy(Match::new(first, 1), Some(Reuse::Short));
            }
            (1, self.distances)
        } else if !decoder.choice(&mut is_older[1]) {
            (2, [second, first, third, fourth])
        } else if !decoder.choice(&mut is_older[2]) {
            (3, [third, first, second, fourth])
        } else {
            (4, [fourth, first, second, third])
        };
        mark(decoder.coder);
        self.state = after(8, 11);
        let length = self.repeat_lengths.read(decoder, place);
        Packet::Copy(Match::new(self.distances[0], length), Some(Reuse::Same { rank }))
    }

    /// After a copy, the byte that it would have copied next is a guide, for as long as the two agree.
    #[inline(always)]
    fn read_literal(
        &mut self,
        decoder: &mut RangeDecoder,
        position: usize,
        state: usize,
        byte_back: impl Fn(usize) -> u8,
    ) -> u8 {
        let Properties { context_bits, literal_place_bits, .. } = self.properties;
        let before = if position == 0 { 0 } else { usize::from(byte_back(1)) };
        let place = position & ((1 << literal_place_bits) - 1);
        let probabilities =
            &mut self.literals[place << context_bits | before >> (8 - context_bits)];
        let mut node = 1;
        if state < AFTER_COPY {
            for _ in 0..8 {
                node = node << 1 | decoder.digit(&mut probabilities[node & 0xff]);
            }
            return node as u8;
        }
        let (mut guide, mut agreement) = (usize::from(byte_back(self.distances[0])), 0x100);
        for _ in 0..8 {
            guide <<= 1;
            let expected = guide & agreement;
            let digit = decoder.digit(&mut probabilities[agreement + expected + (node & 0xff)]);
            node = node << 1 | digit;
            agreement &= !(expected ^ digit << 8);
        }
        node as u8
    }

    /// The distance less one. Its slot gives its two highest digits, and how many there are.
    #[inline(always)]
    fn read_distance(&mut self, decoder: &mut RangeDecoder, length: usize) -> usize {
        const FIRST_FAR_SLOT: usize = 14;

        let slot = decoder.tree(&mut self.slots[(length - SHORTEST_MATCH).min(3)]);
        if slot < 4 {
            return slot;
        }
        let digits = slot as u32 / 2 - 1;
        let base = (2 | slot & 1) << digits;
        if slot < FIRST_FAR_SLOT {
            return base + decoder.reverse_tree(&mut self.near_digits[base - slot..], digits);
        }
        let middle = decoder.direct(digits - 4) << 4;
        base + middle + decoder.reverse_tree(&mut self.lowest_digits, 4)
    }
}
