//! Finding two flipped bits that lie apart.
//!
//! There are far more pairs of bits than values of a checksum, so one of the two must be found
//! without it: as a flip that makes the odd matches after it go away. The stream with that flip
//! undone then has a single one, which is sought as usual. Two flips that both leave no sign stay
//! unfound, since many pairs would fit as well as they do.

use std::cmp::Reverse;
use std::sync::Arc;

use rayon::prelude::*;

use super::edit::{Change, Edit};
use super::judge::{Judge, Mend, Source};
use super::probe::Probe;
use super::signs::{FAR_BYTES, Signs};
use super::{can_be_probed, crc, failed_chunks};
use crate::analysis::diagnose::case::DamagedStream;
use crate::analysis::diagnose::flip::{self, Constraints};
use crate::analysis::diagnose::trials::Trials;
use crate::codec::{Error, Mismatch};
use crate::model::Layer;

/// So many flips are read as the first, and so many of the best are followed up. The right one
/// seldom has more than a few rivals, unless the signs mean nothing in this stream.
const MOST_READ: usize = 32;
const MOST_FOLLOWED: usize = 6;
/// At most one flip in so many keeps the size, and so reaches the checksum in a sweep.
const FLIPS_PER_CANDIDATE: u64 = 2;

/// The stream with one flip undone.
struct Halfway {
    first: Edit,
    damaged: DamagedStream,
    signs: Signs,
}

pub(in crate::analysis::diagnose) fn two_flips(
    trials: &Trials,
    damaged: &DamagedStream,
) -> Result<Vec<Mend>, Error> {
    let (judge, layer) = (Judge::new(trials, damaged), &damaged.model.layers()[0]);
    if can_be_probed(layer) {
        for halfway in first_flips(&judge)? {
            if !judge.has_mend() && judge.goes_on() {
                find_second(&judge, &halfway)?;
            }
        }
    } else {
        ask_the_chunks(&judge, layer);
    }
    judge.finish()
}

fn ask_the_chunks(judge: &Judge, layer: &Layer) {
    let stream = layer.stream();
    let flip_in = |mismatch: &Mismatch| {
        let mut edits = crc::in_the_chunk(stream, mismatch).into_iter();
        edits.find(|edit| edit.flipped_bit(stream, layer.format().bit_order()).is_some())
    };
    match failed_chunks(layer).take(3).collect::<Vec<_>>()[..] {
        [(only, bytes)] if judge.goes_on() => {
            let among = (8 * bytes).saturating_pow(2) / 2;
            let pairs = crc::pairs_in_the_chunk(stream, only);
            pairs.par_iter().for_each(|pair| judge.confirm(pair, Source::Chunk { among }));
        }
        [(first, bytes), (second, more_bytes)] => {
            if let (Some(first), Some(second)) = (flip_in(first), flip_in(second)) {
                judge.confirm(&[first, second], Source::Chunk { among: 8 * (bytes + more_bytes) });
            }
        }
        _ => {}
    }
}

/// The flips that clear a sign, lead by lead.
fn clearing_flips<'a>(
    judge: &'a Judge,
    damaged: &'a DamagedStream,
    signs: &Signs,
    size_gap: Option<i64>,
) -> impl Iterator<Item = Edit> + use<'a> {
    let (layer, trials) = (&damaged.model.layers()[0], judge.trials);
    let leads = signs.near_leads(damaged).into_iter().chain(signs.far_leads(damaged, FAR_BYTES));
    leads.take_while(|_| trials.has_time_to_mend()).flat_map(move |lead| {
        let probe = Probe::new(layer, &lead, size_gap);
        let survivors = |at: usize| match trials.has_time_to_mend() {
            true => probe.survivors(at, &Change::flips(layer.stream()[at])),
            false => Vec::new(),
        };
        lead.bytes.clone().into_par_iter().rev().flat_map_iter(survivors).collect::<Vec<_>>()
    })
}

/// Those after which the stream stays free of signs for longest come first.
fn first_flips(judge: &Judge) -> Result<Vec<Halfway>, Error> {
    let (model, signs) = (&judge.damaged.model, Signs::of(judge.damaged));
    let (mut tried, mut best) = (Vec::new(), Vec::new());
    // If the size holds, neither flip is likely to change it. Otherwise they may share the change.
    let size_gap = Constraints::new(&model.layers()[0]).size_gap().filter(|&gap| gap == 0);
    for first in clearing_flips(judge, judge.damaged, &signs, size_gap) {
        if tried.len() == MOST_READ || !judge.goes_on() {
            break;
        }
        if tried.contains(&first) {
            continue;
        }
        tried.push(first);
        let read = judge.trials.model_of(Arc::new(first.applied_to(model.stream())?))?;
        let same_format = read.filter(|read| read.codec() == model.codec());
        let Some(damaged) = same_format.and_then(DamagedStream::of) else { continue };
        if damaged.first_fault.layer == 1 {
            best.push(Halfway { first, signs: Signs::of(&damaged), damaged });
        }
        best.sort_by_key(|Halfway { signs, damaged, .. }| {
            (signs.are_many(), Reverse(signs.first_odd().unwrap_or(damaged.first_fault.bit)))
        });
        best.truncate(MOST_FOLLOWED);
    }
    Ok(best)
}

fn find_second(judge: &Judge, Halfway { first, damaged, signs }: &Halfway) -> Result<(), Error> {
    let layer = &damaged.model.layers()[0];
    let confirm = |second: Edit, source| {
        if second.at != first.at {
            judge.confirm(&[second.min(*first), second.max(*first)], source);
        }
    };
    let constraints = Constraints::new(layer);
    for second in clearing_flips(judge, damaged, signs, constraints.size_gap()) {
        confirm(second, Source::Probe);
    }
    let may_keep_size = constraints.size_gap().map_or(!signs.are_many(), |gap| gap == 0);
    if may_keep_size && !judge.has_mend() && judge.goes_on() {
        judge.count_swept(constraints.suspect_span().bits / FLIPS_PER_CANDIDATE);
        for fit in flip::keeping_the_size(judge.trials, damaged)? {
            let mask = layer.format().bit_order().mask(fit.bit);
            let source = Source::Sweep { odd: signs.first_odd() };
            confirm(Edit::xor(layer.stream(), fit.bit.byte(), mask), source);
        }
    }
    Ok(())
}
