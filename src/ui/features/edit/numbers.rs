//! Setting a token's distance or length by number, where its field has a fixed width.

use crate::codec::{BitOrder, Meaning, Role, Span};
use crate::model::Layer;
use crate::text::{grouped, parse_size};
use crate::ui::document::{Document, Maker, Patch};
use crate::ui::features::api::{Context, MODEL, Prompt, Purpose, STILL_WORKING};

struct Number {
    role: Role,
    span: Span,
    value: u64,
}

/// The selected token's distance and length, in that order, where those are plain numbers.
fn numbers(document: &Document) -> Vec<Number> {
    let Some(item) = document.selected_item() else { return Vec::new() };
    let number = |role: Role| {
        item.detail().fields.iter().find_map(|field| match field.meaning {
            Meaning::Number(value) | Meaning::ExtraBits(value) if field.role == role => {
                Some(Number { role, span: field.span, value })
            }
            _ => None,
        })
    };
    [Role::Distance, Role::Length].into_iter().filter_map(number).collect()
}

pub(super) fn ask(cx: &mut Context) {
    let numbers = numbers(cx.document);
    let names = match numbers[..] {
        [] => return cx.tell("This token has no distance or length in a field of fixed width."),
        [Number { role: Role::Distance, .. }] => "the distance",
        [_] => "the length",
        _ => "distance and length",
    };
    let offer: Vec<String> = numbers.iter().map(|number| number.value.to_string()).collect();
    cx.open_popup(Prompt::new(NewNumbers { names }, offer.join(" ")));
}

struct NewNumbers {
    names: &'static str,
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
    let covered = numbers
        .iter()
        .map(|number| number.span.bytes())
        .reduce(|left, right| left.start.min(right.start)..left.end.max(right.end))
        .unwrap_or_default();
    let mut bytes = layer.stream()[covered.clone()].to_vec();
    for (&Number { span, value, .. }, &wanted) in numbers.iter().zip(values) {
        let least = value - order.number(layer.stream(), span);
        let most = least + (1 << span.bits) - 1;
        if !(least..=most).contains(&(wanted as u64)) {
            let (least, most) = (grouped(least), grouped(most));
            return Err(format!("These {} bits hold {least} to {most}.", span.bits));
        }
        let changed = (wanted as u64 - least) ^ (value - least);
        for (index, bit) in (0..).zip(span.positions()) {
            let significance =
                if order == BitOrder::LowFirst { index } else { span.bits - 1 - index };
            if changed >> significance & 1 == 1 {
                bytes[bit.byte() - covered.start] ^= order.mask(bit);
            }
        }
    }
    Ok(Patch { at: covered.start, removed: bytes.len(), inserted: bytes, maker: Maker::User })
}
