//! An item and its fields in plain words.

use std::ops::Range;

use super::characters::{self, byte_name, split_at};
use crate::codec::read::{Scope, Section};
use crate::codec::{BitPos, Field, Format, Item, Kind, Meaning, Reuse, Role, Span};
use crate::model::{DetailedItem, Layer, Model};
use crate::text::{counted, fitted, grouped, quoted_byte, spaced_hex};

/// One sentence on what an item does.
pub(crate) fn sentence(layer: &Layer, item: &DetailedItem) -> String {
    let note = &item.detail().note;
    let last_byte = |value| byte_name(layer, item.output().end.saturating_sub(1), value);
    let action = match (item.kind, item.back_reference()) {
        (Kind::Structure { name }, _) if note.is_empty() => {
            return format!("{}.", capitalised(name));
        }
        (Kind::Structure { name }, _) => return format!("{}: {note}.", capitalised(name)),
        (Kind::Fault { .. }, _) => return format!("{}.", capitalised(note)),
        (Kind::Stored, _) if !note.is_empty() => return note.clone(),
        (Kind::Stored, _) => {
            return format!("Write {} as they are.", counted(item.length, "byte"));
        }
        (Kind::Word, _) => {
            return format!("Write the word {note}. Takes {}.", counted(item.bits, "bit"));
        }
        (Kind::Run { value }, _) => {
            format!("Write {} {}.", quoted_byte(value), counted(item.length, "time"))
        }
        (Kind::Literal { value } | Kind::Triple { value, .. }, None) => {
            let takes = shared_cost(item)
                .unwrap_or_else(|| format!("Takes {}.", counted(item.bits, "bit")));
            return format!("Write {}. {takes} {note}", last_byte(value)).trim_end().into();
        }
        (kind, copy) => {
            let (distance, length) = copy.map_or((0, 0), |copy| (copy.distance(), copy.length()));
            let overlap = if length > distance { ", rereading its own output" } else { "" };
            let then = match kind {
                Kind::Triple { value, .. } => format!(", then write {}", last_byte(value)),
                _ => String::new(),
            };
            let source =
                item.extras.preset.map(|preset| format!(", into {},", preset.description()));
            let reuse = item.extras.reuse.map(|reuse| format!(" ({})", reuse.description()));
            format!(
                "Go back {}{}{} and copy {}{overlap}{then}.",
                counted(distance, "byte"),
                reuse.unwrap_or_default(),
                source.unwrap_or_default(),
                grouped(length)
            )
        }
    };
    format!("{action} {}{}", saving(layer, item), splits(layer, item.output()))
}

/// An item's kind in a word, and for a match that reuses a distance, which one.
pub(crate) fn kind_name(item: &Item) -> String {
    match item.extras.reuse.filter(|_| item.back_reference().is_some()) {
        None => item.kind.name().into(),
        Some(Reuse::Short) => "short".into(),
        Some(Reuse::Same { rank }) => format!("rep{rank}"),
        Some(Reuse::Near { rank, change }) => format!("rep{rank}{change:+}"),
    }
}

/// A further sentence, if these bytes hold only a part of a character.
fn splits(layer: &Layer, bytes: Range<usize>) -> String {
    match (split_at(layer, bytes.start), split_at(layer, bytes.end)) {
        (None, None) => String::new(),
        (Some(first), None) => format!(" It starts inside '{first}'."),
        (None, Some(last)) => format!(" It ends inside '{last}'."),
        (Some(first), Some(last)) => {
            format!(" It starts inside '{first}' and ends inside '{last}'.")
        }
    }
}

fn shared_cost(item: &Item) -> Option<String> {
    Some(format!("Costs {:.2} bits, but no bit is its alone.", item.extras.cost?.bits()))
}

/// How a repeat compares with writing its bytes as literals.
fn saving(layer: &Layer, item: &Item) -> String {
    if let Some(cost) = shared_cost(item) {
        return cost;
    }
    let Some(literal_bits) = layer.format().literal_bits() else {
        return format!("Takes {:.1} bits a byte.", item.bits as f64 / item.length as f64);
    };
    let as_literals = literal_bits * item.length as u64;
    let amount = match as_literals.abs_diff(item.bits) {
        0 => return "Literals would cost the same.".into(),
        bits if bits % 8 == 0 => counted(bits / 8, "byte"),
        bits => counted(bits, "bit"),
    };
    if item.bits < as_literals {
        format!("Saves {amount} over literals.")
    } else {
        format!("Costs {amount} more than literals.")
    }
}

pub(crate) fn capitalised(text: &str) -> String {
    let mut characters = text.chars();
    let keeps_case =
        Format::all().any(|format| format.keeps_case() && text.starts_with(format.name()));
    match characters.next() {
        Some(first) if !keeps_case => first.to_uppercase().chain(characters).collect(),
        _ => text.into(),
    }
}

/// The first of the bytes that an item produces, as text in `most` cells.
pub(crate) fn produced(layer: &Layer, item: &Item, most: usize) -> String {
    characters::excerpt(layer, item.output(), most)
}

