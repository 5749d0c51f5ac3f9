//! How often each code of a table is used.

use crate::codec::{CodeTable, Detail, Item};
use crate::model::{DetailedItem, Layer};

/// Counting stops after so many items of one block, to stay within the time of a key press.
pub(super) const COUNTED_ITEMS: usize = 300_000;
/// Listing items with their fields takes about ten times as long.
pub(super) const COUNTED_WITH_FIELDS: usize = 30_000;

pub(crate) struct CodeUse {
    pub label: String,
    pub code: String,
    pub uses: u64,
}

pub(crate) struct TableUse {
    pub name: &'static str,
    /// The most used first.
    pub codes: Vec<CodeUse>,
    /// If the block is longer than was counted: how many of its items were.
    pub counted_only: Option<usize>,
}

/// The tables that an item defines, with the use that the tokens after it make of them.
pub(crate) fn table_uses(layer: &Layer, item: &DetailedItem) -> Vec<TableUse> {
    let tables = &item.detail().tables;
    if tables.is_empty() {
        return Vec::new();
    }
    if !layer.stats().has_blocks() {
        // One table codes the whole output, a byte at a time.
        return tables
            .iter()
            .map(|table| table_use(table, &layer.stats().byte_counts, None))
            .collect();
    }
    let symbols = |table: &CodeTable| {
        table.codes.iter().map(|&(symbol, _)| usize::from(symbol) + 1).max().unwrap_or(0)
    };
    let mut counts: Vec<Vec<u64>> = tables.iter().map(|table| vec![0; symbols(table)]).collect();
    let mut count = |item: &Item, detail: Option<&Detail>| {
        for (table, counts) in tables.iter().zip(&mut counts) {
            let symbol = match (table.alphabet.symbol_of, detail) {
                (Some(symbol_of), _) => symbol_of(item),
                (None, detail) => {
                    detail.and_then(|it| Some(it.symbol_in(table.alphabet)?.0.into()))
                }
            };
            if let Some(count) = symbol.and_then(|symbol| counts.get_mut(symbol)) {
                *count += 1;
            }
        }
        item.kind.ends_block()
    };
    let (first, needs_fields) = (item.number() + 1, tables[0].alphabet.symbol_of.is_none());
    let most = if needs_fields { COUNTED_WITH_FIELDS } else { COUNTED_ITEMS };
    let reached_end = match needs_fields {
        true => layer.detailed_from(first).take(most + 1).any(|it| count(&it, Some(it.detail()))),
        false => layer.items_from(first).take(most + 1).any(|item| count(&item, None)),
    };
    let is_cut = !reached_end && layer.item_count() - item.number() > most as u64;
    tables
        .iter()
        .zip(&counts)
        .map(|(table, counts)| table_use(table, counts, is_cut.then_some(most)))
        .collect()
}

fn table_use(table: &CodeTable, counts: &[u64], counted_only: Option<usize>) -> TableUse {
    let codes = table.codes.iter().map(|&(symbol, code)| CodeUse {
        label: (table.alphabet.label)(symbol),
        code: code.spelled(),
        uses: counts[usize::from(symbol)],
    });
    let mut codes: Vec<_> = codes.collect();
    codes.sort_by_key(|code| (std::cmp::Reverse(code.uses), code.code.len()));
    TableUse { name: table.alphabet.name, codes, counted_only }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::Options;
    use crate::codec::testing::codec;
    use crate::model::Model;

    fn used(name: &str, plain: &str) -> Vec<String> {
        let model = Model::encode(plain.into(), &codec(name), &Options::default()).unwrap();
        let layer = model.last_layer();
        let codes = layer
            .detailed_from(0)
            .flat_map(|item| table_uses(layer, &item))
            .flat_map(|table| table.codes);
        codes
            .filter(|code| code.uses > 0)
            .map(|code| format!("{} {} {}", code.label, code.code, code.uses))
            .collect()
    }

    #[test]
    fn each_symbol_has_its_code_and_its_count() {
        assert_eq!(used("huffman", "aaaabbc"), ["'a' 0 4", "'b' 10 2", "'c' 11 1"]);
        assert_eq!(
            used("deflate", "aabaab"),
            [
                "'a' 10010001 2",
                "end 0000000 1",
                "len 3 0000001 1",
                "'b' 10010010 1",
                "dist 3 00010 1"
            ]
        );
    }
}
