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

use crate::codec::{Item, Kind, Match};
use crate::model::{Layer, Model};
use replay::Replay;

/// One more than any run token holds.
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
    if let Some(replay) = Replay::at(model, layer, item.offset).filter(|_| searched) {
        return replay.explain(item, model.has_our_parse(layer));
    }
    let ahead = layer.output_range(item.offset..item.offset + LONGEST_RUN_SEEN);
    let run = ahead.iter().take_while(|&byte| Some(byte) == ahead.first()).count();
    let limits = layer.format().runs();
    let min_run = limits.map(|limits| limits.min_run(model.settings()));
    let longest = limits.map_or(0, |limits| *limits.lengths.end());
    let is_ours = model.has_our_parse(layer);
    let reason = match (item.kind, min_run) {
        (Kind::Run { .. }, _) if run > item.length => Reason::RunCut { longest },
        (Kind::Run { .. }, _) => Reason::Run { length: item.length },
        (Kind::Literal { .. }, Some(minimum)) if run < minimum => {
            Reason::NoRun { length: run, minimum }
        }
        (Kind::Literal { .. }, Some(_)) if is_ours => Reason::RunLeftOut { length: run },
        (Kind::Literal { .. }, Some(_)) => {
            Reason::Foreign { taken: None, longest: None, searched: None }
        }
        (Kind::Literal { value }, None) => {
            let uses = layer.stats().byte_counts[usize::from(value)];
            Reason::Coded { bits: item.bits, share: uses as f64 / layer.output_len() as f64 }
        }
        (Kind::Fault { .. }, _) => Reason::Damaged,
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
