//! The reasons for a token, each with its name and its sentence.

use std::fmt;

use crate::codec::Match;
use crate::codec::search::EndMargin;
use crate::text::{counted, grouped, percent};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Reason {
    Longest {
        length: usize,
        tried: usize,
    },
    Nearest {
        length: usize,
        equals: usize,
    },
    MaxLength(usize),
    /// A longer match lies in the window. `level` is the lowest that finds one.
    ChainLimit {
        distance: usize,
        length: usize,
        links: usize,
        level: Option<usize>,
    },
    OutsideWindow {
        distance: usize,
        length: usize,
        window: usize,
    },
    TooShort {
        distance: usize,
        length: usize,
        minimum: usize,
    },
    NoMatch,
    /// The format ends every token with a literal, so the last byte cannot be copied.
    LastByte,
    /// For the same reason, a match that could reach the end stops one byte short.
    HeldBack,
    /// The format keeps matches away from the end of a block.
    EndOfBlock(EndMargin),
    Deferred {
        here: usize,
        next: usize,
    },
    CheaperOverall {
        taken: Option<Match>,
        longest: Option<Match>,
    },
    Foreign {
        taken: Option<Match>,
        longest: Option<Match>,
        /// How far back the search looked, if the stream's window reaches farther.
        searched: Option<usize>,
    },
    /// Another encoder's copy comes from farther back than the search sees.
    OutOfSight {
        taken: Match,
        window: usize,
        longest: Option<Match>,
    },
    Word {
        length: usize,
        longest: Option<Match>,
    },
    Run {
        length: usize,
    },
    RunCut {
        longest: usize,
    },
    /// Another encoder's run stops short of both the bytes' run and the longest count.
    RunEnded,
    /// Another encoder wrote a literal where a run of this length was possible.
    RunPassedOver {
        length: usize,
    },
    /// The parse keeps a run among literals, whose count it would cut in two.
    RunLeftOut {
        length: usize,
    },
    NoRun {
        length: usize,
        minimum: usize,
    },
    Coded {
        bits: u64,
        share: f64,
    },
    Stored,
    Filtered,
    Damaged,
    /// The search would have to look at bytes that are unknown or missing.
    NearDamage,
}

impl Reason {
    /// The name that the JSON output uses.
    pub fn name(self) -> &'static str {
        match self {
            Self::Longest { .. } => "longest",
            Self::Nearest { .. } => "nearest",
            Self::MaxLength(_) | Self::RunCut { .. } | Self::HeldBack => "max-length",
            Self::EndOfBlock(_) => "end-of-block",
            Self::ChainLimit { .. } => "chain-limit",
            Self::OutsideWindow { .. } => "outside-window",
            Self::TooShort { .. } | Self::NoRun { length: 2.., .. } => "too-short",
            Self::NoMatch | Self::LastByte | Self::NoRun { .. } => "no-match",
            Self::Deferred { .. } => "deferred",
            Self::CheaperOverall { .. } | Self::RunLeftOut { .. } => "cheaper-overall",
            Self::Foreign { .. }
            | Self::OutOfSight { .. }
            | Self::Word { .. }
            | Self::RunEnded
            | Self::RunPassedOver { .. } => "other-encoder",
            Self::Run { .. } => "run",
            Self::Coded { .. } => "coded",
            Self::Stored | Self::Filtered => "stored",
            Self::Damaged | Self::NearDamage => "damaged",
        }
    }
}

fn found(length: usize, distance: usize) -> String {
    format!("{} at distance {}", counted(length, "byte"), grouped(distance))
}

fn token(taken: Option<Match>) -> String {
    taken.map_or("a literal".into(), |copy| found(copy.length(), copy.distance()))
}

