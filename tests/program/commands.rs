//! The commands, their flags and their JSON, on which scripts depend.

use serde_json::json;

use crate::{Shell, gzip, log, sum};

#[test]
fn tokens_are_one_object_a_line() {
    let shell = Shell::new();
    let lines = |words: &str| {
        shell.run(words).exits(0).text().lines().map(String::from).collect::<Vec<_>>()
    };
    let lz77 = lines("tokens --text ABABABABX --json");
    assert_eq!(lz77[0], r#"{"kind":"literal","bit":0,"bits":16,"offset":0,"length":1,"value":65}"#);
    assert_eq!(
        lz77[2],
        r#"{"kind":"match","bit":32,"bits":32,"offset":2,"length":6,"distance":2}"#
    );
    assert_eq!(
        lines("tokens --text AAA -c rle --json"),
        [r#"{"kind":"run","bit":0,"bits":24,"offset":0,"length":3,"value":65}"#]
    );
    assert_eq!(
        lines("tokens --text AAAB -c triples --json")[1],
        r#"{"kind":"triple","bit":40,"bits":40,"offset":1,"length":3,"distance":1,"value":66}"#
    );
    assert_eq!(
        lines("tokens --text A -c packed --json"),
        [
            r#"{"kind":"structure","bit":0,"bits":32,"offset":0,"length":0,"name":"plain size","detail":"1 byte"}"#,
            r#"{"kind":"stored","bit":32,"bits":8,"offset":0,"length":1}"#,
        ]
    );
    let fault = shell.run("tokens --hex 01000003 --from lz77 --json").exits(1).json();
    assert_eq!((&fault["kind"], &fault["code"]), (&json!("fault"), &json!("zero-distance")));
}

#[test]
fn each_layer_of_a_chain_adds_up() {
    let shell = Shell::new().with("log", log(100));
    let stats = shell.run("stats log -c rle+lz77+huffman --json").json();
    for (number, layer) in (1..).zip(stats["layers"].as_array().unwrap()) {
        let items = shell
            .run(&format!("tokens log -c rle+lz77+huffman --layer {number} --json"))
            .json_lines();
        assert_eq!(
            json!([sum(&items, "bits") / 8, sum(&items, "length")]),
            json!([layer["stream_bytes"], layer["output_bytes"]])
        );
    }
    shell.run("tokens log --layer 2").exits(2).says("lz77 has 1 layer");
}

#[test]
fn stats_have_their_fields_and_stand_in_for_the_explorer() {
    let shell = Shell::new();
    let figures = |words: &str| {
        let stats = shell.run(words).exits(0).json();
        json!(
            ["format", "plain_bytes", "stream_bytes", "ratio", "literals", "matches", "runs"]
                .map(|field| &stats[field])
        )
    };
    assert_eq!(figures("stats --text AAAAAAAAAAAA --json"), json!(["lz77", 12, 6, 0.5, 1, 1, 0]));
    assert_eq!(figures("stats --json -c rle"), json!(["rle", 0, 0, null, 0, 0, 0]));
    assert_eq!(shell.run("--text banana").bytes(), shell.run("stats --text banana").bytes());
}

#[test]
fn a_signature_opens_a_file_as_that_stream_unless_told_otherwise() {
    let shell = Shell::new().with("log.gz", gzip(&log(50)));
    let opened = |flags: &str| {
        let stats = shell.run(&format!("stats log.gz --json {flags}")).exits(0).json();
        (stats["format"].as_str().unwrap().to_owned(), stats["plain_bytes"] == log(50).len())
    };
    assert_eq!(opened(""), ("gzip".into(), true));
    assert_eq!(opened("--from plain"), ("lz77".into(), false));
    assert_eq!(opened("--codec rle"), ("rle".into(), false));
    assert_eq!(opened("--from gzip --codec LZ77"), ("lz77".into(), true));
}

#[test]
fn decoding_guesses_the_format_and_names_its_rivals() {
    let shell = Shell::new();
    for name in [
        "rle", "lz77", "triples", "huf-lz77", "packed", "huffman", "jpack", "deflate", "zlib",
        "gzip",
    ] {
        let plain = [log(200), vec![b'-'; 9]].concat();
        let stream = shell.pipe(&plain, &format!("encode -c {name}")).bytes();
        assert!(shell.pipe(&stream, "decode -").says(&format!("read as {name}")).bytes() == plain);
    }
    shell.run("decode --hex 00000000000000000041").exits(0).says("also fits triples");
    shell.run("decode --text hello").exits(1).says("no known format");
    shell.run("decode --hex 28b52ffd00").exits(1).says("zstd");
}

#[test]
fn a_stream_outside_the_standard_says_how_to_read_it() {
    let shell = Shell::new();
    let stream = shell
        .run("encode --text abab --min-match 2 --window 8k")
        .says("--from lz77 --window 8192 --min-match 2")
        .bytes();
    shell.pipe(&stream, "decode --from lz77").exits(1).says("short-match");
    assert_eq!(shell.pipe(&stream, "decode --from lz77 --min-match 2").bytes(), b"abab");
}

#[test]
fn input_can_be_spelled_sliced_and_given_a_dictionary() {
    let shell = Shell::new().with("text", "eHgAQQBCeHg=\r\n").with("words", "hello world");
    assert_eq!(
        shell.run("decode text --input-encoding base64 --skip 2 --length 0x4").bytes(),
        b"AB"
    );
    assert_eq!(shell.pipe(b"xx\0A\0Bxx", "decode --skip 2 --length 4").bytes(), b"AB");
    let stream = shell.run("encode words -c zlib --dictionary words").bytes();
    shell.pipe(&stream, "decode").exits(1).says("needs-dictionary");
    assert_eq!(shell.pipe(&stream, "decode --dictionary words").bytes(), b"hello world");
}

#[test]
fn explain_gives_the_candidates_in_order() {
    let answer = Shell::new().run("explain --text abcd1abc2abcd3 --at 10 --json").exits(0).json();
    assert_eq!((&answer["token"]["distance"], &answer["reason"]), (&json!(9), &json!("longest")));
    assert_eq!(
        (&answer["window"], &answer["origin"]),
        (&json!({"start": 0, "end": 9}), &json!([10, 1]))
    );
    let candidates = json!([{"distance": 4, "length": 3, "verdict": "shorter"}, {"distance": 9, "length": 4, "verdict": "chosen"}]);
    assert_eq!(answer["candidates"], candidates);
}

#[test]
fn mistakes_get_one_clear_line_and_exit_2() {
    let shell = Shell::new().with("folder/file", "abc");
    let mistakes = [
        ("missing", "cannot read missing: no such file"),
        ("stats folder", "folder is a directory"),
        ("encode --text a --window 0", "--window 0 is out of range: lz77 takes 1 to 65535"),
        ("stats --text a --max-match 300", "--max-match 300 is out of range: lz77 takes 1 to 255"),
        ("encode --text a -c gzip --level 10", "gzip takes 1 to 9"),
        ("encode --text a -c zip", "zip can be read but not written"),
        ("decode --hex 0g", "'0g' is not hex"),
        ("stats folder/file --skip 9", "lies past the end"),
        ("explain --text abc --at 3", "lies past the end"),
        ("decode --text a --from plain", "reads a stream"),
        ("learn", "need a terminal"),
    ];
    shell.run("encode --text a --min-match 3,4").exits(2).says("not a list");
    shell.run("compare --text a --window 4,096").exits(2).says("write 4096");
    for (words, message) in mistakes {
        let run = shell.run(words).exits(2).says(message);
        assert_eq!((run.stderr.lines().count(), run.stdout.len()), (1, 0), "{words}");
    }
    assert!(
        !shell
            .run_words(b"", &["stats", "--level", "\u{1b}[2J\u{7}"])
            .exits(2)
            .stderr
            .contains(['\u{1b}', '\u{7}'])
    );
}

#[test]
fn an_entry_of_an_archive_is_read_alone() {
    let mut writer = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, content) in [("a.txt", "first"), ("deep/b.txt", "second")] {
        writer.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        std::io::Write::write_all(&mut writer, content.as_bytes()).unwrap();
    }
    let shell = Shell::new().with("two.zip", writer.finish().unwrap().into_inner());
    assert_eq!(shell.run("decode two.zip").bytes(), b"firstsecond");
    assert_eq!(shell.run("decode two.zip --entry deep/b.txt").bytes(), b"second");
    assert_eq!(shell.run("stats two.zip --entry a.txt --json").json()["plain_bytes"], 5);
    shell.run("decode two.zip --entry b.txt").exits(2).says("it has a.txt, deep/b.txt");
}

#[test]
fn names_are_completed_and_may_be_typed_loosely() {
    let shell = Shell::new();
    let script = shell.run("completions bash").exits(0).text();
    for names in ["greedy lazy optimal", "hex base64 decimal", "auto plain rle lz77", "rle lz77"] {
        assert!(script.contains(&format!("compgen -W \"{names}")), "{names}");
    }
    let words =
        ["compare", "--text", "abc", "-c", "RLE + lz77", "--parse", "Lazy, optimal\r", "--json"];
    assert_eq!(shell.run_words(b"", &words).exits(0).json_lines().len(), 2);
}

#[test]
fn completions_and_the_manual_cover_every_command() {
    let shell = Shell::new();
    let [manual, bash, zsh, help] = ["man", "completions bash", "completions zsh", "--help"]
        .map(|words| shell.run(words).exits(0).text());
    for command in [
        "encode",
        "decode",
        "tokens",
        "stats",
        "explain",
        "check",
        "repair",
        "compare",
        "learn",
        "practice",
        "list",
        "extract",
        "completions",
        "man",
    ] {
        assert!(manual.contains(&format!(".SS \"lzscope {command}\"\n")), "{command}");
        assert!(bash.contains(&format!("lzscope,{command})")), "{command}");
        assert!(zsh.contains(&format!("'{command}:")), "{command}");
        assert!(help.contains(&format!("\n  {command}  ")), "{command}");
        assert!(
            shell
                .run(&format!("{command} --help"))
                .text()
                .contains(&format!("Example:\n  lzscope {command}")),
            "{command}"
        );
    }
}

#[test]
fn explain_says_when_it_stops_short_of_the_origin() {
    let shell = Shell::new().with("a", [b'a'; 100_000]);
    let text = shell.run("explain a --at 99999").exits(0).text();
    assert!(text.contains("stopped after 200 hops"), "{text}");
    assert_eq!(shell.run("explain a --at 99999 --json").json()["origin_complete"], false);
    assert_eq!(shell.run("explain a --at 999 --json").json()["origin_complete"], true);
}

#[test]
fn no_bar_passes_what_the_format_holds() {
    let shell = Shell::new().with("a", [b'a'; 100_000]);
    for (codec, longest) in
        [("gzip", 258), ("lz77", 255), ("packed", 17), ("triples --max-match 65535", 65_535)]
    {
        let stats = shell.run(&format!("stats a -c {codec} --json")).json();
        assert_eq!(stats["lengths"].as_array().unwrap().last().unwrap()["to"], longest, "{codec}");
    }
    assert!(shell.run("stats a -c gzip").text().contains("257–258"));
    assert!(shell.run("a -c gzip --svg -").text().contains("258"));
}

#[test]
fn at_takes_the_offsets_of_both_gutters() {
    let shell = Shell::new();
    for at in ["0x02", "s0x04"] {
        let answer = shell.run(&format!("explain --text ABABABABX --at {at} --json")).json();
        assert_eq!(answer["origin"], json!([2, 0]));
        assert!(shell.run(&format!("--text ABABABABX --at {at} --svg -")).text().contains("3/4"));
    }
    shell.run("explain --text ABABABABX --at s0xffffffffffffffff").exits(2).says("no token");
}

#[test]
fn stats_says_what_the_checksums_do_not_show() {
    let shell = Shell::new().with("a.gz", [&gzip(b"words")[..], b"and more"].concat());
    assert!(shell.run("stats a.gz").text().contains("1 held, but none covers 8 bytes"));
    assert_eq!(shell.run("stats a.gz --json").json()["unchecked_bytes"], 8);
    assert!(shell.run("stats --text a -c gzip").text().contains("1 written by lzscope"));
}

#[test]
fn a_stream_that_is_taken_as_plain_is_pointed_out_with_flags_that_work() {
    let shell = Shell::new().with("hex", hex::encode(gzip(&log(100))));
    let flags = "--input-encoding hex --from gzip";
    for command in ["stats hex", "tokens hex", "explain hex --at 0", "hex", "hex --svg -"] {
        shell.run(command).exits(0).says("looks like hex text of gzip data").says(flags);
    }
    for flags in [flags, "--from plain", "-c lz77"] {
        assert_eq!(shell.run(&format!("stats hex {flags}")).exits(0).stderr, "");
    }
}

#[test]
fn no_output_has_a_character_that_turns_the_text() {
    let marks = "\u{61c}\u{200e}\u{200f}\u{2028}\u{2029}\u{202a}\u{202b}\u{202c}\u{202d}\u{202e}\
                 \u{2066}\u{2067}\u{2068}\u{2069}";
    let name = format!("a{marks}z");
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    archive.start_file(&name, zip::write::SimpleFileOptions::default()).unwrap();
    std::io::Write::write_all(&mut archive, name.repeat(3).as_bytes()).unwrap();
    let shell = Shell::new().with(&name, archive.finish().unwrap().into_inner());
    for words in [
        "list",
        "list --json",
        "tokens",
        "tokens --json",
        "tokens --textbook",
        "stats",
        "stats --json",
        "check",
        "check --json --length 120",
        "check --length 120",
        "explain --at 50",
        "explain --at 50 --json",
        "compare -c rle",
        "compare -c rle --json",
        "compare -c rle --csv",
        "--svg -",
    ] {
        let words: Vec<&str> = words.split(' ').chain([&*name]).collect();
        let finished = shell.run_words(b"", &words);
        let all = finished.text() + &finished.stderr;
        assert!(finished.code < 2 && !all.contains(|it| marks.contains(it)), "{words:?}: {all}");
    }
    assert_eq!(shell.run_words(b"", &["list", "--json", &name]).json()["name"], name);
}
