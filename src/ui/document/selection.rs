//! The one selection, from which every pane derives its highlights.

use crate::analysis::offset::{Offset, first_bit};
use crate::codec::BitPos;
use crate::model::{DetailedItem, Model};

/// An item of one layer, with a byte of its output and a bit of its stream as the two cursors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Selection {
    pub layer: usize,
    pub item: u64,
    pub offset: usize,
    pub bit: BitPos,
}

/// A way to name a place in a layer. One beyond the end means the end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    Offset(usize),
    Bit(BitPos),
    Item(u64),
    /// A share of the output, from 0 to 1.
    Share(f64),
}

impl Selection {
    /// Stands for the last layer with tokens, in any model.
    pub const LAST_LAYER: usize = usize::MAX;

    pub fn at(model: &Model, layer: usize, place: Place) -> Self {
        let last = if layer == Self::LAST_LAYER {
            model.token_layer_index()
        } else {
            model.layers().len() - 1
        };
        let index = layer.min(last);
        let layer = &model.layers()[index];
        let last_byte = layer.output_len().saturating_sub(1);
        let last_item = || layer.detailed(layer.item_count().saturating_sub(1));
        let of = |item: Option<DetailedItem>| match item.or_else(last_item) {
            Some(item) => Self {
                layer: index,
                item: item.number(),
                offset: item.offset.min(last_byte),
                bit: item.bit,
            },
            None => Self { layer: index, ..Self::default() },
        };
        match place {
            Place::Item(number) => of(layer.detailed(number)),
            Place::Bit(bit) => Self {
                bit: bit.min(BitPos::of_byte(layer.stream_len())),
                ..of(layer.detailed_at_bit(bit))
            },
            Place::Offset(_) if layer.output_len() == 0 => of(layer.detailed(0)),
            Place::Offset(offset) => Self {
                offset: offset.min(last_byte),
                ..of(layer.detailed_at_offset(offset.min(last_byte)))
            },
            Place::Share(share) => {
                Self::at(model, index, Place::Offset((share * layer.output_len() as f64) as usize))
            }
        }
    }

    /// The same place in the next layer inwards, or from the last layer, in the file's own bits.
    pub fn in_next_layer(self, model: &Model) -> Self {
        if self.layer + 1 < model.layers().len() {
            Self::at(model, self.layer + 1, Place::Bit(BitPos::of_byte(self.offset)))
        } else {
            self.in_file(model)
        }
    }

    /// The same place in the file's own bits.
    pub fn in_file(self, model: &Model) -> Self {
        (0..self.layer)
            .rev()
            .fold(self, |inner, layer| Self::at(model, layer, Place::Offset(inner.bit.byte())))
    }

    /// The same place in the plain bytes.
    pub fn plain_offset(self, model: &Model) -> usize {
        (self.layer + 1..model.layers().len())
            .fold(self, |outer, _| outer.in_next_layer(model))
            .offset
    }
}

impl From<Offset> for Place {
    fn from(offset: Offset) -> Self {
        match offset {
            Offset::Plain(offset) => Self::Offset(offset),
            Offset::Stream(offset) => Self::Bit(first_bit(offset)),
        }
    }
}
