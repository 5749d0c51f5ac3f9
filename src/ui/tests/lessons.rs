//! Every page of every lesson.

use super::*;
use crate::ui::Lesson;
use crate::ui::features::lessons::{Lessons, OpenLesson};

const SIZES: [(u16, u16); 2] = [(80, 24), (120, 36)];

/// A lesson as the menu opens it, turned to a page. Both count from 1.
fn on_page(lesson: usize, page: usize) -> Explorer {
    let mut explorer = Explorer::encoding("lz77", MAT);
    explorer.press(&format!("T {} Enter {}", "Down ".repeat(lesson - 1), "] ".repeat(page - 1)));
    explorer
}

fn each_page((columns, rows): (u16, u16), mut visit: impl FnMut(&Explorer, &OpenLesson)) {
    for chosen in Lesson::all() {
        let mut explorer = Explorer::encoding("lz77", MAT);
        explorer.resize(columns, rows);
        explorer.press(&format!("T {} Enter", "Down ".repeat(chosen.number - 1)));
        for page in 0..chosen.pages.len() {
            let open = explorer.0.component::<Lessons>().unwrap().open.clone().unwrap();
            assert_eq!((open.lesson.name, open.page), (chosen.name, page));
            visit(&explorer, &open);
            explorer.press("Space");
        }
        explorer.shows("Lessons");
    }
}

/// The text without the spaces and the frames that wrapping puts into it.
fn squeezed(text: &str) -> String {
    text.replace(|character: char| character.is_whitespace() || "│┃".contains(character), "")
}

/// The offset, the distance and the length of each match.
fn matches(model: &Model) -> Vec<(usize, usize, usize)> {
    let items = model.last_layer().items();
    items
        .filter_map(|item| Some((item.offset, item.back_reference()?.distance(), item.length)))
        .collect()
}

fn sizes_after(mut explorer: Explorer, presses: &[&str]) -> Vec<usize> {
    presses.iter().map(|keys| explorer.press(keys).model().stream().len()).collect()
}

#[test]
fn each_number_in_a_caption_comes_from_the_codec() {
    let mut captions = String::new();
    each_page(SIZES[0], |_, open| {
        let written = open.lesson.pages[open.page].say.to_lowercase().replace("lz77", "");
        assert!(
            !written.contains(|character: char| character.is_ascii_digit()),
            "a number is typed into: {written}"
        );
        assert!(
            !open.caption.contains(['{', '}']),
            "the screen lacks a number for: {}",
            open.caption
        );
        captions += &format!("{} {}: {}\n", open.lesson.name, open.page + 1, open.caption);
    });
    insta::assert_snapshot!(captions);
}

#[test]
fn each_caption_fits_at_both_sizes() {
    for size in SIZES {
        each_page(size, |explorer, open| {
            let screen = explorer.text();
            assert!(squeezed(&screen).contains(&squeezed(&open.caption)), "{screen}");
            assert!(screen.contains(&open.lesson.title), "{screen}");
        });
    }
}

#[test]
fn each_lesson_ends_with_something_to_try_and_no_open_question() {
    for lesson in Lesson::all() {
        let last = lesson.pages.last().unwrap();
        assert!(last.asks && !last.hides_answer && !last.say.contains('?'), "{}", lesson.name);
    }
}

#[test]
fn an_answer_is_on_the_page_after_its_question_and_not_before() {
    let quizzes = [
        (1, 4, "32 B"),
        (2, 5, "distance 13"),
        (3, 4, "length 11"),
        (4, 4, "32 B"),
        (5, 4, "window 16"),
        (6, 4, "54 B"),
        (7, 4, "44 B"),
        (8, 9, "bits a byte"),
        (10, 6, "(2,24,c)"),
        (11, 11, "checksum holds"),
    ];
    for (lesson, page, answer) in quizzes {
        for (columns, rows) in SIZES {
            let mut explorer = on_page(lesson, page);
            let screen = explorer.resize(columns, rows).shows("Your turn").text();
            assert!(!screen.contains(answer), "{screen}");
            explorer.press("Space").shows(answer);
        }
    }
}

