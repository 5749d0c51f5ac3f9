use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use super::*;
use crate::analysis::assurance::Unchecked;
use crate::analysis::recover::tests::{stream, text};
use crate::codec::testing::{ZipStyle, encoded, mutated, noise, png, png_chunk, prose, zip};
use crate::model::{Loader, Reading};

pub(crate) type Files = Vec<(String, Vec<u8>)>;

/// Files of text, each some thousand bytes long.
pub(crate) fn files(count: usize) -> Files {
    let (text, mut random) = (text(count * 12_000), fastrand::Rng::with_seed(3));
    let file = |(number, bytes): (usize, &[u8])| {
        (
            format!("project/notes/page-{number:03}.txt"),
            bytes[..random.usize(3000..12_000)].to_vec(),
        )
    };
    text.chunks(12_000).enumerate().map(file).collect()
}

pub(crate) fn tar_of(files: &[(String, Vec<u8>)]) -> Vec<u8> {
    let mut builder = ::tar::Builder::new(Vec::new());
    for (name, bytes) in files {
        let mut header = ::tar::Header::new_gnu();
        header.set_size(bytes.len() as u64);
        header.set_mode(0o644);
        header.set_uid(1000);
        header.set_gid(1000);
        header.set_mtime(1_700_000_000);
        builder.append_data(&mut header, name, &bytes[..]).unwrap();
    }
    builder.into_inner().unwrap()
}

fn open(file: &[u8]) -> OpenedFile {
    let options = Options { search_time: Some(Duration::from_secs(30)), ..Options::default() };
    let loader = Loader { reading: Reading::Auto, codec: None, options };
    OpenedFile::new(Arc::new(file.to_vec()), &loader, false).unwrap()
}

fn states(file: &[u8]) -> Vec<&'static str> {
    open(file).contents.parts.iter().map(|part| part.state.name()).collect()
}

/// The names of the files that count as whole, each of which must be right.
#[track_caller]
fn survivors(archive: &[u8], files: &Files) -> Vec<String> {
    let opened = open(archive);
    let whole = opened.contents.parts.iter().filter(|part| part.state.trouble().is_none());
    let name = |part: &Part| {
        let (name, bytes) = (part.name(), opened.extractor(0).bytes_of(part).unwrap());
        let is_it = |(own, right): &(String, Vec<u8>)| {
            *right == bytes && (*own == name || name.starts_with("file-at-"))
        };
        assert!(files.iter().any(is_it), "{name} is wrong, but is {}", part.state.name());
        name
    };
    whole.map(name).collect()
}

fn overwritten(bytes: &[u8], range: Range<usize>, with: u8) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    bytes[range].fill(with);
    bytes
}

#[test]
fn a_tar_is_listed_under_any_compression_and_only_a_checksum_verifies_it() {
    let mut files = files(3);
    files[1].0 = format!("{}/long.txt", "folder/".repeat(30));
    files.push(("inner.tar".into(), tar_of(&files[..2])));
    let tar = tar_of(&files);
    for (archive, state) in [
        (tar.clone(), "unverified"),
        (encoded("gzip", &tar), "verified"),
        (encoded("zlib", &tar), "verified"),
        (encoded("deflate", &tar), "unverified"),
        (encoded("lz77", &tar), "unverified"),
    ] {
        assert_eq!(states(&archive), [state; 4]);
        assert_eq!(
            survivors(&archive, &files),
            files.iter().map(|(name, _)| name.clone()).collect::<Vec<_>>()
        );
    }
}

#[test]
fn the_costs_of_the_files_add_up_to_the_stream() {
    let archive = encoded("gzip", &tar_of(&files(10)));
    let total: usize = open(&archive).contents.parts.iter().map(|part| part.stream_bytes).sum();
    assert!((archive.len() - 200..=archive.len()).contains(&total), "{total} of {}", archive.len());
}

#[test]
fn each_file_in_a_zstd_block_has_a_cost_of_its_own() {
    let archive = crate::codec::testing::zstd_of(&tar_of(&files(10)), 3);
    let parts = open(&archive).contents.parts;
    let total: usize = parts.iter().map(|part| part.stream_bytes).sum();
    assert!((archive.len() - 200..=archive.len()).contains(&total), "{total} of {}", archive.len());
    assert!(parts.iter().all(|part| (100..part.plain_bytes).contains(&part.stream_bytes)));
}

#[test]
fn a_cut_costs_only_the_file_that_it_falls_in() {
    let files = files(10);
    let tar = tar_of(&files);
    for archive in [stream("gzip", &tar), tar] {
        let cut = &archive[..archive.len() * 6 / 10];
        let states = states(cut);
        assert_eq!(states.last(), Some(&"damaged"));
        assert_eq!(survivors(cut, &files).len(), states.len() - 1);
        assert!(states.len() >= 5);
    }
}

