//! What users of hex editors and pagers expect: ranges, searches, and opening another file.

use std::fs;

use super::*;
use crate::codec::testing::{encoded, prose};

fn copied(explorer: &mut Explorer, keys: &str) -> Option<String> {
    explorer.press(keys).0.copied.take()
}

#[test]
fn a_range_has_its_cost_and_its_tokens() {
    let mut explorer = Explorer::encoding("lz77", b"ABABABABX");
    explorer.press("g V Down Down").shows("8 plain bytes, 0x0 to 0x7");
    explorer.shows("64 bits · 8.00 bits a byte · 80.0% of the stream");
    insta::assert_snapshot!(explorer.shows("#1 to #3 · 2 literals · 1 match").picture());
    // Half of the match's 32 bits.
    explorer.press("Right Right").shows("5 plain bytes").shows("48 bits").shows("with its share");
    assert!(!explorer.press("Esc").text().contains("range"));
}

#[test]
fn a_range_runs_backwards_and_to_a_named_place() {
    let mut explorer = Explorer::encoding("lz77", MAT);
    assert_eq!(copied(&mut explorer, ": 6 Enter V Left Left Y").unwrap(), "cat");
    assert_eq!(copied(&mut explorer, ": 8 Enter y").unwrap(), "74 20 73");
}

#[test]
fn a_drag_selects_and_a_click_ends_the_range() {
    let mut explorer = Explorer::encoding("lz77", MAT);
    let drag = MouseEventKind::Drag(MouseButton::Left);
    let (column, row) = explorer.press("g").place_of("63 61");
    explorer.click("63 61").mouse(drag, column + 1, row);
    assert!(explorer.0.document.range().is_none());
    assert_eq!(copied(explorer.mouse(drag, column + 6, row), "Y").unwrap(), "cat");
    assert!(explorer.click("68 65").0.document.range().is_none());
}

#[test]
fn a_range_of_the_stream_is_copied_and_written() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut explorer) = (folder.path().join("part"), Explorer::encoding("lz77", MAT));
    explorer
        .press("g Shift-Tab V Right Right")
        .shows("3 stream bytes, s0x0 to s0x2")
        .shows("#1 to #2");
    assert_eq!(copied(&mut explorer, "y").unwrap(), "00 74 00");
    explorer.resize(300, 24).press("w").answer_with(&path).press("").shows("Wrote 3 B");
    assert_eq!(fs::read(path).unwrap(), b"\0t\0");
}

#[test]
fn controls_and_unknown_bytes_are_not_copied_as_text() {
    let mut explorer = Explorer::encoding("lz77", b"a\x1b[2J\n");
    assert!(!copied(&mut explorer, "g V G Y").unwrap().contains('\x1b'));
    explorer.shows("text with escapes");

    let mut explorer = Explorer::reading("lz77", b"\0a\x01\0\x09\x03");
    assert_eq!(copied(&mut explorer, "g V G Y"), None);
    assert_eq!(copied(&mut explorer, "y").unwrap(), "61 ?? ?? ??");
}

#[test]
fn a_range_too_long_for_a_terminal_is_not_copied() {
    let mut explorer = Explorer::encoding("lz77", &prose(1, 70_000));
    assert_eq!(copied(&mut explorer, "g V G Y"), None);
    explorer.shows("writes the range to a file");
}

#[test]
fn a_search_ignores_case_without_capitals_and_counts() {
    let mut explorer = Explorer::encoding("lz77", "Мир mir MIR мир Mir".as_bytes());
    explorer.press("g / mir Enter").shows("Hit 1 of 3.").press("n").shows("Hit 2 of 3.");
    explorer.press("n n").shows("Hit 1 of 3, after going round").press("N").shows("Hit 3 of 3");
    explorer.press("/ Mir Enter").shows("Hit 1 of 1").press("/ мир Enter").shows("of 2");
    explorer.press("/ \"mir\" Enter").shows("Hit 1 of 1");
}

#[test]
fn earlier_patterns_come_back() {
    let mut explorer = Explorer::encoding("lz77", MAT);
    explorer.press("/ cat Enter / mat Enter / sa Up").shows(": mat").press("Up Up").shows(": cat");
    assert_eq!(explorer.press("Down Down t Enter").offset(), 8);
}

#[test]
fn a_hit_is_in_the_middle_of_its_pane() {
    let plain = [&[b'.'; 4000][..], b"needle", &[b','; 4000]].concat();
    let mut explorer = Explorer::encoding("lz77", &plain);
    let text = explorer.resize(120, 36).press("v / needle Enter").text();
    let rows = |byte: &str| text.lines().filter(|line| line.matches(byte).count() > 7).count();
    assert!(rows("2e") > 5 && rows("2e").abs_diff(rows("2c")) <= 2, "{text}");
}

#[test]
fn another_file_opens_with_the_settings_and_the_search() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("notes.txt"), "a mat").unwrap();
    fs::write(folder.path().join("packed.gz"), encoded("gzip", b"one mat")).unwrap();
    let mut explorer = Explorer::encoding("rle", MAT);
    explorer.resize(300, 24).press("/ mat Enter");

    explorer.press("Ctrl-O").paste(&folder.path().join("no")).press("Tab Enter").shows("notes.txt");
    assert_eq!(explorer.model().codec().to_string(), "rle");
    assert_eq!(explorer.press("n").offset(), 2);

    explorer
        .press("Ctrl-O")
        .answer_with(&folder.path().join("packed.gz"))
        .press("")
        .shows("checksum holds");
    assert_eq!(explorer.model().plain(), b"one mat");
}

#[test]
fn a_file_that_cannot_be_opened_loses_nothing() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("other"), "other").unwrap();
    let mut explorer = Explorer::encoding("lz77", MAT);
    explorer.resize(300, 24).press("e g Right x Esc");
    let edited = explorer.model().stream().to_vec();
    fs::create_dir(folder.path().join("empty")).unwrap();
    explorer.press("Ctrl-O").answer_with(&folder.path().join("empty")).press("y");
    explorer.shows("it has no files").press("Esc");
    explorer
        .press("Ctrl-O")
        .answer_with(&folder.path().join("gone"))
        .shows("no such file")
        .press("Esc");
    explorer
        .press("Ctrl-O")
        .answer_with(&folder.path().join("other"))
        .shows("lose the unsaved edits?");
    assert_eq!(explorer.press("n").model().stream(), edited);
}
