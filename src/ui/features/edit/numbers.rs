//! Setting a token's distance or length by number, where its field has a fixed width.

use crate::codec::{BitOrder, Field, Meaning, Role, Span};
use crate::model::Layer;
use crate::text::{grouped, parse_size};
use crate::ui::document::{Document, Maker, Patch};
use crate::ui::features::api::{Context, MODEL, Prompt, Purpose, STILL_WORKING};

struct Number {
    name: &'static str,
    /// Its fields, each with the significance of its lowest bit.
    parts: Vec<(Span, u32)>,
    value: u64,
    /// Whether it falls as its bits rise.
    is_negated: bool,
}

impl Number {
    fn of(fields: &[Field], role: Role) -> Option<Self> {
        let name = if role == Role::Distance { "distance" } else { "length" };
        let mut number: Option<Self> = None;
        for field in fields.iter().filter(|field| field.role == role) {
            let (name, value, shift) = match field.meaning {
                Meaning::Number(value) | Meaning::ExtraBits(value) | Meaning::Negated(value) => {
                    (name, value, 0)
                }
                Meaning::Part { whole, shift } => (field.name, whole, shift),
                _ => continue,
            };
            let is_negated = matches!(field.meaning, Meaning::Negated(_));
            let parts = Vec::new();
            number
                .get_or_insert(Self { name, parts, value, is_negated })
                .parts
                .push((field.span, shift));
        }
        number
    }

    /// What its bits must read as for it to have a value.
    fn bits_for(&self, wanted: u64, layer: &Layer) -> Result<u64, String> {
        let order = layer.format().bit_order();
        let read = |&(span, shift): &(Span, u32)| order.number(layer.stream(), span) << shift;
        let stored: u64 = self.parts.iter().map(read).sum();
        let width: u64 = self.parts.iter().map(|(span, _)| span.bits).sum();
        let (least, most) = match self.is_negated {
            // The top bit is the sign, and the lowest negative number means something else.
            true => (self.value + stored + 1 - (1 << width), 1 << (width - 1)),
            false => (self.value - stored, self.value - stored + (1 << width) - 1),
        };
        if !(least..=most).contains(&wanted) {
            return Err(format!(
                "These {width} bits hold {} to {}.",
                grouped(least),
                grouped(most)
            ));
        }
        Ok(if self.is_negated { self.value + stored - wanted } else { wanted - least })
    }
}

/// The selected token's distance and length, in that order, where those are plain numbers.
fn numbers(document: &Document) -> Vec<Number> {
    let Some(item) = document.selected_item() else { return Vec::new() };
    let number = |role| Number::of(&item.detail().fields, role);
    [Role::Distance, Role::Length].into_iter().filter_map(number).collect()
}

pub(super) fn ask(cx: &mut Context) {
    let numbers = numbers(cx.document);
    let names = match &numbers[..] {
        [] => return cx.tell("This token has no distance or length in a field of fixed width."),
        [only] => format!("the {}", only.name),
        [first, second, ..] => format!("{} and {}", first.name, second.name),
    };
    let offer: Vec<String> = numbers.iter().map(|number| number.value.to_string()).collect();
    cx.open_popup(Prompt::new(NewNumbers { names }, offer.join(" ")));
}

struct NewNumbers {
    names: String,
}

impl Purpose for NewNumbers {
    fn label(&self) -> String {
        format!("Set {}", self.names)
    }

    /// Takes a value for each number in turn. Those left out stay as they are.
    fn submit(&mut self, typed: &str, cx: &mut Context) -> Result<(), String> {
        let words = typed.split([' ', ',', ';']).filter(|word| !word.is_empty());
        let values = words.map(parse_size).collect::<Result<Vec<_>, _>>()?;
        if cx.tasks.is_running(MODEL) {
            return Err(STILL_WORKING.into());
        }
        let numbers = numbers(cx.document);
        if !(1..=numbers.len()).contains(&values.len()) {
            let hint =
                if numbers.len() == 2 { "Type one or two numbers." } else { "Type one number." };
            return Err(hint.into());
        }
        let patch = patch_for(cx.document.layer(), &numbers, &values)?;
        cx.edit(patch, cx.document.selection().bit);
        Ok(())
    }
}

fn patch_for(layer: &Layer, numbers: &[Number], values: &[usize]) -> Result<Patch, String> {
    let order = layer.format().bit_order();
    let covered = (numbers.iter().flat_map(|number| &number.parts))
        .map(|(span, _)| span.bytes())
        .reduce(|left, right| left.start.min(right.start)..left.end.max(right.end))
        .unwrap_or_default();
    let mut bytes = layer.stream()[covered.clone()].to_vec();
    for (number, &wanted) in numbers.iter().zip(values) {
        let stored = number.bits_for(wanted as u64, layer)?;
        for &(span, shift) in &number.parts {
            let changed = (stored >> shift) ^ order.number(layer.stream(), span);
            for (index, bit) in (0..).zip(span.positions()) {
                let significance =
                    if order == BitOrder::LowFirst { index } else { span.bits - 1 - index };
                if changed >> significance & 1 == 1 {
                    bytes[bit.byte() - covered.start] ^= order.mask(bit);
                }
            }
        }
    }
    Ok(Patch { at: covered.start, removed: bytes.len(), inserted: bytes, maker: Maker::User })
}
