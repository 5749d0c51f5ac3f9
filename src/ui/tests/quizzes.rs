//! While an answer is hidden, nothing on the screen depends on the tokens.

use super::*;
use crate::codec::Settings;
use crate::ui::document::Place;
use crate::ui::features::api::{Component, Context, Response, Scene};
use crate::ui::platform::Action;

struct Quiz;

impl Component for Quiz {
    fn handle(&mut self, _: Action, _: &mut Context) -> Response {
        Response::Pass
    }

    fn arrange(&self, _: &Document, scene: &mut Scene) {
        scene.hides_answer = true;
    }
}

/// The heat map is on, and the cursor is in what may be the second match.
fn quiz(min_match: usize) -> Explorer {
    let settings = Settings { min_match: Some(min_match), ..Settings::default() };
    let model = Model::encode(MAT.into(), &codec("lz77"), &Options::from(settings)).unwrap();
    let mut explorer = Explorer::of(model);
    explorer.press("H").0.call(|cx| {
        cx.document.select(Place::Offset(16));
        cx.open_screen(Quiz);
    });
    explorer
}

#[test]
fn a_text_looks_the_same_with_matches_as_without() {
    let [mut with, mut without] = [3, 9].map(quiz);
    assert_eq!([&with, &without].map(|quiz| quiz.model().last_layer().stats().matches), [2, 0]);
    // The header has the settings.
    let cells = |explorer: &Explorer| explorer.rows(|cell| format!("{cell:?}")).split_off(1);
    for key in "Enter Up Down Left Tab Down g m M v v H L i y C B s c e : t G Up".split(' ') {
        assert!(cells(with.press(key)) == cells(without.press(key)), "{key}\n{}", with.picture());
    }
}

#[test]
fn the_bytes_stay_and_a_refused_key_says_why() {
    let mut explorer = quiz(3);
    explorer.shows("74 68 65 20 63 61 74 20").press("Left");
    assert_eq!(explorer.offset(), 15);
    explorer.press("y").shows("That would give the answer away.");
}
