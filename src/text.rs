//! Numbers and untrusted bytes as text that is safe to show.

use std::borrow::Borrow;
use std::fmt::Display;

use unicode_segmentation::UnicodeSegmentation;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// `1234567` as `1,234,567`.
pub(crate) fn grouped(number: impl Display) -> String {
    let digits = number.to_string();
    let mut text = String::new();
    for (index, digit) in digits.char_indices() {
        if (digits.len() - index).is_multiple_of(3)
            && text.ends_with(|last: char| last.is_ascii_digit())
        {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// `1 byte`, `2 bytes`, `3 matches`, `4 entries`.
pub(crate) fn counted(count: impl Display, noun: &str) -> String {
    match (grouped(count), noun.strip_suffix('y')) {
        (count, _) if count == "1" => format!("1 {noun}"),
        (count, Some(stem)) => format!("{count} {stem}ies"),
        (count, None) if noun.ends_with("ch") => format!("{count} {noun}es"),
        (count, None) => format!("{count} {noun}s"),
    }
}

/// `a`, `a and b`, `a, b and c`.
pub(crate) fn listed(names: &[impl Borrow<str>]) -> String {
    match names {
        [others @ .., last] if !others.is_empty() => {
            format!("{} and {}", others.join(", "), last.borrow())
        }
        _ => names.concat(),
    }
}

/// A size that is exact while it is short enough to read at a glance.
pub(crate) fn size(bytes: usize) -> String {
    const MIB: usize = 1 << 20;
    const GIB: usize = 1 << 30;
    match bytes {
        0..10_000_000 => format!("{} B", grouped(bytes)),
        10_000_000..GIB => format!("{:.1} MiB", bytes as f64 / MIB as f64),
        _ => format!("{:.2} GiB", bytes as f64 / GIB as f64),
    }
}

/// A ratio as a percentage, or a dash where there is none.
pub(crate) fn percent(ratio: Option<f64>) -> String {
    match ratio.map(|ratio| ratio * 100.0) {
        None => "–".into(),
        Some(share) if share >= 100.0 => format!("{share:.0}%"),
        Some(share) if share >= 1.0 => format!("{share:.1}%"),
        Some(share) => format!("{share:.2}%"),
    }
}

/// Whether a character acts on the text around it: a control code, a line or paragraph separator,
/// or a mark that turns the direction of writing.
pub(crate) fn is_control(character: char) -> bool {
    character.is_control()
        || matches!(
            character,
            '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}'
        )
}

/// Whether a character takes cells of its own and has no effect on the terminal.
pub(crate) fn is_visible(character: char) -> bool {
    let is_no_character = matches!(character, '\u{fffe}' | '\u{ffff}');
    !is_control(character) && !is_no_character && character.width().is_some_and(|cells| cells > 0)
}

/// Whether a character is an accent or the like, which shares the cell of the letter before it.
pub(crate) fn is_mark(character: char) -> bool {
    // These have no ink: they join letters, or turn one into an emoji whose width terminals dispute.
    let is_inkless = matches!(
        character,
        '\u{34f}' | '\u{17b4}' | '\u{17b5}' | '\u{180b}'..='\u{180f}' | '\u{200c}' | '\u{200d}'
            | '\u{fe00}'..='\u{fe0f}' | '\u{e0000}'..
    );
    // These vowel and tone signs have no width in Unicode's tables, but terminals may give them a cell.
    const SPACING: &str = "\u{9be}\u{9d7}\u{b3e}\u{b57}\u{bbe}\u{bd7}\u{cc0}\u{cc2}\u{cc7}\u{cc8}\u{cca}\u{ccb}\
        \u{cd5}\u{cd6}\u{d3e}\u{d57}\u{dcf}\u{ddf}\u{1b35}\u{302e}\u{302f}";
    character.width() == Some(0)
        && !is_inkless
        && !SPACING.contains(character)
        && format!("a{character}").graphemes(true).count() == 1
}

/// A character of the data as it is shown by itself, if it can be. A mark gets a ring to sit on.
pub(crate) fn alone(character: char) -> Option<String> {
    // Some terminals merge it with the emoji before it and some do not, so no width is right.
    let is_skin_tone = matches!(character, '\u{1f3fb}'..='\u{1f3ff}');
    if is_mark(character) {
        Some(format!("◌{character}"))
    } else {
        (is_visible(character) && !is_skin_tone).then(|| character.into())
    }
}

/// A name from a file or the command line, with all that a terminal could act on escaped.
pub(crate) fn printable(name: impl AsRef<[u8]>) -> String {
    let mut text = String::new();
    for chunk in name.as_ref().utf8_chunks() {
        for character in chunk.valid().chars() {
            if is_visible(character) {
                text.push(character);
            } else {
                text.extend(character.escape_default());
            }
        }
        text.push_str(&chunk.invalid().escape_ascii().to_string());
    }
    text
}

/// The start of a name or comment of any length, as [`printable`] text.
pub(crate) fn excerpt(name: &[u8]) -> String {
    const SHOWN_BYTES: usize = 300;
    printable(&name[..name.len().min(SHOWN_BYTES)])
        + if name.len() > SHOWN_BYTES { "…" } else { "" }
}

/// The one cell that stands for a byte in a text column.
pub(crate) fn glyph(byte: u8) -> char {
    match byte {
        b' ' => '␣',
        b'\n' => '↵',
        b'\t' => '→',
        b'!'..=b'~' => char::from(byte),
        _ => '·',
    }
}

/// A byte for use in a sentence: `'A'`, or `0x07`.
pub(crate) fn quoted_byte(byte: u8) -> String {
    match glyph(byte) {
        '·' => format!("0x{byte:02x}"),
        glyph => format!("'{glyph}'"),
    }
}

/// Bytes as hex pairs with spaces between them.
pub(crate) fn spaced_hex(bytes: &[u8]) -> String {
    bytes.iter().map(|&byte| hex::encode([byte])).collect::<Vec<_>>().join(" ")
}

/// The cells that text takes. Unlike `str::width`, this knows no ligatures, and nor does the screen.
pub(crate) fn cell_count(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.graphemes(true).map(str::width).sum() }
}

/// The text cut to `cells` columns, with an ellipsis where something was cut.
pub(crate) fn clipped(text: &str, cells: usize) -> String {
    if cell_count(text) <= cells {
        return text.into();
    }
    let mut used = 1;
    let fits = |grapheme: &&str| {
        used += grapheme.width();
        used <= cells
    };
    text.graphemes(true).take_while(fits).chain((cells > 0).then_some("…")).collect()
}

/// The text cut to `cells` columns by leaving out its middle, since both ends of a path matter.
pub(crate) fn shortened(text: &str, cells: usize) -> String {
    if cell_count(text) <= cells {
        return text.into();
    }
    let start = clipped(text, cells.div_ceil(3));
    let mut used = cell_count(&start);
    let fits = |(_, grapheme): &(usize, &str)| {
        used += grapheme.width();
        used <= cells
    };
    let end =
        text.grapheme_indices(true).rev().take_while(fits).last().map_or(text.len(), |(at, _)| at);
    start + &text[end..]
}

/// The text cut or padded to exactly `cells` columns.
pub(crate) fn fitted(text: &str, cells: usize) -> String {
    let text = clipped(text, cells);
    format!("{text}{}", " ".repeat(cells.saturating_sub(cell_count(&text))))
}

/// A bar of at most `cells` columns, in eighths of one.
pub(crate) fn bar(share: f64, cells: usize) -> String {
    let eighths = (share.clamp(0.0, 1.0) * cells as f64 * 8.0).ceil() as usize;
    "█".repeat(eighths / 8) + ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"][eighths % 8]
}

/// Reads a size or an offset as people type it: `4096`, `0x1000`, `4k`, `4KiB`, `4,096`.
pub(crate) fn parse_size(typed: &str) -> Result<usize, String> {
    const NO_NUMBER: &str = "expected a whole number such as 4096, 0x1000, 4k or 4KiB";

    let text = typed.trim().to_ascii_lowercase().replace('_', "");
    if let Some(digits) = text.strip_prefix("0x") {
        return usize::from_str_radix(digits, 16).map_err(|_| NO_NUMBER.into());
    }
    let (digits, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let shift = match unit {
        "" | "b" => 0,
        "k" | "kb" | "kib" => 10,
        "m" | "mb" | "mib" => 20,
        "g" | "gb" | "gib" => 30,
        _ => return Err(NO_NUMBER.into()),
    };
    let groups: Vec<&str> = digits.trim_end().split([',', ' ']).collect();
    let are_thousands =
        (1..=3).contains(&groups[0].len()) && groups[1..].iter().all(|group| group.len() == 3);
    if groups.len() > 1 && !are_thousands {
        return Err("expected one number, and not a list".into());
    }
    let number = groups.concat().parse::<usize>().ok();
    number.and_then(|number| number.checked_mul(1 << shift)).ok_or_else(|| NO_NUMBER.into())
}

/// Reads one size of a comma-separated list, where `4,096` would pass for 4 and 96.
pub(crate) fn parse_listed_size(typed: &str) -> Result<usize, String> {
    match typed.as_bytes() {
        [b'0', b'0'..=b'9', b'0'..=b'9'] => {
            Err("a comma separates the values here, so write 4096 and not 4,096".into())
        }
        _ => parse_size(typed),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_grouped_and_nouns_agree() {
        assert_eq!(grouped(-123_456), "-123,456");
        assert_eq!(counted(1, "match"), "1 match");
        assert_eq!(counted(1200, "match"), "1,200 matches");
        assert_eq!(counted(0, "entry"), "0 entries");
    }

    #[test]
    fn names_cannot_drive_the_terminal() {
        assert_eq!(printable(b"a\x1b[2J\xff"), "a\\u{1b}[2J\\xff");
        assert_eq!(printable("é\u{9b}\u{202e}世"), "é\\u{9b}\\u{202e}世");
    }

    #[test]
    fn sizes_are_read_in_every_spelling() {
        for typed in ["4096", "0x1000", "0X1000", "4k", "4KiB", "4 KB", "4,096", "4 096", "4_096"] {
            assert_eq!(parse_size(typed), Ok(4096), "{typed}");
        }
        for typed in [
            "",
            "-1",
            "4x",
            "1.5k",
            "99999999999999999g",
            "3,4",
            "3 4",
            "64,1k",
            "1024,512",
            "0x1,2",
            ",5",
        ] {
            assert!(parse_size(typed).is_err(), "{typed}");
        }
    }

    #[test]
    fn clipping_counts_cells() {
        assert_eq!(clipped("世界世界", 5), "世界…");
        assert_eq!(clipped("abc", 3), "abc");
        assert_eq!(clipped("abc", 0), "");
        assert_eq!(clipped("e\u{301}e\u{301}e\u{301}", 2), "e\u{301}…");
        assert_eq!(fitted("لا", 3), "لا ");
    }
}
