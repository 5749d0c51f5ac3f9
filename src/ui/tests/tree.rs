//! The tree of a Huffman code, and building it.

use super::*;
use crate::codec::testing::{mutated, prose, stream_of_each_format};

const TIDE: &[u8] = include_bytes!("../../../assets/lessons/tide.txt.gz");

/// The digits that are lit, from the root on.
fn lit_path(explorer: &Explorer) -> String {
    let lit = |cell: &Cell| if highlight(cell) == "T" { cell.symbol().into() } else { " ".into() };
    let rows = explorer.rows(|cell| cell.symbol().into()).into_iter().zip(explorer.rows(lit));
    let mut digits = Vec::new();
    for (text, marks) in rows {
        let after_corner = text.chars().zip(marks.chars().skip(1)).enumerate();
        digits.extend(
            after_corner
                .filter(|&(_, (corner, digit))| "┬└".contains(corner) && digit != ' ')
                .map(|(column, (_, digit))| (column, digit)),
        );
    }
    digits.sort_unstable();
    digits.into_iter().map(|(_, digit)| digit).collect()
}

#[test]
fn the_lit_path_moves_with_the_selection() {
    let mut explorer = Explorer::encoding("huffman", b"abracadabra");
    assert_eq!(lit_path(explorer.press("C")), "0");
    assert_eq!(lit_path(explorer.press("Down")), "100");
    insta::assert_snapshot!(explorer.picture());
    assert_eq!(lit_path(explorer.press("Down")), "111");
    assert_eq!(explorer.press("Esc").shows("Hex").offset(), 2);
}

#[test]
fn a_match_has_a_path_in_both_codes_of_its_block() {
    let mut explorer = Explorer::reading("gzip", TIDE);
    assert_eq!(lit_path(explorer.press("C")), "111100");
    insta::assert_snapshot!(explorer.text());
    assert_eq!(lit_path(explorer.press("Tab").shows("dist 17–24 has the code")), "00");
    assert_eq!(lit_path(explorer.press("Up").shows("uses no code for distances")), "");
    explorer.press("Tab Home").shows("38 codes").press("End").shows("No Huffman code was found");
    explorer.press("M").resize(120, 36).shows("Tokens").click("match").shows("the match");
}

#[test]
fn every_leaf_of_the_largest_tree_can_be_seen_with_its_whole_path() {
    let mut explorer = Explorer::encoding("deflate", b"abcd");
    explorer.press("C").shows("fixed by the format, 288 codes");
    let mut paths = std::collections::BTreeSet::new();
    for _ in 0..288 {
        let path = lit_path(explorer.press("Right"));
        explorer.shows(&format!("has the code {path} ("));
        paths.insert(path);
    }
    assert_eq!(paths.len(), 288);
}

#[test]
fn a_leaf_leads_to_its_next_use() {
    let mut explorer = Explorer::encoding("huffman", b"abracadabra");
    explorer.press("C").click("'r'").shows("'r' has the code 111 (3 bits), with 2 uses.");
    assert_eq!([(); 3].map(|()| explorer.press("Enter").offset()), [2, 9, 2]);
    Explorer::encoding("huffman", b"aaa").press("C Right Enter").shows("No use of '`' was found.");
}

#[test]
fn a_chain_goes_to_the_layer_with_the_code_and_comes_back() {
    for (name, coded, home) in
        [("jpack", 0, 1), ("huf-lz77", 0, 1), ("lz77+huffman", 0, 1), ("rle+huffman+rle", 1, 2)]
    {
        let mut explorer = Explorer::encoding(name, MAT);
        let layer = |explorer: &Explorer| explorer.0.document.selection().layer;
        let offset = explorer.offset();
        assert_eq!(layer(explorer.press("C").shows("has the code")), coded, "{name}");
        assert_eq!((layer(explorer.press("C")), explorer.offset()), (home, offset), "{name}");
    }
}

#[test]
fn the_merges_go_forward_and_back_and_end_in_a_comparison() {
    let mut explorer = Explorer::encoding("huffman", b"abracadabra");
    explorer.press("C s").shows("Start with the 5 symbols").shows("Built from the counts.");
    explorer.press("Right Right Right Left").shows("Merge 2 of 4");
    let merge = explorer.picture();
    explorer.press("p").shows("playing").press("End").shows("paused");
    insta::assert_snapshot!(format!("{merge}\n{}", explorer.text()));
    explorer.press("Esc").shows("The code for bytes").press("Esc").shows("Hex");
}

#[test]
fn what_cannot_be_shown_is_said() {
    Explorer::encoding("lz77", MAT).press("C").shows("This stream has no Huffman code.");
    Explorer::encoding("huffman", b"aaa").press("C s").shows("nothing to merge");
    Explorer::reading("gzip", &TIDE[..120]).press("Home C").shows("Damage may have changed");
}

#[test]
fn no_stream_key_or_size_causes_a_panic_or_puts_controls_on_the_screen() {
    let keys = "Up Down Left Right PgUp PgDn Home End Enter Tab m M s s p + -";
    let keys: Vec<&str> = keys.split(' ').collect();
    let plain = [&prose(1, 200)[..], b"\x1b[2J\0\x9b"].concat();
    let mut random = fastrand::Rng::with_seed(3);
    for (name, sound) in stream_of_each_format(&plain) {
        for stream in [mutated(&sound, &mut random), mutated(&sound, &mut random), sound] {
            let options = Options { max_size: 1 << 20, ..Options::default() };
            let Ok(model) = Model::read(stream, &codec(name), &options) else { continue };
            let mut explorer = Explorer::of(model);
            if explorer.press("C").text().contains("This stream has no Huffman code.") {
                continue;
            }
            for _ in 0..40 {
                explorer.resize(random.u16(..140), random.u16(..40));
                explorer.press_quickly(random.choice(&keys).unwrap());
                assert!(!explorer.transcript().contains(char::is_control));
            }
        }
    }
}