#[test]
fn the_tree_stays_shut_during_a_quiz() {
    on_page(8, 9).press("C").shows("That would give the answer away.");
}

#[test]
fn numbers_and_names_stay_with_their_lessons() {
    let names = "runs back-reference overlap short-matches window chains parsing huffman damage \
        triples gzip-file";
    for (number, name) in (1..).zip(names.split(' ')) {
        assert_eq!(Lesson::find(name).unwrap().number, number);
        assert_eq!(Lesson::find(&number.to_string()).unwrap().name, name);
    }
    on_page(1, 1).press("T").shows("   9  Breaking").shows("  10  Triples").shows("  11  A real");
}

#[test]
fn what_a_caption_says_to_try_does_what_it_says() {
    assert_eq!(sizes_after(on_page(1, 5), &["", "o Right"]), [32, 8]);
    assert_eq!(
        sizes_after(on_page(4, 4), &["", "Right", "Right", "Right", "Right"]),
        [36, 32, 32, 32, 36]
    );
    assert_eq!(sizes_after(on_page(5, 5), &["", "Enter Backspace Backspace 15 Enter"]), [32, 64]);
    assert_eq!(sizes_after(on_page(6, 4), &["", "Right", "Right"]), [58, 54, 54]);
    assert_eq!(sizes_after(on_page(7, 6), &["", "Right", "Right"]), [78, 78, 76]);
    on_page(8, 6).press("L").shows("Go back 50 bytes").press("L").shows("Layer 1 of 2");
    on_page(8, 8).press("Tab").shows("dist 49–64 has the code 01011");
    on_page(10, 3).press("Right").shows("(3, 4, 'b')");
    on_page(11, 7).press("m").shows("len 8 has the code 111100");
    assert!(on_page(11, 12).press("m e x").model().fault_count() > 0);
    assert_eq!(on_page(9, 5).press("R").model().fault_count(), 0);
}

#[test]
fn only_the_first_she_sells_is_spelled_out() {
    let explorer = on_page(8, 10);
    let model = explorer.model();
    let starts = memchr::memmem::find_iter(model.plain(), "she sells");
    let is_literal =
        |&offset: &usize| model.last_layer().item_at_offset(offset).unwrap().literal().is_some();
    let literals: Vec<usize> =
        starts.map(|start| (start..start + 9).filter(is_literal).count()).collect();
    assert_eq!(literals, [9, 0, 0]);
}

/// The streams are those of `gzip -n`, version 1.12.
#[test]
fn gzip_itself_cuts_the_lazy_examples_as_we_do() {
    for (page, stream) in [
        (2, "1f8b0800000000000003b3494c4ad6494a4e494d4bcfb04b843200d2e90f7315000000"),
        (4, "1f8b0800000000000003b3494c4ad6494a4e494dd301e2f48ccc2cbb443017c404001f1995841d000000"),
    ] {
        let (ours, theirs) =
            (on_page(7, page), Explorer::reading("gzip", &hex::decode(stream).unwrap()));
        assert_eq!(ours.model().plain(), theirs.model().plain());
        assert_eq!(matches(ours.model()), matches(theirs.model()));
    }
}

#[test]
fn each_part_of_the_gzip_file_is_selected_in_its_turn() {
    let parts = [
        (1, "gzip signature: method 8"),
        (2, "Flags: name."),
        (3, "Time stamp: 2024-03-09T12:30:00Z."),
        (4, "File name: tide.txt."),
        (5, "Block header: dynamic, last."),
        (6, "Code tables: 38 literal and length codes"),
        (9, "End of block."),
        (10, "CRC-32: 9475999f, which holds."),
    ];
    for (page, sentence) in parts {
        on_page(11, page).shows(sentence);
    }
}
