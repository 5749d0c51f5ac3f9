//! Brotli (RFC 7932), laid out as its specification is.
//!
//! A command gives a count of literals and a length at once, before those literals. Its bits go to its
//! match, which borrows them.

mod code;
mod commands;
mod context;
mod switches;
mod tables;
mod words;

#[cfg(test)]
mod tests;

use super::framing::{self, Landing, Outcome};
use super::{Evidence, Family, Format, OnDamage, Shows, Spec, Tuning, Zeros};
use crate::codec::read::{Cursor, Fact, History, OnFault, Parsed, Parser, Scanner, Scope, Sink};
use crate::codec::{
    BitOrder, Codec, Decoded, FaultCode, Flaw, Kind, MatchLimits, Meaning, Options, Role,
};
use crate::text::counted;
use commands::Commands;

pub(super) const BROTLI: Spec = Spec {
    family: Family::Modern,
    file_ending: Some("br"),
    bit_order: BitOrder::LowFirst,
    evidence: Evidence::Fallback(|_| true),
    looks_written: |stream, _| looks_written(stream),
    tuning: Tuning::Matches(&LIMITS),
    ..Spec::new(
        "brotli",
        "Huffman codes chosen by context, and a list of words",
        OnDamage::replayed(Shows::Late, Zeros::AnyTokens),
        |_, _| Ok(Cursor::new(Brotli { window: None, phase: Phase::Header, is_last: false })),
    )
};

const LIMITS: MatchLimits = MatchLimits::new((1 << 24) - WINDOW_GAP, 2, 1 << 24);
/// A window is this much less than a power of two.
const WINDOW_GAP: usize = 16;

/// There is no mark, and a few bytes of anything can be a stream that skips or stores the rest. So a
/// start is believed if it has valid tables and tokens, or stores bytes and then ends exactly.
fn looks_written(stream: &[u8]) -> bool {
    /// The tables of a large meta-block alone can take a good part of this.
    const JUDGED_BYTES: usize = 64 << 10;
    const MOST_OUTPUT: usize = 32 << 20;
    /// Codes of one symbol make any number of tokens of no bits, so bytes are counted too.
    const CONVINCING: usize = 64;
    const SHORTEST_WHOLE: usize = 8;

    let read = |bytes: &[u8]| {
        let options = Options { max_size: MOST_OUTPUT + bytes.len(), ..Options::default() };
        Codec::from(Format(&BROTLI)).read(bytes, OnFault::Stop, &options).ok()
    };
    let is_whole = |it: &Decoded| it.is_sound() && it.warnings.is_empty() && !it.bytes.is_empty();
    let Some(start) = read(&stream[..stream.len().min(JUDGED_BYTES)]) else { return false };
    let Some(cut) = start.faults.first().filter(|fault| fault.code == FaultCode::Truncated) else {
        return is_whole(&start) && (SHORTEST_WHOLE..=JUDGED_BYTES).contains(&stream.len());
    };
    cut.bit.byte().min(start.tokens as usize) >= CONVINCING
        || read(stream).is_some_and(|all| is_whole(&all))
}

#[derive(Clone)]
struct Brotli {
    /// `None` until the window is read.
    window: Option<Window>,
    phase: Phase,
    is_last: bool,
}

#[derive(Clone, Copy)]
struct Window {
    history: History,
    /// The last four distances, the latest first.
    distances: [usize; 4],
}

#[derive(Clone)]
enum Phase {
    Header,
    Commands(Box<Commands>),
    /// Among bytes that end at this offset.
    Stored(usize),
    Metadata(usize),
    /// After a fault. Nothing in the stream says where to go on.
    Lost,
}

/// The next bits as a number, without passing them.
#[inline(always)]
fn peek<S: Sink>(scan: &Scanner<S>, bits: u64) -> usize {
    scan.peek(BitOrder::LowFirst, scan.at(), bits) as usize
}

/// Reads a field that holds a number less `bias`.
fn number<S: Sink>(
    scan: &mut Scanner<S>,
    bits: u64,
    bias: usize,
    role: Role,
    name: &'static str,
) -> Parsed<usize> {
    scan.need(bits, name)?;
    Ok(scan.number((BitOrder::LowFirst, bits), bias, role, name))
}

fn flag<S: Sink>(scan: &mut Scanner<S>, role: Role, name: &'static str) -> Parsed<bool> {
    scan.need(1, "a header")?;
    let is_set = peek(scan, 1) == 1;
    scan.field(1, role, name, || Meaning::Text(if is_set { "yes" } else { "no" }.into()));
    Ok(is_set)
}

fn read_padding<S: Sink>(scan: &mut Scanner<S>) -> Result<(), Flaw> {
    if peek(scan, scan.at().aligned() - scan.at()) != 0 {
        return Err(Flaw::new(FaultCode::BadBlock, "the bits that fill up a byte must be zeros"));
    }
    scan.padding(scan.at().aligned());
    Ok(())
}

impl Parser for Brotli {
    fn advance<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Parsed {
        if matches!(self.phase, Phase::Lost) {
            let landing = framing::search_on(scan, |_, _| None);
            return if landing == Landing::Horizon { Ok(()) } else { scan.finish() };
        }
        match framing::before_mark(scan, |scan| Flaw::apart_from_cuts(self.read_on(scan)))? {
            Ok(Outcome::Finished) => return scan.finish(),
            Ok(_) => {}
            Err(flaw) => {
                framing::recover(scan, |_, _| None, flaw.code, || flaw.reason);
                scan.sink.close(Scope::Block);
                scan.sink.lose_window();
                self.phase = Phase::Lost;
            }
        }
        Ok(())
    }
}

