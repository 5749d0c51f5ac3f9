//! The commands of a compressed meta-block (section 9.3): each some literals, and a copy or a word.

use std::sync::Arc;

use super::context::{DISTANCE_CONTEXTS, LITERAL_CONTEXTS, MODES};
use super::switches::Switches;
use super::tables::{
    COMMANDS, DISTANCES, FIRST_WITH_DISTANCE, LITERALS, REUSE_SYMBOLS, Tables, command_buckets,
    reuse_of,
};
use super::words::{MOST_BYTES, Word};
use super::{Window, peek};
use crate::codec::formats::framing::Outcome;
use crate::codec::read::{Parsed, Scanner, Sink};
use crate::codec::{
    BitOrder, BitPos, FaultCode, Flaw, Kind, Match, Meaning, Reuse, Role, Span, Token,
};
use crate::text::counted;

#[derive(Clone)]
pub(super) struct Commands {
    tables: Arc<Tables>,
    /// Those of literals, commands and distances.
    switches: [Switches; 3],
    /// Where the output ends.
    end: usize,
    /// From when its bits are passed until an item takes them.
    command: Option<Command>,
    literals_left: usize,
}

#[derive(Clone, Copy)]
struct Command {
    at: BitPos,
    code: usize,
    symbol: usize,
    /// Those of its code, of the count of literals, and of the length.
    bits: [u64; 3],
    literals: usize,
    length: usize,
}

impl Commands {
    /// Reads the tables of a meta-block that makes so many bytes.
    pub fn open<S: Sink>(scan: &mut Scanner<S>, size: usize) -> Result<Self, Flaw> {
        let mut read = |noun| Switches::read(scan, noun);
        let switches = [read("literal")?, read("command")?, read("distance")?];
        let tables = Tables::read(scan, &switches)?.into();
        Ok(Self {
            tables,
            switches,
            end: scan.sink.offset() + size,
            command: None,
            literals_left: 0,
        })
    }

    pub fn advance<S: Sink>(
        &mut self,
        scan: &mut Scanner<S>,
        window: &mut Window,
    ) -> Result<Outcome, Flaw> {
        let outcome = self.read_on(scan, window);
        if outcome.is_err() {
            self.take_command(scan);
        }
        outcome
    }

    #[inline(always)]
    fn read_on<S: Sink>(
        &mut self,
        scan: &mut Scanner<S>,
        window: &mut Window,
    ) -> Result<Outcome, Flaw> {
        loop {
            if self.command.is_none() && scan.sink.offset() < self.end {
                self.read_command(scan)?;
            }
            if self.literals_left > 0 {
                self.read_literals(scan)?;
            } else if let Some(command) = self.command.filter(|_| scan.sink.offset() < self.end) {
                self.read_copy(scan, command, window)?;
            } else {
                let is_unused = self.command.is_some();
                self.take_command(scan);
                let note = if is_unused {
                    "the last command's literals fill it, so its copy is left out"
                } else {
                    ""
                };
                scan.structure(Kind::END_OF_BLOCK, || note.into());
                return Ok(Outcome::Finished);
            }
            if !scan.sink.wants_more() {
                return Ok(Outcome::Reading);
            }
        }
    }

    #[inline(always)]
    fn read_command<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Result<(), Flaw> {
        self.switches[1].count_one(scan)?;
        let (at, code) = (scan.at(), self.switches[1].current);
        let (symbol, code_bits) = self.tables.commands[code].decode(peek(scan, 15) as u64);
        let (count, length) = command_buckets(symbol);
        let bits = [code_bits, count.extra_bits, length.extra_bits];
        scan.need(bits.iter().sum(), "a command")?;
        let extra = scan.peek(BitOrder::LowFirst, at + code_bits, bits[1] + bits[2]) as usize;
        let literals = count.base + (extra & ((1 << bits[1]) - 1));
        let length = length.base + (extra >> bits[1]);
        scan.continue_at(at + bits.iter().sum());
        (self.command, self.literals_left) =
            (Some(Command { at, code, symbol, bits, literals, length }), literals);
        if literals > self.end - scan.sink.offset() {
            let reason = format!(
                "a command has {}, which pass the meta-block's size",
                counted(literals, "literal")
            );
            return Err(Flaw::new(FaultCode::BadBlock, reason));
        }
        Ok(())
    }

