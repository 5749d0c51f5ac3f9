//! Every page of every lesson.

use super::*;
use crate::ui::Lesson;
use crate::ui::modes::lesson;

fn each_page(mut visit: impl FnMut(&Explorer, &lesson::Course)) {
    for chosen in Lesson::all() {
        let mut explorer = Explorer::encoding("lz77", MAT);
        explorer.press(&format!("T {} Enter", "Down ".repeat(chosen.number - 1)));
        for page in 0..chosen.pages.len() {
            let course = explorer.0.lesson.as_ref().unwrap();
            assert_eq!((course.lesson.name, course.page), (chosen.name, page));
            visit(&explorer, course);
            explorer.press("Space");
        }
        explorer.shows("Lessons");
    }
}

#[test]
fn each_number_in_a_caption_comes_from_the_codec() {
    let mut captions = String::new();
    each_page(|_, course| {
        let written = course.lesson.pages[course.page].say.to_lowercase().replace("lz77", "");
        assert!(
            !written.contains(|character: char| character.is_ascii_digit()),
            "a number is typed into: {written}"
        );
        assert!(
            !course.caption.contains(['{', '}']),
            "the screen lacks a number for: {}",
            course.caption
        );
        captions += &format!("{} {}: {}\n", course.lesson.name, course.page + 1, course.caption);
    });
    insta::assert_snapshot!(captions);
}

#[test]
fn each_caption_fits_80_by_24() {
    each_page(|explorer, course| {
        let squeezed = |text: &str| {
            text.replace(
                |character: char| character.is_whitespace() || "│┃".contains(character),
                "",
            )
        };
        assert!(
            squeezed(&explorer.text()).contains(&squeezed(&course.caption)),
            "{}",
            explorer.text()
        );
    });
}

#[test]
fn each_lesson_ends_with_something_to_try() {
    assert!(Lesson::all().all(|lesson| lesson.pages.last().is_some_and(|page| page.asks)));
}
