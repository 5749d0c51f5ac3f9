//! Infers unknown bytes from their contexts. It works on tokens, and knows no format.
//!
//! Each unknown byte repeats one *root*: a byte that the damage itself took. A root that is copied
//! a hundred times is seen among many different neighbours, and few values fit them all. The known
//! bytes near the damage show what fits, so no trained model is needed. The surest roots are fixed
//! first, and each then serves as context for the next.
//!
//! `origin` cuts an `excerpt` from a layer. The `tree` of contexts and the encoder's `greed` give
//! the evidence, `judge` sums it for one root, and `settle` decides among them all.

mod excerpt;
mod greed;
mod judge;
mod origin;
mod settle;
#[cfg(test)]
mod tests;
mod tree;
mod weighing;

use std::collections::BTreeMap;

use crate::codec::uses::{self, Choice};
use crate::codec::{Error, Job};
use crate::model::Layer;

pub(crate) use origin::root_of;
pub(crate) use weighing::{Weighing, weigh};

/// Each stretch takes about a second, so damage after this many is left unknown.
const MOST_STRETCHES: usize = 16;

/// How many sites a round may visit, in all stretches together. It bounds the time for huge damage.
const MOST_VISITS: usize = 400_000;

/// Values for the roots that it is sure enough of, by offset. Those in `given` serve as context,
/// and are not returned.
pub(crate) fn guess(
    layer: &Layer,
    given: &BTreeMap<usize, u8>,
    job: &Job,
) -> Result<BTreeMap<usize, u8>, Error> {
    let stretches: Vec<_> = origin::damaged_stretches(layer).take(MOST_STRETCHES).collect();
    job.begin("guessing unknown bytes", stretches.len());
    let mut guessed = BTreeMap::new();
    for (done, stretch) in stretches.iter().enumerate() {
        job.reach(done)?;
        let (excerpt, start) = origin::excerpt_around(layer, stretch);
        let mut values = excerpt.values(|place| {
            let offset = start + place;
            given.get(&offset).or(guessed.get(&offset)).copied()
        });
        settle::settle(&excerpt, &mut values, MOST_VISITS / stretches.len(), job)?;

        let roots = excerpt.roots.iter().zip(values);
        let found = roots.filter_map(|(root, value)| Some((start + root.place, value?)));
        guessed.extend(found.filter(|(offset, _)| {
            stretch.contains(offset)
                && !given.contains_key(offset)
                && origin::is_root(layer, *offset)
        }));
    }
    if !guessed.is_empty() {
        uses::note(Choice::Guess);
    }
    Ok(guessed)
}
