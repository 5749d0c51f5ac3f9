use proptest::prelude::*;

use super::*;
use crate::codec::testing::{brotli_words, bytes, codec, encoded, inputs, seeded};
use crate::codec::{Codec, Decoded, Options};
use crate::model::Model;

fn in_notation(name: &str, plain: &[u8], settings: Settings) -> String {
    of_layer(Model::encode(plain.into(), &codec(name), &settings.into()).unwrap().last_layer())
        .collect()
}

fn read_under(text: &str, given: Settings) -> Decoded {
    let typed = TypedStream::new(text, format_of(text), given).unwrap();
    let options = Options { slips: Some(typed.slips.into()), ..typed.settings.into() };
    let mut decoded = Codec::from(typed.format).decode(&typed.bytes, &options).unwrap();
    decoded.unknown.fill_from(0, &mut decoded.bytes, b'?', &decoded.guessed);
    decoded
}

fn small_window() -> Settings {
    Settings { window: Some(6), max_match: Some(4), ..Settings::default() }
}

#[test]
fn the_examples_of_the_books_come_out() {
    let usual = Settings::default();
    assert_eq!(
        in_notation("triples", b"aacaacabcabaaac", small_window()),
        "(0,0,a)(1,1,c)(3,4,b)(3,3,a)(1,2,c)"
    );
    assert_eq!(in_notation("lz77", b"ABABABABX", usual), "AB(2,6)X");
    assert_eq!(in_notation("gzip", b"ABABABABX", usual), "AB(2,6)X");
    assert_eq!(in_notation("rle", b"WWWWWWWWWWWWB", usual), "12W1B");
    assert_eq!(in_notation("rle", b"777 \xff", usual), r"3'7'1' '1'\xff'");
}

#[test]
fn tokens_that_no_book_has_read_back_as_the_same_bytes() {
    for (name, stream) in [
        ("brotli", brotli_words()),
        ("zstd", bytes("28b52ffd200f28000068656c6c6f53000061")),
        ("packbits", encoded("packbits", b"a3bbbbb7")),
    ] {
        let model = Model::read(stream, &codec(name), &Options::default()).unwrap();
        let text: String = of_layer(model.last_layer()).collect();
        assert_eq!(read_under(&text, Settings::default()).bytes, model.plain(), "{text}");
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn what_is_written_reads_back_as_the_same_stream(plain in inputs(), name in prop::sample::select(&["rle", "lz77", "triples"][..])) {
        let text = in_notation(name, &plain, Settings::default());
        let typed = TypedStream::new(&text, Format::named(name).unwrap(), Settings::default()).unwrap();
        prop_assert_eq!(typed.bytes, codec(name).encode(&plain, &Options::default()).unwrap(), "{}", text);
        prop_assert!(typed.slips.is_empty() && !typed.has_doubtful_space);
    }

    #[test]
    fn any_text_is_read_to_its_end(text in r#"[()<>,'"\\ 0-9axC?é␣]{0,30}"#) {
        let decoded = read_under(&text, Settings::default());
        let slips = TypedStream::new(&text, format_of(&text), Settings::default()).unwrap().slips;
        prop_assert!(decoded.faults.len() >= slips.len());
    }
}

#[test]
fn tokens_may_be_typed_as_people_write_them() {
    for (text, plain) in [
        ("A B (2, 6) X", "ABABABABX"),
        ("'A', 'B', <2,6>, \"X\"", "ABABABABX"),
        ("\"AB(2,6)X\"", "ABABABABX"),
        ("\u{feff}AB⟨2;2⟩\r\n", "ABAB"),
        ("'to be'␣(6,5)", "to be to be"),
        ("да(4,4)", "дада"),
        ("[(0, 0, 'a'), (1, 1, ‘c’)]", "aac"),
        ("<0,0,C(a)> <1,2,C(b)>", "aaab"),
        ("(0,0, )(0,0,,)(0,0,))(0,0,C)", " ,)C"),
        ("(0,0)A (1,1)B (0,0)C (2,1)B (5,2)C", "AABCBBABC"),
        ("12W 1B, 2 c 3'7'", "WWWWWWWWWWWWBcc777"),
        ("(3,A), (2,B), (2,7)", "AAABB77"),
    ] {
        let decoded = read_under(text, Settings::default());
        assert_eq!((&decoded.faults[..], &decoded.warnings[..]), (&[][..], &[][..]), "{text}");
        assert_eq!(String::from_utf8(decoded.bytes).unwrap(), plain);
    }
    let is_doubtful = |text| parse(text, Notation::Pairs).has_doubtful_space;
    assert_eq!(["the cat", "t h e", "AB (2,6) X"].map(is_doubtful), [true, false, false]);
}

#[test]
fn a_slip_is_a_fault_at_its_token_and_reading_goes_on() {
    for (text, plain, token, code, reason) in [
        (
            "(0,0,a)(2,1,c)(0,0,d)",
            "a?cd",
            2,
            "before-start",
            "distance 2 reaches before the start; only 1 byte is decoded",
        ),
        (
            "(0,0,a)(1,1,c(0,0,d)",
            "ad",
            2,
            "bad-token",
            "“(1,1,c” is no token: its bracket is not closed",
        ),
        (
            "(0,0,a)(1,x,c)(0,0,d)",
            "ad",
            2,
            "bad-token",
            "“(1,x,c)” is no token: the length must be a number, after a comma",
        ),
        (
            "(0,0,a)(0,0,b)(1,1,)",
            "ab",
            3,
            "bad-token",
            "“(1,1,)” is no token: every triple ends in a byte, even the last",
        ),
        (
            "(0,0,a)(0,0,b)(1,1,EOF)",
            "ab",
            3,
            "bad-token",
            "“(1,1,EOF)” is no token: it ends in exactly one byte",
        ),
        (
            "(0,0,a)(0,0,é)",
            "a",
            2,
            "bad-token",
            "“(0,0,é)” is no token: it must hold one byte, and not 2",
        ),
        ("(0,0,a)(1,5,b)", "a??????", 2, "bad-token", "length 5 is above the maximum match of 4"),
        (
            "(0,0,a)(1,4,b)(0,0,c)(7,1,d)",
            "aaaaabc??",
            4,
            "beyond-window",
            "distance 7 is beyond the window of 6 bytes",
        ),
        (
            "AB(2,300)X",
            "ABX",
            3,
            "bad-token",
            "“(2,300)” is no token: in lz77 a length is at most 255",
        ),
        (
            "AB(0,3)X",
            "AB???X",
            3,
            "zero-distance",
            "distance 0 points at no byte; the nearest is 1 back",
        ),
        (
            "3A B 2C",
            "AAACC",
            2,
            "bad-token",
            "“B” is no token: a run starts with its count, as in 3A",
        ),
        ("3A4", "AAA", 2, "bad-token", "“4” is no token: its byte is missing"),
        (
            "(A,3)",
            "",
            1,
            "bad-token",
            "“(A,3)” is no token: a run is written with its count first, as in 3A or (3,A)",
        ),
        (
            "(0,0)A(1,1)(0,0)C",
            "AC",
            2,
            "bad-token",
            "“(1,1)” is no token: a triple needs a byte after its length",
        ),
    ] {
        let decoded = read_under(text, small_window());
        let faults: Vec<_> = decoded
            .faults
            .iter()
            .map(|fault| (fault.item + 1, fault.code.name(), &fault.reason[..]))
            .collect();
        assert_eq!(
            (&decoded.bytes[..], &faults[..]),
            (plain.as_bytes(), &[(token, code, reason)][..]),
            "{text}"
        );
    }
}
