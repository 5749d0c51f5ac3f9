use std::ops::Range;

use super::*;
use crate::codec::testing::{
    codec, encoded, noise, prose, stream_of_each_format, through_liblzma, zstd_of,
};
use crate::codec::{Fault, FaultCode, Format, Options, Shows};
use crate::model::Model;

fn assurance(name: &str, stream: &[u8]) -> Assurance {
    Assurance::of_model(&Model::read(stream.to_vec(), &codec(name), &Options::default()).unwrap())
}

fn doubted(assurance: &Assurance) -> Vec<Range<usize>> {
    assurance.doubted.within(0..usize::MAX).collect()
}

#[test]
fn bytes_are_verified_only_under_one_checksum() {
    let members = [1, 2].map(|seed| encoded("gzip", &prose(seed, 100)));
    let joined = assurance("gzip", &members.concat());
    assert_eq!([0..100, 100..200].map(|bytes| joined.standing(bytes)), [Standing::Verified; 2]);
    assert_eq!(joined.standing(99..101), Standing::Unchecked(Unchecked::Join));
    assert_eq!(
        (joined.verdict.certainty, joined.verdict.is_order_checked),
        (Certainty::Verified, Some(false))
    );
    assert_eq!(assurance("gzip", &members[0]).verdict.is_order_checked, Some(true));
    assert_eq!(assurance("lz77", &encoded("lz77", b"abc")).verdict.is_order_checked, None);
}

#[test]
fn an_index_checks_the_order_unless_two_blocks_have_the_same_sizes() {
    let in_blocks = |plain: &[u8]| {
        let mut writer = liblzma::write::XzEncoder::new(Vec::new(), 1);
        for block in plain.chunks(3000) {
            std::io::Write::write_all(&mut writer, block).unwrap();
            std::io::Write::flush(&mut writer).unwrap();
        }
        assurance("xz", &writer.finish().unwrap()).verdict.is_order_checked
    };
    assert_eq!(in_blocks(&prose(1, 8000)), Some(true));
    assert_eq!(in_blocks(&noise(1, 8000)), Some(false));
}

#[test]
fn the_checksums_of_a_header_vouch_for_no_output() {
    let encoder = liblzma::stream::Stream::new_easy_encoder(1, liblzma::stream::Check::None);
    let verdict = assurance("xz", &through_liblzma(b"some text", encoder.unwrap())).verdict;
    assert!(verdict.checksums_held > 0);
    assert_eq!((verdict.certainty, verdict.is_order_checked), (Certainty::WellFormed, None));
}

#[test]
fn a_checksum_that_fails_puts_its_own_bytes_in_doubt_and_no_others() {
    let mut frames = [1, 2, 3].map(|seed| zstd_of(&prose(seed, 1000), 3));
    *frames[1].last_mut().unwrap() ^= 1;
    assert_eq!(doubted(&assurance("zstd", &frames.concat())), vec![1000..2000; 1]);
}

#[test]
fn a_cut_spares_what_came_before_only_if_that_looks_like_a_stream() {
    let stream = encoded("snappy-raw", &prose(1, 3000));
    assert!(doubted(&assurance("snappy-raw", &stream[..stream.len() / 2])).is_empty());
    // These bytes start a stored meta-block of 64 KiB.
    let other = [&[0xf0, 0xff, 0x1f], &noise(1, 1000)[..]].concat();
    assert_eq!(doubted(&assurance("brotli", &other)), vec![0..1000; 1]);
}

#[test]
fn a_repair_narrows_the_doubt_to_the_bytes_that_differ() {
    let (right, none) = (prose(1, 1000), UnknownBytes::default());
    let mut wrong = [&right[..300], b"#", &right[310..]].concat();
    wrong[700] = b'#';
    let mut assurance = Assurance::of_plain(wrong.len(), none.clone());
    assurance.doubt(0..usize::MAX);
    assurance.hold_against_repair(&wrong, &right);
    let marks: Vec<_> =
        assurance.marks((&none, &none), 0..wrong.len()).map(|it| (it.bytes, it.state)).collect();
    let expected = [
        (300..300, MarkState::Unknown),
        (300..301, MarkState::Doubtful),
        (700..701, MarkState::Doubtful),
    ];
    assert_eq!(marks, expected);
}

#[test]
fn marks_come_in_order_and_never_overlap() {
    let (mut unknown, mut guessed) = (UnknownBytes::default(), UnknownBytes::default());
    assert!(unknown.insert(20..40) && guessed.insert(25..30));
    let mut assurance = Assurance {
        gaps: [50, 100].map(|at| (at, MarkState::Unknown)).into(),
        ..Assurance::of_plain(100, unknown.clone())
    };
    assurance.doubt(10..60);
    let marks =
        |piece| assurance.marks((&unknown, &guessed), piece).map(|it| (it.bytes, it.state.name()));
    let expected = [
        (10..20, "doubtful"),
        (20..25, "unknown"),
        (25..30, "guessed"),
        (30..40, "unknown"),
        (40..50, "doubtful"),
        (50..50, "unknown"),
        (50..60, "doubtful"),
        (100..100, "unknown"),
    ];
    assert_eq!(marks(0..100).collect::<Vec<_>>(), expected);
    assert_eq!(marks(0..50).chain(marks(50..100)).collect::<Vec<_>>(), expected);
}

#[test]
fn a_sound_stream_has_no_doubt_and_is_verified_if_its_format_has_checksums() {
    for (name, stream) in stream_of_each_format(&prose(1, 3000)) {
        let assurance = assurance(name, &stream);
        assert!(doubted(&assurance).is_empty() && assurance.gaps.is_empty(), "{name}");
        assert_eq!(
            assurance.verdict.certainty == Certainty::Verified,
            codec(name).outermost().has_checksum(),
            "{name}"
        );
    }
}

#[test]
fn a_format_that_reads_other_data_without_a_fault_says_that_it_does() {
    const TRIALS: usize = 40;
    for format in Format::all() {
        let read = |seed: u64| {
            let other = if seed.is_multiple_of(2) { noise(seed, 3000) } else { prose(seed, 3000) };
            let options = Options { max_size: 1 << 22, ..Options::default() };
            codec(format.name()).decode(&other, &options).ok().filter(|it| it.unchecked_bits() == 0)
        };
        let readings: Vec<_> = (0..TRIALS as u64).filter_map(read).collect();
        let count = |is_allowed: fn(&Fault) -> bool| {
            readings.iter().filter(|it| it.faults.iter().all(is_allowed)).count()
        };
        if format.on_damage().shows == Shows::Hardly {
            // Whether the bytes end with a token is chance.
            assert!(
                count(|fault| fault.code == FaultCode::Truncated) > TRIALS * 3 / 4,
                "{}",
                format.name()
            );
        } else {
            assert!(count(|_| false) <= TRIALS / 8, "{}", format.name());
        }
    }
}

#[test]
fn nothing_else_reads_the_ledger() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for file in walkdir::WalkDir::new(&root).into_iter().map(Result::unwrap) {
        let path = file.path().strip_prefix(&root).unwrap();
        let may_read =
            ["codec", "analysis/assurance", "model/mod.rs"].iter().any(|it| path.starts_with(it));
        let text = std::fs::read_to_string(file.path()).unwrap_or_default();
        assert!(may_read || !text.contains(".ledger"), "{}", path.display());
    }
}
