//! The wire log of Apache HttpClient, with lines such as `http-outgoing-0 << "[0x1f][0x8b]A[\n]"`.

use super::{Outcome, Spelled, SpellingError};

/// The connection with its direction, such as `http-outgoing-0 <<`, and the quoted data.
fn split(line: &str) -> Option<(&str, &str)> {
    let (prefix, data) = line.split_once(" \"")?;
    let before_arrows = prefix.strip_suffix("<<").or(prefix.strip_suffix(">>"))?.trim_end();
    let name = before_arrows.rsplit(' ').next().unwrap_or_default();
    // Older versions name no connection, and may have a time in its place.
    let is_name = name.starts_with("http-");
    let start = if is_name { before_arrows.len() - name.len() } else { prefix.len() - 2 };
    let data = data.trim_end();
    Some((&prefix[start..], data.strip_suffix('"').unwrap_or(data)))
}

/// The channels of the lines that have bytes other than text.
fn binary_channels(text: &str) -> impl Iterator<Item = &str> {
    let lines = text.lines().filter_map(split);
    lines.filter(|(_, data)| data.contains("[0x")).map(|(channel, _)| channel)
}

pub(super) fn is_one(text: &str) -> bool {
    binary_channels(text).next().is_some()
}

/// All that went one way on the connection that carried binary data.
pub(super) fn read(text: &str) -> Outcome {
    let mut channels = binary_channels(text);
    let wanted = channels.next().ok_or(SpellingError::NoEscapes)?;
    if let Some(other) = channels.find(|&other| other != wanted) {
        return Err(SpellingError::SeveralChannels(wanted.into(), other.into()));
    }
    let (mut bytes, mut other_lines) = (Vec::new(), Vec::new());
    for line in text.lines().filter(|line| !line.trim().is_empty()) {
        match split(line) {
            Some((channel, data)) if channel == wanted => unescape(data.as_bytes(), &mut bytes),
            _ => other_lines.push(line),
        }
    }
    let mut spelled = Spelled::from(bytes);
    spelled.notes.push(format!("took the data of the lines with {}", super::quoted(wanted)));
    Ok(spelled.setting_aside_lines(&other_lines, "of the log"))
}

fn unescape(mut data: &[u8], bytes: &mut Vec<u8>) {
    while let Some(&first) = data.first() {
        let (byte, length) = escape(data).unwrap_or((first, 1));
        bytes.push(byte);
        data = &data[length..];
    }
}

/// The byte that an escape at the start stands for, and the escape's length.
fn escape(data: &[u8]) -> Option<(u8, usize)> {
    let from_hex = |digits: [u8; 2]| Some(hex::decode(digits).ok()?[0]);
    match *data {
        [b'[', b'\\', b'n', b']', ..] => Some((b'\n', 4)),
        [b'[', b'\\', b'r', b']', ..] => Some((b'\r', 4)),
        [b'[', b'0', b'x', low, b']', ..] => Some((from_hex([b'0', low])?, 5)),
        [b'[', b'0', b'x', high, low, b']', ..] => Some((from_hex([high, low])?, 6)),
        _ => None,
    }
}
