use super::*;
use crate::analysis::contents::tests::{files, tar_of};
use crate::analysis::contents::{Contents, OpenedFile, Part};
use crate::analysis::diagnose::Effort;
use crate::analysis::recover::Reach;
use crate::analysis::recover::tests::{stream, text};
use crate::analysis::{CauseCode, Diagnosis};
use crate::codec::read::OnFault;
use crate::codec::testing::{ZipStyle, large, noise, zip};
use crate::codec::{BitPos, Error, Options};
use crate::model::{Loader, Reading};

/// Long enough for several snapshots, and for an excerpt that is cut at both ends.
const SIZE: usize = 7 << 20;

fn diagnosed(name: &str, bytes: &[u8]) -> Diagnosis {
    let stream = large(name, bytes);
    let first = FirstPass::of(&stream).unwrap();
    Diagnosis::of_large(&stream, &first, None, (Effort::Thorough, Extent::FirstDamage)).unwrap().0
}

/// Each byte that is known.
fn salvaged(bytes: &[u8]) -> Vec<Option<u8>> {
    let stream = large("gzip", bytes);
    let first = FirstPass::of(&stream).unwrap();
    let bridged = Survey::of(&stream, &first, Reach::All, Extent::All).unwrap().stream;
    let mut known = Vec::new();
    let read = bridged.reader(OnFault::ReadOn).unwrap().pass_on(0..usize::MAX, |piece, decoder| {
        let unknown = decoder.doubtful().0;
        known.extend(
            (piece.start..)
                .zip(piece.bytes)
                .map(|(at, &byte)| (!unknown.contains(at)).then_some(byte)),
        );
        Ok::<_, Error>(())
    });
    assert_eq!(read, Ok(known.len()));
    known
}

#[test]
fn stretches_are_bridged_from_their_neighbourhood() {
    let plain = text(SIZE);
    let mut bytes = stream("gzip", &plain);
    let (first, second) = (bytes.len() / 2, bytes.len() * 9 / 10);
    bytes[first..first + 512].fill(0);
    bytes[second..second + 512].copy_from_slice(&noise(1, 512));
    let known = salvaged(&bytes);
    assert_eq!(known.len(), plain.len());
    assert!(known.iter().zip(&plain).all(|(known, right)| known.is_none_or(|byte| byte == *right)));
    assert!(known.iter().flatten().count() > SIZE * 8 / 10);

    let diagnosis = diagnosed("gzip", &bytes);
    assert_eq!(diagnosis.causes[0].code, CauseCode::Zeroed);
    assert!(diagnosis.suspect_bit.unwrap().byte().abs_diff(first) < 8);
}

#[test]
fn a_flip_is_found_where_it_leaves_a_sign_and_else_the_limit_is_stated() {
    let sound = stream("gzip", &text(SIZE));
    let mut found = 0;
    for at in [
        sound.len() / 2,
        sound.len() * 3 / 4,
        sound.len() * 7 / 8,
        sound.len() - 3000,
        sound.len() - 6,
    ] {
        let mut bytes = sound.clone();
        bytes[at] ^= 4;
        let diagnosis = diagnosed("gzip", &bytes);
        match diagnosis.flip() {
            Some(flip) => assert_eq!(flip.bit, BitPos::of_byte(at) + 2),
            None => assert!(diagnosis.not_searched.is_some() && diagnosis.repaired().is_none()),
        }
        found += usize::from(diagnosis.flip().is_some());
    }
    assert!(found >= 3, "{found}");
}

#[test]
fn a_cut_is_named() {
    let bytes = stream("gzip", &text(SIZE));
    assert_eq!(diagnosed("gzip", &bytes[..bytes.len() - 70_000]).causes[0].code, CauseCode::CutOff);
}

#[test]
fn a_cut_spares_the_files_before_it_unless_their_matches_show_damage() {
    let files = files(200);
    let whole = stream("gzip", &tar_of(&files));
    let loader = Loader { reading: Reading::Auto, codec: None, options: Options::default() };
    let both = |bytes: &[u8]| {
        let stream = large("gzip", bytes);
        let (contents, first) = Contents::of_large(&stream).unwrap();
        let held = OpenedFile::new(bytes.to_vec().into(), &loader, false).unwrap();
        [OpenedFile::of_large(&stream, (contents, &first), false).unwrap(), held]
    };
    let cut = &whole[..whole.len() - 9000];
    for opened in both(cut) {
        assert!(opened.contents.parts.iter().rev().skip(1).all(|part| !part.state.is_damaged()));
    }

    let mut shifted = cut.to_vec();
    shifted.drain(cut.len() / 2..cut.len() / 2 + 3);
    for opened in both(&shifted) {
        let mut extractor = opened.extractor(b'?');
        for part in opened.contents.parts.iter().filter(|part| !part.state.is_damaged()) {
            let mut written = Vec::new();
            extractor.write(part, &mut written).unwrap();
            assert!(files.contains(&(part.name(), written)), "{part:?}");
        }
    }
}

#[test]
fn an_archive_has_the_same_parts_and_bytes_as_in_memory() {
    let files = files(500);
    let entries: Vec<(&str, &[u8])> =
        files.iter().map(|(name, bytes)| (&name[..], &bytes[..])).collect();
    let tar = stream("gzip", &tar_of(&files));
    let mut holed = tar.clone();
    holed[tar.len() / 2..][..512].fill(0);
    let loader = Loader { reading: Reading::Auto, codec: None, options: Options::default() };
    for (name, bytes) in [
        ("gzip", &tar[..]),
        ("gzip", &tar[..tar.len() - 9000]),
        ("gzip", &holed),
        ("zip", &zip(ZipStyle::Plain, &entries)),
    ] {
        let (stream, whole) =
            (large(name, bytes), OpenedFile::new(bytes.to_vec().into(), &loader, false).unwrap());
        let (contents, first) = Contents::of_large(&stream).unwrap();
        let streamed = OpenedFile::of_large(&stream, (contents, &first), false).unwrap();
        assert_eq!(streamed.contents.parts.len(), whole.contents.parts.len());
        let mut extractor = streamed.extractor(b'?');
        for (part, right) in streamed.contents.parts.iter().zip(&whole.contents.parts) {
            let gist =
                |part: &Part| (part.name(), part.start, part.plain_bytes, part.state.clone());
            assert_eq!(gist(part), gist(right));
            assert!(
                part.stream_bytes.abs_diff(right.stream_bytes) < 64 || part.state.is_damaged(),
                "{part:?} {right:?}"
            );
            let mut written = Vec::new();
            extractor.write(part, &mut written).unwrap();
            assert!(written == whole.extractor(b'?').bytes_of(right).unwrap());
        }
    }
}
