//! What is written of a damaged stream, and what the user must know about it.

use std::ops::Range;

use super::assurance::{Assurance, Mark, MarkState, Verdict};
use crate::model::Model;
use crate::text::{counted, grouped, quoted_byte};

/// What stands for an unknown byte unless the user chooses.
pub(crate) const DEFAULT_FILL: u8 = b'?';
/// So many unknown stretches are named.
const NAMED: usize = 5;

pub(crate) struct Salvage {
    verdict: Verdict,
    fill: u8,
    /// Those without a guess.
    unknown: Tally,
    guessed: Tally,
    doubtful: Tally,
    gaps: Tally,
    doubtful_gaps: Tally,
}

/// How many bytes are in one state, and where the first of them lie.
#[derive(Default)]
struct Tally {
    bytes: usize,
    stretches: usize,
    named: Vec<Range<usize>>,
}

/// A model's plain bytes, with `fill` for each unknown one.
pub(crate) fn filled(model: &Model, fill: u8) -> Vec<u8> {
    let (mut bytes, findings) = (model.plain().to_vec(), model.last_layer().findings());
    findings.unknown.fill_from(0, &mut bytes, fill, &findings.guessed);
    bytes
}

/// The marks on a model's plain bytes, in order.
pub(crate) fn marks<'a>(model: &'a Model, assurance: &'a Assurance) -> impl Iterator<Item = Mark> {
    let findings = model.last_layer().findings();
    assurance.marks((&findings.unknown, &findings.guessed), 0..model.plain().len())
}

impl Salvage {
    /// A summary to which the marks are yet to be added.
    pub fn new(verdict: Verdict, fill: u8) -> Self {
        let [unknown, guessed, doubtful, gaps, doubtful_gaps] = Default::default();
        Self { verdict, fill, unknown, guessed, doubtful, gaps, doubtful_gaps }
    }

    pub fn add(&mut self, Mark { bytes, state }: Mark) {
        let tally = match state {
            MarkState::Doubtful if bytes.is_empty() => &mut self.doubtful_gaps,
            _ if bytes.is_empty() => &mut self.gaps,
            MarkState::Unknown => &mut self.unknown,
            MarkState::Guessed => &mut self.guessed,
            MarkState::Doubtful => &mut self.doubtful,
        };
        tally.bytes += bytes.len();
        tally.stretches += 1;
        tally.named.extend((tally.named.len() < NAMED).then_some(bytes));
    }

    pub fn has_doubtful(&self) -> bool {
        self.doubtful.bytes > 0
    }

    pub fn has_unknown(&self) -> bool {
        self.unknown.bytes > 0
    }

    /// The whole summary, a sentence a line.
    pub fn lines(&self, fault_count: u64) -> Vec<String> {
        let verdict = self.verdict;
        let (size, faults) = (
            counted(verdict.covered_bytes + verdict.uncovered_bytes, "byte"),
            counted(fault_count, "fault"),
        );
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
        if self.doubtful.bytes > 0 {
            let (count, places) = (counted(self.doubtful.bytes, "byte"), places(&self.doubtful));
            lines.push(format!("{count} at {places} were decoded, but are doubtful: the damage may have changed them"));
        }
        if self.gaps.stretches > 0 {
            lines.push(format!("an unknown amount of output is missing at {}", places(&self.gaps)));
        }
        if self.doubtful_gaps.stretches > 0 {
            lines.push(format!(
                "whole blocks may be missing or out of order at {}",
                places(&self.doubtful_gaps)
            ));
        }
        lines.push(match (verdict.filled_in, verdict.covered_bytes) {
            (Some(bytes), _) => format!("verified: with the {} filled in, the stored checksum holds{}", counted(bytes, "byte"), verdict.order_caveat()),
            (None, 0) => "the known bytes are unverified: no checksum holds, and some may be wrong or missing".into(),
            (None, bytes) => format!("checksums hold over {}; whatever lies outside them is unverified", counted(bytes, "byte")),
        });
        lines
    }

    /// The gist, to follow a sentence that says what was written.
    pub fn caveat(&self) -> String {
        let unknown = self
            .has_unknown()
            .then(|| format!("{} for {}", char::from(self.fill), self.unknown_count()));
        let guessed = (self.guessed.bytes > 0).then(|| self.guessed_count());
        let doubtful =
            (self.doubtful.bytes > 0).then(|| counted(self.doubtful.bytes, "doubtful byte"));
        match unknown.into_iter().chain(guessed).chain(doubtful).collect::<Vec<_>>().join(" and ") {
            _ if self.verdict.filled_in.is_some() => "The stored checksum holds.".into(),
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
    let name = |range: &Range<usize>| match range.is_empty() {
        true => format!("{:#x}", range.start),
        false => format!("{:#x}..{:#x}", range.start, range.end),
    };
    let named = tally.named.iter().map(name).collect::<Vec<_>>().join(", ");
    match tally.stretches - tally.named.len() {
        0 => named,
        more => format!("{named} and {} more", grouped(more)),
    }
}
