//! Moving about, and the links between the panes.

use super::*;
use crate::analysis::offset::Offset;
use crate::codec::testing::{ZipStyle, encoded, prose, zip};
use crate::model::{Author, Loader, Reading};
use crate::ui::platform::Focus;

#[test]
fn a_byte_in_either_hex_view_selects_its_token() {
    let mut explorer = Explorer::encoding("lz77", MAT);
    explorer.press("Tab Tab g Down Down").shows("14/17");
    assert_eq!(explorer.offset(), 16);
    explorer.press("Tab G").shows("17/17").press("Left Left").shows("16/17");
}

#[test]
fn following_leads_to_the_source_and_back() {
    let mut explorer = Explorer::encoding("lz77", MAT);
    assert_eq!(explorer.press("m Right Enter").offset(), 1);
    assert_eq!(explorer.press("Backspace").offset(), 16);
    explorer.press("g Enter").shows("copies nothing");
}

#[test]
fn going_to_and_searching() {
    let mut explorer = Explorer::encoding("lz77", MAT);
    let offsets =
        [": 0x10 Enter", ": #3 Enter", ": 50% Enter", "/ at Enter", "n", "N", "/ 6361 Enter"]
            .map(|keys| explorer.press(keys).offset());
    assert_eq!(offsets, [16, 2, 11, 20, 5, 20, 4]);
    explorer.press("/ dog Enter").shows("is not in the plain bytes");
    explorer
        .press(": soon Enter")
        .shows("Try 4096")
        .press("Esc : 99 Enter")
        .shows("beyond the end");
}

#[test]
fn the_charts_lead_to_their_tokens() {
    let mut explorer = Explorer::encoding("lz77", MAT);
    assert_eq!(explorer.press("Tab Down Right").shows("length 4: 1 token").offset(), 15);
    assert_eq!(explorer.press("Down Left").shows("distance 3–4: 1 token").offset(), 9);
    assert_eq!(explorer.press("Down End").offset(), 21);
}

#[test]
fn the_mouse_selects_and_scrolls() {
    let mut explorer = Explorer::encoding("lz77", MAT);
    assert_eq!(explorer.click("6d").offset(), 19);
    assert_eq!(explorer.click("0x0f").offset(), 15);
    assert_eq!(explorer.mouse(MouseEventKind::ScrollUp, 60, 4).offset(), 12);
    assert_eq!(explorer.mouse(MouseEventKind::Down(MouseButton::Left), 10, 21).offset(), 0);
    explorer.click("help").shows("Moving");
}

#[test]
fn new_settings_keep_the_place() {
    let mut explorer = Explorer::encoding("lz77", &prose(1, 9000));
    explorer.press(": 5000 Enter o Down Left").shows("window 2048");
    explorer
        .press("Enter 0 Enter")
        .shows("takes 1 to 65535")
        .press("Esc Up Enter rle+gzip Enter Esc")
        .shows("Layer 2 of 2: rle");
    assert_eq!((explorer.offset(), explorer.model().settings().window), (5000, Some(2048)));
}

#[test]
fn a_code_can_be_followed_to_the_token_it_is_part_of() {
    let mut explorer = Explorer::encoding("lz77+huffman", MAT);
    explorer.press("m L").shows("Layer 1 of 2: huffman").press("Down Down").shows("code for 0x0f");
    explorer.press("L").shows("Go back 15 bytes").shows("plain 22 → lz77 38 → huffman");
}

#[test]
fn entries_can_be_jumped_to_and_their_names_stay_text() {
    let mut explorer = Explorer::reading(
        "zip",
        &zip(ZipStyle::Plain, &[("a.txt", MAT), ("\u{1b}[2Jb.raw", b"second")]),
    );
    assert_eq!(explorer.press("B").shows("\\u{1b}[2Jb.raw").press("End Enter").offset(), MAT.len());
}

#[test]
fn a_stream_from_elsewhere_steps_as_the_decoder_and_is_a_row_of_the_comparison() {
    let mut explorer = Explorer::reading("gzip", &encoded("gzip", MAT));
    explorer.press("s").shows("as the decoder").press("Tab").shows("only its decoding");
    explorer.press("Esc c").shows("the file's own").press("g Enter");
    assert_eq!(explorer.model().author(), Author::Us);
    explorer
        .press("c Enter c")
        .press("Esc o Enter rle Enter Left")
        .shows("as in the file")
        .shows("checksum holds");
}

