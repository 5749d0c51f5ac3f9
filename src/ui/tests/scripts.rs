//! Text in other scripts. A wide character is followed here by the blank cell that it covers.

use unicode_width::UnicodeWidthStr;

use super::*;

#[test]
fn the_panes_show_characters_and_the_tokens_that_split_them() {
    let picture =
        Explorer::encoding("lz77", "мир мис 世界和平 世界 e\u{301}😀".as_bytes()).picture();
    insta::assert_snapshot!(picture);
}

#[test]
fn the_decoder_shows_a_character_once_all_its_bytes_are_written() {
    let mut explorer = Explorer::encoding("lz77", "世界世界".as_bytes());
    explorer.press("s").shows("“世 界 ” comes next");
    explorer.press("Tab Right Right").shows("Byte 2 of 6: copy 0xb8 (byte 2 of '世 ')");
    explorer
        .shows("世   ╌  ╌ 界   ╌  ╌ e4 b8")
        .press("Right")
        .shows("世   ╌  ╌ 界   ╌  ╌ 世   ╌  ╌");
}

#[test]
fn no_character_covers_a_frame() {
    let plain = "a世界 👨\u{200d}👩👍🏽 ❤\u{fe0f} e\u{301} किताब لا 🇯🇵 ｶﾞ 한글 ".repeat(5);
    for keys in ["", "t", "s Right", "y", "H"] {
        let mut explorer = Explorer::encoding("lz77", plain.as_bytes());
        explorer.press(keys);
        for columns in 60..130 {
            let mut buffer = Buffer::empty(explorer.resize(columns, 30).0.scene().area);
            explorer.0.draw(Theme::Colour, &mut buffer);
            let covers = |pair: &[Cell]| pair[0].symbol().width() > 1 && pair[1].symbol() != " ";
            assert!(!buffer.content.windows(2).any(covers), "{}", explorer.text());
        }
    }
}
