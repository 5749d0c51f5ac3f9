//! The matches of the main chain at every position, without walking it.
//!
//! The positions that share a hash form a binary tree, sorted by the bytes that start there, with
//! each node newer than those beneath it. The path to where a new position belongs passes the nearest
//! match of every length, and splitting the tree along that path makes the position its root. The
//! path ends at the first node that the chain would not reach, so the two find just the same.

use super::chain::{Key, RING};
use super::probe::match_length;
use super::{Match16, Rules};

/// A position, counted so that 0 lies outside every window and can stand for none.
type Node = u32;

pub(super) struct Trees<'a> {
    /// The data from the first position in the trees on.
    data: &'a [u8],
    origin: usize,
    rules: Rules,
    key: Key,
    /// For each hash, its latest position.
    roots: Vec<Node>,
    /// For each position, the subtree that sorts before it, and then the one that sorts after.
    children: Vec<Node>,
    /// For each position, how many before it had its hash. A difference is a number of links.
    ranks: Vec<u16>,
}

impl<'a> Trees<'a> {
    /// Trees that hold the window before `start`.
    pub fn new(data: &'a [u8], start: usize, rules: Rules) -> Self {
        let origin = start.saturating_sub(rules.window);
        let mut trees = Self {
            data: &data[origin..],
            origin,
            rules,
            key: Key::new(rules.key_bytes),
            roots: vec![0; Key::HASHES],
            children: vec![0; 2 * RING],
            ranks: vec![0; RING],
        };
        (origin..start).for_each(|at| trees.insert(at, |_| {}));
        trees
    }

    /// Adds the next position, and reports its matches that are each longer than the last.
    #[inline(always)]
    pub fn insert(&mut self, at: usize, mut report: impl FnMut(Match16)) {
        let (data, rules, at) = (self.data, &self.rules, at - self.origin);
        let limit = rules.max_match.min(data.len() - at);
        let mut best = rules.key_bytes.max(rules.min_match) - 1;
        if best >= limit {
            return;
        }
        let (children, ranks) = (&mut self.children[..2 * RING], &mut self.ranks[..RING]);
        let new = at + RING;
        let root = std::mem::replace(&mut self.roots[self.key.hash(data, at)], new as Node);
        let (mut node, links) = (root as usize, rules.links());
        let rank = ranks[node % RING].wrapping_add(1);
        ranks[new % RING] = rank;

        // Where the next node that sorts before the new one will hang, and the next that sorts after.
        let (mut hook_before, mut hook_after) = (2 * (new % RING), 2 * (new % RING) + 1);
        // How many bytes the last node on each side shares. All nodes between share the lesser.
        let (mut shared_before, mut shared_after) = (0, 0);
        let mut rest = (0, 0);
        while new - node <= rules.window
            && usize::from(rank.wrapping_sub(ranks[node % RING])) <= links
        {
            let (source, before, after) = (node - RING, 2 * (node % RING), 2 * (node % RING) + 1);
            let known = shared_before.min(shared_after);
            let length = if data[source + known] != data[at + known] {
                known
            } else {
                known + match_length(data, source + known, at + known, limit - known)
            };
            if length > best {
                best = length;
                report(Match16::new(at - source, length));
            }
            if length == limit {
                // The new position is as good a source as this one, and nearer, so it takes its place.
                rest = (children[before], children[after]);
                break;
            }
            if data[source + length] < data[at + length] {
                children[hook_before] = node as Node;
                (hook_before, shared_before, node) = (after, length, children[after] as usize);
            } else {
                children[hook_after] = node as Node;
                (hook_after, shared_after, node) = (before, length, children[before] as usize);
            }
        }
        (children[hook_before], children[hook_after]) = rest;
    }
}
