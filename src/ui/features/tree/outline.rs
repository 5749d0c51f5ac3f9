//! Trees laid on their sides, a row for each leaf. Branches that find no room are folded.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

use crate::analysis::code_tree::Shape;

/// What is to be laid out.
pub struct Subject<'a> {
    pub shape: &'a Shape,
    pub roots: &'a [usize],
    /// The leaf whose path is lit.
    pub lit: Option<usize>,
    /// The branch that was just made. Both its sides are lit.
    pub joined: Option<usize>,
}

pub struct Row {
    /// The root, on the first row of its tree.
    pub root: Option<usize>,
    /// What each level has on this row.
    pub strokes: Vec<Stroke>,
    /// A leaf or a folded branch. A gap in the code has neither.
    pub end: Option<usize>,
}

#[derive(Clone, Copy)]
pub enum Stroke {
    /// The start of a branch with its 0 side. It is reached if either side is lit.
    Fork {
        is_reached: bool,
        is_lit: bool,
    },
    /// The line down to the 1 side.
    Down {
        is_lit: bool,
    },
    /// The 1 side.
    Turn {
        is_lit: bool,
    },
    Blank,
}

impl Subject<'_> {
    /// The nodes from the lit leaf up to its root. The shape also has the branches of later merges.
    pub fn lit_path(&self) -> Vec<usize> {
        let mut path = self.lit.map(|leaf| self.shape.path(leaf)).unwrap_or_default();
        let root = path.iter().position(|node| self.roots.contains(node));
        path.truncate(root.map_or(0, |root| root + 1));
        path
    }

    /// At most `height` rows of at most `depth` levels, unless the roots and what is lit need more.
    pub fn rows(&self, height: usize, depth: usize) -> Vec<Row> {
        let path = self.lit_path();
        let open = self.open_branches(&path, height, depth);
        let mut walk = Walk { subject: self, path, open, rows: Vec::new() };
        for &root in self.roots {
            let first = walk.rows.len();
            walk.visit(Some(root), &[], &[]);
            walk.rows[first].root = Some(root);
        }
        walk.rows
    }

    /// What is lit, and then the most used branches. Each one that opens takes one more row.
    fn open_branches(&self, path: &[usize], height: usize, depth: usize) -> HashSet<usize> {
        let mut open: HashSet<usize> = path.iter().skip(1).copied().chain(self.joined).collect();
        let rank = |node: usize, level: usize| {
            (
                path.contains(&node) || Some(node) == self.joined,
                self.shape.weight(node),
                Reverse(level),
                node,
            )
        };
        let mut waiting: BinaryHeap<_> = self.roots.iter().map(|&root| rank(root, 0)).collect();
        while let Some((is_needed, _, Reverse(level), node)) = waiting.pop() {
            let has_room = self.roots.len() + open.len() < height && level < depth;
            if !self.shape.is_leaf(node) && (is_needed || has_room) {
                open.insert(node);
                let children = self.shape.children(node).into_iter().flatten();
                waiting.extend(children.map(|child| rank(child, level + 1)));
            }
        }
        open
    }
}

struct Walk<'a> {
    subject: &'a Subject<'a>,
    path: Vec<usize>,
    open: HashSet<usize>,
    rows: Vec<Row>,
}

impl Walk<'_> {
    /// Adds the rows of a node, with the strokes that lead its first row and its later ones.
    fn visit(&mut self, node: Option<usize>, first: &[Stroke], later: &[Stroke]) {
        let Some(branch) = node.filter(|node| self.open.contains(node)) else {
            return self.rows.push(Row { root: None, strokes: first.to_vec(), end: node });
        };
        let [zero, one] = self.subject.shape.children(branch);
        let [zero_is_lit, one_is_lit] = [zero, one].map(|child| {
            node == self.subject.joined || child.is_some_and(|child| self.path.contains(&child))
        });
        let then = |strokes: &[Stroke], next| [strokes, &[next]].concat();
        let fork = Stroke::Fork { is_reached: zero_is_lit || one_is_lit, is_lit: zero_is_lit };
        self.visit(zero, &then(first, fork), &then(later, Stroke::Down { is_lit: one_is_lit }));
        let turn = Stroke::Turn { is_lit: one_is_lit };
        self.visit(one, &then(later, turn), &then(later, Stroke::Blank));
    }
}
