//! A range of bytes, from an anchor to the cursor.

use std::ops::Range;

use super::Document;
use crate::codec::Span;
use crate::ui::platform::Focus;

/// Some of a layer's output, or some of its stream.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PaneRange {
    /// Which of the two kinds of bytes it lies in.
    pub pane: Focus,
    pub bytes: Range<usize>,
}

impl Document {
    pub fn start_range(&mut self) {
        self.anchor = Some(self.selection);
    }

    pub fn end_range(&mut self) {
        self.anchor = None;
    }

    /// The range in the unit of the pane that has the keys: stream bytes, whole tokens or plain bytes.
    pub fn range(&self) -> Option<PaneRange> {
        let (cursor, layer) = (self.selection, self.layer());
        let anchor = self.anchor.filter(|anchor| anchor.layer == cursor.layer)?;
        let between = |one: usize, other: usize, len: usize| {
            one.min(other).min(len)..(one.max(other) + 1).min(len)
        };
        let (pane, bytes) = match self.focus {
            Focus::Stream => {
                (Focus::Stream, between(anchor.bit.byte(), cursor.bit.byte(), layer.stream_len()))
            }
            Focus::Tokens => {
                let first = layer.detailed(anchor.item.min(cursor.item))?;
                let last = layer.detailed(anchor.item.max(cursor.item))?;
                (Focus::Plain, first.offset..last.output().end)
            }
            _ => (Focus::Plain, between(anchor.offset, cursor.offset, layer.output_len())),
        };
        Some(PaneRange { pane, bytes })
    }

    /// The numbers of the items that the range touches, or else that of the selected one.
    pub fn selected_items(&self) -> Range<u64> {
        let layer = self.layer();
        let touched = |PaneRange { pane, bytes }| {
            let (start, last) = (bytes.start, bytes.clone().next_back()?);
            let [first, last] = match pane {
                Focus::Stream => {
                    let span = Span::of_bytes(bytes);
                    [span.start, span.start + (span.bits - 1)].map(|bit| layer.detailed_at_bit(bit))
                }
                _ => [start, last].map(|offset| layer.detailed_at_offset(offset)),
            };
            let (first, last) = (first?.number(), last?.number());
            Some(first.min(last)..first.max(last) + 1)
        };
        self.range().and_then(touched).unwrap_or(self.selection.item..self.selection.item + 1)
    }

    /// The stream's bytes that the range is, or else those that the selected items lie in.
    pub fn selected_in_stream(&self) -> Range<usize> {
        if let Some(range) = self.range().filter(|range| range.pane == Focus::Stream) {
            return range.bytes;
        }
        let items = self.selected_items();
        let bytes = |number| self.layer().detailed(number).map_or(0..0, |item| item.span().bytes());
        // In zstd, later tokens lie earlier.
        let (first, last) = (bytes(items.start), bytes(items.end - 1));
        first.start.min(last.start)..first.end.max(last.end)
    }
}
