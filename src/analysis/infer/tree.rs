//! What the known bytes say about a byte, given some of its neighbours.
//!
//! A node stands for a context, such as "`h` one to the left and a space one to the right", and
//! holds the known bytes that have it. Its children each name one more neighbour. Only the branches
//! that are asked for are grown, so a context may take any shape, and pass over unknown bytes.

use std::ops::Range;

use super::excerpt::Excerpt;

/// How many samples the shorter context counts as, for each different value in the longer one.
/// It is more than a compressor would choose, since a confident mistake here misleads its neighbours.
const DOUBT: f32 = 8.0;

/// The tree stops growing at either size, which bounds its memory whatever the damage.
const MOST_NODES: usize = 2_000_000;
const MOST_PLACES: usize = 30_000_000;

/// A context. The default is the empty one.
#[derive(Clone, Copy, Default)]
pub(super) struct NodeId(usize);

/// How a value fares in a context in which it was seen.
#[derive(Clone, Copy)]
pub(super) struct Odds {
    pub value: u8,
    probability: f32,
    /// The log of what the last neighbour does for it, against a value that was never seen here.
    pub gain: f32,
}

#[derive(Default)]
struct Node {
    /// The value of the last neighbour.
    neighbour: u8,
    /// Its part of `ContextTree::places`.
    places: Range<u32>,
    /// Its part of `ContextTree::odds`, in order of value. Empty until the node is first reached.
    odds: Range<u32>,
    /// For each step that has been asked for, the children in order of `neighbour`.
    splits: Vec<(i8, Range<u32>)>,
    last_visit: u32,
}

pub(super) struct ContextTree<'a> {
    known: &'a [Option<u8>],
    nodes: Vec<Node>,
    places: Vec<u32>,
    odds: Vec<Odds>,
    visit: u32,
}

impl<'a> ContextTree<'a> {
    pub fn new(excerpt: &'a Excerpt) -> Self {
        let places = excerpt.samples.clone();
        let top = Node { places: 0..places.len() as u32, ..Node::default() };
        let mut tree =
            Self { known: &excerpt.known, nodes: vec![top], places, odds: Vec::new(), visit: 0 };
        tree.count(NodeId::default(), |_| 1.0 / 256.0);
        tree
    }

    /// Forgets which contexts have been heard.
    pub fn begin_visit(&mut self) {
        self.visit += 1;
    }

    /// The odds in a context, or nothing if this visit has heard them already.
    pub fn hear(&mut self, id: NodeId) -> &[Odds] {
        let node = &mut self.nodes[id.0];
        let is_new = std::mem::replace(&mut node.last_visit, self.visit) != self.visit;
        if is_new { &self.odds[wide(&node.odds)] } else { &[] }
    }

    /// The context that also has `neighbour` at `step` from the byte, if any known byte has that.
    pub fn child(&mut self, parent: NodeId, step: i8, neighbour: u8) -> Option<NodeId> {
        let children = match self.nodes[parent.0].splits.iter().find(|split| split.0 == step) {
            Some((_, children)) => wide(children),
            None if self.nodes.len() > MOST_NODES || self.places.len() > MOST_PLACES => {
                return None;
            }
            None => self.split(parent, step),
        };
        let found =
            self.nodes[children.clone()].binary_search_by_key(&neighbour, |node| node.neighbour);
        let child = NodeId(children.start + found.ok()?);
        if self.nodes[child.0].odds.is_empty() {
            let shorter = self.odds[wide(&self.nodes[parent.0].odds)].to_vec();
            // Whatever was seen in a context was seen in its parent too.
            self.count(child, |value| {
                shorter[shorter.partition_point(|odds| odds.value < value)].probability
            });
        }
        Some(child)
    }

    /// Sorts the samples of a node into children, by their neighbour at `step`.
    fn split(&mut self, parent: NodeId, step: i8) -> Range<usize> {
        let with_neighbour = |&place: &u32| {
            let beside = (place as usize).checked_add_signed(step.into())?;
            Some(((*self.known.get(beside)?)?, place))
        };
        let places = &self.places[wide(&self.nodes[parent.0].places)];
        let mut sorted: Vec<(u8, u32)> = places.iter().filter_map(with_neighbour).collect();
        sorted.sort_by_key(|&(neighbour, _)| neighbour);

        let first = self.nodes.len();
        for group in sorted.chunk_by(|a, b| a.0 == b.0) {
            let start = self.places.len() as u32;
            self.places.extend(group.iter().map(|&(_, place)| place));
            let places = start..self.places.len() as u32;
            self.nodes.push(Node { neighbour: group[0].0, places, ..Node::default() });
        }
        let end = self.nodes.len();
        self.nodes[parent.0].splits.push((step, first as u32..end as u32));
        first..end
    }

    /// Works out a node's odds, blending its counts with the probabilities in the shorter context.
    fn count(&mut self, id: NodeId, shorter: impl Fn(u8) -> f32) {
        let places = &self.places[wide(&self.nodes[id.0].places)];
        let mut seen: Vec<u8> = places.iter().filter_map(|&at| self.known[at as usize]).collect();
        seen.sort_unstable();
        let doubt = DOUBT * seen.chunk_by(u8::eq).count() as f32;

        let start = self.odds.len() as u32;
        for group in seen.chunk_by(u8::eq) {
            let (value, count) = (group[0], group.len() as f32);
            let expected = doubt * shorter(value);
            let probability = (count + expected) / (seen.len() as f32 + doubt);
            self.odds.push(Odds { value, probability, gain: (count / expected).ln_1p() });
        }
        self.nodes[id.0].odds = start..self.odds.len() as u32;
    }
}

/// Ranges are kept in 32 bits because a tree can have millions of them.
fn wide(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}
