//! Watching tokens go by for the place where damage starts.
//!
//! Most encoders extend a match as far as it goes. Once damage has shifted the output, some copies end
//! where they could have gone on. A running sum weighs the odds that the rate of such short matches has
//! just risen: each short one adds the logarithm of how much likelier it is after damage, each other
//! one takes a little away, and the sum never falls below 0. Where it last left 0 is the onset.

use std::sync::Arc;

use crate::analysis::diagnose::zeros::LONG_MATCH;
use crate::codec::large::Snapshot;
use crate::codec::read::{Slice, UnknownBytes};
use crate::codec::{BitPos, FaultCode, Item, Kind};

/// After a shift, about one copy in 25 of a text could go on by chance.
const DAMAGED_RATE: f64 = 0.04;
/// Where an encoder stops short by design, only so large a rise counts.
const RISE_FACTOR: f64 = 6.0;
/// Odds of e to this power do not come by chance in a terabyte.
const CONVINCING: f64 = 26.0;
/// One short match among ten thousand others is worth a try, if nothing better turns up.
const SUGGESTIVE: f64 = 6.0;
/// No encoder writes one short token so many times in a row, but a blank sector reads so.
const BLANK_TOKENS: u32 = 64;

/// A place where the tokens seem to go wrong.
#[derive(Clone)]
pub(crate) struct Sign {
    pub bit: BitPos,
    pub offset: usize,
    /// A snapshot from a megabyte or more before it, or from the start.
    pub from: Arc<Snapshot>,
    /// Whether a rule is broken there.
    pub is_fault: bool,
}

#[derive(Default)]
pub(super) struct Signs {
    matches: u64,
    short_matches: u64,
    longest: usize,
    rise: Option<Rise>,
    /// The start of the strongest rise that did not convince, with its evidence.
    pub strongest: Option<(Sign, f64)>,
    /// The first of the equal tokens that came last, and how many they are.
    repeated: Option<(Item, u32)>,
}

struct Rise {
    start: Sign,
    evidence: f64,
    usual_rate: f64,
}

/// Whether a match could have been longer, as far as the output at hand shows.
pub(super) fn could_go_on(item: &Item, output: Slice, unknown: &UnknownBytes) -> bool {
    let Some(copy) = item.back_reference() else { return false };
    let known = |offset: usize| output.byte(offset).filter(|_| !unknown.contains(offset));
    let end = item.output().end;
    end.checked_sub(copy.distance()).and_then(known).is_some_and(|byte| known(end) == Some(byte))
}

impl Signs {
    /// Forgets the tokens just before, but not the encoder's habits.
    pub fn start_anew(&mut self) {
        (self.rise, self.repeated) = (None, None);
    }

    /// The first sign among some items.
    pub fn watch(
        &mut self,
        items: &[Item],
        output: Slice,
        unknown: &UnknownBytes,
        from: &Arc<Snapshot>,
    ) -> Option<Sign> {
        let sign = |item: &Item| Sign {
            bit: item.bit,
            offset: item.offset,
            from: Arc::clone(from),
            is_fault: item.kind.is_fault(),
        };
        for item in items {
            if is_in_tokens(item.kind) {
                return Some(sign(item));
            }
            if let Some(first) = self.ends_blank_run(item) {
                return Some(sign(&first));
            }
            if item.back_reference().is_some() {
                // The encoder's maximum length is not stored, but a match of that length is not short.
                let is_short = item.length < self.longest && could_go_on(item, output, unknown);
                self.longest = self.longest.max(item.length);
                if let Some(onset) = self.weigh(is_short, || sign(item)) {
                    return Some(onset);
                }
            }
        }
        None
    }

    fn ends_blank_run(&mut self, item: &Item) -> Option<Item> {
        match &mut self.repeated {
            Some((first, count)) if (first.kind, first.length) == (item.kind, item.length) => {
                *count += 1;
                let is_short_token = item.kind.is_token() && item.length < LONG_MATCH;
                (*count == BLANK_TOKENS && is_short_token).then_some(*first)
            }
            repeated => {
                *repeated = Some((*item, 1));
                None
            }
        }
    }

    fn weigh(&mut self, is_short: bool, here: impl FnOnce() -> Sign) -> Option<Sign> {
        if is_short && self.rise.is_none() {
            let usual_rate = (self.short_matches as f64 + 0.5) / (self.matches + 1) as f64;
            self.rise = (usual_rate * RISE_FACTOR < 1.0).then(|| Rise {
                start: here(),
                evidence: 0.0,
                usual_rate,
            });
        }
        self.matches += 1;
        self.short_matches += u64::from(is_short);
        let rise = self.rise.as_mut()?;
        let damaged_rate = DAMAGED_RATE.max(RISE_FACTOR * rise.usual_rate);
        rise.evidence += if is_short {
            (damaged_rate / rise.usual_rate).ln()
        } else {
            rise.usual_rate - damaged_rate
        };
        if rise.evidence >= CONVINCING {
            return self.rise.take().map(|rise| rise.start);
        }
        if is_short && rise.evidence > self.strongest.as_ref().map_or(SUGGESTIVE, |&(_, most)| most)
        {
            self.strongest = Some((rise.start.clone(), rise.evidence));
        }
        self.rise.take_if(|rise| rise.evidence <= 0.0);
        None
    }
}

/// Whether it is a fault among the blocks, and not in what is around them.
fn is_in_tokens(kind: Kind) -> bool {
    use FaultCode::{BadBlock, BadCodeTable, BadSymbol, BeforeStart, BeyondWindow, Stretch};
    matches!(
        kind,
        Kind::Fault {
            code: BadBlock | BadCodeTable | BadSymbol | BeforeStart | BeyondWindow | Stretch
        }
    )
}
