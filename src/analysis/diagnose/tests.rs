use base64::Engine;

use super::*;
use crate::analysis::Certainty;
use crate::codec::testing::{
    ZipStyle, bytes, codec, encoded, mutated, noise, png, prose, stream_of_each_format, zip,
};
use crate::codepage::CodePage;

const TIME_LIMIT: Duration = Duration::from_secs(600);

pub(super) fn diagnosed(stream: &[u8], from: Option<&str>) -> Diagnosis {
    diagnose(stream, from.map(codec).as_ref(), &Options::default(), TIME_LIMIT).unwrap()
}

pub(super) fn causes(diagnosis: &Diagnosis) -> Vec<&'static str> {
    diagnosis.causes.iter().map(|cause| cause.code.name()).collect()
}

/// It starts with a 0, and so can be a PNG's row too.
pub(super) fn plain() -> Vec<u8> {
    [vec![0], prose(1, 5000), noise(1, 40), vec![b'-'; 30]].concat()
}

pub(super) type Mishap = (&'static str, fn(&[u8]) -> Vec<u8>);

const HEX: Mishap = ("hex-text", |stream| crate::text::spaced_hex(stream).into());
const BASE64: Mishap =
    ("base64-text", |stream| base64::engine::general_purpose::STANDARD.encode(stream).into());
const DECIMAL: Mishap = ("decimal-text", |stream| format!("{stream:?}").into());
const UTF8: Mishap = ("utf8-encoded", |stream| CodePage::WINDOWS_1252.text_of(stream).into());
const CRLF: Mishap = ("newlines", |stream| {
    stream.split(|&byte| byte == b'\n').collect::<Vec<_>>().join(&b"\r\n"[..])
});
const HTTP: Mishap =
    ("leading-data", |stream| [b"HTTP/1.1 200 OK\r\nVary: *\r\n\r\n", stream].concat());
pub(super) const FLIP: Mishap =
    ("bit-flip", |stream| [&stream[..700], &[stream[700] ^ 4], &stream[701..]].concat());

/// By its name, and without it if it can be guessed.
fn ways_to_read(name: &str) -> Vec<Option<&str>> {
    let is_guessed = !["heatshrink", "packbits"].contains(&name) && !name.contains('+');
    if is_guessed { vec![Some(name), None] } else { vec![Some(name)] }
}

#[test]
fn sound_streams_get_no_cause() {
    for (name, stream) in stream_of_each_format(&plain()) {
        for from in ways_to_read(name) {
            let diagnosis = diagnosed(&stream, from);
            assert!(
                diagnosis.faults.is_empty()
                    && diagnosis.causes.is_empty()
                    && diagnosis.suspect_bit.is_none(),
                "{name}"
            );
        }
    }
}

#[test]
fn each_mishap_is_undone_in_every_format() {
    let mut streams = stream_of_each_format(&plain());
    streams.retain(|(name, _)| !["lzss", "heatshrink", "packbits"].contains(name));
    for (name, stream) in streams {
        for (cause, happen) in [HEX, BASE64, DECIMAL, UTF8, CRLF, HTTP] {
            let damaged = happen(&stream);
            for from in ways_to_read(name) {
                let diagnosis = diagnosed(&damaged, from);
                // An archive may have data before it, and a bare Huffman code decodes whatever it is given.
                if diagnosis.faults.is_empty() {
                    assert!(
                        damaged == stream
                            || (name, cause) == ("zip", "leading-data")
                            || name.ends_with("huffman"),
                        "{name} {cause}"
                    );
                    continue;
                }
                assert_eq!(causes(&diagnosis), [cause], "{name} {from:?}");
                assert!(diagnosis.repaired() == Some(&stream), "{name} {cause}");
            }
        }
    }
}

#[test]
fn mishaps_in_a_row_are_undone_in_reverse() {
    let stream = encoded("gzip", &plain());
    for mishaps in [
        &[BASE64, HEX][..],
        &[UTF8, UTF8],
        &[FLIP, BASE64],
        &[CRLF, HTTP, UTF8],
        &[FLIP, CRLF, HTTP, DECIMAL],
        &[BASE64, HTTP],
    ] {
        let diagnosis = diagnosed(
            &mishaps.iter().fold(stream.clone(), |bytes, (_, happen)| happen(&bytes)),
            None,
        );
        assert!(
            causes(&diagnosis).into_iter().eq(mishaps.iter().rev().map(|&(cause, _)| cause)),
            "{:?}",
            diagnosis.causes
        );
        assert!(diagnosis.repaired() == Some(&stream));
    }
}

/// The formats whose streams have a checksum, each with one.
fn checked_streams(plain: &[u8]) -> Vec<(&'static str, Vec<u8>)> {
    let mut streams = stream_of_each_format(plain);
    streams.retain(|(name, _)| codec(name).outermost().has_checksum());
    streams
}

#[test]
fn a_transfer_that_restarted_or_overlapped_is_undone() {
    for (name, stream) in checked_streams(&prose(4, 60_000)) {
        let resumed = |stop: usize, from: usize| [&stream[..stop], &stream[from..]].concat();
        let twice_restarted = [&stream[..3000], &stream[..7000], &stream].concat();
        let overlaps =
            [resumed(9000, 0), resumed(9000, 500), resumed(9000, 8960), resumed(9000, 8990)];
        for (index, damaged) in overlaps.into_iter().chain([twice_restarted]).enumerate() {
            let diagnosis = diagnosed(&damaged, None);
            assert!(
                causes(&diagnosis).iter().all(|&cause| cause == "repeated"),
                "{name} {index}: {:?}",
                diagnosis.causes
            );
            assert!(diagnosis.repaired() == Some(&stream), "{name} {index}");
        }
    }
    let gzip = encoded("gzip", &prose(4, 60_000));
    assert!(diagnosed(&[&gzip[..9000], &gzip[8999..]].concat(), None).repaired() == Some(&gzip));
}

#[test]
fn a_restart_that_breaks_no_rule_is_warned_of() {
    let stream = encoded("lz77", &plain());
    let warnings = |stream: &[u8]| {
        diagnosed(stream, None).warnings.iter().map(|warning| warning.code).collect::<Vec<_>>()
    };
    assert_eq!(
        (warnings(&stream), warnings(&stream.repeat(2))),
        (vec![], vec![FaultCode::MaybeRepeated])
    );
}

#[test]
fn a_text_with_a_few_numbers_in_it_spells_no_stream() {
    assert_eq!(causes(&diagnosed(&[&prose(1, 500)[..], b"{0, 65}"].concat(), None)), [""; 0]);
}

#[test]
fn a_file_that_still_has_its_end_is_not_called_cut_off() {
    let mut archive = zip(ZipStyle::Plain, &[("a", &plain())]);
    archive[26..28].fill(0x77);
    let diagnosis = diagnosed(&archive, None);
    assert_eq!((diagnosis.faults[0].code, causes(&diagnosis)), (FaultCode::BadHeader, vec![]));

    archive.drain(40..archive.len() / 2);
    archive[26..28].fill(0xff);
    let diagnosis = diagnosed(&archive, None);
    assert_eq!((diagnosis.faults[0].code, causes(&diagnosis)), (FaultCode::Truncated, vec![]));
}

#[test]
fn a_damaged_stream_between_two_others_is_not_cut_out() {
    let [first, mut second, third] =
        ["one", "two", "three"].map(|word| encoded("zlib", word.as_bytes()));
    second[..3].fill(0xee);
    let diagnosis = diagnosed(&[first, second, third].concat(), None);
    assert_eq!((diagnosis.faults[0].code, diagnosis.repaired()), (FaultCode::StrayData, None));
}

#[test]
fn a_repeat_that_the_encoder_wrote_does_not_hide_a_flipped_bit() {
    // With no room for matches, equal bytes give equal bits, which line up again after eight rounds.
    let settings = crate::codec::Settings { window: Some(1), ..Default::default() };
    let with_record = |size| {
        let plain = [prose(1, 30_000), prose(2, size).repeat(40), prose(3, 3000)].concat();
        codec("gzip").encode(&plain, &settings.into()).unwrap()
    };
    let has_repeat = |stream: &Vec<u8>| {
        let longest = super::repeats::find(stream, || true).into_iter().next();
        longest.is_some_and(|repeat| repeat.is_long_and_varied(stream) && repeat.size < 200)
    };
    let sound = (20..40).map(with_record).find(has_repeat).unwrap();
    for at in (1000..9000).step_by(997) {
        let mut damaged = sound.clone();
        damaged[at] ^= 4;
        assert!(diagnosed(&damaged, None).repaired() == Some(&sound[..]), "{at}");
    }
}

#[test]
fn equal_members_are_no_repeat() {
    let member = encoded("gzip", &prose(4, 3000));
    let diagnosis = diagnosed(&[&member[..], &member, &member[..900]].concat(), None);
    assert_eq!((causes(&diagnosis), diagnosis.repaired()), (vec!["cut-off"], None));
}

#[test]
fn zeroed_bytes_are_named_in_every_format_that_can_tell() {
    for (name, stream) in stream_of_each_format(&prose(4, 60_000))
        .into_iter()
        .filter(|(name, _)| !name.ends_with("huffman"))
    {
        for zeroed in [9000..9512, 9000..stream.len()] {
            let mut damaged = stream.clone();
            damaged[zeroed.clone()].fill(0);
            let diagnosis = diagnosed(&damaged, Some(name));
            let is_warned =
                diagnosis.warnings.iter().any(|warning| warning.code == FaultCode::MaybeZeroed);
            assert!(
                causes(&diagnosis) == ["zeroed"] || is_warned,
                "{name} {zeroed:?}: {:?}",
                diagnosis.causes
            );
        }
    }
}

#[test]
fn the_zeros_of_a_sound_stream_are_not_blamed() {
    let plain = [vec![0; 300_000], prose(1, 2000)].concat();
    for name in ["gzip", "deflate"] {
        let stream = encoded(name, &plain);
        assert!(
            zeros::runs(&stream).next().is_some() && diagnosed(&stream, None).warnings.is_empty()
        );
        assert_eq!(causes(&diagnosed(&stream[..stream.len() - 200], None)), ["cut-off"]);
    }
}

#[test]
fn a_cause_is_a_guess_unless_a_checksum_or_a_signature_shows_it() {
    let guesses = |stream: &[u8]| -> Vec<bool> {
        let causes = diagnosed(stream, None).causes;
        assert!(
            causes.iter().all(|cause| cause.message.starts_with("a guess: ") == cause.is_guess())
        );
        causes.iter().map(|cause| cause.is_guess()).collect()
    };
    let (gzip, lz77) = (encoded("gzip", &plain()), encoded("lz77", &plain()));
    assert_eq!(guesses(&BASE64.1(&FLIP.1(&gzip))), [false, false]);
    assert_eq!(guesses(&BASE64.1(&gzip[..900])), [false, true]);
    assert_eq!(guesses(&BASE64.1(&lz77)), [true]);
}

#[test]
fn a_repair_that_drops_or_keeps_unchecked_bytes_is_not_verified() {
    let gzip = encoded("gzip", &plain());
    let certainty = |parts: &[&[u8]]| match diagnosed(&parts.concat(), None).remedy {
        Remedy::Repaired(repair) => Some(repair.verdict.certainty),
        _ => None,
    };
    assert_eq!(certainty(&[b"a line\n", &gzip]), Some(Certainty::Verified));
    assert_eq!(certainty(&[&gzip[900..], &gzip]), Some(Certainty::Partial));
    assert_eq!(certainty(&[&FLIP.1(&gzip), b"more"]), Some(Certainty::Partial));
    assert_eq!(certainty(&[b"a line\n", &gzip, &prose(1, 500)]), None);
}

#[test]
fn bytes_are_cut_from_a_format_without_a_mark_only_on_good_evidence() {
    let (long, short) = (encoded("deflate", &plain()), encoded("deflate", b"a short message"));
    let repaired = |parts: &[&[u8]]| {
        diagnosed(&parts.concat(), Some("deflate")).repaired().map(<[u8]>::to_vec)
    };
    assert_eq!(repaired(&[b"\xff\xff\xff", &long]), Some(long));
    assert_eq!(repaired(&[&[0, 0, 0, 15], &short]).as_ref(), Some(&short));
    assert_eq!(repaired(&[b"\xff\xff\xff", &short]), None);
}

#[test]
fn a_format_that_is_not_read_gets_no_cause() {
    let diagnosis =
        diagnosed(&[b"LZIP\x01 stored:", &encoded("zlib", &plain())[..]].concat(), None);
    assert_eq!((diagnosis.faults[0].code, causes(&diagnosis)), (FaultCode::Unsupported, vec![]));
}

#[test]
fn lost_carriage_returns_are_searched_for() {
    let text = prose(3, 700_000);
    for stream in [encoded("gzip", &text), png(&plain(), 500)] {
        let kept = stream.iter().enumerate().filter(|&(at, _)| !stream[at..].starts_with(b"\r\n"));
        let damaged: Vec<u8> = kept.map(|(_, &byte)| byte).collect();
        assert!(damaged.len() < stream.len());
        let diagnosis = diagnosed(&damaged, None);
        assert_eq!(causes(&diagnosis), ["newlines"]);
        assert!(diagnosis.repaired() == Some(&stream));
    }
}

#[test]
fn powershell_output_is_repaired_only_if_the_checksum_holds() {
    let redirected = |stream: &[u8]| -> Vec<u8> {
        let lines = CodePage::CONSOLE.text_of(stream).replace('\r', "\n").replace('\n', "\r\n");
        format!("\u{feff}{lines}\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect()
    };
    let gzip = encoded("gzip", &prose(1, 1500));
    assert!(diagnosed(&redirected(&gzip), None).repaired() == Some(&gzip));
    let unchecked = diagnosed(&redirected(&encoded("deflate", &prose(1, 600))), None);
    assert_eq!((causes(&unchecked), unchecked.repaired()), (vec!["utf16"], None));
}

#[test]
fn what_cannot_be_undone_is_named() {
    for name in ["gzip", "zlib", "deflate", "lz77"] {
        let stream = encoded(name, &plain());
        let lossy = diagnosed(String::from_utf8_lossy(&stream).as_bytes(), Some(name));
        assert_eq!(
            (causes(&lossy), lossy.repaired()),
            (vec!["replacement-characters"], None),
            "{name}"
        );
        let cut = diagnosed(&stream[..stream.len() / 4 * 2 + 1], None);
        assert_eq!((causes(&cut), cut.repaired()), (vec!["cut-off"], None), "{name}");
        let mistaken = diagnosed(&stream, Some(if name == "gzip" { "deflate" } else { "gzip" }));
        assert_eq!(causes(&mistaken), ["wrong-format"]);
        assert!(matches!(mistaken.remedy, Remedy::ReadAs(right) if right == codec(name)));
    }
    assert_eq!(causes(&diagnosed(&prose(1, 3000), None)), [""; 0]);
}

#[test]
fn a_small_window_is_raised() {
    let stream = encoded("zlib", &plain());
    let diagnosis = diagnosed(&[&bytes("08 99"), &stream[2..]].concat(), None);
    assert_eq!(causes(&diagnosis), ["small-window"]);
    assert!(diagnosis.repaired() == Some(&stream));
}

#[test]
fn a_flushed_stream_is_closed_but_not_called_verified() {
    use std::io::Write;
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(&plain()).and_then(|()| encoder.flush()).unwrap();
    let gzip = encoder.get_ref();
    for (name, flushed) in
        [("gzip", &gzip[..]), ("deflate", &gzip[10..]), ("deflate", &gzip[10..gzip.len() - 4])]
    {
        let diagnosis = diagnosed(flushed, None);
        assert_eq!(causes(&diagnosis), ["sync-flush"]);
        let Remedy::Repaired(repair) = diagnosis.remedy else { panic!("{name} was not repaired") };
        assert!(
            repair.verdict.certainty == Certainty::WellFormed
                && codec(name).decode(&repair.stream, &Options::default()).unwrap().bytes
                    == plain()
        );
    }
}

#[test]
fn padding_that_is_cut_off_was_not_zeroed() {
    let stream = [&encoded("snappy", &plain())[..], &[0xfe, 90, 0, 0], &[0; 50]].concat();
    assert_eq!(causes(&diagnosed(&stream, None)), ["cut-off"]);
}

#[test]
fn a_repair_of_any_mutant_reads_without_a_fault() {
    let mut random = fastrand::Rng::with_seed(3);
    let options = Options { max_size: 1 << 20, ..Options::default() };
    let mut repaired_formats = std::collections::BTreeSet::new();
    for (name, sound) in stream_of_each_format(&prose(1, 300)) {
        for round in 0..25 {
            let from = (round % 2 == 0).then(|| codec(name));
            let Ok(diagnosis) =
                diagnose(&mutated(&sound, &mut random), from.as_ref(), &options, TIME_LIMIT)
            else {
                continue;
            };
            if let Remedy::Repaired(repair) = diagnosis.remedy {
                assert!(
                    repair.format.decode(&repair.stream, &options).unwrap().is_sound(),
                    "{name}"
                );
                repaired_formats.insert(name);
            }
        }
    }
    for format in crate::codec::Format::all().filter(|format| format.has_checksum()) {
        assert!(repaired_formats.contains(format.name()), "no {format:?} mutant was repaired");
    }
}
