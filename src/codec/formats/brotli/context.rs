//! Contexts (section 7): the two bytes before a literal, or a match's length, choose among the codes.

use super::code::Code;
use super::switches::read_count;
use super::{flag, number, peek};
use crate::codec::read::{Scanner, Sink};
use crate::codec::{FaultCode, Flaw, Listing, Meaning, Role};
use crate::text::counted;

pub(super) const LITERAL_CONTEXTS: usize = 64;
pub(super) const DISTANCE_CONTEXTS: usize = 4;
pub(super) const MODE_NAMES: [&str; 4] =
    ["low six bits", "high six bits", "UTF-8 text", "signed numbers"];

/// For each mode, the share of the context that the last byte gives, and that of the one before.
pub(super) static MODES: [[[u8; 256]; 2]; 4] = {
    let (mut modes, mut index) = ([[[0; 256]; 2]; 4], 0);
    while index < 256 {
        let byte = index as u8;
        modes[0][0][index] = byte & 63;
        modes[1][0][index] = byte >> 2;
        (modes[2][0][index], modes[2][1][index]) = (fine_class(byte), coarse_class(byte));
        (modes[3][0][index], modes[3][1][index]) = (magnitude(byte) << 3, magnitude(byte));
        index += 1;
    }
    modes
};

const fn fine_class(byte: u8) -> u8 {
    let class = match byte {
        b'\t' | b'\n' | b'\r' => 1,
        ..b' ' | 0x7f => 0,
        b' ' => 2,
        b'"' | b'\'' => 4,
        b'%' => 5,
        b'(' | b'<' | b'[' | b'{' => 6,
        b')' | b'>' | b']' | b'}' => 7,
        b',' | b':' | b';' => 8,
        b'.' => 9,
        b'=' => 10,
        b'0'..=b'9' => 11,
        b'A' | b'E' | b'I' | b'O' | b'U' => 12,
        b'A'..=b'Z' => 13,
        b'a' | b'e' | b'i' | b'o' | b'u' => 14,
        b'a'..=b'z' => 15,
        0x80..0xc0 => return byte & 1,
        0xc0.. => return 2 | byte & 1,
        _ => 3,
    };
    4 * class
}

const fn coarse_class(byte: u8) -> u8 {
    match byte {
        ..=b' ' | 0x7f..0xe0 => 0,
        b'0'..=b'9' | b'A'..=b'Z' | 0xe0.. => 2,
        b'a'..=b'z' => 3,
        _ => 1,
    }
}

const fn magnitude(byte: u8) -> u8 {
    match byte {
        0 => 0,
        1..16 => 1,
        16..64 => 2,
        64..128 => 3,
        128..192 => 4,
        192..240 => 5,
        240..255 => 6,
        255 => 7,
    }
}

/// For each type of block and each context, the number of its code.
pub(super) struct ContextMap {
    pub codes: usize,
    pub entries: Vec<u8>,
}

impl ContextMap {
    pub fn read<S: Sink>(
        scan: &mut Scanner<S>,
        noun: &str,
        types: usize,
        contexts: usize,
    ) -> Result<Self, Flaw> {
        let (codes, size) = (read_count(scan, "codes")?, types * contexts);
        let entries = if codes == 1 { vec![0; size] } else { read_entries(scan, codes, size)? };
        let map = Self { codes, entries };
        if codes > 1 {
            scan.sink.listings(|| map.listings(contexts));
        }
        scan.structure("context map", || {
            format!("{} for {}", counted(codes, "code"), counted(size, &format!("{noun} context")))
        });
        Ok(map)
    }

    fn listings(&self, contexts: usize) -> Vec<Listing> {
        let listing = |(kind, codes): (usize, &[u8])| Listing {
            title: format!("Block type {kind}: each context, and its code"),
            entries: (0..)
                .zip(codes)
                .map(|(context, code): (u8, _)| vec![format!("{context}:"), code.to_string()])
                .collect(),
        };
        self.entries.chunks(contexts).enumerate().map(listing).collect()
    }
}

/// Zeros may come in runs, and the entries may be ranks in a list that moves each used one to its front.
fn read_entries<S: Sink>(
    scan: &mut Scanner<S>,
    codes: usize,
    size: usize,
) -> Result<Vec<u8>, Flaw> {
    let has_runs = flag(scan, Role::Table, "runs of zeros")?;
    let run_symbols = if has_runs { number(scan, 4, 1, Role::Table, "codes for runs")? } else { 0 };
    let (code, mut entries) = (Code::read(scan, codes + run_symbols)?, Vec::with_capacity(size));
    while entries.len() < size {
        let is_run = |symbol: usize| (1..=run_symbols).contains(&symbol);
        let symbol =
            code.read_symbol(scan, (Role::Table, "entry"), |symbol| match is_run(symbol) {
                true => Meaning::Text("zeros".into()),
                false => Meaning::Text(symbol.saturating_sub(run_symbols).to_string()),
            })?;
        if !is_run(symbol) {
            entries.push(symbol.saturating_sub(run_symbols) as u8);
            continue;
        }
        if (1 << symbol) + peek(scan, symbol as u64) > size - entries.len() {
            return Err(Flaw::new(
                FaultCode::BadCodeTable,
                "a run of zeros passes the end of the context map",
            ));
        }
        let zeros = number(scan, symbol as u64, 1 << symbol, Role::Table, "zeros")?;
        entries.resize(entries.len() + zeros, 0);
    }
    if flag(scan, Role::Table, "move to front")? {
        let mut recent: Vec<u8> = (0..=u8::MAX).collect();
        for entry in &mut entries {
            recent[..=usize::from(*entry)].rotate_right(1);
            *entry = recent[0];
        }
    }
    Ok(entries)
}
