//! The search at one position, run again on just the bytes that it can see.

use memchr::memmem::rfind;

use super::{Candidate, Explanation, Reason, Verdict};
use crate::codec::search::{Decision, EndMargin, Finder, Match16, Rules, common_prefix, decide};
use crate::codec::{Item, Kind, Match, Parse, Settings};
use crate::model::{Author, Layer, Model};

/// A longer match counts as just outside the window up to this far, or one window, beyond it.
const JUST_OUTSIDE: usize = 4096;
const BEST_LEVEL: usize = 9;

pub(super) struct Replay {
    /// The window, a stretch before it, and the lookahead.
    data: Vec<u8>,
    /// The position, in `data`.
    at: usize,
    /// How many bytes of the output precede the position within its stream, member or entry.
    history: usize,
    rules: Rules,
    /// Whether the format could copy from output that lies beyond the search's largest window.
    sees_less: bool,
}

impl Replay {
    pub fn at(model: &Model, layer: &Layer, offset: usize) -> Option<Self> {
        // Another encoder's choice is held against the best that there is to find.
        let level = match model.author() {
            _ if layer.format().library().is_some() => Some(BEST_LEVEL),
            Author::Unknown => model.settings().level.or(Some(BEST_LEVEL)),
            Author::Us => model.settings().level,
        };
        let mut rules = layer.format().rules(Settings { level, ..model.settings() })?;
        let stated_window = layer.stated_window(offset).unwrap_or(usize::MAX);
        rules.window = rules.window.min(stated_window.max(1));
        let member = layer.window_scope(offset);
        let wanted = rules.window + rules.window.max(JUST_OUTSIDE);
        let before = layer.output_range(member.start.max(offset.saturating_sub(wanted))..offset);
        let preset = if layer.format().takes_dictionary() { model.options().preset() } else { &[] };
        let preset = &preset[preset.len().saturating_sub(wanted - before.len())..];
        // One byte more for the lazy look, and one for a literal that may have to follow.
        let lookahead = rules.max_match + 2 + rules.end_margin.last_start;
        let ahead = layer.output_range(offset..member.end.min(offset + lookahead));
        Some(Self {
            data: [preset, &before, &ahead].concat(),
            at: preset.len() + before.len(),
            history: before.len(),
            rules,
            sees_less: before.len().min(stated_window) > rules.window
                && layer.format().limits()?.max_window > Match16::MAX,
        })
    }

    pub fn explain(&self, item: Item, is_ours: bool) -> Explanation {
        let mut finder = Finder::new(&self.data, self.at, self.rules);
        let limit = finder.limit(self.at);
        let measured = |finder: &Finder, distance| {
            Match::new(distance, finder.length_at(self.at, distance, 0))
        };
        let mut tried: Vec<Match> =
            finder.tried(self.at).into_iter().map(|distance| measured(&finder, distance)).collect();
        let found = finder.longest(self.at, 0);
        let decision = decide(&mut finder, self.at, found);
        let longest = found.map(Match::from);

        let written = item.back_reference();
        let (taken, reason) = match (self.rules.parse, decision) {
            _ if !is_ours => (written, self.foreign(item, longest)),
            (Parse::Optimal, _) if written != longest => {
                (written, Reason::CheaperOverall { taken: written, longest })
            }
            (_, Decision::Defer(next)) => (
                None,
                Reason::Deferred { here: longest.map_or(0, Match::length), next: next.length() },
            ),
            _ => (longest, self.why_no_better(longest, &tried, limit)),
        };
        if let Some(taken) = taken {
            match tried.iter_mut().find(|copy| copy.distance() == taken.distance()) {
                Some(same_source) => *same_source = taken,
                None => tried.push(taken),
            }
        }

        let to_beat = taken.or(longest).map_or(0, Match::length);
        let verdict = |copy: Match| match taken {
            Some(taken) if taken == copy => Verdict::Chosen,
            _ if copy.length() < self.rules.min_match => Verdict::TooShort,
            _ if copy.length() < to_beat => Verdict::Shorter,
            _ if copy.length() == to_beat
                && taken.or(longest).is_some_and(|best| best.distance() < copy.distance()) =>
            {
                Verdict::Farther
            }
            _ if matches!(reason, Reason::Deferred { .. }) => Verdict::Deferred,
            _ => Verdict::PassedOver,
        };
        Explanation {
            item,
            window: item.offset - self.history.min(self.rules.window)..item.offset,
            lookahead: item.offset..item.offset + limit.max(item.length),
            candidates: tried
                .into_iter()
                .map(|copy| Candidate { copy, verdict: verdict(copy) })
                .collect(),
            reason,
        }
    }

