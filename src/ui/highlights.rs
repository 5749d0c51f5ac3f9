//! What the selection lights up among the plain bytes.

use std::ops::Range;

use crate::analysis::steps::Side;
use crate::ui::State;
use crate::ui::platform::theme::Paint;

#[derive(Default)]
pub(super) struct Highlights {
    pub target: Range<usize>,
    pub source: Option<Range<usize>>,
    /// The byte that must stay in sight.
    pub cursor: usize,
    /// While stepping as the encoder: the window and the lookahead, outside which all is faint.
    pub in_view: Option<Range<usize>>,
    /// While stepping as the decoder: where the output ends so far.
    pub written: Option<usize>,
}

impl Highlights {
    pub fn of(state: &State) -> Self {
        let Some(entry) = state.selected_item() else { return Self::default() };
        let Some(stepper) = state.stepper() else {
            return Self {
                target: entry.output(),
                source: state.layer().source_of(&entry),
                cursor: state.selection.offset,
                ..Self::default()
            };
        };
        let step = stepper.step(state);
        let source = step.distance.and_then(|distance| step.target.start.checked_sub(distance));
        Self {
            source: source.map(|start| start..start + step.target.len().max(1)),
            cursor: step.target.start.min(state.layer().output().len().saturating_sub(1)),
            target: step.target,
            in_view: stepper
                .script
                .explanation
                .as_ref()
                .map(|explanation| explanation.window.start..explanation.lookahead.end),
            written: (stepper.side == Side::Decoder).then_some(step.done),
        }
    }

    pub fn paint(&self, offset: usize) -> Option<Paint> {
        match (
            self.target.contains(&offset),
            self.source.as_ref().is_some_and(|source| source.contains(&offset)),
        ) {
            (true, true) => Some(Paint::Overlap),
            (true, false) => Some(Paint::Selected),
            (false, true) => Some(Paint::Source),
            (false, false) => None,
        }
    }

    /// The bracket that stands before the byte at this offset, and the one after it.
    pub fn brackets(&self, offset: usize) -> (Option<char>, Option<char>) {
        let marked = [(Some(&self.target), '[', ']'), (self.source.as_ref(), '(', ')')];
        let mut marked = marked.into_iter().filter_map(|(range, open, close)| {
            Some((range.filter(|range| !range.is_empty())?, open, close))
        });
        let opening =
            marked.clone().find(|(range, ..)| range.start == offset).map(|(_, open, _)| open);
        (opening, marked.find(|(range, ..)| range.end == offset + 1).map(|(.., close)| close))
    }

    pub fn is_written(&self, offset: usize) -> bool {
        self.written.is_none_or(|written| offset < written)
    }

    pub fn is_in_view(&self, offset: usize) -> bool {
        self.in_view.as_ref().is_none_or(|view| view.contains(&offset))
    }
}
