//! The case for one root's value, laid out for a person to judge.

use std::collections::{BTreeMap, BTreeSet};

use super::excerpt::{Excerpt, Root, Values};
use super::judge::Judge;
use super::origin::{excerpt_around, stretch_from};
use crate::codec::{Error, Job};
use crate::model::Layer;

/// So many fit a popup.
const MOST_RIVALS: usize = 5;
const MOST_CONTEXTS: usize = 12;
const SHOWN_BYTES: usize = 16;

/// Contexts that agree this far to both sides show the same words, so one of them is enough.
const TELLING_BYTES: usize = 4;

/// What speaks for each value of a root.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Weighing {
    /// How many bytes repeat it, within the half megabyte after it.
    pub copies: usize,
    /// The likeliest values, the best first, each with its share under the model.
    pub rivals: Vec<(u8, f64)>,
    /// Its own surroundings, and then those of copies that have different ones.
    pub contexts: Vec<Context>,
}

/// The bytes on each side of a root or its copy, in the order of the output.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Context {
    pub offset: usize,
    pub before: Vec<Option<u8>>,
    pub after: Vec<Option<u8>>,
}

/// Weighs a root, given the values of others. For a known byte, the result is empty.
pub(crate) fn weigh(
    layer: &Layer,
    values: &BTreeMap<usize, u8>,
    root: usize,
    job: &Job,
) -> Result<Weighing, Error> {
    if !layer.findings().unknown.contains(root) {
        return Ok(Weighing::default());
    }
    job.begin("weighing a guess", 0);
    let (excerpt, start) = excerpt_around(layer, &stretch_from(layer, root));
    job.check_cancelled()?;
    let Some(number) = excerpt.root_at(root - start) else { return Ok(Weighing::default()) };
    let root = &excerpt.roots[number];

    let mut values = excerpt.values(|place| values.get(&(start + place)).copied());
    let contexts = distinct_contexts(&excerpt, root, &values, start);
    values[number] = None;
    let mut rivals = Judge::new(&excerpt).score(number, &values).ranking();
    rivals.truncate(MOST_RIVALS);
    Ok(Weighing { copies: root.copies, rivals, contexts })
}

fn distinct_contexts(
    excerpt: &Excerpt,
    root: &Root,
    values: &Values,
    start: usize,
) -> Vec<Context> {
    let sides = |site: usize, reach: usize| {
        let before = site.saturating_sub(reach)..site;
        let after = site + 1..excerpt.known.len().min(site + 1 + reach);
        [before, after]
            .map(|side| side.map(|place| excerpt.byte(place, values)).collect::<Vec<_>>())
    };
    let context = |&site: &usize| {
        let [before, after] = sides(site, SHOWN_BYTES);
        Context { offset: start + site, before, after }
    };
    let mut seen = BTreeSet::new();
    let distinct = root.sites.iter().filter(|&&site| seen.insert(sides(site, TELLING_BYTES)));
    distinct.take(MOST_CONTEXTS).map(context).collect()
}
