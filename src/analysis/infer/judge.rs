//! Scores the values of one root, by all the places where it appears.
//!
//! From each site the context is lengthened a neighbour at a time: leftwards, rightwards, and to
//! both sides in turn. Each step adds what the longer context knows beyond the shorter. Sites often
//! share the nearest neighbours, and a context that was heard before adds nothing again.
//!
//! The weights were tuned on Python source and English prose.

use super::excerpt::{Excerpt, Root, Values};
use super::greed::Greed;
use super::tree::{ContextTree, NodeId};

/// More sites than this cost time and settle nothing more.
const MOST_SITES: usize = 100;

/// The neighbours that a context takes in, in order. Twelve all but name one place in a text.
type Path = [i8; 12];
const LEFT: Path = [-1, -2, -3, -4, -5, -6, -7, -8, -9, -10, -11, -12];
const RIGHT: Path = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12];
const AROUND: Path = [-1, 1, -2, 2, -3, 3, -4, 4, -5, 5, -6, 6];

/// A context on one side knows less than one around the byte, and partly the same.
const ONE_SIDED_WEIGHT: f32 = 0.7;

/// How common a value is anywhere. At full weight, it would make spaces of too many bytes.
const FREQUENCY_WEIGHT: f32 = 0.5;

/// Contexts are not independent, so the sum over n of them is divided by n to this power.
const DAMPING: f32 = 0.3;

/// For each value, the log of its probability plus a constant.
pub(super) struct Scores([f32; 256]);

impl Scores {
    /// The best value, and its sureness: the log of its odds against all others together.
    pub fn best(&self) -> (u8, f32) {
        let best = (0..=u8::MAX).max_by(|&a, &b| self.of(a).total_cmp(&self.of(b))).unwrap_or(0);
        let others = (0..=u8::MAX).filter(|&value| value != best);
        let against: f32 = others.map(|value| (self.of(value) - self.of(best)).exp()).sum();
        (best, -against.ln())
    }

    /// Every value with its probability, the best first.
    pub fn ranking(&self) -> Vec<(u8, f64)> {
        let top = self.of(self.best().0);
        let odds = |value| f64::from(self.of(value) - top).exp();
        let total: f64 = (0..=u8::MAX).map(odds).sum();
        let mut ranking: Vec<_> = (0..=u8::MAX).map(|value| (value, odds(value) / total)).collect();
        ranking.sort_by(|a, b| b.1.total_cmp(&a.1));
        ranking
    }

    fn of(&self, value: u8) -> f32 {
        self.0[usize::from(value)]
    }

    fn add(&mut self, value: u8, score: f32) {
        self.0[usize::from(value)] += score;
    }
}

/// The sites at which a root is judged. They are spread evenly, since those close together are alike.
pub(super) fn judged_sites(root: &Root) -> impl ExactSizeIterator<Item = usize> {
    root.sites.iter().copied().step_by(root.sites.len().div_ceil(MOST_SITES))
}

pub(super) struct Judge<'a> {
    excerpt: &'a Excerpt,
    tree: ContextTree<'a>,
    greed: Greed,
}

impl<'a> Judge<'a> {
    pub fn new(excerpt: &'a Excerpt) -> Self {
        Self { excerpt, tree: ContextTree::new(excerpt), greed: Greed::measure(excerpt) }
    }

    /// The root should have no value in `values`, or it would vouch for itself.
    pub fn score(&mut self, root: usize, values: &Values) -> Scores {
        let excerpt = self.excerpt;
        let mut scores = Scores([0.0; 256]);
        self.tree.begin_visit();
        self.hear(NodeId::default(), FREQUENCY_WEIGHT, &mut scores);

        let mut witnesses = 1.0_f32;
        for site in judged_sites(&excerpt.roots[root]) {
            let neighbour = |step: i8| excerpt.byte(site.checked_add_signed(step.into())?, values);
            for path in [LEFT, RIGHT] {
                if self.follow(path, neighbour, ONE_SIDED_WEIGHT, &mut scores) {
                    witnesses += 1.0;
                }
            }
            if neighbour(-1).is_some() && neighbour(1).is_some() {
                self.follow(AROUND, neighbour, 1.0, &mut scores);
            }
        }
        let damping = witnesses.powf(DAMPING);
        scores.0 = scores.0.map(|score| score / damping);

        let unlike = self.greed.unlike[root].iter().take(MOST_SITES);
        for value in unlike.filter_map(|&place| excerpt.byte(place, values)) {
            scores.add(value, -self.greed.penalty);
        }
        scores
    }

    /// Hears ever longer contexts along a path, and says whether any was new.
    fn follow(
        &mut self,
        path: Path,
        neighbour: impl Fn(i8) -> Option<u8>,
        weight: f32,
        scores: &mut Scores,
    ) -> bool {
        let (mut context, mut has_skipped, mut any_new) = (NodeId::default(), false, false);
        for step in path {
            let Some(byte) = neighbour(step) else {
                // Passing over one unknown byte gets a word started. More only cost time.
                if has_skipped {
                    break;
                }
                has_skipped = true;
                continue;
            };
            let Some(longer) = self.tree.child(context, step, byte) else { break };
            context = longer;
            any_new |= self.hear(context, weight, scores);
        }
        any_new
    }

    /// Adds what a context says, and tells whether it was new.
    fn hear(&mut self, context: NodeId, weight: f32, scores: &mut Scores) -> bool {
        let news = self.tree.hear(context);
        for odds in news {
            scores.add(odds.value, weight * odds.gain);
        }
        !news.is_empty()
    }
}
