//! Why the encoder wrote a token. The real search is run again at that one position, which is
//! possible anywhere in a file because a match depends on the window and the settings alone.

mod answer;
mod reason;
mod replay;

#[cfg(test)]
mod tests;

use std::ops::Range;

pub(crate) use answer::Answer;
pub(crate) use reason::Reason;

use crate::codec::{Format, Item, Kind, Match};
use crate::model::{Layer, Model};
use replay::Replay;

/// One more than a run token of a run-length format holds.
const LONGEST_RUN_SEEN: usize = 256;

pub(crate) struct Explanation {
    pub item: Item,
    /// The output that a match could have come from. Empty for a format without matches.
    pub window: Range<usize>,
    /// The output that a match could have covered.
    pub lookahead: Range<usize>,
    /// In the order tried.
    pub candidates: Vec<Candidate>,
    pub reason: Reason,
}

impl Explanation {
    /// The first candidates, and the winner wherever it comes, each with its rank from 1.
    pub fn notable_candidates(&self, first: usize) -> Vec<(usize, Candidate)> {
        let ranked = (1..).zip(self.candidates.iter().copied());
        ranked
            .filter(|(rank, candidate)| *rank <= first || candidate.verdict == Verdict::Chosen)
            .collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Candidate {
    pub copy: Match,
    pub verdict: Verdict,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Chosen,
    /// Below the minimum length, as when other bytes merely hash alike.
    TooShort,
    Shorter,
    /// As long as the winner, but not as near.
    Farther,
    /// Given up for a longer match at the next byte.
    Deferred,
    /// Longer or nearer than what was written, by a parse that looks beyond one token.
    PassedOver,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Chosen => "chosen",
            Self::TooShort => "too-short",
            Self::Shorter => "shorter",
            Self::Farther => "farther",
            Self::Deferred => "deferred",
            Self::PassedOver => "passed-over",
        }
    }
}

pub(crate) fn explain(model: &Model, layer: &Layer, item: Item) -> Explanation {
    let searched = matches!(
        item.kind,
        Kind::Literal { .. } | Kind::Match { .. } | Kind::Triple { .. } | Kind::Word
    );
    let explanation = match Replay::at(model, layer, item.offset).filter(|_| searched) {
        Some(replay) => replay.explain(item, model.has_our_parse(layer)),
        None => without_search(model, layer, item),
    };
    let has_choice = searched || matches!(item.kind, Kind::Run { .. });
    if has_choice && rests_on_lost_bytes(layer, &explanation) {
        return Explanation { candidates: Vec::new(), reason: Reason::NearDamage, ..explanation };
    }
    explanation
}

/// Zeros stand in for unknown bytes, and would be taken for repeats. A distance across a gap is wrong.
fn rests_on_lost_bytes(layer: &Layer, explanation: &Explanation) -> bool {
    let Explanation { item, window, candidates, reason, .. } = explanation;
    let longest = match *reason {
        Reason::RunPassedOver { length } => length,
        _ => candidates.iter().map(|candidate| candidate.copy.length()).max().unwrap_or(0),
    };
    // The byte after the longest repeat is the one that ends it.
    let seen = window.start..item.offset + longest.max(item.length) + 1;
    let is_in_window = |offset| window.start < offset && offset <= window.end;
    !layer.unknown_in(seen).is_empty()
        || layer.findings().has_gap() && layer.fault_offsets().any(is_in_window)
}

fn without_search(model: &Model, layer: &Layer, item: Item) -> Explanation {
    let written = if matches!(item.kind, Kind::Run { .. }) { item.length } else { 0 };
    let seen = LONGEST_RUN_SEEN.max(written + 1);
    let ahead = layer.output_range(item.offset..item.offset + seen);
    let run = ahead.iter().take_while(|&byte| Some(byte) == ahead.first()).count();
    let limits = layer.format().runs();
    let min_run = limits.map(|limits| limits.min_run(model.settings()));
    let longest = limits.map_or(0, |limits| *limits.lengths.end());
    let is_ours = model.has_our_parse(layer);
    let reason = match (item.kind, min_run) {
        (Kind::Run { .. }, _) if run > item.length && (is_ours || item.length == longest) => {
            Reason::RunCut { longest }
        }
        (Kind::Run { .. }, _) if run > item.length => Reason::RunEnded,
        (Kind::Run { .. }, _) => Reason::Run { length: item.length },
        (Kind::Literal { .. }, Some(minimum)) if run < minimum => {
            Reason::NoRun { length: run, minimum }
        }
        (Kind::Literal { .. }, Some(_)) if is_ours => Reason::RunLeftOut { length: run },
        (Kind::Literal { .. }, Some(_)) => Reason::RunPassedOver { length: run.min(longest) },
        (Kind::Literal { value }, None) => {
            let uses = layer.stats().byte_counts[usize::from(value)];
            Reason::Coded { bits: item.bits, share: uses as f64 / layer.output_len() as f64 }
        }
        (Kind::Fault { .. }, _) => Reason::Damaged,
        _ if layer.format() == Format::FILTERS => Reason::Filtered,
        _ => Reason::Stored,
    };
    let lookahead = item.offset..item.offset + run.max(item.length);
    Explanation {
        item,
        window: item.offset..item.offset,
        lookahead,
        candidates: Vec::new(),
        reason,
    }
}
