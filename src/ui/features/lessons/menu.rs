//! The sheet from which a lesson is chosen.

use super::{Lesson, begin};
use crate::ui::features::api::{Context, Link, SheetPopup};
use crate::ui::platform::{Action, Direction, Paint};
use crate::ui::widgets::{Sheet, painted};

#[derive(Clone, Copy)]
struct LessonNumber(usize);

impl Link for LessonNumber {
    fn follow(self, cx: &mut Context) {
        if let Some(lesson) = Lesson::all().find(|lesson| lesson.number == self.0) {
            cx.confirm_losing_edits("Start the lesson", |cx| begin(lesson, cx));
        }
    }
}

/// Opens with the lesson of this number chosen, or else the last.
pub(super) fn open(suggested: usize, cx: &mut Context) {
    let popup = SheetPopup::new(move |_, sheet| {
        write(suggested, sheet);
        Ok("Lessons".into())
    });
    popup.also_accepting(Action::TurnPage(Direction::Forward)).open(cx);
}

fn write(suggested: usize, sheet: &mut Sheet<LessonNumber>) {
    let introduction = "Each lesson takes a minute or two. \
        They run on the real codecs, so every key works throughout.";
    sheet.add_paragraph(introduction, Paint::Plain);
    sheet.add_line(Vec::new());
    for Lesson { number, title, .. } in Lesson::all() {
        let line =
            vec![painted(format!("{number:>2}  "), Paint::Label), painted(title, Paint::Plain)];
        sheet.add_link(line, LessonNumber(number));
        if number <= suggested {
            sheet.choose_last_line();
        }
    }
}
