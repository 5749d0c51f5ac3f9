//! What is written of a damaged stream, and what the user must know about it.

use std::ops::Range;

use crate::codec::read::UnknownBytes;
use crate::model::Model;
use crate::text::{counted, grouped, quoted_byte};

/// What stands for an unknown byte unless the user chooses.
pub(crate) const DEFAULT_FILL: u8 = b'?';
/// So many unknown stretches are named.
const NAMED: usize = 5;

pub(crate) struct Salvage {
    size: usize,
    fault_count: u64,
    checksums_held: u64,
    /// Guesses that a checksum has shown to be right.
    confirmed_bytes: usize,
    /// Whether checksums hold over all of the output.
    is_verified: bool,
    fill: u8,
    /// Those without a guess.
    unknown: UnknownBytes,
    guessed: UnknownBytes,
}

impl Salvage {
    /// A model's plain bytes with `fill` for each unknown one, and their summary if it has a fault.
    pub fn of_model(model: &Model, fill: u8) -> (Vec<u8>, Option<Self>) {
        let (mut bytes, findings) = (model.plain().to_vec(), model.last_layer().findings());
        let summary = Self {
            size: bytes.len(),
            fault_count: model.fault_count(),
            checksums_held: model.checksums_held(),
            confirmed_bytes: model.layers()[0].findings().confirmed_bytes,
            is_verified: model.is_made_whole(),
            fill,
            unknown: findings.unknown.without(&findings.guessed),
            guessed: findings.guessed.clone(),
        };
        findings.unknown.fill_from(0, &mut bytes, fill, &findings.guessed);
        (bytes, Some(summary).filter(|summary| summary.fault_count > 0))
    }

    pub fn has_unknown(&self) -> bool {
        !self.unknown.is_empty()
    }

    /// The stretches that are not known, in order, each with the name of its state.
    pub fn map(&self) -> Vec<(Range<usize>, &'static str)> {
        let unknown = self.unknown.ranges().map(|range| (range, "unknown"));
        let mut map: Vec<_> =
            unknown.chain(self.guessed.ranges().map(|range| (range, "guessed"))).collect();
        map.sort_by_key(|(range, _)| range.start);
        map
    }

    /// The whole summary, a sentence a line.
    pub fn lines(&self) -> Vec<String> {
        let (size, faults) = (counted(self.size, "byte"), counted(self.fault_count, "fault"));
        let mut lines = vec![format!("salvaged {size} from a stream with {faults}")];
        if self.has_unknown() {
            let (fill, places) = (quoted_byte(self.fill), places(&self.unknown));
            lines.push(format!("wrote {fill} for {}, at {places}", self.unknown_count()));
        }
        if !self.guessed.is_empty() {
            lines.push(format!(
                "wrote {}, which may be wrong, at {}",
                self.guessed_count(),
                places(&self.guessed)
            ));
        }
        let filled = counted(self.confirmed_bytes, "byte");
        lines.push(match self.checksums_held {
            _ if self.is_verified => format!("verified: with the {filled} filled in, the stored checksum holds"),
            0 => "the known bytes are unverified: no checksum holds, and some may be wrong or missing".into(),
            held => format!("{} held; whatever lies outside them is unverified", counted(held, "checksum")),
        });
        lines
    }

    /// The gist, to follow a sentence that says what was written.
    pub fn caveat(&self) -> String {
        let unknown = self
            .has_unknown()
            .then(|| format!("{} for {}", char::from(self.fill), self.unknown_count()));
        let guessed = (!self.guessed.is_empty()).then(|| self.guessed_count());
        match unknown.into_iter().chain(guessed).collect::<Vec<_>>().join(" and ") {
            _ if self.is_verified => "The stored checksum holds.".into(),
            parts if parts.is_empty() => "They are unverified.".into(),
            parts => format!("Unverified, with {parts}."),
        }
    }

    fn unknown_count(&self) -> String {
        counted(self.unknown.count(), "unknown byte")
    }

    fn guessed_count(&self) -> String {
        counted(self.guessed.count(), "guessed byte")
    }
}

fn places(bytes: &UnknownBytes) -> String {
    let mut ranges = bytes.ranges();
    let name = |range: Range<usize>| format!("{:#x}..{:#x}", range.start, range.end);
    let named = ranges.by_ref().take(NAMED).map(name).collect::<Vec<_>>().join(", ");
    match ranges.count() {
        0 => named,
        more => format!("{named} and {} more", grouped(more)),
    }
}