#[test]
fn after_damage_in_a_plain_tar_the_next_header_is_found() {
    let files = files(6);
    let tar = tar_of(&files);
    let third = open(&tar).contents.parts[2].start;
    let (head, rest) = tar.split_at(third + 100);
    for damaged in [
        overwritten(&tar, third - 512..third, 0),
        overwritten(&tar, third - 512..third + 512, 0xa5),
        overwritten(&tar, third - 500..third - 499, b'X'),
        [head, &rest[700..]].concat(),
        [head, &[b'x'; 700], rest].concat(),
    ] {
        assert_eq!(survivors(&damaged, &files).len(), 5);
        assert!(!open(&damaged).contents.is_sound());
    }
    let headless = open(&overwritten(&tar, third - 512..third, 0));
    assert_eq!(headless.contents.parts[2].name(), format!("file-at-{third:#x}"));
    assert_eq!(headless.extractor(0).bytes_of(&headless.contents.parts[2]).unwrap(), files[2].1);
}

#[test]
fn after_a_bad_sector_later_files_are_found_and_none_is_wrongly_whole() {
    let files = files(30);
    let archive = stream("gzip", &tar_of(&files));
    for tenth in [2, 5, 8] {
        let at = archive.len() * tenth / 10;
        let damaged = overwritten(&archive, at..at + 512, 0);
        assert!(survivors(&damaged, &files).len() >= 3 * tenth - 3);
        let parts = open(&damaged).contents.parts;
        let is_found = |right: &&Part| {
            let has_its_name =
                |part: &Part| part.name() == right.name() || part.name().starts_with("file-at-");
            parts.iter().any(|part| part.start == right.start && has_its_name(part))
        };
        assert!(open(&archive).contents.parts.iter().filter(is_found).count() >= 28);
    }
}

#[test]
fn a_header_is_restored_from_the_one_before_where_its_checksum_agrees() {
    let files = files(3);
    let tar = tar_of(&files);
    let header = open(&tar).contents.parts[1].start - 512;
    let second = |lost: &[Range<usize>]| {
        let mut unknown = UnknownBytes::default();
        lost.iter().for_each(|it| assert!(unknown.insert(header + it.start..header + it.end)));
        let bytes = lost
            .iter()
            .fold(tar.clone(), |tar, it| overwritten(&tar, header + it.start..header + it.end, 0));
        let part = Contents::of_plain(&bytes.into(), &unknown, &Options::default())
            .unwrap()
            .parts
            .remove(1);
        (part.name(), part.plain_bytes, part.state)
    };
    let whole = |name: String| (name, files[1].1.len(), State::Unverified(Unchecked::NoChecksum));
    assert_eq!(second(&[0..8, 22..128, 156..512]), whole(files[1].0.clone()));
    assert_eq!(
        second(&[14..22, 124..130]),
        whole(format!("file-at-{:#x}-project_notes_.txt", header + 512))
    );
}

#[test]
fn a_failed_checksum_puts_every_file_in_doubt_unless_a_repair_shows_the_damage() {
    let files: Files = (0..4).map(|seed| (format!("{seed}.bin"), noise(seed, 3000))).collect();
    let mut archive = encoded("gzip", &tar_of(&files));
    archive[5000] ^= 4;
    assert_eq!(survivors(&archive, &files), ["0.bin", "2.bin", "3.bin"]);

    let mut archive = encoded("gzip", &tar_of(&files));
    let crc = archive.len() - 8;
    archive[crc..crc + 4].iter_mut().for_each(|byte| *byte ^= 0x55);
    let model = Model::read(archive, &"gzip".parse().unwrap(), &Options::default()).unwrap();
    let contents = Contents::of_model(&model, None, &Job::default()).unwrap();
    assert!(contents.parts.iter().all(|part| part.state.is_damaged()));
}

#[test]
fn a_zip_entry_whose_header_is_destroyed_is_named_from_the_directory() {
    let inner = zip(ZipStyle::Plain, &[("not-ours.txt", b"of the inner archive")]);
    let (one, other) = (prose(1, 4000), prose(2, 4000));
    let archive = zip(ZipStyle::Plain, &[("a.txt", &one), ("b.raw", &inner), ("c.txt", &other)]);
    let second = open(&archive).contents.parts[1].extent.start;
    let opened = open(&overwritten(&archive, second..second + 20, 0));
    let listed: Vec<_> =
        opened.contents.parts.iter().map(|part| (part.name(), part.state.name())).collect();
    assert_eq!(
        listed,
        [("a.txt".into(), "verified"), ("b.raw".into(), "damaged"), ("c.txt".into(), "verified")]
    );
    assert_eq!(opened.extractor(0).bytes_of(&opened.contents.parts[1]).unwrap(), inner);
}

