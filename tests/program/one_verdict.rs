//! No command says more than is known of a damaged stream, or less than it could.

use serde_json::{Value, json};

use crate::claims::{Complaint, Content, Judgement, Mishap, Program, judge_all};
use crate::{PROGRAM, Shell, gzip, log};

#[test]
fn every_claim_on_every_format_after_every_mishap_is_true() {
    let seed = std::env::var("LZSCOPE_SEED").map_or(1977, |seed| seed.parse().unwrap());
    let content = Content::new(&log(400), true, &mut fastrand::Rng::with_seed(seed));
    // A search that fails takes long, and is left to the benchmark. No other may end by the clock.
    let search_seconds = |mishap| {
        Some(if matches!(mishap, Mishap::Flip | Mishap::RepeatedBytes) { 3600 } else { 0 })
    };
    let program = Program { path: PROGRAM, search_seconds };
    let mishaps: Vec<_> =
        Mishap::ALL.into_iter().take_while(|&it| it != Mishap::TwoFlips).collect();
    let judgements = judge_all(&program, &content, &mishaps, seed);

    let mut complaints = Vec::new();
    for Judgement { trial, complaints: own, hidden_errors, .. } in &judgements {
        let avoidable = own.iter().filter(|(kind, _)| *kind != Complaint::UnseenSplice);
        complaints.extend(avoidable.map(|(kind, claim)| format!("{trial}: {kind:?}: {claim}")));
        if *hidden_errors > 0 {
            println!("{trial}: {hidden_errors} bytes are wrong and off the map");
        }
    }
    assert!(complaints.is_empty(), "{}", complaints.join("\n"));

    let sum = |count: fn(&Judgement) -> usize| judgements.iter().map(count).sum::<usize>();
    assert!(1000 * sum(|it| it.hidden_errors) < sum(|it| it.salvaged_bytes));
    // A program that found nothing, or repaired nothing, would make no false claim either.
    assert!(2 * sum(|it| it.is_found.into()) > judgements.len());
    assert!(sum(|it| it.is_restored.into()) > sum(|it| (it.mishap == Mishap::Flip).into()) / 2);
}

fn reported(name: &str) -> Shell {
    let path = format!("{}/tests/reported/claims/{name}", env!("CARGO_MANIFEST_DIR"));
    Shell::new().with("f", std::fs::read(path).unwrap())
}

fn codes(list: &Value) -> Vec<&str> {
    list.as_array().unwrap().iter().map(|member| member["code"].as_str().unwrap()).collect()
}

#[test]
fn a_file_that_spans_an_unchecked_join_is_unverified_and_says_why() {
    for name in ["lost-member.tar.gz", "lost-member.tar.zst"] {
        let shell = reported(name);
        let parts = shell.run("list f --json").exits(0).json_lines();
        assert_eq!(parts[1]["name"], "part-1.log");
        assert_eq!(parts[1]["state"], "unverified");
        assert!(parts[1]["reason"].as_str().unwrap().contains("spans a join"));
        shell.run("extract f -o out").exits(0).says("part-1.log: it spans a join");
        assert_eq!(shell.read("out/part-0.log").len(), 9000);
    }
    for name in ["swapped.gz", "swapped.zst"] {
        assert_eq!(reported(name).run("check f --json").json()["order_checked"], false);
        for command in ["list f", "extract f -o out"] {
            reported(name).run(command).exits(0).says("missing or out of order");
        }
    }
}

#[test]
fn what_other_programs_refuse_is_not_passed_in_silence() {
    for (name, fault) in [
        ("cut-in-signature.gz", "truncated"),
        ("cut-in-signature.zst", "truncated"),
        ("block-over-window.zst", "bad-block"),
    ] {
        assert_eq!(
            codes(&reported(name).run("check f --json").exits(1).json()["faults"])[0],
            fault
        );
    }
    let report = reported("zeroed-stream.xz").run("check f --json").json();
    assert_eq!(
        (codes(&report["warnings"])[0], &report["certainty"]),
        ("stray-data", &json!("partial"))
    );

    for (format, tail, fault) in [
        ("xz", &b"\xfd7z"[..], "truncated"),
        ("xz", &[0; 6], "stray-data"),
        ("lz4", b"\x04\x22", "truncated"),
        ("lz4", b"\x50\x2a\x4d", "truncated"),
        ("zstd", b"\x28", "truncated"),
        ("snappy", b"\xff\x06\0\0sN", "truncated"),
    ] {
        let sound = Shell::new().pipe(&log(20), &format!("encode -c {format}")).bytes();
        let report = Shell::new().pipe(&[&sound, tail].concat(), "check --json").exits(1).json();
        assert_eq!(codes(&report["faults"]), [fault], "{format}");
    }
}

