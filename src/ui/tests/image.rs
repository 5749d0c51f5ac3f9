//! A PNG's picture and its cost map.

use super::*;
use crate::analysis::picture::tests::speckled_png;

#[test]
fn the_costliest_part_is_named_and_leads_to_its_tokens() {
    let mut explorer = Explorer::reading("png", &speckled_png());
    explorer
        .shows("I image")
        .press("I")
        .shows("64 × 32")
        .shows("Costliest: columns 40–47, rows 8–11");
    explorer.press("x").shows("Row 10, column 44 · the row's filter is none (0)");
    assert_eq!(explorer.press("Enter").shows("Tokens").offset(), 10 * 65 + 1 + 44);
}

#[test]
fn arrows_and_clicks_move_the_selection() {
    let mut explorer = Explorer::reading("png", &speckled_png());
    explorer.resize(140, 30).press("I g Down Right Right").shows("Row 1, column 2");
    let (column, row) = explorer.place_of("+");
    explorer
        .mouse(MouseEventKind::Down(MouseButton::Left), column + 70 + 5, row + 3)
        .shows("Row 6, column 7");
    explorer.press("G").shows("Row 31, column 63");
}

#[test]
fn without_colours_both_are_shaded() {
    let mut explorer = Explorer::reading("png", &speckled_png());
    explorer.0.theme = Theme::Monochrome;
    insta::assert_snapshot!(explorer.press("I").text());
}

#[test]
fn a_cut_off_picture_says_so() {
    let png = speckled_png();
    let mut explorer = Explorer::reading("png", &png[..png.len() - 40]);
    explorer
        .press("I")
        .shows("from a damaged stream")
        .shows("???")
        .press("G")
        .shows("The data ends");
}

#[test]
fn other_formats_have_no_image() {
    Explorer::encoding("gzip", MAT).press("I").shows("There is no image here");
}
