//! Finding matches ([`Finder`]), and apart from that, choosing among them (the parses).

mod chain;
mod finder;
mod flat;
mod match16;
mod priced;
mod probe;
mod segment;
mod stepwise;
mod tree;
mod weighted;

#[cfg(test)]
mod tests;

pub(crate) use finder::Finder;
pub(crate) use flat::FlatCosts;
pub(crate) use match16::Match16;
pub(crate) use priced::{Prices, cheapest_path};
pub(crate) use probe::common_prefix;
pub(crate) use segment::{Placed, SEGMENT_BYTES, Segment};
pub(crate) use stepwise::{Decision, decide};
pub(crate) use weighted::{Costs, MatchTable};

use super::{Error, Job, Parse};

static LINKS_BY_LEVEL: [usize; 9] = [4, 8, 16, 32, 64, 128, 256, 1024, 4096];

/// Settings with every default filled in, for one format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rules {
    pub window: usize,
    pub min_match: usize,
    pub max_match: usize,
    pub level: usize,
    pub parse: Parse,
    /// How many bytes the main hash chain is keyed on.
    pub key_bytes: usize,
    /// Whether each match carries the byte after it as a literal.
    pub literal_follows: bool,
    pub end_margin: EndMargin,
}

/// How far matches must keep from the end of the data, so that a decoder can copy without care.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct EndMargin {
    /// So many of the last bytes are literals.
    pub literals: usize,
    /// The last match starts so many bytes before the end, or more.
    pub last_start: usize,
}

impl EndMargin {
    pub const NONE: Self = Self { literals: 0, last_start: 0 };
}

impl Rules {
    /// How many links of a chain are tried.
    pub fn links(&self) -> usize {
        LINKS_BY_LEVEL[self.level - 1]
    }

    /// How many bytes a token with a match of this length covers.
    pub fn advance(&self, length: usize) -> usize {
        length + usize::from(self.literal_follows)
    }
}

/// What is to be parsed: `data` from `start` on. The bytes before that can be copied from.
#[derive(Clone, Copy)]
pub(crate) struct Search<'a> {
    pub data: &'a [u8],
    pub start: usize,
    pub rules: Rules,
    pub job: &'a Job,
}

impl Search<'_> {
    /// Parses for a format whose tokens have fixed costs, and hands over the segments in order.
    pub fn parse(
        self,
        costs: FlatCosts,
        mut write: impl FnMut(&Segment) -> Result<(), Error> + Send,
    ) -> Result<(), Error> {
        match self.rules.parse {
            Parse::Optimal => flat::parse(self, costs, write),
            Parse::Greedy | Parse::Lazy => {
                self.stepwise(|segment| segment, |segment| write(&segment))
            }
        }
    }

    /// The same for a format whose tokens have prices that depend on their lengths.
    pub fn parse_priced(
        self,
        prices: &impl Prices,
        mut write: impl FnMut(&Segment) -> Result<(), Error> + Send,
    ) -> Result<(), Error> {
        match self.rules.parse {
            Parse::Optimal => priced::parse(self, prices, write),
            Parse::Greedy | Parse::Lazy => {
                self.stepwise(|segment| segment, |segment| write(&segment))
            }
        }
    }
}
