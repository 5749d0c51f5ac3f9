//! What a range of a layer's output costs, and which tokens make it.

use std::ops::Range;

use crate::codec::{Kind, Span};
use crate::model::Layer;

/// Counting stops at so many items, to stay within the time of a key press.
const COUNTED_ITEMS: u64 = 100_000;

#[derive(Debug, PartialEq)]
pub(crate) struct RangeCost {
    /// The numbers of the items from the first that it touches to the last.
    pub items: Range<u64>,
    /// A token that lies partly in the range counts with that share. Structure within it counts whole.
    pub bits: f64,
    /// `None` if there are too many items to count.
    pub kinds: Option<Kinds>,
}

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Kinds {
    pub literals: u64,
    pub matches: u64,
    pub runs: u64,
    pub words: u64,
    /// Within the range.
    pub stored_bytes: u64,
    pub structure_bits: u64,
}

impl RangeCost {
    /// `None` for a range with no bytes in it.
    pub fn of(layer: &Layer, output: Range<usize>) -> Option<Self> {
        let last = layer.detailed_at_offset(output.clone().next_back()?)?;
        let first = layer.detailed_at_offset(output.start)?;
        let items = first.number()..last.number() + 1;
        let before = first.cost() * (output.start - first.offset) as f64 / first.length as f64;
        let after = last.cost() * (last.output().end - output.end) as f64 / last.length as f64;
        if items.end - items.start > COUNTED_ITEMS {
            // In zstd the bits of a block are not in the order of its tokens.
            let bits = if first.extras.is_backward || last.extras.is_backward {
                layer.stats().profile.bits_per_byte(output.clone()) * output.len() as f64
            } else {
                last.span().end().0.saturating_sub(first.bit.0) as f64 - before - after
            };
            return Some(Self { items, bits, kinds: None });
        }
        let (mut kinds, mut bits) = (Kinds::default(), 0.0);
        for item in layer.items_from(items.start).take((items.end - items.start) as usize) {
            bits += item.cost();
            match item.kind {
                _ if item.back_reference().is_some() => kinds.matches += 1,
                Kind::Literal { .. } | Kind::Triple { .. } => kinds.literals += 1,
                Kind::Run { .. } => kinds.runs += 1,
                Kind::Structure { .. } => kinds.structure_bits += item.bits,
                Kind::Word => kinds.words += 1,
                Kind::Stored => {
                    let end = item.output().end.min(output.end);
                    kinds.stored_bytes += end.saturating_sub(item.offset.max(output.start)) as u64;
                }
                Kind::Match { .. } | Kind::Fault { .. } => {}
            }
        }
        Some(Self { items, bits: bits - before - after, kinds: Some(kinds) })
    }
}

/// The items that have bits in some bytes of the stream. They need not follow each other.
#[derive(Debug, PartialEq)]
pub(crate) struct Scattered {
    /// The numbers from the first to the last.
    pub among: Range<u64>,
    pub count: u64,
    /// How many bytes they make.
    pub length: usize,
}

impl Scattered {
    /// `None` if there are none, or too many to look through.
    pub fn of(layer: &Layer, bytes: Range<usize>) -> Option<Self> {
        let (span, mut found) = (Span::of_bytes(bytes), None);
        for (seen, item) in (0..).zip(layer.detailed_near(span)) {
            // These come with their fields, and so take longer.
            if seen == COUNTED_ITEMS / 4 {
                return None;
            }
            if item.detail().fields.iter().any(|field| field.span.overlap(span).bits > 0) {
                let all =
                    found.get_or_insert(Self { among: item.number()..0, count: 0, length: 0 });
                all.among.end = item.number() + 1;
                all.count += 1;
                all.length += item.length;
            }
        }
        found
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::Options;
    use crate::codec::testing::{brotli_words, codec, encoded, noise, prose, zstd_of};
    use crate::model::Model;

    fn cost(plain: &[u8], output: Range<usize>) -> Option<RangeCost> {
        RangeCost::of(
            Model::encode(plain.into(), &codec("lz77"), &Options::default()).unwrap().last_layer(),
            output,
        )
    }

    #[test]
    fn a_token_that_is_cut_counts_with_its_share() {
        let kinds = Some(Kinds { literals: 1, matches: 1, ..Kinds::default() });
        assert_eq!(
            cost(b"ABABABABX", 1..5),
            Some(RangeCost { items: 1..3, bits: 16.0 + 16.0, kinds })
        );
        assert_eq!(cost(b"ABABABABX", 3..3), None);
    }

    #[test]
    fn the_items_of_stream_bytes_are_counted_wherever_they_lie() {
        let plain = prose(1, 3000);
        let model = Model::read(zstd_of(&plain, 3), &codec("zstd"), &Options::default()).unwrap();
        let (layer, size) = (model.last_layer(), model.stream_len());
        assert_eq!(Scattered::of(layer, 8..size - 4).unwrap().length, plain.len());
        let literals = Scattered::of(layer, 100..200).unwrap();
        assert_eq!(literals.length as u64, literals.count);
        assert!(literals.count < literals.among.end - literals.among.start);
    }

    #[test]
    fn words_and_stored_bytes_are_counted() {
        let kinds = |name, stream, output| {
            let model = Model::read(stream, &codec(name), &Options::default()).unwrap();
            RangeCost::of(model.last_layer(), output).unwrap().kinds.unwrap()
        };
        assert_eq!(kinds("brotli", brotli_words(), 8..9).words, 1);
        assert_eq!(kinds("gzip", encoded("gzip", &noise(1, 500)), 10..30).stored_bytes, 20);
    }

    #[test]
    fn a_long_range_has_its_cost_without_the_counts() {
        let plain = noise(1, 150_000);
        let RangeCost { bits, kinds, .. } = cost(&plain, 0..plain.len()).unwrap();
        assert_eq!(
            (bits, kinds),
            (8.0 * crate::codec::testing::encoded("lz77", &plain).len() as f64, None)
        );
    }
}
