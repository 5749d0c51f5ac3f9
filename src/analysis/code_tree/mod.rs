//! A stream's Huffman code as a tree, and the tree that merging the counts gives.

mod merges;
mod shape;
mod source;
#[cfg(test)]
mod tests;
mod verdict;

pub(crate) use merges::Merges;
pub(crate) use shape::Shape;
pub(crate) use source::{definition, may_have_codes};

use std::collections::HashMap;

use super::describe;
use super::usage::{COUNTED_ITEMS, COUNTED_WITH_FIELDS, TableUse, table_uses};
use crate::codec::{Alphabet, BitPos, CodeTable, Item, Role};
use crate::model::{DetailedItem, Layer, Model};
use crate::text::{counted, grouped};

/// A table keeps only so many bits of a code.
const DEEPEST: u32 = u64::BITS;

pub(crate) struct Leaf {
    symbol: u16,
    pub label: String,
    /// Its bits in the order in which they are read.
    pub code: String,
    pub uses: u64,
}

/// One code, exactly as the stream has it.
pub(crate) struct CodeTree {
    alphabet: Alphabet,
    /// In the order of their codes, which is from the 0 side to the 1 side.
    pub leaves: Vec<Leaf>,
    pub shape: Shape,
    pub root: usize,
    /// The number of the item that defines it.
    defined_at: u64,
    /// Whether the format sets it, so that the stream holds no table.
    is_fixed: bool,
    /// Why the uses may not be all that there are.
    pub caveat: Option<String>,
}

impl CodeTree {
    /// A tree for each table that an item defines, or why they cannot be made.
    pub fn all_of(model: &Model, layer: &Layer, item: &DetailedItem) -> Result<Vec<Self>, String> {
        let tables = &item.detail().tables;
        let codes = tables.iter().flat_map(|table| &table.codes);
        if let Some(bits) = codes.map(|(_, code)| code.length).max().filter(|&bits| bits > DEEPEST)
        {
            return Err(format!("This tree is {bits} levels deep; up to {DEEPEST} can be drawn."));
        }
        if tables.iter().any(|table| matches!(table.codes[..], [(_, code)] if code.length == 0)) {
            return Err(
                "This code has one symbol, which takes no bits, so there is no tree.".into()
            );
        }
        let tree = |(table, uses)| Self::new(model, layer, item, table, &uses);
        Ok(tables.iter().zip(table_uses(layer, item)).map(tree).collect())
    }

    fn new(
        model: &Model,
        layer: &Layer,
        item: &DetailedItem,
        table: &CodeTable,
        uses: &TableUse,
    ) -> Self {
        let mut leaves = leaves_of(table, uses);
        let mut counted_only = uses.counted_only;
        if has_twins(&leaves) {
            count_by_code(&mut leaves, layer, item.number());
            let is_cut = layer.item_count() - item.number() > COUNTED_ITEMS as u64;
            counted_only = is_cut.then_some(COUNTED_ITEMS);
        }
        let caveat = if let Some(items) = counted_only {
            Some(format!("Only the first {} tokens are counted.", grouped(items)))
        } else if model.is_partial() {
            Some("Only what has loaded is counted.".into())
        } else {
            (model.fault_count() > 0).then(|| "Damage may have changed the counts.".into())
        };

        let (shape, root) = shape_of(&leaves);
        Self {
            alphabet: table.alphabet,
            leaves,
            shape,
            root,
            defined_at: item.number(),
            is_fixed: !item.detail().fields.iter().any(|field| field.role == Role::Table),
            caveat,
        }
    }

