use super::*;
use crate::codec::testing::{bytes, encoded, noise, prose, stream_of_each_format};

fn guessed(stream: &[u8]) -> Option<&'static str> {
    guess(stream, &Options::default()).unwrap().map(|guess| guess.format.name())
}

#[test]
fn every_format_is_recognised() {
    let plain = [prose(1, 9000), vec![b'-'; 40]].concat();
    for (name, stream) in
        stream_of_each_format(&plain).into_iter().filter(|(name, _)| !name.contains('+'))
    {
        assert_eq!(guessed(&stream), Some(name));
        let has_signature = ["huf-lz77", "zlib", "gzip", "png", "zip"].contains(&name);
        assert_eq!(declared(&stream, &Options::default()).is_some(), has_signature, "{name}");
    }
}

#[test]
fn a_damaged_stream_is_still_recognised() {
    let plain = [prose(1, 9000), vec![b'-'; 40]].concat();
    for name in ["lz77", "triples", "deflate", "zlib"] {
        let stream = encoded(name, &plain);
        assert_eq!(guessed(&stream[..stream.len() - 3]), Some(name));
    }
    for one_bad_distance in ["0041 0042 0043 0044 01000903", "0041 0042 0043 0044 01010203"] {
        assert_eq!(guessed(&bytes(one_bad_distance)), Some("lz77"));
    }
}

#[test]
fn other_data_is_no_stream() {
    for seed in 0..40 {
        assert_eq!(guessed(&prose(seed, 3000)), None);
        assert!(matches!(guessed(&noise(seed, 3000)), None | Some("huffman")), "seed {seed}");
    }
    assert_eq!(declared(b"x^2 + y^2 is not zlib", &Options::default()), None);
    assert_eq!(unread_format(b"BZh91AY"), Some("bzip2"));
}

#[test]
fn rivals_are_named_only_if_they_give_something_else() {
    let rivals = |hex| guess(&bytes(hex), &Options::default()).unwrap().unwrap().rivals;
    assert_eq!(rivals("0041 0042"), []);
    assert_eq!(rivals("0000 0000 0000 0000 0041"), [Format::named("triples").unwrap()]);
}

#[test]
fn a_guess_says_when_the_input_is_empty() {
    let guess = guess(&[], &Options::default()).unwrap().unwrap();
    assert!(guess.is_of_no_bytes);
}
