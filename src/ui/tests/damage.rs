//! Faults, edits and repairs.

use super::*;
use crate::codec::BitPos;
use crate::codec::testing::{bytes, encoded, prose};

#[test]
fn the_faults_are_visited_in_a_ring() {
    let mut explorer = Explorer::reading("lz77", &bytes("0041 01000903 0042 01000003 0043"));
    assert_eq!(
        [
            explorer.offset(),
            explorer.press("f").offset(),
            explorer.press("f").offset(),
            explorer.press("F").offset()
        ],
        [1, 5, 1, 5]
    );
    explorer.shows("??").press("d").shows("zero-distance");
}

#[test]
fn a_search_that_gave_up_offers_a_longer_one() {
    let mut stream = encoded("gzip", &prose(1, 3000));
    stream[700] ^= 4;
    Explorer::searching_for(Duration::ZERO, "gzip", &stream).shows("R searches for longer");
}

#[test]
fn every_kind_of_edit_changes_the_stream_and_can_be_undone() {
    let mut explorer = Explorer::encoding("lz77", b"ABABA");
    let mut stream_after = |keys: &str| hex::encode(explorer.press(keys).model().stream());
    assert_eq!(stream_after("e = 1 Space 0x10 Enter"), "0041004201000110");
    assert_eq!(stream_after("g Right 5a"), "005a004201000110");
    assert_eq!(stream_after("Right > > x"), "005a006201000110");
    assert_eq!(stream_after("g i i"), "0000005a006201000110");
    assert_eq!(stream_after("X G 00 21"), "00005a0062010001100021");
    assert_eq!(stream_after("u u u u u u u u"), "0041004201000203");
    assert_eq!(stream_after("Ctrl-R"), "0041004201000110");
}

#[test]
fn a_number_must_fit_its_field() {
    Explorer::encoding("lz77", b"ABABA")
        .press("e = 70000 Enter")
        .shows("These 16 bits hold 0 to 65,535");
    let mut deflate = Explorer::encoding("deflate", b"abcdefgabcdefgabcd");
    deflate.press("e = 9 Enter").shows("hold 7 to 8").press("Backspace 7 Space 12 Enter");
    assert_eq!(deflate.model().plain(), b"abcdefgabcdefgabcde");
}

#[test]
fn changed_plain_bytes_are_marked() {
    let mut explorer = Explorer::encoding("lz77", b"abc-abc");
    let picture = explorer.press("e g Right 7a Esc Tab g Down Down").picture();
    let marks = picture.lines().skip_while(|row| !row.contains("zbc-zbc")).nth(1).unwrap();
    assert_eq!(marks.matches("__ ").count(), 2, "{picture}");
}

#[test]
fn quitting_with_unsaved_edits_asks_first() {
    let mut explorer = Explorer::encoding("lz77", MAT);
    assert!(explorer.press("e x q").shows("lose the unsaved edits?").press("n").0.exit.is_none());
    assert!(explorer.press("q y").0.exit.take().is_some());
    assert!(explorer.press("Ctrl-C Ctrl-C").0.exit.take().is_some());
    assert!(explorer.press("u q").0.exit.is_some());
}

#[test]
fn a_failed_checksum_opens_on_the_bit_and_a_repair_is_an_edit() {
    let sound = encoded("gzip", &prose(1, 60_000));
    let mut damaged = sound.clone();
    damaged[15_000] ^= 2;
    let mut explorer = Explorer::reading("gzip", &damaged);
    assert_eq!(
        explorer.shows("checksum fails").shows("One bit is wrong").0.document.selection().bit,
        BitPos(120_001)
    );
    assert!(explorer.press("R").shows("✓ checksum holds").model().stream() == sound);
    assert!(explorer.press("u").model().stream() == damaged);
}

#[test]
fn a_checksum_that_a_repair_wrote_is_not_said_to_hold() {
    let flushed = bytes("1f8b0800 00000000 00ff 00 0100 feff 61 00 0000 ffff");
    Explorer::reading("gzip", &flushed).press("R Down").shows("only well-formed");
}

#[test]
fn a_repair_can_be_cancelled() {
    let mut explorer = Explorer::reading("gzip", hex::encode(encoded("gzip", MAT)).as_bytes());
    explorer.press_quickly("R Esc");
    assert!(explorer.shows("Cancelled").press("").0.document.edits().is_none());
    assert_eq!(explorer.press("R").model().plain(), MAT);
}

#[test]
fn the_wrong_format_is_put_right_without_an_edit() {
    Explorer::reading("zlib", &encoded("deflate", &prose(1, 2000)))
        .shows("R reads it as deflate")
        .press("R")
        .shows("Now read as deflate");
}

#[test]
fn cancelling_a_repair_keeps_the_diagnosis() {
    let mut explorer = Explorer::reading("gzip", hex::encode(encoded("gzip", MAT)).as_bytes());
    explorer.press_quickly("R Esc").shows("hex text");
    let model = Model::read(explorer.model().stream().into(), &codec("gzip"), &Options::default());
    explorer.0.call(|cx| cx.document.adopt(model.unwrap()));
    explorer.shows("Not known yet").press_quickly("R Esc").press("").shows("hex text");
}

#[test]
fn comparing_waits_for_an_edit_to_be_read() {
    let mut explorer = Explorer::encoding("lz77", MAT);
    explorer.press("e g Right").press_quickly("x Esc c").shows("Still working");
    explorer.press("c").shows("side by side");
}
