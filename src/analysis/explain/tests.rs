use proptest::prelude::*;

use super::*;
use crate::codec::testing::{codec, encoded, inputs, prose, seeded, setups};
use crate::codec::{Options, Parse, Settings};

fn assert_choices_are_the_tokens(model: &Model, stride: usize) {
    for layer in model.layers() {
        for item in layer.items().filter(|item| item.length > 0).step_by(stride).take(40) {
            let explanation = explain(model, layer, item);
            let chosen = explanation
                .candidates
                .iter()
                .filter(|candidate| candidate.verdict == Verdict::Chosen);
            let chosen: Vec<Match> = chosen.map(|candidate| candidate.copy).collect();
            assert_eq!(
                chosen,
                Vec::from_iter(item.back_reference()),
                "{item:?}: {}",
                explanation.reason
            );
        }
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    /// For greedy and lazy parses the choice is worked out afresh, without a look at the token.
    #[test]
    fn the_choice_is_the_token_in_the_stream(plain in inputs(), (codec, settings) in setups(), stride in 1..60usize) {
        assert_choices_are_the_tokens(&Model::encode(plain, &codec, &settings.into()).unwrap(), stride);
    }
}

#[test]
fn any_place_in_a_large_file_or_after_a_dictionary_can_be_replayed() {
    let settings = Settings { parse: Some(Parse::Lazy), level: Some(2), ..Settings::default() };
    assert_choices_are_the_tokens(
        &Model::encode(prose(1, 600_000), &codec("gzip"), &settings.into()).unwrap(),
        2500,
    );
    let options = Options { dictionary: Some(prose(1, 5000).into()), ..settings.into() };
    for name in ["zlib", "gzip"] {
        assert_choices_are_the_tokens(
            &Model::encode(prose(1, 9000)[4000..].to_vec(), &codec(name), &options).unwrap(),
            1,
        );
    }
}

fn reason(name: &str, plain: &str, offset: usize, adjust: impl FnOnce(&mut Settings)) -> Reason {
    let mut settings = Settings::default();
    adjust(&mut settings);
    let model = Model::encode(plain.into(), &codec(name), &settings.into()).unwrap();
    explain(&model, model.last_layer(), model.last_layer().item_at_offset(offset).unwrap()).reason
}

#[test]
fn each_reason_is_given_where_it_applies() {
    let lz77 = |plain, offset| reason("lz77", plain, offset, |_| {});
    assert_eq!(lz77("abcd1abc2abcd3", 9), Reason::Longest { length: 4, tried: 2 });
    assert_eq!(lz77("abc1abc2abc3", 8), Reason::Nearest { length: 3, equals: 2 });
    assert_eq!(lz77("ab1ab2", 3), Reason::TooShort { distance: 3, length: 2, minimum: 3 });
    assert_eq!(lz77("abc", 2), Reason::NoMatch);
    assert_eq!(
        reason("lz77", "aaaaaaaaaa", 1, |set| set.max_match = Some(4)),
        Reason::MaxLength(4)
    );
    assert_eq!(
        reason("lz77", "abcdefgh abc1 abc2 abc3 abc4-abcdefgh", 29, |set| set.level = Some(1)),
        Reason::ChainLimit { distance: 29, length: 8, links: 4, level: Some(2) }
    );
    assert_eq!(
        reason("lz77", "abcd12345abcd", 9, |set| set.window = Some(8)),
        Reason::OutsideWindow { distance: 9, length: 4, window: 8 }
    );
    let trap = "abc1bcdef2abcdef";
    assert_eq!(
        reason("lz77", trap, 10, |set| set.parse = Some(Parse::Lazy)),
        Reason::Deferred { here: 3, next: 5 }
    );
    assert_eq!(
        reason("lz77", trap, 10, |set| set.parse = Some(Parse::Optimal)).name(),
        "cheaper-overall"
    );
    assert_eq!(reason("rle", "aab", 0, |_| {}), Reason::NoRun { length: 2, minimum: 3 });
    assert_eq!(reason("rle", &"a".repeat(300), 0, |_| {}), Reason::RunCut { longest: 255 });
    assert_eq!(reason("triples", "aa", 1, |_| {}), Reason::LastByte);
    assert_eq!(reason("triples", "abab", 2, |_| {}), Reason::HeldBack);
    assert_eq!(reason("huffman", "aabc", 0, |_| {}), Reason::Coded { bits: 1, share: 0.5 });
}

#[test]
fn a_stream_from_elsewhere_is_held_against_the_best_match() {
    let model =
        Model::read(encoded("rle", b"abcabc"), &codec("lz77"), &Options::default()).unwrap();
    let explanation =
        explain(&model, model.last_layer(), model.last_layer().item_at_offset(3).unwrap());
    assert_eq!(
        explanation.reason,
        Reason::Foreign { taken: None, longest: Some(Match::new(3, 3)), searched: None }
    );
    assert_eq!(explanation.candidates[0].verdict, Verdict::PassedOver);
}
