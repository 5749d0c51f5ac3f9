//! Text is whole, or ends in an ellipsis.

use super::*;
use crate::codec::testing::{encoded, prose};

#[test]
fn a_long_field_is_whole_where_there_is_room_and_else_marked() {
    const FIELD: &str = "code 27: dist 12289–16384";

    let phrase = b"QUITE UNLIKE THE REST";
    let plain = [phrase, &prose(1, 13_000)[..], phrase].concat();
    let mut explorer = Explorer::reading("gzip", &encoded("gzip", &plain));
    explorer.press(&format!(": {} Enter", plain.len() - 2));
    let mut cuts = 0;
    for (columns, rows) in (30..200).flat_map(|columns| [16, 24, 36].map(|rows| (columns, rows))) {
        let screen = explorer.resize(columns, rows).text();
        let shown = screen.find("code 27").and_then(|at| screen[at..].split('│').next());
        let shown = shown.unwrap_or_default().trim_end();
        if columns >= 80 && rows == 36 {
            assert_eq!(shown, FIELD, "{screen}");
        }
        // A field that is wrapped ends between two words.
        let is_whole = ["", "code 27:", "code 27: dist", FIELD].contains(&shown);
        assert!(is_whole || shown.ends_with('…'), "{screen}");
        cuts += usize::from(!is_whole);
    }
    assert!(cuts > 0);
}

#[test]
fn a_narrow_help_wraps_and_a_scrolled_prompt_is_marked() {
    let mut explorer = Explorer::encoding("lz77", MAT);
    explorer.resize(60, 24).press("?").shows("take a choice").press("Esc");
    explorer.press(&format!(": {}", "1".repeat(70))).shows(":…111");
}
