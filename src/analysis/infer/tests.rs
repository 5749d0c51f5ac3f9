use std::ops::Range;

use super::excerpt::{Excerpt, Repeat};
use super::greed::Greed;
use super::*;
use crate::codec::Options;
use crate::codec::testing::{codec, encoded, mutated, noise, prose};
use crate::model::Model;

/// A stream read without its dictionary, so that all it copies from there is unknown.
fn without(dictionary: &[u8], plain: &[u8]) -> Model {
    let options = Options { dictionary: Some(dictionary.into()), ..Options::default() };
    read(codec("zlib").encode(plain, &options).unwrap())
}

fn read(stream: Vec<u8>) -> Model {
    Model::read(stream, &codec("zlib"), &Options::default()).unwrap()
}

fn damaged_prose() -> (Model, Vec<u8>) {
    let text = prose(7, 8000);
    let (lost, plain) = text.split_at(100);
    (without(lost, plain), plain.to_vec())
}

fn guesses(layer: &Layer, given: &BTreeMap<usize, u8>) -> BTreeMap<usize, u8> {
    guess(layer, given, &Job::default()).unwrap()
}

/// A text as it is read when the tokens that make `gap` are lost.
fn with_gap(plain: &[u8], gap: Range<usize>) -> Excerpt {
    let model = read(encoded("zlib", plain));
    let mut known: Vec<_> = plain.iter().copied().map(Some).collect();
    let mut repeats = Vec::new();
    for item in model.last_layer().items() {
        if gap.contains(&item.offset) {
            known[item.output()].fill(None);
        } else if let Some(copy) = item.back_reference() {
            for place in item.output() {
                known[place] = known[place - copy.distance()];
            }
            repeats.push(Repeat { target: item.output(), distance: copy.distance() });
        }
    }
    Excerpt::new(known, repeats)
}

#[test]
fn much_of_what_a_gap_taints_is_guessed_and_nearly_all_rightly() {
    let plain = prose(7, 30_000);
    let excerpt = with_gap(&plain, 10_000..10_300);
    let mut values = excerpt.values(|_| None);
    settle::settle(&excerpt, &mut values, MOST_VISITS, &Job::default()).unwrap();

    let unknown: Vec<_> = (0..plain.len()).filter(|&at| excerpt.known[at].is_none()).collect();
    let guessed = unknown.iter().filter_map(|&at| Some((excerpt.byte(at, &values)?, plain[at])));
    let (right, wrong): (Vec<_>, Vec<_>) = guessed.partition(|(guess, truth)| guess == truth);
    let (unknown, right, wrong) = (unknown.len(), right.len(), wrong.len());
    // These words are drawn at random, so they tell less of each other than real ones.
    assert!(right * 5 > unknown && wrong * 20 < right, "{right} right, {wrong} wrong of {unknown}");
}

#[test]
fn the_guesses_for_a_layer_are_roots_at_their_offsets() {
    let (model, plain) = damaged_prose();
    let guessed = guesses(model.last_layer(), &BTreeMap::new());
    assert!(guessed.len() >= 10);
    for (root, value) in guessed {
        assert_eq!((root_of(model.last_layer(), root), value), (Some(root), plain[root]));
    }
}

#[test]
fn noise_is_left_unknown() {
    let lost = noise(1, 200);
    let model = without(&lost, &[noise(2, 5000), lost.clone(), noise(3, 5000)].concat());
    assert_eq!(model.last_layer().findings().unknown.count(), 200);
    assert_eq!(guesses(model.last_layer(), &BTreeMap::new()), BTreeMap::new());
}

