//! Tokens in the notation of textbooks, and sheets of exercises.

use super::*;

const TRIPLES: &str = "(0,0,a)(1,1,c)(3,4,b)(3,3,a)(1,2,c)";

#[test]
fn the_textbook_example_is_written_as_in_the_book() {
    let (shell, words) =
        (Shell::new(), "tokens --text aacaacabcabaaac -c triples --window 6 --max-match 4");
    assert_eq!(shell.run(&format!("{words} --textbook")).exits(0).text().trim_end(), TRIPLES);
    let table = shell.run(words).text();
    let lengths: Vec<_> =
        table.lines().skip(1).filter_map(|row| row.split_whitespace().rev().nth(1)).collect();
    assert_eq!(lengths, ["0", "1", "4", "3", "2"]);
    assert_eq!(shell.run(&format!("{words} --json")).json_lines()[2]["length"], 5);
}

#[test]
fn typed_tokens_are_a_stream_for_every_command() {
    let shell = Shell::new();
    let run = |command: &str, tokens: &str| {
        shell.run_words(b"", &command.split(' ').chain(["--tokens", tokens]).collect::<Vec<_>>())
    };
    for (tokens, plain) in [
        (TRIPLES, "aacaacabcabaaac"),
        ("<0, 0, 'a'>, <1, 1, \"c\">", "aac"),
        ("AB(2,6)X", "ABABABABX"),
        ("A(1,1)", "AA"),
        ("12W1B", "WWWWWWWWWWWWB"),
    ] {
        assert_eq!(run("decode", tokens).bytes(), plain.as_bytes());
        assert_eq!(run("stats --json", tokens).exits(0).json()["plain_bytes"], plain.len());
        assert_eq!(
            run("compare -c gzip --json", tokens).exits(0).json()["plain_bytes"],
            plain.len()
        );
        assert_eq!(
            shell.pipe(&run("encode -c gzip", tokens).bytes(), "decode").bytes(),
            plain.as_bytes()
        );
        for command in ["check", "tokens", "explain --at 1", "repair -o -", "--svg -"] {
            run(command, tokens).exits(0);
        }
    }
    // The typed parse is written, even where the encoder would choose another.
    assert_eq!(run("encode", "AAAA").bytes(), b"\0A\0A\0A\0A");
    run("decode --from gzip", "A").exits(2).says("rle, lz77, triples");
}

#[test]
fn a_slip_is_a_fault_at_its_token() {
    let shell = Shell::new();
    for (words, code, offset, reason) in [
        ("AB(5,3)X", "before-start", 2, "5"),
        ("(0,0,a)(1,c)(1,1,b)", "bad-token", 1, "(1,c)"),
        ("AB(2,300)", "bad-token", 2, "at most 255"),
        ("ABC(3,3) --window 2", "beyond-window", 3, "window of 2"),
        ("(0,0,a)(1,5,b) -c triples --max-match 4", "bad-token", 1, "maximum match of 4"),
    ] {
        let report = shell.run(&format!("check --json --tokens {words}")).exits(1).json();
        let fault = &report["faults"][0];
        assert_eq!((&fault["code"], &fault["offset"]), (&code.into(), &offset.into()), "{words}");
        assert!(fault["message"].as_str().unwrap().contains(reason), "{fault}");
        assert_eq!(report["repairable"], false);
        shell.run(&format!("encode --tokens {words}")).exits(1);
    }
}

#[test]
fn a_sheet_is_the_same_for_the_same_seed() {
    let shell = Shell::new();
    let sheet = |words: &str| shell.run(&format!("practice --sheet {words}")).exits(0).text();
    assert_eq!(sheet("--seed 7"), sheet("--seed 7"));
    assert_ne!(sheet("--seed 7").replace('7', "8"), sheet("--seed 8"));
    let triples = sheet("--seed 7 -c triples --window 5");
    assert!(triples.contains("at most 5 back") && !triples.contains("lz77"));
    shell.run("practice --sheet -c gzip").exits(2).says("not worked by hand");
    shell.run("practice").exits(2).says("needs a terminal");
}

#[test]
fn an_answer_is_shown_as_text_and_another_notation_is_named() {
    let shell = Shell::new();
    assert!(shell.run("check --tokens AB(2,6)X").exits(0).text().contains("spell “ABABABABX”"));
    shell.run("decode --tokens A3B2C1").exits(0).says("count first, as in 3A");
    shell.run("decode --tokens AB[2,6]X").exits(1).says("round brackets");
}

#[test]
fn the_stepper_does_not_deny_that_the_last_byte_is_in_the_window() {
    let words = ["--text", "abababab", "-c", "triples", "--window", "4", "--max-match", "4"];
    let picture =
        Shell::new().run_words(b"", &[&words[..], &["--keys", "s End", "--svg", "-"]].concat());
    assert!(picture.text().replace('\u{a0}', " ").contains("is the last byte"));
}
