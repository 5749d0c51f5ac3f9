//! A match as the search holds it.

use crate::codec::Match;

/// A [`Match`] in a quarter of the space. The optimal parses keep one or more for every input byte,
/// and no format that we write has a distance or a length above [`Self::MAX`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Match16 {
    distance: u16,
    length: u16,
}

impl Match16 {
    pub const MAX: usize = u16::MAX as usize;

    pub fn new(distance: usize, length: usize) -> Self {
        debug_assert!(distance.max(length) <= Self::MAX);
        Self { distance: distance as u16, length: length as u16 }
    }

    pub fn distance(self) -> usize {
        self.distance.into()
    }

    pub fn length(self) -> usize {
        self.length.into()
    }

    pub fn with_length(self, length: usize) -> Self {
        Self::new(self.distance(), length)
    }
}

impl From<Match16> for Match {
    fn from(copy: Match16) -> Self {
        Self::new(copy.distance(), copy.length())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::Format;

    #[test]
    fn the_limits_of_every_format_fit() {
        let ours = Format::all().filter(|format| format.can_write() && format.library().is_none());
        for limits in ours.filter_map(Format::limits) {
            assert!(limits.max_window.max(*limits.lengths.end()) <= Match16::MAX, "{limits:?}");
        }
    }
}
