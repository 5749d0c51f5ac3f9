//! Setting a token's distance or length by number, where its field has a fixed width.

use super::prompt::{self, Purpose};
use super::{STILL_WORKING, edit};
use crate::codec::{BitOrder, Meaning, Role, Span};
use crate::text::{grouped, parse_size};
use crate::ui::State;
use crate::ui::document::patches::Patch;
use crate::ui::platform::worker::TaskKind;

struct Number {
    role: Role,
    span: Span,
    value: u64,
}

/// The selected token's distance and length, in that order, where those are plain numbers.
fn numbers(state: &State) -> Vec<Number> {
    let Some(entry) = state.selected_item() else { return Vec::new() };
    let number = |role: Role| {
        entry.detail().fields.iter().find_map(|field| match field.meaning {
            Meaning::Number(value) if field.role == role => {
                Some(Number { role, span: field.span, value })
            }
            _ => None,
        })
    };
    [Role::Distance, Role::Length].into_iter().filter_map(number).collect()
}

pub(super) fn ask(state: &mut State) {
    let numbers = numbers(state);
    let names = match numbers[..] {
        [] => return state.tell("This token has no distance or length in a field of fixed width."),
        [Number { role: Role::Distance, .. }] => "the distance",
        [_] => "the length",
        _ => "distance and length",
    };
    let offer: Vec<String> = numbers.iter().map(|number| number.value.to_string()).collect();
    prompt::open(state, Purpose::Numbers(names), offer.join(" "));
}

/// Takes a value for each number in turn. Those left out stay as they are.
pub(super) fn set(state: &mut State, typed: &str) -> Result<(), String> {
    let (numbers, layer) = (numbers(state), state.layer());
    let wanted = typed
        .split([' ', ',', ';'])
        .filter(|word| !word.is_empty())
        .map(parse_size)
        .collect::<Result<Vec<_>, _>>()?;
    if state.tasks.is_running(TaskKind::Model) {
        return Err(STILL_WORKING.into());
    }
    if !(1..=numbers.len()).contains(&wanted.len()) {
        return Err(if numbers.len() == 2 {
            "Type one or two numbers."
        } else {
            "Type one number."
        }
        .into());
    }
    let order = layer.format().bit_order();
    let covered = numbers.iter().map(|number| number.span.bytes());
    let covered = covered
        .reduce(|left, right| left.start.min(right.start)..left.end.max(right.end))
        .unwrap_or_default();
    let mut bytes = layer.stream()[covered.clone()].to_vec();
    for (&Number { span, value, .. }, wanted) in numbers.iter().zip(wanted) {
        let least = value - order.number(layer.stream(), span);
        let most = least + (1 << span.bits) - 1;
        if !(least..=most).contains(&(wanted as u64)) {
            return Err(format!(
                "These {} bits hold {} to {}.",
                span.bits,
                grouped(least),
                grouped(most)
            ));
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
    edit::change(
        state,
        Patch { at: covered.start, removed: bytes.len(), inserted: bytes },
        state.selection.bit,
    );
    Ok(())
}
