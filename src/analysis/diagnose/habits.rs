//! The matches that an encoder would not have written.
//!
//! Most encoders extend a match as far as it goes, and of equally long ones take the nearest. Damaged
//! tokens know nothing of that, and neither do sound ones that copy from shifted or wrong bytes. So
//! in the work of such an encoder, the first *odd* match lies within a few tokens of damage that
//! shifts the output, and a wrong repair soon gives itself away. None of this is a rule of the
//! format: it leads a search, and only a checksum ends it.

use memchr::memmem;

use crate::codec::{Format, Item, Span};
use crate::model::Layer;

/// A match of DEFLATE's greatest length cannot go on.
const LONGEST_MATCH: usize = Format::DEFLATE_LONGEST_MATCH;

/// What is expected of the encoder, from the most to the least.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Habit {
    /// Every match is as long and as near as it can be, as with zlib from level 4 on.
    Nearest,
    /// Every match is as long as it can be, as with the fast levels too.
    Longest,
    /// Nothing, as with optimal parsers.
    None,
}

impl Habit {
    /// Whether `item` is odd. `output` starts at the offset `base`, and reaches into the `next` item.
    pub fn is_broken_by(self, [item, next]: [&Item; 2], output: &[u8], base: usize) -> bool {
        // A flush ends a match wherever it comes.
        let Some(copy) = item.back_reference().filter(|_| next.kind.is_token()) else {
            return false;
        };
        let (start, end) = (item.offset - base, item.output().end - base);
        let Some(source) = start.checked_sub(copy.distance()).filter(|_| end < output.len()) else {
            return false;
        };
        let stops_short =
            || copy.length() < LONGEST_MATCH && output[source + copy.length()] == output[end];
        let has_nearer =
            || memmem::find(&output[source + 1..end - 1], &output[start..end]).is_some();
        match self {
            Self::Nearest => stops_short() || has_nearer(),
            Self::Longest => stops_short(),
            Self::None => false,
        }
    }
}

/// The matches that start in a span and break [`Habit::Nearest`].
pub(super) fn odd_matches(layer: &Layer, span: Span) -> impl Iterator<Item = Item> {
    let items = || layer.items_near_bits(span.start..span.end());
    let is_odd = move |(item, next): &(Item, Item)| {
        span.contains(item.bit) && Habit::Nearest.is_broken_by([item, next], layer.output(), 0)
    };
    items().zip(items().skip(1)).filter(is_odd).map(|(item, _)| item)
}
