//! How the tree built from the counts differs from the code that the stream has.

use super::{CodeTree, Leaf, Merges};
use crate::text::{counted, grouped};

pub(super) fn verdict(tree: &CodeTree, merges: &Merges) -> String {
    let used = merges.leaves(0).into_iter();
    let pairs: Vec<(&Leaf, String)> =
        used.map(|leaf| (&tree.leaves[leaf], merges.shape.code(leaf))).collect();
    let total = pairs.len();
    let other_codes = pairs.iter().filter(|(leaf, built)| leaf.code != *built).count();
    let other_lengths = pairs.iter().filter(|(leaf, built)| leaf.code.len() != built.len()).count();
    if other_codes == 0 {
        return "The stream has exactly these codes.".into();
    }
    if other_lengths == 0 {
        let why = if is_canonical(tree) {
            " Its code is canonical: given out by length, then by symbol."
        } else {
            ""
        };
        return format!(
            "The stream has the same lengths, but other bits in {other_codes} of {total} codes.{why}"
        );
    }
    let built: u64 = pairs.iter().map(|(leaf, built)| leaf.uses * built.len() as u64).sum();
    let actual: u64 = pairs.iter().map(|(leaf, _)| leaf.uses * leaf.code.len() as u64).sum();
    let cost = if built == actual {
        format!("Both take {}: counts can have several best codes.", counted(built, "bit"))
    } else {
        let (built, actual) = (counted(built, "bit"), grouped(actual));
        format!("These take {built}, and the stream's {actual}. {}", obstacle(tree, &pairs))
    };
    format!("The stream has other lengths for {other_lengths} of {total} codes. {cost}")
}

/// What can be seen of why the stream's code takes more bits.
fn obstacle(tree: &CodeTree, pairs: &[(&Leaf, String)]) -> String {
    let built = pairs.iter().map(|(_, built)| built.len()).max().unwrap_or(0);
    let actual = tree.leaves.iter().map(|leaf| leaf.code.len()).max().unwrap_or(0);
    let unused = tree.leaves.len() - pairs.len();
    if tree.is_fixed {
        "Its code is fixed by the format, and needs no table.".into()
    } else if built > actual {
        format!("Its codes stop at {}, where these reach {built}.", counted(actual, "bit"))
    } else if unused > 0 {
        format!("It also has {} with no counted use.", counted(unused, "code"))
    } else {
        "It does not say why its encoder chose them.".into()
    }
}

fn is_canonical(tree: &CodeTree) -> bool {
    tree.leaves.is_sorted_by_key(|leaf| (leaf.code.len(), leaf.symbol))
}