    fn foreign(&self, item: Item, longest: Option<Match>) -> Reason {
        let (taken, window) = (item.back_reference(), self.rules.window);
        match taken {
            _ if item.kind == Kind::Word => Reason::Word { length: item.length, longest },
            Some(taken) if taken.distance() > window && self.sees_less => {
                Reason::OutOfSight { taken, window, longest }
            }
            _ => Reason::Foreign { taken, longest, searched: self.sees_less.then_some(window) },
        }
    }

    /// Why the search found nothing longer than it did.
    fn why_no_better(&self, found: Option<Match>, tried: &[Match], limit: usize) -> Reason {
        let Rules { window, min_match, max_match, level, .. } = self.rules;
        let needed = found.map_or(min_match, |copy| copy.length() + 1);
        let better = (needed <= limit).then(|| self.nearest_with(needed)).flatten();
        let margin = self.rules.end_margin;
        let is_stopped_by_end = margin != EndMargin::NONE
            && limit < max_match
            && found.map_or(limit < min_match, |copy| self.length_from(copy.distance()) > limit);
        match (found, better) {
            _ if is_stopped_by_end => Reason::EndOfBlock(margin),
            (_, Some((distance, length))) if distance <= window => {
                let finds_it = |&level: &usize| {
                    Finder::new(&self.data, self.at, Rules { level, ..self.rules })
                        .longest(self.at, needed - 1)
                        .is_some()
                };
                Reason::ChainLimit {
                    distance,
                    length: length.min(limit),
                    links: self.rules.links(),
                    level: (level + 1..=BEST_LEVEL).find(finds_it),
                }
            }
            (_, Some((distance, length))) => {
                Reason::OutsideWindow { distance, length: length.min(limit), window }
            }
            (Some(copy), None)
                if copy.length() == max_match && self.length_from(copy.distance()) > max_match =>
            {
                Reason::MaxLength(max_match)
            }
            (Some(copy), None) if self.length_from(copy.distance()) > copy.length() => {
                Reason::HeldBack
            }
            (Some(copy), None) => {
                match tried.iter().filter(|rival| rival.length() == copy.length()).count() {
                    0 | 1 => Reason::Longest { length: copy.length(), tried: tried.len() },
                    equals => Reason::Nearest { length: copy.length(), equals },
                }
            }
            (None, None) => {
                let lengths: Vec<usize> = (1..min_match.min(limit + 1)).collect();
                let in_window =
                    |length| self.nearest_with(length).filter(|&(distance, _)| distance <= window);
                let longest = lengths.partition_point(|&length| in_window(length).is_some());
                match in_window(longest).filter(|_| longest > 0) {
                    Some((distance, _)) => {
                        Reason::TooShort { distance, length: longest, minimum: min_match }
                    }
                    None if limit == 0 => Reason::LastByte,
                    None => Reason::NoMatch,
                }
            }
        }
    }

    /// The distance and the whole length of the nearest earlier occurrence of the next bytes.
    fn nearest_with(&self, length: usize) -> Option<(usize, usize)> {
        let start = rfind(
            &self.data[..(self.at + length).checked_sub(1)?],
            &self.data[self.at..self.at + length],
        )?;
        Some((self.at - start, self.length_from(self.at - start)))
    }

    fn length_from(&self, distance: usize) -> usize {
        common_prefix(&self.data[self.at - distance..], &self.data[self.at..])
    }
}