    /// What its symbols stand for.
    pub fn name(&self) -> &'static str {
        self.alphabet.name
    }

    /// Such as `fixed by the format, 288 codes`.
    pub fn summary(&self) -> String {
        let origin = if self.is_fixed { "fixed by the format" } else { "from the stream's table" };
        format!("{origin}, {}", counted(self.leaves.len(), "code"))
    }

    /// The leaf that an item is written with.
    pub fn leaf_of(&self, layer: &Layer, item: &DetailedItem) -> Option<usize> {
        let (symbol, field) = item.detail().symbol_in(self.alphabet)?;
        find_leaf(&self.leaves, layer, symbol.into(), field.span.start)
    }

    /// The number of the next item under this code that uses a leaf, going round at the end.
    pub fn next_use(&self, layer: &Layer, leaf: usize, after: u64) -> Option<u64> {
        let symbol = usize::from(self.leaves[leaf].symbol);
        let uses_leaf = |item: &Item| {
            self.alphabet.symbol_of.and_then(|symbol_of| symbol_of(item)) == Some(symbol)
                && find_leaf(&self.leaves, layer, symbol, item.bit) == Some(leaf)
        };
        let search = |from: u64| {
            if self.alphabet.symbol_of.is_none() {
                let has_leaf = |item: &DetailedItem| self.leaf_of(layer, item) == Some(leaf);
                let mut items = layer.detailed_from(from).take(COUNTED_WITH_FIELDS);
                let item = items.find(|item| has_leaf(item) || item.kind.ends_block())?;
                return has_leaf(&item).then(|| item.number());
            }
            let mut items = (from..).zip(layer.items_from(from)).take(COUNTED_ITEMS);
            let (number, item) =
                items.find(|(_, item)| uses_leaf(item) || item.kind.ends_block())?;
            uses_leaf(&item).then_some(number)
        };
        let is_at_end = layer.detailed(after).is_none_or(|item| item.kind.ends_block());
        let later = if is_at_end { None } else { search(after.max(self.defined_at) + 1) };
        later.or_else(|| search(self.defined_at + 1))
    }

    /// What an item has to do with this code.
    pub fn item_sentence(&self, layer: &Layer, item: &DetailedItem) -> String {
        let mut token = format!("Token {}", grouped(item.number() + 1));
        if item.back_reference().is_some() {
            token += &format!(", the match “{}”", describe::produced(layer, item, 12));
        }
        match self.leaf_of(layer, item) {
            Some(leaf) => format!("{token}: {}", self.leaf_sentence(leaf)),
            None => format!("{token} uses no code for {}.", self.name()),
        }
    }

    pub fn leaf_sentence(&self, leaf: usize) -> String {
        let Leaf { label, code, uses, .. } = &self.leaves[leaf];
        let bits = counted(code.len(), "bit");
        format!("{label} has the code {code} ({bits}), with {}.", counted(uses, "use"))
    }
}

fn leaves_of(table: &CodeTable, uses: &TableUse) -> Vec<Leaf> {
    let uses: HashMap<&str, u64> = uses.codes.iter().map(|used| (&*used.code, used.uses)).collect();
    let mut leaves = Vec::new();
    for &(symbol, code) in &table.codes {
        let code = code.spelled();
        let uses = uses.get(&*code).copied().unwrap_or(0);
        leaves.push(Leaf { symbol, label: (table.alphabet.label)(symbol), code, uses });
    }
    leaves.sort_by(|left, right| left.code.cmp(&right.code));
    leaves
}

/// Follows each code from the root, and makes the branches on its way.
fn shape_of(leaves: &[Leaf]) -> (Shape, usize) {
    let mut shape = Shape::of_leaves(leaves.iter().map(|leaf| leaf.uses));
    let root = shape.add_branch();
    for (number, leaf) in leaves.iter().enumerate() {
        let mut node = root;
        for (depth, digit) in (1..).zip(leaf.code.chars()) {
            let side = usize::from(digit == '1');
            node = shape.children(node)[side].unwrap_or_else(|| {
                let child = if depth == leaf.code.len() { number } else { shape.add_branch() };
                shape.attach(child, node, side);
                child
            });
        }
    }
    (shape, root)
}

/// A stream that stores its tree can give one symbol several leaves.
fn has_twins(leaves: &[Leaf]) -> bool {
    let mut symbols: Vec<u16> = leaves.iter().map(|leaf| leaf.symbol).collect();
    symbols.sort_unstable();
    symbols.windows(2).any(|pair| pair[0] == pair[1])
}

/// Counts from the stream's bits, since the output does not tell twins apart.
fn count_by_code(leaves: &mut [Leaf], layer: &Layer, defined_at: u64) {
    leaves.iter_mut().for_each(|leaf| leaf.uses = 0);
    for item in layer.items_from(defined_at + 1).take(COUNTED_ITEMS) {
        let leaf = item.literal().and_then(|byte| find_leaf(leaves, layer, byte.into(), item.bit));
        if let Some(leaf) = leaf {
            leaves[leaf].uses += 1;
        }
    }
}

/// The leaf of a symbol. Among twins, it is the one whose code stands at `bit`.
fn find_leaf(leaves: &[Leaf], layer: &Layer, symbol: usize, bit: BitPos) -> Option<usize> {
    let stands_there = |&leaf: &usize| {
        let mut digits = (0u64..).zip(leaves[leaf].code.chars());
        digits.all(|(index, digit)| layer.is_set(bit + index) == (digit == '1'))
    };
    let mut found = (0..leaves.len()).filter(|&leaf| usize::from(leaves[leaf].symbol) == symbol);
    let first = found.clone().next();
    found.find(stands_there).or(first)
}