#[test]
fn given_values_serve_as_context_and_are_not_returned() {
    let model = without(b"<ab>", b"[abc] (abd) {abe} 1bz 2cz 3dz ... <ab>");
    let layer = model.last_layer();
    let best = |neighbour| {
        let weighing = weigh(layer, &[(35, neighbour)].into(), 36, &Job::default()).unwrap();
        weighing.rivals[0].0
    };
    assert_eq!([best(b'a'), best(b'(')], [b'b', b'a']);

    let (model, _) = damaged_prose();
    let (root, value) = guesses(model.last_layer(), &BTreeMap::new()).pop_first().unwrap();
    assert!(!guesses(model.last_layer(), &[(root, value)].into()).contains_key(&root));
}

#[test]
fn copies_of_copies_lead_to_the_root() {
    let model = without(b"wxyz", b"-wxyz+wxyz=wxyz");
    let roots = [0, 2, 7, 14, 15].map(|offset| root_of(model.last_layer(), offset));
    assert_eq!(roots, [None, Some(2), Some(2), Some(4), None]);
}

#[test]
fn a_weighing_shows_each_context_once() {
    let model = without(b"wxyz", b"-wxyz+....-wxyz+....-wxyz+....=wxyz");
    let weigh =
        |root| weigh(model.last_layer(), &[(1, b'w')].into(), root, &Job::default()).unwrap();
    let Weighing { copies, rivals, contexts } = weigh(2);
    assert_eq!(copies, 3);
    assert_eq!(contexts.iter().map(|context| context.offset).collect::<Vec<_>>(), [2, 12, 32]);
    let weighing::Context { before, after, .. } = &contexts[0];
    assert_eq!(before, &[Some(b'-'), Some(b'w')]);
    assert_eq!(after[..3], [None, None, Some(b'+')]);
    assert!(rivals.len() == 5 && rivals.is_sorted_by(|a, b| a.1 >= b.1));
    assert_eq!(weigh(0), Weighing::default());
}

#[test]
fn the_end_of_a_match_is_a_clue_only_if_the_encoder_is_greedy() {
    let penalty = |text: &[u8]| {
        let repeat = |start: usize, length| Repeat { target: start..start + length, distance: 4 };
        let repeats = (1..99).map(|n| repeat(n * 4, 3)).chain([repeat(396, 4)]).collect();
        Greed::measure(&Excerpt::new(text.iter().copied().map(Some).collect(), repeats)).penalty
    };
    assert!(penalty(&b"abc-abc+".repeat(50)) > 3.0);
    assert_eq!(penalty(&b"abc-".repeat(100)), 0.0);
}

#[test]
fn a_short_budget_goes_to_the_root_with_most_copies() {
    let known = b"abc abc abc abc abc abc a?c a?c a?c".map(|byte| (byte != b'?').then_some(byte));
    let excerpt = Excerpt::new(known.into(), vec![Repeat { target: 32..35, distance: 4 }]);
    for (budget, expected) in [(3, [Some(b'b'); 2]), (2, [None, Some(b'b')])] {
        let mut values = [None; 2];
        settle::settle(&excerpt, &mut values, budget, &Job::default()).unwrap();
        assert_eq!(values, expected);
    }
}

#[test]
fn guessing_can_be_cancelled() {
    let job = Job::default();
    job.cancel();
    let result = guess(damaged_prose().0.last_layer(), &BTreeMap::new(), &job);
    assert!(matches!(result, Err(Error::Cancelled)));
}

#[test]
fn any_damage_is_survived() {
    let mut random = fastrand::Rng::with_seed(3);
    let sound = encoded("zlib", &prose(3, 600));
    let mutants = (0..30).map(|_| read(mutated(&sound, &mut random)));
    let all_unknown = without(b"abcdef", &b"abcdef".repeat(99));
    for model in mutants.chain([read(Vec::new()), all_unknown]) {
        let layer = model.last_layer();
        let guessed = guesses(layer, &BTreeMap::new());
        assert!(guessed.keys().all(|&root| root_of(layer, root) == Some(root)));
        for offset in [0, 300, usize::MAX] {
            weigh(layer, &guessed, offset, &Job::default()).unwrap();
        }
    }
}
