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

pub(crate) struct Salvage {
    size: usize,
    fault_count: u64,
    checksums_held: u64,
    fill: u8,
    unknown_bytes: usize,
    first_unknown: Vec<Range<usize>>,
    more_unknown: usize,
}

impl Salvage {
    /// The bytes with `fill` for each unknown one, and their summary if the stream has a fault.
    pub fn of_decoded(decoded: Decoded, fill: u8) -> (Vec<u8>, Option<Self>) {
        let Decoded { bytes, unknown, fault_count, checksums_held, .. } = decoded;
        Self::filled(bytes, &unknown, fault_count, checksums_held, fill)
    }

    /// The same for a copy of a model's plain bytes.
    pub fn of_model(model: &Model, fill: u8) -> (Vec<u8>, Option<Self>) {
        let unknown = &model.last_layer().findings().unknown;
        Self::filled(
            model.plain().to_vec(),
            unknown,
            model.fault_count(),
            model.checksums_held(),
            fill,
        )
    }

    fn filled(
        mut bytes: Vec<u8>,
        unknown: &UnknownBytes,
        fault_count: u64,
        checksums_held: u64,
        fill: u8,
    ) -> (Vec<u8>, Option<Self>) {
        unknown.fill(&mut bytes, fill);
        let mut ranges = unknown.ranges();
        let summary = (fault_count > 0).then(|| Self {
            size: bytes.len(),
            fault_count,
            checksums_held,
            fill,
            unknown_bytes: unknown.count(),
            first_unknown: ranges.by_ref().take(NAMED).collect(),
            more_unknown: ranges.count(),
        });
        (bytes, summary)
    }

    /// The whole summary, a sentence a line.
    pub fn lines(&self) -> Vec<String> {
        let (size, faults) = (counted(self.size, "byte"), counted(self.fault_count, "fault"));
        let mut lines = vec![format!("salvaged {size} from a stream with {faults}")];
        if self.unknown_bytes > 0 {
            lines.push(format!(
                "wrote {} for {}, at {}",
                quoted_byte(self.fill),
                self.unknown(),
                self.places()
            ));
        }
        lines.push(match self.checksums_held {
            0 => "the known bytes are unverified: no checksum holds, and some may be wrong or missing".into(),
            held => format!("{} held; whatever lies outside them is unverified", counted(held, "checksum")),
        });
        lines
    }

    /// The gist, to follow a sentence that says what was written.
    pub fn caveat(&self) -> String {
        match self.unknown_bytes {
            0 => "They are unverified.".into(),
            _ => format!("Unverified, with {} for {}.", char::from(self.fill), self.unknown()),
        }
    }

    fn unknown(&self) -> String {
        counted(self.unknown_bytes, "unknown byte")
    }

    fn places(&self) -> String {
        let named: Vec<String> = self
            .first_unknown
            .iter()
            .map(|range| format!("{:#x}..{:#x}", range.start, range.end))
            .collect();
        match self.more_unknown {
            0 => named.join(", "),
            more => format!("{} and {} more", named.join(", "), grouped(more)),
        }
    }
}
