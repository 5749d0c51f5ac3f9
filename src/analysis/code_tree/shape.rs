//! Binary trees over numbered leaves, each node with the uses of the leaves under it.

#[derive(Clone, Copy, Default)]
struct Node {
    weight: u64,
    parent: Option<usize>,
    /// The 0 side first. A code with gaps leaves some sides empty.
    children: [Option<usize>; 2],
}

/// The leaves are the first nodes, so a leaf has the same number in every shape made over them.
pub(crate) struct Shape {
    nodes: Vec<Node>,
    leaf_count: usize,
}

impl Shape {
    pub fn of_leaves(weights: impl Iterator<Item = u64>) -> Self {
        let nodes: Vec<Node> = weights.map(|weight| Node { weight, ..Node::default() }).collect();
        Self { leaf_count: nodes.len(), nodes }
    }

    pub fn add_branch(&mut self) -> usize {
        self.nodes.push(Node::default());
        self.nodes.len() - 1
    }

    pub fn attach(&mut self, child: usize, branch: usize, side: usize) {
        self.nodes[branch].children[side] = Some(child);
        self.nodes[child].parent = Some(branch);
        for above in self.path(branch) {
            self.nodes[above].weight += self.nodes[child].weight;
        }
    }

    pub fn is_leaf(&self, node: usize) -> bool {
        node < self.leaf_count
    }

    pub fn weight(&self, node: usize) -> u64 {
        self.nodes[node].weight
    }

    pub fn children(&self, node: usize) -> [Option<usize>; 2] {
        self.nodes[node].children
    }

    /// The node and all above it, the root last.
    pub fn path(&self, node: usize) -> Vec<usize> {
        std::iter::successors(Some(node), |&node| self.nodes[node].parent).collect()
    }

    /// The sides taken from the root to a node, as `0` and `1`.
    pub fn code(&self, node: usize) -> String {
        let side = |pair: &[usize]| match self.children(pair[1]) {
            [Some(zero), _] if zero == pair[0] => '0',
            _ => '1',
        };
        self.path(node).windows(2).rev().map(side).collect()
    }

    /// The leaves under a node, from its 0 side to its 1 side.
    pub fn leaves_under(&self, node: usize) -> Vec<usize> {
        let (mut leaves, mut pending) = (Vec::new(), vec![node]);
        while let Some(node) = pending.pop() {
            if self.is_leaf(node) {
                leaves.push(node);
            }
            pending.extend(self.children(node).into_iter().rev().flatten());
        }
        leaves
    }
}
