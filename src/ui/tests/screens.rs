//! Snapshots of each view, with its highlights.

use insta::assert_snapshot;

use super::*;
use crate::codec::testing::{bytes, encoded, prose};

#[test]
fn a_match_lights_its_bytes_its_source_and_its_encoding() {
    assert_snapshot!(Explorer::encoding("lz77", MAT).press("m").picture());
}

#[test]
fn an_overlap_has_a_look_of_its_own_also_without_colour() {
    let mut explorer = Explorer::encoding("lz77", b"ABABABABX");
    assert_snapshot!("overlap", explorer.picture());
    explorer.0.theme = Theme::Monochrome;
    assert_snapshot!("overlap_without_colour", explorer.picture());
    assert!(
        explorer
            .rows(|cell| format!("{:?}{:?}", cell.fg, cell.bg).replace("Reset", ""))
            .concat()
            .is_empty()
    );
}

#[test]
fn a_source_out_of_sight_gets_a_strip() {
    let plain = [b"far away", &crate::codec::testing::noise(1, 300)[..], b"far away"].concat();
    assert_snapshot!(Explorer::encoding("lz77", &plain).picture());
}

#[test]
fn a_large_terminal_shows_blocks_and_code_tables() {
    let mut explorer = Explorer::reading("gzip", &encoded("gzip", &prose(1, 3000)));
    assert_snapshot!(explorer.resize(140, 40).press(": #7 Enter").picture());
}

#[test]
fn a_token_off_the_byte_grid_shows_its_bits() {
    assert_snapshot!(
        Explorer::encoding("jpack", &prose(1, 5000)).press(": 4200 Enter m").picture()
    );
}

#[test]
fn the_heat_map_reads_as_prose() {
    assert_snapshot!(Explorer::encoding("lz77", crate::ui::SAMPLE.1).press("t H g").picture());
}

#[test]
fn an_empty_input_has_three_panes_too() {
    assert_snapshot!(Explorer::encoding("lz77", b"").picture());
}

#[test]
fn stepping_as_the_encoder_and_as_the_decoder() {
    let mut explorer = Explorer::encoding("lz77", b"abcd1abc2abcdabcda!");
    assert_snapshot!("encoder_tries", explorer.press("m s Right Right").picture());
    assert_snapshot!("encoder_writes", explorer.press("Right").picture());
    assert_snapshot!(
        "decoder_overlaps",
        explorer.press("Down Tab Right Right Right Right Right").picture()
    );
    assert_snapshot!("run_steps", Explorer::encoding("rle", b"abbbbc").press("s Right").picture());
}

#[test]
fn a_fault_is_marked_with_its_rule_and_what_to_try() {
    assert_snapshot!(
        Explorer::reading("lz77", &bytes("0041 0042 0043 0044 01010203 0045 01000303")).picture()
    );
}

#[test]
fn a_picture_keeps_the_users_bytes_as_text() {
    let mut explorer =
        Explorer::encoding("lz77", "<script>&\u{1b}[2J\u{ffff}\0</script>".as_bytes());
    let picture = explorer.resize(120, 36).press("t").0.to_svg();
    assert!(picture.contains("&lt;") && picture.contains("&amp;") && !picture.contains("<script"));
    assert!(
        !picture.contains(|character: char| character.is_control() && character != '\n'
            || character == '\u{ffff}')
    );
}
