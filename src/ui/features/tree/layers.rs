//! Going to the layer of a chain that has the codes, and back.

use crate::analysis::code_tree::may_have_codes;
use crate::ui::document::{Document, Place};

/// The selected layer if it has codes, or else the nearest outwards or, failing that, inwards.
pub fn with_codes(document: &Document) -> Option<usize> {
    let (layers, selected) = (document.model().layers(), document.selection().layer);
    let mut nearest_first = (0..=selected).rev().chain(selected + 1..layers.len());
    nearest_first.find(|&layer| may_have_codes(&layers[layer]))
}

/// Selects the same place in another layer.
pub fn go_to(layer: usize, document: &mut Document) {
    let layer = layer.min(document.model().layers().len() - 1);
    for outer in (layer..document.selection().layer).rev() {
        document.select_in(outer, Place::Offset(document.selection().bit.byte()));
    }
    for _ in document.selection().layer..layer {
        document.select_next_layer();
    }
}
