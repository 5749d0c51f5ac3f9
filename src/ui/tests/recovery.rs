//! Marking a stretch, guessing, and typing unknown bytes.

use super::*;
use crate::analysis::assurance::Verdict;
use crate::analysis::recover::gaps;
use crate::analysis::recover::tests::{stream, text};
use crate::codec::Item;

fn marked(plain: &[u8]) -> Explorer {
    let mut explorer = Explorer::reading("gzip", &stream("gzip", plain));
    explorer.press(": s2000 Enter V Right Right D").shows("✗ stretch").shows("U guesses");
    explorer
}

fn gap(explorer: &Explorer) -> Item {
    gaps(&explorer.model().layers()[0]).next().unwrap()
}

#[test]
fn a_range_of_tokens_that_lie_backwards_is_marked() {
    let stream = crate::codec::testing::zstd_of(&text(5000), 3);
    let mut explorer = Explorer::reading("zstd", &stream);
    explorer.press("m V").press(&["Down"; 8].join(" ")).press("D");
    assert!(matches!(explorer.model().options().stretches(), [marked] if marked.bytes.len() > 1));
    explorer.shows("Bytes may be missing").press("U").shows("Bytes may be missing");
}

#[test]
fn a_range_is_marked_moved_and_unmarked() {
    let plain = text(20_000);
    let mut explorer = marked(&plain);
    let first = gap(&explorer).span().bytes();
    assert!(
        first.start <= 2000 && first.end > 2003 && explorer.model().plain().len() == plain.len()
    );
    let wider = gap(explorer.press("{ { ) ) ) ) ) ) ) )")).span().bytes();
    assert!(wider.start <= 1968 && wider.end > first.end);
    assert_eq!(gap(explorer.press("} }")).span().bytes().start, first.start);
    assert_eq!(explorer.press(": s2001 Enter D").shows("✓ checksum holds").model().plain(), plain);
}

#[test]
fn guesses_come_and_go_and_have_a_style_of_their_own() {
    let mut explorer = marked(&text(20_000));
    let italics =
        |explorer: &Explorer| {
            explorer
                .rows(|cell| {
                    if cell.modifier.contains(Modifier::ITALIC) {
                        "i".into()
                    } else {
                        String::new()
                    }
                })
                .concat()
                .len()
        };
    explorer.press("U").shows("filled in, unverified");
    let guess = explorer.model().last_layer().findings().guessed.ranges().last().unwrap().start;
    assert!(italics(explorer.press(&format!(": p{guess} Enter"))) > 0);
    explorer.press("=").shows("guessed as").shows("likely").shows("[?]").press("Esc");
    assert_eq!(italics(explorer.press("U").shows("??")), 0);
}

#[test]
fn a_typed_byte_fills_its_copies_and_the_checksum_says_when_all_is_right() {
    let plain = text(20_000);
    let mut explorer = marked(&plain);
    let gap = gap(&explorer).output();
    let type_in = |explorer: &mut Explorer, at: usize, bytes: &[u8]| {
        explorer.press(&format!(": p{at} Enter = 0x{} Enter", hex::encode(bytes)));
    };
    type_in(&mut explorer, gap.start, &plain[gap.start..gap.end - 1]);
    assert!(explorer.model().last_layer().findings().guessed.count() > gap.len());
    type_in(&mut explorer, gap.end - 1, b"#");
    assert!(Verdict::of_model(explorer.shows("✗ checksum fails").model()).filled_in.is_none());
    type_in(&mut explorer, gap.end - 1, &plain[gap.end - 1..gap.end]);
    assert_eq!(explorer.shows("Every byte is right").shows("✓ filled in").model().plain(), plain);
}

#[test]
fn the_keys_say_when_they_have_nothing_to_work_on() {
    let mut explorer = Explorer::encoding("gzip", MAT);
    explorer.press("U").shows("No byte is unknown").press("=").shows("not unknown");
    explorer.press("D").shows("No damaged stretch").press("{").shows("There is no stretch");
}
