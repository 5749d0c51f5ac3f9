use proptest::prelude::*;

use super::*;
use crate::analysis::textbook::TypedStream;
use crate::codec::testing::{
    brotli_of, bytes, codec, encoded, encoded_with, inputs, noise, prose, seeded, setups,
};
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

fn explained(name: &str, stream: Vec<u8>, offset: usize) -> Explanation {
    let model = Model::read(stream, &codec(name), &Options::default()).unwrap();
    explain(&model, model.last_layer(), model.last_layer().item_at_offset(offset).unwrap())
}

#[test]
fn no_copy_is_offered_from_beyond_the_window_that_the_stream_states() {
    let letters: Vec<u8> = noise(1, 6000).iter().map(|byte| b'a' + byte % 26).collect();
    let plain = [b"THE SAME PHRASE", &letters[..], b"THE SAME PHRASE"].concat();
    let narrow = Settings { window: Some(4096), ..Settings::default() };
    for name in ["zlib", "zstd", "xz"] {
        if cfg!(feature = "libraries") || name == "zlib" {
            let mut stream = encoded_with(name, &plain, narrow);
            if name == "zlib" {
                // Our header always states 32 KiB.
                stream[..2].copy_from_slice(&[0x48, 0x89]);
            }
            let explanation = explained(name, stream, 6015);
            assert_eq!(explanation.window, 6015 - 4096..6015, "{name}");
            assert!(explanation.candidates.iter().all(|it| it.copy.distance() <= 4096), "{name}");
        }
    }
    assert_eq!(explained("brotli", brotli_of(&plain, 5, 10), 6015).window.len(), 1008);
}

#[test]
fn a_window_starts_anew_for_all_chunks_of_an_xz_block() {
    use liblzma::stream::{Action, Check, Status, Stream};

    let (text, mut stream) = (prose(1, 200), Vec::with_capacity(4096));
    let mut encoder = Stream::new_easy_encoder(1, Check::Crc32).unwrap();
    for end in [Action::FullFlush, Action::SyncFlush, Action::Finish] {
        encoder.process_vec(&text, &mut stream, Action::Run).unwrap();
        while encoder.process_vec(&[], &mut stream, end).unwrap() != Status::StreamEnd {}
    }
    assert_eq!(explained("xz", stream, 400).window, 200..400);
}

#[test]
fn no_match_is_found_among_unknown_bytes() {
    // Literals, a match that reaches before the start, and copies of its unknown bytes.
    let typed = TypedStream::new("abc(9,8)d(7,3)efgh", Format::DEFAULT, Settings::default());
    let stream = typed.unwrap().bytes;
    for offset in [11, 12] {
        let explanation = explained("lz77", stream.clone(), offset);
        assert_eq!((explanation.reason, explanation.candidates), (Reason::NearDamage, vec![]));
    }
    assert_eq!(explained("lz77", stream, 0).reason.name(), "other-encoder");
}

#[test]
fn a_run_from_elsewhere_is_blamed_on_the_limit_only_if_it_reaches_that() {
    let reason = |name, hex| explained(name, bytes(hex), 0).reason;
    assert_eq!(reason("packbits", "8161fe61"), Reason::RunCut { longest: 128 });
    assert_eq!(reason("packbits", "fe61fe61"), Reason::RunEnded);
    assert_eq!(reason("zstd", "28b52ffd20145200006153000061"), Reason::RunEnded);
    assert_eq!(reason("packbits", "0361616161"), Reason::RunPassedOver { length: 4 });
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
