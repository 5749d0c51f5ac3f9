//! Going through the exercises.

use super::*;
use crate::analysis::practice::{Exercise, Plan, Task};

fn practising(seed: u64) -> (Explorer, Vec<Exercise>) {
    let (mut explorer, plan) = (Explorer::encoding("lz77", MAT), Plan { seed, ..Plan::default() });
    explorer.0.call(|cx| Opening { practice: Some(plan), ..Opening::default() }.apply(None, cx));
    (explorer, plan.exercises().unwrap())
}

impl Explorer {
    fn answer(&mut self, typed: &str) -> &mut Self {
        self.0.handle(&Event::Paste(typed.into()), &Hotspots::default());
        self.press("Enter")
    }
}

#[test]
fn the_key_is_accepted_and_the_panes_never_run_ahead() {
    for (seed, (columns, rows)) in (0..8).zip([(80, 24), (120, 36)].into_iter().cycle()) {
        let (mut explorer, exercises) = practising(seed);
        explorer.resize(columns, rows);
        for exercise in &exercises {
            // The rules decide what is right, so their end must be in sight.
            explorer.shows(exercise.rules().rsplit(' ').next().unwrap());
            for index in 0..exercise.key.len() {
                assert_eq!(explorer.model().plain(), &exercise.text[..exercise.offset_of(index)]);
                if exercise.task == Task::Decode {
                    explorer.shows(&exercise.written(&exercise.key[index..=index]).concat());
                }
                explorer.answer(&exercise.answer(index)).shows("Right.");
            }
            let tokens = exercise.key.len();
            if exercise.text != exercises[exercises.len() - 1].text {
                explorer.shows(&format!("{tokens} of {tokens} tokens right")).press("Enter");
            }
        }
        explorer
            .shows("All exercises are done")
            .press("Enter")
            .shows(&format!("seed {}", seed + 1));
    }
}

#[test]
fn a_wrong_answer_has_its_reason_and_changes_nothing() {
    let (mut explorer, _) = practising(7);
    explorer.press("PgUp Tab Tab Tab").shows("The answer was");
    let stream = explorer.model().stream().to_vec();
    insta::assert_snapshot!(explorer.answer("(1,3,z)").shows("Not yet: ").picture());
    assert_eq!(explorer.model().stream(), stream);
}

#[test]
fn an_exercise_can_be_left_and_taken_up_again() {
    let (mut explorer, exercises) = practising(7);
    explorer.press("Tab Tab Esc o Esc i Esc P").shows("Exercise 1 of 10");
    assert_eq!(explorer.model().plain(), &exercises[0].text[..exercises[0].offset_of(2)]);
}

#[test]
fn the_open_file_is_closed_only_after_a_yes() {
    let mut explorer = Explorer::encoding("lz77", MAT);
    assert_eq!(explorer.press("P").shows("Close test and start").press("n").model().plain(), MAT);
    explorer.press("P y").shows("Exercise 1 of 10");
}

#[test]
fn no_size_is_too_small() {
    let (mut explorer, _) = practising(3);
    for (columns, rows) in (0..40).zip((0..13).cycle()) {
        let text = explorer.resize(columns, rows).press("Tab x Enter PgDn").text();
        assert!(text.lines().all(|line| line.chars().count() <= columns.into()));
    }
}