#[test]
fn what_is_not_damage_is_not_called_so() {
    let report = reported("plain.tar").run("check f --from gzip --json").exits(1).json();
    assert_eq!(codes(&report["causes"]), ["not-compressed"]);
    let report = reported("office.bin").run("check f --from zip --json").exits(1).json();
    assert!(!codes(&report["causes"]).contains(&"zeroed"));

    // The second is an empty stream with a window of 24 bits, in the large form.
    let large_window = Shell::new().with("f", [0x11, 0xd8]);
    for (shell, format) in [(reported("new-filter.xz"), "xz"), (large_window, "brotli")] {
        let report = shell.run(&format!("check f --from {format} --json")).exits(1).json();
        assert_eq!(
            (codes(&report["faults"]), codes(&report["causes"])),
            (vec!["unsupported"], vec![])
        );
        assert!(!shell.run(&format!("check f --from {format}")).text().contains("damage"));
    }
}

#[test]
fn bytes_lost_from_a_field_without_a_checksum_prove_no_flip() {
    let builder = flate2::GzBuilder::new().extra([7; 12]);
    let mut writer = builder.write(Vec::new(), Default::default());
    std::io::Write::write_all(&mut writer, &log(60)).unwrap();
    let mut stream = writer.finish().unwrap();
    stream.drain(14..18);
    let report = Shell::new().pipe(&stream, "check --json").exits(1).json();
    assert_eq!(
        (codes(&report["causes"]), &report["causes"][0]["guessed"]),
        (vec!["bit-flip"], &json!(true))
    );
    assert_eq!(report["certainty"], "verified");

    let snappy = Shell::new().pipe(&log(20), "encode -c snappy").bytes();
    let report =
        Shell::new().pipe(&[&snappy[..], b"\x05\0\0\0"].concat(), "check --json").exits(1).json();
    assert!(report["causes"].as_array().unwrap().iter().all(|cause| cause["guessed"] == true));
}

#[test]
fn the_last_line_says_all_that_is_wrong_and_no_more_than_is_shown() {
    let last_line = |bytes: &[u8], words| {
        Shell::new().pipe(bytes, words).exits(0).text().lines().last().unwrap().to_owned()
    };
    let mut tar = Content::new(&log(400), true, &mut fastrand::Rng::with_seed(1)).plain;
    tar.drain(700..800);
    let line = last_line(&gzip(&tar), "check");
    assert!(line.contains("ok (") && line.ends_with("the tar in it is damaged"), "{line}");

    let line = last_line(&[0xff; 900], "check --from lzss");
    assert!(line.starts_with("stdin: no fault") && line.ends_with("shows nothing"), "{line}");
}

#[test]
fn a_member_is_found_inside_a_block_that_has_lost_bytes() {
    let pieces = [log(300), log(200), log(100)];
    for format in ["gzip", "zstd", "xz", "lz4"] {
        let encoded =
            |plain: &Vec<u8>| Shell::new().pipe(plain, &format!("encode -c {format}")).bytes();
        let members = pieces.each_ref().map(encoded);
        for lost in [1, 5, 200] {
            let mut stream = members.concat();
            stream.drain(300..300 + lost);
            let salvaged = Shell::new().pipe(&stream, "decode --salvage").exits(1).stdout;
            assert!(salvaged.ends_with(&pieces[1..].concat()), "{format}, {lost}");
        }
        // A stream that is only the data of another is no member.
        let twice = [encoded(&members.concat()), b"trailing".into()].concat();
        assert_eq!(Shell::new().pipe(&twice, "decode").exits(0).bytes(), members.concat());
    }
}

#[test]
fn a_stream_with_a_damaged_signature_is_not_surely_something_else() {
    let member = Shell::new().pipe(&log(50), "encode -c xz").bytes();
    let mut joined = member.repeat(2);
    joined[3..40].fill(0x55);
    let report = Shell::new().pipe(&joined, "check --json").exits(1).json();
    assert_eq!(
        (codes(&report["causes"]), &report["causes"][0]["guessed"]),
        (vec!["leading-data"], &json!(true))
    );
}

#[test]
fn what_follows_the_end_of_a_tar_puts_no_file_in_doubt() {
    let tar = Content::new(&log(100), true, &mut fastrand::Rng::with_seed(1)).plain;
    for sequel in [tar.clone(), log(30)] {
        let stream = Shell::new().pipe(&[&tar[..], &sequel].concat(), "encode -c deflate").bytes();
        let parts = Shell::new().pipe(&stream, "list --from deflate --json").exits(1).json_lines();
        assert!(parts[..8].iter().all(|part| part["state"] == "unverified"), "{parts:?}");
    }
}
