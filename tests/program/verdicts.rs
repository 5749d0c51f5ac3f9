//! The kinds of trouble that people report, in `tests/reported`. All are made from one invented log.

use serde_json::{Value, json};

use crate::{Shell, gzip};

fn reported(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/reported/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn shell_with(name: &str) -> Shell {
    Shell::new().with(name, reported(name))
}

fn short_log() -> Vec<u8> {
    reported("large.plain")[..700].to_vec()
}

fn codes(list: &Value) -> Vec<&str> {
    list.as_array().unwrap().iter().map(|member| member["code"].as_str().unwrap()).collect()
}

#[test]
fn each_damaged_file_has_its_first_fault_and_its_causes() {
    for (name, fault, causes) in [
        ("all-zero.bin", "bad-header", &["zeroed"][..]),
        ("empty.bin", "truncated", &[]),
        ("zero-head.gz", "bad-header", &["zeroed"]),
        ("zero-tail.gz", "truncated", &["zeroed"]),
        ("restarted.gz", "truncated", &["repeated"]),
        ("overlap.gz", "checksum", &["repeated"]),
        ("two-writers.gz", "truncated", &["interrupted"]),
        ("zeros-between.gz", "stray-data", &["zeroed"]),
        ("text-between.gz", "stray-data", &["stray-data"]),
        ("websocket-first.bin", "truncated", &["sync-flush"]),
        ("websocket-later.bin", "before-start", &["missing-window"]),
        ("holds-a-zip-bad-sum.zz", "checksum", &[]),
        ("names-differ.zip", "header-mismatch", &[]),
        ("sizes-differ.zip", "size", &["byte-error"]),
        ("cut-after-inner.zip", "truncated", &["cut-off"]),
        ("joined.zip", "extra-stream", &[]),
        ("too-few-rows.png", "bad-image", &[]),
        ("bad-filter.png", "bad-image", &[]),
        ("small-window.png", "beyond-window", &["small-window"]),
    ] {
        let report = shell_with(name).run(&format!("check {name} --json")).exits(1).json();
        assert_eq!(
            (codes(&report["faults"])[0], &codes(&report["causes"])[..]),
            (fault, causes),
            "{name}"
        );
    }
}

#[test]
fn what_can_be_undone_is_restored_and_said_to_be_as_sure_as_it_is() {
    let rows = shell_with("iphone.png").run("decode iphone.png").bytes();
    for (name, plain, certainty) in [
        ("restarted.gz", reported("large.plain"), "verified"),
        ("overlap.gz", reported("large.plain"), "verified"),
        ("small-window.png", rows, "verified"),
        ("text-between.gz", short_log().repeat(2), "partial"),
        ("websocket-first.bin", short_log()[..70].to_vec(), "well-formed"),
    ] {
        let shell = shell_with(name);
        assert_eq!(
            shell.run(&format!("check {name} --json")).json()["certainty"],
            certainty,
            "{name}"
        );
        let repair = shell.run(&format!("repair {name} -o out")).exits(0);
        assert_eq!(repair.stderr.contains("verified"), certainty == "verified", "{name}");
        assert!(shell.run("decode out").bytes() == plain, "{name}");
    }
}

#[test]
fn no_later_member_is_lost() {
    for name in ["zeros-between.gz", "text-between.gz", "two-streams.zz"] {
        assert!(
            shell_with(name).run(&format!("decode {name} --salvage")).stdout
                == short_log().repeat(2),
            "{name}"
        );
    }
    shell_with("two-streams.zz").run("decode two-streams.zz").exits(0).says("extra-stream");
    assert!(
        shell_with("joined.zip").run("decode joined.zip --salvage").stdout
            == [&short_log()[..], b"two\n"].concat()
    );
}

#[test]
fn a_file_that_merely_holds_streams_is_not_repaired_into_one_of_them() {
    for (name, first) in [("three.pack", 14), ("three.pdf", 63)] {
        let shell = shell_with(name);
        shell.run(&format!("repair {name} -o out")).exits(1).says("a zlib stream starts at");
        assert_eq!(shell.names(), [name]);
        let next = format!("check {name} --skip {first}");
        assert!(shell.run(&format!("check {name}")).exits(1).text().contains(&next));
        let part = shell.run(&format!("{next} --json")).exits(0).json();
        assert_eq!(
            (&part["certainty"], codes(&part["warnings"])),
            (&json!("partial"), vec!["trailing-data", "extra-stream"])
        );
    }
}

#[test]
fn a_later_message_is_read_with_the_earlier_one_as_its_dictionary() {
    let shell = shell_with("websocket-later.bin").with("earlier", &short_log()[..70]);
    let report = shell.run("check websocket-later.bin --from deflate").exits(1).text();
    assert!(
        report.contains("cause[missing-window]: a guess") && report.contains("--dictionary FILE"),
        "{report}"
    );
    shell.run("repair websocket-later.bin --from deflate -o out").exits(1);
    shell.run("repair websocket-later.bin --from deflate --dictionary earlier -o out").exits(0);
    let plain = shell.run("decode out --from deflate --dictionary earlier").bytes();
    assert!(
        plain.starts_with(&short_log()[10..70]) && plain.ends_with(b"00091 valve-2 idle flow=64")
    );
}

#[test]
fn a_stream_in_the_output_is_named_and_left_as_it_is() {
    let shell = shell_with("twice.gz");
    assert!(shell.run("check twice.gz").exits(0).text().contains("--from gzip+gzip"));
    shell.run("decode twice.gz").exits(0).says("--from gzip+gzip");
    assert_eq!(shell.run("decode twice.gz --from gzip+gzip").bytes(), short_log());
    assert!(
        shell_with("holds-a-zip.zz")
            .run("decode holds-a-zip.zz")
            .bytes()
            .starts_with(b"PK\x03\x04")
    );
}

#[test]
fn a_name_in_code_page_437_is_asked_for_as_it_reads() {
    assert_eq!(
        shell_with("cp437-name.zip").run("decode cp437-name.zip --entry café").bytes(),
        short_log()
    );
}

#[test]
fn only_a_whole_file_in_a_known_format_is_called_ok() {
    let verdict = |bytes: &[u8]| {
        let shell = Shell::new().with("f", bytes);
        let report = shell.run("check f --json").exits(0).json();
        let line = shell.run("check f").text().lines().last().unwrap().to_owned();
        json!([line, report["format_guessed"], report["certainty"], report["also_fits"]])
    };
    assert_eq!(
        verdict(&gzip(b"ab")),
        json!([
            "f: ok (read as gzip): 2 bytes of output; its checksum holds",
            false,
            "verified",
            []
        ])
    );
    assert_eq!(
        verdict(&[&gzip(b"ab")[..], b"end"].concat()),
        json!([
            "f: ok in part (read as gzip): 2 bytes of output; its checksum holds; 3 other bytes not checked",
            false,
            "partial",
            []
        ])
    );
    let guess = "f: no fault (read as rle, a guess; it also fits lz77, with the same result): 2 bytes of output; well-formed, with no checksum to verify it";
    assert_eq!(verdict(b"\0a\0b"), json!([guess, true, "well-formed", ["lz77"]]));
    Shell::new().run("decode -").exits(1).says("the input is empty");
    assert_eq!(Shell::new().run("decode - --from lz77").bytes(), b"");
}

#[cfg(unix)]
#[test]
fn every_suggested_command_runs_in_a_shell_as_it_is_printed() {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;
    use std::process::Command;

    let program_folder = std::path::Path::new(crate::PROGRAM).parent().unwrap();
    let path = format!("{}:{}", program_folder.display(), std::env::var("PATH").unwrap());
    let names: [&[u8]; 9] = [
        "e\u{301}.gz".as_bytes(),
        b"caf\xe9",
        b"it's $HOME `id`",
        b"a\nb\x1b[2J",
        b"line\n",
        b"-x",
        b"check",
        b"100%\\\t",
        b"~",
    ];
    for name in names {
        let shell = Shell::new().with("salvaged", "taken");
        std::fs::write(shell.path("").join(OsStr::from_bytes(name)), &gzip(&short_log())[..150])
            .unwrap();
        let mut check = Command::new(crate::PROGRAM);
        check
            .args(["check", "--max-size", "3g", "--"])
            .arg(OsStr::from_bytes(name))
            .current_dir(shell.path(""));
        let report = String::from_utf8(check.output().unwrap().stdout).unwrap();
        assert!(!report.contains(['\x1b', '\t']), "{report}");

        let lines: Vec<&str> =
            report.lines().filter_map(|line| line.strip_prefix("try: ")).collect();
        assert_eq!(lines.len(), 2, "{report}");
        for line in lines {
            let run = Command::new("bash")
                .args(["-c", line])
                .env("PATH", &path)
                .current_dir(shell.path(""))
                .output()
                .unwrap();
            assert!(
                line.contains("--max-size 3221225472")
                    && String::from_utf8_lossy(&run.stderr).contains("truncated"),
                "{line}: {run:?}"
            );
        }
        assert!(shell.read("salvaged-2").starts_with(&short_log()[..100]));
    }
}
