//! `check`, `decode --salvage` and `repair`.

use serde_json::json;

use crate::{Shell, gzip, log};

fn flipped() -> Vec<u8> {
    let mut stream = gzip(&log(300));
    stream[900] ^= 0x20;
    stream
}

#[test]
fn a_report_has_the_place_the_bytes_and_the_next_command() {
    let report = Shell::new()
        .with("bad", hex::decode("004100420043004401010203").unwrap())
        .run("check bad")
        .exits(1)
        .text();
    insta::assert_snapshot!(report);
}

#[test]
fn the_json_report_has_its_fields() {
    let shell = Shell::new().with("bad.gz", flipped()).with("good.gz", gzip(b"a"));
    let report = shell.run("check bad.gz --json").exits(1).json();
    assert_eq!(
        (&report["format"], &report["ok"], &report["suspect_bit"]),
        (&json!("gzip"), &json!(false), &json!(900 * 8 + 5))
    );
    assert_eq!(
        (&report["causes"][0]["code"], &report["faults"][0]["code"]),
        (&json!("bit-flip"), &json!("checksum"))
    );
    assert!(report["faults"][0]["bit"].is_u64() && report["faults"][0]["offset"].is_u64());

    let sound = shell.run("check good.gz --json").exits(0).json();
    assert_eq!(
        json!(["ok", "faults", "warnings", "causes", "suspect_bit"].map(|field| &sound[field])),
        json!([true, [], [], [], null])
    );
    assert_eq!(shell.run("check --text hello --json").exits(1).json()["format"], json!(null));
}

#[test]
fn a_search_that_runs_out_of_time_says_so() {
    let shell = Shell { search_seconds: 0, ..Shell::new() }.with("bad.gz", flipped());
    let report = shell.run("check bad.gz").exits(1).text();
    assert!(report.contains("to search for longer") && !report.contains("cause["), "{report}");
    shell.run("repair bad.gz -o out").exits(1).says("no repair was found within 0 seconds");
    assert_eq!(shell.names(), ["bad.gz"]);
}

#[test]
fn the_suggested_commands_run() {
    let chunked =
        [&b"HTTP/1.1 200 OK\r\nVary: *\r\n\r\n1f4\r\n"[..], &gzip(&log(300))[..500]].concat();
    let shell = Shell::new().with("reply", hex::encode(chunked));
    let salvage = "decode reply --input-encoding hex --skip 33 --salvage -o salvaged";
    assert!(shell.run("check reply").exits(1).text().contains(salvage));
    shell.run(salvage).exits(1).says("salvaged");
    assert!(shell.read("salvaged").len() > 1000 && log(300).starts_with(&shell.read("salvaged")));
}

#[test]
fn decoding_writes_nothing_unless_asked_to_salvage() {
    let shell = Shell::new();
    let strict =
        shell.run("decode --hex 0041010009030042 --from lz77 -o out").exits(1).says("before-start");
    assert!(strict.stdout.is_empty() && shell.names().is_empty());
    let salvage = |fill: &str| {
        shell.run(&format!("decode --hex 0041010009030042 --from lz77 --salvage {fill}")).exits(1)
    };
    assert_eq!(
        salvage("").says("3 unknown bytes, at 0x1..0x4").says("unverified").stdout,
        b"A???B"
    );
    assert_eq!(salvage("--fill 0x2e").stdout, b"A...B");
}

#[test]
fn a_repair_says_what_it_changed_and_leaves_its_input_alone() {
    let shell = Shell::new().with("bad.gz", flipped());
    shell.run("repair bad.gz -o bad.gz --force").exits(2).says("never changes its input");
    shell.run("repair bad.gz -o good.gz").exits(0).says("changed byte 0x384").says("verified");
    assert!(shell.read("good.gz") == gzip(&log(300)) && shell.read("bad.gz") == flipped());
}

#[test]
fn without_one_sure_repair_nothing_is_written() {
    let shell = Shell::new().with("cut.gz", &gzip(&log(300))[..500]);
    shell.run("repair cut.gz -o out").exits(1).says("cut-off").says("no repair was found");
    shell
        .run("repair --hex 004100420043004401000603 --from lz77 -o out")
        .exits(1)
        .says("several repairs fit");
    assert_eq!(shell.names(), ["cut.gz"]);
}