#[test]
fn a_preview_says_so_and_defers_what_needs_the_rest() {
    let loader = Loader { reading: Reading::Declared, codec: None, options: Options::default() };
    let mut explorer = Explorer::of(loader.preview(&prose(1, 100_000)).unwrap());
    explorer
        .shows("Stats (partial)")
        .press("w")
        .shows("still loading")
        .press("G")
        .shows("as soon as it has loaded");
    assert!(explorer.0.document.destination().is_some());
}

#[test]
fn a_preview_of_a_stream_counts_only_the_bits_that_it_has_read() {
    let loader = Loader { reading: Reading::Declared, codec: None, options: Options::default() };
    let stream = crate::codec::testing::encoded("gzip", &prose(1, 1 << 20));
    let preview = loader.preview(&stream).unwrap();
    let layer = &preview.layers()[0];
    let bits: u64 = layer.items().map(|item| item.bits).sum();
    assert!(bits < 4 * stream.len() as u64);
    let figure = format!("{:.2} bits a byte", bits as f64 / layer.output_len() as f64);
    Explorer::of(preview).shows(&figure);
}

#[test]
fn a_newer_request_cancels_an_older_one() {
    let mut explorer = Explorer::encoding("lz77", MAT);
    explorer.press("o Down").press_quickly("Left Left");
    // The older task is made to finish last.
    for task in explorer.0.tasks.take_waiting().into_iter().rev() {
        task.run(|report| explorer.0.receive(report));
    }
    assert_eq!(explorer.model().settings().window, Some(1024));
}

#[test]
fn text_is_not_taken_for_hex() {
    let mut explorer = Explorer::encoding("lz77", b"a \x20\x24\x01\x15 \x12\x30 \x0a\x0b key=20");
    for text in [
        "status=20",
        "2024-01-15",
        "12:30",
        "[20]",
        "(20)",
        "a-b",
        "20,20",
        "'24'",
        "\"24\"",
        "x=0x20",
        "20;",
    ] {
        explorer.press(&format!("/ {text} Enter")).shows("is not in the plain bytes");
    }
    assert_eq!(explorer.press("/ key=20 Enter").offset(), 13);
    for hex in ["1230", "12 Space 30", "0x12,0x30", "\\x12\\x30"] {
        assert_eq!(explorer.press(&format!("g / {hex} Enter")).shows("found as hex").offset(), 7);
    }
}

#[test]
fn every_offset_in_a_gutter_leads_to_its_place() {
    let mut explorer = Explorer::encoding("lz77", &prose(1, 110_000));
    let screen = explorer.press(": 0x19840 Enter").shows("0x19840 (decimal 104,512)").text();
    let words = screen.split([' ', '│', '▶', '·', '[', '(']).filter(|word| word.contains("0x"));
    let offsets: Vec<&str> = words.collect();
    assert!(offsets.len() > 12 && offsets.iter().any(|word| word.starts_with('s')), "{screen}");
    for word in offsets {
        explorer.0.document.focus = Focus::Tokens;
        let selection = explorer.press(&format!(": {word} Enter")).0.document.selection();
        match Offset::parse(word).unwrap() {
            Offset::Plain(offset) => assert_eq!(selection.offset, offset),
            Offset::Stream(offset) => assert_eq!(selection.bit.byte(), offset),
        }
    }
}

#[test]
fn a_place_is_absolute_or_with_a_sign_relative() {
    let mut explorer = Explorer::encoding("lz77", &prose(1, 2000));
    let jumps = [
        ("16", 16),
        ("+16", 32),
        ("-0x10", 16),
        ("0010", 16),
        ("1b", 27),
        ("1k", 1024),
        ("+10%", 1224),
        ("-9k", 0),
        ("+#2", 2),
        ("12,5%", 250),
        ("▶0xff", 255),
        ("s2", 1),
        ("+2", 2),
        ("p9", 9),
    ];
    for (typed, offset) in jumps {
        assert_eq!(explorer.press(&format!(": {typed} Enter")).offset(), offset, "{typed}");
    }
    explorer.press(": stream Space byte Space 0x3, Space bit Space 2 Enter").shows("s0x3");
    assert_eq!(explorer.0.document.selection().bit.0, 26);
    for typed in ["#", "150%", "NaN%", "x", "+", "++1", "s"] {
        explorer.press(&format!(": {typed} Enter")).shows("Try 4096").press("Esc");
    }
    explorer.press(": +0xffffffffffffffff Enter").shows("beyond the end");
}
