//! Streams that are too large to be held in memory.

use std::fs;
use std::io::{Cursor, Write};
use std::sync::LazyLock;

use super::{Shell, gzip, log};

/// Past the size up to which a command holds a stream in memory.
static PLAIN: LazyLock<Vec<u8>> = LazyLock::new(|| log(340_000));
static STREAM: LazyLock<Vec<u8>> = LazyLock::new(|| gzip(&PLAIN));

/// Members of `PLAIN`, so many that not even damage brings them into memory.
fn many_members() -> (Vec<u8>, usize) {
    let count = (128 << 20) / PLAIN.len() + 2;
    (STREAM.repeat(count), count)
}

#[test]
fn a_file_and_a_pipe_give_what_memory_gives() {
    let shell = Shell::new().with("a.gz", &*STREAM);
    assert!(PLAIN.len() > 8 << 20);
    assert!(shell.run("decode a.gz").bytes() == *PLAIN);
    assert!(shell.pipe(&STREAM, "decode").bytes() == *PLAIN);
    for report in [shell.run("check a.gz --json"), shell.pipe(&STREAM, "check --json")] {
        assert_eq!(report.exits(0).json()["ok"], true);
    }
    // Spelled input is always held in memory.
    let shell = shell.with("a.hex", hex::encode(&*STREAM));
    let held = shell.run("stats a.hex --input-encoding hex --json").exits(0).json();
    assert_eq!(shell.run("stats a.gz --json").exits(0).json(), held);
    assert_eq!(shell.pipe(&STREAM, "stats --json").exits(0).json(), held);
}

#[test]
fn a_fault_at_the_very_end_lets_decode_write_nothing() {
    let (mut stream, _) = many_members();
    *stream.last_mut().unwrap() ^= 0x40;
    let shell = Shell::new().with("a.gz", &stream);
    assert!(shell.run("decode a.gz").exits(1).stdout.is_empty());
    assert!(shell.pipe(&stream, "decode").exits(1).stdout.is_empty());
    shell.run("decode a.gz -o plain").exits(1);
    assert_eq!(shell.names(), ["a.gz"]);
}

#[test]
fn a_zeroed_sector_is_located_and_bridged() {
    let (mut stream, count) = many_members();
    let at = stream.len() - STREAM.len() / 2;
    stream[at..at + 512].fill(0);
    let shell = Shell::new().with("a.gz", &stream);
    let report = shell.run("check a.gz --json").exits(1).json();
    assert_eq!(report["causes"][0]["code"], "zeroed");
    assert!((report["suspect_bit"].as_u64().unwrap() / 8).abs_diff(at as u64) < 8);

    shell.run("decode a.gz --salvage -o plain");
    let salvaged = shell.read("plain");
    assert_eq!(salvaged.len(), count * PLAIN.len());
    assert!(salvaged.chunks(PLAIN.len()).take(count - 1).all(|member| member == *PLAIN));
}

#[test]
fn a_limit_that_is_given_still_holds() {
    let shell = Shell::new().with("a.gz", &*STREAM);
    for command in ["check", "decode", "stats", "tokens", "list"] {
        let finished = shell.run(&format!("{command} a.gz --max-size 8500k")).says("--max-size");
        assert_ne!(finished.code, 0, "{command}");
    }
}

#[test]
fn the_entries_of_a_large_zip_are_listed_and_extracted() {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in [("logs/big.log", &PLAIN[..]), ("note.txt", b"pump 3 is loud\n")] {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    let archive = archive.finish().unwrap().into_inner();
    let shell = Shell::new().with("a.zip", &archive);
    let listed = shell.run("list a.zip --json").exits(0).json_lines();
    assert_eq!(listed[0]["plain_bytes"], PLAIN.len());
    assert_eq!(shell.pipe(&archive, "list --json").exits(0).json_lines(), listed);
    shell.run("extract a.zip -o out").exits(0);
    assert!(shell.read("out/logs/big.log") == *PLAIN);
    assert_eq!(shell.run("decode a.zip --entry note.txt").bytes(), b"pump 3 is loud\n");
}

#[cfg(unix)]
#[test]
fn the_explorer_jumps_anywhere_and_survives_a_file_that_shrinks() {
    let count = (512 << 20) / PLAIN.len() + 2;
    let shell = Shell::new().with("a.gz", STREAM.repeat(count));
    let words = [super::PROGRAM, "a.gz"];
    let mut terminal = super::pty::Terminal::start(&words, shell.folder.path(), (160, 48));
    let at = (count - 1) * PLAIN.len();
    terminal.wait_for("▶").press(&format!(":{at}\r")).wait_for(&format!("▶{at:#010x} lit"));
    terminal.wait_for("Write '0'");

    let file = fs::File::options().write(true).open(shell.path("a.gz")).unwrap();
    file.set_len(1000).unwrap();
    terminal.press(&format!(":{}\r", at / 2)).wait_for("✗ changed or unreadable");
    terminal.wait_for("a.gz has become shorter");
    assert!(terminal.press("q").finish());
}
