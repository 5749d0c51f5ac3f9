//! All that is said about one byte: why its token was written, where it came from and where it goes.

use super::{Explanation, explain};
use crate::analysis::lineage::{self, Hop};
use crate::model::{DetailedItem, Layer, Model};

pub(crate) struct Answer {
    pub offset: usize,
    pub token: DetailedItem,
    pub explanation: Explanation,
    /// The byte itself, and then each that it was copied from.
    pub ancestry: Vec<Hop>,
    /// Whether the last of those is where the stream spells the byte out.
    pub reaches_origin: bool,
    pub copies: Vec<Hop>,
}

impl Answer {
    /// `None` if the offset lies past the end of the layer's output.
    pub fn at(model: &Model, layer: &Layer, offset: usize) -> Option<Self> {
        let token = layer.detailed_at_offset(offset)?;
        let (ancestry, reaches_origin) = lineage::ancestry(layer, offset);
        Some(Self {
            offset,
            explanation: explain(model, layer, *token),
            token,
            ancestry,
            reaches_origin,
            copies: lineage::copies(layer, offset),
        })
    }
}