impl fmt::Display for Reason {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Longest { length, tried: 0 | 1 } => write!(
                out,
                "The only candidate tried matches {}, the longest there is.",
                counted(length, "byte")
            ),
            Self::Longest { length, tried } => write!(
                out,
                "At {}, it is the longest of {} candidates.",
                counted(length, "byte"),
                grouped(tried)
            ),
            Self::Nearest { length, equals } => write!(
                out,
                "{equals} candidates match {} each, and the nearest wins.",
                counted(length, "byte")
            ),
            Self::MaxLength(length) => write!(
                out,
                "The repeat goes on, but a match is cut at the maximum length of {length}."
            ),
            Self::ChainLimit { distance, length, links, level } => {
                write!(
                    out,
                    "The search stopped after {links} links of the chain and missed {}; ",
                    found(length, distance)
                )?;
                match level {
                    Some(level) => write!(out, "level {level} finds it."),
                    None => write!(out, "no level follows the chain that far."),
                }
            }
            Self::OutsideWindow { distance, length, window } => {
                write!(
                    out,
                    "A better match, {}, lies outside the window of {}.",
                    found(length, distance),
                    grouped(window)
                )
            }
            Self::TooShort { distance, length, minimum } => {
                write!(
                    out,
                    "The best match, {}, is too short: the minimum is {minimum}.",
                    found(length, distance)
                )
            }
            Self::NoMatch => {
                write!(out, "This byte is not in the window, so there is nothing to copy.")
            }
            Self::LastByte => {
                write!(out, "Every token ends in a literal, so the last byte is never copied.")
            }
            Self::HeldBack => write!(
                out,
                "The repeat reaches the end, but the last byte is held back for the token's literal."
            ),
            Self::EndOfBlock(EndMargin { literals, last_start }) => write!(
                out,
                "The block's last {literals} bytes must be literals, and no match may start in its last {}.",
                last_start - 1
            ),
            Self::Deferred { here, next } => {
                write!(
                    out,
                    "Lazy parsing gives up a match of {here} here, because one of {next} starts at the next byte."
                )
            }
            Self::CheaperOverall { taken, longest: None } => {
                write!(
                    out,
                    "Optimal parsing takes {}: the rest of a match found earlier, on the cheapest path overall.",
                    token(taken)
                )
            }
            Self::CheaperOverall { taken, longest } => {
                write!(
                    out,
                    "Optimal parsing takes {} over {}: it found no path through the data that is cheaper overall.",
                    token(taken),
                    token(longest)
                )
            }
            Self::Foreign { taken, longest, .. }
                if longest.map(Match::length) > taken.map(Match::length) =>
            {
                write!(
                    out,
                    "The stream's encoder wrote {}, although it could have copied {}.",
                    token(taken),
                    token(longest)
                )
            }
            Self::Foreign { taken, searched: Some(searched), .. } => write!(
                out,
                "The stream's encoder wrote {}; our search, which looks only {} back, finds nothing longer.",
                token(taken),
                grouped(searched)
            ),
            Self::OutOfSight { taken, window, longest } => write!(
                out,
                "The stream's encoder wrote {}. Our search looks only {} back, and would write {}.",
                token(Some(taken)),
                grouped(window),
                token(longest)
            ),
            Self::Word { length, longest } => write!(
                out,
                "The stream's encoder wrote a word of {} from the format's list, where our search would write {}.",
                counted(length, "byte"),
                token(longest)
            ),
            Self::Foreign { taken, .. } => write!(
                out,
                "The stream's encoder wrote {}; our search finds nothing longer.",
                token(taken)
            ),
            Self::Run { length } => write!(
                out,
                "The byte occurs {} in a row, which one run covers.",
                counted(length, "time")
            ),
            Self::RunCut { longest } => write!(
                out,
                "The run goes on, but this token holds no more of it: a count is at most {longest}."
            ),
            Self::RunEnded => {
                write!(out, "The run goes on, but the stream's encoder ended the token here.")
            }
            Self::RunPassedOver { length } => write!(
                out,
                "The stream's encoder wrote a literal, although it could have written a run of {length}."
            ),
            Self::Filtered => write!(out, "A filter keeps the number of bytes, and copies none."),
            Self::NearDamage => write!(
                out,
                "Some bytes here or in the window are lost, so nothing shows what else the encoder could have chosen."
            ),
            Self::RunLeftOut { length } => write!(
                out,
                "A run of {length} starts here, but with the literals' counts around it, it would save nothing."
            ),
            Self::NoRun { length: 1, .. } => {
                write!(out, "The next byte is a different one, so there is no run.")
            }
            Self::NoRun { length, minimum } => {
                write!(out, "A run of {length} is too short: the minimum is {minimum}.")
            }
            Self::Coded { bits, share } => {
                write!(
                    out,
                    "This byte is {} of the data, so its code has {}; ideally {:.1}.",
                    percent(Some(share)),
                    counted(bits, "bit"),
                    share.recip().log2()
                )
            }
            Self::Stored => write!(out, "These bytes are stored as they are, so no match applies."),
            Self::Damaged => {
                write!(out, "This token breaks a rule of the format, so no encoder chose it.")
            }
        }
    }
}