/// A field as it lies in the stream: hex if it is whole bytes, or else bits in the order read.
pub(crate) fn raw(layer: &Layer, field: &Field) -> String {
    const MOST_BYTES: usize = 8;
    const MOST_BITS: u64 = 24;

    let Span { start, bits } = field.span;
    if let Meaning::Share(cost, _) = field.meaning {
        return format!("{:.2}", cost.bits());
    }
    let digit = |bit| if layer.is_set(bit) { '1' } else { '0' };
    let more = (bits > MOST_BITS).then_some('…');
    if field.is_backward {
        return field
            .span
            .positions()
            .rev()
            .take(MOST_BITS as usize)
            .map(digit)
            .chain(more)
            .collect();
    }
    let is_bit_packed = matches!(field.meaning, Meaning::Symbol(..) | Meaning::ExtraBits(_));
    if field.span.is_whole_bytes() && !is_bit_packed {
        let bytes = field.span.bytes();
        return spaced_hex(
            &layer.stream_range(bytes.start..bytes.end.min(bytes.start + MOST_BYTES)),
        ) + if bytes.len() > MOST_BYTES { " …" } else { "" };
    }
    let shown = Span { start, bits: bits.min(MOST_BITS) };
    shown.positions().map(digit).chain(more).collect()
}

/// What a field stands for, after its name.
pub(crate) fn meaning(field: &Field) -> String {
    match &field.meaning {
        Meaning::Opaque => field.name.into(),
        Meaning::ExtraBits(value) => format!("{} → {}", field.name, grouped(value)),
        Meaning::Number(value) | Meaning::Negated(value) => {
            format!("{} {}", field.name, grouped(value))
        }
        Meaning::Part { whole, shift } => {
            let part = if *shift == 0 { "low" } else { "high" };
            format!("{} {}, {part} bits", field.name, grouped(whole))
        }
        Meaning::Byte(value) => format!("{} {}", field.name, quoted_byte(*value)),
        Meaning::Symbol(alphabet, symbol) if field.role == Role::Literal => {
            format!("code for {}", (alphabet.label)(*symbol))
        }
        Meaning::Symbol(alphabet, symbol) => {
            format!("code {symbol}: {}", (alphabet.label)(*symbol))
        }
        Meaning::Text(text) | Meaning::Share(_, text) => format!("{}: {text}", field.name),
    }
}

/// The size after each stage of a chain, in the order of encoding.
pub(crate) fn stages(model: &Model) -> Option<String> {
    let after = model
        .layers()
        .iter()
        .rev()
        .map(|layer| format!(" → {} {}", layer.format().name(), grouped(layer.stream_len())));
    (model.layers().len() > 1)
        .then(|| format!("plain {}{}", grouped(model.plain_len()), after.collect::<String>()))
}

/// A bit of a stream as people would look for it in a hex editor.
pub(crate) fn place_name(bit: BitPos) -> String {
    format!("stream byte {:#x}, bit {}", bit.byte(), bit.within_byte())
}

/// A change to one byte of a stream, in words that follow "change".
pub(crate) fn change_name(at: usize, found: u8, right: u8) -> String {
    format!("byte {at:#x} from {found:02x} to {right:02x}")
}

pub(crate) fn section_heading(width: usize) -> String {
    section_columns(["", "plain", "stream", "tables"].map(String::from), width)
}

pub(crate) fn section_name(section: &Section, format: Format) -> String {
    let noun = format.section_noun(section.scope);
    match section.scope {
        Scope::Block => format!("{} {noun}", section.label),
        _ if section.label.is_empty() => noun.into(),
        _ => section.label.clone(),
    }
}

/// A block, member or entry with its sizes in bytes, under [`section_heading`].
pub(crate) fn section_row(section: &Section, format: Format, width: usize) -> String {
    let indent = if section.scope == Scope::Block { "  " } else { "" };
    let name = format!("{indent}{}", section_name(section, format));
    let bytes = |bits: u64| grouped(bits.div_ceil(8));
    section_columns(
        [name, grouped(section.length), bytes(section.bits), bytes(section.table_bits)],
        width,
    )
}

fn section_columns([name, plain, stream, tables]: [String; 4], width: usize) -> String {
    let sizes = format!(" {plain:>7} {stream:>7} {tables:>6}");
    fitted(&name, width.saturating_sub(sizes.len())) + &sizes
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::Options;
    use crate::codec::testing::codec;

    fn described(name: &str, plain: &str, offset: usize) -> (String, Vec<String>) {
        let model = Model::encode(plain.into(), &codec(name), &Options::default()).unwrap();
        let layer = model.last_layer();
        let item = layer.detailed_at_offset(offset).unwrap();
        let fields = item
            .detail()
            .fields
            .iter()
            .map(|field| format!("{} {}", raw(layer, field), meaning(field)));
        (sentence(layer, &item), fields.collect())
    }

    #[test]
    fn a_match_is_told_with_its_fields() {
        let (sentence, fields) = described("lz77", "the cat sat on the mat", 15);
        assert_eq!(sentence, "Go back 15 bytes and copy 4. Saves 4 bytes over literals.");
        assert_eq!(fields, ["01 control: match", "00 0f distance 15", "04 length 4"]);
    }

    #[test]
    fn deflate_shows_codes_and_extra_bits() {
        let (sentence, fields) = described("deflate", "abcdeabcdeabcdea", 5);
        assert_eq!(
            sentence,
            "Go back 5 bytes and copy 11, rereading its own output. Takes 1.3 bits a byte."
        );
        assert_eq!(
            fields,
            [
                "0001001 code 265: len 11–12",
                "0 extra bits → 11",
                "00100 code 4: dist 5–6",
                "0 extra bits → 5"
            ]
        );
    }

    #[test]
    fn a_token_that_splits_a_character_names_it() {
        assert_eq!(described("lz77", "мир мил", 1).0, "Write 0xbc (byte 2 of 'м'). Takes 16 bits.");
        assert_eq!(
            described("lz77", "мир мис", 7).0,
            "Go back 7 bytes and copy 5. Saves 6 bytes over literals. It ends inside 'с'."
        );
    }

    #[test]
    fn a_short_packed_stream_says_why_it_has_no_tokens() {
        assert!(described("packed", "abab", 0).0.ends_with("so this input has no tokens."));
    }
}