    /// Adds the command's bits to the open item. If they come right before it, it starts with them.
    #[inline(always)]
    fn take_command<S: Sink>(&mut self, scan: &mut Scanner<S>) {
        let Some(Command { mut at, code, symbol, bits, literals, length }) = self.command.take()
        else {
            return;
        };
        let is_adjacent = scan.span().bits == 0 && at + bits.iter().sum() == scan.at();
        if is_adjacent {
            scan.sink.covers(Span::between(at, scan.at()));
            scan.continue_at(at);
        }
        let mut add = |bits: u64, role, name, meaning: &dyn Fn() -> Meaning| {
            match is_adjacent {
                true => scan.field(bits, role, name, meaning),
                false => scan.borrowed_field(Span { start: at, bits }, role, name, meaning),
            }
            at += bits;
        };
        add(bits[0], Role::Length, "command", &|| {
            Meaning::Symbol(COMMANDS.numbered(code), symbol as u16)
        });
        add(bits[1], Role::Control, "literals before", &|| Meaning::ExtraBits(literals as u64));
        add(bits[2], Role::Length, "length", &|| Meaning::ExtraBits(length as u64));
    }

    #[inline(always)]
    fn read_literals<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed {
        let tables = &*self.tables;
        let (mut last, mut before) = (scan.sink.byte_back(1), scan.sink.byte_back(2));
        loop {
            self.switches[0].count_one(scan)?;
            let kind = self.switches[0].current;
            let [near, far] = &MODES[tables.modes[kind]];
            let context = near[usize::from(last)] | far[usize::from(before)];
            let code = usize::from(
                tables.literal_map.entries[kind * LITERAL_CONTEXTS + usize::from(context)],
            );
            let meaning = |symbol| Meaning::Symbol(LITERALS.numbered(code), symbol as u16);
            let value =
                tables.literals[code].read_symbol(scan, (Role::Literal, "code"), meaning)? as u8;
            scan.sink.note(|| {
                format!("Block type {kind} and context {context} choose literal code {code}.")
            });
            scan.token(Token::Literal(value));
            (last, before) = (value, last);
            self.literals_left -= 1;
            if self.literals_left == 0 || !scan.sink.wants_more() {
                return Ok(());
            }
        }
    }

    #[inline(always)]
    fn read_copy<S: Sink>(
        &mut self,
        scan: &mut Scanner<S>,
        command: Command,
        window: &mut Window,
    ) -> Result<(), Flaw> {
        let has_distance = command.symbol >= FIRST_WITH_DISTANCE;
        if has_distance {
            self.switches[2].count_one(scan)?;
        }
        self.take_command(scan);
        let (distance, reuse) = match has_distance {
            true => self.read_distance(scan, command.length, window.distances)?,
            false => (window.distances[0], Some(reuse_of(0))),
        };

        let (offset, mut room) = (scan.sink.offset(), [0; MOST_BYTES]);
        let word = match distance.checked_sub(1 + offset.min(window.history.window)) {
            Some(beyond) => Some(Word::named(command.length, beyond)?),
            None => None,
        };
        let bytes = word.map(|word| word.bytes(&mut room));
        if bytes.map_or(command.length, <[u8]>::len) > self.end - offset {
            return Err(Flaw::new(FaultCode::BadBlock, "a copy passes the meta-block's size"));
        }
        if let (Some(word), Some(bytes)) = (word, bytes) {
            scan.sink.note(|| word.description());
            scan.word(bytes);
            return Ok(());
        }
        if reuse != Some(reuse_of(0)) {
            let [first, second, third, _] = window.distances;
            window.distances = [distance, first, second, third];
        }
        scan.sink.annotate(|extras| extras.reuse = reuse);
        scan.token(Token::Match(Match::new(distance, command.length)));
        Ok(())
    }

    #[inline(always)]
    fn read_distance<S: Sink>(
        &self,
        scan: &mut Scanner<S>,
        length: usize,
        last: [usize; 4],
    ) -> Result<(usize, Option<Reuse>), Flaw> {
        let context = (length - 2).min(DISTANCE_CONTEXTS - 1);
        let code = usize::from(
            self.tables.distance_map.entries
                [self.switches[2].current * DISTANCE_CONTEXTS + context],
        );
        let meaning = |symbol| Meaning::Symbol(DISTANCES.numbered(code), symbol as u16);
        let symbol = self.tables.distances[code].read_symbol(
            scan,
            (Role::Distance, "distance code"),
            meaning,
        )?;
        if symbol < REUSE_SYMBOLS {
            let reuse = reuse_of(symbol);
            let distance = last[usize::from(reuse.rank() - 1) % 4]
                .saturating_add_signed(reuse.change().into());
            if distance == 0 {
                let reason = format!("{} comes to 0 or less", reuse.description());
                return Err(Flaw::new(FaultCode::ZeroDistance, reason));
            }
            return Ok((distance, Some(reuse)));
        }
        let (bucket, shift) = self.tables.distance_bucket(symbol);
        scan.need(bucket.extra_bits, "a distance")?;
        let distance = bucket.base + (peek(scan, bucket.extra_bits) << shift);
        // Only bits that count by ones can be set to another number.
        scan.field(bucket.extra_bits, Role::Distance, "extra bits", || match shift {
            0 => Meaning::ExtraBits(distance as u64),
            _ => Meaning::Text(distance.to_string()),
        });
        Ok((distance, None))
    }
}
