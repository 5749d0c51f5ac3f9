//! Jumping to a place that the user types.

use super::api::{Component, Context, Prompt, Purpose, Response};
use crate::analysis::offset::first_bit;
use crate::text::parse_size;
use crate::ui::document::{Document, Place};
use crate::ui::platform::{Action, Focus};

/// How messages name a byte of the file.
const FILE_BYTE: &str = "stream byte";

#[derive(Default)]
pub struct GoTo;

impl Component for GoTo {
    fn handle(&mut self, action: Action, cx: &mut Context) -> Response {
        if action != Action::GoTo {
            return Response::Pass;
        }
        let is_in_stream = cx.document.focus == Focus::Stream;
        cx.open_popup(Prompt::new(Destination { is_in_stream }, String::new()));
        Response::Handled
    }
}

struct Destination {
    /// Whether an offset without a letter before it is one of the stream.
    is_in_stream: bool,
}

impl Purpose for Destination {
    fn label(&self) -> String {
        let bytes = if self.is_in_stream { "stream" } else { "plain" };
        format!("Go to ({bytes} offset, +n, -n, #token or share%)")
    }

    fn submit(&mut self, typed: &str, cx: &mut Context) -> Result<(), String> {
        // A copy from the screen may take in the marks beside the offset.
        let typed =
            typed.trim_matches(|typed: char| typed.is_whitespace() || "▶┃│".contains(typed));
        let place = self
            .place(typed, cx.document)
            .ok_or("Try 4096, 0x1000, s0x10 (stream), +16, #12 or 50%.")?;
        if typed.starts_with(FILE_BYTE) {
            cx.document.select_in_file();
        }
        match place {
            Place::Bit(_) => cx.document.focus = Focus::Stream,
            Place::Offset(_) if self.is_in_stream => cx.document.focus = Focus::Plain,
            _ => {}
        }
        let remark = cx.document.go_to(place);
        cx.tell(remark.unwrap_or_else(|| cx.document.whereabouts(place)));
        Ok(())
    }
}

impl Destination {
    fn place(&self, typed: &str, document: &Document) -> Option<Place> {
        if let Some(amount) = typed.strip_prefix(['+', '-']) {
            return self.relative(amount.trim(), typed.starts_with('+'), document);
        }
        if let Some(rest) = typed.strip_prefix(FILE_BYTE) {
            let (byte, bit) = rest.split_once(", bit ").unwrap_or((rest, "0"));
            let bit: u64 = bit.parse().ok().filter(|&bit| bit < 8)?;
            return Some(Place::Bit(first_bit(offset(byte)?) + bit));
        }
        if let Some(number) = typed.strip_prefix('#') {
            return Some(Place::Item((parse_size(number).ok()? as u64).saturating_sub(1)));
        }
        if typed.ends_with('%') {
            return share(typed).map(Place::Share);
        }
        match (typed.strip_prefix('s'), typed.strip_prefix('p')) {
            (Some(number), _) => Some(Place::Bit(first_bit(offset(number)?))),
            (_, Some(number)) => offset(number).map(Place::Offset),
            _ if self.is_in_stream => Some(Place::Bit(first_bit(offset(typed)?))),
            _ => offset(typed).map(Place::Offset),
        }
    }

    /// So many bytes, tokens or hundredths from the cursor, but not before the start.
    fn relative(&self, amount: &str, is_forward: bool, document: &Document) -> Option<Place> {
        let selection = document.selection();
        let moved = |from: usize, by: usize| {
            if is_forward { from.saturating_add(by) } else { from.saturating_sub(by) }
        };
        Some(if let Some(tokens) = amount.strip_prefix('#') {
            Place::Item(moved(selection.item as usize, parse_size(tokens).ok()?) as u64)
        } else if amount.ends_with('%') {
            let bytes = share(amount)? * document.layer().output_len() as f64;
            Place::Offset(moved(selection.offset, bytes as usize))
        } else if self.is_in_stream {
            Place::Bit(first_bit(moved(selection.bit.byte(), offset(amount)?)))
        } else {
            Place::Offset(moved(selection.offset, offset(amount)?))
        })
    }
}

/// A size, or hex without its `0x` if a leading zero or a letter shows that, as in a dump.
fn offset(typed: &str) -> Option<usize> {
    let typed = typed.trim();
    if typed.starts_with('+') {
        return None;
    }
    let is_decimal = !typed.starts_with('0') && typed.bytes().all(|digit| digit.is_ascii_digit());
    usize::from_str_radix(typed, 16).ok().filter(|_| !is_decimal).or(parse_size(typed).ok())
}

fn share(typed: &str) -> Option<f64> {
    let percent: f64 = typed.strip_suffix('%')?.trim().replace(',', ".").parse().ok()?;
    (0.0..=100.0).contains(&percent).then_some(percent / 100.0)
}
