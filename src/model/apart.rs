//! Which pages have bits that lie apart from the place where they are read.

use crate::codec::Span;

/// Stretches of the stream, each with a page whose items have bits somewhere in it.
#[derive(Default)]
pub(super) struct ApartBits {
    /// In the order of their starts.
    stretches: Vec<(Span, usize)>,
    longest: u64,
}

impl ApartBits {
    pub fn add(&mut self, page: usize, spans: impl IntoIterator<Item = Span>) {
        for span in spans {
            // They come nearly in order, so few have to move.
            let place = self.stretches.partition_point(|(other, _)| other.start <= span.start);
            self.stretches.insert(place, (span, page));
            self.longest = self.longest.max(span.bits);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.stretches.is_empty()
    }

    /// Follows the joining of each two pages into one.
    pub fn join_pairs(&mut self) {
        self.stretches.iter_mut().for_each(|(_, page)| *page /= 2);
    }

    /// The pages that may have bits in a span. One can come more than once.
    pub fn pages(&self, span: Span) -> impl Iterator<Item = usize> {
        let earliest = span.start.back(self.longest);
        let first = self.stretches.partition_point(|(other, _)| other.start < earliest);
        (self.stretches[first..].iter())
            .take_while(move |(other, _)| other.start < span.end())
            .filter(move |(other, _)| other.end() > span.start)
            .map(|&(_, page)| page)
    }
}