#[test]
fn streams_are_found_among_other_bytes_and_none_in_noise() {
    let text = prose(1, 40_000);
    let mut damaged = encoded("zlib", &text);
    damaged[3000] ^= 1;
    let streams = [
        encoded("zlib", b"tiny"),
        encoded("gzip", &text),
        png(&[0, 1, 2, 3], 97),
        damaged,
        zip(ZipStyle::Plain, &[("a", &text), ("b.raw", &encoded("zlib", &text))]),
        encoded("zlib", &noise(9, 100_000)),
    ];
    let (mut file, mut starts) = (Vec::new(), Vec::new());
    for (seed, stream) in (0..).zip(&streams) {
        file.extend(noise(seed, 3000));
        starts.push(file.len());
        file.extend(stream);
    }
    let parts = open(&[file, noise(7, 500)].concat()).contents.parts;
    assert_eq!(parts.iter().map(|part| part.start).collect::<Vec<_>>(), starts);
    assert_eq!(
        parts.iter().map(|part| part.state.is_damaged()).collect::<Vec<_>>(),
        [false, false, false, true, false, false]
    );
    assert_eq!(parts[4].stream_bytes, streams[4].len());
    assert_eq!(states(&noise(1, 4 << 20)), [""; 0]);
}

#[test]
fn a_short_damaged_stream_is_believed_only_beside_a_sibling() {
    let object = |number: usize| {
        encoded("zlib", format!("object {number}: a line too short for a code table").as_bytes())
    };
    let mut damaged = object(2);
    damaged[10] ^= 8;
    assert_eq!(
        states(&[b"PACK", &object(1)[..], b"\x95\x02", &damaged, b"\x95\x02", &object(3)].concat()),
        ["verified", "damaged", "verified"]
    );
    assert_eq!(states(&[&noise(1, 5000)[..], &damaged, &noise(2, 5000)].concat()), [""; 0]);
}

#[test]
fn a_png_has_its_texts_profile_and_frames_as_parts() {
    let (image, words) = (png(&[0, 1, 2, 3], 97), encoded("zlib", b"some words"));
    let (head, end) = image.split_at(image.len() - 12);
    let chunks = [
        png_chunk(b"zTXt", &[b"Comment\0\0", &words[..]].concat()),
        png_chunk(b"iTXt", &[b"a/b\0\x01\0en\0\0", &words[..]].concat()),
        png_chunk(b"iTXt", b"Plain\0\0\0\0\0not compressed"),
        png_chunk(b"fcTL", &[0; 26]),
        png_chunk(b"fdAT", &[&[0; 4], &words[..5]].concat()),
        png_chunk(b"fdAT", &[&[0; 4], &words[5..]].concat()),
    ];
    let opened = open(&[head, &chunks.concat(), end].concat());
    let parts = &opened.contents.parts;
    assert_eq!(
        parts.iter().map(Part::name).collect::<Vec<_>>(),
        ["image-data", "zTXt-Comment", "iTXt-a_b", "frame-1"]
    );
    assert!(
        parts[1..].iter().all(|part| opened.extractor(0).bytes_of(part).unwrap() == b"some words")
    );
    assert!(opened.contents.is_sound());
}

#[test]
fn a_mutated_archive_never_has_a_wrong_file_that_is_verified() {
    let files: Files = (0..4).map(|seed| (format!("{seed}.txt"), prose(seed, 700))).collect();
    let entries: Vec<(&str, &[u8])> =
        files.iter().map(|(name, bytes)| (&name[..], &bytes[..])).collect();
    let tar = tar_of(&files);
    let mut random = fastrand::Rng::with_seed(1);
    let options = Options { max_size: 1 << 22, ..Options::default() };
    let loader = Loader { reading: Reading::Auto, codec: None, options };
    for archive in [
        encoded("gzip", &tar),
        zip(ZipStyle::Plain, &entries),
        zip(ZipStyle::Descriptors, &entries),
        tar,
    ] {
        for _ in 0..100 {
            let file = Arc::new(mutated(&archive, &mut random));
            let Ok(opened) = OpenedFile::with_diagnosis(file, &loader, false, None) else {
                continue;
            };
            for part in &opened.contents.parts {
                let bytes = opened.extractor(0).bytes_of(part).unwrap();
                let is_right = bytes.is_empty() || files.iter().any(|(_, right)| *right == bytes);
                assert!(is_right || part.state != State::Verified, "{part:?}");
            }
        }
    }
}
