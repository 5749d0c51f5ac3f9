//! A flag that has no effect says so, and one that has an effect does not.

use crate::{Finished, Shell, gzip, log};

fn shell() -> Shell {
    let shell = Shell::new().with("log", log(300)).with("words", log(20)).with("dir/log", log(9));
    for format in ["rle", "lz77", "lzss", "heatshrink", "zlib", "gzip", "deflate", "lz4"] {
        shell.run(&format!("encode log -c {format} -o a.{format}")).exits(0);
    }
    shell.run("encode log -c zlib --dictionary words -o preset.zlib").exits(0);
    shell
}

fn unused(finished: &Finished) -> Vec<&str> {
    let named = finished.stderr.lines().filter_map(|line| line.split_once(" was not used: "));
    named.map(|(flag, _)| flag.trim_start_matches("lzscope: ")).collect()
}

/// The flag, with its value, is named once, and all else is as without it.
#[track_caller]
fn assert_unused(shell: &Shell, words: &str, flag: &str, why: &str) {
    let (with, without) = (shell.run(&format!("{words} {flag}")), shell.run(words));
    assert_eq!(unused(&with), Vec::from_iter(flag.split(' ').next()), "{words}: {}", with.stderr);
    // A comparison prints times.
    let is_timed = words.starts_with("compare") || words == "dir";
    assert!(with.code == without.code && (is_timed || with.stdout == without.stdout), "{words}");
    with.says(why);
}

#[track_caller]
fn assert_used(shell: &Shell, words: &str) {
    let finished = shell.run(words);
    assert!(finished.code < 2 && unused(&finished).is_empty(), "{words}: {}", finished.stderr);
}

#[test]
fn a_flag_without_effect_is_named_with_the_reason() {
    let shell = shell();
    for (words, flag, why) in [
        ("encode log", "--dictionary words", "writing lz77 takes no dictionary"),
        ("encode log -c rle+huffman", "--window 64", "writing rle and huffman takes no window"),
        ("encode a.lz77 --from lz77 -c rle", "--window 64", "writing rle takes no window"),
        ("encode --tokens AB(2,6)", "--level 3", "nothing was compressed"),
        ("encode log", "--force", "no file is written"),
        ("stats log", "--min-run 4", "writing lz77 takes no min-run"),
        ("tokens a.gzip", "--parse lazy", "nothing was compressed"),
        ("decode a.lzss --from lzss", "--window 64", "reading lzss takes no window"),
        ("decode a.lz77 --from lz77", "--max-match 64", "reading lz77 takes no max-match"),
        ("decode a.zlib", "--dictionary words", "the stream asks for no dictionary"),
        ("decode a.gzip --salvage", "--fill 0", "no unknown byte"),
        ("decode a.gzip --salvage --length 500", "--guess", "no byte was guessed"),
        ("decode a.gzip --salvage", "--reference log", "fills no gap"),
        ("extract a.gzip -o out -f --salvage", "--guess", "no byte was guessed"),
        ("check a.gzip", "--level 3", "nothing was compressed"),
        ("repair a.gzip -o -", "--dictionary words", "reading gzip takes no dictionary"),
        ("explain a.gzip --at 99", "--parse lazy", "nothing was compressed"),
        ("compare log -c rle,lz77", "--dictionary words", "writing rle and lz77 takes no"),
        ("compare log -c rle", "--level 1,2", "writing rle takes no level"),
        ("compare log -c rle", "--damaged 1..2", "compared as it is"),
        ("practice --sheet --seed 1 -c rle", "--window 8", "writing rle takes no window"),
        ("log", "--against words", "no terminal"),
        ("log", "--at 5", "no terminal"),
        ("log", "--keys s", "no terminal"),
        ("a.gzip --svg -", "--level 3", "nothing was compressed"),
    ] {
        assert_unused(&shell, words, flag, why);
    }
}

