//! Finding one flipped bit, and what may be said of it.

use super::tests::{FLIP, causes, diagnosed, plain};
use super::*;
use crate::codec::testing::{ZipStyle, bytes, codec, encoded, png, prose, zip};
use crate::model::Model;

#[test]
fn a_flipped_bit_that_misplaces_the_parts_of_an_archive_is_found() {
    const SIGNATURE: [usize; 4] = [0, 1, 2, 3];
    const COMPRESSED_SIZE: [usize; 4] = [20, 21, 22, 23];

    let text = prose(1, 900);
    let entries = [("a", &text[..300]), ("b.raw", &text[300..400]), ("c", &text[400..])];
    for style in [ZipStyle::Plain, ZipStyle::Descriptors] {
        let sound = zip(style, &entries);
        for record in memchr::memmem::find_iter(&sound, b"PK\x01\x02") {
            for (field, mask) in SIGNATURE
                .into_iter()
                .chain(COMPRESSED_SIZE)
                .flat_map(|field| [1, 8, 64].map(|mask| (field, mask)))
            {
                let mut damaged = sound.clone();
                damaged[record + field] ^= mask;
                let diagnosis = diagnosed(&damaged, None);
                assert!(diagnosis.repaired() == Some(&sound), "{style:?} {record}+{field} {mask}");
            }
        }
    }
}

#[test]
fn a_flip_that_only_hides_a_cut_comment_is_a_guess() {
    let mut archive = zip(ZipStyle::Plain, &[("a", &plain())]);
    let comment_length = archive.len() - 2;
    archive[comment_length] = 20;
    archive.extend(b"sixteen of twenty".iter().take(16));
    let diagnosis = diagnosed(&archive, None);
    assert!(matches!(&diagnosis.causes[..], [only] if only.is_guess()), "{:?}", diagnosis.causes);
    assert!(
        !matches!(diagnosis.remedy, Remedy::Repaired(it) if it.verdict.certainty.has_checksum())
    );
}

#[test]
fn one_flipped_bit_is_found_wherever_there_is_a_checksum() {
    let text = plain();
    let archive = zip(ZipStyle::Plain, &[("a", &text[..4000]), ("b.raw", &text[4000..])]);
    let members = [encoded("gzip", &text[..2000]), encoded("gzip", &text[2000..])].concat();
    let written = ["gzip", "zlib", "huf-lz77"].map(|name| (name, encoded(name, &text)));
    let mut random = fastrand::Rng::with_seed(9);
    for (name, sound) in
        written.into_iter().chain([("gzip", members), ("png", png(&text, 700)), ("zip", archive)])
    {
        let (head, tail) = (0..16, sound.len() - 8..sound.len());
        for at in
            (0..40).map(|_| random.usize(..sound.len())).chain(head).chain(tail).collect::<Vec<_>>()
        {
            let mut damaged = sound.clone();
            damaged[at] ^= 1 << (at % 8);
            let diagnosis = diagnosed(&damaged, None);
            // The code lengths of huf-lz77 lie outside its checksum.
            if matches!(diagnosis.remedy, Remedy::Ambiguous(_)) && name == "huf-lz77" && at < 264 {
                continue;
            }
            let restored =
                if diagnosis.faults.is_empty() { Some(&damaged[..]) } else { diagnosis.repaired() };
            let decoded =
                restored.map(|stream| codec(name).decode(stream, &Options::default()).unwrap());
            assert!(
                decoded.is_some_and(|decoded| decoded.bytes == text),
                "{name}, byte {at}: {:?}",
                diagnosis.faults.first()
            );
        }
    }
}

#[test]
fn a_checksum_is_never_rewritten_to_fit() {
    let mut stream = encoded("gzip", &plain());
    let crc_at = stream.len() - 8;
    stream[crc_at] ^= 0b11;
    stream[crc_at + 1] ^= 0b11;
    let diagnosis = diagnosed(&stream, None);
    assert!(
        matches!(diagnosis.remedy, Remedy::NotFound { gave_up: false })
            && diagnosis.suspect_bit.is_none()
    );
}

#[test]
fn without_a_checksum_several_repairs_are_listed() {
    let ambiguous = diagnosed(&bytes("0041 0042 0043 0044 01 0006 03"), Some("lz77"));
    assert!(
        matches!(ambiguous.remedy, Remedy::Ambiguous(bits) if bits.iter().map(|(bit, _)| bit.0).eq([85, 86]))
    );
    let unique = diagnosed(&bytes("0041 0042 0043 0044 01 0102 03"), Some("lz77"));
    assert!(matches!(
        unique.remedy,
        Remedy::Repaired(Repair { verdict: Verdict { certainty: Certainty::WellFormed, .. }, .. })
    ));
}

#[test]
fn a_shift_is_located_by_the_first_short_match() {
    let mut stream = encoded("gzip", &prose(2, 200_000));
    stream[30_000..30_004].fill(0x55);
    let model = Model::read(stream, &codec("gzip"), &Options::default()).unwrap();
    assert!(model.faults().all(|fault| fault.code.is_summary()));
    assert!((30_000..30_400).contains(&suspect_bit(&model).unwrap().byte()));
}

#[test]
fn a_search_without_time_says_that_it_gave_up() {
    let damaged = FLIP.1(&encoded("gzip", &plain()));
    let diagnosis = diagnose(&damaged, None, &Options::default(), Duration::ZERO).unwrap();
    assert!(matches!(diagnosis.remedy, Remedy::NotFound { gave_up: true }));
    assert_eq!((causes(&diagnosis), diagnosis.faults.is_empty()), (vec![], false));
    assert!(diagnosed(&damaged, None).repaired().is_some());
}

#[test]
fn a_flip_that_makes_entries_pass_for_leading_data_is_no_repair() {
    let (archive, empty) = (zip(ZipStyle::Plain, &[("a.raw", b"")]), zip(ZipStyle::Plain, &[]));
    let (records, end) = archive.split_at(archive.len() - empty.len());
    let diagnosis = diagnosed(&[records, b"junk", &empty, end].concat(), None);
    assert!(!diagnosis.faults.is_empty());
    assert_eq!(diagnosis.repaired(), None);
}
