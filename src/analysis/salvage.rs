//! What is written of a damaged stream, and what the user must know about it.

use std::ops::Range;

use crate::codec::Decoded;
use crate::codec::read::UnknownBytes;
use crate::model::Model;
use crate::text::{counted, grouped, quoted_byte};

/// What stands for an unknown byte unless the user chooses.
pub(crate) const DEFAULT_FILL: u8 = b'?';
/// So many unknown stretches are named.
const NAMED: usize = 5;

#[derive(Default)]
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
    unknown: Tally,
    guessed: Tally,
}

/// How many bytes are in one state, and where the first of them lie.
#[derive(Default)]
struct Tally {
    bytes: usize,
    stretches: usize,
    named: Vec<Range<usize>>,
}

/// A stretch of the output that is not known.
#[derive(Clone)]
pub(crate) struct Doubtful {
    pub bytes: Range<usize>,
    pub is_guessed: bool,
}

impl Doubtful {
    /// Those in a range, in order.
    pub fn among<'a>(
        (unknown, guessed): (&'a UnknownBytes, &'a UnknownBytes),
        range: Range<usize>,
    ) -> impl Iterator<Item = Self> + 'a {
        unknown.ranges_in(range).flat_map(move |Range { mut start, end }| {
            std::iter::from_fn(move || {
                let guess = guessed.ranges_in(start..end).next().unwrap_or(end..end);
                let is_guessed = guess.start == start;
                let bytes = if is_guessed { guess } else { start..guess.start };
                start = bytes.end;
                (!bytes.is_empty()).then_some(Self { bytes, is_guessed })
            })
        })
    }

    /// The name of its state in a map.
    pub fn state(&self) -> &'static str {
        if self.is_guessed { "guessed" } else { "unknown" }
    }
}

impl Salvage {
    /// A summary to which the stretches are yet to be added.
    pub fn new(fill: u8) -> Self {
        Self { fill, ..Self::default() }
    }

    /// A model's plain bytes with `fill` for each unknown one, and their summary if it has a fault.
    pub fn of_model(model: &Model, fill: u8) -> (Vec<u8>, Option<Self>) {
        let (mut bytes, findings) = (model.plain().to_vec(), model.last_layer().findings());
        let mut summary = Self {
            size: bytes.len(),
            fault_count: model.fault_count(),
            checksums_held: model.checksums_held(),
            confirmed_bytes: model.layers()[0].findings().confirmed_bytes,
            is_verified: model.is_made_whole(),
            ..Self::new(fill)
        };
        Self::map(model).for_each(|stretch| summary.add(stretch));
        findings.unknown.fill_from(0, &mut bytes, fill, &findings.guessed);
        (bytes, Some(summary).filter(|summary| summary.fault_count > 0))
    }

    /// The stretches of a model's plain bytes that are not known, in order.
    pub fn map(model: &Model) -> impl Iterator<Item = Doubtful> {
        let findings = model.last_layer().findings();
        Doubtful::among((&findings.unknown, &findings.guessed), 0..model.plain().len())
    }

    pub fn add(&mut self, Doubtful { bytes, is_guessed }: Doubtful) {
        let tally = if is_guessed { &mut self.guessed } else { &mut self.unknown };
        tally.bytes += bytes.len();
        tally.stretches += 1;
        tally.named.extend((tally.named.len() < NAMED).then_some(bytes));
    }

    /// The summary of a stream that was read to its end with these findings.
    pub fn after(self, &Decoded { size, fault_count, checksums_held, .. }: &Decoded) -> Self {
        Self { size, fault_count, checksums_held, ..self }
    }

    pub fn has_unknown(&self) -> bool {
        self.unknown.bytes > 0
    }

    /// The whole summary, a sentence a line.
    pub fn lines(&self) -> Vec<String> {
        let (size, faults) = (counted(self.size, "byte"), counted(self.fault_count, "fault"));
        let mut lines = vec![format!("salvaged {size} from a stream with {faults}")];
        if self.has_unknown() {
            let (fill, places) = (quoted_byte(self.fill), places(&self.unknown));
            lines.push(format!("wrote {fill} for {}, at {places}", self.unknown_count()));
        }
        if self.guessed.bytes > 0 {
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
        let guessed = (self.guessed.bytes > 0).then(|| self.guessed_count());
        match unknown.into_iter().chain(guessed).collect::<Vec<_>>().join(" and ") {
            _ if self.is_verified => "The stored checksum holds.".into(),
            parts if parts.is_empty() => "They are unverified.".into(),
            parts => format!("Unverified, with {parts}."),
        }
    }

    fn unknown_count(&self) -> String {
        counted(self.unknown.bytes, "unknown byte")
    }

    fn guessed_count(&self) -> String {
        counted(self.guessed.bytes, "guessed byte")
    }
}

fn places(tally: &Tally) -> String {
    let name = |range: &Range<usize>| format!("{:#x}..{:#x}", range.start, range.end);
    let named = tally.named.iter().map(name).collect::<Vec<_>>().join(", ");
    match tally.stretches - tally.named.len() {
        0 => named,
        more => format!("{named} and {} more", grouped(more)),
    }
}