#[test]
fn a_flag_with_an_effect_is_not_named() {
    let shell = shell();
    for words in [
        "encode log --window 64 --min-match 4 --max-match 9 --level 2 --parse lazy -o out -f",
        "encode log -c rle+zlib --min-run 4 --dictionary words",
        "encode preset.zlib --from zlib -c rle --dictionary words",
        "encode a.heatshrink --from heatshrink -c rle --window 2048 --max-match 16",
        "decode a.lz77 --window 8192 --min-match 2",
        "decode a.lz77 --from lz77 --max-match 2",
        "decode a.rle --from rle --min-run 9",
        "decode preset.zlib --dictionary words",
        "decode a.lz4 --dictionary words",
        "decode a.lz77 --from lz77 --salvage --damaged 10..20 --fill 0",
        "check --tokens (0,0,a)(1,3,b) --window 4 --max-match 2",
        "explain a.gzip --at 99 --level 1 --window 64",
        "compare log -c rle,zlib --level 1,2 --min-run 4 --dictionary words",
        "compare a.gzip --from gzip -c rle --damaged 1..2",
        "practice --sheet --seed 1 --window 8 --min-run 3",
        "a.gzip --svg - --keys y --level 1 --at 99",
        "log --svg - --against a.lz4 --dictionary words",
    ] {
        assert_used(&shell, words);
    }
}

#[test]
fn a_guessed_format_counts_and_so_does_an_effect_on_the_guess() {
    let shell = shell();
    for command in ["decode", "check", "list", "stats --from auto"] {
        assert_unused(&shell, &format!("{command} a.lz77"), "--dictionary words", "reading lz77");
        assert_unused(&shell, &format!("{command} a.deflate"), "--min-run 2", "reading deflate");
    }
    // These literals read as rle and as lz77, and the match as lz77 only in a window that holds it.
    let shell = shell.with("far", [b"\0a\0b\0c".repeat(9), b"\x01\0\x14\x03".repeat(9)].concat());
    let (usual, narrow) = (shell.run("check far"), shell.run("check far --window 2"));
    assert!(usual.stdout != narrow.stdout && unused(&narrow).is_empty(), "{}", narrow.stderr);
}

#[test]
fn a_large_stream_is_judged_like_a_small_one() {
    let plain = vec![b'a'; 9 << 20];
    let shell = Shell::new().with("a.gz", gzip(&plain)).with("plain", plain).with("words", "aaa");
    shell.run("encode plain -c zlib --level 1 -o a.zlib").exits(0);
    shell.run("encode plain -c zlib --level 1 -o preset.zlib --dictionary words").exits(0);
    for command in ["check", "list", "stats"] {
        assert_unused(&shell, &format!("{command} a.gz"), "--window 64", "reading gzip");
        assert_unused(&shell, &format!("{command} a.zlib"), "--dictionary words", "asks for no");
        assert_used(&shell, &format!("{command} preset.zlib --dictionary words"));
    }
}

#[test]
fn what_salvage_has_a_use_for_is_not_named() {
    let mut stream = gzip(&log(6000));
    stream[9216..9728].fill(0);
    let shell = Shell::new().with("bad.gz", stream).with("older", &log(6000)[40..]);
    assert_used(&shell, "decode bad.gz --salvage --guess");
    assert_used(&shell, "decode bad.gz --salvage --reference older");
    assert_used(&shell, "extract bad.gz --salvage --fill 0 -o out");
}

#[test]
fn an_entry_is_used_only_if_it_is_looked_up() {
    let shell = shell();
    let name = shell.run("list a.gzip --json").json()["name"].as_str().unwrap().to_owned();
    for command in ["decode", "list", "check", "stats", "encode"] {
        assert_used(&shell, &format!("{command} a.gzip --entry {name}"));
    }
    let mut stream = shell.read("a.gzip");
    stream[200] ^= 1;
    let shell = shell.with("bad.gzip", stream);
    assert_unused(&shell, "repair bad.gzip --merge a.gzip -o -", "--entry x", "no archive");
    assert_unused(&shell, "repair bad.gzip --merge a.gzip -o -", "--damaged 1..9", "checksum");
}

#[cfg(unix)]
#[test]
fn the_explorer_names_it_in_a_remark() {
    let shell = Shell::new().with("log", log(20));
    let words = [crate::PROGRAM, "log", "--dictionary", "log"];
    let mut terminal = crate::pty::Terminal::start(&words, &shell.path(""), (100, 30));
    terminal.wait_for("Stats").wait_for("--dictionary was not used: writing lz77").press("q");
    assert!(terminal.finish());
}
