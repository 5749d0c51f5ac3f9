//! Huffman's method on the uses of a code: join the two lightest until one tree is left.
//!
//! This is what the counts give. It is no record of what the stream's encoder did.

use super::verdict::verdict;
use super::{CodeTree, Shape};
use crate::text::{counted, grouped};

/// Step 0 is the leaves alone, each later one a merge, and the last the comparison with the stream.
pub(crate) struct Merges {
    pub shape: Shape,
    /// The trees that there are after each number of merges, the lightest first.
    forests: Vec<Vec<usize>>,
    /// The branch that each merge makes.
    branches: Vec<usize>,
}

impl Merges {
    /// There is nothing to merge unless two symbols are used.
    pub fn of(tree: &CodeTree) -> Option<Self> {
        let mut shape = Shape::of_leaves(tree.leaves.iter().map(|leaf| leaf.uses));
        let mut forest: Vec<usize> =
            (0..tree.leaves.len()).filter(|&leaf| shape.weight(leaf) > 0).collect();
        forest.sort_by_key(|&leaf| (shape.weight(leaf), tree.leaves[leaf].symbol));
        let (mut forests, mut branches) = (vec![forest.clone()], Vec::new());
        while let [zero, one, ..] = forest[..] {
            let branch = shape.add_branch();
            shape.attach(zero, branch, 0);
            shape.attach(one, branch, 1);
            forest.drain(..2);
            // Going behind its equals keeps the tree as shallow as it can be.
            let place = forest.partition_point(|&node| shape.weight(node) <= shape.weight(branch));
            forest.insert(place, branch);
            forests.push(forest.clone());
            branches.push(branch);
        }
        (!branches.is_empty()).then_some(Self { shape, forests, branches })
    }

    pub fn step_count(&self) -> usize {
        self.branches.len() + 2
    }

    pub fn is_comparison(&self, step: usize) -> bool {
        step > self.branches.len()
    }

    pub fn forest(&self, step: usize) -> &[usize] {
        &self.forests[step.min(self.branches.len())]
    }

    /// The branch that a step makes.
    pub fn branch(&self, step: usize) -> Option<usize> {
        self.branches.get(step.checked_sub(1)?).copied()
    }

    /// The leaves of a step in the order in which they are drawn.
    pub fn leaves(&self, step: usize) -> Vec<usize> {
        self.forest(step).iter().flat_map(|&root| self.shape.leaves_under(root)).collect()
    }

    pub fn sentence(&self, tree: &CodeTree, step: usize) -> String {
        if self.is_comparison(step) {
            return verdict(tree, self);
        }
        let Some(branch) = self.branch(step) else {
            let symbols = counted(self.forests[0].len(), "symbol");
            return format!(
                "Start with the {symbols} in use and their counts, the lightest first."
            );
        };
        let sides = self.shape.children(branch).into_iter().flatten();
        let sides: Vec<String> = sides.map(|node| self.name(tree, node)).collect();
        let (total, weight) = (self.branches.len(), grouped(self.shape.weight(branch)));
        let result = if step == total { "the root," } else { "a branch" };
        format!(
            "Merge {step} of {total}: the lightest two, {}, make {result} of {weight}.",
            sides.join(" and ")
        )
    }

    /// A node with its count.
    fn name(&self, tree: &CodeTree, node: usize) -> String {
        let leaves = self.shape.leaves_under(node);
        let labels: Vec<&str> = leaves.iter().map(|&leaf| &*tree.leaves[leaf].label).collect();
        let name = match labels.len() {
            1 => labels.concat(),
            2 | 3 => format!("{{{}}}", labels.join(", ")),
            count => format!("a branch with {count} leaves"),
        };
        format!("{name} ({})", grouped(self.shape.weight(node)))
    }
}
