use super::*;

fn exercise(task: Task, name: &str, text: &str, settings: Settings) -> Exercise {
    let format = Format::named(name).unwrap();
    let key = tokens(text.as_bytes(), format, settings).unwrap();
    Exercise {
        task,
        format,
        notation: format.notation().unwrap(),
        settings,
        topic: "",
        text: text.into(),
        key,
    }
}

fn plans() -> impl Iterator<Item = Plan> {
    let formats = [None, Some("rle"), Some("lz77"), Some("triples")]
        .map(|name| name.map(|name| Format::named(name).unwrap()));
    (0..12).flat_map(move |seed| formats.map(|format| Plan { seed, format, ..Plan::default() }))
}

#[test]
fn every_exercise_shows_its_topic_and_takes_its_own_key() {
    for exercise in plans().flat_map(|plan| plan.exercises().unwrap()) {
        assert!(
            exercise.topic != "a short text" && exercise.key.len() <= MOST_TOKENS,
            "{exercise:?}"
        );
        for (index, &token) in exercise.key.iter().enumerate() {
            assert_eq!(exercise.judge(index, &exercise.answer(index)), Ok(token), "{exercise:?}");
        }
        let model = exercise.model(&exercise.key).unwrap();
        assert!(
            model.plain() == exercise.text
                && model.faults().chain(model.warnings()).next().is_none()
        );
    }
}

#[test]
fn a_seed_always_gives_the_same_sheet() {
    let printed = |seed| sheet(seed, &Plan { seed, ..Plan::default() }.exercises().unwrap());
    insta::assert_snapshot!(printed(7));
    assert_ne!(printed(7).replace("sheet 7", "sheet 8"), printed(8));
}

#[test]
fn settings_that_rule_a_topic_out_do_not_claim_it() {
    let settings = Settings { window: Some(1), ..Settings::default() };
    let exercises = Plan { format: Some(Format::DEFAULT), settings, seed: 1 }.exercises().unwrap();
    assert!(
        exercises
            .iter()
            .all(|exercise| exercise.topic != "overlaps" && exercise.window() == Some(1))
    );
}

#[test]
fn a_wrong_token_gets_its_reason() {
    let settings = Settings { min_match: Some(2), window: Some(6), ..Settings::default() };
    let lz77 = exercise(Task::Encode, "lz77", "xyabcabdabcz", settings);
    let pairs = exercise(Task::Encode, "lz77", "abcababcx", settings);
    let triples = exercise(Task::Encode, "triples", "abab", Settings::default());
    let runs = exercise(Task::Encode, "rle", "aaaab", Settings::default());
    for (exercise, index, typed, reason) in [
        (&pairs, 4, "(2,2)", "that copies `ab`, but `abc` is 5 back"),
        (&pairs, 4, "a", "that spells out `a`, but `abc` is 5 back"),
        (&pairs, 4, "(4,3)", "that copies `bca`, but the text goes on with `abc`"),
        (&pairs, 4, "(6,2)", "6 back lies before the start, which is 5 back"),
        (&pairs, 4, "(5,1)", "a copy must be at least 2 long"),
        (&pairs, 4, "(5,9)", "that copies 9 letters, but the text has only 4 more"),
        (&pairs, 4, "(5,3", "its bracket is not closed"),
        (&pairs, 0, "ab", "type one token at a time"),
        (&pairs, 0, "b", "the next letter is `a`, not `b`"),
        (&lz77, 7, "(7,2)", "7 back lies outside the window of 6"),
        (
            &triples,
            2,
            "(2,2,b)",
            "every triple ends in a letter of its own, so the last one cannot be copied",
        ),
        (&triples, 2, "(2,1,a)", "after `a` comes `b`, not `a`"),
        (&runs, 0, "3a", "the run goes on: `a` comes 4 times"),
        (&runs, 0, "5a", "`a` comes only 4 times here"),
    ] {
        assert_eq!(exercise.judge(index, typed), Err(reason.into()), "{typed}");
    }
}

#[test]
fn a_farther_copy_of_the_same_length_is_right_too() {
    let exercise = exercise(Task::Encode, "lz77", "abc1abc2abc", Settings::default());
    assert_eq!(exercise.answer(6), "(4,3)");
    assert_eq!(
        exercise.judge(6, "<8, 3>").map(|token| exercise.written(&[token])),
        Ok(vec!["(8,3)".into()])
    );
}

#[test]
fn wrong_letters_get_their_reason() {
    let exercise = exercise(Task::Decode, "triples", "abababc", Settings::default());
    for (typed, reason) in [
        ("abab", "this token makes 5 letters, its copy and its own letter, and you typed 4"),
        ("baba", "letter 1 is not `b`: it comes from 2 back"),
        ("abc", "letter 3 is not `c`: it comes from 2 back, which this same copy has just written"),
        ("ababa", "letter 5 is not `a`: the token itself spells it out"),
    ] {
        assert_eq!(exercise.judge(2, typed), Err(reason.into()));
    }
}
