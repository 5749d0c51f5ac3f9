//! The one selection, from which every pane derives its highlights.

use crate::codec::BitPos;
use crate::model::{DetailedItem, Model};
use crate::text::parse_size;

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
    /// Stands for the last layer of any model.
    pub const LAST_LAYER: usize = usize::MAX;

    pub fn at(model: &Model, layer: usize, place: Place) -> Self {
        let index = layer.min(model.layers().len() - 1);
        let layer = &model.layers()[index];
        let last_byte = layer.output().len().saturating_sub(1);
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
                bit: bit.min(BitPos::of_byte(layer.stream().len())),
                ..of(layer.detailed_at_bit(bit))
            },
            Place::Offset(_) if layer.output().is_empty() => of(layer.detailed(0)),
            Place::Offset(offset) => Self {
                offset: offset.min(last_byte),
                ..of(layer.detailed_at_offset(offset.min(last_byte)))
            },
            Place::Share(share) => Self::at(
                model,
                index,
                Place::Offset((share * layer.output().len() as f64) as usize),
            ),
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

impl Place {
    /// Reads `#12`, `50%` or an offset. One with a leading 0 or hex digits is hex, as on the screen.
    pub fn parse(typed: &str) -> Result<Self, String> {
        let typed = typed.trim();
        let as_hex = || usize::from_str_radix(typed, 16).ok();
        let place = if let Some(number) = typed.strip_prefix('#') {
            parse_size(number).ok().map(|number| Self::Item((number as u64).saturating_sub(1)))
        } else if let Some(percent) = typed.strip_suffix('%') {
            let percent = percent.trim().replace(',', ".").parse().ok();
            percent
                .filter(|percent| (0.0..=100.0).contains(percent))
                .map(|percent: f64| Self::Share(percent / 100.0))
        } else {
            let is_decimal =
                !typed.starts_with('0') && typed.bytes().all(|digit| digit.is_ascii_digit());
            as_hex().filter(|_| !is_decimal).or(parse_size(typed).ok()).map(Self::Offset)
        };
        place.ok_or_else(|| "Try 4096, 0x1000, 4k, #12 or 50%.".into())
    }
}

#[cfg(test)]
mod tests {
    use super::Place;

    #[test]
    fn places_are_read_as_the_screen_shows_them() {
        for (typed, offset) in [
            ("16", 16),
            ("0x10", 16),
            ("0010", 16),
            ("1b", 27),
            ("ff", 255),
            ("1k", 1024),
            ("1KB", 1024),
        ] {
            assert_eq!(Place::parse(typed), Ok(Place::Offset(offset)), "{typed}");
        }
        assert_eq!(
            [Place::parse("#12"), Place::parse("12,5 %")],
            [Ok(Place::Item(11)), Ok(Place::Share(0.125))]
        );
        assert!(["", "#", "150%", "NaN%", "x"].iter().all(|typed| Place::parse(typed).is_err()));
    }
}
