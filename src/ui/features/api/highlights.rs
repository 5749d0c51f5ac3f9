//! What the selection lights up among the plain bytes.

use std::ops::Range;

use super::{Playback, Scene};
use crate::analysis::steps::Side;
use crate::ui::document::Document;
use crate::ui::platform::{Focus, Paint};

#[derive(Default)]
pub struct Highlights {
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
    pub fn of(document: &Document, scene: &Scene) -> Self {
        let Some(item) = document.selected_item() else { return Self::default() };
        if let Some(playback) = &scene.playback {
            return Self::during(playback, document);
        }
        let layer = document.layer();
        let (target, source) = match document.range() {
            Some(range) if range.pane == Focus::Plain => (range.bytes, None),
            Some(_) => (layer.output_of(document.selected_items()), None),
            None => (item.output(), layer.source_of(&item)),
        };
        Self { target, source, cursor: document.selection().offset, ..Self::default() }
    }

    fn during(playback: &Playback, document: &Document) -> Self {
        let (step, explanation) = (playback.step(document), playback.script.explanation.as_ref());
        let source = step.distance.and_then(|distance| step.target.start.checked_sub(distance));
        Self {
            source: source.map(|start| start..start + step.target.len().max(1)),
            cursor: step.target.start.min(document.layer().output_len().saturating_sub(1)),
            target: step.target,
            in_view: explanation
                .map(|explanation| explanation.window.start..explanation.lookahead.end),
            written: (playback.side == Side::Decoder).then_some(step.done),
        }
    }

    pub fn paint(&self, offset: usize) -> Option<Paint> {
        let is_source = self.source.as_ref().is_some_and(|source| source.contains(&offset));
        match (self.target.contains(&offset), is_source) {
            (true, true) => Some(Paint::Overlap),
            (true, false) => Some(Paint::Selected),
            (false, true) => Some(Paint::Source),
            (false, false) => None,
        }
    }

    /// The bracket that stands before the byte at this offset.
    pub fn opening(&self, offset: usize) -> Option<char> {
        self.bracket(['[', '('], |range| range.start == offset)
    }

    /// The bracket that stands after the byte at this offset.
    pub fn closing(&self, offset: usize) -> Option<char> {
        self.bracket([']', ')'], |range| range.end == offset + 1)
    }

    fn bracket(
        &self,
        [of_target, of_source]: [char; 2],
        is_here: impl Fn(&Range<usize>) -> bool,
    ) -> Option<char> {
        let has_bracket = |range: &Range<usize>| !range.is_empty() && is_here(range);
        if has_bracket(&self.target) {
            Some(of_target)
        } else {
            self.source.as_ref().is_some_and(has_bracket).then_some(of_source)
        }
    }

    /// Whether the byte's token is known. The encoder has yet to choose those after its position.
    pub fn has_token(&self, offset: usize) -> bool {
        self.in_view.is_none() || offset < self.target.start
    }

    pub fn is_written(&self, offset: usize) -> bool {
        self.written.is_none_or(|written| offset < written)
    }

    pub fn is_in_view(&self, offset: usize) -> bool {
        self.in_view.as_ref().is_none_or(|view| view.contains(&offset))
    }
}
