//! Every page of every lesson.

use super::*;
use crate::ui::Lesson;
use crate::ui::features::lessons::{Lessons, OpenLesson};

fn each_page(mut visit: impl FnMut(&Explorer, &OpenLesson)) {
    for chosen in Lesson::all() {
        let mut explorer = Explorer::encoding("lz77", MAT);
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

#[test]
fn each_number_in_a_caption_comes_from_the_codec() {
    let mut captions = String::new();
    each_page(|_, open| {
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
fn each_caption_fits_80_by_24() {
    each_page(|explorer, open| {
        let squeezed = |text: &str| {
            text.replace(
                |character: char| character.is_whitespace() || "│┃".contains(character),
                "",
            )
        };
        assert!(
            squeezed(&explorer.text()).contains(&squeezed(&open.caption)),
            "{}",
            explorer.text()
        );
    });
}

#[test]
fn each_lesson_ends_with_something_to_try() {
    assert!(Lesson::all().all(|lesson| lesson.pages.last().is_some_and(|page| page.asks)));
}
