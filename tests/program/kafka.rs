//! Record batches of Kafka, whose header has the only checksum.

use serde_json::Value;

use crate::{Shell, gzip, log};

/// A batch of version 2. `compression` is its number for the codec.
fn batch(compression: u16, records: &[u8]) -> Vec<u8> {
    const COUNT: u32 = 20;

    let (last, count) = ((COUNT - 1).to_be_bytes(), COUNT.to_be_bytes());
    let summed =
        [&compression.to_be_bytes()[..], &last, &[0; 16], &[0xff; 14], &count, records].concat();
    let (length, sum) = (summed.len() as u32 + 9, crc32c::crc32c(&summed));
    [&[0; 8][..], &length.to_be_bytes(), &[0, 0, 0, 0, 2], &sum.to_be_bytes(), &summed].concat()
}

fn report(file: &[u8]) -> Value {
    Shell::new().with("f", file).run("check f --json").exits(1).json()
}

#[track_caller]
fn assert_says(report: &Value, cause: usize, words: &str) {
    assert!(report["causes"][cause]["message"].as_str().unwrap().contains(words), "{report}");
}

#[test]
fn a_sound_batch_is_named_and_the_first_advice_gives_its_records() {
    let shell = Shell::new().with("f", hex::encode(batch(1, &gzip(&log(20)))));
    let text = shell.run("check f").text();
    assert!(text.contains("Kafka batch of 20 records, and its CRC-32C holds"), "{text}");
    let first = text.lines().find_map(|line| line.strip_prefix("try: lzscope ")).unwrap();
    shell.run(first).exits(0);
    assert_eq!(shell.read("plain"), log(20));
    assert_eq!(report(&batch(0, &log(20)))["causes"][0]["code"], "not-compressed");
}

#[test]
fn damage_that_only_the_batch_shows_is_not_passed_as_well_formed() {
    let mut file = batch(4, &zstd::encode_all(&b"too short to have a match"[..], 1).unwrap());
    assert_eq!(report(&file)["repairable"], true);
    *file.last_mut().unwrap() ^= 1;
    let damaged = report(&file);
    assert_says(&damaged, 0, "its CRC-32C fails");
    assert_eq!((&damaged["repairable"], &damaged["certainty"]), (&false.into(), &Value::Null));
}

#[test]
fn damage_inside_the_records_is_diagnosed_there() {
    let mut file = batch(1, &gzip(&log(20)));
    assert_says(&report(&file[..150]), 0, "cut off after 150");
    file[120] ^= 4;
    assert_says(&report(&file), 1, "one bit is wrong");
}

#[test]
fn the_advice_on_a_later_batch_counts_from_the_start_of_the_file() {
    let one = batch(1, &gzip(&log(20)));
    let shell = Shell::new().with("f", one.repeat(2));
    shell.run("decode f --skip 61").says(&format!("--skip {} goes there", one.len() + 61));
}
