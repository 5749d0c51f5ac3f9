//! Moving the selection, and coming back.

use super::{Document, Place, Selection};
use crate::model::{DetailedItem, Layer, Mark};
use crate::text::{counted, grouped};
use crate::ui::platform::Direction;

/// So many jumps can be taken back.
const TRAIL_LENGTH: usize = 1000;

impl Document {
    pub fn selection(&self) -> Selection {
        self.selection
    }

    /// The layer that the selection is in.
    pub fn layer(&self) -> &Layer {
        &self.model.layers()[self.selection.layer]
    }

    /// A layer with an empty stream has no item.
    pub fn selected_item(&self) -> Option<DetailedItem> {
        self.layer().detailed(self.selection.item)
    }

    pub fn select(&mut self, place: Place) {
        self.select_in(self.selection.layer, place);
    }

    pub fn select_in(&mut self, layer: usize, place: Place) {
        self.selection = Selection::at(&self.model, layer, place);
        self.destination = None;
    }

    /// Selects the nearest match or run in a direction. Says whether there was one.
    pub fn select_repeat(&mut self, direction: Direction) -> bool {
        let (layer, current) = (self.layer(), self.selection.item);
        let found = match direction {
            Direction::Forward => layer.next_marked(current + 1, Mark::Repeat),
            Direction::Backward => layer.previous_marked(current, Mark::Repeat),
        };
        let Some(item) = found else { return false };
        self.select(Place::Item(item.number()));
        true
    }

    /// Selects the same place in the next layer.
    pub fn select_next_layer(&mut self) {
        self.selection = self.selection.in_next_layer(&self.model);
    }

    /// Selects the same place in the file's own bits.
    pub fn select_in_file(&mut self) {
        self.selection = self.selection.in_file(&self.model);
    }

    /// Selects a place in such a way that the user can come back.
    pub fn jump(&mut self, layer: usize, place: Place) {
        if self.trail.len() == TRAIL_LENGTH {
            self.trail.remove(0);
        }
        self.trail.push(self.selection);
        self.select_in(layer, place);
    }

    /// Says whether there was a jump to come back from.
    pub fn jump_back(&mut self) -> bool {
        let Some(selection) = self.trail.pop() else { return false };
        self.selection = selection;
        true
    }

    /// Jumps to a place that the user has named. Returns what to say if it is not there.
    pub fn go_to(&mut self, place: Place) -> Option<String> {
        let size = size_if_beyond(self.layer(), place);
        if self.model.is_partial() && (size.is_some() || matches!(place, Place::Share(_))) {
            self.destination = Some(place);
            return Some("Going there as soon as it has loaded.".into());
        }
        self.jump(self.selection.layer, place);
        size.map(|size| format!("That lies beyond the end, after {size}."))
    }

    /// Where a jump to this kind of place has landed, in both hex and decimal.
    pub fn whereabouts(&self, place: Place) -> String {
        // The selection may then have stayed on the token from before.
        if let Some(failure) = self.model.read_failure() {
            return format!("Not all can be shown: {failure}.");
        }
        let Selection { offset, bit, item, .. } = self.selection;
        let (bytes, mark, offset) = match place {
            Place::Bit(_) => ("stream", "s", bit.byte()),
            _ => ("plain", "", offset),
        };
        let (decimal, token) = (grouped(offset), grouped(item + 1));
        format!("At {bytes} offset {mark}{offset:#x} (decimal {decimal}), token #{token}.")
    }

    pub fn destination(&self) -> Option<Place> {
        self.destination
    }
}

/// The layer's size in the unit of the place, if the place lies beyond its end.
fn size_if_beyond(layer: &Layer, place: Place) -> Option<String> {
    let (output, stream, items) = (layer.output_len(), layer.stream_len(), layer.item_count());
    match place {
        Place::Offset(offset) if offset >= output.max(1) => Some(counted(output, "byte")),
        Place::Bit(bit) if bit.byte() >= stream => Some(counted(stream, "byte")),
        Place::Item(number) if number >= items => Some(counted(items, "token")),
        _ => None,
    }
}
