//! The JSON forms that more than one command prints.

use std::io::{self, Write};

use serde::Serialize;

use crate::codec::{BitPos, Cost, Item, Kind, Preset, Reuse, fault_message};
use crate::text::is_control;

/// One line of JSON. Controls that JSON would let through are escaped too, for the terminal's sake.
pub(super) fn write_line(out: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    let text = serde_json::to_string(value)?;
    if !text.contains(is_control) {
        return writeln!(out, "{text}");
    }
    let escaped = |character: char| {
        if is_control(character) {
            format!("\\u{:04x}", character as u32)
        } else {
            character.into()
        }
    };
    writeln!(out, "{}", text.chars().map(escaped).collect::<String>())
}

#[derive(Serialize)]
pub(super) struct ItemJson<'a> {
    kind: &'static str,
    bit: BitPos,
    bits: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    cost: Option<f64>,
    offset: usize,
    length: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    distance: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    source: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    repeat: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    change: Option<i8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    value: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    detail: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    code: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    message: Option<String>,
}

/// `note` is the decoded value of a piece of structure, or the reason for a fault.
pub(super) fn item<'a>(number: u64, item: &Item, note: &'a str) -> ItemJson<'a> {
    let Item { kind, bit, bits, offset, length, extras } = *item;
    let (distance, value, name, detail, code, message) = Default::default();
    let bare = ItemJson {
        kind: kind.name(),
        bit,
        bits,
        cost: extras.cost.map(Cost::bits),
        offset,
        length,
        distance,
        source: extras.preset.map(Preset::name),
        repeat: extras.reuse.map(Reuse::rank),
        change: extras.reuse.map(Reuse::change).filter(|&change| change != 0),
        value,
        name,
        detail,
        code,
        message,
    };
    match kind {
        Kind::Literal { value } | Kind::Run { value } => ItemJson { value: Some(value), ..bare },
        Kind::Match { distance } => ItemJson { distance: Some(distance), ..bare },
        Kind::Triple { distance, value } => {
            ItemJson { distance: Some(distance), value: Some(value), ..bare }
        }
        Kind::Word => ItemJson { detail: Some(note), ..bare },
        Kind::Stored => bare,
        Kind::Structure { name } => ItemJson {
            name: Some(name),
            detail: Some(note).filter(|note| !note.is_empty()),
            ..bare
        },
        Kind::Fault { code } => ItemJson {
            code: Some(code.name()),
            message: Some(fault_message(number, bit, note)),
            ..bare
        },
    }
}