impl Brotli {
    fn read_on<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Result<Outcome, Flaw> {
        let Some(window) = &mut self.window else {
            let size = read_window(scan)?;
            let history = History::open(scan.sink, size, None);
            self.window = Some(Window { history, distances: [4, 11, 15, 16] });
            return Ok(Outcome::Reading);
        };
        let has_ended = match &mut self.phase {
            Phase::Header | Phase::Lost => self.read_header(scan)?,
            Phase::Commands(commands) => commands.advance(scan, window)? == Outcome::Finished,
            &mut Phase::Stored(end) => framing::read_stored(scan, end)? == Outcome::Finished,
            &mut Phase::Metadata(end) => framing::pass_over(scan, end, "metadata")?,
        };
        if !has_ended {
            return Ok(Outcome::Reading);
        }
        scan.sink.close(Scope::Block);
        self.phase = Phase::Header;
        if !self.is_last {
            return Ok(Outcome::Reading);
        }
        read_padding(scan).map(|()| Outcome::Finished)
    }

    /// Returns whether the header is all of its meta-block.
    fn read_header<S: Sink>(&mut self, scan: &mut Scanner<S>) -> Result<bool, Flaw> {
        const METADATA: usize = 7;

        scan.need(2, "a meta-block's header")?;
        let bits = peek(scan, 32);
        scan.sink.open(Scope::Block, || label(bits).into());
        self.is_last = flag(scan, Role::Structure, "last")?;
        let rank = if self.is_last { "last" } else { "not last" };
        if self.is_last && flag(scan, Role::Structure, "empty")? {
            scan.structure(Kind::BLOCK_HEADER, || "empty, last".into());
            return Ok(true);
        }
        let digits = number(scan, 2, 4, Role::Structure, "hex digits of the size")?;
        if digits == METADATA {
            let size = read_metadata_size(scan)?;
            scan.structure(Kind::BLOCK_HEADER, || {
                format!("metadata, {}, {rank}", counted(size, "byte"))
            });
            read_padding(scan)?;
            self.phase = Phase::Metadata(scan.at().byte() + size);
            return Ok(false);
        }
        let size = number(scan, 4 * digits as u64, 1, Role::Structure, "plain size")?;
        if digits > 4 && (size - 1) >> (4 * (digits - 1)) == 0 {
            return Err(Flaw::new(
                FaultCode::BadBlock,
                "the size is written with more digits than it has",
            ));
        }
        let is_stored = !self.is_last && flag(scan, Role::Structure, "stored")?;
        let kind = if is_stored { "stored" } else { "compressed" };
        scan.structure(Kind::BLOCK_HEADER, || format!("{kind}, {}, {rank}", counted(size, "byte")));
        self.phase = if is_stored {
            read_padding(scan)?;
            Phase::Stored(scan.at().byte() + size)
        } else {
            let commands = Commands::open(scan, size)?;
            scan.sink.attest(Fact::InStep);
            Phase::Commands(commands.into())
        };
        Ok(false)
    }
}

/// The kind of the meta-block that starts with these bits.
fn label(bits: usize) -> &'static str {
    match (bits & 1 == 1, bits >> 1 & 3) {
        (true, _) if bits & 2 != 0 => "empty",
        (true, _) if bits >> 2 & 3 == 3 => "metadata",
        (false, 3) => "metadata",
        (false, more) if bits >> (3 + 4 * (4 + more)) & 1 == 1 => "stored",
        _ => "compressed",
    }
}

fn read_window<S: Sink>(scan: &mut Scanner<S>) -> Result<usize, Flaw> {
    let code = peek(scan, 7);
    let (bits, log) = match (code & 1, code >> 1 & 7, code >> 4) {
        (0, ..) => (1, Some(16)),
        (_, more @ 1.., _) => (4, Some(17 + more)),
        (_, _, 0) => (7, Some(17)),
        (_, _, 1) => (7, None),
        (_, _, more) => (7, Some(8 + more)),
    };
    scan.need(bits, "the window")?;
    let window = log.map(|log| (1 << log) - WINDOW_GAP);
    scan.field(bits, Role::Structure, "window", || Meaning::Opaque);
    let window = window.ok_or_else(|| match peek(scan, 7) {
        // That variant goes on with a zero, and the number of bits that its window has.
        more if more & 1 == 0 && (10..=30).contains(&(more >> 1)) => {
            Flaw::new(FaultCode::Unsupported, "this is large-window Brotli, which is not read")
        }
        _ => Flaw::new(FaultCode::BadHeader, "the code for the window does not exist"),
    })?;
    scan.structure("window", || counted(window, "byte"));
    Ok(window)
}

fn read_metadata_size<S: Sink>(scan: &mut Scanner<S>) -> Result<usize, Flaw> {
    if flag(scan, Role::Structure, "reserved")? {
        return Err(Flaw::new(
            FaultCode::BadBlock,
            "a meta-block of metadata has its reserved bit set",
        ));
    }
    let bytes = number(scan, 2, 0, Role::Structure, "bytes of the size")?;
    let size = number(scan, 8 * bytes as u64, bytes.min(1), Role::Structure, "size")?;
    if bytes > 1 && (size - 1) >> (8 * (bytes - 1)) == 0 {
        return Err(Flaw::new(
            FaultCode::BadBlock,
            "the size is written with more bytes than it has",
        ));
    }
    Ok(size)
}
