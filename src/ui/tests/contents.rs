//! Browsing the files and streams inside a document.

use super::{Explorer, MAT};
use crate::analysis::contents::tests::{files, tar_of};
use crate::codec::testing::{ZipStyle, encoded, noise, png, prose, zip};

#[test]
fn files_can_be_sorted_filtered_and_gone_to() {
    let files = files(40);
    let mut explorer = Explorer::reading("gzip", &encoded("gzip", &tar_of(&files)));
    explorer.shows("B files").press("B").shows("40 files in a tar in gzip: 40 verified");
    explorer.press("End").shows("page-039.txt").shows("name").shows("40/40");

    let largest = files.iter().max_by_key(|(_, bytes)| bytes.len()).unwrap();
    let start = explorer.press("s s s").shows("↓plain").press("Enter").offset();
    assert!(explorer.model().plain()[start..].starts_with(&largest.1));

    let start = explorer.press("B / PAGE-017 Enter").shows("1/1").press("Enter").offset();
    assert!(explorer.model().plain()[start..].starts_with(&files[17].1));
    explorer.press("B / x").shows("No name or state fits").press("Esc").shows("/40");
}

#[test]
fn blocks_are_folded_under_their_file_and_long_names_lose_their_middle() {
    let name = format!("start/{}/end.txt", "middle/".repeat(20));
    let mut explorer = Explorer::reading(
        "zip",
        &zip(ZipStyle::Plain, &[(&name, &prose(1, 5000)), ("b.raw", MAT)]),
    );
    assert!(
        !explorer.press("B").shows("start/").shows("/end.txt").text().contains("dynamic block")
    );
    explorer.press("Right").shows("dynamic block").shows("1/3").press("Down Left").shows("1/2");
}

#[test]
fn a_file_that_is_a_stream_opens_as_a_document_with_a_way_back() {
    let jar = zip(ZipStyle::Plain, &[("logo.png", &png(&[0, 1, 2, 3], 97))]);
    let tar = tar_of(&[("notes.txt".into(), MAT.into()), ("lib/app.jar".into(), jar)]);
    let mut explorer = Explorer::reading("gzip", &encoded("gzip", &tar));
    explorer.press("B End").shows("lib/app.jar ›").press("Enter").shows("test › app.jar  zip");
    explorer.press("B Enter").shows("test › app.jar › logo.png  png");
    assert_eq!(explorer.model().plain(), [0, 1, 2, 3]);
    explorer
        .press("<")
        .shows("1 file in a zip")
        .press("<")
        .shows("2/2")
        .press("<")
        .shows("lies in no other");
}

#[test]
fn the_depth_is_limited() {
    let nested = (0..12).fold(MAT.to_vec(), |inner, _| encoded("gzip", &inner));
    let mut explorer = Explorer::reading("gzip", &nested);
    explorer.press(&"B Home Enter ".repeat(9)).shows("at most 8 deep");
    assert_eq!(explorer.0.document.outer_names().len(), 8);
}

#[test]
fn streams_in_another_file_are_announced_and_opened() {
    let streams = [1, 2].map(|seed| encoded("zlib", &prose(seed, 2000)));
    let file =
        [&noise(1, 70_000)[..], &streams[0], b"between", &streams[1], &noise(2, 900)].concat();
    let mut explorer = Explorer::encoding("lz77", &file);
    explorer.shows("Found 2 streams in this file; B").press("B Down Enter").shows("› zlib-at-0x");
    assert_eq!(explorer.model().plain(), prose(2, 2000));
}

#[test]
fn the_damage_pane_names_the_damaged_file() {
    let mut archive =
        zip(ZipStyle::Plain, &[("a.txt", &prose(1, 3000)), ("b.raw", &noise(1, 3000))]);
    let middle = archive.len() - 1500;
    archive[middle] ^= 1;
    Explorer::reading("zip", &archive).shows("Damage in b.raw").press("d").shows("in b.raw, token");
}
