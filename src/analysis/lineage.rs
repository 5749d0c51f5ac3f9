//! Where a byte first came from, and where it is copied to.

use super::describe::produced;
use crate::codec::{Format, Item, Kind};
use crate::model::Layer;
use crate::text::grouped;

/// A byte in a large file can pass through millions of copies; so many are followed.
const MOST_HOPS: usize = 200;

/// A byte, and the item that wrote it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Hop {
    pub offset: usize,
    pub item: Item,
}

impl Hop {
    /// How the byte was written.
    pub fn description(&self, layer: &Layer) -> String {
        let copy = self
            .item
            .back_reference()
            .filter(|copy| self.offset - self.item.offset < copy.length());
        match (copy, self.item.kind) {
            (Some(copy), _) => {
                let laps = Some((self.offset - self.item.offset) / copy.distance() + 1)
                    .filter(|&laps| laps > 1 && self.item.extras.preset.is_none());
                let laps = laps.map(|laps| format!(" {laps} times over")).unwrap_or_default();
                let preset = (self.item.extras.preset)
                    .filter(|_| layer.copies_preset(&self.item, self.offset))
                    .map(|it| format!(", from {}", it.description()));
                format!(
                    "copied from {} back{laps}{}, in “{}”",
                    grouped(copy.distance()),
                    preset.unwrap_or_default(),
                    produced(layer, &self.item, 24)
                )
            }
            (None, Kind::Literal { .. } | Kind::Triple { .. }) => "spelled out as a literal".into(),
            (None, Kind::Run { .. }) => format!("spelled out in a run of {}", self.item.length),
            (None, Kind::Stored) if layer.format() == Format::FILTERS => {
                "made from the output of the layer before".into()
            }
            (None, Kind::Stored) => "stored as it is".into(),
            (None, Kind::Word) => "taken from the format's list of words".into(),
            (None, Kind::Match { .. } | Kind::Structure { .. } | Kind::Fault { .. }) => {
                "from a damaged token".into()
            }
        }
    }
}

/// The byte itself and then each that it was copied from, back to the one that the stream spells out.
/// Also says whether that one was reached.
pub(crate) fn ancestry(layer: &Layer, offset: usize) -> (Vec<Hop>, bool) {
    let hop = |offset| Some(Hop { offset, item: layer.item_at_offset_once(offset)? });
    let parent = |&Hop { offset, item }: &Hop| hop(layer.source_of_byte(&item, offset)?);
    let hops: Vec<Hop> = std::iter::successors(hop(offset), parent).take(MOST_HOPS).collect();
    let is_complete = hops.last().is_none_or(|last| parent(last).is_none());
    (hops, is_complete)
}

/// The later matches that copy this byte directly, each with the offset of its copy.
pub(crate) fn copies(layer: &Layer, offset: usize) -> Vec<Hop> {
    let last_landing = offset.saturating_add(layer.stats().distance_bound());
    let reach = offset..layer.output_len().min(last_landing.saturating_add(1));
    let copy_of_it = |item: Item| {
        let copy = item.back_reference()?;
        let landing = offset + copy.distance();
        let is_covered = (item.offset..item.offset + copy.length()).contains(&landing);
        // Where a window starts anew, the same distance leads into its first contents.
        (is_covered && !layer.copies_preset(&item, landing))
            .then_some(Hop { offset: landing, item })
    };
    layer.items_near_output(reach).filter_map(copy_of_it).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::Options;
    use crate::codec::testing::{brotli_words, bytes, codec};
    use crate::model::Model;

    #[test]
    fn a_byte_of_a_word_is_not_called_damaged() {
        let model = Model::read(brotli_words(), &codec("brotli"), &Options::default()).unwrap();
        let (hops, _) = ancestry(model.last_layer(), 8);
        assert_eq!(
            hops[0].description(model.last_layer()),
            "taken from the format's list of words"
        );
    }

    #[test]
    fn a_copy_that_runs_from_the_ring_into_the_output_is_traced_by_the_byte() {
        let model = Model::read(bytes("036162edf5"), &codec("lzss"), &Options::default()).unwrap();
        let layer = model.last_layer();
        let trail = |offset| ancestry(layer, offset).0;
        assert!(matches!(trail(2)[..], [only] if only.description(layer).contains("the ring")));
        assert_eq!(trail(4).iter().map(|hop| hop.offset).collect::<Vec<_>>(), [4, 1]);
        assert!(!trail(4)[0].description(layer).contains("the ring"));
    }

    #[test]
    fn a_byte_is_traced_both_ways() {
        let model =
            Model::encode(b"abc-abc+abc=xyxyxyxy".to_vec(), &codec("lz77"), &Options::default())
                .unwrap();
        let offsets = |hops: Vec<Hop>| hops.iter().map(|hop| hop.offset).collect::<Vec<_>>();
        let layer = model.last_layer();
        assert_eq!(offsets(ancestry(layer, 9).0), [9, 5, 1]);
        assert_eq!(offsets(ancestry(layer, 19).0), [19, 13]);
        assert_eq!(offsets(copies(layer, 1)), [5]);
        assert_eq!(offsets(copies(layer, 3)), [0; 0]);
    }
}
