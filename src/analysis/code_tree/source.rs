//! Which item of a stream defines the codes that another is written with.

use crate::codec::Meaning;
use crate::model::{DetailedItem, Layer};

/// A header has no more items than this before its first table.
const HEADER_ITEMS: usize = 32;
/// Looking back for a table stops after so many items, to stay within the time of a key press.
const ITEMS_BACK: usize = 100_000;

/// Whether a layer has blocks, which can each have codes, or else one code at its start.
pub(crate) fn may_have_codes(layer: &Layer) -> bool {
    layer.stats().has_blocks()
        || layer.detailed_from(0).take(HEADER_ITEMS).any(|item| has_tables(&item))
}

/// The item with the tables that this one is written with or, from a header, leads up to.
pub(crate) fn definition(layer: &Layer, item: &DetailedItem) -> Option<DetailedItem> {
    if !layer.stats().has_blocks() {
        return layer.detailed_from(0).take(HEADER_ITEMS).find(has_tables);
    }
    let number = item.number();
    if !is_coded(item) {
        let ahead = layer.detailed_from(number).take(HEADER_ITEMS);
        return ahead.take_while(|item| item.length == 0).find(has_tables);
    }
    let defines_it = |other: &DetailedItem| {
        other.detail().tables.iter().any(|table| item.detail().symbol_in(table.alphabet).is_some())
    };
    let (stats, section) = (layer.stats(), layer.section_index(number)?);
    let are_all_kept = stats.section_counts.iter().sum::<u64>() == stats.sections.len() as u64;
    if are_all_kept || section + 1 < stats.sections.len() {
        let block = layer.detailed_from(stats.sections[section].first_item);
        block.take_while(|item| item.number() < number).find(defines_it)
    } else {
        let before = (0..number).rev().take(ITEMS_BACK);
        before.filter_map(|number| layer.detailed(number)).find(defines_it)
    }
}

fn has_tables(item: &DetailedItem) -> bool {
    !item.detail().tables.is_empty()
}

fn is_coded(item: &DetailedItem) -> bool {
    item.detail().fields.iter().any(|field| matches!(field.meaning, Meaning::Symbol(..)))
}
