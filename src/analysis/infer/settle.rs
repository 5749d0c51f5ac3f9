//! Gives the roots their values, the surest first.
//!
//! Each value uncovers contexts for its neighbours. So the roots are judged in rounds, against a bar
//! that falls, and each round reviews all earlier choices. Sureness and bars are logs of odds.

use std::cmp::Reverse;

use super::excerpt::{Excerpt, Root, Values};
use super::judge::{Judge, judged_sites};
use crate::codec::{Error, Job};

/// With fewer, weak guesses are made before the strong ones that would have corrected them.
const ROUNDS: usize = 16;

/// A mistake in the first round spreads furthest, so it takes only what is beyond doubt.
const FIRST_BAR: f32 = 14.0;

/// Below even odds, guesses would prop each other up and spell words that were never there.
const LAST_BAR: f32 = 0.0;

/// A value may serve as context and yet be too weak to report. This is about 7 to 1.
const REPORT_BAR: f32 = 2.0;

/// What a digit or a byte of binary data needs instead: numbers look alike, and so seem surer than
/// they are.
const NUMBER_BAR: f32 = 10.0;

/// How far a run of roots without copies is trusted, from the nearest byte with better support.
/// Each rests on the last alone, so such a run drifts into whatever phrase is most common.
const LEASH: usize = 2;

/// Fills in the missing values that it is sure enough of. A round visits at most `budget` sites.
pub(super) fn settle(
    excerpt: &Excerpt,
    values: &mut Values,
    budget: usize,
    job: &Job,
) -> Result<(), Error> {
    let mut open = open_roots(excerpt, values, budget);
    let mut judge = Judge::new(excerpt);
    let mut sureness = vec![f32::INFINITY; values.len()];
    for round in 0..ROUNDS {
        for &root in &open {
            job.check_cancelled()?;
            values[root] = None;
            let (value, odds) = judge.score(root, values).best();
            values[root] = (odds >= bar(round)).then_some(value);
            sureness[root] = odds;
        }
        // Knowledge travels far only in the direction of the sweep.
        open.reverse();
    }

    for &root in &open {
        values[root].take_if(|value| sureness[root] < report_bar(*value));
    }
    open.retain(|&root| is_adrift(excerpt, &excerpt.roots[root], values));
    for root in open {
        values[root] = None;
    }
    Ok(())
}

/// The roots without a value, in order. If the budget is short, those that fill the most bytes.
fn open_roots(excerpt: &Excerpt, values: &Values, budget: usize) -> Vec<usize> {
    let mut open: Vec<usize> = (0..values.len()).filter(|&root| values[root].is_none()).collect();
    open.sort_by_key(|&root| Reverse(excerpt.roots[root].copies));
    let mut sites = 0;
    open.retain(|&root| {
        sites += judged_sites(&excerpt.roots[root]).len();
        sites <= budget
    });
    open.sort_unstable();
    open
}

/// It falls fast at first and slowly at the end, where most roots are decided.
fn bar(round: usize) -> f32 {
    let ahead = 1.0 - round as f32 / (ROUNDS - 1) as f32;
    LAST_BAR + (FIRST_BAR - LAST_BAR) * ahead * ahead
}

fn report_bar(value: u8) -> f32 {
    let is_wording =
        value.is_ascii_alphabetic() || value.is_ascii_punctuation() || value.is_ascii_whitespace();
    if is_wording { REPORT_BAR } else { NUMBER_BAR }
}

/// Whether all that has a value near a root is roots without copies, itself included.
fn is_adrift(excerpt: &Excerpt, root: &Root, values: &Values) -> bool {
    let is_lone = |place| excerpt.root_at(place).is_some_and(|at| excerpt.roots[at].copies == 0);
    (root.place.saturating_sub(LEASH)..=root.place + LEASH)
        .all(|place| is_lone(place) || excerpt.byte(place, values).is_none())
}
